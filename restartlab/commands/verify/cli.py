"""``restartlab verify``."""

from typing import Annotated

from typer import Argument

from restartlab.commands.options import Exit, Format, Plot, Style, deliver


def verify(
    path: Annotated[str, Argument(metavar="FILE", help="A certificate, as from prove --out.")],
    plot: Plot = None,
    style: Format = Style.TABLE,
) -> Exit:
    """Check a certificate in rational arithmetic.

    Exit status: 0 valid, 1 invalid, 2 not a readable certificate.
    """
    from restartlab.commands.verify.api import verify

    result = verify(path)
    deliver(lambda: result, style, plot if result.valid else None)
    return Exit.FINE if result.valid else Exit.REFUTED
