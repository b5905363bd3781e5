from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from animengine.animation.clip import Clip
from animengine.animation.skeleton import EndSite, Skeleton
from animengine.rigging.contacts import find_footing, runs
from animengine.rigging.flesh import outline
from animengine.rigging.foot_lock import lock_feet
from animengine.rigging.humanoid import NotHumanoidError, find_humanoid
from animengine.rigging.retarget import onto, retarget
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh
from animengine.skinning.methods import skin
from tests.rigging.figures import (
    ANKLE_HEIGHT,
    FRAME_TIME,
    RIGS,
    SIDES,
    Z_UP,
    Figure,
    X,
    Y,
    Z,
    about,
    dog,
    rotation,
    wriggle,
    wxyz,
)

LIMBS = [
    [f"{side}_{part}" for part in parts]
    for side in ("left", "right")
    for parts in (("upper_arm", "lower_arm", "hand"), ("upper_leg", "lower_leg", "foot"))
]
# Each rig is twice a source and twice a target.
PAIRS = [(a, list(RIGS)[(index + step) % len(RIGS)]) for index, a in enumerate(RIGS) for step in (1, 3)]


def degrees_apart(a, b):
    return np.degrees((a.inv() * b).magnitude()).max()


def wearer(figure):
    """A rest pose that is no pose needs a clip to show its joints' axes."""
    return figure.character(*[figure.walking()] * (figure.rest == "none"))


@pytest.mark.parametrize(("source", "target"), PAIRS)
def test_limbs_point_and_parts_turn_as_the_sources_do(source, target):
    source, target = RIGS[source], RIGS[target]
    clip = source.walking()
    before, after = clip.frames(), retarget(clip, wearer(target), foot_lock=False).frames()
    for limb in LIMBS:
        ours, theirs = (
            np.diff(each.positions(poses, *limb), axis=1)
            for each, poses in ((source, before), (target, after))
        )
        cosines = (ours * theirs).sum(axis=2) / np.linalg.norm(ours, axis=2) / np.linalg.norm(theirs, axis=2)
        assert cosines.min() > np.cos(np.radians(0.1))
    rolled = (
        [] if target.twist else ["left_upper_arm", "right_lower_arm", "left_upper_leg", "right_lower_leg"]
    )
    for part in ("hips", "head", "left_hand", "right_hand", "left_foot", *rolled):
        assert degrees_apart(source.turn(before, part), target.turn(after, part)) < 3, part
    travels = [
        np.ptp(each.positions(poses, "hips")[:, 0, 2]) / (each.thigh + each.shin)
        for each, poses in ((source, before), (target, after))
    ]
    assert travels[1] == pytest.approx(travels[0], rel=1e-3)


def worst_slide(figure, poses, planted):
    feet = figure.positions(poses, "left_foot", "right_foot")
    spans = [feet[start:stop, side] for side in range(2) for start, stop in runs(planted[:, side])]
    return max(np.linalg.norm(span - span[0], axis=1).max() for span in spans)


@pytest.mark.parametrize(("source", "target"), PAIRS)
def test_planted_feet_neither_slide_nor_sink(source, target):
    source, target = RIGS[source], replace(RIGS[target], thigh=0.32, shin=0.22, hip_width=0.3)
    turns, hips, planted = source.walk()
    poses = retarget(source.clip(turns, hips + 0.3 * Y), wearer(target)).frames()
    assert worst_slide(target, poses, planted) < 0.005 * 1.45
    heights = target.positions(poses, "left_foot", "right_foot")[..., 1]
    assert np.ptp(heights[planted]) < 0.005 and heights[planted].mean() == pytest.approx(
        ANKLE_HEIGHT, abs=0.01
    )
    assert heights.min() > heights[planted].mean() - 0.005


def test_the_same_feet_slide_without_the_lock_and_the_lock_adds_no_jolt():
    source, target = Figure(), RIGS["game rig"]
    free, held = (
        retarget(source.walking(), target.character(), foot_lock=lock).frames() for lock in (False, True)
    )
    assert worst_slide(target, free, source.walk()[2]) > 0.005 * 1.45
    jolts = [np.abs(np.diff(each.world_positions(), 2, axis=0)).max() for each in (free, held)]
    assert jolts[1] < 1.5 * jolts[0]


