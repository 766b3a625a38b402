"""Many modes carried across one panel of time each.

A panel is short enough that N nodes resolve the criterion to rounding. Arrays hold one entry for
each mode; results have shape (N, modes).

Stiff modes take collocation at Radau nodes, which is L-stable and of order 2N − 1 (Hairer and
Wanner, Solving Ordinary Differential Equations II, section IV.5).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from numerics.arrays import Array
from numerics.simulator.modal.polynomials import INTEGRAL, NODES, N
from numerics.simulator.scheme import PaperRule, SpeedRule

REACH = 3.0
"""A panel's length times the greatest rate at which a living mode decays or turns."""

_TERMS = 30
"""The first term that is left out is about REACH³⁰/30!, or 1e-18."""
_K = np.arange(_TERMS, dtype=float)
_POWERS = NODES[:, None] ** _K
_SLOPES = _K * NODES[:, None] ** (_K - 1)
_TAYLOR_AMPLIFICATION = 6.0
"""In powers of e. e⁶ roundings are about the ``NOISE`` that ``search`` allows for."""
_FEWEST_FOR_TAYLOR = 48
"""With fewer modes, its loop over the terms costs more than it saves. A rule of thumb."""
_CHUNK = 2048
"""Modes at a time. Their matrices for collocation then take 7 MB."""

# Row k holds the matrix that multiplies hp, or h²q, at node k in the collocation equations.
_COLLOCATION = np.concatenate(
    [
        np.einsum("ik,kj->kij", INTEGRAL, np.eye(N)).reshape(N, N * N),
        np.einsum("ik,kj->kij", INTEGRAL, INTEGRAL).reshape(N, N * N),
        np.eye(N).reshape(1, N * N),
    ]
)


class Modes(NamedTuple):
    """The coefficients of u'' + (α/t + B) u' + a u = 0, where B = βa."""

    alpha: Array
    B: Array
    a: Array

    def select(self, which: NDArray[np.intp | np.bool_]) -> "Modes":
        return Modes(self.alpha[which], self.B[which], self.a[which])

    def rate(self) -> Array:
        """The modulus of the slower root of r² + Br + a."""
        root = np.sqrt(self.a)
        half = np.maximum(self.B / 2, root)
        return np.asarray(self.a / (half + np.sqrt(half - root) * np.sqrt(half + root)))


def from_rest(modes: Modes, h: Array) -> tuple[Array, Array]:
    """v and z on the first panel, from 0 to h, by their power series.

    Parameters
    ----------
    modes : Modes
        The coefficients of m modes.
    h : ndarray, shape (m,)
        The panel's length for each mode. The series needs h·max(B, √a) ≤ ``REACH``.

    Returns
    -------
    v, z : ndarray, shape (N, m)
        Their values at the times h·NODES.
    """
    alpha, B, a = modes
    d = np.zeros((_TERMS + 1, len(a)))
    d[1] = 1 / (alpha + 1)
    shrink = -1 / (_K[:, None] + alpha + 2)
    from_last, from_second_last = B * h * shrink, a * h * h * shrink / (_K[:, None] + 1)
    for k in range(_TERMS - 1):
        d[k + 2] = from_last[k] * d[k + 1] + from_second_last[k] * d[k]
    return _POWERS @ d[1:], (_POWERS * (_K + 1)) @ d[1:]


def advance(modes: Modes, t: Array, h: Array, v: Array, z: Array) -> tuple[Array, Array]:
    """v and z on the panel from t to t + h, from their values at t.

    Parameters
    ----------
    modes : Modes
        The coefficients of m modes.
    t, h : ndarray, shape (m,)
        The panel's start t > 0 and its length, for each mode.
    v, z : ndarray, shape (k, m)
        The values at t of k solutions, which are all carried across together.

    Returns
    -------
    v, z : ndarray, shape (k, N, m)
        Their values at the times t + h·NODES.
    """
    # Taylor's series is ten times cheaper, but it amplifies rounding by about e^growth.
    growth = modes.B * h - (modes.alpha + 2) * np.log1p(-np.minimum(h / t, 0.99))
    mild = (growth <= _TAYLOR_AMPLIFICATION) & (h <= 0.51 * t)
    mild &= np.count_nonzero(mild) >= _FEWEST_FOR_TAYLOR
    V, Z = np.empty((2, len(v), N, len(t)))
    for method, chosen in ((_taylor, np.flatnonzero(mild)), (_radau, np.flatnonzero(~mild))):
        for start in range(0, len(chosen), _CHUNK):
            i = chosen[start : start + _CHUNK]
            V[..., i], Z[..., i] = method(modes.select(i), t[i], h[i], v[:, i], z[:, i])
    return V, Z


