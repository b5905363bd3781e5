"""What a character holds, as plain data: the source of `animengine info`."""

from typing import Any

import numpy as np

from animengine.animation.clip import Clip
from animengine.rigging.humanoid import NotHumanoidError, find_humanoid
from animengine.rigging.placement import detect_placement
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh

VERSION = 1


def summarize(character: Character) -> dict[str, Any]:
    """Lists, dictionaries, numbers and text, ready for JSON. docs/files.md describes each field."""
    skeleton = character.skeleton
    placement = detect_placement(skeleton, character.clips)
    try:
        humanoid = find_humanoid(skeleton, character.clips).joint_map()["parts"]
        not_humanoid = None
    except NotHumanoidError as error:
        humanoid, not_humanoid = None, str(error)
    return {
        "version": VERSION,
        "name": character.name,
        "joints": [
            {"name": name, "parent": parent}
            for name, parent in zip(skeleton.names, skeleton.parents.tolist(), strict=True)
        ],
        "end_sites": len(skeleton.end_sites),
        "clips": [_clip(clip) for clip in character.clips],
        "up": placement.up,
        "up_detected": skeleton.up is None,
        "unit": placement.unit,
        "unit_name": placement.unit_name,
        "unit_detected": skeleton.unit is None,
        "height": placement.height if len(skeleton) > 1 else None,
        "humanoid": humanoid,
        "not_humanoid": not_humanoid,
        "mesh": None if character.mesh is None else _mesh(character.mesh, len(skeleton.morph_names)),
        "repairs": list(character.repairs),
    }


def _clip(clip: Clip) -> dict[str, Any]:
    return {
        "name": clip.name,
        "duration": clip.duration,
        "frames": clip.frame_count,
        "fps": 1 / clip.frame_time,
    }


def _mesh(mesh: Mesh, morph_targets: int) -> dict[str, Any]:
    materials = {part.material for part in mesh.parts}
    return {
        "vertices": len(mesh.positions),
        "triangles": len(mesh.faces),
        "parts": len(mesh.parts),
        "materials": len(materials),
        "textures": len({material.texture for material in materials} - {None}),
        "morph_targets": morph_targets,
        "max_influences": int(np.count_nonzero(mesh.weights, axis=1).max(initial=0)),
    }
