import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytransform3d import transformations as pt
from scipy.spatial.transform import Rotation

import animengine as ae
from animengine.geometry.laplacian import cotangent_laplacian, vertex_areas
from animengine.skinning import cor, ddm
from animengine.skinning.mesh import MorphTarget
from animengine.skinning.table import METHODS
from tests.rigs import blob, jiggled, reference_world_matrices, rotation, tube, turned

X, Y = (1, 0, 0), (0, 1, 0)
MIDDLE_RING = slice(20 * 24, 21 * 24)
every_method = pytest.mark.parametrize("method", METHODS)


def moved_by_each_joint(character, pose):
    """(vertices, joints, 3), and the dense (vertices, joints) weights."""
    mesh = character.mesh
    matrices = reference_world_matrices(pose) @ mesh.inverse_binds
    moved = np.einsum("jab,vb->vja", matrices[:, :3, :3], mesh.positions) + matrices[:, :3, 3]
    return moved, np.column_stack([mesh.weight_of(joint) for joint in range(len(matrices))]).astype(float)


@pytest.mark.parametrize("influences", [1, 4, 7])
def test_lbs_is_the_weighted_mean_of_where_each_joint_puts_a_vertex(influences):
    rng = np.random.default_rng(influences)
    character = blob(rng, influences=influences)
    pose = jiggled(rng, character, turn=1.0, scale=0.2)
    moved, weights = moved_by_each_joint(character, pose)
    assert_allclose(ae.skin(character, pose), (moved * weights[..., None]).sum(axis=1), atol=2e-5)


@pytest.mark.parametrize("influences", [4, 7])
@pytest.mark.parametrize("size", [1e-3, 1.0, 1e3])
def test_lbs_normals_go_by_the_inverse_transpose_of_the_blend(influences, size):
    rng = np.random.default_rng(influences)
    character = blob(rng, influences=influences)
    pose, mesh = jiggled(rng, character, scale=0.2), character.mesh
    pose.scales[0] *= size
    linear = (reference_world_matrices(pose) @ mesh.inverse_binds)[:, :3, :3]
    blends = np.einsum("vs,vsab->vba", mesh.weights, linear[mesh.joints])
    expected = np.linalg.solve(blends, mesh.normals[..., None])[..., 0]
    found = ae.skin(character, pose, normals=True)[1]
    assert_allclose(found, expected / np.linalg.norm(expected, axis=1, keepdims=True), atol=2e-6)


def test_joints_are_found_past_the_reach_of_a_narrow_index():
    rng, count = np.random.default_rng(0), 5000
    skeleton = ae.Skeleton([f"joint{n}" for n in range(count)], [-1] * count, np.zeros((count, 3)))
    joints, weights = rng.integers(count, size=(40, 4)), rng.dirichlet(np.ones(4), size=40)
    joints[0] = 4094, 4095, 4096, 4999
    binds = np.tile(np.eye(4), (count, 1, 1))
    mesh = ae.Mesh(np.zeros((40, 3)), [(0, 1, 2)], joints=joints, weights=weights, inverse_binds=binds)
    pose = skeleton.rest.replace(translations=rng.normal(size=(count, 3)))
    expected = (weights[..., None] * pose.translations[joints]).sum(axis=1)
    assert_allclose(ae.skin(ae.Character(skeleton, mesh=mesh), pose), expected, atol=1e-6)


@pytest.mark.parametrize("influences", [4, 7])
def test_dqs_matches_pytransform3d_with_signs_aligned_for_each_vertex(influences):
    rng = np.random.default_rng(influences)
    character = blob(rng, influences=influences)
    pose, mesh = jiggled(rng, character, turn=1.5), character.mesh
    motions = np.array(
        [pt.dual_quaternion_from_transform(m) for m in reference_world_matrices(pose) @ mesh.inverse_binds]
    )
    for vertex, found in enumerate(ae.skin(character, pose, method="dqs")):
        own = motions[mesh.joints[vertex]]
        blend = (mesh.weights[vertex] * np.sign(own[:, :4] @ own[0, :4])) @ own
        matrix = pt.transform_from_dual_quaternion(blend / np.linalg.norm(blend[:4]))
        assert_allclose(found, matrix[:3] @ (*mesh.positions[vertex], 1), atol=2e-5)


