import json
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from flint import arb, ctx
from hypothesis import given, settings, strategies as st

import restartlab as rl
from restartlab.display.digits import rounded
from theory.families import CONSTANTS

REFERENCE = json.loads((Path(__file__).parents[3] / "data" / "constants.json").read_text())
EXAMPLE = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
COMMAND = "bounds --alpha 3 --beta 1 --lam 1/6 --L 100 --mu 1"


def close(value, text, digits):
    with mpmath.workdps(digits + 30):
        return abs(value / mpmath.mpf(text) - 1) < mpmath.mpf(10) ** (1 - digits)


def printed(case, tau):
    """Q and the bound on T from the paper's own formulas, in plain mpmath."""
    alpha, beta, lam, L, mu = (mpmath.mpf(case[name]) for name in EXAMPLE)
    p = 2 * alpha * lam
    H = 1 - beta * L * tau / (alpha + 2) - L * tau**2 / (2 * (alpha + 3))
    M = (alpha + 1) ** 2 * H**2 / (2 * mu * tau ** (p + 2) * (2 * H - 1) ** 2)
    loss = (alpha * (1 - lam) / 2 + beta * mu * tau / 3) * 2 * mu * tau**2 * (2 - 1 / H) ** 2
    if p == 0:
        T = min(tau * mpmath.exp(M / alpha), tau + M / (beta * mu) if beta else mpmath.inf)
    elif mpmath.almosteq(p, 1):
        T = tau * mpmath.exp(M / (beta * mu))
    else:
        T = (tau ** (1 - p) + (1 - p) * M / (beta * mu)) ** (1 / (1 - p))
    return loss / (alpha + 1) ** 2, T


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: " ".join(case["parameters"].values()))
def test_reference_constants(case):
    fixed = rl.bounds(**case["parameters"], tau="tau3", t0="1/c")
    for block, digits in (("paper", 30), ("energy", 18)):
        for name, text in case.get(block, {}).items():
            value = getattr(getattr(fixed, block), name)
            assert value is None if text is None else close(value, text, digits), (block, name)
    if "energy" in case:
        best = rl.bounds(**case["parameters"]).energy
        assert best.D < fixed.energy.D
        assert best.T_upper < fixed.energy.T_upper
        assert best.kappa > fixed.energy.kappa


@pytest.mark.parametrize(
    "case",
    [case["parameters"] for case in REFERENCE if case["paper"]["T_upper"]]
    + [{"alpha": "0.4", "beta": "0.001", "lam": "1", "L": "2", "mu": "1"}]
    + [{"alpha": "3", "beta": "0.001", "lam": "0", "L": "1", "mu": "1"}],
)
def test_each_bound_takes_its_best_tau(case):
    paper = rl.bounds(**case).paper
    with mpmath.workdps(80):
        loss, T = printed(case, paper.tau_Q)[0], printed(case, paper.tau_T)[1]
        assert close(paper.one_minus_Q, loss, 30)
        assert close(paper.T_upper, T, 30)
        nearby = [1 + step for step in (-1e-12, 1e-12)]
        for tau in [paper.tau2 * k / 50 for k in range(1, 50)] + [paper.tau_T * k for k in nearby]:
            assert printed(case, tau)[1] > T
        for tau in [paper.tau3 * k / 50 for k in range(1, 50)] + [paper.tau_Q * k for k in nearby]:
            assert tau > paper.tau3 or printed(case, tau)[0] < loss


@pytest.mark.slow
def test_a_thousand_digits_match_closed_forms():
    result = rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1, tau="tau3", digits=1000)
    with mpmath.workdps(1050):
        tau3 = mpmath.sqrt(mpmath.mpf(6) / 5)
        T = tau3 * mpmath.exp(mpmath.mpf(45) / 16)
        loss = mpmath.quad(lambda s: 3 * s * (2 - 1 / (1 - s**2 / 12)) ** 2, [0, tau3]) / 8
        assert str(result.paper.tau3) == mpmath.nstr(tau3, 1000, strip_zeros=False)
        assert str(result.paper.T_upper) == mpmath.nstr(T, 1000, strip_zeros=False)
        assert close(result.energy.one_minus_Q, loss, 1000)


