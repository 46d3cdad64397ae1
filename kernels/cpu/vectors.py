"""Vectors of whichever whole type a table holds, so that short times get more lanes.

LLVM's vectoriser does not find saturating arithmetic or lane masks in a numba loop. These
intrinsics emit target-neutral vector IR, which LLVM lowers to AVX2, AVX-512 or NEON.
A *row* is a vector of 64 bytes. Searches that often have few jobs left use short ones, of 32.
"""

from collections.abc import Callable
from typing import cast

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import intrinsic

from gpu_aco.kernels.cpu.instructions import call
from gpu_aco.kernels.words import (
    I32,
    I64,
    Lowering,
    as_words,
    choose_words,
    give_operators,
    is_set,
    lowering,
)

_ROW, _SHORT = 64, 32
wide = cast(Callable[[int], int], np.int64)  # so that a variable has one type whatever the table's


class Vector(types.Type):
    def __init__(self, number: types.Integer, size: int) -> None:
        self.count, self.signed = 8 * size // number.bitwidth, number.signed
        self.shape = ir.VectorType(ir.IntType(number.bitwidth), self.count)
        super().__init__(name=f"Vector({number}, {self.count})")


@extending.register_model(Vector)
class _VectorModel(extending.models.PrimitiveModel):
    def __init__(self, manager: object, vector: Vector) -> None:
        super().__init__(manager, vector, vector.shape)


give_operators(Vector, extending, types)
_HALVES, _WORDS = Vector(types.uint16, _ROW), Vector(types.int32, _ROW)


def _memory(size: int, by_rows: bool) -> tuple[Callable[..., int], Callable[..., None]]:
    """How to read and write vectors of so many bytes, at an index of rows or of numbers."""

    def address(build: ir.IRBuilder, start: ir.Value, index: ir.Value) -> ir.Value:
        count = 8 * size // start.type.pointee.width
        first = build.gep(start, [build.mul(index, I64(count if by_rows else 1))])
        return build.bitcast(first, ir.VectorType(start.type.pointee, count).as_pointer())

    @intrinsic
    def read(_: object, pointer: types.CPointer, index: object) -> Lowering:
        signature = Vector(pointer.dtype, size)(pointer, types.int64)
        return lowering(
            signature, lambda build, *place: build.load(address(build, *place), align=1)
        )

    @intrinsic
    def write(_: object, pointer: types.CPointer, index: object, lanes: object) -> Lowering:
        def emit(build: ir.IRBuilder, start: ir.Value, offset: ir.Value, value: ir.Value) -> None:
            vector = as_words(build, value, Vector(pointer.dtype, size).shape)
            build.store(vector, address(build, start, offset), align=1)

        return lowering(types.none(pointer, types.int64, types.unliteral(lanes)), emit)

    return read, write


load, store = _memory(_ROW, by_rows=True)
fetch, put = _memory(_SHORT, by_rows=False)


def _repeated(vector: Vector, *given: object) -> Lowering:
    return lowering(
        vector(*given), lambda build, *values: as_words(build, values[-1], vector.shape)
    )


@intrinsic
def spread(_: object, pointer: types.CPointer, value: object) -> Lowering:
    """`value` in every lane of a short vector of the pointer's type."""
    return _repeated(Vector(pointer.dtype, _SHORT), pointer, types.int64)


splat = intrinsic(lambda _, value: _repeated(_HALVES, types.int64))  # a row of uint16
splat_word = intrinsic(lambda _, value: _repeated(_WORDS, types.int64))  # a row of int32


@intrinsic
def splat_pair(_: object, value: object) -> Lowering:
    """Like splat, from a uint32 that holds the number twice: x86 does that with a load alone."""

    def emit(build: ir.IRBuilder, pair: ir.Value) -> ir.Value:
        return build.bitcast(as_words(build, pair, _WORDS.shape), _HALVES.shape)

    return lowering(_HALVES(types.uint32), emit)


@intrinsic
def width(_: object, pointer: types.CPointer) -> Lowering:
    """How many of the pointer's numbers a short vector holds."""
    return lowering(types.int64(pointer), lambda *_: I64(Vector(pointer.dtype, _SHORT).count))


@intrinsic
def load_shifted(_: object, pointer: types.CPointer, shift: object) -> Lowering:
    """A row of the low words of int64 that are not negative, each shifted down."""

    def emit(build: ir.IRBuilder, start: ir.Value, bits: ir.Value) -> ir.Value:
        shape = ir.VectorType(I64, _WORDS.count)
        numbers = build.load(build.bitcast(start, shape.as_pointer()), align=8)
        return build.trunc(build.lshr(numbers, as_words(build, bits, shape)), _WORDS.shape)

    return lowering(_WORDS(pointer, types.int64), emit)


@intrinsic
def gather(_: object, pointer: types.CPointer, indices: Vector) -> Lowering:
    def emit(build: ir.IRBuilder, start: ir.Value, offsets: ir.Value) -> ir.Value:
        words = ir.Constant(indices.shape, None)
        for lane in map(I32, range(indices.count)):
            offset = build.zext(build.extract_element(offsets, lane), I64)
            words = build.insert_element(words, build.load(build.gep(start, [offset])), lane)
        return words

    return lowering(indices(pointer, indices), emit)


def _saturating(name: str) -> Callable[..., int]:
    @intrinsic
    def operation(_: object, left: Vector, right: Vector) -> Lowering:
        def emit(build: ir.IRBuilder, *pair: ir.Value) -> ir.Value:
            if left.signed:
                return getattr(build, name)(*pair)
            return call(build, f"u{name}.sat", left.shape, pair)

        return lowering(left(left, left), emit)

    return operation


# With unsigned numbers these saturate. With signed ones the result must fit.
plus, less = _saturating("add"), _saturating("sub")


@intrinsic
def scale(_: object, left: Vector, right: Vector) -> Lowering:
    """left * right >> 16, for rows of uint16."""

    def emit(build: ir.IRBuilder, *pair: ir.Value) -> ir.Value:
        shape = ir.VectorType(I32, _HALVES.count)
        product = build.mul(*(build.zext(factor, shape) for factor in pair))
        return build.trunc(build.lshr(product, ir.Constant(shape, 16)), _HALVES.shape)

    return lowering(_HALVES(_HALVES, _HALVES), emit)


def _reduction(name: str) -> Callable[..., int]:
    @intrinsic
    def reduce(_: object, vector: Vector) -> Lowering:
        def emit(build: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
            sign, extend = ("s", build.sext) if vector.signed else ("u", build.zext)
            return extend(
                call(build, f"vector.reduce.{sign}{name}", lanes.type.element, [lanes]), I64
            )

        return lowering(types.int64(vector), emit)

    return reduce


lowest, highest = _reduction("min"), _reduction("max")


@intrinsic
def choose(_: object, condition: Vector, if_so: object, if_not: object) -> Lowering:
    return lowering(condition(condition, *map(types.unliteral, (if_so, if_not))), choose_words)


@intrinsic
def lanes_where(_: object, condition: Vector) -> Lowering:
    """A bit for each lane in which the condition holds."""

    def emit(build: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
        return build.zext(build.bitcast(is_set(build, lanes), ir.IntType(condition.count)), I64)

    return lowering(types.int64(condition), emit)
