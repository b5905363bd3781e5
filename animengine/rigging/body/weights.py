"""Skin weights: share the surface out among the joints, then let the shares diffuse along it.

Diffusion follows the mesh, so nothing crosses the air between a hand and a thigh.
"""

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import kernel
from animengine._lanes.layout import WIDTH, aligned_empty
from animengine._lanes.memory import load, store
from animengine.geometry.laplacian import corner_cotangents, vertex_areas
from animengine.geometry.topology import half_edge_heads, half_edge_twins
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
    tails, count = faces.ravel(), len(positions)
    across = np.roll(corner_cotangents(positions, faces), 1, axis=1).ravel()  # From each half-edge.
    pulls = np.maximum((across + across[half_edge_twins(tails)]) / 2, 1e-6)
    totals = np.bincount(tails, pulls)
    # How many times over each vertex should take the mean of its neighbours.
    wanted = softness**2 / 2 * totals / vertex_areas(positions, faces)
    steps = min(int(np.quantile(wanted, 0.95) / _STABLE_RATE) + 1, _MOST_STEPS)
    rates = np.minimum(wanted / steps, _STABLE_RATE)
    order, starts = np.argsort(tails), np.r_[0, np.cumsum(np.bincount(tails))]
    taken = (pulls * (rates / totals)[tails])[order].astype(np.float32)
    neighbours, kept = half_edge_heads(tails)[order], (1 - rates).astype(np.float32)

    columns = []
    for first in range(0, shares.shape[1], WIDTH):  # A vector of joints at a time, which fits the cache.
        own, (before, after) = shares[:, first : first + WIDTH], aligned_empty((2, count, WIDTH))
        before[:, : own.shape[1]], before[:, own.shape[1] :] = own, 0.0
        before += 1e-20  # Or the tails would go denormal, which is slow.
        for _ in range(steps):
            _step(kept, starts, neighbours, taken, before, after)
            before, after = after, before
        columns.append(before[:, : own.shape[1]])
    return np.hstack(columns)


@kernel
def _step(kept: Floats, starts: Ints, neighbours: Ints, taken: Floats, before: Floats, after: Floats) -> None:
    for vertex in range(len(kept)):
        total = load(before, WIDTH * vertex, before) * kept[vertex]
        for link in range(starts[vertex], starts[vertex + 1]):
            total += load(before, WIDTH * neighbours[link], before) * taken[link]
        store(after, WIDTH * vertex, total)


def strongest_weights(weights: Floats) -> tuple[Ints, Floats]:
    """The largest weights, each less the first that is dropped, so that none jumps when it is replaced."""
    order = np.argsort(-weights, axis=1, kind="stable")[:, : INFLUENCES + 1]
    ranked = np.take_along_axis(weights, order, axis=1)
    dropped = ranked[:, INFLUENCES:].sum(axis=1, keepdims=True)
    kept = np.maximum(ranked[:, :INFLUENCES] - np.maximum(dropped, _FAINTEST), 0)
    kept[:, 0] += 1e-9  # In case of a five-way tie.
    return order[:, :INFLUENCES], kept / kept.sum(axis=1, keepdims=True)