@pytest.mark.parametrize("degrees", [40, 120, 179, 180])
def test_a_twist_collapses_the_middle_ring_only_under_lbs(degrees):
    character = tube()
    for method, radius in {"lbs": np.cos(np.radians(degrees / 2)), "dqs": 1, "qlb": 1, "cor": 1}.items():
        ring = ae.skin(character, turned(character, Y, degrees), method=method)[MIDDLE_RING]
        assert_allclose(np.hypot(ring[:, 0], ring[:, 2]), radius, atol=1e-5)


def test_at_a_bend_cor_neither_collapses_like_lbs_nor_bulges_like_dqs():
    character = tube()
    pose = turned(character, X, 120)

    def outside_radii(method):
        line = ae.skin(character, pose, method=method).reshape(41, 24, 3)[:, 12]
        bones = np.array([(0, -1, 0), rotation(pose.rotations[1]).apply(Y)])
        nearest = np.maximum((line - (0, 4, 0)) @ bones.T, 0)[..., None] * bones + (0, 4, 0)
        return np.linalg.norm(line[:, None] - nearest, axis=-1).min(axis=1)

    assert outside_radii("lbs").min() == pytest.approx(0.5, abs=1e-3)
    assert outside_radii("dqs").max() > 1.1
    assert outside_radii("cor").min() > 0.75
    assert outside_radii("cor").max() - 1 < (outside_radii("dqs").max() - 1) / 2


@every_method
@pytest.mark.parametrize("scale", [1.0, 0.01, -2.0])
def test_the_bind_mesh_follows_a_rigid_scaled_or_mirrored_root(method, scale):
    rng = np.random.default_rng(0)
    character = blob(rng)
    mesh = character.mesh
    assert_allclose(ae.skin(character, character.bind_pose, method=method), mesh.positions, atol=1e-5)

    pose = jiggled(rng, character)
    before, normals = ae.skin(character, pose, method=method, normals=True)
    turn, shift = Rotation.from_rotvec((1.0, -2.0, 0.5)), np.array([3.0, -1.0, 2.0]) * scale
    pose.rotations[0] = (turn * rotation(pose.rotations[0])).as_quat(scalar_first=True)
    pose.translations[0] = scale * turn.apply(pose.translations[0]) + shift
    pose.scales[0] *= scale
    after, turned_normals = ae.skin(character, pose, method=method, normals=True)
    assert_allclose(after, scale * turn.apply(before) + shift, atol=5e-5 * abs(scale))
    assert_allclose(turned_normals, np.sign(scale) * turn.apply(normals), atol=1e-4)


@every_method
def test_negating_quaternions_changes_nothing(method):
    rng = np.random.default_rng(1)
    character = blob(rng)
    pose = jiggled(rng, character, turn=1.0)
    negated = pose.replace(rotations=pose.rotations * rng.choice([-1, 1], size=(7, 1)))
    assert_allclose(
        ae.skin(character, negated, method=method), ae.skin(character, pose, method=method), atol=1e-6
    )


@every_method
@pytest.mark.parametrize("scales", [(2, 0.5, 1.3), (1, -1, 1), (0, 0, 0), (1, 0, 1)])
def test_a_vertex_on_one_joint_follows_its_scale_exactly(method, scales):
    character = tube()
    pose = turned(character, X, 50)
    pose.scales[1] = scales
    moved, _ = moved_by_each_joint(character, pose)
    found = ae.skin(character, pose, method=method)
    assert np.isfinite(found).all()
    assert_allclose(found[-24:], moved[-24:, 1], atol=2e-5)


@every_method
def test_only_qlb_depends_on_the_origin(method):
    here, there = tube(), tube(origin=(0, 30, 10))
    results = [ae.skin(each, turned(each, X, 90), method=method) for each in (here, there)]
    change = np.abs(results[1] - (0, 30, 10) - results[0]).max()
    assert change > 5 if method == "qlb" else change < 1e-4


@every_method
def test_seams_do_not_crack(method):
    whole = tube(rings=17, sides=8)
    mesh, corners = whole.mesh, whole.mesh.faces.ravel()
    loose = ae.Mesh(
        mesh.positions[corners],
        np.arange(len(corners)).reshape(-1, 3),
        joints=mesh.joints[corners],
        weights=mesh.weights[corners],
        inverse_binds=mesh.inverse_binds,
    )
    pose = turned(whole, X, 100)
    expected = ae.skin(whole, pose, method=method)[corners]
    assert_allclose(ae.skin(whole.replace(mesh=loose), pose, method=method), expected, atol=1e-5)


