"""The paper's Example 1, and ways to run and to count."""

import numpy as np
from scipy.optimize import (
    minimize,
)

import restartlab as rl

A = np.array([1.0, 10.0, 100.0])
ONES = np.ones(3)


def phi(x):
    return x @ (A * x) / 2


def gradient(x):
    return A * x


def counted(function):
    def wrapper(x):
        wrapper.calls += 1
        return function(x)

    wrapper.calls = 0
    return wrapper


def solve(**options):
    return minimize(phi, ONES, jac=gradient, method=rl.igahd, options={"L": 100} | options)
