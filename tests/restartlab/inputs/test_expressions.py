import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from restartlab.display.cases import exact_text
from restartlab.inputs.expressions import read_statement
from restartlab.inputs.numbers import read_number, simplest_rational
from restartlab.inputs.parameters import read_parameters

R = sp.Rational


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
