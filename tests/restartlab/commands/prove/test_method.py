"""``prove`` and ``verify`` with a method."""

import json
import math
import pickle

import numpy as np
import pytest

import restartlab as rl
from tests.theory.certificate.forgeries import changed
from tests.theory.methods.forgeries import GOOD, text_of
from theory.methods.steps import TEST_TERMS


@pytest.fixture(scope="module")
def certificate():
    return rl.prove(method="igahd", L=10, mu=1)


FIGURES = [
    ({"L": 10}, 8, 0.233),
    ({}, 33, 0.0441),
    ({"L": 1000}, 113, 0.00530),
    ({"beta": 0}, 33, 0.0439),
    ({"beta": 0, "L": 1000}, 113, 0.00507),
    ({"beta": 0, "lam": 0}, 26, 0.0302),
    ({"beta": 0, "lam": "1/4"}, 39, 0.0491),
    ({"beta": 0, "lam": "1/3"}, 60, 0.052),
    ({"method": "fista"}, None, 0.01004),
    ({"method": "fista", "rule": "function"}, None, 0.01004),
    ({"method": "fista", "rule": "none"}, None, 0.01004),
    ({"method": "fista", "rule": "none", "period": 25}, 25, 0.1008),
    ({"beta": 0, "momentum": "9/11", "rule": "none"}, None, 0.149),
]
"""From a separate program in doubles, which bisects on the same inequalities."""


@pytest.mark.slow
@pytest.mark.parametrize(("options", "steps", "kappa"), FIGURES, ids=str)
def test_the_figures_of_a_separate_program_are_reached(options, steps, kappa):
    proved = rl.prove(**{"method": "igahd", "L": 100, "mu": 1} | options).certified
    assert proved.kappa >= 0.99 * kappa
    assert proved.steps is None if steps is None else proved.steps <= steps


def test_as_printed_is_proved_as_it_runs():
    """At λ = 0 it restarts at every step on μx²/2, with the momentum 1/4: x⁺ = 0.9(5x − p)/4."""
    proved = rl.prove(method="igahd", beta=0, lam=0, as_printed=True, L=10, mu=1).certified
    attained = -2 * math.log(max(np.roots([1, -0.9 * 5 / 4, 0.9 / 4])))
    assert 0.9 * attained < proved.kappa <= attained


def test_the_cost_is_the_first_step_under_1e_10(certificate):
    kappa, C, _ = vars(certificate.certified).values()
    steps, gradients = certificate.cost
    assert C * math.exp(-kappa * steps) <= 1e-10 < C * math.exp(-kappa * (steps - 1))
    assert gradients == 2 * steps
    descent = certificate.baselines["gradient_descent"].cost
    assert descent == (math.ceil(math.log(1e-10) / (2 * math.log(0.9))),) * 2
    assert "loses to Nesterov" in " ".join(str(certificate).split())


def test_the_commands_agree_through_a_file(cli, tmp_path, certificate):
    path, picture = tmp_path / "c.json", tmp_path / "c.png"
    proved = cli("prove --method igahd --L 10 --mu 1 --format json --out", path, "--plot", picture)
    checked = cli("verify --format json", path)
    assert (proved.status, checked.status) == (0, 0)
    assert proved.json["certified"] == checked.json["certified"] == certificate.certified.to_dict()
    assert proved.json["method"] == checked.json["method"] == json.loads(path.read_text())["method"]
    assert proved.json["certified"]["steps"] == "8"
    assert picture.stat().st_size
    assert r"\|x^+ - x\|^2 > 0" in cli("verify --statement", path).out
    assert pickle.loads(pickle.dumps(certificate)).to_dict() == certificate.to_dict()
    assert certificate.to_frame()["value"].tolist()[2] == 8


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"method": "fista", "period": 5, "k_min": 3, "discard": True},
        {"method": "igahd", "alpha": "pi", "beta": "1/7", "h": "1/4", "as_printed": True},
        {
            "method": "igahd",
            "momentum": "sqrt(mu/L)*j/(j+1)",
            "restart_when": "j*rise >= -norm(g)^2/L",
        },
    ],
)
def test_the_options_of_both_results_run_the_method_that_was_asked_for(options):
    proved = rl.prove(L=7, mu=1, **options)
    spelled = {k: x.replace("mu", "1") if isinstance(x, str) else x for k, x in options.items()}
    runs = [
        rl.igahd(rl.Quadratic([1, 2, 6]), [1, 1, 1], **keywords, maxiter=30, gtol=0, history=True)
        for keywords in (spelled | {"L": 7}, proved.options, rl.verify(proved).options)
    ]
    for run in runs[1:]:
        np.testing.assert_allclose(run.history, runs[0].history, rtol=1e-9)
        assert run.restart_steps.tolist() == runs[0].restart_steps.tolist()


