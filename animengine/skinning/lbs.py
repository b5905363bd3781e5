"""Linear blend skinning: the weighted sum of the joints' matrices."""

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine._lanes import WIDTH, Lanes, aligned_empty, load, load_columns, store
from animengine.skinning import matrix3
from animengine.skinning.blocks import emit, vector
from animengine.skinning.palette import matrix_palette

palette = matrix_palette


def deform(
    surface: Floats, joints: Ints, weights: Floats, prepared: Floats, palette: Floats, out: Floats
) -> None:
    matrices = aligned_empty((len(palette), WIDTH))  # Each fills one vector, and one cache line.
    matrices[:, :12], matrices[:, 12:] = palette.reshape(-1, 12), 0.0
    _deform(surface, joints, weights, matrices, aligned_empty((WIDTH, WIDTH)), out)


@inline
def _four_influences(
    matrices: Floats, joints: Ints, weights: Floats, block: int, first: int, lane: int
) -> Lanes:
    total: Lanes = load(matrices, WIDTH * joints[block, first, lane], matrices) * weights[block, first, lane]
    for slot in range(first + 1, first + 4):
        total += load(matrices, WIDTH * joints[block, slot, lane], matrices) * weights[block, slot, lane]
    return total


@kernel
def _deform(
    surface: Floats, joints: Ints, weights: Floats, matrices: Floats, sums: Floats, out: Floats
) -> None:
    for block in range(len(surface)):
        # The sum has a matrix's numbers in the lanes, so only the result is transposed to a vertex a lane.
        for lane in range(WIDTH):
            store(sums, WIDTH * lane, _four_influences(matrices, joints, weights, block, 0, lane))
        if joints.shape[1] > 4:
            for lane in range(WIDTH):
                more = _four_influences(matrices, joints, weights, block, 4, lane)
                store(sums, WIDTH * lane, load(sums, WIDTH * lane, sums) + more)
        x, y, z = load_columns(sums, 0, WIDTH), load_columns(sums, 4, WIDTH), load_columns(sums, 8, WIDTH)
        linear = x[:3], y[:3], z[:3]
        point = matrix3.move(linear, (x[3], y[3], z[3]), vector(surface, block, 0))
        emit(out, block, point, matrix3.carry_normal(linear, vector(surface, block, 3)))
