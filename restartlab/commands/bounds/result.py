"""What ``bounds`` returns."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, overload

import sympy as sp
from flint import arb

from restartlab.commands.bounds.functions import TIME_FUNCTIONS
from restartlab.commands.bounds.tables import (
    best_table,
    family_table,
    functions_table,
    side_by_side,
)
from restartlab.display.absent import note_on
from restartlab.display.constant import Constant
from restartlab.display.frame import frame
from restartlab.display.names import listing, symbol
from restartlab.display.report import Block, Result
from restartlab.display.sections import draws_on_axes, with_sections
from theory.certify import Evaluator
from theory.families import CONSTANTS, FAMILIES, AllBounds, BoundConstant, Guarantee
from theory.isolation import isolated
from theory.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DIGITS, _DIGITS_SHOWN = 30, 10
_Values = Mapping[str, Mapping[str, Any]]


class _OfTime(Protocol):
    @overload
    def __call__(self, t: str | float) -> Constant: ...
    @overload
    def __call__(self, t: Any) -> Any: ...


_of_time: Callable[[Any], _OfTime] = with_sections("""
    Parameters
    ----------
    t : number, str or array_like
        At least 0. Text may use tau1, tau2 and tau3.

    Returns
    -------
    Constant or ndarray
        Proved digits for one time. Floats for an array, with NaN outside the domain.
    """)


@dataclass(frozen=True, repr=False)
class Bounds(Result, AllBounds[Constant]):
    """What is proved about every leg of every function, at one setting.

    Each number is a ``Constant``: an mpmath number that prints its proved digits, and acts as a
    float in NumPy. Outside its hypotheses it is ``None``.

    Attributes
    ----------
    paper : PaperBounds
        The paper's tau1, tau2, tau3, tau_T, M, T_upper, tau_Q, Psi, Q, one_minus_Q, C and kappa.
    energy : EnergyBounds
        This project's c, D, t0, tau_T, T_upper, tau_Q, Q, one_minus_Q, C and kappa.
    sharp : SharpBounds
        This project's T_lower, and ``exact``: whether functions are known to attain it.
    notes : list of str
        Why each absent constant is absent.

    Examples
    --------
    >>> import numpy as np
    >>> import restartlab as rl
    >>> b = rl.bounds(alpha=3, beta=1, lam="1/6", L=100, mu=1, digits=5)
    >>> b.energy.kappa, b.sharp.exact
    (1.5746e-6, True)
    >>> np.exp(-b.energy.kappa * np.array([0, 1e6])).round(3)
    array([1.   , 0.207])
    """

    notes: list[str] = field(hash=False)
    _reasons: Mapping[str, list[str]] = field(hash=False)
    """For each reason of ``notes``, the constants that it is about, such as "paper.kappa"."""
    _setting: Setting
    _digits: int | None
    _certify: bool
    _at: Mapping[str, Mapping[str, Constant | None]] = field(default_factory=dict, hash=False)

    @property
    def parameters(self) -> dict[str, sp.Expr]:
        """The exact α, β, λ, L and μ."""
        return self._setting.parameters

    @property
    def best(self) -> dict[str, str]:
        """The family with the best T_lower, T_upper, Q, one_minus_Q and kappa, where any has one.

        The paper's T_lower is its τ3.
        """
        return {guarantee.name: each.family for guarantee, each in self._winners().items()}

    @_of_time
    def H(self, t: Any) -> Any:
        """H(t), which measures how long the gradient stays near its first value.

        Examples
        --------
        >>> import restartlab as rl
        >>> b = rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1, digits=5)
        >>> b.H("tau2"), b.H([0, 3, -1])
        (0.5, array([1.  , 0.25,  nan]))
        """
        return self._function("H", t)

    @_of_time
    def G(self, t: Any) -> Any:
        """G(t). Until τ1, no restart comes while it is positive (Lemma 2).

        Examples
        --------
        >>> import restartlab as rl
        >>> b = rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1, digits=5)
        >>> b.G(1), b.G("tau3")
        (0.16667, 0)
        """
        return self._function("G", t)

    @_of_time
    def Psi(self, t: Any) -> Any:
        """Ψ(t), which bounds the speed from below until τ2 (Proposition 1).

        It is defined for 0 ≤ t < τ1.

        Warns
        -----
        UserWarning
            If t > τ2, where the value bounds nothing. A Constant then has a ``note``.

        Examples
        --------
        >>> import restartlab as rl
        >>> b = rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1, digits=5)
        >>> b.Psi(2)
        0.25
        """
        return self._function("Psi", t)

    @_of_time
    def M(self, t: Any) -> Any:
        """M(t), from which Proposition 2 bounds the restart time.

        It is defined for 0 < t < τ2.

        Examples
        --------
        >>> import restartlab as rl
        >>> b = rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1, digits=5)
        >>> b.M(2)
        8
        """
        return self._function("M", t)

    @_of_time
    def Q(self, t: Any) -> Any:
        """Q(t). For t ≤ τ3, every leg multiplies the gap by at most this (Proposition 3).

        It is defined for 0 < t < τ2.

        Warns
        -----
        UserWarning
            If t > τ3, where the value bounds nothing. A Constant then has a ``note``.

        Examples
        --------
        >>> import restartlab as rl
        >>> b = rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1, digits=5)
        >>> b.Q("tau3")
        0.82222
        """
        return self._function("Q", t)

    @isolated()
    @draws_on_axes
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw H and G, with τ1, τ2, τ3 and the least restart time.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1).plot().get_xlabel()
        'time t'
        """
        from restartlab.commands.bounds.plot import draw

        least = self.sharp.T_lower
        return draw(ax, self._setting, least and least._proven.ball, self.sharp.exact)

    @isolated()
    def to_frame(self) -> Any:
        """A row for each constant of each family.

        Returns
        -------
        pandas.DataFrame
            ``value`` is a float, or NaN if the constant is absent or no double can stand for it.
            ``log10`` and ``text``, which has the digits on their safe side, hold it even then.

        Examples
        --------
        >>> import restartlab as rl
        >>> table = rl.bounds(alpha=3, beta=0, lam=1, L=3, mu=1).to_frame()
        >>> float(table.set_index(["family", "name"]).value["paper", "tau3"])
        1.0
        """
        rows, best = [], self._winners().values()
        for each in CONSTANTS.values():
            row = {"value": math.nan, "log10": math.nan, "text": None}
            if (value := each(self)) is not None:
                double = value._double()
                row["value"] = math.nan if value._lost_in(double) else double
                row["log10"] = float(value._proven.ball.log() / arb(10).log())
                row["text"] = value._proven.text(each.safe_side)
            about = {"best": each in best, "meaning": each.meaning}
            rows.append({"family": each.family, "name": each.name, **row, **about})
        return frame(rows)

    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints, with each number as decimal text."""
        document: dict[str, Any] = {
            "parameters": {name: str(value) for name, value in self.parameters.items()},
            "digits": self._digits or DIGITS,
            **_each({name: vars(getattr(self, name)) for name in FAMILIES}, str),
            "best": self.best,
            "notes": self.notes + self._notes_on_functions(),
        }
        if self._certify:
            numbers = {
                name: {key: each(self) for key, each in family.constants.items()}
                for name, family in FAMILIES.items()
            }
            document["enclosures"] = _each(numbers, lambda constant: list(constant.enclosure))
        if self._at:
            document["at"] = _each(self._at, str)
        return document

    def _winners(self) -> dict[Guarantee, BoundConstant]:
        """There is no best C, since each goes with its own κ."""
        rivals = defaultdict(list)
        for each in CONSTANTS.values():
            if each.guarantee and each.guarantee is not Guarantee.C and each(self) is not None:
                rivals[each.guarantee].append(each)
        return {
            guarantee: (min if guarantee.value.safe_side == "up" else max)(
                constants, key=lambda each: each(self)
            )
            for guarantee, constants in rivals.items()
        }

    def _evaluator(self) -> Evaluator:
        return Evaluator(self._setting, self._digits or DIGITS)

    @isolated()
    def _function(self, name: str, t: Any) -> Any:
        function = TIME_FUNCTIONS[name]
        if getattr(t, "ndim", 0) or isinstance(t, list | tuple | range):
            value, past = function.on_array(t, self._setting)
        else:
            value = function.exactly(t[()] if hasattr(t, "ndim") else t, self._evaluator())
            past = value.note is not None
        if past and name in ("Psi", "Q"):  # H and G are not quoted as bounds.
            warnings.warn(f"{name}(t) is {function.no_bound}", stacklevel=4)
        return value

    def _notes_on_functions(self) -> list[str]:
        return [
            f"{symbol(name).text} at t = {time} is {value.note}."
            for time, values in self._at.items()
            for name, value in values.items()
            if value is not None and value.note
        ]

    def _blocks(self) -> list[Block]:
        return self._report(together=[])

    def _screen(self) -> list[Block]:
        """The families with a rate share one table, unless their numbers are too wide for that."""
        if self._certify or (self._digits or 0) > _DIGITS_SHOWN:
            return self._blocks()
        return self._report([name for name in FAMILIES if "kappa" in FAMILIES[name].constants])

    def _report(self, together: list[str]) -> list[Block]:
        digits = self._digits or _DIGITS_SHOWN
        tables = [best_table(self, self._winners())]
        if together:
            tables.append(side_by_side(self, [FAMILIES[name] for name in together], digits))
        tables += [
            family_table(family, getattr(self, name), digits, self._certify)
            for name, family in FAMILIES.items()
            if name not in together
        ]
        tables += [functions_table(time, values, digits) for time, values in self._at.items()]
        closing = (
            "Each bound is rounded to its safe side. All but the paper's are this project's, and "
            "are not peer reviewed. The command prove usually gives far better ones."
        )
        absences = [" ".join(self._absences())] if self._reasons else []
        return [listing(self.parameters), *tables, *absences, closing]

    def _absences(self) -> Iterator[str]:
        """``notes``, with the symbols of the tables in the place of the names in Python."""
        for reason, absent in self._reasons.items():
            for family in FAMILIES.values():
                names = [symbol(name).text for name, path in family.paths.items() if path in absent]
                if names:
                    yield note_on(f"{', '.join(names)} from {family.label}", reason)


def _each(blocks: _Values, show: Callable[[Constant], Any]) -> dict[str, Any]:
    return {
        block: {
            name: show(value) if isinstance(value, Constant) else value
            for name, value in values.items()
        }
        for block, values in blocks.items()
    }
