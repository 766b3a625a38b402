import os
import sys
import time
from types import SimpleNamespace

import flint
import mpmath
import numpy as np
import psutil
import pytest
import sympy as sp

import restartlab as rl
from benchmarks.baseline import solve_ivp_leg
from benchmarks.lab import CHROMIUM, PATIENCE, running_notebook, slider
from restartlab.commands.explore import proofs


def text(explorer):
    return explorer.widget.children[-1].value


def curve(explorer, name):
    return explorer._picture.lines[name].get_xydata().T


def marked(explorer, name):
    return explorer._picture.marks[name][1].xy[0]


def case_one_tau3(alpha, beta, lam, L):
    """The positive root of the paper's G, which is a quadratic in Case I."""
    terms = L * (alpha + 2) / (alpha + 3), L * beta * (2 * alpha + 3) / (alpha + 2)
    return np.roots([*terms, -1 - alpha * lam]).max()


def test_the_panels_show_the_theory_and_the_trajectory():
    explorer = rl.explore(beta=0.25, lam=0.125)
    t, H = curve(explorer, "H")
    assert pytest.approx(1 - 5 * t - 100 * t**2 / 12) == H
    for name, height in (("tau1", 0), ("tau2", 0.5)):
        assert np.interp(marked(explorer, name), t, H) == pytest.approx(height, abs=1e-3)
    assert marked(explorer, "tau3") == pytest.approx(case_one_tau3(3, 0.25, 0.125, 100), rel=1e-3)
    assert np.interp(marked(explorer, "tau3"), *curve(explorer, "G")) == pytest.approx(0, abs=2e-3)

    a = np.array([1.0, 10, 100])
    T, x = solve_ivp_leg(a, np.ones(3), 3, 0.25, 0.125)
    assert curve(explorer, "restarts")[:, 0] == pytest.approx([T, np.log10(a @ x**2 / a.sum())])
    t, criterion = curve(explorer, "criterion")
    assert ((criterion > 0) == (t < T)).all()
    assert f"T ≈ {T:.4f}" in text(explorer)


def test_the_envelopes_are_the_proven_ones_and_lie_above_the_gap():
    setting = {"alpha": 3, "beta": 0.5, "lam": 0, "L": 1, "mu": 1}
    explorer, bounds = rl.explore(**setting), rl.bounds(**setting)
    t, gap = curve(explorer, "gap")
    for source in ("paper", "energy"):
        constants = getattr(bounds, source)
        expected = np.log10(float(constants.C) * np.exp(-float(constants.kappa) * t))
        envelope = np.interp(t, *curve(explorer, source))
        assert envelope == pytest.approx(expected, abs=1e-3)
        assert (gap < envelope).all()


def test_the_least_restart_time_is_marked_and_listed():
    # At β = 0 and λ = 1 it is the first zero of J₁ over √L, which lies past τ1.
    explorer = rl.explore(beta=0, lam=1)
    assert [line.get_xdata()[0] for line in explorer._picture.least_T] == [0.3831] * 2
    assert marked(explorer, "tau1") < 0.3831 < curve(explorer, "H")[0][-1]
    assert ">0.3831<" in text(explorer)


def test_it_does_not_depend_on_the_callers_precision(monkeypatch):
    expected, explorer = text(rl.explore(lam=0)), rl.explore()
    monkeypatch.setattr(flint.ctx, "prec", 10)
    monkeypatch.setattr(mpmath.mp, "prec", 10)
    explorer.sliders["lam"].index = 0
    assert (text(explorer), flint.ctx.prec, mpmath.mp.prec) == (expected, 10, 10)


@pytest.fixture
def release(tmp_path, monkeypatch):
    """In the place of ``prove``, a stand-in that answers κ = λ once this file exists."""
    signal = tmp_path / "release"

    def stand_in(parameters):
        (tmp_path / "pid").write_text(str(os.getpid()))
        while not signal.exists():
            time.sleep(0.01)
        if parameters["lam"] == 1:
            raise ValueError("lam=1 is <past> the limit")
        certified = {"kappa": str(float(parameters["lam"])), "C": "10", "T_upper": "7.12301"}
        values = SimpleNamespace(to_dict=lambda: certified | {"T_lower": None})
        return SimpleNamespace(certified=values, notes=["A note."])

    monkeypatch.setattr(proofs, "_prove", stand_in)
    yield signal
    signal.touch()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.slow
def test_a_proof_leaves_the_sliders_free_and_is_drawn_at_its_own_setting_only(release):
    explorer = rl.explore()
    explorer._prove.click()
    explorer.sliders["lam"].value = sp.S.Half
    assert "Proving at α = 3, β = 1/10, λ = 1/6" in text(explorer)
    assert "needs λ ≤ 1/(2α)" in text(explorer)
    release.touch()
    wait_until(lambda: "Proving" not in text(explorer))
    assert (explorer.proof, curve(explorer, "certified").size) == (None, 0)
    assert "certificate" not in text(explorer)

    explorer.sliders["lam"].value = sp.Rational(1, 6)
    t, decades = curve(explorer, "certified")
    assert decades == pytest.approx(1 - t / 6 / np.log(10), abs=1e-3)
    assert all(cell in text(explorer) for cell in (">0.1666<", ">7.124<", "absent", "A note."))
    assert explorer._prove.disabled

    explorer.sliders["L"].index += 1
    assert (curve(explorer, "certified").size, explorer._prove.disabled) == (0, False)


