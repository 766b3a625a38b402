"""Text files whose header says what their numbers are: Matrix Market, and Octave's ``save``.

The header looks like comments, so a reader of plain tables would misread either.
"""

import io
import math
import re
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

from restartlab.inputs.containers import Choose, Refusal, blaming_damage, require_size
from restartlab.inputs.grids import finite

MATRIX_MARKET = re.compile(r'^[ \t"]*%+ ?MatrixMarket(.*?)[",;]*$', re.I | re.M)
OCTAVE = re.compile(r"^[ \t]*[#%] name: (.+?)\s*\n[ \t]*[#%] type: (?:global )?(.+?)[ \t]*$", re.M)

_OCTAVE_NUMBERS = re.compile(
    r"(?:float |u?int\d+ )?(?:scalar|(?:diagonal |sparse )?matrix)|(?:double_)?range"
)


def read_matrix_market(source: str, text: str, *, exact: bool) -> Any:
    """SciPy's reader stops at a number's first odd character and pads a short file with zeros.

    So the text is checked first. With ``exact`` the result is dense, and holds the file's digits.
    """
    _, banner, rest = MATRIX_MARKET.split(text, maxsplit=1)
    lines = re.sub(r"(?m)^[ \t]*%.*", "", rest).replace("−", "-").strip()
    lines = re.sub(r"(?<![eE])\+", "", re.sub(r"(?<=[\d.])[dD]", "e", lines))
    sizes, _, body = lines.partition("\n")
    head = f"%%MatrixMarket {' '.join(banner.lower().split())}\n{sizes}\n"
    with blaming_damage(source, "Matrix Market"):
        rows, columns, count, layout, field, symmetry = scipy.io.mminfo(io.BytesIO(head.encode()))
        require_size(source, (rows, columns), None if exact else count)
        if field in ("pattern", "complex"):
            raise Refusal(f"{source} holds a {field} matrix: give one of real numbers")
        if symmetry != "general" and rows != columns:
            raise Refusal(
                f"{source} is called {symmetry}, but is {rows}×{columns}: mend its header"
            )
        if symmetry != "general" and layout == "array":
            count = rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        value = r"-?\d+" if field == "integer" else r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
        entry = r"\d+[ \t]+\d+[ \t]+" * (layout == "coordinate") + value
        if odd := re.search(rf"^(?![ \t]*(?:{entry})?[ \t]*$).*", body, re.M):
            raise Refusal(
                f"{source} has the line {odd[0][:60]!r}: give {field} entries, one a line"
            )
        _require_count(source, count, sum(1 for _ in re.finditer(r"\S.*", body)))
        matrix: Any = scipy.io.mmread(io.BytesIO(f"{head}{body}\n".encode()))
        if layout == "coordinate" and matrix.nnz != matrix.tocsr().nnz:
            raise Refusal(
                f"{source} lists an entry twice: list each once, and one triangle if symmetric"
            )
        return _with_digits(head, body) if exact else matrix


def _with_digits(head: str, body: str) -> Any:
    """SciPy puts the number of each entry in its place, and negates it where it would the value."""
    entries = [line.split() for line in body.split("\n") if line.strip()]
    numbered = "".join(" ".join([*at, f"{k}\n"]) for k, (*at, _) in enumerate(entries, 1))
    places: Any = scipy.io.mmread(io.BytesIO((head + numbered).encode()))
    values = [entry[-1] for entry in entries]
    negated = [f"-{value}".removeprefix("--") for value in reversed(values)]
    digits = np.array(["0", *values, *negated], dtype=object)
    return digits[sparse.coo_array(places).toarray().astype(int)]


def read_octave(source: str, text: str, choose: Choose, *, exact: bool) -> Any:
    """One variable of the file. With ``exact`` it is dense, and holds the file's digits."""
    _, *parts = OCTAVE.split(text)
    variables = {}
    with blaming_damage(source, "Octave"):
        for name, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if name in variables or name == "<cell-element>":
                raise Refusal(f"{source} holds a cell, or {name} twice: in Octave, save with -v7")
            if _OCTAVE_NUMBERS.fullmatch(kind):
                variables[name] = _octave_variable(source, kind, body, exact)
        if not variables:
            raise Refusal(
                f"{source} holds {parts[0]} as a {parts[1]}: give real numbers, or save with -v7"
            )
        return variables[choose({name: array.shape for name, array in variables.items()})]


def _octave_variable(source: str, kind: str, body: str, exact: bool) -> Any:
    sizes = {key: int(size) for key, size in re.findall(r"[#%] (\w+): (\d+)", body)}
    cells = re.sub(r"[#%].*", "", body).split()
    shape = (sizes.get("rows", 1), sizes.get("columns", 1))
    count, places = math.prod(shape), None
    if "range" in kind:
        cells = _octave_range(source, cells)
        shape, count = (1, len(cells)), len(cells)
    elif "ndims" in sizes:
        shape = tuple(map(int, cells[: sizes["ndims"]]))  # type: ignore[assignment]
        cells, count = cells[len(shape) :], math.prod(shape)
    elif "diagonal" in kind:
        count, places = min(shape), (np.arange(len(cells)),) * 2
    elif "sparse" in kind:
        count, places = sizes["nnz"], tuple(np.array(cells[k::3], dtype=int) - 1 for k in (0, 1))
        cells = cells[2::3]
    require_size(source, shape, None if exact else count)
    _require_count(source, count, len(cells))
    numbers = [finite(source, cell) for cell in cells]
    values = np.array(cells, dtype=object) if exact else np.array(numbers)
    if places is None:
        return values.reshape(shape, order="F" if "ndims" in sizes else "C")
    matrix = sparse.coo_array((numbers, places), shape)
    if not exact:
        return matrix
    digits = np.full(shape, "0", dtype=object)
    digits[places] = values
    return digits


def _octave_range(source: str, cells: list[str]) -> list[str]:
    """``first:step:last``. As in Octave, a step that passes the end by rounding stops on it."""
    _require_count(source, 3, len(cells))
    first, last, step = (Fraction(cell) if finite(source, cell) else Fraction() for cell in cells)
    count = math.floor((last - first) / step * (1 + Fraction(1, 10**14))) + 1
    require_size(source, (count,))
    stop = min if step > 0 else max
    return [str(stop(first + k * step, last)) for k in range(count)]


def _require_count(source: str, expected: int, found: int) -> None:
    if found != expected:
        raise Refusal(
            f"{source} does not match its header, with {expected} values expected, {found} found: "
            "save it again"
        )
