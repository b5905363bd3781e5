"""A skeleton's local transforms at one moment, or at many."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats, Ints, set_fields
from animengine.animation import kinematics

if TYPE_CHECKING:
    from animengine.animation.skeleton import Skeleton


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Pose:
    """Each joint's transform in its parent's space: scale, then rotate, then translate.

    The arrays are float64 and share any number of leading axes, which `pose[i]` indexes.
    """

    skeleton: Skeleton
    rotations: Floats  # (..., joints, 4) quaternions, (w, x, y, z).
    translations: Floats  # (..., joints, 3)
    scales: Floats  # (..., joints, 3)
    morph_weights: Floats  # (..., morph targets)

    def __init__(
        self,
        skeleton: Skeleton,
        *,
        rotations: ArrayLike | None = None,
        translations: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        morph_weights: ArrayLike | None = None,
    ) -> None:
        """What is left out comes from the rest pose. The arrays are copied, and broadcast together."""
        given = dict(zip(_FIELDS, (rotations, translations, scales, morph_weights), strict=True))
        arrays, leading = {}, set()
        for name, values in given.items():
            rest = getattr(skeleton.rest, name)
            arrays[name] = array = rest if values is None else np.asarray(values, dtype=np.float64)
            if array.shape[-rest.ndim :] != rest.shape:
                wanted = ", ".join(map(str, rest.shape))
                raise ValueError(f"A pose's {name} must have shape (..., {wanted}), not {array.shape}.")
            leading.add(array.shape[: -rest.ndim])
        shape = np.broadcast_shapes(*leading)
        for name, array in arrays.items():
            arrays[name] = np.empty(shape + getattr(skeleton.rest, name).shape)
            arrays[name][...] = array
        set_fields(self, skeleton=skeleton, **arrays)

    @staticmethod
    def unchecked(
        skeleton: Skeleton, rotations: Floats, translations: Floats, scales: Floats, morph_weights: Floats
    ) -> Pose:
        """For the engine's own hot paths: wraps float64 arrays of the right shapes without copying."""
        pose = object.__new__(Pose)
        pose.__dict__.update(
            skeleton=skeleton,
            rotations=rotations,
            translations=translations,
            scales=scales,
            morph_weights=morph_weights,
        )
        return pose

    @property
    def shape(self) -> tuple[int, ...]:
        """The leading axes: () for a single pose."""
        return tuple(self.rotations.shape[:-2])

    def replace(self, **changes: Any) -> Pose:
        """A writable copy with some of the arrays, or the skeleton, changed."""
        return Pose(**({name: getattr(self, name) for name in ("skeleton", *_FIELDS)} | changes))

    def world_matrices(self) -> Floats:
        """(..., joints, 4, 4) from each joint's space to the world."""
        matrices = np.empty((*self.rotations.shape[:-1], 4, 4))
        kinematics.world_matrices(*flat_arrays(self), matrices.reshape(-1, len(self.skeleton.names), 4, 4))
        return matrices

    def world_positions(self) -> Floats:
        """(..., joints, 3) where each joint is."""
        positions = np.empty(self.translations.shape)
        count, local = len(self.skeleton.names), flat_arrays(self)
        out = positions.reshape(-1, count, 3)
        if not kinematics.rigid_positions(*local, np.empty((count, 4)), out):
            kinematics.world_positions(*local, np.empty((count, 4, 4)), out)
        return positions

    def world_rotations(self) -> Floats:
        """(..., joints, 4) the product of the rotations from the root down. Scale plays no part."""
        rotations = np.empty(self.rotations.shape)
        parents, local, _, _ = flat_arrays(self)
        kinematics.world_rotations(parents, local, rotations.reshape(local.shape))
        return rotations

    def end_site_positions(self) -> Floats:
        """(..., end sites, 3) in the world."""
        sites = self.skeleton.end_sites
        offsets = np.array([(*site.offset, 1.0) for site in sites]).reshape(-1, 4, 1)
        matrices = self.world_matrices()[..., [site.joint for site in sites], :3, :]
        return np.asarray((matrices @ offsets)[..., 0])

    def __getitem__(self, index: Any) -> Pose:
        if not self.shape and index is not None:
            raise IndexError("A single pose has no leading axes to index.")
        key = index if isinstance(index, tuple) else (index,)
        whole = slice(None)
        return Pose.unchecked(
            self.skeleton,
            self.rotations[(*key, whole, whole)],
            self.translations[(*key, whole, whole)],
            self.scales[(*key, whole, whole)],
            self.morph_weights[(*key, whole)],
        )

    def __repr__(self) -> str:
        batch = f" × {self.shape}" if self.shape else ""
        return f"<Pose: {len(self.skeleton)} joints{batch}>"


_FIELDS = ("rotations", "translations", "scales", "morph_weights")


def flat_arrays(pose: Pose) -> tuple[Ints, Floats, Floats, Floats]:
    """The kernels' arguments: one leading axis, and always the same array type, so one compilation."""
    count = len(pose.skeleton.names)
    return (
        pose.skeleton.parents,
        _writable(pose.rotations).reshape(-1, count, 4),
        _writable(pose.translations).reshape(-1, count, 3),
        _writable(pose.scales).reshape(-1, count, 3),
    )


def _writable(array: Floats) -> Floats:
    return array if array.flags.carray else array.copy()
