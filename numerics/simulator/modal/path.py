"""A start on a quadratic, split into modes, and the states along its legs."""

import math
from functools import cached_property

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.flow.linear import norm
from numerics.simulator.modal.interpolated import InterpolatedSpectrum
from numerics.simulator.modal.spectrum import Leg, Spectrum
from numerics.simulator.modal.table import Sample
from numerics.simulator.scheme import Scheme, SpeedRule
from numerics.simulator.watch import report

MAX_CONDITION = 1e100
"""The greatest L/μ. The squares of the scaled eigenvalues then stay within the range of doubles."""
MAX_STIFFNESS = 1e40
"""The greatest β²L. A stiff mode costs a panel for each doubling of β√L, here up to 66."""
_MOST_TABULATED = 600
"""With more modes, interpolation between a few hundred is the less work. A rule of thumb."""
MAX_KEPT = 1 << 22
"""Legs times modes for which the factor u(T) stays in memory: 64 MB."""
_SAMPLED_ENTRIES = 1 << 14
"""Later factors are computed again when they are needed, so many at a time."""


class Path:
    """Only the modes that are present count, and equal eigenvalues count as one mode."""

    def __init__(self, objective: Quadratic, x0: Array, scheme: Scheme) -> None:
        assert objective.eigenvalues is not None
        self.objective, self.scheme = objective, scheme
        start = objective.to_modes(x0 - objective.minimiser)
        self.present = np.flatnonzero(start)
        self.start, self.eigenvalues = start[self.present], objective.eigenvalues[self.present]
        a, self.mode = np.unique(self.eigenvalues, return_inverse=True)
        self.frequency = math.sqrt(a[-1])
        """√L: the table's time over ours."""
        _require_within_limits(a, scheme.beta)
        kind = Spectrum if len(a) <= _MOST_TABULATED else InterpolatedSpectrum
        self.spectrum = kind(a / a[-1], scheme.alpha, scheme.beta * self.frequency)

        # Relative to the largest, so that a start of size 1e200 costs the logarithms no digits.
        mantissa, exponent = np.frexp(self.start)
        log_squares = 2 * (np.log(np.abs(mantissa)) + math.log(2) * (exponent - exponent.max()))
        self.log_w = np.full(len(a), -np.inf)
        np.logaddexp.at(self.log_w, self.mode, log_squares)
        self.log_w += np.log(self.spectrum.a)
        self.log_unit = math.log(a[-1] / 2) + 2 * math.log(2) * int(exponent.max())
        """The gap at the start is exp(``log_unit``) Σ exp(``log_w``)."""
        self.weight_errors = np.zeros(len(a))
        """The relative error that each weight has from the split into modes."""
        np.maximum.at(self.weight_errors, self.mode, self._split_errors(x0))

        self.durations: list[float] = []
        """In the table's time."""
        self._factors = {0: (np.ones(len(a)), np.zeros(len(a)))}
        self._pending: list[Leg] = []

    def record(self, leg: Leg) -> None:
        """Keep a leg's factors while memory allows; later ones are looked up again on demand."""
        self.durations.append(leg.T)
        if len(self.durations) * (len(leg.signs) + 40) < MAX_KEPT:
            self._pending.append(leg)

    def factors(self, k: int) -> tuple[Array, Array]:
        """Each mode at the start of leg k over its first value: m signs and m logarithms."""
        done = max(j for j in self._factors if j <= k)
        signs, log = self._factors[done]
        for leg in self._pending[done:k]:
            signs, log = signs * leg.signs, log + leg.log_u
        count = 1 + _SAMPLED_ENTRIES // len(log)
        for j in range(max(done, len(self._pending)), k, count):
            u, _, _, scale = self.spectrum.sample(np.array(self.durations[j : min(j + count, k)]))
            signs = signs * np.sign(u).prod(axis=0)
            log = log + (np.log(np.abs(u)) + scale).sum(axis=0)
        report()
        self._factors = {0: self._factors[0], k: (signs, log)}
        return signs, log

    def states(self, k: int, s: Array) -> "LegStates":
        with np.errstate(divide="ignore"):
            return LegStates(self, *self.factors(k), np.maximum(s, 0) * self.frequency)

    def _split_errors(self, x0: Array) -> Array:
        """The relative error of each present coordinate's square, from the split into modes.

        A coordinate that is small beside x0 or the minimiser has lost digits to the subtraction,
        and to the product with the eigenvectors if there are any.
        """
        objective = self.objective
        sizes = np.maximum(np.abs(x0), np.abs(objective.minimiser))
        if objective.eigenvectors is None:
            return 2 * EPSILON * sizes[self.present] / np.abs(self.start)
        spread = norm(sizes) / np.abs(self.start) + objective.L / self.eigenvalues
        return np.asarray(10 * EPSILON * spread)


