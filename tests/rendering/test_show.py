"""Staging, framing and timing, which need no OpenGL."""

import math

import numpy as np
import pytest

import animengine as ae
from animengine.rendering import framing, pictures
from animengine.rendering.actor import Actor
from animengine.rendering.panes import panes
from animengine.rendering.settings import Settings, find
from animengine.rendering.show import Show, require_names
from animengine.rendering.timing import film_timing
from tests.rendering.puppets import HEIGHT, pillar


def show_of(*characters, **settings):
    return Show([Actor(each, number=i) for i, each in enumerate(characters)], Settings(**settings))


def skin_in_scene(show, time, index=0):
    placed = show.transform(index, time)
    return ae.skin(show.actors[index].character, show.pose(index, time)) @ placed[:3, :3].T + placed[:3, 3]


@pytest.mark.parametrize("form", [{}, {"up": "+z", "unit": 0.01}, {"lift": -7.0}])
def test_any_axis_unit_or_level_stands_on_the_floor_in_metres(form):
    heights = skin_in_scene(show_of(pillar(**form)), 0.0)[:, 1]
    assert (heights.min(), heights.max()) == pytest.approx((0, HEIGHT), abs=1e-4)


def test_the_axis_and_the_unit_can_be_overridden():
    spans = np.ptp(skin_in_scene(show_of(pillar(), up="z", unit=2.0), 0.0), axis=0)
    assert spans[1] == pytest.approx(1.0) and spans.max() == pytest.approx(2 * HEIGHT)


def test_a_passing_dip_does_not_lower_the_floor_of_a_figure_that_stands_on_zero():
    plain = pillar()
    poses = plain.clips[0].frames()
    poses.translations[10:21, 0, 1] = -0.8 * np.sin(np.linspace(0, np.pi, 11))
    show = show_of(plain.replace(clips=[ae.Clip.from_poses(poses, frame_time=1 / 30)]))
    assert skin_in_scene(show, 0.1)[:, 1].min() == pytest.approx(0, abs=1e-4)


def test_a_calibration_frame_moves_neither_the_floor_nor_the_framing():
    plain = pillar(lift=-3.0)
    poses = plain.clips[0].frames()
    poses.translations[0, 0] += (40, -5, 0)
    show = show_of(plain.replace(clips=[ae.Clip.from_poses(poses, frame_time=1 / 30)]))
    assert skin_in_scene(show, 0.5)[:, 1].min() == pytest.approx(0, abs=1e-4)
    assert np.abs(framing.reach(show)).max() < HEIGHT


@pytest.mark.parametrize("degrees", [180, 90, -50])
def test_the_front_is_that_of_the_motion_and_not_of_its_calibration_frame(degrees):
    hero = ae.builtin_character()
    poses = hero.clips["idle"].sample(np.arange(8) / 30)
    turn = ae.math.quat.from_axis_angle((0, 1, 0), math.radians(degrees))
    poses.rotations[0] = hero.skeleton.rest.rotations
    poses.rotations[1:, 0] = ae.math.quat.multiply(turn, poses.rotations[1:, 0])
    show = show_of(hero.replace(clips=[ae.Clip.from_poses(poses, frame_time=1 / 30)]))
    hips = [hero.skeleton.names.index(name) for name in ("LeftUpLeg", "RightUpLeg")]
    left, right = show.joint_positions(0, np.array([0.1]))[0, hips]
    assert (left - right)[0] > 0.99 * np.linalg.norm(left - right)


def test_a_cycle_walks_on_and_crosses_an_even_number_of_tiles():
    show = show_of(pillar(travel=1.3), clip="sway")
    moved = skin_in_scene(show, 2.25) - skin_in_scene(show, 0.25)
    assert show.loops and np.allclose(moved, (0, 0, 2.6), atol=1e-4)
    assert 1.3 / show.lead.tile / 2 == pytest.approx(1)
    assert not show_of(pillar(travel=1.3), clip="twist").loops


def test_in_place_takes_out_the_travel():
    show = show_of(pillar(travel=5.0), in_place=True)
    assert np.abs(show.joint_positions(0, np.linspace(0, 1, 9))[:, 0]).max() < 0.02


def test_neighbours_stand_apart_and_a_short_cycle_does_not_leave_a_long_clip_behind():
    show = show_of(pillar(travel=1.5), pillar(frames=901), clip=["sway", "twist"])
    assert show.duration == pytest.approx(30)
    assert skin_in_scene(show, 0.0, 0)[:, 0].max() < skin_in_scene(show, 0.0, 1)[:, 0].min()
    assert np.linalg.norm(show.joint_positions(0, 29.5)[0]) < 3


def test_a_neighbour_in_the_wrong_unit_is_brought_to_scale():
    giant = pillar(unit=0.01)
    show = show_of(giant.replace(skeleton=giant.skeleton.replace(unit=1.0)), pillar())
    assert [skin_in_scene(show, 0.0, index)[:, 1].max() for index in (0, 1)] == pytest.approx([HEIGHT] * 2)


def test_a_turn_is_about_the_joints_own_axes():
    show = show_of(pillar(), turn={"middle": (math.pi / 2, 0, 0)})
    assert show.pose(0, 0.0).world_positions()[2] == pytest.approx((0, 1, 1), abs=1e-6)
    twisted = math.radians(170)
    expected = (math.sin(twisted), 1, math.cos(twisted))
    assert show.pose(0, 1.0).world_positions()[2] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("size", [(800, 300), (200, 800)])
