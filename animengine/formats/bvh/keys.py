"""From the table of channel values to a clip's keys."""

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine._compile import kernel
from animengine.animation.frames import FrameKeys, empty_rigid_keys, finish_rigid_keys
from animengine.animation.skeleton import Skeleton
from animengine.formats.bvh.hierarchy import LARGEST, Hierarchy

POSITION_MODES = ("replace", "add", "ignore")

_COLLAPSED = 0.25  # A bone has collapsed if it has less than this share of its OFFSET's length.
_MANY_BONES = 8
_NEARLY_ALL = 0.9
_FRAMES_JUDGED = 32
_VALUES_AT_ONCE = 32_768  # Their keys and temporary arrays stay in the cache.


def replacing_collapses(table: Floats, hierarchy: Hierarchy) -> bool:
    """Whether most bones would all but vanish if position channels took the place of OFFSET."""
    skeleton = hierarchy.skeleton
    columns, joints, axes = _channels_of(hierarchy, "position").T
    sampled = table[:: max(len(table) // _FRAMES_JUDGED, 1), columns]
    replaced = np.repeat(skeleton.rest.translations[None], len(sampled), axis=0)
    replaced[:, joints, axes] = sampled
    return bool(collapsed_bones(skeleton, replaced, np.isin(np.arange(len(skeleton)), joints)).any())


def collapsed_bones(skeleton: Skeleton, translations: Floats, placed: Bools) -> Bools:
    """(joints,) the bones that (frames, joints, 3) `translations` collapse, or none if they are exceptions.

    `placed` marks the joints that have position channels. Some tools give them only to a part of the rig.
    """
    lengths = np.linalg.norm(skeleton.rest.translations, axis=1)
    bones = (skeleton.parents >= 0) & (lengths > 0)
    collapsed: Bools = bones & (
        (np.linalg.norm(translations, axis=2) < _COLLAPSED * lengths).mean(axis=0) > 0.5
    )
    count = int(collapsed.sum())
    is_the_rule = count > bones.sum() / 2 or count >= max(_MANY_BONES, _NEARLY_ALL * (bones & placed).sum())
    return collapsed if is_the_rule else np.zeros_like(collapsed)


def build_keys(table: Floats, hierarchy: Hierarchy, *, frame_time: float, positions: str) -> FrameKeys:
    """`table` is (frames, channels), and `positions` one of `POSITION_MODES`."""
    skeleton = hierarchy.skeleton
    offsets = skeleton.rest.translations
    rest = empty_rigid_keys(1, len(skeleton))
    rest[0, 4:, : len(skeleton)] = offsets.T
    rigid = np.empty((len(table), *rest.shape[1:]), dtype=np.float32)

    columns, joints, axes = _channels_of(hierarchy, "position").T
    if positions == "ignore":
        columns, joints, axes = (each[skeleton.parents[joints] < 0] for each in (columns, joints, axes))
    base = (offsets[joints, axes] * (positions == "add")).astype(np.float32)
    turns = _channels_of(hierarchy, "rotation").astype(np.uint32)  # Unsigned indices need no sign test.
    step = max(_VALUES_AT_ONCE // hierarchy.width, 1)
    for start in range(0, len(table), step):
        rows, keys = table[start : start + step], rigid[start : start + step]
        keys[:] = rest
        with np.errstate(over="ignore"):
            keys[:, 4 + axes, joints] = np.clip(rows[:, columns] + base, -LARGEST, LARGEST)
        halves = rows * np.float32(np.pi / 360)
        _turn(np.cos(halves), np.sin(halves), turns, keys)  # NumPy's sines use vector instructions.
    return FrameKeys(finish_rigid_keys(rigid), _scales(table, hierarchy), None, frame_time)


@kernel
def _turn(cosines: Floats, sines: Floats, turns: Ints, keys: Floats) -> None:
    """Multiply each key's rotation by its joint's turns about single axes, in their order."""
    for turn in range(len(turns)):
        column, joint, axis = turns[turn, 0], turns[turn, 1], turns[turn, 2]
        i, j, k = np.uint32(1 + axis), np.uint32(1 + (axis + 1) % 3), np.uint32(1 + (axis + 2) % 3)
        for frame in range(len(keys)):
            cosine, sine = cosines[frame, column], sines[frame, column]
            w, along = keys[frame, 0, joint], keys[frame, i, joint]
            second, third = keys[frame, j, joint], keys[frame, k, joint]
            keys[frame, 0, joint] = w * cosine - along * sine
            keys[frame, i, joint] = along * cosine + w * sine
            keys[frame, j, joint] = second * cosine + third * sine
            keys[frame, k, joint] = third * cosine - second * sine


def _channels_of(hierarchy: Hierarchy, kind: str) -> Ints:
    """(channels, 3) the column, joint and axis of each "position", "rotation" or "scale" channel."""
    found = [
        (channel.column, joint, "XYZ".index(channel.name[0]))
        for joint, channels in enumerate(hierarchy.channels)
        for channel in channels
        if channel.name.endswith(kind)
    ]
    return np.array(found, dtype=np.intp).reshape(-1, 3)


def _scales(table: Floats, hierarchy: Hierarchy) -> Floats | None:
    columns, joints, axes = _channels_of(hierarchy, "scale").T
    if (table[:, columns] == 1).all():
        return None
    scales = np.ones((len(table), 3 * len(hierarchy.skeleton)), dtype=np.float32)
    scales[:, 3 * joints + axes] = table[:, columns]
    scales.flags.writeable = False
    return scales
