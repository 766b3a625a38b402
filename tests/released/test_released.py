"""What a release promised still works: its interface, and the files that it wrote.

Each folder beside this file is one release. To add one, run on its commit

    python tests/released/test_released.py NAME

A record is never changed. SHA256SUMS has the checksum of each, and only gains lines.
"""

import contextlib
import csv
import hashlib
import inspect
import io
import json
import re
import shlex
import sys
from pathlib import Path

import pytest

import restartlab as rl
from restartlab.cli import main

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RELEASES = sorted(path.parent for path in HERE.glob("*/interface.txt"))

SETTING = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
FLAGS = " ".join(f"--{name} {value}" for name, value in SETTING.items())
COMMANDS = [
    f"bounds {FLAGS} --certify --at 0.001",
    "derive tau3",
    f"prove {FLAGS} --effort 0",
    f"verify {shlex.quote(str(HERE.parent / 'data' / 'certificate.json'))}",
    "simulate --eigenvalues 1,10 --x0 1,1 --alpha 3 --beta 1 --restarts 5",
    "check --claim T_lower --claim 'T >= 2*tau3' --examples 100",
    f"check --claim 'T >= 1' --family spike --examples 5 {FLAGS}",
    "audit",
    f"worst {FLAGS}",
    f"sweep {FLAGS} --observe",
    "reproduce figure1 figure4 table1 table2 --draws 2",
]
RESULTS = {
    "bounds": lambda: rl.bounds(**SETTING),
    "prove": lambda: rl.prove(**SETTING, effort=0),
    "verify": lambda: rl.verify(HERE.parent / "data" / "certificate.json"),
    "derive": lambda: rl.derive("tau3"),
    "simulate": lambda: rl.simulate([1, 10], [1, 1], alpha=3, beta=1, restarts=5),
    "first_legs": lambda: rl.first_legs([[1, 10]], [[1, 1]], alpha=3, beta=1, lam=None),
    "check": lambda: rl.check("T >= 2*tau3", examples=100),
    "audit": lambda: rl.audit(),
    "worst": lambda: rl.worst(**SETTING),
    "sweep": lambda: rl.sweep(**SETTING),
    "reproduce": lambda: rl.reproduce("figure4", "table2", draws=2),
    "igahd": lambda: rl.igahd(rl.example1(), [1.0, 1.0, 1.0]),
}
SWEEP = "sweep --alpha 3,pi --beta 0,1/3 --lam 0,1/6 --L 100 --mu 1 --observe"
SWEEP_WITH_PROOFS = "sweep --alpha 3 --beta 0,1/3 --lam 1/6,1 --L 10 --mu 1 --prove --effort 0"
SUMS = HERE / "SHA256SUMS"


def run(words):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main(words)
    assert status < 2, words
    return out.getvalue()


