import numpy as np
import pytest
import trimesh

from animengine.geometry.curvature import gaussian_curvature, mean_curvature
from animengine.geometry.laplacian import vertex_areas
from tests.rigs import tube


def test_a_spheres_curvatures():
    ball = trimesh.creation.icosphere(4, radius=2.5)
    points, faces = np.asarray(ball.vertices), np.asarray(ball.faces)
    # At the twelve vertices with five neighbours, a third of each triangle is not quite the vertex's share.
    regular = np.bincount(faces.ravel()) == 6
    assert mean_curvature(points, faces)[regular] == pytest.approx(1 / 2.5, rel=0.01)
    assert gaussian_curvature(points, faces)[regular] == pytest.approx(1 / 2.5**2, rel=0.01)
    assert mean_curvature(points, faces[:, ::-1])[regular] == pytest.approx(-1 / 2.5, rel=0.01)
    assert gaussian_curvature(points, faces) @ vertex_areas(points, faces) == pytest.approx(4 * np.pi)


def test_a_torus_has_its_closed_forms_and_obeys_gauss_bonnet():
    ring = trimesh.creation.torus(3.0, 1.0, major_sections=96, minor_sections=64)
    points, faces = np.asarray(ring.vertices), np.asarray(ring.faces)
    from_axis = np.linalg.norm(points[:, :2], axis=1)
    around = (from_axis - 3.0) / from_axis  # The second principal curvature; the first is 1.
    assert gaussian_curvature(points, faces) == pytest.approx(around, abs=0.005)
    assert mean_curvature(points, faces) == pytest.approx((1 + around) / 2, abs=0.005)
    assert gaussian_curvature(points, faces) @ vertex_areas(points, faces) == pytest.approx(0, abs=1e-9)


def test_an_open_cylinder_is_curved_one_way_only():
    mesh = tube(sides=64).mesh
    within = (mesh.positions[:, 1] > 0) & (mesh.positions[:, 1] < 8)
    assert mean_curvature(mesh.positions, mesh.faces)[within] == pytest.approx(0.5, rel=0.002)
    assert gaussian_curvature(mesh.positions, mesh.faces) == pytest.approx(0, abs=1e-4)


def test_crushed_triangles_and_unused_vertices_give_no_nan():
    points, faces = np.zeros((5, 3)), np.array([(0, 1, 2), (2, 1, 3)])
    assert not mean_curvature(points, faces).any()
    assert not gaussian_curvature(points, faces).any()