def _taylor(modes: Modes, t: Array, h: Array, v: Array, z: Array) -> tuple[Array, Array]:
    """As ``advance``, by the series of t v'' + (α + 2 + Bt) v' + (B + at) v = 0 about t.

    Row j + 1 of ``d``, of shape (k, m), is the coefficient of ((time − t)/h)^j. Row 0 is zero, so
    that the recurrence needs no special first step.
    """
    alpha, B, a = modes
    share = h / t
    c0, c1, c2 = share * (alpha + 2) + B * h, share * B * h, a * h * h
    c3 = share * c2
    d = np.empty((_TERMS + 1, *v.shape))
    d[0], d[1], d[2] = 0, v, (z - v) * share
    for k in range(_TERMS - 2):
        total = (c0 + k * share) * d[k + 2] + c1 * d[k + 1] + (c2 * d[k + 1] + c3 * d[k]) / (k + 1)
        np.multiply(total, -1 / (k + 2), out=d[k + 3])
    series = d[1:].swapaxes(0, 1)
    V = _POWERS @ series
    return V, V + (1 / share + NODES[:, None]) * (_SLOPES @ series)


def _radau(modes: Modes, t: Array, h: Array, v: Array, z: Array) -> tuple[Array, Array]:
    """As ``advance``, by collocation, which is stable however stiff a mode is.

    The equation is z' = −pz − qy, with y' = z, p = α/t + B and q = a − α/t². Asking that it hold at
    all N nodes gives each mode an N × N linear system for its values of z.
    """
    alpha, B, a = modes
    times = t + h * NODES[:, None]
    hp, hq = h * (alpha / times + B), h * (a - alpha / times**2)
    rows = np.concatenate([hp, h * hq, np.ones((1, len(t)))])
    matrices = (rows.T @ _COLLOCATION).reshape(-1, N, N)
    y = (t * v)[:, None]
    Z = np.linalg.solve(matrices, (z[:, None] - (INTEGRAL @ hq) * y).T).T
    return (y + h * (INTEGRAL @ Z)) / times, np.asarray(Z, dtype=np.float64)


def displacement(modes: Modes, t: Array | float, v: Array, z: Array) -> Array:
    """u, from the equation itself.

    ``v``, ``z`` and the result have one shape, whose last axis runs over the modes. The times ``t``
    broadcast against it.
    """
    return z + (modes.alpha + modes.B * t) * v


def rule_factor(modes: Modes, rule: PaperRule, t: Array | float) -> Array:
    """The k with which the criterion of ``rule`` is t Σ w a v (z + k v), a sum over the modes.

    For the speed rule it is λα, of shape (modes,). For the function value rule it is α + Bt, so
    that z + kv = u, and has the shape of ``t`` broadcast against (modes,).
    """
    if isinstance(rule, SpeedRule):
        return np.asarray(rule.lam * modes.alpha)
    return modes.alpha + modes.B * t


def criterion(modes: Modes, k: Array, v: Array, z: Array) -> tuple[Array, Array]:
    """Each mode's part of the criterion over t, for a weight of 1.

    Parameters
    ----------
    modes : Modes
        The coefficients of m modes.
    k : ndarray
        The rule's factor, from ``rule_factor``. It broadcasts against ``v``.
    v, z : ndarray, shape (..., m)
        The modes at any number of times.

    Returns
    -------
    parts, sizes : ndarray, shape (..., m)
        a v (z + kv), and the same with every term taken as positive. Rounding errors are
        proportional to the second.
    """
    av, kv = modes.a * v, k * v
    return av * (z + kv), np.abs(av) * (np.abs(z) + np.abs(kv))
