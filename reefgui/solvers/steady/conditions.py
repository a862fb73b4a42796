"""The equations of a bifurcation of equilibria in a plane of two parameters.

A point is a place followed by a frequency, which is 0 except on a Hopf curve.
A `condition` is (test, face, index). The variables in the bit mask `face` stay at zero, the others are at rest,
and one more number vanishes:

    INVASION  the growth per head of the absent variable `index`
    SINGULAR  the determinant of the Jacobian of the variables in the bit mask `index`
    HOPF      the real part of a complex root of the block `index`
    BORDER    the distance of a variable from entry `index` of the box
"""

import math

from reefgui.base.arrays import Floats
from reefgui.jit import kernel
from reefgui.solvers.steady.characteristic import Scratch, polish
from reefgui.solvers.steady.linear import eliminate
from reefgui.solvers.steady.plane import Plane, visit

INVASION, SINGULAR, HOPF, BORDER = range(4)
Condition = tuple[int, int, int]
# For the central differences.
_NUDGE = 1e-6


@kernel(inner=True)
def _residual(plane: Plane, scratch: Scratch, condition: Condition, point: Floats, out: Floats) -> None:
    """Fill out[:n + 2]. The last is how far the frequency is from that of the nearest root."""
    place = point[:-1]
    omega = point[-1]
    test, face, index = condition
    size = len(place) - 2
    visit(plane, place)
    for i in range(size):
        out[i] = place[2 + i] if face >> i & 1 else plane.values[0, i]
    if test == INVASION:
        out[size] = plane.values[0, index]
    elif test == BORDER:
        out[size] = place[2 + index % size] - plane.box[index]
    elif test == SINGULAR:
        for i in range(size):
            for j in range(size):
                scratch.matrix[i, j] = plane.values[1 + i, j] if index >> i & index >> j & 1 else 1.0 * (i == j)
        out[size] = eliminate(scratch.matrix, size, size).real
    else:
        plane.root[0] = complex(0.0, omega)
        polish(plane.matrices, plane.delays, index, plane.root, scratch)
        omega = plane.root[0].imag
        out[size] = plane.root[0].real if omega > 1e-7 * plane.slowest else math.nan
    out[size + 1] = point[-1] - omega * (test == HOPF)


@kernel()
def linearise(plane: Plane, scratch: Scratch, condition: Condition, point: Floats, units: Floats, out: Floats) -> None:
    """Fill out (n + 5, n + 2) with the slopes of the equations by each coordinate, in `units`, then their values.

    Its last row is working space. The slopes are central differences.
    """
    count = len(point)
    # The face as a mask over a point, which begins with u and v.
    face = condition[1] << 2
    for j in range(count - 1):
        if not face >> j & 1:
            kept = point[j]
            point[j] = kept + _NUDGE * units[j]
            _residual(plane, scratch, condition, point, out[j])
            point[j] = kept - _NUDGE * units[j]
            _residual(plane, scratch, condition, point, out[count + 1])
            point[j] = kept
        for i in range(count - 1):
            out[j, i] = 1.0 * (i == j - 2) if face >> j & 1 else (out[j, i] - out[count + 1, i]) / (2 * _NUDGE)
        out[count - 1, j] = units[count - 1] * (j == count - 2)
    _residual(plane, scratch, condition, point, out[count])
