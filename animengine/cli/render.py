"""`animengine render`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from animengine.cli import options


@options.with_settings
def render(
    file: Annotated[Path | None, typer.Argument(help="By default, the built-in character.")] = None,
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .png, .gif, .mp4 or .webm.")
    ],
    time: Annotated[float | None, typer.Option(metavar="SECONDS", help="The moment of a still.")] = None,
    size: options.Size = "960x720",
    settings: dict[str, Any],
) -> None:
    """Write a picture or a film. It needs no display."""
    import animengine as ae

    character = ae.builtin_character() if file is None else ae.load(file)
    print(ae.render(character, output, time=time, size=options.parse_size(size or ""), **settings))
