"""``restartlab prove``."""

from typing import TYPE_CHECKING, Annotated, Any

from restartlab.commands.options import (
    AsPrinted,
    Discard,
    Effort,
    Exit,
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
    option,
)
from restartlab.commands.verify.cli import Statement, deliver_certificate

if TYPE_CHECKING:
    from restartlab.commands.verify.api import Checked


def prove(
    L: Lipschitz,
    mu: Mu,
    alpha: MethodAlpha = None,
    beta: MethodBeta = None,
    lam: MethodLam = None,
    effort: Effort = None,
    out: Annotated[str | None, option("FILE", "Save the certificate, as JSON, for verify.")] = None,
    plot: Plot = None,
    statement: Statement = False,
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
) -> Exit:
    """Prove a rate κ, and bounds on T and Q, for all functions.

    They are for the equation, which needs α, β and λ. With --method they are for an algorithm: a
    rate κ per step, its factor C, and the most steps in a leg.

    A bound is printed only after a checker in rational arithmetic has accepted its proof. One for
    which no proof is found is absent. The exit status is 3 if all are, or if a method gets no κ.
    """
    from restartlab.commands.prove.api import prove
    from restartlab.commands.prove.saving import save, writable

    path = None if out is None else writable("out", out)

    given: dict[str, Any] = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu, "h": h}
    given |= {"method": method, "rule": rule, "k_min": k_min, "as_printed": as_printed}
    given |= {"momentum": momentum, "restart_when": restart_when, "period": period}
    given |= {"keep": keep, "discard": discard, "effort": effort}

    def compute() -> "Checked":
        result: Checked = prove(**given, progress=True)
        if path and result.valid:
            result.notes.extend(save("out", path, result._text))
        return result

    result = deliver_certificate(compute, style, plot, statement=statement)
    proved = result.valid and (method is None or result.certified.kappa is not None)
    return Exit.FINE if proved else Exit.UNDECIDED
