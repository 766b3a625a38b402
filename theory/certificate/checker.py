"""Every condition that a certificate must meet. ``docs/certificates.md`` says why they suffice."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise, product

from flint import fmpq

from theory.certificate.contents import (
    STATEMENTS,
    Box,
    Contents,
    Lyapunov,
    Multipliers,
    Piece,
    Polynomial,
    Subsolution,
)
from theory.certificate.forms import Forms
from theory.certificate.signs import (
    ZERO,
    F,
    Form,
    bernstein,
    e,
    exp_at_most,
    g,
    least,
    never_positive,
    polynomial,
    powers,
    s,
    v,
    w,
)

TERMS = {"ee": e * e, "ev": e * v, "eg": e * g, "vv": v * v, "vg": v * g, "gg": g * g, "F": F}
"""What V may hold. None has w, which has no derivative."""


class Rejected(Exception):
    """``Rejected(condition, reason)``: the name of the first condition that fails, and how."""


def require(holds: object, condition: str, reason: str) -> None:
    if not holds:
        raise Rejected(condition, reason)


def check(contents: Contents) -> None:
    """Return only if every statement in ``contents.certified`` is proved."""
    box, claimed = contents.parameters, contents.certified
    _check_hypotheses(box)
    require(claimed, "statement", "nothing is stated")
    for name, value in claimed.items():
        require(name in STATEMENTS, "statement", f"{name!r:.40} is no known statement")
        require(value > 0, "range", f"{name} is not above 0")
        require(value < 1 or name not in ("Q", "one_minus_Q"), "range", f"{name} is not below 1")

    T_lower = check_T_lower(box, contents.T_lower) if contents.T_lower else None
    T_upper = check_T_upper(box, contents.T_upper) if contents.T_upper else None
    Q = check_Q(box, contents.Q, T_lower, T_upper) if contents.Q else None
    kappa = check_kappa(box, contents.kappa, T_lower, T_upper) if contents.kappa else None

    def is_proved(name: str, value: fmpq) -> bool:
        match name:
            case "T_lower":
                return T_lower is not None and value <= T_lower
            case "T_upper":
                return T_upper is not None and value >= T_upper
            case "Q":
                return Q is not None and value >= Q
            case "one_minus_Q":
                return Q is not None and value <= 1 - Q
            case "kappa":
                return kappa is not None and value <= kappa
        if contents.kappa is None or "kappa" not in claimed:  # C goes with the stated κ.
            return False
        return exp_at_most(claimed["kappa"] * contents.kappa.knots[-1], value)

    for name, value in claimed.items():
        require(is_proved(name, value), "conclusion", f"{name} is more than its proof shows")


def _check_hypotheses(box: Box) -> None:
    (alpha, most_alpha), (beta, most_beta), (lam, most_lam) = box.alpha, box.beta, box.lam
    require(0 < alpha <= most_alpha, "hypotheses", "0 < α fails")
    require(0 <= beta <= most_beta, "hypotheses", "0 ≤ β fails")
    require(0 <= lam <= most_lam <= 1, "hypotheses", "0 ≤ λ ≤ 1 fails")
    require(0 < box.mu <= box.L, "hypotheses", "0 < μ ≤ L fails")


def corners(box: Box, L: fmpq) -> Iterator[Forms]:
    """An inequality that holds at each corner of the box holds all through it."""
    for alpha, beta, lam in product(*(sorted({*ends}) for ends in (box.alpha, box.beta, box.lam))):
        yield Forms(alpha, beta, lam, L, box.mu, e, v, g, w, F)


def _intervals(knots: Sequence[fmpq], pieces: int, what: str) -> list[tuple[fmpq, fmpq]]:
    require(0 < pieces == len(knots) - 1, "knots", f"{what} needs one piece between two knots")
    require(knots[0] == 0, "knots", f"those of {what} do not start at 0")
    require(all(a < b for a, b in pairwise(knots)), "knots", f"those of {what} do not rise")
    return list(pairwise(knots))


# The least restart time


def check_T_lower(box: Box, proof: Subsolution) -> fmpq:
    """Every leg lasts longer than the value returned."""
    intervals = _intervals(proof.knots, len(proof.rho), "T_lower")
    require(proof.rho[0][0] < box.alpha[0] + 1, "rho_start", "ρ(0) is not below α + 1")
    require(all(a[-1] == b[0] for a, b in pairwise(proof.rho)), "continuity", "ρ jumps")
    for k, (interval, rho) in enumerate(zip(intervals, proof.rho, strict=True), 1):
        check_rho(box, *interval, rho, f"piece {k} of T_lower")
    return proof.knots[-1]


def check_rho(box: Box, t0: fmpq, t1: fmpq, coefficients: Polynomial, where: str) -> None:
    t, rho = t0 + (t1 - t0) * s, polynomial(coefficients)
    slope = t * rho.derivative("s") / (t1 - t0)
    for forms in corners(box, box.L):
        require(least(rho - forms.threshold(t)) > 0, "threshold", f"ρ is too low on {where}")
        # No h in [μ, L] makes the slack negative if no c is negative, or if the matrix
        # [[c0, c1], [c1, c2]] is semidefinite. c0 and c2 alone are only the ends, h = μ and h = L.
        c0, c1, c2 = forms.riccati_slack(t, rho, slope)
        ends = least(c0) >= 0 and least(c2) >= 0
        holds = ends and (least(c1) >= 0 or least(c0 * c2 - c1 * c1) >= 0)
        require(holds, "riccati", f"ρ rises too fast on {where}")


# The bounds that a Lyapunov function V proves


def check_T_upper(box: Box, proof: Lyapunov) -> fmpq:
    """No leg lasts longer than the value returned: V starts at most 0, but would end above it."""
    require(all((p.power or 0) >= 0 for p in proof.pieces), "range", "a power of t is negative")
    V = _check_descent(box, proof, "T_upper", ZERO, lambda piece, t: piece.power or 0)
    require(proof.bound >= proof.knots[-1], "coverage", "T_upper is before its last knot")
    _check_last(box, proof, "T_upper", -_at_end(V[-1]), definite=True)
    return proof.bound


def check_Q(box: Box, proof: Lyapunov, T_lower: fmpq | None, T_upper: fmpq | None) -> fmpq:
    """F(T) ≤ Q F(0) on every leg: V starts at most F, does not rise, and ends at least F/Q."""
    require(0 < proof.bound < 1, "range", "the Q of the proof is not between 0 and 1")
    V = _check_descent(box, proof, "Q", F, lambda piece, t: 0)
    floor = F / proof.bound
    _check_restarts(box, proof, "Q", V, floor, T_lower)
    if proof.last is not None:  # F does not rise during a leg, so an earlier time will do for T.
        _check_last(box, proof, "Q", floor - _at_end(V[-1]))
    else:
        _check_long_legs(box, proof, "Q", _at_end(V[-1]), floor, fmpq(0), T_upper)
    return proof.bound


def check_kappa(box: Box, proof: Lyapunov, T_lower: fmpq | None, T_upper: fmpq | None) -> fmpq:
    """F(T) ≤ e^(−κT) F(0): V starts at most F, falls at the rate κ, and ends at least F."""
    require(proof.bound > 0, "range", "the κ of the proof is not above 0")
    V = _check_descent(box, proof, "kappa", F, lambda piece, t: proof.bound * t)
    _check_restarts(box, proof, "kappa", V, F, T_lower)
    _check_long_legs(box, proof, "kappa", _at_end(V[-1]), F, proof.bound, T_upper)
    return proof.bound


def _check_descent(
    box: Box, proof: Lyapunov, what: str, ceiling: Form, weight: Callable[[Piece, Form], Form]
) -> list[Form]:
    """V ≤ ``ceiling`` at the start, and tV' + weight·V ≤ 0 on a leg. Returns V on each piece."""
    require(box.mu < proof.L >= box.L, "curvature", f"the L of {what} must be ≥ L and > μ")
    intervals = _intervals(proof.knots, len(proof.pieces), what)
    for piece in proof.pieces:
        require(piece.V.keys() <= TERMS.keys(), "terms", f"V of {what} may hold only {[*TERMS]}")
    V = [sum((polynomial(b) * TERMS[k] for k, b in p.V.items()), ZERO) for p in proof.pieces]
    joined = all(_at_end(left) == right.subs({"s": 0}) for left, right in pairwise(V))
    require(joined, "continuity", f"V of {what} jumps")
    for forms in corners(box, proof.L):
        excess = V[0].subs({"s": 0, "v": 0}) - ceiling
        _at_most_zero(excess, proof.start, forms.at_any_point(), "start", what)
        for k, (t0, t1) in enumerate(intervals):
            t, piece, where = t0 + (t1 - t0) * s, proof.pieces[k], f"piece {k + 1} of {what}"
            change = t * V[k].derivative("s") / (t1 - t0) + _drift(forms, V[k], t)
            rise = change + weight(piece, t) * V[k]
            _at_most_zero(rise, piece.flow, forms.during_a_leg(t), "flow", where)
    return V


