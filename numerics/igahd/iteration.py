"""One step of a method, with its restart."""

import math
from collections.abc import Mapping

from scipy.linalg.blas import dnrm2

from numerics.arrays import Array
from numerics.igahd.descent import Backtracking, FixedStep
from numerics.igahd.method import PRODUCTS, Method, Restart, named_test
from numerics.igahd.oracle import Iterate, require_finite


class Iteration:
    """The state of the algorithm: x, the iterate before it, and the count j of this leg's steps."""

    def __init__(self, start: Iterate, method: Method) -> None:
        self.method = method
        self.x = self.y = self._previous = start
        self.descent = Backtracking() if method.step is None else FixedStep(method.step)
        self.stuck = False
        """A plain gradient step has left x where it was, so that no later step will move it."""
        self._j = 1
        self._from_rest = True
        self._last_step = 0 * start.x
        self._factors = named_test("function") if method.warm_start else method.factors

    def advance(self) -> bool:
        """Take a step, and say whether it ended in a restart."""
        method = self.method
        self.y = self._extrapolate()
        require_finite(self.y.slope)
        new = self.descent(self.y)
        step = new.x - self.x.x
        restart = self._j == method.period or self._fires(new, step)

        moved = bool(step.any())
        self.stuck = self.y is self.x and not moved
        self._previous, self._last_step = self.x, step
        if moved and not (restart and method.restart is Restart.DISCARD):
            self.x = new
        self._from_rest = restart and method.restart is not Restart.AS_PRINTED
        self._j += 1
        if restart:
            self._j, self._factors = 1, method.factors
        return restart

    def _extrapolate(self) -> Iterate:
        """y = x + θ_j (x − p) − βh (∇φ(x) − ∇φ(p))."""
        x, previous, beta = self.x, self._previous, self.method.beta
        if self._from_rest or x is previous:
            return x
        y = x.x + self.method.momentum(self._j) * self._last_step
        if beta != 0:
            beta_h = self.descent.step if beta is None else beta * math.sqrt(self.descent.step)
            y -= beta_h * (x.gradient - previous.gradient)
        return x.at(y)

    def _fires(self, new: Iterate, step: Array) -> bool:
        """Whether the test asks for a restart, now that ``step`` has led to ``new``."""
        if self._from_rest or self._j < self.method.k_min or not self._factors:
            return False
        vectors = {"step": step, "last_step": self._last_step, "g": self.y.gradient}
        rise = new.value - self.x.value if "rise" in self._factors else 0.0
        factors = {term: factor(self._j) for term, factor in self._factors.items()}
        total = _scaled_sum(factors, vectors, rise)
        return total >= 0 if self.method.fires_on_tie else total > 0


def _scaled_sum(factors: Mapping[str, float], vectors: Mapping[str, Array], rise: float) -> float:
    """Σ factor·term, times some power of two.

    The square of a step of 1e-200 is no double. So each term is kept as a mantissa and an
    exponent, and the terms are added at the scale of the largest.
    """
    terms = []
    for term, factor in factors.items():
        if term == "rise":
            mantissa, exponent = math.frexp(rise)
        else:
            mantissa, exponent = _inner_product(*(vectors[name] for name in PRODUCTS[term]))
        if factor * mantissa != 0:
            terms.append((factor * mantissa, exponent))
    largest = max((exponent for _, exponent in terms), default=0)
    return sum(math.ldexp(mantissa, exponent - largest) for mantissa, exponent in terms)


def _inner_product(a: Array, b: Array) -> tuple[float, int]:
    """The m and the e in ⟨a, b⟩ = m·2^e."""
    length: float = dnrm2(a)
    mantissa, exponent = math.frexp(length)
    if a is b or length == 0:
        return mantissa * mantissa, 2 * exponent
    along_a, more = math.frexp(float((a / length) @ b))
    return mantissa * along_a, exponent + more
