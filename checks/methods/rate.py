"""The search for a proof that the gap after k steps is at most C exp(−κk) of the first.

The proof has a Lyapunov function V for each count, and one for the state at rest, which we call W.
W is at most CF. Every step multiplies the function by at most ρ = exp(−κ), whether it ends in a
restart or not. And every V is at least F. The three together give the bound.

For a given κ the checker's conditions are linear in the functions V and in the multipliers. Two
programmes are built from them:

1. To find the greatest κ, each step must make V fall by a further θκ times the state's energy, and
   θ is maximised. It is positive exactly below the greatest κ. The dual solution gives its slope,
   so Newton's method finds that κ in a few solves.
2. A little below that κ, we ask that W ≤ F at rest and that θF ≤ V everywhere. Then the greatest θ
   is 1/C, and the solution is the proof.
"""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import NamedTuple

import numpy as np
from flint import fmpq

from checks.methods.programme import (
    Part,
    Programme,
    Solver,
    Steps,
    Unknowns,
    cost_of_slack,
)
from checks.proofs.conic import ONE, THETA, Semidefinite
from checks.proofs.rationals import double, exact, shortened
from numerics.arrays import Array
from theory.certificate.checker import Rejected
from theory.methods.checker import check_rate
from theory.methods.contents import Count, MethodContents, Rate

_REST = 0
"""Stands among the counts for the state at rest."""
_DIGITS = 4
"""The digits of κ and of C."""
_CONCESSION_PER_COUNT, _LEAST_CONCESSION = 8e-5, 0.002
"""The share of the greatest κ that is given up. At that κ itself no inequality would be strict, and
C would be large. A longer leg needs more: 0.3% for 33 steps, and 3% for 370."""
_ACCURACY = 1e-3
"""Newton's method stops once it moves κ by less than this share."""
_MOST_SOLVES = 16
_LEAST_SHARE = 1e-3
"""No rate is looked for below this share of the rate of gradient descent."""


class ProvedRate(NamedTuple):
    kappa: fmpq
    proof: Rate


def _weight(kappa: float) -> float:
    """For ``Solver``. The dual solution grows like 1/κ."""
    return min(1.0, 20 * kappa)


def _on_a_mode(term: str, curvature: float, step: float) -> float:
    """A term of V on φ = curvature·x²/2, after a gradient step of this length from where φ = 1."""
    z = math.sqrt(2 / curvature)
    x = z - step * curvature * z
    values = {"e": x, "d": x - z, "g": curvature * x, "F": curvature * x * x / 2}
    values |= {"gp": curvature * z, "gz": curvature * z, "Fp": 1, "Fz": 1}
    return math.prod(values[name] for name in term.split("."))


