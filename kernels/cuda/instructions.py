"""Single instructions that numba does not emit by itself."""

from typing import Any

from llvmlite import ir

from gpu_aco.kernels.cuda.runtime import intrinsic, types

_I32 = ir.IntType(32)


@intrinsic
def at(_: Any, pointer: Any, offset: Any) -> Any:
    """The pointer `offset` entries further on."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.gep(values[0], [values[1]])

    return pointer(pointer, types.int64), emit


@intrinsic
def load_four(_: Any, pointer: Any) -> Any:
    """Four int32 in one load. The address must be a multiple of 16 bytes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        quad = ir.VectorType(_I32, 4).as_pointer()
        vector = builder.load(builder.bitcast(values[0], quad), align=16)
        parts = [builder.extract_element(vector, _I32(index)) for index in range(4)]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(types.int32, 4)(pointer), emit


@intrinsic
def add_high_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    """total + (left * right >> 32), with the factors taken as unsigned."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        shape = ir.FunctionType(_I32, [_I32] * 3)
        return builder.call(ir.InlineAsm(shape, "mad.hi.u32 $0, $2, $3, $1;", "=r,r,r,r"), values)

    return types.int32(types.int32, types.int32, types.int32), emit


@intrinsic
def store_four(_: Any, pointer: Any, numbers: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        vector = ir.Constant(ir.VectorType(_I32, 4), ir.Undefined)
        for index in range(4):
            part = builder.extract_value(values[1], index)
            vector = builder.insert_element(vector, part, _I32(index))
        builder.store(vector, builder.bitcast(values[0], vector.type.as_pointer()), align=16)
        return context.get_dummy_value()

    return types.none(pointer, types.UniTuple(types.int32, 4)), emit


@intrinsic
def keep_rolled(_: Any) -> Any:
    """Put first in a loop that must not be unrolled, because its copies would spill registers."""

    def emit(context: Any, builder: Any, _: Any, __: Any) -> Any:
        shape = ir.FunctionType(ir.VoidType(), [])
        pragma = ir.InlineAsm(shape, ".pragma \\22nounroll\\22;", "", side_effect=True)
        builder.call(pragma, [], attrs=("convergent",))
        return context.get_dummy_value()

    return types.none(), emit


@intrinsic
def afresh(_: Any, number: Any) -> Any:
    """A warp's common int32, hidden from the optimiser by a shuffle.

    What is derived from it is then worked out where it is used, instead of being hoisted out of a
    long loop and held in registers throughout.
    """

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        shape, text = ir.FunctionType(_I32, [_I32]), "shfl.sync.idx.b32 $0, $1, 0, 31, -1;"
        return builder.call(ir.InlineAsm(shape, text, "=r,r", True), values, attrs=("convergent",))

    return types.int32(types.int32), emit
