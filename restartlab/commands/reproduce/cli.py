"""``restartlab reproduce``."""

from typing import Annotated

from typer import Argument, Option

from restartlab.commands.options import Format, Style, emit, option


def reproduce(
    names: Annotated[
        list[str] | None,
        Argument(metavar="NAME", help="figure1 to figure6, table1 to table3. By default, all."),
    ] = None,
    out: Annotated[
        str, option("DIR", "The folder for index.html and each PNG, PDF and CSV.")
    ] = "reproduction",
    full: Annotated[
        bool, Option("--full", help="Run figure6 at the paper's size: about 25 minutes.")
    ] = False,
    seed: Annotated[int, option("S", "Seed of the random instances.")] = 0,
    draws: Annotated[int, option("N", "Random instances for each table, 2 to 1000.")] = 10,
    style: Format = Style.TABLE,
) -> None:
    """Run the paper's experiments, and set its numbers beside ours."""
    from restartlab.commands.reproduce.api import reproduce

    emit(reproduce(*names or (), out=out, full=full, seed=seed, draws=draws, progress=True), style)
