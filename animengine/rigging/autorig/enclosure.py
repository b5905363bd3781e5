"""Which bones lie inside which pieces of a mesh. It is found with rays, so normals do not matter."""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.geometry.rays import ANY, Obstacles
from animengine.rigging.autorig.bones import Bones
from animengine.rigging.autorig.surface import Surface, scatter

_PROBES = np.linspace(0.0, 1.0, 11)  # Along each bone.
_RAYS = 24  # From each probe.
_ENCLOSED = 0.7  # The share of the rays that must meet a piece. The others may leave by holes and cuffs.
_WALLED_IN = 0.6  # The same, for several pieces together.
_INSIDE, _ROOT_INSIDE = 0.25, 0.75  # The share of a bone that must be enclosed for it to count as inside.
_BESIDE = 0.02  # Of the mesh's size: a bone that is this near a piece, and inside none, still moves it.
_SMALLEST = 0.15  # Of the mesh's size. A smaller skeleton is in another unit.
_OWN_BONES = 0.15  # A piece is a layer over others, unless this share of its probes lie in no larger one.


class Enclosure(NamedTuple):
    pieces: Ints  # (holders,) the pieces that have a bone inside them.
    first: Floats  # (holders, bones) the stretch of each bone that is inside, in shares of its length.
    last: Floats  # Less than `first` if the bone is not inside at all.
    is_layer: Bools  # (holders,) True for clothes and the like, whose bones are inside another piece too.


def find_enclosure(surface: Surface, bones: Bones, obstacles: Obstacles, *, strict: bool) -> Enclosure:
    """A ValueError if no bone is inside the mesh or, when `strict`, if the skeleton plainly misses it."""
    probes = bones.at(_PROBES).reshape(-1, 3)
    pairs = _enclosed(surface, probes, obstacles)

    def found() -> Floats:
        """(bones,) the share of each that has a piece so far."""
        return np.asarray(np.isin(np.arange(len(probes)), pairs[1]).reshape(-1, len(_PROBES)).mean(axis=1))

    def strays() -> Ints:
        return np.flatnonzero(np.repeat(found() < _INSIDE, len(_PROBES)))

    pairs = np.hstack([pairs, _walled_in(surface, probes, strays(), obstacles)])
    pairs = np.hstack([pairs, _beside(surface, probes, strays())])
    carries = bones.may_carry & (found() < _ROOT_INSIDE)
    if found()[~carries].any():
        pairs = pairs[:, ~carries[pairs[1] // len(_PROBES)]]
    is_dwarfed = np.ptp(probes, axis=0).max() < _SMALLEST * surface.size
    if not pairs.size or (strict and (is_dwarfed or np.median(found()[~carries | carries.all()]) < _INSIDE)):
        raise ValueError(
            "The skeleton does not lie inside the mesh. They need the same place, size, up axis and pose."
        )
    pieces, rows = np.unique(pairs[0], return_inverse=True)
    inside = np.zeros((len(pieces), len(probes)), dtype=bool)
    inside[rows, pairs[1]] = True
    is_layer, taken = np.zeros(len(pieces), dtype=bool), np.zeros(len(probes), dtype=bool)
    for row in np.argsort(-inside.sum(axis=1), kind="stable"):
        is_layer[row] = (~taken[inside[row]]).mean() < _OWN_BONES
        taken |= inside[row] & ~is_layer[row]
    along = inside.reshape(len(pieces), -1, len(_PROBES))
    first, last = np.where(along, _PROBES, 1.0).min(axis=2), np.where(along, _PROBES, 0.0).max(axis=2)
    return Enclosure(pieces, first, last, is_layer)


def _enclosed(surface: Surface, probes: Floats, obstacles: Obstacles) -> Ints:
    """(2, pairs) pieces, and probes that they surround."""
    low, high = surface.bounds()
    boxed = [np.flatnonzero(((low <= probe) & (probe <= high)).all(axis=1)) for probe in probes]
    pairs = np.stack([np.concatenate(boxed), np.repeat(np.arange(len(probes)), list(map(len, boxed)))])
    starts, hits = probes[pairs[1]], np.zeros(pairs.shape[1])
    for way in _all_round(_RAYS) * 2 * surface.size:
        hits += obstacles.crossed(starts, starts + way, pairs[0]) >= 0
    return pairs[:, hits >= _ENCLOSED * _RAYS]


def _walled_in(surface: Surface, probes: Floats, strays: Ints, obstacles: Obstacles) -> Ints:
    """(2, pairs) pieces, and probes among `strays` that they surround together, as a front and a back do."""
    which, ways = np.repeat(strays, _RAYS), np.tile(_all_round(_RAYS), (len(strays), 1))
    met = obstacles.crossed(probes[which], probes[which] + 2 * surface.size * ways, np.full(len(which), ANY))
    is_inside = np.bincount(which, met >= 0, len(probes)) >= _WALLED_IN * _RAYS
    return np.stack([met, which])[:, (met >= 0) & is_inside[which]]


def _beside(surface: Surface, probes: Floats, strays: Ints) -> Ints:
    """(2, pairs) pieces, and probes among `strays` that lie on or by them, as a cape's bones do."""
    from scipy.spatial import KDTree

    if not len(strays):
        return np.zeros((2, 0), dtype=np.int64)
    points, corners = scatter(surface.positions, surface.faces, 30_000)
    gaps, nearest = KDTree(points).query(probes[strays])
    return np.stack([surface.pieces[corners[nearest, 0]], strays])[:, gaps < _BESIDE * surface.size]


def _all_round(count: int) -> Floats:
    """(count, 3) unit vectors on a golden spiral."""
    steps = np.arange(count) + 0.5
    heights, angles = 1 - 2 * steps / count, steps * np.pi * (3 - np.sqrt(5))
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), heights, radii * np.sin(angles)])
