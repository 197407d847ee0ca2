"""Vectors of eight numbers for compiled code, one number for each of eight replications.

The compiler's own vectoriser gives up on a recurrence, so these are LLVM's vector types. LLVM turns each
operation into one instruction where registers are wide enough and into several elsewhere, with the same
result. `+`, `-`, `*`, `>` and `>=` work element by element.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from lineshare.simulation.arrays import aligned
from lineshare.simulation.compiling import Floats, instruction

WIDTH = 8

_Emit = Callable[..., Any]
"""Takes an LLVM builder and the arguments' values, and returns the result's value."""


class _Vector(types.Type):
    def __init__(self, element: Any, llvm_element: ir.Type) -> None:
        super().__init__(name=f"vector of {element}")
        self.element, self.llvm = element, ir.VectorType(llvm_element, WIDTH)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm)  # type: ignore[no-untyped-call]


_NUMBERS, _FLAGS = _Vector(types.float64, ir.DoubleType()), _Vector(types.boolean, ir.IntType(1))
_DEALT_HALVES = [
    ir.VectorType(ir.IntType(32), WIDTH)(
        [first + element // 2 + element % 2 * WIDTH for element in range(WIDTH)]
    )
    for first in (0, WIDTH // 2)
]


def zeros(*shape: int) -> Floats:
    """For Python: an `aligned` array of this shape, with a vector of zeros at each place."""
    array = aligned("vectors", (*shape, WIDTH))
    array.fill(0)
    return array


def _typed(signature: Any, emit: _Emit) -> tuple[Any, Any]:
    return signature, lambda context, builder, _, arguments: emit(builder, *arguments)


def _address(context: Any, builder: ir.IRBuilder, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _NUMBERS.llvm.as_pointer()), [index])


@instruction
def load(typing: Any, array: Any, index: Any) -> Any:
    """A vector of a contiguous array. One index counts all its vectors, which spares the kernels strides."""

    def emit(context: Any, builder: ir.IRBuilder, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=8)

    return _NUMBERS(array, types.intp), emit


@instruction
def store(typing: Any, array: Any, index: Any, numbers: Any) -> Any:
    """Write the vector that `load` reads."""

    def emit(context: Any, builder: ir.IRBuilder, _: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=8)

    return types.none(array, types.intp, _NUMBERS), emit


@instruction
def gather(typing: Any, array: Any, indexes: Any) -> Any:
    """Each element's number from the vector that `load` would read at that element's index."""
    number, index = ir.DoubleType().as_pointer(), ir.IntType(32)

    def emit(context: Any, builder: ir.IRBuilder, _: Any, arguments: Any) -> Any:
        numbers = builder.bitcast(_address(context, builder, array, arguments[0], index(0)), number)
        places, found = builder.fptosi(arguments[1], ir.VectorType(index, WIDTH)), _NUMBERS.llvm(ir.Undefined)
        for element in map(index, range(WIDTH)):
            place = builder.add(builder.mul(builder.extract_element(places, element), index(WIDTH)), element)
            found = builder.insert_element(found, builder.load(builder.gep(numbers, [place])), element)
        return found

    return _NUMBERS(array, _NUMBERS), emit


@instruction
def transpose(typing: Any, source: Any, first: Any, stride: Any, count: Any, target: Any, at: Any) -> Any:
    """Fill eight rows of `target` from row `at` on, so that each element holds eight numbers of `source`.

    Element 0 gets those from `first` on, and each of the next `count` - 1 elements those `stride` further on.
    The other elements repeat the last of these.
    """
    number, index = ir.DoubleType().as_pointer(), ir.IntType(64)

    def emit(context: Any, builder: ir.IRBuilder, _: Any, arguments: Any) -> None:
        numbers = builder.bitcast(_address(context, builder, source, arguments[0], index(0)), number)
        (_, position, step, used, _, row), vectors = arguments, []
        for element in range(1, WIDTH + 1):
            address = builder.bitcast(builder.gep(numbers, [position]), _NUMBERS.llvm.as_pointer())
            vectors.append(builder.load(address, align=8))
            has_more = builder.icmp_signed("<", index(element), used)
            position = builder.select(has_more, builder.add(position, step), position)
        # Dealing the two halves of a pack together, three times over, transposes it.
        for _ in range(WIDTH.bit_length() - 1):
            pairs = zip(vectors[: WIDTH // 2], vectors[WIDTH // 2 :], strict=True)
            vectors = [builder.shuffle_vector(*pair, half) for pair in pairs for half in _DEALT_HALVES]
        rows = _address(context, builder, target, arguments[4], row)
        for offset, vector in enumerate(vectors):
            builder.store(vector, builder.gep(rows, [index(offset)]), align=8)

    return types.none(source, types.intp, types.intp, types.intp, target, types.intp), emit


@instruction
def every(typing: Any, value: Any) -> Any:
    """The same number, or flag, in every element."""
    vector = _FLAGS if isinstance(value, types.Boolean) else _NUMBERS

    def emit(builder: ir.IRBuilder, element: Any) -> Any:
        first = builder.insert_element(vector.llvm(ir.Undefined), element, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _typed(vector(vector.element), emit)


@instruction
def where(typing: Any, flags: Any, if_set: Any, otherwise: Any) -> Any:
    """In each element, one of two numbers."""
    return _typed(_NUMBERS(_FLAGS, _NUMBERS, _NUMBERS), ir.IRBuilder.select)


@instruction
def flag_in(typing: Any, flags: Any, element: Any) -> Any:
    """One element's flag."""
    return _typed(types.boolean(_FLAGS, types.intp), ir.IRBuilder.extract_element)


