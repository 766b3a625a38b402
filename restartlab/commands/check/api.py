"""``restartlab.check``: claims held against simulated trajectories."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches

import sympy as sp

from checks.claims import CLAIMS
from checks.judging.balls import NAMES
from checks.judging.claim import Claim
from checks.judging.conjecture import Assuming, Conjecture
from checks.judging.predicate import Example, Predicate
from checks.search.run import search
from checks.workers import MAX_JOBS
from restartlab.commands.check.result import Check, ClaimResult
from restartlab.commands.check.space import Limits, read_space
from restartlab.display.progress import progress as show_progress
from restartlab.inputs.expressions import quote, read_statement
from restartlab.inputs.numbers import Value, read_count, read_float

Statement = str | Callable[[Example], object]

MAX_EXAMPLES = 10_000_000
_EXAMPLES, _SLOW_EXAMPLES = 500, 50
_GROUPS = {
    "paper": [name for name, claim in CLAIMS.items() if claim.source == "paper"],
    "project": [name for name, claim in CLAIMS.items() if claim.source == "project"],
}


def check(
    *claims: Statement,
    assume: Statement | None = None,
    examples: int | None = None,
    seed: int = 0,
    family: str = "quadratic",
    alpha: Limits = None,
    beta: Limits = None,
    lam: Limits = None,
    L: Limits = None,
    mu: Limits = None,
    eigenvalues: Sequence[Value] | None = None,
    x0: Sequence[Value] | None = None,
    spike: Sequence[Value] | None = None,
    strengthen: Value = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Check:
    """Search for examples on which the claims fail. With no claims, check all the named ones.

    A claim is a name such as ``"lemma2"`` (or ``"paper"``, ``"project"`` for a group); a statement
    such as ``"T >= 2*tau3"``; or a predicate such as ``lambda e: e.T >= 2*e.tau3``. ``assume`` is
    a statement or predicate that an example must meet. They may use T, ratio, T0, Tfv, alpha, beta,
    lam, L, mu, p, the paper's constants, c, D, and the other energy constants as ``energy_Q`` etc.

    A parameter is pinned by a value (``lam="1/(2*alpha)"``) or bounded by ``(low, high)``.
    ``family`` is quadratic, softening, stiffening, logsumexp, spike, smooth (the middle three) or
    all. ``examples`` is 500 for quadratics and 50 otherwise. ``strengthen`` makes the bound of
    each named claim that many times harder to meet.

    One seed gives one result, whatever ``jobs`` (local processes) or ``scheduler`` (a Dask address)
    may be. An interrupt returns what was found so far. "held" is evidence, not proof.
    """
    strength = read_float("strengthen", strengthen)
    if strength < 1:
        raise ValueError(f"{quote('strengthen', strengthen)} is out of range: give 1 or more")
    chosen = [claim for given in claims or _GROUPS for claim in _claims(given, strength)]
    chosen = list(dict.fromkeys(chosen))
    assumption = None if assume is None else _statement("assume", assume)
    parameters = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    wanted = [assumption.formula] if isinstance(assumption, Conjecture) else []
    if len(chosen) == 1 and isinstance(chosen[0], Conjecture):
        wanted.append(sp.Not(chosen[0].formula, evaluate=False))
    space = read_space(parameters, family, eigenvalues, x0, spike, wanted)
    if examples is None:
        examples = _EXAMPLES if space.quadratic else _SLOW_EXAMPLES
    examples = read_count("examples", examples, 1, MAX_EXAMPLES)
    seed, jobs = read_count("seed", seed, 0, 2**64 - 1), read_count("jobs", jobs, 1, MAX_JOBS)
    tested = [Assuming(claim, assumption) if assumption else claim for claim in chosen]
    with show_progress("examples", examples, show=progress) as advance:
        findings = search(
            tested, space, examples, seed, jobs=jobs, scheduler=scheduler, advance=advance
        )
    results = [
        ClaimResult._of(claim, assumption, findings.verdict(i), findings.tallies[i])
        for i, claim in enumerate(chosen)
    ]
    return Check(results, family, findings.examples, seed, findings.incomplete)


def _claims(given: Statement, strength: float) -> Iterator[Claim]:
    if not isinstance(given, str) or not given.replace("-", "_").isidentifier():
        if strength != 1:
            raise ValueError(f"strengthen={strength:g} is for named claims: write it into yours")
        yield _statement("claim", given)
        return
    for name in _GROUPS.get(given, [given]):
        if name not in CLAIMS:
            near = get_close_matches(name, CLAIMS) or [*_GROUPS, *CLAIMS]
            raise ValueError(
                f"{quote('claim', given)} is unknown: give a statement such as 'T >= 2*tau3', or "
                f"a name: {', '.join(near)}"
            )
        yield replace(CLAIMS[name], strength=strength)


def _statement(label: str, given: Statement) -> Claim:
    if isinstance(given, str):
        return Conjecture(" ".join(given.split()), read_statement(given, NAMES, label))
    if not callable(given):
        raise ValueError(f"{quote(label, given)} is not a claim: give text or a predicate")
    return Predicate(getattr(given, "__name__", "predicate"), given)
