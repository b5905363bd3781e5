"""The command line: arguments in, library calls out.

Command modules import the library inside their functions, so that `--help` answers at once.
"""

import os
import sys
import warnings
from collections.abc import Sequence

import click

from animengine._compile import announce_compiling
from animengine.cli.compare import compare
from animengine.cli.convert import convert
from animengine.cli.info import info
from animengine.cli.play import play
from animengine.cli.process import run_alone
from animengine.cli.render import render
from animengine.cli.retarget import retarget
from animengine.cli.rig import rig
from animengine.errors import SetupError
from animengine.formats.text import printable


@click.group(
    commands=[play, render, info, compare, convert, retarget, rig],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="animengine", message="%(prog)s %(version)s", help="Show the version.")
def app() -> None:
    """Play motion capture, compare skinning methods, and convert characters."""


def program() -> int:
    return run_alone(main)


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 0 on success, 1 for a refused input or a failed job, 2 for a usage error."""
    if hasattr(sys.stdout, "reconfigure"):
        # A joint's name may not fit the console's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), announce_compiling(_say):
            warnings.showwarning = lambda message, *_: _say(f"Warning: {message}")
            return _run(arguments)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if os.environ.get("ANIMENGINE_DEBUG"):
            raise
        _say(f"Error: {_describe(error)}")
        return 1


def _run(arguments: Sequence[str] | None) -> int:
    try:
        return int(app.main(arguments, prog_name="animengine", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort as stop:  # It stands for Ctrl+C, but also for a file that ended too soon.
        raise stop.__cause__ or KeyboardInterrupt from None
    except SystemExit as finished:  # Standard output was closed.
        return int(finished.code or 0)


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
