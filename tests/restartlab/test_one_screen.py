"""A report fits on one screen, and what it leaves out is in LaTeX and behind ``--full``."""

import pytest

import restartlab as rl
from tests.restartlab.commands.sweep.shared import SAVED, parsed

SETTING = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}


@pytest.fixture(autouse=True)
def _a_narrow_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def on_screen(report, most_lines=40):
    """Its lines, which must fit. Only a command to copy may be wider than the screen."""
    lines = str(report).splitlines()
    assert len(lines) <= most_lines
    assert not [line for line in lines if len(line) > 80 and not line.startswith("    restartlab")]
    return lines


def test_bounds_has_every_constant_on_the_screen():
    result = rl.bounds(**SETTING)
    words = " ".join(on_screen(result)).split()
    numbers = [word for word in str(result.in_full()).split() if word[0].isdigit() and "." in word]
    assert len(numbers) > 25
    assert set(numbers) <= set(words)


def test_absent_constants_go_by_their_symbols():
    result = rl.bounds(**SETTING | {"lam": 1})
    assert "No T_upper, C, κ from the paper: Proposition 2 needs" in str(result)
    assert r"\_" not in result.to_latex()


def test_many_named_claims_have_a_line_each(cli):
    result = rl.check(**SETTING, examples=2)
    assert str(result).count("no example met") == 1  # That is so for three of the claims.
    first_words = [line.partition(" ")[0] for line in on_screen(result, 45)]
    assert all(claim.name in first_words for claim in result.claims)
    for report in (str(result), str(result.in_full()), result.to_latex()):
        assert " ".join(report.split()).count("peer reviewed") == 1
    names = "check T_lower lemma2 monotone I_upper --examples 2 --beta 0 --alpha 3"
    assert "Corollary" not in cli(names).out
    assert "Corollary" in cli(names, "--full").out


def test_of_many_counterexamples_only_the_first_is_on_the_screen():
    result = rl.check(*(f"T < -{n}" for n in range(5)), **SETTING, examples=2)
    assert "\n".join(on_screen(result)).count("restartlab check") == 1
    assert str(result.in_full()).count("restartlab check") == 5


def test_a_sweep_over_two_parameters_shows_every_rate_in_one_table(cli):
    lines = on_screen(rl.sweep(SAVED))
    top = next(k for k, line in enumerate(lines) if line.startswith("β \\ λ"))
    cells = [cell for line in lines[top + 2 : top + 7] for cell in line.split()[1:]]
    rates = [float(row["certified_kappa"] or 0) for row in parsed(SAVED.read_text())]
    assert [float(cell.replace("–", "0")) for cell in cells] == rates
    assert "T_upper" in cli("sweep --full", SAVED).out


def test_a_long_run_has_every_leg_in_latex(cli):
    run = rl.simulate([1, 10], [1, 1], alpha=3, beta=1, restarts=50)
    assert not [line for line in on_screen(run) if line.startswith("25 ")]
    assert all(f"\n{leg} & " in run.to_latex() for leg in range(1, 51))
    assert "\n25 " in cli("simulate --eigenvalues 1,10 --alpha 3 --beta 1 --restarts 50 --full").out


def test_a_derivation_fits():
    on_screen(rl.derive("tau3"))


def test_the_help_has_whole_summaries(cli):
    assert not [line for line in on_screen(cli("--help").out)[1:] if line.endswith("...")]
