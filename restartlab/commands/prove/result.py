"""What ``prove`` returns."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from restartlab.commands.bounds.api import Bounds
from restartlab.commands.verify.document import FORMAT
from restartlab.commands.verify.result import SCOPE, Verification
from restartlab.display.blocks import BLANK
from restartlab.display.names import listing, symbol
from restartlab.display.report import Block, Cell, Table
from restartlab.inputs.paths import output_path
from restartlab.inputs.refusals import quote
from restartlab.inputs.text import read_bytes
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
        Why each absent bound is absent.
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
            An earlier certificate there is replaced. Any other file is left alone.
        """
        writable("path", path).write_text(self._text, encoding="ascii")

    def to_dict(self) -> dict[str, Any]:
        closed_forms = self.bounds.to_dict()
        return {
            "parameters": closed_forms["parameters"],
            "certified": self.certified.to_dict(),
            **{family: closed_forms[family] for family in FAMILIES},
            "notes": self.notes,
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
        closing = f"The proved bounds are checked in rational arithmetic. {SCOPE}"
        rounding = "Each bound is rounded to its safe side."
        return [listing(self.parameters), Table("", header, rows), *self.notes, closing, rounding]

    def _closed_form(self, family: str, name: str) -> Cell:
        """The family's constant that says the same as the certified one."""
        if (constant := FAMILIES[family].guarantees.get(Guarantee[name])) is None:
            return BLANK
        value, digits = constant(self.bounds), _DIGITS + 3 * (name == "T_lower")
        return "absent" if value is None else value._cell(digits, constant.safe_side)


def writable(label: str, given: object) -> Path:
    """The path for a certificate, unless writing there would fail or destroy something else."""
    path = output_path(label, given)
    shown = quote(label, str(given))
    start = read_bytes(shown, path, 200) if path.is_file() else b""
    if start and FORMAT.encode() not in start:
        raise ValueError(f"{shown} exists and is no certificate: name another file, or remove it")
    return path
