"""``restartlab worst``."""

from restartlab.commands.options import (
    Alpha,
    Beta,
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
    plot: Plot = None,
    style: Format = Style.TABLE,
) -> None:
    """Find the worst cases, and set them beside the bounds.

    The least and greatest restart time and the worst decrease, over all quadratics with spectrum in
    [μ, L] and over all functions. They are numerical, not proved; each comes with a witness.
    """
    from restartlab.commands.worst.api import worst

    deliver(lambda: worst(alpha=alpha, beta=beta, lam=lam, L=L, mu=mu), style, plot)
