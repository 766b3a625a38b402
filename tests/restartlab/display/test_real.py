"""A constant, and what is computed from it, is a number like any other."""

import threading
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
import sympy as sp

import restartlab as rl


@pytest.fixture(scope="module")
def bounds():
    """Here τ3 = √(6/5), and H(t) = 1 − t²/12."""
    return rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1)


def test_a_computed_value_takes_a_format(bounds):
    assert f"{1 - bounds.paper.Q:.3e}" == f"{bounds.paper.one_minus_Q:.3e}"
    square = bounds.paper.tau3**2
    assert f"{square:.3f} {square:>6.1%} {square:g} {-square}" == "1.200 120.0% 1.2 -1.2"
    assert f"{square * mpmath.mpf('1e5000'):.2e}" == "1.20e+5000"


@pytest.mark.parametrize("kind", [Fraction, Decimal, sp.Rational])
def test_a_comparison_with_an_exact_number_is_exact(bounds, kind):
    tau3 = bounds.paper.tau3
    below, above = kind("1.0954451150103322269139395"), kind("1.0954451150103322269139396")
    assert (tau3 > below, tau3 >= above, tau3 <= above, tau3 == above) == (True, False, True, False)
    assert bounds.H("6/5") == kind("0.88")
    assert not bounds.H("6/5") < kind("0.88")
    if kind is not sp.Rational:  # On the left, SymPy decides.
        assert below < tau3 < above
        assert float(tau3 - below) == pytest.approx(6.560160e-26, rel=1e-4, abs=0)
        assert float(kind("1.2") / tau3) == pytest.approx(1.2**0.5)


def test_floor_division_and_hashing(bounds):
    tau3 = bounds.paper.tau3
    assert (tau3 // 0.25, 10 // tau3, len({tau3, tau3})) == (4, 9, 1)


def test_log_ratios_neither_use_nor_set_the_precision_of_another_thread():
    run = rl.simulate([1, 10], alpha=3, beta=1, restarts=2, digits=20)
    expected, seen, done = run.log_ratios.tolist(), set(), threading.Event()

    def rough_work():
        while not done.is_set():
            with mpmath.workdps(5):
                mpmath.exp(1)
                seen.add(mpmath.mp.dps)

    (other := threading.Thread(target=rough_work)).start()
    found = [run.log_ratios.tolist() for _ in range(3000)]
    done.set()
    other.join()
    assert (found, seen) == ([expected] * 3000, {5})
