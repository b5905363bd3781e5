"""Which bone each vertex lies on, and which joint is to blame when it goes wrong."""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.math.transform import transform_points
from animengine.skinning.character import Character

_NEAREST = 0.5  # Of its joint's usual distance. Skin that grazes its bone is judged as if this far from it.
_FAINT_WEIGHT = 0.02  # A second joint with less than this does not bend the vertex.


class Bones(NamedTuple):
    """For each welded vertex, the nearest bone of its heaviest joint, in bind space."""

    ends: Floats  # (vertices, 2, 3); the same point twice for a bone of no length.
    least: Floats  # (vertices,) the smallest distance that a change is taken as a share of.
    blamed: Ints  # (vertices,) the joint at which the vertex bends: the elbow, on either side of it.


def find_bones(character: Character, is_skin: Bools) -> Bones:
    """Vertices that are not skin, such as a sword's, have no say in where a bone is."""
    mesh, skeleton = character.require_mesh(), character.skeleton
    kept, pivots = mesh.welded.kept, mesh.pivots
    points, joints = mesh.positions[kept].astype(np.float64), mesh.joints[kept]
    ends, least, blamed = np.zeros((len(kept), 2, 3)), np.ones(len(kept)), joints[:, 0].astype(np.int64)
    # A joint that moves no skin may have any inverse bind matrix, so its place is taken from the rest pose.
    moves_skin = np.bincount(mesh.joints.ravel(), mesh.weights.ravel(), len(skeleton)) > 0
    order = np.argsort(joints[:, 0], kind="stable")
    order = order[is_skin[order]]
    owners, starts = np.unique(joints[order, 0], return_index=True)
    for joint, own in zip(owners, np.split(order, starts[1:]), strict=False):
        children, pivot = np.array(skeleton.children[joint], dtype=int), pivots[joint]
        offsets = [*skeleton.rest.translations[children]]
        offsets += [np.array(site.offset) for site in skeleton.end_sites if site.joint == joint]
        tips = transform_points(np.linalg.pinv(mesh.inverse_binds[joint]), np.reshape(offsets, (-1, 3)))
        bending = children[moves_skin[children]]
        tips[: len(children)][moves_skin[children]] = pivots[bending]
        arms = points[own] - pivot
        if not (np.linalg.norm(tips - pivot, axis=1) > 1e-3 * np.abs(arms).max()).any():
            tips = pivot + 2 * arms.mean(axis=0, keepdims=True)  # A last joint's bone runs through its skin.

        nearest = np.full(len(own), np.inf)
        for tip in tips:
            bone = tip - pivot
            along = np.clip(arms @ bone / (bone @ bone or 1.0), 0.0, 1.0)
            distances = np.linalg.norm(arms - along[:, None] * bone, axis=1)
            ends[own[distances < nearest]] = pivot, tip
            nearest = np.minimum(nearest, distances)
        least[own] = _NEAREST * max(np.median(nearest), 0.1 * nearest.max(), 0.01 * np.abs(arms).max())

        nearest = np.linalg.norm(arms, axis=1)
        for child in bending:
            distances = np.linalg.norm(points[own] - pivots[child], axis=1)
            blamed[own[distances < nearest]] = child
            nearest = np.minimum(nearest, distances)

    # Skin shared by two joints bends at the one further from the root, and that one comes later.
    shared = mesh.weights[kept, 1] >= _FAINT_WEIGHT
    parents = skeleton.parents[joints[:, :2]]
    lower = np.where(parents[:, 0] == parents[:, 1], joints[:, 0], joints[:, :2].max(axis=1))
    return Bones(ends, least, np.where(shared, lower, blamed))
