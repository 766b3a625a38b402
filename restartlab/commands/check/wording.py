"""The sentences and the table of ranges in a report of ``check``."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from checks.examples.case import Case
from checks.families.function import families
from checks.families.own import OwnFunction
from checks.judging.claim import Reading
from checks.search.coverage import Ranges, spanning
from checks.search.tally import Stage, Tally
from numerics.parameters import Doubles
from restartlab.display import cases
from restartlab.display.blocks import BLANK, Block, Cell, Code, Math, Table, plain
from restartlab.display.decimals import approximate, counted
from restartlab.display.names import listing, symbol

_LONGEST_EXAMPLE = 300
"""Characters. A worst function may have thousands, which would push the verdict off the screen."""
_WIDEST_TABLE = 80
_MOST_DIGITS = 35
"""The second method has no more."""
_FINDERS = {
    Stage.HYPOTHESIS: "Hypothesis found it, in the first stage",
    Stage.SAMPLING: "The uniform sample found it, after Hypothesis's stage",
    Stage.STEERING: "Steering towards the least margin found it, after Hypothesis's stage",
    Stage.WORST_FUNCTIONS: "It was found among the worst functions known, after Hypothesis's stage",
    Stage.PAST_THE_EDGE: "It was found past the edge of the draws, in the last stage",
}
SAFE_IF: dict[str | None, Cell] = {
    "≥ 1": Math("≥ 1", r"\ge 1"),
    "≤ 1": Math("≤ 1", r"\le 1"),
    "= 1": Math("= 1", "= 1"),
    None: "",
}
_OWN_ROWS = {Stage.WORST_FUNCTIONS: "worst functions", Stage.PAST_THE_EDGE: "past the edges"}
_COLUMNS: dict[str, Cell] = {
    "alpha": symbol("alpha"),
    "damping": Math("β√μ", r"\beta\sqrt{\mu}"),
    "lam": symbol("lam"),
    "mu": symbol("mu"),
    "condition": Math("L/μ", r"L/\mu"),
    "distance": Math("‖x0 − x*‖", r"\|x_0 - x^*\|"),
}


def examples_of(counts: Mapping[str, int]) -> str:
    """Such as "120 quadratics and 1 spike"."""
    *others, last = [
        counted(counts[name], families()[name].noun)
        for name in sorted(counts, key=lambda name: (not families()[name].is_quadratic, name))
    ] or ["no example"]
    return f"{', '.join(others)} and {last}" if others else last


def finder(stage: Stage, examples: int) -> str:
    return f"{_FINDERS[stage]}, as example {examples}."


def is_long(case: Case) -> bool:
    return len(cases.sentence(case)) > _LONGEST_EXAMPLE


def example(case: Case) -> str:
    """All of its numbers; or, if it is long, its parameters and what kind of function it has."""
    if not is_long(case):
        return cases.sentence(case)
    fields = cases.exact_fields(case)
    parameters = listing({name: fields[name] for name in case.parameters})
    size = counted(len(case.x0), "variable{s}")
    size += f" and {counted(len(case.knots), 'knot{s}')}" if case.knots else ""
    noun = case.function.noun.format(s="")
    return f"{parameters}, on {'an' if noun[0] in 'aeiou' else 'a'} {noun} with {size}"


def replay(case: Case, command: str | None) -> Iterator[Block]:
    """The command that repeats an example, or where to find it."""
    if is_long(case):
        yield (
            "That example is too long to print. --format json has it in full, with the command "
            "that replays it; in Python they are the claim's .closest and .replay."
        )
    elif command:
        yield Code(command)


def sides(reading: Reading, digits: int) -> tuple[str | None, str | None]:
    """The observed side and the bound, with more digits if that is what tells them apart."""
    observed, bound = reading.observed, reading.bound
    if observed is not None and bound is not None and observed != bound:
        while digits < _MOST_DIGITS and approximate(observed, digits) == approximate(bound, digits):
            digits += 2
    return (
        None if observed is None else approximate(observed, digits),
        None if bound is None else approximate(bound, digits),
    )


def time_covered(ranges: Ranges, closest: Reading) -> str:
    """For a claim about all times. A leg may be so short that ten of them cover next to nothing."""
    least, most = (approximate(end, 3) for end in ranges["time"])
    reach = f"t = {least}" if least == most else f"between t = {least} and t = {most}"
    text = f"the legs that were tried ended {'at ' * (least == most)}{reach}"
    if closest.covered is not None and least != most:
        text += f", and on the closest example at t = {approximate(closest.covered, 3)}"
    return f"{text}. Later times were not tried: --legs gives more legs."


def title_of_a_search(examples: int, ranges: Mapping[str, Ranges]) -> str:
    """For a picture: the number of examples, and the parameters that were the same in all."""
    whole = spanning(ranges.values())
    fixed = {
        name: f"{whole[name][0]:.4g}"
        for name in Doubles._fields
        if name in whole and not _differ(*whole[name])
    }
    title = f"The closest of {counted(examples, 'example{s}')}"
    return f"{title}\n{listing(fixed)}" if fixed else title


def table_of_ranges(tallies: Iterable[Tally]) -> Iterator[Table]:
    """The few examples of the last two stages have rows of their own, since they reach furthest.

    A quantity that had one value throughout has no column, and if none varied there is no table.
    One that would be too wide has its rows and columns exchanged.
    """
    groups: dict[str, list[Ranges]] = {"quadratics": [], "other functions": [], "your φ": []}
    groups |= {label: [] for label in _OWN_ROWS.values()}
    for tally in tallies:
        for stage, coverage in tally.coverage.items():
            for name, ranges in coverage.by_family.items():
                kind = "quadratics" if families()[name].is_quadratic else "other functions"
                kind = "your φ" if name == OwnFunction.name else kind
                groups[_OWN_ROWS.get(stage, kind)].append(ranges)
    rows = {label: spanning(group) for label, group in groups.items() if group}
    whole = spanning(rows.values())
    varied = [name for name in _COLUMNS if name in whole and _differ(*whole[name])]
    if not varied:
        return
    rows = {label: row for label, row in rows.items() if row.keys() & varied}
    lines: list[Sequence[Cell]] = [
        ["examples", *(_COLUMNS[name] for name in varied)],
        *([label, *(_range(row.get(name)) for name in varied)] for label, row in rows.items()),
    ]
    columns: list[Sequence[Cell]] = list(zip(*lines, strict=True))
    width = sum(2 + max(len(plain(cell)) for cell in column) for column in columns) - 2
    header, *body = lines if width <= _WIDEST_TABLE else columns
    yield Table("The ranges that were searched", header, body)


def _differ(low: float, high: float) -> bool:
    """By more than the rounding of a product such as β√μ, where β is pinned to 1/√μ."""
    return high > low * (1 + 1e-9)


def _range(ends: tuple[float, float] | None) -> Cell:
    if ends is None:
        return BLANK
    low, high = (Math.decimal(_three_digits(end)) for end in ends)
    if low == high:
        return low
    return Math(f"{low.text} to {high.text}", rf"{low.latex} \text{{ to }} {high.latex}")


def _three_digits(number: float) -> str:
    """Such as 0.0123, 300 or 1e8."""
    digits, e, power = f"{number:.3g}".partition("e")
    return f"{digits}e{int(power)}" if e else digits
