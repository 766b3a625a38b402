"""What ``verify`` returns for the certificate of an algorithm."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from restartlab.commands.verify import method_file, method_wording
from restartlab.commands.verify.document import number_text, parse
from restartlab.commands.verify.method_guarantee import CertifiedRate, Cost, Guaranteed
from restartlab.display.frame import frame
from restartlab.display.names import listing, symbol
from restartlab.display.notes import Note
from restartlab.display.report import Block, Cell, Result, Table
from theory.isolation import isolated
from theory.methods.contents import MethodContents

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from restartlab.commands.verify.method_lyapunov import StepLyapunovFunction

SCOPE = (
    "After k steps, φ − φ* is at most C exp(−κk) times its first value, for every μ-strongly "
    "convex φ with an L-Lipschitz gradient, in every dimension. The theorem behind the checker is "
    "this project's, and is not peer reviewed."
)


@dataclass(frozen=True, repr=False)
class MethodVerification(Result):
    """What ``verify`` returns for the certificate of an algorithm. It is true if that is valid.

    Attributes
    ----------
    valid : bool
        Whether the proofs show all that the file states.
    parameters : dict
        L and μ as exact text.
    method : dict
        The description of the method, from which the checker has built its steps.
    options : dict
        Keywords with which ``rl.igahd`` runs that method.
    certified : CertifiedRate
        ``kappa`` per step and ``C``, which are floats that print their exact values, and ``steps``,
        the most in a leg. One that the file does not state is ``None``; all are, if it is invalid.
    cost : Cost or None
        The ``steps`` and the ``gradients`` that are sure to cut the gap by 1e-10.
    condition : str or None
        The name of the first condition that fails.
    notes : list of str
        How it fails. Each has a ``kind``.

    Examples
    --------
    >>> import restartlab as rl
    >>> rl.prove(method="igahd", L=10, mu=1).save("algorithm.json")
    >>> result = rl.verify("algorithm.json")
    >>> bool(result), result.certified.steps, result.options["momentum"]
    (True, 8, 'j/(j + 3)')
    """

    valid: bool
    parameters: dict[str, str]
    method: dict[str, Any]
    options: dict[str, Any]
    condition: str | None
    notes: list[Note]
    _guaranteed: Guaranteed
    _text: str

    @classmethod
    def _of(cls, contents: MethodContents, text: str, failure: tuple[str, Note] | None) -> Self:
        """``failure`` is the condition that the checker has rejected, with its note."""
        parameters = {"L": number_text(contents.L), "mu": number_text(contents.mu)}
        method = method_file.method_document(contents.method)
        if failure:
            nothing = Guaranteed(CertifiedRate(), 1)
            return cls(False, parameters, method, {}, failure[0], [failure[1]], nothing, text)
        options = method_wording.options_of(contents.method)
        return cls(True, parameters, method, options, None, [], Guaranteed.of(contents), text)

    @property
    def certified(self) -> CertifiedRate:
        return self._guaranteed.certified

    @property
    def cost(self) -> Cost | None:
        return self._guaranteed.cost

    def __bool__(self) -> bool:
        return self.valid

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The proved bound on the gap, against the gradients taken. ``ax`` is where to draw."""
        from restartlab.commands.verify.method_plot import plot_guarantees

        title = method_wording.setting_in_words(self.options, self.parameters)
        return plot_guarantees(self._rows(), title, ax)

    def lyapunov(self, j: int | None = None) -> "StepLyapunovFunction":
        """The Lyapunov function before the j-th step of a leg; by default, that at rest.

        Returns
        -------
        StepLyapunovFunction
            Call it with the state, by names. Its ``expression`` is the same V in SymPy, exactly.

        Examples
        --------
        >>> import restartlab as rl
        >>> certificate = rl.prove(method="igahd", L=10, mu=1)
        >>> 1 <= certificate.lyapunov()(e=[1], g=[2], F=1) <= certificate.certified.C  # On x².
        True
        """
        from restartlab.commands.verify.method_lyapunov import step_lyapunov_function

        return step_lyapunov_function(self._contents(), j)

    @isolated()
    def statement(self) -> str:
        """A paragraph of LaTeX that states the method and the result. It needs only amsmath."""
        return method_wording.paragraph(self._contents())

    def _contents(self) -> MethodContents:
        if not self.valid:
            raise ValueError("the certificate is invalid, so it proves nothing: see its notes")
        return method_file.contents_of(parse(self._text, (method_file.VERSION,)))

    def _rows(self) -> dict[str, Guaranteed]:
        return {"this method": self._guaranteed}

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "parameters": self.parameters,
            "method": self.method,
            "options": self.options,
            **self._guaranteed.to_dict(),
            "condition": self.condition,
            "notes": self.notes,
            "note_details": [note.to_dict() for note in self.notes],
        }

    def to_frame(self) -> Any:
        """A pandas frame with a row for each bound: its ``name`` and its ``value``, or NaN."""
        kappa, C, steps = vars(self.certified).values()
        values = [math.nan if x is None else float(x) for x in (kappa, C)]
        return frame({"name": list(vars(self.certified)), "value": [*values, steps or math.nan]})

    def _blocks(self) -> list[Block]:
        if not self.valid:
            return [*self.notes, listing(self.parameters)]
        verdict = "Valid: these bounds are checked in rational arithmetic."
        intervals = method_wording.about_intervals(self._contents().method)
        return [verdict, *self._table(), *intervals, SCOPE]

    def _table(self) -> list[Block]:
        header: list[Cell] = [
            "",
            symbol("kappa"),
            "C",
            "longest leg",
            "steps to 1e-10",
            "gradients",
        ]
        rows = [[name, *row.cells()] for name, row in self._rows().items()]
        setting = method_wording.setting_in_words(self.options, self.parameters)
        return [setting, Table("", header, rows)]
