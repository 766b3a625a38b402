"""What this project adds to the paper's proofs, where ``errata`` finds a fault or an opening."""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.hypotheses import DAMPED, MU_UP_TO_L, P_BETWEEN, P_ONE, UNDAMPED
from checks.audit.parts.upper_bound import reaches_M, weights_integrate
from checks.audit.prover.claims import chain, within
from checks.audit.prover.regions import fixed, interval
from theory import printed, upper
from theory.symbols import L, M, T, alpha, lam, p, tau


def to_infinity(integral: sp.Expr) -> sp.Expr:
    """One of the printed integrals as T → ∞, where its power of T is negative."""
    return integral.replace(lambda f: f.is_Pow and f.base == T, lambda _: sp.S.Zero)


def steps() -> Iterator[Inference]:
    between, in_beta = upper.T_from_beta(p), printed.integrals_p_between[1]
    yield prove(
        "correction.p_between",
        "For 0 < p < 1 and β > 0, T ≤ [τ^(1−p) + (1 − p)M/(βμ)]^(1/(1−p)), the derived bound. The "
        "printed one lacks only τ^(1−p).",
        reaches_M(in_beta, at=between),
        chain(between ** (1 - p) - printed.T_p_between ** (1 - p), "=", tau ** (1 - p)),
        on=P_BETWEEN & DAMPED,
    )
    yield prove(
        "correction.any_tau",
        "Each bound on T exceeds τ, so it also holds for a τ that lies past T.",
        chain(sp.log(upper.T_from_alpha() / tau), ">", 0),
        chain(upper.T_from_beta(sp.S.Zero), ">", tau, on=DAMPED),
        chain(between ** (1 - p), ">", tau ** (1 - p), on=P_BETWEEN & DAMPED),
        chain(sp.log(upper.T_from_beta(sp.S.One) / tau), ">", 0, on=DAMPED),
    )
    integral = sp.Add(*printed.integrals_p_one)
    early = interval(L, 0, (alpha + 3) / tau**2)  # τ < τ2, at β = 0
    yield prove(
        "correction.undamped",
        "For β = 0 and p = 1 the integral stays below M(τ) for every T and τ, and bounds nothing.",
        chain(integral, "<=", to_infinity(integral), "<", printed.M_of_tau),
        on=P_ONE & UNDAMPED & early & MU_UP_TO_L,
    )
    yield prove(
        "correction.p_above_one",
        "The corrected bound holds for p > 1 too, if β > 0, λ ≤ 1 and its bracket is positive.",
        *weights_integrate(to=printed.integrals_p_between),
        within(interval(M, 0, to_infinity(in_beta)), reaches_M(in_beta, at=between)),
        on=interval(lam, 1 / (2 * alpha), sp.oo) & DAMPED,
    )
    yield prove(
        "correction.function_value",
        "At β = 0, Proposition 3 has Q = 1 for λ = 1, and Q < 1 for λ = 0. The latter serves the "
        "function value rule too, since T^0 ≤ T^1.",
        chain(printed.Q, "=", 1, on=fixed(lam, 1)),
        chain(printed.Q, "<", 1, on=fixed(lam, 0)),
        on=UNDAMPED & early,
    )
    yield assume(
        "correction.proper",
        "So for β > 0, λ ≤ min(1, 1/(2α)) and Q at a τ ≤ τ3, the scheme is proper, and Lemma 1 "
        "gives Theorem 1.",
    )
