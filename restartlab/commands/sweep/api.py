"""``restartlab.sweep``: the bounds over ranges of the parameters, or over a table of them."""

import os
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from checks.workers import MAX_JOBS, Cluster, Lost, run_tasks
from restartlab.commands.cluster import read_cluster
from restartlab.commands.sweep.cells import ComputedRow
from restartlab.commands.sweep.columns import (
    BOUNDS,
    CERTIFIED,
    CLOSING,
    METHOD_CERTIFIED,
    METHOD_PARAMETERS,
    OBSERVED,
    VALUES,
    Row,
    shown_columns,
)
from restartlab.commands.sweep.file import Destination, require_writable, writing
from restartlab.commands.sweep.method_row import method_row, require_some_method
from restartlab.commands.sweep.observe import ObservedQuadratic
from restartlab.commands.sweep.plan import PlannedRow, SweepPlan, read_plan
from restartlab.commands.sweep.ranges import Values
from restartlab.commands.sweep.result import LOST, Sweep
from restartlab.commands.sweep.row import RowOptions, equation_row
from restartlab.commands.sweep.table import read_table
from restartlab.display.progress import progress as show_progress
from restartlab.inputs.method import refuse_method_options
from restartlab.inputs.numbers import read_count
from restartlab.inputs.refusals import quote
from theory.isolation import isolated
from theory.symbols import PARAMETERS

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_DIGITS = 100
"""A limit on the time for a row. ``bounds`` gives more."""
_USUAL_DIGITS, _REPORT_DIGITS = 10, 4
"""Of a value in the rows, and in a report. Other ``digits`` hold for both."""
_NEVER_COPIED = frozenset(VALUES) - frozenset(OBSERVED)
_MOST_ROWS_A_TASK = 50
"""Enough to outweigh the cost of sending a task, and little to lose with a worker."""
_TASKS_A_WORKER = 16
"""So that the workers finish at about the same time."""


