"""The paper's statements, in its order, with its errors corrected.

Every bound is the expression that ``theory`` derived. In the paper's notation z is the start, v the
velocity, and I is what the change of the gradient and the Hessian damping take from it:
v = −t∇φ(z)/(α + 1) − I/t^α. Each estimate of Proposition 1 is tried at eight times.
"""

from functools import cache

import numpy as np
import sympy as sp

from checks.claims.declare import claim, observed_loss, observed_rate
from checks.judging.claim import Comparison
from checks.judging.solvers import Motion, Numbers, dot
from checks.judging.trial import SHARES, Trial
from numerics.simulator.scheme import SpeedRule
from theory import lower, upper
from theory.symbols import alpha, p, t, tau
from theory.vectors import norm

_PROPER = "λ ≤ 1/(2α), and β > 0 or λ = 0"


def _length(x: Trial, vectors: Numbers) -> Numbers:
    return x.arithmetic.function("sqrt")(dot(vectors, vectors))


@cache
def _estimate(name: str) -> sp.Expr:
    """From Proposition 1. The two on I are divided by t^α, which could overflow."""
    bound = getattr(lower.estimates(), name)
    return lower.with_H(sp.powsimp(bound / t**alpha) if name.startswith("I") else bound)


def _early(x: Trial, bound: sp.Expr, until: str) -> tuple[Numbers, Motion, Numbers]:
    """Times before ``until``, as a column; the motion there; and ``bound`` there."""
    times, path = x.early(until)
    values = {t: times, norm(lower.g): _length(x, x.start.gradient)}
    return times[:, None], path, x.formula(bound, values)


@claim("|v| ≤ t|∇φ(z)|/((α+1)H) for t < τ1")
def velocity_upper(x: Trial) -> Comparison:
    _, path, bound = _early(x, _estimate("velocity"), "tau1")
    return Comparison(_length(x, path.v), "<=", bound)


@claim("|I| ≤ t^(α+1)(1−H)|∇φ(z)|/((α+1)H) for t < τ1")
def I_upper(x: Trial) -> Comparison:
    """I/t^α is the difference between v and a free fall under the first gradient."""
    times, path, bound = _early(x, _estimate("I"), "tau1")
    fall = times / (x.alpha + 1) * x.start.gradient
    return Comparison(_length(x, path.v + fall), "<=", bound, size=_length(x, fall))


@claim("|İ| ≤ t^(α+1)(βL + Lt/2)|∇φ(z)|/((α+1)H) for t < τ1")
def I_dot_upper(x: Trial) -> Comparison:
    """İ/t^α is β∇²φ v plus the change of the gradient. That difference cancels at early times."""
    _, path, bound = _early(x, _estimate("I_dot"), "tau1")
    I_dot = path.Hv * x.beta + path.gradient - x.start.gradient
    return Comparison(_length(x, I_dot), "<=", bound, size=1e-2 * _length(x, x.start.gradient))


@claim("|v| ≥ t(2H−1)|∇φ(z)|/((α+1)H) for t < τ2")
def velocity_lower(x: Trial) -> Comparison:
    _, path, bound = _early(x, _estimate("reverse"), "tau2")
    return Comparison(_length(x, path.v), ">=", bound)


def _criterion(x: Trial, times: Numbers, path: Motion) -> Numbers:
    """⟨ẍ, v⟩ + λ(α/t)|v|², whose first zero is the restart."""
    return dot(path.acceleration, path.v) + dot(path.v, path.v) * (x.lam * x.alpha) / times


@claim("F′ + criterion = −α(1−λ)|v|²/t − β⟨∇²φ v, v⟩", may_be_equal=True)
def energy_identity(x: Trial) -> Comparison:
    """The derivative of the energy W = F + |v|²/2 is F′ + ⟨ẍ, v⟩.

    Taken from the equation, it would satisfy the identity whatever the simulator did. So it is
    measured: by central differences over the steps h and 2h, which Richardson's rule combines. How
    much those two differ, and how much the stated side bends, bound the error of that.
    """
    times = np.array([0.1, 0.4, 0.8]) * x.T
    scale = np.minimum(times, max(x.L**-0.5, x.beta / 2))
    h = scale * (x.noise / 100) ** 0.25
    stencil = times[:, None] + h[:, None] * np.arange(-2, 3)
    path = x.solver.motion(stencil.ravel())
    W, speed2, curved = (
        each.reshape(stencil.shape)
        for each in (path.F + dot(path.v, path.v) / 2, dot(path.v, path.v), dot(path.Hv, path.v))
    )
    near, far = (W[:, 1] - W[:, 3]) / (2 * h), (W[:, 0] - W[:, 4]) / (4 * h)
    observed = (4 * near - far) / 3 - speed2[:, 2] * (x.lam * x.alpha) / times
    stated = speed2 * (x.alpha * (1 - x.lam)) / stencil + curved * x.beta
    error = 10 * (abs(near - far) + abs(stated[:, 1] - 2 * stated[:, 2] + stated[:, 3]))
    return Comparison(observed, "==", stated[:, 2], size=W[:, 2] / h / 100, error=error)


@claim("−F′ − criterion ≥ (α(1−λ)/t + βμ)|v|²", may_be_equal=True)
def energy_inequality(x: Trial) -> Comparison:
    """The identity, with ⟨∇²φ v, v⟩ ≥ μ|v|². It is an equality where the curvature is μ."""
    times = SHARES * x.T
    path = x.solver.motion(times)
    observed = -dot(path.gradient, path.v) - _criterion(x, times, path)
    bound = x.formula(upper.damping(), {t: times}) * dot(path.v, path.v)
    forces = abs(path.gradient) + abs(path.acceleration) + abs(path.Hv) * x.beta
    return Comparison(observed, ">=", bound, size=dot(forces, abs(path.v)))


