"""The paper's false statements, each tried on φ = x²/2, as printed and as corrected.

Restart times come from Kummer's function in mpmath, and constants from Arb.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import arb

from checks.audit.findings import Counterexample, Finding, Verdict
from checks.audit.parts.corrections import to_infinity
from numerics.simulator.modal.precise import precise_legs
from theory import printed, symbols, upper
from theory.certify import Evaluator, Quantity
from theory.setting import Setting

_DIGITS, _LEG_DIGITS = 12, 40
_EIGENVALUES, _X0 = (1,), (1,)


class _Leg(NamedTuple):
    T: arb
    ratio: arb


class _Case:
    """These α, β and λ, with L = μ = 1 and τ = τ3. A figure that cannot be had is NaN."""

    def __init__(self, alpha: str, beta: str, lam: str) -> None:
        self._parameters = tuple(map(Fraction, (alpha, beta, lam)))
        exact = map(sp.Rational, (*self._parameters, max(_EIGENVALUES), min(_EIGENVALUES)))
        self._values = dict(zip(("alpha", "beta", "lam", "L", "mu"), exact, strict=True))
        self._evaluator = Evaluator(Setting(**self._values, tau=symbols.tau3), _DIGITS)

    def leg(self, *, function_rule: bool = False) -> _Leg:
        alpha, beta, lam = self._parameters
        rule = None if function_rule else lam
        run = precise_legs(_EIGENVALUES, _X0, alpha, beta, rule, legs=1, digits=_LEG_DIGITS)
        if not run.durations:
            return _Leg(arb.nan(), arb.nan())
        return _Leg(*(arb(x, x / 10**_LEG_DIGITS) for x in (run.durations[0], run.ratios[0])))

    def constant(self, name: str) -> arb:
        """As ``bounds`` gives it."""
        return self._enclose(lambda blocks: getattr(blocks.paper, name))

    def value(self, formula: sp.Expr, tau: arb | None = None) -> arb:
        """Of a formula in τ and M."""
        return self._enclose(
            lambda b: b.paper.at(formula, tau=b.paper.tau3 if tau is None else tau, M=b.paper.M)
        )

    def on_leg(self, **observed: arb) -> Counterexample:
        return Counterexample(self._values, observed, _EIGENVALUES, _X0)

    def in_constants(self, **observed: arb) -> Counterexample:
        return Counterexample(self._values, observed)

    def _enclose(self, quantity: Quantity) -> arb:
        try:
            return self._evaluator.enclose(quantity)
        except ValueError:
            return arb.nan()


class _Trial(NamedTuple):
    """A statement, which in the case at hand says that ``small`` ≤ ``large``."""

    statement: str
    small: arb
    large: arb

    @property
    def verdict(self) -> Verdict:
        if self.small > self.large:
            return "refuted"
        return "held" if self.small <= self.large else "undecided"


class _Erratum(NamedTuple):
    printed: _Trial
    corrected: _Trial
    case: Counterexample


def findings() -> Iterator[Finding]:
    for name, try_out in _ERRATA.items():
        wrong, right, case = try_out()
        shown = case if wrong.verdict == "refuted" else None
        yield Finding(
            name, "paper", wrong.statement, wrong.verdict, "refuted", shown, right.statement
        )
        yield Finding(f"{name}.corrected", "project", right.statement, right.verdict, "held")


def _bound_on_T() -> _Erratum:
    case = _Case("3", "1", "0.165")
    T, wrong, right = case.leg().T, case.value(printed.T_p_between), case.constant("T_upper")
    return _Erratum(
        _Trial("Proposition 2: T ≤ [(1 − p)M/(βμ)]^(1/(1−p)) for 0 < p < 1.", T, wrong),
        _Trial("T ≤ [τ^(1−p) + (1 − p)M/(βμ)]^(1/(1−p)).", T, right),
        case.on_leg(T=T, printed_bound=wrong, corrected_bound=right),
    )


def _Q_at_the_infimum() -> _Erratum:
    case = _Case("3", "1", "1/6")
    T, ratio = case.leg()  # With one eigenvalue every start has the same T, so this is the infimum.
    wrong, right = case.value(printed.Q, tau=T), case.constant("Q")
    return _Erratum(
        _Trial("Proposition 4: a leg leaves at most Q(T*) of the gap, T* = inf T.", ratio, wrong),
        _Trial("A leg leaves at most Q(τ) of the gap, for any τ in (0, τ3].", ratio, right),
        case.on_leg(
            T=T, tau2=case.constant("tau2"), ratio=ratio, printed_Q=wrong, corrected_Q=right
        ),
    )


def _range_of_lambda() -> _Erratum:
    case, within_one = _Case("1/4", "0.01", "2"), _Case("1/4", "0.01", "1")
    leg, lowest = case.leg(), case.leg(function_rule=True)
    corrected = within_one.leg().T
    return _Erratum(
        _Trial("Proposition 4: for λ ≤ 1/(2α), φ does not rise on a leg.", leg.T, lowest.T),
        _Trial("For λ ≤ min(1, 1/(2α)), φ does not rise on a leg.", corrected, lowest.T),
        case.on_leg(T=leg.T, Tfv=lowest.T, ratio=leg.ratio, T_at_lam_1=corrected),
    )


def _no_damping() -> _Erratum:
    case, p_zero = _Case("3", "0", "1/6"), _Case("3", "0", "0")
    M, integral = case.constant("M"), case.value(to_infinity(printed.integrals_p_one[0]))
    return _Erratum(
        _Trial("Proposition 2 asks nothing of β: its proof bounds T at β = 0.", M, integral),
        _Trial(
            "That proof bounds T if β > 0 and p ≤ 1, or if p = 0.",
            p_zero.leg().T,
            p_zero.constant("T_upper"),
        ),
        case.in_constants(M=M, integral_to_infinity=integral),
    )


def _case_of_an_example() -> _Erratum:
    case = _Case("3", "0", "1")
    wrong, right = case.value(printed.tau3_case_one), case.value(printed.tau3_undamped)
    tau3 = case.constant("tau3")
    return _Erratum(
        _Trial("Section 4.1: Case I gives τ3 at (α, β, λ) = (3, 0, 1).", wrong, tau3),
        _Trial("There Case II gives τ3, the lower bound on T.", right, case.leg().T),
        case.in_constants(tau3=tau3, by_case_one=wrong, by_case_two=right),
    )


def _p_above_one() -> _Erratum:
    case = _Case("3", "1", "0.168")
    M, integral = case.constant("M"), case.value(to_infinity(sp.Add(*printed.integrals_p_between)))
    T, bound = case.leg().T, case.value(upper.T_from_beta(symbols.p))
    return _Erratum(
        _Trial("Remark 1: for p > 1 the proof of Proposition 2 gives no bound on T.", integral, M),
        _Trial("It gives the bound for 0 < p < 1 as long as (p − 1)M < βμτ^(1−p).", T, bound),
        case.in_constants(M=M, integral_to_infinity=integral, T=T, bound_on_T=bound),
    )


_ERRATA = {
    "erratum.bound_on_T": _bound_on_T,
    "erratum.Q_at_infimum": _Q_at_the_infimum,
    "erratum.range_of_lambda": _range_of_lambda,
    "erratum.no_damping": _no_damping,
    "erratum.case_of_example": _case_of_an_example,
    "erratum.p_above_one": _p_above_one,
}
