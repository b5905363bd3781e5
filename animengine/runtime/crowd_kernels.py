"""A crowd's update. Members go through in groups of sixteen, and change layout once on the way.

Sampling has a member's joints in the lanes, because that is how keys are stored. The walk down the
hierarchy has one joint of sixteen members in the lanes, because a joint must wait for its parent.
"""

import math

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine._lanes.arithmetic import Lanes, spread
from animengine._lanes.layout import WIDTH
from animengine._lanes.memory import load, load_columns, prefetch, store, store_columns
from animengine.animation.frames import between_frames, locate, store_rigid
from animengine.animation.interpolation import same_side, slerp_rigid
from animengine.animation.scalar import (
    Quat,
    Vec,
    mix_vecs,
    multiply,
    put_quat,
    put_vec,
    rotate,
    scale_vec,
    vec_at,
)
from animengine.skinning import matrix3
from animengine.skinning.matrix3 import Mat
from animengine.skinning.palette import MATRIX_TEXELS

NO_CLIP = -1  # As the clip being left: there is none or, during a fade, the pose is frozen in its slot.

# The columns of `cursors`, which say what to sample. Frames are indices into the key pool.
BEFORE, AFTER, OLD_BEFORE, OLD_AFTER = range(4)
# The columns of `shares`: how far between those frames, and the weight of the clip being left.
T, OLD_T, OLD_WEIGHT = range(3)
# The columns of `fades`: the share that remains, how much of it goes in a second, and then the travel
# that is taken out of the pose being left.
REMAINING, RATE, OLD_TRAVEL = range(3)
# The columns of `placements`: a quaternion, a translation, and the heading that the quaternion is for.
TRANSLATION, HEADING = 4, 7


@kernel
def first_bad_member(
    clips: Ints, clip_count: int, times: Floats, speeds: Floats, positions: Floats, headings: Floats
) -> int:
    """-1 if all are sound. The arrays are the user's, and no other kernel checks them."""
    for member in range(len(clips)):
        place = positions[member, 0] + positions[member, 1] + positions[member, 2] + headings[member]
        if not (0 <= clips[member] < clip_count and math.isfinite(times[member] + speeds[member] + place)):
            return member
    return -1


@inline
def _step(table: Floats, clip: int, time: float, slot: int) -> tuple[float, int, int, float]:
    """The time wrapped into the clip, the frames around it, and how far it lies between them."""
    first, frames, duration = int(table[clip, 0]), int(table[clip, 1]), table[clip, 3]
    if not 0.0 <= time < duration:
        time = time % duration if duration > 0.0 and math.isfinite(time) else 0.0
    if frames == 0:
        return time, slot, slot, 0.0
    before, after, t = locate(time, table[clip, 2], frames)
    return time, first + before, first + after, t


@kernel
def advance(
    start: int,
    stop: int,
    dt: float,
    table: Floats,
    first_slot: int,
    velocities: Floats,
    up: Floats,
    clips: Ints,
    times: Floats,
    speeds: Floats,
    positions: Floats,
    headings: Floats,
    fades: Floats,
    cursors: Ints,
    shares: Floats,
    placements: Floats,
) -> None:
    """Moves the clocks and the members on. `clips` and `times` are (2, members): playing, and being left."""
    for member in range(start, stop):
        clip, step = clips[0, member], dt * speeds[member]
        time, before, after, t = _step(table, clip, times[0, member] + step, first_slot + member)
        times[0, member], shares[member, T] = time, t
        cursors[member, BEFORE], cursors[member, AFTER] = before, after
        velocity = velocities[clip, 0], velocities[clip, 1], velocities[clip, 2]
        travel = scale_vec(velocity, time)

        remaining = fades[member, REMAINING] = max(fades[member, REMAINING] - dt * fades[member, RATE], 0.0)
        weight = shares[member, OLD_WEIGHT] = remaining * remaining * (3.0 - 2.0 * remaining)
        if remaining > 0.0:
            old, slot = clips[1, member], first_slot + len(speeds) + member
            before, after, t, old_velocity = slot, slot, 0.0, (0.0, 0.0, 0.0)
            if old != NO_CLIP:
                times[1, member], before, after, t = _step(table, old, times[1, member] + step, slot)
                old_velocity = vec_at(velocities[old], 0)
                put_vec(fades[member], OLD_TRAVEL, scale_vec(old_velocity, times[1, member]))
            cursors[member, OLD_BEFORE], cursors[member, OLD_AFTER], shares[member, OLD_T] = before, after, t
            velocity = mix_vecs(velocity, 1.0 - weight, old_velocity, weight)
            travel = mix_vecs(travel, 1.0 - weight, vec_at(fades[member], OLD_TRAVEL), weight)
        else:
            clips[1, member] = NO_CLIP

        heading = np.float32(
            headings[member] % math.tau if abs(headings[member]) > math.tau else headings[member]
        )
        if heading != placements[member, HEADING]:  # A sine and a cosine cost as much as five joints.
            x, y, z = scale_vec(vec_at(up, 0), math.sin(heading / 2))
            put_quat(placements[member], 0, (math.cos(heading / 2), x, y, z))
            placements[member, HEADING] = heading
        turn = placements[member, 0], placements[member, 1], placements[member, 2], placements[member, 3]
        moved, carried = rotate(turn, scale_vec(velocity, step)), rotate(turn, travel)
        for axis in range(3):
            positions[member, axis] += moved[axis]
            placements[member, TRANSLATION + axis] = positions[member, axis] - carried[axis]


