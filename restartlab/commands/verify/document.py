"""The JSON of a certificate, whatever it is about: its limits, its numbers, and a strict reader.

Every error is a ``ValueError`` whose message names the place, and follows the name of the file.
"""

import json
import math
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

from flint import fmpq

from restartlab.display.decimals import exact_text
from restartlab.inputs.paths import read_path
from restartlab.inputs.text import decoded, read_bytes
from theory.certificate.contents import Interval, Multipliers, Polynomial

FORMAT = "restartlab-certificate"
MAX_BYTES, MAX_PIECES, MAX_DEGREE, MAX_DIGITS = 4 << 20, 600, 10, 400
"""Each is several times what ``prove`` writes at its greatest effort."""

_MOST_DENOMINATOR = 10**2000
"""Unrelated denominators multiply up, and would let a small file take minutes."""
_NUMBER = re.compile(r"(-?\d+)(?:/(\d*[1-9]\d*)|(?:\.(\d+))?(?:[eE]([-+]?\d{1,3}))?)", re.ASCII)
_Item = TypeVar("_Item")


def number_text(x: fmpq) -> str:
    return exact_text(x, most_units=9)


def written(value: Any) -> Any:
    """Rationals as text, and dataclasses as objects without their fields that are ``None``."""
    if isinstance(value, fmpq):
        return number_text(value)
    if isinstance(value, int):
        return value
    if is_dataclass(value) or isinstance(value, Mapping):
        items = value.items() if isinstance(value, Mapping) else vars(value).items()
        return {key: written(item) for key, item in items if item is not None}
    return [written(item) for item in value]


def json_text(document: Mapping[str, Any]) -> str:
    """Indented, with each list of numbers on one line."""
    text = json.dumps(document, indent=1)
    innermost_list = r"\[\s+([^\[\]{}]*?)\s+\]"
    return re.sub(innermost_list, lambda row: f"[{' '.join(row[1].split())}]", text) + "\n"


def read_text(source: str, path: str | os.PathLike[str]) -> str:
    """The text of a certificate's file. Errors begin with ``source``."""
    data = read_bytes(source, read_path("path", path), MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{source} is too large: a certificate has at most {MAX_BYTES >> 20} MB")
    text = decoded(source, data)
    # That may drop a byte-order mark wherever it stands, and so mend what another checker refuses.
    if "\ufeff" in data.decode(json.detect_encoding(data), "replace").lstrip("\ufeff"):
        raise ValueError(f"{source} is malformed: it has the invisible character U+FEFF inside")
    return text


def parse(text: str, versions: Collection[int]) -> "Node":
    """The top level of a certificate, whose ``version`` is one of these."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_short_integer)
    except json.JSONDecodeError as error:
        raise ValueError(f"is cut short, or is not JSON: {error}") from None
    except RecursionError:
        raise ValueError("is nested too deeply to be a certificate") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'is no certificate: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is not int or version not in versions:
        later = type(version) is int and version > max(versions)
        known = " or ".join(map(str, versions))
        remedy = "upgrade restartlab" if later else f"it should be the number {known}"
        raise ValueError(
            f"has the version {version!r:.40}, which this release cannot read: {remedy}"
        )
    return Node(document, "")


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


class Node:
    """A value in the document, which knows its place."""

    def __init__(self, value: Any, place: str, root: "Node | None" = None) -> None:
        self.value, self.place, self.root = value, place, root or self
        self.denominator = 1
        """At the root: the common one of all numbers so far."""
        self.longest_number = 0
        """At the root: the most digits so far, in a numerator or a denominator."""

    def _child(self, value: Any, place: str) -> "Node":
        return Node(value, place, self.root)

    def fault(self, wanted: str) -> ValueError:
        return ValueError(f"is malformed: {self.place or 'its top level'} {wanted}")

    def mapping(self, item: Callable[["Node"], _Item]) -> dict[str, _Item]:
        if not isinstance(self.value, dict):
            raise self.fault("should be an object")
        prefix = self.place and f"{self.place}."
        return {  # A key is shown by repr, so that it cannot steer a terminal.
            key: item(self._child(value, prefix + repr(key)[1:-1][:40]))
            for key, value in self.value.items()
        }

    def members(self, required: Iterable[str], optional: Iterable[str] = ()) -> dict[str, "Node"]:
        members = self.mapping(lambda node: node)
        if missing := sorted(set(required) - members.keys()):
            raise self.fault(f"lacks {missing[0]!r}")
        if unknown := sorted(members.keys() - {*required, *optional}):
            raise self.fault(f"has the unknown key {unknown[0]!r:.40}")
        return members

    def sequence(self, item: Callable[["Node"], _Item], most: int) -> tuple[_Item, ...]:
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
        digits = int(number.height_bits() * math.log10(2))
        self.root.longest_number = max(self.root.longest_number, digits)
        self.root.denominator = math.lcm(self.root.denominator, int(number.q))
        if self.root.denominator > _MOST_DENOMINATOR:
            raise self.fault(
                "takes the common denominator past 1e2000: write the numbers as decimals"
            )
        return number

    def polynomial(self) -> Polynomial:
        return self.sequence(Node.number, MAX_DEGREE + 1)

    def polynomials(self) -> Multipliers:
        return self.mapping(Node.polynomial)

    def knots(self) -> tuple[fmpq, ...]:
        return self.sequence(Node.number, MAX_PIECES + 1)

    def interval(self) -> Interval:
        ends = self.sequence(Node.number, 2) if isinstance(self.value, list) else (self.number(),)
        return ends[0], ends[-1]

    def statements(self, known: Collection[str]) -> dict[str, fmpq]:
        """The numbers of an object, in which ``null`` under a known key states nothing.

        A number under an unknown key is kept, so that the checker rejects it as a statement.
        """
        members = self.mapping(lambda node: node)
        for key, node in members.items():
            if node.value is None and key not in known:
                raise self.fault(f"has the unknown key {key!r:.40}")
        return {key: node.number() for key, node in members.items() if node.value is not None}

    def record(self, kind: type[_Item], **readers: Callable[["Node"], Any]) -> _Item:
        """A dataclass from an object. The fields that default to ``None`` may be left out."""
        optional = [field.name for field in fields(kind) if field.default is None]  # type: ignore[arg-type]
        members = self.members(readers.keys() - optional, optional)
        return kind(**{key: readers[key](node) for key, node in members.items()})
