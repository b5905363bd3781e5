"""Mixing poses joint by joint, in the joints' own spaces."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.math import quat


def blend(poses: Sequence[Pose], weights: ArrayLike) -> Pose:
    """The weighted mean of any number of poses.

    `weights` is (..., poses). They are not negative, and are scaled to sum to 1; all zeros give the rest
    pose. Rotations are summed in one hemisphere and normalised, so their order does not matter.
    """
    shares = _weights(weights)
    if not len(poses) or shares.shape[-1:] != (len(poses),):
        raise ValueError(f"Give one weight for each pose, not weights {shares.shape} for {len(poses)} poses.")
    if (shares < 0).any():
        raise ValueError("Blend weights cannot be negative.")
    skeleton, total = poses[0].skeleton, shares.sum(axis=-1, keepdims=True)
    for pose in poses:
        skeleton.require_same_joints(pose.skeleton, "One of the poses")
    if not total.all():
        return blend([*poses, skeleton.rest], np.concatenate([shares, total == 0], axis=-1))
    shares, heaviest = shares / total, shares.argmax(axis=-1)
    if heaviest.ndim == 0:
        leader = poses[heaviest].rotations
    else:
        leader = sum((heaviest == n)[..., None, None] * pose.rotations for n, pose in enumerate(poses))
    each = [shares[..., n, None] for n in range(len(poses))]
    return _weighted_sum(poses, each, each, leader)


def mask(skeleton: Skeleton, *joints: str | int) -> Floats:
    """(joints,) 1 for the given joints and all below them, and 0 elsewhere. Masks combine by arithmetic."""
    weights = np.zeros(len(skeleton))
    for joint in joints:
        weights[skeleton.subtree(joint)] = 1.0
    return weights


def mix(base: Pose, other: Pose, weight: ArrayLike = 1.0, *, mask: ArrayLike | None = None) -> Pose:
    """`other` laid over `base`, by `weight` (...) from 0 to 1 times each joint's share in `mask`.

    Morph weights belong to no joint, and follow `weight` alone.
    """
    whole, shares = _shares(base, other, weight, mask)
    return _weighted_sum((base, other), (1 - shares, shares), (1 - whole, whole), base.rotations)


def add(
    base: Pose, other: Pose, weight: ArrayLike = 1.0, *, reference: Pose, mask: ArrayLike | None = None
) -> Pose:
    """`base` with the change from `reference` to `other` added, as a flinch is added to any stance.

    `weight` (...) may be negative or above 1. With `base` as the reference, a weight of 1 gives `other`.
    """
    whole, shares = _shares(base, other, weight, mask)
    base.skeleton.require_same_joints(reference.skeleton, "The reference pose")
    turn = quat.multiply(quat.conjugate(reference.rotations), other.rotations)
    flat = reference.scales == 0
    growth = np.where(flat, 1.0, other.scales / np.where(flat, 1.0, reference.scales))
    return Pose.unchecked(
        base.skeleton,
        quat.multiply(base.rotations, quat.power(turn, shares)),
        base.translations + shares[..., None] * (other.translations - reference.translations),
        base.scales * (1 + shares[..., None] * (growth - 1)),
        np.broadcast_to(
            base.morph_weights + whole * (other.morph_weights - reference.morph_weights),
            (
                *np.broadcast_shapes(base.shape, turn.shape[:-2], shares.shape[:-1]),
                len(base.skeleton.morph_names),
            ),
        ).copy(),
    )


def _weights(values: ArrayLike) -> Floats:
    weights = np.asarray(values, dtype=np.float64)
    if not np.isfinite(weights).all():
        raise ValueError("Weights must be finite, but one is NaN or infinite.")
    return weights


def _shares(base: Pose, other: Pose, weight: ArrayLike, mask: ArrayLike | None) -> tuple[Floats, Floats]:
    """The weight of the whole pose (..., 1), and of each joint (..., joints or 1)."""
    base.skeleton.require_same_joints(other.skeleton, "The second pose")
    whole = _weights(weight)[..., None]
    if mask is None:
        return whole, whole
    joints = _weights(mask)
    if joints.shape[-1:] != (len(base.skeleton),):
        raise ValueError(f"A mask has a weight for each of {len(base.skeleton)} joints, not {joints.shape}.")
    shares = whole * joints
    return whole + np.zeros_like(shares[..., :1]), shares


def _weighted_sum(
    poses: Sequence[Pose], by_joint: Sequence[Floats], by_pose: Sequence[Floats], leader: Floats
) -> Pose:
    """Each rotation is given the sign that is nearer to `leader`'s."""
    terms = []
    for pose, shares, whole in zip(poses, by_joint, by_pose, strict=True):
        column = shares[..., None]
        signed = np.where(np.vecdot(pose.rotations, leader)[..., None] < 0, -column, column)
        terms.append(
            (
                signed * pose.rotations,
                column * pose.translations,
                column * pose.scales,
                whole * pose.morph_weights,
            )
        )
    rotations, translations, scales, morphs = (sum(each[1:], each[0]) for each in zip(*terms, strict=True))
    return Pose.unchecked(poses[0].skeleton, quat.normalize(rotations), translations, scales, morphs)
