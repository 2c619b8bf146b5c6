"""Loops on a symmetric band matrix A = L L', of half-width `reach`.

Column j of A or L begins with its diagonal, at `band[j * stride]`, where `stride = reach + WIDTH`.
Its padding is zero, so that a slice may run past the column's end.
"""

from math import sqrt

from otolith.engine.compiled.language import WIDTH, Floats, Integers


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


def solve_columns(band: Floats, n: int, reach: int, x: Floats, columns: int) -> None:
    """The same for a matrix of n rows, whose number of columns is a multiple of `WIDTH`."""
    stride = reach + WIDTH
    for j in range(n):
        scale = 1.0 / band[j * stride]
        for c in range(j * columns, (j + 1) * columns, WIDTH):
            total = x[c : c + WIDTH]
            for k in range(min(j, reach), 0, -1):
                at = c - k * columns
                total = total - band[(j - k) * stride + k] * x[at : at + WIDTH]
            x[c : c + WIDTH] = scale * total
    for j in range(n - 1, -1, -1):
        scale = 1.0 / band[j * stride]
        for c in range(j * columns, (j + 1) * columns, WIDTH):
            total = x[c : c + WIDTH]
            for k in range(min(n - 1 - j, reach), 0, -1):
                at = c + k * columns
                total = total - band[j * stride + k] * x[at : at + WIDTH]
            x[c : c + WIDTH] = scale * total


def invert(band: Floats, n: int, reach: int, inverse: Floats) -> None:
    """Z = A^-1 within the band, by Takahashi's recursion, into an array of zeros.

    Z[i, j] L[j, j] = (i == j) / L[j, j] - sum over k of Z[i, j + k] L[j + k, j]

    Z[i, j] goes to `inverse[j * (2 * reach + WIDTH) + reach + i - j]`, for i on both sides of j.
    Any other value that the array has there, for i >= j, is added to the right-hand side.
    """
    stride, wide = reach + WIDTH, 2 * reach + WIDTH
    for j in range(n - 1, -1, -1):
        column, middle, below = j * stride, j * wide + reach, min(n - 1 - j, reach)
        scale = 1.0 / band[column]
        for c in range(1, below + 1, WIDTH):
            total = inverse[middle + c : middle + c + WIDTH]
            for k in range(below, 0, -1):
                at = middle + k * (wide - 1) + c
                total = total - band[column + k] * inverse[at : at + WIDTH]
            inverse[middle + c : middle + c + WIDTH] = scale * total
        own = scale + inverse[middle]
        for k in range(1, below + 1):
            inverse[middle + k * (wide - 1)] = inverse[middle + k]
            own -= band[column + k] * inverse[middle + k]
        inverse[middle] = scale * own
