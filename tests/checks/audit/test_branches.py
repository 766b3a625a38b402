"""The audit's settings reach every branch of the evaluator, as measured by coverage."""

import ast
import itertools
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from checks.audit.values.settings import SETTINGS

ROOT = Path(__file__).parents[3]
EVALUATOR = {
    "theory/certify.py": None,
    "theory/constants.py": None,
    "theory/setting.py": None,
    "theory/sharp/crossing.py": None,
    "theory/sharp/series.py": None,
    "theory/roots.py": ("solve", "_closed_form", "_locate"),  # The rest serves SymPy's calculus.
}
"""Each file, with the functions that count; or ``None`` if all do."""
GIVES_UP = re.compile(r"raise (Imprecise|TooManySteps|NoClosedForm|ValueError|AttributeError)\b")
"""A branch to such a line gives no value, and so no wrong one."""
UNREACHED = {
    # These compute nothing. They go round again with more bits, or give up when there are none.
    "if abs(arb(value) - ball)": "while True:",
    "if answer is not None:": "for _, answer in",
    "for _, answer in": "raise NotApplicable(",
    "while bits <= _MAX_BITS:": "the end",
    "except TooManySteps:": "raise NotApplicable(",
    "if time.rel_accuracy_bits() >= bits:": "working, memory =",
    "except Imprecise:": "pass",
    "if left > 0 and right < end": "break",
    # These only estimate where the late walks start, and any start gives a true enclosure.
    "for _ in range(ctx.prec):": "time, stride, forgotten =",
    "if R is None:": "return 1 / time",
}
"""The other branches that the settings need not take: how one line begins, and how the next."""

AUDIT = """
from checks.audit.values import exactness, judge
assert {each.verdict for each in (*judge.findings(), *exactness.findings())} == {"held"}
"""


def measured(folder):
    """In a process of its own, where no cache is filled yet."""
    (folder / "audit.py").write_text(AUDIT)
    data, report = f"--data-file={folder / 'data'}", folder / "report.json"
    include = "--include=" + ",".join(EVALUATOR)
    for arguments in (
        ["run", data, include, "--branch", folder / "audit.py"],
        ["json", data, "-o", report],
    ):
        subprocess.run([sys.executable, "-m", "coverage", *arguments], cwd=ROOT, check=True)
    files = json.loads(report.read_text())["files"]
    return {Path(name).as_posix(): record for name, record in files.items()}


def missed_branches(name, record):
    """Each way from a line that ran to one that never came next, as the text of the two lines.

    A function or a handler that was never entered is such a way too.
    """
    source = (ROOT / name).read_text(encoding="utf-8")
    text = ["", *(line.partition("  #")[0].strip() for line in source.splitlines())]
    ran, missing = set(record["executed_lines"]), set(record["missing_lines"])
    for function in ast.walk(ast.parse(source)):
        if not isinstance(function, ast.FunctionDef):
            continue
        if function.name not in (EVALUATOR[name] or [function.name]):
            continue
        inside = range(function.lineno + 1, function.end_lineno + 1)
        ways = [way for way in record["missing_branches"] if way[0] in ran and way[0] in inside]
        if not ran.intersection(inside):
            ways.append((function.lineno, min(missing.intersection(inside))))
        for node in ast.walk(function):
            if isinstance(node, ast.ExceptHandler) and node.body[0].lineno in missing:
                ways.append((node.lineno, node.body[0].lineno))
        yield from ((text[a], text[b] if b > 0 else "the end") for a, b in ways)


def is_excused(line, following):
    listed = (line.startswith(a) and following.startswith(b) for a, b in UNREACHED.items())
    return GIVES_UP.match(following) or any(listed)


@pytest.mark.slow
def test_the_settings_take_every_branch_that_leads_to_a_value(tmp_path):
    files = measured(tmp_path)
    missed = {way for name in EVALUATOR for way in missed_branches(name, files[name])}
    assert [way for way in missed if not is_excused(*way)] == []


def test_the_settings_have_each_combination_of_the_papers_cases():
    """Coverage cannot see a wrong branch that is taken only when two conditions meet."""

    def cases(setting):
        p = 2 * setting.alpha * setting.lam
        size = "0" if p == 0 else "below 1" if p < 1 else "1" if p == 1 else "above 1"
        return bool(setting.alpha >= 1 + p), size, bool(setting.beta > 0)

    everything = itertools.product((True, False), ("0", "below 1", "1", "above 1"), (True, False))
    assert {cases(each) for each in SETTINGS if each.tau is None} == set(everything)
