"""The ``restartlab`` command.

Each command imports its libraries when it runs, so that ``--help`` loads none of them.
"""

import gc
import io
import re
import sys
import traceback
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from restartlab import __version__
from restartlab.commands.audit.cli import audit
from restartlab.commands.bounds.cli import bounds, derive
from restartlab.commands.check.cli import check
from restartlab.commands.options import Exit
from restartlab.commands.reproduce.cli import reproduce
from restartlab.commands.simulate.cli import simulate
from restartlab.commands.sweep.cli import sweep
from restartlab.commands.worst.cli import worst

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for _command in (bounds, derive, simulate, check, audit, worst, sweep, reproduce):
    app.command()(_command)


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Compute and check the theory of restarts of x'' + (α/t)x' + β∇²φ(x)x' + ∇φ(x) = 0.

    Exit status: 0 fine, 1 a claim is refuted, 2 bad input, 3 undecided.
    """
    if version or context.invoked_subcommand is None:
        print(f"restartlab {__version__}" if version else context.get_help())
        raise typer.Exit


def run() -> NoReturn:
    """The entry point: ``main``, in a process that is its own."""
    # Importing SymPy makes objects that live to the end. Sweeping them costs a fifth of ``bounds``.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A pipe on Windows would refuse Greek letters.
            stream.reconfigure(encoding="utf-8")
    try:
        return int(app(arguments, prog_name="restartlab", standalone_mode=False) or Exit.FINE)
    except typer.TyperException as error:
        return _refuse(_usage(error))
    except SystemExit:  # Typer's answer to "| head" is status 1, which here would say "refuted".
        return Exit.BROKEN_PIPE
    except (ValueError, OSError, ModuleNotFoundError) as error:
        return _refuse(str(error))
    except Exception:
        # So is Python's for a crash.
        traceback.print_exc()
        return Exit.CRASHED


def _usage(error: typer.TyperException) -> str:
    # Typer's message leaves the value out, but the validation error behind it has it.
    faults: list[dict[str, object]] = getattr(error.__cause__, "errors", list)()
    message = error.format_message().rstrip(".").replace("Value error, ", "")
    message = re.sub("Input should be a valid integer.*", "give a whole number, in digits", message)
    given = f"{faults[0]['input']!r:.70}" if faults else ""
    return f"{message}{'' if given in message else f' (got {given})'}; see --help"


def _refuse(message: str) -> int:
    print("error:", *message.split(), file=sys.stderr)
    return Exit.BAD_INPUT
