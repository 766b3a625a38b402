"""``restartlab.worst``: how far the bounds are from the truth."""

from typing import Any, Unpack, overload

from checks.worst.goals import WORST_REACH
from restartlab.commands.bounds.api import bounds
from restartlab.commands.worst.method import worst_method
from restartlab.commands.worst.method_result import MethodWorst
from restartlab.commands.worst.result import Worst
from restartlab.commands.worst.search import search
from restartlab.inputs.method import MethodOptions, refuse_method_options, required
from restartlab.inputs.numbers import Value
from restartlab.inputs.refusals import quote
from restartlab.inputs.setting import read_within
from theory.isolation import isolated


@overload
def worst(
    *,
    alpha: Value,
    beta: Value,
    lam: Value,
    L: Value,
    mu: Value,
    prove: bool = False,
    effort: int | None = None,
    progress: bool = False,
) -> Worst: ...


@overload
def worst(
    *,
    method: str,
    L: Value,
    mu: Value,
    prove: bool = False,
    progress: bool = False,
    **options: Unpack[MethodOptions],
) -> MethodWorst: ...


@isolated()
def worst(
    *,
    alpha: Value | None = None,
    beta: Value | None = None,
    lam: Value | None = None,
    L: Value | None = None,
    mu: Value | None = None,
    prove: bool = False,
    effort: int | None = None,
    progress: bool = False,
    method: str | None = None,
    h: Value | None = None,
    rule: str | None = None,
    k_min: int | None = None,
    as_printed: bool = False,
    momentum: Value | None = None,
    restart_when: str | None = None,
    period: int | None = None,
    keep: bool = False,
    discard: bool = False,
    warm_start: bool = False,
) -> Worst | MethodWorst:
    """Find the worst leg and the slowest long run, and set them beside the bounds.

    The search covers quadratics in any dimension, functions of one variable and separable
    functions. Each value is simulated on a witness, so the truth is at least as bad; that
    it is no worse is not proved. It takes some seconds, and longer for a large α.

    With a ``method``, it finds a function on which that algorithm keeps up a slow rate per step.
    That takes from a second to about a minute.

    Parameters
    ----------
    alpha, beta, lam, L, mu : number or str
        Exact values, as for ``bounds``. The limits are 0.001 ≤ α ≤ 200, L/μ ≤ 1e12 and β²L ≤ 1e14.
        For a method, α, β and λ have the defaults of ``igahd``, and the limits are 1e-6 ≤ μh² and
        h² ≤ 1/L.
    prove : bool
        Also run ``prove``, within its own limits. The truth then lies in a bracket, between what
        is proved and what is attained.
    effort : int, optional
        Of that proof, from 0 to 10. By default 1. It is for the equation only.
    progress : bool
        Show progress on standard error.
    method : {"igahd", "fista"}, optional
        Search for this algorithm, in the place of the equation.
    h, rule, k_min, as_printed, momentum, restart_when, period, keep, discard, warm_start
        With a method, as for ``prove``.

    Returns
    -------
    Worst
        ``general`` has T_min, T_max, Q, kappa and long_run, and ``quadratic`` all but kappa.
    MethodWorst
        For a method, both have kappa. ``igahd`` replays its witness if it is given ``options``.

    Raises
    ------
    RuntimeError
        If a witness beats a proved bound. That is a fault of restartlab.

    Examples
    --------
    >>> import restartlab as rl
    >>> found = rl.worst(alpha=3, beta=1, lam="1/6", L=100, mu=1)
    >>> print(f"{found.general.T_max.value:.2f} {found.quadratic.T_max.value:.2f}")
    6.62 2.75
    >>> found.general.kappa.witness.family
    'switching'
    >>> print(f"{found.general.long_run.value:.4f} over {found.general.long_run.legs} legs")
    0.0038 over 20 legs
    """
    given = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    options: dict[str, Any] = {"h": h, "momentum": momentum, "rule": rule, "k_min": k_min}
    options |= {"restart_when": restart_when, "period": period, "warm_start": warm_start}
    options |= {"as_printed": as_printed, "keep": keep, "discard": discard}
    if prove not in (True, False):
        raise ValueError(f"{quote('prove', prove)} is neither True nor False")
    if effort is not None and not prove:
        raise ValueError(f"{quote('effort', effort)} is the effort of a proof: ask for prove too")
    if method is not None:
        return worst_method(method, given | options, prove, progress)
    refuse_method_options(**options)
    return _worst_for_the_equation(required(given), prove, effort, progress)


def _worst_for_the_equation(
    given: dict[str, Any], prove: bool, effort: int | None, progress: bool
) -> Worst:
    setting = read_within(WORST_REACH, given)
    certificate = None
    if prove:  # First, since its limits are the narrower.
        from restartlab.commands.prove import api as proving

        certificate = proving.prove(**given, effort=effort, progress=progress)
    quadratic, general, unbounded = search(setting, progress)
    return Worst(quadratic, general, bounds(**given), certificate, unbounded)
