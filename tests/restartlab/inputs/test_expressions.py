import math
import random
import re
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb
from hypothesis import given, strategies as st

import restartlab as rl
from restartlab.display.decimals import exact_text
from restartlab.inputs.expressions import read_expression, read_statement
from restartlab.inputs.numbers import read_number, simplest_rational
from restartlab.inputs.parameters import read_parameters
from theory.arithmetic import BALLS, Floats, compute
from theory.symbols import PARAMETERS

R = sp.Rational
alpha, beta, lam, L, mu = PARAMETERS.values()
x, tau3 = sp.symbols("x tau3", real=True)
NAMES = PARAMETERS | {"x": x, "tau3": tau3}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("0.165", R(33, 200)),
        (" 1e-3 ", R(1, 1000)),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", R(1, 2)),
        ("1 − 2×3²", -17),
        ("sqrt(8)/2", sp.sqrt(2)),
        ("max(1, 3/2)", R(3, 2)),
        ("+".join(["1"] * 500), 500),
        (1 / 6, R(1, 6)),
        (1e-20, R(1, 10**20)),
        (np.float32(0.5), R(1, 2)),
        (np.int64(3), 3),
        (Fraction(2, 7), R(2, 7)),
        (mpmath.mpf("0.25"), R(1, 4)),
        (sp.sqrt(3) * sp.E, sp.sqrt(3) * sp.E),
        (sp.Float(1 / 6), R(1, 6)),
        (sp.sqrt(2) * (1 / 6), sp.sqrt(2) / 6),
        (sp.Float(1 + 2.0**-52, 40), 1 + R(1, 2**52)),
        (sp.Float(-(2**200) - 1, 80) * sp.pi, -(2**200 + 1) * sp.pi),
        (sp.Float(0), 0),
        (mpmath.mpf(1 / 6), R(1, 6)),
        (mpmath.mpf(2) ** -70, R(1, 2**70)),
        (mpmath.mpf(2) ** 80, 2**80),
        (mpmath.fadd(-1, 2**-200, exact=True), R(1, 2**200) - 1),
        (mpmath.pi, sp.pi),
        (Decimal("1.000000000000000000000000000000000001"), 1 + R(1, 10**36)),
        (1 + np.finfo(np.longdouble).eps, 1 + R(1, 2 ** int(np.finfo(np.longdouble).nmant))),
    ],
)
def test_numbers_are_exact(given, expected):
    assert read_number("x", given) == expected


@pytest.mark.parametrize(
    "given",
    [
        *("", "1/0", "0^-1", "log(0)", "(-8)^(1/3)", "tan(pi/2)", "nan", "-inf", "1e400", "1e-400"),
        *("9**9**9**9", "1e99999999999", "exp(exp(exp(100)))", "exp(10^9*log(9))", "(9^999)^999"),
        *("1e999*" * 999 + "1", "-" * 5000 + "1", "(" * 500 + "1" + ")" * 500, "1" * 20000),
        *(
            "().__class__",
            "[1][0]",
            "lambda: 1",
            "1 if 1 else 2",
            "'1'",
            "0x10",
            "1j",
            "True",
            "1 # 2",
        ),
        *("2x", "1,5", "5 % 2", "1 < 2", "sqrt(1, 2)", "x", "\x00", "１"),
        *(float("nan"), float("inf"), None, True, 1j, [1]),
        *(mpmath.mpf("nan"), mpmath.mpf("1e400"), mpmath.mpf("1e-999999999999"), sp.oo, sp.I),
    ],
    ids=lambda given: repr(given)[:30],
)
def test_anything_else_is_refused_in_one_short_line(given):
    with pytest.raises(ValueError, match=r"^beta=.{1,80} .*: .+$") as refusal:
        read_number("beta", given)
    assert len(str(refusal.value)) < 250


@given(st.fractions(max_denominator=10**6, min_value=-1000, max_value=1000))
def test_a_float_gives_back_a_simple_fraction(fraction):
    assert simplest_rational(float(fraction)) == fraction


@given(st.integers(-(10**20), 10**20), st.sampled_from([1, 3, 8, 10**9, 5**40]))
def test_exact_text_reads_back(top, bottom):
    assert read_number("x", exact_text(R(top, bottom))) == R(top, bottom)


def test_parameters_may_refer_to_each_other_in_any_order():
    values = read_parameters(
        {"lam": "1/(2*α)", "beta": "1/sqrt(L)", "alpha": 3, "L": "4*mu", "mu": 1}
    )
    assert (values["lam"], values["beta"]) == (R(1, 6), R(1, 2))
    with pytest.raises(ValueError, match="depends on itself"):
        read_parameters({"L": "2*mu", "mu": "L/2"})


def leg(index):
    if index == 0:
        raise ValueError("has T[0]: count legs from 1")
    return sp.Function("T")(index)


def read_claim(text):
    calls = {"dot": lambda a, b: a * b}
    names = {name: sp.Symbol(name, real=True) for name in "kv"}
    return read_statement(text, names, "claim", calls=calls, subscripts={"T": leg})