@pytest.mark.parametrize("scale", ["1e-25", "1e25", "pi"])
def test_the_units_of_phi_do_not_matter(certificate, scale):
    proved = rl.prove(method="igahd", L=f"10*{scale}", mu=scale).certified
    assert proved.steps == 8
    assert proved.kappa == pytest.approx(certificate.certified.kappa, rel=1e-3)


@pytest.mark.slow
def test_one_curvature_has_a_rate():
    """The proof takes μ = 0.99L. Then one step cuts the gap by 1e-4, and the next is discarded."""
    kappa = rl.prove(method="igahd", L=1, mu=1).certified.kappa
    assert kappa == pytest.approx(math.log(1e4) / 2, rel=0.01)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--momentum 2 --rule none", "seems to diverge"),
        ("--beta 3 --rule none --period 6", "seems to diverge"),
        ("--momentum 1e100 --rule none", "seems to diverge"),
        ("--momentum j/100000 --rule none", "no bound was found on the momentum"),
    ],
)
def test_without_a_proof_the_rate_is_absent_with_the_reason(cli, flags, words):
    result = cli(f"prove --method igahd --L 4 --mu 1 --format json {flags}")
    assert result.status == 3
    assert result.json["certified"]["kappa"] is result.json["certified"]["C"] is None
    assert result.json["cost"] is None
    assert words in result.json["notes"][0]
    assert result.json["note_details"][0]["absent"] == ["kappa", "C"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"L": None}, "backtracking"),
        ({"h": "backtracking"}, "backtracking"),
        ({"warm_start": True}, "warm_start=True is not covered"),
        ({"h": 0.51}, "h=0.51 is not covered"),
        ({"L": 1e7}, "L=10000000.0 is past"),
        ({"h": 1e-4}, "h=0.0001 is past"),
        ({"L": 1e40, "mu": 1e39}, "mu=1e\\+39 is past"),
        ({"method": "newton"}, "method='newton' is unknown"),
        ({"method": None}, "alpha is missing"),
        ({"method": None, "period": 5}, "period=5 describes an algorithm"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(options, words):
    with pytest.raises(ValueError, match=words):
        rl.prove(**{"method": "igahd", "L": 4, "mu": 1} | options)


def test_an_option_without_effect_is_named():
    notes = rl.prove(method="fista", rule="none", period=3, lam="1/6", L=4, mu=1).notes
    assert notes == ["This method has no use for lam."]


@pytest.mark.parametrize("name", GOOD)
def test_a_stored_file_is_valid_and_says_what_it_proves(tmp_path, name):
    (path := tmp_path / "c.json").write_text(text_of(name))
    result = rl.verify(path)
    assert result.to_dict()["certified"] == json.loads(text_of(name))["certified"]
    assert str(result.certified.kappa) in str(result)
    assert str(result.certified.kappa) in result.statement()


def with_many_intervals(method):
    wide = ["1", "1." + "1" * 390]
    factor = {"numerator": [wide], "denominator": ["1"]}
    test = dict.fromkeys(TEST_TERMS, factor)
    return method | {"h_squared": wide, "beta_h": wide, "momentum": factor, "test": test}


def test_an_interval_is_not_shown_as_if_it_were_exact(tmp_path):
    document = json.loads(text_of("period"))
    for place in ("proofs.rate", "certified.kappa", "certified.C"):
        changed(document, place, ...)
    changed(document, "method.momentum", {"numerator": [["0", "5"]], "denominator": ["1"]})
    (path := tmp_path / "c.json").write_text(json.dumps(document))
    for text in (str(rl.verify(path)), rl.verify(path).statement()):
        assert "lower end" in " ".join(text.split())


@pytest.mark.parametrize(
    ("place", "change", "status", "words"),
    [
        ("certified.kappa", "0.36", 1, "'conclusion' is not met"),
        ("method.momentum.denominator", ["-2", "1"], 1, "'enclosure' is not met"),
        ("method.restart", "\x1b[2J", 1, "'method' is not met"),
        ("method.k_min", "1", 2, "method.k_min should be a whole number"),
        ("method.k_min", True, 2, "method.k_min should be a whole number"),
        ("method.warm_start", True, 2, "unknown key 'warm_start'"),
        ("method.test", ..., 2, "lacks 'test'"),
        ("proofs.rate.tail", 0, 2, "true or false"),
        ("proofs.length.begins", 10**9, 2, "from 0 to 750"),
        ("proofs.rate.counts", lambda counts: counts * 251, 2, "1 to 750 entries"),
        ("method", with_many_intervals, 2, "would take too long"),
        ("certified.T_lower", None, 2, "unknown key"),
        ("version", 1, 2, "unknown key 'method'"),
        ("version", 3, 2, "upgrade restartlab"),
    ],
)
def test_an_altered_file(cli, tmp_path, place, change, status, words):
    document = changed(json.loads(text_of("discard")), place, change)
    (path := tmp_path / "c.json").write_text(json.dumps(document))
    result = cli("verify", path)
    assert result.status == status
    assert words in " ".join((result.out + result.err).split())
    assert "\x1b" not in result.out + result.err
