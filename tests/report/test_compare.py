import base64
import io
import json
from html.parser import HTMLParser

import av
import numpy as np
import pytest
from PIL import Image

import animengine as ae
from animengine.analysis.table import METRICS
from animengine.report.views import close_up
from tests.rigs import about, tube

HOSTILE = '</td><script>alert("$x^{")</script>\x1b[2J'


def limb(names=("top", "middle", "end")):
    """Of its two bending joints, the first twists at frame 1 and the second twists further at frame 3."""
    made = tube(joints=3, rings=31, sides=12)
    skeleton = made.skeleton.replace(names=names)
    degrees = [(0, 0, 0), (0, 90, 0), (0, 0, 0), (0, 0, 150), (0, 0, 0)]
    rotations = [[about((0, 1, 0), each) for each in frame] for frame in degrees]
    clip = ae.Clip.from_frames(skeleton, rotations, frame_time=0.1, name=names[1])
    return ae.Character(skeleton, clips=[clip], mesh=made.mesh, name=names[0])


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def result():
    return ae.compare(limb(), methods=["lbs", "dqs"])


def test_the_worst_frame_and_joint_are_named(result):
    collapses = 1 - np.cos(np.radians([0, 45, 75]))
    assert result.worst("lbs", "collapse") == (pytest.approx(collapses[2]), 3, pytest.approx(0.3), "end")
    assert result.per_joint("lbs", "collapse") == pytest.approx(collapses, abs=1e-6)
    assert result.per_frame("lbs", "collapse") == pytest.approx(collapses[[0, 1, 0, 2, 0]], abs=1e-6)
    assert result.per_vertex("lbs", "collapse", 1).max() == pytest.approx(collapses[1])
    assert result.worst("dqs", "collapse").joint is None
    assert result.worst("lbs", "volume").joint == "end"
    assert result.per_joint("lbs", "volume")[2] == pytest.approx(result.worst("lbs", "volume").value)


def test_the_table(result):
    lines = repr(result).splitlines()
    assert lines[3].split()[:3] == ["Volume", "Collapse", "Bulge"]
    assert lines[4].split()[0:3:2] == ["lbs", "74%"]
    assert next(line for line in lines if line.startswith("Collapse")).split() == [
        "Collapse",
        "3",
        "end",
        "-",
    ]
    assert "holes are capped" in str(result)


def test_json_holds_everything(result, tmp_path):
    data = json.loads(result.save(tmp_path / "all.json").read_text(), parse_constant=pytest.fail)
    assert (data["version"], data["frames"], data["against"]) == (1, [0, 1, 2, 3, 4], "lbs")
    assert data["methods"]["lbs"]["collapse"]["worst"]["joint"] == "end"
    assert data["methods"]["dqs"]["seconds_per_frame"] > 0
    for name in METRICS:
        assert data["methods"]["dqs"][name]["per_frame"] == pytest.approx(result.per_frame("dqs", name), 1e-5)


def test_precomputation_is_timed_even_when_the_mesh_has_been_used():
    character = limb()
    ae.skin(character, character.bind_pose, method="cor")
    times = ae.compare(character, methods="lbs,cor").to_dict()["methods"]
    assert times["lbs"]["precomputation_seconds"] == 0
    assert times["cor"]["precomputation_seconds"] > times["cor"]["seconds_per_frame"]


def test_thinning_is_stated_and_progress_counts_up():
    calls = []
    thin = ae.compare(
        limb(), methods="dqs", against="lbs", frames=3, progress=lambda *call: calls.append(call)
    )
    assert (thin.frames.tolist(), calls) == ([0, 2, 4], [(1, 3), (2, 3), (3, 3)])
    assert "One frame in 2 was measured" in str(thin)


def test_an_open_mesh_is_given_no_volume():
    made = limb()
    sheet = made.replace(mesh=made.mesh.replace(positions=made.mesh.positions * (1, 1, 0)))
    flat = ae.compare(sheet, methods="lbs")
    assert flat.to_dict()["methods"]["lbs"]["volume"] is None
    assert str(flat).splitlines()[4].split()[:2] == ["lbs", "open"]
    with pytest.raises(ValueError, match="is open"):
        flat.worst("lbs", "volume")


