"""``restartlab.sweep``: the constants over ranges of the parameters, or over a table of them."""

import os
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from checks.workers import MAX_JOBS, Lost, run_tasks
from restartlab.commands.sweep.file import Target, require_writable, writing
from restartlab.commands.sweep.plan import Point, read_plan
from restartlab.commands.sweep.ranges import Values
from restartlab.commands.sweep.result import LOST, Sweep
from restartlab.commands.sweep.row import CONSTANTS, OBSERVED, Probe, Row, compute_rows
from restartlab.display.progress import progress as show_progress
from restartlab.inputs.expressions import quote
from restartlab.inputs.numbers import read_count
from theory.symbols import PARAMETERS

MAX_DIGITS = 100
_MOST_ROWS_A_TASK = 50
_TASKS_A_WORKER = 16


def sweep(
    table: str | os.PathLike[str] | None = None,
    *,
    alpha: Values | None = None,
    beta: Values | None = None,
    lam: Values | None = None,
    L: Values | None = None,
    mu: Values | None = None,
    tau: Values | None = None,
    observe: bool = False,
    eigenvalues: Values | None = None,
    x0: Values | None = None,
    digits: int = 10,
    out: Target = None,
    overwrite: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sweep:
    """The constants of ``bounds`` for every combination of the given values, up to 100,000.

    A parameter is a value, which may use the others; a sequence of values; or a range
    ``"LOW:HIGH:COUNT"`` or ``"LOW:HIGH:COUNT:log"``. Those that are not given are the columns of
    the CSV file ``table``, whose other columns are copied. A bad row gets an ``error``, and the
    rest go on.

    ``observe`` adds the time and the decrease ratio of the first leg on a quadratic. Its
    ``eigenvalues`` are μ, √(μL) and L, and its start ``x0`` is all ones, unless they are given.

    Each row is written to ``out``, a path or an open file, as soon as it is done; a file that
    exists needs ``overwrite``. ``jobs`` and ``scheduler`` are as in ``check``. An interrupt returns
    the rows so far.

    >>> result = sweep(alpha=3, beta="0.001:1:13:log", lam=[0, "1/6"], L=100, mu=1)
    >>> result.best("energy")["beta"]
    '0.00562341'
    """
    digits, jobs = (
        read_count("digits", digits, 1, MAX_DIGITS),
        read_count("jobs", jobs, 1, MAX_JOBS),
    )
    if not isinstance(table, str | os.PathLike | None):
        raise ValueError(
            f"{quote('table', table)} is no path: name a CSV file, or give the values by keyword, "
            "as in beta=[0.1, 1]"
        )
    path = None if table is None else Path(table).expanduser()
    given = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu, "tau": tau}
    plan = read_plan(path, given)
    observe = observe or eigenvalues is not None or x0 is not None
    probe = Probe.read(eigenvalues, x0) if observe else None
    if probe:
        probe.require_fit(plan.points)
    require_writable(out, path, overwrite)

    place = ["row", *["line"] * (path is not None)]
    computed = [*PARAMETERS, *["tau"] * (tau is not None or "tau" in plan.swept), *CONSTANTS]
    computed += [*OBSERVED * observe, "exact", "notes", "error"]
    copied = _distinct(plan.copied, [*place, *computed])
    columns = [*place, *copied, *computed]
    rows: dict[int, Row] = {}
    with (
        suppress(KeyboardInterrupt),
        writing(out, columns, overwrite) as write,
        show_progress("rows", len(plan.points), show=progress) as advance,
        closing(_finished(plan.points, digits, probe, jobs, scheduler)) as finished,
    ):
        for k, cells in finished:
            row = _as_given(k, plan.points[k], copied) | cells
            rows[k] = {column: row.get(column) for column in columns}
            write(rows[k])
            advance(len(rows))
    ordered = [rows[k] for k in sorted(rows)]
    return Sweep(columns, ordered, len(plan.points), plan.swept, probe)


def _finished(
    points: Sequence[Point], digits: int, probe: Probe | None, jobs: int, scheduler: str | None
) -> Generator[tuple[int, Row], None, None]:
    """Each point's index and cells, as they become known."""
    size = 1
    if jobs > 1 or scheduler is not None:
        size += min(len(points) // (_TASKS_A_WORKER * jobs), _MOST_ROWS_A_TASK - 1)
    sound = [k for k, point in enumerate(points) if not point.record.fault]
    batches = [sound[start : start + size] for start in range(0, len(sound), size)]
    tasks = [
        partial(compute_rows, [points[k].values for k in batch], digits, probe) for batch in batches
    ]
    with closing(run_tasks(tasks, jobs, scheduler)) as results:
        for index, result in results:
            if isinstance(result, Lost):
                lost: Row = {"error": LOST + result.reason}
                yield from ((k, lost) for k in batches[index])
            else:
                yield from zip(batches[index], result, strict=True)
    for k, point in enumerate(points):
        if point.record.fault:
            yield k, {"error": point.record.fault}


def _as_given(k: int, point: Point, copied: Sequence[str]) -> Row:
    """What is known of a row before it is computed, and all that a bad one shows."""
    cells = {**point.values, **dict(zip(copied, point.record.copied, strict=True))}
    place = {"row": k + 1, "line": point.record.line}
    return {column: str(cell) or None for column, cell in (place | cells).items()}


def _distinct(headings: Sequence[str], taken: Sequence[str]) -> list[str]:
    """The headings, with ``input_`` before those that are in use."""
    names = list(taken)
    for heading in headings:
        while heading in names:
            heading = f"input_{heading}"
        names.append(heading)
    return names[len(taken) :]
