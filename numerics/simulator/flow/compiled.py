"""The equation of a leg as machine code: the only module that touches heyoka.

heyoka compiles Taylor's method for one system of equations (Biscani and Izzo, MNRAS 504, 2021),
here of order 20, which holds each step to the rounding of the state's largest entry. Every number
of a problem is a runtime parameter, so a formula or a family is compiled once, and heyoka keeps
the code in its cache on disk. It finds an event among the roots of each step's own polynomial, so
no dip of a criterion hides within a step.

The variables are scaled as ``Scales`` says. Beside the displacement and the velocity, the state
has three monitors, which show what a step may have jumped over:

- G, with G' = ∇²φ x', which stays equal to ∇φ unless a bump of curvature was missed;
- the integral of |G − ∇φ|², since a bump that is crossed there and back leaves no trace in G;
- the time spent in steps that began with a negative criterion, whose zero was therefore missed.
"""

import os
import re
import sys
import threading
from bisect import bisect_left
from functools import cache, lru_cache, partial
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from numerics.arrays import Array
from numerics.objectives.objective import Forces, Program

SWITCH = "RESTARTLAB_FAST"
"""The environment variable that turns the compiled path off, when it is 0."""
QUIET = 2.0**-60
"""heyoka chooses its step by the largest entries of the state. The displacement, the criterion and
the last two monitors are multiplied by this, so that they have no say in it."""
_OLDEST = (7, 13)
_NEEDED = ("cfunc", "expm1", "lt", "relu", "t_event", "taylor_adaptive")
"""A heyoka that is older, or lacks one of these, counts as absent. SciPy then takes every leg."""
_UNROLLED = 220
"""Up to this many operations the code is unrolled: up to twice as fast, but slow to compile."""


class Scales(NamedTuple):
    """The equation in units in which the motion has about size 1.

    Write h for ``time_scale``. The time is τ = s/h, the velocity V = x'/unit, the force
    F = h ∇φ/unit, and the displacement D = ``QUIET`` (x − x₀)/(h unit). With θ = clock + τ, the
    equation is V' = −(αV + rF)/θ − βh ∇²φ V − γF.
    """

    alpha: float
    beta: float
    gamma: float
    r: float
    clock: float
    time_scale: float
    unit: float


class CriterionTerms(NamedTuple):
    """The criterion ⟨by_acceleration V' − by_force F, V⟩ + (by_speed |V|² + by_time τ²)/θ."""

    by_acceleration: float = 0.0
    by_force: float = 0.0
    by_speed: float = 0.0
    by_time: float = 1.0


class _Shape(NamedTuple):
    """All that the code depends on. What a problem lacks is left out, since it costs each step."""

    forces: Forces
    n: int
    constants: int
    has_matrix: bool
    has_knots: bool
    has_r: bool


def available() -> bool:
    """Whether a usable heyoka is installed, and wanted. The first call imports it."""
    return os.environ.get(SWITCH) != "0" and _heyoka() is not None


@cache
def _heyoka() -> Any:
    callers = "heyoka" in sys.modules
    try:
        import heyoka
    except (ImportError, OSError):
        return None
    version = tuple(map(int, re.findall(r"\d+", getattr(heyoka, "__version__", ""))[:2]))
    if version < _OLDEST or not all(hasattr(heyoka, name) for name in _NEEDED):
        return None
    # It warns on standard output of steps that we decline anyway, which would spoil our JSON. Its
    # level cannot be read, and so not be put back: a caller who has loaded heyoka keeps their own.
    if not callers:
        heyoka.set_logger_level_critical()
    return heyoka


