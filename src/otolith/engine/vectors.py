"""Small operations that every iteration repeats, in a fraction of numpy's usual time."""

from math import isfinite

import numpy as np
from scipy.linalg import blas, lapack


def all_finite(x: np.ndarray) -> bool:
    return not x.size or isfinite(blas.dasum(x.ravel()))


def largest(x: np.ndarray) -> float:
    """The largest absolute value of a vector that holds no NaN, or 0 if it is empty."""
    return abs(x.item(blas.idamax(x))) if len(x) else 0.0


def among(matrix: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The rows and columns of a mask. It may be the matrix itself."""
    if np.count_nonzero(mask) == len(mask):
        return matrix
    return matrix.compress(mask, axis=0).compress(mask, axis=1)


def is_above(matrix: np.ndarray, least: float) -> bool:
    """Whether every eigenvalue of a symmetric matrix is above `least`."""
    if not matrix.size:
        return True
    return all_finite(matrix) and not lapack.dpotrf(matrix - least * np.eye(len(matrix)))[1]
