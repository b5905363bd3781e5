"""Turning a head to look at a point, and bending a chain of any length to reach one."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.blending import mix
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.math import quat
from animengine.math._vectors import cross, direction, dot, floats, length

_CLOSE_ENOUGH = 1e-5  # Of a chain's length.
_FIRST_BOW = (
    0.25  # How far a straight chain is bowed before it is solved, for each length that it is to lose.
)


def look_at(
    pose: Pose,
    joints: str | int | Sequence[str | int],
    target: ArrayLike,
    *,
    forward: ArrayLike = (0.0, 0.0, 1.0),
    up: ArrayLike | None = None,
    limit: float = np.pi,
    weight: ArrayLike = 1.0,
) -> Pose:
    """`pose` with a joint turned to face `target` (..., 3), a point in the world.

    - `joints` is one joint, or several that share the turn, such as ("Neck", "Head"). The last one looks.
    - `forward` is the direction in the world in which that joint looks in the rest pose.
    - `up` is the world's up. With it, the head turns about that axis and then nods, and so stays level.
      Without, it takes the shortest way.
    - `limit` is the widest angle between the gaze in `pose` and the new one.
    - `weight` (...) blends from `pose` at 0 to the solution at 1.
    """
    skeleton = pose.skeleton
    chain = [
        skeleton.index(each)
        for each in (joints if isinstance(joints, Sequence) and not isinstance(joints, str) else [joints])
    ]
    if not chain:
        raise ValueError("Name at least one joint to turn.")
    for above, below in pairwise(chain):
        _path(skeleton, above, below)
    if not limit >= 0:
        raise ValueError(f"The limit is an angle in radians and cannot be {limit}.")
    goal, solved = _goal_and_copy(pose, target)
    eye, level = chain[-1], None if up is None else direction(floats(up, 3))[0]
    own_forward = _inward(skeleton.rest.world_matrices()[eye], floats(forward, 3))
    first = None
    # The joints share the turn. That moves the eye a little, which the last joint then makes up for.
    for turning in [chain] if len(chain) == 1 else [chain, chain[-1:]]:
        world = solved.world_matrices()
        gaze = direction((world[..., eye, :3, :3] @ own_forward[..., None])[..., 0])[0]
        first = gaze if first is None else first
        wanted, distance = direction(goal - world[..., eye, :3, 3])
        wanted = _within(np.where(distance > 0, wanted, first), first, limit)
        _turn(solved, world, turning, quat.to_rotvec(_aim(gaze, wanted, level)) / len(turning))
    return _weighted(pose, solved, weight)


def chain_ik(
    pose: Pose,
    first: str | int,
    end: str | int,
    target: ArrayLike,
    *,
    weight: ArrayLike = 1.0,
    iterations: int = 32,
) -> Pose:
    """`pose` with the joints from `first` down to `end` turned so that `end` is at `target` (..., 3).

    For tails, tentacles and spines; it knows no joint limits. Solved by FABRIK (Aristidou and Lasenby, 2011).
    The chain points straight at a target that is out of reach.
    """
    chain = _path(pose.skeleton, pose.skeleton.index(first), pose.skeleton.index(end))
    goal, solved = _goal_and_copy(pose, target)
    points = _fabrik(np.moveaxis(solved.world_positions()[..., chain, :], -2, 0), goal, iterations)
    for (joint, child), point in zip(pairwise(chain), points[1:], strict=True):
        world = solved.world_matrices()
        here = world[..., joint, :3, 3]
        bone = world[..., child, :3, 3] - here
        _turn(solved, world, [joint], quat.to_rotvec(quat.between(bone, point - here)))
    return _weighted(pose, solved, weight)


def _fabrik(start: Floats, goal: Floats, iterations: int) -> Floats:
    """`start` is (joints, ..., 3), as is the result."""
    bones = length(np.diff(start, axis=0))
    along = np.concatenate([np.zeros_like(bones[:1]), np.cumsum(bones, axis=0)])
    full = np.maximum(along[-1], 1e-30)
    axis, distance = direction(goal - start[0])
    # A chain that lies along the line to its goal could never leave that line.
    straight = length(cross(start - start[0], axis)).max(axis=0) < 1e-3 * full
    side = direction(cross(axis, np.eye(3)[np.abs(axis).argmin(axis=-1)]))[0]
    spare = np.where(length(start[-1] - goal) > _CLOSE_ENOUGH * full, np.maximum(full - distance, 0), 0)
    points = start + straight * _FIRST_BOW * np.sqrt(spare * full) * np.sin(np.pi * along / full) * side
    for _ in range(iterations):
        # A pose that is solved is left alone, so that its result does not depend on the rest of the batch.
        unsolved = (length(points[-1] - goal) > _CLOSE_ENOUGH * full) & (distance < full)
        if not unsolved.any():
            break
        moved = points.copy()
        moved[-1] = goal
        for n in range(len(bones) - 1, 0, -1):
            moved[n] = moved[n + 1] + bones[n] * direction(moved[n] - moved[n + 1])[0]
        for n in range(len(bones)):
            moved[n + 1] = moved[n] + bones[n] * direction(moved[n + 1] - moved[n])[0]
        points = np.where(unsolved, moved, points)
    return np.asarray(np.where(distance < full, points, start[0] + along * axis))


def _path(skeleton: Skeleton, top: int, bottom: int) -> list[int]:
    """The joints from `top` down to `bottom`."""
    path = [bottom]
    while path[-1] > top:
        path.append(int(skeleton.parents[path[-1]]))
    if path[-1] != top or top == bottom:
        raise ValueError(f"{skeleton.names[bottom]!r} must hang on {skeleton.names[top]!r}, but does not.")
    return path[::-1]


def _goal_and_copy(pose: Pose, target: ArrayLike) -> tuple[Floats, Pose]:
    """The target, and a writable pose with as many leading axes as the two have together."""
    goal = floats(target, 3)
    if not np.isfinite(goal).all():
        raise ValueError("The target must be finite, but is NaN or infinite.")
    shape = np.broadcast_shapes(pose.shape, goal.shape[:-1])
    return goal, pose.replace(rotations=np.broadcast_to(pose.rotations, (*shape, len(pose.skeleton), 4)))


def _weighted(pose: Pose, solved: Pose, weight: ArrayLike) -> Pose:
    return solved if np.ndim(weight) == 0 and weight == 1 else mix(pose, solved, weight)


def _inward(matrix: Floats, vector: Floats) -> Floats:
    """A direction in the world, in the space of a joint that is scaled evenly. Its length is arbitrary."""
    return np.asarray((vector[..., None, :] @ matrix[..., :3, :3])[..., 0, :])


def _turn(pose: Pose, world: Floats, joints: list[int], rotvec: Floats) -> None:
    """Turns each joint by a rotation vector (..., 3) in the world, in place."""
    parents = pose.skeleton.parents[joints]
    above = np.where((parents >= 0)[:, None, None], world[..., parents, :3, :3], np.eye(3))
    handed = np.sign(np.linalg.det(above))[..., None]  # Under a mirror, a turn goes the other way.
    local = direction(_inward(above, rotvec[..., None, :]))[0] * handed * length(rotvec)[..., None, :]
    pose.rotations[..., joints, :] = quat.multiply(quat.from_rotvec(local), pose.rotations[..., joints, :])


def _within(wanted: Floats, centre: Floats, limit: float) -> Floats:
    """The unit vector nearest to `wanted` that is at most `limit` from `centre`."""
    outside = dot(wanted, centre) < np.cos(min(limit, np.pi))
    if not outside.any():
        return wanted
    axis = quat.to_axis_angle(quat.between(centre, wanted))[0]
    return np.where(outside, quat.rotate(quat.from_axis_angle(axis, limit), centre), wanted)


def _aim(gaze: Floats, wanted: Floats, up: Floats | None) -> Floats:
    if up is None:
        return quat.between(gaze, wanted)
    level_cosine = dot(gaze, wanted) - dot(gaze, up) * dot(wanted, up)
    yaw = quat.from_rotvec(up * np.arctan2(dot(cross(gaze, wanted), up), level_cosine))
    return quat.multiply(quat.between(quat.rotate(yaw, gaze), wanted), yaw)
