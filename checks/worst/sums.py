"""Long legs of separable functions, which outlast both quadratics and functions of one variable.

The criterion of Σ φ_i(x_i) is the sum of the criteria of its terms, and stretching a term
multiplies its criterion by any weight. So, as for the modes of a quadratic, a linear programme
says whether some terms can carry the longest single mode up to a time T. Its duals tell which
other terms would help, and new ones are drawn at random near those in use: column generation.

More terms give longer legs. The search stops at a witness of ``MAX_TERMS`` variables, not at a
maximum. Units make μ = 1, and each term starts at 1.
"""

import math
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.optimize import linprog

from checks.examples.case import Case, decimal, in_doubles
from checks.worst.arcs import OutOfReach
from checks.worst.criteria import Indices
from checks.worst.goals import Goal, normalised
from checks.worst.quadratics import ROUGH, QuadraticSearch
from checks.worst.schedule import follow, long
from checks.worst.spectra import best_mode
from checks.worst.switches import MARGIN
from checks.worst.witness import Witness, replay
from numerics.arrays import Array
from numerics.objectives.separable import Separable
from numerics.parameters import Doubles
from theory.setting import Setting

MAX_TERMS = 100
"""Up to here the simulator takes a Hessian as small, and a leg costs about a second."""
_ROOM = 1.3
"""The search reaches to this multiple of the longest leg of a quadratic."""
_STEPS, _REFINEMENT = 340, 4
"""Of time, in the search; and how many times as many settle the weights."""
_ANGLE = 0.125
"""How far a term may turn in a step. The Runge–Kutta method then errs by about 1e-4 on a leg."""
_ROUNDS, _NEAR, _FRESH, _TAKEN, _KEPT = 14, 360, 120, 30, 50
"""In each round: terms drawn near good ones, and anywhere; of those, taken; old ones kept."""
_MARGINS = (1e-3, 1e-2)
"""Of the criterion, relative to the mode's. The second is for when the simulator finds a dip."""


class _Solution(NamedTuple):
    weights: Array
    margin: float
    duals: Array


class _Terms:
    """Terms as points of the cube [0, 1]⁶, and their criteria on a grid of times."""

    def __init__(self, p: Doubles, mode: float, end: float, refinement: int = 1) -> None:
        self._p, self._mode, step = p, mode, end / _STEPS
        self.top = min(p.L, (_ANGLE / step) ** 2, 1.5 / (p.beta * step) if p.beta else math.inf)
        """The greatest curvature that the steps resolve."""
        # Geometric steps at first, where the friction α/t would make longer ones unstable.
        step, growth = step / refinement, min(1.5 / p.alpha, 1)
        early = np.geomspace(step / 10, step / growth, 2 + int(math.log(10 / growth) / growth))
        self.t = np.append(early[:-1], np.arange(early[-1], end, step))

    def shapes(self, cube: Array) -> tuple[Array, Array]:
        """Knots and curvatures. The knots crowd near the minimiser, where a term ends up."""
        places = np.sort(np.sinh(6 * (2 * cube[:, :2] - 1)) / math.sinh(6))
        widths = 0.005 * 30 ** cube[:, 5]
        return np.column_stack([places, widths]), self.top ** np.clip(
            1.3 * cube[:, 2:5] - 0.15, 0, 1
        )

    def criteria(self, cube: Array) -> tuple[Array, Array]:
        """The mode's, and a column for each term, with the lesser of the two ends of each step.

        They are relative to the greatest that the mode's has been. The classical Runge–Kutta
        method runs on x and y = x' + β∇φ, which needs no Hessian.
        """
        (alpha, beta, lam, _, _), (knots, h) = self._p, self.shapes(cube)
        phi = Separable(np.vstack([[0, 0, 1], knots]), np.vstack([[self._mode] * 3, h]))

        def slope(t: float, state: Array) -> Array:
            g = phi.gradient(state[0])
            v = state[1] - beta * g
            return np.array([v, -alpha / t * v - g])

        first, g = self.t[0], phi.gradient(np.ones(len(cube) + 1))
        x = 1 - g * first**2 / (2 * alpha + 2)
        state = np.array([x, beta * phi.gradient(x) - g * first / (alpha + 1)])
        K = np.empty((len(self.t), len(x)))
        for i, (t, dt) in enumerate(zip(self.t, np.diff(self.t, append=self.t[-1]), strict=True)):
            k1 = slope(t, state)
            v, push = k1[0], k1[1] - beta * phi.hvp(state[0], k1[0]) if beta else k1[1]
            K[i] = v * (push + lam * alpha / t * v)
            k2 = slope(t + dt / 2, state + dt / 2 * k1)
            k3 = slope(t + dt / 2, state + dt / 2 * k2)
            state = state + dt / 6 * (k1 + 2 * (k2 + k3) + slope(t + dt, state + dt * k3))
        K = np.minimum(K[:-1], K[1:]) / np.maximum.accumulate(np.abs(K[:-1, :1]))
        return K[:, 0], K[:, 1:]


