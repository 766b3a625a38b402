"""The claim that a user's Lyapunov function V does not rise along a leg.

SymPy differentiates V along the equation, and V' ≤ 0 is then a statement about every time of the
first leg. Later legs are not tested. Each is the first from some other start, which the search may
try unless the user has pinned x0.

A reading in balls is slow, and V may rise only briefly. So V' is first computed in doubles on a
fine grid, and the statement is read only at a few fixed times and where that grid looks worst.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np
import sympy as sp
from flint import ctx

from checks.judging import names
from checks.judging.claim import LegAndTime, Reading, State
from checks.judging.conjecture import Conjecture, Probe
from checks.judging.enclosures import BITS, Enclosures, vectors
from checks.judging.margins import FAR
from checks.judging.names import GAP0, PRODUCTS, VECTORS, derivative, inner_product
from checks.judging.solvers import dot
from checks.judging.trial import Trial
from numerics.arrays import Array
from theory import symbols
from theory.arithmetic import compute
from theory.vectors import along_flow

_INNER = np.array([0.02, 0.5, 0.98])
"""The fractions of the leg that are always read. Outside these, a time is ``Probe.near_end``."""
_NEAR_ENDS = np.array([1e-6, 1e-3, 1 - 1e-3, 1 - 1e-7])
"""Fractions next to the ends of the leg, at which V' > 0 refutes, but a doubt is passed over."""
_PER_RADIAN, _FEWEST, _MOST = 4, 48, 4000
"""The grid has 4 times for each radian that the fastest mode turns, but from 48 to 4000 in all."""
_ZOOMS, _ZOOM = 4, 11
"""How many grids ``_peak`` searches, and the times in each finer one. Each looks 5 times closer:
enough to find a spike that takes 1e-5 of the leg."""


class AlongLeg(NamedTuple):
    """V and V' at the times t of the first leg, in doubles."""

    t: Array
    V: Array
    rate: Array


