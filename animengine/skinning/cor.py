"""Skinning with optimised centres of rotation (Le and Hodgins 2016).

Each vertex has a centre: the mean of the surface whose weights resemble its own. The centre moves by
linear blending, and the vertex turns about it by the blend of its joints' rotations.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine.animation.scalar import mix_vecs, rotate, subtract
from animengine.geometry.normals import face_area_vectors
from animengine.skinning import matrix3
from animengine.skinning.blending import (
    blend_affine,
    blend_dual_quaternions,
    joint_affine,
)
from animengine.skinning.blocks import emit, number, spaced_out, vector
from animengine.skinning.mesh import Mesh
from animengine.skinning.palette import RIGID_TEXELS, dual_quaternion_palette

SIGMA = 0.1  # The width of the similarity between two sets of weights.
_LONGEST_STEP = 0.1  # Triangles are cut until no weight changes by more than this across a piece.
_CELLS = 48  # Along each side of the grid of weight pairs; a cell is about a fifth of SIGMA.

palette = dual_quaternion_palette


def prepare(mesh: Mesh) -> Floats:
    """(vertices, 1, 4) the centres of rotation, in time linear in the size of the mesh.

    The similarity of weights u and v is a sum over pairs of joints j, k of
    u_j u_k v_j v_k exp(-(u_j v_k - u_k v_j)² / σ²). Each term depends on only two weights a side. So for
    each pair the surface is binned on a grid of (v_j, v_k), one matrix product gives the integral at every
    node of the same grid of (u_j, u_k), and the vertices read theirs off it.
    """
    from scipy import sparse

    count, positions = len(mesh.positions), mesh.positions.astype(np.float64)
    rows = np.repeat(np.arange(count), mesh.joints.shape[1])
    shape = (count, len(mesh.inverse_binds))
    weights = sparse.csc_array((mesh.weights.ravel().astype(np.float64), (rows, mesh.joints.ravel())), shape)
    weights.eliminate_zeros()
    on_faces = sum(weights.tocsr()[corner] for corner in mesh.faces.T).tocsc()  # type: ignore[union-attr]
    areas = np.linalg.norm(face_area_vectors(positions, mesh.faces), axis=1)
    homogeneous = np.column_stack([positions, np.ones(count)])

    def shared(matrix: sparse.csc_array, j: int, k: int) -> Ints:
        first, second = (matrix.indices[matrix.indptr[n] : matrix.indptr[n + 1]] for n in (j, k))
        return np.asarray(np.intersect1d(first, second, assume_unique=True))

    def pair_weights(vertices: Ints, j: int, k: int) -> Floats:
        chosen = mesh.joints[vertices][..., None] == (j, k)
        return np.asarray((mesh.weights[vertices][..., None] * chosen).sum(axis=-2, dtype=np.float64))

    sums = np.zeros((count, 4))  # Similarity × area × (x, y, z, 1).
    for j, k in zip(*sparse.triu(weights.T @ weights, k=1).nonzero(), strict=True):
        faces = shared(on_faces, j, k)
        corners = mesh.faces[faces]
        binned = np.zeros(((_CELLS + 1) ** 2, 4))
        for pairs, moments in _pieces(
            pair_weights(corners, j, k), homogeneous[corners] * areas[faces, None, None]
        ):
            nodes, shares = _grid_nodes(pairs)
            for column, values in enumerate((moments * pairs.prod(axis=1, keepdims=True)).T):
                binned[:, column] += np.bincount(
                    nodes.ravel(), (shares * values[:, None]).ravel(), len(binned)
                )
        vertices = shared(weights, j, k)
        pairs = pair_weights(vertices, j, k)
        nodes, shares = _grid_nodes(pairs)
        wanted, where = np.unique(nodes, return_inverse=True)
        filled = np.flatnonzero(binned[:, 3])
        integrals = (_similarity()[np.ix_(wanted, filled)] @ binned[filled])[where.reshape(nodes.shape)]
        sums[vertices] += pairs.prod(axis=1, keepdims=True) * (shares[..., None] * integrals).sum(axis=1)

    # A vertex on one joint has no centre, and needs none: any point gives the same rigid motion.
    found = sums[:, 3:] > 0
    return np.where(found, sums / np.where(found, sums[:, 3:], 1.0), homogeneous)[:, None]


def _pieces(pairs: Floats, moments: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Cuts triangles, given by values at their corners, and yields the values at the pieces' middles."""
    steps = np.linalg.norm(pairs - np.roll(pairs, 1, axis=1), axis=2).max(axis=1, initial=0.0)
    cuts = np.maximum(np.ceil(steps / _LONGEST_STEP), 1).astype(int)
    for n in np.unique(cuts):
        # The n² pieces point up or down, with middles a third or two thirds of a cell from a grid point.
        middles = [
            (a + d, b + d) for a in range(n) for b in range(n) for d in (1 / 3, 2 / 3) if a + b + 2 * d < n
        ]
        barycentric = np.array([(a, b, n - a - b) for a, b in middles]) / n
        chosen = cuts == n
        yield (
            (barycentric @ pairs[chosen]).reshape(-1, 2),
            (barycentric @ moments[chosen]).reshape(-1, 4) / n**2,
        )


def _grid_nodes(pairs: Floats) -> tuple[Ints, Floats]:
    """(pairs, 4) the grid nodes around each pair of weights, and their bilinear shares."""
    cells = np.minimum((pairs * _CELLS).astype(int), _CELLS - 1)
    u, v = (pairs * _CELLS - cells).T
    nodes = (cells @ (_CELLS + 1, 1))[:, None] + (0, 1, _CELLS + 1, _CELLS + 2)
    return nodes, np.column_stack([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])


@cache
def _similarity() -> Floats:
    """(nodes, nodes) the exponential factor between any two nodes of the grid."""
    first, second = np.indices((_CELLS + 1, _CELLS + 1), dtype=np.float32).reshape(2, -1) / _CELLS
    exponent = ((np.outer(first, second) - np.outer(second, first)) / SIGMA) ** 2
    return np.asarray(np.exp(-np.minimum(exponent, 80.0)))  # Past 80, float32 would go denormal and slow.


@kernel
def deform(
    surface: Floats, joints: Ints, weights: Floats, prepared: Floats, palette: Floats, out: Floats
) -> None:
    palette = spaced_out(palette)
    for block in range(len(surface)):
        centre, normal = vector(prepared, block, 0), vector(surface, block, 3)
        arm = subtract(vector(surface, block, 0), centre)
        if palette.shape[1] > RIGID_TEXELS:
            stretch, _ = blend_affine(palette, joints, weights, block, RIGID_TEXELS)
            arm, normal = matrix3.apply(stretch, arm), matrix3.carry_normal(stretch, normal)
        rotation, _ = blend_dual_quaternions(palette, joints, weights, block)
        point = rotate(rotation, arm)
        for slot in range(joints.shape[1]):
            linear, shift = joint_affine(palette, joints, block, slot)
            point = mix_vecs(point, 1.0, matrix3.move(linear, shift, centre), number(weights, block, slot))
        emit(out, block, point, rotate(rotation, normal))