@pytest.mark.parametrize("on_the_spot", [False, True])
def test_a_loop_still_closes(on_the_spot):
    poses = retarget(
        Figure().walking(frames=31, on_the_spot=on_the_spot), RIGS["game rig"].character()
    ).frames()
    assert poses.shape == (31,)
    assert degrees_apart(rotation(poses.rotations[0]), rotation(poses.rotations[-1])) < 0.2


@pytest.mark.parametrize("rig", RIGS)
def test_a_clip_on_its_own_skeleton_is_unchanged(rig):
    clip = RIGS[rig].walking()
    again = retarget(clip, Character(clip.skeleton.replace()))
    assert (again.name, again.frame_count, again.frame_time) == (clip.name, clip.frame_count, clip.frame_time)
    np.testing.assert_array_equal(again.frames().world_matrices(), clip.frames().world_matrices())


def test_a_renamed_copy_moves_as_the_original():
    figure = Figure(rest="A", odd_axes=True, fingers=True)
    clip = figure.walking()
    again = retarget(clip, replace(figure, names="numbers").character())
    np.testing.assert_allclose(again.frames().world_positions(), clip.frames().world_positions(), atol=0.004)


@pytest.mark.parametrize(("twist", "share"), [("beside", 0.5), ("in line", 1.0)])
def test_a_wrists_twist_is_spread_along_the_forearm(twist, share):
    source, target, angles = Figure(), Figure(twist=twist, odd_axes=True), np.linspace(0, 200, 21)
    clip = source.clip({"left_hand": about(X, angles)}, np.tile(Y, (21, 1)))
    poses = retarget(clip, target.character()).frames()
    for joint, part in (("left_lower_arm", 0), ("left_lower_arm_twist", share), ("left_hand", 1)):
        assert degrees_apart(target.turn(poses, joint), about(X, part * angles)) < 0.01


def test_fingers_curl():
    source, target = Figure(fingers=True), RIGS["A-pose with odd axes"]
    turns = {"left_ring_proximal": about(Z, [-30]), "left_ring_intermediate": about(Z, [-80])}
    poses = retarget(source.clip(turns, [Y]), target.character()).frames()
    assert degrees_apart(target.turn(poses, "left_ring_distal"), about(Z, -80)) < 0.01
    assert degrees_apart(target.turn(poses, "left_index_distal"), about(Z, 0)) < 0.01


def test_a_foot_that_hangs_on_the_root_is_taken_along():
    target = RIGS["game rig"]
    points = target.positions(
        retarget(Figure().walking(), target.character()).frames(), "left_foot", "left_foot_ik"
    )
    np.testing.assert_allclose(points[:, 1], points[:, 0], atol=1e-5)


@pytest.mark.parametrize("scale", [(0.01, 0.01, 0.01), (-2, 2, 2)])
def test_under_a_scaled_armature(scale):
    figure, source = Figure(controls=True, names="numbers"), Figure()
    scales = np.ones((len(figure.skeleton), 3))
    scales[0] = scale
    clip = source.walking()
    points = retarget(clip, Character(figure.skeleton.replace(scales=scales))).frames().world_positions()
    hand = figure.index("left_hand" if scale[0] > 0 else "right_hand")
    np.testing.assert_allclose(
        points[:, hand] / scale[1], source.positions(clip.frames(), "left_hand")[:, 0], atol=0.004
    )


def with_marks(figure, marks):
    """A character with one rigid triangle for each joint in `marks`, at the given place in the rest pose."""
    corners = np.concatenate(
        [np.add(place, [[0, 0, 0], [0.01, 0, 0], [0, 0, 0.01]]) for place in marks.values()]
    )
    joints = np.repeat([figure.index(name) for name in marks], 3)[:, None]
    binds = np.linalg.inv(figure.skeleton.rest.world_matrices())
    mesh = Mesh(
        corners,
        np.arange(len(corners)).reshape(-1, 3),
        joints=joints,
        weights=np.ones(joints.shape),
        inverse_binds=binds,
    )
    return Character(figure.skeleton.replace(end_sites=()), mesh=mesh)


