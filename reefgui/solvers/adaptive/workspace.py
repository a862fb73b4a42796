"""Makes the workspace of a run, and extends it with what the run turns out to need.

The stiff method and the handling of switches are called by address, so a run that needs neither compiles neither.
"""

import functools
from typing import Any

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import tr
from reefgui.jit import kernel_address
from reefgui.models.expression import substitute, symbol
from reefgui.models.factors import divide_out
from reefgui.models.model import Model
from reefgui.models.native import native
from reefgui.models.scope import past_name
from reefgui.solvers.adaptive import switches
from reefgui.solvers.adaptive.dormand_prince import DORMAND_PRINCE
from reefgui.solvers.adaptive.layout import (
    ABSOLUTE,
    COEFFICIENTS,
    HEADER,
    MARK_CURSOR,
    MORE_MARKS,
    MORE_STEPS,
    NONNEGATIVE,
    PEAK,
    PROPORTIONAL,
    STATE,
    STIFF_METHOD,
    VECTOR_ROWS,
    Workspace,
    Y,
)
from reefgui.solvers.adaptive.radau import RADAU
from reefgui.solvers.switching import switching

AT_ZERO = ("hold", "stop", "continue")
EXPLICIT, STIFF = DORMAND_PRINCE, RADAU
# Errors add up over many steps, so each step is held to a fraction of what the user asked for.
_STEP_SHARE = 0.2
_MAX_PAST_BYTES = 200_000_000
_addresses: dict[Any, int] = {}


def check_at_zero(rule: str) -> None:
    if rule not in AT_ZERO:
        raise InputError(unknown_name(tr("Unknown at-zero rule {name}."), rule, AT_ZERO))


def new_workspace(model: Model, rtol: float, at_zero: str, room: int = 256) -> Workspace:
    """A workspace for any number of runs of `model`, one after another. Begin each with `stepper.begin`.

    `room`, a power of two, is how many steps within the longest delay, and how many discontinuities, fit.
    """
    blank = _blank(model)
    # A record array would copy itself field by field.
    states = np.frombuffer(bytearray(blank.state.tobytes()), STATE)
    state = states[0]
    state["tolerance"], state["at_zero"] = rtol * _STEP_SHARE, AT_ZERO.index(at_zero)
    return Workspace(
        states,
        blank.vectors.copy(),
        blank.x.copy(),
        blank.params.copy(),
        blank.delays.copy(),
        blank.cursors.copy(),
        np.empty((room if model.delays else 2, blank.steps.shape[1])),
        np.empty((room, 2)),
        blank.switches.copy(),
        blank.matrix,
        blank.jacobians,
    )


def extended(model: Model, work: Workspace, most_bytes: int = _MAX_PAST_BYTES) -> Workspace | None:
    """After NEEDS_ROOM: the same run with what it lacked, or None if its past would outgrow `most_bytes`."""
    wants = int(work.state["wants"][0])
    # Two copies of a ring keep every step at its index.
    if wants & MORE_STEPS:
        work = work._replace(steps=np.concatenate([work.steps, work.steps]))
    if wants & MORE_MARKS and 2 * work.state["marks"][0] > len(work.marks):
        work = work._replace(marks=np.concatenate([work.marks, work.marks]))
    if not wants or work.steps.nbytes + work.marks.nbytes > most_bytes:
        return None
    work.state["wants"] = 0
    return with_stiff_method(model, work) if wants & STIFF_METHOD else work


def forget_old_marks(work: Workspace) -> None:
    """Drop the discontinuities that no delay reaches back to any more."""
    state = work.state[0]
    count = int(state["marks"])
    old = int(np.searchsorted(work.marks[:count, 0], state["t"] - 1.01 * state["memory"]))
    work.marks[: count - old] = work.marks[old:count]
    work.cursors[MARK_CURSOR] = np.maximum(work.cursors[MARK_CURSOR] - old, 0)
    state["marks"] = count - old


