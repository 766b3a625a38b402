"""``restartlab audit``."""

from typing import Annotated

from typer import Option

from restartlab.commands.options import Exit, Format, Style, emit


def audit(
    full: Annotated[bool, Option("--full", help="List every step.")] = False,
    style: Format = Style.TABLE,
) -> Exit:
    """Go through the proofs, and show the paper's errors and gaps.

    Exit status: 0 if every verdict is the documented one, 1 if a step is unexpectedly refuted,
    and otherwise 3.
    """
    from restartlab.commands.audit.api import audit

    result = audit()
    emit(result, style, full=full)
    verdicts = {finding.verdict for finding in result.unexpected}
    return Exit.REFUTED if "refuted" in verdicts else Exit.UNDECIDED if verdicts else Exit.FINE
