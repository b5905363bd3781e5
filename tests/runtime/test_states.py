"""States, blend spaces, transitions, layers and events."""

import numpy as np
import pytest
from scipy.interpolate import LinearNDInterpolator

import animengine as ae
from tests.rigs import rotation
from tests.runtime.games import WALK_TIME, locomotion, playing, slider, track, world


def velocity_jump(animator, change, dt=2e-6):
    """The most by which any joint's velocity in the world changes across `change`, in m/s."""
    before = world(animator)
    animator.update(dt)
    now = world(animator)
    change()
    animator.update(dt)
    return np.linalg.norm(world(animator) - 2 * now + before, axis=1).max() / dt


@pytest.mark.parametrize("fade", [False, True])
def test_no_joint_changes_velocity_at_a_transition_however_often_it_is_interrupted(mannequin, fade):
    animator, rng = locomotion(mannequin), np.random.default_rng(1)
    animator.add_state("run", "run")
    animator["pace"] = 1.4
    arm = animator.add_layer(mask="RightArm")
    arm.add_state("down")
    arm.add_state("wave", "wave")
    for layer, state in [
        (animator, "jump"),
        (arm, "wave"),
        (animator, "run"),
        (arm, "down"),
        (animator, "move"),
    ] * 4:
        animator.update(rng.uniform(0.02, 0.06))
        jump = velocity_jump(animator, lambda: layer.play(state, duration=0.4, fade=fade, start=0.61))  # noqa: B023
        assert jump < 0.002  # The joints move at up to 8 m/s.
    assert velocity_jump(animator, lambda: animator.play("jump", duration=0)) > 1000


def test_a_seam_in_a_loop_is_not_taken_for_speed():
    character, holding = slider()
    poses = holding("", (0, 0, 0)).frames()
    poses.translations[1, 3, 0] = 1
    animator = playing(character, ae.Clip.from_poses(poses, frame_time=1))
    animator.add_state("still", "still")
    animator.update(1 + 1e-7)
    animator.play("still")
    assert np.abs(track(animator, 0.3)[:, 3, 0]).max() < 0.05


def test_velocity_carries_on_from_a_clip_that_ends_in_motion(mannequin):
    animator = playing(mannequin, "run", loop=False)
    animator.add_state("idle", "idle")
    animator.add_transition("only", "idle")
    animator.update(mannequin.clips["run"].duration - 2e-6)
    assert velocity_jump(animator, lambda: None) < 0.002
    assert animator.state == "idle"


@pytest.mark.parametrize("fade", [False, True])
def test_a_transition_ends_on_the_new_clip(mannequin, fade):
    animator = playing(mannequin, "run")
    animator.add_state("wave", "wave")
    animator.update(0.3)
    animator.play("wave", duration=0.2, fade=fade)
    animator.update(0.2001)
    expected = mannequin.clips["wave"].sample(0.2001).world_positions()
    np.testing.assert_allclose(animator.pose.world_positions(), expected, atol=1e-5)


def test_transitions_fire_on_parameters_triggers_times_and_ends(mannequin):
    animator = locomotion(mannequin, parameters={"tired": False})
    animator.add_state("rest", "idle")
    animator.add_transition("move", "jump", trigger="jump", when=lambda: animator["pace"] < 1)
    animator.add_transition("jump", "move")
    animator.add_transition("*", "rest", when=lambda: animator["tired"])
    animator.add_transition("rest", "move", after=0.5)

    def after(seconds):
        animator.update(seconds)
        return animator.state

    animator["pace"] = 2
    animator.trigger("jump")
    assert after(0.1) == "move"
    animator["pace"] = 0
    assert after(0.1) == "move"  # The trigger was dropped.
    animator.trigger("jump")
    assert [after(2.09), after(0.02)] == ["jump", "move"]
    animator["tired"] = True
    assert after(0.3) == "rest"
    assert animator.time == pytest.approx(0.3)  # It did not start again at each tick.
    animator["tired"] = False
    assert [after(0.19), after(0.02)] == ["rest", "move"]


