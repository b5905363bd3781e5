"""From any number of skins and rigid meshes to one bind space, with one inverse bind matrix for each joint.

A skin's vertices are drawn at `world[joint] @ inverse_bind[joint] @ vertex`. That stays true if the vertices
are put through any invertible matrix, the skin's "bake", and its inverse is appended to the inverse binds.
Bakes are chosen so that skins agree on the joints that they share, and the mesh stands as the rest pose does.
"""

from collections import deque
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.formats.gltf import limits
from animengine.formats.gltf.accessors import Accessor
from animengine.formats.gltf.document import Document
from animengine.formats.gltf.elements import Element
from animengine.formats.gltf.instances import Instance
from animengine.formats.gltf.nodes import Joints
from animengine.formats.limits import MAX_JOINTS

# Two inverse binds are one if they put a mesh in the same place to this share of its reach from the origin.
_SAME_PLACE = 1e-5
_SINGULAR = 1e-9  # The volume that a matrix's unit axes span, below which it has no useful inverse.
_RECENT_ALIASES = 8  # How many of a joint's aliases are searched before another is added.


class Binding(NamedTuple):
    """How one instance joins the character's mesh."""

    bake: Floats  # (4, 4) from its surface's space to bind space.
    joints: Ints  # (vertices, influences) into the skeleton.
    weights: Floats


@dataclass(eq=False)
class _Skin:
    element: Element
    joints: Ints  # (slots,) into the skeleton.
    inverse_binds: Floats  # (slots, 4, 4)
    influences: dict[int, tuple[Ints, Floats]] = field(default_factory=dict)  # Slots, for each instance.


def bind(
    document: Document, joints: Joints, scales: Floats, instances: list[Instance], holders: dict[int, int]
) -> tuple[list[Binding], Floats]:
    """Each instance's binding, and (joints, 4, 4) inverse binds. Adds joints where skins cannot agree.

    `scales` (joints, 3) replace the rest pose's and hide nothing. `holders` gives the joint for each node
    with a rigid mesh.
    """
    skins: dict[int, _Skin] = {}
    for number, instance in enumerate(instances):
        if instance.skin is not None:
            if instance.skin.index not in skins:
                skins[instance.skin.index] = _read_skin(document, instance.skin, joints)
            skin = skins[instance.skin.index]
            skin.influences[number] = _checked_influences(document, instance, skin)

    space, bindings = _BindSpace(document, joints, scales), {}
    for skin in _neighbours_first(list(skins.values())):
        used = np.zeros(len(skin.joints), dtype=bool)
        for slots, weights in skin.influences.values():
            used[slots[weights > 0]] = True
        points = [instances[number].surface.positions for number in skin.influences]
        bake, table = space.add_skin(skin, np.flatnonzero(used), _corners(points))
        for number, (slots, weights) in skin.influences.items():
            bindings[number] = Binding(bake, table[slots], weights)
    inverse_binds = space.finish()

    for number, instance in enumerate(instances):
        if instance.skin is None:
            joint, shape = holders[instance.node.index], (len(instance.surface.positions), 1)
            bake = np.linalg.solve(inverse_binds[joint], instance.offset)
            bindings[number] = Binding(bake, np.full(shape, joint), np.ones(shape, np.float32))
    return [bindings[number] for number in range(len(instances))], inverse_binds


