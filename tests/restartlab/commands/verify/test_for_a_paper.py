"""What a certificate gives its user: V, the paragraph that states the result, and safe floats."""

import json
import pickle
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import restartlab as rl
from tests.theory.certificate.forgeries import FINITE, TAIL, load

PARAMETERS = {FINITE: (3, 0.5, 1 / 6, 4), TAIL: (3, 50**-0.5, 1, 100)}


def stating(tmp_path, **certified):
    path = tmp_path / "c.json"
    path.write_text(json.dumps(load() | {"certified": certified}))
    return rl.verify(path)


def a_leg(path, seed):
    """t, e, v, g and F along the first leg of a quadratic in three variables."""
    alpha, beta, lam, L = PARAMETERS[path]
    rng = np.random.default_rng(seed)
    spectrum = np.array([1, rng.uniform(1, L), L])
    start = 10 ** rng.uniform(-3, 0, 3)
    run = rl.simulate(spectrum, start, alpha=alpha, beta=beta, lam=lam, restarts=1)
    t = np.linspace(0, run.t_end * (1 - 1e-12), 300)
    x = run.position(t)
    return t, x, run.velocity(t), spectrum * x, run.gap(t)


@pytest.mark.parametrize(("path", "bound"), [(FINITE, "kappa"), (FINITE, "Q"), (TAIL, "kappa")])
def test_V_starts_below_the_gap_falls_and_ends_above_it(path, bound):
    V = rl.verify(path).lyapunov(bound)
    rate, factor = (float(V.value), 1) if bound == "kappa" else (0, float(V.value))
    for seed in range(8):
        t, *_, F = state = a_leg(path, seed)
        values = V(*state)
        assert values[0] <= F[0]
        assert (np.diff(values * np.exp(rate * t)) <= 0).all()
        assert factor * values[-1] >= F[-1]


def test_the_V_of_T_upper_stays_at_most_zero():
    V = rl.verify(FINITE).lyapunov("T_upper")
    assert all(V(*a_leg(FINITE, seed)).max() <= 0 for seed in range(8))


def test_the_expression_is_the_same_function_on_each_piece_and_after_the_last():
    V, rng = rl.verify(TAIL).lyapunov(), np.random.default_rng(0)
    t = np.array([*V.knots, *(0.9 * knot for knot in V.knots), 2 * V.knots[-1]], float)
    state = dict(zip("evg", rng.normal(size=(3, len(t), 2)), strict=True))
    F = rng.uniform(size=len(t))
    names = ["ee", "ev", "eg", "vv", "vg", "gg"]
    products = [np.sum(state[a] * state[b], axis=1) for a, b in names]
    function = sp.lambdify(sp.symbols(["t", "F", *names]), V.expression)
    assert function(t, F, *products) == pytest.approx(V(t, **state, F=F), rel=1e-9)
    assert V(t[3], *(x[3] for x in state.values()), F[3]) == V(t, **state, F=F)[3]
    assert pickle.loads(pickle.dumps(V)) == V


def test_the_expression_has_the_exact_numbers_of_the_file():
    V, proof = rl.verify(FINITE).lyapunov("Q"), load()["proofs"]["Q"]
    at_knot = V.expression.subs("t", sp.Rational(proof["knots"][3]))
    assert at_knot == sum(
        sp.Rational(b[0]) * sp.Symbol(name) for name, b in proof["pieces"][3]["V"].items()
    )


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ((-1, [1], [0], [1], 0.5), "t=-1.0"),
        ((0, [1, 2], [0], [1, 2], 0.5), "do not fit"),
        (([0, 1], [1, 2], [0, 0], [1, 2], [0.5, 2]), "do not fit"),
    ],
)
def test_V_refuses_what_is_no_state(state, cause):
    with pytest.raises(ValueError, match=cause):
        rl.verify(FINITE).lyapunov()(*state)


def test_the_statement_has_what_the_file_states_and_no_more(cli, tmp_path):
    whole, stated = cli("verify --statement", FINITE).out, load()["certified"]
    assert whole == rl.verify(FINITE).statement() + "\n"
    for part in ("T > {T_lower}", r"T \le {T_upper}", "most ${Q}$", "= {kappa}$", "C = {C}$"):
        assert part.format(**stated) in whole
    assert r"$\lambda = 1/6$, $L = 4$" in whole
    rate_alone = stating(tmp_path, kappa="0.01").statement()
    assert r"$e^{-\kappa T}$, with $\kappa = 0.01$" in rate_alone
    assert not any(part in rate_alone for part in ("T >", r"T \le", "C e^"))


def test_an_irrational_number_of_a_method_is_exact_or_is_said_to_be_rounded(tmp_path):
    certificate = rl.prove(method="igahd", beta="1/10", L=3, mu=1)
    exact = certificate.statement()
    assert r"\beta h = \frac{\sqrt{3}}{30}$" in exact
    assert "rounded" not in exact
    certificate.save(tmp_path / "c.json")
    from_file = rl.verify(tmp_path / "c.json").statement()
    assert r"\beta h \approx 0.05773502692$" in from_file
    assert "rounded to ten digits" in from_file


def test_the_V_of_Q_says_that_it_ends_at_its_last_knot():
    assert "A longer leg has all this only up to" in repr(rl.verify(FINITE).lyapunov("Q"))


def test_an_invalid_certificate_states_nothing(cli, tmp_path):
    result = stating(tmp_path, kappa="100")
    for method in (result.statement, result.lyapunov, result.plot):
        with pytest.raises(ValueError, match="invalid"):
            method()
    assert cli("verify --statement", tmp_path / "c.json")[:2] == (1, "")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_statement_compiles_within_the_margins(tmp_path):
    irrational = rl.prove(alpha="pi", beta=0, lam=0, L="sqrt(2)", mu=1, effort=0)
    assert r"$\alpha = \pi$" in irrational.statement()
    body = "\n\n".join(x.statement() for x in (rl.verify(FINITE), rl.verify(TAIL), irrational))
    opening = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "s.tex").write_text(rf"{opening} {body} \end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "s.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0
    assert "Overfull" not in done.stdout


@pytest.mark.parametrize("more", ["", "0000000000000000001"])
def test_every_float_of_the_frame_prints_as_the_bound_or_is_on_its_safe_side(tmp_path, more):
    stated = {"T_lower": "0.1", "T_upper": "99.1", "one_minus_Q": "0.001", "Q": "0.99"}
    stated = {name: text + more for name, text in stated.items()}
    stated |= {"kappa": "1e-30", "C": "1.0000000000000000001"}
    result = stating(tmp_path, **stated)
    values = result.to_frame().set_index("name").value
    for name, text in stated.items():
        excess = Fraction(values[name]) / Fraction(text) - 1
        if len(text) < 10:
            assert repr(float(values[name])) == text
        else:
            assert 0 < (excess if name in ("T_upper", "Q", "C") else -excess) < 3e-16
    assert result.certified.C > 1
    assert result.certified.T_lower == values["T_lower"]
