"""The checker's inequalities in doubles, as a semidefinite programme.

``theory.methods.steps`` builds each step from whatever it is given for vectors and numbers. Here a
vector is its coordinates in the seven variables of a step, and a form is an array: the 28 entries
of its symmetric matrix, in Clarabel's packing, and then the factors of the five values of F.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from checks.proofs.conic import ONE, MatrixBlock, Semidefinite, Solution, Tolerances, packing, solve
from checks.proofs.rationals import double, exact
from numerics.arrays import Array
from theory.methods import enclosures
from theory.methods.contents import Interval, MethodContents
from theory.methods.steps import VALUES, VECTORS, Move, State, Step

Indices = NDArray[np.intp]

_ROW, _COLUMN, _ROOT = packing(len(VECTORS))
_ENTRIES = len(_ROW)
_THIN = 1e-15
"""An interval this narrow, against its ends, encloses one irrational number. The search takes it
for a point: its inequalities hold strictly, and so hold all through the interval."""


class Vector:
    """A sum of the variables of a step. The product of two is the form of their inner product."""

    __array_ufunc__ = None  # So that a double of NumPy times a Vector comes to ``__rmul__``.

    def __init__(self, coordinates: Array) -> None:
        self.coordinates = coordinates

    def __add__(self, other: "Vector") -> "Vector":
        return Vector(self.coordinates + other.coordinates)

    def __sub__(self, other: "Vector") -> "Vector":
        return Vector(self.coordinates - other.coordinates)

    def __rmul__(self, number: float) -> "Vector":
        return Vector(number * self.coordinates)

    def __mul__(self, other: "Vector") -> Array:
        a, b = self.coordinates, other.coordinates
        form = np.zeros(_ENTRIES + len(VALUES))
        form[:_ENTRIES] = (a[_ROW] * b[_COLUMN] + a[_COLUMN] * b[_ROW]) * _ROOT / 2
        return form


class Forms(NamedTuple):
    """Named forms, each in b versions. An inequality must hold for every version.

    At a single count b = 1. On a tail, the momentum and the factors of the test are known only to
    lie in intervals. The versions are then the form's Bernstein coefficients over those intervals,
    of which every value of the form is a weighted mean.
    """

    names: tuple[str, ...]
    arrays: Array
    """Shape (b, len(names), 33)."""

    def __call__(self, name: str) -> Array:
        return self.arrays[:, self.names.index(name)]

    def only(self, keep: Callable[[str], bool]) -> "Forms":
        places = [k for k, name in enumerate(self.names) if keep(name)]
        return Forms(tuple(self.names[k] for k in places), self.arrays[:, places])


class Ending(NamedTuple):
    """A ``Move`` in doubles: the terms of V before and after a step, and the premises."""

    before: Forms
    after: Forms
    premises: Forms


class Steps:
    """The step at one count, or on a tail. ``j = 1`` with ``rest`` is the step from rest."""

    def __init__(
        self, contents: MethodContents, j: int, *, tail: bool = False, rest: bool = False
    ) -> None:
        method, q = contents.method, double(contents.q)
        theta, factors = (fmpq(0), fmpq(0)), {}
        if not rest:
            theta = enclosures.momentum(method.momentum, j, tail=tail)
        if not rest and (tail or j >= method.k_min):
            factors = enclosures.factors(method.test, j, tail=tail)

        # Where F is about 1, x − x* may be as long as 1/√q, and a step as long as h√L.
        longest_step = double(method.h_squared[0] * contents.L) ** 0.5
        basis = np.diag([q**-0.5, longest_step, *[1.0] * (len(VECTORS) - 2)])
        vectors = [Vector(row) for row in basis]
        values = list(np.eye(_ENTRIES + len(VALUES))[_ENTRIES:])
        fixed = (q, double(contents.L), double(method.h_squared[0]), double(method.beta_h[0]))
        self._thetas = _nodes(theta, 3)
        self._steps = [
            Step(method, j, tail, vectors, values, *fixed, t, dict(zip(factors, c, strict=True)))
            for t in self._thetas
            for c in product(*(_nodes(interval, 2) for interval in factors.values()))
        ]
        self._state = self._steps[0].at_rest if rest else self._steps[0].in_motion
        self._rest = rest
        self.energy: Array = self._state.terms["F"][None]
        """F, plus ‖x − p‖²/(2h²L) in motion: the size of the state before the step."""
        if not rest:
            self.energy = self.energy + self._state.terms["d.d"] / (2 * longest_step**2)

    def state(self) -> tuple[Forms, Forms]:
        """The terms of V before the step, and the interpolation inequalities among its points."""
        state: State = self._state
        premises = self._steps[0].interpolation(state.points)
        return _stacked([state.terms]), _stacked([premises])

    def go_on(self) -> Ending:
        return self._ending([s.from_rest() if self._rest else s.go_on() for s in self._steps])

    def restart(self) -> Ending | None:
        moves = [move for step in self._steps if (move := step.restart())]
        return self._ending(moves) if moves else None

    def _ending(self, moves: Sequence[Move]) -> Ending:
        parts = zip(*((m.before.terms, m.after.terms, m.premises) for m in moves), strict=True)
        return Ending(*(self._bernstein(_stacked(part)) for part in parts))

    def _bernstein(self, forms: Forms) -> Forms:
        """A form is quadratic in the momentum, so three values give its Bernstein coefficients."""
        if len(self._thetas) == 1:
            return forms
        low, middle, high = np.split(forms.arrays, 3)
        return Forms(forms.names, np.concatenate([low, 2 * middle - (low + high) / 2, high]))


def _nodes(interval: Interval, count: int) -> list[float]:
    """So many even points from one end to the other; or just one, if the interval is thin."""
    low, high = map(double, interval)
    if high - low <= _THIN * abs(high):
        return [low]
    return list(np.linspace(low, high, count))


def _stacked(samples: Sequence[Mapping[str, Array]]) -> Forms:
    return Forms(tuple(samples[0]), np.array([list(sample.values()) for sample in samples]))


@dataclass(frozen=True)
class Unknowns:
    """Unknowns of the programme that go by names: the factors of a V, or some multipliers."""

    names: tuple[str, ...]
    indices: Indices

    def exact(self, x: Array) -> dict[str, fmpq]:
        """Their values in the solution ``x``, for the certificate."""
        return {name: exact(x[k]) for name, k in zip(self.names, self.indices, strict=True)}


Part = tuple[Indices | int, Array]
"""Unknowns, and the form that each multiplies: shape (b, k, 33) for k of them, (b, 33) for one."""


class Programme:
    """Inequalities between forms, gathered into the blocks that ``conic.solve`` takes."""

    def __init__(self) -> None:
        self._conic = Semidefinite()
        self._by_shape: dict[tuple[int, int], list[tuple[Array, Indices]]] = defaultdict(list)

    def function(self, terms: Forms) -> Unknowns:
        """A new Lyapunov function with these terms."""
        indices = self._conic.new(len(terms.names))
        self._conic.groups.append(indices)
        return Unknowns(terms.names, indices)

    def at_most_zero(self, parts: Sequence[Part], premises: Forms) -> Unknowns:
        """Ask that Σ parts + Σ multiplier · premise ≤ 0. Returns the new multipliers."""
        multipliers = Unknowns(premises.names, self._conic.new(len(premises.names)))
        self._conic.nonnegative += multipliers.indices.tolist()
        every = [*parts, (multipliers.indices, premises.arrays)]
        unknowns = np.concatenate([np.atleast_1d(indices) for indices, _ in every])
        columns = [forms.reshape(len(forms), -1, forms.shape[-1]) for _, forms in every]
        for entries in np.concatenate(columns, axis=1).swapaxes(1, 2):
            # A variable that does not occur is left out, or the inequality could not be strict.
            occurs = entries.any(axis=1)
            used = np.union1d(_ROW[occurs[:_ENTRIES]], _COLUMN[occurs[:_ENTRIES]])
            matrix = entries[:_ENTRIES][np.isin(_ROW, used) & np.isin(_COLUMN, used)]
            self._by_shape[len(used), len(unknowns)].append((matrix, unknowns))
            for value in entries[_ENTRIES:][occurs[_ENTRIES:]]:
                self._linear(unknowns, value)
        return multipliers

    def normalise(self, unknowns: Indices, weights: Array) -> None:
        """Ask that Σ weight · unknown is about 1. Otherwise any multiple of a solution is one."""
        with_one = np.array([ONE, *unknowns])
        self._linear(with_one, np.array([-1.0, *weights]))
        self._linear(with_one, np.array([0.9, *-weights]))

    def _linear(self, unknowns: Indices, factors: Array) -> None:
        """Ask that Σ factor · unknown ≤ 0."""
        self._by_shape[1, len(unknowns)].append((factors[None], unknowns))

    def semidefinite(self) -> Semidefinite:
        self._conic.blocks = []
        for (n, _), inequalities in self._by_shape.items():
            entries, unknowns = map(np.array, zip(*inequalities, strict=True))
            scaling = np.tile(np.eye(n), (len(entries), 1, 1))
            self._conic.blocks.append(MatrixBlock(entries, unknowns, scaling))
        return self._conic


class Solver(NamedTuple):
    """Clarabel, set for one programme."""

    programme: Semidefinite
    slack: float = 0.0
    """By how much each inequality is to hold."""
    weight: float = 1.0
    """The objective is weight·θ. Clarabel's regularisation leaves each inequality unmet by an error
    in proportion to the dual solution, which a small weight keeps small."""

    def solve(self, previous: Solution | None = None) -> Solution | None:
        """In the coordinates that ``previous`` suggests. ``None`` if the solve breaks down."""
        tolerances = Tolerances(self.slack, 1e-6, 1e-9, self.weight, iterations=60)
        solution = solve(self.programme, previous, tolerances)
        return solution if solution and solution.meaningful else None

    def strict_solutions(self, first: Solution | None) -> Iterator[Solution]:
        """Solutions with θ > 0 in which every inequality is strict, so that they survive rounding.

        ``first`` is what ``solve`` gave, but Clarabel's error in it may be greater than the slack.
        Then we spend half of θ on a greater slack; and then we also rescale, which takes longer
        but makes the error smaller.
        """
        if first is None or first.theta <= 0:
            return
        safer = self._replace(slack=self.slack + first.theta / (2 * cost_of_slack(first)))

        def attempts() -> Iterator[Solution | None]:
            yield first
            yield safer.solve()
            yield safer.solve(first.softened(0.25))

        yield from (each for each in attempts() if each and each.strict and each.theta > 0)


def cost_of_slack(solution: Solution) -> float:
    """How fast θ falls as every inequality is asked to hold by more."""
    return sum(float(np.trace(Z, axis1=1, axis2=2).sum()) for Z in solution.duals)
