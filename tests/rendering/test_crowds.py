import moderngl
import numpy as np
import pytest

import animengine as ae
from animengine.rendering.buffers import Table
from animengine.rendering.culling import visible
from animengine.skinning.table import METHODS
from tests.rigs import about, tube

CAMERA = ae.Camera(target=(0, 4, 0), distance=40, yaw=0.2, pitch=0.3)
SIZE = (160, 120)


@pytest.fixture(scope="module")
def crowd():
    character = tube(rings=9, sides=8)
    keys = [(about((1, 0, 0), 0), about((0, 0, 1), angle)) for angle in (0, 100, 0)]
    skeleton = character.skeleton.replace(up="y")
    clip = ae.Clip.from_frames(skeleton, keys, frame_time=1.0)
    crowd, rng = ae.Crowd(character.replace(skeleton=skeleton, clips=[clip]), 60), np.random.default_rng(0)
    crowd.times, crowd.headings, crowd.tints = (
        rng.uniform(0, 2, 60),
        rng.uniform(0, 6, 60),
        rng.random((60, 3)),
    )
    crowd.positions = rng.uniform(-45, 45, (60, 3)) * (1, 0, 0.3)
    crowd.update(0)
    return crowd


def picture(renderer, crowd, method="lbs"):
    scene = ae.Scene(floor=False)
    scene.add_crowd(crowd, method=method)
    return renderer.image(scene, CAMERA, size=SIZE).astype(int)


@pytest.mark.parametrize("method", METHODS)
def test_a_crowd_looks_like_its_members_drawn_one_by_one(renderer, crowd, method):
    scene = ae.Scene(floor=False)
    for time, heading, position, tint in zip(
        crowd.times, crowd.headings, crowd.positions, crowd.tints, strict=True
    ):
        place = ae.math.transform.compose(position, about((0, 1, 0), np.degrees(heading)))
        scene.add(
            crowd.character, crowd.character.clips[0].sample(time), method=method, transform=place, tint=tint
        )
    expected = renderer.image(scene, CAMERA, size=SIZE)
    assert (expected != expected[0, 0]).any(axis=2).mean() > 0.2
    # The shadow maps cover different regions, so the edges of shadows may differ.
    assert (np.abs(picture(renderer, crowd, method) - expected).max(axis=2) > 24).mean() < 0.005


def test_members_out_of_view_are_culled_and_the_rest_take_one_call_a_pass(renderer, crowd, monkeypatch):
    calls, uploads = [], []
    monkeypatch.setattr(
        moderngl.VertexArray, "render", lambda *_, **options: calls.append(options["instances"])
    )
    monkeypatch.setattr(Table, "write", lambda _, texels: uploads.append(len(texels)))
    picture(renderer, crowd)
    assert calls == uploads * 2  # The shadow, then the picture.
    roots = np.column_stack([crowd.positions, np.ones(len(crowd))])
    x, _, _, w = CAMERA.projection_matrix(SIZE[0] / SIZE[1]) @ CAMERA.view_matrix() @ roots.T
    assert (np.abs(x) < w).sum() <= uploads[0] < len(crowd)
    scene = ae.Scene()
    scene.add_crowd(crowd)
    away = CAMERA.looking_at((0, 500, 0))
    assert visible(scene.figures, away.projection_matrix(1.0) @ away.view_matrix()) == []


def test_a_palette_too_tall_for_one_texture_is_drawn_in_batches(renderer, crowd, monkeypatch):
    expected = picture(renderer, crowd)
    monkeypatch.setattr(Table, "capacity", 7 * 2 * 3)  # Seven members of two joints.
    assert np.array_equal(picture(renderer, crowd), expected)
