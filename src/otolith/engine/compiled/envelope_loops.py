"""Loops on `LANES` symmetric matrices A = L L' at once, which share one pattern.

Each entry is a slice, with a number for each matrix. Row i runs from column `first[i]` to the
diagonal, and its entry j is slice number `starts[i] + j`. The diagonal holds 1 / L[i, i].
Only the first n rows are used.
"""

from numpy import sqrt

from otolith.engine.compiled.language import Floats, Integers

MAY_FUSE = True
LANES = 8


def factorise(
    rows: Floats,
    starts: Integers,
    first: Integers,
    n: int,
    values: Floats,
    sources: Integers,
    damping: Floats,
) -> None:
    """`sources` has the number of each entry's slice of the values, or -1 for a zero.

    L[i, j] L[j, j] = A[i, j] - sum over k of L[i, k] L[j, k]

    A matrix that is not positive definite ends with a diagonal that is not finite.
    """
    extra = damping[0 : 0 + LANES]
    for i in range(n):
        row, begin = starts[i], first[i]
        for j in range(begin, i + 1):
            total, source = 0.0 * extra, LANES * sources[row + j]
            if source >= 0:
                total = values[source : source + LANES]
            own, other = LANES * row, LANES * starts[j]
            for k in range(LANES * max(begin, first[j]), LANES * j, LANES):
                a, b = own + k, other + k
                total = total - rows[a : a + LANES] * rows[b : b + LANES]
            a, b = own + LANES * j, other + LANES * j
            if j < i:
                rows[a : a + LANES] = total * rows[b : b + LANES]
            else:
                rows[a : a + LANES] = 1.0 / sqrt(total + extra)


def solve(
    rows: Floats,
    starts: Integers,
    first: Integers,
    n: int,
    order: Integers,
    right: Floats,
    x: Floats,
    result: Floats,
) -> None:
    """A^-1 times `right`. Row i is slice `order[i]` of that and of the result; x is scratch."""
    for i in range(n):
        own, at, given = LANES * starts[i], LANES * i, LANES * order[i]
        total = right[given : given + LANES]
        for k in range(LANES * first[i], at, LANES):
            total = total - rows[own + k : own + k + LANES] * x[k : k + LANES]
        x[at : at + LANES] = total * rows[own + at : own + at + LANES]
    for i in range(n - 1, -1, -1):
        own, at, given = LANES * starts[i], LANES * i, LANES * order[i]
        total = x[at : at + LANES] * rows[own + at : own + at + LANES]
        result[given : given + LANES] = total
        for k in range(LANES * first[i], at, LANES):
            x[k : k + LANES] -= total * rows[own + k : own + k + LANES]