@instruction
def number_in(typing: Any, numbers: Any, element: Any) -> Any:
    """One element's number."""
    return _typed(types.float64(_NUMBERS, types.intp), ir.IRBuilder.extract_element)


@instruction
def any_of(typing: Any, flags: Any) -> Any:
    """Whether some element's flag is set."""
    bits = ir.IntType(WIDTH)
    return _typed(types.boolean(_FLAGS), lambda b, own: b.icmp_unsigned("!=", b.bitcast(own, bits), bits(0)))


@instruction
def rarely(typing: Any, flag: Any) -> Any:
    """The flag, with a hint that keeps a branch's costs off the usual path."""
    bit = ir.IntType(1)

    def emit(builder: ir.IRBuilder, own: Any) -> Any:
        hint = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
        return builder.call(hint, [own, bit(0)])

    return _typed(types.boolean(types.boolean), emit)


@instruction
def with_flag(typing: Any, flags: Any, flag: Any, element: Any) -> Any:
    """The flags, with one element's replaced."""
    return _typed(_FLAGS(_FLAGS, types.boolean, types.intp), ir.IRBuilder.insert_element)


def _define(symbol: Any, operands: _Vector, result: _Vector, emit: _Emit) -> None:
    signature, lower = _typed(result(operands, operands), emit)
    infer_global(symbol)(type("Elementwise", (ConcreteTemplate,), {"key": symbol, "cases": [signature]}))
    lower_builtin(symbol, operands, operands)(lower)


_define(operator.add, _NUMBERS, _NUMBERS, ir.IRBuilder.fadd)
_define(operator.sub, _NUMBERS, _NUMBERS, ir.IRBuilder.fsub)
_define(operator.iadd, _NUMBERS, _NUMBERS, ir.IRBuilder.fadd)
_define(operator.isub, _NUMBERS, _NUMBERS, ir.IRBuilder.fsub)
_define(operator.mul, _NUMBERS, _NUMBERS, ir.IRBuilder.fmul)
_define(operator.gt, _NUMBERS, _FLAGS, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_define(operator.ge, _NUMBERS, _FLAGS, lambda builder, a, b: builder.fcmp_ordered(">=", a, b))
_define(operator.and_, _FLAGS, _FLAGS, ir.IRBuilder.and_)
_define(operator.or_, _FLAGS, _FLAGS, ir.IRBuilder.or_)
