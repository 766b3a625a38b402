"""A certificate's Lyapunov function V along one leg."""

import numpy as np
import sympy as sp
from flint import fmpq
from matplotlib.axes import Axes
from scipy.interpolate import BPoly

from checks.examples.case import Case
from checks.proofs.rationals import double
from checks.worst.goals import Goal
from checks.worst.quick import quick_switching
from numerics.arrays import Array
from restartlab.commands.simulate.api import simulate
from restartlab.display.canvas import BLUE, GREY, VERMILION, axes
from theory.certificate.contents import Box, Contents, Lyapunov
from theory.setting import Setting

_SMALL = fmpq(1, 10**100)
_GOALS = {"kappa": Goal.LEAST_RATE, "Q": Goal.LEAST_LOSS, "T_upper": Goal.GREATEST_T}


def plot_lyapunov(
    contents: Contents, bound: str | None, case: Case | None, ax: Axes | None
) -> Axes:
    proved = [name for name in _GOALS if getattr(contents, name)]
    if not proved:
        raise ValueError("there is nothing to draw: a proof of T_lower alone has no V")
    if bound not in (None, *proved):
        raise ValueError(f"bound={bound!r:.40} has no V in this certificate, which has {proved}")
    bound, box = bound or proved[0], contents.parameters
    proof: Lyapunov = getattr(contents, bound)
    if not all(_SMALL < x < 1 / _SMALL for x in (proof.bound, box.alpha[0], box.L, box.mu)):
        raise ValueError(f"the proof of {bound} cannot be drawn: its scales are beyond 1e±100")
    t, terms = _leg(contents.parameters, case or _worst_case(contents.parameters, _GOALS[bound]))
    V, F = _values(proof, t, terms) / terms["F"][0], terms["F"] / terms["F"][0]

    ax, value = axes(ax), double(proof.bound)
    if bound == "T_upper":
        ax.plot(t, V, color=BLUE, label="$V$, which stays at most 0 during a leg")
        ax.axvline(
            value, color=VERMILION, ls="--", label=r"$T_{\rm upper}$, where $V$ would be positive"
        )
        ax.axhline(0, color=GREY, lw=0.8)
        ax.set_ylabel("$V / F(0)$")
    else:
        if bound == "kappa":
            ax.plot(
                t,
                np.expm1(-value * t),
                "--",
                color=VERMILION,
                label=r"$e^{-\kappa t}F(0)$, above $V$",
            )
            ax.plot(t, V - 1, color=BLUE, label="$V$, above the gap at a restart")
        else:
            ax.axhline(
                double(proof.bound - 1), ls="--", color=VERMILION, label="$QF(0)$, above $QV$"
            )
            ax.plot(t, value * V - 1, color=BLUE, label="$QV$, above the gap at a restart")
        ax.plot(t, F - 1, color=GREY, label="the gap $F$")
        ax.plot(t[-1], F[-1] - 1, "o", color=GREY, mfc="w", label="restart")
        ax.set_ylabel("change from $F(0)$, as a share of it")
    ax.set(xlabel="time $t$", title=f"The proof of {bound.replace('kappa', 'κ')} along one leg")
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def _worst_case(box: Box, goal: Goal) -> Case:
    ends = (box.alpha[0], box.beta[0], box.lam[0], box.L, box.mu)
    setting = Setting(*(sp.Rational(int(x.p), int(x.q)) for x in ends))
    slowest = Case(**setting.parameters, eigenvalues=(setting.mu,), x0=(sp.S.One,))
    return quick_switching(setting, goal) or slowest


def _leg(box: Box, case: Case) -> tuple[Array, dict[str, Array]]:
    """Times across the first leg, and there each quantity that V may hold."""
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
    run = simulate(phi, case.start, alpha=alpha, beta=beta, lam=lam, restarts=1)
    t = np.linspace(0, run.t_end * (1 - 1e-12), 600)
    x = run.position(t)
    assert phi.minimiser is not None
    state = {"e": x - phi.minimiser, "v": run.velocity(t), "g": np.array([*map(phi.gradient, x)])}
    products = {a + b: np.sum(state[a] * state[b], axis=1) for a in state for b in state}
    return t, products | {"F": run.gap(t)}


def _values(proof: Lyapunov, t: Array, terms: dict[str, Array]) -> Array:
    """After the last knot V keeps its coefficients."""
    knots, V = [*map(double, proof.knots)], np.zeros_like(t)
    within = np.minimum(t, knots[-1])
    places = np.maximum(np.searchsorted(knots, within) - 1, 0)
    for k, piece in enumerate(proof.pieces):
        here = places == k
        for name, coefficients in piece.V.items():
            factor = BPoly([[double(b)] for b in coefficients], knots[k : k + 2])
            V[here] += factor(within[here]) * terms[name][here]
    return V
