"""LU factors of the sparse matrices of collocation.

SciPy's solvers are loaded on first use, so that the steady states of a diagram need not wait for them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats, Ints

# Up to this many unknowns a dense factorisation is the quicker.
_MOST_DENSE = 200


class Factors(NamedTuple):
    """`solve` takes right-hand sides as columns. `sign` gives that of the determinant."""

    solve: Callable[[Floats], Floats]
    sign: Callable[[], float]


def factorised(data: Floats, columns: Ints, lengths: Ints, weights: Floats | float = 1.0) -> Factors | None:
    """Of a square matrix given row by row, with so many entries in each; None if it is singular.

    Entries in one place add up. The matrix is given with its rows and columns already multiplied by `weights`.
    """
    from scipy.linalg import lapack
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    size = len(lengths)
    if not np.isfinite(data).all():
        return None
    if size <= _MOST_DENSE:
        dense = np.bincount(size * columns + np.arange(size).repeat(lengths), data, size * size).reshape(size, size).T
        lu, pivots, singular = lapack.dgetrf(dense, overwrite_a=True)
        if singular:
            return None
        return Factors(
            lambda right: weights * lapack.dgetrs(lu, pivots, weights * right)[0],
            lambda: np.sign(lu.diagonal()).prod() * (-1) ** np.count_nonzero(pivots != np.arange(size)),
        )
    starts = np.append(0, np.cumsum(lengths)).astype(np.int32)
    try:
        transposed = splu(csc_array((data, columns.astype(np.int32, copy=False), starts), shape=(size, size)))
    except RuntimeError:
        return None
    return Factors(
        lambda right: weights * transposed.solve(weights * right, "T"),
        lambda: np.sign(transposed.U.diagonal()).prod() * _parity(transposed.perm_r[transposed.perm_c]),
    )


def _parity(permutation: Ints) -> int:
    order = permutation.tolist()
    sign = 1
    for place in range(len(order)):
        while (other := order[place]) != place:
            order[place], order[other], sign = order[other], other, -sign
    return sign
