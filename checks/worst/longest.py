"""The quadratic with the longest leg.

A mixture can outlast each of its modes: when the slowest mode would restart, a faster one is
speeding up again, and carries the criterion for a while. At α = 3, β = 0 and λ = 1/6, μx²/2
restarts at 2.73, and a mixture with eigenvalues up to 100μ at 3.09.

Whether some mixture lasts until T is a linear programme. We start from the longest single mode,
and ask for ever greater T. Two things limit the search, and the witness's quality says if they
were in the way. One is the *horizon*, the latest T that is tried at all. The other is the band of
eigenvalues on offer, which leaves out the fastest modes (see ``spectra``).
"""

from checks.worst.criteria import Mixture, mode_frequency
from checks.worst.goals import Goal
from checks.worst.mixtures import Quadratics
from checks.worst.programme import Budget
from checks.worst.spectra import around, band, fastest
from checks.worst.witness import ACCURACY, Quality, Witness
from numerics.arrays import Array

_HORIZON = 25.0
"""The search ends when the longest single mode has gone this many radians past its restart."""
_FEW_MODES = 12
"""With fewer modes than this, it is cheap to refine the grid around each of them."""


def longest_quadratic(quadratics: Quadratics) -> Witness:
    """The longest leg that is found. Any programme that was left unsolved makes it ``PARTIAL``."""
    budget = Budget(quadratics.limits.budget)
    found = _search(quadratics, budget)
    return found.unsure() if budget.failures else found


def _search(quadratics: Quadratics, budget: Budget) -> Witness:
    """Lengthen the leg on one band of eigenvalues, and then on a wider one if that may help.

    The modes are tabulated up to the time ``end``, which starts at 1.3 times the T of the longest
    single mode. Besides its own ``radians``, each band allows 1.5 times that mode's phase.
    """
    p, limits = quadratics.p, quadratics.limits
    best = quadratics.single_mode(Goal.GREATEST_T)
    if p.L == 1:
        return best
    frequency = float(mode_frequency(p, quadratics.mixture(best).a[0]))
    horizon = quadratics.T(best) + _HORIZON / frequency
    end = 1.3 * quadratics.T(best)

    for radians in limits.bands:
        # A long table is costly, so ``end`` is doubled only when a leg lasts that long.
        while True:
            end = min(end, horizon)
            offered = band(p, end, radians + 1.5 * frequency * end)
            best, outlasts = _lengthen(quadratics, budget, best, offered, end, step=0.3)
            if not outlasts:
                break
            if end == horizon:
                return best._replace(quality=Quality.HORIZON)
            end *= 2

        if limits.zooms and len(best.case.x0) < _FEW_MODES:
            finer = around(offered, quadratics.mixture(best).a)
            best, _ = _lengthen(quadratics, budget, best, finer, end, step=0.002)

        # A wider band will not help if the fastest modes of this one went unused, or if there are
        # no faster modes.
        fastest_used = mode_frequency(p, quadratics.mixture(best).a).max()
        fastest_offered = mode_frequency(p, offered).max()
        wide_enough = fastest_used < 0.6 * fastest_offered or fastest(p) < 1.03 * fastest_offered
        if wide_enough and budget.left > 0:
            return best
        if fastest(p) * end > 2 * limits.bands[-1]:
            budget.left //= 3  # Even the widest band is unlikely to settle it, so spend less.
    return best.unsure()


def _lengthen(
    quadratics: Quadratics, budget: Budget, best: Witness, a: Array, end: float, step: float
) -> tuple[Witness, bool]:
    """The longest leg that the eigenvalues ``a`` give, and whether it lasts to ``end``.

    It asks for a leg that is longer by the share ``step``, and after a failure for a third of that:
    from T = 2, say, it tries 2.6 in vain, then 2.2, then 2.42. This is not bisection, because each
    success becomes the reference by which the matrix is scaled, and that can turn an earlier
    failure into a success. So no time is ever ruled out.
    """
    accuracy = quadratics.limits.accuracy
    programme = quadratics.programme(a, end, quadratics.mixture(best), budget)
    reached = quadratics.T(best)
    successes: list[tuple[float, Mixture]] = []
    while step > accuracy and reached < end and budget.left > 0:
        target = min(reached * (1 + step), end)
        if mixture := programme.lasting(target):
            programme.criteria.rescale(mixture)
            successes.append((target, mixture))
            reached = target
        else:
            step = (target / reached - 1) / 3
    if not successes:
        return best, end <= reached

    # The simulator has the last word. It may find a dip that the programme missed, and then an
    # earlier success must do.
    for target, mixture in reversed(successes):
        found = quadratics.witness(mixture)
        if found and quadratics.T(found) > target * (1 - accuracy):
            falls_short = target < reached * (1 - ACCURACY / 2)
            if falls_short:
                found = found.unsure()
            return found, target == end
    return best.unsure(), False
