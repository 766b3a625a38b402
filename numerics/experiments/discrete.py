"""Figures 4 and 5 and Tables 2 and 3: Algorithm 1 on the three test functions."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from numerics.arrays import Array
from numerics.experiments import printed
from numerics.experiments.printed import EXTENDED, LAMBDAS, SPEED, WARM_EXTENDED, WARM_SPEED
from numerics.experiments.records import (
    Curve,
    Entry,
    Experiment,
    Sampling,
    Subfigure,
    by_gap,
    compare,
)
from numerics.igahd.method import Method, Restart, named_test, paper_momentum
from numerics.igahd.oracle import Iterate, Oracle
from numerics.igahd.run import run
from numerics.objectives.objective import Objective
from numerics.objectives.problems import LogSumExp, example1, random_quadratic
from numerics.simulator.fit import Fit

FLOOR = 1e-12
"""A curve ends where φ − φ* falls to this fraction of |φ*|, before rounding shows in it."""
_SETTLED = 50
"""Steps under the floor that end a run. Fewer may be the dip of an oscillation."""


def _algorithm_1(rule: str = "speed", lam: float = 0, *, warm_start: bool = False) -> Method:
    """With the paper's α. The step is filled in for each instance."""
    test = named_test(rule, printed.ALPHA, lam)
    return Method(None, paper_momentum(printed.ALPHA), test, warm_start=warm_start)


_METHODS = {label: _algorithm_1(lam=lam) for label, lam in LAMBDAS.items()} | {
    printed.NO_RESTART: _algorithm_1("none"),
    WARM_SPEED: _algorithm_1(warm_start=True),
    WARM_EXTENDED: _algorithm_1(lam=LAMBDAS[EXTENDED], warm_start=True),
}


class Instance(NamedTuple):
    phi: Objective
    x0: Array
    steps: int

    def curve(
        self, label: str, *, as_printed: bool = False, tick: Callable[[], None] = lambda: None
    ) -> Curve:
        """φ(x_k) − φ* along the run called ``label``, with β = h = 1/√L. Each step ticks."""
        phi, minimum = self.phi, self.phi.minimum
        if minimum is None or phi.L is None:
            raise ArithmeticError("the instance has no known minimum")
        start = Iterate(Oracle(phi.value, phi.gradient), self.x0)
        gaps, floor = [start.value - minimum], FLOOR * abs(minimum)

        def observe(k: int, point: Iterate, restarted: bool) -> None:
            gaps.append(point.value - minimum)
            tick()
            if max(gaps[-_SETTLED:]) <= floor:
                raise StopIteration

        restart = Restart.AS_PRINTED if as_printed else Restart.DISCARD
        method = replace(_METHODS[label], step=1 / phi.L, restart=restart)
        run(start, method, maxiter=self.steps, gtol=0, observe=observe)
        end = np.flatnonzero(np.array(gaps) > floor)[-1] + 1
        return Curve(label, np.arange(end, dtype=float), np.maximum(gaps[:end], floor))

    def fits(self, labels: Iterable[str], *, as_printed: bool = False) -> dict[str, Fit]:
        return {label: self.curve(label, as_printed=as_printed).fit() for label in labels}


def example_instance() -> Instance:
    """Example 1, the one test function that is not random."""
    return Instance(example1(), np.ones(3), 1000)


def instances(rng: np.random.Generator) -> dict[str, Instance]:
    """One draw of each test function, with its start."""
    quadratic, log_sum_exp = random_quadratic(500, seed=rng), _bounded_log_sum_exp(rng)
    return {
        printed.EXAMPLE: example_instance(),
        printed.QUADRATIC: Instance(quadratic, rng.standard_normal(quadratic.n), 2000),
        printed.LOG_SUM_EXP: Instance(log_sum_exp, rng.standard_normal(log_sum_exp.n), 3000),
    }


def figure4(plan: Sampling) -> Experiment:
    labels = (printed.NO_RESTART, *LAMBDAS)
    panels = _panels(plan, labels)
    return Experiment(panels, [by_gap(panel, *labels) for panel in panels])


def figure5(plan: Sampling) -> Experiment:
    panels = _panels(plan, (printed.NO_RESTART, SPEED, EXTENDED, WARM_SPEED, WARM_EXTENDED))
    pairs = (SPEED, WARM_SPEED), (EXTENDED, WARM_EXTENDED)
    return Experiment(panels, [by_gap(panel, *pair) for panel in panels for pair in pairs])


def table2(plan: Sampling) -> Experiment:
    paper = printed.TABLE_2[printed.EXAMPLE]
    fits = example_instance().fits(paper, as_printed=True)
    listing = compare(f"{printed.EXAMPLE}, listing as printed", paper, [fits])
    return Experiment(entries=_table(plan, printed.TABLE_2) + [e for e in listing if e.comparable])


def table3(plan: Sampling) -> Experiment:
    return Experiment(entries=_table(plan, printed.TABLE_3))


def _bounded_log_sum_exp(rng: np.random.Generator) -> LogSumExp:
    """50 terms in 20 variables. About one draw in ten has no minimum, and is drawn again."""
    while True:
        phi = LogSumExp(rng.standard_normal((50, 20)), rng.standard_normal(50), rho=10)
        if phi.minimum is not None:
            return phi


def _panels(plan: Sampling, labels: tuple[str, ...]) -> list[Subfigure]:
    return [
        Subfigure(problem, "k", [instance.curve(label) for label in labels])
        for problem, instance in instances(plan.generator()).items()
    ]


def _table(plan: Sampling, paper: dict[str, dict[str, Fit]]) -> list[Entry]:
    draws: dict[str, list[dict[str, Fit]]] = {problem: [] for problem in paper}
    for rng in plan.generators():
        for problem, instance in instances(rng).items():
            if problem != printed.EXAMPLE or not draws[problem]:
                draws[problem].append(instance.fits(paper[problem]))
    return [entry for name in paper for entry in compare(name, paper[name], draws[name])]
