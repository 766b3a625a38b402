"""``restartlab simulate``."""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from checks.interrupts import on_interrupt
from restartlab.commands.options import (
    Alpha,
    Beta,
    Exit,
    Format,
    Full,
    Plot,
    Style,
    deliver,
    option,
)

if TYPE_CHECKING:
    from restartlab.commands.simulate.result import Simulation

_GRACE = 1.5
"""Seconds left to each computation after Ctrl-C, to confirm digits of the legs so far."""
_QUIET = 1.0
"""Seconds before a stage shows its progress."""


def simulate(
    alpha: Alpha,
    beta: Beta,
    lam: Annotated[
        str | None, option("X", "Delay λ ≥ 0 of the speed rule. By default 0.", "--lam", "--lambda")
    ] = None,
    eigenvalues: Annotated[
        str | None, option("LIST|FILE", "A diagonal A, such as 1,10,100.")
    ] = None,
    matrix: Annotated[str | None, option("FILE", "A, as text, .npy, .npz, .mtx or .mat.")] = None,
    b: Annotated[
        str | None, option("LIST|FILE", "The linear term of φ = ⟨Ax, x⟩/2 + ⟨b, x⟩.")
    ] = None,
    function: Annotated[
        str | None, option("EXPR", "φ itself, such as 'x1^2/2 + log(cosh(x2))'.")
    ] = None,
    minimum: Annotated[
        str | None, option("X", "φ* of --function. By default it is sought.")
    ] = None,
    knots: Annotated[
        str | None,
        option("LIST|FILE", "Rising points of one variable, from the minimiser of φ on."),
    ] = None,
    steps: Annotated[
        str | None,
        option("LIST|FILE", "For each variable, two places where φ'' steps, and their width."),
    ] = None,
    curvatures: Annotated[
        str | None,
        option("LIST|FILE", "The values of φ'' for --knots or --steps, as 'worst' prints them."),
    ] = None,
    x0: Annotated[str | None, option("LIST|FILE", "The start. By default all ones.")] = None,
    rule: Annotated[str, option("NAME", "speed, function, gradient or none.")] = "speed",
    restarts: Annotated[
        int | None, option("N", "Stop after N restarts; 10 if nothing else stops.")
    ] = None,
    t_end: Annotated[str | None, option("X", "Stop at this time.")] = None,
    gap: Annotated[str | None, option("X", "Stop when φ − φ* is down to this.")] = None,
    t0: Annotated[str, option("X", "The time of the start.")] = "0",
    v0: Annotated[
        str | None, option("LIST|FILE", "The velocity at t0 > 0. By default zero.")
    ] = None,
    t_reset: Annotated[str, option("X", "The equation's clock after a restart.")] = "0",
    gamma: Annotated[str, option("X", "γ of HR-DIN-AVD, whose last term is (γ + r/t)∇φ.")] = "1",
    r: Annotated[str, option("X", "r of HR-DIN-AVD, such as 'alpha*beta/2'.")] = "0",
    digits: Annotated[
        int | None, option("N", "Give a quadratic's legs to N digits, by mpmath.")
    ] = None,
    plot: Plot = None,
    style: Format = Style.TABLE,
    full: Full = False,
    envelope: Annotated[
        bool, Option("--envelope", help="Add the proved bound C exp(−κt) gap(0) to --plot.")
    ] = False,
    L: Annotated[str | None, option("X", "L for --envelope. By default that of φ.", "--L")] = None,
    mu: Annotated[str | None, option("X", "μ for --envelope. By default that of φ.")] = None,
) -> Exit:
    """Follow a trajectory, and give each leg's time T and ratio.

    Give φ by one of --eigenvalues, --matrix, --function, --knots and --steps. Exit status 3 means
    that the run ended in a tangency too close to call, at a limit on work or by Ctrl-C, or failed.
    """
    if [eigenvalues, matrix, function, knots, steps].count(None) != 4:
        raise ValueError(
            "φ is missing or given twice: use one of --eigenvalues, --matrix, --function, "
            "--knots, --steps"
        )
    if (knots is None and steps is None) != (curvatures is None):
        raise ValueError("--curvatures goes with --knots or --steps: give both")
    if envelope and plot is None:
        raise ValueError("--envelope is drawn in a picture: add --plot FILE")
    if not envelope and (L is not None or mu is not None):
        raise ValueError("--L and --mu are for --envelope: add it, or drop them")

    from numerics.objectives.separable import Separable
    from numerics.objectives.switching import Switching
    from numerics.simulator.trajectory import Status
    from numerics.simulator.watch import Interrupted
    from restartlab.commands.simulate.api import simulate
    from restartlab.inputs.arrays import ArrayReader
    from restartlab.inputs.vectors import read_doubles, read_vector

    def listed(name: str, given: str | None) -> Any:
        return read_doubles(name, given)

    def compute() -> "Simulation":
        files, supervisor = ArrayReader(exact=digits is not None), _Supervisor()
        objective: Any = function
        if matrix is not None:
            objective = files.matrix("matrix", matrix)
        elif eigenvalues is not None:
            objective = read_vector("eigenvalues", eigenvalues, files=files)
        elif knots is not None:
            objective = Switching(listed("knots", knots), listed("curvatures", curvatures))
        elif steps is not None:
            objective = Separable(listed("steps", steps), listed("curvatures", curvatures))
        with supervisor.stage("the run"):
            run = simulate(
                objective, x0, v0=v0, b=b, minimum=minimum,
                alpha=alpha, beta=beta, lam=lam, gamma=gamma, r=r, rule=rule, t0=t0,
                t_reset=t_reset, restarts=restarts, t_end=t_end, gap=gap, digits=digits,
            )  # fmt: skip
        run.notes[:0] = files.notes
        with supervisor.stage("the check of its digits"):
            _ = run.digits
        if not supervisor.interrupted:
            with supervisor.stage("the fit"), suppress(Interrupted):
                run.to_dict()  # The fit is kept, so printing costs nothing more.
        return run.as_interrupted() if supervisor.interrupted else run

    unfinished = Status.TANGENT, Status.FAILED, Status.LIMIT, Status.INTERRUPTED
    run = deliver(compute, style, plot, full=full, envelope=envelope, L=L, mu=mu)
    return Exit.UNDECIDED if run.status in unfinished else Exit.FINE


class _Supervisor:
    """Shows the progress of long work. Ctrl-C ends it at a safe point, and a second one at once."""

    def __init__(self) -> None:
        self.interrupted, self._deadline = False, math.inf

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        from numerics.simulator.watch import Interrupted, watching
        from restartlab.display.progress import progress

        done, due, advance = 0.0, time.monotonic() + _QUIET, None
        if self.interrupted:
            self._deadline = time.monotonic() + _GRACE

        def watch(share: float) -> None:
            nonlocal done, due, advance
            done, now = max(done, share), time.monotonic()
            if now >= self._deadline:
                self._deadline = now + _GRACE
                raise Interrupted
            if now >= due:
                advance = advance or stack.enter_context(progress(f"percent of {name}", 100))
                advance(int(100 * done))
                due = now + 0.1

        with ExitStack() as stack, watching(watch), on_interrupt(self._stop):
            yield

    def _stop(self) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted, self._deadline = True, 0.0
