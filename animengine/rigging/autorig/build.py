"""From a mesh to a rigged character: find or take a skeleton, then weigh the vertices."""

from collections.abc import Callable
from itertools import count

import numpy as np

from animengine.animation.skeleton import Skeleton
from animengine.rigging.arguments import require_type
from animengine.rigging.autorig import heat
from animengine.rigging.autorig.binding import at_rest, bound
from animengine.rigging.autorig.bones import find_bones
from animengine.rigging.autorig.fitting import fit_places
from animengine.rigging.autorig.layout import ESSENTIAL, JointFile, build_skeleton, read_places
from animengine.rigging.autorig.rigid import has_weights, is_bare, rigid_carriers
from animengine.rigging.autorig.surface import mend
from animengine.rigging.body.weights import INFLUENCES, strongest_weights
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
    require_type(character, Character)
    if skeleton is not None and (joints is not None or refit):
        raise ValueError("A skeleton that is given cannot also be fitted, or have its joints placed.")
    done = count(1)

    def step() -> None:
        if progress is not None:
            progress(next(done), _STEPS)

    is_new = skeleton is not None or joints is not None or refit or is_bare(character)
    if is_new:
        mesh = at_rest(character)
        if skeleton is None:
            skeleton = _fitted(character, mesh, joints)
        donor = skeleton if isinstance(skeleton, Character) else Character(skeleton)
        character = bound(character, mesh, donor)
    step()
    return character.replace(mesh=_weighed(character, step, strict=is_new))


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


def _weighed(character: Character, step: Callable[[], None], *, strict: bool) -> Mesh:
    mesh = character.require_mesh()
    carriers = rigid_carriers(mesh)
    soft = carriers < 0
    faces = mesh.faces[soft[mesh.faces[:, 0]]]
    if not len(faces) and not soft.all():
        for _ in range(_STEPS - 1):
            step()
        return mesh
    surface = mend(mesh.positions[soft], (np.cumsum(soft) - 1)[faces])
    everyone = np.arange(len(character.skeleton))
    used = np.isin(everyone, mesh.joints[soft][mesh.weights[soft] > 0]) & has_weights(mesh)
    # A joint that has only a sword or an eye on it is there for that alone.
    bones = find_bones(character, used=used, barred=np.isin(everyone, carriers) & ~used, size=surface.size)
    step()
    movers, shares = heat.heat_weights(surface, bones, character.skeleton.parents, step, strict=strict)
    columns, strengths = strongest_weights(shares)
    joints, weights = np.zeros((len(soft), INFLUENCES), dtype=np.int64), np.zeros((len(soft), INFLUENCES))
    joints[~soft, 0], weights[~soft, 0] = carriers[~soft], 1.0
    joints[soft, : columns.shape[1]] = np.where(strengths > 0, movers[columns], 0)[surface.became]
    weights[soft, : columns.shape[1]] = strengths[surface.became]
    return mesh.replace(joints=joints, weights=weights)
