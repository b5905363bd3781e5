import numpy as np
import pytest

import animengine as ae
from animengine import edit
from animengine.animation.skeleton import AXES
from animengine.skinning.mesh import MorphTarget
from tests.formats.bvh.samples import load, text_of


def skinned_sample(**declared):
    """The sample clip with a cloud of triangles on it, and a morph target that is always on."""
    character, random = load(text_of(), **declared), np.random.default_rng(5)
    skeleton = character.skeleton.replace(morph_names=["bulge"], morph_weights=[1])
    frames = character.clips[0].frames()
    clip = ae.Clip.from_frames(
        skeleton, frames.rotations, translations=frames.translations, frame_time=0.04, name="take"
    )
    mesh = ae.Mesh(
        random.normal(0, 50, (12, 3)),
        np.arange(12).reshape(4, 3),
        joints=np.tile(np.arange(4), (12, 1)),
        weights=random.random((12, 4)),
        inverse_binds=np.linalg.inv(skeleton.rest.world_matrices()),
        morph_targets=[MorphTarget(0, np.arange(3), random.normal(0, 9, (3, 3)))],
    )
    return ae.Character(skeleton, clips=[clip], mesh=mesh)


def surface(character, **options):
    return ae.skin(character, character.clips[0].sample(0.1), **options)


def test_scale_carries_the_mesh():
    character = skinned_sample()
    np.testing.assert_allclose(surface(edit.scale(character, 0.01)), 0.01 * surface(character), atol=1e-6)


def test_z_up_is_a_quarter_turn_about_x():
    character = skinned_sample(up="y")
    turned = edit.change_up(character, "Z")
    assert turned.skeleton.up == "+z"
    for before, after in zip(surface(character, normals=True), surface(turned, normals=True), strict=True):
        np.testing.assert_allclose(after, before[:, [0, 2, 1]] * [1, -1, 1], atol=1e-4)


@pytest.mark.parametrize("old", AXES)
@pytest.mark.parametrize("new", AXES)
def test_any_axis_can_become_any_other(old, new):
    clip = load(text_of(), up=old).clips[0]
    before, after = (each.sample(0.1).world_positions() for each in (clip, edit.change_up(clip, new)))
    np.testing.assert_allclose(after @ AXES[new], before @ AXES[old], atol=1e-4)
    assert np.linalg.det(after[1:]) == pytest.approx(
        np.linalg.det(before[1:]), rel=1e-4
    )  # Not a mirror image.


def test_edits_of_a_character_reach_every_clip_and_keep_the_mesh():
    character = skinned_sample(up="y")
    character = character.replace(clips=[character.clips[0], character.clips[0].replace(name="again")])
    edited = edit.in_place(edit.resample(edit.trim(character, start=0.08), 50))
    assert (edited.mesh, edited.clips.names) == (character.mesh, ("take", "again"))
    for clip in edited.clips:
        assert clip.frame_count == 11
        np.testing.assert_allclose(clip.frames().translations[:, 0, [0, 2]], 0, atol=1e-5)


def test_a_mirrored_wave_is_made_with_the_other_hand(mannequin):
    wave = mannequin.clips["wave"]
    hands = [mannequin.skeleton.index(name) for name in ("LeftHand", "RightHand")]
    before, after = (each.frames().world_positions()[:, hands, 1] for each in (wave, edit.mirror(wave)))
    assert np.abs(before[:, 0] - before[:, 1]).max() > 0.1 * before.max()
    np.testing.assert_allclose(after, before[:, ::-1], rtol=1e-3)


def test_mirroring_keeps_the_channel_orders(mannequin, tmp_path):
    ae.save(mannequin, tmp_path / "wave.bvh", clip="wave")
    clip = load(
        (tmp_path / "wave.bvh").read_text().replace("Zrotation Xrotation", "Xrotation Zrotation")
    ).clips[0]
    ae.save(edit.mirror(clip), tmp_path / "mirrored.bvh")
    assert ae.load(tmp_path / "mirrored.bvh").clips[0].channels == clip.channels


@pytest.mark.parametrize("change", [edit.scale, edit.resample])
@pytest.mark.parametrize("amount", [0, -1, np.nan, np.inf])
def test_amounts_must_be_positive(change, amount):
    with pytest.raises(ValueError, match="positive"):
        change(skinned_sample(), amount)


def test_resampling_past_the_limit_is_refused():
    with pytest.raises(ValueError, match="at most"):
        edit.resample(skinned_sample(), 5e8)
