"""A clip from a few keys set by hand."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.skeleton import Skeleton
from animengine.animation.tracks import Track
from animengine.math import curve, quat
from animengine.math.transform import transform_vectors
from animengine.skinning.character import Character

Keys = Mapping[float, ArrayLike]  # Values by their time in seconds.

_WIDEST_TURN = math.radians(30)  # Between a track's keys. Quaternions know nothing of a longer way round.
_NUDGE = 1e-6  # Seconds over which a slope is carried from one form of a value to another.


def key_clip(
    character: Character | Skeleton,
    *,
    turns: Mapping[str, Keys] | None = None,
    moves: Mapping[str, Keys] | None = None,
    interpolation: str = "cubic",
    loop: bool = False,
    name: str = "clip",
) -> Clip:
    """A clip that passes through keys, given by joint name and then by time: `{"Head": {0: ..., 1.5: ...}}`.

    Keys are changes from the rest pose, along the world's axes in that pose, however the joints' own lie.

    - `turns` are rotation vectors (axis times radians), which may go round many times, or quaternions.
    - `moves` are in the file's units.
    - `interpolation` is "step", "linear" or "cubic", which eases in and out and never overshoots a key.
    - `loop` carries each joint's speed across the seam. Its last key should give the pose of its first.
    """
    skeleton = character if isinstance(character, Skeleton) else character.skeleton
    rest, tracks = skeleton.rest, []
    # Each joint's parent at rest. The identity comes last, where a root's -1 finds it.
    above = np.concatenate([rest.world_matrices(), np.eye(4)[None]])[skeleton.parents]
    for path, joints in (("rotation", turns), ("translation", moves)):
        for joint_name, keys in (joints or {}).items():
            joint = skeleton.index(joint_name)
            times, values, slopes = _spline(*_sorted(keys, joint_name, path), path, interpolation, loop)
            now, soon, before = (
                _local(values + nudge * slopes, path, above[joint], skeleton, joint)
                for nudge in (0.0, _NUDGE, -_NUDGE)
            )
            tangents = (
                np.stack([soon - before] * 2, axis=1) / (2 * _NUDGE) if interpolation == "cubic" else None
            )
            tracks.append(Track(joint, path, times, now, interpolation=interpolation, tangents=tangents))
    if not tracks:
        raise ValueError("There are no keys. Give `turns` or `moves`, such as {'Head': {0: (0, 0.5, 0)}}.")
    return Clip.from_tracks(skeleton, tracks, name=name)


def _sorted(keys: Keys, joint: str, path: str) -> tuple[Floats, Floats]:
    if not isinstance(keys, Mapping) or not keys or not all(0 <= time < math.inf for time in keys):
        raise ValueError(
            f"The keys of {joint!r} must be a dictionary by time, from 0 seconds on, not {keys!r}."
        )
    times, shapes = sorted(keys), {np.shape(value) for value in keys.values()}
    if shapes != {(3,)} and (shapes != {(4,)} or path != "rotation"):
        wanted = "three numbers" + ", or all be quaternions" * (path == "rotation")
        raise ValueError(f"The {path} keys of {joint!r} must all be {wanted}.")
    values = np.array([keys[time] for time in times], dtype=np.float64)
    if not np.isfinite(values).all():
        raise ValueError(f"The {path} keys of {joint!r} must be finite.")
    return np.array(times, dtype=np.float64), (
        quat.make_continuous(quat.normalize(values)) if shapes == {(4,)} else values
    )


def _spline(
    times: Floats, values: Floats, path: str, interpolation: str, loop: bool
) -> tuple[Floats, Floats, Floats]:
    """The track's times, values and slopes: the keys, with more between those that are a wide turn apart."""
    if len(times) == 1 or interpolation == "step":
        return times, values, np.zeros_like(values)
    if interpolation == "cubic":
        spline = curve.hermite(values, _slopes(times, values, loop), times=times)
    else:
        spline = curve.Curve(np.stack([values[:-1], values[1:]], axis=1), times)
    if path == "rotation" and values.shape[1] == 3:
        parts = np.linalg.norm(np.diff(values, axis=0), axis=1) // _WIDEST_TURN + 1
        spans = [
            np.linspace(*span, int(n), endpoint=False) for span, n in zip(pairwise(times), parts, strict=True)
        ]
        times = np.concatenate([*spans, times[-1:]])
    return times, spline(times), spline.derivative(times)


def _slopes(times: Floats, values: Floats, loop: bool) -> Floats:
    """The mean of the chords on either side, within Fritsch and Carlson's bound for not overshooting."""
    chords = np.diff(values, axis=0) / np.diff(times)[:, None]
    sign = np.sign(values[0] @ values[-1]) if values.shape[1] == 4 else 1.0  # A whole turn ends on -q.
    before, after = (
        np.vstack([chords[-1] * sign * loop, chords]),
        np.vstack([chords, chords[0] * sign * loop]),
    )
    bound = 3 * np.minimum(np.abs(before), np.abs(after)) * (before * after > 0)
    return np.asarray(np.clip((before + after) / 2, -bound, bound))


def _local(values: Floats, path: str, parent: Floats, skeleton: Skeleton, joint: int) -> Floats:
    """Changes along the world's axes, as values in the space of the joint's parent."""
    if path == "translation":
        return np.asarray(
            skeleton.rest.translations[joint] + transform_vectors(np.linalg.pinv(parent), values)
        )
    turns = quat.from_rotvec(values) if values.shape[1] == 3 else quat.normalize(values)
    left, _, right = np.linalg.svd(parent[:3, :3])
    axes = left @ right  # Without scale. Under a mirror, a turn goes the other way.
    turns[:, 1:] = turns[:, 1:] @ axes * np.linalg.det(axes)
    return quat.multiply(turns, skeleton.rest.rotations[joint])
