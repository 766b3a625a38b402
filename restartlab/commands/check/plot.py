"""How close each claim came to failing, and where one about all legs or times did."""

from collections.abc import Sequence

import mpmath
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from checks.examples.case import Case
from checks.judging.claim import Reading, State
from checks.judging.conjecture import Conjecture
from checks.judging.decreasing import Decreasing
from checks.judging.rough import trial_of
from restartlab.display.canvas import BLUE, GREY, VERMILION, axes, literal
from restartlab.display.names import listing

_STYLES = {"held": (BLUE, "o"), "refuted": (VERMILION, "X"), "undecided": (GREY, "s")}
_ABOVE_THE_LEGEND = 24
"""Points from the axes to the title."""
_DECADES = 4
"""A tightness further from 1 than this is drawn at the edge, so that the others stay apart."""
_LONGEST_TITLE, _LONGEST_TICK = 44, 22
"""Characters of a claim, which fit the width of the picture, or a third of it."""


def plot_tightness(
    claims: Sequence[tuple[str, str, mpmath.mpf | None]], title: str, ax: Axes | None
) -> Axes:
    """``claims`` has a name, a verdict and a tightness for each row."""
    ax = axes(ax)
    figure = ax.figure.figure
    if isinstance(figure, Figure) and len(figure.axes) == 1:
        figure.set_figheight(max(figure.get_figheight(), 1.3 + 0.19 * len(claims)))
    ratios = {row: ratio for row, (_, _, ratio) in enumerate(claims) if ratio and ratio > 0}
    near = [float(ratio) for ratio in ratios.values() if abs(mpmath.log10(ratio)) <= _DECADES]
    low, high = min([0.2, *near]) / 2, max([5, *near]) * 2
    shown = {row: float(min(max(ratio, low), high)) for row, ratio in ratios.items()}
    ax.axvline(1, color=GREY, linewidth=0.8)
    for verdict, (colour, marker) in _STYLES.items():
        if rows := [row for row in ratios if claims[row][1] == verdict]:
            ax.hlines(rows, 1, [shown[row] for row in rows], color=colour, linewidth=1)
            ax.plot([], [], marker, color=colour, label=verdict)
        for row in rows:
            arrow = "<" if ratios[row] < low else ">" if ratios[row] > high else None
            ax.plot(shown[row], row, arrow or marker, color=colour)
    for row, (_, verdict, ratio) in enumerate(claims):
        if row not in ratios:
            _note(ax, row, verdict, "left")
        elif not low <= ratios[row] <= high:
            _note(ax, row, f"off the scale{_size(ratio)}", "left" if shown[row] < 1 else "right")
    ax.set_yticks(range(len(claims)), [_label(name, _LONGEST_TICK) for name, _, _ in claims])
    ax.set(xscale="log", xlim=(low / 1.2, high * 1.2), ylim=(len(claims) - 0.5, -0.5))
    ax.set(xlabel="tightness: observed / bound", ylabel="claim")
    if ratios:
        _legend_above(ax)
    ax.set_title(title, loc="right", fontsize="medium", pad=_ABOVE_THE_LEGEND)
    return ax


def _note(ax: Axes, row: int, text: str, aligned: str) -> None:
    ax.text(1, row, f" {text} ", ha=aligned, va="center", fontsize="x-small")


def _size(ratio: mpmath.mpf) -> str:
    """A tightness that is off the scale, unless even its exponent is too long to show."""
    return f": {mpmath.nstr(ratio, 2, max_fixed=0)}" if abs(mpmath.log10(ratio)) < 1e6 else ""


def _label(name: str, longest: int = _LONGEST_TITLE) -> str:
    return literal(name if len(name) <= longest else name[: longest - 1] + "…")


def plot_course(claim: Decreasing, case: Case, reading: Reading, ax: Axes | None) -> Axes:
    """V along the first leg, with the stretches on which it rises, and V' beneath it."""
    assert reading.at.t is not None
    t, V, rate = claim.course(trial_of(case), reading.at.t)
    ax, fails = axes(ax), reading.state is State.FAILS
    ax.plot(t, V, color=BLUE, label="V")
    if fails:
        ax.plot(t, np.where(rate > 0, V, np.nan), color=VERMILION, linewidth=3, label="V rises")
    slopes = ax.twinx()
    slopes.plot(t, rate, color=GREY, linewidth=1, linestyle="--")
    slopes.axhline(0, color=GREY, linewidth=0.5)
    slopes.set_ylabel("V′, its rate of change")
    ax.plot([], [], color=GREY, linewidth=1, linestyle="--", label="V′")
    _mark(ax, reading, np.interp(reading.at.t, t, V), "rises" if fails else "closest")
    ax.set(xlabel="time t since the start of the leg", ylabel="V")
    _describe(ax, f"V = {_label(claim.name)}", case)
    ax.set_xlim(0, 1.01 * t[-1])
    return ax


def plot_sides(claim: Conjecture, case: Case, reading: Reading, ax: Axes | None) -> Axes:
    """The two sides of a statement over k, or over t at the k of ``reading``."""
    ax, over_time = axes(ax), reading.at.t is not None
    shown = [
        (each.at.t if over_time else each.at.k, float(each.observed), float(each.bound))
        for each in claim.readings(trial_of(case))
        if each.observed is not None and each.bound is not None
        if each.at.k == reading.at.k or not over_time
    ]
    x, observed, bound = np.array(sorted(shown)).reshape(-1, 3).T
    marker = "" if over_time else "o"
    ax.plot(x, observed, marker=marker, color=BLUE, label="observed")
    ax.plot(x, bound, marker=marker, markerfacecolor="none", ls="--", color=GREY, label="bound")
    sides = np.concatenate([observed, bound])
    if 0 < 100 * np.min(sides, initial=np.inf, where=sides != 0) < sides.max(initial=0):
        ax.set_yscale("log")
    verb = "fails" if reading.state is State.FAILS else "closest"
    _mark(ax, reading, float(reading.observed or 0), verb)
    ax.set(xlabel="time t" if over_time else "leg k", ylabel="the two sides")
    _describe(ax, _label(claim.name), case)
    if not over_time:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def _mark(ax: Axes, reading: Reading, height: float, verb: str) -> None:
    name, x = ("k", reading.at.k) if reading.at.t is None else ("t", reading.at.t)
    colour, marker = _STYLES["refuted" if reading.state is State.FAILS else "held"]
    ax.plot(x or 0, height, marker, color=colour, markersize=9, label=f"{verb} at {name} = {x:.4g}")
    _legend_above(ax)


def _legend_above(ax: Axes) -> None:
    """In one row between the title and the axes, where it hides no curve."""
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=4,
        frameon=False,
        borderaxespad=0.2,
        columnspacing=0.9,
        handlelength=1.2,
        handletextpad=0.4,
    )


def _describe(ax: Axes, name: str, case: Case) -> None:
    """The claim, and beneath it the parameters of the example, to four digits."""
    parameters = listing({key: f"{value:.4g}" for key, value in case.doubles._asdict().items()})
    ax.set_title(f"{name}\n{parameters}", fontsize="medium", pad=_ABOVE_THE_LEGEND)
