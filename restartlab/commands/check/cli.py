"""``restartlab check``."""

from typing import Annotated, Any

from typer import Argument, Option

from restartlab.commands.options import Exit, Format, Jobs, Plot, Scheduler, Style, deliver


def _limits(flag: str, help: str) -> Any:
    return Option(flag, metavar="X|LOW:HIGH", help=help)


def _list(help: str) -> Any:
    return Option(metavar="LIST", help=help)


def check(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="NAME",
            help="Named claims, or the group paper or project. All, if there is no --claim.",
        ),
    ] = None,
    claim: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="Your own statement, such as 'T >= 2*tau3'. May be repeated."),
    ] = None,
    assume: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="Count only the examples that meet this. May be repeated."),
    ] = None,
    examples: Annotated[
        int | None, Option(metavar="N", help="By default 500 for quadratics, 50 otherwise.")
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="One seed gives one result.")] = 0,
    family: Annotated[
        str,
        Option(
            metavar="F",
            help="quadratic, softening, stiffening, logsumexp, smooth (those three), spike or all.",
        ),
    ] = "quadratic",
    alpha: Annotated[str | None, _limits("--alpha", "Pin or bound α.")] = None,
    beta: Annotated[str | None, _limits("--beta", "Pin or bound β.")] = None,
    lam: Annotated[str | None, _limits("--lam", "Pin or bound λ, such as '0:1/(2*alpha)'.")] = None,
    L: Annotated[str | None, _limits("--L", "Pin or bound L.")] = None,
    mu: Annotated[str | None, _limits("--mu", "Pin or bound μ.")] = None,
    eigenvalues: Annotated[str | None, _list("Pin the spectrum, such as 1,10,100.")] = None,
    x0: Annotated[str | None, _list("Pin the start.")] = None,
    spike: Annotated[str | None, _list("Pin a spike's centre and width.")] = None,
    strengthen: Annotated[
        str, Option(metavar="K", help="Make each named claim's bound K times harder to meet.")
    ] = "1",
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    plot: Plot = None,
    style: Format = Style.TABLE,
) -> Exit:
    """Search for counterexamples to the paper's statements, or to your own.

    A statement may use T, ratio, T0, Tfv, alpha, beta, lam, L, mu, p; the paper's tau1, tau2, tau3,
    M, Psi, Q, one_minus_Q, T_upper, C, kappa; this project's c, D, energy_Q, energy_T_upper and so
    on; and the words and, or, not. With no claim at all, every named one is checked and shown.

    Exit status: 0 all held, 1 a claim is refuted, 3 undecided. Ctrl-C prints the findings so far.
    """
    from restartlab.commands.check.api import check

    assumed = [f"({text})" for text in assume] if assume and assume[1:] else assume
    result = deliver(
        lambda: check(
            *names or (), *claim or (), assume=" and ".join(assumed) if assumed else None,
            examples=examples, seed=seed, family=family, strengthen=strengthen,
            alpha=alpha, beta=beta, lam=lam, L=L, mu=mu,
            eigenvalues=eigenvalues, x0=x0, spike=spike,
            jobs=jobs, scheduler=scheduler, progress=True,
        ),
        style,
        plot,
    )  # fmt: skip
    return {"held": Exit.FINE, "refuted": Exit.REFUTED, "undecided": Exit.UNDECIDED}[result.verdict]
