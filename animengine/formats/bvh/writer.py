"""Writing one clip as BVH."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.formats import limits
from animengine.formats.baking import baked_frames
from animengine.formats.bvh.euler import continuous_euler
from animengine.formats.bvh.flattening import flattened, is_flat
from animengine.formats.bvh.keys import collapsed_bones

_POSITIONS = ("Xposition", "Yposition", "Zposition")
_SCALES = ("Xscale", "Yscale", "Zscale")
_USUAL_ORDER = "ZXY"
_USUAL_TURNS = tuple(axis + "rotation" for axis in _USUAL_ORDER)
_STILL = 1e-6  # Less change than this needs no channel: radians, or a share of the skeleton's size.
_DECIMALS = 6
_MAX_INDENT = 64  # Tabs. Without a limit, a long chain's file would grow with the square of its length.
# What a reader would take for the end of a name.
_BREAKS_NAME = re.compile(
    r"[\x00-\x1f\x85\u2028\u2029\ud800-\udfff]|[{}](?=\s*(?:offset|channels|joint|end|motion|frames|[}#/]))",
    re.IGNORECASE,
)


def write_bvh(clip: Clip, path: str | os.PathLike[str]) -> list[str]:
    """Write straight to `path`, in the clip's own unit and axes. Returns what BVH could not hold."""
    poses, kept, notes = baked_frames(clip), clip.channels, []
    if np.ptp(poses.morph_weights, axis=0).any():
        notes.append("BVH has no morph targets, so their animation is left out.")
    scaled = not np.allclose(poses.scales, clip.skeleton.rest.scales, rtol=1e-3, atol=0)
    # Few tools read scale channels, so only a clip that came with them keeps them.
    if not is_flat(clip.skeleton) or (kept is None and (poses.scales != 1).any()):
        poses, kept = flattened(poses), None
        if scaled:
            notes.append("Animated scale is kept only as the movement that it gives to joints.")
    skeleton = _with_safe_offsets(poses)
    if kept is None:
        ended = {site.joint for site in skeleton.end_sites}
        tips = [joint for joint, below in enumerate(skeleton.children) if not below and joint not in ended]
        # Many readers need an End Site on every last joint.
        skeleton = skeleton.replace(end_sites=[*skeleton.end_sites, *((tip, (0, 0, 0)) for tip in tips)])
    names = [_writable(name) or f"joint{joint}" for joint, name in enumerate(skeleton.names)]
    if renamed := [
        f"{old!r} as {new!r}" for old, new in zip(skeleton.names, names, strict=True) if old and old != new
    ]:
        notes.append(f"BVH cannot hold some names, so it has {', '.join(renamed[:5])}.")
    skeleton = skeleton.replace(names=names)

    size = float(np.ptp(skeleton.rest.world_positions(), axis=0).max()) or 1.0
    decimals = min(_DECIMALS + max(math.ceil(-math.log10(size)), 0), 30)
    columns = [
        _joint_columns(poses, skeleton, joint, None if kept is None else kept[joint], size)
        for joint in range(len(skeleton))
    ]
    if not any(columns):  # Rows with no values could not be counted.
        columns[0] = _joint_columns(poses, skeleton, 0, None, size)
    order = [joint for joint, opening in _walk(skeleton) if opening]
    table = np.stack([values for joint in order for _, values in columns[joint]], axis=1)
    with Path(path).open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_hierarchy(skeleton, [[name for name, _ in each] for each in columns], decimals))
        frame_time = np.format_float_positional(clip.frame_time, precision=10, fractional=False, trim="0")
        file.write(f"MOTION\nFrames: {len(table)}\nFrame Time: {frame_time}\n")
        np.savetxt(file, table.round(decimals) + 0.0, fmt=f"%.{decimals}f")  # Adding zero turns -0 into 0.
    return notes


def _with_safe_offsets(poses: Pose) -> Skeleton:
    """The skeleton, with shorter offsets wherever a reader would otherwise add the positions to them."""
    offsets = poses.skeleton.rest.translations
    moves = (
        np.linalg.norm(poses.translations - offsets, axis=2).max(axis=0) > np.linalg.norm(offsets, axis=1) / 2
    )
    collapsed = collapsed_bones(poses.skeleton, poses.translations, moves)
    offsets = offsets.copy()
    offsets[collapsed] = np.median(poses.translations[:, collapsed], axis=0)
    return poses.skeleton.replace(translations=offsets)


