"""A clip as a table with one row a frame: CSV for spreadsheets, NPZ for NumPy."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from animengine.animation.clip import Clip
from animengine.formats.baking import baked_frames
from animengine.formats.text import printable
from animengine.math import quat

NPZ_VERSION = 1
_COLUMNS = ("x", "y", "z", "qw", "qx", "qy", "qz")
_STARTS_FORMULA = tuple("=+-@＝＋－＠")


def write_csv(clip: Clip, path: Path) -> list[str]:
    """Each joint's world position and local rotation. Returns what the table could not hold."""
    poses = baked_frames(clip)
    joints = np.concatenate([poses.world_positions(), quat.make_continuous(poses.rotations)], axis=2)
    table = np.column_stack([np.arange(len(joints)), clip.times, joints.reshape(len(joints), -1)])
    header = ["frame", "time"]
    header += [
        f"{name}.{column}" for name in _distinct(map(_inert, clip.skeleton.names)) for column in _COLUMNS
    ]
    # Excel needs the byte-order mark to read UTF-8. Others trip over it, so ASCII goes without.
    encoding = "utf-8" if all(map(str.isascii, header)) else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(header)
        np.savetxt(file, table + 0.0, fmt="%.9g", delimiter=",")
    morphs = np.ptp(poses.morph_weights, axis=0).any()
    return ["The CSV has no columns for the animated morph weights; an NPZ keeps them."] if morphs else []


def write_npz(clip: Clip, path: Path) -> list[str]:
    """Arrays that load without pickle. Nothing is left out, so the returned list is empty."""
    poses, skeleton = baked_frames(clip), clip.skeleton
    with path.open("wb") as file:
        np.savez(
            file,
            version=NPZ_VERSION,
            name=clip.name,
            names=np.array(skeleton.names, dtype=str),
            parents=skeleton.parents,
            frame_time=clip.frame_time,
            times=clip.times,
            positions=poses.world_positions(),
            rotations=quat.make_continuous(poses.rotations),
            translations=poses.translations,
            scales=poses.scales,
            morph_names=np.array(skeleton.morph_names, dtype=str),
            morph_weights=poses.morph_weights,
        )
    return []


def _inert(name: str) -> str:
    """`name` as text that no spreadsheet takes for a formula, even one that splits cells at semicolons."""
    pieces = printable(name).split(";")
    return ";".join("'" * piece.lstrip(' "').startswith(_STARTS_FORMULA) + piece for piece in pieces)


def _distinct(names: Iterable[str]) -> list[str]:
    """The names, with the joint's index added to any that repeats an earlier one."""
    found: dict[str, None] = {}
    for joint, name in enumerate(names):
        while name in found:
            name = f"{name}#{joint}"
        found[name] = None
    return list(found)