@claim(
    "T ≥ T0, the time of the plain speed restart", hypotheses="λ > 0", given=lambda c: c.lam != 0
)
def T0_before_T(x: Trial) -> Comparison:
    return Comparison(x.T, ">=", x.T0)


@claim("T ≤ Tfv", hypotheses="β > 0 or λ < 1", given=lambda c: c.setting.decreases)
def T_before_Tfv(x: Trial) -> Comparison:
    return Comparison(x.T, "<=", x.Tfv_or_less)


@claim("T at λ = 1 is Tfv", hypotheses="β = 0", given=lambda c: c.beta == 0, may_be_equal=True)
def T1_is_Tfv(x: Trial) -> Comparison:
    return Comparison(x.restart_time(SpeedRule(1)), "==", x.Tfv)


@claim("φ does not rise during a leg", may_be_equal=True)
def monotone(x: Trial) -> Comparison:
    """At each of 22 times, the gap is held against that at the time before."""
    F = x.solver.motion(np.append(np.linspace(0, 0.95, 20), [0.99, 1]) * x.T).F
    return Comparison(F[1:], "<=", F[:-1])


@cache
def _lemma2_bound() -> sp.Expr:
    return lower.with_H(lower.criterion_unit()) * lower.G().expression


@claim("criterion ≥ G t|∇φ(z)|²/((α+1)H)² for t < τ1")
def lemma2(x: Trial) -> Comparison:
    # G is positive only before τ3, which may be a small part of (0, τ1).
    (t3, path3, bound3), (t1, path1, bound1) = (
        _early(x, _lemma2_bound(), end) for end in ("tau3", "tau1")
    )
    observed = [_criterion(x, t3[:, 0], path3), _criterion(x, t1[:, 0], path1)]
    return Comparison(np.concatenate(observed), ">=", np.concatenate([bound3, bound1]))


@claim("T ≥ τ3 (Corollary 1)")
def T_lower(x: Trial) -> Comparison:
    return Comparison(x.T, ">=", x.constant("paper.tau3"))


@cache
def _M_times_tau_to_p() -> sp.Expr:
    return sp.powsimp(upper.M().expression * tau**p)


@claim("∫ (α(1−λ)/t + βμ) t^(−p) dt from τ3 to T ≤ M(τ3)", hypotheses="β > 0 or λ < 1",
       given=lambda c: c.setting.decreases)  # fmt: skip
def M_inequality(x: Trial) -> Comparison:
    """Both sides are multiplied by τ3^p, since τ3^(−p) could overflow.

    With s = ln(T/τ3), each of the two integrals is then of the form (exp(ks) − 1)/k.
    """
    tau3, exponent = x.constant("paper.tau3"), 2 * x.alpha * x.lam
    span, expm1 = x.arithmetic.function("log")(x.T / tau3), x.arithmetic.function("expm1")
    first, second = (expm1(k * span) / k if k else span for k in (-exponent, 1 - exponent))
    integral = x.alpha * (1 - x.lam) * first + x.beta * x.mu * tau3 * second
    return Comparison(integral, "<=", x.formula(_M_times_tau_to_p(), {tau: tau3}))


@claim("T ≤ min(τ exp(M/α), τ + M/(βμ))", hypotheses="p = 0", given=lambda c: c.lam == 0)
def T_upper_p0(x: Trial) -> Comparison:
    """The three cases of Proposition 2 are three claims, so that each is seen to be tried."""
    return Comparison(x.T, "<=", x.constant("paper.T_upper"))


@claim(
    "T ≤ (τ^(1−p) + (1−p)M/(βμ))^(1/(1−p)), corrected",
    hypotheses="0 < p < 1, β > 0",
    given=lambda c: c.lam != 0 and c.setting.p_against_one < 0,
)
def T_upper_between(x: Trial) -> Comparison:
    return T_upper_p0(x)


@claim("T ≤ τ exp(M/(βμ))", hypotheses="p = 1, β > 0", given=lambda c: c.setting.p_against_one == 0)
def T_upper_p1(x: Trial) -> Comparison:
    return T_upper_p0(x)


@claim("1 − F(τ)/F(0) ≥ 1 − Q(τ) for τ < τ2, τ ≤ T", hypotheses="β > 0 or λ < 1",
       given=lambda c: c.setting.decreases)  # fmt: skip
def proposition3(x: Trial) -> Comparison:
    """The second method takes the loss as a difference of gaps, so its error is not relative."""
    times = SHARES[::2] * min(x.constant("paper.tau2"), x.T)
    bound = x.formula(upper.one_minus_Q(), {tau: times})
    return Comparison(x.loss(times), ">=", bound, size=1e-6 * x.is_careful)


@claim("ratio ≤ Q, as 1 − ratio ≥ 1 − Q", hypotheses="β > 0 or λ < 1")
def ratio_upper(x: Trial) -> Comparison:
    return observed_loss(x, "paper")


@claim("F(t) ≤ C exp(−κt) F(0) (Theorem 1), as a rate", hypotheses=_PROPER)
def envelope(x: Trial) -> Comparison:
    return observed_rate(x, "paper", x.rule)
