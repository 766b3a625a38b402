"""What ``prove`` returns for an algorithm."""

import os
import warnings
from dataclasses import dataclass
from typing import Any

from restartlab.commands.prove.saving import save
from restartlab.commands.verify.method_guarantee import Guaranteed
from restartlab.commands.verify.method_result import SCOPE, MethodVerification
from restartlab.commands.verify.method_wording import paragraph
from restartlab.display.report import Block
from restartlab.inputs.numbers import read_number
from theory.isolation import isolated

_NAMES = {"gradient_descent": "gradient descent", "nesterov": "Nesterov with μ"}
_TIE = 1.03
"""Two costs within this factor are called equal: the search is no more exact than that."""


@dataclass(frozen=True, repr=False)
class MethodCertificate(MethodVerification):
    """What ``prove`` returns for an algorithm: its rate, with a proof that ``verify`` has accepted.

    Attributes
    ----------
    certified : CertifiedRate
        ``kappa`` per step, ``C``, and ``steps``, the most in a leg. One for which no proof was
        found is ``None``.
    cost : Cost or None
        The ``steps`` and the ``gradients`` that are sure to cut the gap by 1e-10.
    baselines : dict
        ``certified`` and ``cost`` for ``"gradient_descent"``, and for ``"nesterov"``, the constant
        momentum that needs μ. Both are proved in the same way, but are not in the file.
    options : dict
        Keywords with which ``rl.igahd`` runs the method that was proved.
    method : dict
        Its description, as in the file.
    notes : list of str
        Why each absent value is absent. Each has a ``kind``.

    Examples
    --------
    >>> import restartlab as rl
    >>> certificate = rl.prove(method="fista", rule="none", period=8, L=10, mu=1)
    >>> steps = certificate.cost.steps
    >>> run = rl.igahd(rl.Quadratic([1, 10]), [1, 1], **certificate.options, maxiter=steps, gtol=0)
    >>> run.fun <= 1e-10 * 5.5
    True
    """

    baselines: dict[str, Guaranteed]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the method, its bounds and their proofs as one JSON file, for ``verify``.

        An earlier certificate at ``path`` is replaced, with a warning if it proved something else.
        Any other file is left alone.
        """
        for note in save("path", path, self._text):
            warnings.warn(note, stacklevel=2)

    @isolated()
    def statement(self) -> str:
        """A paragraph of LaTeX that states the method and the result. It needs only amsmath."""
        h, beta = (read_number(name, self.options[name]) for name in ("h", "beta"))
        return paragraph(self._contents(), h, beta)

    def to_dict(self) -> dict[str, Any]:
        document = {k: v for k, v in super().to_dict().items() if k not in ("valid", "condition")}
        return document | {"baselines": {name: x.to_dict() for name, x in self.baselines.items()}}

    def _rows(self) -> dict[str, Guaranteed]:
        return super()._rows() | {_NAMES[name]: row for name, row in self.baselines.items()}

    def _blocks(self) -> list[Block]:
        checked = f"Each value is checked in rational arithmetic. {SCOPE}"
        return [*self._table(), *self._who_wins(), *self.notes, checked]

    def _who_wins(self) -> list[str]:
        """By the gradients that each method is proved to need at most."""
        costs = {name: row.cost.gradients for name, row in self.baselines.items() if row.cost}
        if self.cost is None or not costs:
            return []
        ours, verdicts = self.cost.gradients, []
        for name, theirs in costs.items():
            if ours > _TIE * theirs:
                verdicts.append(f"loses to {_NAMES[name]} by a factor of {ours / theirs:.3g}")
            elif theirs > _TIE * ours:
                verdicts.append(f"beats {_NAMES[name]} by a factor of {theirs / ours:.3g}")
            else:
                verdicts.append(f"ties with {_NAMES[name]}")
        return [
            f"By the gradients that are proved to suffice, this method {', and '.join(verdicts)}. "
            "On a given function each may be much faster."
        ]
