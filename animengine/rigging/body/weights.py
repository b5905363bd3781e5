"""Skin weights: share the surface out among the joints, then let the shares diffuse along it.

Diffusion follows the mesh, so nothing crosses the air between a hand and a thigh.
"""

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.geometry.normals import face_area_vectors
from animengine.rigging.body.sculpture import Cut, Sculpture

INFLUENCES = 4
_FAINTEST = 0.004  # Diffusion leaves a trace of every joint everywhere. This much is taken off each weight.


def skin_weights(sculpture: Sculpture, positions: Floats, faces: Ints, nearest: Ints) -> tuple[Ints, Floats]:
    """Joints and weights (vertices, up to 4), given the index of the piece `nearest` to each vertex."""
    fleshes = [piece.flesh for piece in sculpture.pieces]
    joints = np.unique([each.joint for flesh in fleshes for each in (flesh, *flesh.cuts)])
    shares = np.zeros((len(positions), len(joints)))
    softness = np.array([flesh.softness for flesh in fleshes])[nearest]
    for index, flesh in enumerate(fleshes):
        own = np.flatnonzero(nearest == index)
        column, left = np.searchsorted(joints, flesh.joint), np.ones(len(own))
        for cut in flesh.cuts:
            # A ramp rather than a step, which would show the triangles that it happens to cross.
            beyond = np.minimum(_smoothstep(0.5 + _height(positions[own], cut) / flesh.softness), left)
            shares[own, column] += left - beyond
            column, left = np.searchsorted(joints, cut.joint), beyond
        shares[own, column] += left
    weights = _diffused(shares, positions, faces, softness)
    for fence in sculpture.fences:
        columns = np.isin(joints, fence.joints)
        lost = weights[:, columns] * (1 - _smoothstep(_height(positions, fence.cut) / fence.width))[:, None]
        weights[:, columns] -= lost
        weights[:, np.searchsorted(joints, fence.cut.joint)] += lost.sum(axis=1)
    columns, weights = _strongest(weights)
    return joints[columns], weights


def _height(positions: Floats, cut: Cut) -> Floats:
    return np.asarray((positions - cut.point) @ cut.normal)


def _smoothstep(x: Floats) -> Floats:
    x = np.clip(x, 0, 1)
    return np.asarray(x * x * (3 - 2 * x))


def _diffused(shares: Floats, positions: Floats, faces: Ints, softness: Floats) -> Floats:
    """Two implicit steps of the heat equation, which blur by a standard deviation of `softness`."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    areas = np.linalg.norm(face_area_vectors(positions, faces), axis=1)
    one, other = faces[:, [1, 2, 0]], faces[:, [2, 0, 1]]
    dots = ((positions[one] - positions[faces]) * (positions[other] - positions[faces])).sum(axis=2)
    links = sparse.csc_array(((dots / (4 * areas[:, None])).ravel(), (one.ravel(), other.ravel())))
    links = (links + links.T).maximum(0)  # Cotangent weights; a negative one could make a weight negative.
    inertia = np.bincount(faces.ravel(), np.repeat(areas / 3, 3)) / (softness / 2) ** 2
    system = sparse.diags_array(inertia + links.sum(axis=0)) - links
    solver = splu(system.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    for _ in range(2):
        shares = solver.solve(inertia[:, None] * shares)
    return shares


def _strongest(weights: Floats) -> tuple[Ints, Floats]:
    """The largest weights, each less the first that is dropped, so that none jumps when it is replaced."""
    order = np.argsort(-weights, axis=1, kind="stable")[:, : INFLUENCES + 1]
    ranked = np.take_along_axis(weights, order, axis=1)
    dropped = ranked[:, INFLUENCES:].sum(axis=1, keepdims=True)
    kept = np.maximum(ranked[:, :INFLUENCES] - np.maximum(dropped, _FAINTEST), 0)
    kept[:, 0] += 1e-9  # In case of a five-way tie.
    return order[:, :INFLUENCES], kept / kept.sum(axis=1, keepdims=True)
