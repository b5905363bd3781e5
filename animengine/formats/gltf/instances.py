"""The meshes that the scene shows: where, under which skin, and with which morph weights."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.formats.gltf import limits
from animengine.formats.gltf.accessors import Accessor
from animengine.formats.gltf.document import Document
from animengine.formats.gltf.elements import Element, printable
from animengine.formats.gltf.materials import Materials
from animengine.formats.gltf.nodes import Hierarchy
from animengine.formats.gltf.spec import FROM_XYZW
from animengine.formats.gltf.surfaces import NUMBERS_PER_VERTEX, Surface, read_surfaces
from animengine.formats.limits import MAX_TRIANGLES, MAX_VERTICES
from animengine.math import transform


class Instance(NamedTuple):
    """One showing of a surface."""

    node: Element
    name: str
    surface: Surface
    skin: Element | None  # None if it moves rigidly with its node.
    offset: Floats  # (4, 4) from a rigid surface to its node.


@dataclass
class Morphs:
    """The morph weights of all nodes, end to end."""

    names: list[str] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    of_node: dict[int, range] = field(default_factory=dict)


class _Mesh(NamedTuple):
    surfaces: list[Surface]
    morph_names: list[str]  # "" where the file gives none.
    morph_weights: tuple[float, ...]
    sizes: tuple[int, ...]  # As in `_SIZE_LIMITS`.
    numbers: int


_SIZE_LIMITS = {
    "vertices": MAX_VERTICES,
    "triangles": MAX_TRIANGLES,
    "primitives": limits.MAX_PRIMITIVES,
    "morph targets": limits.MAX_MORPH_TARGETS,
}


def read_instances(document: Document, hierarchy: Hierarchy) -> tuple[list[Instance], Morphs]:
    """Each mesh is read once. Its copies are counted against the limits before any is made."""
    materials, morphs, totals = Materials(document), Morphs(), dict.fromkeys(_SIZE_LIMITS, 0)
    meshes: dict[int, _Mesh] = {}
    instances: list[Instance] = []
    for node in hierarchy.nodes:
        if not hierarchy.shown[node.index] or not node.has("mesh"):
            continue
        element = document.follow(node, "mesh", "meshes")
        is_new = element.index not in meshes
        if is_new:
            meshes[element.index] = _read_mesh(document, element, materials)
        mesh, copies = meshes[element.index], _copy_attributes(document, node)
        count = min((accessor.count for accessor in copies.values()), default=1)
        for (what, limit), size in zip(_SIZE_LIMITS.items(), mesh.sizes, strict=True):
            totals[what] += max(count, 1) * size
            limits.require(node, totals[what], limit, f"{what} in the scene")
        document.spend(max(count - is_new, 0) * mesh.numbers, node)

        name = node.name(element.name(f"node_{node.index}"))
        skin = document.follow(node, "skin", "skins") if node.has("skin") else None
        offsets = _copy_matrices(copies, count)
        for surface in mesh.surfaces:
            if skin is not None and surface.joints is not None:
                instances.append(Instance(node, name, surface, skin, np.eye(4)))
            else:
                instances += [Instance(node, name, surface, None, offset) for offset in offsets]
        if mesh.morph_names:
            first, width = len(morphs.names), len(mesh.morph_names)
            weights = node.numbers("weights", mesh.morph_weights, any_length=True)
            morphs.of_node[node.index] = range(first, first + width)
            morphs.names += [each or f"{name}_{index}" for index, each in enumerate(mesh.morph_names)]
            morphs.weights += (weights + (0.0,) * width)[:width]
    return instances, morphs


def _read_mesh(document: Document, mesh: Element, materials: Materials) -> _Mesh:
    primitives = mesh.children("primitives")
    limits.require(mesh, len(primitives), limits.MAX_PRIMITIVES, "primitives")
    width = max((len(primitive.children("targets")) for primitive in primitives), default=0)
    limits.require(mesh, width, limits.MAX_MORPH_TARGETS, "morph targets")
    # Names are only a convention. Most exporters put them on the mesh, and older VRM ones on its primitives.
    stated = (each.extra("targetNames") for each in (mesh, *primitives[:1]))
    names = next((each for each in stated if isinstance(each, list)), [])
    names = [printable(name) if isinstance(name, str) else "" for name in (names + [""] * width)[:width]]

    surfaces = read_surfaces(document, mesh, materials)
    vertices = sum(len(surface.positions) for surface in surfaces)
    triangles = sum(len(patch.faces) for surface in surfaces for patch in surface.patches)
    moved = [len(target.vertices) for surface in surfaces for target in surface.targets]
    sizes = (vertices, triangles, max(len(primitives), 1), max(len(moved), width))
    numbers = NUMBERS_PER_VERTEX * vertices + 3 * triangles + 7 * sum(moved)
    return _Mesh(surfaces, names, mesh.numbers("weights", (), any_length=True)[:width], sizes, numbers)


def _copy_attributes(document: Document, node: Element) -> dict[str, Accessor]:
    """Those of EXT_mesh_gpu_instancing, which repeats a node's mesh."""
    attributes = node.extension("EXT_mesh_gpu_instancing").child("attributes")
    types = {"TRANSLATION": "VEC3", "ROTATION": "VEC4", "SCALE": "VEC3"}
    return {key: Accessor.at(document, attributes, key, types[key]) for key in types if attributes.has(key)}


def _copy_matrices(attributes: dict[str, Accessor], count: int) -> Floats:
    if not attributes:
        return np.eye(4)[None]
    values = {
        key: each.finite(np.arange(count), fractions=key == "ROTATION") for key, each in attributes.items()
    }
    rotations = values.get("ROTATION", np.zeros((count, 4)))[:, FROM_XYZW].astype(np.float64)
    rotations[~rotations.any(axis=1), 0] = 1
    return transform.compose(values.get("TRANSLATION", np.zeros(3)), rotations, values.get("SCALE"))
