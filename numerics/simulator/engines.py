"""Restarted trajectories, by whichever engine suits the problem."""

from collections.abc import Sequence

import numpy as np

from numerics.arrays import Array
from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from numerics.parameters import Doubles
from numerics.simulator.flow.engine import integrate
from numerics.simulator.flow.equation import TOLERANCE
from numerics.simulator.modal.batch import sure_legs
from numerics.simulator.modal.engine import superpose
from numerics.simulator.scheme import RULES, PaperRule, Rule, Scheme, Stop, require_alpha, with_lam
from numerics.simulator.trajectory import Trajectory


def run_scheme(
    objective: Objective,
    x0: Array,
    scheme: Scheme,
    stop: Stop,
    *,
    v0: Array | None = None,
    tolerance: float = TOLERANCE,
    fast: bool = True,
) -> Trajectory:
    """The restarted trajectory from x0, by the engine that suits the problem.

    The modal engine takes a plain scheme from rest on a quadratic with a known spectrum. The
    general engine takes the rest.

    Parameters
    ----------
    objective : Objective
        φ, a function of n variables.
    x0 : ndarray, shape (n,)
        The start.
    scheme, stop : Scheme, Stop
        The equation with its rule, and the end of the run.
    v0 : ndarray, shape (n,), optional
        The first velocity. By default the motion starts from rest.
    tolerance : float
        The error allowed in each of SciPy's steps, relative to the speed.
    fast : bool
        Let the general engine try compiled code first, if heyoka is installed.
    """
    from_rest = scheme.is_plain and (v0 is None or not v0.any())
    if from_rest and isinstance(objective, Quadratic) and objective.eigenvalues is not None:
        return superpose(objective, x0, scheme, stop)
    return integrate(objective, x0, scheme, stop, v0, tolerance, fast)


def run_batch(
    spectra: Sequence[Array],
    starts: Sequence[Array],
    parameters: Array,
    rule: Rule = RULES["speed"],
) -> Array:
    """The first leg of each of many diagonal quadratics, whose minimisers are at 0.

    Parameters
    ----------
    spectra, starts : sequence of m arrays
        The eigenvalues and the start of each problem. The problems may differ in size.
    parameters : ndarray, shape (m, 3) or wider
        Row i begins with α, β and λ of problem i.
    rule : Rule
        A speed rule takes each problem's λ in the place of its own.

    Returns
    -------
    ndarray, shape (2, m)
        The durations and the ratios. Both are NaN for a leg that has no end.
    """
    alpha, beta, lam = parameters[:, :3].T
    require_alpha(alpha.max())
    legs = np.full((2, len(starts)), np.nan)
    if isinstance(rule, PaperRule):
        legs = sure_legs(spectra, starts, alpha, beta, with_lam(rule, lam))
    for i in np.flatnonzero(np.isnan(legs[0])).tolist():
        doubles = Doubles(*parameters[i].tolist())
        scheme = Scheme(doubles, with_lam(rule, doubles.lam))
        run = run_scheme(Quadratic(spectra[i]), starts[i], scheme, Stop(restarts=1))
        if len(run.durations):
            legs[:, i] = run.durations[0], run.ratios[0]
    return legs
