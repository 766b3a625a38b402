"""``restartlab.prove``: bounds for every function, with a certificate."""

from typing import Any, Unpack, cast, overload

from flint import fmpq

from checks.proofs.search import MAX_EFFORT, PROOF_REACH, STAGES, find_certificate
from restartlab.commands.bounds.api import bounds
from restartlab.commands.prove.method import prove_method
from restartlab.commands.prove.method_result import MethodCertificate
from restartlab.commands.prove.notes import notes_on
from restartlab.commands.prove.result import Certificate
from restartlab.commands.verify import file
from restartlab.commands.verify.api import verify_text
from restartlab.commands.verify.document import MAX_DIGITS, number_text
from restartlab.commands.verify.result import Verification
from restartlab.display.progress import progress as show_progress
from restartlab.inputs.method import MethodOptions, refuse_method_options, required
from restartlab.inputs.numbers import Value, read_count
from restartlab.inputs.refusals import quote
from restartlab.inputs.setting import read_within
from theory.isolation import isolated
from theory.setting import Setting


@overload
def prove(
    *,
    alpha: Value,
    beta: Value,
    lam: Value,
    L: Value,
    mu: Value,
    effort: int | None = 1,
    progress: bool = False,
) -> Certificate: ...


@overload
def prove(
    *, method: str, L: Value, mu: Value, progress: bool = False, **options: Unpack[MethodOptions]
) -> MethodCertificate: ...


@isolated()
def prove(
    *,
    alpha: Value | None = None,
    beta: Value | None = None,
    lam: Value | None = None,
    L: Value | None = None,
    mu: Value | None = None,
    effort: int | None = 1,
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
) -> Certificate | MethodCertificate:
    """Prove bounds on the restart time, the decrease and the rate, for all functions at once.

    They are for the equation; or, with a ``method``, for an algorithm. A semidefinite programme
    looks for a Lyapunov function, and a checker in rational arithmetic decides whether it is one.
    Only what the checker accepts is reported. It takes some seconds.

    Parameters
    ----------
    alpha, beta, lam, L, mu : number or str
        Exact values, as for ``bounds``. The limits are 0.001 ≤ α ≤ 200, L/μ ≤ 1e10, β²L ≤ 1e12
        and 1e-30 ≤ μ ≤ 1e30. For a method, α, β and λ have the defaults of ``igahd``, and the
        limits are 1e-6 ≤ μh² and h² ≤ 1/L.
    effort : int
        From 0 to 10. Each step up about doubles the time. At 1 a bound is usually within 1.5% of
        the best that such a proof can give. It is for the equation only.
    progress : bool
        Show progress on standard error.
    method : {"igahd", "fista"}, optional
        Prove a rate per step for this algorithm.
    h, rule, k_min, as_printed, momentum, restart_when, period, keep, discard
        With a method, as for ``igahd``; but ``rule=None`` is the method's own rule.
    warm_start
        Not covered, and refused.

    Returns
    -------
    Certificate
        ``certified`` has T_lower, T_upper, one_minus_Q, Q, kappa and C. One for which no proof was
        found is ``None``, with the reason in ``notes``. ``save`` writes the file for ``verify``.
    MethodCertificate
        For a method, ``certified`` has kappa, C and steps. ``igahd`` runs the method that was
        proved if it is given ``options``.

    Examples
    --------
    >>> import restartlab as rl
    >>> proved = rl.prove(alpha=3, beta=0, lam=0, L=4, mu=1, effort=0).certified
    >>> proved.T_lower
    1.149955
    >>> proved.T_upper < 2.5 and proved.kappa > 0.45
    True
    >>> algorithm = rl.prove(method="igahd", L=10, mu=1).certified
    >>> algorithm.steps, algorithm.kappa > 0.23
    (8, True)
    """
    effort = read_effort(effort)
    given = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    options: dict[str, Any] = {"h": h, "momentum": momentum, "rule": rule, "k_min": k_min}
    options |= {"restart_when": restart_when, "period": period, "warm_start": warm_start}
    options |= {"as_printed": as_printed, "keep": keep, "discard": discard}
    if method is not None:
        return prove_method(method, given | options, progress)
    refuse_method_options(**options)
    return _prove_for_the_equation(required(given), effort, progress)


def _prove_for_the_equation(given: dict[str, Value], effort: int, progress: bool) -> Certificate:
    setting = read_within(PROOF_REACH, given)
    _require_short(setting, given)
    closed_forms = bounds(**setting.parameters)
    with show_progress("bounds proved or given up", len(STAGES), show=progress) as advance:
        contents, attempts = find_certificate(setting, effort, advance)
    text = file.write(contents)
    checked = cast("Verification", verify_text("the certificate", text))
    if not checked.valid and checked.condition != "statement":  # That is for stating nothing.
        raise RuntimeError(f"the search kept a proof that the checker rejects. {checked.notes[0]}")
    notes = notes_on(checked.certified, attempts, setting, closed_forms)
    return Certificate(
        checked.valid, setting.parameters, checked.certified, None, notes, text, closed_forms
    )


def read_effort(effort: int | None) -> int:
    return read_count("effort", 1 if effort is None else effort, 0, MAX_EFFORT)


def _require_short(setting: Setting, given: dict[str, Value]) -> None:
    """A fraction must fit a number of the file."""
    for name, value in setting.parameters.items():
        if value.is_Rational and len(number_text(fmpq(value.p, value.q))) > MAX_DIGITS:
            raise ValueError(f"{quote(name, given[name])} is too long: give at most 300 digits")
