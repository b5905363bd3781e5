"""A triangle mesh bound to a skeleton."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats, Ints, frozen, set_fields
from animengine.geometry.normals import vertex_normals
from animengine.geometry.topology import Welded, weld
from animengine.skinning.material import Material, Part

MAX_INFLUENCES = 8


class MorphTarget(NamedTuple):
    """What a morph weight of 1 adds to some vertices, in bind space."""

    weight: int  # Index into a pose's morph weights. Several targets may share one.
    vertices: Ints  # (moved,) with no repeats.
    positions: Floats  # (moved, 3)
    normals: Floats | None = None  # (moved, 3)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Mesh:
    """Vertices in bind space, with the joints that move them. The arrays are read-only."""

    positions: Floats  # (vertices, 3) float32.
    faces: Ints  # (faces, 3) counter-clockwise from outside.
    joints: Ints  # (vertices, 4 or 8) indices into the skeleton, the heaviest first.
    weights: Floats  # (vertices, 4 or 8) float32, summing to 1.
    inverse_binds: Floats  # (skeleton's joints, 4, 4) from bind space to each joint's space.
    normals: Floats  # (vertices, 3) float32, unit.
    uvs: Floats | None  # (vertices, 2) with (0, 0) at the image's top left.
    colors: Floats | None  # (vertices, 4) linear red, green, blue, and alpha.
    parts: tuple[Part, ...]
    morph_targets: tuple[MorphTarget, ...]

    def __init__(
        self,
        positions: ArrayLike,
        faces: ArrayLike,
        *,
        joints: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        inverse_binds: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        parts: Iterable[Part] = (),
        morph_targets: Iterable[MorphTarget] = (),
    ) -> None:
        """`joints` and `weights` have 1 to 8 columns, and are sorted, normalised and padded here.

        Without them the mesh is rigid on the only joint of a one-joint skeleton.
        Without `normals` it gets smooth ones, and without `parts`, one plain material.
        """
        points = frozen(positions, np.float32, (None, 3), "Positions")
        count = len(points)
        triangles = _indices(faces, (None, 3), count, "Faces", "vertices")
        if inverse_binds is None:
            inverse_binds = np.eye(4)[None]
        binds = frozen(inverse_binds, np.float64, (None, 4, 4), "Inverse bind matrices")
        if (joints is None) != (weights is None):
            raise ValueError("Give both joints and weights, or neither.")
        if joints is None or weights is None:
            joints, weights = np.zeros((count, 1)), np.ones((count, 1))
        joints, weights = _tidy_influences(joints, weights, count, len(binds))
        parts = tuple(parts) or (Part(0, len(triangles), Material()),)
        if any(not 0 <= part.start <= part.stop <= len(triangles) for part in parts):
            raise ValueError(f"A part's range lies outside the mesh's {len(triangles)} faces.")
        set_fields(
            self,
            positions=points,
            faces=triangles,
            joints=joints,
            weights=weights,
            inverse_binds=binds,
            normals=_unit_normals(normals, points, triangles),
            uvs=None if uvs is None else frozen(uvs, np.float32, (count, 2), "Texture coordinates"),
            colors=None if colors is None else frozen(colors, np.float32, (count, 4), "Vertex colours"),
            parts=parts,
            morph_targets=tuple(_checked_target(target, count) for target in morph_targets),
        )

    def replace(self, **changes: Any) -> Mesh:
        """A copy with some of the constructor's arguments changed."""
        return Mesh(**({each.name: getattr(self, each.name) for each in fields(self)} | changes))

    @cached_property
    def pivots(self) -> Floats:
        """(skeleton's joints, 3) where each joint lies in bind space."""
        pivots = -np.linalg.pinv(self.inverse_binds[:, :3, :3]) @ self.inverse_binds[:, :3, 3:]
        return frozen(pivots[..., 0], np.float64, (None, 3), "Joint positions")

    @cached_property
    def welded(self) -> Welded:
        """The surface without its UV and normal seams. Pieces that touch but move apart stay separate."""
        # Each joint gets a fixed random direction, so that equal weights, in any order, give equal sums.
        directions = np.random.default_rng(0).normal(size=(len(self.inverse_binds), 3))
        signatures = (self.weights[..., None] * directions[self.joints]).sum(axis=1)
        return weld(self.positions, self.faces, attributes=signatures)

    def weight_of(self, joint: int) -> Floats:
        """(vertices,) how much each vertex follows one joint."""
        return np.asarray((self.weights * (self.joints == joint)).sum(axis=1))

    def morphed(self, morph_weights: Floats) -> tuple[Floats, Floats]:
        """Read-only bind positions and normals under one pose's morph weights. Normals may not be unit."""
        active = [target for target in self.morph_targets if morph_weights[target.weight] != 0]
        if not active:
            return self.positions, self.normals
        positions, normals = self.positions.copy(), self.normals.copy()
        for target in active:
            positions[target.vertices] += morph_weights[target.weight] * target.positions
            if target.normals is not None:
                normals[target.vertices] += morph_weights[target.weight] * target.normals
        positions.flags.writeable = normals.flags.writeable = False
        return positions, normals

    def __repr__(self) -> str:
        return (
            f"<Mesh: {len(self.positions):,} vertices, {len(self.faces):,} triangles, "
            f"{len(self.parts)} parts, {len(self.morph_targets)} morph targets>"
        )