def arguments(name, function):
    """Each argument with its place and its default, and the list of those that must be given."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name[0] != "_"]
    for place, p in enumerate(parameters):
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.VAR_POSITIONAL):
            yield f"{name} takes {p.name} at place {place}"
        yield f"{name} takes {p.name}"
        if isinstance(p.default, bool | int | float | str):
            yield f"{name} has the default {p.name}={p.default!r}"
    yield f"{name} requires {[p.name for p in parameters if p.default is p.empty]}"


def names():
    results = {f"{name.capitalize()}" for name in RESULTS}
    results |= {"Derivation", "Explorer", "Reproduction", "Simulation"}
    results |= {"Certificate", "Verification"}
    public = {f"rl.{name}": getattr(rl, name) for name in rl.__all__}
    public |= {f"rl.strategies.{n}": getattr(rl.strategies, n) for n in rl.strategies.__all__}
    for name, thing in public.items():
        yield f"{name} exists"
        if thing is rl.Status:
            yield from (f"{name}.{status.name} is {status.value!r}" for status in thing)
            continue
        if callable(thing) and name.removeprefix("rl.") not in results:
            yield from arguments(name, thing)
        if inspect.isclass(thing):
            for member, method in inspect.getmembers(thing, inspect.isfunction):
                if member[0] != "_":
                    yield from arguments(f"{name}.{member}", method)


def flags():
    for command in re.findall(r"^  (\w+)  ", run(["--help"]).split("Commands:")[1], re.MULTILINE):
        options = run([command, "--help"]).split("Options:")[1]
        for declared in re.findall(r"^  (-\S+(?:(?:,| /) -\S+)*)", options, re.MULTILINE):
            yield from (f"{command} has {flag}" for flag in re.findall(r"-[\w-]+", declared))


def keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", item)


def attributes(path, value, shown, depth=3):
    """The attributes, and theirs in turn, whose names are among ``shown``."""
    if type(value) in (list, tuple, dict) and value:
        first = next(iter(value.values() if isinstance(value, dict) else value))
        yield from attributes(f"{path}[]", first, shown, depth)
    elif depth and re.match("restartlab|checks|numerics|theory|scipy.opt", type(value).__module__):
        inherited = {*dir(str), *dir(dict), *dir(float), "sqrt"}
        for name in (shown & set(dir(value))) - inherited:
            yield f"{path}.{name}"
            yield from attributes(f"{path}.{name}", getattr(value, name), shown, depth - 1)


def interface(shown):
    facts = {*names(), *flags()}
    for command in COMMANDS:
        words = shlex.split(command)
        facts.update(keys(f"JSON of {words[0]}", json.loads(run([*words, "--format", "json"]))))
    for name, result in RESULTS.items():
        facts.update(attributes(f"rl.{name}()", result(), shown))
    return facts


def words_in(text):
    return set(re.findall(r"[A-Za-z]\w*", text))


def required(facts):
    """Each function, with the arguments that must be given. Later it may ask for fewer."""
    pairs = (fact.split(" requires ") for fact in facts if " requires " in fact)
    return [(name, words_in(names)) for name, names in pairs]


def checksums(release):
    return [
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {release.name}/{path.name}"
        for path in sorted(release.iterdir())
    ]


def test_no_record_is_changed_or_lost():
    found = [line for release in RELEASES for line in checksums(release)]
    assert sorted(found) == sorted(SUMS.read_text("ascii").splitlines())
    assert {"7a75f90", "7613a97"} <= {release.name for release in RELEASES}


@pytest.mark.slow
def test_the_interface_of_every_release_is_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = [(release / "interface.txt").read_text("utf-8") for release in RELEASES]
    promised = {line for text in texts for line in text.splitlines()}
    assert promised
    kept = interface(words_in(" ".join(promised)))
    assert not sorted(fact for fact in promised - kept if " requires " not in fact)
    before, now = required(promised), required(kept)
    assert not [name for name, names in before if not dict(now)[name] <= names]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_sweep_that_a_release_wrote_opens_whole(release):
    with open(release / "sweep.csv", encoding="utf-8-sig", newline="") as file:
        stored = list(csv.DictReader(file))
    rows = rl.sweep(release / "sweep.csv").rows
    assert len(rows) == len(stored) == 8
    for old, new in zip(stored, rows, strict=True):
        assert new["error"] is None
        for column in ("alpha", "beta", "lam", "L", "mu", "exact", "paper_kappa", "energy_kappa"):
            assert new[column] == (old[column] or None), column


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("*/sweep-with-proofs.csv")), ids=lambda p: p.parent.name
)
def test_a_sweep_with_proofs_that_a_release_wrote_opens_whole(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        stored = list(csv.DictReader(file))
    rows = rl.sweep(path).rows
    assert len(rows) == len(stored) == 4
    for old, new in zip(stored, rows, strict=True):
        for column in old.keys() - {"row", "notes"}:
            assert new[column] == (old[column] or None), column


def test_every_certificate_that_a_release_wrote_is_valid():
    """The files in ``data`` are of version 1."""
    paths = [*HERE.glob("*/certificate.json"), *HERE.parent.glob("data/certificate*.json")]
    assert paths
    for path in paths:
        stated = json.loads(path.read_text("utf-8"))["certified"]
        assert rl.verify(path).to_dict()["certified"] == stated


def record(release):
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    manual = "".join(page.read_text("utf-8") for page in pages)
    code = re.findall(r"```.*?```|`[^`]*`", manual, re.DOTALL)
    for notebook in (ROOT / "notebooks").glob("*.ipynb"):
        cells = json.loads(notebook.read_text("utf-8"))["cells"]
        code += ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    release.mkdir()
    run([*SWEEP.split(), "--out", str(release / "sweep.csv")])
    run([*SWEEP_WITH_PROOFS.split(), "--out", str(release / "sweep-with-proofs.csv")])
    run(["prove", *FLAGS.split(), "--out", str(release / "certificate.json")])
    facts = sorted(interface(words_in(" ".join(code))))
    (release / "interface.txt").write_text("\n".join(facts) + "\n", "utf-8")
    with open(SUMS, "a", encoding="ascii") as sums:
        sums.writelines(f"{line}\n" for line in checksums(release))


if __name__ == "__main__":
    record(HERE.resolve() / sys.argv[1])
