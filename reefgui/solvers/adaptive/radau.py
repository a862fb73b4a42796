"""The stiff method: Radau IIA with four stages (Hairer and Wanner, sections IV.5 and IV.8).

Its collocation polynomial is the quartic that a step stores. Newton's method solves for all stages at once, which
lets a delay shorter than the step enter its matrix exactly. The error is taken from the polynomial's defect between
two nodes: that also covers the dense output of a fast variable, which delays and samples read.
"""

import math

import numpy as np
from numpy.polynomial import polynomial

from reefgui.base.arrays import Floats
from reefgui.jit import call_native, kernel
from reefgui.models.model import Model
from reefgui.solvers.adaptive.history import rates_at, read_inputs, value_in
from reefgui.solvers.adaptive.layout import (
    BASE,
    COEFFICIENTS,
    HEADER,
    HELD,
    LAST_RATE,
    NEVER,
    NOW,
    PROPORTIONAL,
    RISES_AT,
    SLOPE,
    Workspace,
    Y,
)
from reefgui.solvers.adaptive.method import (
    FARTHEST_GUESS,
    UNDERFLOW,
    UNSETTLED_ERROR,
    Method,
    allowed_error,
    error_floor,
)
from reefgui.solvers.switching import switching

_STAGES = COEFFICIENTS - 1
_POWERS = np.arange(1, COEFFICIENTS)
# The zeros of the third derivative of θ³(θ − 1)⁴.
_NODES = np.array([0.08858795951270394, 0.4094668644407347, 0.787659461760847, 1.0])


def _lagrange(stage: int) -> Floats:
    """The coefficients of θ to θ⁴ in the polynomial that is 1 at this node, and 0 at the others and at 0."""
    coefficients = np.array([1 / _NODES[stage]])
    for other in np.delete(_NODES, stage):
        coefficients = (np.append(0.0, coefficients) - other * np.append(coefficients, 0.0)) / (_NODES[stage] - other)
    return coefficients


# The defect is taken where the error of interpolation is largest.
_POINTS = np.append(_NODES, 0.6)
# From each stage's increment: _BASIS[stage] gives the polynomial, and _SLOPES[point, stage] its slope.
_BASIS = np.array([_lagrange(stage) for stage in range(_STAGES)])
_SLOPES = np.array([[polynomial.polyval(point, _POWERS * each) for each in _BASIS] for point in _POINTS])
# A defect d moves the first stage by 0.089 h d, and the dense output by up to 0.15 h d.
_DEFECT_GAIN = 1.7
# The end of a step is far more exact than its dense output, so errors hardly add up and a step may use them all.
_SLACK = 5.0
_ROUNDING = 2e-14
_MOST_ITERATIONS, _CONVERGED = 8, 0.02
# Rows of work.matrix after the square, each with an entry for every stage of every variable, or for every variable.
_INCREMENT, _RESIDUAL, _PIVOT, _WEIGHT, _ALLOWED, _RATE_ROUNDING, _MODE, _IMAGE, _MORE_ROWS = range(9)


def equip(model: Model, work: Workspace) -> Workspace:
    size = len(model.variables)
    work.state["jacobians"] = switching(model).jacobians
    return work._replace(
        matrix=np.zeros((_STAGES * size + _MORE_ROWS, _STAGES * size)),
        jacobians=np.zeros((1 + len(model.delays), size, size)),
    )


@kernel(no_cpython_wrapper=True, fastmath={"contract"})
def try_step(work: Workspace, row: int, h: float) -> float:
    state = work.state[0]
    vectors = work.vectors
    matrix = work.matrix
    size = vectors.shape[1]
    width = matrix.shape[1]
    increments = matrix[width + _INCREMENT]
    residuals = matrix[width + _RESIDUAL]
    allowed = matrix[width + _ALLOWED]
    _predict(work, row, h)
    _linearise(work, row, h)
    _assemble(work, h)
    _factorise(matrix)

    before = math.inf
    converged = False
    for iteration in range(_MOST_ITERATIONS + 1):
        # Once the stages have converged, one more pass measures the defect.
        for point in range(_STAGES if converged else 0, _STAGES + converged):
            for i in range(size):
                work.x[i] = value_in(work.steps, row, i, _POINTS[point])
            rates_at(work, state.t + _POINTS[point] * h, h, vectors[1 + point])
            for i in range(size):
                slope = 0.0
                for stage in range(_STAGES):
                    slope += _SLOPES[point, stage] * increments[_STAGES * i + stage]
                defect = h * vectors[1 + point, i] - slope
                if not math.isfinite(defect):
                    return math.nan
                for stage in range(0 if converged else point, _STAGES if converged else point + 1):
                    residuals[_STAGES * i + stage] = defect
        _solve(matrix, residuals)
        if converged:
            return _finish(work, row, h)

        for index in range(width):
            increments[index] += residuals[index]
        _store(work, row, h)
        moved = 0.0
        for i in range(size):
            for stage in range(_STAGES):
                moved = max(moved, abs(residuals[_STAGES * i + stage]) / allowed[i])
        contraction = moved / before
        if contraction < 1.0:
            converged = moved * (contraction / (1.0 - contraction) if iteration else 1.0) < _CONVERGED
        elif moved < 1.0:
            # Only rounding is left.
            converged = True
        elif iteration > 1:
            break
        before = moved
    return UNSETTLED_ERROR


