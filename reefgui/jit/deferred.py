"""What solvers use of numba, without loading it until a kernel is first called.

That is half of all the time spent on imports, and the window and several commands need not wait for it.
"""

import ctypes
import functools
import importlib.util
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

_lock = threading.Lock()


@functools.cache
def _compiler() -> ModuleType:
    llvmlite = importlib.util.find_spec("llvmlite")
    if sys.platform != "win32" and llvmlite and llvmlite.origin:
        # ctypes would hold the GIL while it reads this large library from a cold disk. A foreign call lets go of it.
        for library in Path(llvmlite.origin).parent.glob("binding/libllvmlite.*"):
            ctypes.CDLL(None).dlopen(bytes(library), os.RTLD_NOW)
    return importlib.import_module("reefgui.jit.compiler")


class Deferred:
    """Stands for what `make` gives, in Python and inside kernels. `make` is handed the compiler's module."""

    def __init__(self, make: Callable[[ModuleType], Any]):
        self._make = make
        self._made: Any = None

    def made(self) -> Any:
        if self._made is None:
            compiler = _compiler()
            with _lock:
                self._made = self._made or self._make(compiler)
        return self._made

    def __call__(self, *args: Any, **options: Any) -> Any:
        return (self._made or self.made())(*args, **options)

    @property
    def _numba_type_(self) -> Any:
        return _compiler().type_of(self.made())


def kernel(*, allocates: bool = False, inner: bool = False, simd: bool = False, **options: Any) -> Callable[[Any], Any]:
    """Like `numba.njit`, but cached, free of the GIL, and with IEEE division.

    Unless it `allocates`, it gets every array from its caller and pays for no reference counts.
    An `inner` kernel is called from other kernels only, and is inlined there unless `forceinline=False`.
    Loops are vectorised only with `simd`.
    """
    return lambda function: Deferred(lambda compiler: compiler.make_kernel(function, allocates, inner, simd, options))


def compile_native(body: str, fused: bool = False) -> int:
    """The address of `void f(double t, double *x, double *p, double *out)` with this generated body.

    With `fused`, a multiplication and an addition may become one instruction. Nothing is reordered.
    """
    return int(_compiler().native_address(body, fused))


# Inside a kernel, call_native(address, t, x, p, out) calls such a function on three contiguous float64 arrays.
call_native = Deferred(lambda compiler: compiler.call_native)
