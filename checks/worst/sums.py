"""Long legs of separable functions, which outlast both quadratics and functions of one variable.

The criterion of Σ φ_i(x_i) is the sum of the criteria of its terms. To stretch a term by the factor
s, that is, to take s²φ(x/s) from the start s, keeps its curvatures and multiplies its criterion by
s². We call s² the term's *weight*. The criterion is then linear in the weights, as for the modes of
a quadratic.

We begin with the single mode that has the longest leg. Once its criterion has fallen below zero, a
term whose criterion is positive just then can make up for it. That term has been negative earlier,
where the mode could afford it, or else a third term must make up for that. A linear programme finds
the weights that keep the sum positive up to a time T. Its matrix has a *row* for each step of time
and a *column* for each term, so the more rows stay positive, the longer the leg.

The terms on offer change from round to round, which is called column generation. The programme's
dual solution marks the times at which the sum is lowest. We draw some hundreds of terms, and take
those that are positive at these times. More terms give longer legs, so the search does not reach a
maximum. It stops after a fixed number of rounds, with at most ``MAX_TERMS`` variables.
"""

import math
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from checks.examples.case import Case, decimals, in_doubles
from checks.worst.arcs import OutOfReach
from checks.worst.criteria import Indices
from checks.worst.goals import Goal, normalised
from checks.worst.mixtures import ROUGH
from checks.worst.quadratics import QuadraticSearch
from checks.worst.schedule import follow, long
from checks.worst.spectra import best_mode
from checks.worst.switches import CLEARANCE
from checks.worst.terms import Terms
from checks.worst.witness import Witness, replay
from numerics.arrays import Array
from theory.setting import Setting

MAX_TERMS = 100
"""Up to here the simulator takes a Hessian as small, and a leg costs about a second."""
_HORIZON = 1.3
"""The search reaches to this multiple of the longest leg of a quadratic."""
_REFINEMENT = 4
"""Once the terms are chosen, their weights are settled on this many times as many steps."""
_ROUNDS = 14
"""How often new terms are drawn."""
_NEAR, _FRESH = 360, 120
"""Each round draws so many terms near good ones, and so many anywhere."""
_TAKEN, _KEPT = 30, 50
"""It takes so many of those, and keeps so many old terms beside those in use."""
_CLEARANCES = (1e-3, 1e-2)
"""How far above zero the criterion is kept. The second is for when the simulator finds a dip."""


class _Solution(NamedTuple):
    """The answer to one linear programme."""

    weights: Array
    """One for each term. The mode has the weight 1."""
    least: float
    """The least value of the sum's criterion, over the rows."""
    duals: Array
    """For each row, how much that least value would gain from a higher criterion there."""


@lru_cache(maxsize=8)
def longest_sum(setting: Setting) -> Witness | None:
    """The sum with the longest leg; ``None`` if none is found that outlasts the quadratics.

    It takes seconds. The terms are chosen on a coarse grid of times, their weights are settled on
    a finer one, and the simulator then replays the result.
    """
    doubles = in_doubles(setting)
    p, root_mu = normalised(doubles), math.sqrt(doubles.mu)
    to_beat = QuadraticSearch(setting, ROUGH).worst(Goal.GREATEST_T).T
    end = _HORIZON * to_beat * root_mu
    with suppress(OutOfReach):
        if follow(p, long(CLEARANCE)).T > end:  # With strong damping, a ride beats every sum.
            return None

    mode = best_mode(p, Goal.GREATEST_T, zooms=1)
    terms = Terms(p, mode, end)
    if terms.greatest_curvature < 2 * mode:  # The terms would all be much like the mode.
        return None
    points = _choose_terms(terms)
    if len(points) == 0:
        return None

    fine = Terms(p, mode, end, _REFINEMENT)
    base, columns = fine.criteria(points)
    found = []
    for clearance in _CLEARANCES:
        rows, solution = _most_rows(base, columns, _rows_alone(base), clearance)
        if solution is None:
            break
        if witness := replay(_case(setting, fine, points, solution.weights)):
            found.append(witness.unsure())
            if witness.T * root_mu >= fine.t[rows - 1]:  # It lasts as long as was planned.
                break
    longer = [witness for witness in found if to_beat < witness.T]
    return max(longer, key=lambda witness: witness.T, default=None)


