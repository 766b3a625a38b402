"""``restartlab.simulate``: from a user's values to a restarted trajectory."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from numerics.arrays import Array
from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from numerics.parameters import Doubles
from numerics.scalars import require_function
from numerics.simulator.accuracy import sound_digits
from numerics.simulator.engines import run_scheme
from numerics.simulator.modal.engine import MAX_LEGS
from numerics.simulator.scheme import RULES, CustomRule, Rule, Scheme, SpeedRule, Stop, with_lam
from restartlab.commands.simulate.envelope import Hypotheses
from restartlab.commands.simulate.precise import ExactQuadratic, ending
from restartlab.commands.simulate.result import Simulation
from restartlab.display.decimals import counted
from restartlab.inputs.arrays import ArrayReader
from restartlab.inputs.expressions import names_in
from restartlab.inputs.numbers import Value, read_count, read_float, read_number
from restartlab.inputs.objectives import loaded, read_function
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.refusals import quote
from restartlab.inputs.vectors import read_doubles, read_vector
from theory.arithmetic import to_float
from theory.isolation import isolated, waiting

DEFAULT_RESTARTS = 10
MAX_TIME = 1e100
"""Its square, and that of its inverse, are still far inside the range of doubles."""


@isolated()
def simulate(
    objective: Any,
    x0: Any = None,
    *,
    alpha: Value,
    beta: Value,
    lam: Value | None = None,
    rule: str | Callable[[float, Array, Array], float] | None = "speed",
    restarts: int | None = None,
    t_end: Value | None = None,
    gap: Value | None = None,
    gamma: Value = 1,
    r: Value = 0,
    t0: Value = 0,
    v0: Any = None,
    t_reset: Value = 0,
    b: Any = None,
    minimum: Value | None = None,
    digits: int | None = None,
) -> Simulation:
    """Follow x'' + (α/t) x' + β∇²φ(x) x' + (γ + r/t) ∇φ(x) = 0 through its restarts.

    A restart sets the velocity to zero and the equation's clock to ``t_reset``. The motion between
    two restarts is a leg.

    Parameters
    ----------
    objective : array_like, sparse matrix, str, SymPy expression or Objective
        The matrix or the eigenvalues A of φ = ⟨Ax, x⟩/2 + ⟨b, x⟩; a formula such as
        ``"x1^2/2 + log(cosh(x2))"``; or an ``Objective``, such as a ``Function``. A ``Path``
        names a file with the matrix.
    x0 : array_like, str or path, optional
        The start. By default all ones. Like any vector, it may be a list as text, or a file.
    alpha, beta : number or str
        α > 0 and β ≥ 0. Text such as ``"1/sqrt(L)"`` may use the other parameters, and the ``L``
        and ``mu`` of the objective.
    lam : number or str, default 0
        The delay λ ≥ 0 of the speed rule.
    rule : {"speed", "function", "gradient", "none"} or callable, default "speed"
        The gradient rule is the function value rule, as for any differential equation. A callable
        is a criterion ``rule(t, x, v)``, whose first zero ends a leg.
    restarts : int, optional
    t_end, gap : number or str, optional
        The run ends after so many restarts, at this time, or when φ − φ* is down to this,
        whichever comes first. Without any of the three, it makes 10 restarts.
    gamma, r : number or str, default 1 and 0
        Other values give the high-resolution equation HR-DIN-AVD.
    t0, t_reset : number or str, default 0
        The equation's clock at the start, and after each restart.
    v0 : array_like, optional
        The velocity at ``t0``, which must then be positive.
    b : array_like, optional
        The linear term, if ``objective`` is a matrix or eigenvalues.
    minimum : number or str, optional
        φ* of a formula. By default it is sought by Newton's method.
    digits : int, optional
        Give a quadratic's durations and ratios as mpmath numbers with so many right digits. The
        entries of A, b and x0 are then taken as exact, and may be text.

    Returns
    -------
    Simulation
        The legs, the state at any time, and the ``status`` that says why the run ended.

    Raises
    ------
    ValueError
        For bad input, which includes a φ that is undefined at x0 or unbounded below.

    Examples
    --------
    >>> run = simulate([1, 10, 100], alpha=3, beta=1, lam="1/6", restarts=2)
    >>> run.durations.round(6).tolist()
    [0.905594, 2.212699]
    >>> round(simulate([1], alpha=3, beta=0, rule=lambda t, x, v: 2 - t, restarts=1).t_end, 9)
    2.0
    """
    files = ArrayReader(exact=digits is not None)
    objective = loaded(objective, files)
    b = None if b is None else read_vector("b", b, files=files)
    phi = read_function(objective, b, minimum)
    if phi.n is not None:
        files.expect(phi.n)
    x0 = None if x0 is None else read_vector("x0", x0, files=files)
    start = _start(phi, x0)
    velocity = None if v0 is None else read_doubles("v0", v0, len(start), files)
    data = None if digits is None else ExactQuadratic.read(objective, phi, b, x0, digits)
    given = {"alpha": alpha, "beta": beta, "lam": 0 if lam is None else lam, "gamma": gamma, "r": r}
    values = read_parameters(given, _constants(phi, data, given), lam_above_one=True)
    scheme = _scheme(values, rule, t0, t_reset)
    stop = _stop(restarts, t_end, gap, scheme)
    if data:
        data.require_covered(scheme, stop)

    follow = partial(run_scheme, phi, scheme=scheme, v0=velocity)
    with waiting():  # Doubles need no lock, and a user's callable keeps the user's precision.
        trajectory = follow(start, stop=stop)
    notes = [*files.notes, *trajectory.notes]
    if str(rule).lower() == "gradient":
        notes.append(
            "For the equation the gradient rule is the function value rule: φ' = ⟨∇φ, x'⟩."
        )
    if lam is not None and not isinstance(scheme.rule, SpeedRule):
        notes.append("lam is not used: it belongs to the speed rule.")
    setting = _describe(phi, len(start), values, scheme)
    hypotheses = Hypotheses.of(phi, values, scheme)
    if not data:
        count_digits = partial(sound_digits, trajectory, phi, start, follow)
        return Simulation(trajectory.status, notes, setting, trajectory, count_digits, hypotheses)
    legs = data.legs(values, scheme, stop.restarts or 0)
    status, more = ending(legs, trajectory)
    all_digits = partial(np.full, (len(legs.durations), 2), data.digits)
    return Simulation(status, notes + more, setting, trajectory, all_digits, hypotheses, legs)


def _start(objective: Objective, x0: Any) -> Array:
    if x0 is not None:
        return read_doubles("x0", x0, objective.n)
    if objective.n is None:
        raise ValueError("x0=None leaves the number of variables unknown: give x0")
    return np.ones(objective.n)


def _constants(
    objective: Objective, data: ExactQuadratic | None, given: Mapping[str, Value]
) -> dict[str, sp.Expr]:
    """L and μ, as far as the parameters mention them."""
    constants = {}
    for label, value in given.items():
        for name in sorted(names_in(str(value)) & {"L", "mu"}):
            constant = data.constant(name) if data else getattr(objective, name)
            if constant is None:
                raise ValueError(
                    f"{quote(label, value)} uses {name}, which is unknown here: give a number"
                )
            constants[name] = read_number(name, constant)
    return constants


def _scheme(values: Mapping[str, sp.Expr], rule: object, t0: Value, t_reset: Value) -> Scheme:
    alpha, beta, lam, gamma, r = map(to_float, values.values())
    if gamma <= 0:
        raise ValueError(f"gamma={gamma:g} is out of range: give gamma > 0")
    if r < 0:
        raise ValueError(f"r={r:g} is out of range: give r >= 0")
    clocks = _time("t0", t0), _time("t_reset", t_reset)
    return Scheme(Doubles(alpha, beta, lam), with_lam(read_rule(rule), lam), gamma, r, *clocks)


def read_rule(rule: object) -> Rule:
    if callable(rule):
        require_function("rule", rule, "t", "x", "v")
        return CustomRule(rule)
    if (name := str(rule).lower()) not in RULES:
        raise ValueError(f"{quote('rule', rule)} is unknown: give {', '.join(RULES)}")
    return RULES[name]


def _time(label: str, value: Value) -> float:
    time = read_float(label, value)
    if time and not 1 / MAX_TIME <= time <= MAX_TIME:
        times = f"{'0, or ' * (label != 't_end')}{1 / MAX_TIME:g} to {MAX_TIME:g}"
        raise ValueError(f"{quote(label, value)} is out of range: give {times}")
    return time


def _stop(restarts: int | None, t_end: Value | None, gap: Value | None, scheme: Scheme) -> Stop:
    if t_end is None and gap is None:
        if scheme.rule is None:
            raise ValueError("rule='none' never restarts: give t_end or gap to end the run")
        restarts = DEFAULT_RESTARTS if restarts is None else restarts
    stop = Stop(
        None if restarts is None else read_count("restarts", restarts, 1, MAX_LEGS),
        math.inf if t_end is None else _time("t_end", t_end),
        0.0 if gap is None else read_float("gap", gap),
    )
    if stop.t_end <= (t0 := scheme.t0):
        raise ValueError(f"{quote('t_end', t_end)} is not after the start: give t_end > {t0:g}")
    if gap is not None and stop.gap <= 0:
        raise ValueError(f"{quote('gap', gap)} is out of range: give gap > 0")
    return stop


def _describe(objective: Objective, n: int, values: Mapping[str, sp.Expr], scheme: Scheme) -> str:
    """One sentence that says what was run."""

    def shown(name: str) -> str:
        text = str(values[name])
        return f"= {text}" if len(text) <= 12 else f"≈ {to_float(values[name]):.6g}"

    high_resolution = (values["gamma"], values["r"]) != (1, 0)
    equation = "HR-DIN-AVD" if high_resolution else "DIN-AVD" if values["beta"] else "AVD"
    extra = f", γ {shown('gamma')}, r {shown('r')}" * high_resolution
    kind = "a quadratic" if isinstance(objective, Quadratic) else "a function"
    restart = scheme.rule.title if scheme.rule else "no restarts"
    restart += f", λ {shown('lam')}" * isinstance(scheme.rule, SpeedRule)
    return (
        f"{equation} with α {shown('alpha')}, β {shown('beta')}{extra}, on {kind} of "
        f"{counted(n, 'variable{s}')}; {restart}."
    )
