"""When a humanoid's feet are planted, and where the floor is."""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats
from animengine.animation.clip import Clip
from animengine.animation.orientation import world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.rigging.humanoid import Humanoid, find_humanoid
from animengine.rigging.parts import SIDES
from animengine.rigging.survey import points_of
from animengine.rigging.vectors import across, norm

# Lengths are shares of the figure's height, and speeds are heights a second.
_STILL = 0.12  # A contact is slower than this at some time,
_MOVING = 0.25  # and lasts while it is slower than this.
_BELT_SLIP = 0.65  # Of the ground's speed. Feet that were keyed by hand do not keep to it well.
_NEAR_FLOOR = 0.045
_USUAL_FOOT = 0.075  # From the ankle to the ball.
_FLESH = 0.03  # Between any other joint and a floor on which it rests.
_LEANING = 0.08  # A hand or a hip this near to the floor may rest on it.
_SMOOTHING = 0.02  # Seconds on either side over which a speed is taken.
_SHORTEST = 0.05  # Seconds, of a contact or of a break in one.
_SHORTEST_ALOFT = 0.2  # Seconds, of a contact above the floor, as on a stair.


class Feet(NamedTuple):
    """Axes are frames, left and right, then the ankle and the ball of the foot."""

    points: Floats  # (frames, 2, 2, 3) in the world.
    heights: Floats  # (frames, 2, 2) of the sole under each, along the up axis.


class Footing(NamedTuple):
    feet: Feet
    planted: Bools  # (frames, 2, 2)
    floor: float  # Along the up axis.
    belt: Floats  # (3,) the velocity of the ground under a figure that walks on the spot; usually zero.
    leaning: Floats  # (frames,) from 0 to 1, as some other part of the body comes down to the floor.


def foot_contacts(clip: Clip, *, humanoid: Humanoid | None = None) -> Bools:
    """(frames, 2) whether the left and the right foot are planted, by the heel or by the ball.

    A planted foot is low and still, or moves with the ground if the clip walks on the spot.
    Raises `NotHumanoidError` for other skeletons. Give `humanoid` if it is at hand already.
    """
    humanoid = humanoid or find_humanoid(clip.skeleton, [clip])
    planted: Bools = np.any(find_footing(humanoid, clip.frames(), clip.frame_time).planted, axis=2)
    return planted


def ball_offsets(humanoid: Humanoid) -> Floats:
    """(2, 3) from each ankle to the ball of its foot, in the T-pose."""
    points, skeleton, offsets = points_of(humanoid.t_pose), humanoid.skeleton, []
    for side in SIDES:
        foot = humanoid.joints[f"{side}_foot"]
        ends = [len(skeleton) + index for index, site in enumerate(skeleton.end_sites) if site.joint == foot]
        ends += np.flatnonzero(skeleton.subtree(foot)).tolist()
        ball = humanoid.joints.get(f"{side}_toes", max(ends, key=lambda end: points[end] @ humanoid.forward))
        offset = points[ball] - points[foot]
        if offset @ humanoid.forward < 0.2 * _USUAL_FOOT * humanoid.height:
            offset = (
                _USUAL_FOOT * humanoid.height * humanoid.forward - points[foot] @ humanoid.up * humanoid.up
            )
        offsets.append(offset)
    return np.array(offsets)


def measure_feet(humanoid: Humanoid, poses: Pose) -> Feet:
    ankles = [humanoid.joints[f"{side}_foot"] for side in SIDES]
    standing, offsets = humanoid.t_pose, ball_offsets(humanoid)
    turns = quat.multiply(
        world_orientations(poses)[:, ankles], quat.conjugate(world_orientations(standing)[ankles])
    )
    at, at_rest = poses.world_positions()[:, ankles], standing.world_positions()[ankles]
    points = np.stack([at, at + quat.rotate(turns, offsets)], axis=2)
    return Feet(points, (points - np.stack([at_rest, at_rest + offsets], axis=1)) @ humanoid.up)


