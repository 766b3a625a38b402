"""The Lyapunov function V of a proof for the equation, in SymPy and as a function of arrays."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy as sp
from flint import fmpq
from numpy.typing import ArrayLike
from scipy.interpolate import BPoly

from checks.proofs.rationals import double
from numerics.arrays import Array
from restartlab.commands.verify.document import number_text
from theory.certificate import signs
from theory.certificate.checker import TERMS
from theory.certificate.contents import Contents, Lyapunov, Polynomial

_PROPERTIES = {
    "kappa": "V ≤ F at the start of a leg, V exp(κt) does not rise, and V ≥ F at the restart",
    "Q": "V ≤ F at the start of a leg, V does not rise, and QV ≥ F at the restart",
    "T_upper": "V ≤ 0 all through a leg, but V > 0 on one that is still running",
}
"""Of each proof's V, in the order in which one is chosen by default."""


@dataclass(frozen=True, repr=False)
class LyapunovFunction:
    """The function V of one proof, as ``lyapunov`` returns it.

    V depends on the time t since the last restart, on the gap F = φ(x) − φ*, and on the inner
    products of e = x − x*, v = ẋ and g = ∇φ(x). Its coefficients are polynomials in t between the
    knots, and keep their values after the last. What V does there is proved only where the proof
    has a tail.

    Attributes
    ----------
    bound : str
        The bound that it proves: ``"kappa"``, ``"Q"`` or ``"T_upper"``.
    value : Fraction
        The value that it proves. The file may state a weaker one.
    knots : tuple of Fraction
        The times between its pieces, from 0 on.
    expression : sympy.Piecewise
        V, exactly, in the symbols t, F, ee, ev, eg, vv, vg and gg. Here ev is ⟨e, v⟩.
    """

    bound: str
    _proof: Lyapunov

    @property
    def value(self) -> Fraction:
        return _fraction(self._proof.bound)

    @property
    def knots(self) -> tuple[Fraction, ...]:
        return tuple(map(_fraction, self._proof.knots))

    @cached_property
    def expression(self) -> sp.Piecewise:
        t, knots = sp.Symbol("t"), [sp.Rational(knot) for knot in self.knots]
        pieces = []
        for piece, t0, t1 in zip(self._proof.pieces, knots, knots[1:], strict=False):
            factors = {name: _in_time(b, t - t0, t1 - t0) for name, b in piece.V.items()}
            pieces.append((sp.Add(*(sp.Symbol(name) * f for name, f in factors.items())), t <= t1))
        return sp.Piecewise(*pieces, (pieces[-1][0].subs(t, knots[-1]), True))

    def __call__(
        self, t: ArrayLike, e: ArrayLike, v: ArrayLike, g: ArrayLike, F: ArrayLike
    ) -> Array:
        """V in doubles, at one state or at many.

        Parameters
        ----------
        t : float, or array of shape (m,)
            The time since the last restart.
        e, v, g : array of shape (n,) or (m, n)
            x − x*, ẋ and ∇φ(x), in n dimensions.
        F : float, or array of shape (m,)
            The gap φ(x) − φ*.

        Returns
        -------
        float, or array of shape (m,)
        """
        times, gaps = np.asarray(t, float), np.asarray(F, float)
        e, v, g = (np.atleast_1d(np.asarray(x, float)) for x in (e, v, g))
        _require_states(times, e, v, g, gaps)
        vectors, times = {"e": e, "v": v, "g": g}, np.minimum(times, double(self._proof.knots[-1]))
        values: Array = self._factors["F"](times) * gaps
        for name in ("ee", "ev", "eg", "vv", "vg", "gg"):
            product = np.sum(vectors[name[0]] * vectors[name[1]], axis=-1)
            values = values + self._factors[name](times) * product
        return values

    @cached_property
    def _factors(self) -> dict[str, BPoly]:
        """Of each of ``TERMS``. ``extend`` allows each piece a degree of its own."""
        knots, factors = [double(knot) for knot in self._proof.knots], {}
        for name in TERMS:
            columns = [[[double(b)] for b in p.V.get(name, [fmpq(0)])] for p in self._proof.pieces]
            factor = BPoly(columns[0], knots[:2])
            for column, knot in zip(columns[1:], knots[2:], strict=True):
                factor.extend(np.array(column), np.array([knot]))
            factors[name] = factor
        return factors

    def _sympy_(self) -> sp.Piecewise:
        return self.expression

    def __repr__(self) -> str:
        name, end = self.bound.replace("kappa", "κ"), number_text(self._proof.knots[-1])
        beyond = ""
        if self.bound == "T_upper":
            beyond = f" at t = {end}"
        elif self.bound == "Q" and self._proof.last is not None:
            beyond = f". A longer leg has all this only up to t = {end}, with QV ≥ F there"
        return (
            f"V(t, e, v, g, F) of the proof of {name} = {number_text(self._proof.bound)}, in "
            f"{len(self._proof.pieces)} pieces up to t = {end}.\n{_PROPERTIES[self.bound]}{beyond}."
        )


def lyapunov_function(contents: Contents, bound: str | None) -> LyapunovFunction:
    """That of the proof of ``bound``; by default, of the first proof that the certificate has."""
    proved = [name for name in _PROPERTIES if getattr(contents, name)]
    if not proved:
        raise ValueError("this certificate has no V: a proof of T_lower alone needs none")
    if bound not in (None, *proved):
        raise ValueError(f"bound={bound!r:.40} has no V in this certificate, which has {proved}")
    bound = bound or proved[0]
    return LyapunovFunction(bound, getattr(contents, bound))


def _require_states(t: Array, e: Array, v: Array, g: Array, F: Array) -> None:
    """One state may be taken at many times, and many states at one time."""
    states = e.shape[:-1]
    times_fit = not states or t.shape in ((), states)
    if not (e.shape == v.shape == g.shape and F.shape == states and times_fit):
        raise ValueError(
            f"the shapes t={t.shape}, e={e.shape}, v={v.shape}, g={g.shape} and F={F.shape} do not "
            "fit: give e, v and g a row for each state, and t and F a number for each"
        )
    if not (t >= 0).all():
        raise ValueError(f"t={t.min()} is no time since a restart: give t ≥ 0")


def _in_time(bernstein: Polynomial, elapsed: sp.Expr, length: sp.Rational) -> sp.Expr:
    """In powers of the time since the piece began. In powers of t, doubles would cancel."""
    factors = (signs.factor(a, signs.ONE) for a in signs.powers(signs.polynomial(bernstein)))
    return sp.Add(
        *(sp.Rational(_fraction(a)) / length**k * elapsed**k for k, a in enumerate(factors))
    )


def _fraction(x: fmpq) -> Fraction:
    return Fraction(int(x.p), int(x.q))
