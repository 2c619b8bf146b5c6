"""The part of Python in which compiled loops are written.

A loop is an ordinary function, which the interpreter can run too, with its checks of indices.
It may use:

- arguments annotated `int`, `float`, `Floats` or `Integers`, and an `int` result or none;
- local variables, each of one type, and its module's whole-number constants;
- `for` over a `range` with a constant step, `if` on one comparison, and `return`;
- `+`, `-`, `*`, `/` of floats, `min` and `max` of integers, `sqrt`, `exp`, `log` and `sum`;
- elements `x[i]`, and slices `x[i : i + CONSTANT]`, which become one vector instruction.

Arithmetic is never reordered or fused, so a vector gives what a loop over it would.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]

WIDTH = 8
"""The length of the slices that loops work on. Arrays are padded to allow for it."""


def padded(size: int) -> int:
    """The next multiple of `WIDTH`."""
    return -(-size // WIDTH) * WIDTH
