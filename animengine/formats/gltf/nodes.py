"""The node hierarchy: which nodes are shown, and which of them become joints."""

from dataclasses import dataclass, field

import numpy as np

from animengine._arrays import Floats
from animengine.animation.skeleton import EndSite, Skeleton
from animengine.formats.gltf import limits
from animengine.formats.gltf.document import Document
from animengine.formats.gltf.elements import Element
from animengine.formats.gltf.spec import FROM_XYZW
from animengine.formats.limits import MAX_DEPTH, MAX_JOINTS
from animengine.math import quat, transform

_IDENTITY = tuple(np.eye(4).ravel().tolist())
_SHEAR = 1e-4  # The cosine between two axes of a matrix, above which it is more than rounding.


@dataclass(frozen=True)
class Hierarchy:
    nodes: list[Element]
    parents: list[int]  # -1 for a root.
    order: list[int]  # Parents first, and otherwise as in the file.
    shown: list[bool]  # Whether each node is part of the scene.


@dataclass
class Joints:
    """A skeleton in the making."""

    names: list[str] = field(default_factory=list)
    parents: list[int] = field(default_factory=list)
    rest: list[Floats] = field(default_factory=list)  # Each (10,): translation, rotation, scale.
    end_sites: list[EndSite] = field(default_factory=list)
    of_node: dict[int, int] = field(default_factory=dict)

    def add(self, name: str, parent: int, rest: Floats | None = None) -> int:
        self.names.append(name)
        self.parents.append(parent)
        self.rest.append(np.array([0.0, 0, 0, 1, 0, 0, 0, 1, 1, 1]) if rest is None else rest)
        return len(self.names) - 1

    def skeleton(self) -> Skeleton:
        rest = np.array(self.rest)
        return Skeleton(
            self.names,
            self.parents,
            rest[:, :3],
            rotations=quat.normalize(rest[:, 3:7]),
            scales=rest[:, 7:],
            end_sites=self.end_sites,
            up="+y",
            unit=1.0,
        )


def read_hierarchy(document: Document) -> Hierarchy:
    nodes = document.all("nodes")
    limits.require(document.root, len(nodes), limits.MAX_NODES, "nodes")
    parents = [-1] * len(nodes)
    for node in nodes:
        for child in node.indices("children", len(nodes), "nodes"):
            if parents[child] not in (-1, node.index):
                both = f"{nodes[parents[child]].path} and {node.path}"
                raise nodes[child].error(f"expected one parent and no cycle, found the parents {both}")
            parents[child] = node.index
    order = _parents_first(nodes, parents)

    listed: list[int] = []
    if scenes := document.all("scenes"):
        scene = document.follow(document.root, "scene", "scenes") if document.root.has("scene") else scenes[0]
        listed = scene.indices("nodes", len(nodes), "nodes")
    shown = [not listed] * len(nodes)  # A file with no scene is a library of nodes: show them all.
    for index in listed:
        shown[index] = True
    for index in order:
        shown[index] |= parents[index] >= 0 and shown[parents[index]]
    return Hierarchy(nodes, parents, order, shown)


def _parents_first(nodes: list[Element], parents: list[int]) -> list[int]:
    order: list[int] = []
    depths = [0] * len(nodes)  # 0 until a node is reached, and -1 while its ancestors are being followed.
    for start in range(len(nodes)):
        chain, index = [], start
        while index >= 0 and depths[index] <= 0:
            if depths[index] < 0:
                raise nodes[index].error("expected a tree of nodes, found a cycle: it is its own ancestor")
            depths[index] = -1
            chain.append(index)
            index = parents[index]
        depth = depths[index] if index >= 0 else 0
        limits.require(nodes[start], depth + len(chain), MAX_DEPTH, "nodes from a root to a tip")
        for index in reversed(chain):
            depths[index] = depth = depth + 1
            order.append(index)
    return order


