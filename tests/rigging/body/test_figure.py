from functools import cache

import numpy as np
import pytest

import animengine as ae
from tests.rigging.body.checks import assert_sound, below, inside, share, surface
from tests.rigging.figures import RIGS, Figure, X, Y, Z, about

FINGERS = (
    "thumb_proximal",
    "index_intermediate",
    "middle_intermediate",
    "ring_intermediate",
    "little_intermediate",
)


@cache
def dressed(rig):
    return ae.add_body(RIGS[rig].character(RIGS[rig].walking()))


def posed(character, figure, turns):
    return character.skeleton.rest.replace(rotations=figure.local(turns))


@pytest.mark.parametrize("rig", RIGS)
def test_every_rig_gets_a_sound_body_that_stands_on_the_floor(rig):
    figure, character = RIGS[rig], dressed(rig)
    assert_sound(character)
    parts = [name for name in character.skeleton.names if not name.endswith(("root", "_ik", "_pole"))]
    assert inside(
        character, character.bind_pose.world_positions()[[figure.index(name) for name in parts]]
    ).all()
    heights = figure.unit * character.mesh.positions @ figure.space.apply(Y)
    assert heights.min() == pytest.approx(0, abs=0.012)
    assert heights.max() == pytest.approx(0.91 + figure.thigh + figure.shin - 0.04, rel=0.07)
    assert share(character, parts).min() == pytest.approx(1)


@pytest.mark.parametrize("rig", RIGS)
def test_no_limb_moves_another(rig):
    limbs = [
        below(dressed(rig), f"{side}_upper_{part}") for side in ("left", "right") for part in ("arm", "leg")
    ]
    assert all(limb.max() > 0.999 for limb in limbs)
    assert (np.array(limbs) > 0).sum(axis=0).max() == 1


def test_fingers_move_alone():
    fingers = np.array([below(dressed("no pose"), f"left_{finger}") for finger in FINGERS])
    assert ((fingers > 0.99).sum(axis=1) > 20).all()
    assert np.sort(fingers, axis=0)[-2].max() < 0.01


def test_the_figure_has_a_chest_a_waist_a_face_and_flat_soles():
    character = dressed("plain")
    x, y, z = character.mesh.positions.T
    trunk = below(character, "left_upper_arm") + below(character, "right_upper_arm") < 0.1
    chest, waist, hips = (trunk & (np.abs(y - height) < 0.015) for height in (1.28, 1.09, 0.91))
    assert np.ptp(x[chest]) > 1.25 * np.ptp(z[chest])
    assert np.ptp(x[waist]) < 0.88 * min(np.ptp(x[chest]), np.ptp(x[hips]))
    head = share(character, ["head"]) > 0.9
    assert abs(x[head][z[head].argmax()]) < 0.008  # The nose.
    assert z[head].max() > -z[head].min()
    sole = (y < y.min() + 0.002) & (x > 0)
    assert np.ptp(z[sole]) > 0.19
    assert np.ptp(x[sole]) > 0.05


def test_weights_change_gradually_and_blend_at_the_joints():
    character = dressed("plain")
    weights = np.stack([share(character, [joint]) for joint in range(len(character.skeleton))], axis=1)
    one, other = surface(character).edges_unique.T
    assert np.abs(weights[one] - weights[other]).max() < 0.5
    for part in ("lower_arm", "lower_leg", "hand", "foot"):
        beyond = below(character, f"left_{part}")
        ring = character.mesh.positions[np.abs(beyond - 0.5) < 0.2]
        joint = character.bind_pose.world_positions()[character.skeleton.index(f"left_{part}")]
        assert len(ring) > 15
        assert np.linalg.norm(ring.mean(axis=0) - joint) < 0.03


@pytest.mark.parametrize("method", ["lbs", "dqs"])
def test_a_squat_with_the_arms_down_keeps_the_volume_and_tears_nothing(method):
    character, turns = dressed("plain"), {}
    for side, x in (("left", 1), ("right", -1)):
        turns[f"{side}_upper_arm"] = about(Z, -85 * x)
        turns[f"{side}_upper_leg"], turns[f"{side}_lower_leg"] = about(X, -90), about(X, 20)
    before, after = surface(character), surface(character, posed(character, RIGS["plain"], turns), method)
    assert after.volume == pytest.approx(before.volume, rel=0.1)
    assert (after.edges_unique_length / before.edges_unique_length).max() < 4.5


def test_thighs_on_hips_that_nearly_meet_do_not_web():
    character = ae.add_body(Figure(hip_width=0.02).character())
    assert_sound(character)
    crotch = character.bind_pose.world_positions()[0] - 0.06 * Y - np.outer(np.linspace(0.15, 0.8, 14), Y)
    assert not inside(character, crotch).any()


def test_bone_lengths_come_from_the_clip():
    figure = Figure()
    poses = figure.walking().frames()
    translations = poses.translations.copy()
    translations[:, [figure.index("left_hand"), figure.index("right_hand")]] *= 1.5
    clip = ae.Clip.from_poses(poses.replace(translations=translations), frame_time=1 / 30)
    character = ae.add_body(figure.character(clip))
    elbow, wrist = figure.positions(character.bind_pose, "left_lower_arm", "left_hand")
    assert np.linalg.norm(wrist - elbow) == pytest.approx(1.5 * 0.25, rel=1e-4)


def test_a_scaled_root_changes_only_the_size():
    skeleton = Figure(controls=True, unit=0.01).skeleton
    scales = np.ones((len(skeleton), 3))
    scales[0] = 0.01
    character = ae.add_body(ae.Character(skeleton.replace(scales=scales)))
    assert_sound(character)
    assert np.ptp(character.mesh.positions[:, 1]) == pytest.approx(1.77, abs=0.05)


def test_the_same_character_gets_the_same_body_and_keeps_all_else():
    first = dressed("plain")
    again = ae.add_body(first, color=(0.1, 0.2, 0.3))
    assert again.skeleton is first.skeleton
    assert again.clips == first.clips
    for name in ("positions", "faces", "joints", "weights"):
        assert np.array_equal(getattr(again.mesh, name), getattr(first.mesh, name))
    assert again.mesh.parts[0].material.color == (0.1, 0.2, 0.3, 1.0)


@pytest.mark.parametrize("color", [(255, 0, 0), (1, 0), "red", (0, np.nan, 0)])
def test_a_bad_colour_is_refused(color):
    with pytest.raises(ValueError, match="red, green and blue"):
        ae.add_body(Figure().character(), color=color)
