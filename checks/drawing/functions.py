"""The function and the start of an example, from their coordinates in the cube.

As with the parameters, the thresholds on a coordinate only share the draws among the kinds.
"""

import math
from functools import lru_cache

import numpy as np
import sympy as sp

from checks.drawing.cube import MAX_MODES, FunctionCoordinates, between, pick, with_ends
from checks.examples.case import decimal, in_doubles
from numerics.arrays import Array
from numerics.objectives.spike import SpikeSite
from theory.arithmetic import to_float
from theory.setting import Setting

Exact = tuple[sp.Expr, ...]

MAX_SMOOTH_MODES = 3
"""An ODE solver's work grows with the number of variables."""
_MOST_RADIANS = 1000
"""Roughly how far the fastest mode may turn during a leg, which sets the cost of an example."""
_site = lru_cache(maxsize=16)(SpikeSite)
"""Finding it takes longer than a leg, and many moves leave the parameters as they are."""


def spectrum(u: FunctionCoordinates, setting: Setting, most: int, count: int = 0) -> Exact:
    """Up to ``most`` distinct eigenvalues; or exactly ``count``, to go with a pinned start."""
    mu, L = _window(setting, u.size)
    low, high = to_float(mu), to_float(L)
    n = count or 1 + pick(u.modes**1.3, most)  # The power favours few, which are easier to read.
    places = [with_ends(place, 1 / 6) for place in (u.curvatures * n)[:n]]
    a = [mu if x == 0 else L if x == 1 else decimal(between(low, high, x)) for x in places]
    if u.spectrum > 0.8:  # A cluster, as narrow as 1e-9.
        width = between(1e-1, 1e-9, (u.spectrum - 0.8) / 0.2)
        a[1:] = [a[0] * (1 + decimal(width * (x - 0.4), 2)) for x in places[1:]]
    elif u.spectrum > 0.5:
        a[:2] = [mu, L][:n]
    clipped = [mu if to_float(each) <= low else L if to_float(each) >= high else each for each in a]
    return tuple(clipped if count else dict.fromkeys(clipped))


def quadratic_start(u: FunctionCoordinates, eigenvalues: Exact) -> Exact:
    """Its size and its signs change nothing, so only the shares of the modes are drawn."""
    a = np.array([to_float(each) for each in eigenvalues])
    places = np.resize(u.entries, len(a))
    if u.start > 0.8:  # Nearly one mode.
        x = 10 ** (-2 - 8 * places)
        x[pick(u.size, len(a))] = 1
    else:  # From equal coordinates, through equal gaps, to equal gradients.
        x = 10 ** (-2 * places) * (a / a.min()) ** (-1.5 * u.start)
    return _decimals(x)


def smooth_start(u: FunctionCoordinates, n: int) -> Exact:
    """From 0.01 to 30 away: the curvature of the smooth families changes at about 1."""
    x = 10 ** (2.5 * u.size - 1 - np.resize(u.entries, n)) * np.where(np.arange(n) % 2, -1, 1)
    return _decimals(x if u.start < 0.7 else -x)


def start_around(u: FunctionCoordinates, minimiser: Array, radius: float) -> Exact:
    """For a function of which nothing else is known: in any direction, up to ``radius`` away."""
    n = len(minimiser)
    direction = 2 * np.array(u.entries + u.curvatures) - 1
    if n > 2 * MAX_MODES:  # The coordinates span a fixed subspace that leans on no axis.
        direction = np.random.default_rng(n).normal(size=(n, len(direction))) @ direction
    direction = direction[:n]
    if u.start > 0.8 or not direction.any():
        direction = np.where(np.arange(n) == pick(u.modes, n), math.copysign(1, direction[0]), 0)
    # Just short of the radius, so that rounding stays within it.
    # Most starts are far out, since close to its minimiser every φ is nearly quadratic.
    distance = radius * between(0.995, 1e-3, with_ends(u.size, 0.05) ** 2)
    digits = 4 + math.ceil(math.log10(1 + math.sqrt(n) * np.abs(minimiser).max() / distance))
    return _decimals(minimiser + distance * direction / np.linalg.norm(direction), digits)


def spike(u: FunctionCoordinates, setting: Setting) -> Exact:
    """Its centre and width. It is met soon after the first time at which it could end the leg."""
    site = _site(in_doubles(setting))
    t = min(site.earliest * (0.98 + between(0.03, 3, u.start)), 0.9 * site.latest)
    centre, width = site.place(t, between(2e-3, 0.3, u.size))
    return decimal(max(centre, -0.99)), decimal(width, 2)


def _window(setting: Setting, place: float) -> tuple[sp.Expr, sp.Expr]:
    """The part of [μ, L] for one spectrum: all of it, unless a leg could last too many periods.

    The slowest mode ends a leg within about α + 6 radians. Modes above 4/β² do not turn at all.
    """
    alpha, beta, _, L, mu = in_doubles(setting)
    spread = decimal(max(2, _MOST_RADIANS / (alpha + 6)) ** 2, 1)
    widest = to_float(spread)
    if 1.1 * widest * mu >= L or beta**2 * widest * mu >= 4:
        return setting.mu, setting.L
    if place < 0.4:
        return setting.mu, setting.mu * spread
    if place > 0.7:
        return setting.L / spread, setting.L
    low = between(1.1 * mu, L / widest, (place - 0.4) / 0.3)  # A tenth inside, for the rounding.
    return decimal(low), decimal(0.9 * low * widest)


def _decimals(x: Array, digits: int = 4) -> Exact:
    return tuple(decimal(entry, digits) for entry in x.tolist())
