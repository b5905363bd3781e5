"""A mesh as the CPU kernels read it: in blocks of sixteen vertices, one quantity after another."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from animengine._arrays import Floats, Ints
from animengine._compile import inline
from animengine._lanes.arithmetic import Four, Lanes
from animengine._lanes.layout import WIDTH, aligned_empty, padded
from animengine._lanes.lookup import as_places, gather_columns, gather_eight, load_places
from animengine._lanes.memory import load, prefetch, store_triples
from animengine.animation.scalar import Vec
from animengine.skinning import matrix3

JOINT_SPACING = 8  # In texels: room for the longest palette entry, wherever a cache line starts.
_AHEAD = 4  # In blocks.


class Blocks(NamedTuple):
    """Each array is (blocks, quantities, 16)."""

    surface: Floats  # x, y, z of the position, then of the normal.
    joints: Ints  # The heaviest first, each as its place in the palette (`places_of`).
    weights: Floats
    prepared: Floats  # The method's own texels, four numbers each.


def in_blocks(values: NDArray[Any]) -> NDArray[Any]:
    """(blocks, quantities, 16) from (vertices, ...). The last vertex repeats to fill the last block."""
    rows = values.reshape(len(values), values[0].size)
    blocks = aligned_empty((padded(len(rows)) // WIDTH, rows.shape[1], WIDTH), rows.dtype)
    order = np.minimum(np.arange(padded(len(rows))), len(rows) - 1).reshape(-1, WIDTH)
    blocks[:] = rows[order].transpose(0, 2, 1)
    return blocks


def places_of(joints: Ints) -> Ints:
    """Where each of `joints` starts in a palette that is `spaced_out`."""
    return as_places(4 * JOINT_SPACING * joints)


@inline
def spaced_out(palette: Floats) -> Floats:
    """A copy in which every joint starts a cache line, so that no load straddles two. Zeros lie between."""
    lines = np.zeros((len(palette), JOINT_SPACING, 4), dtype=np.float32)
    first = -np.intp(lines.ctypes.data) % 64 // 16
    for joint in range(len(palette)):
        for texel in range(palette.shape[1]):
            for n in range(4):
                lines[joint, first + texel, n] = palette[joint, texel, n]
    return lines[:, first : first + palette.shape[1]]


@inline
def number(array: Floats, block: int, quantity: int) -> Lanes:
    return load(array, (block * array.shape[1] + quantity) * WIDTH, array)


@inline
def vector(array: Floats, block: int, first: int) -> Vec:
    return number(array, block, first), number(array, block, first + 1), number(array, block, first + 2)


@inline
def slot_places(joints: Ints, block: int, slot: int) -> tuple[int, ...]:
    """For each vertex, where in the palette the joint that it has in `slot` starts."""
    return load_places(joints, (block * joints.shape[1] + slot) * WIDTH)


@inline
def texel(palette: Floats, joints: Ints, block: int, slot: int, index: int) -> Four:
    """For each vertex, one texel of the joint that it has in `slot`."""
    return gather_columns(palette, 4 * index, slot_places(joints, block, slot))


@inline
def dual_quaternion(palette: Floats, joints: Ints, block: int, slot: int) -> tuple[Four, Four]:
    """The first two texels."""
    return gather_eight(palette, slot_places(joints, block, slot))


@inline
def emit(out: Floats, block: int, position: Vec, normal: Vec) -> None:
    """`out` is (2, padded vertices, 3): positions, then unit normals."""
    _put(out, 3 * WIDTH * block, position)
    _put(out, 3 * (out.shape[1] + WIDTH * block), matrix3.unit(normal))


@inline
def _put(out: Floats, start: int, vectors: Vec) -> None:
    store_triples(out, start, vectors)
    for line in range(3):  # The processor fetches ahead for loads by itself, but less well for stores.
        prefetch(out, start + (3 * _AHEAD + line) * WIDTH)
