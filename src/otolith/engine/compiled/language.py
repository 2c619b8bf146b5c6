"""The part of Python in which compiled loops are written.

A loop is an ordinary function, which the interpreter can run too, with its checks of indices.
It may use:

- arguments annotated `int`, `float`, `Floats` or `Integers`, and an `int` result or none;
- local variables, each of one type, and its module's constants;
- `for` over a `range` with a constant step, `if` on `==`, `<`, `>`, `>=` and `and`, and `return`;
- `+`, `-`, `*`, `/` of floats, `min` and `max` of integers, `sqrt`, `sum` and `where`;
- `power_of_two` and `exponent_of` below, and the functions of `elementary.py`;
- elements `x[i]`, and slices `x[i : i + CONSTANT]`, which become one vector instruction.

An array must be contiguous and of its annotated type: compiled code checks neither.
Arithmetic is never reordered, so a vector gives what a loop over it would. A product is fused with
its sum, and so rounded once, only in a module that sets `MAY_FUSE`.
"""

import ctypes
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]

WIDTH = 8
"""The length of the slices that loops work on. Arrays are padded to allow for it."""


def power_of_two(k: Floats) -> Floats:
    """2^k, for whole numbers from -1022 to 1023."""
    return 2.0**k


def exponent_of(x: Floats) -> Floats:
    """The whole part of log2(x), for normal positive numbers."""
    return np.frexp(x)[1] - 1.0


def aligned(rows: int, columns: int, make: Callable[[int], Floats] = np.zeros) -> Floats:
    """A table that begins on a line of the cache."""
    room = make(rows * columns + WIDTH)
    skipped = -ctypes.addressof(ctypes.c_char.from_buffer(room.data)) // room.itemsize % WIDTH
    return room[skipped : skipped + rows * columns].reshape(rows, columns)


def padded(size: int, unit: int = WIDTH) -> int:
    """The next multiple of the unit."""
    return -(-size // unit) * unit
