"""`render`, judged by reading its files back."""

import base64
import io
import re

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

import animengine as ae
from animengine.rendering.labels import PicturePen
from tests.rendering.puppets import extent, is_red, pillar

pytestmark = pytest.mark.usefixtures("renderer")
SMALL = (96, 72)


def still(subject=None, *, size=(200, 200), time=1.0, **keywords):
    data = ae.render(subject or pillar(), size=size, time=time, **keywords).data
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGBA")).astype(int)


def waist(pixels):
    """The pillar's least width over its greatest."""
    widths = is_red(pixels).sum(axis=1)
    widths = widths[widths > 0][8:-8]
    return widths.min() / widths.max()


def test_a_still_is_centred_and_fills_the_picture():
    left, top, right, bottom = extent(is_red(still()))
    assert 0.8 < bottom - top < 0.95
    assert (left + right, top + bottom) == pytest.approx((1, 1), abs=0.03)


def test_a_split_view_shows_the_candy_wrapper_beside_its_cure():
    pixels = still(size=(400, 300), skinning="lbs,dqs", labels=False)
    assert waist(pixels[:, :200]) < 0.25 and waist(pixels[:, 200:]) > 0.85


def test_labels_keep_clear_of_the_figure():
    pixels = still(size=(400, 300), skinning="lbs,dqs")
    ink = np.flatnonzero((pixels[..., :3].max(axis=2) < 90).any(axis=1) & ~is_red(pixels).any(axis=1))
    assert len(ink) > 8 and ink.max() < np.flatnonzero(is_red(pixels).any(axis=1)).min()


def test_a_heat_map_colours_only_the_method_that_fails():
    pixels = still(size=(400, 300), skinning="lbs,dqs", heatmap="collapse", labels=False, floor=False)
    blue = pixels[..., 2] > pixels[..., 0] + 50
    assert blue[:, :200].sum() > 300 and blue[:, 200:].sum() == 0


@pytest.mark.parametrize(
    "overlay", ["skeleton", "axes", "names", "wireframe", "trails", "onion_skin", "frame_rate"]
)
def test_each_overlay_shows(overlay):
    plain, overlaid = (
        still(pillar(travel=2.0), time=0.5, clip="sway", **{overlay: on}) for on in (False, True)
    )
    assert (np.abs(plain - overlaid).max(axis=2) > 30).sum() > 20


def test_a_transparent_picture_keeps_the_figure_and_its_shadow():
    pixels = still(transparent=True)
    assert pixels[0, 0, 3] == pixels[-1, 0, 3] == 0 and pixels[40, 100, 3] == 255
    assert ((pixels[..., 3] > 40) & (pixels[..., 3] < 120)).sum() > 100


def test_characters_side_by_side_get_their_own_colours(mannequin):
    pixels = still([mannequin, mannequin], time=0.0, floor=False)
    assert extent(is_red(pixels))[0] < extent(pixels[..., 2] > pixels[..., 0] + 60)[0]


def test_a_contact_sheet_runs_through_the_clip():
    pixels = still(size=(480, 200), time=None, sheet=4, labels=False)
    waists = [waist(cell) for cell in np.split(pixels, 4, axis=1)]
    assert waists == pytest.approx(np.cos(np.radians(np.linspace(0, 170, 4)) / 2), abs=0.15)


@pytest.mark.parametrize("suffix", [".mp4", ".webm", ".gif"])
def test_a_film_has_the_frames_of_its_range(tmp_path, suffix):
    told = []
    path = tmp_path / "new" / f"film{suffix.upper()}"
    written = ae.render(
        pillar(), path, size=(97, 121), fps=10, start=0.5, progress=lambda *at: told.append(at)
    )
    with av.open(str(written)) as film:
        frames = [(frame.time, frame.to_ndarray(format="rgb24")) for frame in film.decode(video=0)]
    assert [time for time, _ in frames] == pytest.approx(np.arange(6) / 10)
    assert waist(frames[0][1]) > 0.55 and waist(frames[-1][1]) < 0.3
    assert told == [(done, 6) for done in range(1, 7)]


