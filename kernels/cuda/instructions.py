"""Single instructions that numba does not emit by itself."""

from llvmlite import ir

from gpu_aco.kernels.cuda.runtime import intrinsic, types
from gpu_aco.kernels.words import I32, Lowering, lowering

Four = tuple[int, int, int, int]
_FOUR, _QUAD = types.UniTuple(types.int32, 4), ir.VectorType(I32, 4)


@intrinsic
def at(_: object, pointer: types.Type, offset: types.Type) -> Lowering:
    """The pointer `offset` entries further on."""
    return lowering(pointer(pointer, types.int64), lambda build, start, by: build.gep(start, [by]))


@intrinsic
def load_four(_: object, pointer: types.Type) -> Lowering:
    """Four int32 in one load. The address must be a multiple of 16 bytes."""

    def emit(build: ir.IRBuilder, start: ir.Value) -> ir.Value:
        vector = build.load(build.bitcast(start, _QUAD.as_pointer()), align=16)
        four = ir.Constant(ir.ArrayType(I32, 4), ir.Undefined)
        for index in range(4):
            four = build.insert_value(four, build.extract_element(vector, I32(index)), index)
        return four

    return lowering(_FOUR(pointer), emit)


@intrinsic
def store_four(_: object, pointer: types.Type, numbers: types.Type) -> Lowering:
    def emit(build: ir.IRBuilder, start: ir.Value, four: ir.Value) -> None:
        vector = ir.Constant(_QUAD, ir.Undefined)
        for index in range(4):
            vector = build.insert_element(vector, build.extract_value(four, index), I32(index))
        build.store(vector, build.bitcast(start, _QUAD.as_pointer()), align=16)

    return lowering(types.none(pointer, _FOUR), emit)


@intrinsic
def add_high_product(_: object, total: types.Type, left: types.Type, right: types.Type) -> Lowering:
    """total + (left * right >> 32), with the factors taken as unsigned."""
    mad = ir.InlineAsm(ir.FunctionType(I32, [I32] * 3), "mad.hi.u32 $0, $2, $3, $1;", "=r,r,r,r")
    return lowering(types.int32(*[types.int32] * 3), lambda build, *values: build.call(mad, values))


def _no_unrolling(*attributes: str) -> Lowering:
    def emit(build: ir.IRBuilder) -> None:
        shape = ir.FunctionType(ir.VoidType(), [])
        pragma = ir.InlineAsm(shape, ".pragma \\22nounroll\\22;", "", side_effect=True)
        build.call(pragma, []).attributes = ir.FunctionAttributes(["convergent", *attributes])

    return lowering(types.none(), emit)


# Put one first in a loop whose copies would spill registers. keep_rolled stops the assembler, and
# never_unroll the compiler too, which unrolls a `for` loop before the assembler sees it.
keep_rolled = intrinsic(lambda _: _no_unrolling())
never_unroll = intrinsic(lambda _: _no_unrolling("noduplicate"))


@intrinsic
def afresh(_: object, number: types.Type) -> Lowering:
    """A warp's common int32, hidden from the optimiser by a shuffle.

    What is derived from it is then worked out where it is used, instead of being hoisted out of a
    long loop and held in registers throughout.
    """

    def emit(build: ir.IRBuilder, value: ir.Value) -> ir.Value:
        shape, text = ir.FunctionType(I32, [I32]), "shfl.sync.idx.b32 $0, $1, 0, 31, -1;"
        return build.call(ir.InlineAsm(shape, text, "=r,r", True), [value], attrs=("convergent",))

    return lowering(types.int32(types.int32), emit)
