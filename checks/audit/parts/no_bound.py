"""Function value restarts at β = 0 have no bound, in the order of ``docs/no-bound.md``.

The symbols y and y′ stand for the value and the slope of y = s^(α/2) u(s) at the time s, where u is
the mode of frequency 1. So a claim about them is a claim about any solution of its equation.
"""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.prover.claims import chain, exceeds, within
from checks.audit.prover.regions import at_least, fixed
from checks.worst.unbounded import LEAST_ALPHA, SPREAD
from theory.symbols import alpha, s

y, y_dot = sp.symbols("y y′", real=True)

c = alpha * (alpha - 2) / 4
q = 1 - c / s**2
P = y_dot**2 + q * y**2
G = (s * P - y * y_dot) / 2
K = (s * P + y * y_dot) / 2 - alpha * y**2 / (2 * s)
H = (alpha + 1) * G - s * y**2

SCALED_SPEED = y_dot - alpha * y / (2 * s)
"""s^(α/2) u′."""
ABOVE, BELOW = (2 * alpha + 3) / 4, 3 * (alpha - 1) / 8
"""H lies below the first times sP, and from the first zero of u on, above the second times sP."""
COVERED = at_least(alpha, LEAST_ALPHA)


def slope(f: sp.Expr) -> sp.Expr:
    """The derivative in s along a solution of y″ = −qy."""
    return f.diff(s) + f.diff(y) * y_dot - f.diff(y_dot) * q * y


def definiteness(form: sp.Expr) -> sp.Expr:
    """4AC − B² of A y′² + B yy′ + C y². If that and A are positive, so is the form."""
    return sp.expand(sp.hessian(form, (y, y_dot)).det())


def steps() -> Iterator[Inference]:
    yield from _identities()
    yield from _first_zeros()
    yield from _estimates()
    yield from _conclusions()


def _identities() -> Iterator[Inference]:
    # The derivative of s^(α/2) u′, less what the factor s^(α/2) adds to it.
    scaled_acceleration = slope(SCALED_SPEED) - alpha / (2 * s) * SCALED_SPEED
    yield prove(
        "no_bound.equation",
        "y = s^(α/2) u solves y″ = −qy, with q = 1 − c/s² and c = α(α − 2)/4, if and only if "
        "u″ + αu′/s + u = 0.",
        chain(scaled_acceleration + alpha / s * SCALED_SPEED + y, "=", 0),
    )
    yield prove(
        "no_bound.integrals",
        "P′ = 2cy²/s³, G′ = y², K′ = s^α u′² and H′ = −s^(α+1) (u²)′. For α ≥ 2, c ≥ 0.",
        chain(slope(P), "=", 2 * c * y**2 / s**3),
        chain(slope(G), "=", y**2),
        chain(slope(K), "=", SCALED_SPEED**2),
        chain(slope(H), "=", -2 * s * y * SCALED_SPEED),
        chain(c, ">=", 0, on=COVERED),
    )
    yield assume(
        "no_bound.origin",
        "G, K and H start at 0, and P at 0 or 1. So P and K are positive, and P does not fall.",
    )
    yield assume(
        "no_bound.gap",
        "In the limit of many modes the gap is (G(Rt) − G(t))/t^(α+1), up to a factor.",
    )
    # G and y² at the two ends. By the chain rule G(Rs) has the slope R y(Rs)².
    G_low, G_high, square_low, square_high, R = sp.symbols("G1 G2 Y1 Y2 R", positive=True)
    gap = (G_high - G_low) / s ** (alpha + 1)
    gap_slope = gap.diff(s) + gap.diff(G_high) * R * square_high + gap.diff(G_low) * square_low
    H_high = (alpha + 1) * G_high - R * s * square_high
    H_low = (alpha + 1) * G_low - s * square_low
    yield prove(
        "no_bound.slope",
        "Its slope is −(H(Rt) − H(t))/t^(α+2).",
        chain(gap_slope, "=", -(H_high - H_low) / s ** (alpha + 2)),
    )


