"""Turning a head to look at a point, and bending a chain of any length to reach one."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.blending import mix
from animengine.animation.fabrik import solve_chains
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.math import quat
from animengine.math._vectors import cross, direction, dot, floats, length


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
        _turn(solved, world, turning, quat.to_rotvec(_aim(gaze, wanted, level))[..., None, :] / len(turning))
    return _weighted(pose, solved, weight)


def chain_ik(
    pose: Pose,
    first: str | int,
    end: str | int,
    target: ArrayLike,
    *,
    weight: ArrayLike = 1.0,
    iterations: int = 100,
) -> Pose:
    """`pose` with the joints from `first` down to `end` turned so that `end` is at `target` (..., 3).

    For tails, tentacles and spines; it knows no joint limits. Solved by FABRIK.
    The chain points straight at a target that is out of reach.
    """
    chain = _path(pose.skeleton, pose.skeleton.index(first), pose.skeleton.index(end))
    goal, solved = _goal_and_copy(pose, target)
    world = solved.world_matrices()
    points = np.ascontiguousarray(world[..., :3, 3][..., chain, :]).reshape(-1, len(chain), 3)
    goals = np.array(np.broadcast_to(goal, (*solved.shape, 3)), dtype=np.float64, order="C").reshape(-1, 3)
    turns = np.empty((len(points), len(chain) - 1, 4))
    solve_chains(points, goals, int(iterations), turns)
    _turn(solved, world, chain[:-1], quat.to_rotvec(turns).reshape(*solved.shape, len(chain) - 1, 3))
    return _weighted(pose, solved, weight)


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
    """Turns each joint by its rotation vector (..., joints, 3) in the world, in place."""
    parents = pose.skeleton.parents[joints]
    above = np.where((parents >= 0)[:, None, None], world[..., parents, :3, :3], np.eye(3))
    handed = np.sign(np.linalg.det(above))[..., None]  # Under a mirror, a turn goes the other way.
    local = direction(_inward(above, rotvec))[0] * handed * length(rotvec)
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
