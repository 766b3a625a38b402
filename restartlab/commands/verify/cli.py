"""``restartlab verify``."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, TypeVar

from typer import Argument, Option

from restartlab.commands.options import Exit, Format, Plot, Style, deliver

if TYPE_CHECKING:
    from restartlab.commands.verify.api import Checked

Statement = Annotated[
    bool, Option("--statement", help="Print only a paragraph of LaTeX that states the result.")
]
_Checked = TypeVar("_Checked", bound="Checked")


def verify(
    path: Annotated[str, Argument(metavar="FILE", help="A certificate, as from prove --out.")],
    plot: Plot = None,
    statement: Statement = False,
    style: Format = Style.TABLE,
) -> Exit:
    """Check a certificate in rational arithmetic.

    Exit status: 0 valid, 1 invalid, 2 not a readable certificate.
    """
    from restartlab.commands.verify.api import verify

    result = verify(path)
    deliver_certificate(lambda: result, style, plot if result.valid else None, statement=statement)
    return Exit.FINE if result.valid else Exit.REFUTED


def deliver_certificate(
    compute: Callable[[], _Checked], style: Style, plot: str | None, *, statement: bool
) -> _Checked:
    """As ``deliver``; with ``statement``, the paragraph alone, and notes on standard error."""
    if not statement:
        return deliver(compute, style, plot)
    if style is Style.JSON:
        raise ValueError("statement=True prints LaTeX, and format='json' does not: give only one")
    if plot is not None:
        from restartlab.display.canvas import picture_path, save

        path = picture_path(plot)
    result = compute()
    for note in result.notes:
        print(note, file=sys.stderr)
    if result.valid:
        print(result.statement())
        if plot is not None:
            save(result.plot, path)
    return result
