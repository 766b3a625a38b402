"""A folder of the paper's figures and tables: PNG, PDF and CSV for each, and one page."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from numerics.experiments.records import Experiment
from restartlab.commands.reproduce.captions import CAPTIONS, findings, heading, outcome
from restartlab.commands.reproduce.plot import draw
from restartlab.display import html
from restartlab.display.report import Block
from restartlab.inputs.paths import blaming_output, read_path, try_folder

PAGE = "index.html"
_SIGNATURE = '<meta name="generator" content="restartlab">'
_HEAD = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
{_SIGNATURE}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The paper's experiments, run again</title>
<style>
  body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto;
         padding: 0 1rem; color: #222; background: #fff; }}
  div {{ overflow-x: auto; }}
  h2 {{ margin-top: 3rem; border-top: 1px solid #ccc; padding-top: 1rem; }}
  img {{ max-width: 100%; max-height: 44rem; }}
  table {{ border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }}
  th, td {{ padding: 0.2rem 1rem 0.2rem 0; border-bottom: 1px solid #ddd; }}
</style>
<h1>The paper's experiments, run again</h1>"""


def prepare(out: str | Path) -> Path:
    """The folder, made and tried before any work starts. Another's page is never overwritten."""
    if out == "":
        raise ValueError("out='' is empty: name a folder")
    folder = read_path("out", out)
    with blaming_output(f"out={str(out)!r}", "folder"):
        folder.mkdir(parents=True, exist_ok=True)
        try_folder(folder)
        page = folder / PAGE
        foreign = page.exists() and _SIGNATURE.encode() not in page.read_bytes()
    if foreign:
        raise ValueError(f"out={str(out)!r} holds an {PAGE} that is not ours: name another folder")
    return folder


def write_experiment(folder: Path, name: str, experiment: Experiment) -> None:
    figure = draw(experiment, heading(name), Figure())
    figure.savefig(folder / f"{name}.png", dpi=200)
    # Without a date, one seed gives one file.
    figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
    # The byte order mark makes spreadsheets read the Greek letters.
    with (folder / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows(experiment))


def write_page(
    folder: Path, preface: Sequence[Block], experiments: Mapping[str, Experiment]
) -> None:
    contents = "\n".join(
        f'<li><a href="#{name}">{escape(CAPTIONS[name].title)}</a> ({escape(outcome(experiment))})'
        for name, experiment in experiments.items()
    )
    sections = (_section(name, experiment) for name, experiment in experiments.items())
    parts = [_HEAD, html.render(preface), f"<ul>\n{contents}\n</ul>", *sections, "</html>\n"]
    (folder / PAGE).write_text("\n".join(parts), encoding="utf-8")


def rows(experiment: Experiment) -> Iterator[Sequence[object]]:
    """Its data, after a row of headings."""
    return _entries(experiment) if experiment.entries else _curves(experiment)


def _section(name: str, experiment: Experiment) -> str:
    title = escape(CAPTIONS[name].title)
    links = " · ".join(
        f'<a href="{name}.{kind}">{kind.upper()}</a>' for kind in ("png", "pdf", "csv")
    )
    parts = [
        f'<h2 id="{name}">{title}</h2>',
        html.render([CAPTIONS[name].setup]),
        f'<img src="{name}.png" alt="{title}">',
        html.render(findings(name, experiment)),
        f"<p>{links}</p>",
    ]
    return "\n".join(parts)


def _entries(experiment: Experiment) -> Iterator[Sequence[object]]:
    yield "problem", "quantity", "paper", "ours", "least", "greatest", "draws", "verdict"
    for entry in experiment.entries:
        spread = float(entry.ours.min()), float(entry.ours.max()), entry.ours.size
        yield entry.problem, entry.quantity, entry.paper, entry.median, *spread, str(entry.verdict)


def _curves(experiment: Experiment) -> Iterator[Sequence[object]]:
    yield "panel", "curve", "quantity", experiment.panels[0].clock, "value"
    for panel in experiment.panels:
        for quantity, curves in (("gap", panel.gaps), ("criterion", panel.criteria)):
            for curve in curves:
                for x, y in zip(curve.x.tolist(), curve.y.tolist(), strict=True):
                    yield panel.title, curve.label, quantity, x, y
