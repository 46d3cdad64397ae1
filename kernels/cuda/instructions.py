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
