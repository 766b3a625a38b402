import ast
import subprocess
import sys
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


def test_every_public_name_loads_and_is_described():
    assert not [name for name in rl.__all__ if not getattr(rl, name).__doc__]


def test_a_users_file_that_hides_one_of_our_packages_is_named(tmp_path):
    (tmp_path / "checks").mkdir()  # A folder that is no package hides nothing.
    command = [sys.executable, "-c", "import restartlab"]
    assert subprocess.run(command, cwd=tmp_path).returncode == 0
    (tmp_path / "theory.py").touch()
    assert b"theory.py hides" in subprocess.run(command, cwd=tmp_path, capture_output=True).stderr
