"""Loops on a symmetric band matrix A = L L', of half-width `reach`.

Column j of A or L begins with its diagonal, at `band[j * stride]`, where `stride = reach + WIDTH`.
Its padding is zero, so that a slice may run past the column's end.
"""

from math import sqrt

from otolith.engine.compiled.language import WIDTH, Floats, Integers

MAY_FUSE = True
SPAN = 4 * WIDTH
"""A slice of several vectors. Their sums run side by side, where one would wait for each term."""


def factorise(
    values: Floats, places: Integers, count: int, damping: float, band: Floats, n: int, reach: int
) -> int:
    """Put the values at their places in an empty band, and turn it into L. 1 means success.

    L[i, j] L[j, j] = A[i, j] - sum over k of L[i, j - k] L[j, j - k]
    """
    stride = reach + WIDTH
    for k in range(count):
        band[places[k]] = values[k]
    for j in range(n):
        column, scale = j * stride, 1.0
        band[column] += damping
        for c in range(0, reach + 1, WIDTH):
            total = band[column + c : column + c + WIDTH]
            for k in range(min(j, reach - c), 0, -1):
                at = column - k * (stride - 1)
                total = total - band[at] * band[at + c : at + c + WIDTH]
            band[column + c : column + c + WIDTH] = total
        if band[column] > 0.0:
            scale = 1.0 / sqrt(band[column])
        else:
            return 0
        for c in range(column, column + reach + 1, WIDTH):
            band[c : c + WIDTH] *= scale
    return 1


def solve(band: Floats, n: int, reach: int, x: Floats) -> None:
    """Replace x by A^-1 x. It must be followed by `stride` finite numbers."""
    stride = reach + WIDTH
    for j in range(n):
        column = j * stride
        own = x[j] * (1.0 / band[column])
        x[j] = own
        for c in range(1, reach + 1, WIDTH):
            x[j + c : j + c + WIDTH] -= own * band[column + c : column + c + WIDTH]
    for j in range(n - 1, -1, -1):
        column = j * stride
        total = 0.0 * band[column : column + WIDTH]
        for c in range(2, reach + 1, WIDTH):
            total = total + band[column + c : column + c + WIDTH] * x[j + c : j + c + WIDTH]
        x[j] = (x[j] - sum(total) - band[column + 1] * x[j + 1]) * (1.0 / band[column])


def solve_columns(
    band: Floats, n: int, reach: int, x: Floats, columns: int, starts: Integers
) -> None:
    """The same for a matrix with row j at `starts[j]`. `columns` is a multiple of `SPAN`."""
    stride = reach + WIDTH
    for c in range(0, columns, SPAN):
        for j in range(n):
            own = starts[j] + c
            total = x[own : own + SPAN]
            for k in range(min(j, reach), 0, -1):
                at = starts[j - k] + c
                total = total - band[(j - k) * stride + k] * x[at : at + SPAN]
            x[own : own + SPAN] = (1.0 / band[j * stride]) * total
        for j in range(n - 1, -1, -1):
            own = starts[j] + c
            total = x[own : own + SPAN]
            for k in range(min(n - 1 - j, reach), 0, -1):
                at = starts[j + k] + c
                total = total - band[j * stride + k] * x[at : at + SPAN]
            x[own : own + SPAN] = (1.0 / band[j * stride]) * total


def invert(
    band: Floats,
    n: int,
    reach: int,
    a: Floats,
    b: Floats,
    window: Floats,
    size: int,
    slots: Integers,
    inverse: Floats,
) -> None:
    """Z within the band, laid out as A is, by Takahashi's recursion. For i >= j:

    Z[i, j] L[j, j] = (i == j) / L[j, j] + a[i] b[j] - sum over k of Z[i, j + k] L[j + k, j]

    With a b' = 0, Z is A^-1. Only the latest rows and columns are needed, so they take turns in a
    small `window`, where `slots[i]` is i modulo its `size`. That is a multiple of `SPAN` above
    `reach`. The window begins as zeros, and has one more row, for a.
    """
    stride, of_a = reach + WIDTH, size * size
    for j in range(n - 1, -1, -1):
        column, row, below = j * stride, size * slots[j], min(n - 1 - j, reach)
        scale = 1.0 / band[column]
        for c in range(0, size, SPAN):
            total = b[j] * window[of_a + c : of_a + c + SPAN]
            for k in range(below, 0, -1):
                at = size * slots[j + k] + c
                total = total - band[column + k] * window[at : at + SPAN]
            window[row + c : row + c + SPAN] = scale * total
        own = scale + a[j] * b[j]
        for k in range(1, below + 1):
            entry = window[row + slots[j + k]]
            window[size * slots[j + k] + slots[j]], inverse[column + k] = entry, entry
            own -= band[column + k] * entry
        window[row + slots[j]], inverse[column] = scale * own, scale * own
        window[of_a + slots[j]] = a[j]
