"""The viewer's state: files, the clock, the camera and joints."""

import gc
import os
import threading
import weakref

import numpy as np
import pytest

import animengine as ae
from animengine.rendering import framing
from animengine.viewer import joints, keys
from animengine.viewer import session as session_module
from animengine.viewer.desk import Desk
from tests.rendering.puppets import pillar
from tests.viewer.sessions import settled, started


@pytest.fixture
def folder(tmp_path):
    for name, frames in (("a.glb", 31), ("deep/c.glb", 91), ("b.glb", 61)):
        ae.save(pillar(frames=frames), tmp_path / name)
    (tmp_path / "bad.bvh").write_text("HIERARCHY\nnonsense")
    (tmp_path / "notes.txt").write_text("not a character")
    return tmp_path


def press(session, *names):
    for name in names:
        keys.press(Desk(session, exports=None), name)
        settled(session)


def spot_of(session, joint, size=(400, 300), pane=0):
    show = session.show
    layout = session.layout(show, size)
    camera = framing.aim(show, layout.framing, session.time)
    return framing.project(camera, show.joint_positions(0, session.time)[joint], layout.boxes[pane])[0]


def test_the_clock_wraps_within_the_loop_both_ways():
    session = started(pillar(), start=0.2, end=0.6)
    session.advance(0.5)
    assert session.time == pytest.approx(0.3)
    press(session, "R", "=")
    session.advance(0.1)
    assert (session.settings.speed, session.time) == pytest.approx((-1.5, 0.55))
    press(session, "Space")
    session.advance(0.1)
    assert session.time == pytest.approx(0.55) and not session.moving


def test_stepping_pauses_on_whole_frames_and_goes_round():
    session = started(pillar())
    session.advance(0.11)
    press(session, "Right")
    assert session.title == "pillar: twist | lbs | slerp | paused at frame 4 | animengine"
    press(session, "Shift+Left")
    assert session.time == pytest.approx(25 / 30)
    press(session, "End")
    assert session.time == pytest.approx(1.0)


def test_a_loop_end_that_passes_the_other_lets_it_go():
    session = started(pillar())
    session.set_range(end=0.41)
    assert (session.show.start, session.show.end) == pytest.approx((0, 0.4))
    session.set_range(start=0.7)
    assert (session.show.start, session.show.end) == pytest.approx((0.7, 1))


def test_keys_switch_the_methods_and_the_clip():
    session = started(pillar(), start=0.5)
    press(session, "D", "I", "Down")
    assert session.title == "pillar: sway | dqs | sclerp | animengine"
    assert session.time == session.show.start == 0
    press(session, "D", "I", "V", "M")
    assert session.title == "pillar: sway | lbs,qlb | slerp | animengine"


def test_no_key_has_two_meanings():
    listed = [key for group in keys.BINDINGS.values() for binding in group for key in binding.actions]
    assert len(listed) == len(set(listed))


def test_the_old_show_plays_on_and_obeys_while_slow_work_is_done(monkeypatch):
    session, gate = started(pillar()), threading.Event()
    monkeypatch.setattr(session_module, "panes", lambda *_: gate.wait())
    session.change(skinning="cor")
    session.toggle("skeleton")
    session.advance(0.25)
    session.poll()
    assert session.busy and session.time == 0.25
    assert session.show.settings.skinning == ("lbs",) and session.show.settings.skeleton
    gate.set()
    assert settled(session).show.settings.skinning == ("cor",) and session.show.settings.skeleton


def test_a_setting_that_fails_is_reported_and_undone(monkeypatch):
    def fail(*_):
        raise ValueError("No way.")

    session = started(pillar())
    monkeypatch.setattr(session_module, "panes", fail)
    session.change(skinning="ddm")
    assert settled(session).settings.skinning == ("lbs",)
    assert [message.text for message in session.messages.shown] == ["No way."]


def test_a_refused_file_leaves_the_others_playing(folder):
    session = started(folder / "bad.bvh", folder / "a.glb")
    session.library.open([folder / "missing.bvh"])
    assert settled(session).title.startswith("a.glb") and session.moving
    bad, missing = session.messages.shown
    assert "bad.bvh" in bad.text and "missing.bvh" in missing.text and bad.kind == "error"


def test_a_start_with_nothing_to_show_is_an_error(folder):
    with pytest.raises(ae.FormatError, match=r"bad\.bvh"):
        started(folder / "bad.bvh")
    with pytest.raises(ValueError, match="no clip named 'jog'"):
        started(folder / "a.glb", clip="jog")


def test_a_folder_is_a_playlist_that_gets_past_bad_files(folder):
    session, seen = started(folder), []
    for _ in range(5):
        seen.append(session.library.active.name)
        press(session, "PageDown")
    assert seen == ["a.glb", "b.glb", "b.glb", "c.glb", "a.glb"]


def test_a_playlist_starts_at_its_first_sound_file(folder):
    (folder / "0.bvh").write_text("HIERARCHY\nnonsense")
    session = started(folder)
    assert session.title.startswith("a.glb") and session.library.position == 1
    assert "0.bvh" in session.messages.shown[0].text