def test_a_caller_may_allow_subscripts_and_calls_of_its_own():
    k, v = sp.symbols("k v", real=True)
    assert read_claim("T[k+1] >= dot(v, 2*v)").args == (sp.Function("T")(k + 1), 2 * v**2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T[0] > 1", "count legs from 1"),
        ("v[1] > 1", "only T take"),
        ("dot(v) > 1", "write dot(a, b)"),
        ("dot > 1", "write dot(…)"),
        ("T[1:2] > 1", "not plain mathematics"),
    ],
)
def test_their_misuse_is_named(text, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read_claim(text)


def test_a_long_float_reaches_the_evaluator_whole():
    found = rl.bounds(alpha=3, beta=0, lam="1/6", L=sp.pi.evalf(60), mu=1, digits=40)
    assert str(found.paper.tau3) == "0.7569397566060480144741448567097051839782"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("10²³", 10**23),
        ("1.5·10⁻³", R(3, 2000)),
        ("2·10³ + 10^{-2}", 2000 + R(1, 100)),
        ("-2²", -4),
        ("2^3²", 512),
        ("1/√L", 1 / sp.sqrt(L)),
        ("√L/2", sp.sqrt(L) / 2),
        ("β√(μL)", beta * sp.sqrt(mu * L)),
        ("(1 + αλ)/(βL)", (1 + alpha * lam) / (beta * L)),
        ("2α²L/3", 2 * alpha**2 * L / 3),
        ("1/(2 alpha)", 1 / (2 * alpha)),
        ("𝛼(𝛼 + 1)(µ + lambda)", alpha * (alpha + 1) * (mu + lam)),
        ("2τ₃", 2 * tau3),
        ("⅓x", x / 3),
        ("2e^-x + 2e-3", 2 * sp.exp(-x) + R(1, 500)),
        ("e^(2x)x", x * sp.exp(2 * x)),
        ("2exp(x)", 2 * sp.exp(x)),
        ("2|x - |x||", 2 * abs(x - abs(x))),
    ],
)
def test_typed_mathematics(text, expected):
    assert read_expression(text, NAMES, "f") == expected


@pytest.mark.parametrize(
    "text",
    [
        *("1/2α", "1/2 alpha", "1/αL", "1/2(α + 1)", "1/2√L", "e^2x", "x^2 L", "√2L", "√x²"),
        *("1·5", "0.1(6)", "2e", "1 e-3", "2e - 3", "x > 1 implies x > 2 implies x > 3"),
    ],
)
def test_what_reads_two_ways_is_refused_as_that(text):
    with pytest.raises(ValueError, match="reads two ways"):
        read_expression(text, NAMES, "f")


@pytest.mark.parametrize(
    "text", ["1 000", "1½", "1–10", "10²^3", "10².5", "eˣ", "tau3(2)", "sin x", "sin²(x)", "5!"]
)
def test_nothing_is_guessed(text):
    with pytest.raises(ValueError, match=re.escape(text)):
        read_expression(text, NAMES, "f")


@pytest.mark.parametrize("arrow", ["implies", "=>", "⇒"])
def test_an_implication_binds_loosest(arrow):
    claim = read_statement(f"x > 0 and x < 5 {arrow} x < 1 or x > 3", NAMES, "claim")
    assert [bool(claim.subs(x, at)) for at in (-1, 0.5, 2, 4, 6)] == [True, True, False, True, True]


def formula(draw, depth):
    if not depth:
        return draw.choice(["x", "x", "alpha", "2", "(pi/2 - x)", "(alpha*pi/2 + x)"])
    a, b = formula(draw, depth - 1), formula(draw, draw.randrange(depth))
    calls = [
        f"{name}({a})" for name in ("tan", "abs", "exp", "sqrt", "log", "atan", "sin", "asinh")
    ]
    return draw.choice([*calls, f"({a} - {b})", f"({a}*{b})", f"(({a})**2)", f"max({a}, {b})"])


def test_sympy_rewrites_nothing_into_what_cannot_be_evaluated():
    draw, compared = random.Random(0), 0
    texts = ["tan(pi/2 - x)", "abs(exp(sqrt(x)))", *(formula(draw, 3) for _ in range(200))]
    for text in texts:
        try:
            expected = eval(text, vars(math) | {"x": 0.375, "alpha": 3})
        except (ValueError, OverflowError):
            continue
        read = read_expression(text, NAMES, "f").xreplace({alpha: sp.Integer(3)})
        assert compute(read, {x: 0.375}, Floats(80)) == pytest.approx(expected, rel=1e-9), text
        compared += 1
    assert compared > 100


@pytest.mark.parametrize(
    "text",
    [
        *("sqrt(x - 1)^2", "-2*sqrt(x - 1)^2 + 1", "exp(log(x - 1))", "√(x - 1)√(x - 1)"),
        *("log(x) - log(x)", "0*log(x)", "x/x", "1/(1/x)", "3 - (1 + x/x)*2"),
    ],
)
def test_a_value_keeps_its_domain(text):
    read = read_expression(text, NAMES, "f")
    assert compute(read, {x: arb(5)}, BALLS).is_finite()
    assert not compute(read, {x: arb(0)}, BALLS).is_finite()
