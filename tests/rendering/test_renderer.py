import gc
import io
import os
import subprocess
import sys

import moderngl
import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import animengine as ae
from animengine.rendering.light import TO_LIGHT
from animengine.skinning.material import Part, Texture

SIZE = (64, 64)
FRONT = ae.Camera(target=(0, 0, 0), distance=1 / np.tan(np.radians(15)), yaw=0, pitch=0)  # Sees -1 to 1.
SKELETON = ae.Skeleton(["root"], [-1], [(0, 0, 0)])


def square(*, half=0.5, colors=None, uv_scale=1.0, **material):
    corners = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    mesh = ae.Mesh(
        half * corners,
        [(0, 1, 2), (0, 2, 3)],
        uvs=uv_scale * (corners[:, :2] * (1, -1) + 1) / 2,
        colors=colors,
        parts=[Part(0, 2, ae.Material(**{"color": (1, 1, 1, 1), "unlit": True, **material}))],
    )
    return ae.Character(SKELETON, mesh=mesh)


def picture(renderer, character, camera=FRONT, *, background=(0, 0, 0), **options):
    scene = ae.Scene(floor=False, background=background)
    scene.add(character, SKELETON.rest, **options)
    return renderer.image(scene, camera, size=SIZE).astype(int)


def texture(pixels, **options):
    stream = io.BytesIO()
    Image.fromarray(np.array(pixels, dtype=np.uint8)).save(stream, "PNG")
    return Texture(stream.getvalue(), "image/png", nearest=True, **options)


def pixel_at(point, camera, side):
    clip = camera.projection_matrix(1.0) @ camera.view_matrix() @ (*point, 1)
    return int((1 - clip[1] / clip[3]) / 2 * side), int((1 + clip[0] / clip[3]) / 2 * side)


def test_linear_colour_is_encoded_as_srgb_and_covers_the_right_pixels(renderer):
    image = picture(renderer, square(color=(0.5, 0.2, 0.0, 1), colors=[(1, 0.5, 1, 1)] * 4))
    assert_allclose(image[32, 32], (188, 89, 0, 255), atol=1)
    assert (image[..., 0] > 0).sum() == 32 * 32


def test_slanted_edges_are_anti_aliased(renderer):
    turn = ae.math.transform.compose((0, 0, 0), ae.math.quat.from_axis_angle((0, 0, 1), 0.3))
    red = picture(renderer, square(), transform=turn)[..., 0]
    assert ((red > 20) & (red < 235)).sum() > 60


def test_textures_are_upright_and_keep_their_colours(renderer):
    quarters = [[(200, 0, 0), (0, 100, 0)], [(0, 0, 50), (128, 128, 128)]]
    image = picture(renderer, square(texture=texture(quarters)))
    assert_allclose(image[24:41:16, 24:41:16, :3], quarters, atol=1)


@pytest.mark.parametrize(
    ("wrap", "expected"),
    [("repeat", [0, 255, 0, 255]), ("mirror", [0, 255, 255, 0]), ("clamp", [0, 255, 255, 255])],
)
def test_texture_wrapping(renderer, wrap, expected):
    image = picture(renderer, square(uv_scale=2, texture=texture([[0, 255]], wrap=(wrap, wrap))))
    assert image[32, 20:48:8, 0].tolist() == expected


@pytest.mark.parametrize(("mode", "expected"), [("opaque", 255), ("mask", 0), ("blend", 102)])
def test_alpha_modes(renderer, mode, expected):
    assert picture(renderer, square(color=(1, 1, 1, 0.4), alpha_mode=mode))[32, 32, 0] == pytest.approx(
        expected, abs=1
    )


def test_only_a_double_sided_face_shows_from_behind(renderer):
    behind = FRONT.orbited(np.pi, 0)
    assert picture(renderer, square(), behind)[32, 32, 0] == 0
    assert picture(renderer, square(double_sided=True), behind)[32, 32, 0] == 255
    assert picture(renderer, square(), transform=np.diag([-1, 1, 1, 1]))[32, 32, 0] == 255


def test_a_transparent_background_has_straight_alpha(renderer):
    image = picture(renderer, square(), background=None, tint=(1, 0, 0, 0.5))
    assert_allclose(image[32, 32], (255, 0, 0, 128), atol=1)
    assert image[2, 2, 3] == 0


def test_the_shadow_falls_along_the_light_on_to_a_checked_floor(renderer):
    scene, camera = ae.Scene(tile=1.0), ae.Camera(target=(0, 0, 0), distance=16, yaw=0, pitch=1.5)
    bare = renderer.image(scene, camera, size=(128, 128))[..., 0].astype(int)
    centre = np.array([0.5, 2.0, 0.5])
    scene.add(square(), SKELETON.rest, transform=ae.math.transform.compose(centre, (1, 0, 0, 0)))
    image = renderer.image(scene, camera, size=(128, 128))[..., 0]
    spot = pixel_at(centre - TO_LIGHT * centre[1] / TO_LIGHT[1], camera, 128)
    assert image[spot] < 0.8 * bare[spot]
    tiles = [pixel_at((x, 0, 1.5), camera, 128) for x in (-2.5, -1.5, -0.5)]
    assert image[tiles[0]] == image[tiles[2]] == bare[tiles[0]] != image[tiles[1]]


