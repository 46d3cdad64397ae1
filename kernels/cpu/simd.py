"""32 lanes of unsigned 16-bit numbers, and raw pointers, for numba.

LLVM's vectoriser does not find saturating arithmetic or lane masks in a numba loop. These
intrinsics emit target-neutral vector IR, which LLVM lowers to AVX2, AVX-512 or NEON.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from gpu_aco.kernels.words import Emit, Lowering, Values

LANES = 32
_Number = TypeVar("_Number", bound=np.generic)

_I16, _I32 = ir.IntType(16), ir.IntType(32)
_VECTOR = ir.VectorType(_I16, LANES)
_WIDE = ir.VectorType(_I32, LANES)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: object, numba_type: object) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = LanesType()


def _broadcast(builder: ir.IRBuilder, value: ir.Value, count: int) -> ir.Value:
    blank = ir.Constant(ir.VectorType(value.type, count), ir.Undefined)
    first = builder.insert_element(blank, value, _I32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_I32, count), None))


def _lanewise(emit: Emit, result: types.Type = _LANES) -> Callable[..., int]:
    @intrinsic
    def operation(_: object, left: types.Type, right: types.Type) -> Lowering:
        return result(_LANES, _LANES), lambda _, builder, __, values: emit(builder, *values)

    return operation


def _builtin(name: str) -> Callable[..., int]:
    def emit(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
        shape = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
        function = cgutils.get_or_insert_function(builder.module, shape, f"{name}.v{LANES}i16")
        return builder.call(function, [left, right])

    return _lanewise(emit)


def _high_product(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    product = builder.mul(builder.zext(left, _WIDE), builder.zext(right, _WIDE))
    return builder.trunc(builder.lshr(product, ir.Constant(_WIDE, [16] * LANES)), _VECTOR)


def _mask_at_most(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    bits = builder.bitcast(builder.icmp_unsigned("<=", left, right), _I32)
    return builder.zext(bits, ir.IntType(64))


def _at_most(builder: ir.IRBuilder, left: ir.Value, right: ir.Value) -> ir.Value:
    return builder.sext(builder.icmp_unsigned("<=", left, right), _VECTOR)


def _reduction(name: str) -> Callable[..., int]:
    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        shape, full_name = ir.FunctionType(_I16, [_VECTOR]), f"{name}.v{LANES}i16"
        function = cgutils.get_or_insert_function(builder.module, shape, full_name)
        return builder.zext(builder.call(function, values), ir.IntType(64))

    return intrinsic(lambda _, lanes: (types.int64(_LANES), emit))


add = _builtin("llvm.uadd.sat")
subtract = _builtin("llvm.usub.sat")
larger = _builtin("llvm.umax")
scale = _lanewise(_high_product)  # left * right >> 16
wrapping_add = _lanewise(lambda builder, left, right: builder.add(left, right))
mask_at_most = _lanewise(_mask_at_most, types.int64)
at_most = _lanewise(_at_most)  # all ones in each lane where it holds
lowest, highest = _reduction("llvm.vector.reduce.umin"), _reduction("llvm.vector.reduce.umax")


@intrinsic
def choose(_: object, condition: types.Type, if_so: types.Type, if_not: types.Type) -> Lowering:
    """By a condition that is all ones or all zeros in each lane."""

    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        holds = builder.icmp_signed("<", values[0], ir.Constant(_VECTOR, None))
        return builder.select(holds, values[1], values[2])

    return _LANES(_LANES, _LANES, _LANES), emit


@intrinsic
def splat(_: object, value: types.Type) -> Lowering:
    """The low 16 bits of a number, in every lane."""

    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        return _broadcast(builder, builder.trunc(values[0], _I16), LANES)

    return _LANES(types.int64), emit


@intrinsic
def splat_pair(_: object, value: types.Type) -> Lowering:
    """Like splat, from a uint32 that holds the number twice: x86 does that with a load alone."""

    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        return builder.bitcast(_broadcast(builder, values[0], LANES // 2), _VECTOR)

    return _LANES(types.uint32), emit


@intrinsic
def load(_: object, pointer: types.Type, row: types.Type) -> Lowering:
    """Row `row` of a uint16 table that is LANES wide."""

    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        rows = builder.bitcast(values[0], _VECTOR.as_pointer())
        return builder.load(builder.gep(rows, [values[1]]), align=2)

    return _LANES(pointer, types.int64), emit


@intrinsic
def store(_: object, pointer: types.Type, row: types.Type, lanes: types.Type) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, _: object, values: Values) -> ir.Value:
        rows = builder.bitcast(values[0], _VECTOR.as_pointer())
        builder.store(values[2], builder.gep(rows, [values[1]]), align=2)
        return context.get_dummy_value()

    return types.none(pointer, types.int64, _LANES), emit


@intrinsic
def at(_: object, array: types.Type, offset: types.Type) -> Lowering:
    """A pointer into a C-ordered array, or on from a pointer. It skips the test for index < 0."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values
    ) -> ir.Value:
        data = values[0]
        if isinstance(array, types.Array):
            data = context.make_array(signature.args[0])(context, builder, data).data
        return builder.gep(data, [values[1]])

    return types.CPointer(array.dtype)(array, types.int64), emit


@intrinsic
def lowest_bit(_: object, bits: types.Type) -> Lowering:
    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), emit


@intrinsic
def take_ticket(_: object, counter: types.Type) -> Lowering:
    """Add 1 to a shared int64 and return what it held: how threads divide work as they go."""

    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        return builder.atomic_rmw("add", values[0], ir.IntType(64)(1), "monotonic")

    return types.int64(counter), emit


@intrinsic
def highest_bit(_: object, bits: types.Type) -> Lowering:
    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        return builder.xor(builder.ctlz(values[0], ir.IntType(1)(1)), values[0].type(63))

    return types.int64(types.int64), emit


@intrinsic
def smaller(_: object, left: types.Type, right: types.Type) -> Lowering:
    """min, for numbers that are never NaN. LLVM turns `x[i] = min(x[i], y)` into a slow store."""

    def emit(_: object, builder: ir.IRBuilder, __: object, values: Values) -> ir.Value:
        kind, is_float = values[0].type, isinstance(left, types.Float)
        name = f"llvm.{'minnum' if is_float else 'smin'}.{kind.intrinsic_name}"
        function = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(kind, [kind] * 2), name
        )
        return builder.call(function, values, fastmath=("nnan", "nsz") if is_float else ())

    return left(left, left), emit


def aligned_zeros(size: int, dtype: type[_Number]) -> NDArray[_Number]:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    padded = np.zeros(size + 64, dtype)
    start = -padded.ctypes.data % 64 // padded.itemsize
    return padded[start : start + size]
