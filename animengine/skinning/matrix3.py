"""3×3 matrices as tuples of rows, for use inside kernels. shaders/skinning/common.glsl has their twins."""

import math

from animengine._compile import inline
from animengine._lanes.arithmetic import anywhere, inverse_sqrt, where
from animengine.animation.scalar import Quat, Vec, cross, inner, mix_vecs, normalize, scale_vec

Mat = tuple[Vec, Vec, Vec]

ZERO = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))

_TINY = 1e-37  # Keeps zero from dividing, even in float32.


@inline
def unit(v: Vec) -> Vec:
    return scale_vec(v, inverse_sqrt(_TINY + v[0] * v[0] + v[1] * v[1] + v[2] * v[2]))


@inline
def apply(m: Mat, v: Vec) -> Vec:
    return inner(m[0], v), inner(m[1], v), inner(m[2], v)


@inline
def move(linear: Mat, shift: Vec, point: Vec) -> Vec:
    x, y, z = transpose(linear)
    # Starting from the shift makes every step a fused multiply-add.
    return mix_vecs(mix_vecs(mix_vecs(shift, 1.0, x, point[0]), 1.0, y, point[1]), 1.0, z, point[2])


@inline
def scale_mat(m: Mat, factor: float) -> Mat:
    return scale_vec(m[0], factor), scale_vec(m[1], factor), scale_vec(m[2], factor)


@inline
def transpose(m: Mat) -> Mat:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


@inline
def times_transpose(a: Mat, b: Mat) -> Mat:
    """a bᵀ."""
    return apply(b, a[0]), apply(b, a[1]), apply(b, a[2])


@inline
def mix_mats(a: Mat, weight_a: float, b: Mat, weight_b: float) -> Mat:
    return (
        mix_vecs(a[0], weight_a, b[0], weight_b),
        mix_vecs(a[1], weight_a, b[1], weight_b),
        mix_vecs(a[2], weight_a, b[2], weight_b),
    )


@inline
def squared_norm(m: Mat) -> float:
    return inner(m[0], m[0]) + inner(m[1], m[1]) + inner(m[2], m[2])


@inline
def cofactors(m: Mat) -> Mat:
    return cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])


@inline
def determinant(m: Mat) -> float:
    return inner(m[0], cross(m[1], m[2]))


@inline
def carry_normal(m: Mat, normal: Vec) -> Vec:
    """The normal after the surface is mapped by `m`: its inverse transpose, up to a positive factor."""
    # The cofactors times the normal are three triple products, of which two share a cross product.
    across, swept = cross(m[1], m[2]), cross(m[0], normal)
    x, y, z = inner(across, normal), inner(swept, m[2]), -inner(swept, m[1])
    return where(inner(across, m[0]) < 0.0, (-x, -y, -z), (x, y, z))


@inline
def nearest_rotation(m: Mat) -> Mat:
    """The rotation closest to `m`, and never a reflection. The identity if `m` is too flat to say.

    A matrix and its cofactors share their singular vectors. Adding the two evens out the singular values
    and turns a negative one positive, so repeating it converges on U Vᵀ, at the last quadratically.
    """
    for _ in range(32):
        m = scale_mat(m, 1.0 / math.sqrt(squared_norm(m) / 3.0 + _TINY))
        others = cofactors(m)
        gap = squared_norm(mix_mats(m, 1.0, others, -1.0))
        m = mix_mats(m, 0.5, others, 0.5)
        if not anywhere(gap > 1e-10):
            break
    return where(determinant(m) < 0.999, IDENTITY, m)


@inline
def from_quat(q: Quat) -> Mat:
    w, x, y, z = q
    return (
        (1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y - w * z), 2.0 * (x * z + w * y)),
        (2.0 * (x * y + w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z - w * x)),
        (2.0 * (x * z - w * y), 2.0 * (y * z + w * x), 1.0 - 2.0 * (x * x + y * y)),
    )


@inline
def to_quat(m: Mat) -> Quat:
    """Each candidate is the quaternion times one of its own components; a large one is chosen."""
    xx, yy, zz = m[0][0], m[1][1], m[2][2]
    wx, wy, wz = m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]
    xy, xz, yz = m[0][1] + m[1][0], m[0][2] + m[2][0], m[1][2] + m[2][1]
    w_or_z = where(xx + yy < 0.0, (wz, xz, yz, 1.0 - xx - yy + zz), (1.0 + xx + yy + zz, wx, wy, wz))
    x_or_y = where(xx < yy, (wy, xy, 1.0 - xx + yy - zz, yz), (wx, 1.0 + xx - yy - zz, xy, xz))
    return normalize(where(zz < 0.0, x_or_y, w_or_z))