def test_thick_soles_stand_on_the_floor():
    target = Figure(names="numbers")
    clip = retarget(Figure().walking(), with_marks(target, {"left_foot": (0.09, -0.05, 0)}))
    assert target.positions(clip.frames(), "left_foot")[..., 1].min() == pytest.approx(
        ANKLE_HEIGHT + 0.05, abs=1e-3
    )


def test_a_long_heel_does_not_dig_in_as_the_foot_rocks_back():
    source, target, angles = Figure(), Figure(names="numbers"), np.linspace(0, -25, 30)
    character = with_marks(target, {"left_foot": (0.09, 0, -0.2)})
    clip = retarget(source.clip({"left_foot": about(X, angles)}, np.tile(Y, (30, 1))), character)
    lowest = [skin(character, clip.sample(time))[:, 1].min() for time in (0, 0.5, 1)]
    np.testing.assert_allclose(lowest, 0, atol=0.002)


def test_a_large_head_stays_out_of_the_floor_in_a_headstand():
    source, target = Figure(), Figure(names="numbers")
    clip = source.clip({"hips": about(Z, np.full(5, 180))}, np.tile(0.7 * Y, (5, 1)))
    poses = retarget(clip, with_marks(target, {"head": (0, 2.2, 0)})).frames()
    np.testing.assert_allclose(target.positions(poses, "head")[..., 1], 2.2 - 1.6, atol=1e-3)


def test_a_large_head_that_bows_to_the_floor_does_not_make_the_figure_squat_first():
    source, target = Figure(), Figure(names="numbers")
    bow = about(X, np.interp(np.arange(60), [25, 30, 35], [0, 170, 0]))
    turns = {"spine0": bow} | {f"{side}_upper_arm": about(Z, -90 * x) for side, x in SIDES}
    clip = source.clip(turns, np.tile(Y, (60, 1)))
    hips = target.positions(retarget(clip, with_marks(target, {"head": (0, 2.6, 0)})).frames(), "hips")
    assert np.ptp(hips[..., 1]) < 0.01


def test_a_ball_stays_put_as_a_heel_that_was_the_steadier_lifts():
    source, frames = Figure(), np.arange(40)
    poses = source.clip({"left_foot": about(Y, 20.0 * (frames >= 20))}, np.tile(Y, (40, 1))).frames()
    humanoid = find_humanoid(source.skeleton)
    footing = find_footing(humanoid, poses[0 * frames], FRAME_TIME)
    footing.planted[20:, 0, 0] = False
    footing.feet.points[10:, 0, 1, 0] += 0.001
    held = lock_feet(poses, humanoid, footing, outline(humanoid, None), FRAME_TIME)
    assert np.ptp(source.positions(held, "left_toes")[:, 0], axis=0).max() < 0.002


def test_a_flat_foot_that_swivels_on_its_middle_does_so_on_the_target():
    source, angles = Figure(), np.linspace(0, 15, 40)
    swivel, middle = about(Y, angles), 0.065 * Z
    clip = source.clip({"left_foot": swivel}, Y + middle - swivel.apply(middle))
    target = Figure(names="numbers")
    ends = target.positions(retarget(clip, target.character()).frames(), "left_foot", "left_toes")
    heel, ball = np.linalg.norm(ends[-1] - ends[0], axis=1)
    assert heel == pytest.approx(ball, abs=0.001) and ball < 0.065 * np.radians(15)


def test_a_character_that_rests_in_some_pose_is_read_in_its_bind_pose():
    source, target = Figure(), Figure(odd_axes=True)
    character = with_marks(target, {"head": (0, 1.7, 0)})
    slouch = target.local({"spine1": about(X, 15), "head": about(Y, 40), "left_foot": about(X, 30)})
    poses = retarget(
        source.walking(), character.replace(skeleton=character.skeleton.replace(rotations=slouch))
    ).frames()
    for part in ("head", "left_foot"):
        assert degrees_apart(target.turn(poses, part), source.turn(source.walking().frames(), part)) < 0.1


