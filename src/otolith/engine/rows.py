"""Arithmetic on a vector, or on each row of an array.

`WIDTH` rows come from compiled replays, whose arrays are in column order. numpy is slow along such
rows, so they get compiled loops too.
"""

import numpy as np

from otolith.engine.compiled import row_loops
from otolith.engine.compiled.language import WIDTH
from otolith.engine.compiled.loading import load


def dot(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    if not _is_for_loops(x, y):
        return np.vecdot(x, y)
    result = np.zeros(WIDTH)
    load(row_loops).dot(x, y, x.size, result)
    return result


def length(x: np.ndarray) -> np.ndarray:
    return np.sqrt(dot(x, x))


def plus(x: np.ndarray, factors: np.ndarray, y: np.ndarray) -> np.ndarray:
    """x + factor y, with a factor for each row."""
    if not _is_for_loops(x, y):
        return x + factors[..., None] * y
    result, factors = np.empty_like(x), np.ascontiguousarray(factors, float).reshape(WIDTH)
    load(row_loops).plus(x, factors, y, x.size, result)
    return result


def largest(x: np.ndarray) -> np.ndarray:
    """The largest absolute value. It is not finite unless all values are."""
    if not _is_for_loops(x, x):
        return np.abs(x).max(axis=-1, initial=0.0)
    result = np.zeros(WIDTH)
    load(row_loops).largest(x, x.size, result)
    return result


def _is_for_loops(x: np.ndarray, y: np.ndarray) -> bool:
    """Compiled code checks nothing, so all is checked here."""
    is_wide = x.ndim == 2 and len(x) == WIDTH and x.shape == y.shape
    return is_wide and x.strides == y.strides == (8, 8 * WIDTH) and x.dtype == y.dtype == float