def _check_restarts(
    box: Box, proof: Lyapunov, what: str, V: Sequence[Form], floor: Form, T_lower: fmpq | None
) -> None:
    """V ≥ ``floor`` at a restart, on each piece that reaches past T_lower."""
    if T_lower is None:
        raise Rejected("coverage", f"the proof of {what} needs that of T_lower")
    require(proof.knots[-1] > T_lower, "coverage", f"the last knot of {what} is not past T_lower")
    for k, (t0, t1) in enumerate(pairwise(proof.knots)):
        if t1 > T_lower:
            multipliers, where = proof.pieces[k].restart or {}, f"piece {k + 1} of {what}"
            for forms in corners(box, proof.L):
                premises = forms.at_a_restart(t0 + (t1 - t0) * s)
                _at_most_zero(floor - V[k], multipliers, premises, "restart", where)


def _check_last(
    box: Box, proof: Lyapunov, what: str, shortfall: Form, *, definite: bool = False
) -> None:
    """``shortfall`` ≤ 0, or < 0, on a leg that is still running at the last knot."""
    for forms in corners(box, proof.L):
        premises = forms.while_running(proof.knots[-1])
        _at_most_zero(shortfall, proof.last or {}, premises, "last", what, definite=definite)


def _check_long_legs(
    box: Box, proof: Lyapunov, what: str, V: Form, floor: Form, rate: fmpq, T_upper: fmpq | None
) -> None:
    """No leg outlasts the last knot; or else V keeps its value there, falls, and is ≥ ``floor``."""
    if proof.tail is None:
        reaches = T_upper is not None and proof.knots[-1] >= T_upper
        require(reaches, "coverage", f"{what} has no tail, and does not reach a proved T_upper")
        return
    t, where = proof.knots[-1] + s, f"the tail of {what}"
    constant = all(len(b) == 1 for b in (*proof.tail.flow.values(), *proof.tail.restart.values()))
    require(constant, "multipliers", f"those on {where} are not constant")
    for forms in corners(box, proof.L):
        rise = _drift(forms, V, t) + rate * t * V
        _at_most_zero(rise, proof.tail.flow, forms.during_a_leg(t), "tail", where, powers)
        _at_most_zero(floor - V, proof.tail.restart, forms.at_any_point(), "tail", where)


def _at_end(V: Form) -> Form:
    return V.subs({"s": 1})


def _drift(forms: Forms, V: Form, t: Form) -> Form:
    """tV' along the flow, were the coefficients of V constant."""
    return sum(V.derivative(name) * speed for name, speed in forms.rates(t).items())


def _at_most_zero(
    X: Form,
    multipliers: Multipliers,
    premises: Mapping[str, Form],
    condition: str,
    where: str,
    coefficients: Callable[[Form], list[Form]] = bernstein,
    *,
    definite: bool = False,
) -> None:
    """X ≤ 0 wherever no premise is negative, since X + Σ multiplier · premise ≤ 0 everywhere."""
    for name, b in multipliers.items():
        require(name in premises, "premises", f"{name!r:.40} is not given for {condition}, {where}")
        require(min(b) >= 0, "multipliers", f"that of {name} is negative in {condition}, {where}")
        X = X + polynomial(b) * premises[name]
    holds = all(never_positive(form, definite=definite) for form in coefficients(X))
    require(holds, condition, f"the inequality fails for {where}")
