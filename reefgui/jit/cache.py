"""A disk cache for numba, keyed by what a function does rather than by where its file is.

numba's own cache misses edits to a kernel's callees, follows the launch folder in a frozen app, and loads damaged
machine code.
"""

import pickle
import sys
from collections.abc import Callable, Iterator
from enum import EnumType
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.runtime import rtsys

from reefgui.jit import store
from reefgui.jit.deferred import Deferred


class ContentCache(NullCache):
    def __init__(self, function: Callable[..., Any], options: dict[str, Any], on_miss: Callable[[Any], object]):
        self._function = function
        self._options = options
        self._on_miss = on_miss

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        name = self._name(sig, target_context.codegen())
        payload = store.load(name)
        if payload is None:
            self._on_miss(sig)
            payload = store.load(name)
        if payload is None:
            return None
        rtsys.initialize(target_context)
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))

    def save_overload(self, sig: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            store.save(self._name(sig, result.codegen), serialize.dumps(result._reduce()))

    def _name(self, sig: Any, codegen: Any) -> str:
        identity = [sys.version, numba.__version__, np.__version__, str(sig)]
        identity += _describe(self._options, (), set())
        identity += _describe(self._function, (), set())
        return store.entry_name(self._function.__name__, codegen.magic_tuple(), identity)


def _describe(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    """Everything that decides the machine code of `value`: its bytecode, constants and callees."""
    value = value.made() if isinstance(value, Deferred) else value
    if hasattr(value, "targetoptions"):
        yield from _describe(value.targetoptions, names, seen)
    value = getattr(value, "py_func", None) or getattr(value, "_defn", None) or value
    if isinstance(value, ModuleType):
        if value.__name__.startswith("reefgui"):
            yield from _describe_all(vars(value), names, seen)
    elif hasattr(value, "__code__"):
        if id(value) not in seen and (value.__module__ or "").startswith("reefgui"):
            seen.add(id(value))
            yield f"{value.__module__}.{value.__qualname__}{value.__defaults__}"
            codes = list(_nested_code(value.__code__))
            for code in codes:
                yield f"{code.co_argcount}{code.co_code.hex()}{code.co_names}"
                yield from _describe(code.co_consts, (), seen)
            used = tuple(name for code in codes for name in code.co_names)
            yield from _describe_all(value.__globals__, used, seen)
            yield from _describe([cell.cell_contents for cell in value.__closure__ or ()], used, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    elif isinstance(value, EnumType):
        yield repr(list(value.__members__.items()))
    elif isinstance(value, dict):
        yield from _describe(sorted(value.items()), names, seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, tuple | list):
        for item in value:
            yield from _describe(item, names, seen)
    elif value is None or isinstance(value, int | float | complex | str | np.generic):
        yield repr(value)
    else:
        yield repr(getattr(value, "_fields", ""))


def _describe_all(namespace: dict[str, Any], names: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    for name in names:
        if name in namespace:
            yield from _describe(namespace[name], names, seen)


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)
