"""A function on which a method is slow, and its place in JSON."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from checks.orbits.modes import quadratic_in_class
from checks.orbits.orbit import Orbit
from numerics.arrays import Array, real_array, real_vector
from numerics.objectives.objective import Objective
from numerics.scalars import finite
from restartlab.inputs.numbers import read_count
from restartlab.inputs.refusals import quote, read_choice

_MOST_POINTS, _MOST_VARIABLES, _MOST_PERIODS = 100, 16, 10_000
"""Of an orbit that is read. The search writes fewer."""


@dataclass(frozen=True)
class MethodWitness:
    """A function of the class and a start, from which a method is slow. ``worst`` finds them.

    Attributes
    ----------
    objective : Objective
        It knows its ``L``, ``mu``, ``minimiser`` and ``minimum``, which is 0.
    start : ndarray
    family : str
        "quadratic", or "orbit" for a function that is built around a run that repeats itself.

    Examples
    --------
    >>> import restartlab as rl
    >>> found = rl.worst(method="fista", rule="none", period=3, L=10, mu=1)
    >>> witness = rl.MethodWitness.from_dict(found.to_dict()["general"]["kappa"]["witness"])
    >>> witness == found.general.kappa.witness
    True
    """

    objective: Objective = field(compare=False, repr=False)
    start: Array = field(compare=False)
    family: str
    _document: dict[str, Any] = field(repr=False)

    @classmethod
    def _of(
        cls, objective: Any, start: Array, orbit: Orbit | None = None, periods: int = 0
    ) -> Self:
        document = {"L": objective.L, "mu": objective.mu, "start": start.tolist()}
        if orbit is None:
            document = {"family": "quadratic", **document, "eigenvalues": objective.A.tolist()}
        else:
            data = {name: np.asarray(value).tolist() for name, value in vars(orbit).items()}
            document = {"family": "orbit", **document, "periods": periods, **data}
        return cls(objective, start, document["family"], document)

    def to_dict(self) -> dict[str, Any]:
        """All that defines the witness, as JSON holds it."""
        return deepcopy(self._document)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Build a witness again from its JSON, and check exactly that it lies in its class.

        Raises
        ------
        ValueError
            If ``document`` is no witness, or no function of the class fits it.
        """
        if not isinstance(document, Mapping):
            raise ValueError(f"{quote('document', document)} is no witness: give a dict")
        try:
            family = read_choice("family", document["family"], ("quadratic", "orbit"))
            mu, L = finite("mu", document["mu"]), finite("L", document["L"])
            if family == "orbit":
                orbit = _read_orbit(document, mu, L)
                periods = read_count("periods", document["periods"], 1, _MOST_PERIODS)
                start = real_vector("start", document["start"], orbit.points.shape[1])
                return cls._of(orbit.function(periods), start, orbit, periods)
            eigenvalues = real_vector("eigenvalues", document["eigenvalues"])
            start = real_vector("start", document["start"], len(eigenvalues))
        except KeyError as error:
            raise ValueError(f"the witness has no {error}: give all of a 'witness'") from None
        if not 0 < mu <= eigenvalues.min() <= eigenvalues.max() <= L:
            raise ValueError(f"the eigenvalues are not all between mu={mu} > 0 and L={L}")
        return cls._of(quadratic_in_class(eigenvalues, mu, L), start)


def _read_orbit(document: Mapping[str, Any], mu: float, L: float) -> Orbit:
    values, tangents = (real_vector(name, document[name]) for name in ("values", "tangents"))
    points, gradients = (real_array(name, document[name]) for name in ("points", "gradients"))
    n, variables = len(values), 2 * len(tangents)
    if not points.shape == gradients.shape == (n, variables):
        raise ValueError(
            f"points and gradients have the shapes {points.shape} and {gradients.shape}: give "
            f"{(n, variables)}, a row for each value and two columns for each tangent"
        )
    if n > _MOST_POINTS or variables > _MOST_VARIABLES:
        raise ValueError(
            f"the orbit has {n} points in {variables} variables: give at most {_MOST_POINTS} in "
            f"{_MOST_VARIABLES}"
        )
    lead_in = read_count("lead_in", document["lead_in"], 0, n - 1)
    ratio = finite("ratio", document["ratio"])
    orbit = Orbit(points, gradients, values, lead_in, ratio, tangents, mu, L)
    if not orbit.is_interpolable():
        raise ValueError(f"the orbit fails the interpolation inequalities for mu={mu} and L={L}")
    return orbit
