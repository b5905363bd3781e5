"""`animengine retarget`."""

from pathlib import Path
from typing import Any

import click

from animengine.cli import options
from animengine.cli.flags import blaming, command, refusal, switch
from animengine.cli.reading import reading_flags
from animengine.formats.suffixes import WRITTEN_SUFFIXES, written_suffix
from animengine.formats.text import printable


@command
@click.argument("file", metavar="CLIP", type=Path)
@options.output_flag(f"A {' '.join(WRITTEN_SUFFIXES)} file.")
@options.retargeting_flags(required=True)
@options.clip_flag
@switch("--keep-clips", "Keep the character's own clips, after the new ones.")
@reading_flags(without=("unit",))
def retarget(
    file: Path,
    output: Path,
    clip: str | None,
    keep_clips: bool,
    reading: dict[str, Any],
    retargeting: dict[str, Any],
) -> None:
    """Put a file's clips on another character, and save it.

    CLIP is the file that holds the motion.
    """
    target_file = retargeting.pop("onto")
    with blaming("--output"):
        written_suffix(output)
    if output.exists() and any(each.exists() and output.samefile(each) for each in (file, target_file)):
        raise refusal("--output", "It is one of the inputs. Choose another name.")

    from animengine.formats.loading import load
    from animengine.rigging.retarget import onto
    from animengine.workflows.saving import save, with_typed_clip

    source = load(file, **reading)
    target = load(target_file, strict=reading["strict"], allow_outside=reading["allow_outside"])
    if clip is not None:
        source = with_typed_clip(source, clip)
    result = onto(source, target, **retargeting)
    save(result.replace(clips=result.clips + target.clips) if keep_clips else result, output)
    print(printable(str(output)))
