"""The derived formulas at one setting, in one arithmetic, each under its hypotheses.

A constant is computed when it is first read. ``theory.certify`` chooses the precision.
"""

from functools import cache, cached_property

import sympy as sp
from flint import ctx

from theory import energy, lower, symbols, upper
from theory.algebra import derivative
from theory.arithmetic import BALLS, Arithmetic, Number, compute, enclose, midpoint, sign
from theory.exact import SYMBOLIC, NoClosedForm, simple_fraction
from theory.roots import RootIn
from theory.setting import Setting
from theory.sharp.crossing import Crossing, TooManySteps, least_time
from theory.sharp.formula import is_elementary_crossing
from theory.symbols import t, tau

_SYMBOLS = {name: getattr(symbols, name) for name in ("t", "tau", "M", "T_upper", "c", "D", "t0")}
_LOSS = sp.Symbol("one_minus_Q", positive=True)
_SYMBOLS |= {"one_minus_Q": _LOSS} | symbols.TIMES
_SYMBOLS |= {"r1": energy.r1, "r2": energy.r2}


class NotApplicable(Exception):
    """The setting is outside the hypotheses of this constant. The message says which."""


class Formulas:
    """The constants of one family. ``paper`` lends the others its times and its M."""

    def __init__(self, paper: "Paper") -> None:
        self.paper: Paper = paper
        self.setting: Setting = paper.setting
        self.kind: Arithmetic = paper.kind
        self._parameters: dict[sp.Symbol, Number] = paper._parameters

    def at(self, formula: sp.Expr, **more: Number) -> Number:
        """``formula`` at the parameters, and at ``more`` for its other symbols."""
        values = self._parameters | {_SYMBOLS[name]: value for name, value in more.items()}
        if isinstance(formula, RootIn):
            return formula.solve(values, self.kind)
        return compute(formula, values, self.kind)