class _BindSpace:
    """The inverse binds that have been settled so far. A skeleton's own joints get only invertible ones."""

    def __init__(self, document: Document, joints: Joints, scales: Floats) -> None:
        self._document, self._joints = document, joints
        self._rest = joints.skeleton().rest.replace(scales=scales).world_matrices()
        if not _invertible(self._rest).all():
            name = joints.names[np.argmin(_invertible(self._rest))]
            raise document.root.error(f"the scales above the node {name!r} multiply to zero or to infinity")
        self._to_rest = np.linalg.inv(self._rest)
        self._settled: dict[int, Floats] = {}
        self._suggested: dict[int, Floats] = {}  # By skins that list a joint but give it no weight.
        self._aliases: dict[int, list[int]] = {}

    def add_skin(self, skin: _Skin, used: Ints, corners: Floats) -> tuple[Floats, Ints]:
        """The skin's bake, and the joint that each of its slots comes to mean."""
        usable = _invertible(skin.inverse_binds)
        bake = self._bake(skin, [slot for slot in used.tolist() if usable[slot]])
        wanted, corners = skin.inverse_binds @ np.linalg.inv(bake), bake @ corners
        table = skin.joints.copy()
        for slot in used.tolist():
            table[slot] = self._carrier(int(table[slot]), wanted[slot], corners, usable[slot])
        # An identity on a joint that moves nothing is a placeholder, as on Sketchfab's _rootJoint.
        for slot in np.flatnonzero(usable & (skin.inverse_binds != np.eye(4)).any(axis=(1, 2))).tolist():
            self._suggested.setdefault(int(skin.joints[slot]), wanted[slot])
        return bake, table

    def finish(self) -> Floats:
        """(joints, 4, 4) in which a joint that no skin binds hangs from its parent as it does at rest."""
        known = self._suggested | self._settled
        binds = np.empty((len(self._joints.names), 4, 4))
        for joint, parent in enumerate(self._joints.parents):
            if joint in known:
                binds[joint] = known[joint]
            elif parent < 0:
                binds[joint] = self._to_rest[joint]
            else:
                binds[joint] = self._to_rest[joint] @ self._rest[parent] @ binds[parent]
        return binds

    def _bake(self, skin: _Skin, slots: list[int]) -> Floats:
        if not slots:
            return np.eye(4)
        shared = [slot for slot in slots if skin.joints[slot] in self._settled]
        slot = min(shared or slots, key=lambda each: skin.joints[each])  # Parents come first: the topmost.
        joint = above = int(skin.joints[slot])
        while above >= 0 and above not in self._settled:
            self._document.spend(16, skin.element)
            above = self._joints.parents[above]
        place = self._rest[joint]
        if above >= 0:
            place = np.linalg.inv(self._settled[above]) @ self._to_rest[above] @ place
        bake: Floats = place @ skin.inverse_binds[slot]
        # Leave the file's numbers alone where they already are in place.
        return np.eye(4) if np.allclose(bake, np.eye(4), rtol=0, atol=1e-6) else bake

    def _carrier(self, joint: int, wanted: Floats, corners: Floats, usable: bool) -> int:
        """A joint that moves as `joint` does and has the `wanted` inverse bind: itself, or an alias."""
        if usable and joint not in self._settled:
            self._settled[joint] = wanted
            return joint
        aliases = self._aliases.setdefault(joint, [])
        allowed = _SAME_PLACE * np.abs(wanted[:3, :3] @ corners[:3]).max()
        for each in [joint] * (joint in self._settled) + aliases[-_RECENT_ALIASES:]:
            if np.abs((self._settled[each] - wanted) @ corners).max() <= allowed:
                return each
        limits.require(self._document.root, len(self._joints.names) + 1, MAX_JOINTS, "joints")
        aliases.append(self._joints.add(f"{self._joints.names[joint]} (bind {len(aliases) + 2})", joint))
        self._settled[aliases[-1]] = wanted
        return aliases[-1]


def _read_skin(document: Document, skin: Element, joints: Joints) -> _Skin:
    nodes = skin.indices("joints", len(document.all("nodes")), "nodes")
    if not nodes:
        raise skin.unexpected("joints", "at least one joint")
    document.spend(16 * len(nodes), skin)
    matrices = np.tile(np.eye(4), (len(nodes), 1, 1))
    if skin.has("inverseBindMatrices"):
        accessor = Accessor.at(document, skin, "inverseBindMatrices", "MAT4")
        if accessor.count < len(nodes):
            raise accessor.element.unexpected("count", f"a matrix for each of the {len(nodes)} joints")
        matrices[:, :3] = accessor.finite(np.arange(len(nodes))).reshape(-1, 4, 4).mT[:, :3]
    return _Skin(skin, np.array([joints.of_node[node] for node in nodes]), matrices)


def _checked_influences(document: Document, instance: Instance, skin: _Skin) -> tuple[Ints, Floats]:
    slots, weights = instance.surface.joints, instance.surface.weights
    assert slots is not None and weights is not None
    attributes = instance.surface.patches[0].primitive.child("attributes")
    loose = weights.max(axis=1) == 0
    if loose.any():
        document.warn(attributes, "vertices with no weight were bound to their first joint")
        weights = weights.copy()
        weights[loose, 0] = 1
        slots = np.where(loose[:, None] & (slots >= len(skin.joints)), 0, slots)
    slots = np.where(weights > 0, slots, 0)  # Beside a weight of zero, exporters leave anything.
    if slots.max() >= len(skin.joints):
        among = f"the {len(skin.joints)} joints of {skin.element.path}"
        raise attributes.error(f"expected indices into {among}, found {slots.max()}", "JOINTS_0")
    return slots, weights


def _neighbours_first(skins: list[_Skin]) -> list[_Skin]:
    """The largest skin, then those that share a joint with one before them, and so on."""
    users: dict[int, list[_Skin]] = {}
    skins = sorted(skins, key=lambda skin: -len(skin.joints))
    for skin in skins:
        for joint in skin.joints.tolist():
            users.setdefault(joint, []).append(skin)
    ordered: dict[_Skin, None] = {}
    for start in skins:
        queue = deque([start])
        while queue:
            if (skin := queue.popleft()) not in ordered:
                ordered[skin] = None
                queue.extend(other for joint in skin.joints.tolist() for other in users.pop(joint, ()))
    return list(ordered)


def _corners(points: list[Floats]) -> Floats:
    """(4, 8) the corners of the box round all `points`, as homogeneous columns."""
    low, high = (
        np.min([each.min(axis=0) for each in points], 0),
        np.max([each.max(axis=0) for each in points], 0),
    )
    return np.array(list(product(*zip(low, high, strict=True), [1.0]))).T


def _invertible(matrices: Floats) -> Bools:
    linear = matrices[:, :3, :3]
    volumes = np.abs(np.linalg.det(linear / np.linalg.norm(linear, axis=1, keepdims=True)))
    return np.asarray((volumes > _SINGULAR) & np.isfinite(matrices).all(axis=(1, 2)))
