"""Makes `for ... in range(...)` a loop that NVIDIA's compiler can see through.

numba-cuda advances a range only while it has values left. The compiler then takes the index for
an unknown: it spends six instructions a turn on it, and works out every address anew. Advancing
regardless gives a `for` the same values.
"""

from llvmlite.ir import IRBuilder, Value
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.cuda import types
from numba.cuda.core.imputils import RefType, _IternextResult, iternext_impl
from numba.cuda.cpython import rangeobj


@rangeobj.lower("iternext", types.range_iter32_type)
@rangeobj.lower("iternext", types.range_iter64_type)
@iternext_impl(RefType.BORROWED)
def _advance(
    context: BaseContext,
    builder: IRBuilder,
    signature: Signature,
    values: list[Value],
    result: _IternextResult,
) -> None:
    loop = context.make_helper(builder, signature.args[0], values[0])
    index, left = builder.load(loop.iter), builder.load(loop.count)
    result.set_valid(builder.icmp_signed(">", left, left.type(0)))
    result.yield_(index)
    builder.store(builder.sub(left, left.type(1), flags=["nsw"]), loop.count)
    builder.store(builder.add(index, loop.step, flags=["nsw"]), loop.iter)
