"""SymPy's calculus on the roots that have no closed form, and the limits as L grows."""

import copy
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp

import restartlab as rl
from theory.catalogue import DERIVATIONS
from theory.families import CONSTANTS
from theory.symbols import D, L, M, alpha, beta, c, lam, mu, t, tau

R = sp.Rational
POINT = {"alpha": 3, "beta": R(1, 10), "lam": R(3, 4), "L": 50, "mu": 2}
IMPLICIT = {"tau3": "paper.tau3", "energy.c": "energy.c", "sharp.T_lower": "sharp.T_lower"}


def evaluated(name, **changes):
    return CONSTANTS[IMPLICIT[name]](rl.bounds(**POINT | changes, digits=40))


def at_point(derivation):
    return {symbol: POINT[name] for name, symbol in derivation.symbols.items()}


@pytest.mark.parametrize("name", IMPLICIT)
def test_subs_with_fractions_and_with_floats(name):
    derivation, expected = rl.derive(name), evaluated(name)
    point = at_point(derivation)
    assert str(derivation.expression.subs(point).evalf(40)) == str(expected)
    floats = {symbol: float(value) for symbol, value in point.items()}
    assert float(derivation.expression.subs(floats)) == pytest.approx(float(expected), rel=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "by"),
    [
        ("tau3", L),
        ("tau3", lam),
        ("energy.c", beta),
        ("sharp.T_lower", alpha),
        ("sharp.T_lower", mu),
    ],
)
def test_derivatives_are_the_difference_quotients_of_the_evaluator(name, by):
    f = rl.derive(name, **{key: x for key, x in POINT.items() if key != by.name}).expression
    x, step = POINT[by.name], R(1, 10**10)
    with mpmath.workdps(50):
        low, middle, high = (evaluated(name, **{by.name: x + k * step}) for k in (-1, 0, 1))
        quotients = (high - low) * 10**10 / 2, (high - 2 * middle + low) * 10**20
    for order, quotient in enumerate(quotients, 1):
        derivative = sp.diff(f, by, order).subs(by, x)
        assert float(derivative) == pytest.approx(float(quotient), rel=1e-12, abs=0)


@pytest.mark.parametrize("name", IMPLICIT)
def test_lambdify_takes_numbers_arrays_and_mpmath(name):
    f = rl.derive(name, **{key: x for key, x in POINT.items() if key != "beta"}).expression
    expected = [float(evaluated(name, beta=x)) for x in (0.1, 3)]
    assert sp.lambdify(beta, f)(np.array([0.1, 3])) == pytest.approx(expected, rel=1e-13, abs=0)
    assert sp.lambdify(beta, f, "math")(3) == pytest.approx(expected[1], rel=1e-13, abs=0)
    with mpmath.workdps(30):
        precise = sp.lambdify(beta, f, "mpmath")(mpmath.mpf(3))
        assert abs(precise / evaluated(name, beta=3) - 1) < 1e-27
    slope = (float(evaluated(name, beta=3 + 1e-7)) - expected[1]) / 1e-7
    assert sp.lambdify(beta, f.diff(beta))(3.0) == pytest.approx(slope, rel=1e-5, abs=0)


@pytest.mark.slow
def test_the_root_of_the_energy_bound_on_T():
    f = rl.derive("energy.T_upper", alpha=3, beta=1, lam="1/6").expression
    # t − ln t = ln(2DM) has the root e² at these values.
    values = {c: 1, D: sp.exp(sp.E**2 - 2), M: R(1, 2), tau: 1}
    assert float(f.subs(values)) == pytest.approx(np.e**2, rel=1e-14)
    assert float(f.diff(M).subs(values)) == pytest.approx(2 / (1 - np.e**-2), rel=1e-14)
    assert sp.lambdify(list(values), f)(*map(float, values.values())) == pytest.approx(np.e**2)
    assert sp.limit(f / sp.log(D), D, sp.oo) == 1 / c
    assert sp.limit(f, c, 0) == sp.oo
    assert "undecided" in str(sp.limit(f - sp.log(D) / c, D, sp.oo))  # It grows as ln ln D.
    assert float(sp.limit(f, M, R(1, 2)).subs(values)) == pytest.approx(np.e**2, rel=1e-14)
    inner = rl.derive("energy.c", **POINT).expression
    nested = f.subs(c, inner).subs(values)
    assert float(nested) == pytest.approx(float(f.subs(c, float(inner)).subs(values)), rel=1e-14)


def test_the_unknown_of_a_root_is_not_the_callers_t():
    f = rl.derive("tau3", alpha=3, beta=1, lam=1).expression
    assert f.subs(t, 5) == f
    assert f.diff(t) == 0
    assert float(f.subs(L, t).subs(t, 100)) == float(f.subs(L, 100))