def _writable(name: str) -> str:
    return _BREAKS_NAME.sub("_", name[: limits.MAX_NAME_LENGTH].strip())


def _joint_columns(
    poses: Pose, skeleton: Skeleton, joint: int, kept: tuple[str, ...] | None, size: float
) -> list[tuple[str, Floats]]:
    """Each channel's name and values: the `kept` channels, and any more that the motion needs."""
    if kept is None:
        kept = _POSITIONS * bool(skeleton.parents[joint] < 0) + _USUAL_TURNS
    translations, scales = poses.translations[:, joint], poses.scales[:, joint]
    offset = skeleton.rest.translations[joint]
    moves = np.abs(translations - offset).max(axis=0) > _STILL * np.maximum(size, np.abs(offset))
    names = list(kept)
    if any(moving and name not in kept for name, moving in zip(_POSITIONS, moves, strict=True)):
        names = [*_POSITIONS, *(name for name in names if name not in _POSITIONS)]
    own_order = "".join(name[0] for name in kept if name.endswith("rotation"))
    order, angles = _angles(poses.rotations[:, joint], own_order)
    if order != own_order:
        names = [name for name in names if not name.endswith("rotation")] + [
            axis + "rotation" for axis in order
        ]
    if any(
        scaling and name not in kept for name, scaling in zip(_SCALES, (scales != 1).any(axis=0), strict=True)
    ):
        names = [*(name for name in names if name not in _SCALES), *_SCALES]
    vectors = dict(zip(_POSITIONS + _SCALES, [*translations.T, *scales.T], strict=True))
    turns = iter(np.degrees(angles).T)
    return [(name, vectors[name] if name in vectors else next(turns)) for name in names]


def _angles(rotations: Floats, order: str) -> tuple[str, Floats]:
    """(frames, channels) radians in `order` if that can hold the rotations, or else in one that can."""
    if len(order) == 3 and order[0] != order[1] != order[2]:
        return order, continuous_euler(rotations, order)
    if len(set(order)) == len(order):
        # With one or two channels, a missing axis goes in the middle, where the range is only half a turn.
        full = order[:1] + "".join(axis for axis in _USUAL_ORDER if axis not in order) + order[1:]
        angles, given = continuous_euler(rotations, full), np.array([axis in order for axis in full])
        if (np.abs(angles[:, ~given]) < _STILL).all():
            return order, angles[:, given]
    return _angles(rotations, _USUAL_ORDER)


def _walk(skeleton: Skeleton) -> Iterator[tuple[int, bool]]:
    """Depth first: (joint, True) as its block opens, and (joint, False) as it closes."""
    stack = [(int(root), True) for root in np.flatnonzero(skeleton.parents < 0)[::-1]]
    while stack:
        joint, opening = stack.pop()
        yield joint, opening
        if opening:
            stack += [(joint, False), *((child, True) for child in reversed(skeleton.children[joint]))]


def _hierarchy(skeleton: Skeleton, channels: list[list[str]], decimals: int) -> Iterator[str]:
    def offset_line(offset: Floats) -> str:
        return "OFFSET " + " ".join(f"{value:z.{decimals}f}" for value in offset)

    sites: list[list[str]] = [[] for _ in skeleton.names]
    for site in skeleton.end_sites:
        title = f"End Site {_writable(site.name)}".rstrip()
        sites[site.joint] += [title, "{", f"\t{offset_line(np.array(site.offset))}", "}"]
    yield "HIERARCHY\n"
    depth = 0
    for joint, opening in _walk(skeleton):
        depth -= not opening
        if opening:
            lines = [
                f"{'JOINT' if depth else 'ROOT'} {skeleton.names[joint]}",
                "{",
                f"\t{offset_line(skeleton.rest.translations[joint])}",
                "\t" + " ".join(["CHANNELS", str(len(channels[joint])), *channels[joint]]),
            ]
        else:
            lines = [*(f"\t{line}" for line in sites[joint]), "}"]
        yield from ("\t" * min(depth, _MAX_INDENT) + line + "\n" for line in lines)
        depth += opening
