"""``restartlab bounds``."""

from typing import Annotated

from typer import Option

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
    option,
)


def bounds(
    alpha: Alpha,
    beta: Beta,
    lam: Lam,
    L: Lipschitz,
    mu: Mu,
    tau: Annotated[
        str | None, option("X", "Fix τ in (0, τ2), such as tau3. By default, each bound's best.")
    ] = None,
    t0: Annotated[
        str | None, option("X", "Fix the energy bound's t0, such as 1/c. By default, the best.")
    ] = None,
    at: Annotated[
        list[str] | None, option("T", "Also give H, G, Ψ, M and Q at this time. May be repeated.")
    ] = None,
    digits: Annotated[
        int | None, option("N", "Significant digits, up to 2000. By default 10; in JSON, 30.")
    ] = None,
    certify: Annotated[bool, Option("--certify", help="Add rigorous enclosures.")] = False,
    style: Format = Style.TABLE,
    plot: Plot = None,
) -> None:
    """Give the bound constants for α, β, λ, L and μ.

    Values are exact, and may be expressions: 1/6, 0.165, 1e-3, '1/(2*alpha)', '1/sqrt(L)'.
    """
    from restartlab.commands.bounds.api import bounds, with_functions_at
    from restartlab.commands.bounds.result import Bounds

    def compute() -> Bounds:
        parameters = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
        result = bounds(**parameters, tau=tau, t0=t0, digits=digits, certify=certify)
        return with_functions_at(result, at or ())

    deliver(compute, style, plot)
