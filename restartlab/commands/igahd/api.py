"""Algorithm 1 by the conventions of ``scipy.optimize.minimize``."""

import inspect
import math
import numbers
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning

from numerics.igahd.oracle import Ending, Iterate, Oracle
from numerics.igahd.run import Outcome, run
from numerics.objectives.objective import Objective
from restartlab.inputs.method import read_method, read_steps
from restartlab.inputs.numbers import Value
from restartlab.inputs.objectives import read_function
from restartlab.inputs.refusals import quote
from restartlab.inputs.vectors import read_doubles
from theory.isolation import isolated

_MAXITER = 10_000
_FORMULAS = ("2-point", "3-point", "cs")
_MESSAGES = {
    Ending.CONVERGED: "Converged: no entry of the gradient exceeds gtol.",
    Ending.MAXITER: "Stopped after maxiter steps.",
    Ending.PRECISION: "Stopped by loss of precision: a gradient step no longer moves x.",
    Ending.NAN: "The function or its gradient gave NaN. x is the best point so far.",
    Ending.DIVERGED: "Diverged: L is too small, beta too large, or the function unbounded or "
    "infinite. x is the best point so far.",
    Ending.UNRESOLVED: "Stopped by loss of precision: differences of fun cannot resolve a gradient "
    "as small as gtol. Give jac, raise gtol, or compute fun in doubles and without a large "
    "constant. x is the best point so far.",
    Ending.CALLBACK: "`callback` raised `StopIteration`.",
}


class _OwnRule(str):
    """The default of ``rule``. It reads "speed", but yields to FISTA's own rule."""


_SPEED = _OwnRule("speed")


