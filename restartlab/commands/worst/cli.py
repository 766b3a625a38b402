"""``restartlab worst``."""

from typing import Annotated

from typer import Option

from restartlab.commands.options import (
    Alpha,
    Beta,
    Effort,
    Format,
    Lam,
    Lipschitz,
    Mu,
    Plot,
    Style,
    deliver,
)


def worst(
    alpha: Alpha,
    beta: Beta,
    lam: Lam,
    L: Lipschitz,
    mu: Mu,
    prove: Annotated[
        bool, Option("--prove", help="Also prove bounds, and show the bracket that is left.")
    ] = False,
    effort: Effort = None,
    plot: Plot = None,
    style: Format = Style.TABLE,
) -> None:
    """Find the worst cases, and set them beside the bounds.

    The least and greatest restart time, the worst decrease, and the least rate of one leg and of
    many, over quadratics and over all functions. They are numerical, not proved. Each comes with a
    witness, which --format json gives.
    """
    from restartlab.commands.worst.api import worst

    given = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    deliver(lambda: worst(**given, prove=prove, effort=effort, progress=True), style, plot)
