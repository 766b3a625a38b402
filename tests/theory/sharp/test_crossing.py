"""T_lower against integration, Kummer's functions and limits that are known in closed form."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, ctx
from scipy.integrate import solve_ivp

import restartlab as rl
from theory.sharp import crossing
from theory.sharp.crossing import least_time
from theory.symbols import PARAMETERS

NAMES = ("alpha", "beta", "lam", "L", "mu")


def exact(setting):
    return tuple(sp.sympify(value, rational=True) for value in setting.split())


def sharp(setting, **more):
    return rl.bounds(**dict(zip(NAMES, setting.split(), strict=True)), **more).sharp


def integrated(alpha, beta, lam, L, mu):
    """The meeting time, and whether h = μ was the worst until then. The state is tR, in ln t."""

    def worst(R):
        return min(max((L + mu) / 2 - 2 * (beta * R - 1) / beta**2, mu), L) if beta else L

    def slope(s, y):
        t, (rho,) = np.exp(s), y
        h = worst(rho / t)
        rest = t * h * (beta * rho - t) - (t * beta) ** 2 * (h - mu) * (L - h) / 4
        return [rho * (alpha + 1 - rho) + rest]

    def meets(s, y):
        return y[0] - alpha * (1 - lam) - beta * L * np.exp(s)

    meets.terminal = True
    first = np.log(1e-9 / (beta * L + L**0.5))
    run = solve_ivp(slope, (first, 50), [alpha + 1], "LSODA", events=meets, rtol=1e-12, atol=1e-13)
    T = np.exp(run.t_events[0][0])
    return T, beta == 0 or worst(run.y_events[0][0][0] / T) == mu


def by_kummer(alpha, beta, lam, L, mu, guesses):
    """R = −c u/u', with u from mpmath's M and U in each band. ``guesses`` are the bands' ends."""
    delta = beta**2 * (L - mu) / 4
    middle = (L + mu) / 2 + 1 / beta**2 + beta**2 * (L - mu) ** 2 / 16
    bands = [(1, beta * mu, mu), (2, beta * (L + mu) / 2 + 2 / beta, middle), (1, beta * L, L)]
    levels = [(0, (1 + delta) / beta), (0, (1 - delta) / beta)][: len(guesses) - 1]
    levels.append((alpha * (1 - lam), beta * L))
    time = R = None
    for (q, b, c), (pole, constant), guess in zip(bands, levels, guesses, strict=False):
        d = mpmath.sqrt(b**2 - 4 * q * c)
        sigma = -(b + d) / 2
        A = -alpha * sigma / d

        def residual(kind, t, R, A=A, c=c, d=d, sigma=sigma):
            f, factor = (mpmath.hyp1f1, A / alpha) if kind == "M" else (mpmath.hyperu, -A)
            u = f(A, alpha, d * t)
            return c * u + R * (sigma * u + d * factor * f(A + 1, alpha + 1, d * t))

        k = 0 if time is None else -residual("M", time, R) / residual("U", time, R)

        def f(t, k=k, residual=residual, pole=pole, constant=constant):
            level = pole / t + constant
            return residual("M", t, level) + (k and k * residual("U", t, level))

        time, R = mpmath.findroot(f, (guess, guess * 1.001)).real, constant
    return time


@pytest.mark.parametrize(
    ("setting", "figure", "attained"),
    [
        ("3 1 1/6 100 1", "0.0151206", True),
        ("3 1/10 1/6 100 1", "0.150828", True),
        ("3 0 0 100 1", "0.229991", True),
        ("3 0 1/6 100 1", "0.272926", True),
        ("3 1 1 100 1", "0.0403203", True),
        ("1 3/10 1/2 10 1", "0.512703", False),
        ("3 1/100 1/6 1e4 1", "0.0150008", True),
        ("3 0 1/6 1e4 1", "0.0272926", True),
        ("3 1 1/6 1e4 1", "0.000150012", True),
    ],
)
def test_known_figures(setting, figure, attained):
    result = sharp(setting, digits=6)
    assert (str(result.T_lower), result.exact) == (figure, attained)


