"""The searches of ``worst`` for the differential equation, in the order in which they run."""

from typing import NamedTuple

from checks.worst.functions import worst_function
from checks.worst.goals import Goal
from checks.worst.long_run import general_long_run, quadratic_long_run
from checks.worst.quadratics import QuadraticSearch
from restartlab.commands.worst.extreme import Extreme
from restartlab.commands.worst.groups import GeneralExtremes, QuadraticExtremes
from restartlab.display.progress import progress as show_progress
from theory.setting import Setting


class Extremes(NamedTuple):
    """As ``Worst`` holds them."""

    quadratic: QuadraticExtremes
    general: GeneralExtremes
    unbounded: Extreme | None


def search(setting: Setting, progress: bool) -> Extremes:
    quadratics = QuadraticSearch(setting)
    one_leg = {}
    with show_progress("worst cases", len(Goal) + 1, show=progress) as advance:
        for done, goal in enumerate(Goal, 1):
            one_leg[goal.value] = Extreme._of(goal, worst_function(setting, goal, quadratics))
            advance(done)
        slowest_quadratic = quadratic_long_run(quadratics)
        slowest = general_long_run(setting, slowest_quadratic)
        advance(len(Goal) + 1)

    general = GeneralExtremes(**one_leg, long_run=Extreme._of(Goal.LEAST_RATE, slowest))
    goals = map(Goal, QuadraticExtremes._fields)
    quadratic = QuadraticExtremes(*(Extreme._of(goal, quadratics.worst(goal)) for goal in goals))
    quadratic.long_run = Extreme._of(Goal.LEAST_RATE, slowest_quadratic)
    example = quadratics.unbounded
    return Extremes(quadratic, general, Extreme._of(Goal.GREATEST_T, example) if example else None)
