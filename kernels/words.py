"""Gives a numba type of words, one or a vector of them, Python's operators.

Arithmetic wraps, a plain number stands for itself in every lane, and a comparison gives all ones
or all zeros. numba would widen every result to 64 bits, and finds no vectors in the rule by itself.
"""

import operator
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

from llvmlite import ir

Lowering = tuple[object, object]  # an intrinsic's signature, and what emits its code
I32, I64 = ir.IntType(32), ir.IntType(64)

_ARITHMETIC = {
    operator.add: ir.IRBuilder.add,
    operator.sub: ir.IRBuilder.sub,
    operator.mul: ir.IRBuilder.mul,
    operator.and_: ir.IRBuilder.and_,
    operator.or_: ir.IRBuilder.or_,
}
_TESTS = {operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.eq: "=="}
_PICKS = {max: ">", min: "<"}


def lowering(signature: Any, emit: Callable[..., object]) -> Lowering:
    """What an intrinsic returns, given a function of the builder and the arguments' values."""

    def lower(context: Any, build: ir.IRBuilder, _: object, values: list[ir.Value]) -> object:
        return emit(build, *values) or context.get_dummy_value()

    return signature, lower


def as_words(build: ir.IRBuilder, value: ir.Value, shape: ir.Type) -> ir.Value:
    """A whole number's low bits in every lane. Words stay as they are."""
    if value.type == shape:
        return value
    if isinstance(shape, ir.IntType):
        return (build.trunc if value.type.width > shape.width else build.zext)(value, shape)
    blank = ir.Constant(shape, ir.Undefined)
    first = build.insert_element(blank, as_words(build, value, shape.element), I32(0))
    return build.shuffle_vector(first, blank, ir.Constant(ir.VectorType(I32, shape.count), None))


def is_set(build: ir.IRBuilder, condition: ir.Value) -> ir.Value:
    """A condition as one bit a lane."""
    return build.icmp_signed("<", condition, ir.Constant(condition.type, None))


def choose_words(build: ir.IRBuilder, condition: ir.Value, *options: ir.Value) -> ir.Value:
    if_so, if_not = (as_words(build, option, condition.type) for option in options)
    return build.select(is_set(build, condition), if_so, if_not)


def give_operators(family: type, extending: ModuleType, types: ModuleType) -> None:
    """To types that have an LLVM `shape` and a flag `signed`. The modules are numba's or CUDA's."""

    def typer(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        words = left if isinstance(left, family) else right
        known = all(x == words or isinstance(x, types.Integer) for x in (left, right))
        return words if known and isinstance(words, family) else None

    for operation in (*_ARITHMETIC, *_TESTS, *_PICKS, operator.rshift):
        extending.type_callable(operation)(lambda _: typer)
        for pair in ((family, family), (family, types.Integer), (types.Integer, family)):
            extending.lower_builtin(operation, *pair)(partial(_operate, operation))


def _operate(
    operation: Any, _: object, build: ir.IRBuilder, signature: Any, values: list[ir.Value]
) -> ir.Value:
    words = signature.return_type
    left, right = (as_words(build, value, words.shape) for value in values)
    compare = build.icmp_signed if words.signed else build.icmp_unsigned
    if operation in _TESTS:
        return build.sext(compare(_TESTS[operation], left, right), words.shape)
    if operation in _PICKS:
        return build.select(compare(_PICKS[operation], left, right), left, right)
    if operation is operator.rshift:
        return (build.ashr if words.signed else build.lshr)(left, right)
    return _ARITHMETIC[operation](build, left, right)
