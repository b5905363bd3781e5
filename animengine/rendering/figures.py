"""Runs skinned meshes through the skinning shaders: into a picture, a shadow map or a buffer."""

from collections.abc import Iterator, Mapping
from typing import Any

import moderngl
import numpy as np

from animengine._arrays import Floats
from animengine.rendering.buffers import TABLE_BITS, MeshBuffers, Table
from animengine.rendering.context import switch
from animengine.rendering.programs import Defines, Programs, set_uniforms
from animengine.rendering.scene import Figure
from animengine.skinning.material import Material, Part
from animengine.skinning.mesh import Mesh
from animengine.skinning.methods import prepared
from animengine.skinning.table import Method

# Texture units, clear of the low ones that a caller's own drawing is likely to use.
UNITS = {"palette": 8, "prepared": 9, "base_texture": 10, "shadow_map": 11}

_WIRE = Material(color=(0.01, 0.012, 0.02, 0.45), alpha_mode="blend", unlit=True)


class FigurePainter:
    """Owns the GPU copies of meshes and palettes."""

    def __init__(self, context: moderngl.Context, programs: Programs) -> None:
        self._context, self._programs = context, programs
        self._tints = context.buffer(reserve=16, dynamic=True)
        self._meshes: dict[int, MeshBuffers] = {}
        self._palettes = [Table(context)]
        self._uploaded: dict[
            tuple[int, int], Table
        ] = {}  # This frame's palettes, by figure and first instance.

    def start_frame(self) -> None:
        """Also frees the copies of meshes that no longer exist."""
        self._uploaded.clear()
        for key in [key for key, buffers in self._meshes.items() if buffers.mesh() is None]:
            self._meshes.pop(key).release()

    def draw_shadow(self, figure: Figure, uniforms: Mapping[str, Any]) -> None:
        if figure.opacity == 1:
            switch(depth_test=True, cull=False, blend=False)
            # A blended surface casts a shadow where it is mostly solid.
            self._draw(figure, _parts(figure), "shadow.frag", uniforms)

    def draw(self, figure: Figure, uniforms: Mapping[str, Any], *, blended: bool) -> None:
        """Draw either the solid parts, or those that show what is behind them."""
        ghost = figure.opacity < 1
        parts = [part for part in _parts(figure) if (ghost or part.material.alpha_mode == "blend") == blended]
        if ghost and parts:  # Depth first, so that only its nearest surface shows.
            self._draw(figure, parts, "surface.frag", {**uniforms, "opacity": 0.0})
        self._draw(figure, parts, "surface.frag", uniforms)
        if blended and figure.wireframe:
            nearer = uniforms["view_projection"].copy()
            nearer[2] -= 4e-5 * nearer[3]  # Or the edges would sink into their own faces.
            self._context.wireframe = True
            edges = [Part(0, len(figure.mesh.faces), _WIRE)]
            self._draw(figure, edges, "surface.frag", {**uniforms, "view_projection": nearer})
            self._context.wireframe = False

    def read_back(self, mesh: Mesh, method: Method, palette: Floats, morph_weights: Floats) -> Floats:
        """(vertices, 2, 3) positions and normals, as the vertex shader gives them."""
        self.start_frame()
        count = len(mesh.positions)
        if count == 0:
            return np.empty((0, 2, 3), dtype=np.float32)
        buffers = self._bind(mesh, method, morph_weights, None)
        self._palettes[0].write(palette)
        self._palettes[0].texture.use(UNITS["palette"])
        program = self._programs.get("surface.vert", None, _defines(mesh, method, palette))
        set_uniforms(program, UNITS | {"model": np.eye(4), "joint_count": len(mesh.inverse_binds)})
        captured = self._context.buffer(reserve=count * 24)
        try:
            buffers.array(program, indexed=False).transform(captured, moderngl.POINTS, vertices=count)
            return np.frombuffer(captured.read(), dtype=np.float32).reshape(count, 2, 3)
        finally:
            captured.release()

    def release(self) -> None:
        for buffers in self._meshes.values():
            buffers.release()
        for table in self._palettes:
            table.release()
        self._tints.release()

    def _draw(self, figure: Figure, parts: list[Part], fragment: str, uniforms: Mapping[str, Any]) -> None:
        if not parts:
            return
        mesh, shadow = figure.mesh, fragment == "shadow.frag"
        buffers = self._bind(mesh, figure.method, figure.morph_weights, figure.colors)
        defines = _defines(mesh, figure.method, figure.palette)
        own = {"model": figure.transform, "joint_count": len(mesh.inverse_binds), "opacity": figure.opacity}
        for instances in self._batches(figure):
            for start, stop, material, _ in parts:
                masked = material.alpha_mode == "mask" or (shadow and material.alpha_mode == "blend")
                textured = material.texture is not None and (masked or not shadow)
                if textured and material.texture is not None:
                    buffers.texture(material.texture).use(UNITS["base_texture"])
                program = self._programs.get(
                    "surface.vert", fragment, {**defines, "TEXTURED": textured, "MASKED": masked}
                )
                set_uniforms(program, {**UNITS, **own, **uniforms, **_material_uniforms(material)})
                if not shadow:
                    blend = figure.opacity < 1 or material.alpha_mode == "blend"
                    switch(depth_test=True, cull=not (material.double_sided or figure.mirrored), blend=blend)
                array = buffers.array(program, indexed=True)
                array.render(vertices=3 * (stop - start), first=3 * start, instances=instances)

    def _bind(self, mesh: Mesh, method: Method, morph_weights: Floats, colors: Floats | None) -> MeshBuffers:
        if id(mesh) not in self._meshes:
            self._meshes[id(mesh)] = MeshBuffers(self._context, mesh, self._tints)
        buffers = self._meshes[id(mesh)]
        buffers.update(mesh, morph_weights, colors)
        if method.prepare is not None:
            buffers.prepared_table(mesh, method).texture.use(UNITS["prepared"])
        return buffers

    def _batches(self, figure: Figure) -> Iterator[int]:
        """Binds the palette and tints of as many instances as one texture holds, and yields their number.

        Each palette is uploaded once a frame, to a texture of its own, however many passes read it.
        """
        _, joints, texels, _ = figure.palette.shape
        size = max(self._palettes[0].capacity // (joints * texels), 1)
        for first in range(0, len(figure.palette), size):
            key = (id(figure), first)
            if key not in self._uploaded:
                if len(self._uploaded) == len(self._palettes):
                    self._palettes.append(Table(self._context))
                self._uploaded[key] = self._palettes[len(self._uploaded)]
                self._uploaded[key].write(figure.palette[first : first + size])
            self._uploaded[key].texture.use(UNITS["palette"])
            tints = figure.tints[first : first + size]
            self._tints.orphan(tints.nbytes)
            self._tints.write(tints)
            yield len(tints)


def _parts(figure: Figure) -> list[Part]:
    """The ranges to draw, with neighbours that share a material joined."""
    if figure.colors is not None:
        plain = Material(color=(1.0, 1.0, 1.0, 1.0), roughness=0.85, double_sided=True)
        return [Part(0, len(figure.mesh.faces), plain)] if len(figure.mesh.faces) else []
    joined: list[Part] = []
    for part in figure.mesh.parts:
        if joined and joined[-1].material is part.material and joined[-1].stop == part.start:
            joined[-1] = joined[-1]._replace(stop=part.stop)
        elif part.stop > part.start:
            joined.append(part)
    return joined


def _defines(mesh: Mesh, method: Method, palette: Floats) -> Defines:
    return {
        "SKINNING": f"skinning/{method.name}.glsl",
        "INFLUENCES": mesh.joints.shape[1],
        "PALETTE_TEXELS": palette.shape[-2],
        "PREPARED_TEXELS": prepared(mesh, method).shape[1],
        "TABLE_BITS": TABLE_BITS,
    }


def _material_uniforms(material: Material) -> dict[str, Any]:
    wraps = ("repeat", "repeat") if material.texture is None else material.texture.wrap
    return {
        "base_color": tuple(material.color),
        "uv_scale": tuple(0.5 if wrap == "mirror" else 1.0 for wrap in wraps),
        "alpha_cutoff": material.alpha_cutoff,
        "opaque": material.alpha_mode != "blend",
        "roughness": min(max(material.roughness, 0.0), 1.0),
        "unlit": material.unlit,
    }
