"""Makes the working memory of the noisy kernel."""

import math
from typing import Any

import numpy as np

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.models.native import native
from reefgui.solvers.stochastic.lanes import CLOCK, LaneBuffers, Plan
from reefgui.solvers.stochastic.milstein import GROUP, PARAMS, VARIABLES, lane_model
from reefgui.solvers.stochastic.normals import GENERATOR_SIZE, LANES, ROW, STRIDE

# For each thread. A block takes fewer lanes to stay within it.
MAX_PAST_BYTES = 64_000_000
# In numbers of 8 bytes.
_CACHE_LINE = 8


def slots_needed(plan: Plan, memory: float) -> int:
    """How many past states to keep for a delay of `memory`. Raises InputError if that is too many."""
    # The ring needs a slot for each step within a delay, and each stop there adds a step and maybe a shock.
    stops = plan.stops
    crowd = int((np.searchsorted(stops, stops + memory + plan.dt) - np.arange(len(stops))).max())
    slots = (math.ceil(memory / plan.dt) + crowd) * (1 + plan.halved) + crowd + 4
    if 8 * slots * len(plan.start) > MAX_PAST_BYTES:
        reason = tr(
            "A delay of {delay:g} spans {steps:.3g} steps of {dt:g}, too many to remember. Take a longer step (dt)."
        )
        raise InputError(reason.format(delay=memory, steps=memory / plan.dt, dt=plan.dt))
    return slots


def new_buffers(model: Model, slots: int, width: int, pitch: int) -> LaneBuffers:
    size = len(model.variables)
    delays = len(model.delays)
    draws_at = math.ceil((PARAMS + len(native(model).slots) + delays) / _CACHE_LINE) * _CACHE_LINE
    ring_at = draws_at + 3 * 2 * STRIDE * len(lane_model(model).sources)
    inputs = _aligned(ring_at + (slots + delays) * size * pitch)
    return LaneBuffers(
        clock=np.zeros(1, CLOCK),
        frame=_aligned((VARIABLES + GROUP * size + len(model.events)) * STRIDE),
        room=_aligned(LANES),
        lanes=width,
        inputs=inputs,
        draws_at=draws_at,
        ring_at=ring_at,
        generators=_aligned(GENERATOR_SIZE).view(np.uint32),
        scratch=_aligned(ROW).view(np.float32),
        draws=inputs[draws_at:ring_at],
        ring=inputs[ring_at:].reshape(-1, size, pitch),
        ring_times=np.full(slots, -np.inf),
        cursors=np.zeros(delays, np.int64),
        history=np.zeros(size),
    )


def copy_of(block: LaneBuffers, model: Model, slots: int) -> LaneBuffers:
    """The buffers of a single path, with a ring of at least as many `slots`. Its oldest state comes first."""
    other = new_buffers(model, slots, 1, 1)
    other.clock[:] = block.clock
    other.frame[:] = block.frame
    other.generators[:] = block.generators
    other.inputs[: block.ring_at] = block.inputs[: block.ring_at]
    count = len(block.ring_times)
    newer = int(block.clock[0]["head"]) + 1
    for target, source in ((other.ring, block.ring), (other.ring_times, block.ring_times)):
        target[: count - newer] = source[newer:count]
        target[count - newer : count] = source[:newer]
    other.clock[0]["head"] = count - 1
    other.cursors[:] = (block.cursors - newer) % count
    return other


def _aligned(count: int) -> Any:
    """A vector load that straddles two cache lines costs twice as much."""
    spare = np.empty(count + _CACHE_LINE)
    return spare[-spare.ctypes.data // 8 % _CACHE_LINE :][:count]
