"""The first stage is a test of Hypothesis, which disturbs nothing and is disturbed by nothing."""

import math
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import hypothesis
import numpy as np
import pytest
from hypothesis import configuration, given, settings, strategies as st

import restartlab as rl
from checks.search.history import History
from checks.search.property import run_property
from restartlab.commands.check.space import read_space
from restartlab.commands.check.statements import read_claim


def first_stage(*statements, count=100, seed=0, **limits):
    claims = [read_claim("claim", statement, 10) for statement in statements]
    history = History(claims, any_start=True)
    run_property(history, [read_space(limits)], count, seed, lambda done: None)
    return history


def test_hypothesis_itself_shrinks_each_failure_and_the_other_claims_go_on():
    history = first_stage("alpha < 5", "beta == 0 or alpha >= 5", "T > 0", count=40)
    large_alpha, damped, true = history.tallies
    assert [*large_alpha.closest.case.parameters.values()] in ([a, 0, 0, 1, 1] for a in (6, 10))
    assert [*damped.closest.case.parameters.values()] == [3, 1, 0, 1, 1]
    assert not true.refuted
    assert true.met > max(large_alpha.met, damped.met)


def test_hypothesis_is_told_each_margin(monkeypatch):
    told = []
    monkeypatch.setattr(hypothesis, "target", lambda score, label: told.append(score))
    history = first_stage("alpha < 2000", count=10)
    margins = {round(math.log(2000 / case.alpha), 9) for case in history.margins}
    assert {round(-score, 9) for score in told} == margins
    assert len(margins) > 1


def test_the_report_and_the_json_name_the_stage():
    easy = rl.check("T >= 2*tau3")
    assert easy[0].found_by == easy.to_dict()["claims"][0]["found_by"] == "hypothesis"
    assert "Hypothesis found it" in str(easy)
    hard = rl.check("T <= 2.8", alpha=3, beta="1/10", lam="1/6", L=100, mu=1, examples=40)
    assert hard[0].found_by == "worst_functions"
    assert "among the worst functions" in str(hard)
    assert rl.check("T > 0", examples=5).to_dict()["claims"][0]["found_by"] is None


def test_an_error_in_a_predicate_comes_out_at_once():
    calls = []

    def broken(example):
        if example.alpha == 3:
            return True
        calls.append(example)
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        rl.check(broken)
    assert len(calls) == 1


def brief(seed=1):
    return rl.check("T >= tau3", examples=12, seed=seed).to_dict()


def global_state():
    home = configuration.storage_directory()
    _, key, *position = np.random.get_state()
    return getattr(home, "path", home), settings.default, random.getstate(), key.tobytes(), position


def test_one_seed_gives_one_result_in_threads_and_leaves_all_as_found():
    alone, before = brief(), global_state()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(brief, [1] * 4)) == [alone] * 4
    assert global_state() == before
    assert brief(2)["claims"] != alone["claims"]


def test_check_works_inside_a_property_test_whatever_the_profile():
    alone, inside = brief(), []

    @settings(max_examples=2)
    @given(st.integers())
    def property_test(_):
        inside.append(brief())

    property_test()
    settings.register_profile("odd", phases=[], max_examples=1, derandomize=True)
    settings.load_profile("odd")
    try:
        inside.append(brief())
    finally:
        settings.load_profile("seeded")
    assert inside == [alone] * 3


SCRIPT = """
import restartlab as rl

def examples():
    seen = []
    rl.check(lambda e: seen.append((e.alpha, e.beta, e.lam, e.L, e.mu, e.T)) or True, examples=300)
    return seen

before = examples()
import constants
assert examples() == before
"""


@pytest.mark.slow
def test_the_constants_of_a_loaded_module_change_no_example_and_no_folder_is_left(tmp_path):
    numbers = [*range(-300, 300), *np.geomspace(1e-3, 1e3, 100).tolist()]
    (tmp_path / "constants.py").write_text(f"NUMBERS = {numbers}")
    (tmp_path / "script.py").write_text(SCRIPT)
    subprocess.run([sys.executable, "-B", "script.py"], cwd=tmp_path, check=True)
    assert {path.name for path in tmp_path.iterdir()} == {"constants.py", "script.py"}
