"""``restartlab derive``."""

from typing import Annotated

from typer import Argument

from restartlab.commands.options import Format, Style, emit


def derive(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="NAME",
            help="H, tau1, tau2, G, tau3, Psi, M, T_upper, Q, C, kappa, energy.Q, energy.c, "
            "energy.D, energy.T_upper, energy.kappa or sharp.T_lower; and, for the leading term "
            "as L grows, scaling.tau3, scaling.T_lower, scaling.one_minus_Q or "
            "scaling.energy.one_minus_Q. By default, all.",
        ),
    ] = None,
    style: Format = Style.TABLE,
) -> None:
    """Show how SymPy derives each constant, step by step."""
    from restartlab.commands.derive.api import Derivations, derive
    from theory.catalogue import DERIVATIONS

    emit(Derivations([derive(name) for name in names or DERIVATIONS]), style)
