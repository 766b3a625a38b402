"""``restartlab check``."""

import sys
from typing import Annotated

from typer import Argument

from restartlab.commands.options import (
    Exit,
    Format,
    Full,
    Jobs,
    Plot,
    Scheduler,
    Style,
    deliver,
    option,
)


def check(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="NAME",
            help="Named claims, or the group paper or project. By default all, if you state none.",
        ),
    ] = None,
    claim: Annotated[
        list[str] | None,
        option("TEXT", "Your own statement, such as 'T >= 2*tau3'. May be repeated."),
    ] = None,
    decreasing: Annotated[
        list[str] | None,
        option("TEXT", "Claim that this does not rise along a leg. May be repeated."),
    ] = None,
    assume: Annotated[
        list[str] | None, option("TEXT", "Count only the examples that meet this. May be repeated.")
    ] = None,
    examples: Annotated[
        int | None, option("N", "By default 500 for quadratics, 250 otherwise.")
    ] = None,
    seed: Annotated[int, option("S", "One seed gives one result.")] = 0,
    family: Annotated[
        str,
        option(
            "F",
            "quadratic, softening, stiffening, logsumexp, smooth (those three), spike, "
            "switching, repeated or all.",
        ),
    ] = "quadratic",
    function: Annotated[
        str | None, option("EXPR", "Your own φ in x1, x2, …, from drawn starts. Needs --L, --mu.")
    ] = None,
    radius: Annotated[str | None, option("R", "Draw those starts this near its minimiser.")] = None,
    legs: Annotated[int, option("N", "k runs to N, and t over N legs.")] = 10,
    alpha: Annotated[str | None, option("X|LOW:HIGH", "Pin or bound α.")] = None,
    beta: Annotated[str | None, option("X|LOW:HIGH", "Pin or bound β.")] = None,
    lam: Annotated[
        str | None,
        option("X|LOW:HIGH", "Pin or bound λ, as in '0:1/(2*alpha)'.", "--lam", "--lambda"),
    ] = None,
    L: Annotated[str | None, option("X|LOW:HIGH", "Pin or bound L.", "--L")] = None,
    mu: Annotated[str | None, option("X|LOW:HIGH", "Pin or bound μ.")] = None,
    eigenvalues: Annotated[
        str | None, option("LIST|FILE", "Pin the spectrum, such as 1,10,100.")
    ] = None,
    x0: Annotated[str | None, option("LIST|FILE", "Pin the start.")] = None,
    spike: Annotated[str | None, option("LIST|FILE", "Pin a spike's centre and width.")] = None,
    knots: Annotated[str | None, option("LIST|FILE", "Pin a switching function's knots.")] = None,
    levels: Annotated[
        str | None, option("LIST|FILE", "Pin its curvatures, from 0 for μ to 1 for L.")
    ] = None,
    strengthen: Annotated[
        str, option("K", "Make each named claim's bound K times harder to meet.")
    ] = "1",
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    plot: Plot = None,
    style: Format = Style.TABLE,
    full: Full = False,
) -> Exit:
    """Search for counterexamples to the paper's claims, or yours.

    A statement may use T, ratio, T0, Tfv, alpha, beta, lam, L, mu, p; the paper's tau1, tau2, tau3,
    M, Psi, Q, one_minus_Q, T_upper, C, kappa; this project's c, D, energy_Q, sharp_T_lower and so
    on; and the words and, or, not, implies. T[k] and ratio[k] speak of every leg, as in
    'T[k+1] >= T[k]', and gap(t) of every time. With no claim, every named one is checked.

    --decreasing takes a function of t, the gap F, and the vectors e = x − x*, v and g = ∇φ(x),
    such as 'F + dot(v,v)/2' or 't^2*F + norm(2*e + t*v)^2/2'.

    Exit status: 0 all held, 1 a claim is refuted, 3 undecided, 70 our own methods disagree. Ctrl-C
    prints the findings so far.
    """
    from checks.judging.agreement import Disagreement
    from restartlab.commands.check.api import check

    assumed = [f"({text})" for text in assume] if assume and assume[1:] else assume
    try:
        result = deliver(
            lambda: check(
                *names or (), *claim or (), decreasing=decreasing,
                assume=" and ".join(assumed) if assumed else None,
                examples=examples, seed=seed, legs=legs, strengthen=strengthen,
                family=family, objective=function, radius=radius,
                alpha=alpha, beta=beta, lam=lam, L=L, mu=mu,
                eigenvalues=eigenvalues, x0=x0, spike=spike, knots=knots, levels=levels,
                jobs=jobs, scheduler=scheduler, progress=True,
            ),
            style,
            plot,
            full=full,
        )  # fmt: skip
    except Disagreement as fault:
        print("error:", fault, file=sys.stderr)
        return Exit.CRASHED
    return {"held": Exit.FINE, "refuted": Exit.REFUTED, "undecided": Exit.UNDECIDED}[result.verdict]
