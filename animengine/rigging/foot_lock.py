"""Holding a retargeted figure's feet where they are planted, and out of the floor."""

import numpy as np

from animengine._arrays import Bools, Floats
from animengine.animation.ik import two_bone_ik
from animengine.animation.orientation import with_orientations, with_position, world_orientations
from animengine.animation.pose import Pose
from animengine.math import quat
from animengine.rigging.contacts import Feet, Footing, ball_offsets, measure_feet, runs
from animengine.rigging.flesh import Outline
from animengine.rigging.humanoid import Humanoid
from animengine.rigging.parts import SIDES
from animengine.rigging.vectors import across, dot, mean_rotation, norm

# In leg lengths.
_LEASH = 0.05  # A source foot that slides further than this means to, and the held foot is dragged along.
_RELEASE = 0.3  # The travel over which a lifted foot goes back to where the leg's angles put it.
_STEP_HEIGHT = 0.1  # A contact higher than this is on something other than the floor.
_DEEPEST_DIP = 0.25  # Of the hips, to reach a foot.
_SKIN_DEEP = 0.005  # A sole may be this far into the floor.
_LONGEST_REACH = 0.997  # Nearer to straight, a knee snaps.
_SETTLING = 0.1  # Seconds.
_HIP_SMOOTHING = 0.08  # Seconds; a Gaussian's standard deviation.
_WOBBLE = 0.7  # How far a flat foot's ends may swing, against the source's.
_MOST_STEADYING = np.radians(25)  # By which a foot is turned to that end.
_STEADYING_FADE = 0.25  # Seconds.
_ALONG_THE_FOOT = np.linspace(0, 1, 5)  # The pivots that are tried, from the heel to the ball.
_TOE_LENGTH = 0.4  # Of the distance from the ankle to the ball.
_FOOT_LENGTH = 0.13  # From the ankle to the tips of the toes, as a share of height.


def lock_feet(poses: Pose, humanoid: Humanoid, footing: Footing, skin: Outline, frame_time: float) -> Pose:
    """`footing` is the source's, scaled and turned into this figure's space, with its floor at zero."""
    poses = _steadied(poses, humanoid, footing, frame_time)
    feet = measure_feet(humanoid, poses)
    lifts: Floats = np.zeros(poses.shape)
    if footing.leaning.any():  # Long arms or a large head would go through the floor in a cartwheel.
        lifts = _envelope(np.maximum(-skin.lowest(poses, humanoid.up)[:, 2], 0) * footing.leaning, frame_time)
    held = _lift_toes(_hold(poses, humanoid, footing, feet, lifts, frame_time), humanoid)
    soles = skin.lowest(held, humanoid.up)[:, :2]
    if soles.min() > -_SKIN_DEEP * humanoid.leg_length:
        return held
    # A tilted boot reaches further down than its joints tell. Hold it again, that much higher.
    bulge = np.maximum(measure_feet(humanoid, held).heights.min(axis=2) - soles, 0)
    toes = [joint for part, joint in humanoid.joints.items() if part.endswith("toes")]
    poses.rotations[:, toes] = held.rotations[:, toes]
    return _hold(
        poses, humanoid, footing, feet._replace(heights=feet.heights - bulge[..., None]), lifts, frame_time
    )


def _hold(
    poses: Pose, humanoid: Humanoid, footing: Footing, feet: Feet, lifts: Floats, frame_time: float
) -> Pose:
    """`feet` are those of `poses`, and `lifts` (frames,) raise the hips."""
    up, hips, leg = humanoid.up, humanoid.joints["hips"], humanoid.leg_length
    paths = [_ankle_path(feet, footing, side, up, leg, frame_time) for side in range(2)]
    goals, holds = (np.stack(each, axis=1) for each in zip(*paths, strict=True))

    # The hips go with the held feet, so that the legs keep their shape, and dip where a foot is out of reach.
    pulls = ((goals - feet.points[:, :, 0]) * holds[..., None]).sum(axis=1)
    shift = _smooth(pulls / np.maximum(holds.sum(axis=1), 1)[:, None], frame_time)
    shift += lifts[:, None] * up
    positions = poses.world_positions()
    dips = [
        _dip(positions[:, list(humanoid.leg(side))], goals[:, index] - shift, up) * holds[:, index] ** 2
        for index, side in enumerate(SIDES)
    ]
    shift -= _eased_dip(np.max(dips, axis=0), lifts, _DEEPEST_DIP * leg, frame_time)[:, None] * up
    poses = with_position(poses, hips, positions[:, hips] + shift)
    goals += (1 - holds[..., None]) * shift[:, None]
    soles = feet.heights.min(axis=2) + (goals - feet.points[:, :, 0]) @ up
    goals += np.maximum(-soles, 0)[..., None] * up

    turns = quat.multiply(world_orientations(poses), quat.conjugate(world_orientations(humanoid.t_pose)))
    for index, side in enumerate(SIDES):
        limb = humanoid.leg(side)
        poses = two_bone_ik(
            poses, *limb, goals[:, index], bend=quat.rotate(turns[:, limb[0]], humanoid.forward)
        )
    return poses


