"""The entrance of the general engine."""

import math
from collections.abc import Callable

import numpy as np

from numerics.arrays import EPSILON, Array, returned_number
from numerics.objectives.objective import Objective, guarded
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.flow.agreement import MISMATCH, Agreement
from numerics.simulator.flow.equation import TOLERANCE
from numerics.simulator.flow.frame import Frame
from numerics.simulator.flow.gap import GapMeter
from numerics.simulator.flow.legs import Legs, LegStart
from numerics.simulator.flow.minimum import Minimiser, find_minimiser
from numerics.simulator.flow.run import Run
from numerics.simulator.scheme import Scheme, Stop
from numerics.simulator.trajectory import Status, Trajectory

_MAX_SEARCHES = 4
"""A limit on work: each lower minimum costs the whole run again. A convex φ needs one."""
_DIFFERENCED = 30
"""Differences give ∇²φ v to about 1e-12, so without ``hvp`` the tolerance is this much looser."""


@np.errstate(all="ignore")
def integrate(
    objective: Objective,
    x0: Array,
    scheme: Scheme,
    stop: Stop,
    v0: Array | None = None,
    tolerance: float = TOLERANCE,
    fast: bool = True,
) -> Trajectory:
    """As ``run_scheme``. Where the clock is at 0, the equation fixes x'(0) = −(r/α) ∇φ."""
    t0, v = scheme.t0, np.zeros_like(x0) if v0 is None else v0
    if t0 == 0 and v.any():
        raise ValueError("v0 is not zero at t0=0, where α/t is singular: give t0 > 0, or no v0")
    start = LegStart(x0, v, t0, stop.t_end - t0, Frame())
    objective = guarded(objective)
    if objective.is_differenced and scheme.beta:
        tolerance *= _DIFFERENCED

    def follow(gap_meter: GapMeter) -> Run:
        scale_free = isinstance(objective, Quadratic)
        legs = Legs(gap_meter, scheme, tolerance, scale_free)
        return Run(legs, start, stop, fast=fast)

    if isinstance(objective, Quadratic):
        centre = objective.minimiser
        start = start._replace(x=x0 - centre, frame=Frame(centre)).normalised()
        run = follow(GapMeter(objective.centred(), 0.0, Minimiser(np.zeros_like(x0))))
    else:
        _require_finite(objective, x0)
        if objective.minimum is None and objective.minimiser is None:
            run = _with_lowest_minimum(follow, objective, x0)
        else:
            run = follow(_given_gap_meter(objective, x0))
    legs = run.legs
    durations = np.array(legs.durations)
    elapsed = float(np.cumsum(durations)[-1]) if legs.durations else 0.0
    t_end = stop.t_end if run.status is Status.TIME else t0 + elapsed + legs.reached
    log_ratios = np.array(run.log_ratios)
    return Trajectory(durations, log_ratios, run.status, t_end, legs.states, t0, run.notes)


def _require_finite(objective: Objective, x0: Array) -> None:
    value = returned_number("value", objective.value(x0))
    if not value > -np.inf:
        raise ValueError(f"φ is {value} at x0={_shown(x0)}: start where it is defined")
    _require_like_x0("∇φ", objective.gradient(x0), x0)
    _require_like_x0("∇²φ v", objective.hvp(x0, np.ones_like(x0)), x0)


def _require_like_x0(name: str, vector: Array, x0: Array) -> None:
    if np.shape(vector) != x0.shape:
        raise ValueError(f"{name} has shape {np.shape(vector)}: return that of x, {x0.shape}")
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} is NaN or infinite at x0={_shown(x0)}: start where φ is smooth")


def _given_gap_meter(objective: Objective, x0: Array) -> GapMeter:
    """For an objective that knows its minimum, its minimiser or both."""
    minimum, known = objective.minimum, objective.minimiser
    if objective.value_is_gap and known is not None:
        return GapMeter(objective, 0.0, Minimiser(known))
    minimiser = find_minimiser(objective, x0) if known is None else Minimiser(known)
    least = objective.value(minimiser.x) if minimiser else np.nan
    if minimum is None:
        minimum = least
    rounding = 8 * EPSILON * max(abs(minimum), min(abs(objective.value(x0)), 1.0))
    if known is None and not abs(least - minimum) <= rounding:
        minimiser = None
    gap_meter = GapMeter(objective, minimum, minimiser)
    if math.isnan(gap_meter(x0).log):
        raise ValueError(
            f"minimum={minimum} is above φ(x0) = {objective.value(x0)}: give the least value of φ"
        )
    return gap_meter


def _with_lowest_minimum(follow: Callable[[GapMeter], Run], objective: Objective, x0: Array) -> Run:
    """The run, done again if it leads to a lower minimum than the one that was found for it."""
    lowest = _search(objective, x0)
    for _ in range(_MAX_SEARCHES):
        gap_meter = GapMeter(objective, objective.value(lowest.x), lowest)
        run = follow(gap_meter)
        if MISMATCH in run.notes:
            return run
        lowest = _search(objective, run.x)
        if not math.isnan(gap_meter(lowest.x).log):
            break
    run.notes.append(
        f"φ* ≈ {gap_meter.minimum:.10g} was found by Newton's method. It may be a local minimum "
        "if φ is not convex."
    )
    return run


def _search(objective: Objective, x: Array) -> Minimiser:
    found = find_minimiser(objective, x)
    if found is None or not math.isfinite(objective.value(found.x)):
        if Agreement(objective).fails_near(x):
            raise ValueError(f"∇φ does not match φ near x={_shown(x)}: correct the gradient")
        raise ValueError(
            f"φ has no minimum that can be found from x={_shown(x)}: it is unbounded below, or NaN "
            "or not smooth on the way; give another function, or its minimum"
        )
    return found


def _shown(x: Array) -> str:
    return f"[{', '.join(f'{entry:g}' for entry in x[:4])}{', …' * (len(x) > 4)}]"
