"""numba, set up once: kernels that release the GIL, calls by address, and a disk cache."""

from reefgui.jit.deferred import call_native, compile_native, kernel

__all__ = ["call_native", "compile_native", "kernel"]
