"""``restartlab.sweep``: the constants over ranges of the parameters, or over a table of them."""

import os
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from checks.workers import MAX_JOBS, Lost, run_tasks
from restartlab.commands.cluster import read_cluster
from restartlab.commands.sweep.columns import Row, value_columns
from restartlab.commands.sweep.file import Destination, require_writable, writing
from restartlab.commands.sweep.observe import ObservedQuadratic
from restartlab.commands.sweep.plan import PlannedRow, read_plan
from restartlab.commands.sweep.ranges import Values
from restartlab.commands.sweep.result import LOST, Sweep
from restartlab.commands.sweep.row import RowOptions, compute_rows
from restartlab.display.progress import progress as show_progress
from restartlab.inputs.numbers import read_count
from restartlab.inputs.refusals import quote
from theory.isolation import isolated
from theory.symbols import PARAMETERS

MAX_DIGITS = 100
"""A limit on the time for a row. ``bounds`` gives more."""
_MOST_ROWS_A_TASK = 50
"""Enough to outweigh the cost of sending a task, and little to lose with a worker."""
_TASKS_A_WORKER = 16
"""So that the workers finish at about the same time."""


@isolated()
def sweep(
    table: str | os.PathLike[str] | None = None,
    *,
    alpha: Values | None = None,
    beta: Values | None = None,
    lam: Values | None = None,
    L: Values | None = None,
    mu: Values | None = None,
    tau: Values | None = None,
    prove: bool = False,
    effort: int | None = None,
    observe: bool = False,
    eigenvalues: Values | None = None,
    x0: Values | None = None,
    digits: int = 10,
    out: Destination = None,
    overwrite: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sweep:
    """The constants of ``bounds`` for every combination of the given values, up to 100,000.

    Parameters
    ----------
    table : path, optional
        A CSV file with a column for each parameter that is not given. Its other columns are
        copied. The file of an earlier sweep will do.
    alpha, beta, lam, L, mu : number, str or a sequence of them
        A value, which may use the other parameters; several values; or a range
        ``"LOW:HIGH:COUNT"`` or ``"LOW:HIGH:COUNT:log"``.
    tau : number, str or a sequence of them, optional
        Fixes τ, as in ``"tau3/2"``. By default each bound takes its best τ.
    prove : bool
        Add the columns ``certified_*``, from ``restartlab.prove``. A row then takes seconds.
    effort : int, optional
        As in ``restartlab.prove``. It implies ``prove``.
    observe : bool
        Add the time and the decrease ratio of the first leg on a diagonal quadratic.
    eigenvalues, x0 : sequence, optional
        That quadratic and its start: by default μ, √(μL), L and all ones. They imply ``observe``.
    digits : int
        Significant digits of the constants, up to 100.
    out : path or open text file, optional
        Each row is written there as CSV, as soon as it is done.
    overwrite : bool
        Let ``out`` replace a file.
    jobs : int
        The number of local processes.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    progress : bool
        Show progress on standard error.

    Returns
    -------
    Sweep
        The rows. A bad one has an ``error``. After an interrupt, it holds the rows so far.

    Raises
    ------
    ValueError
        Before any work, if an argument or the table as a whole is unusable.

    Examples
    --------
    >>> result = sweep(alpha=3, beta="0.001:1:13:log", lam=[0, "1/6"], L=100, mu=1)
    >>> result.best("energy")["beta"]
    '0.00562341'
    """
    digits = read_count("digits", digits, 1, MAX_DIGITS)
    jobs = read_count("jobs", jobs, 1, MAX_JOBS)
    if prove := prove or effort is not None:
        from restartlab.commands.prove.api import read_effort

        effort = read_effort(effort)
    if not isinstance(table, str | os.PathLike | None):
        raise ValueError(
            f"{quote('table', table)} is no path: name a CSV file, or give the values by keyword, "
            "as in beta=[0.1, 1]"
        )
    path = None if table is None else Path(table).expanduser()
    given = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu, "tau": tau}
    plan = read_plan(path, given)
    observe = observe or eigenvalues is not None or x0 is not None
    observed = ObservedQuadratic.read(eigenvalues, x0) if observe else None
    if observed:
        observed.require_fit(plan.rows)
    require_writable(out, path, overwrite)

    place = ["row", *["line"] * (path is not None)]
    computed = [*PARAMETERS, *["tau"] * (tau is not None or "tau" in plan.swept)]
    computed += [*value_columns(prove=prove, observe=observe), "exact", "notes", "error"]
    copied = _distinct(plan.table.copied, [*place, *computed])
    columns = [*place, *copied, *computed]
    options = RowOptions(digits, observed, effort)
    rows: dict[int, Row] = {}
    with (
        suppress(KeyboardInterrupt),
        writing(out, columns, overwrite=overwrite, marked=plan.table.needs_mark) as write,
        show_progress("rows", len(plan.rows), show=progress) as advance,
        closing(_finished(plan.rows, options, jobs, scheduler)) as finished,
    ):
        for k, cells in finished:
            row = _as_given(k, plan.rows[k], copied) | cells
            rows[k] = {column: row.get(column) for column in columns}
            write(rows[k])
            advance(len(rows))
    ordered = [rows[k] for k in sorted(rows)]
    return Sweep(columns, ordered, len(plan.rows), plan.swept, str(observed) if observed else None)


def _finished(
    planned: Sequence[PlannedRow], options: RowOptions, jobs: int, scheduler: str | None
) -> Generator[tuple[int, Row], None, None]:
    """Each row's index and cells, as they become known. A row with a proof is a task alone."""
    size = 1
    if (jobs > 1 or scheduler is not None) and options.effort is None:
        size += min(len(planned) // (_TASKS_A_WORKER * jobs), _MOST_ROWS_A_TASK - 1)
    sound = [k for k, row in enumerate(planned) if not row.record.fault]
    batches = [sound[start : start + size] for start in range(0, len(sound), size)]
    tasks = [partial(compute_rows, [planned[k] for k in batch], options) for batch in batches]
    with closing(run_tasks(tasks, jobs, read_cluster(scheduler))) as results:
        for index, result in results:
            if isinstance(result, Lost):
                lost: Row = {"error": LOST + result.reason}
                yield from ((k, lost) for k in batches[index])
            else:
                yield from zip(batches[index], result, strict=True)
    for k, row in enumerate(planned):
        if row.record.fault:
            yield k, {"error": row.record.fault}


def _as_given(k: int, row: PlannedRow, copied: Sequence[str]) -> Row:
    """What is known of a row before it is computed, and all that a bad one shows."""
    cells = {**row.values, **dict(zip(copied, row.record.copied, strict=True))}
    place = {"row": k + 1, "line": row.record.line}
    return {column: str(cell) or None for column, cell in (place | cells).items()}


def _distinct(headings: Sequence[str], taken: Sequence[str]) -> list[str]:
    """The headings, with ``input_`` before those that are in use."""
    names = list(taken)
    for heading in headings:
        while heading in names:
            heading = f"input_{heading}"
        names.append(heading)
    return names[len(taken) :]
