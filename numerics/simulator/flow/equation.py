"""The equation on one leg, and how well doubles can evaluate it at a point."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import SMALL, Objective
from numerics.simulator.flow.halt import Halt
from numerics.simulator.flow.linear import generic, norm, solve, spectral_radius
from numerics.simulator.scheme import Scheme
from numerics.simulator.trajectory import Status

TOLERANCE = 1e-13
"""The error allowed in a step, relative to the speed."""
NOISE_LIMIT = 1e-8
"""Rounding that moves the velocity by more than this fraction ends the run."""
_SAFETY_FACTOR = 20
"""The tolerance stays this many times above the noise of ∇²φ v. If it is asked for about that
noise, LSODA takes ten times as many steps."""
_SMALLEST = 1e-322
"""Twenty times the least positive double: no noise is below this."""


class Instant(NamedTuple):
    """The state at the time s since the leg began, and the scales of the motion around it."""

    s: float
    x: Array
    v: Array
    speed: float
    time_scale: float
    """A time over which the motion is smooth."""


class Accuracy(NamedTuple):
    """What can be asked of the integrator near a point."""

    curvature: float
    """About ‖∇²φ‖."""
    gradient_noise: float
    tolerance: float
    """The error allowed in the velocity, relative to the point's speed."""


@dataclass
class Equation:
    """That of a scheme on an objective, with t = clock + s. It counts its evaluations."""

    objective: Objective
    scheme: Scheme
    clock: float
    tolerance: float
    evaluations: int = 0

    def forces(self, x: Array, v: Array, unit: float) -> tuple[Array, Array]:
        """∇φ(x) and ∇²φ(x) v, in the units of a panel.

        Parameters
        ----------
        x : ndarray, shape (n,)
            The position.
        v : ndarray, shape (n,)
            The velocity over ``unit``.
        unit : float
            About the speed. Dividing by it keeps the numbers near 1, however slow the motion is.

        Returns
        -------
        g, Hv : ndarray, shape (n,)
            Both over ``unit``. ``Hv`` is left at zero if the equation has no use for it.
        """
        self.evaluations += 1
        needed = self.scheme.beta or self.scheme.r
        return self.objective.gradient(x) / unit, self.objective.hvp(x, v) if needed else 0 * v

    def forces_along(self, X: Array, V: Array, unit: float) -> tuple[Array, Array]:
        """``forces`` at k points. X, V and both results have shape (k, n)."""
        self.evaluations += len(X)
        needed = self.scheme.beta or self.scheme.r
        return self.objective.gradients(X) / unit, self.objective.hvps(X, V) if needed else 0 * V

    def acceleration(self, s: float | Array, v: Array, g: Array, Hv: Array) -> Array:
        """x'' from v = x', g = ∇φ and Hv = ∇²φ x', at the time s since the leg began, where t > 0.

        At one time, s is a float and the vectors have shape (n,). At k times, s has shape (k, 1)
        and they have shape (k, n).
        """
        friction, beta, by_gradient = self._factors(s)
        return -friction * v - beta * Hv - by_gradient * g

    def regular_velocity(self, g: Array) -> Array:
        """x'(0) of the one solution that is regular at t = 0."""
        return 0.0 - self.scheme.r / self.scheme.alpha * g

    def first_acceleration(self, v: Array, g: Array, Hv: Array) -> Array:
        """x'' as the leg starts: at t = 0, the limit of the equation. All have shape (n,)."""
        if self.clock:
            return self.acceleration(0.0, v, g, Hv)
        scheme = self.scheme
        return -((scheme.beta + scheme.r) * Hv + scheme.gamma * g) / (scheme.alpha + 1)

    def jacobian(self, s: float, x: Array) -> Any:
        """The derivative of (x', x'') by (x, x'), of shape (2n, 2n), and sparse if the Hessian is.

        The term with the third derivative of φ is left out.
        """
        (friction, beta, by_gradient), H = self._factors(s), self.objective.hessian(x)
        self.evaluations += 1
        if not isinstance(H, np.ndarray) and len(x) <= SMALL:
            H = H.toarray()
        dense = isinstance(H, np.ndarray)
        one: Any = np.eye(len(x)) if dense else sparse.eye_array(len(x))
        rows = [[0 * one, one], [-by_gradient * H, -friction * one - beta * H]]
        return np.block(rows) if dense else sparse.block_array(rows, format="csc")

    def rate(self, curvature: float) -> float:
        """The inverse of the shortest time scale that a curvature brings."""
        scheme = self.scheme
        return (scheme.beta + scheme.r) * curvature + math.sqrt(scheme.gamma * curvature)

    def curvature(self, x: Array) -> float:
        """An estimate of ‖∇²φ(x)‖."""
        radius = spectral_radius(partial(self.objective.hvp, x), len(x))
        if not math.isfinite(radius):
            raise Halt(Status.FAILED, "∇²φ is NaN or infinite on the trajectory.")
        return radius

    def first_time_scale(self, x: Array, v: Array, curvature: float) -> float:
        """A fraction of the shortest time scale at the start of a leg."""
        alpha, gamma = self.scheme.alpha, self.scheme.gamma
        rate = self.rate(curvature)
        if self.clock:
            rate += (alpha + 1) / self.clock
        else:
            rate /= math.sqrt(alpha + 1)
        if rate < 1 / 4:  # φ may be flat here, and then only the distance travelled sets a scale.
            size = max(norm(x), 1.0)
            rate += math.sqrt(gamma * norm(self.objective.gradient(x)) / size) + norm(v) / size
        return 1 / (2 * rate) if rate else 1.0

    def accuracy(self, point: Instant) -> Accuracy:
        """The tolerance near a point, loosened to the rounding of the forces.

        No step size gets below that rounding. A force that is off by f moves the velocity by about
        f times the point's time scale, and that, relative to the speed, is the least error to ask
        for.
        """
        x, time_scale, beta = point.x, point.time_scale, self.scheme.beta
        hvp = partial(self.objective.hvp, x)
        heading = point.v if point.v.any() else self.objective.gradient(x)
        heading = heading / norm(heading)
        noise = self._gradient_noise(x, -point.speed * time_scale * heading)
        force = noise / point.speed
        if beta:  # The product is linear in v, up to its own error.
            force = force + _SAFETY_FACTOR * beta * (hvp(1.37 * heading) / 1.37 - hvp(heading))
        drift = time_scale * norm(force)
        if drift > self.tolerance:  # Stiff directions yield less to a force.
            response = solve(lambda p: p / time_scale + beta * hvp(p), force, rtol=1e-6, steps=50)
            drift = drift if response is None else min(drift, norm(response))
        return Accuracy(self.curvature(x), norm(noise), max(self.tolerance, drift))

    def _factors(self, s: float | Array) -> tuple[float | Array, float, float | Array]:
        """The factors of x', of ∇²φ x' and of ∇φ in the equation."""
        scheme, t = self.scheme, self.clock + s
        return scheme.alpha / t, scheme.beta, scheme.gamma + scheme.r / t

    def _gradient_noise(self, x: Array, reach: Array) -> Array:
        """A typical error of ∇φ near x, as a vector. φ is taken to be smooth from x to x + reach.

        Rounding x alone moves ∇φ by ∇²φ times an ulp. But a formula may also cancel inside, as exp
        x − 1 does near 0. That shows where the change of ∇φ over a short segment differs from the
        integral of ∇²φ along it. The median of three segments is taken, since one may hold a true
        bump.
        """
        sizes = (abs(np.spacing(x)) + _SMALLEST) / 2
        unit = float(sizes.max())
        rounding = unit * self.objective.hvp(x, np.copysign(sizes / unit, generic(len(x))))
        floor = norm(rounding) + EPSILON * norm(self.objective.gradient(x)) + _SMALLEST
        for fraction in (2.0**-11, 2.0**-6, 2.0**-1):
            ends = [x + k * fraction * reach for k in (0, 0.7, 1.3, 2)]
            probes = sorted(map(self._mismatch, ends, ends[1:]), key=lambda pair: norm(pair[0]))
            error, change = probes[1]
            # Where ∇φ moves in stairs, a probe within one stair does not show their height.
            if not norm(error) > max(change / 10, 10 * floor):
                break
        noise = max(error, rounding, _SMALLEST + 0 * x, key=norm)
        return noise if np.isfinite(noise).all() else rounding

    def _mismatch(self, a: Array, b: Array) -> tuple[Array, float]:
        """∇φ(b) − ∇φ(a) less Simpson's rule for it, and the size of that rule's value."""
        phi, length = self.objective, norm(b - a) or 1.0
        step = (b - a) / length
        rule = length / 6 * (phi.hvp(a, step) + 4 * phi.hvp(a / 2 + b / 2, step) + phi.hvp(b, step))
        return phi.gradient(b) - phi.gradient(a) - rule, norm(rule)
