"""The checker's conditions on a Lyapunov function V, as a semidefinite programme.

The value of the bound is fixed, and we maximise a slack θ: the share by which one inequality can be
made stronger. The value is proved if θ ≥ 0. A value that cannot be proved gives θ < 0, and not an
infeasible programme, so its solution still says how far off it is:

| Goal    | Where θ enters                                      |
| ------- | --------------------------------------------------- |
| T_upper | V ≥ K/√μ + θ(F + |v|²/2) at the last knot           |
| Q       | V ≥ F + (1 + θ)ℓF at a restart, where ℓ = 1/Q − 1   |
| kappa   | V' + κV + θκF ≤ 0                                   |

Here K is the criterion as it would be at the curvature μ, which is not negative while a leg lasts.

For Q and κ the unknowns are those of U = V − F, since a leg may change the gap by only 1e-9 of it.
For T_upper, U is V itself.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from checks.proofs.affine import MONOMIALS, Affine, as_line, as_vector, drift
from checks.proofs.conic import ONE, THETA, MatrixBlock, Semidefinite
from checks.proofs.rationals import double, exact, exact_all
from numerics.arrays import Array
from numerics.parameters import Doubles
from theory.certificate import signs
from theory.certificate.checker import TERMS
from theory.certificate.contents import Lyapunov, Multipliers, Piece, Tail
from theory.certificate.forms import Forms

ProofGoal = Literal["T_upper", "Q", "kappa"]
DEGREE = 3
"""The degree in t of V on a piece. At equal cost, 3 gives sharper bounds than 2."""
GREATEST_THETA = {"T_upper": 1.0, "Q": 30.0, "kappa": 3.0}
"""Without a ceiling θ is unbounded where no leg reaches the last knot."""
_F = as_vector(signs.F)
_ENERGY = as_vector(signs.F + signs.v**2 / 2)
_Places = dict[str, NDArray[np.intp]]
"""For each premise, the unknowns of its multiplier: a row for each piece."""


@dataclass(frozen=True)
class Problem:
    """What stays the same while a bound is sharpened."""

    goal: ProofGoal
    forms: Forms
    """At one corner of the box of parameters, so thin that a strict inequality holds at all."""
    T_lower: float
    tail: bool = False

    @cached_property
    def doubles(self) -> Doubles:
        return Doubles(*(double(getattr(self.forms, name)) for name in Doubles._fields))

    @cached_property
    def drift(self) -> tuple[Array, Array]:
        return drift(self.forms)

    @property
    def creep_rate(self) -> float:
        """The slower rate at which the mode of curvature μ decays, if it is overdamped; else 0.

        At late times that mode obeys ẍ + βμẋ + μx = 0. For β√μ > 2 it does not oscillate, but
        creeps to its minimiser at a rate near 1/β, far below √μ.
        """
        mu, half_damping = self.doubles.mu, self.doubles.beta * self.doubles.mu / 2
        if half_damping**2 <= mu:
            return 0.0
        return mu / (half_damping + math.sqrt(half_damping**2 - mu))

    def lines(self, premises: Callable[[signs.Form], Mapping[str, signs.Form]]) -> dict[str, Array]:
        """Each of the checker's ``premises`` is a + bt. This has its rows a and b, by its name."""
        return {name: as_line(lambda t: premises(t)[name]) for name in premises(0)}  # noqa: B023


class Span(NamedTuple):
    """Where the blocks of one inequality lie among the pieces."""

    block: int
    first_piece: int
    degree: int
    skipped: int
    """Bernstein coefficients, at the start, that hold by construction."""