def test_lines_have_their_width_and_are_hidden_unless_on_top(renderer):
    for on_top in (False, True):
        scene = ae.Scene(floor=False, background=(0, 0, 0))
        scene.add(square(color=(0, 0, 1, 1)), SKELETON.rest)
        scene.add_lines((-0.9, 0, -0.1), (0.9, 0, -0.1), color=(1, 0, 0), width=4, on_top=on_top)
        red = renderer.image(scene, FRONT, size=SIZE)[..., 0] / 255
        assert red[:, 8].sum() == pytest.approx(4, abs=0.1)
        assert red[32, 32] == on_top


@pytest.mark.parametrize("way", [1, -1])
def test_a_line_of_many_short_segments_has_no_gaps(renderer, way):
    points = np.linspace((-0.8, 0, -0.3 * way), (0.8, 0, 0.3 * way), 40)
    scene = ae.Scene(floor=False, background=(0, 0, 0))
    scene.add_lines(points[:-1], points[1:], color=(1, 0, 0), width=4)
    assert (renderer.image(scene, FRONT, size=SIZE)[31:33, 12:52, 0] == 255).all()


def test_the_nearer_of_two_lines_is_seen_whichever_is_added_first(renderer):
    for depth in (0.2, -0.2):
        scene = ae.Scene(floor=False, background=(0, 0, 0))
        scene.add_lines((-1, 0, depth), (1, 0, depth), color=(1, 0, 0), width=4)
        scene.add_lines((0, -1, 0), (0, 1, 0), color=(0, 1, 0), width=4)
        assert renderer.image(scene, FRONT, size=SIZE)[32, 32, 0] == 255 * (depth > 0)


@pytest.mark.parametrize("solid", [True, False])
def test_ghosts_that_all_but_coincide_show_no_stripes(renderer, solid):
    scene, white = ae.Scene(floor=False, background=(0, 0, 0)), square()
    if solid:
        scene.add(white, SKELETON.rest, tint=(1, 0, 0))
    for angle, tint in ((1e-3, (0, 1, 0, 0.5)), (-1e-3, (0, 0, 1, 0.5))):
        turn = ae.math.transform.compose((0, 0, 0), ae.math.quat.from_axis_angle((0, 1, 0), angle))
        scene.add(white, SKELETON.rest, tint=tint, transform=turn)
    inside = renderer.image(scene, FRONT, size=SIZE)[18:46, 18:46, :3].reshape(-1, 3)
    assert len(np.unique(inside, axis=0)) == 1
    assert list(inside[0] > 0) == [solid, not solid, not solid]


def test_it_draws_in_a_callers_context_and_leaves_its_state(renderer):
    context = renderer.context
    with context, ae.Renderer(context=context) as guest:
        target = context.simple_framebuffer((96, 64))
        target.use()
        target.clear(0, 1, 0, 1)
        program = context.program(
            vertex_shader="#version 330\nin vec2 p; void main() { gl_Position = vec4(p, 1, 1); }",
            fragment_shader="#version 330\nout vec4 c; void main() { c = vec4(0, 0, 1, 0.5); }",
        )
        # Clockwise, half transparent and at the far plane: culling, blending or depth left on would show.
        corner = context.vertex_array(program, context.buffer(np.array([-1, -1, -1, 0, 1, -1], "f4")), "p")
        context.enable_only(moderngl.NOTHING)
        scene = ae.Scene(floor=False, background=None)
        scene.add(square(half=2, color=(1, 0, 0, 1)), SKELETON.rest)
        guest.draw(scene, (FRONT.view_matrix(), FRONT.projection_matrix(1.0)), viewport=(0, 0, 64, 64))
        assert context.fbo is target
        corner.render()
        pixels = np.frombuffer(target.read(), np.uint8).reshape(64, 96, 3)
        assert context.error == "GL_NO_ERROR"
    assert pixels[60, 30].tolist() == [255, 0, 0]
    assert pixels[60, 80].tolist() == [0, 255, 0]
    assert pixels[2, 10].tolist() == pixels[2, 70].tolist() == [0, 0, 255]


def test_two_renderers_do_not_disturb_each_other(renderer):
    character = square()
    with ae.Renderer() as other:
        assert picture(renderer, character)[32, 32, 0] == picture(other, character)[32, 32, 0] == 255
    assert picture(renderer, character)[32, 32, 0] == 255
    with pytest.raises(ValueError, match="closed"):
        picture(other, character)


def test_images_may_change_size(renderer):
    with ae.Renderer() as fresh:
        for side in (32, 32, 48, 16):
            image = fresh.image(ae.Scene(floor=False, background=(1, 0, 0)), FRONT, size=(side, 8))
            assert image.shape == (8, side, 4)
            assert (image == (255, 0, 0, 255)).all()
        with fresh.context:
            assert fresh.context.error == "GL_NO_ERROR"


def test_a_mesh_that_is_gone_leaves_the_gpu(renderer):
    character = square()
    picture(renderer, character)
    faces = renderer._figures._meshes[id(character.mesh)]._faces
    del character
    gc.collect()
    renderer.image(ae.Scene(), FRONT, size=SIZE)
    assert isinstance(faces.mglo, moderngl.InvalidObject)


@pytest.mark.skipif(sys.platform != "linux", reason="It hides the drivers by Linux's variables.")
def test_no_opengl_gives_the_remedy(tmp_path):
    environment = {key: value for key, value in os.environ.items() if key != "DISPLAY"}
    environment["__EGL_VENDOR_LIBRARY_FILENAMES"] = str(tmp_path / "none.json")
    command = [sys.executable, "-m", "animengine", "render", "-o", tmp_path / "out.png"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert "OpenGL 3.3 is not available" in result.stderr
    assert "apt install" in result.stderr
    assert "Traceback" not in result.stderr
