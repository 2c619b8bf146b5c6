"""Arithmetic on a vector, or on each row of an array.

Several rows come from compiled replays, whose arrays are in column order. numpy is slow along such
rows, so they get compiled loops too.
"""

from functools import cache
from types import SimpleNamespace

import numpy as np

from otolith.engine.compiled import row_loops
from otolith.engine.compiled.loading import load


def dot(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    if not (loops := _loops_for(x, y)):
        return np.vecdot(x, y)
    result = np.zeros(len(x))
    loops.dot(x, y, x.size, result)
    return result


def length(x: np.ndarray) -> np.ndarray:
    return np.sqrt(dot(x, x))


def plus(x: np.ndarray, factors: np.ndarray, y: np.ndarray) -> np.ndarray:
    """x + factor y, with a factor for each row."""
    if not (loops := _loops_for(x, y)):
        return x + factors[..., None] * y
    result, factors = np.empty_like(x), np.ascontiguousarray(factors, float).reshape(len(x))
    loops.plus(x, factors, y, x.size, result)
    return result


def max_norm(x: np.ndarray) -> np.ndarray:
    """The largest absolute value. It is not finite unless all values are."""
    if not (loops := _loops_for(x, x)):
        return np.abs(x).max(axis=-1, initial=0.0)
    result = np.zeros(len(x))
    loops.max_norm(x, x.size, result)
    return result


def _loops_for(x: np.ndarray, y: np.ndarray) -> SimpleNamespace | None:
    """Compiled code checks nothing, so all is checked here."""
    if x.ndim == 1 or len(x) == 1 or x.shape != y.shape or not x.dtype == y.dtype == float:
        return None
    return _loops(len(x)) if x.strides == y.strides == (8, 8 * len(x)) else None


@cache
def _loops(lanes: int) -> SimpleNamespace:
    return load(row_loops, LANES=lanes)
