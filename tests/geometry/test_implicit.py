import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from animengine.geometry.implicit import Field, Loft
from animengine.geometry.isosurface import isosurface
from animengine.geometry.remesh import remesh, triangle_quality


def ellipsoid(radii, centre=(0, 0, 0), *, axes=None, blend=0.01, **more):
    a, b, c = np.broadcast_to(radii, 3).astype(float)
    sections = np.array([(-c, a, b, 0, 0), (c, a, b, 0, 0)])
    return Loft(np.array(centre, float), np.eye(3) if axes is None else axes, sections, (c, c), blend, **more)


def meshed(*shapes, edge=0.08, vertices=20_000):
    field = Field(shapes, longest_edge=edge)
    mesh = trimesh.Trimesh(*remesh(field, *isosurface(field), vertices=vertices), process=False)
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    return mesh


def test_the_distance_to_a_sphere_is_exact():
    points = np.random.default_rng(0).normal(size=(500, 3))
    sample = Field([ellipsoid(0.7, (0.1, 0.2, 0.3))], longest_edge=0.1).sample(points, reach=10)
    assert sample.distance == pytest.approx(np.linalg.norm(points - (0.1, 0.2, 0.3), axis=1) - 0.7, abs=1e-6)


def test_skipping_distant_shapes_changes_nothing_near_the_surface():
    rng = np.random.default_rng(1)
    centres = rng.uniform(-2, 2, (30, 3))
    field = Field([ellipsoid(rng.uniform(0.2, 0.5, 3), at, blend=0.05) for at in centres], longest_edge=0.1)
    points = (centres[:, None] + rng.normal(scale=0.2, size=(30, 200, 3))).reshape(-1, 3)
    whole, quick = field.sample(points, reach=100), field.sample(points, reach=0.02)
    near = np.abs(whole.distance) < 0.02
    assert near.sum() > 200
    assert quick.distance[near] == pytest.approx(whole.distance[near], abs=1e-4)
    assert np.array_equal(quick.nearest[near], whole.nearest[near])


def test_a_turned_ellipsoid_has_its_equation_its_volume_and_even_triangles():
    radii, axes = np.array([1.0, 0.5, 1.4]), Rotation.random(random_state=2).as_matrix()
    mesh = meshed(ellipsoid(radii, (5, -3, 2), axes=axes))
    assert np.linalg.norm((mesh.vertices - (5, -3, 2)) @ axes.T / radii, axis=1) == pytest.approx(1, abs=2e-3)
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * radii.prod(), rel=0.01)
    assert mesh.euler_number == 2
    assert np.degrees(mesh.face_angles.min()) > 25
    assert mesh.edges_unique_length.mean() == pytest.approx(0.08, rel=0.15)


def test_a_loft_passes_through_its_sections_without_overshooting():
    sections = np.array(
        [(0, 0.3, 0.3, 0, 0), (1, 0.3, 0.3, 0, 0), (2, 0.6, 0.4, 0.2, 0), (4, 0.6, 0.4, 0.2, 0)]
    )
    x, y, z = meshed(Loft(np.zeros(3), np.eye(3), sections, (0.3, 0.3), 0.01)).vertices.T
    assert np.hypot(x, y)[(z > 0.3) & (z < 0.9)] == pytest.approx(0.3, abs=2e-3)
    assert np.hypot((x - 0.2) / 0.6, y / 0.4)[(z > 2.1) & (z < 3.7)] == pytest.approx(1, abs=5e-3)


def test_detail_is_spent_only_where_it_is_asked_for():
    mesh = meshed(ellipsoid(1), ellipsoid((0.04, 0.04, 0.5), (0, 0, 1.2), blend=0.05, edge=0.015), edge=0.12)
    heights = mesh.vertices[mesh.edges_unique[:, 0], 2]
    assert mesh.euler_number == 2
    assert mesh.edges_unique_length[heights > 1.2].mean() == pytest.approx(0.015, rel=0.2)
    assert mesh.edges_unique_length[heights < 0].mean() == pytest.approx(0.12, rel=0.2)


def test_the_vertex_budget_coarsens_the_mesh():
    assert len(meshed(ellipsoid(1), edge=0.05, vertices=1500).vertices) == pytest.approx(1500, rel=0.1)


def test_shapes_melt_together_only_within_the_blend():
    pair = [ellipsoid(0.5), ellipsoid(0.5, (1.1, 0, 0))]
    assert meshed(*pair).body_count == 2
    assert meshed(pair[0], pair[1]._replace(blend=0.6)).body_count == 1


def test_a_real_hole_is_kept_and_a_hidden_cavity_is_not():
    drill = ellipsoid((0.3, 0.3, 3), blend=0.2, carve=True)
    assert meshed(ellipsoid(1), drill, edge=0.1).euler_number == 0
    hollow = meshed(ellipsoid(1), ellipsoid(0.5, carve=True), edge=0.1)
    assert hollow.volume == pytest.approx(4 / 3 * np.pi, rel=0.01)


def test_nothing_to_mesh_is_an_error():
    with pytest.raises(ValueError, match="no surface"):
        meshed(ellipsoid(0.5), ellipsoid(2, carve=True))


def test_triangle_quality():
    points = np.array([(0, 0, 0), (1, 0, 0), (0.5, 0.75**0.5, 0), (0, 1, 0), (2, 0, 0)])
    assert triangle_quality(points, np.array([(0, 1, 2), (0, 1, 3), (0, 1, 4)])) == pytest.approx(
        [1, 0.75**0.5, 0]
    )