def test_a_plane_of_clips_is_interpolated_as_scipy_does():
    (character, holding), rng = slider(), np.random.default_rng(0)
    places, values = np.array([(0, 0), (1, 0), (-1, 0.1), (0, 2), (0.1, -1), (1, 1)]), rng.normal(size=(6, 3))
    clips = {holding(str(n), values[n]): tuple(places[n]) for n in range(6)}
    animator = playing(character, clips, by=("x", "y"), half_life=0)
    expected = LinearNDInterpolator(places, values)
    outside = [((3, 0.5), (1, 0.5)), ((0, 9), (0, 2))]
    for asked, nearest in [*((each, each) for each in rng.dirichlet([0.5] * 6, 20) @ places), *outside]:
        animator["x"], animator["y"] = asked
        animator.update(0.004)
        np.testing.assert_allclose(animator.pose.translations[3], expected(*nearest), atol=1e-6)


def test_a_blend_gets_half_way_in_its_half_life():
    character, holding = slider()
    animator = playing(
        character, {holding("a", (0, 0, 0)): 0, holding("b", (1, 0, 0)): 4}, by="x", half_life=0.2
    )
    animator.update(0.1)
    animator["x"] = 100
    animator.update(0.2)
    assert animator.pose.translations[3, 0] == pytest.approx(0.5, abs=1e-5)


def test_gaits_are_kept_in_step_whichever_foot_their_clips_start_on(mannequin):
    run = mannequin.clips["run"]
    times = run.times + 0.3
    poses = run.sample(times, loop=True)
    poses.translations[times >= run.duration, 0] += np.diff(run.frames().translations[[0, -1], 0], axis=0)
    late = ae.Clip.from_poses(poses, frame_time=run.frame_time)
    leads = []
    for clip in (run, late):
        animator = playing(mannequin, {"walk": 0, clip: 1}, by="pace")
        animator["pace"] = 0.5
        feet = track(animator, 2)[:, [animator.joint("left_foot"), animator.joint("right_foot")], 2]
        leads.append(feet[:, 0] - feet[:, 1])
    np.testing.assert_allclose(*leads, atol=0.005)
    assert np.ptp(leads[1]) > 1.2  # Out of step, the strides would cancel.


def test_one_gait_follows_another_in_step(mannequin):
    animator = playing(mannequin, "walk")
    animator.add_state("run", "run")
    for seconds in (0.55, 0.7, 0.35, 0.7):
        animator.play("only", duration=0, start=0)
        animator.update(seconds - 0.05)
        left, right = animator.joint("left_foot"), animator.joint("right_foot")
        before = world(animator)[left, 2] - world(animator)[right, 2]
        animator.play("run", duration=0)
        animator.update(1e-6)
        assert before * (world(animator)[left, 2] - world(animator)[right, 2]) > 0


def test_a_layer_waves_one_arm_and_leaves_the_walk_alone(mannequin):
    animator, plain = playing(mannequin, "walk"), playing(mannequin, "walk")
    animator.add_layer(mask="right_upper_arm", weight="waving").add_state("wave", "wave")
    animator.update(1.2), plain.update(1.2)
    arm = mannequin.skeleton.subtree("RightArm")[:, None]
    expected = np.where(arm, mannequin.clips["wave"].sample(1.2).rotations, plain.pose.rotations)
    assert (rotation(animator.pose.rotations) * rotation(expected).inv()).magnitude().max() < 1e-6
    animator["waving"] = 0
    animator.update(0.1), plain.update(0.1)
    np.testing.assert_allclose(world(animator), world(plain), atol=1e-9)


