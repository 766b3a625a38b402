import pytest
import sympy as sp

import restartlab as rl
from theory import energy, lower, printed, upper
from theory.catalogue import DERIVATIONS
from theory.symbols import L, M, alpha, beta, lam, mu, p, t, tau

R = sp.Rational


@pytest.mark.parametrize(
    ("derived", "form"),
    [
        (lambda: lower.H().expression, printed.H),
        (lambda: lower.G().expression, printed.G),
        (lambda: lower.tau3_case_one()[0].right, printed.G_case_one),
        (lambda: lower.tau3_undamped()[0].right, printed.G_undamped),
        (lambda: upper.Psi().expression, printed.Psi),
        (lambda: upper.M().expression, printed.M_of_tau),
        (lambda: upper.Q().expression, printed.Q),
        (upper.T_from_alpha, printed.T_p_zero[0]),
        (lambda: upper.T_from_beta(sp.S.Zero), printed.T_p_zero[1]),
        (lambda: upper.T_from_beta(sp.S.One), printed.T_p_one),
    ],
)
def test_derived_formula_is_the_printed_one(derived, form):
    assert sp.expand(sp.numer(sp.together(derived() - form))) == 0


def test_the_bound_for_p_between_differs_from_print_by_the_power_of_tau():
    derived = upper.T_from_beta(p)
    assert derived.exp == printed.T_p_between.exp
    assert sp.simplify(derived.base - printed.T_p_between.base) == tau ** (1 - p)


@pytest.mark.parametrize(
    ("derived", "form"),
    [
        (lambda: lower.tau1().expression, printed.tau1),
        (lambda: lower.tau2().expression, printed.tau2),
        (lambda: lower.tau3_case_one()[1].right, printed.tau3_case_one),
        (lambda: lower.tau3_undamped()[1].right ** 2, printed.tau3_undamped**2),
    ],
)
def test_derived_root_is_the_printed_one(derived, form):
    # Each side has one square root. They are positive multiples of each other.
    ours, theirs = (
        next(f.base for f in side.atoms(sp.Pow) if f.exp == sp.S.Half) for side in (derived(), form)
    )
    multiple = sp.sqrt(sp.factor(ours / theirs))
    assert multiple.is_positive
    root = sp.Symbol("root")
    difference = derived().subs(sp.sqrt(ours), multiple * root) - form.subs(sp.sqrt(theirs), root)
    assert sp.simplify(sp.expand(sp.numer(sp.together(difference))).subs(root**2, theirs)) == 0


@pytest.mark.parametrize(
    ("a", "l", "tau3", "figure"),
    [
        (3, 0, sp.sqrt(6 / (5 * L)), None),
        (3, "1/6", 3 / sp.sqrt(5 * L), None),
        (3, 1, sp.sqrt(3 / L), None),
        ("1/2", 1, sp.sqrt(7 * (8 - sp.sqrt(46)) / (6 * L)), 1.19),
        (1, "1/2", 2 * sp.sqrt((4 - sp.sqrt(13)) / L), 1.26),
    ],
)
def test_figures_of_section_4_1(a, l, tau3, figure):
    derived = rl.derive("tau3", alpha=a, beta=0, lam=l).expression
    assert sp.simplify(derived**2 - tau3**2) == 0
    assert figure is None or round(float(derived.subs(L, 1)), 2) == figure


@pytest.mark.parametrize(
    ("l", "factor", "figure"),
    [
        (0, sp.sqrt(R(15, 8)), 1.37),
        ("1/6", 3 * sp.sqrt(5) / 4, 1.68),
        (1, 5 * sp.sqrt(3) / 4, 2.17),
    ],
)
def test_gains_over_su_boyd_and_candes(l, factor, figure):
    gain = rl.derive("tau3", alpha=3, beta=0, lam=l).expression / (4 / (5 * sp.sqrt(L)))
    assert sp.simplify(gain - factor) == 0
    assert round(float(sp.simplify(gain)), 2) == figure


def test_the_quartic_root_evaluates_to_the_isolated_root():
    values = {"alpha": 3, "beta": "1/10", "lam": 1, "L": 100}
    first = next(r for r in sp.real_roots(rl.derive("G", **values).expression) if r > 0)
    assert abs(rl.derive("tau3", **values).expression.evalf(50) - first.evalf(50)) < 1e-50


def test_parameters_may_stay_symbolic():
    derivation = rl.derive("T_upper", beta=1, lam="1/(2*alpha)")
    assert set(derivation.symbols) == {"alpha", "L", "mu", "tau"}
    expected = printed.T_p_one.subs(M, printed.M_of_tau).subs({beta: 1, lam: 1 / (2 * alpha)})
    point = {alpha: 2, L: 1, mu: 1, tau: R(1, 2)}
    assert sp.simplify((derivation.expression - expected).subs(point)) == 0
    assert isinstance(rl.derive("tau3").expression, sp.Piecewise)
    assert rl.derive("H", alpha=3, beta=0).expression == 1 - L * t**2 / 12


@pytest.mark.parametrize("name", ["T_upper", "energy.c"])
def test_a_formula_is_refused_outside_its_hypotheses(name):
    with pytest.raises(ValueError, match=r"β = 0.*outside the hypotheses"):
        rl.derive(name, beta=0, lam="1/2")


def test_a_refusal_can_be_read():
    with pytest.raises(ValueError, match=r"lam = 0; or beta > 0 and 2\*alpha\*lam < 1; or"):
        rl.derive("T_upper", alpha=3, lam=1)
    with pytest.raises(ValueError, match="once for each"):
        rl.derive(["H", "G"])


def test_the_energy_cubic():
    root = energy.c().expression
    (c,), cubic = root.args[0].args
    stated = c**3 - (beta * mu - 3 * c / 2) * (2 * (1 - c * beta) * mu - alpha * c**2 / 2)
    assert sp.expand(cubic - stated) == 0


@pytest.mark.slow
def test_the_command_shows_every_derivation(cli):
    document = cli("derive --format json").json
    assert [d["name"] for d in document["derivations"]] == list(DERIVATIONS)
    assert "H(t) = " in cli("derive H tau3").out
    assert r"\tau_{3} = " in cli("derive tau3 --format latex").out
    assert "not peer reviewed" in cli("derive energy.c").out
    assert cli("derive tau4").status == 2
