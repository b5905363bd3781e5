import numpy as np
import pytest

import animengine as ae
from tests.rigging.body.checks import assert_sound, below, inside, share, surface
from tests.rigging.figures import dog, hand
from tests.rigs import about


def dressed(skeleton, *poses):
    return ae.add_body(
        ae.Character(skeleton, clips=[ae.Clip.from_poses(each, frame_time=0.1) for each in poses])
    )


def chain(offsets):
    return ae.Skeleton([f"j{i}" for i in range(len(offsets))], np.arange(len(offsets)) - 1, offsets)


def extended(skeleton, *joints):
    names, parents, offsets = zip(*joints, strict=True)
    return ae.Skeleton(
        [*skeleton.names, *names], [*skeleton.parents, *parents], [*skeleton.rest.translations, *offsets]
    )


def test_a_dog_has_a_thick_trunk_separate_legs_and_no_flesh_on_its_markers():
    skeleton = extended(dog(), ("Bip01_Footsteps", 0, (0, -50, 0)), ("Dog_Armor", 2, (30, 0, 0)))
    character = dressed(skeleton)
    assert_sound(character)
    within = inside(character, character.bind_pose.world_positions())
    assert within[:-2].all()
    assert not within[-2:].any()
    legs = np.array(
        [below(character, name) for name in ("LeftForeArm", "RightForeArm", "LeftLeg", "RightLeg")]
    )
    assert (legs.max(axis=1) > 0.99).all()
    assert (legs > 0).sum(axis=0).max() == 1
    x = character.mesh.positions[:, 0]
    assert np.ptp(x[share(character, ["spine"]) > 0.9]) > 2 * np.ptp(x[legs[2] > 0.9])


def test_legs_that_lie_together_are_spread():
    parents = [-1, 0, 1, 2, 3, 1, 5, 6]
    leg = [(0, -1, 0), (0, -1, 0)]
    offsets = [(0, 0, 0), (0, -1, 0), (0.1, 0, 0), *leg, (-0.1, 0, 0), *leg]
    character = dressed(ae.Skeleton([f"j{i}" for i in range(8)], parents, offsets))
    assert_sound(character)
    assert not (below(character, 3) * below(character, 6)).any()
    points = character.bind_pose.world_positions()
    assert np.linalg.norm(points[3] - points[6]) > 0.25


def test_two_hands_that_move_freely_get_a_skin_each():
    one = hand()
    joints = [
        (f"{side}{name}", parent + start if parent >= 0 else 0, offset)
        for side, start in (("a", 1), ("b", 1 + len(one)))
        for name, parent, offset in zip(one.names, one.parents, one.rest.translations, strict=True)
    ]
    skeleton = extended(chain([(0, 0, 0)]), *joints)
    translations = np.tile(skeleton.rest.translations, (5, 1, 1))
    translations[:, 1, 1] = np.linspace(-0.3, 0.3, 5)
    character = dressed(skeleton, skeleton.rest.replace(translations=translations))
    assert_sound(character, shells=2)
    assert not share(character, [0]).any()
    fingers = np.array([below(character, joint) for joint in range(7, 22, 4)])
    assert (fingers.max(axis=1) > 0.99).all()
    assert np.sort(fingers, axis=0)[-2].max() < 0.01


def test_a_root_on_the_floor_is_left_outside():
    character = dressed(chain([(0, 0, 0), (0, 9, 0), (1, 0, 0), (0, 0, 0), (1, 0, 0), (1, 0, 0)]))
    assert_sound(character)
    assert character.mesh.positions[:, 1].min() > 8


def test_a_last_joint_that_turns_moves_some_skin():
    skeleton = chain([(0, 0, 0), (0, 1e-5, 0)])
    rotations = [[about((0, 0, 1), 0), about((0, 0, 1), degrees)] for degrees in (-40, 0, 40)]
    character = dressed(skeleton, skeleton.rest.replace(rotations=rotations))
    assert_sound(character)
    assert (share(character, [1]) > 0.99).mean() > 0.1


@pytest.mark.parametrize(
    ("skeleton", "shells"),
    [
        (chain([(1, 2, 3)]), 1),
        (chain(np.zeros((4, 3))), 1),
        (chain(np.tile((0, 1e3, 0), (3000, 1))), 1),
        (ae.Skeleton("abcd", [-1, 0, -1, 2], [(0, 0, 0), (0, 1, 0)] * 2), 2),
    ],
    ids=["a lone joint", "no lengths", "3,000 deep", "two roots in one place"],
)
def test_odd_skeletons(skeleton, shells):
    assert_sound(dressed(skeleton), shells=shells)


def test_a_tangle_of_a_thousand_joints_still_gets_a_closed_mesh():
    rng = np.random.default_rng(0)
    parents = [-1, *(rng.integers(joint) for joint in range(1, 1000))]
    skin = surface(dressed(ae.Skeleton(map(str, range(1000)), parents, rng.normal(size=(1000, 3)))))
    assert skin.is_watertight
    assert skin.is_winding_consistent
    assert 5000 <= len(skin.vertices) <= 15_000
    assert skin.area_faces.min() > 0