@kernel(inner=True)
def _predict(work: Workspace, row: int, h: float) -> None:
    """Carry on the curve of the last step."""
    state = work.state[0]
    steps = work.steps
    increments = work.matrix[work.matrix.shape[1] + _INCREMENT]
    last = (row - 1) & (len(steps) - 1)
    ratio = h * steps[last, 1] if state.continues else math.inf
    steps[row, 0], steps[row, 1] = state.t, 1.0 / h
    for i in range(work.vectors.shape[1]):
        for stage in range(_STAGES):
            guess = value_in(steps, last, i, 1.0 + ratio * _NODES[stage]) - value_in(steps, last, i, 1.0)
            increments[_STAGES * i + stage] = guess if ratio < FARTHEST_GUESS and work.vectors[Y, i] else 0.0
    _store(work, row, h)


@kernel(inner=True)
def _store(work: Workspace, row: int, h: float) -> None:
    """The polynomial through the stages, and the error that each variable is allowed."""
    vectors = work.vectors
    steps = work.steps
    width = work.matrix.shape[1]
    increments = work.matrix[width + _INCREMENT]
    for i in range(vectors.shape[1]):
        first = HEADER + COEFFICIENTS * i
        start = vectors[Y, i]
        change = 0.0
        steps[row, first] = start
        for power in range(_STAGES):
            total = 0.0
            for stage in range(_STAGES):
                total += _BASIS[stage, power] * increments[_STAGES * i + stage]
            steps[row, first + 1 + power] = 0.0 if vectors[HELD, i] else total
            change = max(change, abs(increments[_STAGES * i + power]))
        scale = max(abs(start), abs(start + increments[_STAGES * i + _STAGES - 1])) + error_floor(vectors, i)
        rounding = _ROUNDING * scale + h * work.matrix[width + _RATE_ROUNDING, i]
        work.matrix[width + _ALLOWED, i] = _SLACK * allowed_error(work.state[0], scale, change, h, rounding)


@kernel(inner=True)
def _linearise(work: Workspace, row: int, h: float) -> None:
    """The Jacobians in the middle of the predicted step."""
    state = work.state[0]
    vectors = work.vectors
    jacobians = work.jacobians
    size = vectors.shape[1]
    t = state.t + 0.5 * h
    for i in range(size):
        work.x[i] = value_in(work.steps, row, i, 0.5)
    call_native(state.jacobians, read_inputs(work, t, h), work.x, work.params[NOW], jacobians)
    # The modes of a sliding state follow from the state, which the exact Jacobian does not know.
    for j in range(-1, size if state.sliding else -1):
        nudge = 1e-7 * (abs(vectors[Y, j]) + error_floor(vectors, j)) if j >= 0 else 0.0
        for i in range(size):
            work.x[i] = value_in(work.steps, row, i, 0.5) + (nudge if i == j else 0.0)
        rates_at(work, t, h, vectors[1 if j < 0 else 2])
        for i in range(size if j >= 0 else 0):
            jacobians[0, i, j] = (vectors[2, i] - vectors[1, i]) / nudge
    for i in range(size):
        terms = 0.0
        for k in range(len(jacobians)):
            for j in range(size):
                # A root has no slope at zero. Newton's method needs none that is exact.
                if vectors[HELD, j] or not math.isfinite(jacobians[k, i, j]):
                    jacobians[k, i, j] = 0.0
                terms += abs(jacobians[k, i, j] * vectors[Y, j])
        # A slow rate may be the difference of fast ones.
        work.matrix[work.matrix.shape[1] + _RATE_ROUNDING, i] = 2.0**-52 * terms