@inline
def _lerp_row(keys: Floats, before: int, after: int, t: float, offset: int) -> Lanes:
    size = keys.shape[1] * keys.shape[2]
    start = load(keys, before * size + offset, keys)
    return start + (load(keys, after * size + offset, keys) - start) * t


@inline
def _sample(
    keys: Floats, cursors: Ints, shares: Floats, member: int, screw: bool, out: Floats, at: int
) -> None:
    """One member's local pose, cross-fade included, as frame `at` of `out`."""
    before, after, t = cursors[member, BEFORE], cursors[member, AFTER], shares[member, T]
    old_before, old_after, old_t = (
        cursors[member, OLD_BEFORE],
        cursors[member, OLD_AFTER],
        shares[member, OLD_T],
    )
    weight, rows, lanes = shares[member, OLD_WEIGHT], keys.shape[1], keys.shape[2]
    for first in range(0, lanes, WIDTH):
        rotation, translation = between_frames(keys, before, after, t, first, screw, keys)
        if weight > 0.0:
            old, old_translation = between_frames(keys, old_before, old_after, old_t, first, screw, keys)
            old = same_side(rotation, old)
            rotation, translation = slerp_rigid(
                rotation, translation, old, old_translation, spread(weight, keys), False
            )
        store_rigid(out, at, first, rotation, translation)
    for offset in range(7 * lanes, rows * lanes, WIDTH):  # The scales, if there are any.
        scale = _lerp_row(keys, before, after, t, offset)
        if weight > 0.0:
            scale += (_lerp_row(keys, old_before, old_after, old_t, offset) - scale) * weight
        store(out, at * rows * lanes + offset, scale)


@kernel
def freeze(keys: Floats, cursors: Ints, shares: Floats, members: Ints, screw: bool, first_slot: int) -> None:
    """Keeps the members' blended poses in their slots, for a new fade to start from."""
    for member in members:
        _sample(keys, cursors, shares, member, screw, keys, first_slot + member)


@inline
def _vec(array: Floats, start: int, stride: int) -> Vec:
    return (
        load(array, start, array),
        load(array, start + stride, array),
        load(array, start + 2 * stride, array),
    )


@inline
def _load_affine(world: Floats, place: int) -> tuple[Mat, Vec]:
    at = place * 12 * WIDTH
    rows = _vec(world, at, WIDTH), _vec(world, at + 3 * WIDTH, WIDTH), _vec(world, at + 6 * WIDTH, WIDTH)
    return rows, _vec(world, at + 9 * WIDTH, WIDTH)


@inline
def _store_affine(world: Floats, place: int, linear: Mat, shift: Vec) -> None:
    numbers = linear[0] + linear[1] + linear[2] + shift
    for index in range(12):
        store(world, (place * 12 + index) * WIDTH, numbers[index])


@inline
def _column(matrices: Floats, joint: int, column: int) -> Vec:
    return matrices[joint, 0, column], matrices[joint, 1, column], matrices[joint, 2, column]


