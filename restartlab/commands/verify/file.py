"""A certificate as JSON text, and back. ``docs/certificates.md`` describes the format.

Reading checks only the shape and the size. Whether the contents are true is for the checker.
"""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

from flint import fmpq

from restartlab.display.decimals import exact_text
from theory.certificate.contents import (
    STATEMENTS,
    Box,
    Contents,
    Interval,
    Lyapunov,
    Multipliers,
    Piece,
    Polynomial,
    Subsolution,
    Tail,
)

FORMAT, VERSION = "restartlab-certificate", 1
MAX_BYTES, MAX_PIECES, MAX_DEGREE, MAX_DIGITS = 4 << 20, 600, 10, 400
"""Each is several times what ``prove`` writes at its greatest effort."""

_MOST_DENOMINATOR = 10**2000
"""Unrelated denominators multiply up, and would let a small file take minutes."""
_NUMBER = re.compile(r"(-?\d+)(?:/(\d*[1-9]\d*)|(?:\.(\d+))?(?:[eE]([-+]?\d{1,3}))?)", re.ASCII)
_Item = TypeVar("_Item")


def number_text(x: fmpq) -> str:
    return exact_text(x, most_units=9)


def parameters_document(box: Box) -> dict[str, str | list[str]]:
    """One number for each parameter, or two for an interval."""
    written = {name: _written(value) for name, value in vars(box).items()}
    return {
        name: x[0] if isinstance(x, list) and x[0] == x[1] else x for name, x in written.items()
    }


def write(contents: Contents) -> str:
    proofs = _written(contents)
    del proofs["parameters"]
    document = {
        "format": FORMAT,
        "version": VERSION,
        "parameters": parameters_document(contents.parameters),
        "certified": dict.fromkeys(STATEMENTS) | proofs.pop("certified"),
        "proofs": proofs,
    }
    text = json.dumps(document, indent=1)
    return (
        re.sub(r"\[\s+([^\[\]{}]*?)\s+\]", lambda row: f"[{' '.join(row[1].split())}]", text) + "\n"
    )


def _written(value: Any) -> Any:
    if isinstance(value, fmpq):
        return number_text(value)
    if is_dataclass(value) or isinstance(value, Mapping):
        items = value.items() if isinstance(value, Mapping) else vars(value).items()
        return {key: _written(item) for key, item in items if item is not None}
    return [_written(item) for item in value]


def read(text: str) -> Contents:
    """Raises ``ValueError``, whose message names the place and follows the name of the file."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_short_integer)
    except json.JSONDecodeError as error:
        raise ValueError(f"is cut short, or is not JSON: {error}") from None
    except RecursionError:
        raise ValueError("is nested too deeply to be a certificate") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'is no certificate: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is not int or version != VERSION:
        later = type(version) is int and version > VERSION
        remedy = "upgrade restartlab" if later else f"it should be the number {VERSION}"
        raise ValueError(
            f"has the version {version!r:.40}, which this release cannot read: {remedy}"
        )
    top = _Node(document, "").members(("format", "version", "parameters", "certified", "proofs"))
    stated = top["certified"].mapping(lambda node: node)
    certified = {name: node.number() for name, node in stated.items() if node.value is not None}
    proofs = top["proofs"].members((), ("T_lower", "T_upper", "Q", "kappa"))
    lower = _subsolution(proofs.pop("T_lower")) if "T_lower" in proofs else None
    others = {name: _lyapunov(node) for name, node in proofs.items()}
    return Contents(_box(top["parameters"]), certified, lower, **others)


def _short_integer(digits: str) -> int:
    if len(digits) > MAX_DIGITS:
        raise ValueError(f"has a number of more than {MAX_DIGITS} characters")
    return int(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader of the file and the checker must not see different values."""
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise ValueError(f"has the key {key!r:.40} twice")
        members[key] = value
    return members


