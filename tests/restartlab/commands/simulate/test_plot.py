"""The picture of a run: its title, and the proved envelope."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import restartlab as rl

SETTING = {"alpha": 3, "beta": 1, "lam": "1/6"}


def drawn(run, **options):
    return run.plot(Figure().add_subplot(), **options)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_title_has_the_parameters_until_runs_share_the_axes():
    ax = drawn(rl.simulate([1, 10], **SETTING, restarts=4))
    assert all(part in ax.get_title() for part in ("α = 3", "β = 1", "λ = 1/6"))
    assert legend(ax) == ["4 restarts"]
    rl.simulate([1, 10], alpha=3, beta=1, restarts=2).plot(ax)
    first, marks, second = legend(ax)
    assert (ax.get_title(), marks) == ("", "restart")
    assert (first[-7:], second[-5:]) == ("λ = 1/6", "λ = 0")


@pytest.mark.slow
def test_the_envelope_is_the_certificates_and_lies_above_the_gap():
    proved = rl.prove(**SETTING, L=4, mu=1, effort=0).certified
    ax = drawn(rl.simulate([1, 4], **SETTING, restarts=4), envelope=True)
    gap, _, envelope = ax.lines
    t, heights = envelope.get_data()
    assert heights == pytest.approx(2.5 * float(proved.C) * np.exp(-float(proved.kappa) * t))
    assert (gap.get_ydata() <= heights).all()
    assert "L = 4, μ = 1" in legend(ax)[1]


def test_function_value_restarts_have_the_envelope_of_the_energy_bound():
    energy = rl.bounds(alpha=3, beta="1/2", lam=1, L=3, mu=1).energy
    run = rl.simulate("x^2/2 + y^2", alpha=3, beta="1/2", rule="function", restarts=2)
    t, heights = drawn(run, envelope=True, L=3, mu=1).lines[-1].get_data()
    assert heights == pytest.approx(1.5 * float(energy.C) * np.exp(-float(energy.kappa) * t))


@pytest.mark.parametrize(
    ("objective", "change", "options", "cause"),
    [
        ("x^2", {}, {}, "needs L, which is unknown"),
        ([1, 4], {}, {"L": 3}, "L=3 leaves φ outside"),
        ([1, 4], {}, {"mu": 2}, "mu=2 leaves φ outside"),
        ([1, 4], {"lam": 2}, {}, "needs lam <= 1"),
        ([1, 4], {"t0": 1}, {}, "needs DIN-AVD from t0=0"),
        ([1, 4], {"beta": 0, "rule": "function"}, {}, "no rate is proved"),
        ([1, 4], {}, {"envelope": False, "L": 4}, "add envelope=True"),
    ],
)
def test_no_envelope_is_drawn_outside_its_hypotheses(objective, change, options, cause):
    run = rl.simulate(objective, **SETTING | change, restarts=1)
    with pytest.raises(ValueError, match=cause):
        drawn(run, **{"envelope": True} | options)


@pytest.mark.parametrize(
    ("objective", "is_proved"),
    [
        ([1, 2], True),
        ("x^2/2 + y^2", False),
        (rl.Function(lambda x: x @ x, lambda x: 2 * x, L=2, mu=1), False),
    ],
)
def test_an_envelope_is_called_proved_only_where_the_curvature_is_known(objective, is_proved):
    run = rl.simulate(objective, [1, 1], alpha=3, beta="1/2", rule="function", restarts=1)
    label = legend(drawn(run, envelope=True, L=2, mu=1))[-1]
    assert ("proved" in label, "if φ has" in label) == (is_proved, not is_proved)


def test_an_assumed_envelope_that_the_run_crosses_is_refused():
    run = rl.simulate("x^2/20000", alpha=3, beta="1/2", rule="function", restarts=1)
    with pytest.raises(ValueError, match="the gap is above the envelope"):
        drawn(run, envelope=True, L=2, mu=1)


def test_the_command_draws_the_envelope(cli, tmp_path):
    command = "simulate --alpha 3 --beta 0.5 --rule function --eigenvalues 1,2 --envelope"
    assert "add --plot" in cli(command).err
    assert cli(f"{command} --L 3 --plot", tmp_path / "gap.svg").status == 0
    assert "proved envelope" in (tmp_path / "gap.svg").read_text(encoding="utf-8")
