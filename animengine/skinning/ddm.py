"""Direct Delta Mush (Le and Lewis 2019).

Each vertex takes the rigid motion that best carries its neighbourhood from the bind pose to its linearly
skinned pose. The neighbourhood is a heat kernel on the surface, and all that the fit needs of it is, for
each joint, the weighted moments of the positions up to the second.
"""

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine._lanes.arithmetic import anywhere
from animengine._lanes.layout import WIDTH
from animengine.animation.scalar import add, mix_vecs, scale_vec, subtract
from animengine.geometry.laplacian import cotangent_laplacian, factorize, vertex_areas
from animengine.skinning import matrix3
from animengine.skinning.blending import (
    joint_affine,
    slot_affine,
)
from animengine.skinning.blocks import JOINT_SPACING, emit, number, spaced_out, vector
from animengine.skinning.mesh import Mesh
from animengine.skinning.palette import RIGID_TEXELS, dual_quaternion_palette

REACH = 0.025  # The smoothing's standard deviation along the surface, over the square root of the whole area.
STEPS = 3  # Implicit diffusion steps. One gives a kernel with a spike; three, nearly a bell.
MAX_JOINTS = 8  # For each vertex, after smoothing has spread the weights.
_FAINTEST = 1e-3  # A smoothed weight below this is dropped.
_ROUNDNESS = 1e-3  # Added to the spread on all axes, so that a thin or lone neighbourhood still fixes a turn.
_UPPER = np.triu_indices(3)

palette = dual_quaternion_palette


def prepare(mesh: Mesh) -> Floats:
    """(vertices, 1 + 3 × joints, 4), the heaviest joint first.

    Texel 0 is the smoothed position p. Then, for each joint, with d = (neighbour - p) and w its weight:
    (Σ w d, Σ w), (xx, xy, xz of Σ w d dᵀ, the joint's index), (yy, yz, zz, 0). The paper's moments are
    about the origin; about p, float32 does not lose them to cancellation.
    """
    welded = mesh.welded
    points = mesh.positions[welded.kept].astype(np.float64)
    middle = points.mean(axis=0) if len(points) else np.zeros(3)
    points -= middle
    joints, moments, reach = _smoothed_moments(mesh, points)

    # Fading all by the first weight left out keeps the surface continuous where a joint drops out.
    cut = np.maximum(moments[:, -1:, :1], _FAINTEST)
    cut = np.minimum(cut, 0.5 * moments[:, :1, :1])
    moments = moments * (1 - cut / np.maximum(moments[..., :1], cut))
    width = max(min(int((moments[..., 0] > 0).sum(axis=1).max(initial=0)), MAX_JOINTS), 1)
    joints, moments = joints[:, :width], moments[:, :width]
    moments /= moments[..., :1].sum(axis=1, keepdims=True)

    weight, first, second = moments[..., :1], moments[..., 1:4], moments[..., 4:]
    smooth = first.sum(axis=1, keepdims=True)
    about = first - weight * smooth
    second = second - _products(first, smooth) - _products(smooth, about)
    diagonal = _UPPER[0] == _UPPER[1]
    spread = second[..., diagonal].sum(axis=(1, 2), keepdims=True) + 1e-4 * reach**2
    second[..., diagonal] += _ROUNDNESS * spread * weight

    slots = [about, weight, second[..., :3], joints[..., None], second[..., 3:], np.zeros_like(weight)]
    header = np.concatenate([smooth + middle, np.ones((len(points), 1, 1))], axis=2)
    texels = np.concatenate(slots, axis=2).reshape(len(points), 3 * width, 4)
    return np.concatenate([header, texels], axis=1, dtype=np.float64)[welded.index]


def _products(a: Floats, b: Floats) -> Floats:
    """(..., 6) the upper triangle of a bᵀ."""
    return np.asarray(a[..., _UPPER[0]] * b[..., _UPPER[1]])


