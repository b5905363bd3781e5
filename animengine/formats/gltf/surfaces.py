"""A mesh's primitives as triangles, in the mesh's own space."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.formats.gltf import limits
from animengine.formats.gltf.accessors import Accessor
from animengine.formats.gltf.compression import decode_draco, draco_counts
from animengine.formats.gltf.document import Document
from animengine.formats.gltf.elements import Element
from animengine.formats.gltf.materials import Mapping, Materials
from animengine.formats.gltf.spec import TRIANGLE_FAN, TRIANGLE_STRIP, TRIANGLES
from animengine.formats.limits import MAX_TRIANGLES, MAX_VERTICES
from animengine.geometry.normals import face_area_vectors
from animengine.skinning.material import Material
from animengine.skinning.mesh import MAX_INFLUENCES, MorphTarget

NUMBERS_PER_VERTEX = 20  # About what a vertex of a `Mesh` holds.
_DRACO = "KHR_draco_mesh_compression"


class Patch(NamedTuple):
    """One primitive's share of a surface."""

    primitive: Element
    faces: Ints
    material: Material


@dataclass(frozen=True, eq=False)
class Surface:
    """Vertices, and the primitives that share them."""

    patches: list[Patch]
    positions: Floats
    normals: Floats  # Of any length; zero where they are unknown.
    uvs: Floats | None
    colors: Floats | None
    joints: Ints | None  # Into the joints of a skin. Only those with a weight above zero mean anything.
    weights: Floats | None
    targets: list[MorphTarget]  # Each `weight` counts from the mesh's first.


def read_surfaces(document: Document, mesh: Element, materials: Materials) -> list[Surface]:
    # Exporters often give all primitives one set of vertices and their own indices. Those are read once.
    groups: dict[object, tuple[_Vertices, Mapping, list[Patch]]] = {}
    triangles = 0
    for primitive in mesh.children("primitives"):
        mode = primitive.choice("mode", range(7), TRIANGLES)
        if mode < TRIANGLES:
            document.warn(primitive, "points and lines are not drawn")
            continue
        if not primitive.child("attributes").has("POSITION"):
            document.warn(primitive, "there are no positions, so nothing is drawn")
            continue
        vertices, (material, mapping) = _Vertices(document, primitive), materials.of(primitive)
        if material.texture is not None and not vertices.attributes.refers(mapping.attribute):
            document.warn(primitive, f"the texture needs {mapping.attribute}, so it is drawn plain")
            material = replace(material, texture=None)
        faces = vertices.faces(mode)
        triangles += len(faces)
        limits.require(mesh, triangles, MAX_TRIANGLES, "triangles")
        if len(faces):
            group = groups.setdefault((vertices.identity(), mapping), (vertices, mapping, []))
            group[2].append(Patch(primitive, faces, material))
    return [_surface(*group) for group in groups.values()]


