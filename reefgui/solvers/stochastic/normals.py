"""Standard normal draws for many paths side by side, in arithmetic that vectorises on any processor.

Each path has its own xoshiro128++ generator (Blackman and Vigna), seeded by SplitMix64 from the seed and the
path's number. Box–Muller turns each two words into two draws. Its logarithm, sine and cosine are polynomials
in single precision, which no vector library is needed for.
"""

import math

import numpy as np
from numpy import float32, int32, uint32, uint64
from numpy.typing import NDArray

from reefgui.base.arrays import Floats
from reefgui.jit import kernel

LANES = 256
# Rows lie a cache line more than LANES apart, so that they do not compete for the same sets of the cache.
STRIDE = LANES + 8
# The same for rows of 32-bit numbers.
ROW = LANES + 16
# Four rows of state, and the last word.
GENERATOR_SIZE = 5 * ROW
Words = NDArray[uint32]
Singles = NDArray[float32]

# A multiplication and an addition may become one instruction. Nothing is reordered.
_FUSED = {"contract"}
_GOLDEN = uint64(0x9E3779B97F4A7C15)
_BITS_OF_ROOT_HALF = 0x3F3504F3
_QUARTER_TURN_STEP = math.pi / 2 / 2**22


@kernel(inner=True)
def _scrambled(word: uint64) -> uint64:
    word = (word ^ (word >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> uint64(27))) * uint64(0x94D049BB133111EB)
    return word ^ (word >> uint64(31))


@kernel(inner=True)
def seed_lanes(generators: Words, seed: int, stream: int, first_path: int, width: int) -> None:
    """Each path has two streams, 0 and 1."""
    key = _scrambled(_scrambled(uint64(seed) + _GOLDEN) + uint64(stream))
    for lane in range(width):
        for half in range(2):
            bits = _scrambled(key + uint64(2 * (first_path + lane) + half + 1) * _GOLDEN)
            generators[2 * half * ROW + lane] = uint32(bits)
            generators[(2 * half + 1) * ROW + lane] = uint32(bits >> uint64(32))


@kernel(inner=True)
def _rotated(word: uint32, by: int) -> uint32:
    return uint32(uint32(word << uint32(by)) | uint32(word >> uint32(32 - by)))


@kernel(inner=True)
def _next(a: uint32, b: uint32, c: uint32, d: uint32) -> tuple[uint32, uint32, uint32, uint32, uint32]:
    """A word, and the state after it."""
    word = uint32(_rotated(uint32(a + d), 7) + a)
    c = uint32(c ^ a)
    d = uint32(d ^ b)
    return word, uint32(a ^ d), uint32(b ^ c), uint32(c ^ uint32(b << uint32(9))), _rotated(d, 11)


@kernel(inner=True)
def _next_words(generators: Words, scratch: Singles, width: int) -> None:
    """39 bits of two words make a number u between 0 and 2³¹, in `scratch`. The other 24 will give the angle."""
    for lane in range(width):
        a = generators[lane]
        b = generators[ROW + lane]
        c = generators[2 * ROW + lane]
        d = generators[3 * ROW + lane]
        first, a, b, c, d = _next(a, b, c, d)
        second, a, b, c, d = _next(a, b, c, d)
        generators[lane] = a
        generators[ROW + lane] = b
        generators[2 * ROW + lane] = c
        generators[3 * ROW + lane] = d
        generators[4 * ROW + lane] = second
        # The upper 8 bits of the second word, as a float from 1 to 2 that is never quite 1.
        fine = uint32(uint32(uint32(second >> uint32(9)) & uint32(0x7F8000)) | uint32(0x3F804000)).view(float32)
        scratch[lane] = float32(int32(uint32(first >> uint32(1)))) + (fine - float32(1))


@kernel(inner=True, fastmath=_FUSED)
def _squared_radii(scratch: Singles, width: int) -> None:
    """−2 ln(u / 2³¹): the tails reach 7.4 standard deviations."""
    for lane in range(width):
        bits = int32(float32(scratch[lane]).view(int32) - _BITS_OF_ROOT_HALF)
        mantissa = int32((bits & 0x7FFFFF) + _BITS_OF_ROOT_HALF).view(float32)
        s = (mantissa - float32(1)) / (mantissa + float32(1))
        z = s * s
        series = float32(4) + z * (float32(4 / 3) + z * (float32(4 / 5) + z * float32(4 / 7)))
        scratch[lane] = float32(int32(31 - (bits >> 23))) * float32(2 * math.log(2)) - s * series


@kernel(inner=True, fastmath=_FUSED)
def _turn(generators: Words, scratch: Singles, width: int) -> None:
    """The lowest 22 bits give an angle within 45° of an axis, and the next two choose the axis."""
    for lane in range(width):
        low = generators[4 * ROW + lane]
        angle = (float32(int32(low & 0x3FFFFF)) - float32(2**21 - 0.5)) * float32(_QUARTER_TURN_STEP)
        z = angle * angle
        sine = float32(1) + z * (float32(-1 / 6) + z * (float32(1 / 120) + z * float32(-1 / 5040)))
        tail = float32(1 / 24) + z * (float32(-1 / 720) + z * float32(1 / 40320))
        cosine = float32(1) + z * (float32(-1 / 2) + z * tail)
        radius = np.sqrt(scratch[lane])
        radius = -radius if low & 0x400000 else radius
        along = radius * cosine
        across = radius * (angle * sine)
        scratch[lane] = across if low & 0x800000 else along
        scratch[ROW + lane] = along if low & 0x800000 else across


@kernel()
def draw_pairs(generators: Words, scratch: Singles, out: Floats, width: int) -> None:
    """Two draws for each lane, to out[lane] and out[STRIDE + lane].

    In several short loops, because one long chain of dependent operations would leave the processor waiting.
    """
    _next_words(generators, scratch, width)
    _squared_radii(scratch, width)
    _turn(generators, scratch, width)
    for lane in range(width):
        out[lane], out[STRIDE + lane] = scratch[lane], scratch[ROW + lane]
