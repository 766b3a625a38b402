"""Weaken the checker itself, one place at a time, and see a test of it fail.

A *mutant* is the source of the checker with one change. Most are made by rule, so a condition that
is added later gets its mutants at once, and this test then asks for a forgery that only it stops.
"""

import ast
import copy
import inspect
import sys
import traceback
from functools import cache
from types import ModuleType

import pytest

from tests.theory.certificate import test_signs
from tests.theory.certificate.forgeries import FORGERIES
from theory.certificate import checker, signs

pytestmark = pytest.mark.slow

NOT_STRICT = {ast.Lt: ast.LtE, ast.Gt: ast.GtE}
BY_HAND = [
    # The tail is checked on one unit of time only.
    ('"tail", where, powers)', '"tail", where, bernstein)'),
    ("rise = _drift(forms, V, t) + rate * t * V", "rise = _drift(forms, V, t)"),
    ("proof.tail.restart, forms.at_any_point()", "proof.tail.restart, forms.at_a_restart(t)"),
    ("-_at_end(V[-1]), definite=True)", "-_at_end(V[-1]))"),
    ("lambda piece, t: proof.bound * t)", "lambda piece, t: 0)"),
    ("floor = F / proof.bound", "floor = F"),
    ("if t1 > T_lower:", "if t0 > T_lower:"),
    ("forms.while_running(proof.knots[-1])", "forms.at_a_restart(proof.knots[-1])"),
    ("require(min(b) >= 0", "require(max(b) >= 0"),
    ("coefficients(X))", "coefficients(X)[:1] + coefficients(X)[-1:])"),
    ("for forms in corners(box, box.L):", "for forms in corners(box, box.mu):"),
    ('claimed["kappa"] * contents.kappa.knots[-1]', 'claimed["kappa"] * T_lower'),
    ("sorted({*ends})", "ends[:1]"),
    ("sorted({*ends})", "ends[1:]"),
    ("proof.rho[0][0] < box.alpha[0] + 1", "proof.rho[0][0] < box.alpha[1] + 1"),
]
HARMLESS = {
    "t1 > T_lower: not strict": "it checks one piece more",
    "t1 > T_lower: always true": "it checks every piece",
    "'kappa' not in claimed: always true": "it accepts no C",
    "0 < pieces: always true": "the reader refuses a proof without pieces",
    "0 < pieces: not strict": "likewise",
}
"""Mutants that accept nothing more than the checker does, with the reason."""


def weakenings(node):
    """What was done to this node of the syntax tree, and the node that takes its place."""
    if isinstance(node, ast.Compare) and not isinstance(node.ops[0], ast.Is | ast.IsNot):
        sides = [node.left, *node.comparators]
        links = [ast.Compare(sides[k], [op], [sides[k + 1]]) for k, op in enumerate(node.ops)]
        for k, link in enumerate(links):
            weaker = {"always true": ast.Constant(True)}
            if relation := NOT_STRICT.get(type(link.ops[0])):
                weaker["not strict"] = ast.Compare(link.left, [relation()], link.comparators)
            for how, new in weaker.items():
                all_links = [ast.Constant(True), *links[:k], new, *links[k + 1 :]]
                yield f"{ast.unparse(link)}: {how}", ast.BoolOp(ast.And(), all_links)
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        yield f"{ast.unparse(node):.60}: left out", ast.Pass()
    elif isinstance(node, ast.Name) and node.id == "all":
        yield "all: any", ast.Name("any", ast.Load())
    elif isinstance(node, ast.For) and not ast.unparse(node.iter).startswith("product"):
        for which, rest in (("first", "[1:]"), ("last", "[:-1]")):
            items = f"(lambda items: items{rest} or items)(list({ast.unparse(node.iter)}))"
            shorter = copy.copy(node)
            shorter.iter = ast.parse(items, mode="eval").body
            yield f"for … in {ast.unparse(node.iter)}: without the {which}", shorter


