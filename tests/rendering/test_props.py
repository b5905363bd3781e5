"""trimesh meshes in a scene, and recording scenes."""

import av
import numpy as np
import pytest
import trimesh
from PIL import Image

import animengine as ae

FRONT = ae.Camera(target=(0, 0, 0), yaw=0, pitch=0, distance=3)


def drawn(mesh, **options):
    scene = ae.Scene(floor=False, background=(0, 0, 0))
    scene.add_prop(mesh, **options)
    return scene


def strongest(renderer, scene):
    """Which of red, green and blue leads in the top left and the bottom right of a unit square."""
    pixels = renderer.image(scene, FRONT, size=(32, 32))
    return ["rgb"[pixels[n, n, :3].argmax()] for n in (10, 21)]


def test_sharp_edges_are_flat_and_curves_are_smooth():
    cylinder = drawn(trimesh.creation.cylinder(1, 2, sections=24)).figures[0].mesh
    on_cap = np.abs(cylinder.normals[:, 2]) > 0.5
    np.testing.assert_allclose(cylinder.normals[on_cap], cylinder.positions[on_cap] * (0, 0, 1), atol=1e-6)
    np.testing.assert_allclose(cylinder.normals[~on_cap], cylinder.positions[~on_cap] * (1, 1, 0), atol=0.05)


def test_colours_come_from_faces_vertices_or_the_caller(renderer):
    box = trimesh.creation.box()
    assert strongest(renderer, drawn(box, color=(0, 1, 0))) == ["g", "g"]
    box.visual.face_colors = np.where(box.face_normals[:, 2:] > 0.5, (0, 0, 255), (255, 0, 0))
    assert strongest(renderer, drawn(box)) == ["b", "b"]
    box.visual.vertex_colors = np.where(box.vertices[:, 1:2] > 0, (255, 0, 0), (0, 255, 0))
    assert strongest(renderer, drawn(box)) == ["r", "g"]


@pytest.mark.parametrize("pbr", [False, True])
def test_a_texture_is_the_right_way_up(renderer, pbr):
    pixels = np.zeros((8, 8, 3), dtype=np.uint8)
    pixels[:4, :4, 0] = pixels[4:, 4:, 2] = 255
    image, box = Image.fromarray(pixels), trimesh.creation.box()
    material = trimesh.visual.material.PBRMaterial(baseColorTexture=image) if pbr else None
    box.visual = trimesh.visual.TextureVisuals(uv=box.vertices[:, :2] + 0.5, material=material, image=image)
    assert strongest(renderer, drawn(box)) == ["r", "b"]


def test_a_mesh_is_converted_once_and_again_when_edited():
    box = trimesh.creation.box()
    first = drawn(box).figures[0].mesh
    assert drawn(box).figures[0].mesh is first
    box.vertices[:, 1] *= 4
    assert drawn(box).figures[0].mesh.positions[:, 1].max() == 2


def test_an_empty_mesh_draws_nothing_and_a_scene_of_meshes_is_refused():
    assert drawn(trimesh.Trimesh()).figures == []
    with pytest.raises(TypeError, match="to_mesh"):
        drawn(trimesh.Scene(trimesh.creation.box()))


@pytest.mark.usefixtures("renderer")
def test_a_film_has_every_frame_and_a_picture_the_last(tmp_path):
    def frames():
        scene = ae.Scene(floor=False)  # One scene, changed as it goes.
        for color in np.eye(3):
            scene.background = tuple(color)
            yield scene, FRONT

    ae.record(frames(), tmp_path / "a.mp4", size=(32, 16))
    ae.record(frames(), tmp_path / "a.png", size=(32, 16))
    with av.open(str(tmp_path / "a.mp4")) as film:
        assert [frame.to_ndarray(format="rgb24")[8, 8].argmax() for frame in film.decode()] == [0, 1, 2]
    assert Image.open(tmp_path / "a.png").getpixel((8, 8)) == (0, 0, 255)
    with pytest.raises(ValueError, match="no frames"):
        ae.record([], tmp_path / "b.png")
