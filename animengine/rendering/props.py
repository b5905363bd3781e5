"""Turning a trimesh mesh into one that can be drawn."""

import io
import math
from typing import Any
from weakref import finalize

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.skeleton import Skeleton
from animengine.geometry.normals import face_area_vectors
from animengine.skinning.character import Character
from animengine.skinning.material import Material, Part, Texture
from animengine.skinning.mesh import Mesh

_SHARP = math.radians(35)  # Faces that meet at a wider angle are shaded apart.
_PLAIN = Material(color=(1.0, 1.0, 1.0, 1.0), roughness=0.8, double_sided=True)
_ONE_JOINT = Skeleton(["root"], [-1], [[0, 0, 0]])

_made: dict[int, tuple[object, Character]] = {}  # By the id of the mesh: what it held, and what it became.


def as_prop(mesh: Any) -> Character:
    """A character of one joint. It is made once, and again only if the mesh has been edited."""
    if not all(hasattr(mesh, name) for name in ("vertices", "faces", "visual")):
        hint = " Join its meshes with `.to_mesh()`." if hasattr(mesh, "geometry") else ""
        raise TypeError(f"A prop is a trimesh.Trimesh, not a {type(mesh).__name__}.{hint}")
    if id(mesh) not in _made:
        finalize(mesh, _made.pop, id(mesh), None)
    elif _made[id(mesh)][0] == _contents(mesh):
        return _made[id(mesh)][1]
    _made[id(mesh)] = None, Character(_ONE_JOINT)  # So that a failure below leaves no stale entry.
    prop = Character(_ONE_JOINT, mesh=_converted(mesh), name="prop")
    _made[id(mesh)] = _contents(mesh), prop
    return prop


def has_own_colors(mesh: Any) -> bool:
    return mesh.visual.kind is not None


def _contents(mesh: Any) -> object:
    """trimesh keeps these hashes until an array is written to. A texture's would read all its pixels."""
    visual = mesh.visual
    if visual.kind == "texture":
        return hash(mesh), id(visual.material), hash(visual.vertex_attributes)
    return hash(mesh), visual.kind, hash(visual)


def _converted(mesh: Any) -> Mesh:
    from animengine.rendering.scene import linear

    faces, visual = np.asarray(mesh.faces).reshape(-1, 3), mesh.visual
    corners = faces.ravel()
    material, uvs, colors = _PLAIN, None, None
    if visual.kind == "texture":
        material = _material(visual.material, has_uvs=visual.uv is not None)
        uvs = None if visual.uv is None else (np.asarray(visual.uv) * (1, -1) + (0, 1))[corners]
    elif visual.kind == "face":
        colors = linear(np.repeat(visual.face_colors, 3, axis=0) / 255)
    elif visual.kind == "vertex":
        colors = linear(np.asarray(visual.vertex_colors)[corners] / 255)
    if colors is not None and colors[:, 3].min(initial=1) < 1:
        material = Material(color=_PLAIN.color, roughness=0.8, double_sided=True, alpha_mode="blend")
    positions = np.asarray(mesh.vertices, dtype=np.float64).reshape(-1, 3)
    normals = _corner_normals(positions, faces)
    # Corners that are alike in every way become one vertex again.
    keys = np.column_stack([corners, normals.round(4), *([] if colors is None else [colors])])
    _, kept, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return Mesh(
        positions[corners[kept]],
        which.reshape(-1, 3),
        normals=normals[kept],
        uvs=None if uvs is None else uvs[kept],
        colors=None if colors is None else colors[kept],
        parts=[Part(0, len(faces), material)],
    )


def _corner_normals(positions: Floats, faces: Ints) -> Floats:
    """(3 × faces, 3) the mean of the faces round each corner's vertex that lie about as its own face does."""
    from scipy.sparse import csr_array

    areas = face_area_vectors(positions, faces)
    flat = areas / np.maximum(np.linalg.norm(areas, axis=1, keepdims=True), 1e-300)
    places = np.unique(positions, axis=0, return_inverse=True)[1].ravel()[faces.ravel()]  # Across UV seams.
    count = len(places)
    at = csr_array((np.ones(count, dtype=bool), (np.arange(count), places)), shape=(count, len(positions)))
    corner, other = (at @ at.T).nonzero()
    smooth = np.vecdot(flat[corner // 3], flat[other // 3]) > math.cos(_SHARP)
    sums = np.stack(
        [np.bincount(corner[smooth], axis, count) for axis in areas[other[smooth] // 3].T], axis=1
    )
    return np.asarray(sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300))


def _material(source: Any, *, has_uvs: bool) -> Material:
    if hasattr(source, "baseColorTexture"):
        image, factor, mode = source.baseColorTexture, source.baseColorFactor, source.alphaMode or "opaque"
    else:  # trimesh gives a plain material a dark grey by default, which is not meant to dim a picture.
        image, mode = getattr(source, "image", None), "mask"
        factor = source.main_color if image is None or not has_uvs else None
    texture = None
    if image is not None and has_uvs:
        image.convert("RGBA").save(encoded := io.BytesIO(), "PNG", compress_level=1)
        texture = Texture(encoded.getvalue(), "image/png")
    red, green, blue, alpha = (np.ones(4) if factor is None else np.asarray(factor) / 255).tolist()
    color = red, green, blue, alpha
    return Material(color=color, texture=texture, alpha_mode=mode.lower(), roughness=0.8, double_sided=True)
