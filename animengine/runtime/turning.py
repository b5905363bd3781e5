"""Kernels that turn joints by rotations given in the world. For one pose, numpy's overhead would dominate.

`world` (joints, 4, 4) is always that of the pose before any of it was turned. Scales are taken to be even,
and no joint that is turned is a root.
"""

import math

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine.animation.scalar import (
    Quat,
    Vec,
    conjugate,
    cross,
    inner,
    mix_vecs,
    multiply,
    normalize,
    put_quat,
    put_vec,
    quat_at,
    rotate,
    subtract,
    vec_at,
)
from animengine.animation.scalar_vectors import about, between, unit

_HINGE_TRUST = (
    0.1  # The sine of the bend below which a knee's axis is taken from the rig, not from its bones.
)


@inline
def _column(matrix: Floats, column: int) -> Vec:
    return matrix[0, column], matrix[1, column], matrix[2, column]


@inline
def _turn(parent: Floats, rotation: Floats, turn: Quat) -> None:
    """Adds a turn in the world to a joint's `rotation`. `parent` is the matrix of the joint above."""
    x, y, z = _column(parent, 0), _column(parent, 1), _column(parent, 2)
    handed = math.copysign(1.0, inner(x, cross(y, z)))  # Under a mirror, a turn goes the other way.
    axis = handed * turn[1], handed * turn[2], handed * turn[3]
    local = turn[0], inner(unit(x), axis), inner(unit(y), axis), inner(unit(z), axis)
    put_quat(rotation, 0, normalize(multiply(local, quat_at(rotation, 0))))


@kernel
def bend_legs(parents: Ints, world: Floats, rotations: Floats, legs: Ints, orders: Floats) -> None:
    """`legs` (legs, 3) are hips, knees and ankles. `orders` (legs, 14), all in the space of `world`, hold
    the ankle's goal, the knee's axis, a swivel for the whole leg and the turn that the foot is to end with.
    """
    for leg in range(len(legs)):
        hip, knee = _column(world[legs[leg, 0]], 3), _column(world[legs[leg, 1]], 3)
        thigh, shin = subtract(knee, hip), subtract(_column(world[legs[leg, 2]], 3), knee)
        goal, hinge = subtract(vec_at(orders[leg], 0), hip), unit(vec_at(orders[leg], 3))
        bent = cross(unit(thigh), unit(shin))
        axis = unit(mix_vecs(hinge, _HINGE_TRUST, bent, math.copysign(1.0, inner(bent, hinge))))
        # As the shin turns about the axis, its dot product with the thigh is a constant plus a sinusoid.
        constant = inner(thigh, axis) * inner(shin, axis)
        cosine, sine = inner(thigh, shin) - constant, inner(thigh, cross(axis, shin))
        wanted = (inner(goal, goal) - inner(thigh, thigh) - inner(shin, shin)) / 2 - constant
        bend = math.acos(min(max(wanted / (math.hypot(cosine, sine) + 1e-300), -1.0), 1.0))
        at_knee, swivel = about(axis, math.atan2(sine, cosine) + bend), quat_at(orders[leg], 6)
        reached = rotate(swivel, mix_vecs(thigh, 1.0, rotate(at_knee, shin), 1.0))
        at_hip = multiply(between(reached, goal, math.pi), swivel)
        turns = at_hip, at_knee, multiply(conjugate(multiply(at_hip, at_knee)), quat_at(orders[leg], 10))
        for part in range(3):
            _turn(world[parents[legs[leg, part]]], rotations[legs[leg, part]], turns[part])


@kernel
def aim_head(parents: Ints, world: Floats, rotations: Floats, joints: Ints, order: Floats) -> None:
    """`joints` share a turn about Y and a nod. `order` is the gaze, the wanted one, a limit and a weight."""
    gaze = vec_at(order, 0)
    wanted = rotate(between(gaze, vec_at(order, 3), order[6]), gaze)
    yaw = about(
        (0.0, 1.0, 0.0), math.atan2(cross(gaze, wanted)[1], gaze[0] * wanted[0] + gaze[2] * wanted[2])
    )
    w, x, y, z = multiply(between(rotate(yaw, gaze), wanted, math.pi), yaw)
    angle = 2 * math.atan2(math.sqrt(x * x + y * y + z * z), w)
    share = about(unit((x, y, z)), order[7] * angle / len(joints))
    for joint in joints:
        _turn(world[parents[joint]], rotations[joint], share)


@kernel
def swing_tips(
    parents: Ints, world: Floats, rotations: Floats, joints: Ints, tips: Floats, state: Floats, step: Floats
) -> None:
    """One step of springs on the `tips` (joints, 3) of bones, each in its joint's space.

    `state` (joints, 3, 3) holds each tip's position, velocity and goal. `step` holds the four entries of the
    matrix that advances an offset and its velocity, the time step, the sag and the widest angle.
    """
    moved = np.zeros((len(parents), 7))  # Each joint's turn so far, and how far it has been carried.
    moved[:, 0] = 1.0
    for n in range(len(joints)):
        joint, parent = joints[n], parents[joints[n]]
        above, arm = quat_at(moved[parent], 0), subtract(_column(world[joint], 3), _column(world[parent], 3))
        shift = mix_vecs(vec_at(moved[parent], 4), 1.0, subtract(rotate(above, arm), arm), 1.0)
        base = mix_vecs(_column(world[joint], 3), 1.0, shift, 1.0)
        bone = mix_vecs(_column(world[joint], 0), tips[n, 0], _column(world[joint], 1), tips[n, 1])
        bone = rotate(above, mix_vecs(bone, 1.0, _column(world[joint], 2), tips[n, 2]))
        goal = (base[0] + bone[0], base[1] + bone[1] - step[5], base[2] + bone[2])

        # Seen from the goal, which moves steadily during the step, this is a plain damped oscillator.
        pace = mix_vecs(goal, 1.0 / step[4], vec_at(state[n, 2], 0), -1.0 / step[4])
        offset, rate = (
            subtract(vec_at(state[n, 0], 0), vec_at(state[n, 2], 0)),
            subtract(vec_at(state[n, 1], 0), pace),
        )
        free = subtract(mix_vecs(goal, 1.0, mix_vecs(offset, step[0], rate, step[1]), 1.0), base)
        rate = mix_vecs(offset, step[2], rate, step[3])
        swing = between(bone, free, step[6])
        held = rotate(
            swing, bone
        )  # The bone neither stretches nor passes its limit, which takes up the rest.
        stopped = unit(subtract(free, held))
        rate = mix_vecs(
            rate, 1.0, stopped, -inner(rate, stopped) * (inner(subtract(free, held), stopped) > 1e-12)
        )
        put_vec(state[n, 0], 0, mix_vecs(base, 1.0, held, 1.0))
        put_vec(state[n, 1], 0, mix_vecs(pace, 1.0, rate, 1.0))
        put_vec(state[n, 2], 0, goal)

        total = multiply(swing, above)
        put_quat(moved[joint], 0, total)
        put_vec(moved[joint], 4, shift)
        _turn(world[parent], rotations[joint], multiply(conjugate(above), total))
