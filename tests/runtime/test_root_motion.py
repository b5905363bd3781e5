"""Travel, steering, and cycles cut from takes."""

import numpy as np
import pytest

import animengine as ae
from animengine.animation.edits import in_place, trim
from tests.rigs import rotation
from tests.runtime.games import in_centimetres_with_z_up, locomotion, moved, playing, stride, track, world


@pytest.mark.parametrize("speed", [1, -1])
def test_travel_adds_up_across_loops(mannequin, speed):
    walk = mannequin.clips["walk"]
    animator = playing(mannequin, walk, speed=speed)
    steps = [animator.update(3 * walk.duration / 17).movement for _ in range(17)]
    np.testing.assert_allclose(animator.position, 3 * speed * stride(walk), atol=1e-5)
    np.testing.assert_allclose(np.sum(steps, axis=0), animator.position, atol=1e-12)


def test_the_pose_and_the_root_together_are_the_clip(mannequin):
    """On a winding path, which is neither a line nor an arc."""
    walk = mannequin.clips["walk"]
    poses = moved(walk.frames(), 1.2 * np.sin(2 * walk.times) ** 2, np.outer(walk.times**2, (1, 0, 0)))
    animator = playing(mannequin, ae.Clip.from_poses(poses, frame_time=walk.frame_time), loop=False)
    first, expected = world(animator), poses.world_positions()
    played = track(animator, walk.duration, 1 / walk.frame_time)
    fit = np.linalg.lstsq(np.c_[expected[0], np.ones(31)], first)[0]  # The game starts it at its own origin.
    np.testing.assert_allclose(played, expected[1:] @ fit[:3] + fit[3], atol=1e-3)
    assert np.abs(animator.pose.translations[0, [0, 2]]).max() < 0.05


def test_a_turning_cycle_closes_its_circle(mannequin):
    walk = in_place(mannequin.clips["walk"], "+y")
    angles = np.linspace(0, np.pi / 2, walk.frame_count)
    poses = moved(walk.frames(), angles, 2 * np.c_[1 - np.cos(angles), 0 * angles, np.sin(angles)])
    animator = playing(mannequin, ae.Clip.from_poses(poses, frame_time=walk.frame_time))
    assert animator.update(2 * walk.duration).turn == pytest.approx(np.pi, abs=1e-5)
    np.testing.assert_allclose(animator.position, (4, 0, 0), atol=0.01)
    animator.update(2 * walk.duration)
    np.testing.assert_allclose(animator.position, 0, atol=1e-4)


@pytest.mark.parametrize("fade", [False, True])
def test_a_second_ends_in_the_same_place_at_any_frame_rate(mannequin, fade):
    ends = {}
    for steps in (30, 240, 1, 144):
        animator = locomotion(mannequin)
        animator.add_transition("move", "jump", after=0.8123, fade=fade)
        animator.update(0.1)
        animator["pace"] = 2
        for _ in range(steps):
            animator.turn_towards((1, 0, -1))
            animator.update(1 / steps)
        ends[steps] = world(animator)
    assert animator.state == "jump" and np.linalg.norm(animator.position) > 1.5
    for each in ends.values():
        np.testing.assert_allclose(each, ends[30], atol=1e-3)


def test_listed_clips_are_placed_at_their_speeds(mannequin):
    animator = playing(mannequin, ["run", "idle", "walk"], by="speed", half_life=0)
    for speed in (0.0, 0.6, 1.2, 2.2, 3.2):
        animator["speed"] = speed
        assert animator.update(1).movement[2] == pytest.approx(speed, rel=0.11)


def test_a_gait_on_the_spot_travels_as_fast_as_its_feet_slip(mannequin):
    walk = mannequin.clips["walk"]
    movement = playing(mannequin, in_place(walk, "+y")).update(walk.duration).movement
    np.testing.assert_allclose(movement, stride(walk), atol=0.1)


def test_the_game_can_keep_root_motion_for_itself(mannequin):
    animator = locomotion(mannequin, root_motion=False)
    animator["pace"], animator.heading = 1, np.pi / 2
    np.testing.assert_allclose(animator.update(1.1).movement, (1.34, 0, 0), atol=0.01)
    assert not animator.position.any()


def test_units_and_up_axis_change_nothing_in_the_world(mannequin):
    results = []
    for character in (mannequin.replace(mesh=None), in_centimetres_with_z_up(mannequin)):
        animator = locomotion(character, lock_feet=True, ground=lambda x, z: 0.2 * z + 0.1 * x)
        animator["pace"] = 1.3
        animator.turn_towards((1, 0, 1))
        animator.look_at((0, 3, 5))
        animator.add_spring("left_lower_arm", gravity=9.8)
        results.append((track(animator, 1, 30), animator.attachment("right_hand")))
    for ours, theirs in zip(*results, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-4)


def test_another_skeletons_clip_is_retargeted_and_height_scales_the_travel(mannequin):
    animator = ae.Animator(in_centimetres_with_z_up(mannequin), height=3.5)
    animator.add_state("walk", mannequin.clips["walk"])
    np.testing.assert_allclose(animator.update(1.1).movement, (0, 0, 2 * 1.34), rtol=0.04, atol=0.01)


def take(mannequin):
    """Standing still, then three strides that drift, somewhere else and facing another way."""
    walk, rng = mannequin.clips["walk"], np.random.default_rng(0)
    times = np.maximum(np.arange(-120, 420) / 120, 0)
    poses = walk.sample(times, loop=True)
    poses.translations[:, 0] += (times // walk.duration)[:, None] * stride(walk)
    drift = ae.math.quat.from_rotvec(times[:, None, None] * rng.normal(scale=0.015, size=(31, 3)))
    poses = poses.replace(rotations=ae.math.quat.multiply(poses.rotations, drift))
    return ae.Clip.from_poses(moved(poses, 2 + 0.02 * times, (3, 0.2, -4)), frame_time=1 / 120)


def test_a_take_becomes_a_cycle(mannequin):
    cycle = ae.make_cycle(take(mannequin))
    assert cycle.duration == pytest.approx(1.1, abs=0.02)
    np.testing.assert_allclose(stride(cycle), (0, 0, 1.34), atol=0.03)
    points = cycle.frames().world_positions()
    np.testing.assert_allclose(points[-1] - points[0], np.tile(stride(cycle), (31, 1)), atol=1e-5)
    first, second, before_last, last = map(rotation, cycle.frames().rotations[[0, 1, -2, -1]])
    spins = [(b * a.inv()).as_rotvec() / cycle.frame_time for a, b in ((first, second), (before_last, last))]
    np.testing.assert_allclose(*spins, atol=0.01)
    assert np.abs(points[0, 0, [0, 2]]).max() < 0.05
    assert points[..., 1].min() == pytest.approx(
        mannequin.skeleton.rest.world_positions()[:, 1].min(), abs=0.03
    )


def test_a_take_that_is_too_short_is_refused(mannequin):
    with pytest.raises(ValueError, match=r"has no cycle of 0\.5 to 2\.5 s"):
        ae.make_cycle(trim(mannequin.clips["walk"], 0, 0.3))
