"""Every condition that a certificate for an algorithm must meet.

``docs/rates.md`` says why they suffice.
"""

from collections.abc import Mapping

from flint import fmpq

from theory.certificate.checker import require
from theory.certificate.signs import exp_at_most
from theory.methods import enclosures
from theory.methods.contents import (
    FISTA,
    RESTARTS,
    STATEMENTS,
    Coefficients,
    Count,
    Length,
    MethodContents,
    Multipliers,
    Quotient,
    Rate,
)
from theory.methods.forms import ZERO, Form, anywhere_in, never_positive, values, vectors
from theory.methods.steps import TEST_TERMS, Move, State, Step


def check(contents: MethodContents) -> None:
    """Return only if every statement in ``contents.certified`` is proved."""
    _check_hypotheses(contents)
    claimed, rate = contents.certified, contents.rate
    require(claimed, "statement", "nothing is stated")
    for name, value in claimed.items():
        require(name in STATEMENTS, "statement", f"{name!r:.40} is no known statement")
        require(value > 0, "range", f"{name} is not above 0")
        require(name != "steps" or value.q == 1, "range", "steps is not a whole number")

    limits = [] if contents.method.period is None else [contents.method.period]
    if contents.length is not None:
        limits.append(check_length(contents, contents.length))
    most_steps = min(limits, default=None)
    if rate is not None:
        check_rate(contents, rate, most_steps)

    def is_proved(name: str, value: fmpq) -> bool:
        match name:
            case "steps":
                return most_steps is not None and value >= most_steps
            case "kappa":  # ρ ≤ e^(−κ)
                return rate is not None and exp_at_most(value, 1 / rate.rho)
        return rate is not None and "kappa" in claimed and value >= rate.C

    for name, value in claimed.items():
        require(is_proved(name, value), "conclusion", f"{name} is more than its proof shows")


def _check_hypotheses(contents: MethodContents) -> None:
    method, L, mu, q = contents.method, contents.L, contents.mu, contents.q
    require(0 < mu <= L, "hypotheses", "0 < μ ≤ L fails")
    require(0 < q < 1 and q * L <= mu, "curvature", "q must be above 0, below 1 and at most μ/L")

    require(method.restart in RESTARTS, "method", f"a restart must be one of {RESTARTS}")
    require(method.period is None or method.period >= 2, "method", "the period is below 2")
    require(method.test.keys() <= {*TEST_TERMS}, "method", f"a test may hold only {TEST_TERMS}")
    known = isinstance(method.momentum, Quotient) or method.momentum == FISTA
    require(known, "method", "the momentum is unknown")
    require(all(low <= high for low, high in method.intervals), "method", "an interval is empty")
    require(method.h_squared[0] > 0 and method.beta_h[0] >= 0, "method", "h² > 0 or βh ≥ 0 fails")
    leading = all(f.denominator[-1][0] > 0 for f in method.quotients)
    require(leading, "method", "the last coefficient of a denominator is not above 0")


def _step(contents: MethodContents, j: int | None, *, tail: bool = False) -> Step:
    """The step at the count j, built from the description. ``None`` is the step from rest."""
    method, theta, factors = contents.method, ZERO, {}
    if j is not None:
        theta = anywhere_in(enclosures.momentum(method.momentum, j, tail=tail), "theta")
        intervals = (
            enclosures.factors(method.test, j, tail=tail) if tail or j >= method.k_min else {}
        )
        factors = {term: anywhere_in(interval, term) for term, interval in intervals.items()}
    h_squared = anywhere_in(method.h_squared, "h_squared")
    beta_h = anywhere_in(method.beta_h, "beta_h")
    return Step(
        method,
        j or 1,
        tail,
        vectors,
        values,
        contents.q,
        contents.L,
        h_squared,
        beta_h,
        theta,
        factors,
    )