def test_each_file_keeps_its_colour_and_its_clip(folder):
    session = started(folder / "a.glb", folder / "b.glb")
    first, second = session.library.files
    session.library.active = second
    session.choose_clip(1)
    assert settled(session).show.clips == [0, 1] and session.show.duration == pytest.approx(2)
    session.library.close(first)
    Desk(session, exports=None).drop([folder / "deep/c.glb"])
    assert settled(session).show.clips == [1, 0]
    assert [actor.color for actor in session.show.actors] == [second.actor.color, first.actor.color]


def test_a_changed_file_is_reloaded_in_place_and_a_spoilt_one_is_not(folder):
    path = folder / "a.glb"
    session = started(path, time=0.5, clip="sway")
    ae.save(pillar(frames=121), path)
    session.library.reload_changed()
    assert not session.busy  # It may still be being written.
    session.library.reload_changed()
    assert (settled(session).show.duration, session.time) == pytest.approx((4, 0.5))
    assert session.show.lead.clip.name == "sway"
    os.truncate(path, 100)
    for _ in range(3):
        session.library.reload_changed()
    assert settled(session).show.duration == pytest.approx(4)
    assert [message.kind for message in session.messages.shown] == ["note", "error"]


def test_a_closed_file_is_let_go_of(folder):
    session = started(folder / "a.glb", skinning="lbs,dqs", crowd=3)
    mesh = weakref.ref(session.show.actors[0].character.mesh)
    press(session, "Ctrl+W")
    gc.collect()
    assert mesh() is None and session.title == "animengine"


def test_the_motion_goes_onto_another_character_and_back(tmp_path):
    ae.save(pillar(unit=0.5).replace(clips=[]), tmp_path / "other.glb")
    session = started(original := pillar())
    session.library.put_onto(tmp_path / "other.glb")
    shown = settled(session).show.actors[0]
    assert shown.character.mesh is not original.mesh and shown.clip_names == ("twist", "sway")
    session.library.put_onto(None)
    assert settled(session).show.actors[0].character is original


def test_foot_contacts_alternate_in_a_walk(mannequin):
    session = started(mannequin)
    for share, expected in ((0.3, [True, False]), (0.8, [False, True])):
        time = share * session.show.duration
        assert [any(a < time < b for a, b in foot) for foot in session.contacts] == expected
    session = started(pillar())
    assert session.contacts == session.messages.shown == []


def test_panning_zooming_and_framing_all():
    session = started(pillar(), view="front")
    base, top = spot_of(session, 0), spot_of(session, 2)
    session.pan(session.layout(session.show, (400, 300)), -0.1, 0.0)
    assert spot_of(session, 0) - base == pytest.approx((30, 0), abs=0.5)
    session.zoom(2)
    assert spot_of(session, 0) - spot_of(session, 2) == pytest.approx(2 * (base - top), abs=1)
    press(session, "Z")
    assert spot_of(session, 0) == pytest.approx(base)


def test_a_click_finds_the_joint_or_the_bone_in_any_pane():
    session = started(pillar(), skinning="lbs,dqs")
    layout = session.layout(session.show, (400, 300))
    middle, top = spot_of(session, 1, pane=1), spot_of(session, 2, pane=1)
    clicks = (top + 3, (middle + top) / 2 + (15, 0), middle + np.array((70, 0)))
    assert [joints.pick(session.show, layout, 0.0, tuple(at)) for at in clicks] == [(0, 2), (0, 1), None]


def test_joints_that_share_a_name_are_told_apart():
    session = started(pillar(names=("bone", "bone", "top")))
    session.choose_joint(0, 1)
    session.turn_joint(1, (np.pi / 2, 0, 0))
    assert session.show.joints == [1]
    assert session.show.pose(0, 0.0).world_positions()[2] == pytest.approx((0, 1, 1), abs=1e-6)
    session.turn_joint(1, (0, 0, 0))
    assert session.settings.turn == {}


def test_the_tree_folds_filters_and_takes_any_depth():
    skeleton = ae.Skeleton(["hips", "left", "right", "foot", "toe"], [-1, 0, 0, 1, 3], np.ones((5, 3)))
    assert [row[:2] for row in joints.tree_rows(skeleton)] == [(0, 0), (1, 1), (3, 2), (4, 2), (2, 1)]
    assert [row.joint for row in joints.tree_rows(skeleton, {1})] == [0, 1, 2]
    assert [row.joint for row in joints.tree_rows(skeleton, {1}, "O")] == [3, 4]
    chain = ae.Skeleton(map(str, range(3000)), np.arange(3000) - 1, np.ones((3000, 3)))
    assert max(row.depth for row in joints.tree_rows(chain)) == 1


def test_a_joints_curves_are_its_angles_without_jumps():
    angles, positions = joints.curves(pillar(travel=2.0).clips["twist"], 1, None)
    assert angles == pytest.approx(np.outer(np.linspace(0, 170, len(angles)), (0, 1, 0)), abs=0.01)
    assert positions[-1] == pytest.approx((0, 1, 2))
