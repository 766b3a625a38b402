import shlex
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

import restartlab as rl

SETTINGS = [
    (3, 1, "1/6", 100, 1),
    (3, "0.1", "1/6", 100, 1),
    (1, 0, 0, 90, 3),
    (20, "0.05", "0.4", 50, 1),
]


def parameters(setting):
    return dict(zip(("alpha", "beta", "lam", "L", "mu"), setting, strict=True))


@cache
def worst(setting):
    return rl.worst(**parameters(setting))


@pytest.mark.parametrize(
    ("setting", "quadratic", "spike"),
    [
        (SETTINGS[0], (0.576, 2.75, 0.62), (0.0151, 5.7e-5)),
        (SETTINGS[1], (0.275, 2.83, 0.265), (0.151, 5.7e-3)),
    ],
)
def test_figures_from_a_coarse_grid(setting, quadratic, spike):
    T_min, T_max, Q = worst(setting).quadratic
    assert (T_min.value, T_max.value, 1 - Q.value) == pytest.approx(quadratic, rel=0.01)
    T_min, Q = worst(setting).general
    assert (T_min.value, 1 - Q.value) == pytest.approx(spike, rel=0.01)


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_command_of_each_witness_gives_its_value(cli, setting):
    document = worst(setting).to_dict()
    for group in ("quadratic", "general"):
        for name, found in document[group].items():
            witness = found["witness"]
            assert (
                witness["mu"]
                <= min(witness["eigenvalues"])
                <= max(witness["eigenvalues"])
                <= witness["L"]
            )
            run = cli("", *shlex.split(witness["replay"])[1:], "--format=json").json
            assert run["ratios" if name == "Q" else "durations"][0] == pytest.approx(
                found["value"], rel=1e-8
            )


@pytest.mark.parametrize("setting", SETTINGS)
def test_no_example_of_the_checks_beats_a_worst_quadratic(setting):
    T_min, T_max, Q = worst(setting).quadratic
    claims = (
        f"T >= {T_min.value * (1 - 1e-6)}",
        f"T <= {T_max.value * (1 + 1e-3)}",
        f"ratio <= {Q.value + 1e-3 * min(Q.value, Q.loss)}",
    )
    assert {T_min.status, T_max.status, Q.status} == {"refined"}
    assert rl.check(*claims, **parameters(setting), examples=300).verdict == "held"


def test_a_worst_ratio_of_1e_minus_14_is_found():
    a, share = np.meshgrid(np.geomspace(5, 8, 10), np.geomspace(1e-8, 1e-4, 300))
    spectra = np.column_stack([np.ones(a.size), a.ravel()])
    starts = np.column_stack([share.ravel(), np.ones(a.size)])
    scan = rl.first_legs(spectra, starts, alpha=74, beta=0, lam=0.77).ratios.max()
    Q = rl.worst(alpha=74, beta=0, lam=0.77, L=8, mu=1).quadratic.Q
    assert Q.status == "refined"
    assert 1 <= Q.value / scan < 1.1


def test_the_worst_ratio_is_that_of_a_scan_of_two_modes():
    a, share = np.meshgrid(np.geomspace(10, 100, 40), np.geomspace(0.01, 3, 200))
    spectra, starts = (np.column_stack([np.ones(a.size), each.ravel()]) for each in (a, share))
    scan = rl.first_legs(spectra, starts, alpha=3, beta=0.1, lam=1 / 6).ratios.max()
    assert 0 <= worst(SETTINGS[1]).quadratic.Q.value - scan < 0.01


def test_a_spike_far_thinner_than_rounding_at_one_still_works():
    result = rl.worst(alpha=3, beta=1, lam="1/6", L="1e9", mu=1)
    # For large βL the spike restarts at (1 + αλ)/(βL), having lost μT²/(α + 1) of the gap.
    assert result.general.T_min.value == pytest.approx(1.5e-9, rel=1e-3)
    assert result.general.Q.loss == pytest.approx(1.5e-9**2 / 4, rel=1e-3)


def test_without_damping_no_spike_is_worse_than_a_quadratic():
    result = worst(SETTINGS[2])
    assert result.general == (result.quadratic.T_min, result.quadratic.Q)


def test_a_leg_that_outlasts_the_horizon_is_said_to(cli):
    document = cli("worst --alpha 3 --beta 0 --lam 1 --L 100 --mu 1 --format json").json
    assert document["quadratic"]["T_max"]["status"] == "horizon"
    assert any("unbounded" in note for note in document["notes"])


def test_the_table_and_the_picture_show_all_four():
    result = worst(SETTINGS[0])
    assert "not proved" in str(result)
    assert "0.0151" in str(result)
    assert len(result.plot(Figure().add_subplot()).get_legend().get_texts()) == 4


@pytest.mark.parametrize(
    ("beta", "lam", "texts"), [(1, "1/6", {"6.908e-6", "1.543e+3064320"}), (0, 1, {"≥ 28.9"})]
)
def test_the_picture_has_the_texts_of_the_table(beta, lam, texts):
    result = rl.worst(alpha=3, beta=beta, lam=lam, L=100, mu=1)
    labels = {text.get_text() for text in result.plot(Figure().add_subplot()).texts}
    assert texts <= labels
    assert all(label in str(result) for label in labels)


def test_a_claim_far_from_tight_does_not_squash_the_picture_of_the_others():
    claims = "T >= tau3", "T >= tau3/1e9 + 0*alpha + 0*beta + 0*lam + 0*mu"
    ax = rl.check(*claims, examples=20).plot(Figure().add_subplot())
    assert ax.get_xlim()[1] < 1e3
    assert "off the scale" in ax.texts[0].get_text()
    assert ax.get_yticklabels()[1].get_text().endswith("…")


@pytest.mark.parametrize("option", ["--alpha=1000", "--L=1e13", "--beta=1e9", "--lam=2"])
def test_settings_past_the_limits_are_refused(cli, option):
    status, _, err = cli("worst --alpha 3 --beta 1 --lam 0 --L 100 --mu 1", option)
    assert status == 2
    assert option.split("=")[1] in err
