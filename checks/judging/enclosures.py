"""The values of a user's names on an example, as balls that cover their errors.

A ball is a midpoint and a radius, and Arb's arithmetic on balls encloses the true result. A trial
gives T with a relative error of 1e-10, say, and here that becomes the ball T ± 1e-10 T. Parameters
and constants become balls too. Whatever formula the user writes, its error then follows by itself.
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import mpmath
import numpy as np
import sympy as sp
from flint import arb, ctx

from checks.judging import names
from checks.judging.claim import LegAndTime, Reading, State
from checks.judging.names import GAP0, NAMES, PRODUCTS, Lookup
from checks.judging.solvers import LegEnd, Motion, Numbers, Unsettled, dot
from checks.judging.trial import Trial
from theory.arithmetic import BALLS, Number, compute, midpoint
from theory.constants import NotApplicable
from theory.families import CLAIM_NAMES
from theory.symbols import PARAMETERS

BITS = 256
"""Well above the 32 digits of the finest solver, so the errors that count are the solvers'."""
NEVER = arb((1, 2**4000))
"""2^(2^4000). It stands for the time of a restart that never comes, and is above any bound."""
BEYOND = NEVER.sqrt()
"""Arithmetic on a time that never comes leaves it above this, so all that is above is infinite."""
_DOUBLINGS = 64
"""An open-ended Tfv is tried up to 2⁶⁴ times its earliest value, and at infinity."""


class Enclosures(dict[sp.Symbol, arb]):
    """The names that have one value on an example. Each is computed when it is first read.

    The search for Tfv may give up at some time, and Tfv is then *open-ended*: it lies between that
    time and infinity. No ball holds that, so it is supposed to be infinite, and ``earliest_Tfv``
    keeps the time. ``for_every_Tfv`` then reads the claim again with other ``supposed_Tfv``.
    """

    def __init__(self, trial: Trial, supposed_Tfv: arb | None = None) -> None:
        self.trial, self.supposed_Tfv = trial, supposed_Tfv
        self.earliest_Tfv: arb | None = None
        if supposed_Tfv is not None:
            self[NAMES["Tfv"]] = supposed_Tfv

    def __missing__(self, symbol: sp.Symbol) -> arb:
        """A dict calls this for a key that it lacks. So a name that is not read costs nothing."""
        name, trial = symbol.name, self.trial
        if name in PARAMETERS:
            self[symbol] = compute(trial.case.parameters[name], {}, BALLS)
        elif name in CLAIM_NAMES:
            self[symbol] = trial.constants.ball(CLAIM_NAMES[name].path)
        else:
            self[symbol] = self._first_gap() if symbol == GAP0 else self._observe(name)
        return self[symbol]

    @cached_property
    def synonyms(self) -> dict[sp.Symbol, sp.Expr]:
        """The exact parameters, and T for each restart time that is the same as T."""
        case = self.trial.case
        same = []
        if case.lam == 0:
            same.append("T0")
        if not case.setting.decreases:  # At β = 0 and λ = 1, the criterion is −⟨∇φ, x′⟩.
            same.append("Tfv")
        return case.setting.values | {NAMES[name]: NAMES["T"] for name in same}

    def of_leg(self, name: str, k: int) -> sp.Symbol:
        """The symbol of T or the ratio on leg k, under which its ball is then kept.

        Legs that are known to be equal get the same symbol. On a single mode T[3] − T[2] is then
        zero exactly, and not a ball around zero. A leg that does not exist raises
        ``NotApplicable``, so that this k does not count.
        """
        if k < 1 or (k > 1 and self.trial.case.ends_at_minimiser):
            raise NotApplicable(f"there is no leg {k}")
        if k == 1 or self.trial.legs_are_alike:  # Then each leg is the first at another scale.
            return NAMES[name]
        if (symbol := sp.Symbol(f"{name}[{k}]", real=True)) not in self:
            if (leg := self.trial.restarts.leg(k)) is None:
                raise NotApplicable(f"the trajectory is lost in rounding before leg {k}")
            T = ball(leg.end.T, leg.end.T * leg.noise)
            self[symbol] = T if name == "T" else _ratio(leg.end, leg.ratio_error)
        return symbol

    def gap(self, time: arb) -> arb:
        """At a time of the restarted trajectory, which may itself have an error."""
        if time.is_zero():
            return self[GAP0]
        if time < 0:
            raise NotApplicable("the time is negative")
        if not 0 <= time < 1e300:
            raise Unsettled
        early, late = (self.trial.solver.number(midpoint(x)) for x in (time.lower(), time.upper()))
        low, high = (ball(log).exp() for log in self.trial.restarts.log_gap(early, late))
        return (self[GAP0] * low.union(high)).nonnegative_part()

    def _observe(self, name: str) -> arb:
        """T, ratio, T0 or Tfv.

        The ratio is exactly 0 where the theory says that the leg ends at the minimiser. No solver
        could tell that from 1e-40, and the claim ratio > 0 depends on it.
        """
        trial = self.trial
        if name == "ratio":
            if trial.case.given:
                trial.first_leg()  # Its curvature is checked on the way.
            return arb(0) if trial.case.ends_at_minimiser else _ratio(trial.end, trial.ratio_error)
        try:
            value = getattr(trial, name)
        except Unsettled as search:
            if name != "Tfv" or not search.not_before:
                raise
            self.earliest_Tfv = ball(search.not_before, search.not_before * trial.noise)
            return NEVER
        return NEVER if value == math.inf else ball(value, value * trial.noise)

    def _first_gap(self) -> arb:
        """A quadratic's solvers scale its start, so its gap comes from the exact example."""
        trial = self.trial
        if not trial.case.function.is_quadratic:
            return ball(trial.start.F, trial.start.F * trial.solver.rounding)
        modes = zip(trial.case.eigenvalues, trial.case.x0, strict=True)
        return sum((compute(a * x**2 / 2, {}, BALLS) for a, x in modes), arb(0))


