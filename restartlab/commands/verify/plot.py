"""A certificate's Lyapunov function V along one leg."""

import numpy as np
import sympy as sp
from flint import fmpq
from matplotlib.axes import Axes

from checks.examples.case import Case
from checks.proofs.rationals import double
from checks.worst.goals import Goal
from checks.worst.quick import quick_switching
from numerics.arrays import Array
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Scheme, Stop
from restartlab.commands.verify.document import number_text
from restartlab.commands.verify.lyapunov import LyapunovFunction
from restartlab.display.canvas import BLUE, GREY, VERMILION, axes
from restartlab.display.names import listing, symbol
from theory.certificate.contents import Box
from theory.setting import Setting

_SMALL = fmpq(1, 10**100)
_GOALS = {"kappa": Goal.LEAST_RATE, "Q": Goal.LEAST_LOSS, "T_upper": Goal.GREATEST_T}


def plot_lyapunov(V: LyapunovFunction, box: Box, case: Case | None, ax: Axes | None) -> Axes:
    """The curves are relative to the gap at the start, F(0)."""
    value = fmpq(V.value.numerator, V.value.denominator)
    if not all(_SMALL < x < 1 / _SMALL for x in (value, box.alpha[0], box.L, box.mu)):
        raise ValueError(f"the proof of {V.bound} cannot be drawn: its scales are beyond 1e±100")
    t, heights, gaps = _along_a_leg(V, box, case or _worst_case(box, _GOALS[V.bound]))

    ax = axes(ax)
    if V.bound == "T_upper":
        ax.plot(t, heights, color=BLUE, label=r"$V \leq 0$ during a leg")
        ax.axvline(double(value), color=VERMILION, ls="--", label=r"$T_{\rm upper}$")
        ax.axhline(0, color=GREY, lw=0.8)
        ax.set_ylabel("$V / F(0)$")
    else:
        if V.bound == "kappa":
            ceiling, names = np.expm1(-double(value) * t), (r"$e^{-\kappa t}F(0)$", "$V$")
        else:
            ceiling, names = np.full_like(t, double(value - 1)), ("$QF(0)$", "$QV$")
            heights = double(value) * heights
        ax.plot(t, ceiling, "--", color=VERMILION, label=names[0], zorder=3)
        ax.plot(t, heights - 1, color=BLUE, label=names[1])
        ax.plot(t, gaps - 1, color=GREY, label="the gap $F$")
        ax.plot(t[-1], gaps[-1] - 1, "o", color=GREY, mfc="w", label="restart")
        ax.set_ylabel("value$\\,/\\,F(0) - 1$")
    ends = {name: x[0] if isinstance(x, tuple) else x for name, x in vars(box).items()}
    parameters = listing({name: _short(x) for name, x in ends.items()})
    proved = f"The proof of ${symbol(V.bound).latex}$ along one leg"
    ax.set_title(f"{proved}\n{parameters}", fontsize="medium")
    ax.set_xlabel("time $t$")
    ax.ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def _short(x: fmpq) -> str:
    """Exactly, if that fits a title."""
    return text if len(text := number_text(x)) <= 7 else f"{double(x):.4g}"


def _worst_case(box: Box, goal: Goal) -> Case:
    ends = (box.alpha[0], box.beta[0], box.lam[0], box.L, box.mu)
    setting = Setting(*(sp.Rational(int(x.p), int(x.q)) for x in ends))
    slowest = Case(**setting.parameters, eigenvalues=(setting.mu,), x0=(sp.S.One,))
    return quick_switching(setting, goal) or slowest


def _along_a_leg(V: LyapunovFunction, box: Box, case: Case) -> tuple[Array, Array, Array]:
    """Times across the first leg, and there V/F(0) and F/F(0)."""
    if not isinstance(case, Case):
        raise ValueError(f"case={case!r:.40} is no Case: give a witness or a counterexample")
    alpha, beta, lam, L, mu = case.doubles
    same = np.allclose(
        [alpha, beta, lam], [double(x[0]) for x in (box.alpha, box.beta, box.lam)], atol=0
    )
    if not (same and double(box.mu) <= mu and L <= double(box.L)):
        raise ValueError(
            f"case has the parameters {case.parameters}, which are not the certificate's"
        )
    phi = case.objective
    run = run_scheme(phi, case.start, Scheme(case.doubles), Stop(restarts=1))
    t = np.linspace(0, run.t_end * (1 - 1e-12), 600)
    x = run.position(t)
    assert phi.minimiser is not None
    gradients, gaps = np.array([*map(phi.gradient, x)]), run.gap(t)
    return t, V(t, x - phi.minimiser, run.velocity(t), gradients, gaps) / gaps[0], gaps / gaps[0]
