"""The search for a proof that no leg has more than N steps.

The proof has a form U for each count, which is a *link* of a chain. U starts at 0, and does not
rise in a step whose test does not fire. Yet the last U is positive, unless the method has come to
rest at the minimiser. So the test must fire by step N.

For a given N the checker's conditions are linear in the functions U and in the multipliers. We ask
that each holds with θ times the state's energy to spare, and maximise θ. It is positive exactly
where a proof exists, and it rises smoothly with N. So the secant method finds the least N in a few
solves: for Algorithm 1 at L/μ = 100, θ is −0.011 at N = 32, and 0.014 at N = 33.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from checks.methods.programme import (
    Ending,
    Part,
    Programme,
    Solver,
    Steps,
    Unknowns,
)
from checks.proofs.conic import THETA, Solution
from checks.proofs.rationals import double
from theory.certificate.checker import Rejected
from theory.methods import enclosures
from theory.methods.checker import check_length
from theory.methods.contents import Length, Link, MethodContents

_SLACK = 1e-7
"""Each inequality must hold by this much, which is above the solver's usual error. It costs a
fraction of a step, even in a leg of 400."""
_CLOSE_ENOUGH = 120
"""The search stops once it could save less than one step in so many: a proof for 360 steps is kept
if the next N to try would be 358."""
_SMALLEST_FACTOR = 0.05
"""The test counts as firing on a step of length 0 if its factor of ‖x − p‖² is above this share of
its factor of ‖x⁺ − x‖². With less, it all but ties."""


def first_link(contents: MethodContents, most_steps: int) -> int:
    """The j at which the proof begins: 1 from rest, and otherwise from any state in motion.

    On Lx²/2, a step of 1/L lands on the minimiser. If no restart follows, the leg rests there for
    ever. Every inequality on its way there is then an equality, which rounding would break. So the
    proof begins at rest only if the test fires at j = 2 on a step of length 0. Otherwise it forgets
    the steps before the first j at which the test does so. For Algorithm 1 with α = 3 and λ = 1/3,
    the factor 1 − 2αλ/j is 0 at j = 2, and the proof begins at j = 3.
    """
    method = contents.method
    first_test = max(2, method.k_min)
    for j in range(first_test, most_steps + 1):
        factors = enclosures.factors(method.test, j, tail=False)
        last_step, step = (
            double(factors[term][0]) if term in factors else 0.0
            for term in ("dot(last_step, last_step)", "dot(step, step)")
        )
        if last_step > _SMALLEST_FACTOR * abs(step):
            return 1 if j == method.first_count == 2 else j
    return first_test


class LengthSearch:
    """Proofs of a greatest length that begin at one count. ``tick`` is called after each solve."""

    def __init__(self, contents: MethodContents, begins: int, tick: Callable[[], None]) -> None:
        self._contents, self._begins, self._tick = contents, begins, tick
        self._steps: dict[int, tuple[Steps, Ending]] = {}

    def shortest(self, guess: int, most_steps: int) -> Length | None:
        """The proof of the least N that is found, up to ``most_steps``."""
        too_short, long_enough = max(self._begins, 2) - 1, most_steps + 1
        best, seen, N = None, [], guess
        while too_short + 1 < long_enough:
            N = min(max(N, too_short + 1), long_enough - 1)
            attempt = self._attempt(N)
            theta, proof = attempt.theta, attempt.proof(self._contents)
            if proof is None:
                too_short = N
            else:
                best, long_enough = proof, N
            seen.append((N, theta))
            N = _next_length(seen, too_short, long_enough if best else None)
            if best and len(seen) > 1 and long_enough - N < long_enough // _CLOSE_ENOUGH:
                break
        return best

    def _attempt(self, N: int) -> "_Attempt":
        """Build the programme for N steps, and solve it once."""
        programme = Programme()
        links: list[tuple[Unknowns, Unknowns]] = []
        tests, sizes = [], []
        for j in range(self._begins, N + 1):
            if j not in self._steps:
                steps = Steps(self._contents, j, rest=j == 1)
                self._steps[j] = steps, steps.go_on()
            steps, (before, after, premises) = self._steps[j]
            U = programme.function(after)
            parts: list[Part] = [(U.indices, after.arrays), (THETA, steps.energy / N)]
            if links:
                parts.append((links[-1][0].indices, -before.arrays))
            else:  # No U comes before, so nothing depends on the last step's y.
                premises = premises.only(lambda name: "z" not in name)
            multipliers = programme.at_most_zero(parts, premises)
            links.append((U, multipliers))
            if "test" in premises.names:
                tests.append(multipliers.indices[premises.names.index("test")])
                sizes.append(np.abs(premises("test")).max())

        # The last U must be positive. The tests' multipliers fix the size of the whole solution.
        terms, premises = steps.state()
        distance = double(self._contents.q) * (terms("e.e") + terms("d.d")) + steps.energy
        last = programme.at_most_zero([(U.indices, -terms.arrays), (THETA, distance / N)], premises)
        programme.normalise(np.array(tests), np.array(sizes) / len(tests))
        solver = Solver(programme.semidefinite(), _SLACK)
        solution = solver.solve()
        self._tick()
        return _Attempt(solver, solution, self._begins, links, last)


@dataclass(frozen=True)
class _Attempt:
    """The programme for one N, with its first solution."""

    solver: Solver
    solution: Solution | None
    begins: int
    links: list[tuple[Unknowns, Unknowns]]
    """Each U, with the multipliers of the step that leads to it."""
    last: Unknowns

    @property
    def theta(self) -> float:
        return self.solution.theta if self.solution else math.nan

    def proof(self, contents: MethodContents) -> Length | None:
        """In rationals, once the checker has accepted it."""
        N = self.begins + len(self.links) - 1
        for solution in self.solver.strict_solutions(self.solution):
            # The checker wants the last U above ‖x − x*‖² + ‖x − p‖² itself.
            x = solution.x * N / (solution.theta * double(contents.q))
            links = [Link(U.exact(x), multipliers.exact(x)) for U, multipliers in self.links]
            proof = Length(self.begins, links, self.last.exact(x))
            try:
                check_length(contents, proof)
            except Rejected:
                continue
            return proof
        return None


def _next_length(seen: list[tuple[int, float]], too_short: int, long_enough: int | None) -> int:
    """The next N to try, from each N so far with its θ: where the last secant crosses zero."""
    N, theta = seen[-1]
    if len(seen) == 1:
        return math.floor(0.9 * N) if long_enough else math.ceil(1.15 * N)
    earlier, earlier_theta = seen[-2]
    slope = (theta - earlier_theta) / (N - earlier)
    # The secant says nothing where θ is flat, or where a positive θ has given no proof.
    informative = slope > 0 and (theta <= 0 or N == long_enough) and len(seen) < 9
    if long_enough is None:
        crossing = N - 1.2 * theta / slope if informative else math.inf
        return math.ceil(min(max(crossing, N * (1 + len(seen) ** 2 / 100)), 2 * N))
    return math.ceil(N - theta / slope) if informative else (too_short + long_enough) // 2
