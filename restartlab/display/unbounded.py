"""The note of ``prove`` and ``worst`` for a setting at which there provably is no bound."""

from checks.worst.unbounded import unbounded_quadratics
from restartlab.display.decimals import exact_text
from restartlab.display.notes import Note, NoteKind
from theory.setting import Setting


def no_bound_note(setting: Setting) -> Note | None:
    """It explains the absence of T_upper, κ and C, and describes the quadratics that show it."""
    quadratics = unbounded_quadratics(setting)
    if quadratics is None:
        return None
    interval = f"[{exact_text(quadratics.lowest)}, {exact_text(quadratics.highest)}]"
    start = f"ω^({exact_text(quadratics.power)})" if quadratics.power != 0 else "1"
    reason = (
        "there is no bound that holds in all dimensions, as docs/no-bound.md proves. Let ω run "
        f"over the midpoints of n equal parts of {interval}, and take the quadratic with the "
        f"eigenvalues ω² and the start {start}. As n grows, its first leg lasts ever longer, while "
        "the gap falls only like a power of t."
    )
    return Note(NoteKind.NO_BOUND, reason, ("T_upper", "kappa", "C"))
