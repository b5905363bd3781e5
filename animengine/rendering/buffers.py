"""A mesh's copy on the GPU, and the textures that serve as long arrays."""

import io
import weakref
from typing import Any

import moderngl
import numpy as np

from animengine._arrays import Floats
from animengine.skinning.material import Texture
from animengine.skinning.mesh import Mesh
from animengine.skinning.methods import prepared
from animengine.skinning.table import Method

TABLE_BITS = 10  # A table's rows hold 1,024 texels, the widest that OpenGL 3.3 guarantees.
_TABLE_WIDTH = 1 << TABLE_BITS


class Table:
    """A float texture that shaders index as one long array of texels. It grows to fit."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._max_rows = int(context.info["GL_MAX_TEXTURE_SIZE"])
        self.texture = self._make(1)

    @property
    def capacity(self) -> int:
        """The most texels that the driver lets a table hold."""
        return _TABLE_WIDTH * self._max_rows

    def write(self, texels: Floats) -> None:
        flat = np.ascontiguousarray(texels, dtype=np.float32).reshape(-1, 4)
        if len(flat) > self.capacity:
            raise ValueError(f"Skinning needs {len(flat):,} texels, but this GPU holds {self.capacity:,}.")
        rows, extra = divmod(len(flat), _TABLE_WIDTH)
        if rows + bool(extra) > self.texture.height:
            self.texture.release()
            self.texture = self._make(rows + bool(extra))
        if rows:
            self.texture.write(flat[: rows * _TABLE_WIDTH], viewport=(0, 0, _TABLE_WIDTH, rows))
        if extra:
            self.texture.write(flat[rows * _TABLE_WIDTH :], viewport=(0, rows, extra, 1))

    def release(self) -> None:
        self.texture.release()

    def _make(self, rows: int) -> moderngl.Texture:
        texture = self._context.texture((_TABLE_WIDTH, rows), 4, dtype="f4")
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        return texture


class MeshBuffers:
    """It refers to its mesh only weakly, so that the renderer can free it once the mesh is gone."""

    def __init__(self, context: moderngl.Context, mesh: Mesh, tints: moderngl.Buffer) -> None:
        self.mesh = weakref.ref(mesh)
        self._context = context
        count = len(mesh.positions)
        inputs = {
            "in_position": (mesh.positions, "3f"),
            "in_normal": (mesh.normals, "3f"),
            "in_uv": (np.zeros((count, 2), np.float32) if mesh.uvs is None else mesh.uvs, "2f"),
            "in_color": (_own_colors(mesh), "4f"),
            "in_joints": (mesh.joints[:, :4], "4i"),
            "in_weights": (mesh.weights[:, :4], "4f"),
        }
        if mesh.joints.shape[1] > 4:
            inputs["in_more_joints"] = (mesh.joints[:, 4:], "4i")
            inputs["in_more_weights"] = (mesh.weights[:, 4:], "4f")
        self._inputs = {name: (self._buffer(values), layout) for name, (values, layout) in inputs.items()}
        self._tints = tints
        self._faces = self._buffer(mesh.faces)
        self._morph_weights: Floats | None = None  # What the position and normal buffers now hold.
        self._recolored = False
        self._arrays: dict[tuple[int, bool], moderngl.VertexArray] = {}
        self._prepared: dict[str, Table] = {}
        self._textures: dict[Texture, moderngl.Texture] = {}

    def update(self, mesh: Mesh, morph_weights: Floats, colors: Floats | None) -> None:
        """Morphs are summed on the CPU: they are sparse, and may number hundreds."""
        if mesh.morph_targets and not np.array_equal(morph_weights, self._morph_weights):  # type: ignore[arg-type]
            for name, values in zip(("in_position", "in_normal"), mesh.morphed(morph_weights), strict=True):
                self._inputs[name][0].write(values)
            self._morph_weights = morph_weights.copy()
        if colors is not None or self._recolored:
            self._inputs["in_color"][0].write(_own_colors(mesh) if colors is None else colors)
            self._recolored = colors is not None

    def array(self, program: moderngl.Program, *, indexed: bool) -> moderngl.VertexArray:
        key = (program.glo, indexed)
        if key not in self._arrays:
            inputs = self._inputs | {"in_tint": (self._tints, "4f/i")}
            content = [(*each, name) for name, each in inputs.items() if program.get(name, None) is not None]
            faces = self._faces if indexed else None
            self._arrays[key] = self._context.vertex_array(program, content, index_buffer=faces)
        return self._arrays[key]

    def prepared_table(self, mesh: Mesh, method: Method) -> Table:
        if method.name not in self._prepared:
            data, table = prepared(mesh, method), Table(self._context)
            table.write(data)
            self._prepared[method.name] = table
        return self._prepared[method.name]

    def texture(self, texture: Texture) -> moderngl.Texture:
        if texture not in self._textures:
            self._textures[texture] = _upload(self._context, texture)
        return self._textures[texture]

    def release(self) -> None:
        buffers = [self._faces, *(buffer for buffer, _ in self._inputs.values())]
        owned: list[Any] = [
            *self._arrays.values(),
            *buffers,
            *self._prepared.values(),
            *self._textures.values(),
        ]
        for each in owned:
            each.release()

    def _buffer(self, values: Any) -> moderngl.Buffer:
        return self._context.buffer(values.tobytes() or bytes(16))  # A buffer cannot be empty.


def _own_colors(mesh: Mesh) -> Floats:
    return np.ones((len(mesh.positions), 4), np.float32) if mesh.colors is None else mesh.colors


def _upload(context: moderngl.Context, texture: Texture) -> moderngl.Texture:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(texture.data)) as opened:
            deep = opened.mode.startswith("I")  # 16-bit grey, which `convert` would clip to white.
            image = (Image.fromarray((np.asarray(opened) >> 8).astype(np.uint8)) if deep else opened).convert(
                "RGBA"
            )
    except (OSError, SyntaxError, ValueError):  # Its header was sound, but its pixels are not: draw it plain.
        image = Image.new("RGBA", (1, 1), "white")
    # moderngl offers no mirrored wrapping, so such an image is doubled here and the shader halves its UVs.
    pixels = np.asarray(image)
    for axis, wrap in zip((1, 0), texture.wrap, strict=True):
        if wrap == "mirror":
            pixels = np.concatenate([pixels, np.flip(pixels, axis)], axis)
    image = Image.fromarray(pixels)
    largest = int(context.info["GL_MAX_TEXTURE_SIZE"])
    image.thumbnail((largest, largest))
    srgb8_alpha8 = 0x8C43
    uploaded = context.texture(image.size, 4, image.tobytes(), internal_format=srgb8_alpha8)
    uploaded.build_mipmaps()
    uploaded.filter = (
        moderngl.LINEAR_MIPMAP_LINEAR,
        moderngl.NEAREST if texture.nearest else moderngl.LINEAR,
    )
    uploaded.repeat_x, uploaded.repeat_y = (wrap != "clamp" for wrap in texture.wrap)
    return uploaded
