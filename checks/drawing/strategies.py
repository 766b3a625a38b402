"""Whole examples from Hypothesis. The first stage of ``check`` and ``rl.strategies`` use these.

An example is drawn in the order in which one would write it down: the family, the five parameters,
and then a list of variables, each with its eigenvalue and its entry of the start. So Hypothesis can
shrink each part by itself. It deletes variables, takes an eigenvalue to μ or L and an entry to 1,
and rounds the parameters. The simplest example of all is α = 3, β = λ = 0, L = μ = 1 and x0 = 1.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import sympy as sp
from hypothesis import assume, strategies as st

from checks.drawing.choices import Choice
from checks.drawing.cube import MAX_MODES, FunctionCoordinates
from checks.drawing.decimals import draw_decimal, draw_integer, draw_round_decimal
from checks.drawing.inverse import coordinates_near
from checks.drawing.ranges import Range
from checks.drawing.space import Drawn, Space
from checks.examples.case import Case
from checks.families.function import Exact, Family, Lists, families
from checks.families.quadratic import window
from theory.arithmetic import to_float
from theory.setting import Setting


class Example(NamedTuple):
    """What Hypothesis has drawn."""

    case: Case
    in_the_cube: Drawn
    """Where the cube has this function and start, or similar ones. Our search goes on from here."""


@st.composite
def examples(draw: st.DrawFn, space: Space) -> Example:
    """An example of ``space``."""
    index = draw_integer(draw, 0, len(space.families) - 1)
    family = families()[space.families[index]]
    family_coordinate = (index + 0.5) / len(space.families)

    values = space.parameters.choose(
        lambda name, choice: draw(_parameter(choice)), quadratic=family.is_quadratic
    )
    assume(values is not None)
    assert values is not None
    setting = Setting(**values)

    if family.variables > 1 and not family.own_lists and not space.pins.given:
        lists = _draw_variables(draw, family, setting, space.pins)
        coordinates = coordinates_near(family_coordinate, family, setting, lists)
    else:
        # A spike or a switch matters only at a place that the trajectory passes at the right time.
        # The family works such places out, from numbers between 0 and 1 that say how early.
        coordinates = _draw_coordinates(draw, family_coordinate, family)
        drawn = family.draw(coordinates, setting, space.pins)
        assume(drawn is not None)
        assert drawn is not None
        lists = drawn
    return Example(Case.from_lists(values, family.name, lists), Drawn(space, coordinates))


@st.composite
def _parameter(draw: st.DrawFn, choice: Choice) -> sp.Expr:
    """As a strategy of its own, a parameter is a unit that Hypothesis can simplify at once."""
    return choice.draw(draw)


def _draw_coordinates(draw: st.DrawFn, coordinate: float, family: Family) -> FunctionCoordinates:
    """The numbers from 0 to 1 from which a family makes its function, and its start.

    Hypothesis lowers a margin by changing its last draws first. So the two coordinates that every
    family reads come last, and a family of one variable gets only three of each list.
    """

    def share() -> float:
        return draw_integer(draw, 0, 99) / 99

    count = max(family.variables, 3)
    modes, spectrum = share(), share()
    entries, curvatures = [share() for _ in range(count)], [share() for _ in range(count)]
    size, start = share(), share()
    unused = [0.5] * (MAX_MODES - count)
    return FunctionCoordinates(
        coordinate, modes, spectrum, start, size, curvatures + unused, entries + unused
    )


def _draw_variables(draw: st.DrawFn, family: Family, setting: Setting, pins: Lists) -> Lists:
    """The eigenvalues and the start, or whichever of them the user has not pinned."""
    if pins.eigenvalues:
        least = min(pins.eigenvalues, key=to_float)
        x0 = pins.x0 or tuple(_draw_entry(draw, family, a, least) for a in pins.eigenvalues)
        return replace(pins, x0=x0)

    # A very wide [μ, L] has a low, a middle and a high part, of which a spectrum keeps to one.
    parts = list(dict.fromkeys(window(setting, place) for place in (0, 1, 0.5)))
    low, high = parts[draw_integer(draw, 0, len(parts) - 1)]
    if pins.x0:
        return replace(pins, eigenvalues=tuple(_draw_eigenvalue(draw, low, high) for _ in pins.x0))

    # Two variables with one eigenvalue would add nothing to a quadratic, so the first is kept.
    start: dict[sp.Expr, sp.Expr] = {}
    variables = st.lists(_variables(family, low, high), min_size=1, max_size=family.variables)
    for eigenvalue, entry in draw(variables):
        start.setdefault(eigenvalue, entry)
    eigenvalues = tuple(sorted(start, key=to_float))
    x0 = tuple(start[eigenvalue] for eigenvalue in eigenvalues)
    if len(x0) > 1 and draw_integer(draw, 0, 5) == 5:
        eigenvalues = _cluster(draw, eigenvalues, high)
    return replace(pins, eigenvalues=eigenvalues, x0=x0)


@st.composite
def _variables(
    draw: st.DrawFn, family: Family, low: sp.Expr, high: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """The eigenvalue of one variable, and its entry of the start."""
    eigenvalue = _draw_eigenvalue(draw, low, high)
    return eigenvalue, _draw_entry(draw, family, eigenvalue, low)


def _draw_eigenvalue(draw: st.DrawFn, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """Each end a fifth of the time, since the extremes of a leg tend to need both."""
    kind = draw_integer(draw, 0, 4)
    if kind < 2:
        return (low, high)[kind]
    return Range(low, high).nearest_to(draw_decimal(draw, to_float(low), to_float(high)))


def _draw_entry(draw: st.DrawFn, family: Family, eigenvalue: sp.Expr, least: sp.Expr) -> sp.Expr:
    """One entry of the start.

    On a quadratic, only the proportions of the entries matter, and not their signs. A mode with
    1,000 times the least eigenvalue has 1,000 times the gradient, and would hide the other modes
    unless its entry may be that much smaller. Other functions change their curvature at a distance
    of about 1 from the minimiser, so their entries lie on both sides of that.
    """
    if family.is_quadratic:
        decades = round(math.log10(to_float(eigenvalue) / to_float(least)))
        return draw_round_decimal(draw, 10.0 ** -(2 + decades), 1)
    sign = -1 if draw_integer(draw, 0, 1) else 1
    return sign * draw_round_decimal(draw, 0.01, 30)


def _cluster(draw: st.DrawFn, eigenvalues: Exact, high: sp.Expr) -> Exact:
    """As many eigenvalues, right above the first: 5, 5.005, 5.01 and so on, if they fit."""
    spacing = sp.Rational(1, 10 ** draw_integer(draw, 2, 9))
    cluster = tuple(eigenvalues[0] * (1 + i * spacing) for i in range(len(eigenvalues)))
    return cluster if Range(None, high).holds(cluster[-1]) else eigenvalues
