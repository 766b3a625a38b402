"""``restartlab prove``."""

from typing import TYPE_CHECKING, Annotated

from restartlab.commands.options import (
    Alpha,
    Beta,
    Effort,
    Exit,
    Format,
    Lam,
    Lipschitz,
    Mu,
    Plot,
    Style,
    option,
)
from restartlab.commands.verify.cli import Statement, deliver_certificate

if TYPE_CHECKING:
    from restartlab.commands.prove.result import Certificate


def prove(
    alpha: Alpha,
    beta: Beta,
    lam: Lam,
    L: Lipschitz,
    mu: Mu,
    effort: Effort = None,
    out: Annotated[str | None, option("FILE", "Save the certificate, as JSON, for verify.")] = None,
    plot: Plot = None,
    statement: Statement = False,
    style: Format = Style.TABLE,
) -> Exit:
    """Prove bounds on T, Q and κ for all functions, with a certificate.

    A bound is printed only after a checker in rational arithmetic has accepted its proof. One for
    which no proof is found is absent. The exit status is 3 only if all are.
    """
    from restartlab.commands.prove.api import prove
    from restartlab.commands.prove.saving import save, writable

    path = None if out is None else writable("out", out)

    def compute() -> "Certificate":
        result = prove(alpha=alpha, beta=beta, lam=lam, L=L, mu=mu, effort=effort, progress=True)
        if path and result.valid:
            result.notes.extend(save("out", path, result._text))
        return result

    result = deliver_certificate(compute, style, plot, statement=statement)
    return Exit.FINE if result.valid else Exit.UNDECIDED
