"""The manual's examples run, and what it points to exists."""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import restartlab as rl
from checks.claims import CLAIMS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands():
    for page in PAGES:
        for block in blocks(page, "console"):
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
                yield pytest.param(command, shown, id=f"{page.stem}-{command.split()[1]}")


def modules_with_examples():
    files = [*ROOT.glob("restartlab/**/*.py"), *ROOT.glob("numerics/**/*.py")]
    shown = (file.relative_to(ROOT) for file in files if ">>> " in file.read_text("utf-8"))
    return sorted(".".join(file.with_suffix("").parts) for file in shown)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.fixture(autouse=True)
def _a_new_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    names = set(CLAIMS)
    yield
    for declared_by_the_page in set(CLAIMS) - names:
        del CLAIMS[declared_by_the_page]


def pages_with_python():
    """The README runs the main job, and so is among the quick tests."""
    for page in PAGES:
        if blocks(page, "python"):
            marks = [] if page.stem == "README" else [pytest.mark.slow]
            yield pytest.param(page, id=page.stem, marks=marks)


@pytest.mark.parametrize("page", list(pages_with_python()))
def test_python_examples(page):
    namespace = {"__name__": page.stem}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)


@pytest.mark.slow
@pytest.mark.parametrize(("command", "shown"), list(commands()))
def test_commands_print_what_is_shown(cli, command, shown):
    program, *words = shlex.split(command)
    assert program == "restartlab"
    status, out, err = cli("", *words)
    assert (status == 2) == shown.startswith("error:"), err
    assert status < 3
    printed = err if status == 2 else out
    pattern = re.sub(r"^\.\.\.\n", "...", shown or "...", flags=re.MULTILINE)
    assert doctest.OutputChecker().check_output(pattern, printed, doctest.ELLIPSIS), printed


@pytest.mark.slow
@pytest.mark.parametrize("name", modules_with_examples())
def test_docstring_examples(name):
    failed, tried = doctest.testmod(import_module(name))
    assert not failed
    text = Path(import_module(name).__file__).read_text("utf-8")
    assert tried >= text.count(">>> ") - text.count("+SKIP")  # None hides behind a decorator.


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text("utf-8")
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor
    for path in re.findall(r"`((?:theory|numerics|checks|restartlab|tests)/[\w/.]*)`", text):
        assert (ROOT / path).exists(), path


def test_every_public_name_and_claim_is_in_the_manual():
    reference, checks = (
        (ROOT / "docs" / f"{n}.md").read_text("utf-8") for n in ("reference", "checks")
    )
    assert not [name for name in rl.__all__ if f"`rl.{name}" not in reference]
    assert not [name for name in CLAIMS if f"`{name}`" not in checks]
