"""Hypothesis strategies for your own tests: the same that the first stage of ``check`` uses.

They hold no state and change none of Hypothesis's settings. Give your tests ``deadline=None``,
since the first call of ``bounds`` derives the formulas.
"""

import sympy as sp
from hypothesis import strategies as st

from checks.drawing.space import Space
from checks.drawing.strategies import examples
from checks.examples.case import Case
from restartlab.commands.check.space import Limits, read_space
from restartlab.display.example import PlottableCase
from theory.isolation import isolated

__all__ = ["cases", "parameters"]


@isolated()
def cases(
    *,
    family: str = "quadratic",
    alpha: Limits = None,
    beta: Limits = None,
    lam: Limits = None,
    L: Limits = None,
    mu: Limits = None,
) -> st.SearchStrategy[Case]:
    """Draw exact parameters, a function with its curvature in [μ, L], and a start.

    Parameters
    ----------
    family : str
        quadratic, softening, stiffening, logsumexp, smooth (those three), spike, switching,
        repeated or all.
    alpha, beta, lam, L, mu : number, str or pair, optional
        A value pins the parameter, and ``(low, high)`` bounds it, with ``None`` for an open end.
        Either may be a formula in the other parameters, such as ``"1/(2*alpha)"``.

    Returns
    -------
    SearchStrategy
        Each example has the five parameters as attributes and together as ``parameters``, its
        function as ``objective``, and its ``start``. It shrinks to fewer variables and rounder
        numbers, and towards α = 3, β = λ = 0, L = μ = 1 and the start 1.

    Raises
    ------
    ValueError
        If the family is unknown, or the pins and ranges leave no example.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> import restartlab as rl
    >>> @settings(deadline=None, max_examples=5, database=None)
    ... @given(rl.strategies.cases(lam=0, alpha=(1, 10)))
    ... def test_a_leg_is_not_too_short(case):
    ...     run = rl.simulate(
    ...         case.objective, case.start, alpha=case.alpha, beta=case.beta, restarts=1
    ...     )
    ...     assert run.durations[0] >= rl.bounds(**case.parameters).paper.tau3
    >>> test_a_leg_is_not_too_short()
    """
    space = read_space({"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}, family)
    return _cases_in(space)


@st.composite
def _cases_in(draw: st.DrawFn, space: Space) -> Case:
    with isolated():
        return PlottableCase.of(draw(examples(space)).case)


def parameters(**limits: Limits) -> st.SearchStrategy[dict[str, sp.Expr]]:
    """Draw exact α, β, λ, L and μ.

    Parameters
    ----------
    **limits
        Pins and ranges for ``alpha``, ``beta``, ``lam``, ``L`` and ``mu``, as in `cases`.

    Returns
    -------
    SearchStrategy
        Each example is a dictionary of SymPy numbers, ready for ``bounds(**parameters)``.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> import restartlab as rl
    >>> @settings(deadline=None, max_examples=5, database=None)
    ... @given(rl.strategies.parameters(beta="1/sqrt(L)", lam=0))
    ... def test_the_times_are_in_order(parameters):
    ...     paper = rl.bounds(**parameters).paper
    ...     assert paper.tau3 < paper.tau2 < paper.tau1
    >>> test_the_times_are_in_order()
    """
    return cases(family="quadratic", **limits).map(lambda case: case.parameters)