class RateSearch:
    """Proofs with a V for each count up to ``last``, which with ``tail`` serves all later ones."""

    def __init__(
        self, contents: MethodContents, last: int, tail: bool, tick: Callable[[], None]
    ) -> None:
        self._contents, self._last, self._tail, self._tick = contents, last, tail, tick
        self.concession = max(_LEAST_CONCESSION, _CONCESSION_PER_COUNT * last)
        self.solved = False
        """Some solve has given an answer."""
        self._cost_of_slack = 1.0
        """The share of κ that a slack of 1 would cost, by the last solve."""
        first = contents.method.first_count
        self._after_a_restart = 1 if first == 1 else _REST
        self._steps = {_REST: Steps(contents, 1, rest=True)}
        for j in range(first, last + 1):
            self._steps[j] = Steps(contents, j, tail=tail and j == last)
        self._states = {j: steps.state() for j, steps in self._steps.items()}

        # Each way in which a step can end: from which count, by which condition, to which count.
        self._endings = [(_REST, "go_on", 2, self._steps[_REST].go_on())]
        for j in range(first, last + 1):
            if j < last or tail:
                self._endings.append((j, "go_on", min(j + 1, last), self._steps[j].go_on()))
            if restart := self._steps[j].restart():
                self._endings.append((j, "restart", self._after_a_restart, restart))

    def greatest_kappa(self, guess: float | None = None) -> float | None:
        """An estimate, which proves nothing. ``None`` if no κ seems to have a proof.

        Newton's method starts from ``guess``, or else near 2μh², which is the rate of gradient
        descent. It is kept between the greatest κ so far with θ > 0 and the least without.
        """
        contents = self._contents
        descent = 2 * double(contents.q * contents.L * contents.method.h_squared[0])
        kappa = guess or descent * (0.45 if self._tail else 2)
        feasible, infeasible = 0.0, math.inf
        for _ in range(_MOST_SOLVES):
            theta, change = self._newton(kappa)
            if theta > 0:
                feasible = kappa
            else:
                infeasible = kappa
            if abs(change) < _ACCURACY:
                return kappa * (1 + change)
            if infeasible < feasible * (1 + _ACCURACY) or infeasible < _LEAST_SHARE * descent:
                break
            kappa *= 1 + change
            if not feasible < kappa < infeasible:  # Newton's method has failed, so we bisect.
                if feasible:  # At most double it.
                    kappa = math.sqrt(feasible * min(infeasible, 4 * feasible))
                else:  # Divide it by 5.
                    kappa = math.sqrt(infeasible / 25 * infeasible)
        return feasible or None

    def _newton(self, kappa: float) -> tuple[float, float]:
        """θ at this κ, and the share by which κ should change to make it 0. NaN is unknown."""
        programme, W = self._for_kappa(kappa, kappa)
        solution = Solver(programme, weight=_weight(kappa)).solve()
        self._tick()
        if solution is None:
            return math.nan, math.nan
        self.solved = True
        # ``fall`` is −dθ/d(ln κ). It takes no second solve: the dual solution says what each change
        # of a matrix costs, and we see how the matrices change with κ.
        nudged, _ = self._for_kappa(kappa * (1 + _ACCURACY), kappa)
        blocks = zip(
            solution.duals, nudged.matrices(solution.x), programme.matrices(solution.x), strict=True
        )
        fall = sum(float(np.sum(Z * (new - old))) for Z, new, old in blocks) / _ACCURACY
        if fall <= 0:
            return solution.theta, math.nan
        # The second programme has W ≤ F, so its V is smaller than this one by about W/F at most.
        shrinking = max(
            float(solution.x[W.indices] @ [_on_a_mode(term, curvature, 0) for term in W.names])
            for curvature in (double(self._contents.q), 1)
        )
        self._cost_of_slack = cost_of_slack(solution) * max(1.0, shrinking) / fall
        return solution.theta, solution.theta / fall

    def _for_kappa(self, kappa: float, unit: float) -> tuple[Semidefinite, Unknowns]:
        """The first programme, in which θ is measured in ``unit``; and its W."""
        programme = Programme()
        V = self._functions(programme)
        self._falls(programme, V, math.exp(-kappa), unit)
        # A V that is positive where a leg begins, and on the tail, is so at each count before.
        for j in {_REST, self._after_a_restart, self._last if self._tail else _REST}:
            terms, premises = self._states[j]
            parts: list[Part] = [(ONE, terms("F") / 1000), (V[j].indices, -terms.arrays)]
            programme.at_most_zero(parts, premises)
        self._normalise(programme, V)
        return programme.semidefinite(), V[_REST]

    def _normalise(self, programme: Programme, V: dict[int, Unknowns]) -> None:
        """Fix the size of V where it matters most: on the slowest mode, in the long run.

        If V could shrink there, θ would be next to 0 at every κ that is too great, and the solver's
        error would hide its sign.
        """
        contents, lasting = self._contents, self._last if self._tail else self._after_a_restart
        q, step = double(contents.q), double(contents.L * contents.method.h_squared[0])

        def size(j: int) -> Array:
            """V_j on the slowest mode, and a little of it on the fastest."""
            moved = 0 if j == _REST else step
            terms = V[j].names
            return np.array([_on_a_mode(t, q, moved) + _on_a_mode(t, 1, moved) / 30 for t in terms])

        sizes = {_REST: size(_REST) / 30, lasting: size(lasting)}
        indices = np.concatenate([V[j].indices for j in sizes])
        programme.normalise(indices, np.concatenate(list(sizes.values())))

    def proof(self, estimate: float) -> ProvedRate | None:
        """A κ a little below ``estimate``, with a proof that the checker has accepted."""
        concession = self.concession
        while concession < 0.99:
            kappa = shortened(estimate * (1 - concession), _DIGITS, ROUND_FLOOR)
            # A third of what is given up pays for the slack, and the rest lowers C.
            slack = min(concession / (3 * self._cost_of_slack), 1e-6)
            if (proof := self._proof_at(kappa, slack)) is not None:
                return ProvedRate(exact(kappa), proof)
            concession = min(3 * concession, (1 + concession) / 2)
        return None

    def _proof_at(self, kappa: float, slack: float) -> Rate | None:
        """The second programme."""
        rho = shortened(math.exp(-kappa) * (1 - 1e-14), 13, ROUND_FLOOR)
        programme = Programme()
        V = self._functions(programme)
        multipliers = self._falls(programme, V, rho, 0.0)
        for j, (terms, premises) in self._states.items():
            parts: list[Part] = [(THETA, terms("F")), (V[j].indices, -terms.arrays)]
            multipliers[j]["floor"] = programme.at_most_zero(parts, premises)
        terms, premises = self._states[_REST]
        start = programme.at_most_zero(
            [(ONE, -terms("F")), (V[_REST].indices, terms.arrays)], premises
        )

        def count(j: int, x: Array) -> Count:
            return Count(V[j].exact(x), **{k: m.exact(x) for k, m in multipliers[j].items()})

        solver = Solver(programme.semidefinite(), slack, _weight(kappa))
        first = solver.solve()
        self._tick()
        for solution in solver.strict_solutions(first):
            C = shortened(1 / solution.theta, _DIGITS, ROUND_CEILING)
            x = C * solution.x
            rest, *counts = (count(j, x) for j in V)
            proof = Rate(exact(rho), exact(C), start.exact(x), rest, counts, self._tail)
            try:
                check_rate(self._contents, proof, None if self._tail else self._last)
            except Rejected:
                continue
            return proof
        return None

    def _functions(self, programme: Programme) -> dict[int, Unknowns]:
        return {j: programme.function(terms) for j, (terms, _) in self._states.items()}

    def _falls(
        self, programme: Programme, V: dict[int, Unknowns], rho: float, unit: float
    ) -> dict[int, dict[str, Unknowns]]:
        """V after each step ≤ ρV − θ·unit·energy. Returns the multipliers of each count."""
        multipliers: dict[int, dict[str, Unknowns]] = {j: {} for j in V}
        for j, condition, then, (before, after, premises) in self._endings:
            energy = np.repeat(self._steps[j].energy, len(before.arrays), axis=0)
            parts: list[Part] = [
                (V[then].indices, after.arrays),
                (V[j].indices, -rho * before.arrays),
                (THETA, unit * energy),
            ]
            multipliers[j][condition] = programme.at_most_zero(parts, premises)
        return multipliers