def check_length(contents: MethodContents, proof: Length) -> int:
    """No leg has more steps than the value returned, unless it has come to rest at the minimiser.

    U starts at 0 and does not rise while the leg goes on. Yet the last U is positive, unless both
    x and p are the minimiser.
    """
    require(proof.begins >= 1 and proof.links, "coverage", "the proof of the length has no step")
    from_rest = proof.begins == 1
    if from_rest:
        require(contents.method.first_count == 2, "coverage", "as printed, no leg starts at rest")
    U: Coefficients = {}
    for j, link in enumerate(proof.links, proof.begins):
        move = _step(contents, None).from_rest() if j == 1 else _step(contents, j).go_on()
        rise = _at(link.U, move.after) - _at(U, move.before)
        _at_most_zero(rise, link.go_on, move.premises, "length", f"j = {j}")
        U = link.U

    step = _step(contents, None)
    state = step.in_motion
    shortfall = state.terms["e.e"] + state.terms["d.d"] - _at(U, state)
    _at_most_zero(shortfall, proof.last, step.interpolation(state.points), "last", "the length")
    return proof.begins + len(proof.links) - 1


def check_rate(contents: MethodContents, proof: Rate, most_steps: int | None) -> None:
    """F(x_k) ≤ Cρ^k F(x_0): V starts at most CF, falls by ρ in every step, and is at least F."""
    require(0 < proof.rho < 1, "range", "ρ is not between 0 and 1")
    counts = dict(enumerate(proof.counts, contents.method.first_count))
    require(2 in counts, "coverage", "there is no V for j = 2")
    last = max(counts)
    ends = most_steps is not None and last >= most_steps
    require(proof.tail or ends, "coverage", "there is no tail, and a leg may outlast the counts")

    def check_floor(count: Count, step: Step, state: State, where: str) -> None:
        shortfall = state.terms["F"] - _at(count.V, state)
        _at_most_zero(shortfall, count.floor, step.interpolation(state.points), "floor", where)

    def check_fall(now: Count, then: Count, move: Move, condition: str, where: str) -> None:
        multipliers = now.restart if condition == "restart" else now.go_on
        excess = _at(then.V, move.after) - proof.rho * _at(now.V, move.before)
        _at_most_zero(excess, multipliers or {}, move.premises, condition, where)

    step = _step(contents, None)
    state, where = step.at_rest, "the state at rest"
    excess = _at(proof.rest.V, state) - proof.C * state.terms["F"]
    _at_most_zero(excess, proof.start, step.interpolation(state.points), "start", where)
    check_floor(proof.rest, step, state, where)
    check_fall(proof.rest, counts[2], step.from_rest(), "first", where)

    after_a_restart = counts[1] if contents.method.restart == "as_printed" else proof.rest
    for j, count in counts.items():
        tail = proof.tail and j == last
        step, where = _step(contents, j, tail=tail), f"j ≥ {j}" if tail else f"j = {j}"
        check_floor(count, step, step.in_motion, where)
        if j < last or tail:
            check_fall(count, counts[min(j + 1, last)], step.go_on(), "go_on", where)
        if (restart := step.restart()) is not None:
            check_fall(count, after_a_restart, restart, "restart", where)


def _at(V: Coefficients, state: State) -> Form:
    require(V.keys() <= state.terms.keys(), "terms", f"a function may hold only {[*state.terms]}")
    return sum((factor * state.terms[name] for name, factor in V.items()), ZERO)


def _at_most_zero(
    X: Form, multipliers: Multipliers, premises: Mapping[str, Form], condition: str, where: str
) -> None:
    """X ≤ 0 wherever no premise is negative, since X + Σ multiplier · premise ≤ 0 everywhere."""
    for name, multiplier in multipliers.items():
        require(name in premises, "premises", f"{name!r:.40} is not given for {condition}, {where}")
        require(
            multiplier >= 0, "multipliers", f"that of {name} is negative in {condition}, {where}"
        )
        X = X + multiplier * premises[name]
    require(never_positive(X), condition, f"the inequality fails for {where}")
