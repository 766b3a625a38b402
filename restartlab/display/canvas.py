"""Colours, axes and saving, shared by every picture."""

import textwrap
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from restartlab.inputs.paths import output_path

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555",
)  # fmt: skip
COLOUR_MAP = "viridis"
SIZE = (4.8, 3.4)
"""In inches. Shrunk to a paper's column of 3.4 inches, text of 10 points still has 7."""
_LONGEST_TITLE = 230
"""In characters: about four lines. A user's formula may be far longer."""
_SUFFIXES = (".png", ".pdf", ".svg")


def axes(ax: Axes | None) -> Axes:
    """``ax``, or the axes of a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=SIZE, layout="constrained")
    elif not isinstance(ax, Axes):
        raise ValueError(
            f"ax={ax!r:.70} is no Matplotlib Axes: to save a picture, call "
            "result.plot().figure.savefig('picture.png')"
        )
    return ax


def literal(text: str) -> str:
    """A user's text as a label that Matplotlib does not read as a formula."""
    return text.replace("$", r"\$")


def set_long_title(ax: Axes, text: str) -> None:
    """A title of a sentence or two. It wraps to the figure's width, but never at an equals sign."""
    unbroken = textwrap.shorten(text, _LONGEST_TITLE).replace(" = ", "\xa0=\xa0")
    ax.set_title(literal(unbroken), fontsize="small", wrap=True)


def picture_path(name: str) -> Path:
    """The path for a picture, checked before the work that leads to it starts."""
    if Path(name).suffix.lower() not in _SUFFIXES:
        raise ValueError(f"plot={name!r} is not a picture: end it in {', '.join(_SUFFIXES)}")
    return output_path("plot", name)


def save(draw: Callable[[Axes], object], path: Path) -> None:
    """Save what ``draw`` puts on new axes. Needs no display and leaves pyplot alone."""
    figure = Figure(figsize=SIZE, layout="constrained")
    draw(figure.add_subplot())
    figure.savefig(path, dpi=200)