def test_a_travelling_cycle_loops_without_a_seam_in_the_floor():
    first, last = (still(pillar(travel=1.3), clip="sway", time=time) for time in (0.0, 1.0))
    halfway = still(pillar(travel=1.3), clip="sway", time=0.5)
    assert np.abs(first - last).mean() < 0.2 < 1 < np.abs(first - halfway).mean()


@pytest.mark.parametrize("suffix", [".gif", ".webm"])
def test_a_film_can_be_transparent(tmp_path, suffix):
    path = ae.render(pillar(), tmp_path / f"a{suffix}", size=SMALL, fps=2, clip="sway", transparent=True)
    if suffix == ".gif":
        alphas = [
            np.asarray(each.convert("RGBA"))[..., 3] for each in ImageSequence.Iterator(Image.open(path))
        ]
    else:
        with av.open(str(path)) as film:  # Only this decoder reads the alpha plane.
            decoder = av.CodecContext.create("libvpx-vp9", "r")
            frames = [frame for packet in film.demux(video=0) for frame in decoder.decode(packet)]
            alphas = [frame.to_ndarray(format="rgba")[..., 3] for frame in frames]
    assert alphas and all(alpha[2, 2] < 5 and alpha[50, 48] > 250 for alpha in alphas)


def test_with_no_path_a_short_animation_shows_itself():
    shown = ae.render(pillar(frames=3001), size=SMALL, fps=1)
    data = base64.b64decode(re.search(r"image/gif;base64,([^\"]+)", shown._repr_html_())[1])
    assert Image.open(io.BytesIO(data)).n_frames == 7
    assert "96×72 animation of 7 frames" in repr(shown)


def test_a_time_past_the_end_warns_and_shows_the_end():
    with pytest.warns(UserWarning, match="runs from 0 to 1 s"):
        assert np.array_equal(still(time=9.0), still(time=1.0))


@pytest.mark.parametrize("size", [(1, 1), (7, 300), (300, 5)])
def test_labels_do_not_stop_a_tiny_picture(size):
    busy = {"size": size, "skinning": "lbs,dqs", "heatmap": "area", "names": True, "frame_rate": True}
    assert still(**busy).shape[1::-1] == still(time=None, sheet=3, **busy).shape[1::-1] == size


def test_a_mesh_with_no_clips_goes_round_on_the_turntable(tmp_path):
    bent = {"turn": {"middle": (0, 0, 1.5)}, "turntable": True, "yaw": 0.0}
    path = ae.render(pillar().replace(clips=[]), tmp_path / "a.gif", size=SMALL, fps=1, **bent)
    frames = [is_red(each.convert("RGB")) for each in ImageSequence.Iterator(Image.open(path))]
    feet = [np.flatnonzero(red[np.flatnonzero(red.any(axis=1))[-5]]).mean() for red in frames]
    assert len(frames) == 4 and feet[0] > 52 and feet[2] < 44


def test_a_failure_leaves_the_old_film(tmp_path):
    (path := tmp_path / "a.mp4").write_bytes(b"old")

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ae.render(pillar(), path, size=SMALL, progress=interrupt)
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("a.jpg", {}, "must end in one of"),
        ("a.mp4", {"transparent": True}, "cannot be transparent"),
        ("a.gif", {"time": 0.5}, "one picture"),
        ("a.gif", {"sheet": 4}, "write it to a .png"),
        ("a.gif", {"fps": 0}, "frame rate"),
        ("a.gif", {"speed": 1e-12}, "frames"),
        ("a.png", {"size": (0, 4)}, "width and a height"),
        ("a.png", {"size": (10**6, 10**6)}, "sides are 1 to"),
        ("a.png", {"skining": "dqs"}, "Did you mean 'skinning'"),
    ],
)
def test_bad_arguments_are_refused_and_nothing_is_written(tmp_path, name, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ae.render(pillar(), tmp_path / name, **keywords)
    assert not list(tmp_path.iterdir())


def test_labels_have_glyphs_for_other_scripts_and_may_run_off_the_edge():
    def drawn(text):
        pen = PicturePen(np.full((20, 30, 4), 255, dtype=np.uint8))
        pen.text(-2, 10, text, 16)
        return pen.finish().tobytes()

    assert len({drawn(text) for text in ("Ж", "θ", "ł", "\U000e0100", "")}) >= 4
