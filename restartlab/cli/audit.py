"""``restartlab audit``."""

from typer import Exit as Stop

from restartlab.cli.options import Exit, Format, Style, emit


def audit(style: Format = Style.TABLE) -> None:
    """Go through the proofs step by step, and refute the paper's false statements.

    Exit status: 0 if every verdict is the documented one, 1 if a step is unexpectedly refuted,
    and otherwise 3.
    """
    from restartlab.api.audit import audit

    result = audit()
    emit(result, style)
    if verdicts := {finding.verdict for finding in result.unexpected}:
        raise Stop(Exit.REFUTED if "refuted" in verdicts else Exit.UNDECIDED)
