"""``restartlab.check``: claims held against simulated trajectories."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from checks.claims.invariance import SYMMETRIES
from checks.drawing.cube import DIMENSION
from checks.drawing.space import Space
from checks.families.quadratic import QuadraticFunction
from checks.judging.agreement import Disagreement
from checks.judging.claim import Claim
from checks.judging.conjecture import LEGS, Conjecture
from checks.judging.restarts import MAX_LEGS
from checks.judging.rough import trial_of
from checks.search.run import Findings, default_examples, search
from checks.workers import MAX_JOBS
from numerics.objectives.objective import Objective
from restartlab.commands.check.objective import read_objective, stated_class
from restartlab.commands.check.outcome import ClaimResult
from restartlab.commands.check.result import Check
from restartlab.commands.check.space import Limits, read_space
from restartlab.commands.check.statements import (
    GROUPS,
    Statement,
    read_claim,
    read_claims,
    read_decreasing,
    require_few_readings,
    require_within_reach,
)
from restartlab.commands.cluster import read_cluster
from restartlab.display import cases
from restartlab.display.progress import progress as show_progress
from restartlab.inputs.numbers import Value, read_count, read_float
from restartlab.inputs.refusals import quote
from restartlab.inputs.vectors import read_entries
from theory.isolation import isolated

MAX_EXAMPLES = 10_000_000
"""A guard against a slip of the keyboard: so many take many hours."""
_SOLVED_TWICE = 3
"""So many claims have their closest example solved by both methods, however short the run."""


@isolated()
def check(
    *claims: Statement,
    decreasing: str | Sequence[str] | None = None,
    assume: Statement | None = None,
    examples: int | None = None,
    seed: int = 0,
    family: str = "quadratic",
    objective: Objective | str | Any = None,
    radius: Value | None = None,
    legs: int = LEGS,
    alpha: Limits = None,
    beta: Limits = None,
    lam: Limits = None,
    L: Limits = None,
    mu: Limits = None,
    eigenvalues: Sequence[Value] | None = None,
    x0: Sequence[Value] | None = None,
    spike: Sequence[Value] | None = None,
    knots: Sequence[Value] | None = None,
    levels: Sequence[Value] | None = None,
    strengthen: Value = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Check:
    """Search for examples on which the claims fail. With no claims, check all the named ones.

    Parameters
    ----------
    *claims : str or callable
        Each is a name such as ``"lemma2"`` (or ``"paper"`` or ``"project"``, for a group), a
        statement such as ``"T >= 2*tau3"``, or a predicate such as ``lambda e: e.T >= 2*e.tau3``.
        They may use T, ratio, T0, Tfv, alpha, beta, lam, L, mu, p, the paper's constants, and ours
        as c, D, ``energy_Q``, ``sharp_T_lower`` and so on. ``T[k]`` and ``ratio[k]`` are those of
        leg k, from 1, and ``gap(t)`` is the gap on the restarted trajectory. A statement with k or
        t is to hold for all of them.
    decreasing : str or sequence of str, optional
        A function that is claimed not to rise along a leg, such as ``"F + dot(v,v)/2"``. Besides
        the names above it may use the time t, the gap F, and within ``dot`` and ``norm`` the
        vectors e = x − x*, v = x' and g = ∇φ(x).
    assume : str or callable, optional
        A statement or predicate that an example must meet to count. If it shares k or t with a
        claim, it picks the legs or times that count.
    examples : int, optional
        How many to try. By default 500 quadratics, or 250 examples of any other family.
    seed : int
        One seed gives one result, whatever ``jobs`` and ``scheduler`` are.
    family : str
        quadratic, softening, stiffening, logsumexp, smooth (those three), spike, switching,
        repeated or all.
    objective : Objective, str, SymPy expression or matrix, optional
        Your own φ in the place of a family, as ``simulate`` takes it. Only the parameters and
        the start are then drawn. It needs ``L`` and ``mu``, unless the objective has them.
    radius : number, optional
        The greatest distance of such a start from the minimiser.
    legs : int
        k runs from 1 to this, and t over so many legs.
    alpha, beta, lam, L, mu : number, str or pair, optional
        A value, such as ``lam="1/(2*alpha)"``, pins the parameter. ``(low, high)`` bounds it.
    eigenvalues, x0, spike, knots, levels : sequence, str or path, optional
        Pin the function or the start, as a replay command does.
    strengthen : number
        Makes the bound of each named claim that many times harder to meet.
    jobs : int
        The number of local processes.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    progress : bool
        Show progress on standard error.

    Returns
    -------
    Check
        True only if every claim held, which is evidence and no proof. After an interrupt it has
        what was found so far.

    Raises
    ------
    ValueError
        For an input that cannot be read, or is out of range.
    RuntimeError
        If our two methods of solving an example disagree. That is a fault in restartlab.

    Examples
    --------
    >>> import restartlab as rl
    >>> print(rl.check("T >= tau3", examples=20).verdict)
    held
    >>> result = rl.check(decreasing="F + 3*dot(v,v)", alpha=3, beta=0, lam=0, examples=20)
    >>> print(result.verdict, result[0].time > 0)
    refuted True
    """
    legs = read_count("legs", legs, 1, MAX_LEGS)
    chosen = _chosen(claims, decreasing, strengthen, legs)
    assumption = None if assume is None else read_claim("assume", assume, legs)
    parameters = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    x0 = None if x0 is None else read_entries("x0", x0)
    given = None if objective is None else read_objective(objective, x0)
    if given:
        if family != QuadraticFunction.name:
            raise ValueError(f"{quote('family', family)} clashes with your function: give one only")
        parameters |= stated_class(given, L, mu)
        chosen = [claim for claim in chosen if claim.name in claims or claim.name not in SYMMETRIES]
    wanted = [assumption.formula] if isinstance(assumption, Conjecture) else []
    space = read_space(
        parameters, family, eigenvalues, x0, spike, wanted,
        knots=knots, levels=levels, objective=given, radius=radius,
    )  # fmt: skip
    examples = default_examples(space) if examples is None else examples
    examples = read_count("examples", examples, 1, MAX_EXAMPLES)
    seed, jobs = read_count("seed", seed, 0, 2**64 - 1), read_count("jobs", jobs, 1, MAX_JOBS)
    tested = [claim.assuming(assumption) if assumption else claim for claim in chosen]
    for claim in tested:
        require_few_readings(claim, examples)
    _require_within_reach(chosen, assumption, space)
    with _owning_up(), show_progress("examples", examples, show=progress) as advance:
        findings = search(
            tested,
            space,
            examples,
            seed,
            jobs=jobs,
            cluster=read_cluster(scheduler),
            advance=advance,
        )
        _solve_closest_twice(findings)
    results = [
        ClaimResult._of(claim, assumption, findings.verdict(i), findings.tallies[i])
        for i, claim in enumerate(tested)
    ]
    searched = dict(max((tally.tried for tally in findings.tallies), key=lambda c: c.total()))
    family = "given" if given else family
    return Check(results, family, findings.examples, seed, findings.incomplete, searched)


def _chosen(
    claims: Sequence[Statement], decreasing: object, strengthen: Value, legs: int
) -> list[Claim]:
    strength = read_float("strengthen", strengthen)
    if strength < 1:
        raise ValueError(f"{quote('strengthen', strengthen)} is out of range: give 1 or more")
    functions = decreasing if isinstance(decreasing, list | tuple) else [decreasing]
    own = [read_decreasing(text) for text in functions if text is not None]
    named = claims or (() if own else GROUPS)
    chosen = [*(claim for given in named for claim in read_claims(given, strength, legs)), *own]
    if any(claim.strength != strength for claim in chosen):
        raise ValueError(f"strengthen={strength:g} is for named claims: write it into yours")
    return list(dict.fromkeys(chosen))


def _require_within_reach(claims: list[Claim], assumption: Claim | None, space: Space) -> None:
    """Refuse at once a statement such as gap(1e6) <= gap(0), which would run for hours."""
    if (plainest := space.case(np.zeros(DIMENSION))) is None:
        return
    for claim in claims:
        require_within_reach("claim", claim, plainest)
    if assumption is not None:
        require_within_reach("assume", assumption, plainest)


def _solve_closest_twice(findings: Findings) -> None:
    closest = [
        tally.closest.case for tally in findings.tallies if tally.closest and not tally.refuted
    ]
    for case in [] if findings.incomplete else [*dict.fromkeys(closest)][:_SOLVED_TWICE]:
        trial_of(case).cross_check()


@contextmanager
def _owning_up() -> Iterator[None]:
    """Say whose fault a disagreement is, and how to repeat it."""
    try:
        yield
    except Disagreement as error:
        again = cases.command(["check"], {"claim": "T > 0"} | cases.exact_fields(error.case))
        raise Disagreement(
            f"two of restartlab's methods disagree: {error}. This is a fault in restartlab, not in "
            f"the claim, so there is no verdict. Please report it, with the example: {again}",
            error.case,
        ) from None
