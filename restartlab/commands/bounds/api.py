"""The bound constants for given parameters."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import attrgetter

from restartlab.commands.bounds.functions import TIME_FUNCTIONS
from restartlab.commands.bounds.result import DIGITS, Bounds as Bounds
from restartlab.display.absent import note_on, values_and_reasons
from restartlab.display.constant import Constant
from restartlab.inputs.numbers import Value, read_count
from restartlab.inputs.setting import read_setting, read_time
from theory.certify import MAX_DIGITS, Evaluator
from theory.families import CONSTANTS, FAMILIES
from theory.isolation import isolated


@isolated()
def bounds(
    *,
    alpha: Value,
    beta: Value,
    lam: Value,
    L: Value,
    mu: Value,
    tau: Value | None = None,
    t0: Value | None = None,
    digits: int | None = None,
    certify: bool = False,
) -> Bounds:
    """The constants of the λ-extended speed restart, for μ-strongly convex φ with L-Lipschitz ∇φ.

    Parameters
    ----------
    alpha, beta, lam, L, mu : number or str
        α > 0, β ≥ 0, 0 ≤ λ ≤ 1 and 0 < μ ≤ L. Values are exact: ``"1/6"`` and ``1/6`` are both one
        sixth, and ``"1/(2*alpha)"`` works.
    tau : number or str, optional
        Fixes the free τ in (0, τ2) for every constant, and may be ``"tau3"``. By default each
        bound takes its best τ.
    t0 : number or str, optional
        Fixes the free time of the energy bound, and may be ``"1/c"``. By default, the best.
    digits : int, optional
        Significant digits, up to 2000. By default 30 are computed, and a table shows 10.
    certify : bool, default False
        Add the enclosures to the tables and the JSON. Arb proves every digit in any case.

    Returns
    -------
    Bounds
        The paper's constants in ``paper``, and this project's in
        ``energy`` and ``sharp``.

    Raises
    ------
    ValueError
        If a value cannot be read or is out of range.

    Examples
    --------
    >>> import restartlab as rl
    >>> b = rl.bounds(alpha=3, beta=1, lam="1/6", L=100, mu=1, digits=5)
    >>> b.paper.tau3, b.sharp.T_lower, b.energy.T_upper
    (0.0083014, 0.015121, 45.880)
    >>> b.best["T_upper"]
    'energy'
    """
    if digits is not None:
        digits = read_count("digits", digits, 1, MAX_DIGITS)
    setting = read_setting({"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}, tau, t0)
    evaluator = Evaluator(setting, digits or DIGITS)
    paths = (path for family in FAMILIES.values() for path in family.paths.values())
    found, reasons = values_and_reasons(partial(_evaluate, evaluator), paths)
    blocks = {
        family.name: family.values(**{name: found[path] for name, path in family.paths.items()})
        for family in FAMILIES.values()
    }
    notes = [note_on(", ".join(absent), reason) for reason, absent in reasons.items()]
    return Bounds(
        **blocks, notes=notes, _reasons=reasons, _setting=setting, _digits=digits, _certify=certify
    )


@isolated()
def with_functions_at(result: Bounds, times: Iterable[str]) -> Bounds:
    """``result``, with H, G, Ψ, M and Q at each time. One is ``None`` outside its domain."""
    evaluator = result._evaluator()
    at: dict[str, dict[str, Constant | None]] = {}
    for t in times:
        read_time("t", t, evaluator.setting, from_zero=True)
        at[t] = dict.fromkeys(TIME_FUNCTIONS)
        for name, function in TIME_FUNCTIONS.items():
            with suppress(ValueError):
                at[t][name] = function.exactly(t, evaluator)
    return replace(result, _at=at)


def _evaluate(evaluator: Evaluator, path: str) -> Constant | bool:
    if constant := CONSTANTS.get(path):
        return Constant._of(evaluator, constant, near_one=constant.near_one)
    return evaluator.decide(attrgetter(path))
