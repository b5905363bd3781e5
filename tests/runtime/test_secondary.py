"""Springs, the gaze and attachments."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.runtime.games import playing, slider, track, world


@pytest.mark.parametrize("damping", [0.2, 1.0, 2.0])
@pytest.mark.parametrize("rate", [10, 240])
def test_a_small_swing_is_a_damped_oscillator(damping, rate):
    animator = playing(slider()[0], "still")
    animator.add_spring("tail", frequency=2, damping=damping)
    track(animator, 0.1)
    lags = []
    for _ in range(rate):  # It sets off at 5 cm/s.
        animator.position[0] += 0.05 / rate
        lags.append(track(animator, 1 / rate, rate)[0, 3, 0] - animator.position[0])
    omega, times = 4 * np.pi, np.arange(1, rate + 1) / rate
    exact = solve_ivp(
        lambda _, y: (y[1], -2 * damping * omega * y[1] - omega**2 * y[0]),
        (0, 1),
        (0, -0.05),
        t_eval=times,
        rtol=1e-9,
        atol=1e-12,
    )
    np.testing.assert_allclose(lags, exact.y[0], atol=1e-6)


@pytest.mark.parametrize("frequency", [0.5, 3, 500])
def test_springs_keep_their_limit_and_come_to_rest_at_any_time_step(frequency):
    animator, rng = playing(slider()[0], "still"), np.random.default_rng(0)
    animator.add_spring("tail", frequency=frequency, limit=0.8)
    for dt in [*10 ** rng.uniform(-6, 0, 60), 0, 5]:
        animator.position += 0.3 * rng.normal(size=3)
        animator.update(dt)
        bone = world(animator)[3] - world(animator)[2]
        assert np.linalg.norm(bone) == pytest.approx(0.5)
        assert np.arccos(min(-2 * bone[1], 1)) < 0.8 + 1e-6
    np.testing.assert_allclose(
        track(animator, 10, 4)[-1, 3], animator.position + np.array([0, 0.5, 0]), atol=1e-4
    )


def test_gravity_makes_a_tail_droop():
    character, holding = slider()
    skeleton = character.skeleton.replace(translations=holding("", (1, 0, 0)).sample(0).translations)
    clip = holding("level", (1, 0, 0)).replace(skeleton=skeleton)
    animator = playing(character.replace(skeleton=skeleton, clips=[clip]), "level")
    animator.add_spring("tail", frequency=2, gravity=9.8)
    assert track(animator, 2)[-1, 3, 1] == pytest.approx(1 - 9.8 / (4 * np.pi) ** 2, abs=1e-3)


def test_the_head_follows_a_point_in_front_but_not_one_behind(mannequin):
    animator, plain = playing(mannequin, "idle"), playing(mannequin, "idle")
    animator.heading = plain.heading = 2.0
    animator.look_at(point := np.array([3.0, 2.5, 0.5]))
    track(animator, 1, 10)
    head = animator.attachment("head")
    way = point - head[:3, 3]
    assert head[:3, 2] @ way / np.linalg.norm(way) > np.cos(np.radians(1))
    assert abs(head[1, 0]) < 0.06  # It is not tilted to one side.
    animator.look_at((-3, 1.5, 1.5))
    track(animator, 1, 10), plain.update(2)
    np.testing.assert_allclose(world(animator), world(plain), atol=1e-4)


def test_an_attachment_is_rigid_and_rides_on_its_joint(mannequin):
    animator = playing(mannequin, "run")
    animator.heading = 1.0
    animator.update(0.9)
    expected = animator.transform @ animator.pose.world_matrices()[mannequin.skeleton.index("RightHand")]
    np.testing.assert_allclose(animator.attachment("right_hand", own_axes=True), expected, atol=1e-9)
    np.testing.assert_allclose(animator.attachment("RightHand"), expected, atol=0.1)  # It rests in a T-pose.
