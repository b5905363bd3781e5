"""Linear blend skinning: the weighted sum of the joints' matrices."""

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine._lanes.arithmetic import Four
from animengine._lanes.layout import WIDTH
from animengine._lanes.lookup import blend_rows
from animengine.skinning import matrix3
from animengine.skinning.blocks import emit, spaced_out, vector
from animengine.skinning.palette import matrix_palette

palette = matrix_palette


@inline
def _apply(rows: tuple[Four, ...], surface: Floats, block: int, out: Floats) -> None:
    x, y, z, _ = rows
    linear = x[:3], y[:3], z[:3]
    point = matrix3.move(linear, (x[3], y[3], z[3]), vector(surface, block, 0))
    emit(out, block, point, matrix3.carry_normal(linear, vector(surface, block, 3)))


@kernel
def deform(
    surface: Floats, joints: Ints, weights: Floats, prepared: Floats, palette: Floats, out: Floats
) -> None:
    palette = spaced_out(palette)
    # A loop each, since with no branch in it a block's matrices stay in registers.
    if joints.shape[1] == 4:
        for block in range(len(surface)):
            _apply(blend_rows(palette, joints, weights, 4 * WIDTH * block, 4), surface, block, out)
    else:
        for block in range(len(surface)):
            _apply(blend_rows(palette, joints, weights, 8 * WIDTH * block, 8), surface, block, out)
