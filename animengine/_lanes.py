"""Sixteen numbers that a kernel treats as one, so that each operation is a vector instruction.

LLVM will not vectorise a loop that looks up a palette or walks a hierarchy, so the hot kernels say what
they mean: they run on sixteen vertices, joints or characters at once, much as a shader does. `Lanes` have
+, -, *, /, <, > and `math.sqrt`, and mix with plain numbers, which take their precision. A helper that
branches only through `where` therefore serves single numbers too. LLVM splits the vectors to fit whatever
the processor has; nothing here is particular to AVX-512.

Positions in arrays are flat indices into contiguous memory, and are not checked.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model
from numpy.typing import DTypeLike, NDArray

from animengine._arrays import Floats, Ints

WIDTH = 16

Lanes = float  # To a type checker they are a number, as they are meant to read.
Four = tuple[Lanes, Lanes, Lanes, Lanes]
Value = TypeVar("Value")


def padded(count: int) -> int:
    return count + -count % WIDTH


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """An array that starts on a cache line, so that no load of a whole vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.empty(size + 64, dtype=np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(shape)


if TYPE_CHECKING:

    def spread(number: float, like: Floats) -> Lanes:
        """The same number in every lane, in the precision of the array `like`."""

    def load(array: Floats, start: int, like: Floats) -> Lanes:
        """Sixteen numbers in a row, in the precision of the array `like`."""

    def store(array: Floats, start: int, value: Lanes) -> None: ...

    def load_columns(array: Floats, start: int, stride: int) -> Four:
        """Lane i gets the four numbers at start + i × stride."""

    def store_columns(array: Floats, start: int, stride: int, values: Four) -> None: ...

    def gather_columns(array: Floats, start: int, stride: int, rows: Ints, first: int) -> Four:
        """Lane i gets the four numbers at start + rows[first + i] × stride."""

    def store_triples(array: Floats, start: int, values: tuple[Lanes, Lanes, Lanes]) -> None:
        """Forty-eight numbers in a row: x, y, z of lane 0, then of lane 1, and so on."""

    def where(condition: bool, chosen: Value, otherwise: Value) -> Value:
        """Lane by lane, for numbers or nested tuples of them."""

    def anywhere(condition: bool) -> bool: ...


class _LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Number) else None

    def unify(self, _: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), WIDTH))


def _shuffle(builder: Any, first: Any, second: Any, picks: Sequence[int]) -> Any:
    return builder.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), list(picks))
    )


@lower_cast(types.Number, _LanesType)  # type: ignore[untyped-decorator]
def _broadcast(context: Any, builder: Any, number: Any, lanes: _LanesType, value: Any) -> Any:
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    single = builder.insert_element(
        empty, context.cast(builder, value, number, lanes.dtype), ir.IntType(32)(0)
    )
    return _shuffle(builder, single, empty, [0] * WIDTH)