def _steadied(poses: Pose, humanoid: Humanoid, footing: Footing, frame_time: float) -> Pose:
    """A flat foot that is longer than the source's wobbles less, so that its ends slide no further."""
    orientations, wanted = world_orientations(poses), {}
    ratios = norm(np.diff(footing.feet.points[0], axis=1)[:, 0]) / norm(ball_offsets(humanoid))
    for index, side in enumerate(SIDES):
        foot, flat = humanoid.leg(side)[2], footing.planted[:, index, 0] & footing.planted[:, index, 1]
        if not flat.any():
            continue
        own, frames = orientations[:, foot], np.arange(len(flat))
        back = np.zeros((len(flat), 3))  # Rotation vectors.
        for start, stop in runs(flat):
            steady = mean_rotation(own[start:stop])
            back[start:stop] = quat.to_rotvec(quat.multiply(steady, quat.conjugate(own[start:stop])))
        back *= max(1 - _WOBBLE * ratios[index], 0)
        back *= (_MOST_STEADYING / np.maximum(norm(back), _MOST_STEADYING))[:, None]
        back = np.transpose([np.interp(frames, frames[flat], each) for each in back[flat].T])
        back *= np.clip(1 - _frames_from(flat) * frame_time / _STEADYING_FADE, 0, 1)[:, None]
        wanted[foot] = quat.multiply(quat.from_rotvec(back), own)
    return with_orientations(poses, wanted)


def _frames_from(flags: Bools) -> Floats:
    """How far each frame is from the nearest that is True."""
    from scipy.ndimage import distance_transform_edt

    return np.asarray(distance_transform_edt(~flags))


def _ankle_path(
    feet: Feet, footing: Footing, side: int, up: Floats, leg: float, frame_time: float
) -> tuple[Floats, Floats]:
    """Where one ankle should be (frames, 3), and how firmly it is held there (frames,), from 0 to 1."""
    own, source = feet.points[:, side], footing.feet.points[:, side]
    planted, frames = footing.planted[:, side], len(own)
    contact = planted[:, 0] | planted[:, 1]
    path = own[:, 0].copy()
    if not contact.any():
        return path, np.zeros(frames)
    carried = np.arange(frames)[:, None] * frame_time * footing.belt
    for start, stop in runs(contact):
        span = slice(start, stop)
        over_ground = source[span] - carried[span, None]
        pivots = _pivots(across(over_ground, up), planted[span])
        slip = _along_pivot(over_ground, pivots)
        roll = _along_pivot(own[span, :1] - own[span], pivots)
        held = _leashed(across(slip, up), _LEASH * leg) + roll + carried[span]
        path[span] += across(held - own[span, 0] + (own[span, 0] - held).mean(axis=0), up)
        soles = footing.feet.heights[span, side].min(axis=1)
        level = float(np.median(soles))
        # The source's foot is still settling as a contact begins, and already leaving as it ends.
        edge = np.minimum(np.arange(stop - start), np.arange(stop - start)[::-1]) * frame_time
        soles = np.maximum(soles - level, 0) * np.clip(1.5 - edge / _SETTLING, 0, 1)
        soles += level if level > _STEP_HEIGHT * leg else 0.0
        path[span] += (soles - feet.heights[span, side].min(axis=1))[:, None] * up

    # In the air, a foot first moves as the source's does. So one that is all but still stays all but still.
    steps = norm(np.diff(source - carried[:, None], axis=0)).min(axis=1)
    travel = np.concatenate([[0], np.cumsum(steps + 0.1 * leg * frame_time)]) / (_RELEASE * leg)
    ahead, hold = path - source[:, 0], contact.astype(np.float64)
    for start, stop in runs(~contact):
        span, ends = slice(start, stop), [end for end in (start - 1, stop) if 0 <= end < frames]
        reach = min(travel[ends[-1]] - travel[ends[0]], 1.0) if len(ends) == 2 else 1.0
        nearness = np.clip(1 - np.abs(travel[span, None] - travel[ends]) / reach, 0, 1)
        weights = nearness**2 * (3 - 2 * nearness)
        hold[span] = weights.sum(axis=1)
        path[span] += weights @ ahead[ends] - hold[span, None] * ahead[span]
    return path, hold


