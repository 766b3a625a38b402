"""What ``prove`` says about the equation beside its bounds. A note gives only what was seen."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from checks.proofs.attempts import Attempt, Outcome
from restartlab.commands.bounds.api import Bounds
from restartlab.commands.verify.result import CertifiedBounds
from restartlab.display.constant import Constant
from restartlab.display.decimals import approximate
from restartlab.display.names import symbol
from restartlab.display.notes import Note, NoteKind
from restartlab.display.unbounded import no_bound_note
from theory.families import FAMILIES, BoundConstant, Guarantee
from theory.setting import Setting

_STATED_BY = {"T_upper": ("T_upper",), "Q": ("one_minus_Q", "Q"), "kappa": ("kappa", "C")}
"""What each proof states. The first is the value that the search tries."""
_ROUNDING_OF_T_LOWER = Fraction(2, 10**6)
"""With its seven digits, the proved T_lower is within this share of the exact one."""


def notes_on(
    certified: CertifiedBounds,
    attempts: Mapping[str, Sequence[Attempt]],
    setting: Setting,
    closed_forms: Bounds,
) -> list[Note]:
    """Why each absent bound is absent, and where a proved one is weaker than it should be."""
    if certified.T_lower is None:
        reason = "the checker accepted no first piece for T_lower, which the others start from."
        return [Note(NoteKind.NO_PROOF, reason, vars(certified))]
    notes = [note] if (note := no_bound_note(setting)) else []
    for proof, names in _STATED_BY.items():
        if getattr(certified, names[0]) is not None:
            notes += _breakdowns(names[0], attempts[proof])
        elif not any(names[0] in note.absent for note in notes):
            notes.append(_absence(names, attempts[proof], closed_forms))
    if certified.kappa is not None and certified.C is None:
        notes.append(Note(NoteKind.OUT_OF_RANGE, "it would be above 1e299.", ["C"]))
    notes += _weaker_than_closed_forms(certified, closed_forms)
    if certified.Q and float(certified.Q) == 1:
        advice = "As a float Q rounds to 1: use one_minus_Q, or its .exact."
        notes.append(Note(NoteKind.ROUNDING, advice))
    return notes


def _absence(names: Sequence[str], attempts: Sequence[Attempt], closed_forms: Bounds) -> Note:
    if not attempts:  # Only κ is ever left untried.
        return Note(NoteKind.NEEDS_OTHER_BOUND, "at β = 0 the proof of κ needs a T_upper.", names)
    counts = Counter(attempt.outcome for attempt in attempts)
    values = [attempt.bound for attempt in attempts]
    ends = [approximate(end(values), 4, keep_off_one=True) for end in (min, max)]
    outcomes = "; ".join(f"at {count}, {outcome.value}" for outcome, count in counts.most_common())
    reason = (
        f"no proof was found. The search tried {len(attempts)} values of {symbol(names[0]).text} "
        f"from {ends[0]} to {ends[1]}: {outcomes}."
    )
    if best := _best_closed_form(names[0], closed_forms):
        reason += f" But there is a bound: {_quoted(*best)}."
    # The weakest bound is the easiest to prove, so what came of it gives the kind.
    weakest = (max if names[0] == "T_upper" else min)(attempts, key=lambda attempt: attempt.bound)
    kind = NoteKind.NO_PROOF if weakest.outcome is Outcome.NO_FUNCTION else NoteKind.SOLVER_FAILED
    return Note(kind, reason, names)


def _breakdowns(name: str, attempts: Sequence[Attempt]) -> Iterator[Note]:
    if count := sum(attempt.outcome is Outcome.BREAKDOWN for attempt in attempts):
        yield Note(
            NoteKind.SOLVER_FAILED,
            f"The solver broke down at {count} of the {len(attempts)} values tried for "
            f"{symbol(name).text}. That bound is proved, but may be weaker than it could be.",
        )


def _weaker_than_closed_forms(certified: CertifiedBounds, closed_forms: Bounds) -> Iterator[Note]:
    """C is not compared, since each C goes with its own κ."""
    for name in ("T_lower", "T_upper", "one_minus_Q", "kappa"):
        proved, best = getattr(certified, name), _best_closed_form(name, closed_forms)
        if proved is None or best is None:
            continue
        allowed = 1 + _ROUNDING_OF_T_LOWER * (name == "T_lower")
        if best[1] < proved.exact if name == "T_upper" else best[1] > proved.exact * allowed:
            text = f"The proved {symbol(name).text} is not the best known: {_quoted(*best)}."
            yield Note(NoteKind.NOT_SHARP, text)


def _best_closed_form(name: str, closed_forms: Bounds) -> tuple[BoundConstant, Constant] | None:
    constants = (family.guarantees.get(Guarantee[name]) for family in FAMILIES.values())
    given = [(each, each(closed_forms)) for each in constants if each]
    best = min if Guarantee[name].value.safe_side == "up" else max
    applicable = [(constant, value) for constant, value in given if value is not None]
    return best(applicable, key=lambda pair: pair[1], default=None)


def _quoted(constant: BoundConstant, value: Constant) -> str:
    """Such as "the energy bound gives T_upper = 5424"."""
    digits = 7 if constant.guarantee is Guarantee.T_lower else 4
    shown = value._cell(digits, constant.safe_side).text
    return f"{FAMILIES[constant.family].label} gives {symbol(constant.name).text} = {shown}"
