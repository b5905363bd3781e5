"""Reading a table in which each lane has a row of its own, as each vertex has its joints."""

from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from animengine._arrays import Floats, Ints
from animengine._lanes.arithmetic import Four, Lanes, LanesType
from animengine._lanes.layout import WIDTH
from animengine._lanes.memory import four_of, pointer_to, read_columns, strided, transpose

_PLACES = types.containers.UniTuple(types.intp, WIDTH)


def as_places(positions: Ints) -> Ints:
    """Even positions in an array of float32, as `load_places` reads them.

    They are halved, because an address can scale its index by eight bytes for free, and as narrow as will do.
    """
    return (positions // 2).astype(np.uint16 if positions.max(initial=0) < 1 << 17 else np.uint32)


if TYPE_CHECKING:

    def load_places(array: Ints, start: int) -> tuple[int, ...]:
        """Sixteen positions, from an array that `as_places` made."""

    def row_places(rows: Lanes, start: int, length: int) -> tuple[int, ...]:
        """Where rows of that `length` begin, counted from `start`. Fractions of a row are dropped."""

    def gather_columns(array: Floats, start: int, places: tuple[int, ...]) -> Four:
        """Lane i gets the four numbers at start + places[i]."""

    def gather_eight(array: Floats, places: tuple[int, ...]) -> tuple[Four, Four]:
        """Lane i gets the eight numbers at places[i]. It costs less than gathering four twice."""

    def blend_rows(table: Floats, places: Ints, weights: Floats, start: int, terms: int) -> tuple[Four, ...]:
        """Lane i gets a weighted sum of rows of sixteen numbers. `terms` is a constant.

        Term k has its place and its weight at start + 16 k + i. A row fills one vector, so a term is one
        multiply-add, and only the sums are transposed.
        """


def _read_places(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Callable[[int], Any]:
    """Gives a lane's place. Two share a load, because loads are what a look-up runs short of."""
    bits, index = kind.dtype.bitwidth, start.type
    first = pointer_to(context, builder, kind, array, start, 1)
    pairs = builder.bitcast(first, ir.IntType(2 * bits).as_pointer())

    def place(lane: int) -> Any:
        pair = builder.zext(builder.load(builder.gep(pairs, [index(lane // 2)]), align=2), index)
        half = builder.lshr(pair, index(bits)) if lane % 2 else builder.and_(pair, index((1 << bits) - 1))
        return builder.shl(half, index(1))

    return place


if not TYPE_CHECKING:

    @intrinsic
    def load_places(_, array, start):
        def emit(context, builder, signature, values):
            place = _read_places(context, builder, array, *values)
            return cgutils.pack_array(builder, [place(lane) for lane in range(WIDTH)])

        return _PLACES(array, types.intp), emit

    @intrinsic
    def row_places(_, rows, start, length):
        def emit(context, builder, signature, values):
            whole = builder.fptosi(values[0], ir.VectorType(cgutils.int32_t, WIDTH))
            each = (builder.extract_element(whole, cgutils.int32_t(lane)) for lane in range(WIDTH))
            steps = (builder.mul(builder.sext(row, values[2].type), values[2]) for row in each)
            return cgutils.pack_array(builder, [builder.add(values[1], step) for step in steps])

        return _PLACES(rows, types.intp, types.intp), emit

    @intrinsic
    def gather_columns(_, array, start, places):
        def emit(context, builder, signature, values):
            starts = [builder.add(values[1], place) for place in cgutils.unpack_tuple(builder, values[2])]
            return read_columns(context, builder, array, values[0], starts)[0]

        return four_of(array)(array, types.intp, _PLACES), emit

    @intrinsic
    def gather_eight(_, array, places):
        def emit(context, builder, signature, values):
            starts = cgutils.unpack_tuple(builder, values[1])
            return cgutils.pack_array(builder, read_columns(context, builder, array, values[0], starts, 8))

        return types.UniTuple(four_of(array), 2)(array, _PLACES), emit

    @intrinsic(prefer_literal=True)
    def blend_rows(_, table, places, weights, start, terms):
        def emit(context, builder, signature, values):
            starts = strided(builder, values[3], values[3].type(WIDTH))[: terms.literal_value]
            rows = [_read_places(context, builder, places, values[1], start) for start in starts]
            shares = context.make_array(weights)(context, builder, values[2]).data

            def term(k, lane):
                row = pointer_to(context, builder, table, values[0], rows[k](lane), WIDTH)
                weight = builder.load(builder.gep(shares, [builder.add(starts[k], starts[k].type(lane))]))
                weight = context.cast(builder, weight, weights.dtype, LanesType(table.dtype))
                return builder.fmul(builder.load(row, align=4), weight)

            def blend(lane):
                return reduce(builder.fadd, (term(k, lane) for k in range(len(starts))))

            quarters = []
            for n in (0, 2):  # Lanes that share their loads are blended in turn, which frees the registers.
                pairs = [(blend(lane), blend(lane + 1)) for lane in range(n, WIDTH, 4)]
                quarters += [transpose(builder, sums, 4) for sums in zip(*pairs, strict=True)]
            fours = [transpose(builder, same, 1) for same in zip(*quarters, strict=True)]
            return cgutils.pack_array(builder, [cgutils.pack_array(builder, four) for four in fours])

        return types.UniTuple(four_of(table), 4)(table, places, weights, types.intp, terms), emit