def _pivots(points: Floats, planted: Bools) -> Floats:
    """(frames - 1, 1) what the foot turns on in each step: 0 for the heel, 1 for the ball.

    Where both are planted, it is the point between them that strays least, as a flat foot may swivel on any.
    It is half-way as one takes over from the other.
    """
    heel, ball = (planted[1:] & planted[:-1]).T
    pivots: Floats = np.select([ball, heel], [1.0, 0.0], 0.5)
    for start, stop in runs(heel & ball):
        moves = points[start : stop + 1] - points[start]
        strays = [norm((1 - share) * moves[:, 0] + share * moves[:, 1]).max() for share in _ALONG_THE_FOOT]
        pivots[start:stop] = _ALONG_THE_FOOT[np.argmin(strays)]
    return pivots[:, None]


def _along_pivot(points: Floats, pivots: Floats) -> Floats:
    """The summed steps of `points` (frames, ankle and ball, 3), each taken at the pivot that it has."""
    steps = np.diff(points, axis=0)
    return np.concatenate(
        [np.zeros((1, 3)), np.cumsum((1 - pivots) * steps[:, 0] + pivots * steps[:, 1], axis=0)]
    )


def _leashed(path: Floats, leash: float) -> Floats:
    """The path of a point that stays where it is until `path` is further away than `leash`."""
    if norm(path).max() <= leash:
        return np.zeros_like(path)
    follower = np.zeros_like(path)
    for frame in range(1, len(path)):
        gap = path[frame] - follower[frame - 1]
        follower[frame] = follower[frame - 1] + gap * (1 - leash / max(float(np.sqrt(gap @ gap)), leash))
    return follower


def _dip(leg: Floats, goal: Floats, up: Floats) -> Floats:
    """How far the hip of `leg` (frames, 3 joints, 3) must come down for the ankle to reach `goal`."""
    hip, knee, ankle = leg.transpose(1, 0, 2)
    reach = np.maximum(_LONGEST_REACH * (norm(knee - hip) + norm(ankle - knee)), norm(ankle - hip))
    aside = norm(across(hip - goal, up))
    dip: Floats = np.maximum(dot(hip - goal, up) - np.sqrt(np.maximum(reach**2 - aside**2, 0)), 0)
    return dip


def _eased_dip(needed: Floats, lifts: Floats, deepest: float, frame_time: float) -> Floats:
    """The share of a dip that only takes back a lift must not begin before the lift, nor outlast it."""
    beyond = _envelope(np.clip(needed - lifts, 0, deepest), frame_time)
    return np.minimum(_envelope(np.minimum(needed, deepest + lifts), frame_time), lifts + beyond)


def _smooth(values: Floats, frame_time: float) -> Floats:
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(
        gaussian_filter1d(values, _HIP_SMOOTHING / frame_time, axis=0, mode="nearest", truncate=2)
    )


def _envelope(values: Floats, frame_time: float) -> Floats:
    """A smooth curve that is nowhere below `values`."""
    from scipy.ndimage import maximum_filter1d

    radius = int(2 * _HIP_SMOOTHING / frame_time + 0.5)
    return _smooth(maximum_filter1d(values, 2 * radius + 1, mode="nearest"), frame_time)


def _lift_toes(poses: Pose, humanoid: Humanoid) -> Pose:
    """Bend toes that would go into the floor, as they do when the source has none."""
    heights, balls = measure_feet(humanoid, poses).heights, ball_offsets(humanoid) @ humanoid.forward
    lengths = np.maximum(_TOE_LENGTH * balls, _FOOT_LENGTH * humanoid.height - balls)
    now, standing, wanted = world_orientations(poses), world_orientations(humanoid.t_pose), {}
    for index, side in enumerate(SIDES):
        if (toes := humanoid.joints.get(f"{side}_toes")) is None:
            continue
        turn = quat.multiply(now[:, toes], quat.conjugate(standing[toes]))
        slope = np.arcsin(np.clip(quat.rotate(turn, humanoid.forward) @ humanoid.up, -1, 1))
        steepest = -np.arcsin(np.clip(heights[:, index, 1] / lengths[index], 0, 1))
        # Only a sole that faces the floor bends on it: not that of someone who kneels or lies.
        facing = np.clip(1 + 4 * quat.rotate(turn, humanoid.up) @ humanoid.up, 0, 1)
        lift = (np.maximum(steepest - slope, 0) * facing)[:, None] * quat.rotate(turn, -humanoid.left)
        wanted[toes] = quat.multiply(quat.from_rotvec(lift), now[:, toes])
    return with_orientations(poses, wanted)
