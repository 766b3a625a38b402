"""The worst leg over quadratics in any dimension.

``longest`` finds the greatest T, and ``weakest`` the least loss and the least rate. This module
runs them in the order in which they need each other. The longest leg says how far a scan over T
must go, and the least loss bounds the ratio in the scan for the least rate.
"""

from functools import cached_property

from checks.worst.goals import Goal
from checks.worst.longest import longest_quadratic
from checks.worst.mixtures import FULL, Quadratics, SearchLimits
from checks.worst.unbounded import unbounded_quadratics
from checks.worst.weakest import WeakestSearch
from checks.worst.witness import Quality, Witness, replay
from theory.setting import Setting


class QuadraticSearch:
    """The searches of one setting. Those that others build on are run only once."""

    def __init__(self, setting: Setting, limits: SearchLimits = FULL) -> None:
        self.quadratics = Quadratics(setting, limits)
        self._is_full = limits is FULL

    def worst(self, goal: Goal, rival: Witness | None = None) -> Witness:
        """The worst quadratic. For the rate a ``rival`` saves work, and is returned if worse."""
        match goal:
            case Goal.LEAST_T:
                return self.quadratics.shortest
            case Goal.GREATEST_T:
                return self._or_unbounded(goal, self._longest)
            case Goal.LEAST_LOSS:
                return self._least_loss
            case Goal.LEAST_RATE:
                return self._or_unbounded(goal, self._least_rate(rival))

    @cached_property
    def unbounded(self) -> Witness | None:
        """Where there provably is no bound, a long leg of the quadratics that show it."""
        quadratics = unbounded_quadratics(self.quadratics.setting)
        found = replay(quadratics.case()) if quadratics else None
        return found._replace(quality=Quality.HORIZON) if found else None

    def _or_unbounded(self, goal: Goal, found: Witness) -> Witness:
        """``found``, unless T has no bound. Then it is the worse of that and `unbounded`.

        Neither is then the worst, since there is none, and the quality says so.
        """
        example = self.unbounded if self._is_full else None
        if example is None:
            return found
        worse = max(found, example, key=lambda witness: witness.badness(goal))
        quality = Quality.HORIZON if goal is Goal.GREATEST_T else Quality.PARTIAL
        return worse._replace(quality=quality)

    @cached_property
    def _longest(self) -> Witness:
        return longest_quadratic(self.quadratics)

    @cached_property
    def _least_loss(self) -> Witness:
        return WeakestSearch(self.quadratics, Goal.LEAST_LOSS).run(self._latest_restart())

    def _least_rate(self, rival: Witness | None) -> Witness:
        """A full search first takes the slowest leg that is known, so that it can skip more."""
        goal = Goal.LEAST_RATE
        search = WeakestSearch(self.quadratics, goal)
        if not self._is_full:
            return search.run(self._latest_restart(), rival)

        # In a long leg the gap falls only like a power of t, so the longest may be the slowest.
        known = [self._least_loss, self._longest._replace(quality=Quality.REFINED)]
        if rival is not None:
            known.append(rival)
        slowest = max(known, key=lambda witness: witness.badness(goal))
        found = search.run(self._latest_restart(), slowest, ceiling=self._least_loss.log_ratio)

        # If the slowest leg is a long one, then longer ones that we missed may be slower still.
        longer_may_exist = self._longest.quality is not Quality.REFINED
        if longer_may_exist and found.T > self._longest.T / 2:
            return found.unsure()
        return found

    def _latest_restart(self) -> float:
        """The time up to which a scan of T goes."""
        if self._is_full:
            return self.quadratics.T(self._longest)
        # A rough search saves the programmes for that: few legs last twice as long as one mode's.
        return 2 * self.quadratics.T(self.quadratics.single_mode(Goal.GREATEST_T))
