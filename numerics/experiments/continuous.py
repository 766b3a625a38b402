"""Figures 1 to 3 and Table 1: trajectories of the differential equation."""

from dataclasses import replace

import numpy as np

from numerics.experiments.printed import ALPHA, LAMBDAS, NO_RESTART, QUADRATIC, TABLE_1
from numerics.experiments.records import (
    Curve,
    Experiment,
    Ordering,
    Sampling,
    Subfigure,
    by_gap,
    compare,
)
from numerics.objectives.problems import example1, random_quadratic
from numerics.objectives.quadratic import Quadratic
from numerics.parameters import Doubles
from numerics.simulator.engines import run_scheme
from numerics.simulator.fit import Fit
from numerics.simulator.scheme import FUNCTION_RULE, PaperRule, Scheme, SpeedRule, Stop
from numerics.simulator.trajectory import Status

_POINTS = 2000
"""The points of a curve, and of its fit. The paper does not give its own."""
_DIN_AVD = Doubles(ALPHA, beta=1)
_EQUATIONS = {
    "AVD": Scheme(Doubles(ALPHA, beta=0), None),
    "DIN-AVD": Scheme(_DIN_AVD, None),
    "HR-DIN-AVD": Scheme(_DIN_AVD, None, gamma=1, r=ALPHA / 2),
}
_DELAYS = {"λ = 0": 0.0, "λ = 1/4": 0.25, "λ = 1/2": 0.5, "λ = 3/4": 0.75, "λ = 1": 1.0}
_RESTARTED = {label: Scheme(_DIN_AVD, SpeedRule(lam)) for label, lam in LAMBDAS.items()}
_N, T_END = 40, 400.0
"""The paper's number of variables, and our length of a run."""


def figure1(plan: Sampling) -> Experiment:
    panels = []
    for rho in (1, 10):
        curves = [_curve(name, example1(rho), eq, 35) for name, eq in _EQUATIONS.items()]
        panels.append(Subfigure(f"ρ = {rho}", "t", curves))
    orderings = [
        Ordering(
            panel.title, "total rise of φ", {c.label: _rise(c) for c in (panel.gaps[0], other)}
        )
        for panel in panels
        for other in panel.gaps[1:]
    ]
    return Experiment(panels, orderings)


def figure2(plan: Sampling) -> Experiment:
    panels, orderings = zip(*(_criteria(Doubles(ALPHA, beta)) for beta in (0, 1)), strict=True)
    return Experiment(panels, orderings)


def figure3(plan: Sampling) -> Experiment:
    phi = random_quadratic(_N, seed=plan.generator())
    schemes = {NO_RESTART: _EQUATIONS["DIN-AVD"], **_RESTARTED}
    curves = [_curve(label, phi, scheme, T_END) for label, scheme in schemes.items()]
    panel = Subfigure(f"{QUADRATIC}, n = {_N}", "t", curves)
    return Experiment([panel], [by_gap(panel, *schemes)])


def table1(plan: Sampling) -> Experiment:
    problems = (random_quadratic(_N, seed=rng) for rng in plan.generators())
    to_zero, to_one = zip(*((_fits(phi, 0), _fits(phi, 1)) for phi in problems), strict=True)
    entries = compare(QUADRATIC, TABLE_1, to_zero)
    other = compare(f"{QUADRATIC}, clock reset to 1", TABLE_1, to_one)
    return Experiment(entries=entries + [entry for entry in other if entry.comparable])


def _curve(label: str, phi: Quadratic, scheme: Scheme, t_end: float) -> Curve:
    """The gap from x(1) = (1, …, 1), x'(1) = 0."""
    run = run_scheme(phi, np.ones(phi.n), replace(scheme, t0=1), Stop(t_end=t_end))
    if run.status is not Status.TIME:
        raise ArithmeticError(f"the run {label!r} ended at t = {run.t_end}: {run.status}")
    t = np.linspace(run.t0, t_end, _POINTS)
    return Curve(label, t, run.gap(t))


def _fits(phi: Quadratic, t_reset: float) -> dict[str, Fit]:
    schemes = {label: replace(scheme, t_reset=t_reset) for label, scheme in _RESTARTED.items()}
    return {label: _curve(label, phi, scheme, T_END).fit() for label, scheme in schemes.items()}


def _rise(curve: Curve) -> float:
    return float(np.maximum(np.diff(curve.y), 0).sum())


def _criteria(p: Doubles) -> tuple[Subfigure, Ordering]:
    """Each λ's criterion along one trajectory that is never restarted, and where each fires."""
    phi, z, title = example1(1), np.ones(3), f"β = {p.beta:g}"
    t = np.linspace(0, 8, _POINTS + 1)[1:]
    states = run_scheme(phi, z, Scheme(p, None), Stop(t_end=t[-1])).leg(0, t)
    power = np.vecdot(states.acceleration, states.velocity)
    friction = ALPHA / t * np.vecdot(states.velocity, states.velocity)
    criteria = [Curve(label, t, power + lam * friction) for label, lam in _DELAYS.items()]
    rules: dict[str, PaperRule] = {"function value": FUNCTION_RULE}
    rules |= {label: SpeedRule(lam) for label, lam in reversed(_DELAYS.items())}
    times = {
        label: float(run_scheme(phi, z, Scheme(p, rule), Stop(1)).durations[0])
        for label, rule in rules.items()
    }
    panel = Subfigure(title, "t", [Curve("φ − φ*", t, np.exp(states.log_gap))], criteria)
    return panel, Ordering(title, "restart time", times)