def igahd(
    fun: Callable[..., Any] | Objective,
    x0: ArrayLike,
    args: Any = (),
    jac: Callable[..., Any] | bool | str | None = None,
    *,
    L: Value | None = None,
    h: Value | None = None,
    alpha: Value = 3,
    beta: Value | None = None,
    lam: Value | None = None,
    rule: str | None = _SPEED,
    warm_start: bool = False,
    k_min: int = 1,
    as_printed: bool = False,
    method: str = "igahd",
    momentum: Value | None = None,
    restart_when: str | None = None,
    period: int | None = None,
    keep: bool = False,
    discard: bool = False,
    maxiter: float | None = _MAXITER,
    gtol: float | None = None,
    tol: float | None = None,
    callback: Callable[..., object] | None = None,
    history: bool = False,
    return_all: bool = False,
    disp: bool = False,
    **others: Any,
) -> OptimizeResult:
    """Minimise a smooth function by the paper's Algorithm 1, alone or as ``method=`` of SciPy.

    With j counting the steps since the last restart::

        y_k     = x_k + j/(j + α) (x_k − x_{k−1}) − βh (∇φ(x_k) − ∇φ(x_{k−1}))
        x_{k+1} = y_k − h² ∇φ(y_k)

    Parameters
    ----------
    fun, x0, args, jac, callback, tol, disp, return_all
        As in ``scipy.optimize.minimize``. ``fun`` may also be an ``Objective``, which brings its
        gradient and its L, or a formula or a matrix as for ``simulate``. Finite bounds and
        constraints are refused.
    L, h
        A Lipschitz constant of ∇φ, and the step, by default 1/√L. With neither, it backtracks.
    alpha, beta, lam
        By default α = 3, β = h and λ = min(1, 1/(2α)); λ may go up to 1. A step takes two
        gradients, and one when β = 0.
    rule
        ``"speed"`` (the λ-extended rule), ``"function"``, ``"gradient"`` or ``"none"``.
    warm_start
        Make the first restart by function value.
    k_min
        Do not restart while j < k_min.
    as_printed
        A restart only sets j = 1, as in the paper's listing; at λ = 0 that can restart at every
        step. By default it also discards the step and the velocity, which gives Table 2.
    method
        ``"fista"`` takes FISTA's momenta in the place of j/(j + α). Its defaults are β = 0,
        ``rule="gradient"`` and ``keep=True``.
    momentum
        Your own momentum: a number, or a rational function of j such as ``"(j-1)/(j+2)"``.
    restart_when
        Your own test, in the place of ``rule``, such as ``"dot(g, step) > 0"``. It may hold inner
        products of ``step`` = x_{k+1} − x_k, ``last_step`` = x_k − x_{k−1} and ``g`` = ∇φ(y_k), and
        ``rise`` = φ(x_{k+1}) − φ(x_k), with factors that are rational in j.
    period
        Restart at this step of a leg at the latest, whatever ``k_min`` is. It is at least 2.
    keep, discard
        A restart starts at rest from x_{k+1}, or from x_k.
    maxiter, gtol
        Stop after this many steps, or once no entry of ∇φ exceeds ``gtol`` (else ``tol``, or 1e-5).
        ``maxiter=None`` is the default, and infinity is no limit.
    history
        Also return ``history``, φ(x_k) from k = 0, and ``restart_steps``.

    Returns
    -------
    OptimizeResult
        SciPy's fields, with ``restarts`` (their number) and the last ``h``. ``status`` is 0 for
        convergence, 1 ``maxiter``, 2 loss of precision, 3 NaN, 4 divergence, 5 differences too
        coarse for ``gtol``, 99 the callback. Under 3 to 5, ``x`` is the best point that was seen.

    Notes
    -----
    The paper's theorem is about the differential equation. For a fixed step, ``prove`` with a
    ``method`` proves a rate for the algorithm itself.

    Examples
    --------
    >>> import restartlab as rl
    >>> from scipy.optimize import minimize, rosen, rosen_der
    >>> result = minimize(rosen, [-1.2, 1], jac=rosen_der, method=rl.igahd, options={"lam": 1})
    >>> result.success, result.x.round(3).tolist()
    (True, [1.0, 1.0])
    """
    _refuse_or_warn(others)
    if not callable(fun):
        fun = read_function(fun)
    objective = fun if isinstance(fun, Objective) else None
    if objective is not None and L is None:
        L = objective.L or None
    with isolated():
        chosen = read_method(
            method,
            L=L,
            h=h,
            alpha=alpha,
            beta=beta,
            lam=lam,
            rule=None if isinstance(rule, _OwnRule) else "none" if rule is None else rule,
            k_min=k_min,
            as_printed=as_printed,
            momentum=momentum,
            restart_when=restart_when,
            period=period,
            keep=keep,
            discard=discard,
        )
        described = replace(chosen.doubles, warm_start=warm_start)
    maxiter = read_steps("maxiter", _MAXITER if maxiter is None else maxiter, 0)
    gtol = _tolerance(gtol, tol)
    oracle = _oracle(fun, jac, args if isinstance(args, tuple) else (args,), gtol)
    start = Iterate(oracle, read_doubles("x0", x0, objective.n if objective else None))
    record = _Record(start, callback, history, return_all)
    outcome = run(start, described, maxiter=maxiter, gtol=gtol, observe=record)
    result = _result(outcome, oracle, record)
    if disp:
        print(f"{result.message} fun={result.fun:.6g}, nit={result.nit}, njev={result.njev}")
    return result


def _refuse_or_warn(others: dict[str, Any]) -> None:
    """Deal with the rest of what ``minimize`` passes on."""
    for name in ("bounds", "constraints"):
        if not _restricts_nothing(given := others.pop(name, None)):
            raise ValueError(
                f"{quote(name, given)} cannot be honoured: igahd is unconstrained, so leave "
                f"{name} out or use method='SLSQP'"
            )
    if unused := [name for name, value in others.items() if value is not None]:
        warnings.warn(f"Unknown solver options: {', '.join(unused)}", OptimizeWarning, stacklevel=3)