def with_past(work: Workspace, times: Floats, states: Floats) -> Workspace:
    """A run just begun, moved on to the end of a path of straight pieces: `times` (k,) and `states` (k, n)."""
    state = work.state[0]
    state["t"] = times[-1]
    work.vectors[Y] = states[-1]
    work.vectors[PEAK] = np.maximum(work.vectors[PEAK], abs(states).max(axis=0))
    if not work.delays.shape[1]:
        return work
    lengths = np.diff(times)
    pieces = np.flatnonzero(lengths > 0)
    steps = np.zeros((2 ** (len(pieces) + len(work.steps)).bit_length(), work.steps.shape[1]))
    own = steps[: len(pieces)]
    own[:, 0] = times[pieces]
    own[:, 1] = 1 / lengths[pieces]
    own[:, HEADER::COEFFICIENTS] = states[pieces]
    own[:, HEADER + 1 :: COEFFICIENTS] = np.diff(states, axis=0)[pieces]
    state["steps"] = len(pieces)
    # A shock leaves two states at one time.
    new_marks = np.array([*((time, 0) for time in times[:-1][lengths == 0]), (times[-1], 1)])
    count = int(state["marks"])
    state["marks"] = count + len(new_marks)
    return work._replace(steps=steps, marks=np.concatenate([work.marks[:count], new_marks, work.marks[count:]]))


def copy_of(work: Workspace) -> Workspace:
    states = np.frombuffer(bytearray(work.state.tobytes()), STATE)
    return Workspace(states, *(array.copy() for array in work[1:]))


def set_tolerance(work: Workspace, rtol: float) -> None:
    work.state["tolerance"] = rtol * _STEP_SHARE


def with_stiff_method(model: Model, work: Workspace) -> Workspace:
    """Compiles the method and the model's Jacobians, if that has not been done."""
    work = STIFF.equip(model, work)
    work.state["stiff_method"] = _address(STIFF.try_step, work)
    return work


def bare_workspace(model: Model) -> Workspace:
    """Without a method, or room for a past. Making it compiles no kernel."""
    size = len(model.variables)
    count = len(model.delays)
    compiled = native(model)
    state = np.zeros(1, STATE)
    state["rates"] = state["unlocked_rates"] = compiled.rates
    state["history"], state["longest_step"] = compiled.history, np.inf
    vectors = np.zeros((VECTOR_ROWS, size))
    low, high = model.box(model.defaults)
    vectors[ABSOLUTE] = 1e-6 * np.minimum(high - low, 1.0)
    for index, (name, rate) in enumerate(zip(model.variables, model.rates, strict=True)):
        own_past = {past_name(name, delay): symbol(name) for delay in range(count)}
        vectors[NONNEGATIVE, index] = model.variables[name].nonnegative
        vectors[PROPORTIONAL, index] = divide_out(substitute(rate, own_past), name) is not None
    return Workspace(
        state=state,
        vectors=vectors,
        x=np.zeros(size * (count + 1)),
        params=np.zeros((4, len(compiled.slots))),
        delays=np.zeros((3, count)),
        cursors=np.zeros((2, count), np.int64),
        steps=np.empty((0, HEADER + COEFFICIENTS * size)),
        marks=np.empty((0, 2)),
        switches=np.empty((0, 0)),
        matrix=np.empty((0, 0)),
        jacobians=np.empty((0, 0, 0)),
    )


@functools.lru_cache(maxsize=32)
def _blank(model: Model) -> Workspace:
    work = EXPLICIT.equip(model, bare_workspace(model))
    work.state["explicit_method"] = _address(EXPLICIT.try_step, work)
    if switching(model).switches:
        work = switches.equip(model, work)
        work.state["switch_handler"] = _address(switches.handle, work)
    return work


def _address(callee: Any, work: Workspace) -> int:
    if callee not in _addresses:
        _addresses[callee] = kernel_address(callee, work)
    return _addresses[callee]
