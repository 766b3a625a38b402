"""The least rate over many legs, for quadratics and for all functions.

The function with the slowest first leg is μx²/2 beyond that leg, and converges quickly from then
on. That does not make the rate of one leg too gloomy a bound. Every leg starts from rest, so a copy
of the same curvature can spoil the next leg too, and so on for as many legs as we like.

That copy needs a spike, and so β > 0. With little or no Hessian damping the long run is faster than
one leg, and the slowest function that we know has a variable for each leg: see ``walls``.

The rate over several legs is −ln(gap at the last restart / gap at the start), over the time that
they take. As everywhere in this package, it is the simulator's figure for a witness.
"""

import math

from checks.examples.case import in_doubles
from checks.families.repeated import repeated
from checks.worst.arcs import OutOfReach
from checks.worst.evolution import slow_mixtures
from checks.worst.goals import Goal, curvature_can_vary, normalised
from checks.worst.quadratics import QuadraticSearch
from checks.worst.schedule import ScheduledLeg, follow
from checks.worst.shaping import LATENESS, shape
from checks.worst.switches import worst_two_switches
from checks.worst.walls import slowest_wall_leg, wall_case
from checks.worst.witness import ACCURACY, Quality, Witness, replay
from theory.setting import Setting

LEGS = 20
_REPLAYED = 4
"""So many of the slowest mixtures are replayed. Their legs can be chaotic, so the simulator may
rank them otherwise than ``evolution`` did."""
_SHORTFALL = 0.01
"""A repeated leg whose rate is this share above the planned one has not followed its schedule."""
_WALL_TOLERANCE = 1e-9
"""The simulator's tolerance on a function with walls. It halves the work, and moves the rate by
1e-10. If it leaves a restart undecided, the usual tolerance is tried."""


def quadratic_long_run(search: QuadraticSearch) -> Witness:
    """The slowest quadratic. It is ``REFINED`` only if no mixture beats the best single mode."""
    quadratics = search.quadratics
    one_leg = quadratics.single_mode(Goal.LEAST_RATE)
    # A mode that reaches its minimiser in one leg has no second one, and its rate is infinite.
    single = replay(one_leg.case, legs=LEGS) or one_leg
    if not curvature_can_vary(quadratics.p):
        return single

    cases = [quadratics.case(each) for each in slow_mixtures(quadratics, LEGS, _REPLAYED)]
    # One very long leg can outweigh all the others, since its gap falls only like a power of t.
    longest = search.worst(Goal.GREATEST_T)
    cases.append(longest.case)

    replayed = [witness for case in cases if (witness := replay(case, legs=LEGS))]
    mixture = min(replayed, key=lambda witness: witness.rate, default=single)
    if mixture.rate < single.rate * (1 - ACCURACY):
        return mixture.unsure()
    return single.unsure() if longest.quality is Quality.HORIZON else single


def general_long_run(setting: Setting, quadratic: Witness) -> Witness:
    """The slowest of a ``quadratic``, a repeated leg in one variable, and a function with walls."""
    if not curvature_can_vary(in_doubles(setting)):
        return quadratic
    try:
        return _with_walls(setting, _in_one_variable(setting, quadratic))
    except OutOfReach:
        return quadratic.unsure()


def _in_one_variable(setting: Setting, best: Witness) -> Witness:
    """`LEGS` copies of the leg with the least steady rate, if that is slower than ``best``."""
    if not setting.decreases:  # With λ = 1 and β = 0, the first leg ends at the minimiser.
        return best
    doubles = in_doubles(setting)
    p = normalised(doubles)
    leg = follow(p, worst_two_switches(p, lambda leg: -math.log(_steady_rate(leg))))
    good_enough = _steady_rate(leg) * math.sqrt(doubles.mu) * (1 + _SHORTFALL)
    # As for one leg, a later and wider spike may do where doubles cannot resolve a thin one.
    for lateness in (LATENESS, 10 * LATENESS, 100 * LATENESS):
        if best.rate <= good_enough:
            break
        once = shape(setting, p, leg, lateness=lateness)
        case = repeated(once, LEGS) if once else None
        found = replay(case, legs=LEGS) if case else None
        if found and found.rate < best.rate:
            best = found
    return best if best.rate <= good_enough else best.unsure()


def _with_walls(setting: Setting, best: Witness) -> Witness:
    """The function of ``walls``, if that is slower than ``best``.

    Its replay takes about a second, so it is built only where its plan is the slower, which is with
    weak Hessian damping. It is one construction and no search, so a slower function may well exist.
    """
    doubles = in_doubles(setting)
    leg = slowest_wall_leg(normalised(doubles))
    if leg is None or leg.steady_rate * math.sqrt(doubles.mu) > best.rate * (1 - _SHORTFALL):
        return best
    case = wall_case(setting, leg, LEGS)
    found = replay(case, legs=LEGS, tolerance=_WALL_TOLERANCE) or replay(case, legs=LEGS)
    return (found if found and found.rate < best.rate else best).unsure()


def _steady_rate(leg: ScheduledLeg) -> float:
    """The rate on a function that repeats this leg for ever.

    Such a function looks the same at every restart, on a scale that shrinks with the gradient. So
    each leg multiplies the gap by the square of the factor by which it multiplies the gradient.

    This can be far above the rate of the leg by itself. The slowest single leg starts on the
    curvature L, which lowers the gradient. That is harmless once, but not when it is repeated. We
    choose the schedule by this rate, so that the figure is no effect of stopping after `LEGS` legs.
    """
    fall = sum(arc.h * arc.length for arc in leg.arcs)  # The gradient goes from 1 to 1 − fall.
    return -2 * math.log1p(-fall) / leg.T if fall < 1 else math.inf
