"""The worst cases over quadratics, and those over all functions."""

from dataclasses import dataclass
from typing import NamedTuple

from restartlab.commands.worst.extreme import Extreme


class _OneLeg(NamedTuple):
    T_min: Extreme
    T_max: Extreme
    Q: Extreme


class QuadraticExtremes(_OneLeg):
    """The worst cases over quadratics.

    It unpacks as the least T, the greatest T and the greatest ratio of one leg. ``long_run``, the
    least rate over many legs, is an attribute only, since released programs unpack just three.
    """

    long_run: Extreme

    def _by_name(self) -> dict[str, Extreme]:
        return self._asdict() | {"long_run": self.long_run}


@dataclass(frozen=True)
class GeneralExtremes:
    """The same over all functions, and ``kappa``, the least rate −ln(ratio)/T of one leg.

    It also unpacks as the pair ``T_min, Q``, which programs written for version 0.1 rely on.
    """

    T_min: Extreme
    Q: Extreme
    T_max: Extreme
    kappa: Extreme
    long_run: Extreme

    def __getitem__(self, index: int) -> Extreme:
        return (self.T_min, self.Q)[index]

    def __len__(self) -> int:
        return 2

    def _asdict(self) -> dict[str, Extreme]:
        return {name: getattr(self, name) for name in ("T_min", "T_max", "Q", "kappa", "long_run")}
