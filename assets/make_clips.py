"""Writes the built-in character's clips to assets/clips. Run it as `python -m assets.make_clips`."""

from pathlib import Path

import numpy as np

from animengine.animation.clip import Clip
from animengine.formats.bvh.writer import write_bvh
from assets.mannequin.jump import jump
from assets.mannequin.locomotion import run, walk
from assets.mannequin.range_of_motion import range_of_motion
from assets.mannequin.standing import idle, wave

MOTIONS = (walk, run, idle, jump, wave, range_of_motion)

# Both keep a foot within a fraction of a millimetre of its place.
POSITION_DECIMALS = 5
ANGLE_DECIMALS = 2


def write_clip(clip: Clip, folder: Path) -> Path:
    """Write `clip` with no more digits than it needs, as the files are shipped in every wheel."""
    path = folder / f"{clip.name}.bvh"
    write_bvh(clip, path)
    lines = path.read_text(encoding="utf-8").splitlines()
    header, table = lines[: -clip.frame_count], np.loadtxt(lines[-clip.frame_count :])
    table = np.hstack([table[:, :3].round(POSITION_DECIMALS), table[:, 3:].round(ANGLE_DECIMALS)])
    rows = [" ".join(np.format_float_positional(value + 0.0, trim="-") for value in row) for row in table]
    path.write_text("\n".join([*header, *rows, ""]), encoding="utf-8", newline="\n")
    return path


if __name__ == "__main__":
    for motion in MOTIONS:
        print(write_clip(motion(), Path(__file__).parent / "clips"))
