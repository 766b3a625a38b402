"""What ``verify`` returns, and the numbers that it and ``prove`` certify."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from flint import fmpq

from restartlab.commands.verify import file, statement
from restartlab.commands.verify.document import number_text
from restartlab.display.frame import frame
from restartlab.display.names import listing, symbol
from restartlab.display.notes import Note
from restartlab.display.report import Block, Math, Result, Table
from theory.certificate.contents import Contents
from theory.families import Guarantee, Rounding
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from checks.examples.case import Case
    from restartlab.commands.verify.lyapunov import LyapunovFunction

SCOPE = (
    "They hold for every C² function with curvature in [μ, L], in every dimension. The theorem "
    "behind the checker is this project's, and is not peer reviewed."
)


class ProvedValue(float):
    """A float that prints the exact value that was proved. ``exact`` is that as a ``Fraction``.

    A short decimal, such as 0.003624, is equal to the float that is written the same way. A value
    with more digits than a float holds is rounded to its safe side.
    """

    exact: Fraction
    _safe_side: Rounding

    def __new__(cls, exact: Fraction, safe_side: Rounding = "nearest") -> Self:
        double = _double(exact, "nearest")
        if math.isinf(double) or Fraction(repr(double)) != exact:
            double = _double(exact, safe_side)
        number = super().__new__(cls, double)
        number.exact, number._safe_side = exact, safe_side
        if not 0 < _double(exact, "nearest") < math.inf:
            warnings.warn(f"as a float, {number} is {float(number)}: use its .exact", stacklevel=2)
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.exact, self._safe_side)

    def __repr__(self) -> str:
        return number_text(fmpq(self.exact.numerator, self.exact.denominator))

    def _cell(self) -> Math:
        return Math.decimal(str(self))


def _double(exact: Fraction, side: Rounding) -> float:
    nearest = float(Context(prec=40).divide(exact.numerator, exact.denominator))
    if side == "up" and nearest < exact:
        return math.nextafter(nearest, math.inf)
    if side == "down" and nearest > exact:
        return math.nextafter(nearest, -math.inf)
    return nearest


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
        exact = {name: Fraction(int(x.p), int(x.q)) for name, x in certified.items()}
        return cls(**{k: ProvedValue(x, Guarantee[k].value.safe_side) for k, x in exact.items()})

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
        How it fails. Each has a ``kind``.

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

        return plot_lyapunov(self.lyapunov(bound), self._contents().parameters, case, ax)

    def lyapunov(self, bound: str | None = None) -> "LyapunovFunction":
        """The Lyapunov function V of one proof.

        Parameters
        ----------
        bound : {"kappa", "Q", "T_upper"}, optional
            Whose V. By default, the first of these that is proved.

        Returns
        -------
        LyapunovFunction
            Call it as ``V(t, e, v, g, F)``. Its ``expression`` is the same V in SymPy, exactly.

        Examples
        --------
        >>> import restartlab as rl
        >>> V = rl.prove(alpha=3, beta=0, lam=0, L=4, mu=1, effort=0).lyapunov()
        >>> sorted(map(str, V.expression.free_symbols))
        ['F', 'ee', 'eg', 'ev', 'gg', 't', 'vg', 'vv']
        >>> bool(V(0, e=[1], v=[0], g=[2], F=1) <= 1)  # At the start of a leg on φ(x) = x².
        True
        """
        from restartlab.commands.verify.lyapunov import lyapunov_function

        return lyapunov_function(self._contents(), bound)

    def statement(self) -> str:
        """A paragraph of LaTeX that states the result, with its equation and its hypotheses.

        Returns
        -------
        str
            To paste into a paper, or into a theorem there. It needs amsmath and no other package.

        Examples
        --------
        >>> import restartlab as rl
        >>> "T > 2.29991" in rl.prove(alpha=3, beta=0, lam=0, L=1, mu=1, effort=0).statement()
        True
        """
        return statement.paragraph(self._parameters_in_latex(), self._contents().certified)

    def _parameters_in_latex(self) -> dict[str, str]:
        return statement.relations(self._contents().parameters)

    def _contents(self) -> Contents:
        if not self.valid:
            raise ValueError("the certificate is invalid, so it proves nothing: see its notes")
        return file.read(self._text)

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "parameters": self.parameters,
            "certified": self.certified.to_dict(),
            "condition": self.condition,
            "notes": self.notes,
            "note_details": [note.to_dict() for note in self.notes],
        }

    def to_frame(self) -> Any:
        """A pandas frame with a row for each bound: its ``name`` and its ``value``, or NaN.

        Each value is the float that prints as the exact one, or else the next on its safe side.
        """
        values = [math.nan if x is None else float(x) for x in vars(self.certified).values()]
        return frame({"name": list(vars(self.certified)), "value": values})

    def _blocks(self) -> list[Block]:
        shown = {
            k: x if isinstance(x, str) else f"[{', '.join(x)}]" for k, x in self.parameters.items()
        }
        if not self.valid:
            return [*self.notes, listing(shown)]
        rows = [
            [symbol(name), value._cell(), Guarantee[name].value.meaning]
            for name, value in vars(self.certified).items()
            if value is not None
        ]
        verdict = "Valid: these bounds are checked in rational arithmetic."
        return [verdict, listing(shown), Table("", ["", "proved", "meaning"], rows), SCOPE]
