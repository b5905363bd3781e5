"""From the table of channel values to a clip's keys."""

from collections import defaultdict

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.frames import FrameKeys, empty_rigid_keys, finish_rigid_keys
from animengine.animation.skeleton import Skeleton
from animengine.formats.bvh.hierarchy import Hierarchy

POSITION_MODES = ("replace", "add", "ignore")

_COLLAPSED = 0.25  # A bone has collapsed if it has less than this share of its OFFSET's length.
_FRAMES_JUDGED = 32
_KEYS_AT_ONCE = 8192  # Rotations; their temporary arrays stay in the cache.


def replacing_collapses(table: Floats, hierarchy: Hierarchy) -> bool:
    """Whether most bones would all but vanish if position channels took the place of OFFSET."""
    skeleton = hierarchy.skeleton
    columns, joints, axes = _vector_channels(hierarchy, "position")
    sampled = table[:: max(len(table) // _FRAMES_JUDGED, 1), columns]
    replaced = np.repeat(skeleton.rest.translations[None], len(sampled), axis=0)
    replaced[:, joints, axes] = sampled
    return most_bones_collapse(skeleton, replaced)


def most_bones_collapse(skeleton: Skeleton, translations: Floats) -> bool:
    """Whether, under (frames, joints, 3) `translations`, most bones have collapsed most of the time."""
    lengths = np.linalg.norm(skeleton.rest.translations, axis=1)
    bones = (skeleton.parents >= 0) & (lengths > 0)
    collapsed = (np.linalg.norm(translations, axis=2) < _COLLAPSED * lengths).mean(axis=0) > 0.5
    return bool(collapsed[bones].sum() > bones.sum() / 2)


def build_keys(table: Floats, hierarchy: Hierarchy, *, frame_time: float, positions: str) -> FrameKeys:
    """`table` is (frames, channels), and `positions` one of `POSITION_MODES`."""
    skeleton = hierarchy.skeleton
    offsets = skeleton.rest.translations
    rigid = empty_rigid_keys(len(table), len(skeleton))
    rigid[:, 4:, : len(skeleton)] = offsets.T

    columns, joints, axes = _vector_channels(hierarchy, "position")
    if positions == "ignore":
        columns, joints, axes = (each[skeleton.parents[joints] < 0] for each in (columns, joints, axes))
    base = (offsets[joints, axes] * (positions == "add")).astype(np.float32)
    turning = _joints_by_order(hierarchy)
    step = max(_KEYS_AT_ONCE // len(skeleton), 1)
    for start in range(0, len(table), step):
        rows, keys = table[start : start + step], rigid[start : start + step]
        with np.errstate(over="ignore"):
            keys[:, 4 + axes, joints] = np.nan_to_num(rows[:, columns] + base)
        for order, (members, angle_columns) in turning.items():
            for part, values in enumerate(_quaternion_parts(rows, angle_columns, order)):
                keys[:, part, members] = values
    return FrameKeys(finish_rigid_keys(rigid), _scales(table, hierarchy), None, frame_time)


def _vector_channels(hierarchy: Hierarchy, kind: str) -> tuple[Ints, Ints, Ints]:
    """The column, joint and axis of each "position" or "scale" channel."""
    found = [
        (channel.column, joint, "XYZ".index(channel.name[0]))
        for joint, channels in enumerate(hierarchy.channels)
        for channel in channels
        if channel.name.endswith(kind)
    ]
    columns, joints, axes = np.array(found, dtype=np.intp).reshape(-1, 3).T
    return columns, joints, axes


def _joints_by_order(hierarchy: Hierarchy) -> dict[str, tuple[Ints, Ints]]:
    """For each order such as "ZXY": the joints that have it, and their (len(order), joints) columns."""
    groups = defaultdict(list)
    for joint, channels in enumerate(hierarchy.channels):
        if turns := [channel for channel in channels if channel.name.endswith("rotation")]:
            groups["".join(turn.name[0] for turn in turns)].append([joint, *(turn.column for turn in turns)])
    arrays = {order: np.array(members).T for order, members in groups.items()}
    return {order: (array[0], array[1:]) for order, array in arrays.items()}


def _quaternion_parts(rows: Floats, columns: Ints, order: str) -> list[Floats]:
    """w, x, y and z, each (frames, joints), of intrinsic Euler angles in degrees.

    This is `quat.from_euler` without its products by zero, which would be most of a load's time.
    """
    parts: list[Floats] = []
    for letter, angle_columns in zip(order, columns, strict=True):
        half = rows[:, angle_columns] * np.float32(np.pi / 360)
        cosine, sine = np.cos(half), np.sin(half)
        i, j, k = (1 + ("XYZ".index(letter) + shift) % 3 for shift in range(3))
        if not parts:
            parts = [cosine] + [sine if part == i else np.zeros_like(sine) for part in (1, 2, 3)]
            continue
        parts[0], parts[i] = parts[0] * cosine - parts[i] * sine, parts[i] * cosine + parts[0] * sine
        parts[j], parts[k] = parts[j] * cosine + parts[k] * sine, parts[k] * cosine - parts[j] * sine
    return parts


def _scales(table: Floats, hierarchy: Hierarchy) -> Floats | None:
    columns, joints, axes = _vector_channels(hierarchy, "scale")
    if (table[:, columns] == 1).all():
        return None
    scales = np.ones((len(table), 3 * len(hierarchy.skeleton)), dtype=np.float32)
    scales[:, 3 * joints + axes] = table[:, columns]
    scales.flags.writeable = False
    return scales