@lru_cache(maxsize=8)
def longest_sum(setting: Setting) -> Witness | None:
    """It takes seconds. ``None`` if no sum is found that outlasts the quadratics."""
    doubles = in_doubles(setting)
    p, unit = normalised(doubles), math.sqrt(doubles.mu)
    quadratic = QuadraticSearch(setting, ROUGH).worst(Goal.GREATEST_T)
    T, mode = quadratic.T, best_mode(p, Goal.GREATEST_T, 1)
    with suppress(OutOfReach):
        if follow(p, long(MARGIN)).T > _ROOM * T * unit:
            return None
    terms = _Terms(p, mode, _ROOM * T * unit)
    if terms.top < 2 * mode or not len(cube := _generate(terms)):
        return None
    fine = _Terms(p, mode, _ROOM * T * unit, _REFINEMENT)
    base, columns = fine.criteria(cube)
    found = []
    for margin in _MARGINS:
        rows, solution = _reach(base, columns, int(np.argmax(base <= 0)), margin)
        if solution is None:
            break
        case = _case(setting, mode, *fine.shapes(cube), solution.weights)
        if witness := replay(case):
            found.append(witness.unsure())
            if witness.T * unit >= fine.t[rows - 1]:
                break
    return max((each for each in found if each.T > T), key=lambda each: each.T, default=None)


def _generate(terms: _Terms) -> Array:
    """The terms of the longest leg found that has few enough of them."""
    rng = np.random.default_rng(0)
    cube = np.tile(np.linspace(0.11, 0.89, 40)[:, None], 6)  # Quadratics.
    base, columns = terms.criteria(cube)
    rows, best = int(np.argmax(base <= 0)), cube[:0]
    for _ in range(_ROUNDS):
        rows, solution = _reach(base, columns, rows, _MARGINS[0])
        if solution is not None and np.count_nonzero(solution.weights) < MAX_TERMS:
            best = cube[solution.weights > 0]
        # The duals of a time that is just out of reach say what is missing.
        if rows + 3 > len(base) or not (short := _solve(base[: rows + 3], columns[: rows + 3])):
            break
        kept = _best(short, columns, _KEPT)
        used = np.argsort(-short.weights * (short.duals @ np.abs(columns[: rows + 3])))
        used = used[: min(np.count_nonzero(short.weights), MAX_TERMS)]
        parents = rng.choice(cube[np.append(used, kept[:20])], _NEAR)
        moves = rng.normal(size=parents.shape) * 10 ** rng.uniform(-2.3, -0.5, (_NEAR, 1))
        near = np.clip(parents + moves * (rng.random(parents.shape) < 0.6), 0, 1)
        drawn = np.vstack([near, rng.random((_FRESH, 6))])
        new = terms.criteria(drawn)[1]
        old, taken = np.union1d(used, kept), _best(short, new, _TAKEN)
        cube, columns = (
            np.vstack([cube[old], drawn[taken]]),
            np.hstack([columns[:, old], new[:, taken]]),
        )
    return best


def _best(solution: _Solution, columns: Array, count: int) -> Indices:
    """The columns that would help most for their size."""
    rows = columns[: len(solution.duals)]
    gain = solution.duals @ rows / (solution.duals @ np.abs(rows) + 1e-300)
    return np.argsort(-gain, kind="stable")[:count]


def _reach(base: Array, columns: Array, known: int, margin: float) -> tuple[int, _Solution | None]:
    """The most rows that can keep the margin; and weights, if those are more than ``known``."""
    best, stride, growing = None, max(1, len(base) // 150), True
    while stride:
        rows = min(known + stride, len(base))
        solution = _solve(base[:rows], columns[:rows]) if rows > known else None
        if solution and solution.margin >= margin:
            known, best = rows, solution
        else:
            growing = False
        stride = 2 * stride if growing else stride // 2
    return known, best


def _solve(base: Array, columns: Array) -> _Solution | None:
    """The weights that maximise the least of base + columns·weights; ``None`` if HiGHS fails."""
    scale = np.maximum(-columns.min(axis=0), 1e-3 * np.abs(columns[-1]) + 1e-300)
    count = len(scale)
    result = linprog(
        np.append(np.full(count, 1e-7), -1),  # A small price keeps needless terms out.
        A_ub=np.column_stack([-np.minimum(columns / scale, 1e4), np.ones(len(base))]),
        b_ub=base,
        bounds=[(0, None)] * count + [(None, 2 * _MARGINS[-1])],
        options={"presolve": False, "maxiter": 20_000},
    )
    if not result.success or result.x is None:
        return None
    return _Solution(result.x[:-1] / scale, float(result.x[-1]), -result.ineqlin.marginals)


def _case(setting: Setting, mode: float, knots: Array, h: Array, weights: Array) -> Case:
    used, L = weights > 0, normalised(in_doubles(setting)).L
    starts = np.sqrt(np.append(1, weights[used]))
    knots = np.vstack([[0, 0, 1], knots[used]]) * starts[:, None]
    levels = np.clip((np.vstack([[mode] * 3, h[used]]) - 1) / (L - 1), 0, 1)

    def exact(numbers: Array) -> tuple[sp.Expr, ...]:
        return tuple(decimal(x, 6) for x in numbers.ravel().tolist())

    return Case(
        **setting.parameters,
        eigenvalues=(setting.L,) * len(starts),
        x0=exact(starts),
        family="separable",
        knots=exact(knots),
        levels=exact(levels),
    )