@pytest.mark.parametrize("settings", [{}, {"follow": False}, {"view": "top"}, {"yaw": 2.0, "pitch": 0.9}])
def test_the_whole_clip_stays_in_the_picture_and_fills_it(size, settings):
    show = show_of(pillar(travel=4.0), clip="sway", **settings)
    layout = pictures.lay_out(show, framing.reach(show), size)
    seen = []
    for time in np.linspace(0, 1, 23):
        camera = framing.aim(show, layout.framing, time)
        matrix = camera.projection_matrix(size[0] / size[1]) @ camera.view_matrix()
        clipped = np.insert(skin_in_scene(show, time), 3, 1, axis=1) @ matrix.T
        seen.append(clipped[:, :2] / clipped[:, 3:])
    assert np.abs(seen).max() < 1
    assert np.ptp(np.concatenate(seen), axis=0).max() > 1.6


def test_a_followed_joint_stays_in_the_middle():
    show = show_of(pillar(travel=3.0), clip="sway", joint="top", follow_joint=True)
    layout = pictures.lay_out(show, framing.reach(show), (400, 300))
    for time in (0.1, 0.8):
        camera = framing.aim(show, layout.framing, time)
        spot, _ = framing.project(camera, show.joint_positions(0, time)[2], layout.boxes[0])
        assert spot == pytest.approx((200, 150))


def test_panes_go_in_the_grid_that_suits_their_subject():
    assert framing.best_columns(4, (1200, 600), 0.4) == 4
    assert framing.best_columns(4, (1200, 600), 2.0) == 2
    assert framing.best_columns(2, (900, 600), 6.0) == 1
    covered = np.zeros((101, 203), dtype=int)
    for left, top, width, height in framing.grid(6, 3, (203, 101), 0):
        covered[top : top + height, left : left + width] += 1
    assert (covered == 1).all()


def test_each_pane_states_its_own_volume():
    character = pillar()
    show = show_of(character, skinning="lbs,dqs")

    def volume(points):
        return np.linalg.det(points[character.mesh.faces].astype(float)).sum()

    for pane, method in zip(panes(show, 1.0), ("lbs", "dqs"), strict=True):
        ratio = volume(ae.skin(character, show.pose(0, 1.0), method=method)) / volume(
            character.mesh.positions
        )
        assert method in pane.title and pane.note == f"Volume {ratio:.1%}"


def test_trails_stop_where_the_clip_would_jump():
    show = show_of(pillar(travel=3.0), trails=True, joint="base")
    past, future = (lines.segments for lines in panes(show, 0.9)[0].scene.lines[:2])
    assert np.linalg.norm(past[:, :3] - past[:, 3:6], axis=1).max() < 0.05
    assert future[-1, 3:6] == pytest.approx(show.joint_positions(0, 1.0)[0], abs=1e-4)


def test_a_persons_extremities_are_hands_feet_and_head(mannequin):
    names = " ".join(mannequin.skeleton.names[joint] for joint in Actor(mannequin).extremities)
    assert all(part in names for part in ("LeftHand", "RightHand", "LeftToe", "RightToe", "Head"))


def test_a_crowd_is_out_of_step_and_depends_on_the_time_alone():
    show = show_of(pillar(travel=1.0), clip="sway", crowd=9)
    first = panes(show, 0.3)[0].scene.figures[1]
    later = panes(show, 0.6)[0].scene.figures[1]
    assert np.array_equal(first.palette, panes(show, 0.3)[0].scene.figures[1].palette)
    assert len(np.unique(first.palette[:, 1, 0, 1].round(3))) == 8
    assert np.allclose(later.palette[:, 0, :, 3] - first.palette[:, 0, :, 3], (0, 0, 0.3), atol=1e-4)
    assert len(np.unique(first.tints, axis=0)) > 2


@pytest.mark.parametrize(
    ("settings", "fps", "times"),
    [
        ({}, 4, [0, 0.25, 0.5, 0.75, 1]),
        ({"clip": "sway"}, 4, [0, 0.25, 0.5, 0.75]),
        ({"clip": "sway"}, 3.3, [0, 1 / 3, 2 / 3]),
        ({"start": 0.2, "end": 0.6, "speed": -2}, 10, [0.6, 0.4, 0.2]),
        ({"start": 0.5, "end": 0.5}, 30, [0.5]),
        ({"clip": "sway", "turntable": True}, 2, [0, 0.5] * 4),
    ],
)
def test_a_films_times(settings, fps, times):
    timing = film_timing(show_of(pillar(), **settings), fps)
    assert [timing.time(frame) for frame in range(timing.frames)] == pytest.approx(times)
    assert timing.turn * timing.frames == pytest.approx(2 * math.pi * settings.get("turntable", 0))


def test_text_is_a_name_first_and_then_a_position():
    names = ["1", "walk", "run"]
    assert [find(each, names) for each in ("1", 1, "2", "run", -1, "3", "jog")] == [0, 1, 2, 2, 2, None, None]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"clip": "swey"}, "Did you mean 'sway'"),
        ({"clip": "2"}, "from 0 to 1"),
        ({"turn": {"midle": (0, 0, 0)}}, "Did you mean 'middle'"),
        ({"turn": {"middle": (0, 0)}}, "three angles"),
        ({"heatmap": "weights"}, "Name the joint"),
        ({"heatmap": "colapse"}, "Did you mean 'collapse'"),
        ({"start": 5}, "ends at 1 s"),
        ({"start": 0.5, "end": 0.2}, "cannot come before"),
        ({"yaw": math.nan}, "finite"),
        ({"speed": 0}, "cannot be zero"),
        ({"crowd": 0}, "crowd"),
        ({"view": "back"}, "front, side, top"),
    ],
)
def test_bad_settings_are_refused_with_the_cause(settings, message):
    with pytest.raises(ValueError, match=message):
        require_names([Actor(pillar())], Settings(**settings))
