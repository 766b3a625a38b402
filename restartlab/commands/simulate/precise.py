"""The legs of a quadratic with exact data, to any number of digits."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, cast

import numpy as np
import sympy as sp
from mpmath.ctx_mp import MPContext
from numpy.typing import NDArray

from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.modal.precise import MAX_PANELS, PreciseLegs, precise_legs
from numerics.simulator.scheme import PaperRule, Scheme, Stop, with_lam
from numerics.simulator.trajectory import Status, Trajectory
from restartlab.inputs.numbers import read_count
from restartlab.inputs.vectors import exact

Parameters = Mapping[str, sp.Expr]

# These are limits on time: mpmath sums a series for each mode, many times on each leg.
MAX_DIGITS = 1000
MAX_MODES = 1000
MAX_COUPLED = 30
"""Rows of a matrix that is not diagonal."""
MAX_LEGS = 1000
_GUARDS = (40, 100)
"""Digits beyond those asked for, in the two diagonalisations of a matrix."""


@dataclass(frozen=True, eq=False)
class ExactQuadratic:
    """A, as a matrix or as its diagonal, b and x0, with SymPy's numbers for entries."""

    A: NDArray[np.object_]
    b: NDArray[np.object_]
    x0: NDArray[np.object_]
    digits: int

    @classmethod
    def read(cls, given: Any, objective: Objective, b: Any, x0: Any, digits: int) -> Self:
        """From the user's own values, which have already been accepted as ``objective``."""
        digits = read_count("digits", digits, 1, MAX_DIGITS)
        if not isinstance(objective, Quadratic):
            raise ValueError(f"digits={digits} needs a quadratic: give a matrix or eigenvalues")
        n, diagonal = objective.n, objective.A.ndim == 1
        if n > (MAX_MODES if diagonal else MAX_COUPLED):
            raise ValueError(
                f"digits={digits} is too costly in {n} variables: give at most {MAX_MODES} "
                f"eigenvalues, or a matrix of {MAX_COUPLED} rows"
            )
        if given is objective:
            given, b = objective.given
        A = np.atleast_1d(exact("A", given))
        return cls(
            A.diagonal() if diagonal and A.ndim == 2 else A,
            exact("b", [0] * n if b is None else b).ravel(),
            exact("x0", [1] * n if x0 is None else x0).ravel(),
            digits,
        )

    def constant(self, name: str) -> sp.Expr | None:
        """L or mu, where it is known exactly."""
        return (max if name == "L" else min)(self.A) if self.A.ndim == 1 else None

    def require_covered(self, scheme: Scheme, stop: Stop) -> None:
        if not (scheme.is_plain and scheme.rule):
            raise ValueError(
                f"digits={self.digits} needs DIN-AVD from t0=0, with the speed or the function "
                "rule: drop digits, or the other settings"
            )
        if stop != Stop(stop.restarts) or (stop.restarts or 0) > MAX_LEGS:
            raise ValueError(
                f"digits={self.digits} counts legs: give restarts up to {MAX_LEGS}, "
                "and no t_end or gap"
            )

    def legs(self, values: Parameters, scheme: Scheme, count: int) -> PreciseLegs:
        follow = partial(
            precise_legs,
            alpha=values["alpha"],
            beta=values["beta"],
            rule=with_lam(cast("PaperRule", scheme.rule), values["lam"]),
            legs=count,
            digits=self.digits,
        )
        if self.A.ndim == 1:
            return follow(list(self.A), list(self.x0 + self.b / self.A))
        # The spectrum is itself inexact, so it is found twice, and only shared legs are kept.
        rough, fine = (follow(*self._modes(self.digits + guard)) for guard in _GUARDS)
        for k, (T, ratio) in enumerate(zip(fine.durations, fine.ratios, strict=True)):
            if k == len(rough.durations) or any(
                abs(x - y) * 10 ** (self.digits + 3) > y
                for x, y in ((rough.durations[k], T), (rough.ratios[k], ratio))
            ):
                return PreciseLegs(fine.durations[:k], fine.ratios[:k], Status.TANGENT)
        return fine

    def _modes(self, digits: int) -> tuple[list[Any], list[Any]]:
        """The eigenvalues, and x0 − x* in the eigenvectors."""
        mp = MPContext()
        mp.dps = digits

        def matrix(entries: NDArray[np.object_]) -> Any:
            return mp.matrix(sp.Matrix(entries).evalf(digits + 5).tolist())

        a, vectors = mp.eigsy(matrix((self.A + self.A.T) / 2))
        slopes = vectors.T * matrix((self.A + self.A.T) @ self.x0 / 2 + self.b)
        return list(a), [slope / value for slope, value in zip(slopes, a, strict=True)]


def ending(legs: PreciseLegs, doubles: Trajectory) -> tuple[Status, list[str]]:
    """The status of ``legs``, with notes. Doubles search far enough to tell a rule that is idle."""
    status, notes = legs.status, []
    if status is Status.HORIZON and doubles.status is not Status.HORIZON:
        status = Status.LIMIT
        notes.append(f"With digits, a leg has a limit of {MAX_PANELS} panels.")
    if len(doubles.durations) < len(legs.durations):
        notes.append(
            f"States and the plot come from doubles, and end at t ≈ {doubles.t_end:.4g} "
            f"with {doubles.status}."
        )
    return status, notes
