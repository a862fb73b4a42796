"""Generated code against the same text run by Python."""

import math
import struct

import numpy as np
import pytest

from reefgui.jit import compile_native
from reefgui.jit.lowering import llvm_text
from reefgui.models.native import call

IN_PYTHON = {
    "math": math,
    "bits_of": lambda value: struct.unpack("q", struct.pack("d", value))[0],
    "from_bits": lambda bits: struct.unpack("d", struct.pack("q", bits))[0],
}
LOOPS = """
total, seen = 0.0, False
first = int(p[0])
for i in range(int(p[1])):
    value = x[first + i]
    total += value * t
    seen |= (value > 1.0) & (not value >= 2)
    out[i + 2] = -value if seen else abs(value) % -0.3
for i in range(2):
    total, seen = total * 0.5, not seen
out[0] = total
out[1] = 1.0 if seen else from_bits((bits_of(total) >> 52) << 52)
"""


# Lengths on both sides of what the vectorised loop takes at a time.
@pytest.mark.parametrize("count", [0, 1, 7, 16, 37])
def test_loops_carry_their_values_exactly_as_python_does(count):
    x = np.random.default_rng(count).normal(size=40)
    p = np.array([3.0, count])
    expected = np.zeros(count + 2)
    exec(LOOPS, {**IN_PYTHON, "t": 0.7, "x": x.tolist(), "p": p, "out": expected})
    assert call(compile_native(LOOPS), x, p, expected.shape, t=0.7).tolist() == expected.tolist()


def test_a_product_is_rounded_unless_fusing_is_asked_for():
    body = "out[0] = x[0] * x[0] - x[1]"
    x = np.array([1 + 2.0**-30, 1 + 2.0**-29])
    assert call(compile_native(body), x, x, (1,)) == 0
    assert "contract" in llvm_text("f", body, fused=True)


@pytest.mark.parametrize("body", ["import os", "out[0] = open(x[0])", "y[0] = 1.0", "out[0] = 0 < t < 1"])
def test_anything_else_is_refused(body):
    with pytest.raises(RuntimeError, match="Generated code cannot"):
        llvm_text("f", body, fused=False)