def _indices(values: ArrayLike, shape: tuple[int | None, ...], count: int, what: str, kind: str) -> Ints:
    given = np.asarray(values)
    if given.size and not 0 <= given.min() <= given.max() < count:
        wrong = given.min() if given.min() < 0 else given.max()
        raise ValueError(f"{what} refer to index {wrong}, but there are {count} {kind}.")
    return frozen(given, np.int32, shape, what)


def _tidy_influences(
    joints: ArrayLike, weights: ArrayLike, vertices: int, joint_count: int
) -> tuple[Ints, Floats]:
    joints = _indices(joints, (vertices, None), joint_count, "Joints", "inverse bind matrices")
    weights = frozen(weights, np.float64, joints.shape, "Weights")
    if not 1 <= weights.shape[1] <= MAX_INFLUENCES:
        raise ValueError(f"A vertex has 1 to {MAX_INFLUENCES} influences, not {weights.shape[1]}.")
    if (weights < 0).any() or not weights.any(axis=1).all():
        raise ValueError("Weights cannot be negative, and every vertex needs one above zero.")
    order = np.argsort(-weights, axis=1, kind="stable")
    weights = np.take_along_axis(weights, order, axis=1) / weights.sum(axis=1, keepdims=True)
    joints = np.take_along_axis(joints, order, axis=1)
    width = MAX_INFLUENCES if weights[:, 4:].any() else 4  # Shaders take influences four at a time.
    padding = ((0, 0), (0, max(width - weights.shape[1], 0)))
    return (
        frozen(np.pad(joints[:, :width], padding), np.int32, (vertices, width), "Joints"),
        frozen(np.pad(weights[:, :width], padding), np.float32, (vertices, width), "Weights"),
    )


def _unit_normals(normals: ArrayLike | None, positions: Floats, faces: Ints) -> Floats:
    """The given normals at unit length, with smooth ones where they are missing or zero."""
    given = np.zeros(positions.shape) if normals is None else normals
    vectors = frozen(given, np.float64, positions.shape, "Normals")
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    vectors = vectors / np.where(lengths > 0, lengths, 1.0)
    if not lengths.all():
        vectors = np.where(lengths > 0, vectors, vertex_normals(positions, faces))
    return frozen(vectors, np.float32, positions.shape, "Normals")


def _checked_target(target: MorphTarget, vertex_count: int) -> MorphTarget:
    vertices = _indices(target.vertices, (None,), vertex_count, "A morph target's vertices", "vertices")
    shape = (len(vertices), 3)
    return MorphTarget(
        int(target.weight),
        vertices,
        frozen(target.positions, np.float32, shape, "A morph target's positions"),
        None if target.normals is None else frozen(target.normals, np.float32, shape, "Morph normals"),
    )