@inline
def _prefetch_all(array: Floats, start: int, count: int) -> None:
    for line in range(start, start + count, WIDTH):
        prefetch(array, line)


@kernel
def pose(
    start: int,
    stop: int,
    keys: Floats,
    screw: bool,
    cursors: Ints,
    shares: Floats,
    placements: Floats,
    places: Ints,
    rest_scales: Floats,
    inverse_binds: Floats,
    local: Floats,
    columns: Floats,
    world: Floats,
    palette: Floats,
) -> None:
    """Fills a palette of matrices or of rigid dual quaternions. `start` is a multiple of sixteen.

    Scratch: `local` (16, rows, padded joints), `columns` (rows, 4, 16) and `world` (places, 12, 16).
    `places` (joints, 2) says where in `world` a joint's parent is, and where the joint goes.
    """
    joints, texels, rows, lanes = len(places), palette.shape[2], keys.shape[1], keys.shape[2]
    stride = joints * texels * 4
    for group in range(start, stop, WIDTH):
        for lane in range(WIDTH):
            _sample(keys, cursors, shares, min(group + lane, stop - 1), screw, local, lane)
            # The walk stores a little into each of sixteen members in turn, which no processor foresees.
            _prefetch_all(palette, (group + lane) * stride, stride)
        turn, shift = (
            load_columns(placements, 8 * group, 8),
            load_columns(placements, 8 * group + TRANSLATION, 8),
        )
        _store_affine(world, 0, matrix3.from_quat(turn), shift[:3])

        for joint in range(joints):
            if joint % 4 == 0:  # The change of layout, four joints at a time.
                for row in range(rows):
                    four = load_columns(local, row * lanes + joint, rows * lanes)
                    for index in range(4):
                        store(columns, (4 * row + index) * WIDTH, four[index])
            at, row = joint % 4 * WIDTH, 4 * WIDTH
            rotation: Quat = (load(columns, at, columns), *_vec(columns, at + row, row))
            scale = rest_scales[joint, 0], rest_scales[joint, 1], rest_scales[joint, 2]
            if rows > 7:
                scale = _vec(columns, at + 7 * row, row)
            x, y, z = matrix3.transpose(matrix3.from_quat(rotation))
            above, above_shift = _load_affine(world, places[joint, 0])
            axes = scale_vec(x, scale[0]), scale_vec(y, scale[1]), scale_vec(z, scale[2])
            linear = matrix3.times_transpose(above, axes)
            origin = matrix3.move(above, above_shift, _vec(columns, at + 4 * row, row))
            _store_affine(world, places[joint, 1], linear, origin)

            bind = (
                _column(inverse_binds, joint, 0),
                _column(inverse_binds, joint, 1),
                _column(inverse_binds, joint, 2),
            )
            origin = matrix3.move(linear, origin, _column(inverse_binds, joint, 3))
            linear = matrix3.times_transpose(linear, bind)
            out = group * stride + joint * texels * 4
            if texels == MATRIX_TEXELS:
                store_columns(palette, out, stride, (*linear[0], origin[0]))
                store_columns(palette, out + 4, stride, (*linear[1], origin[1]))
                store_columns(palette, out + 8, stride, (*linear[2], origin[2]))
            else:
                real, half = matrix3.to_quat(linear), scale_vec(origin, 0.5)
                store_columns(palette, out, stride, real)
                store_columns(palette, out + 4, stride, multiply((spread(0.0, palette), *half), real))


def world_places(parents: Ints) -> Ints:
    """(joints, 2) for `pose`. A place is reused once its joint's last child is done, so all fit the cache.

    Place 0 holds the member's own placement, which is the parent of every root.
    """
    last_child = {int(parent): joint for joint, parent in enumerate(parents)}
    places = np.zeros((len(parents), 2), dtype=np.int64)
    free: list[int] = []
    used = 1
    for joint, parent in enumerate(parents.tolist()):
        places[joint, 0] = places[parent, 1] if parent >= 0 else 0
        if parent >= 0 and last_child[parent] == joint:
            free.append(int(places[parent, 1]))
        if not free:
            free, used = [used], used + 1
        places[joint, 1] = free.pop() if joint in last_child else free[-1]
    return places
