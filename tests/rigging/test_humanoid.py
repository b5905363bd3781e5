import json
from dataclasses import replace

import numpy as np
import pytest

from animengine.animation.skeleton import Skeleton
from animengine.errors import FormatError
from animengine.rigging.humanoid import NotHumanoidError, find_humanoid
from animengine.rigging.names import read_name
from animengine.rigging.parts import PARTS
from animengine.rigging.tips import with_tips
from tests.rigging.figures import RIGS, Figure, X, Y, Z, about, dog, hand, wriggle


def true_parts(figure):
    return {name: figure.index(name) for name in figure.design[0] if name in PARTS}


@pytest.mark.parametrize("names", ["parts", "numbers", "shuffled"])
@pytest.mark.parametrize("rig", RIGS)
def test_every_part_is_found_whatever_the_names(rig, names):
    figure = replace(RIGS[rig], names=names)
    humanoid = find_humanoid(figure.skeleton, [figure.walking()])
    assert dict(humanoid.joints) == true_parts(figure)
    assert humanoid.spine == tuple(figure.index(f"spine{index}") for index in range(figure.spine))
    assert humanoid.neck == (figure.index("neck"),)


@pytest.mark.parametrize("moves", [True, False])
@pytest.mark.parametrize("rig", RIGS)
def test_the_t_pose_is_the_one_that_the_figure_was_designed_in(rig, moves):
    figure = RIGS[rig]
    humanoid = find_humanoid(figure.skeleton, [figure.walking()] if moves else [])
    if figure.rest == "none" and not moves:  # Nothing shows the roll, but the parts are there.
        assert humanoid.joints["left_hand"] == figure.index("left_hand")
        assert np.isfinite(humanoid.t_pose.world_matrices()).all()
        return
    np.testing.assert_allclose(
        [humanoid.left, humanoid.up, humanoid.forward], figure.space.apply([X, Y, Z]), atol=1e-9
    )
    for part in humanoid.joints:
        assert np.degrees(figure.turn(humanoid.t_pose, part).magnitude()) < (
            3 if figure.rest == "none" else 0.01
        ), part
    assert humanoid.height * figure.unit == pytest.approx(0.91 + figure.thigh + figure.shin, abs=0.015)


@pytest.mark.parametrize("names", ["parts", "numbers"])
def test_joints_that_only_mark_tips_are_no_parts(names):
    figure = Figure(rest="A", odd_axes=True, fingers=True, names=names)
    assert dict(find_humanoid(with_tips(figure.skeleton)).joints) == true_parts(figure)


def test_legs_on_the_spine_and_collar_bones_on_the_neck_as_in_a_biped():
    figure = Figure()
    parents, points = figure.skeleton.parents.copy(), figure.skeleton.rest.world_positions()
    for side in ("left", "right"):
        parents[figure.index(f"{side}_upper_leg")] = figure.index("spine0")
        parents[figure.index(f"{side}_shoulder")] = figure.index("neck")
    offsets = points - np.where(parents[:, None] < 0, 0, points[parents])
    humanoid = find_humanoid(figure.skeleton.replace(parents=parents, translations=offsets))
    assert dict(humanoid.joints) == true_parts(figure)
    assert humanoid.spine[-1] == figure.index("neck")


def test_elbows_that_bend_about_another_axis_roll_the_upper_arm():
    figure = Figure()
    turns, hips, _ = figure.walk()
    turns["left_lower_arm"] = turns["left_hand"] = (
        turns["left_upper_arm"] * about(X, 40) * about(Y, -60) * about(X, -40)
    )
    t_pose = find_humanoid(figure.skeleton, [figure.clip(turns, hips)]).t_pose
    np.testing.assert_allclose(
        figure.turn(t_pose, "left_upper_arm").as_rotvec(degrees=True), [-40, 0, 0], atol=0.01
    )
    assert figure.turn(t_pose, "left_hand").magnitude() < 1e-4


def test_sides_follow_the_body_where_the_names_are_a_mirror_image():
    figure = Figure()
    names = [
        name.replace("left", "LEFT").replace("right", "left").replace("LEFT", "right")
        for name in figure.skeleton.names
    ]
    assert dict(find_humanoid(figure.skeleton.replace(names=names), [figure.walking()]).joints) == true_parts(
        figure
    )


def test_thighs_that_a_bad_capture_turned_round_do_not_swap_the_sides():
    figure = Figure(names="numbers")
    turns, hips, _ = figure.walk()
    turns = {
        name: about(Y, 170) * turn if "leg" in name or "foot" in name else turn
        for name, turn in turns.items()
    }
    assert dict(find_humanoid(figure.skeleton, [figure.clip(turns, hips)]).joints) == true_parts(figure)


