import numpy as np
import pytest
from scipy.spatial import KDTree

import animengine as ae
from animengine.rigging.autorig import heat, is_bare
from animengine.skinning.mesh import MorphTarget
from tests.rigging.autorig.shapes import ball, bare, box, dense, joined, mannequin, skeleton_at, tube

LIMB = {"root": (None, (0, 0, 0)), "lower": ("root", (0, 1, 0)), "lower_end": ("lower", (0, 2, 0))}


def weigh(positions, faces, joints=LIMB):
    return dense(ae.rig(bare(positions, faces), skeleton=skeleton_at(joints)).mesh)


def test_a_tube_has_the_weights_that_solve_the_heat_equation():
    positions, faces = tube(rings=201)
    past = positions[:, 1] - 1
    # Along it w'' = (w - source) / length², whose Green's function is two exponentials.
    places = np.linspace(-1, 1, 2001)
    source = 1 / (1 + np.exp(-np.sign(places) * (np.hypot(places / 0.1, 1) - 1) / heat._TIE))
    green = np.exp(-np.abs(past[:, None] - places) / (heat._BLEND * 0.1))
    expected = green @ source / green.sum(axis=1)
    weights = weigh(positions, faces)
    assert np.abs(weights[:, 1] - expected).max() < 0.01
    assert not weights[:, 2].any()


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_weights_do_not_depend_on_scale(scale):
    positions, faces = joined(tube(), ball(0.02, (0.12, 1.05, 0)))
    scaled = {name: (parent, np.multiply(place, scale)) for name, (parent, place) in LIMB.items()}
    assert np.abs(weigh(positions * scale, faces, scaled) - weigh(positions, faces)).max() < 1e-3


def flipped(positions, faces, rng):
    return positions, np.where(rng.random((len(faces), 1)) < 0.5, faces, faces[:, ::-1])


def holed(positions, faces, rng):
    return positions, faces[rng.random(len(faces)) > 0.1]


def split(positions, faces, rng):
    loose = positions[faces].reshape(-1, 3)
    return loose + rng.normal(0, 1e-4, loose.shape), np.arange(len(loose)).reshape(-1, 3)


def finned(positions, faces, rng):
    edges = faces[rng.choice(len(faces), 60, replace=False), :2]
    fins = np.column_stack([edges, len(positions) + np.arange(60)])
    tips = positions[edges[:, 0]] * (1.2, 1, 1.2)
    return np.vstack([positions, tips]), np.vstack([faces, fins, faces[::7], faces[:9, [0, 0, 1]]])


def halved(positions, faces, rng):
    front = positions[faces].mean(axis=1)[:, 2] > 0
    gap = np.array([0, 0, 0.005])
    return joined((positions + gap, faces[front]), (positions - gap, faces[~front]))


@pytest.mark.parametrize("damage", [flipped, holed, split, finned, halved])
def test_damage_hardly_changes_the_weights(damage):
    positions, faces = tube()
    broken = damage(positions, faces, np.random.default_rng(0))
    whole = weigh(positions, faces)
    errors = np.abs(weigh(*broken) - whole[KDTree(positions).query(broken[0])[1]])
    assert errors.max() < 0.1
    assert errors.mean() < 0.005


def test_a_button_moves_as_one_with_the_skin_under_it():
    limb = tube()
    weights = weigh(*joined(limb, ball(0.015, (0.11, 1.04, 0)), ([[0.3, 1.8, 0]], np.zeros((0, 3), int))))
    button, under = weights[len(limb[0]) : -1], weights[KDTree(limb[0]).query((0.1, 1.04, 0))[1]]
    assert np.ptp(button, axis=0).max() < 1e-6
    assert np.abs(button[0] - under).max() < 0.03
    assert weights[-1, 1] == 1  # A vertex with no face.


def test_a_sword_follows_its_grip_though_its_tip_is_nearer_to_another_bone():
    blade, faces = tube(0.01, 0.5, 1.8, rings=30)
    blade[:, 0] += 0.11 + 0.6 * (blade[:, 1] - 0.5)
    assert weigh(*joined((blade, faces), tube()))[: len(blade), 0].min() > 0.98


def test_a_sleeve_follows_the_limb_inside_it():
    limb, sleeve = tube(), tube(0.11, 0.6, 1.4, rings=21)
    weights = weigh(*joined(limb, sleeve))
    under = weights[KDTree(limb[0]).query(sleeve[0])[1]]
    assert np.abs(weights[len(limb[0]) :] - under).max() < 0.02


