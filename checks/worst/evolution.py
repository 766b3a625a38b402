"""Mixtures of a few modes that are slow over many legs.

Each leg multiplies the weight of every mode by a factor of its own. Modes that lose more than
the others soon vanish, so one mode is often all that is left, and then the slowest single mode is
the answer. With a large λ it is not. A single mode then restarts close to its minimiser, and loses
nearly all its gap. Of two modes, one stops short of the minimiser and the other overshoots it, and
both can last. At α = 3, β = 0 and λ = 3/4, the eigenvalues μ and 1.85μ keep the rate near 1.3√μ,
where μ alone has 1.65√μ.

From the second leg on this is no linear programme, and the rate has many local minima. So we use an
evolution strategy, on a table of the modes that gives the rates of hundreds of mixtures at once.
"""

import numpy as np

from checks.worst.criteria import Indices, Mixture, mode_frequency
from checks.worst.goals import Goal
from checks.worst.mixtures import Quadratics
from checks.worst.spectra import band
from numerics.arrays import Array
from numerics.simulator.modal.table import ModeTable

_MODES = 3
"""The modes in a mixture. More are seldom slower, and make each generation cost more."""
_TIMES = 200
"""The times in the table. Linear interpolation between them gives a rate to about 1e-3."""
_GENERATIONS, _CHILDREN, _PARENTS = 15, 200, 25
_SPREAD = 3.0
"""The standard deviation of the logarithms of the weights, as they are first drawn."""


class _Table:
    """The criterion and the position of a grid of modes, over the times at which a leg may end."""

    def __init__(self, quadratics: Quadratics) -> None:
        p = quadratics.p
        start = 0.9 * quadratics.T(quadratics.shortest)
        end = 1.5 * quadratics.T(quadratics.single_mode(Goal.GREATEST_T))
        # A mode that goes through many more radians than the slowest dies out in the first legs.
        self.a = a = band(p, end, radians=25 + 2 * end * float(mode_frequency(p, 1.0)))
        self._t = np.geomspace(start, end, _TIMES)

        # The units and the variables are those of the simulator's table, as in ``Criteria``.
        frequency = float(np.sqrt(a[-1]))
        modes = ModeTable(a / a[-1], p.alpha, p.beta * frequency)
        u, v, z, log_scale = modes.sample(self._t * frequency)
        self._criteria = (a * v * (z + p.lam * p.alpha * v) * np.exp(2 * log_scale)).T
        self._positions = (u * np.exp(log_scale)).T

    def rates(self, modes: Indices, log_w: Array, legs: int) -> Array:
        """The rate of each mixture over so many legs; ∞ if a leg does not end within the table.

        Both arrays have the shape (mixtures, ``_MODES``). ``modes`` has the indices in ``a`` of
        each mixture's eigenvalues, and ``log_w`` the logarithms of their weights.
        """
        each = np.arange(len(modes))
        criteria = self._criteria[modes]  # (mixtures, modes, times)
        weights = np.exp(log_w - log_w.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        time, log_ratio = np.zeros((2, len(modes)))
        for _ in range(legs):
            # The restart lies between the times ``before`` and ``after``, at this part of the way.
            criterion = (weights[:, None] @ criteria)[:, 0]
            after = (criterion <= 0).argmax(axis=1)
            before = after - 1
            above, below = criterion[each, before], criterion[each, after]
            part = np.where(after > 0, above / (above - below), np.nan)
            time += (1 - part) * self._t[before] + part * self._t[after]

            # Each mode's gap shrinks with the square of its position, which started at 1.
            positions = (1 - part[:, None]) * self._positions[modes, before[:, None]]
            positions += part[:, None] * self._positions[modes, after[:, None]]
            weights *= positions**2
            ratio = weights.sum(axis=1)
            weights /= ratio[:, None]
            log_ratio += np.log(ratio)
        return np.nan_to_num(-log_ratio / time, nan=np.inf, posinf=np.inf)


@np.errstate(all="ignore")  # A mixture whose leg is lost gets NaN, and so is never a parent.
def slow_mixtures(quadratics: Quadratics, legs: int, count: int) -> list[Mixture]:
    """The ``count`` slowest mixtures that were found, by the table's rough rates.

    Each generation keeps the slowest mixtures as parents, and adds children that differ from a
    parent by a random move. The moves have sizes over two decades, so that some try new modes while
    others refine a weight. The seed is fixed.
    """
    table = _Table(quadratics)
    rng = np.random.default_rng(0)
    size, last = (_CHILDREN, _MODES), len(table.a) - 1

    modes = rng.integers(last + 1, size=size)
    modes[::2, 0] = 0  # Most slow mixtures have the eigenvalue μ.
    log_w = _SPREAD * rng.normal(size=size)
    rates = table.rates(modes, log_w, legs)
    for _ in range(_GENERATIONS):
        slowest = np.argsort(rates, kind="stable")[:_PARENTS]
        parents = rng.choice(slowest, _CHILDREN)
        move = 10 ** rng.uniform(-2, 0, (_CHILDREN, 1))
        # A child keeps about half of its parent's eigenvalues, and varies all the weights.
        shifts = 0.3 * last * move * rng.normal(size=size)
        is_shifted = rng.random(size) < 0.5
        shifts = np.where(is_shifted, np.rint(shifts), 0).astype(int)
        child_modes = np.clip(modes[parents] + shifts, 0, last)
        child_log_w = log_w[parents] + _SPREAD * move * rng.normal(size=size)

        modes = np.vstack([modes[slowest], child_modes])
        log_w = np.vstack([log_w[slowest], child_log_w])
        rates = np.append(rates[slowest], table.rates(child_modes, child_log_w, legs))
    best = np.argsort(rates, kind="stable")[:count]
    return [_merged(table.a[modes[i]], log_w[i]) for i in best]


def _merged(a: Array, log_w: Array) -> Mixture:
    """With the eigenvalues in order, and each only once."""
    distinct = np.unique(a)
    return Mixture(distinct, np.array([np.logaddexp.reduce(log_w[a == x]) for x in distinct]))
