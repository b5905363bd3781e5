"""`animengine retarget`."""

from pathlib import Path
from typing import Annotated

import typer

from animengine.cli import options, reading
from animengine.formats.suffixes import WRITTEN_SUFFIXES, written_suffix
from animengine.formats.text import printable


def retarget(
    file: Annotated[Path, typer.Argument(metavar="CLIP", help="The file that holds the motion.")],
    onto: Annotated[
        Path, typer.Option(metavar="CHARACTER", help="A rigged character, or a humanoid mesh to be rigged.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help=f"A {' '.join(WRITTEN_SUFFIXES)} file.")
    ],
    clip: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this clip, by name or by number from 0.")
    ] = None,
    mapping: options.Mapping = None,
    foot_lock: options.FootLock = True,
    keep_clips: Annotated[
        bool, typer.Option("--keep-clips", help="Keep the character's own clips, after the new ones.")
    ] = False,
    up: reading.Up = None,
    positions: reading.Positions = None,
    encoding: reading.Encoding = None,
    strict: reading.Strict = False,
    allow_outside: reading.AllowOutside = False,
) -> None:
    """Put a file's clips on another character, and save it."""
    try:
        written_suffix(output)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--output") from None
    if output.exists() and any(each.exists() and output.samefile(each) for each in (file, onto)):
        raise typer.BadParameter("It is one of the inputs. Choose another name.", param_hint="--output")

    from animengine.formats.loading import load
    from animengine.rigging import retarget as retargeting
    from animengine.workflows.saving import save, with_only_clip

    source = load(
        file, up=up, positions=positions, encoding=encoding, strict=strict, allow_outside=allow_outside
    )
    target = load(onto, strict=strict, allow_outside=allow_outside)
    if clip is not None:
        numbered = clip.isdecimal() and clip not in source.clips.names
        source = with_only_clip(source, int(clip) if numbered else clip)
    result = retargeting.onto(source, target, foot_lock=foot_lock, mapping=mapping)
    save(result.replace(clips=result.clips + target.clips) if keep_clips else result, output)
    print(printable(str(output)))
