"""The findings about the paper that a computation shows, each with its correction.

An error is a sentence of the paper, and is refuted. Of a gap, a slip or a sharpening the statement
is this project's observation, and it holds. ``docs/errata.md`` discusses each. Restart times come
from Kummer's function in mpmath, to 40 digits, and constants from Arb.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import arb

from checks.audit.findings import Counterexample, Finding, Kind, StepVerdict
from checks.audit.parts.corrections import to_infinity
from numerics.experiments.discrete import example_instance
from numerics.experiments.printed import EXAMPLE, SPEED, TABLE_2
from numerics.experiments.records import MATCH
from numerics.simulator.modal.precise import precise_legs
from numerics.simulator.scheme import FUNCTION_RULE, SpeedRule
from theory import printed, symbols, upper
from theory.arithmetic import Number, midpoint
from theory.certify import Evaluator, Quantity
from theory.constants import NotApplicable
from theory.setting import Setting

_DIGITS, _LEG_DIGITS = 12, 40
"""Of the constants, as many as the JSON shows; and far more of the legs that refute them."""
_EIGENVALUES, _X0 = (1,), (1,)
"""φ = x²/2, from x = 1."""


class _FirstLeg(NamedTuple):
    T: arb
    ratio: arb


class _Parabola:
    """φ = x²/2 under these α, β and λ, with τ = τ3. A figure that cannot be had is NaN."""

    def __init__(self, alpha: str, beta: str, lam: str) -> None:
        self._fractions = tuple(map(Fraction, (alpha, beta, lam)))
        exact = map(sp.Rational, (*self._fractions, max(_EIGENVALUES), min(_EIGENVALUES)))
        self._setting = replace(Setting(*exact), tau=symbols.tau3)
        self._evaluator = Evaluator(self._setting, _DIGITS)

    def leg(self, *, function_rule: bool = False) -> _FirstLeg:
        alpha, beta, lam = self._fractions
        rule = FUNCTION_RULE if function_rule else SpeedRule(lam)
        run = precise_legs(_EIGENVALUES, _X0, alpha, beta, rule, legs=1, digits=_LEG_DIGITS)
        if not run.durations:
            return _FirstLeg(arb.nan(), arb.nan())
        return _FirstLeg(*(arb(x, x / 10**_LEG_DIGITS) for x in (run.durations[0], run.ratios[0])))

    def constant(self, name: str) -> arb:
        """As ``bounds`` gives it."""
        return self._enclose(lambda blocks: getattr(blocks.paper, name))

    def value(self, formula: sp.Expr, tau: arb | None = None) -> arb:
        """Of a formula in τ and M."""
        return self._enclose(
            lambda b: b.paper.at(formula, tau=b.paper.tau3 if tau is None else tau, M=b.paper.M)
        )

    def on_leg(self, **observed: arb) -> Counterexample:
        figures = _figures(observed)
        return Counterexample(self._setting.parameters, figures, "simulate", _EIGENVALUES, _X0)

    def in_constants(self, **observed: arb) -> Counterexample:
        return Counterexample.in_constants(self._setting, _figures(observed))

    def _enclose(self, quantity: Quantity) -> arb:
        try:
            return self._evaluator.enclose(quantity)
        except (NotApplicable, ValueError):
            return arb.nan()


class _Tried(NamedTuple):
    statement: str
    verdict: StepVerdict


def _below(small: arb, large: arb) -> StepVerdict:
    return "held" if small < large else "refuted" if small > large else "undecided"


def _near(figure: arb, target: arb, share: float) -> StepVerdict:
    return _below(abs(figure - target), abs(target) * share)


def _figures(balls: dict[str, arb]) -> dict[str, Number]:
    return {name: midpoint(ball) for name, ball in balls.items() if ball.is_finite()}


_Erratum = tuple[_Tried, _Tried, Counterexample]
"""The finding, its correction, and the case that shows it."""


def _bound_on_T() -> _Erratum:
    case = _Parabola("3", "1", "0.165")
    T, wrong, right = case.leg().T, case.value(printed.T_p_between), case.constant("T_upper")
    return (
        _Tried(
            "Proof of Proposition 2: T ≤ [(1 − p)M/(βμ)]^(1/(1−p)) for 0 < p < 1.", _below(T, wrong)
        ),
        _Tried("T ≤ [τ^(1−p) + (1 − p)M/(βμ)]^(1/(1−p)).", _below(T, right)),
        case.on_leg(T=T, printed_bound=wrong, corrected_bound=right),
    )


def _Q_at_the_infimum() -> _Erratum:
    case = _Parabola("3", "1", "1/6")
    T, ratio = case.leg()  # With one eigenvalue every start has the same T, so this is the infimum.
    wrong, right = case.value(printed.Q, tau=T), case.constant("Q")
    return (
        _Tried(
            "Proof of Proposition 4: a leg leaves at most Q(T*) of the gap, where T* = inf T.",
            _below(ratio, wrong),
        ),
        _Tried("A leg leaves at most Q(τ) of the gap, for any τ in (0, τ3].", _below(ratio, right)),
        case.on_leg(
            T=T, tau2=case.constant("tau2"), ratio=ratio, printed_Q=wrong, corrected_Q=right
        ),
    )


def _missing_reset() -> _Erratum:
    instance, in_table = example_instance(), arb(TABLE_2[EXAMPLE][SPEED].B)
    wrong, right = (arb(instance.curve(SPEED, as_printed=flag).fit().B) for flag in (True, False))
    setting = Setting(*map(sp.Rational, ("3", "1/10", "0", "100", "1")))
    figures = _figures({"B_in_table": in_table, "B_of_listing": wrong, "B_with_reset": right})
    return (
        _Tried(
            "Table 2: Algorithm 1, whose restart only sets j = 1, has the rate B = 0.06711 on "
            f"Example 1 at λ = 0. (Our fit is over {instance.steps} steps, in doubles.)",
            _near(wrong, in_table, MATCH),
        ),
        _Tried(
            f"It has that rate, to {MATCH:.1%}, if a restart also discards the step and velocity.",
            _near(right, in_table, MATCH),
        ),
        Counterexample(setting.parameters, figures, "reproduce"),
    )


def _no_damping() -> _Erratum:
    case, damped = _Parabola("3", "0", "1/6"), _Parabola("3", "1", "1/6")
    M, integral = case.constant("M"), case.value(to_infinity(printed.integrals_p_one[0]))
    return (
        _Tried(
            "The proof of Proposition 2 leaves out β = 0 with p > 0: its integral can stay below "
            "M for ever. Theorem 1 has β > 0, and is not affected.",
            _below(integral, M),
        ),
        _Tried(
            "The proof is complete if β > 0, or if p = 0.",
            _below(damped.leg().T, damped.value(printed.T_p_one)),
        ),
        case.in_constants(M=M, integral_to_infinity=integral),
    )


def _range_of_lambda() -> _Erratum:
    case, within_one = _Parabola("1/4", "0.01", "2"), _Parabola("1/4", "0.01", "1")
    leg, lowest, corrected = case.leg(), case.leg(function_rule=True), within_one.leg().T
    return (
        _Tried(
            "The rule is defined for λ ≤ 1, which Theorem 1 and Propositions 2 and 4 do not "
            "repeat. For α < 1/2 it is needed: past λ = 1, φ can rise before the restart.",
            _below(lowest.T, leg.T),
        ),
        _Tried("For λ ≤ min(1, 1/(2α)), φ does not rise on a leg.", _below(corrected, lowest.T)),
        case.on_leg(T=leg.T, Tfv=lowest.T, ratio=leg.ratio, T_at_lam_1=corrected),
    )


def _case_of_an_example() -> _Erratum:
    case = _Parabola("3", "0", "1")
    by_one, by_two = case.value(printed.tau3_case_one), case.value(printed.tau3_undamped)
    as_printed, tau3 = case.value(printed.tau3_examples[3, 1][0]), case.constant("tau3")
    return (
        _Tried(
            "Section 4.1 gives the right τ3 for (α, β, λ) = (3, 0, 1), but in the paragraph of "
            "Case I, whose formula gives more.",
            _below(as_printed, by_one),
        ),
        _Tried("That value comes from Case II.", _near(by_two, as_printed, 10**-_DIGITS)),
        case.in_constants(tau3=tau3, by_case_one=by_one, by_case_two=by_two),
    )


def _p_above_one() -> _Erratum:
    case = _Parabola("3", "1", "0.168")
    M, integral = case.constant("M"), case.value(to_infinity(sp.Add(*printed.integrals_p_between)))
    T, bound = case.leg().T, case.value(upper.T_from_beta(symbols.p))
    return (
        _Tried(
            "Remark 1 is right in general, but just above p = 1 the integral in the proof of "
            "Proposition 2 can still pass M.",
            _below(M, integral),
        ),
        _Tried("The bound for 0 < p < 1 holds as long as (p − 1)M < βμτ^(1−p).", _below(T, bound)),
        case.in_constants(M=M, integral_to_infinity=integral, T=T, bound_on_T=bound),
    )


_ERRATA: dict[Kind, dict[str, Callable[[], _Erratum]]] = {
    "error": {
        "erratum.bound_on_T": _bound_on_T,
        "erratum.Q_at_infimum": _Q_at_the_infimum,
        "erratum.missing_reset": _missing_reset,
    },
    "gap": {"erratum.no_damping": _no_damping},
    "slip": {
        "erratum.range_of_lambda": _range_of_lambda,
        "erratum.case_of_example": _case_of_an_example,
    },
    "sharpening": {"erratum.p_above_one": _p_above_one},
}


def findings(kind: Kind) -> Iterator[Finding]:
    """Those of one kind, each followed by its correction."""
    expected: StepVerdict = "refuted" if kind == "error" else "held"
    for name, try_out in _ERRATA[kind].items():
        (statement, verdict), corrected, case = try_out()
        yield Finding(
            name,
            "paper" if kind == "error" else "project",
            statement,
            verdict,
            expected,
            counterexample=case if verdict in (expected, "refuted") else None,
            correction=corrected.statement,
            kind=kind,
        )
        yield Finding(f"{name}.corrected", "project", *corrected, "held")
