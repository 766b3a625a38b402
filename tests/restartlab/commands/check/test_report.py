"""The report of ``check``: the answer first, within one screen, and what it does not cover."""

import re
import shlex

import pytest

import restartlab as rl

PINS = {"alpha": 3, "beta": 0, "lam": "1/6", "L": 100, "mu": 1}


@pytest.mark.parametrize(
    ("claims", "answer"),
    [
        (["T > 0"], "Held: T > 0. That is evidence, not proof."),
        (["T > 0", "T < 0"], 'Refuted: T < 0. Held: T > 0. "Held" is not a proof.'),
        (["c > 0"], "Undecided: c > 0."),
        ([f"T > -{n}" for n in range(4)], "Held: all 4 claims. That is evidence, not proof."),
    ],
)
def test_the_first_line_is_the_answer(claims, answer):
    assert str(rl.check(*claims, **PINS, examples=3)).splitlines()[0] == answer


def test_a_long_example_goes_to_the_json_and_replays_from_there(cli):
    result = rl.check("T <= 3.2", **PINS, examples=40)
    closest = result.to_dict()["claims"][0]["closest"]
    assert len(closest["x0"]) > 10
    assert len(str(result).splitlines()) <= 24
    assert f"a quadratic with {len(closest['x0'])} variables" in " ".join(str(result).split())
    again = cli("", *shlex.split(closest["replay"])[1:], "--format=json")
    assert again.json["claims"][0]["tightness"] == result[0].tightness


def test_two_sides_that_differ_are_printed_with_digits_that_differ():
    result = rl.check("T >= (1 + 1e-12)*T0", alpha=3, beta=0, lam=0, eigenvalues=[1], x0=[1])
    observed, bound = re.search(r"([\d.]+)\s+against\s+([\d.]+)", str(result)).groups()
    assert float(observed) < float(bound)


def test_a_claim_about_all_times_says_how_long_its_legs_lasted():
    result = rl.check("gap(t) <= 2*gap(0)", **PINS, eigenvalues=[100], x0=[1])
    end = rl.simulate([100], [1], alpha=3, beta=0, lam="1/6", restarts=10).t_end
    assert result[0].ranges["quadratic"]["time"] == pytest.approx((end, end))
    assert f"ended at t = {end:.3g}" in " ".join(str(result).split())


def test_the_report_says_which_side_of_one_is_safe():
    result = rl.check("T >= tau3", "T <= 10", **PINS, examples=3)
    assert [claim["safe_if"] for claim in result.to_dict()["claims"]] == ["≥ 1", "≤ 1"]


def test_a_time_that_no_run_reaches_is_refused_at_once():
    with pytest.raises(ValueError, match="limit of 1000 legs"):
        rl.check("gap(1e6) <= gap(0)")
