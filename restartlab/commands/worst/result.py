"""What ``worst`` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from checks.worst.witness import Quality
from restartlab.commands.bounds.api import Bounds
from restartlab.commands.prove.result import Certificate
from restartlab.commands.verify.result import CertifiedBounds
from restartlab.commands.worst import report
from restartlab.commands.worst.comparison import QUANTITIES, Comparison
from restartlab.commands.worst.extreme import Extreme
from restartlab.commands.worst.groups import GeneralExtremes, QuadraticExtremes
from restartlab.display import cases
from restartlab.display.blocks import Block
from restartlab.display.frame import frame
from restartlab.display.names import listing
from restartlab.display.notes import NoteKind
from restartlab.display.report import Result
from restartlab.display.sections import draws_on_axes
from restartlab.display.unbounded import no_bound_note
from theory.families import Guarantee
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOISE = 1e-7
"""By this share a simulated value may pass a bound that is exact. The simulator errs by less."""
_CAVEATS = {
    Quality.HORIZON: "passes the search horizon: the true value is larger, and may be unbounded",
    Quality.PARTIAL: "did not converge within the search's limits: a worse case may exist",
}


@dataclass(frozen=True, repr=False)
class Worst(Result):
    """What ``worst`` returns. The worst cases are numerical, not proved.

    Attributes
    ----------
    general : GeneralExtremes
        ``T_min``, ``T_max``, ``Q`` and ``kappa`` of one leg, and ``long_run``, the least rate over
        many legs. They are over all the functions tried, quadratics included. Each has a
        ``value``, a ``witness``, its ``legs``, a ``status`` and a ``plot``.
    quadratic : QuadraticExtremes
        ``T_min``, ``T_max``, ``Q`` and ``long_run`` over quadratics.
    bounds : Bounds
        The bounds in closed form.
    certificate : Certificate or None
        What ``prove`` returned, if it was asked for. ``certified`` is short for its bounds.
    unbounded : Extreme or None
        Where it is proved that there is no greatest T and no rate: the first leg of one of the
        quadratics that show it, with 100 variables.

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
    unbounded: Extreme | None = None

    def __post_init__(self) -> None:
        comparison = self._comparison()
        for label, row in comparison.guaranteed().items():
            for name, bound in row.items():
                if comparison.factor(name, bound) < 1 - _NOISE:
                    found = comparison.general[name]
                    raise RuntimeError(
                        f"This is a fault of restartlab, and neither figure can be trusted: at "
                        f"{listing(self.bounds.parameters)} a witness has {found._figure:.10g} for "
                        f"the {QUANTITIES[name].phrase}, which beats {bound.value} ({label}). "
                        f"The witness: {cases.simulate_command(found.witness, found.legs)}"
                    )

    @property
    def certified(self) -> CertifiedBounds | None:
        """The bounds that ``prove`` found, if it was asked for."""
        return None if self.certificate is None else self.certificate.certified

    @property
    def notes(self) -> list[str]:
        """What the figures rest on, where a search fell short, and why a bound is absent."""
        notes = [
            "The worst cases are numerical, not proved. Each is simulated on a witness. They, and "
            "all bounds but the paper's, are this project's and are not peer reviewed."
        ]
        if no_bound := no_bound_note(self.bounds._setting):
            notes.append(no_bound)
        for name, extreme in self._named():
            if caveat := _CAVEATS.get(extreme.status):
                notes.append(f"{name} {caveat}.")
        return notes + self.bounds.notes + self._notes_of_the_proof()

    @isolated()
    @draws_on_axes
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each bound by how far it is from the worst function found.

        There is a row for each quantity. If there is a proof, its bracket is shaded. Axes of your
        own need about 4 by 5 inches for all the numbers.

        Examples
        --------
        >>> import restartlab as rl
        >>> ax = rl.worst(alpha=3, beta=0, lam=0, L=1, mu=1).plot()
        """
        from restartlab.commands.worst.plot import plot_worst

        return plot_worst(self._comparison(), listing(self.bounds.parameters), ax)

    @isolated()
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints.

        Returns
        -------
        dict
            That of ``bounds``, with ``general``, ``quadratic``, ``unbounded`` and ``certified``.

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
        unbounded = None if self.unbounded is None else self.unbounded._document()
        rest = {"unbounded": unbounded, "certified": certified, "notes": self.notes}
        return self.bounds.to_dict() | found | rest

    @isolated()
    def to_frame(self) -> Any:
        """A row for each worst case. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            ``over`` is "general" or "quadratic", and ``quantity`` is T_min, T_max, Q, kappa or
            long_run. Then come ``value``, the witness's ``T`` and ``loss``, ``status``, ``family``,
            ``variables``, and ``certified``: the proved bound on ``value``, or NaN.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.worst(alpha=3, beta=0, lam=0, L=1, mu=1).to_frame().shape
        (9, 9)
        """
        rows = []
        for group, extremes in self._groups().items():
            for name, extreme in extremes.items():
                bound = Guarantee.Q if name == "Q" else QUANTITIES[name].bound
                row = {
                    "over": group,
                    "quantity": name,
                    "value": extreme.value,
                    "T": extreme.T,
                    "loss": extreme.loss,
                    "status": extreme.status.value,
                    "family": extreme.witness.family,
                    "variables": len(extreme.witness.x0),
                    "certified": float(getattr(self.certified, bound.name, None) or "nan"),
                }
                rows.append(row)
        return frame(rows)

    def _groups(self) -> dict[str, dict[str, Extreme]]:
        return {"general": self.general._asdict(), "quadratic": self.quadratic._by_name()}

    def _comparison(self) -> Comparison:
        return Comparison(**self._groups(), bounds=self.bounds, certified=self.certified)

    def _named(self) -> Iterator[tuple[str, Extreme]]:
        """Each worst case once: one that is a quadratic counts under quadratics."""
        general, quadratic = self._groups().values()
        for name, extreme in general.items():
            if extreme != quadratic.get(name):
                yield f"The {QUANTITIES[name].phrase} over all functions", extreme
        for name, extreme in quadratic.items():
            yield f"The {QUANTITIES[name].phrase} over quadratics", extreme

    def _notes_of_the_proof(self) -> list[str]:
        """But for the note that there is no bound, which ``worst`` gives by itself."""
        notes = [] if self.certificate is None else self.certificate.notes
        return [
            f"Among the proved bounds: {note}" for note in notes if note.kind != NoteKind.NO_BOUND
        ]

    def _blocks(self) -> list[Block]:
        comparison = self._comparison()
        blocks: list[Block] = [listing(self.bounds.parameters), report.table(comparison)]
        if no_bound := no_bound_note(self.bounds._setting):
            example = f" {report.long_leg(self.unbounded)}" if self.unbounded else ""
            blocks.append(no_bound + example)
        return [*blocks, " ".join([report.legend(comparison), *self._notes_of_the_proof()])]
