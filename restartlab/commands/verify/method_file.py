"""A certificate for an algorithm as JSON text, and back. ``docs/rates.md`` has the format.

Reading checks only the shape and the size. Whether the contents are true is for the checker.
"""

import json
import math
import re
import sys
from typing import Any

from restartlab.commands.verify.document import FORMAT, Node, number_text, written
from theory.methods.contents import (
    MOST_DEGREE,
    MOST_STEPS,
    STATEMENTS,
    Coefficients,
    Count,
    Description,
    Interval,
    Length,
    Link,
    MethodContents,
    Quotient,
    Rate,
)

VERSION = 2
_MOST_WORK = 150_000
"""In matrices of short numbers, which take a minute or two. It allows the longest leg of
Algorithm 1 with irrational α, β, λ and h."""


def method_document(method: Description) -> dict[str, Any]:
    """The description of the method, as it stands in the file."""

    def interval(ends: Interval) -> str | list[str]:
        return number_text(ends[0]) if ends[0] == ends[1] else [*map(number_text, ends)]

    def quotient(f: Quotient) -> dict[str, list[str | list[str]]]:
        return {name: [*map(interval, part)] for name, part in vars(f).items()}

    return vars(method) | {
        "h_squared": interval(method.h_squared),
        "beta_h": interval(method.beta_h),
        "momentum": method.momentum
        if isinstance(method.momentum, str)
        else quotient(method.momentum),
        "test": {term: quotient(factor) for term, factor in method.test.items()},
    }


def write(contents: MethodContents) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "parameters": written({"L": contents.L, "mu": contents.mu}),
        "method": method_document(contents.method),
        "certified": dict.fromkeys(STATEMENTS) | written(contents.certified),
        "proofs": written({"q": contents.q, "length": contents.length, "rate": contents.rate}),
    }
    # Each innermost list or object goes on one line.
    innermost = r"(?<=[\[{])[^\[\]{}]*(?=[\]}])"
    return (
        re.sub(innermost, lambda part: " ".join(part[0].split()), json.dumps(document, indent=1))
        + "\n"
    )


def contents_of(document: Node) -> MethodContents:
    top = document.members(("format", "version", "parameters", "method", "certified", "proofs"))
    parameters = top["parameters"].members(("L", "mu"))
    proofs = top["proofs"].members(("q",), ("length", "rate"))
    contents = MethodContents(
        L=parameters["L"].number(),
        mu=parameters["mu"].number(),
        method=_description(top["method"]),
        certified=top["certified"].statements(STATEMENTS),
        q=proofs["q"].number(),
        length=_length(proofs["length"]) if "length" in proofs else None,
        rate=_rate(proofs["rate"]) if "rate" in proofs else None,
    )
    if _work(contents, document.longest_number) > _MOST_WORK:
        raise ValueError(
            "would take too long to check: give its method fewer irrational or long numbers"
        )
    return contents


def _work(contents: MethodContents, longest_number: int) -> float:
    """The matrices that the checker must test, counting one of long numbers as many.

    Each interval multiplies them: by three for h², βh and θ, and by two for a factor of the test.
    """

    def varies(f: Quotient | str) -> bool:
        return isinstance(f, str) or any(a != b for a, b in (*f.numerator, *f.denominator))

    method, rate = contents.method, contents.rate
    constants = math.prod(3 for low, high in (method.h_squared, method.beta_h) if low != high)
    at_one_count = 3 ** varies(method.momentum) * 2 ** sum(map(varies, method.test.values()))
    conditions = len(contents.length.links) if contents.length else 0
    conditions += 2 * len(rate.counts) if rate else 0
    on_the_tail = 6 * 2 ** len(method.test) if rate and rate.tail else 0
    matrices = constants * (at_one_count * conditions + on_the_tail)
    return float(matrices * max(1, longest_number / 60) ** 2)


def _description(node: Node) -> Description:
    return node.record(
        Description,
        h_squared=Node.interval,
        beta_h=Node.interval,
        momentum=lambda theta: theta.value if isinstance(theta.value, str) else _quotient(theta),
        test=lambda test: test.mapping(_quotient),
        restart=_word,
        k_min=lambda k_min: _whole(k_min, sys.maxsize),
        period=lambda period: None if period.value is None else _whole(period, sys.maxsize),
    )


def _quotient(node: Node) -> Quotient:
    def polynomial(node: Node) -> tuple[Interval, ...]:
        return node.sequence(Node.interval, MOST_DEGREE + 1)

    return node.record(Quotient, numerator=polynomial, denominator=polynomial)


def _length(node: Node) -> Length:
    def link(node: Node) -> Link:
        return node.record(Link, U=_numbers, go_on=_numbers)

    return node.record(
        Length,
        begins=lambda begins: _whole(begins, MOST_STEPS),
        links=lambda links: links.sequence(link, MOST_STEPS),
        last=_numbers,
    )


def _rate(node: Node) -> Rate:
    def count(node: Node) -> Count:
        return node.record(Count, V=_numbers, floor=_numbers, go_on=_numbers, restart=_numbers)

    return node.record(
        Rate,
        rho=Node.number,
        C=Node.number,
        start=_numbers,
        rest=count,
        counts=lambda counts: counts.sequence(count, MOST_STEPS),
        tail=_yes_or_no,
    )


def _numbers(node: Node) -> Coefficients:
    return node.mapping(Node.number)


def _whole(node: Node, most: int) -> int:
    if type(node.value) is not int or not 0 <= node.value <= most:
        raise node.fault(f"should be a whole number from 0 to {most}, without quotes")
    return node.value


def _word(node: Node) -> str:
    if not isinstance(node.value, str):
        raise node.fault("should be a word in quotes")
    return node.value


def _yes_or_no(node: Node) -> bool:
    if not isinstance(node.value, bool):
        raise node.fault("should be true or false")
    return node.value