@isolated()
def sweep(
    table: "str | os.PathLike[str] | DataFrame | None" = None,
    *,
    alpha: Values | None = None,
    beta: Values | None = None,
    lam: Values | None = None,
    L: Values | None = None,
    mu: Values | None = None,
    tau: Values | None = None,
    prove: bool = False,
    effort: int | None = None,
    method: str | Sequence[str] | None = None,
    h: Values | None = None,
    rule: str | Sequence[str] | None = None,
    k_min: Values | None = None,
    period: Values | None = None,
    momentum: Values | None = None,
    restart_when: str | Sequence[str] | None = None,
    as_printed: bool = False,
    keep: bool = False,
    discard: bool = False,
    observe: bool = False,
    eigenvalues: Values | None = None,
    x0: Values | None = None,
    digits: int = _USUAL_DIGITS,
    show: str | None = None,
    out: Destination = None,
    overwrite: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sweep:
    """The bounds of ``bounds`` and ``prove`` for every combination of the values, up to 100,000.

    Parameters
    ----------
    table : path or pandas.DataFrame, optional
        A CSV file or a frame, with a column for each parameter that is not given. Its other
        columns are copied. If it is an earlier sweep's, its certified values are read and not
        proved again, except that an edited row loses them.
    alpha, beta, lam, L, mu : number, str or a sequence of them
        A value, which may use the other parameters; several values; or a range
        ``"LOW:HIGH:COUNT"`` or ``"LOW:HIGH:COUNT:log"``.
    tau : number, str or a sequence of them, optional
        Fixes τ, as in ``"tau3/2"``. By default each bound takes its best τ.
    prove : bool
        Add the columns ``certified_*``, from ``restartlab.prove``. A row then takes seconds.
        Values that ``table`` has are proved again.
    effort : int, optional
        As in ``restartlab.prove``. It implies ``prove``.
    method : {"igahd", "fista"} or a sequence of them, optional
        Prove rates for this algorithm, in the place of the equation. It implies ``prove``, and only
        L and μ must then be given.
    h, k_min, period, rule, momentum, restart_when : optional
        As in ``restartlab.igahd``, but each may have several values. The first three take ranges.
    as_printed, keep, discard : bool
        What a restart does, as in ``restartlab.igahd``.
    observe : bool
        Add the time and the decrease ratio of the first leg on a diagonal quadratic.
    eigenvalues, x0 : sequence, optional
        That quadratic and its start: by default μ, √(μL), L and all ones. They imply ``observe``.
    digits : int
        Significant digits of the constants, up to 100. At the default, a report shows only four.
    show : str, optional
        Let the report tabulate only this constant or column, such as ``"kappa"``.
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
    cluster = read_cluster(scheduler)
    if effort is not None:
        from restartlab.commands.prove.api import read_effort

        effort = read_effort(effort)
    prove = bool(prove) or effort is not None or method is not None
    observe = observe or eigenvalues is not None or x0 is not None
    source = None if table is None else read_table(table, is_about_a_method=method is not None)
    is_about_a_method = source.is_about_a_method if source else method is not None

    given: dict[str, Any] = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    words = {"rule": rule, "momentum": momentum, "restart_when": restart_when}
    numbers = {"h": h, "period": period, "k_min": k_min}
    restarts = {"as_printed": as_printed, "keep": keep, "discard": discard}
    if is_about_a_method:
        _refuse_equation_options(tau=tau, eigenvalues=eigenvalues, x0=x0, observe=observe or None)
        given = {"method": method, **words, "restart": _restart(restarts), **given, **numbers}
    else:
        refuse_method_options(**words, **numbers, **restarts)
        given["tau"] = tau
    plan = read_plan(source, given, is_about_a_method=is_about_a_method)
    if is_about_a_method and source is None:
        require_some_method(plan.rows)
    observed = ObservedQuadratic.read(eigenvalues, x0) if observe else None
    if observed:
        observed.require_fit(plan.rows)
    options = RowOptions(digits, observed, prove, effort)

    path = source.path if source else None
    place = ["row"] if path is None else ["row", "line"]
    computed = _method_columns() if is_about_a_method else _equation_columns(plan, options)
    copied = _distinct(plan.records.copied, [*place, *computed])
    columns = [*place, *copied, *computed]
    if show is not None:
        shown_columns(show, columns)
    require_writable(out, path, overwrite)

    compute = partial(method_row if is_about_a_method else equation_row, options=options)
    size = 1 if prove else _rows_a_task(len(plan.rows), jobs, cluster)
    done: dict[int, ComputedRow] = {}
    with (
        suppress(KeyboardInterrupt),
        writing(out, columns, overwrite=overwrite, marked=plan.records.needs_mark) as write,
        show_progress("rows", len(plan.rows), show=progress) as advance,
        closing(_finished(plan.rows, compute, size, jobs, cluster)) as finished,
    ):
        for k, row in finished:
            notes = " ".join(remark.text for remark in row.remarks if remark.text)
            cells = _as_given(k, plan.rows[k], copied) | row.cells | {"notes": notes or None}
            done[k] = row._replace(cells={column: cells.get(column) for column in columns})
            write(done[k].cells)
            advance(len(done))
    rows = [done[k] for k in sorted(done)]
    return Sweep(
        columns,
        [row.cells for row in rows],
        len(plan.rows),
        _computed=rows,
        _listed=plan.listed,
        _tabled=plan.records.parameters,
        _observed_on=str(observed) if observed else None,
        _digits=_REPORT_DIGITS if digits == _USUAL_DIGITS else digits,
        _show=show,
    )


def _refuse_equation_options(**given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise ValueError(f"{quote(name, value)} is for the equation, not a method: drop it")


def _restart(switches: Mapping[str, bool]) -> str | None:
    """The value of the column ``restart`` that the switches ask for."""
    asked = [name for name, is_on in switches.items() if is_on]
    if asked[1:]:
        raise ValueError(f"{asked[0]}=True and {asked[1]}=True contradict each other: give one")
    return asked[0] if asked else None


def _method_columns() -> list[str]:
    return [*METHOD_PARAMETERS, *METHOD_CERTIFIED, *CLOSING, "checksum"]


def _equation_columns(plan: SweepPlan, options: RowOptions) -> list[str]:
    """Certified and observed values have columns if they are computed, or stored in the table."""
    first = plan.rows[0]
    is_certified = options.prove or bool(first.stored.keys() & CERTIFIED)
    is_observed = options.observed or first.stored.keys() & OBSERVED
    return [
        *PARAMETERS,
        *(["tau"] if "tau" in first.values else []),
        *BOUNDS,
        *(CERTIFIED if is_certified else []),
        *(OBSERVED if is_observed else []),
        *CLOSING,
        *(["checksum"] if is_certified else []),
    ]


def _rows_a_task(rows: int, jobs: int, cluster: Cluster | None) -> int:
    """For rows without a proof. One with a proof takes so long that it is a task alone."""
    if jobs == 1 and cluster is None:
        return 1
    return min(1 + rows // (_TASKS_A_WORKER * jobs), _MOST_ROWS_A_TASK)


def _finished(
    planned: Sequence[PlannedRow],
    compute: Callable[[PlannedRow], ComputedRow],
    size: int,
    jobs: int,
    cluster: Cluster | None,
) -> Generator[tuple[int, ComputedRow], None, None]:
    """Each row with its index, as it becomes known. A task has ``size`` rows."""
    sound = [k for k, row in enumerate(planned) if not row.record.fault]
    batches = [sound[start : start + size] for start in range(0, len(sound), size)]
    tasks = [partial(_task, compute, [planned[k] for k in batch]) for batch in batches]
    with closing(run_tasks(tasks, jobs, cluster)) as results:
        for index, result in results:
            if isinstance(result, Lost):
                lost = ComputedRow({"error": LOST + result.reason})
                yield from ((k, lost) for k in batches[index])
            else:
                yield from zip(batches[index], result, strict=True)
    for k, row in enumerate(planned):
        if row.record.fault:
            yield k, ComputedRow({"error": row.record.fault})


def _task(
    compute: Callable[[PlannedRow], ComputedRow], planned: Sequence[PlannedRow]
) -> list[ComputedRow]:
    """What a worker runs. A row that is refused has only its ``error``."""
    rows = []
    for each in planned:
        try:
            rows.append(compute(each))
        except ValueError as error:
            rows.append(ComputedRow({"error": str(error)}))
    return rows


def _as_given(k: int, row: PlannedRow, copied: Sequence[str]) -> Row:
    """What is known of a row before it is computed, and all that a bad one shows."""
    cells = {"row": k + 1, "line": row.record.line, **row.values}
    cells |= zip(copied, row.record.copied, strict=True)
    return {column: str(cell) or None for column, cell in cells.items()}


def _distinct(headings: Sequence[str], taken: Sequence[str]) -> list[str]:
    """The headings, with ``input_`` before those that are in use, or would pass for our values."""
    names = list(taken)
    for heading in headings:
        while heading in names or heading in _NEVER_COPIED:
            heading = f"input_{heading}"
        names.append(heading)
    return names[len(taken) :]
