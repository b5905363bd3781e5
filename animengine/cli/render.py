"""`animengine render`."""

from pathlib import Path
from typing import Any

import click

from animengine.cli import batches, options
from animengine.cli.flags import blaming, command, switch, value
from animengine.cli.progress import progress_bar
from animengine.cli.reading import reading_flags
from animengine.formats.text import printable
from animengine.rendering.settings import Settings
from animengine.rendering.suffixes import RENDERED_SUFFIXES


@command
@click.argument("inputs", metavar="[FILE]...", nargs=-1, type=Path)
@options.output_flag("A .png, .gif, .mp4 or .webm, or a folder.")
@value("--time", "SECONDS", "The moment of a still. By default, the middle.", type=float)
@options.size_flag()
@value("--fps", "RATE", "A film's frame rate: 30, or 25 for a GIF.", type=float)
@switch("--transparent", "Leave the sky and the floor clear, but for the shadow.")
@value("--sheet", "N", "Make the .png a contact sheet of N frames.", type=int)
@options.retargeting_flags()
@options.settings_flags()
@reading_flags(without=("up", "unit"))
@batches.folder_flags
def render(
    inputs: tuple[Path, ...],
    output: Path,
    to: str | None,
    settings: Settings,
    reading: dict[str, Any],
    retargeting: dict[str, Any],
    batch: dict[str, Any],
    **shot_flags: Any,
) -> None:
    """Write a picture or a film, with no display.

    Several files stand side by side, and a folder gives one result for each file in it. With none, the
    built-in character is drawn.
    """
    named = output.suffix != "" and to is None and not output.is_dir()
    side_by_side = not inputs or (named and not any(each.is_dir() for each in inputs))
    counted = [Path("mannequin.glb")] if side_by_side else inputs  # They count as one file.
    suffix = batches.output_suffix(counted, output, to, RENDERED_SUFFIXES)
    if not inputs and output.suffix.lower() != suffix:
        output /= f"mannequin{suffix}"

    from animengine.rendering.film import Filming, Shot
    from animengine.rendering.opening import Opener

    shot = Shot(**shot_flags)
    with blaming():
        shot.check(suffix)
    opening, settings = options.opening(settings, reading, retargeting)
    filming = Filming(opener=Opener(**opening), settings=settings, shot=shot)
    if side_by_side and (batch["scheduler"] is None or len(inputs) != 1):
        with progress_bar("Rendering", "frames") as progress:
            filming(inputs or None, output, progress)
        print(printable(str(output)))
    else:
        batches.run(filming, inputs, output, suffix, **batch)
