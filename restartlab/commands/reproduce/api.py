"""Every figure and table of the paper, run again."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from numerics.experiments import continuous, discrete, learning
from numerics.experiments.records import Entry, Experiment, Sampling
from restartlab.commands.reproduce import gallery
from restartlab.commands.reproduce.captions import (
    CAPTIONS,
    HOW_TO_READ,
    findings,
    heading,
    outcome,
    tables,
)
from restartlab.commands.reproduce.plot import draw
from restartlab.display.frame import frame
from restartlab.display.progress import progress as progress_bar
from restartlab.display.report import Block, Code, Heading, Result, Table
from restartlab.inputs.numbers import read_count
from restartlab.inputs.refusals import quote
from restartlab.version import __version__

MAX_DRAWS = 1000
"""A guard against a slip of the keyboard: so many take hours."""
_RUNNERS: dict[str, Callable[[Sampling], Experiment]] = {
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
    """What ``reproduce`` returns.

    Attributes
    ----------
    exhibits : dict
        The paper's figures and tables, by name. A figure has ``panels`` of curves, and
        ``orderings`` that say whether they lie as the paper leads one to expect. A table has
        ``entries``, each with the paper's number and ours.
    seed, draws, full
        As they were given.
    page : Path or None
        The ``index.html`` that was written.

    Examples
    --------
    >>> import restartlab as rl
    >>> [each.panel for each in rl.reproduce("figure2").exhibits["figure2"].orderings]
    ['β = 0', 'β = 1']
    """

    exhibits: dict[str, Experiment]
    seed: int
    draws: int
    full: bool
    page: Path | None

    def plot(self, name: str) -> Figure:
        """Draw one figure or table.

        Parameters
        ----------
        name : str
            One of ``exhibits``.

        Returns
        -------
        matplotlib.figure.Figure
            A new one, of pyplot.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.reproduce("figure2").plot("figure2").get_suptitle().splitlines()[0]
        'Figure 2: a larger λ delays the restart'
        """
        from matplotlib import pyplot

        name = _known(name, self.exhibits)
        return draw(self.exhibits[name], heading(name), pyplot.figure())

    def to_frame(self, name: str | None = None) -> Any:
        """The data of one figure or table, as in its CSV file. Needs pandas.

        Parameters
        ----------
        name : str, optional
            One of ``exhibits``. By default all are joined, under a first column ``name``.

        Returns
        -------
        pandas.DataFrame
            A row for each point of a curve, or for each number of a table.

        Examples
        --------
        >>> import restartlab as rl
        >>> list(rl.reproduce("figure2").to_frame("figure2").columns)
        ['panel', 'curve', 'quantity', 't', 'value']
        """
        records = []
        for each in self.exhibits if name is None else [_known(name, self.exhibits)]:
            header, *rows = gallery.rows(self.exhibits[each])
            first = {"name": each} if name is None else {}
            records += [first | dict(zip(map(str, header), row, strict=True)) for row in rows]
        return frame(records)

    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints.

        Returns
        -------
        dict
            The attributes. It has the captions too, and leaves the curves out.
        """
        exhibits = {
            name: {
                **CAPTIONS[name]._asdict(),
                "orderings": [{**asdict(o), "holds": o.holds} for o in experiment.orderings],
                "entries": [_entry(entry) for entry in experiment.entries],
            }
            for name, experiment in self.exhibits.items()
        }
        page = str(self.page) if self.page else None
        plan = {"seed": self.seed, "draws": self.draws, "full": self.full}
        return {**plan, "page": page, "exhibits": exhibits}

    def _preface(self) -> list[Block]:
        names = list(self.exhibits) if len(self.exhibits) < len(_RUNNERS) else []
        options = [f"--seed {self.seed} --draws {self.draws}", *["--full"] * self.full]
        return [
            "The experiments of Maulén, Guo and Peypouquet (arXiv 2506.11267), by restartlab "
            f"{__version__}. On a random problem, ours is the median of {self.draws} draws.",
            Code(" ".join(["restartlab reproduce", *names, *options])),
            HOW_TO_READ,
        ]

    def _summary(self) -> list[Block]:
        summary = [(name, outcome(experiment)) for name, experiment in self.exhibits.items()]
        blocks: list[Block] = [Table("Summary", ["experiment", "outcome"], summary)]
        if self.page:
            blocks += ["The pictures, their data and the whole report:", Code(str(self.page))]
        return blocks

    def _screen(self) -> list[Block]:
        """Numbers fit only for a lone experiment, and then only those that are compared."""
        blocks = self._summary()
        if len(self.exhibits) == 1:
            blocks += tables(*self.exhibits.values(), comparable_only=True)
        return [
            *blocks,
            f"On a random problem, ours is the median of {self.draws} draws with the seed "
            f"{self.seed}. One experiment alone is printed with its numbers. The JSON, or "
            ".in_full(), has each set-up, number and remark.",
        ]

    def _blocks(self) -> list[Block]:
        blocks = [*self._summary(), *self._preface()]
        for name, experiment in self.exhibits.items():
            caption = CAPTIONS[name]
            blocks += [Heading(caption.title), caption.setup, *findings(name, experiment)]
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

    Parameters
    ----------
    *names : str
        Among figure1 to figure6 and table1 to table3. By default all, which takes minutes.
    out : str or Path, optional
        A folder. It gets a PNG, a PDF and a CSV of each as it finishes, and an ``index.html``.
    full : bool
        Run figure6 at the paper's size, which takes about 25 minutes.
    seed : int
        Of the random instances.
    draws : int
        How many instances of each random problem a table takes, from 2 to 1000.
    progress : bool
        Show a progress bar.

    Returns
    -------
    Reproduction

    Examples
    --------
    >>> import restartlab as rl
    >>> found = rl.reproduce("figure2")
    >>> all(ordering.holds for ordering in found.exhibits["figure2"].orderings)
    True
    """
    chosen = {_known(name, _RUNNERS) for name in names} or set(_RUNNERS)
    seed, draws = read_count("seed", seed, 0, 2**64 - 1), read_count("draws", draws, 2, MAX_DRAWS)
    folder = None if out is None else gallery.prepare(out)
    result = Reproduction({}, seed, draws, full, folder / gallery.PAGE if folder else None)
    for name in sorted(chosen, key=list(_RUNNERS).index):
        result.exhibits[name] = _run(name, Sampling(seed, draws, full), progress)
        if folder:
            gallery.write_experiment(folder, name, result.exhibits[name])
            gallery.write_page(folder, result._preface(), result.exhibits)
    return result


def _known(name: object, among: dict[str, Any]) -> str:
    """The experiment's own name, also for "Fig. 4" or "Table 2"."""
    plain = re.sub(r"^fig(?=\d)", "figure", re.sub(r"[\s._-]", "", str(name).lower()))
    if plain not in among:
        raise ValueError(
            f"{quote('name', name)} is unknown: choose from {', '.join(sorted(among))}"
        )
    return plain


def _run(name: str, plan: Sampling, show: bool) -> Experiment:
    with progress_bar(name, 100, show=show) as advance:
        return _RUNNERS[name](replace(plan, report=lambda done: advance(int(100 * done))))


def _entry(entry: Entry) -> dict[str, Any]:
    summary = {"median": entry.median, "verdict": entry.verdict.value}
    return {**asdict(entry), "ours": entry.ours.tolist(), **summary}
