"""Skin weights: share the surface out among the joints, then let the shares diffuse along it.

Diffusion follows the mesh, so nothing crosses the air between a hand and a thigh.
"""

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.geometry.laplacian import cotangent_laplacian, vertex_areas
from animengine.rigging.body.sculpture import Cut, Sculpture

INFLUENCES = 4
_STABLE_RATE, _MOST_STEPS = 0.8, 40
_FAINTEST = 0.002  # Diffusion leaves long, faint tails. This much is taken off each weight.


def skin_weights(sculpture: Sculpture, positions: Floats, faces: Ints, nearest: Ints) -> tuple[Ints, Floats]:
    """Joints and weights (vertices, up to 4), given the index of the piece `nearest` to each vertex."""
    fleshes = [piece.flesh for piece in sculpture.pieces]
    joints = np.union1d(
        [flesh.joint for flesh in fleshes], [cut.joint for flesh in fleshes for cut in flesh.cuts]
    ).astype(np.int64)
    shares = np.zeros((len(positions), len(joints)))
    softness = np.empty(len(positions))
    for index, (shape, flesh) in enumerate(sculpture.pieces):
        own = np.flatnonzero(nearest == index)
        places, ends = (positions[own] - shape.origin) @ shape.axes[2], shape.sections[[0, -1], 0]
        softness[own] = np.interp(places, ends, [flesh.softness, flesh.end_softness or flesh.softness])
        column, left = np.searchsorted(joints, flesh.joint), np.ones(len(own))
        for cut in flesh.cuts:
            # A ramp rather than a step, which would show the triangles that it happens to cross.
            beyond = np.minimum(_smoothstep(0.5 + _height(positions[own], cut) / softness[own]), left)
            shares[own, column] += left - beyond
            column, left = np.searchsorted(joints, cut.joint), beyond
        shares[own, column] += left
    weights = _diffused(shares, positions, faces, softness)
    for fence in sculpture.fences:
        columns = np.isin(joints, fence.joints)
        lost = weights[:, columns] * (1 - _smoothstep(_height(positions, fence.cut) / fence.width))[:, None]
        weights[:, columns] -= lost
        weights[:, np.searchsorted(joints, fence.cut.joint)] += lost.sum(axis=1)
    strongest, weights = strongest_weights(weights)
    return joints[strongest], weights


def _height(positions: Floats, cut: Cut) -> Floats:
    return np.asarray((positions - cut.point) @ cut.normal)


def _smoothstep(x: Floats) -> Floats:
    x = np.clip(x, 0, 1)
    return np.asarray(x * x * (3 - 2 * x))


def _diffused(shares: Floats, positions: Floats, faces: Ints, softness: Floats) -> Floats:
    """The heat equation in explicit steps, which blurs by a standard deviation of `softness`."""
    from scipy import sparse

    laplacian = cotangent_laplacian(positions, faces, nonnegative=True)
    # How many times over each vertex should take the mean of its neighbours.
    wanted = softness**2 / 2 * laplacian.diagonal() / vertex_areas(positions, faces)
    steps = min(int(np.quantile(wanted, 0.95) / _STABLE_RATE) + 1, _MOST_STEPS)
    rates = np.minimum(wanted / steps, _STABLE_RATE) / laplacian.diagonal()
    step = (sparse.eye_array(len(rates)) - sparse.diags_array(rates) @ laplacian).tocsr().astype(np.float32)
    shares = shares.astype(np.float32)
    for _ in range(steps):
        shares = step @ shares
    return shares


def strongest_weights(weights: Floats) -> tuple[Ints, Floats]:
    """The largest weights, each less the first that is dropped, so that none jumps when it is replaced."""
    order = np.argsort(-weights, axis=1, kind="stable")[:, : INFLUENCES + 1]
    ranked = np.take_along_axis(weights, order, axis=1)
    dropped = ranked[:, INFLUENCES:].sum(axis=1, keepdims=True)
    kept = np.maximum(ranked[:, :INFLUENCES] - np.maximum(dropped, _FAINTEST), 0)
    kept[:, 0] += 1e-9  # In case of a five-way tie.
    return order[:, :INFLUENCES], kept / kept.sum(axis=1, keepdims=True)
