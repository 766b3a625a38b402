"""A leg of an objective that is smooth only between knots, on SciPy's path.

No control of the step can see a thin piece that lies ahead. So each piece is continued past its
ends and integrated as a smooth function, and its last panel is cut where x leaves it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import Objective, Program
from numerics.simulator.flow.chebyshev import STATE
from numerics.simulator.flow.equation import Equation, Instant
from numerics.simulator.flow.panel import Panel
from numerics.simulator.flow.stepping import onwards, panels

_INTERPOLATION_ERROR = 1e-11
"""The error of x on the first panel of a leg, as a share of the distance that the panel covers."""
_OVERSHOOT = 1.25
"""A piece is followed for this many times as long as its end is away, at the present speed."""


class _Continued(Objective):
    """Piece k of ``program``, continued to all x."""

    def __init__(self, whole: Objective, program: Program, k: int) -> None:
        self._whole, self._program, self._k = whole, program, k

    def value(self, x: Array) -> float:
        return self._whole.value(x)

    def gradient(self, x: Array) -> Array:
        return self._forces(x, x)[0]

    def hvp(self, x: Array, v: Array) -> Array:
        return self._forces(x, v)[1]

    def _forces(self, x: Array, v: Array) -> list[Array]:
        forces, constants, _, B, factor = self._program
        B = np.eye(len(x)) if B is None else B
        return list(factor * np.array(forces(np, B @ x, B @ v, constants[self._k])) @ B)


def leg_panels(equation: Equation, x: Array, v: Array, limit: float) -> Iterator[Panel]:
    """As ``stepping.panels``, which it is unless the objective comes in pieces."""
    whole, program = equation.objective, equation.objective.program
    if program is None or not program.knots.size:
        yield from panels(equation, x, v, limit)
        return
    across = np.eye(len(x))[0] if program.matrix is None else program.matrix[0]
    k, point, opening = int(program.knots.searchsorted(across @ x)), None, limit
    while point is None or point.s < limit:
        equation.objective = _Continued(whole, program, k) if len(program.constants) > 1 else whole
        ends = np.concatenate([[-np.inf], program.knots, [np.inf]])[k : k + 2]
        if point is None:
            stream = panels(equation, x, v, opening)
        else:
            stop = min(_horizon(point, across, ends), limit)
            stream = onwards(
                equation, point._replace(time_scale=min(point.time_scale, stop - point.s)), stop
            )
        for panel in stream:
            inside, step = _cut(panel, across, ends)
            if point is None and inside and inside.end < panel.end / 16:
                # The errors of a part are those of its whole panel, so open with a shorter one.
                opening = max(_OVERSHOOT * inside.end, panel.end / 1000)
                break
            if inside:
                yield inside
                point = inside.last_point()
            k += step
            if step or panel.begin == 0:
                break


def _horizon(point: Instant, across: Array, ends: Array) -> float:
    """A time soon after x leaves its piece. Far outside, the continuation may blow up.

    ``across`` and ``ends`` are as in ``_cut``.
    """
    rate = float(across @ point.v)
    away = abs((ends[int(rate > 0)] - across @ point.x) / rate) if rate else point.time_scale
    return point.s + max(_OVERSHOOT * float(away), 1024 * EPSILON * point.s)


def _cut(panel: Panel, across: Array, ends: Array) -> tuple[Panel | None, int]:
    """The part of a panel before x leaves its piece.

    Parameters
    ----------
    panel : Panel
    across : ndarray, shape (n,)
        The direction along which the knots lie.
    ends : ndarray, shape (2,)
        The values of ⟨across, x⟩ at the two ends of the piece. They may be infinite.

    Returns
    -------
    inside : Panel or None
        ``None`` if x leaves at once.
    step : int
        −1 or 1 if x goes on to the piece below or above, and 0 if it stays.
    """
    moved, (low, high) = panel.nodes.d @ across, (ends - across @ panel.anchor) / panel.unit
    cuts = np.union1d(STATE.monotone_parts(moved), STATE.nodes)
    places = STATE.interpolation(cuts) @ moved
    rising = np.diff(places) > 0
    # From rest on a knot, the interpolant may first move the wrong way by its own error. To take
    # that for a crossing would hand the leg back and forth between two pieces for ever.
    error = _INTERPOLATION_ERROR * np.abs(moved).max() if panel.begin == 0 else 0.0
    (leaving,) = np.nonzero(np.where(rising, places[1:] > high + error, places[1:] < low - error))
    if not leaving.size:
        return panel, 0
    k = leaving[0]
    step, end = (1, high) if rising[k] else (-1, low)

    def excess(u: float) -> float:
        return step * float(STATE.interpolation(np.array([u]))[0] @ moved - end)

    before, after = cuts[k : k + 2]
    u = brentq(excess, before, after, xtol=1e-300) if excess(before) < 0 < excess(after) else before
    length = float(u) * (panel.end - panel.begin)
    if not panel.begin < panel.begin + length:
        return None, step
    nodes = panel.at(panel.begin + length * STATE.nodes)
    return replace(panel, end=panel.begin + length, nodes=nodes), step
