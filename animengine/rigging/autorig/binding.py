"""Taking a mesh off one skeleton and putting it on another."""

import numpy as np

from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.rigging.vectors import norm, unit
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh


def at_rest(character: Character) -> Mesh:
    """The mesh as it stands in the rest pose, bound to nothing."""
    mesh = character.require_mesh()
    palette = (character.skeleton.rest.world_matrices() @ mesh.inverse_binds)[:, :3]
    bare = mesh.replace(joints=None, weights=None, inverse_binds=None)
    if np.allclose(palette, np.eye(4)[:3], rtol=0, atol=1e-12):
        return bare
    matrices = sum(mesh.weights[:, k, None, None] * palette[each] for k, each in enumerate(mesh.joints.T))
    linear, shifts = np.asarray(matrices)[..., :3], np.asarray(matrices)[..., 3]
    for_normals = np.linalg.pinv(linear).transpose(0, 2, 1)
    normals = np.einsum("vij,vj->vi", for_normals, mesh.normals)
    for_normals /= np.maximum(np.linalg.norm(normals, axis=1), 1e-30)[:, None, None]
    targets = [
        target._replace(
            positions=np.einsum("vij,vj->vi", linear[target.vertices], target.positions),
            normals=None
            if target.normals is None
            else np.einsum("vij,vj->vi", for_normals[target.vertices], target.normals),
        )
        for target in mesh.morph_targets
    ]
    mirrored = np.linalg.det(linear)[mesh.faces[:, 0]] < 0
    return bare.replace(
        positions=np.einsum("vij,vj->vi", linear, mesh.positions) + shifts,
        faces=np.where(mirrored[:, None], mesh.faces[:, ::-1], mesh.faces),
        normals=unit(normals),
        morph_targets=targets,
    )


def bound(character: Character, mesh: Mesh, donor: Character) -> Character:
    """`mesh` on the skeleton of `donor`, but with its own morph weights."""
    own, skeleton, clips = character.skeleton, donor.skeleton, list(donor.clips)
    if own.morph_names:
        skeleton = skeleton.replace(morph_names=own.morph_names, morph_weights=own.rest.morph_weights)
        clips = [_without_morphs(clip, skeleton) for clip in clips]
    mesh = mesh.replace(inverse_binds=np.linalg.pinv(skeleton.rest.world_matrices()))
    if donor.mesh is not None:  # The mesh may have been modelled in the pose that the donor's was.
        mesh = min(mesh, mesh.replace(inverse_binds=donor.mesh.inverse_binds), key=_gap_to_joints)
    return character.replace(skeleton=skeleton, mesh=mesh, clips=clips)


def _gap_to_joints(mesh: Mesh) -> float:
    return float(sum(norm(mesh.positions - pivot).min() for pivot in mesh.pivots))


def _without_morphs(clip: Clip, skeleton: Skeleton) -> Clip:
    old = clip.frames()
    poses = Pose(skeleton, rotations=old.rotations, translations=old.translations, scales=old.scales)
    return Clip.from_poses(poses, frame_time=clip.frame_time, name=clip.name)
