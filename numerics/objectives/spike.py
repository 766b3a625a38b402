"""Where to put a spike of curvature so that it sets off the restart early.

Until it meets the spike, the motion is that on μx²/2. We write u(t) for its distance to the
minimiser, with u(0) = 1. The criterion sees the Hessian only at the current point, so on a thin
spike of height L it is −μuu' − (α(1 − λ)/t + βL) u'².
"""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.optimize import brentq

from numerics.arrays import Array
from numerics.parameters import Doubles
from numerics.simulator.modal.spectrum import Spectrum
from numerics.simulator.scheme import SpeedRule

_NODES, _WEIGHTS = leggauss(40)
"""Gauss–Legendre quadrature of the speed, which is entire and has no zero before the restart."""


class SpikeSite:
    """The times at which a spike can end the first leg, and the place that goes with each."""

    def __init__(self, p: Doubles) -> None:
        self._p, (alpha, beta, lam, _, mu) = p, p
        self._mode = Spectrum(np.ones(1), alpha, beta * math.sqrt(mu))
        T = self._mode.duration(np.zeros(1), SpeedRule(lam))
        assert isinstance(T, float)
        self.latest = T / math.sqrt(mu)
        """The restart time without a spike."""
        self.earliest = self._earliest()
        """The restart time in the limit of a thin spike at the best place."""

    def drop(self, t: float) -> float:
        """1 − u(t), with all its digits even when it is tiny."""
        times = t * (_NODES + 1) / 2
        return float(t / 2 * _WEIGHTS @ self._state(times)[1])

    def place(self, t: float, thinness: float) -> tuple[float, float]:
        """Centre and width of a spike met at time t that takes about ``thinness`` of the speed."""
        drop, speed = self.drop(t), float(self._state(np.array([t]))[1][0])
        return -drop, thinness * min(
            drop, speed / (self._p.beta * self._p.L + math.sqrt(self._p.L))
        )

    def _state(self, t: Array) -> tuple[Array, Array]:
        """u and −u'."""
        u, v, _, log_scale = (part[:, 0] for part in self._mode.sample(t * math.sqrt(self._p.mu)))
        return u * np.exp(log_scale), self._p.mu * t * v * np.exp(log_scale)

    def _earliest(self) -> float:
        alpha, beta, lam, L, mu = self._p

        def excess(t: Array) -> Array:
            u, speed = self._state(t)
            return mu * u - (alpha * (1 - lam) / t + beta * L) * speed

        first = 0.1 * min(self.latest, 1 / (beta * L + math.sqrt(L)))  # Before any leg can end.
        t = np.geomspace(first, self.latest, 400)
        index = int(np.argmax(excess(t) <= 0))
        if index == 0 or beta * (L - mu) * self.latest < 1e-9:  # It would gain less than rounding.
            return self.latest
        return float(
            brentq(lambda s: excess(np.array([s]))[0], t[index - 1], t[index], xtol=1e-300)
        )
