"""GMRES (Saad and Schultz, 1986), for systems so small that SciPy's bookkeeping costs more than
their products."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from ceramfem.core.arrays import Floats


def gmres(
    product: Callable[[Floats], Floats], right: Floats, allowed: float, most: int
) -> tuple[Floats, float]:
    """x with |right − product(x)| ≤ `allowed`, or the best after `most` products; and that norm."""
    left = math.sqrt(right @ right)
    basis, triangle = np.empty((most + 1, len(right))), np.empty((most, most))
    rotations: list[tuple[float, float]] = []
    reduced: list[float] = []
    vector, length = right, left
    while abs(left) > allowed and (count := len(reduced)) < most:
        basis[count] = vector / length
        vector, known = product(basis[count]), basis[: count + 1]
        # Classical Gram-Schmidt, twice, is as orthogonal as the modified one.
        first = known @ vector
        vector = vector - first @ known
        second = known @ vector
        vector -= second @ known
        column, length = (first + second).tolist(), math.sqrt(vector @ vector)
        for row, (cos, sin) in enumerate(rotations):
            upper, lower = column[row : row + 2]
            column[row : row + 2] = cos * upper + sin * lower, cos * lower - sin * upper
        if not (diagonal := math.hypot(column[-1], length)) > 0:
            break
        cos, sin, column[-1] = column[-1] / diagonal, length / diagonal, diagonal
        triangle[: count + 1, count] = column
        rotations.append((cos, sin))
        reduced.append(cos * left)
        left *= -sin
    if not (count := len(reduced)):
        return np.zeros(len(right)), left
    return lapack.dtrtrs(triangle[:count, :count], reduced)[0] @ basis[:count], abs(left)