def choose_joints(document: Document, hierarchy: Hierarchy, needed: set[int]) -> Joints:
    """The `needed` nodes, the scene's empty tips (bones' ends, and sockets), and all their ancestors."""
    nodes, parents = hierarchy.nodes, hierarchy.parents
    kept = set(needed)
    for index in reversed(hierarchy.order):
        node = nodes[index]
        holds = node.has("mesh") or node.has("camera") or node.child("extensions").has("KHR_lights_punctual")
        if hierarchy.shown[index] and not holds and not node.data.get("children"):
            kept.add(index)
        if index in kept and parents[index] >= 0:
            kept.add(parents[index])
    if not kept:
        raise document.root.error("expected a scene with a mesh or a skeleton, found neither")
    limits.require(document.root, len(kept), MAX_JOINTS, "joints")

    joints = Joints()
    for node in (nodes[index] for index in hierarchy.order if index in kept):
        if node.index not in needed and _only_gathers_roots(node, parents):
            continue
        name, parent = node.name(f"node_{node.index}"), joints.of_node.get(parents[node.index], -1)
        *stretch, rest = _local_transforms(document, node)
        if stretch:
            parent = joints.add(f"{name} (shear)", parent, stretch[0])
        joint = joints.of_node[node.index] = joints.add(name, parent, rest)
        for site in node.own_extras().children("endSites"):
            x, y, z = site.numbers("offset", (0.0, 0.0, 0.0))
            joints.end_sites.append(EndSite(joint, (x, y, z), site.name()))
    return joints


def _only_gathers_roots(node: Element, parents: list[int]) -> bool:
    """Whether our writer added this node, because a skin's joints must share one root."""
    moved = any(map(node.has, ("matrix", "translation", "rotation", "scale")))
    is_root = parents[node.index] < 0 and bool(node.data.get("children"))
    return is_root and not moved and node.own_extras().flag("gathersRoots")


def local_matrix(document: Document, node: Element) -> Floats:
    """(4, 4) from a node's space to its parent's."""
    if (matrix := _stated_matrix(node)) is not None:
        return matrix
    rest = _stated_parts(document, node)
    return transform.compose(rest[:3], rest[3:7], rest[7:])


def _local_transforms(document: Document, node: Element) -> list[Floats]:
    """A node's rest transform as one row of `Joints.rest`, or as two if it shears, as no single joint can."""
    matrix = _stated_matrix(node)
    if matrix is None:
        return [_stated_parts(document, node)]
    lengths = np.linalg.norm(matrix[:3, :3], axis=0)
    axes = matrix[:3, :3] / np.where(lengths > 0, lengths, 1.0)
    if np.abs(np.triu(axes.T @ axes, 1)).max() <= _SHEAR:
        return [np.concatenate(transform.decompose(matrix))]
    left, stretch, right = np.linalg.svd(matrix[:3, :3])
    outer, inner = matrix.copy(), np.eye(4)
    outer[:3, :3], inner[:3, :3] = left * stretch, right
    return [np.concatenate(transform.decompose(each)) for each in (outer, inner)]


def _stated_matrix(node: Element) -> Floats | None:
    numbers = node.numbers("matrix", _IDENTITY)
    if numbers == _IDENTITY:  # Some writers state it beside the translation, rotation and scale that count.
        return None
    matrix = np.reshape(numbers, (4, 4)).T
    matrix[3] = (0, 0, 0, 1)
    return matrix


def _stated_parts(document: Document, node: Element) -> Floats:
    rotation = np.array(node.numbers("rotation", (0.0, 0.0, 0.0, 1.0)))[FROM_XYZW]
    if not rotation.any():
        document.warn(node, "the rotation is (0, 0, 0, 0); it was taken as no rotation")
        rotation[0] = 1
    translation, scale = node.numbers("translation", (0.0, 0.0, 0.0)), node.numbers("scale", (1.0, 1.0, 1.0))
    return np.concatenate([translation, rotation, scale])
