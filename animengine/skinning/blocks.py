"""A mesh as the CPU kernels read it: in blocks of sixteen vertices, one quantity after another."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from animengine._arrays import Floats, Ints
from animengine._compile import inline
from animengine._lanes import WIDTH, Four, Lanes, aligned_empty, gather_columns, load, padded, store_triples
from animengine.animation.scalar import Vec
from animengine.skinning import matrix3


class Blocks(NamedTuple):
    """Each array is (blocks, quantities, 16)."""

    surface: Floats  # x, y, z of the position, then of the normal.
    joints: Ints  # The heaviest first.
    weights: Floats
    prepared: Floats  # The method's own texels, four numbers each.


def in_blocks(values: NDArray[Any]) -> NDArray[Any]:
    """(blocks, quantities, 16) from (vertices, ...). The last vertex repeats to fill the last block."""
    rows = values.reshape(len(values), values[0].size)
    blocks = aligned_empty((padded(len(rows)) // WIDTH, rows.shape[1], WIDTH), rows.dtype)
    order = np.minimum(np.arange(padded(len(rows))), len(rows) - 1).reshape(-1, WIDTH)
    blocks[:] = rows[order].transpose(0, 2, 1)
    return blocks


@inline
def number(array: Floats, block: int, quantity: int) -> Lanes:
    return load(array, (block * array.shape[1] + quantity) * WIDTH, array)


@inline
def vector(array: Floats, block: int, first: int) -> Vec:
    return number(array, block, first), number(array, block, first + 1), number(array, block, first + 2)


@inline
def texel(palette: Floats, joints: Ints, block: int, slot: int, index: int) -> Four:
    """For each vertex, one texel of the joint that it has in `slot`."""
    return gather_columns(
        palette, 4 * index, 4 * palette.shape[1], joints, (block * joints.shape[1] + slot) * WIDTH
    )


@inline
def emit(out: Floats, block: int, position: Vec, normal: Vec) -> None:
    """`out` is (2, padded vertices, 3): positions, then unit normals."""
    store_triples(out, 3 * WIDTH * block, position)
    store_triples(out, 3 * (out.shape[1] + WIDTH * block), matrix3.unit(normal))
