"""What ``verify`` returns, and the numbers that it and ``prove`` certify."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from flint import fmpq

from restartlab.commands.verify import file
from restartlab.commands.verify.document import number_text
from restartlab.display.frame import frame
from restartlab.display.names import listing, symbol
from restartlab.display.notes import Note
from restartlab.display.report import Block, Math, Result, Table
from theory.families import Guarantee
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from checks.examples.case import Case

SCOPE = (
    "They hold for every C² function with curvature in [μ, L], in every dimension. The theorem "
    "behind the checker is this project's, and is not peer reviewed."
)


class ProvedValue(float):
    """A float that prints the exact value that was proved. ``exact`` is that as a ``Fraction``."""

    exact: Fraction

    def __new__(cls, exact: Fraction) -> Self:
        number = super().__new__(cls, Context(prec=40).divide(exact.numerator, exact.denominator))
        number.exact = exact
        if not 0 < number < math.inf:
            warnings.warn(f"as a float, {number} is {float(number)}: use its .exact", stacklevel=2)
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.exact,)

    def __repr__(self) -> str:
        return number_text(fmpq(self.exact.numerator, self.exact.denominator))

    def _cell(self) -> Math:
        return Math.decimal(str(self))


@dataclass(frozen=True)
class CertifiedBounds:
    """The bounds that the checker has accepted. One that is not proved is ``None``."""

    T_lower: ProvedValue | None = None
    T_upper: ProvedValue | None = None
    one_minus_Q: ProvedValue | None = None
    Q: ProvedValue | None = None
    kappa: ProvedValue | None = None
    C: ProvedValue | None = None

    @classmethod
    def _of(cls, certified: Mapping[str, fmpq]) -> Self:
        return cls(**{k: ProvedValue(Fraction(int(x.p), int(x.q))) for k, x in certified.items()})

    def to_dict(self) -> dict[str, str | None]:
        """Each value as exact text."""
        return {name: None if value is None else str(value) for name, value in vars(self).items()}


@dataclass(frozen=True, repr=False)
class Verification(Result):
    """What ``verify`` returns. It is true if the certificate is valid.

    Attributes
    ----------
    valid : bool
        Whether the proofs show all that the file states.
    parameters : dict
        α, β, λ, L and μ as exact text. An irrational α, β or λ is a list of two rationals, and the
        bounds hold for every value between them.
    certified : CertifiedBounds
        ``T_lower``, ``T_upper``, ``one_minus_Q``, ``Q``, ``kappa`` and ``C``: floats that print
        their exact values. Those that the file does not state are ``None``; all are, if it is
        invalid.
    condition : str or None
        The name of the first condition that fails.
    notes : list of str
        How it fails.

    Examples
    --------
    >>> import restartlab as rl
    >>> rl.prove(alpha=3, beta=0, lam=0, L=1, mu=1, effort=0).save("certificate.json")
    >>> result = rl.verify("certificate.json")
    >>> bool(result), result.parameters["L"], result.certified.T_lower
    (True, '1', 2.29991)
    """

    valid: bool
    parameters: dict[str, Any]
    certified: CertifiedBounds
    condition: str | None
    notes: list[Note]
    _text: str

    def __bool__(self) -> bool:
        return self.valid

    @isolated()
    def plot(
        self, ax: "Axes | None" = None, *, bound: str | None = None, case: "Case | None" = None
    ) -> "Axes":
        """The Lyapunov function V of one proof along a leg, beside what it bounds.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.
        bound : {"kappa", "Q", "T_upper"}, optional
            Whose V. By default, the first of these that is proved.
        case : Case, optional
            The function and the start, such as a witness of ``worst`` for the same parameters. By
            default, the worst function of one variable for that bound.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from restartlab.commands.verify.plot import plot_lyapunov

        if not self.valid:
            raise ValueError("the certificate is invalid, so its V shows nothing")
        return plot_lyapunov(file.read(self._text), bound, case, ax)

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "parameters": self.parameters,
            "certified": self.certified.to_dict(),
            "condition": self.condition,
            "notes": self.notes,
        }

    def to_frame(self) -> Any:
        """A pandas frame with a row for each bound: its ``name`` and its ``value``, or NaN."""
        values = [float("nan" if x is None else x) for x in vars(self.certified).values()]
        return frame({"name": list(vars(self.certified)), "value": values})

    def _blocks(self) -> list[Block]:
        shown = {
            k: x if isinstance(x, str) else f"[{', '.join(x)}]" for k, x in self.parameters.items()
        }
        if not self.valid:
            return [listing(shown), *self.notes]
        rows = [
            [symbol(name), value._cell(), Guarantee[name].value.meaning]
            for name, value in vars(self.certified).items()
            if value is not None
        ]
        verdict = f"Valid: these bounds are checked in rational arithmetic. {SCOPE}"
        return [listing(shown), Table("", ["", "proved", "meaning"], rows), verdict]
