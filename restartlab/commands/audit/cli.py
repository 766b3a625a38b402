"""``restartlab audit``."""

from typer import Exit as Stop

from restartlab.commands.options import Exit, Format, Style, emit


def audit(style: Format = Style.TABLE) -> None:
    """Go through the proofs step by step, and show the paper's errors, gaps and slips.

    Exit status: 0 if every verdict is the documented one, 1 if a step is unexpectedly refuted,
    and otherwise 3.
    """
    from restartlab.commands.audit.api import audit

    result = audit()
    emit(result, style)
    if verdicts := {finding.verdict for finding in result.unexpected}:
        raise Stop(Exit.REFUTED if "refuted" in verdicts else Exit.UNDECIDED)
