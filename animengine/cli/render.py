"""`animengine render`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from animengine.cli import batches, options, reading
from animengine.cli.progress import progress_bar
from animengine.formats.text import printable
from animengine.rendering.suffixes import RENDERED_SUFFIXES


@options.with_settings
def render(
    inputs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE",
            help="Files to stand side by side, or folders. By default, the built-in character.",
        ),
    ] = None,
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .png, .gif, .mp4 or .webm, or a folder.")
    ],
    time: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The moment of a still. By default, the middle.")
    ] = None,
    size: options.Size = None,
    fps: Annotated[
        float | None, typer.Option(metavar="RATE", help="A film's frame rate: 30, or 25 for a GIF.")
    ] = None,
    transparent: Annotated[
        bool, typer.Option("--transparent", help="Leave the sky and the floor clear, but for the shadow.")
    ] = False,
    sheet: Annotated[
        int | None, typer.Option(metavar="N", help="Make the .png a contact sheet of N frames.")
    ] = None,
    onto: options.Onto = None,
    mapping: options.Mapping = None,
    foot_lock: options.FootLock = True,
    settings: dict[str, Any],
    positions: reading.Positions = None,
    encoding: reading.Encoding = None,
    strict: reading.Strict = False,
    allow_outside: reading.AllowOutside = False,
    to: batches.To = None,
    workers: batches.Workers = None,
    scheduler: batches.Scheduler = None,
    overwrite: batches.Overwrite = False,
) -> None:
    """Write a picture or a film, or one for each file in a folder. It needs no display."""
    inputs = inputs or []
    named = output.suffix != "" and to is None and not output.is_dir()
    together = not inputs or (named and not any(each.is_dir() for each in inputs))
    counted = [Path("mannequin.glb")] if together else inputs  # Side by side, they count as one file.
    suffix = batches.output_suffix(counted, output, to, RENDERED_SUFFIXES)
    if not inputs and output.suffix.lower() != suffix:
        output /= f"mannequin{suffix}"
    pixels = None if size is None else options.parse_size(size)

    from animengine.rendering.film import Filming, Shot
    from animengine.rendering.settings import Settings

    shot = Shot(time=time, size=pixels, fps=fps, transparent=transparent, sheet=sheet)
    try:
        shot.check(suffix)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None
    opener = options.opener(settings, onto, mapping, foot_lock, positions, encoding, strict, allow_outside)
    filming = Filming(opener=opener, settings=Settings(**settings), shot=shot)
    if together and (scheduler is None or len(inputs) != 1):
        with progress_bar("Rendering", "frames") as progress:
            filming(inputs or None, output, progress)
        print(printable(str(output)))
    else:
        batches.run(
            filming, inputs, output, suffix, workers=workers, scheduler=scheduler, overwrite=overwrite
        )