@every_method
def test_morphs_come_before_skinning_and_poses_come_in_batches(method):
    plain = tube()
    tip = len(plain.mesh.positions) - 1
    skeleton = plain.skeleton.replace(morph_names=["point"], morph_weights=[0])
    mesh = plain.mesh.replace(morph_targets=[MorphTarget(0, [tip], [(0, 2, 0)])])
    poses = ae.Pose(skeleton, rotations=turned(plain, X, 90).rotations, morph_weights=[[0], [0.5]])
    still, morphed = ae.skin(ae.Character(skeleton, mesh=mesh), poses, method=method)
    assert_allclose(morphed[tip] - still[tip], (0, 0, 1), atol=1e-5)
    assert_allclose(morphed[:tip], still[:tip])


def test_normals_stay_perpendicular_under_uneven_scale():
    character = tube()
    pose = character.skeleton.rest.replace(scales=[(3, 1, 1), (1, 1, 1)])
    for method in METHODS:
        points, normals = ae.skin(character, pose, method=method, normals=True)
        expected = points * (1 / 9, 0, 1)  # The gradient of the ellipse x²/9 + z² = 1.
        assert_allclose(normals, expected / np.linalg.norm(expected, axis=1, keepdims=True), atol=1e-4)


def test_centres_of_rotation_match_the_papers_sum_over_triangles():
    character = tube(rings=121, sides=8, joints=3, blend=4.0)
    mesh = character.mesh
    # Three overlapping joints, with weights that also vary around the tube.
    weights = np.exp(-(((mesh.positions[:, 1:2] + 0.3 * mesh.positions[:, :1] - (2, 6, 10)) / 3.5) ** 2))
    mesh = mesh.replace(joints=np.tile([0, 1, 2], (len(weights), 1)), weights=weights)
    weights /= weights.sum(axis=1, keepdims=True)
    corners = mesh.positions[mesh.faces]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    u, v = weights[:, None], weights[mesh.faces].mean(axis=1)[None]
    similarity = areas * sum(
        u[..., j]
        * u[..., k]
        * v[..., j]
        * v[..., k]
        * np.exp(-(((u[..., j] * v[..., k] - u[..., k] * v[..., j]) / 0.1) ** 2))
        for j, k in ((0, 1), (0, 2), (1, 2))
    )
    expected = similarity @ corners.mean(axis=1) / similarity.sum(axis=1, keepdims=True)
    assert_allclose(cor.prepare(mesh)[:, 0, :3], expected, atol=0.01)  # A thousandth of the tube's length.


def test_ddm_matches_a_dense_procrustes_fit():
    character = tube(blend=1e-6)
    mesh, pose = character.mesh, turned(character, X, 100)
    points = mesh.positions.astype(float)
    masses = np.diag(vertex_areas(points, mesh.faces))
    stiffness = cotangent_laplacian(points, mesh.faces, nonnegative=True).toarray()
    step = np.linalg.solve(masses + ddm.REACH**2 * masses.sum() / (2 * ddm.STEPS) * stiffness, masses)
    kernel = np.linalg.matrix_power(step, ddm.STEPS)
    moved, weights = moved_by_each_joint(character, pose)
    found = ae.skin(character, pose, method="ddm")
    for vertex in range(0, len(points), 7):
        shares = (kernel[vertex][:, None] * weights).ravel()
        sources, targets = np.repeat(points, 2, axis=0), moved.reshape(-1, 3)
        source, target = shares @ sources, shares @ targets
        u, _, vt = np.linalg.svd((targets - target).T @ (shares[:, None] * (sources - source)))
        turn = u @ np.diag([1, 1, np.linalg.det(u @ vt)]) @ vt
        assert_allclose(found[vertex], target + turn @ (points[vertex] - source), atol=0.01)


def test_ddm_smooths_rigid_weights():
    character = tube(rings=80, blend=1e-6)
    pose = turned(character, X, 90)

    def longest_edge(method):
        rings = ae.skin(character, pose, method=method).reshape(80, 24, 3)
        return np.linalg.norm(np.diff(rings, axis=0), axis=-1).max()

    assert longest_edge("lbs") > 1.4
    assert longest_edge("ddm") < 0.4 * longest_edge("lbs")


def test_bad_input_names_the_cause():
    character = tube()
    with pytest.raises(ValueError, match="Did you mean 'dqs'"):
        ae.skin(character, character.bind_pose, method="DQ")
    with pytest.raises(ValueError, match="add_body"):
        ae.skin(character.replace(mesh=None), character.bind_pose)
    with pytest.raises(ValueError, match="another skeleton"):
        ae.skin(character, tube(joints=3).bind_pose)
