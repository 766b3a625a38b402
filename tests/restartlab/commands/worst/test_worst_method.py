import json
import math
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

import restartlab as rl


@cache
def worst(L, method="igahd", **options):
    return rl.worst(method=method, L=L, mu=1, **options)


def replayed(witness, options, steps):
    return rl.igahd(
        witness.objective, witness.start, **options, maxiter=steps, gtol=0, history=True
    )


def rate_of(run):
    return math.log(run.history[0] / run.history[-1]) / run.nit


def test_the_value_is_that_of_a_replay_whose_legs_all_lose_the_same():
    result = worst(10, prove=True)
    found = result.general.kappa
    phi = found.witness.objective
    assert isinstance(phi, rl.Objective)
    assert (phi.L, phi.mu, phi.minimum, found.witness.family) == (10, 1, 0, "orbit")
    run = replayed(found.witness, result.options, found.steps)
    assert rate_of(run) == pytest.approx(found.value, rel=1e-12)
    assert np.diff(run.restart_steps, prepend=0).tolist() == [4] * (found.steps // 4)
    assert -np.diff(np.log(run.history[::4])) / 4 == pytest.approx(found.value, rel=1e-8)
    # A semidefinite programme without rotations attains 0.260.
    assert result.certified.kappa < found.value < 0.260 < result.quadratic.kappa.value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "without_rotations"),
    [({"beta": 0}, 0.0705), ({"beta": 0, "lam": 0}, 0.0568), ({"beta": 0, "lam": "1/4"}, 0.0744)],
)
def test_rotations_beat_a_semidefinite_programme_without_them(options, without_rotations):
    assert worst(100, **options).general.kappa.value < 0.92 * without_rotations


@pytest.mark.parametrize(
    ("L", "options", "rate"),
    [
        (5, {"momentum": 0, "beta": 0, "rule": "none"}, -2 * math.log(1 - 1 / 5)),
        (5, {"period": 2}, -math.log(1 - 1 / 5)),  # Every other step is discarded.
        (1, {"momentum": 0, "beta": 0, "rule": "none", "h": "1/2"}, -2 * math.log(3 / 4)),
        # It restarts at every step, so θ = 1/4, and x shrinks by the larger root of this.
        (100, {"beta": 0, "lam": 0, "as_printed": True}, [1, -0.99 * 1.25, 0.99 * 0.25]),
        (10, {"momentum": 2, "beta": 0, "rule": "none"}, [1, -0.9 * 3, 0.9 * 2]),  # It diverges.
    ],
)
def test_rates_that_are_known_in_closed_form(L, options, rate):
    if isinstance(rate, list):
        rate = -2 * math.log(abs(np.roots(rate)).max())
    result = worst(L, **options)
    found = result.general.kappa
    assert rate - 1e-12 <= found.value <= rate + 0.01 * abs(rate)
    run = replayed(found.witness, result.options, found.steps)
    assert rate_of(run) == pytest.approx(found.value, rel=0.02)
    assert ("diverges" in str(result)) == (rate < 0)
    assert result.plot(Figure().add_subplot()).lines


def test_a_step_that_ends_at_the_minimiser_has_an_infinite_rate(cli, tmp_path):
    command = "worst --method igahd --L 1 --mu 1"
    assert cli(command, "--format=json").json["general"]["kappa"]["value"] is None
    assert "∞" in cli(command, "--plot", tmp_path / "worst.png").out


def test_a_pole_at_a_count_that_is_never_used_does_no_harm():
    assert worst(4, momentum="1/(5 - j)", period=3, rule="none").general.kappa.legs == (3,)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"as_printed": True},
        {"method": "fista", "rule": "function"},
        {"restart_when": "dot(g, last_step) >= 0", "k_min": 3, "keep": True, "h": "1/3"},
        {"momentum": "1/2", "beta": 0, "rule": "none"},
    ],
)
def test_the_bracket_of_other_methods(options):
    result = worst(8, prove=True, **options)
    found = result.general.kappa
    assert 0 < result.certified.kappa <= found.value <= result.quadratic.kappa.value
    run = replayed(found.witness, result.options, found.steps)
    assert rate_of(run) == pytest.approx(found.value, rel=0.01)


