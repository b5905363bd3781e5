"""The nearest of many rows of features, exactly, without looking at most of them.

Neighbouring frames are alike, so each block of rows has a small bounding box. A block whose box is further
off than the best row so far is passed over. Blocks and boxes are stored by column, so that loops vectorise.
"""

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats, frozen
from animengine._compile import inline, kernel

_BLOCK = 32
_SLACK = 1 + 1e-12  # Rounding may put a box a hair further off than a row within it.


class Search:
    def __init__(self, rows: ArrayLike) -> None:
        self.rows: Floats = frozen(rows, np.float32, (None, None), "The features")
        if not self.rows.size:
            raise ValueError("There are no features to search.")
        padded = np.pad(self.rows, ((0, -len(self.rows) % _BLOCK), (0, 0)), "edge")
        self._blocks = padded.reshape(-1, _BLOCK, padded.shape[1]).transpose(0, 2, 1).copy()
        self._lows, self._highs = self._blocks.min(axis=2).T.copy(), self._blocks.max(axis=2).T.copy()

    def nearest(self, query: ArrayLike) -> tuple[int, float]:
        """The row with the least squared distance, the first if several tie, and that distance."""
        point = frozen(query, np.float64, self.rows.shape[1:], "The query")
        return _nearest(self._blocks, self._lows, self._highs, point)


@inline
def _scan(
    blocks: Floats, block: int, query: Floats, costs: Floats, best: int, least: float
) -> tuple[int, float]:
    for lane in range(len(costs)):
        costs[lane] = 0.0
    for column in range(len(query)):
        wanted = query[column]
        for lane in range(len(costs)):
            gap = blocks[block, column, lane] - wanted
            costs[lane] += gap * gap
    for lane in range(len(costs)):
        row = block * _BLOCK + lane
        if costs[lane] < least or (costs[lane] == least and row < best):
            best, least = row, costs[lane]
    return best, least


@kernel
def _nearest(blocks: Floats, lows: Floats, highs: Floats, query: Floats) -> tuple[int, float]:
    bounds, costs = np.zeros(len(blocks)), np.zeros(blocks.shape[2])
    for column in range(len(query)):
        wanted = query[column]
        for block in range(len(bounds)):
            below, above = lows[column, block] - wanted, wanted - highs[column, block]
            gap = below if below > above else above
            gap = gap if gap > 0.0 else 0.0
            bounds[block] += gap * gap
    first = 0  # The nearest box goes first, which leaves little hope for most of the others.
    for block in range(len(bounds)):
        if bounds[block] < bounds[first]:
            first = block
    best, least = _scan(blocks, first, query, costs, 0, np.inf)
    for block in range(len(bounds)):
        if bounds[block] <= least * _SLACK:
            best, least = _scan(blocks, block, query, costs, best, least)
    return best, least