class Paper(Formulas):
    """The paper's constants, with the corrected Proposition 2."""

    def __init__(self, setting: Setting, kind: Arithmetic) -> None:
        self.setting, self.kind = setting, kind
        self._parameters = {
            symbol: compute(value, {}, kind) for symbol, value in setting.values.items()
        }

    @cached_property
    def tau1(self) -> Number:
        return self.at(lower.tau1().expression)

    @cached_property
    def tau2(self) -> Number:
        return self.at(lower.tau2().expression)

    @cached_property
    def tau3(self) -> Number:
        if self.setting.case_one:
            return self.at(lower.tau3_case_one()[-1].right)
        damped = self.setting.damped
        return self.at(lower.tau3_quartic() if damped else lower.tau3_undamped()[-1].right)

    def time(self, value: sp.Expr) -> Number:
        """An exact time, which may contain the symbols τ1, τ2 and τ3."""
        return self.at(value, **{s.name: getattr(self, s.name) for s in value.free_symbols})

    @cached_property
    def tau_Q(self) -> Number:
        """The τ of Ψ and Q."""
        if self.setting.tau is not None:
            return self.time(self.setting.tau)
        if not self.setting.decreases:
            return self.tau3
        # 1 − Q is log-concave, so it still rises at τ3 or it peaks once before.
        peak = _least(1 / upper.one_minus_Q())
        if self.at(peak.args[0].expr, tau=self.tau3) < 0:
            return self.tau3
        return self.kind.function("Min")(self.at(peak), self.tau3)

    @cached_property
    def Psi(self) -> Number:
        return self.at(upper.Psi().expression, t=self.tau_Q)

    @cached_property
    def one_minus_Q(self) -> Number:
        _require_within_every_leg(self.setting)
        if not self.setting.decreases:
            raise NotApplicable("Proposition 3 gives no decrease at β = 0 and λ = 1")
        return self.at(upper.one_minus_Q(), tau=self.tau_Q)

    @property
    def Q(self) -> Number:
        return 1 - self.one_minus_Q

    @cached_property
    def tau_M(self) -> Number:
        """The τ at which M is least, unless τ is fixed."""
        return self._best_tau(upper.M().expression)

    @cached_property
    def tau_T(self) -> Number:
        """The τ of M and T_upper. Where there is no T_upper, the τ at which M is least."""
        try:
            return self._time_bound[1]
        except NotApplicable:
            return self.tau_M

    @cached_property
    def M(self) -> Number:
        return self.at(upper.M().expression, tau=self.tau_T)

    @cached_property
    def T_upper(self) -> Number:
        return self.at(self._time_bound[0], tau=self.tau_T)

    @property
    def C(self) -> Number:
        self._time_bounds()  # Lemma 1 needs a proper scheme, though C does not depend on T.
        return self.at(_in_loss(upper.C().expression), one_minus_Q=self.one_minus_Q)

    @cached_property
    def kappa(self) -> Number:
        formula = _in_loss(upper.kappa().expression)
        return self.at(formula, T_upper=self.T_upper, one_minus_Q=self.one_minus_Q)

    def _time_bounds(self) -> list[sp.Expr]:
        setting = self.setting
        if sign(setting.lam) == 0:
            return [upper.T_from_alpha(), *([upper.T_from_beta(sp.S.Zero)] * setting.damped)]
        if setting.p_against_one > 0:
            raise NotApplicable("Proposition 2 needs λ ≤ 1/(2α)")
        if not setting.damped:
            raise NotApplicable("Proposition 2 needs β > 0 unless λ = 0")
        return [upper.T_from_beta(symbols.p if setting.p_against_one < 0 else sp.S.One)]

    @cached_property
    def _time_bound(self) -> tuple[sp.Expr, Number]:
        """The least of the bounds that apply, and its τ."""
        bounds = [_with_M(bound) for bound in self._time_bounds()]
        found = [(bound, self._best_tau(bound)) for bound in bounds]
        if len(found) == 1:
            return found[0]
        first, second = (self.at(_logarithm(bound), tau=time) for bound, time in found)
        if first < second or second < first:
            return found[0 if first < second else 1]
        return bounds[0], self.kind.function("log")(self.kind.rational(0))  # ask for more digits

    def _best_tau(self, bound: sp.Expr) -> Number:
        fixed = self.setting.tau
        return self.at(_least(bound)) if fixed is None else self.time(fixed)


class Energy(Formulas):
    """This project's constants."""

    @property
    def tau_Q(self) -> Number:
        """The loss is an integral of something positive, so the best τ is the last: τ3."""
        return self.paper.tau3 if self.setting.tau is None else self.paper.tau_Q

    @cached_property
    def one_minus_Q(self) -> Number:
        _require_within_every_leg(self.setting)
        r1, r2 = (self.at(zero, tau1=self.paper.tau1) for zero in energy.zeros_of_H().values())
        return self.at(energy.one_minus_Q(), tau=self.tau_Q, r1=r1, r2=r2)

    @property
    def Q(self) -> Number:
        return 1 - self.one_minus_Q

    @cached_property
    def c(self) -> Number:
        self._require_damping()
        return self.at(energy.c().expression)

    @cached_property
    def t0(self) -> Number:
        return self.at(energy.best_t0() if self.setting.t0 is None else self.setting.t0, c=self.c)

    @cached_property
    def D(self) -> Number:
        return self.at(energy.D().expression, c=self.c, t0=self.t0)

    @property
    def tau_T(self) -> Number:
        """The bound on T grows with M, and depends on τ in no other way."""
        self._require_damping()
        return self.paper.tau_M

    @cached_property
    def M(self) -> Number:
        return self.at(upper.M().expression, tau=self.tau_T)

    @cached_property
    def T_upper(self) -> Number:
        return self.at(energy.T_upper().expression, c=self.c, D=self.D, M=self.M, tau=self.tau_T)

    @property
    def C(self) -> Number:
        self._require_damping()
        return self.at(_in_loss(upper.C().expression), one_minus_Q=self.one_minus_Q)

    @cached_property
    def kappa(self) -> Number:
        formula = _in_loss(energy.kappa().expression)
        return self.at(formula, c=self.c, D=self.D, one_minus_Q=self.one_minus_Q)

    def _require_damping(self) -> None:
        if not self.setting.damped:
            raise NotApplicable("exponential decay of the energy needs β > 0")


