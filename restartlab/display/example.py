"""``restartlab.Case``: an example that can draw itself.

The layers below work with ``checks.examples.case.Case``, and may not draw. Whatever hands one of
theirs to a user passes it through ``PlottableCase.of``.
"""

from dataclasses import fields
from typing import TYPE_CHECKING, Self

from checks.examples import case
from restartlab.display.sections import draws_on_axes
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PlottableCase(case.Case):
    """An example: exact parameters, a function with its curvature in [μ, L], and a start.

    A counterexample of ``check`` and a witness of ``worst`` are examples. All numbers are SymPy's.

    Parameters
    ----------
    alpha, beta, lam, L, mu : sympy.Expr
    eigenvalues : tuple
        Of a quadratic. In the other families, the greatest curvature of each variable.
    x0 : tuple
        The start.
    family : str
        quadratic, softening, stiffening, logsumexp, spike, switching, repeated or separable; or
        "given" for the user's own function.
    spike : tuple
        The centre and the width of a spike.
    knots, levels : tuple
        Where the curvature of a switching, repeated or separable function changes, and its values,
        from 0 for μ to 1 for the eigenvalue.
    given : optional
        The user's own function.

    Attributes
    ----------
    objective, start
        The function and ``x0``, as ``simulate`` takes them.
    parameters : dict
        α, β, λ, L and μ, as ``bounds`` takes them.

    Examples
    --------
    >>> import restartlab as rl
    >>> from sympy import S
    >>> case = rl.Case(S(3), S(0), S(0), S(1), S(1), eigenvalues=(S(1),), x0=(S(1),))
    >>> run = rl.simulate(case.objective, case.start, alpha=3, beta=0, restarts=1)
    >>> print(f"{run.durations[0]:.4f}")
    2.2999
    """

    @classmethod
    def of(cls, example: case.Case) -> Self:
        """The same example, with ``plot``."""
        return cls(*(getattr(example, each.name) for each in fields(example)))

    @isolated()
    @draws_on_axes
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the first leg: its criterion up to T, its gap, and the curvature on its way.

        The three panels share the place of ``ax``. That of the criterion is returned, and the other
        two come last in its figure.

        Examples
        --------
        >>> import restartlab as rl
        >>> from sympy import S
        >>> ax = rl.Case(S(3), S(1), S(0), S(9), S(1), (S(1), S(9)), (S(1), S(1))).plot()
        """
        from restartlab.display.leg import plot_leg

        return plot_leg(self, ax)


Case = PlottableCase
"""Its public name."""
