"""Hand-keyed clips, on an arm whose joints' own axes point every way."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import animengine as ae

ZERO, T = (0, 0, 0), np.linspace(0, 2, 81)


def arm(scale=(2, 2, 2)):
    plain = ae.Skeleton(["base", "elbow", "hand"], [-1, 0, 1], [(0, 1, 0), (1, 0, 0), (0, 0.5, 0.2)])
    rotations = Rotation.random(3, random_state=1).as_quat(scalar_first=True)
    return ae.Skeleton(
        plain.names,
        plain.parents,
        plain.rest.translations,
        rotations=rotations,
        scales=[scale, (1, 1, 1), (1, 1, 1)],
    )


def forearm(poses):
    return np.diff(poses.world_positions(), axis=-2)[..., 1, :]


@pytest.mark.parametrize("interpolation", ["step", "linear", "cubic"])
@pytest.mark.parametrize("scale", [(2, 2, 2), (-1, 1, 1)])
@pytest.mark.parametrize("as_quaternions", [False, True])
def test_keys_are_met_along_the_worlds_axes(interpolation, scale, as_quaternions):
    skeleton, times, turns = arm(scale), [1.5, 0, 0.4], Rotation.random(3, random_state=2)
    values = turns.as_quat(scalar_first=True) if as_quaternions else turns.as_rotvec()
    keys, moves = dict(zip(times, values, strict=True)), {0: (0.1, 0.2, 0.3)}
    clip = ae.key_clip(skeleton, turns={"elbow": keys}, moves={"elbow": moves}, interpolation=interpolation)
    assert clip.duration == 1.5
    assert_allclose(forearm(clip.sample(times)), turns.apply(forearm(skeleton.rest)), atol=1e-6)
    assert_allclose(
        (clip.sample(1).world_positions() - skeleton.rest.world_positions())[1], moves[0], atol=1e-6
    )


@pytest.mark.parametrize(
    ("options", "shares"),
    [
        ({}, 3 * (T / 2) ** 2 - 2 * (T / 2) ** 3),
        ({"loop": True}, T / 2),
        ({"interpolation": "linear"}, T / 2),
    ],
)
def test_two_whole_turns_between_two_keys_ease_or_keep_their_speed(options, shares):
    clip = ae.key_clip(skeleton := arm(), turns={"elbow": {0: ZERO, 2: (0, 4 * np.pi, 0)}}, **options)
    expected = Rotation.from_rotvec(np.outer(shares, (0, 4 * np.pi, 0))).apply(forearm(skeleton.rest))
    assert_allclose(forearm(clip.sample(T)), expected, atol=2e-3)


def test_a_hold_is_still_nothing_overshoots_and_a_loop_has_no_kink():
    keys = {0: ZERO, 0.1: (1, 0, 0), 1: (1.05, 0, 0), 1.4: (1.05, 0, 0), 1.7: (-1, 0, 0), 2: ZERO}
    clip = ae.key_clip(arm(), moves={"base": keys}, loop=True)
    x = clip.sample(T).translations[:, 0, 0]
    assert (x.min(), x.max()) == pytest.approx((-1, 1.05))
    assert_allclose(x[40:57], 1.05)
    before, after = np.diff(clip.sample([-1e-5, 0, 1e-5], loop=True).translations[:, 0, 0]) / 1e-5
    assert before > 1 and after == pytest.approx(before, rel=1e-3)


@pytest.mark.parametrize(
    ("turns", "words"),
    [
        ({}, "no keys"),
        ({"elbo": {0: ZERO}}, "Did you mean 'elbow'"),
        ({"elbow": [ZERO]}, "dictionary by time"),
        ({"elbow": {-1: ZERO}}, "from 0 seconds"),
        ({"elbow": {0: ZERO, 1: (1, 0, 0, 0)}}, "three numbers"),
        ({"elbow": {0: (np.nan, 0, 0)}}, "finite"),
    ],
)
def test_bad_keys_name_their_cause(turns, words):
    with pytest.raises(ValueError, match=words):
        ae.key_clip(arm(), turns=turns)