@pytest.mark.parametrize("one_piece", [False, True])
def test_a_hand_and_the_thigh_beside_it_share_nothing(one_piece):
    thigh, arm = tube(0.2), tube(0.03, 0.5, 2.0, x=0.235)
    arm[0][:16] = 0.235, 0.48, 0  # A fingertip closes it.
    positions, faces = joined(thigh, arm)
    if one_piece:
        faces = np.vstack([faces, [len(thigh[0]) - 16, len(thigh[0]) - 15, len(positions) - 8]])
    joints = {
        "thigh": (None, (0, 2, 0)),
        "thigh_end": ("thigh", (0, 0, 0)),
        "hand": (None, (0.235, 2, 0)),
        "hand_end": ("hand", (0.235, 0.5, 0)),
    }
    weights, low = weigh(positions, faces, joints), positions[:, 1] < 1.2
    on_thigh = np.arange(len(positions)) < len(thigh[0])
    assert (weights[on_thigh & low, 0] == 1).all()
    assert (weights[~on_thigh & low, 2] == 1).all()


def test_controls_and_a_root_on_the_floor_move_no_skin():
    joints = {
        "floor": (None, (0.8, 0, 0)),
        "upper": ("floor", (0, 0, 0)),
        "lower": ("upper", (0, 1, 0)),
        "kneeIK": ("floor", (0, 1.2, 0)),
        "far": ("floor", (1, 1, 1)),
    }
    assert weigh(*tube(), joints).any(axis=0).tolist() == [False, True, True, False, False]


def test_a_flat_strip_follows_the_bones_that_lie_on_it():
    positions, faces = tube(around=2)
    weights = weigh(positions, faces)
    assert weights[positions[:, 1] < 0.5, 0].min() > 0.99 < weights[positions[:, 1] > 1.5, 1].min()


@pytest.mark.parametrize(("scale", "shift"), [(1, 5), (0.01, 0), (100, 0)])
def test_a_skeleton_that_does_not_fit_is_refused(scale, shift):
    joints = {name: (parent, np.multiply(place, scale) + shift) for name, (parent, place) in LIMB.items()}
    with pytest.raises(ValueError, match="does not lie inside the mesh"):
        weigh(*tube(), joints)


def test_a_mesh_with_no_area_is_refused():
    with pytest.raises(ValueError, match="no surface"):
        ae.rig(bare([[0, 0, 0], [1, 0, 0], [2, 0, 0]], [[0, 1, 2]]))


def test_reweighting_keeps_a_prop_rigid_and_all_else_as_it_was():
    limb = tube()
    positions, faces = joined(limb, box((1.5, 0.05, 0.05), (0.6, 1.1, 0)))
    skeleton = skeleton_at(LIMB | {"grip": ("lower", (0, 1.1, 0))}).replace(
        morph_names=["bulge"], morph_weights=[0]
    )
    on_limb = np.arange(len(positions)) < len(limb[0])
    mesh = ae.Mesh(
        positions,
        faces,
        joints=np.where(on_limb, positions[:, 1] > 0.3, 3)[:, None],
        weights=np.ones((len(positions), 1)),
        inverse_binds=np.linalg.inv(skeleton.rest.world_matrices()),
        morph_targets=[MorphTarget(0, [5], [[1, 0, 0]])],
    )
    before = ae.Character(skeleton, mesh=mesh)
    after = ae.rig(before)
    weights = dense(after.mesh)
    assert (weights[~on_limb, 3] == 1).all()
    assert np.abs(weights[on_limb, :3] - weigh(*limb)).max() < 0.02
    assert after.skeleton is skeleton
    assert after.mesh.morph_targets[0].vertices.tolist() == [5]
    assert not is_bare(before)


def test_the_reweighted_mannequin_runs_as_the_original_does():
    hero, steps = ae.builtin_character(), []
    again = ae.rig(hero, progress=lambda *step: steps.append(step))
    dense(again.mesh)
    assert steps == [(done, len(steps)) for done in range(1, len(steps) + 1)] != []
    assert (again.clips, again.mesh.parts) == (hero.clips, hero.mesh.parts)
    assert np.array_equal(again.mesh.inverse_binds, hero.mesh.inverse_binds)
    pose = hero.clips["run"].sample(0.2)
    gaps = np.linalg.norm(ae.skin(again, pose) - ae.skin(hero, pose), axis=1)
    assert 0 < gaps.mean() < 0.005
    assert gaps.max() < 0.05


def test_the_mannequin_with_its_hands_on_its_thighs_keeps_them_apart():
    hero, (positions, faces, places) = ae.builtin_character(), mannequin(88)
    names, parents = hero.skeleton.names, hero.skeleton.parents
    joints = {
        name: (names[up] if up >= 0 else None, places[name]) for name, up in zip(names, parents, strict=True)
    }
    weights, before = weigh(positions, faces, joints), dense(hero.mesh)
    hand, leg = hero.skeleton.subtree("LeftHand"), hero.skeleton.subtree("LeftUpLeg")
    on_hand, on_leg = before[:, hand].sum(axis=1) > 0.5, before[:, leg].sum(axis=1) > 0.5
    assert KDTree(positions[on_leg]).query(positions[on_hand])[0].min() < 0.02
    assert not weights[on_hand][:, leg].any()
    assert not weights[on_leg][:, hand].any()
