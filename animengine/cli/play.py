"""`animengine play`."""

from pathlib import Path
from typing import Any

import click

from animengine.cli import options
from animengine.cli.checks import finite
from animengine.cli.flags import command, switch, value
from animengine.cli.reading import reading_flags
from animengine.rendering.settings import Settings


@command
@click.argument("files", metavar="[FILE]...", nargs=-1, type=Path)
@value("--time", "SECONDS", "Open paused at this moment.", check=finite)
@options.size_flag()
@switch("--panels/--no-panels", "Show the panels. Tab switches them.")
@options.retargeting_flags()
@options.settings_flags()
@reading_flags(without=("up", "unit"))
def play(
    files: tuple[Path, ...],
    settings: Settings,
    reading: dict[str, Any],
    retargeting: dict[str, Any],
    **window: Any,
) -> None:
    """Play files in a window. Press H there for the keys.

    Several files stand side by side, and a folder can be browsed. With none, the built-in character plays.
    """
    from animengine.viewer.launch import launch

    launch(files or [None], *options.opening(settings, reading, retargeting), **window)