class EnclosuresAt(dict[sp.Symbol, arb]):
    """``Enclosures``, and what depends on the leg k or the time t."""

    def __init__(
        self, fixed: Enclosures, lookups: Mapping[sp.Symbol, Lookup], at: LegAndTime
    ) -> None:
        self.fixed, self.lookups, self.at = fixed, lookups, at

    def __missing__(self, symbol: sp.Symbol) -> arb:
        """Compute what depends on k or t, and take any other name from the fixed ones."""
        if symbol in self.lookups:
            name, argument = self.lookups[symbol]
            self[symbol] = (
                self.fixed.gap(compute(argument, self, BALLS))
                if name == "gap"
                else self.fixed[self._of_leg(symbol)]
            )
        elif symbol in (names.k, names.t):
            self[symbol] = arb(self.at.k if symbol == names.k else self.at.t)
        elif symbol in PRODUCTS or symbol == names.F:
            self[symbol] = self._of_state(symbol)
        else:
            self[symbol] = self.fixed[symbol]
        return self[symbol]

    def synonyms(self, formula: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
        """Exact values, and one symbol for each quantity that ``formula`` has under two."""
        at = {names.k: self.at.k, names.t: self.at.t}
        same = self.fixed.synonyms | {x: sp.Rational(y) for x, y in at.items() if y is not None}
        gaps = {sp.S.Zero: GAP0}
        for symbol, (name, argument) in self.lookups.items():
            if name == "gap":
                same[symbol] = gaps.setdefault(names.substituted(argument, same), symbol)
            elif formula.has(symbol):
                same[symbol] = self._of_leg(symbol)
        return same

    def _of_leg(self, symbol: sp.Symbol) -> sp.Symbol:
        name, index = self.lookups[symbol]
        of_leg = self.fixed.of_leg(name, int(index.xreplace({names.k: sp.S(self.at.k)})))
        self[of_leg] = self.fixed[of_leg]
        return of_leg

    def _of_state(self, symbol: sp.Symbol) -> arb:
        """F, or an inner product such as dot(v, g), at the time t of the first leg.

        The last factor undoes the solver's scaling of the start.
        """
        trial, t = self.fixed.trial, self.at.t
        path, sizes = self._state
        if symbol == names.F:
            value, size = path.F[0], path.F[0] + sizes["g"] * sizes["v"] * t
        else:
            a, b = PRODUCTS[symbol]
            named = vectors(path)
            value, size = dot(named[a], named[b])[0], 2 * sizes[a] * sizes[b]
        return ball(value, size * trial.noise) * self.fixed[GAP0] / ball(trial.start.F)

    @cached_property
    def _state(self) -> tuple[Motion, dict[str, Number]]:
        """The state at t, and for each vector the size to which its error is relative.

        That is its length plus its change over the time t, since a vector may pass through zero.
        """
        t, L = self.at.t, self.fixed.trial.L
        path = self.fixed.trial.solver.motion(np.array([t]))
        parts = path.x, path.v, path.acceleration, path.gradient, path.Hv
        e, v, a, g, w = (dot(each, each)[0] ** 0.5 for each in parts)
        if not e + t * v > 1e-140 and not self.fixed.trial.in_mpmath:
            raise Unsettled  # Products would underflow.
        sizes = {"e": e + t * v, "v": v + t * a, "g": g + t * w}
        curvature = w / v if v else L  # w = ∇²φ v changes at about this multiple of v′.
        return path, sizes | {"w": w + t * a * curvature}


def vectors(path: Motion) -> dict[str, Numbers]:
    """By their names in ``names.VECTORS``."""
    return {"e": path.x, "v": path.v, "g": path.gradient, "w": path.Hv}


def ball(value: Number, error: Number = 0) -> arb:
    """value ± error, for doubles or for numbers of any of mpmath's contexts."""
    if not isinstance(value, float) and mpmath.isinf(value):
        value = float(value)
    return arb(value) + arb(0, arb(error)) if error else arb(value)


def _ratio(end: LegEnd, error: Number) -> arb:
    return (ball(end.log_ratio).exp() + arb(0, ball(error))).nonnegative_part()


def for_every_Tfv(
    trial: Trial,
    read: Callable[[Enclosures], Reading],
    ends_decide: Callable[[State], bool] = lambda state: False,
) -> Reading:
    """What ``read`` gives, unless that depends on where an open-ended Tfv lies.

    Say that the function value rule has not fired by t = 50. Then Tfv > 10 holds at both ends, 50
    and infinity. Tfv > 100 holds at one end only, and is too close to call.

    Agreement at the ends is enough if the claim cannot turn and turn back between them, which
    ``ends_decide`` tells. Otherwise it is also read on balls that cover the times from 50 to 100,
    from 100 to 200, and so on. "Tfv < 60 or Tfv > 100" is in doubt on the first of them. Those
    balls end somewhere, so they may let a claim hold, but they do not refute one.
    """
    with ctx.workprec(BITS):
        reading = read(values := Enclosures(trial))
        if _rests_on_a_finite_never(reading, values):
            return Reading(State.CLOSE)
        if (earliest := values.earliest_Tfv) is None:
            return reading
        if ends_decide(reading.state):
            supposed = [earliest]
        elif reading.state is State.FAILS:
            return Reading(State.CLOSE)
        else:
            supposed = [earliest.union(2 * earliest) * 2**n for n in range(_DOUBLINGS)]
        agree = all(read(Enclosures(trial, Tfv)).state is reading.state for Tfv in supposed)
    return reading if agree else Reading(State.CLOSE)


def _rests_on_a_finite_never(reading: Reading, values: Enclosures) -> bool:
    """Whether the sides differ only by about 1/``NEVER``, as those of 1/Tfv > 0 do.

    That is an artefact: if the restart never comes, then 1/Tfv is 0.
    """
    if values.get(NAMES["Tfv"]) is not NEVER or reading.observed is None or reading.bound is None:
        return False
    return bool(0 < abs(ball(reading.observed) - ball(reading.bound)) < 1 / BEYOND)