class Inequalities(Semidefinite):
    """The programme for these knots and this value. For T_upper the value is the last knot."""

    def __init__(self, problem: Problem, knots: Array, value: float) -> None:
        super().__init__()
        self.problem, self.knots, self.value = problem, knots, value
        self.spans: list[Span] = []
        self._places: dict[str, _Places] = {}
        self._t0, self._t1 = knots[:-1], knots[1:]
        self._first_restart = int(np.searchsorted(self._t1, problem.T_lower, side="right"))

        U = self._unknown_function()
        V = U if problem.goal == "T_upper" else U + self._fixed(_F, len(self._t0))
        self._start(U)
        self._flow(U, V)
        if problem.goal != "T_upper":
            self._restarts(U)
        if problem.goal != "kappa":
            self._last(U)
        if problem.tail:
            self._tail(U, V)
        ceiling = np.array([[[-GREATEST_THETA[problem.goal], 1.0]]])
        self.blocks.append(MatrixBlock(ceiling, np.array([[ONE, THETA]]), np.ones((1, 1, 1))))

    def proof(self, x: Array, bound: fmpq) -> Lyapunov:
        """The unknowns ``x`` as the checker takes them."""

        def multipliers(inequality: str, row: int = 0) -> Multipliers:
            return {name: exact_all(x[k[row]]) for name, k in self._places[inequality].items()}

        goal, pieces = self.problem.goal, []
        for k in range(len(self._t0)):
            nodes = x[self._nodes[k * DEGREE : (k + 1) * DEGREE + 1]]
            V = dict(zip(TERMS, map(exact_all, nodes.T), strict=True))
            if goal == "T_upper":
                pieces.append(Piece(V, multipliers("flow", k), power=exact(self._powers[k])))
                continue
            V["F"] = tuple(1 + factor for factor in V["F"])
            row = k - self._first_restart
            restart = multipliers("restart", row) if row >= 0 else None
            pieces.append(Piece(V, multipliers("flow", k), restart))
        last = None if goal == "kappa" else multipliers("last")
        if goal == "T_upper":
            last = {**multipliers("last"), "K_mu": (exact(self._weight_of_K),)}
        tail = Tail(multipliers("tail"), multipliers("tail restart")) if self.problem.tail else None
        L, knots = self.problem.forms.L, exact_all(self.knots)
        return Lyapunov(bound, L, knots, multipliers("start"), tuple(pieces), last, tail)

    # The inequalities, as in the checker

    def _start(self, U: Affine) -> None:
        """U ≤ 0 at t = 0, where v = 0."""
        first = slice(0, 1)
        given = self._given("start", self._at_any_point, first, 0)
        self._require(U.at_first_knot() + given, "eg", first)

    def _flow(self, U: Affine, V: Affine) -> None:
        """V falls during a leg. The inequality is multiplied by t, to clear the pole of α/t.

        It is tV' ≤ 0 for Q, t(V' + κV + θκF) ≤ 0 for κ, and tV' + power·V ≤ 0 for T_upper.
        """
        t0, t1, (A, B) = self._t0, self._t1, self.problem.drift
        change = U.slope() * (1 / (t1 - t0)) + V.mapped(B)
        if self.problem.goal == "kappa":
            change += V * self.value + self._fixed(self.value * _F, len(t0), THETA)
        change = change.times_line(t0, t1) + V.mapped(A)
        if self.problem.goal == "T_upper":
            change += V * self._powers
        premises = self.problem.lines(self.problem.forms.during_a_leg)
        given = self._given("flow", premises, slice(None), DEGREE + 1)
        # At t = 0 all that is left is −α v·∂V/∂v, which ``_unknown_function`` keeps at most 0.
        self.zero.append(self._places["flow"]["K"][0, 0])
        self._require(change + given, "evgw", slice(None), 1)

    def _restarts(self, U: Affine) -> None:
        """V is high enough at a restart, on each piece that reaches past T_lower."""
        late = slice(self._first_restart, None)
        premises = self.problem.lines(self.problem.forms.at_a_restart)
        given = self._given("restart", premises, late, DEGREE)
        self._require(self._shortfall(U[late]) + given, "evg", late)

    def _last(self, U: Affine) -> None:
        """V is high enough at the last knot, on a leg that is still running there."""
        last, T = slice(-1, None), self.knots[-1]
        lines = self.problem.lines(self.problem.forms.while_running)
        premises = {name: np.array([a + b * T, 0 * b]) for name, (a, b) in lines.items()}
        shortfall = self._shortfall(U.at_last_knot())
        if self.problem.goal == "T_upper":
            shortfall += self._fixed(self._weight_of_K * premises.pop("K_mu")[0], 1)
            shortfall += self._fixed(_ENERGY, 1, THETA)
        self._require(shortfall + self._given("last", premises, last, 0), "evg", last)

    def _tail(self, U: Affine, V: Affine) -> None:
        """Past the last knot T, V keeps its factors. It must still fall, and stay at least F.

        The first of those is a + bt ≤ 0 for all t ≥ T, so it is needed at T and for b alone.
        """
        last, T, (A, B) = slice(-1, None), self.knots[-1], self.problem.drift
        V = V.at_last_knot()
        a, b = V.mapped(A), V.mapped(B) + V * self.value + self._fixed(self.value * _F, 1, THETA)
        self._places["tail"] = {}
        for name, line in self.problem.lines(self.problem.forms.during_a_leg).items():
            k = self._multiplier("tail", name, 1, 0)
            a, b = a + _times(line[0], k), b + _times(line[1], k)
        self._require(a + b * T, "evgw", last)
        self._require(b * T, "evgw", last)
        given = self._given("tail restart", self._at_any_point, last, 0)
        self._require(self._shortfall(U.at_last_knot()) + given, "evg", last)

    # Their parts

    def _unknown_function(self) -> Affine:
        """U by its Bernstein coefficients, of which neighbouring pieces share one."""
        m, k = len(self._t0), len(TERMS)
        self._nodes = self.new(m * DEGREE + 1, k)
        self.groups += list(self._nodes[1:])
        start = dict(zip(TERMS, self._nodes[0], strict=True))
        self.zero += [start["ev"], start["vg"]]
        self.nonnegative.append(start["vv"])
        terms = np.array([as_vector(term) for term in TERMS.values()]).T
        weights = np.kron(np.eye(DEGREE + 1), terms).reshape(DEGREE + 1, len(MONOMIALS), -1)
        rows = DEGREE * np.arange(m)[:, None] + np.arange(DEGREE + 1)
        return Affine(np.tile(weights, (m, 1, 1, 1)), self._nodes[rows].reshape(m, -1))

    def _shortfall(self, U: Affine) -> Affine:
        """By how much V is below what it must be at the end of a leg."""
        if self.problem.goal != "Q":
            return U * -1
        floor, m = self.value * _F, len(U.unknowns)
        return U * -1 + self._fixed(floor, m) + self._fixed(floor, m, THETA)

    @staticmethod
    def _fixed(form: Array, pieces: int, unknown: int = ONE) -> Affine:
        """A form that does not change with t, on so many pieces, times 1 or times θ."""
        return _times(form, np.full((pieces, 1), unknown))

    def _multiplier(self, inequality: str, name: str, pieces: int, degree: int) -> NDArray[np.intp]:
        """New unknowns for the multiplier of the premise ``name``: a row for each piece."""
        unknowns = self._places[inequality][name] = self.new(pieces, degree + 1)
        self.nonnegative += unknowns.ravel().tolist()
        return unknowns

    def _given(
        self, inequality: str, premises: Mapping[str, Array], pieces: slice, degree: int
    ) -> Affine:
        """Σ multiplier · premise, of this degree."""
        t0, t1, terms = self._t0[pieces], self._t1[pieces], []
        self._places[inequality] = {}
        for name, (a, b) in premises.items():
            if b.any():  # The premise has the degree 1 in t, so its multiplier has one less.
                k = self._multiplier(inequality, name, len(t0), degree - 1)
                terms.append(_times(a, k) + _times(b, k).times_line(t0, t1))
            else:
                terms.append(_times(a, self._multiplier(inequality, name, len(t0), degree)))
        return sum(terms[1:], terms[0])

    def _require(self, X: Affine, vectors: str, pieces: slice, skipped: int = 0) -> None:
        """Ask that X ≤ 0 on these pieces. ``vectors`` has the letters of those that occur in it.

        Each Bernstein coefficient of X gives two inequalities: its matrix over those vectors is
        negative semidefinite, and its factor of F is at most 0. The first ``skipped`` coefficients
        are left out.
        """

        def each(values: NDArray[Any]) -> NDArray[Any]:
            return np.repeat(values, X.degree + 1, axis=0)[skipped:]

        weights = X.weights.reshape(-1, *X.weights.shape[2:])[skipped:]
        names = [name for name in MONOMIALS if set(name) <= set(vectors)]
        packing = np.array([[1.0 if name[0] == name[1] else math.sqrt(0.5)] for name in names])
        for entries, variables in (
            (weights[:, [MONOMIALS.index(name) for name in names]] * packing, vectors),
            (weights[:, -1:], "F"),
        ):
            if X.degree:
                first = pieces.indices(len(self._t0))[0]
                self.spans.append(Span(len(self.blocks), first, X.degree, skipped))
            diagonal = each(np.stack([self._sizes[name][pieces] for name in variables], axis=1))
            scaling = diagonal[:, :, None] * np.eye(len(variables))
            self.blocks.append(MatrixBlock(entries, each(X.unknowns), scaling))

    @cached_property
    def _sizes(self) -> dict[str, Array]:
        """Rough sizes of the vectors and of √F on each piece, in units in which V is about 1."""
        alpha, beta, _, L, mu = self.problem.doubles
        h = math.sqrt(L * mu)  # a typical curvature

        def speed(t: Array) -> Array:
            """|v| over |g|: friction holds it to t/(α + 1), or to 1/(βh), or inertia to 1/√h."""
            return 1 / ((alpha + 1) / t + beta * h + math.sqrt(h))

        late = np.maximum(self._t1, self.problem.T_lower)
        if self.problem.goal == "T_upper":  # V is about |v|².
            g = 1 / speed(late)
            e = g / h + 1 / math.sqrt(mu)
        else:  # U is about the loss so far.
            g = np.sqrt(mu / np.minimum(1, mu * late * speed(late)))
            e = g / mu
        v = g * speed(self._t1)
        return {"e": e, "v": v, "g": g, "w": h * v, "F": np.sqrt(g * e)}

    @cached_property
    def _powers(self) -> Array:
        """For T_upper it is enough that t^power·V falls, with any power ≥ 0 on each piece.

        A long leg keeps its criterion near 0, and so t^(2αλ)|v|² constant. That can take |v|²
        through dozens of decades. With the power 2αλ, the factors of V need not make up for it.
        Before T_lower, an overdamped |v|² falls like exp(−2rt), where r is the rate at which it
        creeps. Near the time t that is like the power 2rt.
        """
        p = 2 * self.problem.doubles.alpha * self.problem.doubles.lam
        early = np.minimum(2 * self.problem.creep_rate * self._t0, p)
        return np.where((self._t0 > 0) & (self._t1 > self.problem.T_lower), p, early)

    @property
    def _at_any_point(self) -> dict[str, Array]:
        return self.problem.lines(lambda t: self.problem.forms.at_any_point())

    @property
    def _weight_of_K(self) -> float:
        """The checker's premise is T·K at the last knot T, and this multiple of it is K/√μ."""
        return float(1 / (self.knots[-1] * math.sqrt(self.problem.doubles.mu)))


def _times(form: Array, unknowns: NDArray[np.intp]) -> Affine:
    """``form`` times a polynomial on each piece, whose Bernstein coefficients are ``unknowns``."""
    pieces, k = unknowns.shape
    return Affine(np.tile(np.eye(k)[:, None] * form[:, None], (pieces, 1, 1, 1)), unknowns)
