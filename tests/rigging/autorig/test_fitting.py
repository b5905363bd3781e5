import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import animengine as ae
from animengine.rigging.autorig import is_bare
from animengine.rigging.autorig.fitting import fit_places
from animengine.rigging.autorig.layout import ESSENTIAL, read_places
from animengine.rigging.autorig.surface import mend
from animengine.rigging.humanoid import NotHumanoidError
from animengine.rigging.retarget import onto
from tests.rigging.autorig.shapes import ball, bare, box, dense, joined, mannequin, tube

HEIGHT = 1.75


def fit(positions, faces):
    return fit_places(mend(positions, faces), up=None, name="thing")


def worst(found, known):
    """The largest error of any joint, as a share of the height."""
    return max(np.linalg.norm(found[name] - known[name]) for name in found if name in known) / HEIGHT


@pytest.mark.parametrize(
    ("arms_down", "legs_in", "degrees", "scale"),
    [
        (0, 0, (0, 180, 0), 100),
        (40, -5, (90, 0, 35), 0.001),
        (60, 2, (180, 250, 0), 39.37),  # The legs touch.
        (20, 0, (0, 90, 90), 1),
    ],
)
def test_joints_are_found_in_any_stance_axes_and_unit(arms_down, legs_in, degrees, scale):
    positions, faces, known = mannequin(arms_down, legs_in)
    turn = Rotation.from_euler("xyz", degrees, degrees=True)
    found = fit(turn.apply(positions + 3) * scale, faces)
    assert worst({name: turn.inv().apply(place / scale) - 3 for name, place in found.items()}, known) < 0.025


def test_a_dressed_and_damaged_body_is_fitted():
    positions, faces, known = mannequin(35)
    rng = np.random.default_rng(0)
    faces = np.where(rng.random((len(faces), 1)) < 0.5, faces, faces[:, ::-1])[rng.random(len(faces)) > 0.03]
    faces = faces[np.abs(positions[faces[:, 0], 1] - 0.75) > 0.2]  # There are no thighs under the skirt.
    found = fit(*joined((positions, faces), tube(0.19, 0.4, 1.0), box((0.05, 0.05, 0.05), (0, -0.15, 0))))
    assert worst(found, known) < 0.03


def test_a_figure_of_boxes_gets_joints_on_their_centre_lines():
    arms = [box((0.75, 0.25, 0.25), (side * 0.625, 1.375, 0)) for side in (1, -1)]
    legs = [box((0.22, 0.75, 0.25), (side * 0.14, 0.375, 0)) for side in (1, -1)]
    trunk, head = box((0.5, 0.75, 0.25), (0, 1.125, 0)), box((0.4, 0.5, 0.4), (0, 1.75, 0))
    found = fit(*joined(trunk, head, *arms, *legs))
    for name in ("LeftArm", "LeftForeArm", "LeftHand", "LeftHandTip"):
        assert np.abs(found[name][1:] - (1.375, 0)).max() < 0.03
    for name in ("LeftUpLeg", "LeftLeg", "LeftFoot"):
        assert np.abs(found[name][::2] - (0.14, 0)).max() < 0.03


def on_four_legs(*pieces):
    return joined(*pieces, *(box((0.06, 0.45, 0.06), (x, 0.22, z)) for x in (-0.2, 0.2) for z in (-0.2, 0.2)))


@pytest.mark.parametrize(
    "shape",
    [
        ball(1, (0, 0, 0)),
        tube(),
        ([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]),
        on_four_legs(box((0.45, 0.05, 0.45), (0, 0.45, 0)), box((0.45, 0.5, 0.05), (0, 0.7, -0.2))),
        on_four_legs(box((0.45, 0.3, 1), (0, 0.6, 0)), ball(0.15, (0, 0.85, 0.55))),
        joined(box((0.2, 1.8, 0.1), (0, 0, 0)), box((1.5, 0.15, 0.1), (0, 0.5, 0))),
    ],
    ids=["sphere", "tube", "triangle", "chair", "dog", "cross"],
)
def test_what_is_no_humanoid_is_refused(shape):
    with pytest.raises(NotHumanoidError, match=r"'thing' does not look like a humanoid.*it lacks.*--joints"):
        ae.rig(bare(*shape))


def test_a_bare_mesh_walks_as_the_character_that_it_came_from():
    hero, (positions, faces, _) = ae.builtin_character(), mannequin()
    walker = onto(hero.replace(clips=hero.clips[:1]), bare(positions, faces))
    dense(walker.mesh)
    assert set(walker.skeleton.names) < set(hero.skeleton.names)
    assert np.abs(ae.skin(walker, walker.skeleton.rest) - positions).max() < 1e-5
    for time in (0.0, 0.3):
        gaps = ae.skin(walker, walker.clips[0].sample(time)) - ae.skin(hero, hero.clips[0].sample(time))
        assert np.linalg.norm(gaps - gaps.mean(axis=0), axis=1).mean() < 0.015 * HEIGHT


def test_a_still_scene_is_rigged_where_its_nodes_put_it():
    positions, faces, known = mannequin(30)
    quarter = [np.sqrt(0.5), 0, np.sqrt(0.5), 0]
    nodes = ae.Skeleton(["scene", "body"], [-1, 0], [[2, 0, 0], [0, 0, 0]], rotations=[quarter, [1, 0, 0, 0]])
    ones = np.ones((len(positions), 1))
    mesh = ae.Mesh(positions, faces, joints=ones, weights=ones, inverse_binds=[np.eye(4)] * 2)
    scene = ae.Character(nodes, mesh=mesh)
    assert is_bare(scene)
    rigged = ae.rig(scene)
    rest = rigged.skeleton.rest
    assert np.abs(ae.skin(rigged, rest) - ae.skin(scene, nodes.rest)).max() < 1e-5
    assert np.allclose(rigged.mesh.normals, mesh.normals[:, ::-1] * (1, 1, -1), atol=1e-5)
    found = (rest.world_positions() - (2, 0, 0))[:, ::-1] * (-1, 1, 1)
    assert worst(dict(zip(rigged.skeleton.names, found, strict=True)), known) < 0.025


def test_given_positions_rig_what_cannot_be_fitted():
    _, _, known = mannequin(85)
    pillar, given = bare(*tube(0.4, -0.1, 1.9)), {name: known[name].tolist() for name in ESSENTIAL}
    skeleton = ae.rig(pillar, joints={"version": 1, "positions": given}).skeleton
    found = dict(zip(skeleton.names, skeleton.rest.world_positions(), strict=True))
    assert worst(found, given) < 1e-12
    assert worst(found, known) < 0.02
    del given["LeftHand"]
    with pytest.raises(NotHumanoidError, match="leave out LeftHand"):
        ae.rig(pillar, joints={"version": 1, "positions": given})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "JSON"),
        ("[]", "an object"),
        (json.dumps({"version": 2, "positions": {}}), '"version": 1, found 2'),
        (json.dumps({"version": 1, "positions": {"LeftHnad": [0, 0, 0]}}), "LeftHand"),
        (json.dumps({"version": 1, "positions": {"Head": [0, "up", 0]}}), "three numbers for 'Head'"),
        (json.dumps({"version": 1, "positions": {"Head": [0, np.nan, 0]}}), "three numbers"),
    ],
)
def test_a_bad_joint_file_is_refused(tmp_path, text, cause):
    (tmp_path / "joints.json").write_text(text)
    with pytest.raises(ae.FormatError, match=f"joints.json.*{cause}"):
        read_places(tmp_path / "joints.json")
