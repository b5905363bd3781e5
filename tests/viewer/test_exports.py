"""The file dialog's logic, and what the viewer writes."""

import av
import numpy as np
import pytest
from PIL import Image

import animengine as ae
from animengine.viewer.chooser import Chooser
from animengine.viewer.desk import Desk
from animengine.viewer.exports import Exports, unused_path
from tests.rendering.puppets import pillar
from tests.viewer.sessions import started, wait_until


@pytest.fixture
def make_desk(renderer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def make(character=None, **settings):
        session = started(character or pillar(), **settings)
        desk = Desk(session, Exports(renderer, session.messages))
        desk.layout = session.layout(session.show, (120, 90))
        return desk

    return make


def finish(desk):
    wait_until(lambda: not desk.exports.poll() and not desk.exports.busy)


def save_as(desk, name):
    desk.chooser.typed = name
    desk.chooser.confirm()
    finish(desk)


def test_screenshots_are_what_render_gives_and_never_replace_one_another(make_desk, tmp_path):
    desk = make_desk(time=0.0, end=0.0, skeleton=True)
    for _ in range(2):
        desk.screenshot()
        finish(desk)
    expected = Image.open(ae.render(pillar(), "same.png", time=0.0, skeleton=True, size=(120, 90)))
    for name in ("twist-0.png", "twist-0-2.png"):
        assert np.array_equal(Image.open(tmp_path / name), expected)


def test_a_film_is_of_the_loop_range(make_desk):
    desk = make_desk(start=0.2, end=0.4)
    desk.ask_to_film()
    save_as(desk, "loop.mp4")
    with av.open("loop.mp4") as film:
        assert [(frame.width, frame.height) for frame in film.decode(video=0)] == [(120, 90)] * 7


@pytest.mark.parametrize("stop", [Desk.back, lambda desk: desk.exports.close()])
def test_a_film_that_is_stopped_leaves_nothing(make_desk, tmp_path, stop):
    desk = make_desk(pillar(frames=3001))
    desk.ask_to_film()
    desk.chooser.confirm()
    desk.chooser = None
    wait_until(lambda: desk.exports.poll() and desk.exports.progress)
    stop(desk)
    finish(desk)
    assert list(tmp_path.iterdir()) == desk.session.messages.shown == [] and not desk.quitting


def test_an_export_holds_the_range_and_the_turned_joints(make_desk):
    desk = make_desk(pillar(travel=3.0), clip="sway", start=0.5, turn={"middle": (np.pi / 2, 0, 0)})
    desk.ask_to_export()
    save_as(desk, "shown.glb")
    back = ae.load("shown.glb")
    assert back.clips.names == ("sway",) and back.clips[0].duration == pytest.approx(0.5)
    top = back.clips[0].sample(0.0).world_positions()[back.skeleton.index("top")]
    assert top == pytest.approx((0, 1, 1.5 + 1), abs=1e-4)


def test_a_mesh_is_exported_in_the_pose_and_by_the_method_that_are_shown(make_desk):
    desk = make_desk(time=0.9, skinning="dqs")
    desk.ask_to_export()
    save_as(desk, "posed.ply")
    expected = ae.skin(pillar(), pillar().clips[0].sample(0.9), method="dqs")
    assert ae.load("posed.ply").mesh.positions == pytest.approx(expected, abs=1e-5)


def test_a_clips_name_cannot_send_a_file_elsewhere(tmp_path):
    assert unused_path(tmp_path, "../Armature|run", ".png") == tmp_path / "___Armature_run.png"


def test_the_dialog_lists_browses_and_picks(tmp_path):
    for name in ("b.BVH", "a.bvh", "notes.txt", ".hidden.bvh", "z/c.bvh"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    chosen = []
    chooser = Chooser("Open", tmp_path, [".bvh"], lambda *given: chosen.append(given), several=True)
    assert [path.name for path, _ in chooser.entries] == ["z", "a.bvh", "b.BVH"]
    for typed, problem in (("nothing.bvh", True), ("x" * 5000, True), ("z", False), ("..", False)):
        chooser.typed = typed
        chooser.confirm()
        assert bool(chooser.problem) == problem and not chooser.finished
    chooser.pick(tmp_path / "a.bvh")
    chooser.pick(tmp_path / "b.BVH", also=True)
    chooser.confirm(second=True)
    assert chosen == [([tmp_path / "a.bvh", tmp_path / "b.BVH"], True)] and chooser.finished


def test_the_dialog_asks_before_replacing_a_file(tmp_path):
    (tmp_path / "old.gif").touch()
    chooser = Chooser("Film", tmp_path, [".mp4", ".gif"], lambda *_: None, name="old.mp4")
    chooser.set_suffix(".gif")
    chooser.confirm()
    assert "old.gif exists" in chooser.problem and not chooser.finished
    chooser.confirm()
    assert chooser.finished
