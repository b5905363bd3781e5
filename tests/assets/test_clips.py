"""The quality of the motion, measured on the shipped files."""

from functools import cache

import numpy as np
import pytest

from animengine._resources import CLIPS
from animengine.formats.loading import load
from animengine.math import quat

LOOPS = ["idle", "walk", "run"]
ONE_OFFS = ["jump", "wave", "range_of_motion"]
SIDES = ["Left", "Right"]
TOUCHING = 0.0003  # Metres above the floor.


@cache
def clip(name):
    return load(CLIPS / f"{name}.bvh", strict=True).clips[0]


def place(poses, joint):
    return poses.world_positions()[..., poses.skeleton.index(joint), :]


def turn(poses, joint):
    return poses.rotations[..., poses.skeleton.index(joint), :]


def facing(poses, joint):
    """Degrees of yaw, pitch and roll in the world."""
    return np.degrees(quat.to_euler(poses.world_rotations()[:, poses.skeleton.index(joint)], "YXZ"))


def sole(poses, side):
    """(frames, 3, 3) the points under the heel, the ball and the toes' tip, which rest on the floor."""
    rest, matrices = poses.skeleton.rest, poses.world_matrices()
    points = []
    for joint, z in ((f"{side}Foot", -0.045), (f"{side}ToeBase", 0), (f"{side}ToeBase", 0.065)):
        points.append(matrices[:, poses.skeleton.index(joint), :3] @ [0, -place(rest, joint)[1], z, 1])
    return np.stack(points, axis=1)


def contacts(name, side):
    return sole(clip(name).frames(), side)[..., 1] < TOUCHING


def bend(poses, *joints):
    """Degrees between the two bones that join three joints."""
    a, b, c = (place(poses, joint) for joint in joints)
    return np.degrees(quat.angle(quat.between(b - a, c - b)))


def knee(poses, side):
    return bend(poses, f"{side}UpLeg", f"{side}Leg", f"{side}Foot")


def twist(rotations, axis):
    return np.degrees(quat.to_rotvec(quat.swing_twist(rotations, axis)[1]) @ axis)


def test_the_rest_pose_is_a_symmetric_t_pose():
    skeleton = clip("walk").skeleton
    rest = skeleton.rest
    assert len(skeleton) == 31
    assert quat.angle(rest.rotations).max() == 0
    for name in skeleton.names:
        if name.startswith("Left"):
            assert place(rest, name)[0] > 0
            np.testing.assert_allclose(place(rest, name) * [-1, 1, 1], place(rest, "Right" + name[4:]))
    tips = rest.end_site_positions()
    assert tips[:, 1].max() == pytest.approx(1.75)
    assert np.ptp(tips[:, 0]) == pytest.approx(1.75, rel=0.03)  # A person's span is about their height.
    assert place(rest, "LeftHand")[1] == pytest.approx(place(rest, "LeftArm")[1])
    assert place(rest, "LeftToeBase")[2] > place(rest, "LeftFoot")[2]


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("name", LOOPS + ONE_OFFS)
class TestLegs:
    def test_what_touches_the_floor_does_not_slide(self, name, side):
        points, touching = sole(clip(name).frames(), side), contacts(name, side)
        for point in range(3):
            spells = np.split(np.arange(len(points)), np.flatnonzero(np.diff(touching[:, point])) + 1)
            drifts = [
                np.ptp(points[spell, point], axis=0).max() for spell in spells if touching[spell[0], point]
            ]
            assert max(drifts) < 0.0005

    def test_the_foot_does_not_sink_on_frames_or_between_them(self, name, side):
        motion = clip(name)
        assert sole(motion.frames(), side)[..., 1].min() > -0.0002
        assert sole(motion.sample(motion.times + motion.frame_time / 2), side)[..., 1].min() > -0.003

    def test_the_knee_neither_locks_nor_pops(self, name, side):
        angles = knee(clip(name).frames(), side)
        assert angles.min() > 3
        # A pop is a knee that turns back at speed, in degrees a second.
        speed = np.diff(angles) / clip(name).frame_time
        reverses = speed[1:] * speed[:-1] < 0
        assert np.abs(np.diff(speed))[reverses].max(initial=0) < 250

    def test_the_hand_and_the_other_leg_stay_clear_of_the_leg(self, name, side):
        poses, other = clip(name).frames(), SIDES[side == "Left"]
        hip, middle, ankle = (place(poses, side + joint) for joint in ("UpLeg", "Leg", "Foot"))
        along = np.linspace(0, 1, 20)[:, None, None]
        thigh, shin = hip + along * (middle - hip), middle + along * (ankle - middle)
        for joint in ("Hand", "HandMiddle2", "HandThumb2"):
            assert np.linalg.norm(thigh - place(poses, side + joint), axis=-1).min() > 0.095
        for joint in ("Leg", "Foot"):
            assert np.linalg.norm(shin - place(poses, other + joint), axis=-1).min() > 0.1


@pytest.mark.parametrize("name", LOOPS)
def test_a_loop_closes_without_a_jolt(name):
    poses = clip(name).frames()
    np.testing.assert_allclose(quat.angle_between(poses.rotations[0], poses.rotations[-1]), 0, atol=1e-6)
    steps = np.diff(poses.world_positions(), axis=0)
    travel = steps.sum(axis=0)[0]
    np.testing.assert_allclose(travel, [0, 0, {"idle": 0, "walk": 1.34, "run": 2.25}[name]], atol=1e-5)
    # No joint's velocity changes much more at the seam than it does elsewhere.
    at_seam = np.linalg.norm(steps[0] - steps[-1], axis=-1)
    elsewhere = np.linalg.norm(np.diff(steps, axis=0), axis=-1).max(axis=0)
    assert (at_seam < 1.1 * elsewhere + 1e-4).all()


