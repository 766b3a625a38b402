"""Constants to any number of digits: mpmath computes each, and Arb proves its digits."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any

import sympy as sp
from flint import arb, ctx

from theory.arithmetic import BALLS, Arithmetic, Floats, Number, bits_for, enclose, sign
from theory.constants import NotApplicable, Paper
from theory.exact import SYMBOLIC
from theory.families import FAMILIES
from theory.isolation import isolated
from theory.setting import Setting

MAX_DIGITS = 2000
"""A limit on time: at so many, the least restart time can take a minute."""
_MAX_BITS = 1 << 16
"""Lets the precision of ``MAX_DIGITS`` double twice, against cancellation."""
_GUARD_BITS = 40
"""Twelve digits past those asked for, so that a ball seldom straddles a rounding boundary."""
_ROUNDS_TO_DECIDE = 4
"""Each doubles the bits. A value that is exactly on a border is never decided, so they must end."""


class Blocks:
    """The formulas of every family in one arithmetic, each under the family's name."""

    def __init__(self, setting: Setting, kind: Arithmetic) -> None:
        self.paper = Paper(setting, kind)

    def __getattr__(self, name: str) -> Any:
        if name not in FAMILIES:
            raise AttributeError(name)
        setattr(self, name, FAMILIES[name].formulas(self.paper))
        return getattr(self, name)


Quantity = Callable[[Blocks], Number]
"""A ``BoundConstant``, or such as ``lambda blocks: blocks.paper.tau3``."""


class Evaluator:
    """Raises the precision until a quantity has its digits, and keeps the work for the next."""

    def __init__(self, setting: Setting, digits: int) -> None:
        self.setting, self.digits = setting, digits
        self._balls: dict[int, Blocks] = {}
        self._floats: dict[int, Blocks] = {}

    @isolated()
    def enclose(self, quantity: Quantity, more_digits: int = 0) -> arb:
        """A ball around the quantity, narrow enough to fix its digits.

        Raises ``NotApplicable`` outside its hypotheses.
        """
        return next(self._enclosures(quantity, more_digits))[1]

    @isolated()
    def confirm(self, quantity: Quantity, more_digits: int = 0) -> Number:
        """The quantity by mpmath, in agreement with a ball that fixes its digits."""
        enclosures = self._enclosures(quantity, more_digits)
        while True:
            bits, ball = next(enclosures)
            if bits not in self._floats:
                self._floats[bits] = Blocks(self.setting, Floats(bits))
            value = quantity(self._floats[bits])
            with ctx.workprec(bits):
                if abs(arb(value) - ball) <= abs(ball) * arb(2) ** -self._wanted(more_digits):
                    return value

    @isolated()
    def decide(self, question: Callable[[Blocks], bool | None]) -> bool:
        """Such as ``lambda blocks: blocks.sharp.exact``. Raises ``NotApplicable``."""
        for _, answer in islice(self._in_balls(question), _ROUNDS_TO_DECIDE):
            if answer is not None:
                return bool(answer)
        raise NotApplicable("these values are too near to the border between yes and no")

    @isolated()
    def equals(self, quantity: Quantity, value: sp.Rational) -> bool:
        """Whether the quantity is provably this number. No can also mean that it is not known."""
        try:
            for bits, ball in islice(self._in_balls(quantity), 2):  # Most near misses end here.
                if not ball.overlaps(enclose(value, 2 * bits)):
                    return False
            return sign(quantity(self._symbolic) - value) == 0
        except (ValueError, TypeError):  # SymPy's answer to a comparison that it cannot decide.
            return False

    @cached_property
    def _symbolic(self) -> Blocks:
        return Blocks(self.setting, SYMBOLIC)

    def _wanted(self, more_digits: int) -> int:
        return bits_for(self.digits + more_digits) + _GUARD_BITS

    def _enclosures(self, quantity: Quantity, more_digits: int) -> Iterator[tuple[int, arb]]:
        for bits, ball in self._in_balls(quantity):
            if ball.is_finite() and ball.rel_accuracy_bits() > self._wanted(more_digits) + 2:
                yield bits, ball
        raise ValueError(
            f"{_MAX_BITS} bits do not settle a constant at these values: give less extreme ones"
        )

    def _in_balls(self, quantity: Quantity) -> Iterator[tuple[int, Any]]:
        """The quantity at ever more bits. A root loses up to a third of them."""
        bits = 3 * self._wanted(0) // 2 + 96
        while bits <= _MAX_BITS:
            with ctx.workprec(bits):
                if bits not in self._balls:
                    self._balls[bits] = Blocks(self.setting, BALLS)
                value = quantity(self._balls[bits])
            yield bits, value
            bits *= 2
