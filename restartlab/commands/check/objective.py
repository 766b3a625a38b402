"""The user's own φ, with its minimiser found and its class stated."""

from collections.abc import Sequence

import numpy as np

from checks.examples.given import Given
from numerics.arrays import Array
from numerics.objectives.objective import Objective, guarded
from numerics.simulator.flow.minimum import find_minimiser
from restartlab.commands.check.space import Limits
from restartlab.inputs.functions import Formula
from restartlab.inputs.numbers import Value
from restartlab.inputs.objectives import read_function
from restartlab.inputs.refusals import quote
from restartlab.inputs.vectors import read_doubles

_STATIONARY = 1e-9
"""At a stated minimiser, ∇φ is at most this fraction of its size a unit away."""


def read_objective(objective: object, x0: Sequence[Value] | None) -> Given:
    """A pinned ``x0`` tells the number of variables where the objective does not."""
    phi = read_function(objective)
    formula = " ".join(phi.text.split()) if isinstance(phi, Formula) else None
    phi = guarded(phi)
    start = np.empty(0) if x0 is None else read_doubles("x0", x0)
    n = phi.n or len(start)
    if not n:
        raise ValueError(
            "objective does not know its number of variables: give it a minimiser, set its "
            "attribute n, or pin x0"
        )
    if len(start) not in (0, n):
        raise ValueError(f"{quote('x0', x0)} has {len(start)} entries, but φ has {n} variables")
    with np.errstate(all="ignore"):
        minimiser = _find(phi, n, start) if phi.minimiser is None else _confirm(phi, phi.minimiser)
        if len(start) and abs(start - minimiser).max() <= 1e-6 * abs(minimiser).max() + 1e-30:
            raise ValueError(f"{quote('x0', x0)} is at the minimiser: give a start away from it")
        return Given.of(phi, minimiser, formula)


def stated_class(given: Given, L: Limits, mu: Limits) -> dict[str, Limits]:
    """L and μ as the user gives them, or else as the objective knows them."""
    phi = given.objective
    stated = {"L": phi.L if L is None else L, "mu": phi.mu if mu is None else mu}
    if missing := [name for name, value in stated.items() if value is None]:
        raise ValueError(
            f"a function of your own needs {' and '.join(missing)}: state the range [mu, L] of its "
            "curvature"
        )
    return stated


def _find(phi: Objective, n: int, start: Array) -> Array:
    """The pinned start is tried last, so that a replay finds the very same minimiser."""
    for x in (np.zeros(n), np.ones(n), -np.ones(n), start):
        if len(x) and np.isfinite([phi.value(x), *phi.gradient(x)]).all():
            found = find_minimiser(phi, x)
            if found is not None and np.isfinite(phi.value(found.x)):
                return found.x
    raise ValueError(
        "the function has no minimum that can be found: give a smooth, strongly convex one, or "
        "pin an x0 at which it is defined"
    )


def _confirm(phi: Objective, minimiser: Array) -> Array:
    """Every gap is measured from the minimiser, so one that the user has rounded is refused."""
    nearby = minimiser + np.maximum(abs(minimiser), 1)
    slope, size = (abs(phi.gradient(x.copy())).max() for x in (minimiser, nearby))
    if slope > _STATIONARY * size:
        raise ValueError(
            f"{quote('minimiser', minimiser.tolist())} has a gradient of size {slope:.2g}: give it "
            "to all its digits, or leave it out"
        )
    return minimiser
