"""An mpmath number that NumPy can work with."""

import math
import operator
import sys
import warnings
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational
from typing import Any

import mpmath

_COMPARISONS = {"less", "less_equal", "greater", "greater_equal", "equal", "not_equal"}
_ARITHMETIC = {"add", "subtract", "multiply", "divide", "power", "negative", "absolute"}
_GUARD_BITS = 8192
"""More than the 2,000 digits that a constant can have."""


def _unary(name: str) -> Callable[["Real"], Any]:
    return lambda self: _as_real(getattr(mpmath.mpf, name)(self))


def _binary(name: str, operation: Callable[[Any, Any], Any]) -> Callable[["Real", Any], Any]:
    def method(self: "Real", other: Any) -> Any:
        if getattr(other, "ndim", 0):
            return operation(float(self), other)
        return _as_real(getattr(mpmath.mpf, name)(self, _for_mpmath(other)))

    return method


def _reflected(name: str) -> Callable[["Real", Any], Any]:
    def method(self: "Real", other: Any) -> Any:
        # mpmath answers by turning the operands round, which with a Real would come back here.
        return _as_real(getattr(mpmath.mp.make_mpf(self._mpf_), name)(_for_mpmath(other)))

    return method


def _comparison(name: str) -> Callable[["Real", Any], Any]:
    def method(self: "Real", other: Any) -> Any:
        if (fraction := _fraction(other)) is None or not mpmath.isfinite(self):
            return getattr(mpmath.mpf, name)(self, _for_mpmath(other))
        return getattr(operator, name)(self._sign_of_difference(fraction), 0)

    return method


class Real(mpmath.mpf):  # type: ignore[misc]
    """Among scalars it is an ``mpf``, of any size. With arrays and in ufuncs it is a float.

    It warns when it becomes a float that cannot stand for it. Comparisons are always exact.
    """

    __neg__, __pos__, __abs__ = map(_unary, ("__neg__", "__pos__", "__abs__"))
    __add__, __radd__ = _binary("__add__", operator.add), _reflected("__radd__")
    __sub__, __rsub__ = _binary("__sub__", operator.sub), _reflected("__rsub__")
    __mul__, __rmul__ = _binary("__mul__", operator.mul), _reflected("__rmul__")
    __pow__, __rpow__ = _binary("__pow__", operator.pow), _reflected("__rpow__")
    __truediv__ = _binary("__truediv__", operator.truediv)
    __rtruediv__ = _reflected("__rtruediv__")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("__lt__", "__le__", "__gt__", "__ge__"))
    __eq__, __ne__ = _comparison("__eq__"), _comparison("__ne__")
    __hash__ = mpmath.mpf.__hash__

    def __floordiv__(self, other: Any) -> Any:
        return float(self) // other if getattr(other, "ndim", 0) else _floor(self / other)

    def __rfloordiv__(self, other: Any) -> Any:
        return _floor(other / self)

    def __format__(self, spec: str) -> str:
        """As a ``Decimal`` is formatted. Without a precision, it has the digits of ``str``."""
        if not spec:
            return str(self)
        if not mpmath.isfinite(self):
            return format(self._double(), spec)
        # A binary fraction has about as many decimal digits as bits, unless it is very small.
        digits = mpmath.libmp.to_str(self._mpf_, self._mpf_[3] + 20) if "." in spec else str(self)
        try:
            return format(Decimal(digits), spec)
        except InvalidOperation:
            raise ValueError(f"{self} is too extreme to format: use mpmath.nstr") from None

    def __float__(self) -> float:
        double = self._double()
        if loss := self._lost_in(double):
            warnings.warn(loss, RuntimeWarning, stacklevel=2)
        return double

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy as np

        return _boxed(self) if dtype == np.dtype(object) else np.array(float(self), dtype=dtype)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        scalars = all(isinstance(x, int | float | Real) or _is_numpy_scalar(x) for x in inputs)
        exact = ufunc.__name__ in _COMPARISONS or (scalars and ufunc.__name__ in _ARITHMETIC)
        convert = _boxed if exact else float
        operands = (convert(x) if isinstance(x, Real) else x for x in inputs)
        return getattr(ufunc, method)(*operands, **options)

    def _sign_of_difference(self, other: Fraction) -> int:
        """The sign of this number less ``other``, with no rounding."""
        libmp = mpmath.libmp
        scaled = libmp.mpf_mul(self._mpf_, libmp.from_int(other.denominator))
        return int(libmp.mpf_cmp(scaled, libmp.from_int(other.numerator)))

    def _double(self) -> float:
        return float(mpmath.libmp.to_float(self._mpf_, rnd=mpmath.libmp.round_nearest))

    def _lost_in(self, double: float) -> str | None:
        """What goes wrong if ``double`` stands for this number."""
        if self and mpmath.isfinite(self) and not sys.float_info.min <= abs(double) < math.inf:
            return (
                f"{mpmath.nstr(self, 4)} is past the range of doubles, and becomes {double:.4g}: "
                "keep to mpmath, as in mpmath.log(x)"
            )
        return None


def _as_real(number: Any) -> Any:
    if type(number) is not mpmath.mpf:
        return number
    real = object.__new__(Real)
    real._mpf_ = number._mpf_
    return real


def _floor(number: Any) -> Any:
    return _as_real(mpmath.floor(number))


def _fraction(number: Any) -> Fraction | None:
    """The value of a ``Fraction``, a finite ``Decimal`` or a rational of SymPy's."""
    if isinstance(number, Decimal):
        return Fraction(number) if number.is_finite() else None
    if isinstance(number, Rational) and not isinstance(number, int):
        return Fraction(int(number.numerator), int(number.denominator))
    return None


def _for_mpmath(number: Any) -> Any:
    """mpmath's operators take neither a ``Fraction`` nor a ``Decimal``.

    Such an operand keeps many more bits than the result, since it may cancel, as in 1/3 − Q.
    """
    if not isinstance(number, Fraction | Decimal):
        return number
    if (fraction := _fraction(number)) is None:
        return float(number)
    bits = mpmath.mp.prec + _GUARD_BITS
    return mpmath.mp.make_mpf(mpmath.libmp.from_rational(*fraction.as_integer_ratio(), bits, "n"))


def _is_numpy_scalar(x: Any) -> bool:
    return getattr(x, "shape", None) == ()


def _boxed(number: Real) -> Any:
    """An array of no dimensions, with which NumPy leaves the arithmetic to Python."""
    import numpy as np

    box = np.empty((), dtype=object)
    box[()] = number
    return box
