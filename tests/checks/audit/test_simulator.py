"""A slip in either engine is noticed. Each is made in a copy of the source, as a person would."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from checks.audit import simulator

ROOT = Path(__file__).parents[3]
SLIPS = {
    "durations": ("modal/path.py", "np.logaddexp.at(self.log_w", "np.maximum.at(self.log_w"),
    "positions": ("modal/path.py", "signs * leg.signs, log", "signs, log"),
    "gaps": ("flow/gap.py", "area = float(", "area = 1.01 * float("),
}
AUDIT = """
import json
from checks.audit.simulator import findings
print(json.dumps({finding.name: finding.verdict for finding in findings()}))
"""


def with_slip(folder, name, *arguments):
    """Run Python in ``folder``, on a copy of the source that has the slip."""
    file, right, wrong = SLIPS[name]
    for package in ("checks", "numerics", "restartlab", "theory"):
        shutil.copytree(ROOT / package, folder / package)
    path = folder / "numerics" / "simulator" / file
    source = path.read_text(encoding="utf-8")
    assert right in source
    path.write_text(source.replace(right, wrong), encoding="utf-8")
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def test_the_engines_agree_with_kummers_function():
    assert [finding.verdict for finding in simulator.findings()] == ["held"] * 3


@pytest.mark.slow
@pytest.mark.parametrize("name", SLIPS)
def test_the_audit_notices_a_slip(tmp_path, name):
    verdicts = json.loads(with_slip(tmp_path, name, "-c", AUDIT).stdout)
    assert verdicts[f"simulator.{name}"] == "refuted"


@pytest.mark.slow
def test_a_check_notices_a_slip_in_merging_equal_eigenvalues(tmp_path):
    words = "check --claim T>0 --alpha 3 --beta 0.05 --lam 0 --eigenvalues 2,2,30 --x0 3,4,1"
    done = with_slip(tmp_path, "durations", "-m", "restartlab", *words.split())
    assert (done.returncode, "disagree" in done.stderr) == (70, True)