def _choose_terms(terms: Terms) -> Array:
    """The terms of the longest leg found that has few enough of them, as points of [0, 1]⁶."""
    rng = np.random.default_rng(0)
    # Equal coordinates give three equal curvatures, so the search starts from forty quadratics.
    points = np.tile(np.linspace(0.11, 0.89, 40)[:, None], 6)
    base, columns = terms.criteria(points)
    rows, best = _rows_alone(base), points[:0]
    for _ in range(_ROUNDS):
        rows, solution = _most_rows(base, columns, rows, _CLEARANCES[0])
        if solution is not None and np.count_nonzero(solution.weights) < MAX_TERMS:
            best = points[solution.weights > 0]

        # Ask for a little more than these terms can give. The duals say what is missing.
        too_many = rows + 3
        attempt = _solve(base[:too_many], columns[:too_many]) if too_many <= len(base) else None
        if attempt is None:
            break
        # Of the terms in use, those stay that add most to the sum at the times when it is lowest.
        importance = attempt.weights * (attempt.duals @ np.abs(columns[:too_many]))
        count = min(np.count_nonzero(attempt.weights), MAX_TERMS)
        used = np.argsort(-importance)[:count]
        kept = _most_helpful(attempt, columns, _KEPT)

        drawn = _draw(rng, good=points[np.append(used, kept[:20])])
        _, drawn_columns = terms.criteria(drawn)
        old = np.union1d(used, kept)
        taken = _most_helpful(attempt, drawn_columns, _TAKEN)
        points = np.vstack([points[old], drawn[taken]])
        columns = np.hstack([columns[:, old], drawn_columns[:, taken]])
    return best


def _draw(rng: np.random.Generator, good: Array) -> Array:
    """New terms: most of them near one of the ``good`` ones, and the rest anywhere.

    We do not know how far a better term is, so each move has its own size, from 0.005 to 0.3. It
    changes three in five of the coordinates, so that it can shift a knot and keep the curvatures.
    """
    parents = rng.choice(good, _NEAR)
    directions = rng.normal(size=parents.shape)
    sizes = 10 ** rng.uniform(-2.3, -0.5, (_NEAR, 1))
    changes = rng.random(parents.shape) < 0.6
    near = np.clip(parents + directions * sizes * changes, 0, 1)
    return np.vstack([near, rng.random((_FRESH, 6))])


def _most_helpful(solution: _Solution, columns: Array, count: int) -> Indices:
    """The columns that would help most for their size.

    The duals pick out the times at which the sum is lowest. A term that is positive at all of those
    has the gain 1, and one that is as often negative as positive has the gain 0.
    """
    rows = columns[: len(solution.duals)]
    gain = solution.duals @ rows / (solution.duals @ np.abs(rows) + 1e-300)
    return np.argsort(-gain, kind="stable")[:count]


def _rows_alone(base: Array) -> int:
    """The number of rows for which the mode lasts with no help."""
    return int(np.argmax(base <= 0))


def _most_rows(
    base: Array, columns: Array, known: int, clearance: float
) -> tuple[int, _Solution | None]:
    """The most rows that can stay above ``clearance``; and weights, if that is more than ``known``.

    ``known`` rows are known to be possible. The stride doubles until a programme fails, and is
    halved from then on: from 200 rows it may try 202, 206, 214 in vain, 210, 212 in vain, and 211.
    """
    best, has_failed = None, False
    stride = max(1, len(base) // 150)
    while stride:
        rows = min(known + stride, len(base))
        solution = _solve(base[:rows], columns[:rows]) if rows > known else None
        if solution and solution.least >= clearance:
            known, best = rows, solution
        else:
            has_failed = True
        stride = stride // 2 if has_failed else 2 * stride
    return known, best


def _solve(base: Array, columns: Array) -> _Solution | None:
    """The weights that maximise the least of base + columns·weights; ``None`` if HiGHS fails.

    ``base`` is the mode's criterion, of the shape (rows,), and ``columns`` has those of the terms,
    of the shape (rows, terms). The unknowns are the weights and that least value. It is capped,
    since more clearance than we ask for would only take more terms.
    """
    # As for the modes of a quadratic, the unit of each weight is set by its term's deepest dip.
    scale = np.maximum(-columns.min(axis=0), 1e-3 * np.abs(columns[-1]) + 1e-300)
    scaled = np.minimum(columns / scale, 1e4)
    count = len(scale)
    result = linprog(
        np.append(np.full(count, 1e-7), -1),  # A small price keeps needless terms out.
        A_ub=np.column_stack([-scaled, np.ones(len(base))]),
        b_ub=base,
        bounds=[(0, None)] * count + [(None, 2 * _CLEARANCES[-1])],
        options={"presolve": False, "maxiter": 20_000},
    )
    if not result.success or result.x is None:
        return None
    return _Solution(result.x[:-1] / scale, float(result.x[-1]), -result.ineqlin.marginals)


def _case(setting: Setting, terms: Terms, points: Array, weights: Array) -> Case:
    """The mode and the terms in use, each stretched by the square root of its weight."""
    used = weights > 0
    knots, curvatures = terms.with_mode(points[used])
    starts = np.sqrt(np.append(1, weights[used]))
    condition = normalised(in_doubles(setting)).L
    levels = np.clip((curvatures - 1) / (condition - 1), 0, 1)
    return Case(
        **setting.parameters,
        eigenvalues=(setting.L,) * len(starts),
        x0=decimals(starts, 6),
        family="separable",
        knots=decimals((knots * starts[:, None]).ravel(), 6),
        levels=decimals(levels.ravel(), 6),
    )
