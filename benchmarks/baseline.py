"""The yardstick: restarted legs on a diagonal quadratic, as one would write them for solve_ivp."""

from itertools import count

import numpy as np
from scipy.integrate import solve_ivp


class CutShort(Exception):
    """The leg has used up its evaluations."""


def solve_ivp_leg(a, x0, alpha, beta, lam, method="DOP853", most_evaluations=np.inf):
    """T, and the position there. The first 1e-6 of the fastest time scale is a series."""
    n, rtol, evaluations = len(a), 1e-10, count()

    def acceleration(t, state):
        return -(alpha / t + beta * a) * state[n:] - a * state[:n]

    def field(t, state):
        if next(evaluations) > most_evaluations:
            raise CutShort
        return np.concatenate([state[n:], acceleration(t, state)])

    def criterion(t, state):
        return state[n:] @ (acceleration(t, state) + lam * alpha / t * state[n:])

    criterion.terminal, criterion.direction = True, -1
    t0 = 1e-6 / (beta * a.max() + np.sqrt(a.max()))
    start = np.concatenate([x0, -a * x0 * t0 / (alpha + 1)])
    atol = 1e-3 * rtol * np.abs(x0).max()
    run = solve_ivp(field, (t0, np.inf), start, method, events=criterion, rtol=rtol, atol=atol)
    return run.t[-1], run.y[:n, -1]
