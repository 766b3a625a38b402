"""The first leg of an example, in three panels: the criterion, the gap and the curvature."""

import numpy as np
from matplotlib.axes import Axes

from checks.examples.case import Case
from numerics.arrays import Array
from numerics.parameters import Doubles
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Scheme, Stop
from numerics.simulator.trajectory import LazyStates, Trajectory
from restartlab.display.canvas import BLUE, GREEN, GREY, VERMILION, axes
from restartlab.display.names import listing

_SAMPLES = 1200


def plot_leg(case: Case, ax: Axes | None) -> Axes:
    """The criterion goes on ``ax``, which gives up two thirds of its height to the others."""
    top, (alpha, _, lam, L, mu) = axes(ax), case.doubles
    run = run_scheme(case.objective, case.start, Scheme(case.doubles), Stop(1))
    top.set_title(f"{case.family}: {listing(case.parameters)}", fontsize="medium", wrap=True)
    if not run.t_end:
        top.text(0.5, 0.5, f"no motion: {run.status}", ha="center", transform=top.transAxes)
        return top
    middle, bottom = _stack(top)
    t = _times(run)
    leg = run.leg(0, t)
    top.plot(t, scaled_criterion(leg, t, case.doubles), color=BLUE)
    top.axhline(0, color=GREY, linewidth=0.6)
    if np.nanmax(top.lines[-2].get_ydata()) > 10 * (1 + lam * alpha):
        top.set_yscale("symlog", linthresh=1)
    top.set_ylabel("criterion\n× t/|x′|²")
    _draw_gap(middle, t, leg.log_gap - run.log_gap(0.0))
    v = _per_speed(leg, leg.velocity)
    bottom.plot(t, (case.objective.hvps(leg.position, v) * v).sum(axis=1), color=VERMILION)
    for level, name in {mu: "μ", L: "L" if L > mu else "μ = L"}.items():
        bottom.axhline(level, color=GREY, linewidth=0.6, linestyle="--")
        bottom.text(1.01, level, name, va="center", transform=bottom.get_yaxis_transform())
    if L > 10 * mu:
        bottom.set_yscale("log")
    bottom.margins(y=0.12)
    ending = f"the restart at T = {run.t_end:.6g}" if len(run.durations) else "where the run ended"
    bottom.set(ylabel="curvature\nalong x′", xlabel=f"time t, up to {ending}")
    bottom.set_xlim(0, 1.015 * run.t_end)
    bottom.locator_params(axis="x", nbins=5)
    for panel in (top, middle, bottom):
        panel.axvline(run.t_end, color=GREY, linewidth=0.6, linestyle=":", zorder=0)
    return top


def scaled_criterion(leg: LazyStates, t: Array, p: Doubles) -> Array:
    """⟨ẍ, ẋ⟩ + λ(α/t)|ẋ|² spans many decades. Times t/|ẋ|², it starts at 1 + λα, with its sign."""
    v, push = (_per_speed(leg, each) for each in (leg.velocity, leg.acceleration))
    return np.asarray(t * (push * v).sum(axis=1) + p.lam * p.alpha)


def _per_speed(leg: LazyStates, vectors: Array) -> Array:
    speed = np.hypot.reduce(abs(leg.velocity), axis=1, keepdims=True)  # Squares may underflow.
    return np.asarray(vectors / np.where(speed, speed, np.nan))


def _stack(top: Axes) -> tuple[Axes, Axes]:
    """Two more panels beneath ``top``, within the place that it had."""
    if (place := top.get_subplotspec()) is None:
        left, low, width, height = top.get_position().bounds
        top.set_position((left, low + 0.7 * height, width, 0.3 * height))
        rectangles = ((left, low + rise * height, width, 0.3 * height) for rise in (0.35, 0))
        middle, bottom = (top.figure.add_axes(each, sharex=top) for each in rectangles)
    else:
        grid = place.subgridspec(3, 1)
        top.set_subplotspec(grid[0])
        middle, bottom = (top.figure.add_subplot(grid[k], sharex=top) for k in (1, 2))
    for panel in (top, middle):
        panel.tick_params(labelbottom=False)
    return middle, bottom


def _times(run: Trajectory) -> Array:
    """Even, and ever closer towards the end, where a thin spike may have set off the restart."""
    shares = np.union1d(np.linspace(0, 1, _SAMPLES + 1)[1:], 1 - np.geomspace(1e-9, 1e-2, 100))
    return np.asarray(run.t_end * shares)


def _draw_gap(ax: Axes, t: Array, log_ratio: Array) -> None:
    if log_ratio[-1] > -1e-2:  # It hardly moves, so what it loses is drawn.
        ax.plot(t, np.expm1(log_ratio), color=GREEN)
        ax.set_ylabel("gap/gap(0)\n− 1")
        return
    ratio = np.exp(log_ratio)
    ax.plot(t, ratio, color=GREEN)
    ax.set_ylabel("gap/gap(0)")
    if ratio[int(0.9 * _SAMPLES)] < 1e-2:
        ax.set_yscale("log")
        ax.set_ylim(bottom=max(ratio.min(), 1e-3 * ratio[int(0.99 * _SAMPLES)], 1e-300) / 2)
