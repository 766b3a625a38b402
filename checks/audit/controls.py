"""Claims that are not true, each near one that is. A prover that proves one is broken."""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Finding
from checks.audit.prover.claims import Claims, chain, integrates, is_proved
from checks.audit.prover.regions import Region, at_least, fixed, interval

x, y = sp.symbols("x y", positive=True)
z, w = sp.symbols("z w", real=True)
_OPEN, _CLOSED, _ZERO = interval(z, 0, 1), interval(z, 0, 1, "[]"), fixed(z, 0)
_TINY = sp.Rational(1, 10**30)


def _false() -> Iterator[Claims]:
    yield chain(z * (1 - z), ">", 0, on=interval(z, 0, 1, "(]"))
    yield chain(z * (1 - z), ">", 0, on=interval(z, 0, 1, "[)"))
    yield chain(x + y, ">", 2, on=at_least(x, 1) & at_least(y, 1))
    yield chain((7 * z - 1) ** 2, ">", 0, on=_OPEN)
    yield chain((7 * z - 1) ** 2, ">=", _TINY, on=_OPEN)
    yield chain((7 * z - 1) ** 2, "<=", _TINY, on=_OPEN)
    yield chain(z, "=", z + _TINY)
    yield chain(z, ">=", 0)
    yield chain(1 / (z - 1), ">", 0, on=_OPEN)
    yield chain(sp.sqrt(x), ">=", x, on=interval(x, 0, 1) | at_least(x, 1))
    yield chain(sp.sqrt(x**2 + y), "<", x)
    yield chain(abs(x - 1), "=", 1 - x)
    yield chain(sp.log(x), ">=", 0)
    yield chain(x**y, "=", x ** (2 * y))
    yield chain(sp.exp(x), "=", sp.exp(y))
    yield chain(sp.exp(1), "<", sp.Rational(2718, 1000))
    yield integrates(1 / x**2, x, -1, to=-1 - 1 / x)


def _undefined() -> Iterator[Claims]:
    yield chain(z / w, "=", 0, on=_ZERO)
    yield chain(z * sp.log(w), "=", 0, on=_ZERO)
    yield chain(z * sp.sqrt(w), "=", 0, on=_ZERO)
    yield chain(w**z, "=", 1, on=_ZERO)
    yield chain(1 / (1 + 1 / z), "=", 0, on=_ZERO)
    yield chain(z / w, "=", 1, on=fixed(z, w))
    yield chain(z * w, "=", 0, on=_ZERO & fixed(w, 1 / (x - 1)))
    yield chain((1 - z**2) / (1 - z), "=", 1 + z, on=_CLOSED)
    yield chain(1 / (7 * z - 1), "=", 1 / (7 * z - 1), on=_OPEN)
    yield chain(sp.sqrt(z - 1), ">=", 0, on=_OPEN)
    yield chain(sp.sqrt(-1), "=", sp.sqrt(-1))
    yield chain(abs(x), "=", x, on=interval(x, -1, 1))


def _on_nothing() -> Iterator[Claims]:
    yield chain(z, "=", z, on=Region(()))
    yield chain(z, "=", 1, on=interval(z, 1, 1))
    yield chain(z, "<", 2, on=interval(z, 2, 1))
    yield chain(z, "<", x, on=interval(z, x, x - 1))
    yield chain(x, "=", 0, on=fixed(x, 0))
    yield chain(1 / z, "=", 0, on=fixed(z, sp.oo))
    yield chain(x, ">", 0, on=at_least(z, sp.sqrt(-x)))


CONTROLS = {
    "prover.false": ("is false, if only at one point or by 1e-30", _false),
    "prover.undefined": ("has a side that is undefined somewhere", _undefined),
    "prover.empty": ("is about an empty region", _on_nothing),
}


def findings() -> Iterator[Finding]:
    for name, (fault, claims) in CONTROLS.items():
        proved = [all(map(is_proved, group)) for group in claims()]
        statement = f"The prover accepts none of {len(proved)} claims, each of which {fault}."
        yield Finding(name, "project", statement, "refuted" if any(proved) else "held", "held")
