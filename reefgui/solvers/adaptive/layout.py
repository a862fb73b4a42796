"""Everything the adaptive solver remembers, in plain arrays, so that a run can pause and go on."""

from typing import Any, NamedTuple

import numpy as np

from reefgui.base.arrays import Floats

HOLD, STOP, CONTINUE = range(3)
# A share of the step that lies beyond it.
NEVER = 2.0

# The first rows of `vectors` hold rates: at the start of the step, at a method's stages, and at the end.
FIRST_RATE, LAST_RATE, STAGES = 0, 6, 7
# Then: the state, the start, a spare rate, the size below which errors are absolute, the largest size so far, when zero
# was first reached, and three flags. PROPORTIONAL marks a variable that is a factor of its own rate.
Y, START, RATE, ABSOLUTE, PEAK, ZERO_TIME, HELD, NONNEGATIVE, PROPORTIONAL = range(STAGES, STAGES + 9)
# And: the share of the step at which a held variable's rate was seen to be positive, the rate while sliding, how it
# jumps across the switch last tried, and its largest jump across any that the state slides along.
RISES_AT, SLIDING_RATE, JUMP, LARGEST_JUMP, VECTOR_ROWS = range(PROPORTIONAL + 1, PROPORTIONAL + 6)
# Rows of `params` and of `delays`. During a ramp NOW is BASE + SLOPE · (t − ramp_from).
NOW, BASE, SLOPE, INITIAL = range(4)
# Rows of `cursors`: for each delay, the step it last read and the next discontinuity it will echo.
STEP_CURSOR, MARK_CURSOR = range(2)
# A row of `steps` is its start, 1 / its length, then COEFFICIENTS of a polynomial for each variable.
HEADER, COEFFICIENTS = 2, 5
# What `switches.handle` can be asked to do.
SELECT, LOCATE, SLIDE = range(3)
# Bits of `wants`.
MORE_STEPS, MORE_MARKS, STIFF_METHOD = 1, 2, 4

STATE = np.dtype(
    [
        ("t", "f8"),
        ("h", "f8"),  # the next step to try
        ("longest_step", "f8"),  # allowed
        ("horizon", "f8"),  # how much is taken to lie ahead of a run without an end; 0 for any other
        ("widest_step", "f8"),  # taken so far
        ("tolerance", "f8"),
        ("memory", "f8"),  # the longest delay
        ("ramp_from", "f8"),
        ("stiffness", "f8"),  # the last step times the fastest rate, or NaN if the method did not estimate it
        ("explicit_stiffness", "f8"),  # when that method was last left
        ("reach", "f8"),  # the share of the step in which to look for switches
        ("scan_length", "f8"),  # a time over which the guards were smooth
        ("last_crossing", "f8"),
        ("last_event", "f8"),
        ("rates", "i8"),  # the addresses of the model's functions
        ("unlocked_rates", "i8"),
        ("history", "i8"),
        ("jacobians", "i8"),
        ("guards", "i8"),
        ("guard_slopes", "i8"),
        ("jumps", "i8"),
        ("explicit_method", "i8"),  # the addresses of kernels; 0 for one that is not loaded
        ("stiff_method", "i8"),
        ("switch_handler", "i8"),
        ("wants", "i8"),  # what any run has lacked since the workspace was last extended
        ("at_zero", "i8"),
        ("holds_back", "i8"),  # whether to stop short of the step that would land on the end
        ("ramping", "i8"),
        ("fresh", "i8"),  # set after a discontinuity, where the last stage cannot serve as the first
        ("continues", "i8"),  # whether the last step's curve leads smoothly into this one
        ("stiff", "i8"),  # which method is in use
        ("doubts", "i8"),  # recent steps that spoke for the other method
        ("patience", "i8"),  # how many of those it takes to leave the explicit one
        ("sliding", "i8"),  # along how many switches
        ("crowded_crossings", "i8"),  # in a row, with next to no time between
        ("crowded_events", "i8"),
        ("culprit", "i8"),  # the last event to be triggered, or −1
        ("steps", "i8"),  # this and the rest are counts so far
        ("attempts", "i8"),
        ("limited_steps", "i8"),  # explicit ones that stability kept short
        ("stiff_steps", "i8"),
        ("crossings", "i8"),
        ("events", "i8"),
        ("marks", "i8"),
        ("samples", "i8"),
    ]
)


class Workspace(NamedTuple):
    state: Any  # one record of STATE
    vectors: Floats  # (rows, n)
    x: Floats  # the input of the model's functions
    params: Floats  # (4, slots)
    delays: Floats  # (3, delays)
    cursors: Any  # (2, delays)
    steps: Floats  # a ring of past steps; its length is a power of two
    marks: Floats  # (room, 2): the time of each discontinuity, and which derivative jumps there
    switches: Floats  # (rows, switches): see `switches`
    matrix: Floats  # this and the next are the stiff method's, and empty until it is loaded
    jacobians: Floats
