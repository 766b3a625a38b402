"""The ``restartlab`` command.

The command NAME is the function NAME in ``commands/NAME/cli.py``, and is found by that folder.
It imports its libraries when it runs, so that ``--help`` loads none of them.
"""

import gc
import io
import os
import re
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from restartlab.commands.options import Exit
from restartlab.version import __version__

_ORDER = ("bounds", "derive", "prove", "verify", "simulate", "check", "audit", "worst", "sweep")
"""In ``--help``. Any other command follows these."""


def _commands() -> list[str]:
    folders = {file.parent.name for file in Path(__file__).parent.glob("commands/*/cli.py")}
    return [*(name for name in _ORDER if name in folders), *sorted(folders.difference(_ORDER))]


def _app(arguments: Sequence[str]) -> typer.Typer:
    """With only the command that is called, since each takes time to declare."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True)(_top)
    names = _commands()
    for name in [word for word in arguments[:1] if word in names] or names:
        app.command()(getattr(import_module(f"restartlab.commands.{name}.cli"), name))
    return app


def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Compute and check the theory of restarts of x'' + (α/t)x' + β∇²φ(x)x' + ∇φ(x) = 0.

    A restart stops the motion, and starts it again from rest. A leg runs from one restart to the
    next: it lasts T, and multiplies the gap φ − φ* by a ratio of at most Q. The gap falls at the
    rate κ. With --method, prove, worst and sweep are about an algorithm.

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
    if status == Exit.BROKEN_PIPE:  # Python would flush what is left, and complain.
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    gc.freeze()
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows would refuse Greek letters, and an argument may be no Unicode at all.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _warn
            status = _status(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except BrokenPipeError:
        return Exit.BROKEN_PIPE
    return status


def _status(words: list[str]) -> int:
    """Status 1 says "refuted". So it must not be Typer's for "| head", nor Python's for a crash."""
    try:
        return int(_app(words)(words, prog_name="restartlab", standalone_mode=False) or Exit.FINE)
    except SystemExit:
        return Exit.BROKEN_PIPE
    except (ValueError, OSError, ModuleNotFoundError) as error:
        return _refuse(str(error))
    except Exception as error:
        if hasattr(error, "format_message"):  # The class of a usage error differs by Typer's age.
            return _refuse(_usage(error.format_message(), error.__cause__))
        traceback.print_exc()
        return Exit.CRASHED


def _usage(message: str, cause: BaseException | None) -> str:
    # Typer's message may leave the value out, but the validation error behind it then has it.
    faults: list[dict[str, object]] = getattr(cause, "errors", list)()
    message = message.rstrip(".").replace("Value error, ", "")
    message = re.sub("Input should be a valid integer.*", "give a whole number, in digits", message)
    given = f"{faults[0]['input']!r:.70}" if faults else ""
    return f"{message}{'' if given in message else f' (got {given})'}; see --help"


def _warn(message: Warning | str, *_: object, **__: object) -> None:
    """Without the file and the line of ours that Python would print."""
    print("warning:", *str(message).split(), file=sys.stderr)


def _refuse(message: str) -> int:
    print("error:", *message.split(), file=sys.stderr)
    return Exit.BAD_INPUT