decades = st.builds("{}e{}".format, st.integers(1, 99), st.integers(-40, 40))


@pytest.mark.slow
@settings(max_examples=20)
@given(decades, decades, st.sampled_from(["0", "1e-30", "1/3", "1"]), decades, st.integers(0, 30))
def test_few_digits_are_the_rounding_of_many(alpha, beta, share, L, spread):
    case = {"alpha": alpha, "beta": beta, "L": L, "mu": f"L/10^{spread}"}
    case["lam"] = f"{share}*min(1, 1/(2*alpha))"
    few, many = rl.bounds(**case, digits=5), rl.bounds(**case, digits=40)
    for each in CONSTANTS.values():
        assert close(each(many), str(each(few)), 5), each.path
    assert 0 < many.paper.tau3 < many.paper.tau2 < many.paper.tau1
    assert many.energy.one_minus_Q > many.paper.one_minus_Q > 0


def test_Q_is_never_a_bare_one(cli):
    command = "bounds --alpha 3 --beta 1000 --lam 1/12 --L 1e12 --mu 1e-3 --tau tau3 --digits 6"
    paper = cli(command, "--format", "json").json["paper"]
    assert 1 - Fraction(paper["Q"]) == Fraction("5.83057e-35")
    assert Fraction(paper["C"]) - 1 == Fraction("5.83057e-35")
    assert "1 - 5.83057e-35" in cli(command).out
    assert "1 + 5.83058e-35" in cli(command).out


def test_tables_round_to_the_safe_side(cli):
    table = cli(COMMAND, "--tau", "tau3", "--digits", 4).out
    for safe in ("0.008301", "4.034e+9487153", "1.712e-9487159", "2.185e+7", "0.999993092"):
        assert safe in table
    assert (
        r"4.034 \times 10^{9487153}"
        in cli(COMMAND, "--tau=tau3", "--digits=4", "--format=latex").out
    )


def test_enclosures_contain_the_reference(cli):
    document = cli(COMMAND, "--tau=tau3", "--digits=12", "--certify", "--format=json").json
    for name, text in REFERENCE[0]["paper"].items():
        low, high = map(Decimal, document["enclosures"]["paper"][name])
        assert low < Decimal(text) < high
        assert mpmath.mpf(str(high)) / mpmath.mpf(str(low)) < 1 + 2e-11


@given(st.integers(-(10**12), 10**12).filter(bool), st.integers(-30, 30), st.integers(1, 14))
def test_rounding_agrees_with_decimal(mantissa, exponent, digits):
    exact = Fraction(mantissa) * Fraction(10) ** exponent / 3
    with ctx.workprec(300):
        ball = arb(exact.numerator) / exact.denominator
    low, near, high = (Fraction(str(rounded(ball, digits, r))) for r in ("down", "nearest", "up"))
    unit = Fraction(10) ** (rounded(ball, digits).exponent - digits + 1)
    assert low <= exact <= high <= low + 2 * unit
    assert abs(near - exact) <= unit / 2


@pytest.mark.parametrize(
    ("change", "absent", "reason"),
    [
        ({"lam": 1}, {"paper": "T_upper C kappa"}, "λ ≤ 1/(2α)"),
        ({"lam": "1/6 + 1e-200"}, {"paper": "T_upper C kappa"}, "λ ≤ 1/(2α)"),
        ({"tau": "0.02"}, dict.fromkeys(("paper", "energy"), "Q one_minus_Q C kappa"), "τ ≤ τ3"),
        (
            {"beta": 0, "lam": 1},
            {"paper": "T_upper Q one_minus_Q C kappa", "energy": "c D t0 tau_T T_upper C kappa"},
            "no decrease",
        ),
        (
            {"beta": 0, "lam": 0, "tau": "sqrt(6/(5*L))"},
            {"energy": "c D t0 tau_T T_upper C kappa"},
            "β > 0",
        ),
    ],
)
def test_constants_are_absent_outside_their_hypotheses(change, absent, reason):
    document = rl.bounds(**EXAMPLE | change).to_dict()
    for block in ("paper", "energy"):
        missing = {name for name, value in document[block].items() if value is None}
        assert missing == set(absent.get(block, "").split())
    assert any(reason in note for note in document["notes"])


