"""What ``worst`` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import mpmath

from checks.worst.witness import Quality
from restartlab.commands.bounds.api import Bounds
from restartlab.commands.prove.result import Certificate
from restartlab.commands.verify.result import SCOPE, CertifiedBounds
from restartlab.commands.worst.extreme import Extreme
from restartlab.display import cases
from restartlab.display.blocks import BLANK, Block, Cell, Code, Math, Table
from restartlab.display.frame import frame
from restartlab.display.names import listing, symbol
from restartlab.display.report import Result
from restartlab.display.sections import draws_on_axes
from theory.families import FAMILIES, Guarantee
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIGITS = 4
_NOISE = 1e-7
"""By this share a simulated value may pass a bound that is exact. The simulator errs by less."""
_LONGEST_COMMAND = 1500
_CAVEATS = {
    Quality.HORIZON: "passes the search horizon: the true value is larger, and may be unbounded",
    Quality.PARTIAL: "did not converge within the search's limits: a worse case may exist",
}


class _Quantity(NamedTuple):
    heading: Math
    phrase: str
    bound: Guarantee


_QUANTITIES = {
    "T_min": _Quantity(Math("least T", r"\text{least } T"), "least T", Guarantee.T_lower),
    "T_max": _Quantity(Math("greatest T", r"\text{greatest } T"), "greatest T", Guarantee.T_upper),
    "Q": _Quantity(symbol("one_minus_Q"), "worst ratio", Guarantee.one_minus_Q),
    "kappa": _Quantity(symbol("kappa"), "least rate", Guarantee.kappa),
}


class QuadraticExtremes(NamedTuple):
    """The worst cases over quadratics: the least and the greatest T, and the greatest ratio."""

    T_min: Extreme
    T_max: Extreme
    Q: Extreme


@dataclass(frozen=True)
class GeneralExtremes:
    """The same over all functions, and the least rate −ln(ratio)/T of a leg.

    It also unpacks as the pair ``T_min, Q``, which programs written for version 0.1 rely on.
    """

    T_min: Extreme
    Q: Extreme
    T_max: Extreme
    kappa: Extreme

    def __getitem__(self, index: int) -> Extreme:
        return (self.T_min, self.Q)[index]

    def __len__(self) -> int:
        return 2

    def _asdict(self) -> dict[str, Extreme]:
        return {key: getattr(self, key) for key in _QUANTITIES}


class _Figure(NamedTuple):
    value: Any
    cell: Math


@dataclass(frozen=True, repr=False)
class Worst(Result):
    """What ``worst`` returns. The worst cases are numerical, not proved.

    Attributes
    ----------
    general : GeneralExtremes
        ``T_min``, ``T_max``, ``Q`` and ``kappa`` over all the functions tried, quadratics included.
        Each has a ``value``, a ``witness``, a ``status`` and a ``plot``.
    quadratic : QuadraticExtremes
        ``T_min``, ``T_max`` and ``Q`` over quadratics.
    bounds : Bounds
        The bounds in closed form.
    certificate : Certificate or None
        What ``prove`` returned, if it was asked for. ``certified`` is short for its bounds.

    Examples
    --------
    >>> import restartlab as rl
    >>> found = rl.worst(alpha=3, beta=0, lam=0, L=1, mu=1)
    >>> round(found.general.T_min.value / float(found.bounds.sharp.T_lower), 6)
    1.0
    """

    quadratic: QuadraticExtremes
    general: GeneralExtremes
    bounds: Bounds
    certificate: Certificate | None = None

    def __post_init__(self) -> None:
        for label, row in self._bounds().items():
            for key, bound in row.items():
                if self._factor(key, bound) < 1 - _NOISE:
                    found = getattr(self.general, key)
                    raise RuntimeError(
                        f"This is a fault of restartlab, and neither figure can be trusted: at "
                        f"{listing(self.bounds.parameters)} a witness has {found._figure:.10g} for "
                        f"the {_QUANTITIES[key].phrase}, which beats {bound.value} ({label}). "
                        f"The witness: {cases.simulate_command(found.witness)}"
                    )

    @property
    def certified(self) -> CertifiedBounds | None:
        """The bounds that ``prove`` found, if it was asked for."""
        return None if self.certificate is None else self.certificate.certified

    @property
    def notes(self) -> list[str]:
        """What the figures rest on, where a search fell short, and why a bound is absent."""
        notes = [
            "The worst cases are numerical, not proved. Each is the simulated first leg of a "
            "witness. They, and all bounds but the paper's, are this project's and are not peer "
            "reviewed."
        ]
        unsure = ((name, _CAVEATS.get(extreme.status)) for name, extreme in self._named())
        notes += [f"{name} {caveat}." for name, caveat in unsure if caveat] + self.bounds.notes
        if self.certificate is not None:
            notes.append(f"The proved bounds are certified. {SCOPE}")
            notes += [f"Among the proved bounds: {note}" for note in self.certificate.notes]
        return notes

    @isolated()
    @draws_on_axes
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each bound by how far it is from the worst function found.

        There is a row for each quantity. If there is a proof, its bracket is shaded.

        Examples
        --------
        >>> import restartlab as rl
        >>> ax = rl.worst(alpha=3, beta=0, lam=0, L=1, mu=1).plot()
        """
        from restartlab.commands.worst.plot import plot_worst

        places = {key: place for place, key in enumerate(_QUANTITIES)}
        series = {
            label: [
                (places[key], float(mpmath.log(self._factor(key, figure))), figure.cell.text)
                for key, figure in row.items()
            ]
            for label, row in self._rows().items()
        }
        headings = [each.heading.text for each in _QUANTITIES.values()]
        return plot_worst(series, headings, listing(self.bounds.parameters), ax)

    @isolated()
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints.

        Returns
        -------
        dict
            That of ``bounds``, with ``general``, ``quadratic`` and ``certified``.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.worst(alpha=3, beta=0, lam=0, L=1, mu=1).to_dict()["general"]["Q"]["status"]
        'refined'
        """
        found = {
            group: {key: extreme._document() for key, extreme in extremes.items()}
            for group, extremes in self._groups().items()
        }
        certified = None if self.certified is None else self.certified.to_dict()
        return self.bounds.to_dict() | found | {"certified": certified, "notes": self.notes}

    @isolated()
    def to_frame(self) -> Any:
        """A row for each worst case. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            ``over`` is "general" or "quadratic", and ``quantity`` is T_min, T_max, Q or kappa.
            Then come ``value``, the witness's ``T`` and ``loss``, ``status``, ``family``,
            ``variables``, and ``certified``: the proved bound on ``value``, or NaN.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.worst(alpha=3, beta=0, lam=0, L=1, mu=1).to_frame().shape
        (7, 9)
        """
        rows = []
        for group, extremes in self._groups().items():
            for key, it in extremes.items():
                bound = Guarantee.Q if key == "Q" else _QUANTITIES[key].bound
                rows.append(
                    {"over": group, "quantity": key}
                    | {"value": it.value, "T": it.T, "loss": it.loss, "status": it.status.value}
                    | {"family": it.witness.family, "variables": len(it.witness.x0)}
                    | {"certified": float(getattr(self.certified, bound.name, None) or "nan")}
                )
        return frame(rows)

    def _groups(self) -> dict[str, dict[str, Extreme]]:
        return {"general": self.general._asdict(), "quadratic": self.quadratic._asdict()}

    def _named(self) -> Iterator[tuple[str, Extreme]]:
        """Each worst case once: one that is a quadratic counts under quadratics."""
        general, quadratic = self._groups().values()
        for key, extreme in general.items():
            if extreme != quadratic.get(key):
                yield f"The {_QUANTITIES[key].phrase} over all functions", extreme
        for key, extreme in quadratic.items():
            yield f"The {_QUANTITIES[key].phrase} over quadratics", extreme

    def _bounds(self) -> dict[str, dict[str, _Figure]]:
        """For each family of bounds, and for the proof, the bound on each quantity that has one."""
        keys = {quantity.bound: key for key, quantity in _QUANTITIES.items()}
        rows = {
            family.label: {
                keys[guarantee]: _Figure(value, value._cell(_DIGITS, constant.safe_side))
                for guarantee, constant in family.guarantees.items()
                if guarantee in keys and (value := constant(self.bounds)) is not None
            }
            for family in FAMILIES.values()
        }
        if self.certified is not None:
            rows["proved"] = {
                key: _Figure(value, value._cell())
                for key, quantity in _QUANTITIES.items()
                if (value := getattr(self.certified, quantity.bound.name)) is not None
            }
        return rows

    def _rows(self) -> dict[str, dict[str, _Figure]]:
        labels = {"general": "worst function found", "quadratic": "worst quadratic"}
        return self._bounds() | {
            labels[group]: {key: _Figure(it._figure, it._cell()) for key, it in extremes.items()}
            for group, extremes in self._groups().items()
        }

    def _factor(self, key: str, figure: _Figure) -> Any:
        """How many times worse than the worst function found. A true bound has 1 or more."""
        found, value = getattr(self.general, key)._figure, mpmath.mpf(figure.value)
        return 1 if value == found else value / found if key == "T_max" else found / value

    def _blocks(self) -> list[Block]:
        figures = self._rows()
        rows: list[list[Cell]] = [
            [label, *(row[key].cell if key in row else BLANK for key in _QUANTITIES)]
            for label, row in figures.items()
        ]
        if proved := figures.get("proved"):
            widths = {key: f"{float(self._factor(key, it)) - 1:.2%}" for key, it in proved.items()}
            rows.append(["width of the bracket", *(widths.get(key, BLANK) for key in _QUANTITIES)])
        header: list[Cell] = ["", *(quantity.heading for quantity in _QUANTITIES.values())]
        blocks: list[Block] = [listing(self.bounds.parameters), Table("", header, rows)]
        for name, extreme in self._named():
            witness, command = extreme.witness, cases.simulate_command(extreme.witness)
            if len(witness.x0) > 4 or len(command) > _LONGEST_COMMAND:
                size = f"{len(witness.x0)} variables" if len(witness.x0) > 1 else "many knots"
                blocks.append(f"{name}: a witness with {size}, given in the JSON.")
            else:
                blocks += [f"{name}:", Code(command)]
        return [*blocks, *self.notes]