@pytest.mark.slow
def test_a_proof_can_be_stopped_and_a_refusal_is_shown(release):
    explorer, pid = rl.explore(lam=1), release.with_name("pid")
    explorer._prove.click()
    wait_until(lambda: pid.exists() and pid.read_text())
    explorer._prove.click()
    assert (explorer._prove.description, "Proving" in text(explorer)) == ("Prove", False)
    wait_until(lambda: not psutil.pid_exists(int(pid.read_text())))
    release.touch()
    explorer.prove(wait=True)
    assert "No proof: lam=1 is &lt;past&gt; the limit" in text(explorer)


def test_outside_the_hypotheses_there_is_a_reason():
    explorer = rl.explore()
    explorer.sliders["lam"].value = sp.S.Half
    assert "Proposition 2 needs λ ≤ 1/(2α)" in text(explorer)
    assert (curve(explorer, "paper").size, curve(explorer, "energy").size) == (0, 4)
    explorer.sliders["beta"].value = sp.S.Zero
    assert "the energy needs β &gt; 0" in text(explorer)
    assert curve(explorer, "energy").size == 0
    explorer.sliders["L"].value, explorer.sliders["mu"].value = sp.S.One, sp.Integer(2)
    assert "μ is above L" in text(explorer)
    assert "image/png" not in explorer._repr_mimebundle_()
    explorer.sliders["L"].value = sp.Integer(2)
    assert "τ3" in text(explorer)
    assert "image/png" in explorer._repr_mimebundle_()
    assert "μ is above L" in text(rl.explore(mu=101))


def test_starts_are_exact_and_p_can_be_exactly_one():
    explorer = rl.explore(alpha=3.7, beta="1/sqrt(2*L)", lam=0, L=7, mu="L/3")
    assert list(explorer.parameters.values()) == sp.sympify(["37/10", "1/sqrt(14)", 0, 7, "7/3"])
    stops = [lam for _, lam in explorer.sliders["lam"].options]
    critical = {1 / (2 * alpha) for _, alpha in explorer.sliders["alpha"].options if 2 * alpha >= 1}
    assert len(critical) > 10
    assert critical <= set(stops)
    explorer.widget.children[0].children[-1].click()
    assert explorer.parameters["lam"] == sp.Rational(5, 37)


def test_a_bad_start_is_refused():
    with pytest.raises(ValueError, match="alpha=0 is out of range"):
        rl.explore(alpha=0)


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(ModuleNotFoundError, match=r"pip install '\.\[jupyter\]'"):
        rl.explore()


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM and "CI" not in os.environ, reason="chromium is not on PATH")
def test_a_slider_in_jupyterlab_changes_the_constants_and_the_picture(tmp_path):
    from playwright.sync_api import expect

    assert CHROMIUM, "CI needs chromium on PATH"
    expect.set_options(timeout=1000 * PATIENCE)
    before, after = (f"{case_one_tau3(3, 1, lam, 100):.12f}"[:8] for lam in (1 / 6, 1 / 5))
    cell = "import restartlab as rl\nrl.explore(beta=1, mu=100)"
    with running_notebook(tmp_path, cell) as page:
        constants, picture = page.locator(".widget-html-content"), page.locator("img.widget-image")
        expect(constants).to_contain_text(before)
        expect(picture).to_have_js_property("naturalWidth", 900)
        first = picture.get_attribute("src")

        slider(page, "λ").press("ArrowRight")
        expect(constants).to_contain_text(after)
        expect(constants).to_contain_text("Proposition 2 needs λ ≤ 1/(2α)")
        expect(picture).not_to_have_attribute("src", first)

        page.get_by_role("button", name="λ = 1/(2α)").click()
        expect(constants).to_contain_text(before)

        page.get_by_role("button", name="Prove").click()
        expect(constants).to_contain_text("Proving at")
        slider(page, "λ").press("ArrowRight")
        expect(constants).to_contain_text(after)
        expect(page.get_by_role("button", name="Prove", exact=True)).to_be_enabled()
        expect(constants).not_to_contain_text("the certificate")
        slider(page, "λ").press("ArrowLeft")
        expect(constants).to_contain_text("the certificate")

        slider(page, "L").press("ArrowLeft")
        expect(constants).to_contain_text("μ is above L")
        expect(picture).to_be_hidden()
        assert "Traceback" not in page.locator(".jp-Notebook").inner_text()


def test_the_picture_has_its_parameters_as_a_title():
    explorer = rl.explore(beta=1, L=4)
    explorer.sliders["lam"].value = 0
    assert explorer._picture._figure.get_suptitle() == "α = 3, β = 1, λ = 0, L = 4, μ = 1"