def test_arms_that_end_in_end_sites_go_both_ways():
    figure = Figure()
    whole, poses = figure.skeleton, figure.walking().frames()
    hands = [figure.index("left_hand"), figure.index("right_hand")]
    kept = [joint for joint in range(len(whole)) if joint not in hands]
    sites = [(whole.parents[hand], whole.rest.translations[hand]) for hand in hands]
    sites += [site[:2] for site in whole.end_sites if site.joint in kept]
    skeleton = Skeleton(
        [whole.names[joint] for joint in kept],
        [kept.index(parent) if parent >= 0 else -1 for parent in whole.parents[kept]],
        whole.rest.translations[kept],
        end_sites=[EndSite(kept.index(joint), offset) for joint, offset in sites],
    )
    there = retarget(figure.walking(), Character(skeleton))
    back = retarget(there, replace(figure, names="numbers").character())
    np.testing.assert_allclose(
        back.frames().world_positions()[:, hands], poses.world_positions()[:, hands], atol=0.005
    )


def rebuilt_dog(names):
    """Twice the size, in metres, Z up, with other joint axes and a forepaw raised at rest."""
    source = dog()
    axes = rotation(np.random.default_rng(3).normal(size=(len(source), 4)))
    above = rotation(np.where(source.parents[:, None] < 0, wxyz(Z_UP.inv()), wxyz(axes[source.parents])))
    rotations = wxyz(above.inv() * axes)
    arm = source.index("LeftArm")
    rotations[arm] = wxyz(above[arm].inv() * about(X, -50) * axes[arm])
    offsets = above.inv().apply(0.02 * source.rest.translations)
    return Character(Skeleton(names, source.parents, offsets, rotations=rotations, up="+z"))


@pytest.mark.parametrize("by", ["name", "map"])
def test_other_skeletons_are_matched_by_name_or_by_a_map(by):
    clip = wriggle(dog())
    names = [f"rig:{name.upper()}" if by == "name" else f"n{index}" for index, name in enumerate(dog().names)]
    mapping = None if by == "name" else {"version": 1, "joints": dict(zip(names, dog().names, strict=True))}
    points = retarget(clip, rebuilt_dog(names), mapping=mapping).frames().world_positions()
    np.testing.assert_allclose(points, 0.02 * clip.frames().world_positions() @ Z_UP.as_matrix().T, atol=1e-4)


def test_skeletons_with_nothing_in_common_are_refused():
    with pytest.raises(NotHumanoidError, match=r"'rex' is not a humanoid: it stands on four legs.*joint map"):
        retarget(Figure().walking(), Character(dog(names=False), name="rex"))


def test_onto_carries_every_clip_and_the_morph_weights():
    figure = Figure()
    skeleton = figure.skeleton.replace(morph_names=["a", "smile"], morph_weights=None)
    smile = Clip.from_poses(skeleton.rest.replace(morph_weights=[[0.2, 0.7]]), frame_time=1, name="smile")
    walk = Clip.from_poses(
        figure.walking().frames().replace(skeleton=skeleton, morph_weights=[0, 0]), frame_time=0.02
    )
    target = Character(RIGS["game rig"].skeleton.replace(morph_names=["smile"], morph_weights=None))
    result = onto(Character(skeleton, clips=[walk, smile]), target)
    assert [(clip.name, clip.frame_count) for clip in result.clips] == [("clip", 61), ("smile", 1)]
    assert result.skeleton is target.skeleton
    assert result.clips["smile"].sample(0).morph_weights == pytest.approx([0.7])
    with pytest.raises(ValueError, match="no clips"):
        onto(target, target)


def test_onto_rigs_a_bare_mesh_first(mannequin):
    mesh = Mesh(mannequin.mesh.positions, mannequin.mesh.faces)
    result = onto(
        Figure().character(Figure().walking()), Character(Skeleton(["statue"], [-1], [[0, 0, 0]]), mesh=mesh)
    )
    start, end = (skin(result, result.clips[0].sample(time)) for time in (0, 2))
    assert (end - start)[:, 2].mean() == pytest.approx(2.2 * 0.86, rel=0.15)  # Two strides of a like leg.
    assert abs(end[:, 1].min()) < 0.01


def test_a_bend_is_shared_evenly_along_a_longer_spine():
    source, target = Figure(spine=1), Figure(spine=5)
    poses = retarget(source.clip({"spine0": about(X, [50])}, [Y]), target.character()).frames()
    bends = [target.turn(poses, f"spine{index}").as_rotvec(degrees=True)[0, 0] for index in range(5)]
    assert bends[-1] == pytest.approx(50, abs=0.01)
    assert all(0 < above - below < 15 for below, above in pairwise([0, *bends]))
