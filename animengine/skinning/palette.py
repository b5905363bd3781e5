"""The palette: each joint's motion from bind space to the world, in the form that a method blends.

Palettes are float32 and shaped (..., joints, texels, 4), so the CPU kernels and the shaders read the
very same numbers.
"""

import numpy as np
from numpy.typing import DTypeLike

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine.animation.kinematics import walk
from animengine.animation.pose import Pose, flat_arrays
from animengine.animation.scalar import Vec, mix_vecs, multiply, put_quat, subtract, vec_at, wide
from animengine.skinning import matrix3
from animengine.skinning.matrix3 import Mat
from animengine.skinning.mesh import Mesh

MATRIX_TEXELS = 3
RIGID_TEXELS = 2  # A dual quaternion: real part, dual part.
STRETCHED_TEXELS = 5  # Then the rows of the 3×4 stretch that comes before it.

_RIGID_TOLERANCE = 4e-6  # How far from a rotation float32 rounding in a file may leave a matrix.


def skinning_matrices(mesh: Mesh, pose: Pose, dtype: DTypeLike = np.float64) -> Floats:
    """(..., joints, 3, 4) rows of world matrix × inverse bind matrix."""
    out = np.empty((*pose.rotations.shape[:-1], 3, 4), dtype)
    scratch = np.empty(mesh.inverse_binds.shape)
    _skinning_matrices(*flat_arrays(pose), mesh.inverse_binds, scratch, out.reshape(-1, *out.shape[-3:]))
    return out


def matrix_palette(mesh: Mesh, pose: Pose) -> Floats:
    """Three texels a joint: the rows of its skinning matrix."""
    return skinning_matrices(mesh, pose, np.float32)


def dual_quaternion_palette(mesh: Mesh, pose: Pose) -> Floats:
    """`STRETCHED_TEXELS` a joint, or just `RIGID_TEXELS` when no joint is scaled.

    Dual quaternions hold only rigid motion, so each matrix is split in two: first a stretch, which gives
    the bind pose the proportions of the posed skeleton, then a rigid motion (Kavan et al. 2008).
    """
    matrices = skinning_matrices(mesh, pose)
    flat = matrices.reshape(-1, *matrices.shape[-3:])
    out = np.empty((*flat.shape[:2], STRETCHED_TEXELS, 4), dtype=np.float32)
    stretched = split_matrices(flat, pose.skeleton.parents, mesh.pivots, out)
    out = out if stretched else np.ascontiguousarray(out[:, :, :RIGID_TEXELS])
    return out.reshape(*matrices.shape[:-2], out.shape[2], 4)


@inline
def affine_at(rows: Floats, first: int) -> tuple[Mat, Vec]:
    """The linear part and the translation held in three rows of four."""
    linear = vec_at(rows[first], 0), vec_at(rows[first + 1], 0), vec_at(rows[first + 2], 0)
    return linear, (wide(rows[first, 3]), wide(rows[first + 1, 3]), wide(rows[first + 2, 3]))


@kernel
def _skinning_matrices(
    parents: Ints,
    rotations: Floats,
    translations: Floats,
    scales: Floats,
    inverse_binds: Floats,
    world: Floats,
    out: Floats,
) -> None:
    for pose in range(len(out)):
        walk(parents, rotations[pose], translations[pose], scales[pose], world)
        for joint in range(len(inverse_binds)):
            for row in range(3):
                for column in range(4):
                    total = 0.0
                    for inner in range(4):
                        total += world[joint, row, inner] * inverse_binds[joint, inner, column]
                    out[pose, joint, row, column] = total


@kernel
def split_matrices(matrices: Floats, parents: Ints, pivots: Floats, out: Floats) -> bool:
    """Fills `out` (poses, joints, STRETCHED_TEXELS, 4), and says whether any joint has a stretch."""
    stretched = False
    for pose in range(len(matrices)):
        for joint in range(len(parents)):
            linear, shift = affine_at(matrices[pose, joint], 0)
            # A mirror goes into the stretch as -1 on all axes, which is the same whichever way joints turn.
            sign = -1.0 if matrix3.determinant(linear) < 0.0 else 1.0
            rotation = matrix3.nearest_rotation(matrix3.scale_mat(linear, sign))
            stretch = matrix3.times_transpose(matrix3.transpose(rotation), matrix3.transpose(linear))
            departure = matrix3.squared_norm(matrix3.mix_mats(stretch, 1.0, matrix3.IDENTITY, -1.0))
            if departure < _RIGID_TOLERANCE**2:
                stretch = matrix3.IDENTITY
            else:
                stretched = True

            # Each joint stretches about its own pivot, which rides on its parent's stretch.
            pivot = vec_at(pivots[joint], 0)
            carried = matrix3.apply(stretch, pivot)
            if parents[joint] >= 0:
                above, above_shift = affine_at(out[pose, parents[joint]], RIGID_TEXELS)
                carried = matrix3.move(above, above_shift, pivot)
            stretch_shift = subtract(carried, matrix3.apply(stretch, pivot))
            for row in range(3):
                x, y, z = stretch[row]
                put_quat(out[pose, joint, RIGID_TEXELS + row], 0, (x, y, z, stretch_shift[row]))

            posed = matrix3.move(linear, shift, pivot)
            x, y, z = mix_vecs(posed, 0.5, matrix3.apply(rotation, carried), -0.5)
            real = matrix3.to_quat(rotation)
            put_quat(out[pose, joint, 0], 0, real)
            put_quat(out[pose, joint, 1], 0, multiply((0.0, x, y, z), real))
    return stretched
