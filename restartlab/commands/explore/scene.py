"""What the explorer shows at one setting: curves in doubles, and constants as proved text."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.examples.case import in_doubles
from numerics.arrays import Array
from numerics.objectives.quadratic import Quadratic
from numerics.parameters import Doubles
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Scheme, Stop
from numerics.simulator.trajectory import Trajectory
from restartlab.commands.prove.result import Certificate
from restartlab.display.absent import where_applicable
from restartlab.display.decimals import to_safe_side
from restartlab.display.digits import decimal_text
from restartlab.display.leg import scaled_criterion
from restartlab.display.names import symbol
from theory import lower, symbols
from theory.arithmetic import sign
from theory.certify import Evaluator
from theory.families import FAMILIES, BoundFamily, Guarantee
from theory.setting import Setting

DIGITS = 4
SHOWN = ("tau1", "tau2", "tau3", "T_lower", "T_upper", "one_minus_Q", "kappa", "C")
CERTIFIED = "certified"
LABELS = {name: family.label for name, family in FAMILIES.items()} | {CERTIFIED: "the certificate"}
"""Of each source of bounds."""
WITH_RATE = [*(name for name, each in FAMILIES.items() if "kappa" in each.constants), CERTIFIED]
"""The sources that can give an envelope."""
_POINTS = 300
_HORIZON = 20
"""The length of the run, in units of 1/√μ or β. It does not depend on λ, so runs compare."""
_MOST_LEGS = 150
"""More would crowd the picture, and slow a redraw."""

Cells = dict[str, str | None]
"""One source's constants as decimals on their safe side, by name. An absent one is ``None``."""


class Series(NamedTuple):
    t: Array
    y: Array


class Scene(NamedTuple):
    constants: dict[str, Cells]
    """By source."""
    notes: list[str]
    eigenvalues: Array
    T: float | None
    """The length of the first leg, if it ends within the run."""
    curves: dict[str, Series]
    """H, G and the criterion; and in decades from gap(0), the gap, its restarts and envelopes."""


def compute_scene(setting: Setting, proof: Certificate | None = None) -> Scene:
    """On the quadratic with the eigenvalues μ, √(μL) and L, from all ones.

    ``proof`` is the result of ``prove`` at this very setting, if there is one.
    """
    if sign(setting.mu - setting.L) > 0:
        raise ValueError("μ is above L, and no function has such constants: lower μ or raise L")
    _, beta, _, L, mu = p = in_doubles(setting)
    eigenvalues = np.array([mu, math.sqrt(mu) * math.sqrt(L), L])
    problem = Quadratic(eigenvalues), np.ones(3)
    evaluator, notes = Evaluator(setting, DIGITS), list[str]()
    cells = {name: _constants(evaluator, family, notes) for name, family in FAMILIES.items()}
    if proof is not None:
        cells[CERTIFIED] = _certified(proof.certified.to_dict())
        notes += proof.notes
    end = _HORIZON * max(1 / math.sqrt(mu), beta)
    run = run_scheme(*problem, Scheme(p), Stop(_MOST_LEGS, end))
    T = float(run.durations[0]) if len(run.durations) else None
    if T is None:
        notes.append(f"No restart by t = {run.t_end:.3g} on this quadratic ({run.status}).")
    shown = run.t_end if T is None else 1.2 * T
    unrestarted = run_scheme(*problem, Scheme(p, None), Stop(t_end=shown))
    last = max(float(time or 0) for time in (cells["paper"]["tau1"], cells["sharp"]["T_lower"]))
    t = np.linspace(0, 1.15 * last, _POINTS)
    curves = {name: Series(t, function(t, *p)) for name, function in _functions().items()}
    curves |= {"criterion": _criterion(unrestarted, p), **_gap(run)}
    curves |= {source: _envelope(cells.get(source, {}), run.t_end) for source in WITH_RATE}
    return Scene(cells, notes, eigenvalues, T, curves)


def _constants(evaluator: Evaluator, family: BoundFamily, notes: list[str]) -> Cells:
    """Adds to ``notes`` why any is absent."""
    cells, absences = where_applicable(
        lambda name: decimal_text(evaluator, family.constants[name]),
        (name for name in SHOWN if name in family.constants),
        lambda names: f"{', '.join(symbol(name).text for name in names)} from {family.label}",
    )
    notes += absences
    return cells


def _certified(texts: Cells) -> Cells:
    return {
        name: text and str(to_safe_side(text, DIGITS, Guarantee[name].value.safe_side))
        for name, text in texts.items()
        if name in SHOWN
    }


@cache
def _functions() -> dict[str, Callable[..., Array]]:
    arguments = symbols.t, *symbols.PARAMETERS.values()
    derived = {"H": lower.H(), "G": lower.G()}
    return {
        name: sp.lambdify(arguments, each.expression, "numpy") for name, each in derived.items()
    }


def _criterion(run: Trajectory, p: Doubles) -> Series:
    t = np.linspace(0, run.t_end, _POINTS)[1:]
    return Series(t, scaled_criterion(run.leg(0, t), t, p))


def _gap(run: Trajectory) -> dict[str, Series]:
    t = np.union1d(np.linspace(0, run.t_end, _POINTS), run.restart_times)
    log_gap = run.log_gap(t)
    decades = (log_gap - log_gap[0]) / math.log(10)
    marks = np.searchsorted(t, run.restart_times)
    return {"gap": Series(t, decades), "restarts": Series(t[marks], decades[marks])}


def _envelope(cells: Cells, end: float) -> Series:
    """C exp(−κt), which is empty where there is no κ."""
    C, kappa = cells.get("C"), cells.get("kappa")
    if C is None or kappa is None:
        return Series(np.empty(0), np.empty(0))
    t = np.array([0, end])
    return Series(t, (math.log(float(C)) - float(kappa) * t) / math.log(10))
