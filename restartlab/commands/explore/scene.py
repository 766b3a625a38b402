"""What the explorer shows at one setting: curves in doubles, and constants as proven text."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from numerics.arrays import Array
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.engines import run_scheme
from numerics.simulator.modal.path import MAX_ALPHA
from numerics.simulator.scheme import Dynamics, SpeedRule, Stop
from numerics.simulator.trajectory import Trajectory
from restartlab.commands.sweep.row import Row, constants
from theory import lower, symbols
from theory.arithmetic import sign, to_float
from theory.setting import Setting

DIGITS = 4
_POINTS = 300
_HORIZON = 20
"""The length of the run, in units of 1/√μ or β. It does not depend on λ, so runs compare."""
_MOST_LEGS = 150


class Series(NamedTuple):
    t: Array
    y: Array


class Scene(NamedTuple):
    constants: Row
    """By the columns of a sweep."""
    notes: list[str]
    eigenvalues: Array
    T: float | None
    """The length of the first leg, if it ends within the run."""
    curves: dict[str, Series]
    """H, G and the criterion; and in decades from gap(0), the gap, its restarts and envelopes."""


def compute_scene(setting: Setting) -> Scene:
    """On the quadratic with the eigenvalues μ, √(μL) and L, from all ones."""
    if sign(setting.mu - setting.L) > 0:
        raise ValueError("μ is above L, and no function has such constants: lower μ or raise L")
    alpha, beta, lam, L, mu = values = [to_float(value) for value in setting.values.values()]
    if alpha > MAX_ALPHA:
        raise ValueError(f"α is too large to simulate: keep it within {MAX_ALPHA:g}")
    cells, notes = constants(setting, DIGITS)
    eigenvalues = np.array([mu, math.sqrt(mu) * math.sqrt(L), L])
    problem = Quadratic(eigenvalues), np.ones(3), Dynamics(alpha, beta)
    end = _HORIZON * max(1 / math.sqrt(mu), beta)
    run = run_scheme(*problem, SpeedRule(lam), Stop(_MOST_LEGS, end))
    T = float(run.durations[0]) if len(run.durations) else None
    if T is None:
        notes.append(f"No restart by t = {run.t_end:.3g} on this quadratic ({run.status}).")
    unrestarted = run_scheme(*problem, None, Stop(t_end=run.t_end if T is None else 1.2 * T))
    t = np.linspace(0, 1.15 * float(str(cells["paper_tau1"])), _POINTS)
    curves = {name: Series(t, function(t, *values)) for name, function in _functions().items()}
    curves |= {"criterion": _criterion(unrestarted, lam * alpha), **_gap(run)}
    curves |= {source: _envelope(cells, source, run.t_end) for source in ("paper", "energy")}
    return Scene(cells, notes, eigenvalues, T, curves)


@cache
def _functions() -> dict[str, Callable[..., Array]]:
    arguments = symbols.t, *symbols.PARAMETERS.values()
    derived = {"H": lower.H(), "G": lower.G()}
    return {
        name: sp.lambdify(arguments, each.expression, "numpy") for name, each in derived.items()
    }


def _criterion(run: Trajectory, lift: float) -> Series:
    """⟨ẍ, ẋ⟩ + λ(α/t)|ẋ|², multiplied by t/|ẋ|²: the sign is the same, and λ only lifts it."""
    t = np.linspace(0, run.t_end, _POINTS)[1:]
    states = run.leg(0, t)
    v, a = states.velocity, states.acceleration
    with np.errstate(divide="ignore", invalid="ignore"):
        return Series(t, t * (a * v).sum(axis=1) / (v * v).sum(axis=1) + lift)


def _gap(run: Trajectory) -> dict[str, Series]:
    t = np.union1d(np.linspace(0, run.t_end, _POINTS), run.restart_times)
    log_gap = run.log_gap(t)
    decades = (log_gap - log_gap[0]) / math.log(10)
    marks = np.searchsorted(t, run.restart_times)
    return {"gap": Series(t, decades), "restarts": Series(t[marks], decades[marks])}


def _envelope(cells: Row, source: str, end: float) -> Series:
    """C exp(−κt), which is empty where there is no κ."""
    C, kappa = cells[f"{source}_C"], cells[f"{source}_kappa"]
    if C is None or kappa is None:
        return Series(np.empty(0), np.empty(0))
    t = np.array([0, end])
    return Series(t, (math.log(float(C)) - float(kappa) * t) / math.log(10))
