"""One step of a method in symbols, and the inequalities that are known during it.

A *form* is a sum of inner products of vectors, plus multiples of values of F = φ − φ*. Here the
product of two vectors stands for their inner product, so an identity between forms holds in every
dimension. Positions are measured from the minimiser x*, and gradients and values are divided by L.

The checker gives FLINT's variables and rationals. The search gives arrays and doubles, and so
looks for a proof of these very inequalities.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, permutations
from typing import Any, NamedTuple

from theory.methods.contents import Description

Expression = Any
"""A number, a vector or a form."""

VECTORS = ("e", "d", "g", "gp", "gz", "gy", "gn")
"""x − x* and x − p, and the gradients at x, p, z, y and n. Here z is the last step's y, and n is
the new point x⁺."""
VALUES = ("F", "Fp", "Fz", "Fy", "Fn")
"""F at those five points."""

_TEST_VECTORS = list(combinations_with_replacement(("step", "last_step", "g"), 2))
TEST_TERMS = (*(f"dot({a}, {b})" for a, b in _TEST_VECTORS), "rise")


class Point(NamedTuple):
    """A position, with the gradient and the value of F there."""

    x: Expression
    g: Expression
    F: Expression


@dataclass(frozen=True)
class State:
    """What the method holds between two steps: x alone at rest, and also p and z in motion."""

    points: Mapping[str, Point]

    @cached_property
    def terms(self) -> dict[str, Expression]:
        """The forms of which a Lyapunov function at this state is a sum."""
        x = self.points["x"]
        vectors, values = {"e": x.x, "g": x.g}, {"F": x.F}
        if "p" in self.points:
            p, z = self.points["p"], self.points["z"]
            vectors = {"e": x.x, "d": x.x - p.x, "g": x.g, "gp": p.g, "gz": z.g}
            values |= {"Fp": p.F, "Fz": z.F}
        pairs = combinations_with_replacement(vectors, 2)
        return {f"{a}.{b}": vectors[a] * vectors[b] for a, b in pairs} | values


class Move(NamedTuple):
    """One way in which a step can end."""

    before: State
    after: State
    premises: Mapping[str, Expression]
    """Forms that are not negative if it ends in this way."""


@dataclass(frozen=True)
class Step:
    """The step at one count j, or at every count from j on."""

    method: Description
    j: int
    tail: bool
    """It stands for every later count too."""
    vectors: Sequence[Expression]
    values: Sequence[Expression]
    """The variables that ``VECTORS`` and ``VALUES`` name."""
    q: Expression
    L: Expression
    h_squared: Expression
    beta_h: Expression
    theta: Expression
    factors: Mapping[str, Expression]

    @cached_property
    def at_rest(self) -> State:
        e, _, g, *_ = self.vectors
        return State({"x": Point(e, g, self.values[0])})

    @cached_property
    def in_motion(self) -> State:
        """x has come from z by a gradient step."""
        (e, d, g, gp, gz, _, _), (F, Fp, Fz, _, _) = self.vectors, self.values
        z = Point(e + self.h_squared * self.L * gz, gz, Fz)
        return State({"x": Point(e, g, F), "p": Point(e - d, gp, Fp), "z": z})

    def from_rest(self) -> Move:
        """The first step of a leg: y = x, and no test is made."""
        x = self.at_rest.points["x"]
        new = self._gradient_step(x)
        after = State({"x": new, "p": x, "z": x})
        return Move(self.at_rest, after, self.interpolation({"x": x, "n": new}))

    def go_on(self) -> Move:
        """The step ends in no restart. If a test is sure to be made, it has not fired."""
        tested = self.method.test and self.j >= self.method.k_min
        premises = self._among_all | ({"test": -self._test} if tested else {})
        return Move(self.in_motion, self._moved, premises)

    def restart(self) -> Move | None:
        """The step ends in a restart. ``None`` if it cannot."""
        method, points = self.method, self._points
        if method.period is not None and (self.tail or self.j == method.period):
            premises = self._among_all  # The period asks no test.
        elif method.test and (self.tail or self.j >= method.k_min):
            premises = self._among_all | {"test": self._test}
        else:
            return None
        after = {
            "discard": State({"x": points["x"]}),
            "keep": State({"x": points["n"]}),
            "as_printed": self._moved,
        }
        return Move(self.in_motion, after[method.restart], premises)

    def interpolation(self, points: Mapping[str, Point]) -> dict[str, Expression]:
        """For each ordered pair among these points and x*, a form that is not negative.

        They hold because φ/L is q-strongly convex with a 1-Lipschitz gradient, where q < 1:
        Taylor, Hendrickx and Glineur, Mathematical Programming 161 (2017), Theorem 4.
        """
        nothing = 0 * self.vectors[0]
        known = {"*": Point(nothing, nothing, 0 * self.values[0]), **points}
        forms = {}
        for (first, a), (second, b) in permutations(known.items(), 2):
            dx, dg = a.x - b.x, a.g - b.g
            curvature = (dg * dg + self.q / (1 - self.q) * ((dx - dg) * (dx - dg))) / 2
            forms[f"{first},{second}"] = a.F - b.F - b.g * dx - curvature
        return forms

    def _gradient_step(self, y: Point) -> Point:
        return Point(y.x - self.h_squared * self.L * y.g, self.vectors[6], self.values[4])

    @cached_property
    def _points(self) -> dict[str, Point]:
        """Those of the state in motion, with y and the new point."""
        x, p = self.in_motion.points["x"], self.in_motion.points["p"]
        position = x.x + self.theta * (x.x - p.x) - self.beta_h * self.L * (x.g - p.g)
        y = Point(position, self.vectors[5], self.values[3])
        return {**self.in_motion.points, "y": y, "n": self._gradient_step(y)}

    @cached_property
    def _moved(self) -> State:
        return State({"x": self._points["n"], "p": self._points["x"], "z": self._points["y"]})

    @cached_property
    def _among_all(self) -> dict[str, Expression]:
        return self.interpolation(self._points)

    @cached_property
    def _test(self) -> Expression:
        """The form whose sign decides. The test sees φ itself, and not φ/L."""
        x, p, y, new = (self._points[name] for name in "xpyn")
        vectors = {"step": new.x - x.x, "last_step": x.x - p.x, "g": self.L * y.g}
        terms = {f"dot({a}, {b})": vectors[a] * vectors[b] for a, b in _TEST_VECTORS}
        terms["rise"] = self.L * (new.F - x.F)
        return sum(factor * terms[name] for name, factor in self.factors.items())
