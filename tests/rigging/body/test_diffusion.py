import numpy as np
import trimesh
from numpy.testing import assert_allclose

from animengine.rigging.body.weights import _diffused


def test_a_spherical_harmonic_fades_as_the_heat_equation_says():
    sphere, softness = trimesh.creation.icosphere(4), 0.15
    x, y, _ = sphere.vertices.T
    sizes = np.linspace(0.1, 1, 19)  # More columns than one vector holds.
    shares = 0.5 + np.outer(x * y, sizes)
    found = _diffused(shares, np.array(sphere.vertices), np.array(sphere.faces), np.full(len(x), softness))
    # xy has the eigenvalue 2 × 3, and a standard deviation s takes the time s² / 2.
    assert_allclose(found, 0.5 + np.exp(-6 * softness**2 / 2) * (shares - 0.5), atol=1e-3)