def _first_zeros() -> Iterator[Inference]:
    yield prove(
        "no_bound.turn",
        "Where y′ = 0, K = y²(s² − α(α + 2)/4)/(2s). So there s² > α(α + 2)/4 > α²/4.",
        chain(K, "=", y**2 * (s**2 - alpha * (alpha + 2) / 4) / (2 * s), on=fixed(y_dot, 0)),
        chain(alpha * (alpha + 2) / 4, ">", (alpha / 2) ** 2),
    )
    # Symbols for cos(s − s1) and sin(s − s1), whose derivatives are −sine and cosine.
    cosine, sine = sp.symbols("cos sin", real=True)
    w = y_dot * cosine + y * sine
    w_slope = slope(w) - w.diff(cosine) * sine + w.diff(sine) * cosine
    yield prove(
        "no_bound.comparison",
        "For any s1, y′ cos(s − s1) + y sin(s − s1) has the derivative cy cos(s − s1)/s².",
        chain(w_slope, "=", c * y * cosine / s**2),
    )
    yield assume(
        "no_bound.first_zero",
        "So y has no zero within π/2 of its first turn s1. The first zero j of u is therefore "
        "above (α + 3)/2, and H rises until then.",
    )


def _estimates() -> Iterator[Inference]:
    cross = (alpha + 1) / (2 * s)
    turn = sp.sqrt(alpha * (alpha + 2)) / 2
    upper_form, lower_form = ABOVE * P - H / s, H / s - BELOW * P
    yield prove(
        "no_bound.above",
        "(2α + 3)sP/4 − H is s times P/4 + y² + (α + 1)yy′/(2s). That is not negative while "
        "yy′ ≥ 0, nor, by its discriminant, once s² ≥ α(α + 2)/4.",
        chain(upper_form, "=", P / 4 + y**2 + cross * y * y_dot),
        chain(definiteness(upper_form), "=", q / 4 + 1 - cross**2),
        chain(definiteness(upper_form), ">=", 0, on=at_least(s, turn)),
        on=COVERED,
    )
    e, earliest_zero = (alpha + 7) / 8, (alpha + 3) / 2
    at_first = definiteness(lower_form).subs(s, earliest_zero)
    yield prove(
        "no_bound.below",
        "H − 3(α − 1)sP/8 is s times (α + 7)P/8 − y² − (α + 1)yy′/(2s). By its discriminant that "
        "is positive for s ≥ (α + 3)/2.",
        chain(lower_form, "=", e * P - y**2 - cross * y * y_dot),
        chain(definiteness(lower_form), "=", 4 * e * (e * q - 1) - cross**2),
        chain(16 * (alpha + 3) ** 2 * at_first, "=", alpha**2 + 78 * alpha - 79),
        chain(definiteness(lower_form), ">", 0, on=at_least(s, earliest_zero)),
        on=COVERED,
    )
    yield prove(
        "no_bound.spread",
        "The R that the program uses is the quotient of the two factors, and is above 1.",
        chain(SPREAD * BELOW, "=", ABOVE) + chain(SPREAD, ">", 1),
        on=COVERED,
    )


def _conclusions() -> Iterator[Inference]:
    late = COVERED & at_least(s, alpha)
    yield prove(
        "no_bound.power",
        "For s ≥ α, |yy′| ≤ P, and so G lies between (s − 1)P/2 and (s + 1)P/2.",
        within(late, exceeds(2 * G, (s - 1) * P, by=(y_dot - y / 2) ** 2)),
        within(late, exceeds((s + 1) * P, 2 * G, by=(y_dot + y / 2) ** 2)),
    )
    yield assume(
        "no_bound.limit",
        "As P does not fall, these estimates give H(Rt) > H(t). So the gap of the limit falls for "
        "all time, but no faster than a multiple of t^(−α).",
    )
    yield assume(
        "no_bound.modes",
        "With n modes, the gap and its slope over t are Riemann sums, which converge uniformly on "
        "bounded times. So the first leg outlasts any time, and no C and κ hold for every n.",
    )
    yield assume(
        "no_bound.every_alpha",
        "For any α > 0, Weber's integral gives a weight on the frequencies whose gap falls for all "
        "time, and still does when it is cut off. So there is no bound once L/μ is large enough.",
    )
