"""A character as a GLB, or as one self-contained .gltf file."""

import os
from pathlib import Path

import numpy as np

from animengine.animation.skeleton import Skeleton
from animengine.formats.gltf.builder import Builder, Json, own_extras
from animengine.formats.gltf.spec import TO_XYZW
from animengine.formats.gltf.write_animations import write_animations
from animengine.formats.gltf.write_meshes import write_meshes
from animengine.formats.limits import MAX_JOINTS
from animengine.math import quat
from animengine.skinning.character import Character


def write_gltf(character: Character, path: str | os.PathLike[str]) -> None:
    """JSON if the suffix is .gltf, and binary otherwise. Values are written as they are, in any unit."""
    skeleton, mesh, builder = character.skeleton, character.mesh, Builder()
    if len(skeleton) > MAX_JOINTS:
        raise ValueError(f"glTF holds at most {MAX_JOINTS:,} joints, but the skeleton has {len(skeleton):,}.")
    root = _write_joints(builder, skeleton, character.name)
    # A skin is written even without a mesh: it is what tells other programs that the nodes are bones.
    skin: Json = {"name": character.name, "joints": list(range(len(skeleton)))}
    skin_index, mesh_nodes = builder.add("skins", skin), {}
    if mesh is not None:
        matrices = mesh.inverse_binds.copy()
        matrices[:, 3] = (0, 0, 0, 1)  # Exactly, whatever rounding an inversion left there.
        skin["inverseBindMatrices"] = builder.accessor(matrices.mT.reshape(-1, 16))
        mesh_nodes = write_meshes(builder, mesh, skeleton, skin_index)
    write_animations(builder, character.clips, mesh_nodes)
    builder.root["scene"] = builder.add("scenes", {"name": character.name, "nodes": [root, *mesh_nodes]})

    write = builder.write_text if Path(path).suffix.lower() == ".gltf" else builder.write_binary
    with Path(path).open("wb") as stream:
        write(stream)


def _write_joints(builder: Builder, skeleton: Skeleton, name: str) -> int:
    """Add each joint as the node of the same index, and return the node above them all."""
    sites: list[list[Json]] = [[] for _ in skeleton.names]
    for site in skeleton.end_sites:
        sites[site.joint].append({"offset": site.offset, "name": site.name})
    parts: list[list[str]] = [[] for _ in skeleton.names]
    for part, joint in skeleton.parts.items():
        parts[joint].append(part)

    rest = skeleton.rest
    rotations = quat.normalize(rest.rotations)[:, TO_XYZW].clip(-1, 1)
    for joint, children in enumerate(skeleton.children):
        node = {
            "name": (skeleton.names[joint], ""),
            "children": (list(children), []),
            "translation": (rest.translations[joint].tolist(), [0, 0, 0]),
            "rotation": (rotations[joint].tolist(), [0, 0, 0, 1]),
            "scale": (rest.scales[joint].tolist(), [1, 1, 1]),
        }
        stated = {key: value for key, (value, default) in node.items() if value != default}
        builder.add("nodes", stated | own_extras(endSites=sites[joint], parts=parts[joint]))
    roots: list[int] = np.flatnonzero(skeleton.parents < 0).tolist()
    if len(roots) == 1:
        return roots[0]
    return builder.add("nodes", {"name": name, "children": roots} | own_extras(gathersRoots=True))
