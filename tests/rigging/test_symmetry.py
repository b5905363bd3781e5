from dataclasses import replace

import numpy as np
import pytest

from animengine.animation.clip import Clip
from animengine.animation.skeleton import Skeleton
from animengine.rigging.symmetry import mirror_clip
from tests.rigging.figures import RIGS, Figure, X, about, dog, hand, wriggle, wxyz


def swapped(name):
    return name.replace("left", "@").replace("right", "left").replace("@", "right")


@pytest.mark.parametrize("names", ["parts", "numbers"])
@pytest.mark.parametrize("rig", RIGS)
def test_each_joint_is_where_its_twin_was_and_turned_as_it_was(rig, names):
    figure = replace(RIGS[rig], names=names)
    clip = figure.walking()
    before, after, joints = clip.frames(), mirror_clip(clip).frames(), list(figure.design[0])
    expected = figure.positions(before, *map(swapped, joints)) * [-1, 1, 1]
    np.testing.assert_allclose(
        figure.positions(after, *joints), expected, atol=0.005 if rig == "no pose" else 1e-5
    )
    for name in ("head", "left_hand", "right_lower_arm", "right_foot"):
        turned = figure.turn(before, swapped(name)).as_rotvec() * [1, -1, -1]
        np.testing.assert_allclose(figure.turn(after, name).as_rotvec(), turned, atol=0.02)


def test_twice_is_the_clip_itself_and_uneven_bones_keep_their_lengths():
    figure = Figure(odd_axes=True)
    offsets = figure.skeleton.rest.translations.copy()
    offsets[figure.index("left_foot")] *= 1.05
    clip = wriggle(figure.skeleton.replace(translations=offsets))
    once = mirror_clip(clip)
    np.testing.assert_allclose(once.frames().translations[3, 1:], offsets[1:], atol=1e-6)
    np.testing.assert_allclose(
        mirror_clip(once).frames().world_matrices(), clip.frames().world_matrices(), atol=1e-5
    )
    assert (once.name, once.frame_count, once.frame_time) == (clip.name, clip.frame_count, clip.frame_time)


@pytest.mark.parametrize(("names", "in_stride"), [(True, False), (False, False), (True, True)])
def test_a_dog(names, in_stride):
    labels, skeleton = [name.lower() for name in dog().names], dog(names=names)
    if in_stride:
        rotations = skeleton.rest.rotations.copy()
        rotations[labels.index("leftarm")] = wxyz(about(X, 30))
        skeleton = skeleton.replace(rotations=rotations)
    clip = wriggle(skeleton)
    expected = clip.frames().world_positions()[:, [labels.index(swapped(name)) for name in labels]] * [
        -1,
        1,
        1,
    ]
    np.testing.assert_allclose(mirror_clip(clip).frames().world_positions(), expected, atol=1e-3)


def test_scales_and_morph_weights_change_sides():
    figure = Figure(odd_axes=True)
    skeleton = figure.skeleton.replace(morph_names=["blinkLeft", "smile", "blinkRight"], morph_weights=None)
    pose = skeleton.rest.replace(morph_weights=[[1, 0.5, 0]])
    pose.scales[:, figure.index("left_hand")] = 2
    mirrored = mirror_clip(Clip.from_poses(pose, frame_time=1)).sample(0)
    assert mirrored.morph_weights.tolist() == [0, 0.5, 1]
    np.testing.assert_allclose(
        mirrored.scales[[figure.index("left_hand"), figure.index("right_hand")]], [[1] * 3, [2] * 3]
    )


def test_one_hand_or_a_corkscrew_has_no_mirror_image():
    fingers = hand().replace(names=[f"Finger{index}" for index in range(len(hand()))])
    corkscrew = Skeleton(
        "abcdef", range(-1, 5), [[(-1) ** index, 1, (-1) ** (index // 2)] for index in range(6)]
    )
    for skeleton in (fingers, corkscrew):
        with pytest.raises(ValueError, match="no left and right"):
            mirror_clip(wriggle(skeleton))
