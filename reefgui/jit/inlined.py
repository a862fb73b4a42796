"""Compiles a kernel that is only ever inlined into others.

numba would optimise it and make its machine code, though each caller does both again. That is a quarter of all the
time spent compiling.
"""

from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _InlinedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        # numba goes on to write to the function's environment, a global variable. So that alone is loaded.
        names = [each.name for each in self._final_module.global_variables if "NumbaEnv" in each.name]
        variables = llvm.parse_assembly("\n".join(f'@"{name}" = common global ptr null' for name in names))
        variables.triple = self._final_module.triple
        self._codegen._add_module(variables)
        self._codegen._engine.finalize_object()
        self._finalized = True


class InlinedCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _InlinedLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
