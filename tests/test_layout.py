import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import restartlab as rl

ROOT = Path(__file__).parent.parent
ABOVE = {
    "theory": {"numerics", "checks", "restartlab"},
    "numerics": {"theory", "checks", "restartlab"},
    "checks": {"restartlab"},
}


def nodes(package):
    for file in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            yield file.relative_to(ROOT).as_posix(), node


@pytest.mark.parametrize("package", ABOVE)
def test_imports_point_down_and_only_the_front_door_shows_anything(package):
    forbidden = ABOVE[package] | {"matplotlib", "rich", "typer"}
    for file, node in nodes(package):
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules = (
                [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
            )
            assert not {module.split(".")[0] for module in modules} & forbidden, file
        elif isinstance(node, ast.Name):
            assert node.id not in ("print", "open"), file


def test_the_layer_that_sees_users_text_never_evaluates_any():
    for file, node in nodes("restartlab"):
        name = getattr(node, "id", None) or getattr(node, "attr", None)
        assert name not in ("eval", "exec", "sympify", "parse_expr"), file


def modules():
    for package in (*ABOVE, "restartlab"):
        for file in (ROOT / package).rglob("*.py"):
            name = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            yield name, ast.parse(file.read_text(encoding="utf-8"))


def imported(tree, known):
    """Wherever the import stands: in a function, or under TYPE_CHECKING, too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in known)
        elif isinstance(node, ast.ImportFrom) and node.module in known:
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in known else node.module for name in names)


def test_no_import_cycle():
    trees = dict(modules())
    graph = {name: set(imported(tree, trees)) for name, tree in trees.items()}
    assert "theory.certificate.signs" in graph["theory.certificate.checker"]
    assert len(list(TopologicalSorter(graph).static_order())) == len(trees)


def test_the_checker_of_certificates_stands_alone_and_has_no_floating_point():
    allowed = ("theory.certificate", "collections", "dataclasses", "itertools", "typing")
    for file, node in nodes("theory/certificate"):
        assert not isinstance(node, ast.Import | ast.Assert), file
        assert not isinstance(getattr(node, "value", None), float), file
        assert getattr(node, "id", None) != "float", file
        if isinstance(node, ast.ImportFrom) and not node.module.startswith(allowed):
            assert {alias.name for alias in node.names} <= {"comb", "fmpq", "fmpq_mpoly_ctx"}, file


@pytest.mark.parametrize("name", rl.__all__)
def test_a_public_name_has_help_of_its_own(name):
    thing = getattr(rl, name)
    text = vars(thing).get("__doc__") if isinstance(thing, type) else thing.__doc__
    assert text
    assert not text.startswith(f"{name}(")  # as a dataclass writes for itself


def test_a_users_file_that_hides_one_of_our_packages_is_named(tmp_path):
    (tmp_path / "checks").mkdir()  # A folder that is no package hides nothing.
    command = [sys.executable, "-c", "import restartlab"]
    assert subprocess.run(command, cwd=tmp_path).returncode == 0
    (tmp_path / "theory.py").touch()
    assert b"theory.py hides" in subprocess.run(command, cwd=tmp_path, capture_output=True).stderr
