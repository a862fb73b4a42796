"""Solvers are compiled once and call a model by address, so a new model compiles only its own equations."""

import importlib
import threading
from typing import Any

import numba
from llvmlite import ir
from numba.core import types
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from reefgui.jit.cache import ContentCache
from reefgui.jit.generated import GeneratedCode
from reefgui.jit.inlined import InlinedCompiler
from reefgui.jit.process import compiler_pool

_kernels: list[Any] = []
# Making numba's context also tells LLVM where the C library's mathematics is, which generated code calls too.
_generated_code = GeneratedCode(cpu_target.target_context.codegen().magic_tuple())


def make_kernel(function: Any, allocates: bool, inner: bool, options: dict[str, Any]) -> Any:
    """The arguments are those of `jit.kernel`."""
    options = {
        "nogil": True,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": inner,
        "forceinline": inner,
        "no_rewrites": not allocates,
        "_nrt": allocates,
        **options,
    }
    # Which operations are fused depends on the order of optimisation, and seeded paths on that.
    only_inlined = inner and options["forceinline"] and not (allocates or "fastmath" in options)
    dispatcher = numba.njit(pipeline_class=InlinedCompiler if only_inlined else Compiler, **options)(function)
    if not inner:
        dispatcher._cache = ContentCache(function, options, lambda sig: _compile_elsewhere(function, sig).wait())
        _kernels.append(dispatcher)
    # Otherwise a callee is compiled again for every constant it is called with.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


def description() -> str:
    return f"{numba.__version__}, {cpu_target.target_context.codegen().magic_tuple()[1]}"


def compile_soon(dispatcher: Any, args: tuple[Any, ...]) -> None:
    _compile_elsewhere(dispatcher.py_func, tuple(map(numba.typeof, args)))


def _compile_elsewhere(function: Any, signature: Any) -> threading.Event:
    return compiler_pool.submit(_compile_kernel, function.__module__, function.__qualname__, tuple(signature))


def _compile_kernel(module: str, name: str, signature: Any) -> None:
    getattr(importlib.import_module(module), name).made().compile(signature)


def loaded_code() -> list[tuple[Any, ...]]:
    """For each function that this process has loaded: a task that compiles it, then that task's arguments."""
    places = [(each.py_func.__module__, each.py_func.__qualname__, each.signatures) for each in _kernels]
    kernels = [(_compile_kernel, module, name, each) for module, name, signatures in places for each in signatures]
    return [*kernels, *((native_address, *key) for key in _generated_code.loaded)]


def native_address(body: str, fused: bool) -> int:
    return _generated_code.address(body, fused)


@intrinsic
def call_native(typing_context: Any, address: Any, t: Any, x: Any, p: Any, out: Any) -> Any:
    arrays = (x, p, out)
    if not all(isinstance(a, types.Array) and a.dtype == types.float64 and a.is_c_contig for a in arrays):
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointers = [context.make_array(a)(context, builder, v).data for a, v in zip(arrays, args[2:], strict=True)]
        function_type = ir.FunctionType(ir.VoidType(), [ir.DoubleType(), *(each.type for each in pointers)])
        builder.call(builder.inttoptr(args[0], function_type.as_pointer()), [args[1], *pointers])
        return context.get_dummy_value()

    return types.void(types.int64, types.float64, x, p, out), generate


def kernel_address(dispatcher: Any, args: tuple[Any, ...]) -> int:
    signature = tuple(map(numba.typeof, args))
    dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    if result.signature.return_type != types.float64:
        raise TypeError(f"{dispatcher.__name__} must return a float to be called by address.")
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


@intrinsic
def call_kernel(typing_context: Any, address: Any, work: Any, index: Any, value: Any) -> Any:
    callee_types = (work, types.int64, types.float64)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function_type = context.call_conv.get_function_type(types.float64, callee_types)
        callee = builder.inttoptr(args[0], function_type.as_pointer())
        return context.call_conv.call_function(builder, callee, types.float64, callee_types, args[1:])[1]

    return types.float64(types.int64, *callee_types), generate