@dataclass(frozen=True)
class Decreasing(Conjecture):
    """``formula`` is V' ≤ 0."""

    V: sp.Expr = sp.S.Zero

    @classmethod
    def of(cls, name: str, V: sp.Expr) -> Self:
        """V is in the names that have one value, t, F and ``PRODUCTS``.

        V' follows by the chain rule from e' = v, g' = w, F' = ⟨g, v⟩, and v' as the equation gives
        it. For the energy F + |v|²/2 the terms ⟨g, v⟩ cancel, and −(α/t)|v|² − β⟨w, v⟩ is left.
        """
        moving = {name: VECTORS[name] for name in "evg"}
        change = {x: along_flow(a).xreplace({symbols.t: names.t}) for x, a in moving.items()}
        rates = {names.t: sp.S.One, names.F: inner_product(moving["g"], moving["v"])} | {
            symbol: inner_product(change[a], moving[b]) + inner_product(moving[a], change[b])
            for symbol, (a, b) in PRODUCTS.items()
            if b in moving
        }
        # Multiplied out, so that terms which cancel do so exactly.
        rate = sp.expand_mul(derivative(V, rates))
        return cls(name, sp.Le(rate, 0, evaluate=False), V=V)

    @property
    def statement(self) -> str:  # type: ignore[override]
        return f"{self.name} does not rise along a leg"

    @cached_property
    def variables(self) -> set[sp.Symbol]:
        return {names.t}

    def read(self, trial: Trial) -> Reading:
        reading = super().read(trial)
        if reading.state is State.HOLDS and self._may_jump(trial):
            return Reading(State.CLOSE)
        return reading

    def _may_jump(self, trial: Trial) -> bool:
        """A divisor in V changes sign along the leg. V' would not show a rise at that pole.

        1/(t − 1) has a negative derivative wherever it has one, and yet is greater at t = 2 than at
        t = 0.
        """
        divisors = [x.base for x in self.V.atoms(sp.Pow) if x.exp.is_negative]
        divisors += [sp.cos(x.args[0], evaluate=False) for x in self.V.atoms(sp.tan)]
        if not divisors:
            return False
        with ctx.workprec(BITS), np.errstate(all="ignore"):
            along = self._in_doubles(divisors, Enclosures(trial.rough), _grid(trial.rough))
        return bool(((along < 0).any(axis=1) & (along > 0).any(axis=1)).any())

    def read_at(self, at: LegAndTime, values: Enclosures) -> Reading:
        """Of the times at which V rises, the steepest is to be reported."""
        reading = super().read_at(at, values)
        if reading.state is State.FAILS:
            return reading._replace(margin=-float(reading.observed or 0))
        # If V' has no positive term, its margin grows with its mere size. The search would then
        # seek ever smaller values of V', until they underflow. So that margin is capped.
        return reading._replace(margin=min(reading.margin, FAR)) if reading.bound == 0 else reading

    def times(self, values: Enclosures, k: int | None) -> Iterator[Probe]:
        """Fixed times of the first leg, and those at which the grid in doubles looks worst.

        The grid only proposes. Whether V rises at a time is decided in balls, as for any statement.
        """
        trial = values.trial
        grid = _grid(trial)
        upward, rate = self._upward(values, grid)
        inner = (grid >= _INNER[0] * trial.T) & (grid <= _INNER[-1] * trial.T)
        # V' may be greatest, or nearest to turning, or it may follow a spike of curvature.
        times = {*_INNER * trial.T, grid[inner][upward[inner].argmax()]}
        if not trial.case.function.is_quadratic:
            times.add(_peak(partial(_curvature, trial), grid[inner]))
        near_ends = {*_NEAR_ENDS * trial.T, grid[upward.argmax()], grid[rate.argmax()]} - times
        yield from (Probe(LegAndTime(k, float(t))) for t in sorted(times))
        yield from (Probe(LegAndTime(k, float(t)), near_end=True) for t in sorted(near_ends))

    def course(self, trial: Trial, including: float) -> AlongLeg:
        """On a grid for a picture, which has the time ``including``."""
        closer = including * (1 + np.outer([-1, 1], np.geomspace(1e-7, 0.1, 60)).ravel())
        t = np.union1d(_grid(trial), [including, *closer, *np.linspace(0, 1, 401)[1:] * trial.T])
        with ctx.workprec(BITS), np.errstate(all="ignore"):
            t = t[t <= trial.T]
            return AlongLeg(
                t, *self._in_doubles([self.V, self.formula.args[0]], Enclosures(trial), t)
            )

    def _upward(self, values: Enclosures, t: Array) -> tuple[Array, Array]:
        """V' over the sum of the sizes of its terms, which lies in [−1, 1]; and V' itself."""
        terms = self._in_doubles([*sp.Add.make_args(self.formula.args[0])], values, t)
        rate = np.nan_to_num(terms.sum(axis=0), nan=-np.inf)
        return np.nan_to_num(rate / abs(terms).sum(axis=0), nan=-1.0), rate

    def _in_doubles(self, formulas: list[sp.Expr], values: Enclosures, t: Array) -> Array:
        """A row for each formula, with its values at the times t."""
        trial = values.trial
        path, scale = trial.solver.motion(t), float(values[GAP0]) / trial.start.F
        known, named = {names.t: t, names.F: scale * path.F}, vectors(path)
        for symbol in set().union(*(formula.free_symbols for formula in formulas)) - known.keys():
            pair = [named[x] for x in PRODUCTS.get(symbol, ())]
            known[symbol] = scale * dot(*pair) if pair else np.float64(float(values[symbol]))
        return np.array([compute(each, known, trial.arithmetic) + 0 * t for each in formulas])


def _grid(trial: Trial) -> Array:
    """Even in the middle of the leg, and ever closer towards its ends.

    A mode with the eigenvalue a turns at the rate √a or less. With Hessian damping those above 4/β²
    do not turn at all, so the rate is also at most 2/β.
    """
    beta, L = trial.beta, trial.L
    fastest = min(L**0.5, 2 / beta) if beta else L**0.5
    count = int(np.clip(_PER_RADIAN * fastest * trial.T, _FEWEST, _MOST))
    ends = np.geomspace(1e-6, 0.015, 10)
    return np.asarray(np.unique([*ends, *np.linspace(0.02, 0.98, count), *1 - ends]) * trial.T)


def _curvature(trial: Trial, t: Array) -> Array:
    """Of φ, in the direction of the motion."""
    path = trial.solver.motion(t)
    return np.asarray(np.nan_to_num(dot(path.Hv, path.v) / dot(path.v, path.v)))


def _peak(f: Callable[[Array], Array], t: Array) -> float:
    """Where f is greatest: on the grid t, and then on ever finer ones around the best time."""
    for _ in range(_ZOOMS):
        i = int(f(t).argmax())
        best, t = t[i], np.linspace(t[max(i - 1, 0)], t[min(i + 1, len(t) - 1)], _ZOOM)
    return float(best)
