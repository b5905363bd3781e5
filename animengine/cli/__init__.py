"""The command line: arguments in, library calls out.

Command modules import the library inside their functions, so that `--help` answers at once.
"""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from animengine._compile import announce_compiling
from animengine.cli.compare import compare
from animengine.cli.convert import convert
from animengine.cli.info import info
from animengine.cli.play import play
from animengine.cli.render import render
from animengine.cli.retarget import retarget
from animengine.cli.rig import rig
from animengine.errors import SetupError
from animengine.formats.text import printable

app = typer.Typer(
    help="Play motion capture, compare skinning methods, and convert characters.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (play, render, info, compare, convert, retarget, rig):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"animengine {version('animengine')}")
        raise typer.Exit


@app.callback()
def _top_level(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 0 on success, 1 for a refused input or a failed job, 2 for a usage error."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(
            errors="backslashreplace"
        )  # A joint's name may not fit the console's encoding.
    try:
        with warnings.catch_warnings(), announce_compiling(_say):
            warnings.showwarning = lambda message, *_: _say(f"Warning: {message}")
            app(arguments, prog_name="animengine")
    except SystemExit as finished:
        return int(finished.code or 0)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if os.environ.get("ANIMENGINE_DEBUG"):
            raise
        _say(f"Error: {_describe(error)}")
        return 1
    return 0


def _say(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.strerror}: {error.filename}"
    if isinstance(error, MemoryError):
        return "There is not enough memory for this job."
    if isinstance(error, ValueError | IndexError | OSError | SetupError):
        return str(error)
    return (
        f"{type(error).__name__}: {error}\nThis is a bug in animengine. Set ANIMENGINE_DEBUG=1 to see where."
    )
