"""numba, set up once: kernels that release the GIL, calls by address, and a disk cache.

numba is not loaded until a kernel is first called. That is half of all the time spent on imports, and the window and
several commands need not wait for it.
"""

import ctypes
import functools
import importlib.util
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from reefgui.jit.deferred import Deferred
from reefgui.jit.shipped import aim_numba

__all__ = [
    "call_kernel",
    "call_native",
    "compile_native",
    "compile_soon",
    "compiler_description",
    "kernel",
    "kernel_address",
]


@functools.cache
def _compiler() -> ModuleType:
    llvmlite = importlib.util.find_spec("llvmlite")
    if sys.platform != "win32" and llvmlite and llvmlite.origin:
        # ctypes would hold the GIL while it reads this large library from a cold disk. A foreign call lets go of it.
        for library in Path(llvmlite.origin).parent.glob("binding/libllvmlite.*"):
            ctypes.CDLL(None).dlopen(bytes(library), os.RTLD_NOW)
    aim_numba()
    return importlib.import_module("reefgui.jit.compiler")


def compiler_description() -> str:
    """numba's version, and the processor that it compiles for."""
    return str(_compiler().description())


def kernel(*, allocates: bool = False, inner: bool = False, **options: Any) -> Callable[[Any], Any]:
    """Like `numba.njit`, but cached, free of the GIL, and with IEEE division.

    Unless it `allocates`, it gets every array from its caller and pays for no reference counts.
    An `inner` kernel is called from other kernels only, and is inlined there unless `forceinline=False`.
    """
    return lambda function: Deferred(lambda: _compiler().make_kernel(function, allocates, inner, options))


def compile_soon(callee: Deferred, *args: Any) -> None:
    """Have another process compile a kernel for arguments like these, if the window has turned those on."""
    _compiler().compile_soon(callee.made(), args)


def compile_native(body: str, fused: bool = False) -> int:
    """The address of `void f(double t, double *x, double *p, double *out)` with this generated body. See `lowering.py`.

    With `fused`, a multiplication and an addition may become one instruction. Nothing is reordered.
    """
    return int(_compiler().native_address(body, fused))


# Inside a kernel, call_native(address, t, x, p, out) calls such a function on three contiguous float64 arrays.
call_native = Deferred(lambda: _compiler().call_native)


def kernel_address(callee: Deferred, work: Any) -> int:
    """The address of a kernel `f(work, index: int, value: float) -> float`, compiled for the type of `work`."""
    return int(_compiler().kernel_address(callee.made(), (work, 0, 0.0)))


# Inside a kernel, call_kernel(address, work, index, value) calls that one, which so need not be compiled until used.
call_kernel = Deferred(lambda: _compiler().call_kernel)
