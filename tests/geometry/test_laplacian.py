import numpy as np
import trimesh
from numpy.testing import assert_allclose
from scipy.linalg import eigh

from animengine.geometry.laplacian import cotangent_laplacian, factorize, vertex_areas


def test_a_spheres_spectrum_is_that_of_the_spherical_harmonics():
    sphere = trimesh.creation.icosphere(3)
    stiffness = cotangent_laplacian(sphere.vertices, sphere.faces).toarray()
    masses = np.diag(vertex_areas(sphere.vertices, sphere.faces))
    found = eigh(stiffness, masses, eigvals_only=True, subset_by_index=(0, 8))
    assert_allclose(found, [0] + [2] * 3 + [6] * 5, rtol=0.01, atol=1e-9)


def test_nonnegative_weights_keep_diffusion_from_overshooting():
    from scipy import sparse

    points, faces = (
        np.array([(0, 0, 0), (4, 0, 0), (2, 0.3, 0), (2, -0.3, 0)]),
        np.array([(0, 1, 2), (1, 0, 3)]),
    )
    heat = np.array([1.0, 0, 0, 0])
    exact, clamped = (
        factorize(sparse.eye_array(4) + 0.1 * cotangent_laplacian(points, faces, nonnegative=flag)).solve(
            heat
        )
        for flag in (False, True)
    )
    assert exact.min() < 0 <= clamped.min()
    assert_allclose(clamped.sum(), 1)
