import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st

from checks.audit import controls, hypotheses
from checks.audit.findings import prove
from checks.audit.prover import box, chart, claims as prover
from checks.audit.prover.claims import chain, decide
from checks.audit.prover.regions import EVERYWHERE, at_least, fixed, interval
from theory.symbols import alpha, beta, lam

R = sp.Rational
x, y = sp.symbols("x y", positive=True)
z = sp.Symbol("z", real=True)
OPEN, CLOSED = interval(x, 0, 1), interval(x, 0, 1, "[]")


def verdict(*links, on=EVERYWHERE):
    (claim,) = chain(*links, on=on)
    return decide(claim).verdict


@pytest.mark.parametrize(
    ("links", "region"),
    [
        ((x * (1 - x), ">", 0), OPEN),
        ((x * (1 - x), ">=", 0), CLOSED),
        ((x**2 - x + R(3, 10), ">", 0), EVERYWHERE),
        ((z**2 - 2 * z * x + x**2, ">=", 0), EVERYWHERE),
        ((sp.sqrt(x**2 + y), ">", x), EVERYWHERE),
        ((sp.sqrt(x) + sp.sqrt(y), ">", sp.sqrt(x + y)), EVERYWHERE),
        ((abs(x - 1), "=", 1 - x), CLOSED),
        ((x ** (y + 1), "=", x * sp.exp(y * sp.log(x))), EVERYWHERE),
        ((x * y, "<", 1), OPEN & interval(y, 0, 1 / x)),
        ((sp.exp(1), "<", R(2719, 1000)), EVERYWHERE),
    ],
)
def test_a_true_claim_is_proved(links, region):
    assert verdict(*links, on=region) == "proved"


@pytest.mark.parametrize(
    ("links", "region"),
    [
        ((x * (1 - x), ">", 0), interval(x, 0, 1, "(]")),
        ((x * (1 - x), ">", 0), interval(x, 0, 1, "[)")),
        ((x + y - 2, ">", 0), at_least(x, 1) & at_least(y, 1)),
        ((z**2, ">", 0), fixed(z, 0)),
        ((z, ">=", 0), EVERYWHERE),
        ((sp.log(x), ">=", 0), EVERYWHERE),
        ((abs(x - 1), "=", 1 - x), EVERYWHERE),
        ((sp.sqrt(x), ">=", x), OPEN | at_least(x, 1)),
        ((x**y, "=", x ** (2 * y)), EVERYWHERE),
        ((sp.exp(1), "<", R(2718, 1000)), EVERYWHERE),
    ],
)
def test_a_false_claim_is_refuted(links, region):
    assert verdict(*links, on=region) == "refuted"


@pytest.mark.parametrize(
    ("links", "region"),
    [
        (((x - R(1, 7)) ** 2, ">", 0), OPEN),  # false at one point
        (((x - R(1, 7)) ** 2, ">", R(1, 10**30)), OPEN),  # false on a sliver
        (((1 - x**2) / (1 - x), "=", 1 + x), CLOSED),  # undefined at an end
        ((1 / (7 * x - 1), "=", 1 / (7 * x - 1)), OPEN),  # undefined inside
        ((sp.sqrt(x - 1), ">=", 0), OPEN),  # not real
        ((sp.exp(x), ">", 1 + x), EVERYWHERE),  # true at every point tried
        ((sp.sin(x) ** 2, "<=", 1), EVERYWHERE),
    ],
)
def test_what_only_sampling_supports_is_undecided(links, region):
    assert verdict(*links, on=region) == "undecided"


@settings(max_examples=150)
@given(
    st.lists(st.integers(-2, 4), min_size=6, max_size=6),
    st.sampled_from([">", ">="]),
    st.sampled_from(["()", "[)", "(]", "[]"]),
)
@pytest.mark.slow
def test_a_proved_claim_holds_on_a_grid(weights, relation, ends):
    terms = (1, x, y, x * y, -(x**2), sp.sqrt(x + y))
    f = sum(weight * term for weight, term in zip(weights, terms, strict=True))
    proved = verdict(f, relation, 0, on=interval(x, 0, 1, ends) & at_least(y, x)) == "proved"
    xs = [R(1, 100), R(1, 2), R(99, 100)] + [0] * (ends[0] == "[") + [1] * (ends[1] == "]")
    grid = (f.subs({x: a, y: a + b}) for a in xs for b in (0, R(1, 3), 1, 100))
    assert not proved or all(sp.Rel(value, 0, relation) for value in grid)


def test_a_symbol_takes_one_interval():
    with pytest.raises(ValueError, match="two intervals"):
        OPEN & CLOSED


def test_a_symbol_with_one_value_erases_no_divisor():
    assert verdict(beta / lam, "=", 0, on=hypotheses.UNDAMPED) == "undecided"
    assert verdict(beta / alpha, "=", 0, on=hypotheses.UNDAMPED) == "proved"


def test_a_point_where_a_side_is_undefined_refutes_nothing():
    assert verdict(1 / (1 + 1 / z), ">", 0, on=fixed(z, 0)) == "undecided"


def test_too_many_variables_are_undecided():
    assert verdict(sum(sp.symbols("x:40", positive=True)), ">", 0) == "undecided"


@pytest.mark.parametrize(
    ("declare", "cause"),
    [
        (lambda: interval(x, 0, y) & interval(y, 0, x), "depend on each other"),
        (lambda: fixed(x, x + 1), "depend on each other"),
        (lambda: interval(x, 0, 1, "]["), "no ends"),
        (lambda: chain(x), "claims nothing"),
        (lambda: chain(x, "==", x), "claims nothing"),
        (lambda: prove("step", "So."), "cannot fail"),
        (lambda: prove("step", "So.", chain(x, ">", 0), []), "cannot fail"),
    ],
)
def test_a_declaration_without_meaning_is_refused(declare, cause):
    with pytest.raises(ValueError, match=cause):
        declare()


def test_no_control_is_proved():
    assert [finding.verdict for finding in controls.findings()] == ["held"] * 3


@pytest.mark.parametrize(
    ("owner", "name", "wrong", "noticed_by"),
    [
        (box.Variables, "_vanishes_on_a_face", lambda *_: False, "prover.false"),
        (
            box.Variables,
            "_signs_with_root",
            lambda box, f, k: box.signs(f.subs({k: 0})),
            "prover.false",
        ),
        (box.Variables, "line", lambda box: box.half_line("()"), "prover.false"),
        (box, "ANY", frozenset({1}), "prover.false"),
        (chart, "times", lambda top, bottom: top, "prover.false"),
        (chart.Chart, "_require_defined", lambda *_: None, "prover.undefined"),
        (prover, "has_a_point", lambda cell: True, "prover.empty"),
    ],
)
def test_the_audit_notices_a_corrupted_prover(owner, name, wrong, noticed_by, monkeypatch):
    monkeypatch.setattr(owner, name, wrong)
    assert {f.name: f.verdict for f in controls.findings()}[noticed_by] == "refuted"
