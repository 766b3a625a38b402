"""Hypothesis strategies for your own tests: the ones that ``check`` draws from.

    from hypothesis import given
    import restartlab as rl

    @given(rl.strategies.cases(lam=0))
    def test_a_leg_is_not_too_short(case):
        run = rl.simulate(case.objective, case.start, alpha=case.alpha, beta=case.beta, restarts=1)
        assert run.durations[0] >= rl.bounds(**case.parameters).paper.tau3

A parameter is pinned by a value or bounded by ``(low, high)``. Give such tests ``deadline=None``,
since the first call derives the formulas.
"""

import sympy as sp
from hypothesis.strategies import SearchStrategy

from checks.examples import drawing
from checks.examples.case import Case
from restartlab.commands.check.space import Limits, read_space

__all__ = ["cases", "parameters"]


def cases(
    *,
    family: str = "quadratic",
    alpha: Limits = None,
    beta: Limits = None,
    lam: Limits = None,
    L: Limits = None,
    mu: Limits = None,
) -> SearchStrategy[Case]:
    """Parameters, a function of the family with curvature in [μ, L], and a start."""
    limits = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    return drawing.cases(read_space(limits, family))


def parameters(**limits: Limits) -> SearchStrategy[dict[str, sp.Expr]]:
    """Exact α, β, λ, L and μ by name, ready for ``bounds(**parameters)``."""
    return cases(family="quadratic", **limits).map(lambda case: case.parameters)
