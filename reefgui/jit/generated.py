"""Turns a model's generated functions into machine code with LLVM alone, many times sooner than numba would."""

import hashlib
import platform
import threading

import llvmlite
from llvmlite import binding as llvm

from reefgui.jit import store
from reefgui.jit.lowering import llvm_text

_OPTIMISATION = 3


class GeneratedCode:
    """Compiles, keeps and loads functions for one `target`: LLVM's triple, processor and features."""

    def __init__(self, target: tuple[str, str, str]):
        self._target = target
        self._addresses: dict[tuple[str, bool], int] = {}
        self._lock = threading.Lock()
        triple, processor, features = target
        # The options are numba's own for code that is run in place.
        is_x86 = platform.machine().lower() in ("x86_64", "amd64")
        self._machine = llvm.Target.from_triple(triple).create_target_machine(
            processor, features, _OPTIMISATION, reloc="static" if is_x86 else "default", jit=True
        )
        self._context = llvm.create_context()
        self._engine = llvm.create_mcjit_compiler(self._module(""), self._machine)
        self._engine.finalize_object()
        # The engine asks for a module's machine code before it compiles it, and otherwise hands over what it made.
        self._stored: bytes | None = None
        self._engine.set_object_cache(lambda module, code: store.save(module.name, code), lambda _: self._stored)

    @property
    def loaded(self) -> list[tuple[str, bool]]:
        """The arguments of every call of `address` so far."""
        return list(self._addresses)

    def address(self, body: str, fused: bool) -> int:
        """The arguments are those of `jit.compile_native`."""
        if (body, fused) not in self._addresses:
            with self._lock:
                if (body, fused) not in self._addresses:
                    self._addresses[body, fused] = self._load(body, fused)
        return self._addresses[body, fused]

    def _load(self, body: str, fused: bool) -> int:
        # The name holds the hash, because two loaded functions must never share a symbol.
        symbol = ("fused_" if fused else "native_") + hashlib.sha256(body.encode()).hexdigest()[:24]
        text = llvm_text(symbol, body, fused=fused)
        module = self._module(text)
        module.name = store.entry_name("generated", self._target, [llvmlite.__version__, text])
        self._stored = store.load(module.name)
        if self._stored is None:
            module.verify()
            self._optimise(module)
        self._engine.add_module(module)
        self._engine.finalize_object()
        return int(self._engine.get_function_address(symbol))

    def _module(self, text: str) -> llvm.ModuleRef:
        # LLVM reads the layout first, since the alignment of each load and store follows from it.
        return llvm.parse_assembly(
            f'target triple = "{self._target[0]}"\ntarget datalayout = "{self._machine.target_data}"\n{text}',
            self._context,
        )

    def _optimise(self, module: llvm.ModuleRef) -> None:
        tuning = llvm.create_pipeline_tuning_options(_OPTIMISATION)
        tuning.loop_vectorization = True
        tuning.slp_vectorization = False
        passes = llvm.create_pass_builder(self._machine, tuning)
        passes.getModulePassManager().run(module, passes)