def mutants(module, by_hand):
    """Each as a parameter of a test: the line that is changed, and the whole source."""
    source = inspect.getsource(module)
    for function in ast.parse(source).body:
        for node in ast.walk(function):
            for change, new in weakenings(node):
                if change not in HARMLESS:
                    name = f"{getattr(function, 'name', '')}: {change}"
                    yield pytest.param(node.lineno, replaced(source, node, new), id=name)
    for old, new in by_hand:
        line = source[: source.index(old)].count("\n") + 1
        yield pytest.param(line, source.replace(old, new), id=f"{old} -> {new}")


def replaced(source, node, new):
    lines = source.encode().splitlines(keepends=True)  # Columns count bytes.
    before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
    after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(lines[node.end_lineno :])
    text = ast.unparse(new).replace("\n", "\n" + " " * node.col_offset)
    return before.decode() + (f"({text})" if isinstance(new, ast.expr) else text) + after.decode()


def loaded(source):
    module = ModuleType("mutant")
    exec(source, vars(module))
    return module


@cache
def lines_that_stop(forgery):
    try:
        checker.check(forgery.contents)
    except checker.Rejected:
        frames = traceback.extract_tb(sys.exc_info()[2])
        return [frame.lineno for frame in frames if frame.filename == checker.__file__]
    pytest.fail(f"the checker accepts {forgery}")


def misjudges(mutant, forgery):
    try:
        return not forgery.is_stopped_by(mutant)
    except (ZeroDivisionError, LookupError):  # What the condition was there to prevent.
        return True


@pytest.mark.parametrize(("line", "source"), [*mutants(checker, BY_HAND)])
def test_a_weaker_checker_misjudges_a_forgery(line, source):
    def distance(forgery):
        """Those that are stopped near the change are tried first, which saves time."""
        return sorted(abs(stop - line) for stop in lines_that_stop(forgery))

    mutant = loaded(source)
    assert any(misjudges(mutant, forgery) for forgery in sorted(FORGERIES, key=distance))


def test_the_source_without_a_change_misjudges_none():
    same = loaded(inspect.getsource(checker))
    assert not any(misjudges(same, forgery) for forgery in FORGERIES)


SIGNS_BY_HAND = [
    ("return min(factor", "return max(factor"),
    (
        "for coefficient in bernstein(f))",
        "for coefficient in (f.subs({'s': 0}), f.subs({'s': 1})))",
    ),
    ("fmpq(comb(i, j), comb(d, j))", "fmpq(1, comb(d, j))"),
    ("(1 if a is b else 2)", "1"),
    ("rebuilt == form and ", ""),
    ("factor(form, F) <= 0 and ", ""),
    ("pivot < 0 or ", ""),
    ("definite or any(", "any("),
    (" or any(entry != 0 for entry in top)", ""),
    ("entry - (first * above / pivot if pivot else 0)", "entry"),
    ("0 <= x <= 700 and bound > 0", "True"),
    ("(x * 2**200).ceil()", "(x * 2**20).floor() * 2**180"),
    ("bound * below >= 1", "bound * below >= fmpq(999_999, 10**6)"),
]


@pytest.mark.parametrize(("old", "new"), SIGNS_BY_HAND)
def test_a_weaker_test_of_sign_fails_one_of_its_own_tests(old, new, monkeypatch):
    source = inspect.getsource(signs)
    assert source.count(old) == 1
    monkeypatch.setattr(test_signs, "signs", loaded(source.replace(old, new)))
    with pytest.raises(AssertionError):
        run_tests_of_signs()


def run_tests_of_signs():
    for name, test in vars(test_signs).items():
        if name.startswith("test_"):
            marks = [mark for mark in getattr(test, "pytestmark", []) if mark.name == "parametrize"]
            for case in marks[0].args[1] if marks else [()]:
                test(*case if isinstance(case, tuple) else (case,))


def test_those_tests_pass_without_a_change():
    run_tests_of_signs()
