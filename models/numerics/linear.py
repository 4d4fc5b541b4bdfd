"""Small symmetric systems. LAPACK's call overhead and its exceptions both cost too much here."""

import numpy as np

from models.aliases import Floats
from models.compiled import kernel


@kernel
def cholesky(matrix: Floats, ridge: float, factor: Floats) -> bool:
    """Fill `factor` from the lower triangle of `matrix + ridge I`; False if it is not definite."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            total = matrix[i, j] + (ridge if i == j else 0.0)
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            if i > j:
                factor[i, j] = total / factor[j, j]
            elif total > 0.0:
                factor[i, i] = np.sqrt(total)
            else:
                return False
    return True


@kernel
def ridged_cholesky(matrix: Floats, factor: Floats) -> float:
    """Factor `matrix` with the first ridge that makes it definite. Returns the ridge, or NaN."""
    ridge = 0.0
    while not cholesky(matrix, ridge, factor):
        ridge = max(4.0 * ridge, 0.05)
        if ridge > 1e15:
            return np.nan
    return ridge


@kernel
def solve(factor: Floats, vector: Floats) -> None:
    """Overwrite `vector` with the solution of the factored system."""
    size = len(vector)
    for i in range(size):
        for k in range(i):
            vector[i] -= factor[i, k] * vector[k]
        vector[i] /= factor[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            vector[i] -= factor[k, i] * vector[k]
        vector[i] /= factor[i, i]


@kernel
def dot(a: Floats, b: Floats) -> float:
    """The inner product."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
