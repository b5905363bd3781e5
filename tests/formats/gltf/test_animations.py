"""Tracks follow the specification's formulas, on glTF's own time axis."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation, Slerp

import animengine as ae
from tests.formats.gltf.files import POINTS, File, skinned

TIMES = np.array([0.5, 0.75, 2.0])
BETWEEN = np.array([0.0, 0.6, 0.75, 1.9, 3.0])


@pytest.fixture
def file():
    file = File()
    file.node()
    return file


def test_step_linear_and_cubic_keys(file):
    rng = np.random.default_rng(0)
    turns, (values, slopes) = Rotation.from_rotvec(rng.normal(size=(3, 3))), rng.normal(size=(2, 3, 3))
    file.animate(0, "rotation", TIMES, turns.as_quat() * [[1], [-2], [0.5]])
    file.animate(0, "translation", TIMES, np.stack([slopes, values, slopes], 1).reshape(9, 3), "CUBICSPLINE")
    file.animate(0, "scale", TIMES, values, "STEP")
    clip = file.read().clips["animation_0"]
    poses, clamped = clip.sample(BETWEEN), BETWEEN.clip(0.5, 2)
    assert clip.duration == 2
    assert_allclose(poses.translations[:, 0], CubicHermiteSpline(TIMES, values, slopes)(clamped), atol=1e-6)
    assert_allclose(poses.scales[:, 0], values[[0, 0, 1, 1, 2]], atol=1e-6)
    found = Rotation.from_quat(poses.rotations[:, 0], scalar_first=True)
    assert (found * Slerp(TIMES, turns)(clamped).inv()).magnitude().max() < 1e-6


def test_a_cubic_key_has_a_slope_in_and_another_out(file):
    rows = np.outer([100, 0, 8, 0, 0, 100], [1, 0, 0])
    file.animate(0, "translation", [0, 2], rows, "CUBICSPLINE")
    assert file.read().clips[0].sample(1).translations[0, 0] == pytest.approx(2 * 8 / 8)


def pointer(file, text):
    target = {"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": text}}}
    file["animations"][-1]["channels"][-1]["target"] = target


def test_morph_weights_of_each_node_are_driven_apart():
    file = File()
    mesh = file.mesh(targets=[{"POSITION": file.accessor(POINTS * scale)} for scale in (1, -3)])
    for _ in range(3):
        file.node(mesh=mesh)
    file.animate(1, "weights", [0, 1], [0, 0, 1, 0.5])
    file.animate(2, "weights", [0, 1], [0, 1])
    pointer(file, "/nodes/2/weights/1")
    expected = file.drawn({1: {"weights": [0.5, 0.25]}, 2: {"weights": [0, 0.5]}})
    assert_allclose(skinned(file.read(), 0.5), expected, atol=1e-6)


def test_pointers_move_nodes_and_what_is_not_played_still_sets_the_duration(file):
    file.animate(0, "", [0, 1], [[0, 0, 0], [2, 0, 0]])
    pointer(file, "/nodes/0/translation")
    file.animate(0, "", [0, 5], [0, 1])
    pointer(file, "/materials/0/alphaCutoff")
    clip = file.read("only the motion").clips[0]
    assert clip.duration == 5
    assert_allclose(clip.sample(0.5).world_matrices()[0, :3], np.c_[np.eye(3), [1, 0, 0]])


def test_keys_out_of_order_are_sorted(file):
    file.animate(0, "translation", [1, 0], [[2, 0, 0], [0, 0, 0]])
    assert file.read("out of order").clips[0].sample(0.25).translations[0, 0] == 0.5


def test_zero_quaternions_take_a_neighbour(file):
    file.animate(0, "rotation", [0, 1, 2, 3], [[0, 0, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0], [0, 1, 0, 0]])
    rotations = file.read("(0, 0, 0, 0)").clips[0].sample([0, 2, 3]).rotations[:, 0]
    assert_allclose(np.abs(rotations), [[0, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]], atol=1e-12)


def test_values_that_do_not_match_their_times_are_refused(file):
    file.animate(0, "translation", [0, 1], np.zeros((2, 3)), "CUBICSPLINE")
    with pytest.raises(ae.FormatError, match=r"accessors\[1\].count: expected 6 for the 2 keys .* found 2"):
        file.read()
