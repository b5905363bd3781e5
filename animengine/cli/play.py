"""`animengine play`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from animengine.cli import options, reading


@options.with_settings
def play(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE",
            help="Files to stand side by side, or a folder to browse. By default, the built-in character.",
        ),
    ] = None,
    *,
    time: Annotated[float | None, typer.Option(metavar="SECONDS", help="Open paused at this moment.")] = None,
    size: options.Size = None,
    panels: Annotated[bool, typer.Option(help="Show the panels. Tab switches them.")] = True,
    onto: options.Onto = None,
    mapping: options.Mapping = None,
    foot_lock: options.FootLock = True,
    settings: dict[str, Any],
    positions: reading.Positions = None,
    encoding: reading.Encoding = None,
    strict: reading.Strict = False,
    allow_outside: reading.AllowOutside = False,
) -> None:
    """Play files in a window. Press H there for the keys."""
    pixels = None if size is None else options.parse_size(size)

    from animengine.rendering.settings import Settings
    from animengine.viewer.window import run

    opener = options.opener(settings, onto, mapping, foot_lock, positions, encoding, strict, allow_outside)
    run(files or [None], opener, Settings(**settings), time=time, size=pixels, panels=panels)
