import numpy as np
import pytest
import trimesh

from animengine.geometry.volume import Solids, signed_volume, wound_alike
from tests.rigs import tube

BALL = trimesh.creation.icosphere(4, radius=2.0)
POINTS, FACES = np.asarray(BALL.vertices), np.asarray(BALL.faces)


def test_a_spheres_volume_has_a_sign_and_does_not_depend_on_where_it_is():
    assert signed_volume(POINTS, FACES) == pytest.approx(4 / 3 * np.pi * 8, rel=0.003)
    assert signed_volume(POINTS + 1e6, FACES) == pytest.approx(BALL.volume, rel=1e-8)
    assert signed_volume(POINTS, FACES[:, ::-1]) == pytest.approx(-BALL.volume)


def test_each_end_of_an_open_tube_gets_its_own_cap():
    mesh = tube(sides=24).mesh
    section = 12 * np.sin(2 * np.pi / 24)
    solids = Solids(mesh.faces, np.zeros(len(mesh.faces), int), 1)
    assert solids.volumes(mesh.positions + np.array([5, -3, 2])) == pytest.approx(8 * section, rel=1e-6)
    assert solids.cap_areas(mesh.positions) == pytest.approx(2 * section, rel=1e-6)


def test_two_halves_share_a_cap_and_add_up_to_the_whole():
    halves = (POINTS[FACES].mean(axis=1)[:, 0] > 0.7).astype(int)
    volumes = Solids(FACES, halves, 2).volumes(POINTS)
    assert volumes.sum() == pytest.approx(BALL.volume)
    assert volumes[1] == pytest.approx(np.pi * 1.3**2 * (3 * 2.0 - 1.3) / 3, rel=0.02)


def test_faces_that_go_against_the_rest_are_turned_over():
    wrong = np.random.default_rng(0).random(len(FACES)) < 0.3
    assert np.array_equal(wound_alike(np.where(wrong[:, None], FACES[:, ::-1], FACES)), FACES)
