"""Small dense linear systems inside kernels, where a call to LAPACK would cost more than the work."""

from typing import Any

from reefgui.jit import kernel


@kernel(inner=True)
def eliminate(matrix: Any, size: int, columns: int) -> Any:
    """Solve in place for matrix[:size, size:columns], real or complex, and return the determinant.

    A determinant of zero leaves the solution undefined.
    """
    determinant = matrix[0, 0] * 0.0 + 1.0
    for k in range(size):
        best = k
        largest = -1.0
        for row in range(k, size):
            weight = abs(matrix[row, k].real) + abs(matrix[row, k].imag)
            if weight > largest:
                best = row
                largest = weight
        if largest == 0.0:
            return determinant * 0.0
        if best != k:
            determinant = -determinant
            for column in range(k, columns):
                matrix[k, column], matrix[best, column] = matrix[best, column], matrix[k, column]
        determinant *= matrix[k, k]
        inverse = 1.0 / matrix[k, k]
        for column in range(k + 1, columns):
            matrix[k, column] *= inverse
        for row in range(size):
            if row != k:
                for column in range(k + 1, columns):
                    matrix[row, column] -= matrix[row, k] * matrix[k, column]
    return determinant