def test_a_float_is_the_simplest_rational():
    assert rl.bounds(**EXAMPLE | {"lam": 1 / 6}).to_dict() == rl.bounds(**EXAMPLE).to_dict()


def test_functions_of_t():
    b = rl.bounds(**EXAMPLE, tau="tau3")
    assert close(b.H("1/100"), "959/1200", 30)
    assert (b.H("tau1"), b.G("tau3"), b.Psi("tau2"), b.Psi(0), b.G(0)) == (0, 0, 0, 1, 1.5)
    assert close(b.H("tau2"), "0.5", 30)
    assert close(b.M("tau3"), REFERENCE[0]["paper"]["M"], 30)
    assert str(b.Q("tau3")) == str(b.paper.Q)
    with pytest.raises(ValueError, match=r"t=1 is out of range.*tau2 = 0\.0247448"):
        b.M(1)


def test_constants_are_mpmath_numbers_and_leave_its_precision_alone():
    with mpmath.workdps(5):
        result = pickle.loads(pickle.dumps(rl.bounds(**EXAMPLE)))
        assert (mpmath.mp.dps, ctx.prec) == (5, 53)
    assert isinstance(result.paper.tau3, mpmath.mpf)
    assert close(result.paper.tau3, REFERENCE[0]["paper"]["tau3"], 30)
    assert f"{result.paper.tau3:.3g}" == "0.00830"


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        *(("alpha", value) for value in ("0", "-1", "nan", "inf", "", "1/0", "9**9**9**9")),
        *(("beta", value) for value in ("-1e-9", "(" * 300 + "1" + ")" * 300, "exit()", "beta")),
        *(("lam", value) for value in ("-0.1", "1.0001", "__import__('os').getcwd()", "0,5")),
        *(("mu", value) for value in ("0", "101", "1e-301", "sqrt(-1)")),
        *(("tau", value) for value in ("0", "tau2", "tau1", "1", "-tau3", "log(-tau3)")),
        *(("digits", value) for value in ("0", "2001", "many")),
        ("t0", "0"),
    ],
)
def test_bad_input_gets_one_line_that_names_it(cli, flag, value):
    status, out, err = cli(COMMAND, f"--{flag}={value}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    if value == "many":  # The command line's own parser words this one.
        assert "--digits" in err
        assert "'many'" in err
    else:
        named = f"{flag}={value}" if flag == "digits" else f"{flag}={value!r:.20}"
        assert named in err


@pytest.mark.slow
def test_help_and_bounds_load_only_what_they_need():
    script = """
import sys
from restartlab.cli import main
main(["--help"]); main(["check", "--help"])
assert not {"sympy", "numpy", "mpmath", "flint", "matplotlib", "hypothesis"} & set(sys.modules)
main(sys.argv[1:])
assert not {"numpy", "scipy", "matplotlib", "hypothesis"} & set(sys.modules)
"""
    subprocess.run(
        [sys.executable, "-c", script, *COMMAND.split()], check=True, capture_output=True
    )


@pytest.mark.parametrize("beta", ["1", "0.1", "0.01", "0"])
def test_tau3_can_be_handed_back_as_tau(beta):
    parameters = {"alpha": 3, "beta": beta, "lam": "1/6", "L": 100, "mu": 1}
    first = rl.bounds(**parameters, tau="tau3")
    assert str(rl.bounds(**parameters, tau=first.paper.tau3).paper.Q) == str(first.paper.Q)
    assert first.G(first.paper.tau3) == 0


def test_a_format_never_pads_a_constant_with_false_zeros():
    few = rl.bounds(alpha=3, beta=1, lam="1/6", L=100, mu=1, digits=5)
    assert f"{few.paper.tau3:.12f} {few.paper.tau3:.2e}" == "0.008301428833 8.30e-3"
    assert f"{few.H('tau2'):.3f}" == "0.500"
    with pytest.raises(ValueError, match="raise digits"):
        f"{few.paper.tau3:.200f}"
