"""Every figure and table of the paper, run again."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from numerics.experiments import continuous, discrete, learning
from numerics.experiments.records import Entry, Exhibit, Sampling
from restartlab import __version__
from restartlab.commands.reproduce import gallery
from restartlab.commands.reproduce.captions import CAPTIONS, HOW_TO_READ, findings, outcome
from restartlab.commands.reproduce.plot import draw
from restartlab.display.progress import progress as progress_bar
from restartlab.display.report import Block, Code, Heading, Result, Table
from restartlab.inputs.expressions import quote
from restartlab.inputs.numbers import read_count

MAX_DRAWS = 1000
_EXPERIMENTS: dict[str, Callable[[Sampling], Exhibit]] = {
    "figure1": continuous.figure1,
    "figure2": continuous.figure2,
    "figure3": continuous.figure3,
    "table1": continuous.table1,
    "figure4": discrete.figure4,
    "table2": discrete.table2,
    "figure5": discrete.figure5,
    "table3": discrete.table3,
    "figure6": learning.figure6,
}


@dataclass(frozen=True, repr=False)
class Reproduction(Result):
    """What ``reproduce`` returns."""

    exhibits: dict[str, Exhibit]
    """By name. A figure has ``panels`` and ``orderings``, a table ``entries``."""
    seed: int
    draws: int
    full: bool
    page: Path | None
    """The ``index.html`` that was written."""

    def plot(self, name: str) -> Figure:
        """The picture of one exhibit, as a new pyplot figure."""
        from matplotlib import pyplot

        name = _known(name, self.exhibits)
        return draw(self.exhibits[name], CAPTIONS[name].title, pyplot.figure())

    def to_dict(self) -> dict[str, Any]:
        exhibits = {
            name: {
                **CAPTIONS[name]._asdict(),
                "orderings": [{**asdict(o), "holds": o.holds} for o in exhibit.orderings],
                "entries": [_entry(entry) for entry in exhibit.entries],
            }
            for name, exhibit in self.exhibits.items()
        }
        page = str(self.page) if self.page else None
        plan = {"seed": self.seed, "draws": self.draws, "full": self.full}
        return {**plan, "page": page, "exhibits": exhibits}

    def _preface(self) -> list[Block]:
        names = list(self.exhibits) if len(self.exhibits) < len(_EXPERIMENTS) else []
        options = [f"--seed {self.seed} --draws {self.draws}", *["--full"] * self.full]
        return [
            "The experiments of Maulén, Guo and Peypouquet (arXiv 2506.11267), by restartlab "
            f"{__version__}. On a random problem, ours is the median of {self.draws} draws.",
            Code(" ".join(["restartlab reproduce", *names, *options])),
            HOW_TO_READ,
        ]

    def _blocks(self) -> list[Block]:
        blocks = self._preface()
        for name, exhibit in self.exhibits.items():
            caption = CAPTIONS[name]
            blocks += [Heading(caption.title), caption.setup, *findings(name, exhibit)]
        summary = [(name, outcome(exhibit)) for name, exhibit in self.exhibits.items()]
        blocks.append(Table("Summary", ["exhibit", "outcome"], summary))
        if self.page:
            blocks += ["The pictures and their data:", Code(str(self.page))]
        return blocks


def reproduce(
    *names: str,
    out: str | Path | None = None,
    full: bool = False,
    seed: int = 0,
    draws: int = 10,
    progress: bool = False,
) -> Reproduction:
    """Run the paper's experiments, and set its numbers beside ours.

    ``names`` are among figure1 to figure6 and table1 to table3; by default, all. The folder ``out``
    gets a PNG, a PDF and a CSV of each as it finishes, and an ``index.html`` that shows them.
    A table takes ``draws`` instances of each random problem. ``full`` runs figure6 at the paper's
    size, which takes about 25 minutes.
    """
    chosen = {_known(name, _EXPERIMENTS) for name in names} or set(_EXPERIMENTS)
    seed, draws = read_count("seed", seed, 0, 2**64 - 1), read_count("draws", draws, 2, MAX_DRAWS)
    folder = None if out is None else gallery.prepare(out)
    result = Reproduction({}, seed, draws, full, folder / gallery.PAGE if folder else None)
    for name in sorted(chosen, key=list(_EXPERIMENTS).index):
        result.exhibits[name] = _run(name, Sampling(seed, draws, full), progress)
        if folder:
            gallery.write_exhibit(folder, name, result.exhibits[name])
            gallery.write_page(folder, result._preface(), result.exhibits)
    return result


def _known(name: object, among: dict[str, Any]) -> str:
    """The exhibit's own name, also for "Fig. 4" or "Table 2"."""
    plain = re.sub(r"^fig(?=\d)", "figure", re.sub(r"[\s._-]", "", str(name).lower()))
    if plain not in among:
        raise ValueError(
            f"{quote('name', name)} is unknown: choose from {', '.join(sorted(among))}"
        )
    return plain


def _run(name: str, plan: Sampling, show: bool) -> Exhibit:
    with progress_bar(name, 100, show=show) as advance:
        return _EXPERIMENTS[name](replace(plan, report=lambda done: advance(int(100 * done))))


def _entry(entry: Entry) -> dict[str, Any]:
    summary = {"median": entry.median, "verdict": entry.verdict.value}
    return {**asdict(entry), "ours": entry.ours.tolist(), **summary}
