"""`animengine convert`."""

from pathlib import Path
from typing import Any

import click

from animengine.cli import batches, options
from animengine.cli.checks import axis, positive, seconds
from animengine.cli.flags import blaming, command, refusal, switch, value
from animengine.cli.reading import reading_flags
from animengine.formats.suffixes import GLTF_SUFFIXES, POSED_SUFFIXES, WRITTEN_SUFFIXES
from animengine.skinning.table import find_method
from animengine.workflows.converting import Conversion

_EDITS = "Edits"


@command
@click.argument("inputs", metavar="IN...", nargs=-1, required=True, type=Path)
@options.output_flag(f"A {' '.join(WRITTEN_SUFFIXES)} file, or a folder.")
@options.clip_flag
@switch("--body/--no-body", "Give a bare skeleton a generated body.")
@value("--time", "SECONDS", "The moment to pose an OBJ or PLY at.", check=seconds)
@value("--skinning method", "METHOD", "How to skin an OBJ or PLY.", default="lbs")
@value("--start", "SECONDS", "Trim what comes before.", check=seconds, heading=_EDITS)
@value("--end", "SECONDS", "Trim what comes after.", check=seconds, heading=_EDITS)
@value("--fps", "RATE", "Resample to this frame rate.", check=positive, heading=_EDITS)
@switch("--mirror", "Exchange left and right.", heading=_EDITS)
@switch("--in-place", "Remove travel over the ground.", heading=_EDITS)
@value("--to-up", "AXIS", "Turn so that this axis is up.", check=axis, heading=_EDITS)
@value("--scale", "FACTOR", "Multiply every length.", check=positive, heading=_EDITS)
@reading_flags()
@batches.folder_flags
def convert(
    inputs: tuple[Path, ...], output: Path, to: str | None, batch: dict[str, Any], **steps: Any
) -> None:
    """Convert and edit a file, or whole folders.

    IN is a file, or a folder to search.
    """
    suffix = batches.output_suffix(inputs, output, to, WRITTEN_SUFFIXES)
    conversion = Conversion(**steps)
    if conversion.end is not None and conversion.end < (conversion.start or 0.0):
        raise refusal("--end", "It comes before --start.")
    if conversion.time is not None and suffix not in POSED_SUFFIXES:
        raise refusal("--time", "It is for OBJ and PLY. Trim a clip with --start and --end.")
    if conversion.to_up not in (None, "+y") and suffix in GLTF_SUFFIXES:
        raise refusal("--to-up", "glTF always has Y up. To say how the input stands, use --up.")
    with blaming("--skinning"):
        find_method(conversion.method)
    batches.run(conversion, inputs, output, suffix, **batch)