class LegStates:
    """The states of one leg at the table's times ``t``. Each is computed when it is asked for."""

    def __init__(self, path: Path, signs: Array, log: Array, t: Array) -> None:
        self._path, self._signs, self._log, self._t = path, signs, log, t

    @property
    def position(self) -> Array:
        return self._vector(self._coordinates(self._modes.u)) + self._path.objective.minimiser

    @property
    def velocity(self) -> Array:
        return self._vector(self._velocities)

    @property
    def acceleration(self) -> Array:
        return self._vector(self._accelerations)

    @property
    def log_gap(self) -> Array:
        path = self._path
        if np.isneginf(self._log).all():
            return np.full(len(self._t), -np.inf)
        with np.errstate(divide="ignore"):
            return path.log_unit + path.spectrum.log_gap(path.log_w + 2 * self._log, self._t)

    @property
    def criterion(self) -> Array:
        path = self._path
        if path.scheme.rule is None:
            return np.full(len(self._t), np.nan)
        if isinstance(rule := path.scheme.rule, SpeedRule):
            shape = self._modes.z + rule.lam * path.spectrum.alpha * self._modes.v
        else:
            shape = self._modes.u
        with np.errstate(over="ignore", invalid="ignore"):
            terms = -self._velocities * path.eigenvalues * self._coordinates(shape)
            return np.asarray(terms.sum(axis=1))

    @cached_property
    def _modes(self) -> Sample:
        return self._path.spectrum.sample(self._t)

    @property
    def _velocities(self) -> Array:
        s = self._t[:, None] / self._path.frequency
        return -self._path.eigenvalues * s * self._coordinates(self._modes.v)

    @property
    def _accelerations(self) -> Array:
        return -self._path.eigenvalues * self._coordinates(self._modes.z)

    def _coordinates(self, shape: Array) -> Array:
        """u, v or z, of shape (k, m), times the leg's start: a column for each eigenvector present.

        The scale is applied in two halves, since it may be out of range where the result is not.
        """
        path = self._path
        half = np.exp((self._log + self._modes.log_scale) / 2)[:, path.mode]
        return np.asarray((shape * self._signs)[:, path.mode] * (path.start * half) * half)

    def _vector(self, coordinates: Array) -> Array:
        full = np.zeros((len(self._t), self._path.objective.n))
        full[:, self._path.present] = coordinates
        return self._path.objective.from_modes(full)


def _require_within_limits(a: Array, beta: float) -> None:
    least, L = float(a[0]), float(a[-1])
    if least < L / MAX_CONDITION:
        raise ValueError(
            f"eigenvalues={least:g} and {L:g} are too far apart: keep L/μ within {MAX_CONDITION:g}"
        )
    if beta * math.sqrt(L) > math.sqrt(MAX_STIFFNESS):
        raise ValueError(
            f"beta={beta:g} is too stiff with L={L:g}: keep β²L within {MAX_STIFFNESS:g}"
        )
