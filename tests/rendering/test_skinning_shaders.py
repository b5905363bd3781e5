import numpy as np
import pytest
from numpy.testing import assert_allclose

import animengine as ae
from animengine.skinning.mesh import MorphTarget
from animengine.skinning.table import METHODS
from tests.rigs import blob, jiggled, tube, turned

every_method = pytest.mark.parametrize("method", METHODS)


def assert_agrees(renderer, character, pose, method):
    points, normals = ae.skin(character, pose, method=method, normals=True)
    shaded, shaded_normals = renderer.skin(character, pose, method=method, normals=True)
    size = np.linalg.norm(np.ptp(points.reshape(-1, 3), axis=0))
    assert_allclose(shaded, points, rtol=0, atol=1e-4 * size)
    assert_allclose(shaded_normals, normals, atol=2e-3)


@every_method
@pytest.mark.parametrize(("influences", "scale"), [(4, 0.0), (4, 0.2), (7, 0.2)])
def test_shaders_agree_with_the_cpu(renderer, method, influences, scale):
    rng = np.random.default_rng(influences)
    character = blob(rng, influences=influences)
    pose = jiggled(rng, character, scale=scale)
    pose.scales[0] *= -0.01 if scale else 1
    assert_agrees(renderer, character, pose, method)


@every_method
def test_shaders_agree_on_a_generated_body(renderer, mannequin, method):
    clip = mannequin.clips["range_of_motion"]
    assert_agrees(renderer, mannequin, clip.sample(np.linspace(0, clip.duration, 7)), method)


@pytest.mark.parametrize("method", ["lbs", "dqs"])
def test_a_thousand_joints(renderer, method):
    character = tube(joints=1000, rings=2001, sides=4)
    assert_agrees(renderer, character, jiggled(np.random.default_rng(0), character), method)


@pytest.mark.parametrize("degrees", [60, 135, 180])
def test_a_twisted_tubes_middle_ring(renderer, degrees):
    character = tube()
    for method, radius in (("lbs", np.cos(np.radians(degrees / 2))), ("dqs", 1.0)):
        ring = renderer.skin(character, turned(character, (0, 1, 0), degrees), method=method)[480:504]
        assert_allclose(np.hypot(ring[:, 0], ring[:, 2]), radius, atol=1e-5)


def test_morphs_reach_the_shader_and_leave_it_again(renderer):
    plain = tube()
    skeleton = plain.skeleton.replace(morph_names=["dent"], morph_weights=[0])
    mesh = plain.mesh.replace(morph_targets=[MorphTarget(0, [3, 500], np.ones((2, 3)), np.ones((2, 3)))])
    poses = ae.Pose(skeleton, morph_weights=[[0.7], [0], [-1]])
    assert_agrees(renderer, ae.Character(skeleton, mesh=mesh), poses, "dqs")