class _Node:
    """A value in the document, which knows its place."""

    def __init__(self, value: Any, place: str, root: "_Node | None" = None) -> None:
        self.value, self.place, self.root = value, place, root or self
        self.denominator = 1
        """At the root: the common one of all numbers so far."""

    def _child(self, value: Any, place: str) -> "_Node":
        return _Node(value, place, self.root)

    def fault(self, wanted: str) -> ValueError:
        return ValueError(f"is malformed: {self.place or 'its top level'} {wanted}")

    def mapping(self, item: Callable[["_Node"], _Item]) -> dict[str, _Item]:
        if not isinstance(self.value, dict):
            raise self.fault("should be an object")
        prefix = self.place and f"{self.place}."
        return {  # A key is shown by repr, so that it cannot steer a terminal.
            key: item(self._child(value, prefix + repr(key)[1:-1][:40]))
            for key, value in self.value.items()
        }

    def members(self, required: Iterable[str], optional: Iterable[str] = ()) -> dict[str, "_Node"]:
        members = self.mapping(lambda node: node)
        if missing := sorted(set(required) - members.keys()):
            raise self.fault(f"lacks {missing[0]!r}")
        if unknown := sorted(members.keys() - {*required, *optional}):
            raise self.fault(f"has the unknown key {unknown[0]!r:.40}")
        return members

    def sequence(self, item: Callable[["_Node"], _Item], most: int) -> tuple[_Item, ...]:
        if not isinstance(self.value, list) or not 0 < len(self.value) <= most:
            raise self.fault(f"should be a list of 1 to {most} entries")
        return tuple(item(self._child(x, f"{self.place}[{k}]")) for k, x in enumerate(self.value))

    def number(self) -> fmpq:
        short = isinstance(self.value, str) and len(self.value) <= MAX_DIGITS
        if not (match := _NUMBER.fullmatch(self.value) if short else None):
            raise self.fault(
                f"is {self.value!r:.40}, but should be a decimal or a fraction in quotes, "
                f"of at most {MAX_DIGITS} characters and with an exponent below 1000"
            )
        whole, bottom, decimals, power = match.groups("")
        scale = fmpq(10) ** (int(power or 0) - len(decimals))
        number = fmpq(int(whole + decimals), int(bottom or 1)) * scale
        self.root.denominator = math.lcm(self.root.denominator, int(number.q))
        if self.root.denominator > _MOST_DENOMINATOR:
            raise self.fault(
                "takes the common denominator past 1e2000: write the numbers as decimals"
            )
        return number

    def polynomial(self) -> Polynomial:
        return self.sequence(_Node.number, MAX_DEGREE + 1)

    def polynomials(self) -> Multipliers:
        return self.mapping(_Node.polynomial)

    def knots(self) -> tuple[fmpq, ...]:
        return self.sequence(_Node.number, MAX_PIECES + 1)

    def interval(self) -> Interval:
        ends = self.sequence(_Node.number, 2) if isinstance(self.value, list) else (self.number(),)
        return ends[0], ends[-1]

    def record(self, kind: type[_Item], **readers: Callable[["_Node"], Any]) -> _Item:
        """A dataclass from an object. The fields that default to ``None`` may be left out."""
        optional = [field.name for field in fields(kind) if field.default is None]  # type: ignore[arg-type]
        members = self.members(readers.keys() - optional, optional)
        return kind(**{key: readers[key](node) for key, node in members.items()})


def _box(node: _Node) -> Box:
    interval, number = _Node.interval, _Node.number
    return node.record(Box, alpha=interval, beta=interval, lam=interval, L=number, mu=number)


def _subsolution(node: _Node) -> Subsolution:
    return node.record(
        Subsolution, knots=_Node.knots, rho=lambda rho: rho.sequence(_Node.polynomial, MAX_PIECES)
    )


def _lyapunov(node: _Node) -> Lyapunov:
    named, number = _Node.polynomials, _Node.number

    def piece(node: _Node) -> Piece:
        return node.record(Piece, V=named, flow=named, restart=named, power=number)

    return node.record(
        Lyapunov,
        bound=number,
        L=number,
        knots=_Node.knots,
        start=named,
        pieces=lambda pieces: pieces.sequence(piece, MAX_PIECES),
        last=named,
        tail=lambda tail: tail.record(Tail, flow=named, restart=named),
    )