@kernel(inner=True)
def _assemble(work: Workspace, h: float) -> None:
    """Newton's matrix, with the stages of one variable side by side, which keeps a chain of patches banded."""
    state = work.state[0]
    vectors = work.vectors
    matrix = work.matrix
    jacobians = work.jacobians
    size = vectors.shape[1]
    width = matrix.shape[1]
    for i in range(size):
        # Pivots are chosen on each variable's own scale, so that no rounding of a large one leaks into a small one.
        absent = vectors[PROPORTIONAL, i] != 0.0 and vectors[Y, i] == 0.0
        weight = 1.0 / (UNDERFLOW if absent else abs(vectors[Y, i]) + error_floor(vectors, i))
        for stage in range(_STAGES):
            at = _STAGES * i + stage
            matrix[width + _WEIGHT, at] = weight
            for column in range(width):
                matrix[at, column] = 0.0
            for other in range(_STAGES):
                matrix[at, _STAGES * i + other] = _SLOPES[stage, other]
            for j in range(size):
                matrix[at, _STAGES * j + stage] -= h * jacobians[0, i, j]
    for k in range(work.delays.shape[1]):
        for stage in range(_STAGES):
            t = state.t + _NODES[stage] * h
            theta = _NODES[stage] - (work.delays[BASE, k] + work.delays[SLOPE, k] * (t - state.ramp_from)) / h
            for other in range(_STAGES if theta > 0.0 else 0):
                share = 0.0
                for power in range(_STAGES - 1, -1, -1):
                    share = theta * (share + _BASIS[other, power])
                for i in range(size):
                    for j in range(size):
                        matrix[_STAGES * i + stage, _STAGES * j + other] -= h * share * jacobians[k + 1, i, j]


@kernel(inner=True, fastmath={"contract"})
def _factorise(matrix: Floats) -> None:
    """LU in place, with the reciprocals of the pivots on the diagonal."""
    width = matrix.shape[1]
    weights = matrix[width + _WEIGHT]
    for k in range(width):
        best = k
        largest = abs(matrix[k, k]) * weights[k]
        for row in range(k + 1, width):
            # A pivot a little smaller than the best is as good, and saves an exchange.
            candidate = abs(matrix[row, k]) * weights[row]
            if candidate > 4.0 * largest:
                best = row
                largest = candidate
        matrix[width + _PIVOT, k] = best
        if best != k:
            weights[k], weights[best] = weights[best], weights[k]
            for column in range(width):
                matrix[k, column], matrix[best, column] = matrix[best, column], matrix[k, column]
        inverse = matrix[k, k] = 1.0 / matrix[k, k]
        pivot_row = matrix[k, k + 1 :]
        for row in range(k + 1, width):
            if matrix[row, k] != 0.0:
                factor = matrix[row, k] = matrix[row, k] * inverse
                rest = matrix[row, k + 1 :]
                for column in range(len(rest)):
                    rest[column] -= factor * pivot_row[column]


@kernel(inner=True, fastmath={"contract"})
def _solve(matrix: Floats, values: Floats) -> None:
    width = matrix.shape[1]
    for k in range(width):
        other = int(matrix[width + _PIVOT, k])
        total = values[other]
        values[other] = values[k]
        for column in range(k):
            total -= matrix[k, column] * values[column]
        values[k] = total
    for k in range(width - 1, -1, -1):
        total = values[k]
        for column in range(width - 1, k, -1):
            total -= matrix[k, column] * values[column]
        values[k] = total * matrix[k, k]


@kernel(inner=True)
def _finish(work: Workspace, row: int, h: float) -> float:
    vectors = work.vectors
    matrix = work.matrix
    width = work.matrix.shape[1]
    error = 0.0
    for i in range(vectors.shape[1]):
        own = _DEFECT_GAIN * abs(matrix[width + _RESIDUAL, _STAGES * i]) / matrix[width + _ALLOWED, i]
        if not math.isfinite(own):
            return UNSETTLED_ERROR
        error = max(error, own)
        vectors[LAST_RATE, i] = vectors[_STAGES, i]
        vectors[RISES_AT, i] = NEVER
        for stage in range(_STAGES - 1, -1, -1):
            vectors[RISES_AT, i] = _NODES[stage] if vectors[1 + stage, i] > 0.0 else vectors[RISES_AT, i]
    work.state[0].stiffness = h * _spectral_radius(work, h)
    return error


@kernel(inner=True)
def _spectral_radius(work: Workspace, h: float) -> float:
    """Two turns of the power method, going on from those of the last step."""
    vectors = work.vectors
    width = work.matrix.shape[1]
    mode = work.matrix[width + _MODE]
    image = work.matrix[width + _IMAGE]
    size = vectors.shape[1]
    growth = 1.0
    for k in range(work.delays.shape[1]):
        # A delay within the step acts at once. The Jacobians are not needed again.
        for i in range(size if work.delays[BASE, k] < h else 0):
            for j in range(size):
                work.jacobians[0, i, j] += work.jacobians[k + 1, i, j]
    for i in range(size):
        # A little of every direction, in case the fastest has changed.
        mode[i] = (mode[i] if work.state[0].stiff_steps else 0.0) + 1e-3 / (1.0 + i)
    for turn in range(3):
        largest = 0.0
        for i in range(size):
            image[i] = 0.0 if turn else mode[i]
            for j in range(size if turn else 0):
                image[i] += work.jacobians[0, i, j] * mode[j]
            largest = max(largest, abs(image[i]))
        growth *= math.sqrt(largest) if turn else 1.0
        for i in range(size):
            mode[i] = image[i] / largest if 0.0 < largest < math.inf else 0.0
    return growth


RADAU = Method(order=2 * _STAGES - 1, try_step=try_step, equip=equip)