class Stepper:
    """One compiled integrator, with the state of the leg that it is following."""

    def __init__(self, shape: _Shape) -> None:
        hy = _heyoka()
        self._n = shape.n
        system, criterion, ends = _system(hy, shape)
        falling = partial(hy.t_event, direction=hy.event_direction.negative, cooldown=0.0)
        events = [falling(criterion)]
        if shape.has_knots:
            events += [
                falling(ends[0], callback=lambda *_: self._enter(self._piece - 1)),
                falling(ends[1], callback=lambda *_: self._enter(self._piece + 1)),
            ]
        variables, rates = zip(*system, strict=True)
        size = len(hy.cfunc(rates, variables, opt_level=0).dc)
        self._taylor = hy.taylor_adaptive(
            system, [0.0] * len(system), t_events=events, compact_mode=size > _UNROLLED
        )
        self._state, self._parameters = self._taylor.state, self._taylor.pars
        self._outcomes = {int(hy.taylor_outcome.time_limit): False, -1: True}  # −1: first event
        self.steps = 0

    def load(self, program: Program, x: Array, scales: Scales, time: float, state: Array) -> None:
        """Set the parameters and the state for a new leg.

        Parameters
        ----------
        program : Program
            Its constants, knots and matrix become parameters of the compiled code.
        x : ndarray, shape (n,)
            The start of the leg, from which D is measured.
        scales : Scales
        time : float
            The scaled time τ at which the integrator takes over from the series.
        state : ndarray, shape (3, n)
            D, V and G at that time.
        """
        turn = program.matrix
        anchor = x if turn is None else turn @ x
        self._program, self._origin = program, float(anchor[0])
        self._stride = scales.unit * scales.time_scale / QUIET  # The change of x for a unit of D.
        gain = program.factor * scales.time_scale
        # In the order in which ``_system`` takes them.
        numbers = [*scales[:-1], self._stride, gain / scales.unit, gain, *anchor.tolist()]
        numbers += [] if turn is None else turn.ravel().tolist()
        self._row = _FIXED + len(numbers)
        self._set(_FIXED, numbers)
        self._state[:-2], self._state[-2:] = state.ravel(), 0
        self._taylor.time, self.steps = time, 0
        self._taylor.reset_cooldowns()
        if not (program.knots.size or program.constants.size):
            return
        moved = state[0, 0] if turn is None else turn[0] @ state[0]
        self._enter(bisect_left(program.knots, self._origin + self._stride * moved))

    def advance(self, event: CriterionTerms, limit: float, most: int) -> bool | None:
        """Go on until ``event`` falls to zero, or else to the time ``limit``, and say if it fell.

        The result is ``None`` if the integrator fails, or needs more than ``most`` steps.
        """
        self._parameters[:_TERMS] = event
        outcome, _, _, steps, *_ = self._taylor.propagate_until(min(limit, 1e200), max_steps=most)
        self.steps += steps
        return self._outcomes.get(int(outcome))

    def sample(self, times: Array) -> Array:
        """D and V at rising ``times``, the first of which is the present: shape (times, 2, n)."""
        self._parameters[:_TERMS] = CriterionTerms()
        rows = self._taylor.propagate_grid(times)[-1]
        return np.asarray(rows[:, : 2 * self._n]).reshape(-1, 2, self._n)

    @property
    def time(self) -> float:
        return float(self._taylor.time)

    def state(self) -> tuple[Array, Array, Array]:
        """D, V and G, each of shape (n,)."""
        n, state = self._n, self._state.copy()
        return state[:n], state[n : 2 * n], state[2 * n : 3 * n]

    def monitors(self) -> tuple[float, bool]:
        """The mean square of G − F so far, and whether a zero of the criterion was missed."""
        squares, missed = self._state[-2:].tolist()
        return squares / QUIET / self.time, missed > 0

    def _enter(self, piece: int) -> bool:
        """Take the constants of a piece, and watch for its two ends."""
        knots, self._piece = self._program.knots, piece
        ends = [0.0, 1.0, 0.0, 1.0]
        if piece > 0:
            ends[:2] = 1.0, (self._origin - knots[piece - 1]) / self._stride
        if piece < len(knots):
            ends[2:] = -1.0, (knots[piece] - self._origin) / self._stride
        self._parameters[_TERMS:_FIXED] = ends
        rows = self._program.constants
        self._set(self._row, rows[piece % len(rows)])
        return True

    def _set(self, first: int, numbers: list[float] | Array) -> None:
        """heyoka keeps no place for the last parameters, if the equation does not use them."""
        places = self._parameters[first : first + len(numbers)]
        places[:] = numbers[: len(places)]


_TERMS = len(CriterionTerms())
_FIXED = _TERMS + 4
"""The first parameters are the terms of the criterion, and two for each end of the piece."""


@lru_cache(maxsize=64)
def _stepper(shape: _Shape, thread: int) -> Stepper:
    """One for each thread. They share the machine code, through heyoka's own cache."""
    return Stepper(shape)


def loaded(program: Program, x: Array, scales: Scales, time: float, state: Array) -> Stepper:
    """This thread's integrator of ``program``, ready as after ``Stepper.load``."""
    forces, constants, knots, matrix, _ = program
    has = matrix is not None, knots.size > 0, scales.r != 0
    stepper = _stepper(_Shape(forces, len(x), constants.shape[1], *has), threading.get_ident())
    stepper.load(program, x, scales, time, state)
    return stepper


def _system(hy: Any, shape: _Shape) -> tuple[list[tuple[Any, Any]], Any, list[Any]]:
    """The pairs (variable, rate); the criterion; and the distances to the two ends of a piece."""
    n, parameters = shape.n, (hy.par[k] for k in count())

    def take(size: int) -> Any:
        return np.array(list(islice(parameters, size)), dtype=object)

    def dot(p: Any, q: Any) -> Any:
        return hy.sum([a * b for a, b in zip(p, q, strict=True)])

    def times(matrix: Any, vector: Any) -> Any:
        return np.array([dot(row, vector) for row in matrix] if shape.has_matrix else vector)

    event, ends = CriterionTerms(*take(_TERMS)), take(4)
    alpha, beta, gamma, r, clock, time_scale, stride, to_force, to_product = take(9)
    anchor, turn = take(n), take(n * n).reshape(n, n) if shape.has_matrix else np.eye(n)
    D, V, G = (np.array([hy.expression(f"{name}{k}") for k in range(n)]) for name in "DVG")
    moved = times(turn, D)
    g, Hv = shape.forces(hy, anchor + moved * stride, times(turn, V), take(shape.constants))
    F, W = times(turn.T, g) * to_force, times(turn.T, Hv) * to_product
    theta = hy.time + clock
    drag = V / theta
    A = -(drag * alpha + W * beta + F * (gamma + r / theta if shape.has_r else gamma))
    force = A * event.by_acceleration - F * event.by_force + drag * event.by_speed
    criterion = dot(force, V) + event.by_time * hy.time**2 / theta
    system = [
        *zip(D, V * QUIET, strict=True),
        *zip(V, A, strict=True),
        *zip(G, W * time_scale, strict=True),
        (hy.expression("squares"), QUIET * hy.sum([miss**2 for miss in G - F])),
        (hy.expression("missed"), QUIET * hy.lt(criterion, 0.0)),
    ]
    return system, QUIET * criterion, [QUIET * (ends[k] * moved[0] + ends[k + 1]) for k in (0, 2)]
