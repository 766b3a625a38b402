"""The proved bound gap(t) ≤ C exp(−κt) gap(0) that covers a run. It is called the envelope."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple, Self

import numpy as np
import sympy as sp
from mpmath.ctx_mp import MPContext

from numerics.arrays import EPSILON
from numerics.objectives.bounded import Bounded
from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.scheme import FUNCTION_RULE, Scheme
from numerics.simulator.trajectory import Trajectory
from restartlab.commands.bounds.tables import short_listing
from restartlab.display.decimals import to_safe_side
from restartlab.inputs.numbers import Value, read_float
from restartlab.inputs.refusals import quote
from theory.arithmetic import sign

_NOISE = -20.0
"""Below exp(−20) of its start, a gap may be mostly rounding error, and so contradicts nothing."""


class Envelope(NamedTuple):
    log_C: float
    kappa: float
    label: str
    """κ, rounded down, with the class of functions for which it is proved."""
    is_assumed: bool = False
    """Only the user says that φ lies in that class."""

    def require_above(self, trajectory: Trajectory) -> None:
        """Refuse an assumption that the run itself refutes."""
        if not self.is_assumed or trajectory.t_end == 0:
            return
        t = np.linspace(0, trajectory.t_end, 200)
        log_gaps = trajectory.log_gap(t)
        fall = log_gaps - log_gaps[0]
        if (above := fall > np.maximum(self.log_C - self.kappa * t + 1e-6, _NOISE)).any():
            raise ValueError(
                f"envelope=True does not hold here: at t = {t[above][0]:.4g} the gap is above the "
                f"envelope with {self.label}, so that L, that μ or the minimum of φ is wrong"
            )


class Hypotheses(NamedTuple):
    """What the theory needs to know of a run."""

    values: Mapping[str, sp.Expr]
    """The exact α, β and λ."""
    scheme: Scheme
    L: float | None
    mu: float | None
    error: float
    """Of L and μ, if they were found by diagonalising a matrix."""
    is_assumed: bool
    """L or μ is the user's word, and is neither computed nor true by construction."""

    @classmethod
    def of(cls, objective: Objective, values: Mapping[str, sp.Expr], scheme: Scheme) -> Self:
        error = 0.0
        if isinstance(objective, Quadratic) and objective.A.ndim == 2:
            error = 10 * objective.n * EPSILON * objective.L
        exact = {name: values[name] for name in ("alpha", "beta", "lam")}
        is_known = isinstance(objective, Quadratic | Bounded) and objective.mu is not None
        return cls(exact, scheme, objective.L, objective.mu, error, not is_known)

    def envelope(self, L: Value | None, mu: Value | None) -> Envelope:
        """The one with the greatest κ. ``L`` and ``mu`` stand in for the objective's own."""
        if not self.scheme.is_plain or self.scheme.rule is None:
            raise ValueError(
                "envelope=True needs DIN-AVD from t0=0, with the speed or the function rule: "
                "nothing is proved for other runs"
            )
        by_value = self.scheme.rule == FUNCTION_RULE
        if not by_value and sign(self.values["lam"] - 1) > 0:
            raise ValueError(f"envelope=True needs lam <= 1, but lam={self.values['lam']}")
        parameters = {**self.values, "L": self._constant("L", L), "mu": self._constant("mu", mu)}
        if not (found := _envelopes(parameters, by_value)):
            raise ValueError(
                "envelope=True has nothing to draw: no rate is proved for this rule at these "
                "parameters. With beta > 0 there is always one"
            )
        return max(found, key=lambda envelope: envelope.kappa)._replace(is_assumed=self.is_assumed)

    def _constant(self, name: str, stated: Value | None) -> Value:
        """L or μ. The objective's own is rounded outwards, so that the class surely holds φ."""
        known, outwards = (self.L, 1) if name == "L" else (self.mu, -1)
        if known is None:
            if stated is None:
                raise ValueError(f"envelope=True needs {name}, which is unknown here: give it")
            return stated
        if stated is None:
            rounding = Context(6, ROUND_CEILING if name == "L" else ROUND_FLOOR)
            return str(rounding.create_decimal(repr(float(known + outwards * self.error))))
        if outwards * (known - read_float(name, stated)) > self.error:
            raise ValueError(f"{quote(name, stated)} leaves φ outside: its {name} is {known:.10g}")
        return stated


def _envelopes(parameters: dict[str, Value], by_value: bool) -> list[Envelope]:
    """Those of the closed forms, and that of a certificate if one is found."""
    # Imported here, since a run without an envelope needs neither, and ``prove`` is slow to load.
    from restartlab.commands.bounds.api import bounds
    from restartlab.commands.prove.api import prove

    mp = MPContext()
    # Only the energy bound covers the function value rule. It does so with the constants of any λ.
    given: dict[str, Any] = parameters | ({"lam": 1} if by_value else {})
    closed = bounds(**given)
    sources: list[Any] = [closed.energy]
    if not by_value:
        sources.append(closed.paper)
        with suppress(ValueError):  # The search has limits on the parameters, and bounds has none.
            sources.append(prove(**given, effort=0).certified)
    where = short_listing({name: closed.parameters[name] for name in ("L", "mu")})
    return [
        Envelope(
            float(mp.log(mp.mpf(str(each.C)))),
            kappa,
            f"κ = {to_safe_side(str(each.kappa), 4, 'down')} for {where}",
        )
        for each in sources
        if each.C is not None and (kappa := float(mp.mpf(str(each.kappa)))) > 0
    ]
