"""What ``prove`` returns."""

import os
import warnings
from dataclasses import dataclass
from typing import Any

from restartlab.commands.bounds.api import Bounds
from restartlab.commands.prove.saving import save
from restartlab.commands.verify.result import SCOPE, Verification
from restartlab.display.blocks import BLANK
from restartlab.display.latex_formula import typeset
from restartlab.display.names import listing, symbol
from restartlab.display.report import Block, Cell, Table
from theory.families import FAMILIES, Guarantee

_DIGITS = 4


@dataclass(frozen=True, repr=False)
class Certificate(Verification):
    """What ``prove`` returns: bounds for every function, with proofs that ``verify`` has accepted.

    Attributes
    ----------
    certified : CertifiedBounds
        ``T_lower``, ``T_upper``, ``one_minus_Q``, ``Q``, ``kappa`` and ``C``: floats that print
        their exact values. One for which no proof was found is ``None``.
    parameters : dict
        The exact α, β, λ, L and μ.
    notes : list of str
        Why each absent bound is absent, and where a closed form is better. Each has a ``kind``.
    bounds : Bounds
        The bounds in closed form, to compare with.

    Examples
    --------
    >>> import restartlab as rl
    >>> certificate = rl.prove(alpha=3, beta=0, lam=0, L=1, mu=1, effort=0)
    >>> bool(certificate.certified.T_lower > 2 * certificate.bounds.paper.tau3)
    True
    >>> certificate.save("certificate.json")
    """

    bounds: Bounds

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the bounds and their proofs as one JSON file, for ``verify``.

        Parameters
        ----------
        path : str or path
            An earlier certificate there is replaced, with a warning if it was for other parameters
            or had a better bound. Any other file is left alone.
        """
        for note in save("path", path, self._text):
            warnings.warn(note, stacklevel=2)

    def to_dict(self) -> dict[str, Any]:
        closed_forms = self.bounds.to_dict()
        return {
            "parameters": closed_forms["parameters"],
            "certified": self.certified.to_dict(),
            **{family: closed_forms[family] for family in FAMILIES},
            "notes": self.notes,
            "note_details": [note.to_dict() for note in self.notes],
        }

    def _parameters_in_latex(self) -> dict[str, str]:
        """An irrational value is shown as it was given, and not as the file's interval."""
        in_file = super()._parameters_in_latex()
        return {
            name: in_file[name] if value.is_Rational else f"= {typeset(value)}"
            for name, value in self.parameters.items()
        }

    def _blocks(self) -> list[Block]:
        rows = [
            [
                symbol(name),
                "absent" if value is None else value._cell(),
                *(self._closed_form(family, name) for family in FAMILIES),
            ]
            for name, value in vars(self.certified).items()
        ]
        header = ["", "proved", *(family.label for family in FAMILIES.values())]
        closing = (
            "Each bound is rounded to its safe side, and the proved ones are checked in rational "
            f"arithmetic. {SCOPE}"
        )
        return [listing(self.parameters), Table("", header, rows), *self.notes, closing]

    def _closed_form(self, family: str, name: str) -> Cell:
        """The family's constant that says the same as the certified one."""
        if (constant := FAMILIES[family].guarantees.get(Guarantee[name])) is None:
            return BLANK
        value, digits = constant(self.bounds), _DIGITS + 3 * (name == "T_lower")
        return "absent" if value is None else value._cell(digits, constant.safe_side)
