"""What the weights that a mesh already has tell: which pieces are rigid, and whether it is rigged at all."""

import numpy as np

from animengine._arrays import Ints
from animengine.geometry.curvature import directed_edges
from animengine.geometry.topology import components
from animengine.rigging.humanoid import NotHumanoidError, find_humanoid
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh


def is_bare(character: Character) -> bool:
    """Whether it is only a mesh: on one joint, or in a still scene whose nodes just place its parts."""
    skeleton, mesh = character.skeleton, character.mesh
    if mesh is None or len(skeleton) == 1:
        return mesh is not None
    if character.clips or mesh.weights[:, 1].any():
        return False
    if has_weights(mesh) and (rigid_carriers(mesh) < 0).any():
        return False
    leaves = [joint for joint, children in enumerate(skeleton.children) if not children]
    places = skeleton.rest.world_positions()
    is_empty = np.isin(leaves, mesh.joints[:, 0], invert=True)
    if is_empty.any() and not np.allclose(places, places[0], rtol=0, atol=1e-6 * np.abs(places).max()):
        return False
    try:
        find_humanoid(skeleton)  # A robot's rigid parts hang on a real skeleton.
    except NotHumanoidError:
        return True
    return False


def has_weights(mesh: Mesh) -> bool:
    """False if the whole mesh hangs on one joint, which says nothing."""
    return bool(np.ptp(mesh.joints[mesh.weights > 0]))


def rigid_carriers(mesh: Mesh) -> Ints:
    """(vertices,) the joint of each piece that hangs on one alone, such as a sword; -1 for the rest."""
    if not has_weights(mesh):
        return np.full(len(mesh.positions), -1)
    welded = mesh.welded
    pieces = components(directed_edges(welded.index[mesh.faces]), len(welded.kept))[welded.index]
    own = np.where(mesh.weights[:, 1] == 0, mesh.joints[:, 0], -1)
    first = own[np.unique(pieces, return_index=True)[1]]
    return np.where(np.bincount(pieces, own != first[pieces]) == 0, first, -1)[pieces]