@pytest.mark.parametrize("skeleton", [dog(), dog(names=False), hand(), Skeleton(["a"], [-1], [[0, 0, 0]])])
def test_other_creatures_are_refused(skeleton):
    for clips in ([], [wriggle(skeleton)]):
        with pytest.raises(NotHumanoidError, match="not a humanoid"):
            find_humanoid(skeleton, clips)


def test_a_refusal_names_the_missing_parts():
    whole = Figure().skeleton
    kept = [joint for joint, name in enumerate(whole.names) if not name.endswith(("arm", "hand", "shoulder"))]
    parents = [kept.index(parent) if parent >= 0 else -1 for parent in whole.parents[kept]]
    with pytest.raises(NotHumanoidError, match=r"left_upper_arm.*right_hand") as refusal:
        find_humanoid(
            Skeleton([whole.names[joint] for joint in kept], parents, whole.rest.translations[kept])
        )
    assert "leg" not in str(refusal.value)


def test_a_joint_map_overrides_what_is_found(tmp_path):
    figure = Figure()
    found = find_humanoid(figure.skeleton).joint_map()
    found["parts"] |= {"head": "neck", "left_toes": None}
    (tmp_path / "map.json").write_text(json.dumps(found))
    humanoid = find_humanoid(figure.skeleton, mapping=tmp_path / "map.json")
    assert (humanoid.joints["head"], humanoid.neck) == (figure.index("neck"), ())
    assert "left_toes" not in humanoid.joints and "right_toes" in humanoid.joints


def test_one_part_in_a_map_makes_a_humanoid_of_a_dog():
    humanoid = find_humanoid(dog(), mapping={"version": 1, "parts": {"left_hand": "LeftHand"}})
    assert dog().names[humanoid.joints["right_foot"]] == "RightFoot"


def test_a_files_own_table_is_used_unless_it_is_impossible():
    figure = Figure()
    own = true_parts(figure) | {"head": figure.index("neck")}
    assert dict(find_humanoid(figure.skeleton.replace(parts=own)).joints) == own
    broken = own | {"left_hand": own["hips"]}
    assert dict(find_humanoid(figure.skeleton.replace(parts=broken)).joints) == true_parts(figure)


@pytest.mark.parametrize(
    ("content", "error", "words"),
    [
        ("{", FormatError, "map.json: expected a joint map in JSON"),
        ("[]", FormatError, "expected a JSON object"),
        ('{"version": 2}', FormatError, '"version": 1, found 2'),
        ('{"version": "1"}', FormatError, "found '1'"),
        ('{"version": 1, "part": {}}', FormatError, "Did you mean 'parts'"),
        ('{"version": 1, "parts": {"lefthand": "a"}}', FormatError, "Did you mean 'left_hand'"),
        ('{"version": 1, "parts": {"head": 1.5}}', FormatError, "name or index"),
        ('{"version": 1, "parts": {"head": "nek"}}', ValueError, "Did you mean 'neck'"),
        ('{"version": 1, "parts": {"head": 99}}', ValueError, "joint 99"),
        ('{"version": 1, "parts": {"left_hand": "head"}}', NotHumanoidError, "must hang on"),
        ('{"version": 1, "parts": {"left_hand": null}}', NotHumanoidError, "left_hand"),
    ],
)
def test_a_bad_map_is_explained(tmp_path, content, error, words):
    (tmp_path / "map.json").write_text(content)
    with pytest.raises(error, match=words):
        find_humanoid(Figure().skeleton, mapping=tmp_path / "map.json")


@pytest.mark.parametrize(
    ("name", "side", "part"),
    [
        ("mixamorig:LeftUpLeg", "left", "upper_leg"),
        ("rShldr", "right", "upper_arm"),
        ("lfemur", "left", "upper_leg"),
        ("Bip01 R Calf", "right", "lower_leg"),
        ("DEF-forearm.L", "left", "lower_arm"),
        ("J_Bip_L_Little1", "left", "little"),
        ("LHipJoint", "left", "hips"),
        ("upperarm_twist_01_r", "right", "twist"),
        ("RightHandRing1", "right", "ring"),
        ("HeadTop_End", "", "tip"),
        ("左ひじ", "left", "lower_arm"),
    ],
)
def test_names_of_common_rigs(name, side, part):
    assert read_name(name).side == side
    assert part in read_name(name).parts