def test_an_additive_layer_adds_the_change_from_its_first_frame():
    character, holding = slider()
    poses = holding("", (5, 5, 5)).frames()
    poses.translations[1, 3, 0] += 1
    animator = playing(character, "still")
    animator.add_layer(additive=True, weight=0.5).add_state("push", ae.Clip.from_poses(poses, frame_time=1))
    animator.update(0.6)
    np.testing.assert_allclose(animator.pose.translations[3], (0.3, -0.5, 0), atol=1e-6)


@pytest.mark.parametrize("speed", [1, -1, 3.5])
@pytest.mark.parametrize("steps", [1, 7, 33, 330])
def test_events_fire_once_a_lap_and_in_order(mannequin, speed, steps):
    animator = playing(mannequin, "walk", speed=speed)
    for time, name in ((0.9, "c"), (0.0, "a"), (0.55, "b")):
        animator.add_event("walk", time, name)
    seconds = 3 * mannequin.clips["walk"].duration / abs(speed)
    fired = [name for _ in range(steps) for name in animator.update(seconds / steps).events]
    assert "".join(fired) == ("abcabcabca" if speed > 0 else "acbacbacba")


@pytest.mark.parametrize(("speed", "expected"), [(1, ("first", "last")), (-1, ("last", "first"))])
def test_events_at_the_ends_of_a_clip_that_is_held_fire_once(mannequin, speed, expected):
    animator = playing(mannequin, "jump", loop=False, speed=speed)
    animator.add_event("jump", 0, "first")
    animator.add_event("jump", 2.1, "last")
    assert sum((animator.update(0.7).events for _ in range(6)), ()) == expected


def test_footsteps_alternate_while_the_blend_changes_and_stop_with_it(mannequin):
    animator, fired = locomotion(mannequin), []
    for frame in range(600):
        animator["pace"] = 1.5 + 0.5 * np.sin(frame / 3)
        fired += animator.update(1 / 60).events
    assert 20 / WALK_TIME < len(fired) < 20 / 0.7
    assert len(set(fired[::2])) == len(set(fired[1::2])) == 1
    assert set(fired) == {"left_step", "right_step"}
    animator["pace"] = 0
    animator.update(1)
    assert animator.update(3).events == ()


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda a: a.play("jmup"), "state named 'jmup'. Did you mean 'jump'"),
        (lambda a: a.add_transition("mvoe", "jump"), "Did you mean 'move'"),
        (lambda a: a["pase"], "parameter named 'pase'. Did you mean 'pace'"),
        (lambda a: a.__setitem__("pase", 1), "Did you mean 'pace'"),
        (lambda a: (a.add_transition("*", "jump", trigger="hop"), a.trigger("hpo")), "Did you mean 'hop'"),
        (lambda a: a.attachment("RihgtHand"), "joint named 'RihgtHand'. Did you mean 'RightHand'"),
        (lambda a: a.add_layer(mask="left_uper_arm"), "Did you mean 'left_upper_arm'"),
        (lambda a: a.add_state("x", "wlak"), "Did you mean 'walk'"),
        (lambda a: a.add_state("jump", "walk"), "is taken"),
        (lambda a: a.add_state("x"), "needs a clip"),
        (lambda a: a.add_state("x", ["walk", "run"]), "by="),
        (lambda a: a.add_state("x", ["idle", "wave"], by="v"), "They travel alike"),
        (lambda a: a.add_state("x", {"idle": 0, "walk": (0, 1)}, by="v"), "one number for each"),
        (lambda a: a.add_event("walk", 5, "late"), "lasts 1.1 s"),
        (lambda a: a.__setitem__("pace", float("nan")), "finite"),
        (lambda a: a.update(-1), "zero or more seconds"),
        (lambda a: a.add_spring("Hips"), "is a root"),
        (lambda a: ae.Animator(a.character).update(0.1), "no states"),
    ],
)
def test_mistakes_are_named(mannequin, act, message):
    with pytest.raises(ValueError, match=message):
        act(locomotion(mannequin))
