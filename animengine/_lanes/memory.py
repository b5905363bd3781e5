"""Moving `Lanes` from and to contiguous arrays. Positions are flat indices, and are not checked."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from animengine._arrays import Floats
from animengine._lanes.arithmetic import Four, Lanes, LanesType, shuffle
from animengine._lanes.layout import WIDTH

if TYPE_CHECKING:

    def load(array: Floats, start: int, like: Floats) -> Lanes:
        """Sixteen numbers in a row, in the precision of the array `like`."""

    def store(array: Floats, start: int, value: Lanes) -> None: ...

    def load_columns(array: Floats, start: int, stride: int) -> Four:
        """Lane i gets the four numbers at start + i × stride."""

    def store_columns(array: Floats, start: int, stride: int, values: Four) -> None: ...

    def store_triples(array: Floats, start: int, values: tuple[Lanes, Lanes, Lanes]) -> None:
        """Forty-eight numbers in a row: x, y, z of lane 0, then of lane 1, and so on."""

    def prefetch(array: Floats, start: int) -> None:
        """Asks for a cache line. It may lie past the array's end."""


def pointer_to(context: Any, builder: Any, kind: Any, array: Any, start: Any, count: int) -> Any:
    """To `count` numbers of an array, as one vector."""
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(first, ir.VectorType(context.get_data_type(kind.dtype), count).as_pointer())


def transpose(builder: Any, vectors: Sequence[Any], size: int) -> list[Any]:
    """Transposes the 4×4 tables that four vectors make side by side, whose cells are `size` numbers long.

    With cells of one number or of four, each of the eight shuffles is one plain instruction.
    """

    def pick(first: Any, second: Any, cells: Sequence[int]) -> Any:
        starts = [
            table + cell // 4 * WIDTH + cell % 4 * size
            for table in range(0, WIDTH, 4 * size)
            for cell in cells
        ]
        return shuffle(builder, first, second, [start + n for start in starts for n in range(size)])

    a, b, c, d = vectors
    halves = [(pick(a, b, cells), pick(c, d, cells)) for cells in ((0, 1, 4, 5), (2, 3, 6, 7))]
    return [pick(*half, cells) for half in halves for cells in ((0, 2, 4, 6), (1, 3, 5, 7))]


def read_columns(
    context: Any, builder: Any, kind: Any, array: Any, starts: Sequence[Any], count: int = 4
) -> list[Any]:
    """Transposes sixteen rows of `count` numbers, into tuples of four vectors."""

    def join(a: Any, b: Any) -> Any:
        return shuffle(builder, a, b, range(2 * a.type.count))

    rows = [
        builder.load(pointer_to(context, builder, kind, array, start, count), align=4) for start in starts
    ]
    halves = [(join(rows[n], rows[n + 4]), join(rows[n + 8], rows[n + 12])) for n in range(4)]
    fours = []
    for first in range(0, count, 4):
        picks = [row * count + first + n for row in range(4) for n in range(4)]
        quarters = [shuffle(builder, *pair, picks) for pair in halves]
        fours.append(cgutils.pack_array(builder, transpose(builder, quarters, 1)))
    return fours


def strided(builder: Any, start: Any, stride: Any) -> list[Any]:
    return [builder.add(start, builder.mul(stride, stride.type(lane))) for lane in range(WIDTH)]


def four_of(array: Any) -> Any:
    return types.containers.UniTuple(LanesType(array.dtype), 4)


if not TYPE_CHECKING:

    @intrinsic
    def load(_, array, start, like):
        def emit(context, builder, signature, values):
            found = builder.load(pointer_to(context, builder, array, values[0], values[1], WIDTH), align=4)
            convert = builder.fpext if like.dtype.bitwidth > array.dtype.bitwidth else builder.fptrunc
            return convert(found, context.get_value_type(signature.return_type))

        return LanesType(like.dtype)(array, types.intp, like), emit

    @intrinsic
    def store(_, array, start, value):
        def emit(context, builder, signature, values):
            builder.store(
                values[2], pointer_to(context, builder, array, values[0], values[1], WIDTH), align=4
            )

        return types.none(array, types.intp, LanesType(array.dtype)), emit

    @intrinsic
    def load_columns(_, array, start, stride):
        def emit(context, builder, signature, values):
            return read_columns(context, builder, array, values[0], strided(builder, *values[1:]))[0]

        return four_of(array)(array, types.intp, types.intp), emit

    @intrinsic
    def store_columns(_, array, start, stride, columns):
        def emit(context, builder, signature, values):
            parts = transpose(builder, cgutils.unpack_tuple(builder, values[3]), 1)
            for lane, place in enumerate(strided(builder, *values[1:3])):
                part, first = parts[lane % 4], lane // 4 * 4
                row = shuffle(builder, part, part, range(first, first + 4))
                builder.store(row, pointer_to(context, builder, array, values[0], place, 4), align=4)

        return types.none(array, types.intp, types.intp, four_of(array)), emit

    @intrinsic
    def store_triples(_, array, start, triples):
        def emit(context, builder, signature, values):
            x, y, z = cgutils.unpack_tuple(builder, values[2])
            for first in range(0, 3 * WIDTH, WIDTH):
                places = [divmod(first + index, 3) for index in range(WIDTH)]  # Lane, and axis.
                part = shuffle(builder, x, y, [lane + WIDTH * (axis == 1) for lane, axis in places])
                picks = [WIDTH + lane if axis == 2 else n for n, (lane, axis) in enumerate(places)]
                place = builder.add(values[1], values[1].type(first))
                pointer = pointer_to(context, builder, array, values[0], place, WIDTH)
                builder.store(shuffle(builder, part, z, picks), pointer, align=4)

        return types.none(array, types.intp, types.UniTuple(LanesType(array.dtype), 3)), emit

    @intrinsic
    def prefetch(_, array, start):
        def emit(context, builder, signature, values):
            line = builder.bitcast(pointer_to(context, builder, array, *values, 1), cgutils.voidptr_t)
            arguments = [line, *map(cgutils.int32_t, (0, 3, 1))]  # To read, into all levels, as data.
            kind = ir.FunctionType(ir.VoidType(), [each.type for each in arguments])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments)

        return types.none(array, types.intp), emit