def find_footing(humanoid: Humanoid, poses: Pose, frame_time: float) -> Footing:
    feet, size, up = measure_feet(humanoid, poses), humanoid.height, humanoid.up
    positions = poses.world_positions()
    others = [joint for part, joint in humanoid.joints.items() if not part.endswith(("foot", "toes"))]
    body = (positions[:, others] @ up).min(axis=1) - _FLESH * size
    lowest = np.minimum(feet.heights.min(axis=(1, 2)), body)
    velocities = _velocities(feet.points, frame_time)
    belt = _belt(humanoid, feet, velocities, positions[:, humanoid.joints["hips"]], frame_time)
    speeds = norm(velocities - belt) / size
    floor = _floor(humanoid, lowest, feet.heights, speeds)

    # A fast gait's planted foot is never quite still, nor are its frames close enough to show it.
    pace = (
        float(np.median(norm(_velocities(positions[:, humanoid.joints["hips"]], frame_time) - belt))) / size
    )
    speeds = speeds / max(1.0, 1.5 * pace, _BELT_SLIP * float(norm(belt)) / size / _MOVING)
    still = _MOVING if belt.any() else _STILL
    bears_weight = feet.heights < lowest[:, None, None] + 0.5 * _NEAR_FLOOR * size
    low = feet.heights < floor + _NEAR_FLOOR * size * np.where(bears_weight, 2, 1)  # Perhaps on tiptoe.
    planted = np.zeros(low.shape, dtype=bool)
    for side, point in np.ndindex(2, 2):
        speed, contact = speeds[:, side, point], planted[:, side, point]
        slow = (speed < _MOVING) & (low | bears_weight)[:, side, point]
        for start, stop in runs(slow):
            shortest = _SHORTEST if low[start:stop, side, point].any() else _SHORTEST_ALOFT
            long_enough = (stop - start) * frame_time >= shortest or stop - start == len(slow)
            contact[start:stop] = long_enough and speed[start:stop].min() < still
        for start, stop in runs(~contact):
            contact[start:stop] = start > 0 and stop < len(slow) and (stop - start) * frame_time < _SHORTEST
    return Footing(feet, planted, floor, belt, np.clip(2 - (body - floor) / (_LEANING * size), 0, 1))


def runs(flags: Bools) -> list[tuple[int, int]]:
    """The start and stop of each stretch of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _velocities(points: Floats, frame_time: float) -> Floats:
    frames, reach = np.arange(len(points)), max(round(_SMOOTHING / frame_time), 1)
    before, after = np.maximum(frames - reach, 0), np.minimum(frames + reach, frames[-1])
    seconds = np.maximum(after - before, 1) * frame_time
    velocities: Floats = (points[after] - points[before]) / seconds.reshape(-1, *[1] * (points.ndim - 1))
    return velocities


def _belt(humanoid: Humanoid, feet: Feet, velocities: Floats, hips: Floats, frame_time: float) -> Floats:
    """The velocity that the lowest foot keeps to, if the hips stay where they are."""
    heights = feet.heights.reshape(len(hips), 4)
    lowest = velocities.reshape(len(hips), 4, 3)[np.arange(len(hips)), heights.argmin(axis=1)]
    grounded = heights.min(axis=1) <= np.median(heights.min(axis=1))
    belt = across(np.median(lowest[grounded], axis=0), humanoid.up)
    steady = np.median(norm(across(lowest[grounded], humanoid.up) - belt)) < 0.6 * norm(belt)
    stays = norm(across(hips[-1] - hips[0], humanoid.up)) < 0.3 * norm(belt) * len(hips) * frame_time
    return belt if steady and stays and norm(belt) > _STILL * humanoid.height else np.zeros(3)


def _floor(humanoid: Humanoid, lowest: Floats, heights: Floats, speeds: Floats) -> float:
    """Where the body's lowest point usually is when it is low. Captured floors are seldom at zero."""
    bottom = float(np.quantile(lowest, 0.05))
    down = lowest < bottom + _NEAR_FLOOR * humanoid.height
    at_rest = down & ((speeds < _STILL) & (heights <= lowest[:, None, None])).any(axis=(1, 2))
    floor = float(np.median(lowest[at_rest])) if at_rest.any() else bottom
    # A game character that is modelled standing on zero may have a clip that is all in the air.
    skeleton = humanoid.skeleton
    rest = measure_feet(humanoid, skeleton.rest.replace(rotations=skeleton.rest.rotations[None]))
    stands_on_zero = skeleton.up is not None and abs(rest.heights.min()) < 0.01 * humanoid.height
    return 0.0 if stands_on_zero and 1 < floor / (_NEAR_FLOOR * humanoid.height) < 5 else floor
