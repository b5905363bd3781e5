"""The `Lanes` type, and what can be computed with it."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

from animengine._arrays import Floats
from animengine._lanes.layout import WIDTH

Lanes = float  # To a type checker they are a number, as they are meant to read.
Four = tuple[Lanes, Lanes, Lanes, Lanes]
Value = TypeVar("Value")


if TYPE_CHECKING:

    def spread(number: float, like: Floats) -> Lanes:
        """The same number in every lane, in the precision of the array `like`."""

    def inverse_sqrt(value: Lanes) -> Lanes:
        """Of a positive number, to two or three units in the last place, from the processor's estimate."""

    def where(condition: bool, chosen: Value, otherwise: Value) -> Value:
        """Lane by lane, for numbers or nested tuples of them."""

    def anywhere(condition: bool) -> bool: ...


class LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Number) else None

    def unify(self, _: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), WIDTH))


def shuffle(builder: Any, first: Any, second: Any, picks: Sequence[int]) -> Any:
    return builder.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), list(picks))
    )


@lower_cast(types.Number, LanesType)  # type: ignore[untyped-decorator]
def _broadcast(context: Any, builder: Any, number: Any, lanes: LanesType, value: Any) -> Any:
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    single = builder.insert_element(
        empty, context.cast(builder, value, number, lanes.dtype), ir.IntType(32)(0)
    )
    return shuffle(builder, single, empty, [0] * WIDTH)


def _define(function: Callable[..., Any], count: int, emit: Callable[..., Any], result: Any = None) -> None:
    """Teach numba a function of `count` arguments, at least one of them Lanes."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, _: Any) -> Any:
            lanes = next((each for each in arguments if isinstance(each, LanesType)), None)
            return None if lanes is None else (result or lanes)(*[lanes] * count)

    infer_global(function)(Typing)
    lower_builtin(function, *[LanesType] * count)(lambda _, builder, __, values: emit(builder, *values))


def _square_root(builder: Any, value: Any, flags: Sequence[str] = ()) -> Any:
    name = f"llvm.sqrt.v{WIDTH}{value.type.element.intrinsic_name}"
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value], fastmath=flags)


for _operators, _instruction in (
    ((operator.add, operator.iadd), ir.IRBuilder.fadd),
    ((operator.sub, operator.isub), ir.IRBuilder.fsub),
    ((operator.mul, operator.imul), ir.IRBuilder.fmul),
    ((operator.truediv, operator.itruediv), ir.IRBuilder.fdiv),
):
    for _operator in _operators:
        _define(_operator, 2, _instruction)
_define(operator.neg, 1, ir.IRBuilder.fneg)
_define(min, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(max, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(math.sqrt, 1, _square_root)
_define(operator.lt, 2, lambda builder, a, b: builder.fcmp_ordered("<", a, b), LanesType(types.boolean))
_define(operator.gt, 2, lambda builder, a, b: builder.fcmp_ordered(">", a, b), LanesType(types.boolean))


if not TYPE_CHECKING:

    @intrinsic
    def spread(_, number, like):
        return LanesType(like.dtype)(LanesType(like.dtype), like), lambda _, __, ___, values: values[0]

    @intrinsic
    def inverse_sqrt(_, value):
        def emit(context, builder, signature, values):
            root = _square_root(builder, values[0], ["fast"])
            return builder.fdiv(ir.Constant(root.type, [1.0] * WIDTH), root, flags=["fast"])

        return value(value), emit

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
            bits = builder.bitcast(values[0], ir.IntType(WIDTH if isinstance(condition, LanesType) else 1))
            return builder.icmp_unsigned("!=", bits, bits.type(0))

        return types.boolean(condition), emit
