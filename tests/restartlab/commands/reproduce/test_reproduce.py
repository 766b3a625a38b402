"""``restartlab reproduce``: its numbers, its verdicts, its files and its page."""

import copy
import csv
import dataclasses
import json
import os
import pickle

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from playwright.sync_api import sync_playwright
from scipy.integrate import solve_ivp
from scipy.special import j1, jn_zeros

import restartlab as rl
from benchmarks.lab import CHROMIUM
from numerics.experiments import continuous, learning
from numerics.experiments.discrete import FLOOR, Instance
from numerics.experiments.records import Entry, Ordering, Sampling

NAMES = [f"figure{i}" for i in range(1, 7)] + [f"table{i}" for i in range(1, 4)]


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """All nine experiments, the two slowest cut short."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(learning, "SMALL", (128, 16))
        patch.setattr(learning, "STEPS", 200)
        patch.setattr(continuous, "T_END", 60.0)
        return rl.reproduce(out=tmp_path_factory.mktemp("out"), draws=2)


def rows(result, name):
    with (result.page.parent / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_every_experiment_has_its_three_files(everything):
    for name in NAMES:
        stem = everything.page.parent / name
        assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        assert stem.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert len(rows(everything, name)) > 5


@pytest.mark.slow
def test_figure_1_against_solve_ivp(everything):
    a = np.array([1, 10, 100])
    curves = everything.exhibits["figure1"].panels[1].gaps
    for curve, (beta, r) in zip(curves, [(0, 0), (1, 0), (1, 1.5)], strict=True):

        def field(t, y, beta=beta, r=r):
            x, v = y[:3], y[3:]
            return [*v, *(-3 / t * v - beta * a * v - (1 + r / t) * a * x)]

        t = curve.x[curve.x < 8]
        x = solve_ivp(field, (1, 8), [1, 1, 1, 0, 0, 0], "DOP853", t, rtol=1e-12, atol=1e-14).y[:3]
        assert_allclose(curve.y[: len(t)], a @ x**2 / 2, rtol=1e-6)


@pytest.mark.slow
def test_figure_2_against_bessel_functions(everything):
    """With α = 3 and β = 0, each coordinate is 2 J₁(t)/t."""
    experiment = everything.exhibits["figure2"]
    (gap,), times = experiment.panels[0].gaps, experiment.orderings[0].values
    assert_allclose(gap.y, 6 * (j1(gap.x) / gap.x) ** 2, atol=1e-10)
    assert [times["function value"], times["λ = 1"]] == pytest.approx([*jn_zeros(1, 1)] * 2)
    assert len(experiment.panels[0].criteria) == 5
    for curve in experiment.panels[0].criteria:
        assert curve.x[curve.y <= 0][0] == pytest.approx(times[curve.label], abs=0.004)


@pytest.mark.slow
def test_figure_3_against_solve_ivp(everything):
    phi = rl.random_quadratic(40, seed=Sampling().generator())
    curve = everything.exhibits["figure3"].panels[0].gaps[-1]

    def field(t, y):
        x, v = np.split(y, 2)
        return np.concatenate([v, -3 / t * v - phi.A @ (v + x) - phi.b])

    def criterion(t, y):
        v, acceleration = np.split(field(t, y), 2)
        return acceleration @ v + v @ v / (2 * t)

    criterion.terminal, criterion.direction = True, -1
    now, clock, x = 1, 1, np.ones(40)
    for _ in range(3):
        start, accuracy = np.r_[x, np.zeros(40)], {"rtol": 1e-11, "atol": 1e-14}
        leg = solve_ivp(field, (clock, 99), start, events=criterion, dense_output=True, **accuracy)
        k = np.searchsorted(curve.x, now + leg.t[-1] - clock) - 1
        gap = phi.value(leg.sol(curve.x[k] - now + clock)[:40]) - phi.minimum
        assert curve.y[k] == pytest.approx(gap, rel=1e-6)
        now, clock, x = now + leg.t[-1] - clock, 1e-9, leg.y[:40, -1]


@pytest.mark.slow
def test_table_2_says_what_matches_and_what_does_not(everything):
    table = {(row["problem"], row["quantity"]): row for row in rows(everything, "table2")}
    for run, B in {"λ = 0": 0.06711, "λ = 1/(4α)": 0.07746, "λ = 1/(2α)": 0.08911}.items():
        row = table["Example 1", f"B({run})"]
        assert (float(row["paper"]), row["verdict"]) == (B, "matches")
        assert float(row["ours"]) == pytest.approx(B, rel=0.005)
        assert table["Example 1, listing as printed", f"B({run})"]["verdict"] == "differs"
        assert table["Quadratic", f"B({run})"]["verdict"] == "not comparable"
    for problem, paper in {"Quadratic": 1.251, "Log-sum-exp": 1.279}.items():
        row = table[problem, "B(λ = 1/(2α)) / B(λ = 0)"]
        assert float(row["paper"]) == pytest.approx(paper, abs=5e-4)
        assert 0.95 * paper < float(row["least"]) < float(row["greatest"]) < 1.05 * paper


@pytest.mark.slow
def test_table_3_owns_up_to_the_warm_speed_restart(everything):
    entry = next(e for e in everything.exhibits["table3"].entries if e.paper == 0.06064)
    assert entry.verdict == "differs"


@pytest.mark.slow
def test_kernel_runs_start_from_even_chances(everything):
    # There φ is n ln q. The samples and landmarks are drawn again, for the minimum.
    rng = Sampling().generator()
    samples, landmarks = learning.draw_samples(128, rng), rng.choice(128, 16, replace=False)
    models = [rl.KernelLogistic, rl.KernelMultinomial] * 2
    panels = everything.exhibits["figure6"].panels
    for panel, model, sigma in zip(panels, models, [15, 20, 1, 1], strict=True):
        phi = model(samples.features, samples.labels[model], sigma=sigma, landmarks=landmarks)
        first = 128 * np.log(len(phi.classes)) - phi.minimum
        assert [curve.y[0] for curve in panel.gaps] == pytest.approx([first] * 5, rel=1e-10)
        assert all(0 < curve.y[-1] < first for curve in panel.gaps)


@pytest.mark.slow
def test_the_result_is_a_value_and_a_frame(everything):
    assert pickle.loads(pickle.dumps(everything)) == copy.deepcopy(everything) == everything
    changed = copy.deepcopy(everything)
    changed.exhibits["figure1"].panels[0].gaps[0].y[-1] *= 2
    assert changed != everything
    table = everything.to_frame("Table 2")
    assert table["ours"].tolist() == [float(row["ours"]) for row in rows(everything, "table2")]
    sizes = everything.to_frame().groupby("name").size()
    assert sizes.to_dict() == {name: len(rows(everything, name)) for name in NAMES}


def test_a_dip_under_the_rounding_floor_does_not_end_a_curve():
    phi = rl.Quadratic([0.001, 1], [0, 1e3])
    curve = Instance(phi, np.ones(2), 1500).curve("no restart")
    dips = np.flatnonzero(curve.y == FLOOR * abs(phi.minimum))
    assert curve.y[dips[0] :].max() > 10 * curve.y[dips[0]]


def test_verdicts_can_go_either_way():
    def verdict(*ours):
        return Entry("", "", 1.0, np.array(ours), comparable=True).verdict

    assert [verdict(1.004), verdict(1.006)] == ["matches", "differs"]
    assert [verdict(0.9, 1.1), verdict(1.001, 1.1)] == ["inside spread", "outside spread"]
    assert [Ordering("", "", {"a": 2, "b": b}).holds for b in (1, 2, 3)] == [True, True, False]


@pytest.mark.slow
def test_the_seed_decides_the_files(everything, cli, tmp_path):
    for seed, same in ((0, True), (1, False)):
        outcome = cli(f"reproduce Fig.4 --seed {seed} --format json --out", tmp_path)
        assert (outcome.status, list(outcome.json["exhibits"])) == (0, ["figure4"])
        for file in ("figure4.csv", "figure4.pdf"):
            first, again = (folder / file for folder in (everything.page.parent, tmp_path))
            assert (first.read_bytes() == again.read_bytes()) == same


@pytest.mark.slow
def test_the_result_shows_itself(everything):
    assert set(json.loads(json.dumps(everything.to_dict(), allow_nan=False))["exhibits"]) == {
        *NAMES
    }
    alone = dataclasses.replace(everything, exhibits={"table2": everything.exhibits["table2"]})
    for report in (everything.in_full(), alone):
        assert all("0.06711" in text for text in (repr(report), report._repr_html_()))
    assert all(len(repr(report).splitlines()) <= 40 for report in (everything, alone))
    assert "?" not in everything.to_latex()
    assert len(everything.plot("figure5").axes) == 3
    pyplot.close("all")


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM and "CI" not in os.environ, reason="chromium is not on PATH")
def test_the_page_in_a_browser(everything):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.goto(everything.page.as_uri())
        widths = page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth)")
        links = page.eval_on_selector_all("p a", "all => all.map(a => a.getAttribute('href'))")
        assert "B(1/(2α))\t0.08911" in page.inner_text("body")
    assert (len(widths), len(links)) == (9, 27)
    assert min(widths) > 500
    assert all((everything.page.parent / link).is_file() for link in links)


@pytest.mark.parametrize(
    ("words", "named"),
    [("figure7", "name='figure7'"), ("--seed -1", "seed=-1"), ("--draws 1", "draws=1")],
)
def test_bad_input_writes_nothing(cli, tmp_path, words, named):
    outcome = cli(f"reproduce {words} --out", tmp_path / "new")
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err
    assert not (tmp_path / "new").exists()


def test_others_files_are_left_alone(cli, tmp_path):
    page = tmp_path / "index.html"
    page.write_text("my site")
    for out, cause in ((tmp_path, "not ours"), (page, "cannot be written"), ("", "empty")):
        outcome = cli("reproduce --out", out)
        assert outcome.status == 2
        assert cause in outcome.err
    assert page.read_text() == "my site"
