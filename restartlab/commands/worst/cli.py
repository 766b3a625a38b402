"""``restartlab worst``."""

from typing import Annotated, Any

from typer import Option

from restartlab.commands.options import (
    AsPrinted,
    Discard,
    Effort,
    Format,
    Keep,
    KMin,
    Lipschitz,
    MethodAlpha,
    MethodBeta,
    MethodLam,
    MethodName,
    MethodRule,
    Momentum,
    Mu,
    Period,
    Plot,
    RestartWhen,
    StepLength,
    Style,
    deliver,
)


def worst(
    L: Lipschitz,
    mu: Mu,
    alpha: MethodAlpha = None,
    beta: MethodBeta = None,
    lam: MethodLam = None,
    prove: Annotated[
        bool, Option("--prove", help="Also prove bounds, and show the bracket that is left.")
    ] = False,
    effort: Effort = None,
    plot: Plot = None,
    style: Format = Style.TABLE,
    method: MethodName = None,
    h: StepLength = None,
    rule: MethodRule = None,
    k_min: KMin = None,
    as_printed: AsPrinted = False,
    momentum: Momentum = None,
    restart_when: RestartWhen = None,
    period: Period = None,
    keep: Keep = False,
    discard: Discard = False,
) -> None:
    """Find the worst cases, and set them beside the bounds.

    The least and greatest restart time, the worst decrease, and the least rate of one leg and of
    many, over quadratics and over all functions. They are numerical, not proved. Each comes with a
    witness, which --format json gives.

    They are for the equation, which needs α, β and λ. With --method, it finds a function on which
    that algorithm keeps up a slow rate per step. That takes up to about a minute.
    """
    from restartlab.commands.worst.api import worst

    given: dict[str, Any] = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu, "h": h}
    given |= {"method": method, "rule": rule, "k_min": k_min, "as_printed": as_printed}
    given |= {"momentum": momentum, "restart_when": restart_when, "period": period}
    given |= {"keep": keep, "discard": discard}
    deliver(lambda: worst(**given, prove=prove, effort=effort, progress=True), style, plot)
