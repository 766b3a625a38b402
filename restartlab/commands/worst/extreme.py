"""One worst case: a value, and the function that attains it."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

from flint import arb

from checks.worst.goals import Goal
from checks.worst.witness import Quality, Witness
from restartlab.display import cases
from restartlab.display.blocks import Math
from restartlab.display.decimals import finite_or_none
from restartlab.display.digits import rounded
from restartlab.display.example import PlottableCase
from restartlab.display.sections import draws_on_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Extreme:
    """A worst case.

    Attributes
    ----------
    value : float
        What the simulator gives for the first ``legs`` of ``witness``: T, the ratio, or the rate
        −ln(ratio)/T. That is infinite, and null in JSON, if every leg ends at the minimiser.
    witness : Case
        The function and its start. ``witness.objective`` and ``witness.start`` go to ``simulate``.
    status : str
        "refined" if the search over its family converged, to about 1e-3; "partial" if a limit of
        the search was in the way; "horizon" if a leg outlasts the search, and T may be unbounded.
    loss : float
        1 − ratio over those legs, which keeps its digits when the ratio is all but 1.
    T : float
        The time that they take.
    legs : int
        Their number: 20 for the long run, unless the first ends at the minimiser, and otherwise 1.

    Examples
    --------
    >>> import restartlab as rl
    >>> least = rl.worst(alpha=3, beta=0, lam=0, L=1, mu=1).general.T_min
    >>> round(least.value, 4), least.witness.family
    (2.2999, 'quadratic')
    """

    value: float
    witness: PlottableCase
    status: Quality
    loss: float
    T: float
    _goal: Goal = field(repr=False)
    legs: int = 1

    @classmethod
    def _of(cls, goal: Goal, found: Witness) -> Self:
        values = {Goal.LEAST_LOSS: math.exp(found.log_ratio), Goal.LEAST_RATE: found.rate}
        value, witness = values.get(goal, found.T), PlottableCase.of(found.case)
        return cls(value, witness, found.quality, found.loss, found.T, goal, found.legs)

    @draws_on_axes
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the witness's first leg, as ``Case.plot`` does.

        Examples
        --------
        >>> import restartlab as rl
        >>> ax = rl.worst(alpha=3, beta=0, lam=0, L=1, mu=1).general.Q.plot()
        """
        return self.witness.plot(ax)

    @property
    def _figure(self) -> float:
        """What a table shows: for Q, that is 1 − Q."""
        return self.loss if self._goal is Goal.LEAST_LOSS else self.value

    def _document(self) -> dict[str, Any]:
        witness = cases.document(self.witness)
        witness["replay"] = cases.simulate_command(self.witness, self.legs)
        if self.witness.knots:  # Scripts may look for a spike in whatever is no quadratic.
            witness["spike"] = witness["exact"]["spike"] = None
        loss = {"one_minus_Q": self.loss} if self._goal is Goal.LEAST_LOSS else {}
        head = {
            "value": finite_or_none(self.value),
            **loss,
            "T": self.T,
            "legs": self.legs,
            "status": self.status.value,
        }
        return head | {"witness": witness}

    def _cell(self) -> Math:
        """Rounded so that the truth is at least that bad, and marked if the search fell short."""
        if self.value == math.inf:
            return Math("∞", r"\infty")
        near_one = self._goal is Goal.LEAST_LOSS and self.value < 1e-3
        text, latex = ("1 − ", "1 - ") if near_one else ("", "")
        longest, refined = self._goal is Goal.GREATEST_T, self.status is Quality.REFINED
        if not refined:
            side, relation = ("≥", r"\ge") if longest else ("≤", r"\le")
            text, latex = f"{side} {text}", f"{relation} {latex}"
        value = arb(self.value if near_one else self._figure)
        number = rounded(value, 4 if refined else 3, "down" if longest or near_one else "up").math()
        return Math(text + number.text, latex + number.latex)
