"""A trial whose first leg is only supposed, to see what a claim would say of such a leg.

The search uses it to learn which way a claim can fail: "would it fail if the leg were twice as
long?" That costs no simulation. The answer is never a finding, since no function has that leg.
"""

from typing import NoReturn

from checks.judging.quadratics import TableSolver
from checks.judging.solvers import LegEnd, Numbers, Unsettled
from checks.judging.trial import FirstLeg, Trial
from checks.judging.variants import Variant
from theory.arithmetic import Number


class SupposedTrial(Trial):
    """It has the constants and the other rules' times of ``true``, and this T and ratio.

    It has no motion, so a claim that asks for one is too close to call.
    """

    noise = TableSolver.noise

    def __init__(self, true: Trial, T: float, ratio: float) -> None:
        super().__init__(true.case, true.constants, true.case.doubles)
        self._true, self._leg = true, FirstLeg(T, ratio)

    def _solve_first_leg(self, variant: Variant) -> FirstLeg:
        return self._leg

    @property
    def end(self) -> LegEnd:
        return LegEnd.of(*self._leg)

    @property
    def T0(self) -> Number:
        return self.T if self.case.lam == 0 else self._true.T0

    @property
    def Tfv(self) -> Number:
        return self._true.Tfv

    @property
    def rough(self) -> "SupposedTrial":
        return self

    @property
    def careful(self) -> "SupposedTrial":
        return self

    @property
    def solver(self) -> NoReturn:
        raise Unsettled

    @property
    def restarts(self) -> NoReturn:
        raise Unsettled

    @property
    def horizon(self) -> NoReturn:
        raise Unsettled

    def loss(self, t: Numbers) -> NoReturn:
        raise Unsettled
