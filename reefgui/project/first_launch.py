"""Compiles what every view needs for every built-in model, where no shipped machine code suits the computer."""

import contextlib
import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from reefgui.base.errors import InputError
from reefgui.base.paths import cache_folder
from reefgui.base.streams import final
from reefgui.jit import compile_soon
from reefgui.jit.process import compiler_pool, lower_priority
from reefgui.jit.shipped import machine_code_folder, shipped_folder
from reefgui.models.library import list_models
from reefgui.models.model import Model
from reefgui.version import __version__


def compile_first_view() -> None:
    """Has the first trajectory and its verdict compiled on several cores. Returns at once."""

    def submit() -> None:
        from reefgui.project.first_kernels import first_kernels

        for kernel, arguments in first_kernels(list_models()[0]):
            compile_soon(kernel, *arguments)

    compiler_pool.start_all()
    threading.Thread(target=submit, daemon=True).start()


def compile_ahead() -> None:
    """In a process of low priority, which ends with the app. The next launch goes on where it left off."""
    if not (shipped_folder() or _marker().exists()):
        context = multiprocessing.get_context("spawn")
        with contextlib.suppress(OSError):
            context.Process(target=_compile_all, args=(cache_folder(),), name="reefgui-ahead", daemon=True).start()


def is_first_launch() -> bool:
    """Whether the first run will have to be compiled."""
    return not (machine_code_folder().is_dir() or any(cache_folder().glob("*.bin")))


def _marker() -> Path:
    """A release that changes a kernel needs a new version, or its code is compiled only when first used."""
    return cache_folder() / f"complete-{__version__}"


def _compile_all(cache: Path) -> None:
    os.environ["REEFGUI_CACHE"] = str(cache)
    lower_priority()
    for task in _tasks():
        if (app := multiprocessing.parent_process()) and not app.is_alive():
            return
        with contextlib.suppress(InputError):
            task()
    with contextlib.suppress(OSError):
        _marker().touch()


def use_every_kernel() -> None:
    for task in _tasks():
        with contextlib.suppress(InputError):
            task()


def _tasks() -> Iterator[Callable[[], object]]:
    """The smallest use of each kernel, in the order in which a new user meets them."""
    from reefgui.analysis.attractors.landscape import Landscape
    from reefgui.analysis.continuation.bifurcations import bifurcations
    from reefgui.analysis.continuation.boundaries import stream_boundaries
    from reefgui.analysis.continuation.family import Family
    from reefgui.analysis.noise.ensemble import ensemble
    from reefgui.analysis.resilience.basins import stream_basins
    from reefgui.analysis.resilience.hysteresis import stream_ramp
    from reefgui.analysis.simulation import simulate
    from reefgui.analysis.steady.map_values import RETURN_RATE, stream_values
    from reefgui.analysis.steady.stability_map import stability_map
    from reefgui.project.live_run import LiveRun
    from reefgui.project.setup import Setup
    from reefgui.project.snapshot import stream_snapshot
    from reefgui.solvers.adaptive.workspace import new_workspace, with_stiff_method
    from reefgui.solvers.timeline import Trigger

    def take_a_leg(model: Model) -> None:
        start = np.array(list(model.resolve_start(model.defaults).values()))
        Landscape(model, model.defaults).tracer(start).with_logarithms(1e-8).leg(10)

    def play(model: Model) -> None:
        LiveRun(Setup.of(model)).advance_to(model.until)

    # Backwards, since the window is at work on the first model already.
    for model in reversed(list_models()):
        yield partial(final, stream_snapshot(Setup.of(model), (), None))
    for model in list_models():
        x, y = ((name, model.parameters[name].min, model.parameters[name].max) for name in model.map_axes)
        yield partial(final, stream_basins(Landscape(model, model.defaults), model.variable_names[:2], cells=16))
        yield partial(stability_map, model, (*x, 2), (*y, 2))
        yield partial(final, stream_boundaries(model, x, y))
        yield partial(final, stream_values(model, (*x, 2), (*y, 2), None, RETURN_RATE))
        yield partial(bifurcations, model, x)
        yield partial(final, stream_ramp(model, x, duration=model.until))
        yield partial(ensemble, model, paths=2000)
    for model in list_models():
        for each in model.parameters.values():
            yield partial(Family, model, (each.name, each.min, each.max), None)
        yield partial(with_stiff_method, model, new_workspace(model, 1e-8, "hold"))
        yield partial(take_a_leg, model)
        yield partial(play, model)
        for rule in ("hold", "stop", "continue"):
            yield partial(simulate, model, at_zero=rule)
            yield partial(ensemble, model, paths=2000, at_zero=rule)
        for name in model.free_variables:
            yield partial(simulate, model, events=[Trigger(0, name, 0.5, name, 0.5)])