def _restricts_nothing(given: Any) -> bool:
    """Of bounds or constraints: there are none, or all their limits are infinite."""
    if hasattr(given, "lb") and hasattr(given, "ub"):
        return bool(np.all(np.equal(given.lb, -np.inf)) and np.all(np.equal(given.ub, np.inf)))
    if not isinstance(given, Iterable) or isinstance(given, str):
        return given is None
    parts = list(given)
    if len(parts) == 2 and all(part is None or isinstance(part, numbers.Real) for part in parts):
        return parts[0] in (None, -math.inf) and parts[1] in (None, math.inf)
    return all(map(_restricts_nothing, parts))


def _tolerance(gtol: object, tol: object) -> float:
    label, value = ("tol", tol) if gtol is None else ("gtol", gtol)
    if value is None:
        return 1e-5
    if not isinstance(value, numbers.Real) or not 0 <= float(value) < math.inf:
        raise ValueError(f"{quote(label, value)} is out of range: give a finite {label} >= 0")
    return float(value)


def _oracle(fun: Any, jac: Any, args: tuple[Any, ...], gtol: float) -> Oracle:
    if isinstance(fun, Objective):
        fun, jac = fun.value, jac if callable(jac) else fun.gradient
    if jac is None or isinstance(jac, bool | np.bool_):
        jac = bool(jac) or "2-point"
    elif not (callable(jac) or (isinstance(jac, str) and jac in _FORMULAS)):
        raise ValueError(
            f"{quote('jac', jac)} is unknown: give a function, True, None, or one of {_FORMULAS}"
        )
    if type(fun).__name__ == "MemoizeJac":
        # minimize splits a jac=True function in two. Joined again, its calls can be counted.
        fun, jac = fun.fun, True
    gradient = (lambda x: jac(x, *args)) if callable(jac) else jac
    return Oracle(lambda x: fun(x, *args), gradient, gtol)


class _Record:
    """Keeps what was asked for of each step, and tells the callback."""

    def __init__(
        self,
        start: Iterate,
        callback: Callable[..., object] | None,
        history: bool,
        return_all: bool,
    ) -> None:
        if callback is not None and not callable(callback):
            raise ValueError(f"{quote('callback', callback)} is not callable: give a function")
        self._callback, self._wants_result = callback, _wants_result(callback)
        self._values = [start.value] if history else []
        self._restart_steps: list[int] = []
        self._iterates = [start.x.copy()] if return_all else []

    def __call__(self, k: int, point: Iterate, restarted: bool) -> None:
        if self._values:
            self._values.append(point.value)
            if restarted:
                self._restart_steps.append(k)
        if self._iterates:
            self._iterates.append(point.x.copy())
        if self._callback is None:
            return
        if self._wants_result:
            result = _optimize_result(x=point.x.copy(), fun=point.value, nit=k)
            self._callback(intermediate_result=result)
        else:
            self._callback(point.x.copy())

    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"allvecs": self._iterates} if self._iterates else {}
        if self._values:
            fields["history"] = np.array(self._values)
            fields["restart_steps"] = np.array(self._restart_steps, dtype=int)
        return fields


def _wants_result(callback: Any) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except (TypeError, ValueError):
        return False


def _result(outcome: Outcome, oracle: Oracle, record: _Record) -> OptimizeResult:
    point, ending = outcome.point, outcome.ending
    return _optimize_result(
        message=_MESSAGES[ending],
        success=ending is Ending.CONVERGED,
        status=int(ending),
        x=point.x,
        fun=point.value,
        jac=point.gradient,
        nit=outcome.steps,
        nfev=oracle.nfev,
        njev=oracle.njev,
        restarts=outcome.restarts,
        h=outcome.h,
        **record.fields(),
    )


def _optimize_result(**fields: Any) -> OptimizeResult:
    """SciPy's type stubs admit no named arguments."""
    return OptimizeResult(**fields)