@pytest.mark.parametrize("name", ONE_OFFS)
def test_a_one_off_starts_and_ends_at_rest_in_the_idles_first_pose(name):
    standing, places = clip("idle").sample(0.0), clip(name).frames().world_positions()
    for end, inner in ((0, 1), (-1, -2)):
        np.testing.assert_allclose(places[end], standing.world_positions(), atol=1e-5)
        assert np.abs(places[inner] - places[end]).max() / clip(name).frame_time < 0.2


@pytest.mark.parametrize("name", ["walk", "run"])
class TestGaits:
    def test_the_foot_rolls_from_heel_to_toe(self, name):
        stages = [tuple(frame) for frame in contacts(name, "Left").astype(int).tolist()]
        order = [stage for stage, before in zip(stages, [None, *stages], strict=False) if stage != before]
        assert order == [(1, 0, 0), (1, 1, 1), (0, 1, 1), (0, 0, 1), (0, 0, 0), (1, 0, 0)]

    def test_the_right_side_is_the_left_half_a_stride_later(self, name):
        poses = clip(name).frames()[:-1]
        for joint in ("Hand", "Leg", "ToeBase"):
            left, right = (place(poses, side + joint) - place(poses, "Hips") for side in SIDES)
            np.testing.assert_allclose(np.roll(left, len(left) // 2, axis=0) * [-1, 1, 1], right, atol=1e-3)

    def test_the_arms_and_chest_swing_against_the_legs_under_a_steady_head(self, name):
        poses = clip(name).frames()
        hand, knee = ((place(poses, joint) - place(poses, "Hips"))[:, 2] for joint in ("LeftHand", "LeftLeg"))
        assert np.ptp(hand) > 0.3
        assert np.corrcoef(hand, knee)[0, 1] < -0.7
        assert np.corrcoef(facing(poses, "Hips")[:, 0], facing(poses, "Spine2")[:, 0])[0, 1] < -0.9
        assert np.ptp(facing(poses, "Head"), axis=0).max() < 4


def test_the_walk_has_the_landmarks_of_normal_gait():
    left, right = (contacts("walk", side).any(axis=1)[:-1] for side in SIDES)
    assert (left | right).all()
    assert 0.58 < left.mean() < 0.64
    poses = clip("walk").sample(np.linspace(0, clip("walk").duration, 101))  # By percent of the stride.
    angles = knee(poses, "Left")
    np.testing.assert_allclose(angles[[0, 12, 40, 60, 72, 90]], [4, 17, 2, 33, 58, 14], atol=6)
    hip = -np.degrees(quat.to_euler(turn(poses, "LeftUpLeg"), "XZY")[:, 0])
    np.testing.assert_allclose(hip[[0, 30, 52, 70, 88]], [25, 0, -17, 9, 25], atol=4)


def test_the_run_flies():
    left, right = (contacts("run", side).any(axis=1)[:-1] for side in SIDES)
    flying = ~(left | right)
    assert not (left & right).any()
    assert 0.2 < flying.mean() < 0.4
    poses = clip("run").frames()[:-1]
    height = place(poses, "Hips")[:, 1]
    assert flying[height.argmax()]
    assert 95 < knee(poses, "Left").max() < 110


def test_the_jump_crouches_falls_under_gravity_and_gives_on_landing():
    flying = np.flatnonzero(~contacts("jump", "Left").any(axis=1))
    time, height = clip("jump").times, place(clip("jump").frames(), "Hips")[:, 1]
    parabola = np.polyfit(time[flying], height[flying], 2)
    assert -2 * parabola[0] == pytest.approx(9.81, abs=0.01)
    np.testing.assert_allclose(np.polyval(parabola, time[flying]), height[flying], atol=1e-4)
    assert height.max() > height[0] + 0.3
    assert max(height[: flying[0]].min(), height[flying[-1] :].min()) < height[0] - 0.15


def test_the_wave_swings_a_raised_hand_three_times():
    poses = clip("wave").frames()
    hand = place(poses, "RightHandMiddle2")
    outward = -hand[hand[:, 1] > place(poses, "Neck")[:, 1], 0]
    beyond = outward > outward.mean() + 0.04
    assert (beyond[1:] & ~beyond[:-1]).sum() == 3


@pytest.mark.parametrize("side", SIDES)
def test_the_range_of_motion_bends_and_twists_each_limb(side):
    poses = clip("range_of_motion").frames()
    assert knee(poses, side).max() == pytest.approx(140, abs=1)
    assert bend(poses, f"{side}Arm", f"{side}ForeArm", f"{side}Hand").max() == pytest.approx(140, abs=1)
    assert np.ptp(twist(turn(poses, f"{side}Arm"), [1, 0, 0])) > 170
    assert np.ptp(twist(turn(poses, f"{side}Hand"), [1, 0, 0])) > 200
    assert np.ptp(twist(turn(poses, f"{side}UpLeg"), [0, 1, 0])) > 90


def test_the_range_of_motion_bends_and_twists_the_spine_and_the_neck():
    poses = clip("range_of_motion").frames()
    hips, chest, head = (facing(poses, joint) for joint in ("Hips", "Spine2", "Head"))
    assert (np.ptp(chest - hips, axis=0) > [120, 70, 60]).all()
    assert (np.ptp(head - chest, axis=0)[:2] > [140, 80]).all()
