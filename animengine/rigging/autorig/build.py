"""From a mesh to a rigged character: find or take a skeleton, then weigh the vertices."""

from collections.abc import Callable
from itertools import count

import numpy as np

from animengine._arrays import Ints
from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.geometry.volume import components
from animengine.rigging.autorig import heat
from animengine.rigging.autorig.bones import find_bones
from animengine.rigging.autorig.fitting import fit_places
from animengine.rigging.autorig.layout import ESSENTIAL, JointFile, build_skeleton, read_places
from animengine.rigging.autorig.surface import mend
from animengine.rigging.body.weights import INFLUENCES, _strongest
from animengine.rigging.vectors import unit
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh

_STEPS = heat.STEPS + 2


def rig(
    character: Character,
    *,
    joints: JointFile | None = None,
    skeleton: Character | Skeleton | None = None,
    refit: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Character:
    """The character with new skin weights, at most four to a vertex, and a skeleton if it had none.

    A character that has a skeleton keeps it, and all else but its weights. A bare mesh must be a humanoid
    standing in a T or A pose, and gets a skeleton fitted into it; `refit` does that in place of a skeleton
    that is there. `joints` gives positions for the fitted skeleton, as a JSON file or what one holds.
    `skeleton` is one to use instead, whose rest pose lies inside the mesh; a character brings its clips.
    `progress` is called with the steps done and the steps in all.
    """
    if not isinstance(character, Character):
        raise TypeError(f"Expected a Character, as from animengine.load, not {type(character).__name__}.")
    if skeleton is not None and (joints is not None or refit):
        raise ValueError("A skeleton that is given cannot also be fitted, or have its joints placed.")
    done = count(1)

    def step() -> None:
        if progress is not None:
            progress(next(done), _STEPS)

    if skeleton is not None or joints is not None or refit or is_bare(character):
        mesh = _at_rest(character)
        if skeleton is None:
            skeleton = _fitted(character, mesh, joints)
        donor = skeleton if isinstance(skeleton, Character) else Character(skeleton)
        character = _bound(character, mesh, donor)
    step()
    return character.replace(mesh=_weighed(character, step))


def is_bare(character: Character) -> bool:
    """Whether it is only a mesh, with no skeleton to speak of."""
    return len(character.skeleton) == 1


def _bound(character: Character, mesh: Mesh, donor: Character) -> Character:
    """`mesh` on the skeleton of `donor`, but with its own morph weights."""
    own, skeleton, clips = character.skeleton, donor.skeleton, list(donor.clips)
    if own.morph_names:
        skeleton = skeleton.replace(morph_names=own.morph_names, morph_weights=own.rest.morph_weights)
        clips = [_without_morphs(clip, skeleton) for clip in clips]
    mesh = mesh.replace(inverse_binds=np.linalg.pinv(skeleton.rest.world_matrices()))
    return character.replace(skeleton=skeleton, mesh=mesh, clips=clips)


def _without_morphs(clip: Clip, skeleton: Skeleton) -> Clip:
    old = clip.frames()
    poses = Pose(skeleton, rotations=old.rotations, translations=old.translations, scales=old.scales)
    return Clip.from_poses(poses, frame_time=clip.frame_time, name=clip.name)


def _fitted(character: Character, mesh: Mesh, joints: JointFile | None) -> Skeleton:
    places = {} if joints is None else read_places(joints)
    if missing := [name for name in ESSENTIAL if name not in places]:
        try:
            fitted = fit_places(
                mend(mesh.positions, mesh.faces), up=character.skeleton.up, name=character.name
            )
        except ValueError as error:
            if joints is None:
                raise
            raise type(error)(f"{error} The positions given leave out {', '.join(missing)}.") from None
        places = fitted | places
    return build_skeleton(places, character.skeleton)


def _at_rest(character: Character) -> Mesh:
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


def _weighed(character: Character, step: Callable[[], None]) -> Mesh:
    mesh = character.require_mesh()
    carriers = _rigid_carriers(mesh)
    soft = carriers < 0
    faces = mesh.faces[soft[mesh.faces[:, 0]]]
    if not len(faces) and not soft.all():
        for _ in range(_STEPS - 1):
            step()
        return mesh
    surface = mend(mesh.positions[soft], (np.cumsum(soft) - 1)[faces])
    everyone = np.arange(len(character.skeleton))
    used = np.isin(everyone, mesh.joints[soft][mesh.weights[soft] > 0]) & _has_weights(mesh)
    # A joint that has only a sword or an eye on it is there for that alone.
    bones = find_bones(character, used=used, barred=np.isin(everyone, carriers) & ~used, size=surface.size)
    step()
    movers, shares = heat.heat_weights(surface, bones, step)
    columns, strengths = _strongest(shares)
    joints, weights = np.zeros((len(soft), INFLUENCES), dtype=np.int64), np.zeros((len(soft), INFLUENCES))
    joints[~soft, 0], weights[~soft, 0] = carriers[~soft], 1.0
    joints[soft, : columns.shape[1]] = np.where(strengths > 0, movers[columns], 0)[surface.index]
    weights[soft, : columns.shape[1]] = strengths[surface.index]
    return mesh.replace(joints=joints, weights=weights)


def _has_weights(mesh: Mesh) -> bool:
    """False if the whole mesh hangs on one joint, which says nothing."""
    return bool(np.ptp(mesh.joints[mesh.weights > 0]))


def _rigid_carriers(mesh: Mesh) -> Ints:
    """(vertices,) the joint of each piece that hangs on one alone, such as a sword; -1 for the rest."""
    if not _has_weights(mesh):
        return np.full(len(mesh.positions), -1)
    welded = mesh.welded
    corners = welded.index[mesh.faces]
    pieces = components(np.vstack([corners[:, :2], corners[:, 1:]]), len(welded.kept))[welded.index]
    own = np.where(mesh.weights[:, 1] == 0, mesh.joints[:, 0], -1)
    first = own[np.unique(pieces, return_index=True)[1]]
    return np.where(np.bincount(pieces, own != first[pieces]) == 0, first, -1)[pieces]
