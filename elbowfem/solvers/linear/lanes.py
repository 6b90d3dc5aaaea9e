"""Vectors of `WIDTH` numbers, for kernels whose loops are too short for the compiler to vectorise.

LLVM lowers them to whatever registers the processor has. Nothing here checks bounds.
"""

from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from elbowfem.solvers.kernels import Function, inlined, kernel

WIDTH = 16


def borrowing(function: Function) -> Function:
    """A kernel that makes no array, and so need not count references to those that it is given.

    Each count is an atomic instruction, for which threads wait on one another.
    """
    return kernel(function, _nrt=False)


def borrowing_part(function: Function) -> Function:
    """A part of such a kernel."""
    return inlined(function, _nrt=False)


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


def _pointer(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [index])
    return builder.bitcast(first, context.get_value_type(_Lanes(kind.dtype)).as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any, like: Any) -> Any:
    """`array[index : index + WIDTH]`, as floats of the array `like`. `array` may hold integers."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted = context.get_value_type(signature.return_type)
        found = builder.load(_pointer(context, builder, array, *values[:2]), align=1)
        return found if array.dtype == like.dtype else builder.sitofp(found, wanted)

    return _Lanes(like.dtype)(array, types.intp, like), code


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[index : index + WIDTH] = lanes`, rounded if `array` holds integers."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        stored = values[2]
        if array.dtype != lanes.dtype:
            rounded = _call(builder, "rint", stored.type, stored)
            stored = builder.fptosi(rounded, context.get_value_type(_Lanes(array.dtype)))
        builder.store(stored, _pointer(context, builder, array, *values[:2]), align=1)

    return types.void(array, types.intp, lanes), code


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for `array[index]` to be brought into the cache. It may lie outside the array."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        place = builder.bitcast(_pointer(context, builder, array, *values), cgutils.voidptr_t)
        arguments = [place, *map(ir.IntType(32), (0, 3, 1))]  # To be read, kept, and is data.
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind), arguments)

    return types.void(array, types.intp), code


@intrinsic
def spread(_: Any, value: Any, like: Any) -> Any:
    """`value` in every lane, as a float of the array `like`."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _broadcast(builder, context.get_value_type(signature.return_type), values[0])

    return _Lanes(like.dtype)(like.dtype, like), code


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, "fmuladd", values[0].type, *values)

    return a(a, a, a), code


@intrinsic(prefer_literal=True)
def subtract_product(_: Any, array: Any, at: Any, filled: Any, tiles: Any, columns: Any) -> Any:
    """C -= A B', or C = -A B' unless it is `filled`, with every sum in a register of its own.

    `at` is (a, step, b, depth, c, stride). A is so many `tiles` of `WIDTH` rows and `depth`
    columns, `step` apart from a on. B is the first rows of such a tile at b, one for each of the
    `columns` of C, which lie `stride` apart from c on. The two counts must be constants.
    """

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        a, step, b, depth, c, stride = cgutils.unpack_tuple(builder, values[1])
        kind, whole = context.get_value_type(_Lanes(array.dtype)), a.type
        pairs = list(product(range(columns.literal_value), range(tiles.literal_value)))
        sums = {pair: cgutils.alloca_once_value(builder, kind(None)) for pair in pairs}

        def place(first: Any, count: int, apart: Any, more: Any) -> Any:
            index = builder.add(builder.add(first, builder.mul(whole(count), apart)), more)
            return _pointer(context, builder, array, values[0], index)

        with cgutils.for_range(builder, depth) as loop:
            k = builder.mul(loop.index, whole(WIDTH))
            left = [builder.load(place(a, i, step, k), align=1) for j, i in pairs if j == 0]
            for j, i in pairs:
                entry = builder.bitcast(place(b, j, whole(1), k), kind.element.as_pointer())
                weight = _broadcast(builder, kind, builder.load(entry))
                added = _call(builder, "fmuladd", kind, left[i], weight, builder.load(sums[j, i]))
                builder.store(added, sums[j, i])
        for j, i in pairs:
            target = place(c, j, stride, whole(i * WIDTH))
            old = builder.select(values[2], builder.load(target, align=1), kind(None))
            builder.store(builder.fsub(old, builder.load(sums[j, i])), target, align=1)

    return types.void(array, at, types.boolean, tiles, columns), code


@intrinsic
def has_wide_registers(_: Any) -> Any:
    """Whether one register holds all the lanes, in single precision."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.get_constant(types.boolean, "+avx512f" in context.codegen().magic_tuple()[2])

    return types.boolean(), code


@intrinsic
def masked(_: Any, lanes: Any, low: Any, high: Any) -> Any:
    """Lanes `low` up to `high`, and zeros in the others, whatever they held."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(ir.IntType(32), WIDTH)
        index = kind(list(range(WIDTH)))
        start, stop = (_broadcast(builder, kind, value) for value in values[1:])
        inside = builder.icmp_signed(">=", index, start), builder.icmp_signed("<", index, stop)
        return builder.select(builder.and_(*inside), values[0], values[0].type(None))

    return lanes(lanes, types.int32, types.int32), code


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        element = values[0].type.element
        return _call(builder, "vector.reduce.fadd", element, element(0), values[0])

    return lanes.dtype(lanes), code


def _broadcast(builder: Any, kind: Any, value: Any) -> Any:
    first = builder.insert_element(kind(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, kind(None), ir.VectorType(ir.IntType(32), WIDTH)(None))


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """One of LLVM's own functions, which is named after its last argument's type."""
    bits = 32 if arguments[-1].type.element == ir.FloatType() else 64
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f{bits}")
    return builder.call(function, arguments, fastmath=("reassoc",))
