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
Full = Annotated[bool, Option("--full", help="Print the whole report, however long.")]
Plot = Annotated[str | None, option("FILE", "Save a picture (.png, .pdf or .svg).")]
Effort = Annotated[
    int | None,
    option("N", "Of the proof, from 0 to 10; by default 1. More is slower, and tighter."),
]

# The flags that describe an algorithm. Each is the argument of ``rl.igahd`` with the same name.
MethodName = Annotated[
    str | None, option("NAME", "An algorithm, igahd or fista, in the place of the equation.")
]
MethodAlpha = Annotated[str | None, option("X", "Vanishing damping α > 0; for a method, 3.")]
MethodBeta = Annotated[str | None, option("X", "Hessian damping β ≥ 0; for igahd h, for fista 0.")]
MethodLam = Annotated[
    str | None,
    option("X", "Restart delay λ, such as 1/6; for a method, 1/(2α).", "--lam", "--lambda"),
]
StepLength = Annotated[str | None, option("X", "A method's h, at most the default 1/√L.", "--h")]
MethodRule = Annotated[
    str | None, option("NAME", "A method's rule: speed, function, gradient or none.")
]
KMin = Annotated[int | None, option("N", "Make no test before the N-th step of a leg.")]
AsPrinted = Annotated[bool, Option("--as-printed", help="A restart only sets j = 1.")]
Momentum = Annotated[str | None, option("FORMULA", "Your own θ_j, such as '(j-1)/(j+2)'.")]
RestartWhen = Annotated[str | None, option("TEST", "Your own test, such as 'dot(g, step) > 0'.")]
Period = Annotated[int | None, option("N", "Restart at the N-th step of a leg at the latest.")]
Keep = Annotated[bool, Option("--keep", help="A restart keeps its step.")]
Discard = Annotated[bool, Option("--discard", help="A restart discards its step.")]

Jobs = Annotated[int, option("N", "Number of local processes.")]
Scheduler = Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler.")]


_Result = TypeVar("_Result", bound="Result")


def deliver(
    compute: Callable[[], _Result],
    style: Style,
    plot: str | None,
    *,
    full: bool = False,
    **picture: Any,
) -> _Result:
    """Print a result and save its picture. A bad file name is refused before the work starts.

    ``picture`` holds the arguments of the result's ``plot``.
    """
    if plot is not None:
        from restartlab.display.canvas import picture_path, save

        path = picture_path(plot)
    result = compute()
    try:
        emit(result, style, full=full)
    finally:  # The reader of the text may have left, as "| head" does.
        if plot is not None:
            save(lambda ax: result.plot(ax, **picture), path)  # type: ignore[attr-defined]
    return result


def emit(result: "Result", style: Style, *, full: bool = False) -> None:
    """Print ``result`` on standard output."""
    result = result.in_full() if full else result
    if style is Style.JSON:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    elif style is Style.LATEX:
        print(result.to_latex())
    else:
        print(result)
