"""Reading a static mesh as a character with one joint."""

import io
import re
import warnings
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.skeleton import Skeleton
from animengine.errors import FormatError
from animengine.formats import limits
from animengine.formats.gltf.uris import Resources
from animengine.formats.meshes.obj import plain_obj
from animengine.formats.text import printable
from animengine.skinning.character import Character
from animengine.skinning.material import Material, Part
from animengine.skinning.mesh import Mesh

_HEADER_BYTES = 1 << 16
_DECLARED = {
    "ply": rb"(?s)element\s+vertex\s+(\d{1,18})\b.*?element\s+face\s+(\d{1,18})",
    "off": rb"OFF(?:\s|#[^\n]*+)*+(\d{1,18})\s+(\d{1,18})",
}


def read_mesh(
    data: bytes, *, kind: str, name: str, folder: Path | None, repairs: list[str], allow_outside: bool = False
) -> Character:
    """`kind` is "obj", "ply", "stl" or "off". `folder` is where an OBJ's materials are looked for."""
    parts: list[Part] = []
    options = {"skip_materials": True, "fix_texture": False}
    if kind == "obj":
        text, parts, textured = plain_obj(
            data, name=name, resources=Resources(folder, allow_outside), repairs=repairs
        )
        data, options["maintain_order"] = text.encode(), not textured
    declared = re.search(_DECLARED[kind], data[:_HEADER_BYTES]) if kind in _DECLARED else None
    if declared:
        limits.require_within(int(declared[1]), limits.MAX_VERTICES, "vertices", name)
        limits.require_within(int(declared[2]), limits.MAX_TRIANGLES, "faces", name)

    positions, faces, uvs, colors = _parse(data, kind, name, options)
    if len(faces) == 0:
        found = f"only {len(positions):,} points" if len(positions) else "none"
        raise FormatError(f"{name}: expected a mesh with faces, found {found}.")
    if declared and len(faces) < int(declared[2]):
        repairs.append(f"{name}: the header says {int(declared[2]):,} faces, but there are {len(faces):,}.")
    if kind == "stl":
        positions, faces = _welded(positions, faces)
    limits.require_within(len(positions), limits.MAX_VERTICES, "vertices", name)
    limits.require_within(len(faces), limits.MAX_TRIANGLES, "triangles", name)
    if colors is not None:  # A material's colour would multiply the vertices'.
        white = Material(color=(1.0, 1.0, 1.0, 1.0))
        parts = [part._replace(material=white) for part in parts] or [Part(0, len(faces), white)]
    try:
        mesh = Mesh(positions, faces, uvs=uvs, colors=colors, parts=parts)
    except ValueError as error:
        raise FormatError(f"{name}: {error}") from None
    return Character(Skeleton(["root"], [-1], [[0, 0, 0]]), mesh=mesh, name=PurePath(name).stem)


def _parse(
    data: bytes, kind: str, name: str, options: dict[str, Any]
) -> tuple[Floats, Ints, Floats | None, Floats | None]:
    """Positions, triangles, texture coordinates and linear colours."""
    import trimesh

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # What numpy says of bad numbers; the result is checked.
            loaded = trimesh.load(io.BytesIO(data), file_type=kind, process=False, **options)
            if isinstance(loaded, trimesh.Scene):  # An STL file with several solids, or with none.
                loaded = trimesh.util.concatenate([trimesh.Trimesh(), *loaded.geometry.values()])
            positions = np.asarray(loaded.vertices, dtype=np.float64).reshape(-1, 3)
            faces = np.asarray(getattr(loaded, "faces", []), dtype=np.int64).reshape(-1, 3)
            uvs = getattr(loaded.visual, "uv", None) if kind == "obj" else None
            painted = len(faces) and loaded.visual.kind == "vertex"
            colors = np.asarray(loaded.visual.vertex_colors).reshape(-1, 4) / 255 if painted else None
    except Exception as error:  # trimesh has no error type of its own.
        detail = printable(str(error)[:100]) or type(error).__name__
        raise FormatError(
            f"{name}: expected a valid {kind.upper()} mesh, found a damaged one ({detail})."
        ) from error
    if colors is not None:
        rgb = colors[:, :3]
        colors[:, :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return positions, faces, None if uvs is None else uvs * [1, -1] + [0, 1], colors


def _welded(positions: Floats, faces: Ints) -> tuple[Floats, Ints]:
    """STL repeats a vertex for each triangle. Keep the first of each, in the file's order."""
    _, firsts, which = np.unique(positions, axis=0, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return positions[firsts[order]], np.argsort(order)[which.reshape(-1)][faces]