@pytest.mark.slow
def test_limits():
    tau3 = rl.derive("tau3", alpha=3, lam=1).expression
    assert (sp.limit(tau3, L, sp.oo), sp.limit(tau3, L, 0)) == (0, sp.oo)
    assert sp.limit(tau3, beta, sp.oo) == 0
    assert sp.simplify(sp.limit(tau3, beta, 0) - sp.sqrt(3 / L)) == 0
    # As β²L grows, G tends to 4(1 − h)(1 − 2h) − 5h, with h = βLt/5.
    assert sp.simplify(sp.limit(L * tau3, L, sp.oo) - 5 * (17 - sp.sqrt(161)) / (16 * beta)) == 0
    assert float(sp.limit(tau3.subs(L, 50), beta, 1)) == float(tau3.subs({L: 50, beta: 1}))
    rate = rl.derive("energy.c").expression
    assert sp.limit(rate / beta, beta, 0) == 2 * mu / 3
    assert sp.limit(rate * beta, beta, sp.oo) == 1
    assert sp.limit(rate, mu, sp.oo) == 1 / beta
    least = rl.derive("sharp.T_lower", alpha=2, lam=1).expression
    assert sp.limit(L * least, L, sp.oo) == 3 / beta
    assert float(sp.limit(least.subs({L: 1, mu: R(1, 2)}), beta, 0)) == pytest.approx(np.pi)


def test_a_limit_that_the_leading_term_does_not_decide_is_refused():
    tau3 = rl.derive("tau3", alpha=3, beta=1, lam=1).expression
    with pytest.raises(NotImplementedError):
        sp.limit(L * (L * tau3 - sp.limit(L * tau3, L, sp.oo)), L, sp.oo)


@pytest.mark.slow
@pytest.mark.parametrize("damping", ["0", "1/2", "3/(4*sqrt(L))"])
@pytest.mark.parametrize(("a", "delay"), [(3, "1/6"), (3, 1), ("1/2", "3/4"), (200, 1)])
def test_leading_terms_against_the_evaluator(a, delay, damping):
    values = {"alpha": a, "beta": damping, "lam": delay, "mu": 2}
    b = rl.bounds(**values, L=10**30)
    for name, value in {
        "tau3": b.paper.tau3,
        "T_lower": b.sharp.T_lower,
        "one_minus_Q": b.paper.one_minus_Q,
        "energy.one_minus_Q": b.energy.one_minus_Q,
    }.items():
        if value is None:
            with pytest.raises(ValueError, match="no Q in the paper"):
                rl.derive(f"scaling.{name}", **values)
        else:
            factor, power = rl.derive(f"scaling.{name}", **values).expression.as_independent(L)
            assert power.as_base_exp()[0] == L
            term = float(factor) * float(power.subs(L, 10**30))
            assert term == pytest.approx(float(value), rel=1e-12, abs=0), name


@pytest.mark.slow
def test_c_may_stay_symbolic():
    term = rl.derive("scaling.tau3", alpha=3, beta="c/sqrt(L)", lam=1)
    assert set(term.symbols) == {"L", "c"}
    exact = rl.bounds(alpha=3, beta="1/5", lam=1, L=100, mu=1).paper.tau3
    assert float(term.expression.subs({c: 2, L: 100})) == pytest.approx(float(exact), rel=1e-14)


@pytest.mark.parametrize("values", [{"L": 100}, {"beta": "1/L"}, {"mu": "L/2"}])
def test_a_leading_term_needs_one_of_its_regimes(values):
    with pytest.raises(ValueError, match=f"{next(iter(values))}=.*leave L open"):
        rl.derive("scaling.tau3", **values)


@pytest.mark.slow
@pytest.mark.parametrize("name", DERIVATIONS)
def test_a_derivation_is_a_value(name):
    derivation = rl.derive(name, alpha=3)
    for twin in (copy.deepcopy(derivation), pickle.loads(pickle.dumps(derivation))):
        assert twin == derivation
        assert hash(twin) == hash(derivation)
    assert derivation != rl.derive(name, alpha=4)


@pytest.mark.parametrize("name", ["tau3", "energy.c"])
def test_lambdify_with_common_parts_leaves_the_unknown_of_a_root_alone(name):
    root = rl.derive(name, **{key: x for key, x in POINT.items() if key != "beta"}).expression
    expected = float(evaluated(name))
    for outside in (t, sp.Symbol("s", positive=True)):
        f = root / outside + root * outside**2 + sp.sin(outside**2) + beta**2
        for twin in (f, pickle.loads(pickle.dumps(f)), sp.expand(f)):
            found = sp.lambdify((beta, outside), twin, cse=True)(0.1, 2.0)
            assert found == pytest.approx(4.5 * expected + np.sin(4) + 0.01, rel=1e-13)
    slope = float(root.diff(beta).subs(beta, R(1, 10)))
    assert sp.lambdify(beta, root.diff(beta), cse=True)(0.1) == pytest.approx(slope)


@pytest.mark.parametrize("name", IMPLICIT)
def test_a_root_with_no_free_symbol_compares_as_a_number(name):
    root, value = rl.derive(name, **POINT).expression, R(str(evaluated(name)))
    assert value - R(1, 10**9) < root < value + R(1, 10**9)
    assert (sp.Min(root, 100), max(root, 100), bool(2 * root >= 100)) == (root, 100, False)


def test_sympy_typesets_lam_as_the_paper_does():
    text = sp.latex(rl.derive("G").expression)
    assert r"\lambda" in text
    assert "lam" not in text.replace(r"\lambda", "")
