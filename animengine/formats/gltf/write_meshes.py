"""A mesh as glTF meshes, one for each named piece, with their materials."""

import io
from collections.abc import Iterator
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.skeleton import Skeleton
from animengine.formats.gltf.builder import Builder, Json, own_extras
from animengine.formats.gltf.spec import INDEX_BUFFER, LINEAR, NEAREST, VERTEX_BUFFER, WRAPS
from animengine.skinning.material import Material, Part, Texture
from animengine.skinning.mesh import Mesh, MorphTarget

_WRAP_CODES = {name: code for code, name in WRAPS.items()}


class _Piece(NamedTuple):
    """Consecutive parts that share no vertex and no morph weight with the others."""

    parts: list[Part]
    vertices: slice
    weights: range


def write_meshes(builder: Builder, mesh: Mesh, skeleton: Skeleton, skin: int) -> dict[int, range]:
    """Add a skinned node for each piece. Returns the nodes, with the morph weights that each one holds."""
    materials, nodes = _Materials(builder), {}
    targets: dict[int, list[MorphTarget]] = {}
    for target in mesh.morph_targets:
        targets.setdefault(target.weight, []).append(target)
    for piece in _pieces(mesh, len(skeleton.morph_names)):
        name = piece.parts[0].name or "mesh"
        shared: Json = {"attributes": _attributes(builder, mesh, piece)}
        element: Json = {"name": name}
        if piece.weights:
            own = [targets.get(weight, []) for weight in piece.weights]
            has_normals = any(target.normals is not None for each in own for target in each)
            shared["targets"] = [_target(builder, each, piece.vertices, has_normals) for each in own]
            element["weights"] = skeleton.rest.morph_weights[piece.weights].tolist()
            element["extras"] = {"targetNames": [skeleton.morph_names[weight] for weight in piece.weights]}
        # The largest index of each type is reserved, to restart strips.
        index_type = "<u2" if piece.vertices.stop - piece.vertices.start < 2**16 else "<u4"
        element["primitives"] = []
        for part in piece.parts:
            indices = (mesh.faces[part.start : part.stop].reshape(-1, 1) - piece.vertices.start).astype(
                index_type
            )
            primitive = {
                "indices": builder.accessor(indices, INDEX_BUFFER),
                "material": materials.add(part.material),
            }
            element["primitives"].append(
                shared | primitive | own_extras(name=part.name != name and part.name)
            )
        node = builder.add("nodes", {"name": name, "mesh": builder.add("meshes", element), "skin": skin})
        nodes[node] = piece.weights
    return nodes


def _pieces(mesh: Mesh, weight_count: int) -> Iterator[_Piece]:
    """Cut the mesh wherever the name changes and both vertices and morph weights keep their order."""
    parts = [part for part in mesh.parts if part.stop > part.start]
    if not parts:
        return
    corners = [mesh.faces[part.start : part.stop] for part in parts]
    highest_before = list(accumulate((int(each.max()) for each in corners), max))
    lowest_from = list(accumulate((int(each.min()) for each in reversed(corners)), min))[::-1]
    # For each vertex, the highest morph weight that moves any before it, and the lowest from it onwards.
    before, onwards = np.full(len(mesh.positions) + 1, -1), np.full(len(mesh.positions) + 1, weight_count)
    for target in mesh.morph_targets:
        if len(target.vertices):
            first, last = target.vertices.min(), target.vertices.max()
            before[first + 1], onwards[last] = (
                max(before[first + 1], target.weight),
                min(onwards[last], target.weight),
            )
    before, onwards = np.maximum.accumulate(before), np.minimum.accumulate(onwards[::-1])[::-1]

    cuts = [(0, 0, 0)]  # The first part, vertex and weight of each piece.
    for number, vertex in enumerate(lowest_from[1:], 1):
        apart = highest_before[number - 1] < vertex and before[vertex] < onwards[vertex]
        if apart and parts[number].name != parts[number - 1].name:
            # Weights that move nothing go with the piece before them, if that has any of its own.
            has_morphs = before[vertex] >= cuts[-1][2]
            cuts.append((number, vertex, int(onwards[vertex]) if has_morphs else cuts[-1][2]))
    for start, stop in pairwise([*cuts, (len(parts), len(mesh.positions), weight_count)]):
        yield _Piece(parts[start[0] : stop[0]], slice(start[1], stop[1]), range(start[2], stop[2]))


