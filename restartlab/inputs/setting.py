"""A setting for the theory, with its free times, from a user's values."""

from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter

import sympy as sp

from checks.reach import Reach
from restartlab.display.constant import Constant
from restartlab.display.digits import rounded
from restartlab.inputs.numbers import Value, read_number
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.refusals import quote
from theory import symbols
from theory.certify import Evaluator
from theory.constants import compare
from theory.setting import Setting


def read_setting(
    parameters: Mapping[str, Value], tau: Value | None = None, t0: Value | None = None
) -> Setting:
    """``parameters`` has α, β, λ, L and μ. ``tau`` may use τ1, τ2 and τ3, and ``t0`` may use c."""
    values = read_parameters(parameters)
    setting = Setting(**values)
    if tau is not None:
        setting = replace(setting, tau=read_time("tau", tau, setting, before=symbols.tau2))
    if t0 is not None:
        time = read_number("t0", t0, values | {"c": symbols.c})
        if not time.is_positive:
            raise ValueError(f"{quote('t0', t0)} is out of range: give t0 > 0, such as '1/c'")
        setting = replace(setting, t0=time)
    return setting


def read_within(reach: Reach, parameters: Mapping[str, Value]) -> Setting:
    """The setting for a search, unless it is past that search's limits."""
    from checks.examples.case import in_doubles

    setting = read_setting(parameters)
    if fault := reach.fault(in_doubles(setting)):
        name, remedy = fault
        raise ValueError(f"{quote(name, parameters[name])} is past the search's reach: {remedy}")
    return setting


def read_time(
    label: str,
    value: Value,
    setting: Setting,
    *,
    before: sp.Symbol | None = None,
    from_zero: bool = False,
) -> sp.Expr:
    """A positive time, less than ``before``. It may use the parameters, τ1, τ2 and τ3."""
    time = _mark(value, setting) or read_number(label, value, setting.parameters | symbols.TIMES)
    try:
        fits = compare(setting, time, sp.S.Zero) >= (0 if from_zero else 1)
        fits = fits and (before is None or compare(setting, time, before) < 0)
    except ValueError:
        raise ValueError(
            f"{quote(label, value)} cannot be placed: give a real number, written more simply"
        ) from None
    if not fits:
        remedy = f"0 {'<=' if from_zero else '<'} {label}"
        if before is not None:
            end = Evaluator(setting, 6).enclose(lambda blocks: blocks.paper.time(before))
            remedy += f" < {before} = {rounded(end, 6, 'down')}"
        raise ValueError(f"{quote(label, value)} is out of range: give {remedy}")
    return time


def _mark(value: Value, setting: Setting) -> sp.Symbol | None:
    """τ1, τ2 or τ3, if ``value`` is what ``bounds`` gave for it: that may lie on either side."""
    if isinstance(value, Constant):
        evaluator = Evaluator(setting, value._proven.digits)
        for name, mark in symbols.TIMES.items():
            if value._proven.ball.overlaps(evaluator.enclose(attrgetter(f"paper.{name}"))):
                return mark
    return None
