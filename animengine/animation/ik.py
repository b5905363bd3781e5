"""Inverse kinematics for an arm or a leg."""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.orientation import with_orientations, world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat, transform
from animengine.math._vectors import cross, direction, dot, floats, length

_CLEARLY_BENT = 0.05  # The middle joint's distance from the limb's axis, in limb lengths.


def two_bone_ik(
    pose: Pose,
    upper: str | int,
    middle: str | int,
    end: str | int,
    target: ArrayLike,
    *,
    pole: ArrayLike | None = None,
    bend: ArrayLike | None = None,
    softness: float = 0.0,
    weight: ArrayLike = 1.0,
    keep_end_rotation: bool = True,
) -> Pose:
    """`pose` with `upper` and `middle` turned so that `end` is at `target`, or as near as it can get.

    The joints are a hip, knee and ankle, or the like; others may lie between them. Points and directions
    are (..., 3) in the world, and their leading axes broadcast with the pose's and with `weight` (...).

    - `pole` is a point at which the knee is aimed. Without one, it stays on the side where it is.
    - `bend` is the direction in which the knee goes as a straight limb is bent. It aims no bent knee.
    - `softness` is the last share of the limb's length, such as 0.05, over which the end falls ever further
      short of the target, so that the knee does not snap straight.
    - `weight` blends from `pose` at 0 to the solution at 1.
    - `keep_end_rotation` keeps the foot's orientation in the world. Otherwise it turns with the shin.
    """
    skeleton = pose.skeleton
    joints = a, b, c = [skeleton.index(joint) for joint in (upper, middle, end)]
    for above, below in ((a, b), (b, c)):
        if above == below or not skeleton.subtree(above)[below]:
            raise ValueError(
                f"{skeleton.names[below]!r} must hang on {skeleton.names[above]!r}, but does not."
            )
    if not 0 <= softness < 1:
        raise ValueError(f"softness is a share of the limb's length, from 0 to under 1, not {softness}.")
    goal, aim, hint = (None if each is None else floats(each, 3) for each in (target, pole, bend))
    weight = np.asarray(weight, dtype=np.float64)
    given = [each for each in (goal, aim, hint, weight[..., None]) if each is not None]
    if goal is None or not all(np.isfinite(each).all() for each in given):
        raise ValueError("The target, pole, bend and weight must be finite.")
    shape = np.broadcast_shapes(pose.shape, *(each.shape[:-1] for each in given))
    solved = pose.replace(rotations=np.broadcast_to(pose.rotations, (*shape, len(skeleton), 4)))

    # In the space of the upper joint's parent the bones are rigid, however the armature is scaled.
    world = solved.world_matrices()
    inward = _into_parent(solved, world, a)
    root, knee, tip = (transform.transform_points(inward, world[..., joint, :3, 3]) for joint in joints)
    turn, reached = _solve(
        knee - root,
        tip - root,
        transform.transform_points(inward, goal) - root,
        None if aim is None else transform.transform_points(inward, aim) - root,
        None if hint is None else transform.transform_vectors(inward, hint),
        softness,
    )
    solved.rotations[..., a, :] = quat.multiply(turn, solved.rotations[..., a, :])
    reached = world[..., a, :3, 3] + transform.transform_vectors(_parent(solved, world, a), reached)

    world = solved.world_matrices()
    inward, knee = _into_parent(solved, world, b), world[..., b, :3, 3]
    shin, wanted = (transform.transform_vectors(inward, at - knee) for at in (world[..., c, :3, 3], reached))
    solved.rotations[..., b, :] = quat.multiply(quat.between(shin, wanted), solved.rotations[..., b, :])

    if (weight != 1).any():
        before, after = pose.rotations[..., [a, b], :], solved.rotations[..., [a, b], :]
        solved.rotations[..., [a, b], :] = quat.slerp(before, after, weight[..., None])
    return (
        with_orientations(solved, {c: world_orientations(pose)[..., c, :]}) if keep_end_rotation else solved
    )


def _parent(pose: Pose, world: Floats, joint: int) -> Floats:
    parent = pose.skeleton.parents[joint]
    return world[..., parent, :, :] if parent >= 0 else np.eye(4)


def _into_parent(pose: Pose, world: Floats, joint: int) -> Floats:
    matrix = _parent(pose, world, joint)
    flat = np.linalg.det(matrix) == 0  # A scale of zero has no inverse, and leaves nothing to solve.
    return np.linalg.inv(np.where(flat[..., None, None], np.eye(4), matrix))


def _solve(
    knee: Floats, tip: Floats, goal: Floats, pole: Floats | None, bend: Floats | None, softness: float
) -> tuple[Floats, Floats]:
    """The upper bone's turn, and the point that the end then reaches. The upper joint is at the origin."""
    thigh, shin = length(knee), length(tip - knee)
    full = np.maximum(thigh + shin, 1e-30)
    axis, distance = direction(goal)
    axis = np.where(distance > 0, axis, direction(tip)[0])
    if softness:
        soft = softness * full
        beyond = np.maximum(distance - (full - soft), 0)
        distance = np.minimum(distance, full - soft) - soft * np.expm1(-beyond / soft)
    distance = np.clip(distance, np.abs(thigh - shin), thigh + shin)
    # Where the knee must be, along the axis and out from it: the law of cosines.
    along = np.clip((thigh**2 - shin**2 + distance**2) / np.maximum(2 * distance, 1e-30), -thigh, thigh)
    out = np.sqrt(thigh**2 - along**2)

    def off_axis(vectors: Floats) -> Floats:
        return vectors - dot(vectors, axis) * axis

    turn = quat.between(tip, axis)
    side = off_axis(quat.rotate(turn, knee))
    was_out = length(side)
    if bend is not None:
        side = side + 2 * np.maximum(out - was_out, 0) * direction(off_axis(quat.rotate(turn, bend)))[0]
    if pole is not None:
        aimed = np.where(length(off_axis(pole)) > 1e-9 * full, off_axis(pole), side)
        # A bent limb swivels as a whole, so that its hinge follows. A straight one has no hinge to be seen.
        swivel = np.arctan2(dot(cross(side, aimed), axis), dot(side, aimed))
        swivel = swivel * np.minimum(was_out / (_CLEARLY_BENT * full), 1)
        turn, side = quat.multiply(quat.from_rotvec(axis * swivel), turn), aimed
    any_side = cross(axis, np.eye(3)[np.abs(axis).argmin(axis=-1)])
    side = off_axis(side)
    side = direction(np.where(length(side) > 1e-9 * full, side, any_side))[0]
    lift = quat.between(quat.rotate(turn, knee), along * axis + out * side)
    return quat.multiply(lift, turn), distance * axis
