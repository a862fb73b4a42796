"""Takes noisy paths through a run, a block of lanes at a time. One kernel serves every model, and one path or many.

Steps end on the multiples of dt, and also on every stop of the plan. The past is a ring of recent states with their
times, read by linear interpolation; a shock leaves two states at one time.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.jit import call_native, kernel
from reefgui.solvers.adaptive.history import SAME_TIME
from reefgui.solvers.adaptive.layout import CONTINUE, STOP
from reefgui.solvers.status import Status
from reefgui.solvers.stochastic.milstein import (
    ALARM,
    CEILING,
    DRAWS,
    FLOOR,
    GROUP,
    HUGE,
    LIVE,
    NEW_WEIGHT,
    NOW,
    OLD_WEIGHT,
    PARAMS,
    RATE,
    STEP,
    VARIABLES,
    WIDTH,
)
from reefgui.solvers.stochastic.normals import GENERATOR_SIZE, STRIDE, Singles, Words, draw_pairs, seed_lanes

# Times closer than this share of a step are one time.
SAME_IN_STEP = 1e-6
# The notes on a path: the Status in which it ended and when, the variable at fault, whether the covers passed
# `full_cover`, then the time at which each variable first reached zero.
ENDING, END_TIME, CULPRIT, OVERFULL, ZERO_TIMES = range(5)

CLOCK = np.dtype(
    [
        ("t", "f8"),
        ("goal", "f8"),  # the end of the whole step, of which this may be a half
        ("last_step", "f8"),
        ("done", "i8"),  # the paths of earlier blocks
        ("width", "i8"),  # the lanes in use; 0 between two blocks
        ("alive", "i8"),
        ("head", "i8"),  # the slot of the ring that holds the present
        ("calm", "i8"),  # set until the block's first alarm
        ("stop", "i8"),  # the index of the next one
        ("ticks", "i8"),  # the next multiple of dt
        ("steps", "i8"),  # this and the rest are counts so far
        ("draws", "i8"),
        ("samples", "i8"),
    ]
)


class Plan(NamedTuple):
    """What every path of a run has in common. The kernel only reads it."""

    # Addresses from LaneModel.step, for before and after the first alarm of a block.
    calm_step: int
    step: int
    history: int
    at_zero: int
    dt: float
    halved: bool  # takes each step in two halves, along the same Brownian path
    holds_back: bool  # stops short of the step that would land on the last stop
    full_cover: float
    start: Floats
    covers: Bools  # (surfaces, n), with one empty row if there are none
    nonnegative: Bools
    initial_params: Floats
    reads: Bools  # (delays, n)
    times: Floats
    stops: Floats  # rising from where the run stands to where it is going
    lines: Floats  # (stops, 2, parameters + delays): value and slope from each stop on
    first_shock: Ints  # (stops + 1): the shocks at a stop are the rows of `shocks` from its entry to the next
    shocks: Floats  # (shocks, 3): the variable, the scale and the addition
    takers: Bools  # this and the rest are the model's `ShockRules`
    rooms: Floats
    floored: Bools


class LaneBuffers(NamedTuple):
    """The working memory of one thread."""

    clock: Any
    frame: Floats
    room: Floats  # how far each lane is from trouble
    lanes: int
    inputs: Floats  # the scalars of a step, then the memory of `draws` and of `ring`
    draws_at: int
    ring_at: int
    generators: Words  # two streams
    scratch: Singles
    draws: Floats  # two rows a source, three times over: for the steps, for their midpoints, and for the halves
    ring: Floats  # (slots + delays, n, pitch); the last hold past states that fall between steps
    ring_times: Floats
    cursors: Ints  # a slot for each delay
    history: Floats


@kernel(inner=True)
def _row(variable: int, part: int) -> int:
    return (VARIABLES + GROUP * variable + part) * STRIDE


@kernel(inner=True)
def _fill(target: Floats, value: float, width: int) -> None:
    for lane in range(width):
        target[lane] = value


@kernel(inner=True)
def _after(block: LaneBuffers, slot: int) -> int:
    return slot + 1 if slot + 1 < len(block.ring_times) else 0


@kernel(inner=True)
def _move_on(block: LaneBuffers) -> None:
    """Make the next slot of the ring, which has just been filled, the present one."""
    clock = block.clock[0]
    clock.head = _after(block, clock.head)
    block.ring_times[clock.head] = clock.t


@kernel(inner=True)
def _locate(block: LaneBuffers, slot: int, time: float, near: float) -> tuple[int, float]:
    """The slot at or before a time, searching from `slot`, and the share of the way from there to the next."""
    times = block.ring_times
    head = block.clock[0].head
    while times[slot] > time + near and slot != _after(block, head):
        slot = slot - 1 if slot else len(times) - 1
    while slot != head and times[_after(block, slot)] <= time + near:
        slot = _after(block, slot)
    if slot == head or time <= times[slot] + near:
        return slot, 0.0
    return slot, (time - times[slot]) / (times[_after(block, slot)] - times[slot])


@kernel(inner=True)
def _blend(block: LaneBuffers, slot: int, share: float, variable: int, target: Floats) -> None:
    before = block.ring[slot, variable]
    after = block.ring[_after(block, slot) if share else slot, variable]
    for lane in range(block.clock[0].width):
        target[lane] = before[lane] + share * (after[lane] - before[lane])


@kernel(inner=True)
def _past_slot(plan: Plan, block: LaneBuffers, delay: int, time: float) -> int:
    """The slot that holds the state at an earlier time. Between steps, or before the start, it is a spare one."""
    near = SAME_IN_STEP * plan.dt
    spare = len(block.ring_times) + delay
    slot = 0
    share = 0.0
    if time + near >= 0.0:
        slot, share = _locate(block, block.cursors[delay], time, near)
        block.cursors[delay] = slot
        if not share:
            return slot
    elif plan.history:
        call_native(plan.history, time, plan.start, plan.initial_params, block.history)
    for variable in range(len(plan.start)):
        if plan.reads[delay, variable] and share:
            _blend(block, slot, share, variable, block.ring[spare, variable])
        elif plan.reads[delay, variable]:
            value = block.history[variable] if plan.history else plan.start[variable]
            _fill(block.ring[spare, variable], value, block.clock[0].width)
    return spare


@kernel(inner=True, forceinline=False)
def _begin(plan: Plan, block: LaneBuffers, seed: int, first_path: int, notes: Floats) -> None:
    clock = block.clock[0]
    frame = block.frame
    clock.width = clock.alive = min(block.lanes, len(notes) - clock.done)
    clock.t = clock.goal = clock.last_step = 0.0
    clock.steps = clock.draws = clock.ticks = clock.stop = clock.samples = 0
    clock.head = -1
    clock.calm = 1
    block.inputs[WIDTH] = clock.width
    for cursor in range(len(block.cursors)):
        block.cursors[cursor] = 0
    for stream in range(2 if plan.halved else 1):
        seed_lanes(block.generators[stream * GENERATOR_SIZE :], seed, stream, first_path + clock.done, clock.width)
    for lane in range(clock.width):
        frame[LIVE * STRIDE + lane], frame[CEILING * STRIDE + lane] = 1.0, plan.full_cover
        for variable in range(len(plan.start)):
            block.ring[0, variable, lane] = plan.start[variable]
            frame[_row(variable, RATE) + lane] = 0.0
            frame[_row(variable, FLOOR) + lane] = -math.inf
        for first in range(_row(len(plan.start), 0), len(frame), STRIDE):
            frame[first + lane] = math.nan
    _move_on(block)


@kernel(inner=True, forceinline=False)
def _shock(plan: Plan, block: LaneBuffers) -> None:
    """Those of the stop just reached, as `shocks.apply_shock` does for one state."""
    clock = block.clock[0]
    size = len(plan.start)
    before = block.ring[clock.head]
    after = block.ring[_after(block, clock.head)]
    for lane in range(clock.width):
        for variable in range(size):
            after[variable, lane] = before[variable, lane]
        if not block.frame[LIVE * STRIDE + lane]:
            continue
        for row in range(plan.first_shock[clock.stop], plan.first_shock[clock.stop + 1]):
            target = int(plan.shocks[row, 0])
            scale = plan.shocks[row, 1]
            gain = plan.shocks[row, 2]
            lost = after[target, lane] * (1.0 - scale)
            after[target, lane] *= scale
            room = plan.rooms[target, size]
            for other in range(size):
                if plan.takers[target, other]:
                    after[other, lane] += lost
                room += plan.rooms[target, other] * after[other, lane]
            gain = min(gain, max(room, 0.0))
            if plan.floored[target]:
                gain = max(gain, -max(after[target, lane], 0.0))
            after[target, lane] += gain
            for other in range(size):
                if plan.takers[target, other]:
                    after[other, lane] -= gain
    _move_on(block)


@kernel(inner=True, forceinline=False)
def _handle_crossing(plan: Plan, block: LaneBuffers, lane: int, h: float, note: Floats) -> None:
    """Deal with a path that the step just taken may have carried below zero, over full cover, or beyond all bounds."""
    clock = block.clock[0]
    frame = block.frame
    size = len(plan.start)
    before = block.ring[clock.head]
    after = block.ring[_after(block, clock.head)]
    ending = Status.ARRIVED
    share = 1.0
    for variable in range(size):
        if not abs(after[variable, lane]) < HUGE:
            ending = Status.BLEW_UP if math.isfinite(after[variable, lane]) else Status.UNDEFINED
            share = 0.0
            note[CULPRIT] = variable
    failed = ending != Status.ARRIVED
    for variable in range(size):
        old = max(before[variable, lane], 0.0)
        new = after[variable, lane]
        if failed or not plan.nonnegative[variable] or new >= 0.0:
            continue
        if plan.at_zero == STOP:
            if old / (old - new) <= share:
                ending = Status.STOPPED_AT_ZERO
                share = old / (old - new)
                note[CULPRIT] = variable
            continue
        if frame[_row(variable, FLOOR) + lane]:
            note[ZERO_TIMES + variable] = clock.t + h * old / (old - new)
            frame[_row(variable, FLOOR) + lane] = 0.0
        if plan.at_zero != CONTINUE:
            after[variable, lane] = frame[_row(variable, RATE) + lane] = 0.0
    if ending != Status.ARRIVED:
        for variable in range(size):
            old = before[variable, lane]
            after[variable, lane] = old + share * (after[variable, lane] - old) if share else old
        note[ENDING], note[END_TIME] = ending.value, clock.t + share * h
        if ending == Status.STOPPED_AT_ZERO:
            after[int(note[CULPRIT]), lane], note[ZERO_TIMES + int(note[CULPRIT])] = 0.0, note[END_TIME]
        frame[LIVE * STRIDE + lane] = 0.0
        clock.alive -= 1
    for surface in range(len(plan.covers)):
        cover = 0.0
        for variable in range(size):
            cover += after[variable, lane] if plan.covers[surface, variable] else 0.0
        if cover > plan.full_cover:
            note[OVERFULL] = 1.0
            frame[CEILING * STRIDE + lane] = HUGE


@kernel(inner=True)
def _handle_flagged_lanes(plan: Plan, block: LaneBuffers, surface: int, h: float, notes: Floats) -> None:
    """Find the lanes in trouble, in loops that vectorise, since most paths of a run may get there once."""
    clock = block.clock[0]
    frame = block.frame
    room = block.room
    after = block.ring[_after(block, clock.head)]
    clock.calm = 0
    for lane in range(clock.width):
        room[lane] = frame[CEILING * STRIDE + lane]
    for variable in range(len(plan.start)):
        values = after[variable]
        floors = frame[_row(variable, FLOOR) :]
        weight = 1.0 if plan.covers[surface, variable] else 0.0
        lowest = 0.0 if plan.nonnegative[variable] else -HUGE
        only_once = plan.at_zero == CONTINUE
        for lane in range(clock.width):
            below = (values[lane] < lowest) & ((floors[lane] != 0.0) | (not only_once))
            room[lane] -= weight * values[lane] if (abs(values[lane]) < HUGE) & (not below) else math.inf
    for lane in range(clock.width):
        if room[lane] < 0.0 and frame[LIVE * STRIDE + lane]:
            _handle_crossing(plan, block, lane, h, notes[clock.done + lane])


@kernel(inner=True)
def _next_draws(plan: Plan, block: LaneBuffers) -> int:
    """Where the draws of the next step begin. Halves of a step share out its draw by a Brownian bridge."""
    clock = block.clock[0]
    draws = block.draws
    size = len(block.draws) // 3
    second_half = plan.halved and clock.steps & 1 == 1
    if not second_half:
        # Draws come in pairs, so every other step finds its own ready.
        if not clock.draws & 1:
            for stream in range(2 if plan.halved else 1):
                for first in range(0, size, 2 * STRIDE):
                    generators = block.generators[stream * GENERATOR_SIZE :]
                    pairs = draws[stream * size + first :]
                    draw_pairs(generators, block.scratch, pairs, clock.width)
        clock.draws += 1
    row = 0 if clock.draws & 1 else STRIDE
    if not plan.halved:
        return row
    sign = -1.0 if second_half else 1.0
    for first in range(0, size, 2 * STRIDE):
        whole = draws[first + row :]
        middle = draws[size + first + row :]
        half = draws[2 * size + first :]
        for lane in range(clock.width):
            half[lane] = (whole[lane] + sign * middle[lane]) * math.sqrt(0.5)
    return 2 * size


@kernel(inner=True)
def _aim(plan: Plan, block: LaneBuffers) -> None:
    """Set where the next whole step ends."""
    clock = block.clock[0]
    near = SAME_IN_STEP * plan.dt
    while clock.ticks * plan.dt <= clock.t + near:
        clock.ticks += 1
    clock.goal = clock.ticks * plan.dt
    if clock.goal >= plan.stops[clock.stop] - near:
        clock.goal = plan.stops[clock.stop]


@kernel(inner=True)
def _take_step(plan: Plan, block: LaneBuffers, notes: Floats) -> None:
    clock = block.clock[0]
    scalars = block.inputs
    first_half = plan.halved and not clock.steps & 1
    end = 0.5 * (clock.t + clock.goal) if first_half else clock.goal
    h = end - clock.t
    # After a stop, or a sliver of a step, the last rate says nothing about the trend.
    lean = 0.5 * h * h / clock.last_step if h <= 4.0 * clock.last_step else 0.0
    scalars[STEP], scalars[NEW_WEIGHT], scalars[OLD_WEIGHT] = h, h + lean, -lean

    line = plan.lines[clock.stop - 1]
    since = clock.t - plan.stops[clock.stop - 1]
    slots = len(plan.initial_params)
    for slot in range(slots):
        scalars[PARAMS + slot] = line[0, slot] + line[1, slot] * since
    for delay in range(len(plan.reads)):
        slot = _past_slot(plan, block, delay, clock.t - (line[0, slots + delay] + line[1, slots + delay] * since))
        scalars[PARAMS + slots + delay] = block.ring_at + slot * block.ring[0].size
    scalars[NOW] = block.ring_at + clock.head * block.ring[0].size
    scalars[DRAWS] = block.draws_at + _next_draws(plan, block)
    # Just inside the step, so that a jump at its start is seen from this side.
    inside = clock.t + SAME_TIME * (clock.t + plan.dt)
    step = plan.calm_step if clock.calm else plan.step
    call_native(step, inside, block.frame, scalars, block.ring[_after(block, clock.head)])
    if scalars[ALARM]:
        for surface in range(len(plan.covers)):
            _handle_flagged_lanes(plan, block, surface, h, notes)
    clock.t = end
    clock.last_step = h
    clock.steps += 1
    _move_on(block)


@kernel()
def advance(
    plan: Plan, block: LaneBuffers, seed: int, first_path: int, out: Floats, notes: Floats, budget: int
) -> bool:
    """Take up to `budget` steps, filling out[time, variable, path] and notes[path]. Says whether all paths are done."""
    clock = block.clock[0]
    near = SAME_IN_STEP * plan.dt
    for _ in range(budget):
        if clock.width:
            if not (plan.halved and clock.steps & 1):
                _aim(plan, block)
            if plan.holds_back and clock.goal == plan.stops[-1]:
                return True
            _take_step(plan, block, notes)
        else:
            _begin(plan, block, seed, first_path, notes)
        if clock.t >= plan.stops[clock.stop]:
            if plan.first_shock[clock.stop] < plan.first_shock[clock.stop + 1]:
                _shock(plan, block)
            clock.stop += 1
            clock.last_step = 0.0
        over = clock.stop == len(plan.stops) or not clock.alive
        while clock.samples < len(plan.times) and (over or plan.times[clock.samples] <= clock.t):
            slot, share = _locate(block, clock.head, plan.times[clock.samples], near)
            for variable in range(len(plan.start)):
                _blend(block, slot, share, variable, out[clock.samples, variable, clock.done :])
            clock.samples += 1
        if over:
            clock.done += clock.width
            clock.width = 0
            if clock.done == len(notes):
                return True
    return False
