"""Standard normal draws for many paths side by side, in arithmetic that vectorises on any processor.

Each path has its own xoshiro256++ generator (Blackman and Vigna), seeded by SplitMix64 from the seed and the
path's number. Box–Muller turns each 64-bit word into two draws. Its logarithm, sine and cosine are polynomials
in single precision, so the draws are the same with and without SIMD.
"""

import math

import numpy as np
from numpy import float32, int32, uint64
from numpy.typing import NDArray

from reefgui.arrays import Floats
from reefgui.jit import kernel

LANES = 256
# Rows lie a cache line more than LANES apart, so that they do not compete for the same sets of the cache.
STRIDE = LANES + 8
GENERATOR_SIZE = 4 * STRIDE
# The same for rows of 32-bit numbers.
ROW = LANES + 16
Words = NDArray[uint64]
Halves = NDArray[int32]
Singles = NDArray[float32]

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
        for word in range(4):
            generators[word * STRIDE + lane] = _scrambled(key + uint64(4 * (first_path + lane) + word + 1) * _GOLDEN)


@kernel(inner=True)
def _next_words(generators: Words, halves: Halves, width: int) -> None:
    """The next word of each lane, as its upper 31 bits in one row and its lower 32 in the next."""
    for lane in range(width):
        a, b = generators[lane], generators[STRIDE + lane]
        c, d = generators[2 * STRIDE + lane] ^ a, generators[3 * STRIDE + lane]
        total = a + d
        word = ((total << uint64(23)) | (total >> uint64(41))) + a
        d ^= b
        generators[lane] = a ^ d
        generators[STRIDE + lane] = b ^ c
        generators[2 * STRIDE + lane] = c ^ (b << uint64(17))
        generators[3 * STRIDE + lane] = (d << uint64(45)) | (d >> uint64(19))
        halves[lane], halves[ROW + lane] = int32(word >> uint64(33)), int32(word)


@kernel(inner=True)
def _squared_radii(halves: Halves, scratch: Singles, width: int) -> None:
    """−2 ln u, with u from 39 bits of the word: the tails reach 7.4 standard deviations."""
    for lane in range(width):
        fine = float32(int32((halves[ROW + lane] >> 23) & 510 | 1)) * float32(2.0**-9)
        bits = int32(float32(float32(halves[lane]) + fine).view(int32) - _BITS_OF_ROOT_HALF)
        mantissa = int32((bits & 0x7FFFFF) + _BITS_OF_ROOT_HALF).view(float32)
        scratch[lane] = (mantissa - float32(1)) / (mantissa + float32(1))
        scratch[ROW + lane] = float32(int32(31 - (bits >> 23))) * float32(2 * math.log(2))
    for lane in range(width):
        s = scratch[lane]
        z = s * s
        series = (float32(4) + z * float32(4 / 3)) + z * z * (float32(4 / 5) + z * float32(4 / 7))
        scratch[lane] = np.sqrt(scratch[ROW + lane] - s * series)


@kernel(inner=True)
def _turn(halves: Halves, scratch: Singles, width: int) -> None:
    """The lowest 22 bits give an angle within 45° of an axis, and the next two choose the axis."""
    for lane in range(width):
        low = halves[ROW + lane]
        angle = (float32(int32(low & 0x3FFFFF)) - float32(2**21 - 0.5)) * float32(_QUARTER_TURN_STEP)
        z = angle * angle
        square = z * z
        sine = (float32(1) + z * float32(-1 / 6)) + square * (float32(1 / 120) + z * float32(-1 / 5040))
        tail = (float32(1 / 24) + z * float32(-1 / 720)) + square * float32(1 / 40320)
        cosine = (float32(1) + z * float32(-1 / 2)) + square * tail
        radius = -scratch[lane] if low & 0x400000 else scratch[lane]
        along, across = radius * cosine, radius * angle * sine
        scratch[lane] = across if low & 0x800000 else along
        scratch[ROW + lane] = along if low & 0x800000 else across


@kernel(simd=True)
def draw_pairs(generators: Words, halves: Halves, scratch: Singles, out: Floats, width: int) -> None:
    """Two draws for each lane, to out[lane] and out[STRIDE + lane].

    In several short loops, because one long chain of dependent operations would leave the processor waiting.
    """
    _next_words(generators, halves, width)
    _squared_radii(halves, scratch, width)
    _turn(halves, scratch, width)
    for lane in range(width):
        out[lane], out[STRIDE + lane] = scratch[lane], scratch[ROW + lane]
