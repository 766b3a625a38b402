"""Options, exit statuses and output that the commands share."""

import json
from collections.abc import Callable
from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Option

if TYPE_CHECKING:
    from restartlab.display.report import Result


class Exit(IntEnum):
    FINE = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    CRASHED = 70
    BROKEN_PIPE = 141


class Style(StrEnum):
    TABLE = "table"
    JSON = "json"
    LATEX = "latex"


def option(metavar: str, help: str, *flags: str) -> Any:
    """One that takes a value. Without ``flags``, it is named after its argument."""
    return Option(*flags, metavar=metavar, help=help)


Alpha = Annotated[str, option("X", "Vanishing damping α > 0.")]
Beta = Annotated[str, option("X", "Hessian damping β ≥ 0.")]
Lam = Annotated[
    str, option("X", "Restart delay λ, such as 1/6 or '1/(2*alpha)'.", "--lam", "--lambda")
]
Lipschitz = Annotated[str, option("X", "Lipschitz constant L of ∇φ.", "--L")]
Mu = Annotated[str, option("X", "Strong convexity constant, 0 < μ ≤ L.")]
Format = Annotated[Style, Option("--format", help="How to print the result.")]
Plot = Annotated[str | None, option("FILE", "Save a picture (.png, .pdf or .svg).")]
Effort = Annotated[
    int | None,
    option("N", "Of the proof, from 0 to 10; by default 1. More is slower, and sharper."),
]
Jobs = Annotated[int, option("N", "Number of local processes.")]
Scheduler = Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler.")]


_Result = TypeVar("_Result", bound="Result")


def deliver(compute: Callable[[], _Result], style: Style, plot: str | None) -> _Result:
    """Print a result and save its picture. A bad file name is refused before the work starts."""
    if plot is not None:
        from restartlab.display.canvas import picture_path, save

        path = picture_path(plot)
    result = compute()
    try:
        emit(result, style)
    finally:  # The reader of the text may have left, as "| head" does.
        if plot is not None:
            save(result.plot, path)  # type: ignore[attr-defined]
    return result


def emit(result: "Result", style: Style) -> None:
    """Print ``result`` on standard output."""
    if style is Style.JSON:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    elif style is Style.LATEX:
        print(result.to_latex())
    else:
        print(result)
