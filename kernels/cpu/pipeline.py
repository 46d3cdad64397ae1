"""numba's compiler, less the work that our kernels do not need.

Left to itself, numba optimises each helper as a whole and makes machine code of it, then does both
again inside every caller. Here that happens once, to the finished kernel. This rests on numba's
internals. Should a release move one, jit.py takes numba's own compiler, which is slower.
"""

import copy
import functools
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import PassManager

# For array expressions, comprehensions and `with`, which no kernel has.
_IDLE_PASSES = {"nopython_rewrites", "inline_closure_likes", "with_lifting"}


class _HelperLibrary(JITCodeLibrary):
    """Code that is only ever linked into a kernel."""

    codegen = SimpleNamespace(set_env=lambda *_: None)  # a helper uses no Python object

    def _optimize_final_module(self) -> None:
        """Each function has been simplified by now. Without that, beam searches lose 5%."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


@functools.cache
def _remembering(typing: Any) -> Any:
    """A typing context that works out once what `a + b` gives, not at each use in each pass."""
    resolve = functools.cache(lambda *call: typing.resolve_function_type(*call, {}))
    twin = copy.copy(typing)
    twin.resolve_function_type = lambda function, kinds, named: (
        resolve(function, tuple(kinds))
        if isinstance(function, types.Function) and not named
        else typing.resolve_function_type(function, kinds, named)
    )
    return twin


class KernelCompiler(Compiler):
    def define_pipelines(self) -> list[PassManager]:
        state = self.state
        state.typingctx = _remembering(state.typingctx)
        if state.flags.no_cpython_wrapper:
            state.library = _HelperLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        [pipeline] = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]
