"""The table of body parts that a VRM file declares."""

import re

from animengine.formats.gltf.document import Document

# VRM 1.0 renamed two bones of the thumb.
_OLD_THUMBS = {"ThumbProximal": "ThumbMetacarpal", "ThumbIntermediate": "ThumbProximal"}


def body_parts(document: Document) -> dict[str, int]:
    """From VRM 1.0's bone names in snake case, such as "left_upper_arm", to nodes."""
    root, nodes = document.root, document.all("nodes")
    stated: dict[str, object] = {}
    for bone in root.extension("VRM").child("humanoid").children("humanBones"):
        name = re.sub("|".join(_OLD_THUMBS), lambda match: _OLD_THUMBS[match[0]], bone.text("bone", ""))
        stated[name] = bone.data.get("node")
    for extension in ("VRMC_vrm", "VRMC_vrm_animation"):
        bones = root.extension(extension).child("humanoid").child("humanBones")
        stated |= {name: bones.child(name).data.get("node") for name in bones.data}
    # Bones that a model lacks are often listed with the node -1.
    parts = {
        re.sub("[A-Z]", lambda match: f"_{match[0].lower()}", name): node
        for name, node in stated.items()
        if name.isalpha() and isinstance(node, int) and 0 <= node < len(nodes)
    }
    return parts | {part: node.index for node in nodes for part in node.own_extras().texts("parts")}
