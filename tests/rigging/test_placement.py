import numpy as np
import pytest

from animengine.animation.clip import Clip
from animengine.animation.skeleton import Skeleton
from animengine.rigging.placement import detect_placement
from animengine.runtime.body import Body
from animengine.skinning.character import Character
from tests.rigging.figures import RIGS, Z_UP, Figure, X, Y, Z, about, dog, hand, wriggle, wxyz

SPACES = {"+y": about(Y, 0), "+z": Z_UP}


@pytest.mark.parametrize("rest", ["T", "none"])
@pytest.mark.parametrize(
    ("up", "unit", "name"),
    [
        ("+y", 1.0, "metres"),
        ("+z", 0.1, "decimetres"),
        ("+y", 0.01, "centimetres"),
        ("+z", 0.001, "millimetres"),
        ("+z", 0.0254, "inches"),
        ("+y", 0.0254 / 0.45, "CMU units"),
    ],
)
def test_a_walk_shows_its_up_axis_and_unit(rest, up, unit, name):
    figure = Figure(rest=rest, space=SPACES[up], unit=unit)
    placement = detect_placement(figure.skeleton, [figure.walking()])
    assert placement[:3] == (up, unit, name)
    assert placement.height * unit == pytest.approx(1.77, abs=0.02)
    np.testing.assert_allclose(placement.forward, SPACES[up].apply(Z), atol=0.02)


@pytest.mark.parametrize("up", SPACES)
@pytest.mark.parametrize("tilt", [-90, 90])
def test_lying_down_throughout_does_not_change_up(up, tilt):
    figure = Figure(space=SPACES[up], unit=0.01)
    clip = figure.clip({"hips": about(X, np.full(10, tilt))}, np.tile([0.4, 0.1, 0.3], (10, 1)))
    assert detect_placement(figure.skeleton, [clip]).up == up


@pytest.mark.parametrize("up", SPACES)
def test_a_cartwheel(up):
    figure, angles = Figure(space=SPACES[up]), np.linspace(0, 360, 40)
    clip = figure.clip({"hips": about(Z, angles)}, np.outer(-angles / 120, X) + 0.9 * Y)
    assert detect_placement(figure.skeleton, [clip]).up == up


def test_the_motion_overrules_a_rest_pose_with_another_up():
    figure = Figure()
    turns, hips, _ = figure.walk()
    clip = figure.clip({name: Z_UP * turn for name, turn in turns.items()}, Z_UP.apply(hips))
    assert detect_placement(figure.skeleton, [clip]).up == "+z"


def test_with_no_clip_the_rest_pose_decides():
    placement = detect_placement(RIGS["arms down, Z up"].skeleton)
    assert (placement.up, placement.forward) == ("+z", pytest.approx((0, -1, 0)))


def test_what_is_declared_stands_and_an_odd_unit_gives_a_usual_height():
    assert detect_placement(Figure().skeleton.replace(up="-x", unit=0.5))[:3] == ("-x", 0.5, "units of 0.5 m")
    placement = detect_placement(Figure(unit=30).skeleton)
    assert placement.unit * placement.height == pytest.approx(1.7)


@pytest.mark.parametrize("up", SPACES)
def test_a_running_dog(up):
    skeleton = dog()
    poses = wriggle(skeleton).frames()
    poses.rotations[:, 0], poses.translations[:, 0] = (
        wxyz(SPACES[up]),
        SPACES[up].apply(poses.translations[:, 0]),
    )
    placement = detect_placement(skeleton, [Clip.from_poses(poses, frame_time=0.1)])
    assert placement[:2] == (up, 0.01)
    assert placement.forward @ SPACES[up].apply(Z) > 0.95


def test_a_dog_that_looks_aside_faces_as_its_trunk_does():
    skeleton = dog()
    poses = wriggle(skeleton).frames()
    poses.rotations[:] = (1, 0, 0, 0)
    poses.rotations[:, 0], poses.rotations[:, skeleton.index("neck")] = wxyz(about(Y, 15)), wxyz(about(Y, 70))
    clip = Clip.from_poses(poses, frame_time=0.1)
    np.testing.assert_allclose(detect_placement(skeleton, [clip]).forward, about(Y, 15).apply(Z), atol=1e-6)
    body = Body(Character(skeleton, clips=[clip]))
    hips, chest = body.positions(body.standing)[[0, skeleton.index("chest")]]
    np.testing.assert_allclose(chest - hips, 0.55 * Z, atol=1e-6)


@pytest.mark.parametrize(("up", "forward"), [("+y", (0, 0, 1)), (None, (1, 0, 0))])
def test_a_prop_faces_the_way_it_moves_only_if_its_file_has_no_front(up, forward):
    skeleton = Skeleton(["box", "lid"], [-1, 0], [[0, 0, 0], [0, 1, 0]], up=up)
    poses = skeleton.rest.replace(translations=[[[x, 0, 0], [0, 1, 0]] for x in range(5)])
    assert detect_placement(skeleton, [Clip.from_poses(poses, frame_time=0.1)]).forward == forward


@pytest.mark.parametrize(
    "skeleton",
    [
        hand(),
        Skeleton(["alone"], [-1], [[3, 4, 5]]),
        Skeleton("abc", [-1, 0, 1], [[0, 0, 0], [0, 0, 1], [0, 0, 1]]),
        Figure().skeleton.replace(scales=np.zeros((22, 3))),
    ],
)
def test_weak_evidence_gives_y_up(skeleton):
    for clips in ([], [Clip.from_frames(skeleton, skeleton.rest.rotations[None], frame_time=1)]):
        placement = detect_placement(skeleton, clips)
        assert placement.up == "+y" and placement.height > 0 and placement.unit > 0


def test_random_trees_never_raise():
    rng = np.random.default_rng(0)
    for count in rng.integers(2, 60, 30):
        parents = [max(joint - int(rng.geometric(0.6)), -1) for joint in range(count)]
        offsets = rng.choice([-1.0, 0, 0, 1], (count, 3))
        skeleton = Skeleton([""] * count, parents, offsets)
        placement = detect_placement(skeleton, [wriggle(skeleton)] * (count % 2))
        assert np.linalg.norm(placement.forward) == pytest.approx(1) and 0 < placement.unit < np.inf
