"""A note on a result: a sentence for a reader, with a kind for a program to go by."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from typing import Any, Self


class NoteKind(StrEnum):
    """What a note reports. Each compares equal to its own name in lower case."""

    NO_BOUND = "no_bound"
    """It is proved that no such bound exists."""
    NO_PROOF = "no_proof"
    """The search ran, and found no proof."""
    SOLVER_FAILED = "solver_failed"
    """The solver broke down, so the search could not tell whether there is a proof."""
    NEEDS_OTHER_BOUND = "needs_other_bound"
    """The proof starts from another bound, which is absent."""
    NOT_APPLICABLE = "not_applicable"
    """The parameters are outside the hypotheses of a bound."""
    OUT_OF_RANGE = "out_of_range"
    """A value is past a limit of the program."""
    NOT_SHARP = "not_sharp"
    """A bound is proved, but it is weaker than one that is known."""
    ROUNDING = "rounding"
    """A float cannot hold the digits of a value that matter."""
    INVALID = "invalid"
    """A certificate breaks a condition of the checker."""
    REPLACED = "replaced"
    """A file was written over."""


class Note(str):
    """A sentence that explains a result. It is a ``str``, with three attributes more.

    Attributes
    ----------
    kind : NoteKind
        What it reports.
    absent : tuple of str
        The names of the values whose absence it explains, such as ``("kappa", "C")``; or none.
    reason : str
        The sentence without its opening "No κ or C: ", for a report that names them itself.
    """

    kind: NoteKind
    absent: tuple[str, ...]
    reason: str

    def __new__(cls, kind: NoteKind, reason: str, absent: Iterable[str] = ()) -> Self:
        names = tuple(absent)
        note = super().__new__(cls, f"No {_listed(names)}: {reason}" if names else reason)
        note.kind, note.absent, note.reason = kind, names, reason
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.kind, self.reason, self.absent)

    def to_dict(self) -> dict[str, Any]:
        """The note with its kind, for JSON."""
        return {"kind": self.kind.value, "absent": list(self.absent), "text": str(self)}


def unused_options(names: Sequence[str]) -> Iterator[Note]:
    """A note on the options that were given to a method and change nothing, if there are any."""
    if names:
        yield Note(NoteKind.NOT_APPLICABLE, f"This method has no use for {' or '.join(names)}.")


def _listed(names: tuple[str, ...]) -> str:
    """Such as "Q, κ or C". 1 − Q goes without saying where Q is named."""
    shown = [name for name in names if name != "one_minus_Q" or "Q" not in names]
    *others, last = (name.replace("kappa", "κ").replace("steps", "longest leg") for name in shown)
    return f"{', '.join(others)} or {last}" if others else last
