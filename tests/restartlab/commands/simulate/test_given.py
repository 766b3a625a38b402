"""What users give to ``simulate`` is used as they meant it: their callables, and their digits."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.optimize import rosen, rosen_der, rosen_hess_prod

import restartlab as rl

D, BUFFER = np.array([1.0, 10.0]), np.empty(2)


def into_buffer(x):
    return np.multiply(D, x, out=BUFFER)


def in_place(x):
    x *= D
    return x


def value(x):
    x **= 2
    return D @ x / 2


class Careless(rl.Objective):
    value, gradient = staticmethod(value), staticmethod(into_buffer)


class CarelessWithProducts(Careless):
    def hvp(self, x, v):
        x[:] = 0
        return in_place(v)


@pytest.mark.parametrize(
    "phi",
    [
        rl.Function(value, into_buffer),
        rl.Function(value, in_place),
        rl.Function(value, into_buffer, lambda x, v: into_buffer(v)),
        rl.Function(value, in_place, lambda x, v: in_place(v), minimiser=[0, 0]),
        Careless(),
        CarelessWithProducts(),
    ],
)
def test_callables_may_change_and_reuse_arrays(phi):
    x0 = np.ones(2)
    run = rl.simulate(phi, x0, alpha=3, beta=1, restarts=1)
    assert run.durations[0] == pytest.approx(0.665370616, rel=1e-9)
    assert (run.gap(0), x0.tolist()) == (pytest.approx(5.5), [1, 1])


def test_a_criterion_may_change_its_arguments():
    def rule(t, x, v):
        v *= -x
        x[:] = np.nan
        return v.sum()

    run = rl.simulate([1], alpha=3, beta=0, rule=rule, restarts=1)
    assert run.durations[0] == pytest.approx(float(mpmath.besseljzero(1, 1)), rel=1e-10)


@pytest.mark.slow
def test_differences_cost_a_few_times_the_work():
    def follow(*hvp):
        calls = []
        phi = rl.Function(rosen, lambda x: calls.append(x) or rosen_der(x), *hvp)
        run = rl.simulate(phi, [0.999, 0.998], alpha=3, beta=0.1, lam=0.1, restarts=2)
        return run.durations, len(calls)

    (found, work), (expected, least) = follow(), follow(rosen_hess_prod)
    assert len(expected) == 2
    assert_allclose(found, expected, rtol=1e-8)
    assert work < 7 * least


@pytest.mark.parametrize(("centre", "width"), [(0, 1), (300, 1), (0, 1e-4), (0, 1e3)])
def test_differences_suit_the_scale_of_the_function(centre, width):
    phi = rl.Function(sum, lambda x: np.sinh((x - centre) / width))
    x, v = centre + width * np.array([0.5, -1]), np.array([3e-90, 1e-90])
    assert_allclose(phi.hvp(x, v), np.cosh((x - centre) / width) * v / width, rtol=1e-9)


TEXT = "1.2345678901200000000012345"
FIRST_LEG = {"alpha": 3, "beta": 0, "rule": "function", "restarts": 1, "digits": 30}


@pytest.mark.parametrize(
    "make",
    [
        lambda: [TEXT],
        lambda: [[Decimal(TEXT)]],
        lambda: sp.Matrix([[sp.Float(TEXT, 50)]]),
        lambda: [mpmath.mpf(TEXT)],
        lambda: rl.Quadratic([Fraction(TEXT)]),
        lambda: rl.Quadratic(np.array([[sp.Rational(TEXT)]]), b=[sp.pi]),
    ],
)
def test_exact_entries_keep_all_their_digits(make):
    with mpmath.workdps(50):
        T = rl.simulate(make(), **FIRST_LEG).durations[0]
        assert abs(T * mpmath.sqrt(TEXT) / mpmath.besseljzero(1, 1) - 1) < 1e-30


def test_a_files_decimals_keep_all_their_digits(cli, tmp_path):
    (tmp_path / "A.mtx").write_text(
        "%%MatrixMarket matrix array real general\n1 1\n1.23456789012\n"
    )
    words = "simulate --alpha 3 --beta 0 --digits 30 --restarts 1 --format json --matrix"
    assert cli(words, tmp_path / "A.mtx").json["durations"] == ["2.06991930652310461081637831017"]


def test_a_float_in_a_sympy_formula_keeps_its_last_digits():
    run = rl.simulate(sp.Symbol("x") ** 2 * 1.0000000000000044, alpha=3, beta=1, minimum=0)
    assert run.log_gap(0) == pytest.approx(4.4e-15, rel=0.02, abs=0)


def test_no_result_depends_on_the_callers_precision_or_threads():
    def outcome(digits):
        run = rl.simulate([1, "pi"], alpha=3, beta=1, restarts=1, digits=digits)
        return run.to_dict(), run.log_ratios.tolist(), repr(run), run.to_frame().to_dict()

    counts = [None, 5, 25] * 2
    expected = list(map(outcome, counts[:3])) * 2
    with mpmath.workdps(3), flint.ctx.workprec(10), ThreadPoolExecutor(3) as pool:
        assert list(pool.map(outcome, counts)) == expected
        assert (mpmath.mp.dps, flint.ctx.prec) == (3, 10)


def test_a_callable_works_at_the_callers_precision():
    seen = set()
    phi = rl.Function(lambda x: seen.add(mpmath.mp.dps) or x @ x, lambda x: 2 * x)
    with mpmath.workdps(40):
        rl.simulate(phi, [1], alpha=3, beta=0, restarts=1).to_dict()
    assert seen == {40}
