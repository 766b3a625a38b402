"""``restartlab sweep``."""

import io
import sys
from contextlib import suppress
from typing import Annotated

from typer import Argument, Option

from restartlab.commands.options import (
    AsPrinted,
    Discard,
    Effort,
    Exit,
    Full,
    Jobs,
    Keep,
    Momentum,
    Plot,
    RestartWhen,
    Scheduler,
    Style,
    emit,
    option,
)


class _Unbreakable(io.StringIO):
    """Standard output for a sweep that owes a picture, and so outlasts a reader such as head."""

    def write(self, text: str) -> int:
        with suppress(BrokenPipeError):
            print(text, end="", flush=True)
        return len(text)


def sweep(
    table: Annotated[
        str | None,
        Argument(metavar="TABLE", help="A CSV file with columns of parameters, or a saved sweep."),
    ] = None,
    alpha: Annotated[str | None, option("VALUES", "α, such as 3 or 1,2,3.")] = None,
    beta: Annotated[str | None, option("VALUES", "β, such as 0.001:10:41:log.")] = None,
    lam: Annotated[
        str | None, option("VALUES", "λ, such as '0:1/(2*alpha):11'.", "--lam", "--lambda")
    ] = None,
    L: Annotated[str | None, option("VALUES", "L.", "--L")] = None,
    mu: Annotated[str | None, option("VALUES", "μ, such as L/100.")] = None,
    tau: Annotated[
        str | None, option("VALUES", "Fix τ, such as tau3. By default, each bound's best.")
    ] = None,
    prove: Annotated[
        bool, Option("--prove", help="Add the bounds of prove. A row takes seconds.")
    ] = False,
    effort: Effort = None,
    method: Annotated[
        str | None, option("NAMES", "Prove rates for igahd or fista, in the place of the equation.")
    ] = None,
    h: Annotated[
        str | None, option("VALUES", "A method's h, at most the default 1/√L.", "--h")
    ] = None,
    rule: Annotated[
        str | None, option("NAMES", "A method's rule: speed, function, gradient or none.")
    ] = None,
    k_min: Annotated[
        str | None, option("VALUES", "Make no test before this step of a leg.")
    ] = None,
    period: Annotated[
        str | None, option("VALUES", "Restart at this step of a leg at the latest.")
    ] = None,
    momentum: Momentum = None,
    restart_when: RestartWhen = None,
    as_printed: AsPrinted = False,
    keep: Keep = False,
    discard: Discard = False,
    observe: Annotated[
        bool, Option("--observe", help="Add T and the ratio of the first leg on a quadratic.")
    ] = False,
    eigenvalues: Annotated[
        str | None, option("LIST", "Observe on these; by default mu,sqrt(mu*L),L.")
    ] = None,
    x0: Annotated[
        str | None, option("LIST", "Observe from this start; by default all ones.")
    ] = None,
    digits: Annotated[int, option("N", "Significant digits, up to 100.")] = 10,
    out: Annotated[str | None, option("FILE", "Write the CSV here.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Let --out replace a file.")] = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    plot: Plot = None,
    show: Annotated[
        str | None,
        option("NAME", "The one constant or column to plot and tabulate, such as kappa."),
    ] = None,
    style: Annotated[
        Style | None, Option("--format", help="Print a report, and no CSV unless --out is given.")
    ] = None,
    full: Full = False,
) -> Exit:
    """Tabulate the bounds over many parameters, and name the best.

    VALUES is a value, which may use the other parameters; a range LOW:HIGH:COUNT or
    LOW:HIGH:COUNT:log; or a list of these, with commas. Each combination is a row, up to 100,000.

    A saved sweep is shown again without proving, unless --prove is given. With --show, --format
    latex prints a bare table.

    Without --out, --format and --full the CSV goes to standard output, and a summary to standard
    error. Ctrl-C keeps the rows so far. Exit status: 2 if a row is bad (the others are still done),
    3 if rows are missing through Ctrl-C or a lost worker.
    """
    from restartlab.commands.sweep.api import sweep
    from restartlab.display import terminal

    if plot is not None:
        from restartlab.display.canvas import picture_path, save
        from restartlab.inputs.paths import read_path

        picture = picture_path(plot)
        tables = (read_path("table", name) for name in (table, out) if name)
        if any(path.resolve() == picture.resolve() for path in tables):
            raise ValueError(f"plot={plot!r} would replace a table: name another file")
    style = style or (Style.TABLE if full else None)
    piped = out == "-" or (out is None and style is None)
    if piped and style is not None:
        raise ValueError(f"out='-' and format='{style}' both use standard output: drop one")
    stdout = sys.stdout if plot is None else _Unbreakable()
    result = sweep(
        table, alpha=alpha, beta=beta, lam=lam, L=L, mu=mu, tau=tau, digits=digits,
        prove=prove, effort=effort, observe=observe, eigenvalues=eigenvalues, x0=x0,
        method=method, h=h, rule=rule, k_min=k_min, period=period, momentum=momentum,
        restart_when=restart_when, as_printed=as_printed, keep=keep, discard=discard,
        show=show, out=stdout if piped else out, overwrite=overwrite,
        jobs=jobs, scheduler=scheduler, progress=not (piped and sys.stdout.isatty()),
    )  # fmt: skip
    try:
        if piped:
            print(terminal.render(result._report().summary()), file=sys.stderr)
        else:
            emit(result, style or Style.TABLE, full=full)
        if not piped and (errors := result.errors):
            print(f"error: {len(errors)} of the rows failed, first {errors[0]}", file=sys.stderr)
    finally:  # The reader may have left.
        if plot is not None:
            save(lambda ax: result.plot(ax, show=show or "kappa"), picture)
    if not result.complete:
        return Exit.UNDECIDED
    return Exit.BAD_INPUT if result.errors else Exit.FINE