class _Vertices:
    """One primitive's attributes, whether they lie in buffer views or in a Draco mesh."""

    def __init__(self, document: Document, primitive: Element) -> None:
        self.document, self.primitive, self.attributes = document, primitive, primitive.child("attributes")
        positions = Accessor.at(document, self.attributes, "POSITION", "VEC3")
        self.count = positions.count
        limits.require(positions.element, self.count, MAX_VERTICES, "vertices")
        positions.require_stored()
        self._packed, self._draco = primitive.extension(_DRACO), None
        if self._packed.data and not positions.element.has("bufferView"):
            source = document.view(document.follow(self._packed, "bufferView", "bufferViews"))
            vertices, faces = draco_counts(self._packed, source)
            limits.require(self._packed, vertices, MAX_VERTICES, "vertices")
            limits.require(self._packed, faces, MAX_TRIANGLES, "triangles")
            document.spend(NUMBERS_PER_VERTEX * vertices + 3 * faces, self._packed)
            self._draco = decode_draco(self._packed, source)
            self.count = max(map(len, self._draco[1].values()), default=0)

    def identity(self) -> object:
        """Equal for primitives that have the same vertices."""
        if self._draco is not None:
            return self.primitive.index
        owners = [self.attributes, *self.primitive.children("targets")]
        return tuple(
            frozenset(item for item in each.data.items() if type(item[1]) in (int, float)) for each in owners
        )

    def accessor(self, key: str, *types: str, target: Element | None = None) -> Accessor:
        accessor = Accessor.at(self.document, target or self.attributes, key, *types)
        ids = self._packed.child("attributes")
        if self._draco is not None and target is None and ids.has(key):
            values = self._draco[1].get(ids.integer(key))
            if values is None or values.shape != (self.count, accessor.width):
                raise ids.unexpected(key, f"the id of a Draco attribute with {accessor.width} components")
            if accessor.dtype.kind != "f" and np.abs(values).max(initial=0) > 1:
                values = values.astype(accessor.dtype)  # DracoPy gives signed integers as floats.
            return replace(accessor, count=self.count, decoded=values)
        if accessor.count != self.count:
            raise accessor.element.unexpected("count", f"{self.count:,}, as for the primitive's positions")
        return accessor

    def faces(self, mode: int) -> Ints:
        document, primitive = self.document, self.primitive
        if self._draco is not None:
            indices, mode = self._draco[0].ravel(), TRIANGLES
        elif primitive.has("indices"):
            accessor = Accessor.at(document, primitive, "indices", "SCALAR")
            limits.require(
                primitive, accessor.count // (3 if mode == TRIANGLES else 1), MAX_TRIANGLES, "triangles"
            )
            indices = accessor.integers()[:, 0]
        else:
            document.spend(NUMBERS_PER_VERTEX * self.count, primitive)
            indices = np.arange(self.count)
        if len(indices) and indices.max() >= self.count:
            problem = f"expected indices into the {self.count:,} vertices, found {indices.max():,}"
            raise primitive.error(problem, "indices")
        if mode == TRIANGLES:
            if len(indices) % 3:
                document.warn(primitive, "the last triangle lacks corners and was left out")
            return indices[: len(indices) // 3 * 3].reshape(-1, 3)
        document.spend(3 * len(indices), primitive)
        first = np.arange(max(len(indices) - 2, 0))
        corners = {
            TRIANGLE_STRIP: (first, first + 1 + first % 2, first + 2 - first % 2),
            TRIANGLE_FAN: (first + 1, first + 2, 0 * first),
        }[mode]
        faces = indices[np.stack(corners, axis=1)]
        return np.asarray(
            faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
        )  # Repeats only join strips.


def _surface(vertices: _Vertices, mapping: Mapping, patches: list[Patch]) -> Surface:
    document, attributes = vertices.document, vertices.attributes
    rows, corners = _used_vertices(np.concatenate([patch.faces for patch in patches]), vertices.count)
    document.spend(NUMBERS_PER_VERTEX * len(rows), attributes)

    def mended(key: str, *types: str, fractions: bool = False) -> Floats | None:
        if not attributes.refers(key):
            return None
        accessor = vertices.accessor(key, *types)
        return _without_nan(accessor.floats(rows, fractions=fractions), accessor)

    positions = vertices.accessor("POSITION", "VEC3").finite(rows)
    normals, uvs = mended("NORMAL", "VEC3"), mended(mapping.attribute, "VEC2")
    if uvs is not None and mapping.matrix != Mapping().matrix:
        matrix = np.array(mapping.matrix)
        uvs = uvs @ matrix[:, :2].T + matrix[:, 2]
    colors = mended("COLOR_0", "VEC3", "VEC4", fractions=True)
    if colors is not None:
        colors = np.pad(colors, ((0, 0), (0, 4 - colors.shape[1])), constant_values=1)
    surface = Surface(
        _with_faces(patches, corners),
        positions,
        np.zeros_like(positions) if normals is None else normals,
        uvs,
        colors,
        *_influences(vertices, rows),
        _morph_targets(vertices, rows),
    )
    if normals is None:
        document.spend(corners.size * (NUMBERS_PER_VERTEX + 6 * len(surface.targets)), attributes)
        limits.require(attributes, corners.size, MAX_VERTICES, "vertices once flat shading has split them")
        return _flat_shaded(surface, corners)
    return surface


def _used_vertices(faces: Ints, count: int) -> tuple[Ints, Ints]:
    """The vertices that `faces` use, in the file's order, and the faces as indices into those."""
    if count > faces.size:  # A few of many: the work must not depend on how many.
        rows, places = np.unique(faces, return_inverse=True)
        return rows, places.reshape(-1, 3)
    used = np.zeros(count, dtype=bool)
    used[faces] = True
    return np.flatnonzero(used), faces if used.all() else (np.cumsum(used) - 1)[faces]


def _with_faces(patches: list[Patch], faces: Ints) -> list[Patch]:
    shares = np.split(faces.astype(np.int32), np.cumsum([len(patch.faces) for patch in patches])[:-1])
    return [patch._replace(faces=share) for patch, share in zip(patches, shares, strict=True)]


def _without_nan(values: Floats, source: Accessor) -> Floats:
    if np.isfinite(values).all():
        return values
    source.document.warn(source.element, "values that are NaN or infinite were set to zero")
    return np.nan_to_num(values, nan=0.0, posinf=0.0, neginf=0.0)


def _influences(vertices: _Vertices, rows: Ints) -> tuple[Ints | None, Floats | None]:
    document, attributes = vertices.document, vertices.attributes
    joint_sets: list[Ints] = []
    weight_sets: list[Floats] = []
    while attributes.refers(key := f"JOINTS_{len(joint_sets)}"):
        accessor = vertices.accessor(key.replace("JOINTS", "WEIGHTS"), "VEC4")
        joint_sets.append(vertices.accessor(key, "VEC4").integers(rows))
        weight_sets.append(_without_nan(accessor.floats(rows, fractions=True), accessor))
    if not joint_sets:
        return None, None
    joints, weights = np.hstack(joint_sets), np.hstack(weight_sets)
    if weights.min() < -1e-6:  # Writers that make the sum exactly 1 can leave a last weight just below zero.
        document.warn(attributes, "negative weights were set to zero")
    weights = np.maximum(weights, 0)
    if weights.shape[1] > MAX_INFLUENCES:
        order = np.argsort(-weights, axis=1, kind="stable")
        if np.take_along_axis(weights, order[:, MAX_INFLUENCES:], axis=1).any():
            document.warn(attributes, f"only the {MAX_INFLUENCES} heaviest joints of each vertex were kept")
        heaviest = order[:, :MAX_INFLUENCES]
        return np.take_along_axis(joints, heaviest, axis=1), np.take_along_axis(weights, heaviest, axis=1)
    return joints, weights


def _morph_targets(vertices: _Vertices, rows: Ints) -> list[MorphTarget]:
    targets = []
    for target in vertices.primitive.children("targets"):
        changes = {}
        for key in ("POSITION", "NORMAL"):
            if target.refers(key):
                accessor = vertices.accessor(key, "VEC3", target=target)
                places, values = accessor.nonzero(rows)
                changes[key] = places, _without_nan(values, accessor)
        moved = np.unique(np.concatenate([rows[:0], *(places for places, _ in changes.values())]))
        spread = {key: np.zeros((len(moved), 3), np.float32) for key in {"POSITION", *changes}}
        for key, (places, values) in changes.items():
            spread[key][np.searchsorted(moved, places)] = values
        if len(moved):
            targets.append(MorphTarget(target.index, moved, spread["POSITION"], spread.get("NORMAL")))
    return targets


def _flat_shaded(surface: Surface, faces: Ints) -> Surface:
    """Each corner as its own vertex with its face's normal, as glTF asks where there are no normals."""
    source, apart = faces.ravel(), np.arange(faces.size).reshape(-1, 3)

    def face_normals(points: Floats) -> Floats:
        areas = face_area_vectors(points, apart)
        lengths = np.linalg.norm(areas, axis=1, keepdims=True)
        return np.repeat(areas / np.where(lengths > 0, lengths, 1.0), 3, axis=0).astype(np.float32)

    positions = surface.positions[source]
    normals, targets = face_normals(positions), []
    for target in surface.targets:
        shifts = np.zeros_like(surface.positions)
        shifts[target.vertices] = target.positions
        shifts = shifts[source]
        moved = np.flatnonzero(np.repeat(shifts.reshape(-1, 9).any(axis=1), 3))
        turns = face_normals(positions + shifts) - normals
        targets.append(MorphTarget(target.weight, moved, shifts[moved], turns[moved]))
    return Surface(
        _with_faces(surface.patches, apart),
        positions,
        normals,
        None if surface.uvs is None else surface.uvs[source],
        None if surface.colors is None else surface.colors[source],
        None if surface.joints is None else surface.joints[source],
        None if surface.weights is None else surface.weights[source],
        targets,
    )