@pytest.mark.slow
def test_a_late_first_restart_gives_the_least_rate_for_as_long_as_it_lasts():
    result = worst(30, "fista")
    late = result.general.kappa
    run = replayed(late.witness, result.options, late.steps)
    assert run.restart_steps.tolist() == [late.steps]
    assert rate_of(run) == pytest.approx(late.value, rel=1e-12)
    assert late.value < result.general.long_run.value / 3
    assert f"comes at step {late.steps}" in " ".join(str(result).split())
    stored = result.to_dict()["general"]["kappa"]["witness"]
    assert rl.MethodWitness.from_dict(stored) == late.witness == result.quadratic.kappa.witness


@pytest.mark.parametrize("over", ["general", "quadratic"])
def test_the_json_rebuilds_the_witness(over):
    document = json.loads(json.dumps(worst(10, prove=True).to_dict(), allow_nan=False))
    found = document[over]["kappa"]
    run = replayed(
        rl.MethodWitness.from_dict(found["witness"]), document["options"], found["steps"]
    )
    assert rate_of(run) == pytest.approx(found["value"], rel=1e-12)
    assert float(document["certified"]["kappa"]) < found["value"]


@pytest.mark.parametrize(
    ("over", "change", "words"),
    [
        ("general", {"L": 9.9}, "fails the interpolation"),
        ("general", {"mu": 1.1}, "fails the interpolation"),
        ("general", {"ratio": 0.9}, "fails the interpolation"),
        ("general", {"tangents": [0.0]}, "shapes"),
        ("general", {"periods": 10**9}, "periods"),
        ("general", {"values": [math.nan]}, "values"),
        ("general", {"family": "quadratic"}, "no 'eigenvalues'"),
        ("quadratic", {"eigenvalues": [0.5]}, "not all between"),
        ("quadratic", {"family": "cubic"}, "cubic"),
    ],
)
def test_an_altered_witness_is_refused(over, change, words):
    witness = worst(10, prove=True).to_dict()[over]["kappa"]["witness"]
    with pytest.raises(ValueError, match=words):
        rl.MethodWitness.from_dict(witness | change)


def test_the_report_opens_with_the_bracket_and_fits_a_screen():
    result = worst(10, prove=True)
    lines, upper = str(result).splitlines(), math.ceil(1e4 * result.general.kappa.value) / 1e4
    assert (
        f"{result.certified.kappa} is proved for all functions, and {upper} is attained" in lines[0]
    )
    assert len(lines) <= 24
    assert r"\begin{tabular}" in result.to_latex()
    assert len(result.plot(Figure().add_subplot()).lines) == 3
    assert result.to_frame().family.tolist() == ["orbit", "quadratic"]
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("which", ["kappa", "long_run"])
def test_a_witness_that_beats_the_proof_is_our_fault(which):
    result = worst(10, prove=True)
    general = replace(result.general, **{which: replace(result.general.kappa, value=0.2)})
    with pytest.raises(RuntimeError, match="fault of restartlab"):
        replace(result, general=general)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--method igahd --L 1e7", "1e7"),
        ("--method igahd --L 10 --h 1", "at most 1/L"),
        ("--method adam --L 10", "adam"),
        ("--period 5 --alpha 3 --beta 0 --lam 0 --L 10", "describes an algorithm"),
        ("--L 10", "alpha is missing"),
    ],
)
def test_what_is_not_covered_is_refused(cli, flags, words):
    status, _, err = cli(f"worst --mu 1 {flags}")
    assert status == 2
    assert words in err


@pytest.mark.parametrize(("period", "can_last_longer"), [(300, False), (None, True)])
def test_a_late_restart_is_not_said_to_outlast_the_period(monkeypatch, period, can_last_longer):
    monkeypatch.setattr("checks.orbits.search.MOST_POINTS", 0)  # Quadratics are enough here.
    found = rl.worst(method="igahd", beta=0, rule="function", period=period, L=30, mu=1)
    assert (found.quadratic.kappa.steps > 300) == can_last_longer
    text = " ".join(str(found).split())
    assert "the first restart comes at step" in text
    assert ("more variables can make it last longer" in text) == can_last_longer
