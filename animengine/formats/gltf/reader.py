"""A glTF, GLB or VRM file as a character."""

from pathlib import Path

import numpy as np

from animengine._arrays import Floats
from animengine.animation.tracks import Track
from animengine.errors import FormatError
from animengine.formats.gltf.animations import Animation, list_animations, make_clip, read_tracks
from animengine.formats.gltf.binding import bind
from animengine.formats.gltf.container import unpack
from animengine.formats.gltf.document import Document
from animengine.formats.gltf.humanoid import body_parts
from animengine.formats.gltf.instances import Instance, read_instances
from animengine.formats.gltf.joining import join
from animengine.formats.gltf.nodes import Hierarchy, Joints, choose_joints, local_matrix, read_hierarchy
from animengine.formats.gltf.uris import Resources
from animengine.skinning.character import Character

_SUPPORTED = {
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_texture_transform",
    "VRM",
    "VRMC_vrm",
    "VRMC_vrm_animation",
}
# An extension whose name has one of these words changes looks, and neither shape nor motion.
_ONLY_LOOKS = {"texture", "materials", "lights", "techniques"}

# A joint whose rest scale is below this share of its largest animated one is being hidden.
_HIDDEN = 0.01
_NO_SIZE = 1e-9  # And so is one below this, whatever its clips do.


def read_gltf(
    data: bytes, *, name: str, folder: Path | None, repairs: list[str], allow_outside: bool = False
) -> Character:
    """`name` is for messages, and `folder` is where URIs start from. Each repair is added to `repairs`."""
    root, binary = unpack(data, name, repairs)
    document = Document(root, binary, len(data), Resources(folder, allow_outside))
    _check_extensions(document)
    try:
        with np.errstate(all="ignore"):  # Overflow leaves an infinity, which the constructors refuse.
            character = _character(document)
    except FormatError:
        raise
    except ValueError as error:
        raise FormatError(f"{name}: its numbers are too large or too small to combine. {error}") from error
    repairs += document.warnings()
    return character


def _check_extensions(document: Document) -> None:
    unknown = [name for name in document.root.texts("extensionsRequired") if name not in _SUPPORTED]
    if vital := [name for name in unknown if not _ONLY_LOOKS.intersection(name.split("_"))]:
        problem = f"the file needs {', '.join(vital)}, which is not supported; export it again without"
        raise document.root.error(problem, "extensionsRequired")
    if unknown:
        document.warn(document.root, f"{', '.join(unknown)} is not supported; only the look is affected")


def _character(document: Document) -> Character:
    hierarchy = read_hierarchy(document)
    instances, morphs = read_instances(document, hierarchy)
    animations, parts = list_animations(document, morphs), body_parts(document)
    joints = choose_joints(document, hierarchy, _needed_nodes(document, hierarchy, instances, animations))
    tracks = [read_tracks(document, animation, joints) for animation in animations]

    mesh = None
    if instances:
        holders: dict[int, int] = {}
        for number, instance in enumerate(instances):
            node = instance.node
            if instance.skin is None and node.index in joints.of_node:
                holders[node.index] = joints.of_node[node.index]
            elif instance.skin is None:
                holders[node.index] = joints.of_node[hierarchy.parents[node.index]]
                instances[number] = instance._replace(offset=local_matrix(document, node) @ instance.offset)
        bindings, inverse_binds = bind(document, joints, _shown_scales(joints, tracks), instances, holders)
        mesh = join(instances, bindings, inverse_binds, morphs)

    skeleton = joints.skeleton().replace(
        morph_names=morphs.names,
        morph_weights=morphs.weights,
        parts={part: joints.of_node[node] for part, node in parts.items() if node in joints.of_node},
    )
    clips = [
        make_clip(document, each.element, own, skeleton) for each, own in zip(animations, tracks, strict=True)
    ]
    return Character(skeleton, clips=clips, mesh=mesh, name=Path(document.root.file).stem)


def _needed_nodes(
    document: Document, hierarchy: Hierarchy, instances: list[Instance], animations: list[Animation]
) -> set[int]:
    """The nodes that must be joints: those of skins, those that move, and those that hold a rigid mesh."""
    nodes, shown = hierarchy.nodes, hierarchy.shown
    in_use = {instance.skin for instance in instances}
    bones = {
        node
        for skin in document.all("skins")
        for node in skin.indices("joints", len(nodes), "nodes")
        if shown[node] or skin in in_use
    }
    moved = {
        channel.node
        for animation in animations
        for channel in animation.channels
        if channel.path != "morph_weights" and shown[channel.node] and not nodes[channel.node].has("camera")
    }
    holders = set()
    for node in {instance.node for instance in instances if instance.skin is None}:
        # A prop on a bone can hang from that bone, and a nameless node, such as gltfpack adds, from any
        # parent. But what is scaled to nothing would be lost that way.
        parent = hierarchy.parents[node.index]
        hangs = parent in bones or (parent >= 0 and not node.name())
        holders.add(parent if hangs and np.linalg.det(local_matrix(document, node)) != 0 else node.index)
    return bones | moved | holders


def _shown_scales(joints: Joints, clips: list[list[Track]]) -> Floats:
    """(joints, 3) rest scales, but of full size where the rest pose hides something by shrinking it."""
    scales = np.array(joints.rest)[:, 7:]
    largest = np.zeros_like(scales)
    for track in (track for tracks in clips for track in tracks if track.path == "scale"):
        largest[track.target] = np.maximum(largest[track.target], np.abs(track.values).max(axis=0))
    scales = np.where(np.abs(scales) < _HIDDEN * largest, np.copysign(largest, scales), scales)
    return np.where(np.abs(scales) < _NO_SIZE, 1.0, scales)