def test_the_scenes_show_their_artifacts():
    twist, bend, flip = (
        ae.compare(scene=name, methods="lbs,dqs,cor", frames=7) for name in ("twist", "bend", "flip")
    )
    assert twist.worst("lbs", "collapse").value > 0.95
    assert twist.worst("dqs", "collapse").value < 0.001
    bulges = [bend.worst(method, "bulge").value for method in bend.methods]
    assert bulges[1] > 0.2 and bulges[1] > 1.5 * max(bulges[0], bulges[2])
    # From one frame to the next the middle of the tube jumps to its far side.
    around = ae.skin(flip.character, flip.clip.sample(flip.clip.times[[39, 41]]), method="dqs")
    assert np.linalg.norm(around[1] - around[0], axis=1).max() == pytest.approx(0.22, abs=0.005)


def test_a_bare_skeleton_is_given_a_body_and_one_with_no_clip_holds_its_rest_pose():
    assert ae.compare(limb().replace(mesh=None), methods="lbs").worst("lbs", "collapse").frame == 3
    assert "only one pose" in str(ae.compare(limb().replace(clips=()), methods="lbs"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"methods": ["dq"]}, "Did you mean 'dqs'"),
        ({"methods": []}, "at least one"),
        ({"clip": "midle"}, "Did you mean 'middle'"),
        ({"scene": "twist"}, "not both"),
        ({"frames": 0}, "At least one frame"),
    ],
)
def test_mistakes_are_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        ae.compare(limb(), **arguments)


@pytest.mark.usefixtures("renderer")
@pytest.mark.parametrize("arguments", [{"methods": "lbs,dqs"}, {"interpolation": True, "every": 2}])
def test_the_page_stands_alone_and_names_stay_text(arguments, tmp_path):
    hostile = ae.compare(limb([HOSTILE + str(n) for n in range(3)]), **arguments)
    assert "\x1b" not in str(hostile)
    page = Page(hostile.save(tmp_path / "report.html").read_text(encoding="utf-8"))
    for each in page, Page(hostile._repr_html_()):
        assert '</td><script>alert("$x^{")</script>' in each.text
        assert not {"script", "link", "a", "iframe"} & {tag for tag, _ in each.tags}
    assert "url(" not in page.text
    sources = [attributes["src"] for _, attributes in page.tags if "src" in attributes]
    assert all(source.startswith("data:image/") for source in sources)
    assert any("svg" in source[:20] for source in sources)
    if "methods" in arguments:
        assert all(metric.summary in page.text for metric in METRICS.values())
        blue = {}
        for _, attributes in page.tags:
            if attributes.get("alt", "").endswith("by collapse"):
                data = base64.b64decode(attributes["src"].partition(",")[2])
                pixels = np.asarray(Image.open(io.BytesIO(data)), dtype=int)
                blue[attributes["alt"].split()[0]] = (pixels[..., 2] - pixels[..., 0] > 70).mean()
        assert blue["Linear"] > 0.01 and blue["Dual"] == 0


@pytest.mark.usefixtures("renderer")
def test_a_picture_is_of_the_worst_moment_and_a_film_is_of_the_clip(result, tmp_path):
    small = {"size": (320, 160)}
    worst = result.save(tmp_path / "worst.png", **small).read_bytes()
    assert worst == result.save(tmp_path / "same.png", time=result.times[3], **small).read_bytes()
    assert worst != result.save(tmp_path / "other.png", time=0.1, **small).read_bytes()
    with av.open(str(result.save(tmp_path / "film.mp4", fps=10, **small))) as film:
        assert len(list(film.decode(video=0))) in (4, 5)
    with pytest.raises(ValueError, match=r"\.html, \.json"):
        result.save(tmp_path / "report.pdf")


def test_a_close_up_looks_from_the_side_where_the_heat_is():
    mesh = tube().mesh
    heat = ((mesh.positions[:, 0] < -0.9) & (abs(mesh.positions[:, 1] - 4) < 1)).astype(float)
    camera = close_up(mesh.positions, mesh.faces, heat, np.array([0, 4, 0]), 3.0, np.array([(0, 1.0, 0)]))
    assert camera.eye[0] < -3
