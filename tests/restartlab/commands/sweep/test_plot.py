import io
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure

import restartlab as rl
from tests.restartlab.commands.sweep.shared import PROBLEM, SAVED, parsed


def drawn(result, **options):
    ax = result.plot(Figure().add_subplot(), **options)
    ax.figure.savefig(io.BytesIO(), format="png", dpi=40)
    return ax


def test_lines_show_both_rates_even_past_the_doubles():
    ax = drawn(rl.sweep(**PROBLEM, beta="0.01:1:3:log", lam="1/6", tau="tau3"))
    assert ax.get_title() == "α = 3, λ = 1/6, L = 100, μ = 1, τ = tau3"
    ax, above = ax.child_axes
    paper, energy = ax.lines[0], above.lines[0]
    assert np.ptp(above.get_ylim()) < 4
    assert [line.get_label() for line in (paper, energy)] == ["the paper", "energy bound"]
    assert paper.get_xydata()[-1] == pytest.approx([1, np.log10(1.712804433) - 9487159], rel=1e-12)
    assert ax.get_ylim()[0] < -9487159
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_xscale()) == (r"$\beta$", r"$\kappa$", "log")


def test_rates_of_like_size_share_an_axis():
    ax = drawn(rl.sweep(**PROBLEM, beta="0.01:1:3:log", lam=0))
    assert (ax.child_axes, len(ax.get_legend().get_texts())) == ([], 3)


def test_a_file_name_in_place_of_axes_is_told_how_to_save():
    with pytest.raises(ValueError, match=r"ax='a.png'.*savefig"):
        rl.sweep(**PROBLEM, beta=1, lam=0).plot("a.png")


def test_a_heat_map_puts_each_row_in_its_cell():
    result = rl.sweep(**PROBLEM, beta="0,0.01:1:4:log", lam="0:1:4")
    ax = drawn(result)
    cells = ax.collections[0].get_array()
    assert cells.mask[:, 0].all()
    rates = np.reshape([float(row["energy_kappa"]) for row in result.rows[4:]], (4, 4))
    assert np.asarray(10 ** cells[:, 1:]) == pytest.approx(rates.T, rel=1e-12, abs=0)
    assert (ax.get_xlabel(), ax.get_ylabel()) == (r"$\beta$ (rounded)", r"$\lambda$")
    (best,) = ax.patches
    assert best.get_center().tolist() == [1, 3]


@pytest.mark.parametrize("size", [(7, 4.2), (3.4, 2.8)])
def test_a_small_grid_has_a_tick_for_each_value_and_a_safe_number_in_each_cell(size):
    ax = rl.sweep(SAVED).plot(Figure(size, layout="constrained").add_subplot())
    ax.figure.draw_without_rendering()
    assert [tick.get_text() for tick in ax.get_xticklabels()] == [
        "0",
        "0.003",
        "0.01",
        "0.03",
        "0.1",
    ]
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["0", "1/6", "1/3", "0.5", "1"]
    stored = {
        divmod(k, 5): row["certified_kappa"] for k, row in enumerate(parsed(SAVED.read_text()))
    }
    shown = {text.get_position(): float(text.get_text()) for text in ax.texts}
    assert shown.keys() == {place for place in stored if stored[place]}
    assert all(0.9 < shown[place] / float(stored[place]) <= 1 for place in shown)
    hatched = [path.vertices.min(axis=0).tolist() for path in ax.collections[1].get_paths()]
    assert sorted(hatched) == [[-0.5, 2.5], [-0.5, 3.5]]
    for texts in (ax.texts, ax.get_xticklabels(), ax.get_yticklabels()):
        boxes = [text.get_window_extent() for text in texts]
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_a_saved_parameter_that_follows_another_is_no_axis():
    frame = rl.sweep(alpha=3, beta="1/sqrt(L)", lam=0, L=[4, 10, 100, 1000], mu=1).to_frame()
    ax = drawn(rl.sweep(frame), show="tau3")
    assert (ax.get_xlabel(), ax.lines[0].get_xdata().tolist()) == ("$L$", [4, 10, 100, 1000])


def test_a_third_parameter_is_held_at_its_best():
    result = rl.sweep(alpha=[3, 1], beta="0.01:1:4:log", lam="0:1:4", L=100, mu=1)
    ax = drawn(result)
    assert ax.get_title() == rf"L = 100, μ = 1, $\alpha$ = {result.best()['alpha']}"
    assert 10 ** ax.collections[0].get_array().max() == pytest.approx(
        float(result.best()["energy_kappa"])
    )


def test_a_picture_with_nothing_proved_says_so():
    result = rl.sweep(**PROBLEM, beta=0, lam=[0.5, 1])
    assert drawn(result).texts[0].get_text() == "no row has this value"


def test_a_third_parameter_is_held_at_the_best_row_whatever_is_shown():
    result = rl.sweep(alpha=[3, 1], beta=[0.01, 0.02, 0.03], lam=[0, 0.05, 0.1], L=100, mu=1)
    assert result.best()["alpha"] == "1"
    assert result.plot(Figure().add_subplot(), show="T_upper").get_title().endswith("$ = 1")