def drawn():
    rng = np.random.default_rng(0)
    for _ in range(60):
        alpha, damping, L, spread = 10 ** rng.uniform((-1.5, -2, -3, 0), (3, 0.7, 3, 3))
        lam = rng.choice([0, 1, rng.random(), rng.random()])
        yield f"{alpha:.3g} {damping / L**0.5:.3g} {lam:.3g} {L:.3g} {L / spread:.3g}"


BORDERS = [
    "3 2 1 1 1",  # critically damped, and L = μ
    "3 2 1/2 5 1",  # the mode of μ is critically damped
    "3 sqrt(2) 1/3 2 2",
    "2 1/2 1 5 1",  # the line is the first edge
    "2 1/2 1 4 4-1/2**20",
    "2 1/2 1 7/2 3/2",  # the line is the second edge
    "2 1/4 1/2 4 2",
    "1 0 1 1 1",
    "1e4 1/20 1 100 1",
    "1e4 1/100 1/3 100 1",
    "3 30 0 1 1",
]


@pytest.mark.slow
@pytest.mark.parametrize("setting", [*BORDERS, *drawn()])
def test_against_integration(setting):
    values = [float(value) for value in exact(setting)]
    T, in_first_band = integrated(*values)
    found = least_time(exact(setting), 60)
    assert float(found.time) == pytest.approx(T, rel=1e-8, abs=0)
    assert found.exact == (in_first_band or setting == "2 1/2 1 5 1")


@pytest.mark.parametrize(
    ("setting", "guesses"),
    [
        ("3 1 1/6 100 1", [0.015]),
        ("7/2 3 1/2 2 1", [0.54]),
        ("1/2 3/10 1/2 10 1", [0.39, 0.44]),
        ("5/2 1/50 1 100 1", [0.069, 0.071, 0.36]),
    ],
)
def test_sixty_digits_against_kummers_functions(setting, guesses):
    with mpmath.workdps(80):
        expected = by_kummer(*(mpmath.mpf(x.p) / x.q for x in exact(setting)), guesses)
    assert str(sharp(setting, digits=60).T_lower) == mpmath.nstr(expected, 60, strip_zeros=False)


def test_a_thousand_digits_of_pi():
    # At α = 2 and β = 0 the mode is sin t/t, and the function value rule waits for its zero.
    with mpmath.workdps(1020):
        assert str(sharp("2 0 1 1 1", digits=1000).T_lower) == mpmath.nstr(mpmath.pi, 1000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "limit"),
    [
        ("3 1e40 0 1 1", "sqrt(3)"),
        ("3 1e40 1/2 1 1", "3e40/2"),
        ("3 1e100 1/6 1e100 1e-100", "3e-200/2"),
        ("2 1e-40 1 1 1/100", "pi"),
        ("2 0 1 1e300 1e-300", "pi/1e150"),
        ("1e-40 0 1 1 1", "pi/2"),
        ("1e60 1/20 1 100 1", "1e60/15"),
        ("1e40 0 0 1 1", "1e20"),
    ],
)
def test_extreme_values_reach_their_limits(setting, limit):
    time = sp.Float(least_time(exact(setting), 128).time.str(40, radius=False), 40)
    assert abs(time / exact(limit)[0].evalf(40) - 1) < 1e-32


@pytest.mark.parametrize("setting", ["40 1/100 1 100 1", "200 1/50 1/4 100 1", "3 20 1/2 1 1"])
def test_a_late_start_encloses_the_walk_from_zero_however_late_it_is(setting):
    with ctx.workprec(1500):
        equation = crossing._Riccati(dict(zip(PARAMETERS.values(), exact(setting), strict=True)))
        whole = equation.crossing(arb(0))
        starts = [equation.start(memory)[0] for memory in (2, 20)]
        late, early = map(equation.crossing, starts)
    assert starts[0] > starts[1] > 0
    assert late.contains(early)
    assert early.contains(whole)
    assert early.rel_accuracy_bits() > 20


@pytest.mark.slow
def test_what_cannot_be_settled_is_absent_with_a_note():
    document = rl.bounds(alpha=3, beta="1e-300", lam=0, L=2, mu=1, digits=1000).to_dict()
    assert document["sharp"] == {"T_lower": None, "exact": None}
    assert document["paper"]["tau3"]
    assert any(note.startswith("No sharp.T_lower, sharp.exact") for note in document["notes"])