def _define(function: Callable[..., Any], count: int, emit: Callable[..., Any], result: Any = None) -> None:
    """Teach numba a function of `count` arguments, at least one of them Lanes."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, _: Any) -> Any:
            lanes = next((each for each in arguments if isinstance(each, _LanesType)), None)
            return None if lanes is None else (result or lanes)(*[lanes] * count)

    infer_global(function)(Typing)
    lower_builtin(function, *[_LanesType] * count)(lambda _, builder, __, values: emit(builder, *values))


def _square_root(builder: Any, value: Any) -> Any:
    name = f"llvm.sqrt.v{WIDTH}{value.type.element.intrinsic_name}"
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


for _operators, _instruction in (
    ((operator.add, operator.iadd), ir.IRBuilder.fadd),
    ((operator.sub, operator.isub), ir.IRBuilder.fsub),
    ((operator.mul, operator.imul), ir.IRBuilder.fmul),
    ((operator.truediv, operator.itruediv), ir.IRBuilder.fdiv),
):
    for _operator in _operators:
        _define(_operator, 2, _instruction)
_define(operator.neg, 1, ir.IRBuilder.fneg)
_define(math.sqrt, 1, _square_root)
_define(operator.lt, 2, lambda builder, a, b: builder.fcmp_ordered("<", a, b), _LanesType(types.boolean))
_define(operator.gt, 2, lambda builder, a, b: builder.fcmp_ordered(">", a, b), _LanesType(types.boolean))


def _pointer(context: Any, builder: Any, kind: Any, array: Any, start: Any, count: int) -> Any:
    """To `count` numbers of an array, as one vector."""
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(first, ir.VectorType(context.get_data_type(kind.dtype), count).as_pointer())


def _read_columns(context: Any, builder: Any, kind: Any, array: Any, starts: Sequence[Any]) -> Any:
    """Transposes sixteen rows of four: packs them into four vectors, then deals those out twice."""
    parts = [builder.load(_pointer(context, builder, kind, array, start, 4), align=4) for start in starts]
    while len(parts) > 4:
        both = range(2 * parts[0].type.count)
        parts = [_shuffle(builder, a, b, both) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    for _ in range(2):
        parts = [
            _shuffle(builder, parts[n], parts[n + 1], range(odd, 2 * WIDTH, 2))
            for odd in (0, 1)
            for n in (0, 2)
        ]
    return cgutils.pack_array(builder, parts)


def _strided(builder: Any, start: Any, stride: Any) -> list[Any]:
    return [builder.add(start, builder.mul(stride, stride.type(lane))) for lane in range(WIDTH)]


def _four(array: Any) -> Any:
    return types.containers.UniTuple(_LanesType(array.dtype), 4)


if not TYPE_CHECKING:

    @intrinsic
    def spread(_, number, like):
        return _LanesType(like.dtype)(_LanesType(like.dtype), like), lambda _, __, ___, values: values[0]

    @intrinsic
    def load(_, array, start, like):
        def emit(context, builder, signature, values):
            found = builder.load(_pointer(context, builder, array, values[0], values[1], WIDTH), align=4)
            convert = builder.fpext if like.dtype.bitwidth > array.dtype.bitwidth else builder.fptrunc
            return convert(found, context.get_value_type(signature.return_type))

        return _LanesType(like.dtype)(array, types.intp, like), emit

    @intrinsic
    def store(_, array, start, value):
        def emit(context, builder, signature, values):
            builder.store(values[2], _pointer(context, builder, array, values[0], values[1], WIDTH), align=4)

        return types.none(array, types.intp, _LanesType(array.dtype)), emit

    @intrinsic
    def load_columns(_, array, start, stride):
        def emit(context, builder, signature, values):
            return _read_columns(context, builder, array, values[0], _strided(builder, *values[1:]))

        return _four(array)(array, types.intp, types.intp), emit

    @intrinsic
    def store_columns(_, array, start, stride, columns):
        def emit(context, builder, signature, values):
            parts = cgutils.unpack_tuple(builder, values[3])
            low = [index for lane in range(WIDTH // 2) for index in (lane, lane + WIDTH)]
            halves = low, [index + WIDTH // 2 for index in low]
            for _ in range(2):  # The reverse of `_read_columns`.
                parts = [_shuffle(builder, parts[n], parts[n + 2], half) for n in (0, 1) for half in halves]
            for lane, place in enumerate(_strided(builder, *values[1:3])):
                part, first = parts[lane // 4], lane % 4 * 4
                row = _shuffle(builder, part, part, range(first, first + 4))
                builder.store(row, _pointer(context, builder, array, values[0], place, 4), align=4)

        return types.none(array, types.intp, types.intp, _four(array)), emit

    @intrinsic
    def gather_columns(_, array, start, stride, rows, first):
        def emit(context, builder, signature, values):
            indices = context.make_array(rows)(context, builder, values[3]).data
            starts = []
            for place in _strided(builder, values[4], values[4].type(1)):
                row = context.cast(
                    builder, builder.load(builder.gep(indices, [place])), rows.dtype, types.intp
                )
                starts.append(builder.add(values[1], builder.mul(row, values[2])))
            return _read_columns(context, builder, array, values[0], starts)

        return _four(array)(array, types.intp, types.intp, rows, types.intp), emit

    @intrinsic
    def store_triples(_, array, start, triples):
        def emit(context, builder, signature, values):
            x, y, z = cgutils.unpack_tuple(builder, values[2])
            for first in range(0, 3 * WIDTH, WIDTH):
                places = [divmod(first + index, 3) for index in range(WIDTH)]  # Lane, and axis.
                part = _shuffle(builder, x, y, [lane + WIDTH * (axis == 1) for lane, axis in places])
                picks = [WIDTH + lane if axis == 2 else n for n, (lane, axis) in enumerate(places)]
                place = builder.add(values[1], values[1].type(first))
                pointer = _pointer(context, builder, array, values[0], place, WIDTH)
                builder.store(_shuffle(builder, part, z, picks), pointer, align=4)

        return types.none(array, types.intp, types.UniTuple(_LanesType(array.dtype), 3)), emit

    @intrinsic
    def where(typing, condition, chosen, otherwise):
        def select(builder, mask, a, b):
            if not isinstance(a.type, ir.ArrayType):
                return builder.select(mask, a, b)
            pairs = zip(cgutils.unpack_tuple(builder, a), cgutils.unpack_tuple(builder, b), strict=True)
            return cgutils.pack_array(builder, [select(builder, mask, *pair) for pair in pairs])

        def emit(context, builder, signature, values):
            return select(builder, *values)

        both = typing.unify_pairs(chosen, otherwise)
        return both(condition, both, both), emit

    @intrinsic
    def anywhere(_, condition):
        def emit(context, builder, signature, values):
            bits = builder.bitcast(values[0], ir.IntType(WIDTH if isinstance(condition, _LanesType) else 1))
            return builder.icmp_unsigned("!=", bits, bits.type(0))

        return types.boolean(condition), emit