def _attributes(builder: Builder, mesh: Mesh, piece: _Piece) -> Json:
    own = piece.vertices
    arrays: dict[str, Floats | Ints] = {"POSITION": mesh.positions[own], "NORMAL": mesh.normals[own]}
    if mesh.uvs is not None:
        arrays["TEXCOORD_0"] = mesh.uvs[own]
    elif any(part.material.texture is not None for part in piece.parts):
        arrays["TEXCOORD_0"] = np.zeros((own.stop - own.start, 2))
    if mesh.colors is not None and (mesh.colors[own] != 1).any():
        arrays["COLOR_0"] = mesh.colors[own].clip(0, 1)
    joints, weights = _valid_influences(mesh.joints[own], mesh.weights[own])
    for number in range(2 if weights[:, 4:].any() else 1):
        columns = slice(4 * number, 4 * number + 4)
        arrays[f"JOINTS_{number}"] = joints[:, columns].astype("u1" if joints.max() < 256 else "<u2")
        arrays[f"WEIGHTS_{number}"] = weights[:, columns]
    return {
        key: builder.accessor(each, VERTEX_BUFFER, bounds=key == "POSITION") for key, each in arrays.items()
    }


def _valid_influences(joints: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """glTF allows a joint only once for each vertex, and wants joint 0 beside a weight of zero."""
    weights = weights.copy()
    for first, second in combinations(range(joints.shape[1]), 2):
        twice = (joints[:, first] == joints[:, second]) & (weights[:, second] > 0)
        weights[twice, first] += weights[twice, second]
        weights[twice, second] = 0
    return np.where(weights > 0, joints, 0), weights


def _target(builder: Builder, targets: list[MorphTarget], vertices: slice, has_normals: bool) -> Json:
    """The sum of the `targets` that share one weight."""
    count = vertices.stop - vertices.start
    rows = np.unique(np.concatenate([np.zeros(0, int), *(target.vertices for target in targets)]))
    sums = {key: np.zeros((len(rows), 3)) for key in ("POSITION", "NORMAL")[: 1 + has_normals]}
    for target in targets:
        places = np.searchsorted(rows, target.vertices)
        sums["POSITION"][places] += target.positions
        if target.normals is not None:
            sums["NORMAL"][places] += target.normals
    if len(rows) == count:
        return {key: builder.accessor(each, VERTEX_BUFFER, bounds=True) for key, each in sums.items()}
    return {key: builder.sparse_accessor(count, rows - vertices.start, each) for key, each in sums.items()}


class _Materials:
    """Writes each material, texture and image once."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._materials: dict[Material, int] = {}
        self._textures: dict[Texture, int] = {}
        self._images: dict[bytes, int] = {}

    def add(self, material: Material) -> int:
        if material not in self._materials:
            pbr: Json = {
                "baseColorFactor": np.clip(material.color, 0.0, 1.0).tolist(),
                "metallicFactor": float(np.clip(material.metallic, 0, 1)),
                "roughnessFactor": float(np.clip(material.roughness, 0, 1)),
            }
            if material.texture is not None:
                pbr["baseColorTexture"] = {"index": self._texture(material.texture)}
            element: Json = {
                "name": material.name,
                "pbrMetallicRoughness": pbr,
                "alphaMode": material.alpha_mode.upper(),
                "doubleSided": bool(material.double_sided),
            }
            if material.alpha_mode == "mask":
                element["alphaCutoff"] = float(material.alpha_cutoff)
            if material.unlit:
                element["extensions"] = {"KHR_materials_unlit": {}}
                self._builder.root["extensionsUsed"] = ["KHR_materials_unlit"]
            self._materials[material] = self._builder.add("materials", element)
        return self._materials[material]

    def _texture(self, texture: Texture) -> int:
        builder = self._builder
        if texture.data not in self._images:
            data, mime_type = _png_or_jpeg(texture)
            image = {"bufferView": builder.view(data), "mimeType": mime_type}
            self._images[texture.data] = builder.add("images", image)
        if texture not in self._textures:
            along_u, along_v = (_WRAP_CODES[wrap] for wrap in texture.wrap)
            sampler = {
                "wrapS": along_u,
                "wrapT": along_v,
                "magFilter": NEAREST if texture.nearest else LINEAR,
            }
            element = {"source": self._images[texture.data], "sampler": builder.add("samplers", sampler)}
            self._textures[texture] = builder.add("textures", element)
        return self._textures[texture]


def _png_or_jpeg(texture: Texture) -> tuple[bytes, str]:
    """The only two kinds of image that every glTF reader knows."""
    if texture.mime_type in ("image/png", "image/jpeg"):
        return texture.data, texture.mime_type
    from PIL import Image

    stream = io.BytesIO()
    Image.open(io.BytesIO(texture.data)).convert("RGBA").save(stream, "PNG")
    return stream.getvalue(), "image/png"
