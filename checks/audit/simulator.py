"""The simulator's two engines, held against Kummer's function on one restarted trajectory.

``check`` compares restart times and ratios on drawn examples, which leaves some code untried. The
example here is chosen to reach that code:

- two of its eigenvalues are equal, and the modal engine merges them into one mode;
- a coordinate has changed its sign by the first restart, and the modal engine keeps signs apart;
- its least value is so great that φ − φ* cancels, and the general engine integrates ∇φ instead.

The reference merges nothing, keeps signed coordinates, and adds up the gap from its terms.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.audit.findings import Counterexample, Finding
from numerics.arrays import Array
from numerics.objectives.objective import Function
from numerics.objectives.quadratic import Quadratic
from numerics.parameters import Doubles
from numerics.simulator.engines import run_scheme
from numerics.simulator.modal.precise import Kummer
from numerics.simulator.scheme import Scheme, SpeedRule, Stop
from numerics.simulator.trajectory import Trajectory
from theory.setting import Setting

_EIGENVALUES, _X0 = (2, 2, 10), (30, -40, 1)
_SETTING = Setting(*map(sp.Rational, ("3", "1/20", "1/6", "10", "2")))
_LEGS = 3
_LEAST_VALUE = 1e13
"""Doubles near it are 0.002 apart, and the gap starts at 2,505."""
_TOLERANCE = 1e-8
"""Relative. It is the greater of the errors that the two engines state."""


class _Legs(NamedTuple):
    """Each has an entry, or a row, for each leg."""

    durations: Array
    positions: Array
    """Halfway through the leg, as is the gap."""
    gaps: Array


_STATEMENTS = {
    "durations": "restart times, with two equal eigenvalues",
    "positions": "positions after a restart at which a coordinate has changed its sign",
    "gaps": "gap, which the general engine finds by integrating ∇φ",
}


def findings() -> Iterator[Finding]:
    """One for each quantity. It holds if both engines have it right."""
    expected, found = _reference(), [_sampled(run) for run in _runs()]
    for name, words in _STATEMENTS.items():
        truth = getattr(expected, name)
        values = [getattr(legs, name) for legs in found]
        holds = all(
            value.shape == truth.shape and np.allclose(value, truth, rtol=_TOLERANCE, atol=0)
            for value in values
        )
        statement = f"Both engines agree with Kummer's function on the {words}."
        case = Counterexample(_SETTING.parameters, {}, "simulate", _EIGENVALUES, _X0)
        if holds:
            yield Finding(f"simulator.{name}", "project", statement, "held", "held")
        else:
            yield Finding(f"simulator.{name}", "project", statement, "refuted", "held", case)


def _reference() -> _Legs:
    kummer = Kummer(_EIGENVALUES, _SETTING.alpha, _SETTING.beta, digits=15)
    x, durations, halfway = np.array(_X0, dtype=object), [], []
    for _ in range(_LEGS):
        T = kummer.first_restart(list(x**2), SpeedRule(_SETTING.lam))
        durations.append(T)
        halfway.append(x * [mode[0] for mode in kummer.at(T / 2)])
        x = x * [mode[0] for mode in kummer.at(T)]
    positions = np.array(halfway, dtype=float)
    return _Legs(np.array(durations, dtype=float), positions, positions**2 @ _EIGENVALUES / 2)


def _runs() -> Iterator[Trajectory]:
    """The modal engine takes a ``Quadratic``, and the general one any other objective."""
    a, x0 = np.array(_EIGENVALUES, dtype=float), np.array(_X0, dtype=float)
    raised = Function(lambda x: _LEAST_VALUE + a @ x**2 / 2, lambda x: a * x, lambda x, v: a * v)
    scheme = Scheme(Doubles(*map(float, _SETTING.parameters.values())))
    for objective in (Quadratic(a), raised):
        yield run_scheme(objective, x0, scheme, Stop(_LEGS))


def _sampled(run: Trajectory) -> _Legs:
    halfway = run.restart_times - run.durations / 2
    return _Legs(run.durations, run.position(halfway), run.gap(halfway))