class Sharp(Formulas):
    """This project's least restart time. Arb alone computes it, in any arithmetic."""

    @property
    def T_lower(self) -> Number:
        if self.kind is SYMBOLIC:
            return self._closed_form()
        ball = self._crossing(self.kind.bits).time
        return ball if self.kind is BALLS else self.kind.function("mpf")(midpoint(ball))

    @property
    def exact(self) -> bool | None:
        """``None`` asks for more digits."""
        return self._crossing(self.kind.bits).exact

    def _closed_form(self) -> sp.Expr:
        ball, in_first_band = self._crossing(512)
        guess = simple_fraction(ball)
        fits = in_first_band and enclose(guess, 512).overlaps(ball)
        if fits and is_elementary_crossing(self.setting.values, guess):
            return guess
        raise NoClosedForm

    def _crossing(self, bits: int) -> Crossing:
        # Two thirds of the bits are all that ``theory.certify`` expects of a constant.
        try:
            return least_time(tuple(self.setting.values.values()), 2 * bits // 3 - 48)
        except TooManySteps:
            raise NotApplicable(
                "at values this extreme it would take too long to settle; ask for fewer digits"
            ) from None


def compare(setting: Setting, time: sp.Expr, mark: sp.Expr) -> int:
    """The exact sign of ``time − mark``. Both may contain the symbols τ1, τ2 and τ3."""
    closed = {symbols.tau1: lower.tau1().expression, symbols.tau2: lower.tau2().expression}
    difference = (time - mark).xreplace(closed).xreplace(setting.values)
    if not difference.has(symbols.tau3):
        return sign(difference)
    for bits in (128, 2048, 16384):
        with ctx.workprec(bits):
            ball = Paper(setting, BALLS).time(difference)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
    if mark == symbols.tau3 and not time.has(mark):
        G = lower.G().expression.xreplace({t: time.xreplace(closed)})
        return -sign(G.xreplace(setting.values))
    raise ValueError(f"cannot decide whether {time} is {mark}: write it more simply")


def _require_within_every_leg(setting: Setting) -> None:
    if setting.tau is not None and compare(setting, setting.tau, symbols.tau3) > 0:
        raise NotApplicable("a decrease on every leg needs τ ≤ τ3 (for τ3 itself, give tau3)")


@cache
def _least(bound: sp.Expr) -> RootIn:
    """The τ in (0, τ2) at which ``bound`` is least.

    ln M is convex in ln τ, and M blows up at both ends. Every bound on T is an increasing function
    of M or ln M plus something convex in ln τ, so its slope changes sign once.
    """
    return RootIn(sp.Lambda(tau, derivative(_logarithm(bound), tau)), 0, lower.tau2().expression)


@cache
def _logarithm(f: sp.Expr) -> sp.Expr:
    """ln f, taken factor by factor, which keeps an exponential from being computed."""
    pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(f))
    return sp.Add(*(k * (1 if base is sp.E else sp.log(base, evaluate=False)) for base, k in pairs))


@cache
def _with_M(bound: sp.Expr) -> sp.Expr:
    return bound.xreplace({symbols.M: upper.M().expression})


@cache
def _in_loss(formula: sp.Expr) -> sp.Expr:
    """``formula`` in 1 − Q, which keeps its digits when Q is all but 1."""
    return formula.xreplace({symbols.Q: 1 - _LOSS})
