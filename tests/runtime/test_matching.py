"""Motion matching, judged from outside: by where the character goes and how its joints and soles move."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import animengine as ae
from animengine.runtime.search import Search
from tests.runtime.games import HEIGHT, in_centimetres_with_z_up, moved, slider, stride, track, world
from tests.runtime.test_feet import slides, soles

GAITS = ["idle", "walk", "run"]
STILL = (0, 0, 0)


def settled(matcher, velocity, *, facing=None, seconds=1.0):
    """The mean velocity, once it has had time to change."""
    matcher.steer(velocity, facing=facing)
    matcher.update(2.5)
    return matcher.update(seconds).movement / seconds


def off_course(matcher, x, z):
    return abs(math.remainder(matcher.heading - math.atan2(x, z), math.tau))


def capture(clip, seconds, *, heading=0.0, rate=60):
    """As a studio gives it: a T-pose first, then no whole number of cycles, anywhere in the room."""
    times = np.arange(round(seconds * rate)) / rate
    poses = clip.sample(times, loop=True)
    poses.translations[:, 0] += np.outer(times // clip.duration, stride(clip))
    poses.rotations[0] = clip.skeleton.rest.rotations
    return ae.Clip.from_poses(
        moved(poses, np.full(len(times), heading), (3, 0, -2)), frame_time=1 / rate, name="take"
    )


def bent(character, name, *, spin=0.0, drift=0.0):
    """A walk that turns at `spin` radians a second, or travels at the angle `drift` to its facing."""
    walk, times = character.clips["walk"], np.arange(265) / 60
    speed, poses = stride(walk)[2] / walk.duration, walk.sample(times, loop=True)
    poses.translations[:, 0, 2] -= speed * (times % walk.duration)
    points = np.cumsum(speed / 60 * np.exp(1j * (spin * times + drift)))
    shifts = np.stack([points.imag, 0 * times, points.real], axis=1)
    return ae.Clip.from_poses(moved(poses, spin * times, shifts), frame_time=1 / 60, name=name)


@pytest.mark.parametrize("count", [1, 31, 32, 33, 3000])
@pytest.mark.parametrize("kind", ["smooth", "noise", "ties"])
def test_the_search_returns_what_brute_force_returns(kind, count):
    random = np.random.default_rng(count)
    rows = random.normal(size=(count, 25 if kind != "ties" else 4)).astype(np.float32)
    rows = {"smooth": rows.cumsum(axis=0), "noise": rows, "ties": rows.round()}[kind]
    near = rows[random.integers(count, size=60)]
    queries = near + np.round(random.normal(size=near.shape) * np.repeat([0, 2, 40], 20)[:, None]) / 2
    costs, search = cdist(queries, rows, "sqeuclidean"), Search(rows)
    found, least = zip(*map(search.nearest, queries), strict=True)
    assert list(found) == costs.argmin(axis=1).tolist()
    np.testing.assert_allclose(least, costs.min(axis=1), rtol=1e-12)


@pytest.mark.parametrize("other_axes", [False, True])
def test_three_straight_loops_go_any_way_at_any_speed_between_them(mannequin, other_axes):
    hero = mannequin.replace(clips=mannequin.clips[:3])
    matcher = ae.MotionMatcher(in_centimetres_with_z_up(hero) if other_axes else hero, GAITS)
    for x, z, state in [
        (1.2, 0, "walk"),
        (-3, 1, "run"),
        (0, -0.6, "walk"),
        (1.2, 1.2, "walk"),
        (0, 4.5, "run"),
    ]:
        np.testing.assert_allclose(settled(matcher, (x, 0, z)), (x, 0, z), atol=0.03)
        assert matcher.state == state and off_course(matcher, x, z) < 0.03
    np.testing.assert_allclose(settled(matcher, STILL, facing=(-1, 0, 0)), 0, atol=1e-6)
    assert matcher.state == "idle" and off_course(matcher, -1, 0) < 0.01


def test_raw_captures_of_another_skeleton_are_matched_without_their_t_pose(mannequin):
    other = mannequin.replace(
        clips=[
            capture(mannequin.clips[name], seconds, heading=heading).replace(name=name)
            for name, seconds, heading in [("idle", 2.5, 2.0), ("walk", 2.5, -1.0), ("run", 1.25, 3.0)]
        ]
    )
    matcher = ae.MotionMatcher(mannequin, in_centimetres_with_z_up(other).clips, mirror=True)
    hands = [matcher.joint("left_hand"), matcher.joint("right_hand")]
    for velocity, state in [(STILL, "idle"), ((1.3, 0, 0), "walk"), ((0, 0, -3.2), "run"), (STILL, "idle")]:
        matcher.steer(velocity)
        joints = track(matcher, 3, rate=20)
        assert np.linalg.norm(np.diff(joints[:, hands], axis=1), axis=-1).max() < 0.6 * HEIGHT
        np.testing.assert_allclose(matcher.update(3).movement / 3, velocity, atol=0.08)
        assert matcher.state.startswith(state)
    left, right = (world(matcher)[matcher.joint(f"{side}_upper_leg")] for side in ("left", "right"))
    assert (right - left)[0] > 0.98 * np.linalg.norm(right - left)  # It stands as it last ran, facing -Z.


@pytest.mark.parametrize(("x", "state"), [(1, "left"), (-1, "left mirrored")])
def test_a_turn_uses_the_clip_that_turns_that_way(mannequin, x, state):
    matcher = ae.MotionMatcher(mannequin, ["walk", bent(mannequin, "left", spin=1.8)], mirror=True)
    settled(matcher, (0, 0, 1.2))
    assert matcher.state.startswith("walk")
    matcher.steer((1.2 * x, 0, -0.3))
    matcher.update(0.25)
    assert matcher.state == state
    matcher.update(2)
    assert matcher.state.startswith("walk")


def test_a_take_that_begins_in_a_slight_bend_is_not_played_askew(mannequin):
    poses = bent(mannequin, "bend", spin=0.15).frames()[:240]  # No whole number of strides, so no loop.
    matcher = ae.MotionMatcher(mannequin, [ae.Clip.from_poses(poses, frame_time=1 / 60)])
    settled(matcher, (1.2, 0, 0))
    assert off_course(matcher, 1, 0) < 0.1


def test_facing_is_kept_if_a_clip_goes_sideways_and_otherwise_gives_way_to_the_velocity(mannequin):
    sideways = bent(mannequin, "sideways", drift=math.pi / 2)
    for clips, facing in [([*GAITS, sideways], (0, 1)), (GAITS, (-1, 0))]:
        matcher = ae.MotionMatcher(mannequin, clips, mirror=True)
        np.testing.assert_allclose(settled(matcher, (-1.2, 0, 0), facing=(0, 0, 1)), (-1.2, 0, 0), atol=0.1)
        assert off_course(matcher, *facing) < 0.1


def test_a_halt_does_not_end_in_antics(mannequin):
    matcher = ae.MotionMatcher(mannequin, ["jump", "range_of_motion", "wave", *GAITS])
    for speed in (1.2, 3.2):
        settled(matcher, (speed, 0, 0))
        settled(matcher, STILL)
        assert np.ptp(track(matcher, 4, rate=5), axis=0).max() < 0.05 * HEIGHT


def test_braking_from_a_run_does_not_end_in_a_lunge(mannequin):
    matcher = ae.MotionMatcher(mannequin, GAITS, mirror=True)
    hips, settled_for = matcher.joint("hips"), 2 + 0.09 * np.arange(5)
    for seconds in settled_for:  # Each stop begins elsewhere in the stride.
        matcher.steer((0, 0, 3.6))
        matcher.update(seconds)
        running = track(matcher, 1 / 3)[:, hips, 1]
        matcher.steer(STILL)
        assert track(matcher, 110 / 60)[:, hips, 1].min() > running.min() - 0.02 * HEIGHT


def test_a_cartoons_bouncing_run_is_not_taken_for_antics(mannequin):
    run = mannequin.clips["run"]
    poses = run.frames()
    poses.translations[:, 0, 1] += np.sin(2 * np.pi * run.times / run.duration) ** 2
    bouncing = ae.Clip.from_poses(poses, frame_time=run.frame_time, name="bouncing")
    matcher = ae.MotionMatcher(mannequin, ["walk", bouncing])
    settled(matcher, (3, 0, 0))
    assert matcher.state == "bouncing"


class Steered(ae.MotionMatcher):
    """Takes the script of `soles`, whose pace is then a speed."""

    def __setitem__(self, _, speed):
        self.speed = speed

    def turn_towards(self, direction):
        self.steer(np.multiply(direction, self.speed))


def test_planted_feet_move_less_than_a_hundredth_of_the_height(mannequin):
    script = [
        (0.5, 0, STILL),
        (1.5, 1.3, (1, 0, 0)),
        (1.5, 3.2, (0, 0, -1)),
        (2, 1, (0.1, 0, 1)),
        (1.5, 0, STILL),
    ]
    found = slides(soles(Steered(mannequin, GAITS), script))
    assert len(found) >= 15
    assert max(found) < 0.01 * HEIGHT


def test_no_joints_velocity_jumps_when_the_clip_changes(mannequin):
    matcher, dt, jumps = ae.MotionMatcher(mannequin, GAITS, lock_feet=False), 1e-4, {}
    matcher.update(0.1 - 2 * dt)
    for velocity in [(1.6, 0, 0), (0, 0, -2.6), STILL]:
        matcher.steer(velocity)
        for _ in range(14):  # A search comes every 0.1 s, and is watched closely.
            before, joints = matcher.state, track(matcher, 4 * dt, rate=1 / dt)
            if matcher.state != before:
                jumps[before, matcher.state] = np.abs(np.diff(joints, 2, axis=0)).max() / dt
            matcher.update(0.1 - 4 * dt)
    assert set(jumps) == {("idle", "walk"), ("walk", "run"), ("run", "walk"), ("walk", "idle")}
    assert max(jumps.values()) < 0.05  # Metres a second.


def test_the_frame_rate_hardly_changes_where_it_ends(mannequin):
    ends = []
    for rate in (30, 240):
        matcher = ae.MotionMatcher(mannequin, GAITS)
        for velocity in [(1.3, 0, 0), (0, 0, -3), STILL, STILL]:
            matcher.steer(velocity)
            for _ in range(rate):
                matcher.update(1 / rate)
        ends.append(matcher.position)
    assert math.dist(*ends) < 0.01


def test_a_state_of_ones_own_pauses_matching_and_events_fire_in_takes(mannequin):
    take = capture(mannequin.clips["walk"], 3.5)
    matcher = ae.MotionMatcher(mannequin, ["idle", take, take])
    matcher.add_state("jump", "jump", loop=False)
    matcher.add_transition("*", "jump", trigger="jump")
    matcher.add_transition("jump", "idle")
    for time in (0.3, 1.4, 2.5):  # Once in each cycle of 1.1 s.
        matcher.add_event(take, time, "stride")
    settled(matcher, (0, 0, 1.22))
    assert matcher.update(11).events.count("stride") in (9, 10, 11)
    matcher.trigger("jump")
    matcher.update(2)
    assert matcher.state == "jump"
    matcher.update(0.2)
    assert matcher.state.startswith("take")


def test_loops_with_no_closing_frame_treadmill_takes_and_single_poses_will_do(mannequin):
    walk = mannequin.clips["walk"]
    poses = walk.frames()
    poses.translations[:, 0] -= np.outer(walk.times / walk.duration, stride(walk))
    on_the_spot = ae.Clip.from_poses(poses[:-1:2], frame_time=2 * walk.frame_time)
    standing = ae.Clip.from_poses(mannequin.clips["idle"].sample(0), frame_time=1 / 30)
    treadmill = ae.Clip.from_poses(poses[np.arange(170) % 66], frame_time=walk.frame_time)
    for clips in ([standing, on_the_spot], [on_the_spot], [standing, treadmill]):
        matcher = ae.MotionMatcher(mannequin, clips)
        np.testing.assert_allclose(settled(matcher, (1, 0, 0)), (1, 0, 0), atol=0.03)
        np.testing.assert_allclose(settled(matcher, STILL), 0, atol=1e-6)


def test_a_thing_with_no_feet_is_steered_too():
    post, _ = slider()
    glide = ae.key_clip(post, moves={"base": {0: STILL, 2: (0, 0, 2)}}, interpolation="linear")
    matcher = ae.MotionMatcher(post, ["still", glide])
    np.testing.assert_allclose(settled(matcher, (-1.2, 0, 0)), (-1.2, 0, 0), atol=0.02)
    assert np.isfinite(world(matcher)).all()


def test_bad_input_names_its_cause(mannequin):
    with pytest.raises(ValueError, match="at least one clip"):
        ae.MotionMatcher(mannequin, [])
    with pytest.raises(ValueError, match="Did you mean 'walk'"):
        ae.MotionMatcher(mannequin, ["wlak"])
    with pytest.raises(ValueError, match="'take' cannot be matched"):
        ae.MotionMatcher(mannequin, [capture(mannequin.clips["walk"], 0.3)])
    with pytest.raises(ValueError, match="half-life"):
        ae.MotionMatcher(mannequin, GAITS, half_life=0)
    with pytest.raises(ValueError, match="velocity must be finite"):
        ae.MotionMatcher(mannequin, "walk").steer((np.nan, 0, 0))
