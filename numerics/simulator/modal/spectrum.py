"""One leg on a given spectrum: from the weights at its start to the weights at its end."""

import math
from typing import NamedTuple

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.simulator.modal import panels
from numerics.simulator.modal.polynomials import Tangency
from numerics.simulator.modal.precise import Kummer, NoRestart, bracket
from numerics.simulator.modal.search import (
    Positive,
    Weights,
    Zero,
    first_below,
    first_restart,
    greatest,
)
from numerics.simulator.modal.table import ModeTable, Sample
from numerics.simulator.scheme import FUNCTION_RULE, PaperRule, SpeedRule

MAX_PRECISE_MODES = 300
"""With more modes than this, a tangency is reported instead of being settled in mpmath."""
_DEEP, _TOO_DEEP = math.log(1e-3), math.log(1e-8)
"""Logarithms of the gap at a restart over the modes' envelope. Below them u has lost digits."""


class Leg(NamedTuple):
    """A finished leg: T, and each mode's u(T) as a sign and a logarithm, both of shape (m,)."""

    T: float
    signs: Array
    log_u: Array


class Spectrum:
    """Distinct eigenvalues in (0, 1], each tabulated. Weights are given as logarithms."""

    def __init__(self, a: Array, alpha: float, beta: float) -> None:
        self.a, self.alpha, self.beta = a, alpha, beta
        self.table = self._tabulate()

    @property
    def overdamped(self) -> bool:
        """Every mode falls for ever, since −u'/u stays below the slower rate of its decay."""
        return bool(self.beta**2 * self.a.min() >= 4)

    def leg(
        self, log_w: Array, rule: PaperRule, t_max: float = math.inf, errors: Array | float = 0.0
    ) -> Leg | Positive:
        """The leg from one start, in the time of the table.

        Parameters
        ----------
        log_w : ndarray, shape (m,)
            ln of each mode's weight a·start², and −inf for a mode that is absent.
        rule : PaperRule
        t_max : float
            The search gives up here.
        errors : float or ndarray, shape (m,)
            The relative errors of the weights. A dip of the criterion counts only if it outlasts
            them.

        Returns
        -------
        Leg or Positive
            The finished leg, or else how far the criterion is known to be positive.
        """
        found = self._search(log_w, rule, t_max)
        if isinstance(found, Positive):
            return self._settle(log_w, rule, t_max, found, errors)
        t, v, z, log_scale = found
        drag = (self.alpha + self.beta * t * self.a) * v
        u = z + drag
        leg = Leg(t, np.sign(u), np.log(np.abs(u)) + log_scale)
        # u is the sum of z and the drag, which cancel where the leg ends near the minimiser.
        # ``depth`` is ln of the gap that is left, over the gap that the drag alone would give.
        half = log_w / 2
        depth = 2 * (greatest(half + leg.log_u) - greatest(half + log_scale + np.log(np.abs(drag))))
        if depth > _DEEP:
            return leg
        is_mended = self._rebalance(log_w, rule, found, leg)
        if is_mended or depth > _TOO_DEEP:
            return leg
        after, before = bracket(t)
        return self._settle(log_w, rule, t_max, Positive(after, True, before), errors)

    def duration(self, log_w: Array, rule: PaperRule, t_max: float = math.inf) -> float | Positive:
        """T alone, which needs none of the care that ``leg`` takes over the modes."""
        found = self._search(log_w, rule, t_max)
        if isinstance(found, Zero):
            return found.t
        settled = self._settle(log_w, rule, t_max, found, 0.0)
        return settled.T if isinstance(settled, Leg) else settled

    def time_to_gap(self, log_w: Array, log_gap: float, t_max: float) -> float | None:
        """The first time up to ``t_max`` at which Σ w u² is exp(``log_gap``)."""
        return first_below(self.table, Weights(log_w), log_gap, t_max)

    def log_envelope(self, log_w: Array, t: float) -> float:
        """A low estimate of ln Σ w u² around the time t, apart from dips where modes cross 0."""
        modes = panels.Modes(np.full_like(self.a, self.alpha), self.beta * self.a, self.a)
        rates = modes.rate()
        decay = 2 * t * np.minimum(rates, modes.B / 2) + self.alpha * np.log1p(t * rates)
        return greatest(log_w - decay)

    def log_gap(self, log_w: Array, t: Array) -> Array:
        """ln Σ w u² at the times t, of shape (k,), for ``log_w`` of shape (m,)."""
        weights = self._weights(log_w, float(t.max()))
        u, _, _, log_scale = self.table.sample(t)
        log = weights.log + 2 * log_scale
        top = log.max(axis=1, keepdims=True)
        terms = np.exp(log - top) * u**2 * (1 if weights.signs is None else weights.signs)
        return np.asarray(np.log(np.abs(terms.sum(axis=1))) + top[:, 0])

    def sample(self, t: Array) -> Sample:
        """Every mode at the times t, of shape (k,)."""
        return self.table.sample(t)

    def _tabulate(self) -> ModeTable:
        return ModeTable(self.a, self.alpha, self.beta)

    def _weights(self, log_w: Array, t: float) -> Weights:
        """The weights of the tabulated modes, for sums up to time t."""
        return Weights(log_w)

    def _search(self, log_w: Array, rule: PaperRule, t_max: float) -> Zero | Positive:
        return first_restart(self.table, Weights(log_w), rule, t_max)

    def _rebalance(self, log_w: Array, rule: PaperRule, zero: Zero, leg: Leg) -> bool:
        """Mend u for a dominant mode that the restart has caught all but at its minimiser.

        The criterion is zero, so that mode's factor z + kv is what balances the other modes: a sum
        with no cancellation, however small it is. ``leg`` is changed in place. The result is false
        if the other modes are in doubt too.
        """
        t, v, z, log_scale = zero
        modes = panels.Modes(np.full_like(v, self.alpha), self.beta * self.a, self.a)
        k, drag = panels.rule_factor(modes, rule, t), panels.rule_factor(modes, FUNCTION_RULE, t)
        log = log_w + 2 * log_scale
        j = int((log + 2 * np.log(np.abs(drag * v))).argmax())
        others = np.arange(len(v)) != j
        log_rest = float(log[others].max(initial=-np.inf))
        w = np.exp(log[others] - log_rest) if log_rest > -np.inf else np.zeros(len(v) - 1)
        parts, sizes = (part[others] @ w for part in panels.criterion(modes, k, v, z))
        if abs(parts) < 1e-4 * sizes:
            return False
        factor, log_factor = -parts / (self.a[j] * v[j]), log_rest - log[j]
        rest = 0.0
        if isinstance(rule, SpeedRule):
            rest = ((1 - rule.lam) * self.alpha + self.beta * self.a[j] * t) * v[j]
        if rest:
            factor, log_factor = rest + factor * np.exp(log_factor), 0.0
        leg.signs[j] = np.sign(factor)
        leg.log_u[j] = np.log(abs(factor)) + log_factor + log_scale[j]
        return True

    def _settle(
        self, log_w: Array, rule: PaperRule, t_max: float, found: Positive, errors: Array | float
    ) -> Leg | Positive:
        """Carry on in mpmath where doubles could not tell.

        That is exact only for the weights as they were rounded, so a dip must outlast their error.
        """
        undecided = Positive(found.t, found.unresolved)
        if not found.unresolved or len(self.a) > MAX_PRECISE_MODES:
            return undecided
        logs = np.where(np.isfinite(log_w), np.abs(log_w), 0) - math.log(self.a.min())
        all_errors = errors + 2 * EPSILON * (2 + logs)
        kummer = Kummer(self.a.tolist(), self.alpha, self.beta, digits=45)
        mp = kummer.mp
        squares = [mp.exp(log) / a for log, a in zip(log_w.tolist(), kummer.a, strict=True)]
        try:
            T = kummer.first_restart(squares, rule, found.t, found.before, all_errors.tolist())
        except (Tangency, NoRestart):
            return undecided
        if t_max < T:
            return Positive(t_max)
        u = kummer.end_of_leg(squares, rule, T)
        return Leg(float(T), *np.array([(mp.sign(x), mp.log(abs(x))) for x in u], dtype=float).T)
