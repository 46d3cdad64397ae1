"""Raw pointers, and single instructions that numba does not emit by itself."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from gpu_aco.kernels.words import I64, Lowering, lowering

_Number = TypeVar("_Number", bound=np.generic)
_NEVER_ZERO = cgutils.true_bit


def call(build: ir.IRBuilder, name: str, result: ir.Type, values: Sequence[ir.Value]) -> ir.Value:
    """One of LLVM's own functions, whose full name ends with its first argument's type."""
    kind = values[0].type
    is_vector = isinstance(kind, ir.VectorType)
    suffix = f"v{kind.count}{kind.element.intrinsic_name}" if is_vector else kind.intrinsic_name
    shape = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(build.module, shape, f"llvm.{name}.{suffix}")
    return build.call(function, values)


@intrinsic
def at(_: object, array: types.Type, offset: object) -> Lowering:
    """A pointer into a C-ordered array, or on from a pointer. It skips the test for index < 0."""

    def emit(context: Any, build: ir.IRBuilder, _: object, values: list[ir.Value]) -> ir.Value:
        data = values[0]
        if isinstance(array, types.Array):
            data = context.make_array(array)(context, build, data).data
        return build.gep(data, [values[1]])

    return types.CPointer(array.dtype)(array, types.int64), emit


@intrinsic
def lowest_bit(_: object, bits: object) -> Lowering:
    return lowering(types.int64(types.int64), lambda build, word: build.cttz(word, _NEVER_ZERO))


@intrinsic
def highest_bit(_: object, bits: object) -> Lowering:
    def emit(build: ir.IRBuilder, word: ir.Value) -> ir.Value:
        return build.xor(build.ctlz(word, _NEVER_ZERO), I64(63))

    return lowering(types.int64(types.int64), emit)


@intrinsic
def take_ticket(_: object, counter: types.CPointer) -> Lowering:
    """Add 1 to a shared int64 and return what it held: how threads divide work as they go."""

    def emit(build: ir.IRBuilder, cell: ir.Value) -> ir.Value:
        return build.atomic_rmw("add", cell, I64(1), "monotonic")

    return lowering(types.int64(counter), emit)


@intrinsic
def smaller(_: object, left: types.Type, right: object) -> Lowering:
    """min, of signed whole numbers. LLVM turns `x[i] = min(x[i], y)` into a slow store."""

    def emit(build: ir.IRBuilder, *pair: ir.Value) -> ir.Value:
        return call(build, "smin", pair[0].type, pair)

    return lowering(left(left, left), emit)


def aligned_zeros(size: int, dtype: type[_Number]) -> NDArray[_Number]:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    padded = np.zeros(size + 64, dtype)
    start = -padded.ctypes.data % 64 // padded.itemsize
    return padded[start : start + size]
