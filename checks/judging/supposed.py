"""A trial with a first leg that is only supposed, to see what a claim would say of it."""

from checks.judging.quadratics import TableSolver
from checks.judging.solvers import LegEnd, Solver, Unsettled
from checks.judging.trial import Trial
from checks.judging.variants import Variant
from theory.arithmetic import Number


class SupposedTrial(Trial):
    """It has the constants of ``true``, and this T and ratio, but no motion."""

    noise = TableSolver.noise

    def __init__(self, true: Trial, T: float, ratio: float) -> None:
        vars(self).update({k: v for k, v in vars(true).items() if not hasattr(Trial, k)})
        self._true, self._legs = true, {"plain": (T, ratio)}
        vars(self).update(end=LegEnd.of(T, ratio), refined=self)

    @property
    def solver(self) -> Solver:
        raise Unsettled

    @property
    def T0(self) -> Number:
        return self.T if self.case.lam == 0 else self._true.T0

    @property
    def Tfv(self) -> Number:
        return self._true.Tfv

    def first_leg(self, variant: Variant) -> tuple[Number, Number]:
        return self._legs["plain"]
