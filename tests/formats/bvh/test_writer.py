from itertools import permutations

import numpy as np
import pytest
from bvh import Bvh
from scipy.spatial.transform import Rotation

import animengine as ae
from animengine.formats.bvh.euler import continuous_euler
from animengine.formats.bvh.writer import write_bvh
from animengine.workflows.editing import change_up
from tests.formats.bvh.samples import HIERARCHY, TABLE, load, rows_of, text_of

ORDERS = [*map("".join, permutations("XYZ")), "ZXZ", "XYX"]


def round_trip(clip, tmp_path):
    notes = write_bvh(clip, tmp_path / "out.bvh")
    return ae.load(tmp_path / "out.bvh").clips[0], notes


def test_another_reader_finds_the_same_names_channels_and_numbers(tmp_path):
    write_bvh(load(text_of()).clips[0], tmp_path / "out.bvh")
    before, after = Bvh(text_of()), Bvh((tmp_path / "out.bvh").read_text())
    assert after.get_joints_names() == before.get_joints_names()
    for name in before.get_joints_names():
        assert after.joint_channels(name) == before.joint_channels(name)
        assert after.joint_offset(name) == before.joint_offset(name)
    assert (after.nframes, after.frame_time, len(after.search("End"))) == (8, 0.04, 2)
    np.testing.assert_allclose(np.array(after.frames, dtype=float), TABLE, atol=1e-4)


@pytest.mark.parametrize(
    "channels",
    [
        "Yrotation Xposition Zrotation",
        "Xscale Zscale Yrotation",
        "Zrotation Xrotation Zrotation",
        "Xposition Yposition Zposition",
    ],
)
def test_unusual_channels_are_kept(channels, tmp_path):
    hierarchy = HIERARCHY.replace("Xrotation Yrotation Zrotation", channels).replace(
        "  End Site", "End Site tip"
    )
    clip = load(text_of(rows_of(TABLE * 3), hierarchy=hierarchy)).clips[0]
    again, notes = round_trip(clip, tmp_path)
    assert (again.channels, again.skeleton.end_sites, notes) == (clip.channels, clip.skeleton.end_sites, [])
    np.testing.assert_allclose(
        again.frames().world_matrices(), clip.frames().world_matrices(), rtol=1e-4, atol=1e-2
    )


def test_channels_are_added_when_an_edit_needs_them(tmp_path):
    text = "ROOT a { OFFSET 0 0 0 CHANNELS 3 Yposition Yrotation Yscale JOINT b { OFFSET 1 1 0 } }"
    text += "MOTION Frame Time: 1\n2 90 3"
    again, _ = round_trip(change_up(load(text, up="y").clips[0], "z"), tmp_path)
    np.testing.assert_allclose(again.sample(0).world_positions(), [[0, 0, 2], [0, 1, 5]], atol=1e-5)


@pytest.mark.parametrize("order", ORDERS)
def test_euler_angles_run_on_through_half_turns_and_gimbal_lock(order):
    middle = np.arange(10, 400, 5.0)  # Lands exactly on each lock.
    angles = np.column_stack([np.linspace(20, 700, len(middle)), middle, np.linspace(-30, -500, len(middle))])
    turns = Rotation.from_euler(order, angles, degrees=True)
    found = continuous_euler(turns.as_quat(scalar_first=True).astype(np.float32).astype(float), order)
    assert (Rotation.from_euler(order, found) * turns.inv()).magnitude().max() < 1e-5
    assert np.degrees(np.abs(np.diff(found, axis=0))).max() < 16


@pytest.mark.parametrize("size", [1e-4, 1.0, 1e4])
def test_a_game_rig_keeps_its_shape_and_motion(size, tmp_path):
    """Rest rotations, a scaled and mirrored armature, two roots, and joints that are not depth first."""
    random = np.random.default_rng(3)
    scales = np.ones((6, 3))
    scales[0], scales[3] = [-0.01, 0.01, 0.01], [1, 2, 3]
    skeleton = ae.Skeleton(
        "abcdef",
        [-1, -1, 0, 2, 1, 3],
        random.normal(size=(6, 3)) * size * [[1], [1], [100], [100], [1], [100]],
        rotations=Rotation.random(6, random).as_quat(),
        scales=scales,
        end_sites=[(5, (0, 50 * size, 0))],
    )
    clip = ae.Clip.from_frames(
        skeleton,
        Rotation.random(30, random).as_quat().reshape(5, 6, 4),
        translations=skeleton.rest.translations * random.uniform(0.9, 1.1, (5, 6, 3)),
        frame_time=1 / 24,
    )
    again, notes = round_trip(clip, tmp_path)
    order = [again.skeleton.index(name) for name in skeleton.names]
    for found, wanted in (again.frames(), clip.frames()), (again.skeleton.rest, skeleton.rest):
        np.testing.assert_allclose(
            found.world_positions()[..., order, :], wanted.world_positions(), atol=2e-5 * size
        )
    np.testing.assert_allclose(
        again.skeleton.rest.end_site_positions()[0], skeleton.rest.end_site_positions()[0], atol=2e-5 * size
    )
    assert again.duration == pytest.approx(4 / 24, rel=1e-9)
    assert notes == []
    assert "scale" not in (tmp_path / "out.bvh").read_text()


def test_bones_that_shrink_are_not_read_back_as_added_positions(tmp_path):
    skeleton = ae.Skeleton("abc", [-1, 0, 1], [[0, 0, 0], [0, 9, 0], [0, 9, 0]])
    clip = ae.Clip.from_poses(ae.Pose(skeleton, scales=[[[0.01] * 3, [1] * 3, [1] * 3]]), frame_time=1)
    again, notes = round_trip(clip, tmp_path)
    np.testing.assert_allclose(again.sample(0).world_positions()[2], [0, 0.18, 0], atol=1e-6)
    assert "scale" in notes[0]


def test_awkward_names_cannot_break_the_file(tmp_path):
    names = ["two words", "", "line\nbreak", "a { OFFSET", "} MOTION", "# hash", "{", "骨{1}", " padded "]
    skeleton = ae.Skeleton(names, np.arange(9) - 1, np.ones((9, 3)))
    again, notes = round_trip(ae.Clip.from_tracks(skeleton, []), tmp_path)
    assert again.skeleton.names == (
        "two words",
        "joint1",
        "line_break",
        "a _ OFFSET",
        "_ MOTION",
        "# hash",
        "{",
        "骨{1}",
        "padded",
    )
    assert "'line\\nbreak' as 'line_break'" in notes[0]
