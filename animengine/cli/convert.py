"""`animengine convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from animengine.cli import batches, reading
from animengine.formats.suffixes import GLTF_SUFFIXES, POSED_SUFFIXES, WRITTEN_SUFFIXES
from animengine.workflows.converting import Conversion


def _edit(*names: str, **settings: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Edits", **settings)


def convert(
    inputs: Annotated[list[Path], typer.Argument(metavar="IN", help="Files, or folders to search.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="OUT", help=f"A {' '.join(WRITTEN_SUFFIXES)} file, or a folder."
        ),
    ],
    to: batches.To = None,
    clip: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this clip, by name or by number from 0.")
    ] = None,
    body: Annotated[
        bool, typer.Option("--body/--no-body", help="Give a bare skeleton a generated body.")
    ] = True,
    time: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="The moment to pose an OBJ or PLY at.")
    ] = None,
    skinning: Annotated[str, typer.Option(metavar="METHOD", help="How to skin an OBJ or PLY.")] = "lbs",
    start: Annotated[float | None, _edit(min=0, metavar="SECONDS", help="Trim what comes before.")] = None,
    end: Annotated[float | None, _edit(min=0, metavar="SECONDS", help="Trim what comes after.")] = None,
    fps: Annotated[
        float | None,
        _edit(callback=reading.checked_positive, metavar="RATE", help="Resample to this frame rate."),
    ] = None,
    mirror: Annotated[bool, _edit("--mirror", help="Exchange left and right.")] = False,
    in_place: Annotated[bool, _edit("--in-place", help="Remove travel over the ground.")] = False,
    to_up: Annotated[
        str | None, _edit(callback=reading.checked_axis, metavar="AXIS", help="Turn so that this axis is up.")
    ] = None,
    scale: Annotated[
        float | None,
        _edit(callback=reading.checked_positive, metavar="FACTOR", help="Multiply every length."),
    ] = None,
    up: reading.Up = None,
    unit: reading.Unit = None,
    positions: reading.Positions = None,
    encoding: reading.Encoding = None,
    strict: reading.Strict = False,
    allow_outside: reading.AllowOutside = False,
    workers: batches.Workers = None,
    scheduler: batches.Scheduler = None,
    overwrite: batches.Overwrite = False,
) -> None:
    """Convert and edit a file, or whole folders."""
    from animengine.skinning.table import find_method

    suffix = batches.output_suffix(inputs, output, to, WRITTEN_SUFFIXES)
    if start is not None and end is not None and end < start:
        raise typer.BadParameter("It comes before --start.", param_hint="--end")
    if time is not None and suffix not in POSED_SUFFIXES:
        raise typer.BadParameter(
            "It is for OBJ and PLY. Trim a clip with --start and --end.", param_hint="--time"
        )
    if to_up not in (None, "+y") and suffix in GLTF_SUFFIXES:
        raise typer.BadParameter(
            "glTF always has Y up. To say how the input stands, use --up.", param_hint="--to-up"
        )
    try:
        find_method(skinning)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--skinning") from None
    conversion = Conversion(
        reading={
            "up": up,
            "unit": unit,
            "positions": positions,
            "encoding": encoding,
            "strict": strict,
            "allow_outside": allow_outside,
        },
        clip=clip,
        start=start,
        end=end,
        fps=fps,
        mirror=mirror,
        in_place=in_place,
        to_up=to_up,
        scale=scale,
        time=time,
        method=skinning,
        body=body,
    )
    batches.run(conversion, inputs, output, suffix, workers=workers, scheduler=scheduler, overwrite=overwrite)
