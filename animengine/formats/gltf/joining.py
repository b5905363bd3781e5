"""All instances as one mesh in bind space."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from animengine._arrays import Floats
from animengine.formats.gltf.binding import Binding
from animengine.formats.gltf.instances import Instance, Morphs
from animengine.math import transform
from animengine.skinning.material import Part
from animengine.skinning.mesh import Mesh, MorphTarget


def join(instances: list[Instance], bindings: list[Binding], inverse_binds: Floats, morphs: Morphs) -> Mesh:
    starts = np.cumsum([0] + [len(instance.surface.positions) for instance in instances]).tolist()
    positions, normals = np.empty((2, starts[-1], 3), np.float32)
    faces, parts, targets = [], [Part(0, 0, instances[0].surface.patches[0].material)], []
    for instance, binding, start, stop in zip(instances, bindings, starts, starts[1:], strict=False):
        surface, linear = instance.surface, binding.bake[:3, :3]
        mirrors = np.linalg.det(linear) < 0
        # The cofactors turn normals as the inverse transpose does, and exist for a flattened mesh too.
        cofactors = np.cross(linear[[1, 2, 0]], linear[[2, 0, 1]]) * (-1 if mirrors else 1)
        turned = surface.normals @ cofactors.T
        lengths = np.linalg.norm(turned, axis=1, keepdims=True)
        lengths[lengths == 0] = np.inf
        positions[start:stop] = transform.transform_points(binding.bake, surface.positions)
        normals[start:stop] = turned / lengths
        for patch in surface.patches:
            faces.append((patch.faces[:, [0, 2, 1]] if mirrors else patch.faces) + start)
            name, first = patch.primitive.own_extras().name(instance.name), parts[-1].stop
            parts.append(Part(first, first + len(patch.faces), patch.material, name))
        for weight, moved, shifts, turns in surface.targets:
            turns = None if turns is None else turns @ cofactors.T / lengths[moved]
            weight = morphs.of_node[instance.node.index][weight]
            targets.append(MorphTarget(weight, moved + start, shifts @ linear.T, turns))
    return Mesh(
        positions,
        np.concatenate(faces),
        joints=_stacked([binding.joints for binding in bindings], starts, 0, np.int32),
        weights=_stacked([binding.weights for binding in bindings], starts, 0, np.float32),
        inverse_binds=inverse_binds,
        normals=normals,
        uvs=_stacked([instance.surface.uvs for instance in instances], starts, 0, np.float32),
        colors=_stacked([instance.surface.colors for instance in instances], starts, 1, np.float32),
        parts=parts[1:],
        morph_targets=targets,
    )


def _stacked(
    blocks: Sequence[NDArray[Any] | None], starts: list[int], fill: int, dtype: DTypeLike
) -> NDArray[Any] | None:
    """The blocks one below the other, filled out where they are narrow or missing. None without any."""
    widths = [block.shape[1] for block in blocks if block is not None]
    if not widths:
        return None
    stacked = np.full((starts[-1], max(widths)), fill, dtype)
    for block, start in zip(blocks, starts, strict=False):
        if block is not None:
            stacked[start : start + len(block), : block.shape[1]] = block
    return stacked
