"""The first leg on one quadratic, to set beside a row's bounds."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, Self

import sympy as sp
from flint import arb

from restartlab.commands.sweep.columns import OBSERVED, Row
from restartlab.commands.sweep.plan import PlannedRow
from restartlab.commands.sweep.ranges import Values
from restartlab.display.digits import rounded
from restartlab.inputs.numbers import Value, read_float, read_number
from restartlab.inputs.refusals import quote
from restartlab.inputs.setting import read_setting
from restartlab.inputs.vectors import read_entries
from theory.arithmetic import sign, to_float
from theory.setting import Setting
from theory.symbols import PARAMETERS

SPECTRUM = "mu, sqrt(mu*L), L"
"""With μ = 1 and L = 100, that of the paper's Example 1."""
MAX_MODES = 1000
"""A limit on the time for a row, since each eigenvalue is worked out exactly."""


class ObservedQuadratic(NamedTuple):
    """The diagonal quadratic and the start whose first leg is observed."""

    eigenvalues: list[Value]
    """They may use the parameters."""
    x0: list[float]

    @classmethod
    def read(cls, eigenvalues: Values | None, x0: Values | None) -> Self:
        listed = SPECTRUM if eigenvalues is None else eigenvalues
        spectrum = read_entries("eigenvalues", listed, PARAMETERS)
        if not 0 < len(spectrum) <= MAX_MODES:
            raise ValueError(f"eigenvalues has {len(spectrum)} entries: give 1 to {MAX_MODES}")
        for eigenvalue in spectrum:
            if read_number("eigenvalues", eigenvalue, PARAMETERS).is_nonpositive:
                raise ValueError(f"{quote('eigenvalues', eigenvalue)} is out of range: give > 0")
        given = [1] * len(spectrum) if x0 is None else read_entries("x0", x0)
        start = [read_float("x0", entry) for entry in given]
        if len(start) != len(spectrum) or not any(start):
            raise ValueError(
                f"{quote('x0', x0)} is no start: give {len(spectrum)} entries, one for each "
                "eigenvalue, not all 0"
            )
        return cls(spectrum, start)

    def spectrum(self, parameters: Mapping[str, sp.Expr]) -> list[sp.Expr]:
        """The eigenvalues at these parameters."""
        return [read_number("eigenvalues", each, parameters) for each in self.eigenvalues]

    def require_fit(self, planned: Sequence[PlannedRow]) -> None:
        """Refuse eigenvalues that lie in [μ, L] for no row. A bad row is left to its worker."""
        misfit = None
        for row in planned:
            with suppress(ValueError, KeyError):
                setting = read_setting({name: row.values[name] for name in PARAMETERS})
                if not (misfit := _misfit(self.spectrum(setting.parameters), setting)):
                    return
        if misfit:
            raise ValueError(f"eigenvalues fit no row: {misfit}; give values from mu to L")

    def first_leg(self, setting: Setting, digits: int) -> Row:
        """The cells of ``OBSERVED``, to no more digits than the simulator vouches for."""
        from checks.examples.case import in_doubles
        from restartlab.commands.simulate.api import simulate

        spectrum = self.spectrum(setting.parameters)
        if misfit := _misfit(spectrum, setting):
            raise ValueError(misfit)
        alpha, beta, lam, _, _ = in_doubles(setting)
        run = simulate(
            list(map(to_float, spectrum)), self.x0, alpha=alpha, beta=beta, lam=lam, restarts=1
        )
        if not len(run.durations):
            raise ValueError(f"the first leg has no end ({run.status})")
        observed = arb(float(run.durations[0])), arb(float(run.log_ratios[0])).exp()
        return {
            column: str(rounded(value, min(digits, int(sound)))) if sound and value > 0 else None
            for column, value, sound in zip(OBSERVED, observed, run.digits[0], strict=True)
        }

    def __str__(self) -> str:
        spectrum, start = map(str, self.eigenvalues), (f"{x:.15g}" for x in self.x0)
        return f"eigenvalues ({', '.join(spectrum)}), from x0 = ({', '.join(start)})"


def _misfit(spectrum: Sequence[sp.Expr], setting: Setting) -> str | None:
    for eigenvalue in spectrum:
        if sign(eigenvalue - setting.mu) < 0 or sign(eigenvalue - setting.L) > 0:
            return f"the eigenvalue {eigenvalue} is outside [μ, L] = [{setting.mu}, {setting.L}]"
    return None