def _smoothed_moments(mesh: Mesh, points: Floats) -> tuple[Ints, Floats, float]:
    """For each welded vertex, its MAX_JOINTS + 1 heaviest joints and their ten moments; and the reach."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    welded, count = mesh.welded, len(points)
    own_joints, own_weights = mesh.joints[welded.kept], mesh.weights[welded.kept].astype(np.float64)
    areas = vertex_areas(points, welded.faces)
    reach = REACH * float(np.sqrt(areas.sum())) or 1.0
    masses = np.maximum(areas, 1e-9 * reach**2)[:, None]
    laplacian = cotangent_laplacian(points, welded.faces, nonnegative=True)
    system = (sparse.diags_array(masses[:, 0]) + reach**2 / (2 * STEPS) * laplacian).tocsr()
    monomials = np.hstack([np.ones((count, 1)), points, _products(points, points)])

    joints = np.zeros((count, MAX_JOINTS + 1), dtype=int)
    moments = np.zeros((count, MAX_JOINTS + 1, 10))
    # Heat stays on its island, so each joint is solved only on the islands that it touches.
    islands = connected_components(laplacian, directed=False)[1]
    factored_for, solver = None, None
    for joint in np.unique(own_joints[own_weights > 0]):
        weights = (own_weights * (own_joints == joint)).sum(axis=1)
        inside = np.flatnonzero(np.isin(islands, islands[weights > 0]))
        if solver is None or not np.array_equal(inside, factored_for):  # type: ignore[arg-type]
            factored_for, solver = inside, factorize(system[inside][:, inside])
        smoothed = weights[inside, None] * monomials[inside]
        for _ in range(STEPS):
            smoothed = solver.solve(masses[inside] * smoothed)
        lightest = moments[inside, :, 0].argmin(axis=1)
        heavier = smoothed[:, 0] > moments[inside, lightest, 0]
        slots = inside[heavier], lightest[heavier]
        joints[slots], moments[slots] = joint, smoothed[heavier]

    order = np.argsort(-moments[..., 0], axis=1)
    return np.take_along_axis(joints, order, 1), np.take_along_axis(moments, order[..., None], 1), reach


@kernel
def deform(
    surface: Floats, joints: Ints, weights: Floats, prepared: Floats, palette: Floats, out: Floats
) -> None:
    palette = spaced_out(palette)
    own = np.empty((1, 1, WIDTH), dtype=np.uint32)  # The smoothed joints take the place of `joints`.
    for block in range(len(surface)):
        smooth = vector(prepared, block, 0)
        anchor, drift, covariance, stretch = smooth, (0.0, 0.0, 0.0), matrix3.ZERO, matrix3.ZERO
        for at in range(4, prepared.shape[1], 12):
            first, weight = vector(prepared, block, at), number(prepared, block, at + 3)
            if not anywhere(weight > 0.0):
                break
            xx, xy, xz = vector(prepared, block, at + 4)
            yy, yz, zz = vector(prepared, block, at + 8)
            for lane in range(WIDTH):
                own[0, 0, lane] = int(prepared[block, at + 7, lane]) * 2 * JOINT_SPACING  # As a place.
            linear, shift = joint_affine(palette, own, 0, 0)
            moved = matrix3.move(linear, shift, smooth)
            if at == 4:  # Sums are taken from where the heaviest joint puts it, to keep them small.
                anchor = moved
            x, y, z = moved = subtract(moved, anchor)
            drift = add(drift, mix_vecs(moved, weight, matrix3.apply(linear, first), 1.0))
            spread = matrix3.times_transpose(linear, ((xx, xy, xz), (xy, yy, yz), (xz, yz, zz)))
            pull = scale_vec(first, x), scale_vec(first, y), scale_vec(first, z)
            covariance = matrix3.mix_mats(covariance, 1.0, matrix3.mix_mats(spread, 1.0, pull, 1.0), 1.0)
            own_stretch = matrix3.IDENTITY
            if palette.shape[1] > RIGID_TEXELS:
                own_stretch, _ = slot_affine(palette, own, 0, 0, RIGID_TEXELS)
            stretch = matrix3.mix_mats(stretch, 1.0, own_stretch, weight)

        # The fit starts from the stretched neighbourhood, so the detail scales with its joints.
        rotation = matrix3.nearest_rotation(matrix3.times_transpose(covariance, stretch))
        detail = matrix3.apply(stretch, subtract(vector(surface, block, 0), smooth))
        normal = matrix3.carry_normal(stretch, vector(surface, block, 3))
        emit(out, block, matrix3.move(rotation, add(anchor, drift), detail), matrix3.apply(rotation, normal))
