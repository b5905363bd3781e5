"""Following a circle and straight lines, whose points and directions are known in closed form."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import animengine as ae
from animengine.math import curve
from tests.runtime.games import WALK_STRIDE, WALK_TIME, in_centimetres_with_z_up, playing, world

RADIUS, SPEED = 1.5, WALK_STRIDE / WALK_TIME


def circle():
    angles = math.tau * np.linspace(0, 1, 200) ** 1.5  # Unevenly, so that time is not distance.
    return curve.natural_spline(
        RADIUS * np.c_[np.cos(angles), np.sin(angles)], times=angles**0.9 + angles, closed=True
    )


@pytest.mark.parametrize(("rate", "other_axes"), [(2, False), (40, False), (5, True)])
def test_it_goes_round_at_the_clips_own_speed(mannequin, rate, other_axes):
    hero = mannequin.replace(clips=mannequin.clips[:1])
    animator = playing(in_centimetres_with_z_up(hero) if other_axes else hero, "walk")
    follower = ae.PathFollower(animator, circle())
    steps = [follower.update(1 / rate) for _ in range(10 * rate)]
    angle = 10 * SPEED / RADIUS  # More than a lap.
    assert follower.distance == pytest.approx(10 * SPEED, rel=1e-4)
    assert follower.remaining == math.inf
    assert_allclose(animator.position, (RADIUS * math.cos(angle), 0, RADIUS * math.sin(angle)), atol=2e-3)
    assert_allclose(follower.direction, (-math.sin(angle), 0, math.cos(angle)), atol=1e-2)
    assert sum(step.turn for step in steps) == pytest.approx(-angle, abs=2e-2)
    assert_allclose(sum(step.movement for step in steps), animator.position - (RADIUS, 0, 0), atol=1e-9)


def test_a_planted_foot_stays_put_on_a_bend(mannequin):
    animator = ae.Animator(mannequin, lock_feet=True)
    animator.add_state("walk", "walk")
    follower, toes = ae.PathFollower(animator, circle()), []
    for _ in range(132):
        follower.update(1 / 60)
        toes.append(world(animator)[animator.joint("left_toes")])
    assert (np.linalg.norm(np.diff(toes, axis=0), axis=1) < 1e-3).mean() > 0.35


def test_an_open_path_gives_the_height_and_holds_the_character_at_its_ends(mannequin):
    ramp = [(0, 0, 0), (2, 1, 0), (4, 2, 0)]
    follower = ae.PathFollower(playing(mannequin, "walk"), ramp, distance=1)
    follower.update(1)
    assert_allclose(follower.animator.position, (1 + SPEED, (1 + SPEED) / 2, 0), atol=1e-3)
    assert follower.remaining == pytest.approx(3 - SPEED, abs=1e-3)
    follower.update(3)
    assert follower.remaining == 0
    assert_allclose(follower.animator.position, ramp[-1])
    backwards = ae.PathFollower(playing(mannequin, "walk", speed=-1), ramp, distance=2)
    backwards.update(1)
    assert backwards.distance == pytest.approx(2 - SPEED, abs=1e-3)


def test_a_matcher_follows_too_and_its_ground_gives_the_height(mannequin):
    matcher = ae.MotionMatcher(mannequin, ["idle", "walk"], ground=lambda x, z: 1 + 0.1 * x)
    follower = ae.PathFollower(matcher, [(0, 0), (9, 0)])
    for _ in range(40):
        matcher.steer(1.5 * follower.direction)
        step = follower.update(0.05)
    assert_allclose(step.movement / 0.05, (1.5, 0, 0), atol=0.02)
    assert matcher.position[1] == pytest.approx(1 + 0.1 * follower.distance, abs=0.01)


@pytest.mark.parametrize(("path", "words"), [([(0, 0, 0), (0, 1, 0)], "goes nowhere"), ([1, 2], "x, y, z")])
def test_what_is_no_path_is_refused(mannequin, path, words):
    with pytest.raises(ValueError, match=words):
        ae.PathFollower(playing(mannequin, "walk"), path)
