"""Finding joints, in the scene and in the tree, and reading off what they do."""

from collections.abc import Set
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.skeleton import Skeleton
from animengine.formats.bvh.euler import continuous_euler
from animengine.rendering import framing
from animengine.rendering.pictures import Layout
from animengine.rendering.show import Show

_JOINT_REACH, _BONE_REACH = 10.0, 26.0  # Pixels within which a click counts.
_CURVE_POINTS = 400


class Row(NamedTuple):
    joint: int
    depth: int  # Only a fork indents, or a spine would run off the panel.
    forks: bool


def pick(show: Show, layout: Layout, time: float, spot: tuple[float, float]) -> tuple[int, int] | None:
    """The actor and the joint at a pixel: the nearest joint, or else the one that turns the nearest bone."""
    box = min(
        layout.boxes, key=lambda b: abs(b.left + b.width / 2 - spot[0]) + abs(b.top + b.height / 2 - spot[1])
    )
    camera = framing.aim(show, layout.framing, time)
    found = []  # Each as how poor a match it is, below 2, and what it is.
    for index, actor in enumerate(show.actors):
        points, depths = framing.project(camera, show.joint_positions(index, time), box)
        away = np.where(depths > 0, np.linalg.norm(points - spot, axis=1), np.inf)
        nearest = len(away) - 1 - int(away[::-1].argmin())  # Of joints in one place, the last has the bone.
        if away[nearest] < _JOINT_REACH:
            found.append((away[nearest] / _JOINT_REACH, index, nearest))
        parents = actor.character.skeleton.parents
        ends = np.flatnonzero((parents >= 0) & (depths > 0) & (depths[parents] > 0))
        starts, bones = points[parents[ends]], points[ends] - points[parents[ends]]
        along = np.clip(((spot - starts) * bones).sum(1) / np.maximum((bones**2).sum(1), 1e-9), 0, 1)
        off = np.linalg.norm(starts + along[:, None] * bones - spot, axis=1)
        if len(off) and off.min() < _BONE_REACH:
            bone = int(off.argmin())
            joint = ends[bone] if along[bone] == 1 else parents[ends[bone]]
            found.append((1 + off[bone] / _BONE_REACH, index, int(joint)))
    return min(found)[1:] if found else None


def tree_rows(skeleton: Skeleton, folded: Set[int] = frozenset(), containing: str = "") -> list[Row]:
    """The hierarchy, without what is under `folded` joints; or else only the names that match."""
    if containing:
        wanted = containing.casefold()
        return [
            Row(joint, 0, False) for joint, name in enumerate(skeleton.names) if wanted in name.casefold()
        ]
    rows, stack = [], [(int(root), 0, True) for root in np.flatnonzero(skeleton.parents < 0)[::-1]]
    while stack:
        joint, depth, heads_chain = stack.pop()
        children = skeleton.children[joint]
        forks = len(children) > 1 or (heads_chain and bool(children))
        rows.append(Row(joint, depth, forks))
        if joint not in folded:
            stack += [(child, depth + forks, len(children) > 1) for child in reversed(children)]
    return rows


def euler_order(clip: Clip, joint: int) -> str:
    """That of the joint's BVH channels, so that the angles are the file's own; otherwise XYZ."""
    channels = clip.channels[joint] if clip.channels else ()
    order = "".join(name[0].upper() for name in channels if name.lower().endswith("rotation"))
    return order if sorted(order) == ["X", "Y", "Z"] else "XYZ"


def angles(clip: Clip, joint: int, rotations: Floats) -> Floats:
    """(frames, 3) degrees about X, Y and Z, from the joint's (frames, 4) rotations."""
    order = euler_order(clip, joint)
    return np.asarray(
        np.degrees(continuous_euler(rotations, order))[:, [order.index(axis) for axis in "XYZ"]]
    )


def curves(clip: Clip, joint: int, interpolation: str | None) -> tuple[Floats, Floats]:
    """(points, 3) angles and (points, 3) world positions, evenly spaced over the clip."""
    poses = clip.sample(np.linspace(0.0, clip.duration, _CURVE_POINTS), interpolation=interpolation)
    return angles(clip, joint, poses.rotations[:, joint]), poses.world_positions()[:, joint].copy()
