"""What docs/development.md says to add is all that is needed, for each kind of addition."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import indent

import pytest

ROOT = Path(__file__).parents[1]

TRIAL = """
import restartlab as rl
from pytest import approx
from restartlab.cli import main

setting = {"alpha": 3, "beta": "1/5", "lam": 0, "L": 4, "mu": 1}
b = rl.bounds(**setting)
assert float(2 * b.half.kappa / b.energy.kappa) == approx(1)
assert b.best["kappa"] == "energy" and "the half bound" in str(b)
assert "Half the rate" in b.to_latex()
assert "half.kappa" in "".join(rl.bounds(**setting | {"beta": 0}).notes)
assert "half bound" in str(rl.worst(**setting | {"L": 1}))
assert "the half bound" in rl.explore(**setting).widget.children[-1].value
assert rl.check("half_kappa < energy_kappa", **setting, examples=3)

grid = rl.sweep(**setting | {"beta": "0.1:1:4", "lam": "0:1:4"})
assert "κ (half)" in str(grid.in_full()) and "by the energy bound" in str(grid)
assert "energy" in grid.plot().figure.axes[-1].get_ylabel()

assert rl.condition(L=9, mu="L/3").value == 3
assert main(["condition", "--L", "9", "--mu", "3"]) == 0

false = rl.check("T >= 2", **setting, family="wave", examples=5)[0]
assert false.counterexample.family == "wave" and "--family wave" in false.replay
assert "wave function" in str(rl.check("T >= tau3", **setting, family="all", examples=60))
case = false.counterexample
by_formula = rl.simulate(case.function.formula(str), case.start, alpha=3, beta=0.2, restarts=1)
by_objective = rl.simulate(case.objective, case.start, alpha=3, beta=0.2, restarts=1)
assert by_formula.durations == approx(by_objective.durations)

# Without Hessian damping, that criterion is the speed rule's with λ = 1/2.
(T,) = rl.simulate([1, 10], alpha=3, beta=0, lam=0.5, restarts=1).durations
run = rl.simulate([1, 10], alpha=3, beta=0, rule="mixed", restarts=1)
legs = rl.first_legs([[1, 10]], [[1, 1]], alpha=3, beta=0, rule="mixed")
assert [*run.durations, *legs.durations] == approx([T, T], rel=1e-9)
"""


@pytest.mark.slow
def test_the_recipes(tmp_path):
    page = (ROOT / "docs" / "development.md").read_text("utf-8")
    blocks = re.findall(r"^```py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    formulas, constants, field, api, cli, wave, rule = blocks
    export = "from restartlab.commands.condition.api import condition as condition\n"
    for package in ("theory", "numerics", "checks", "restartlab"):
        shutil.copytree(ROOT / package, tmp_path / package)

    def insert(file, new, *, before):
        text = (tmp_path / file).read_text("utf-8")
        assert text.count(before) == 1
        (tmp_path / file).write_text(text.replace(before, new + before), "utf-8")

    insert("theory/constants.py", formulas, before="def compare(")
    insert("theory/families.py", "Half, ", before="Paper, Sharp\n")
    insert("theory/families.py", constants, before="@dataclass(frozen=True)\nclass AllBounds")
    insert("theory/families.py", indent(field, "    "), before="\nNOTATION = ")
    insert("restartlab/__init__.py", indent(export, "    "), before="    from restartlab import ")
    insert("numerics/simulator/scheme.py", rule, before='    "none"')
    (tmp_path / "checks" / "families" / "wave.py").write_text(wave, "utf-8")
    (folder := tmp_path / "restartlab" / "commands" / "condition").mkdir()
    (folder / "api.py").write_text(api, "utf-8")
    (folder / "cli.py").write_text(cli, "utf-8")

    run = subprocess.run([sys.executable, "-c", TRIAL], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    assert run.stdout.decode().strip() == "L/μ = 3"
