"""Loops on `WIDTH` symmetric matrices A = L L' at once, which share one pattern.

Each entry is a slice, with a number for each matrix. Row i runs from column `first[i]` to the
diagonal, and its entry j is slice number `starts[i] + j`. The diagonal holds 1 / L[i, i].
Only the first n rows are used.
"""

from numpy import sqrt

from otolith.engine.compiled.language import WIDTH, Floats, Integers

MAY_FUSE = True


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
    extra = damping[0 : 0 + WIDTH]
    for i in range(n):
        row, begin = starts[i], first[i]
        for j in range(begin, i + 1):
            total, source = 0.0 * extra, WIDTH * sources[row + j]
            if source >= 0:
                total = values[source : source + WIDTH]
            own, other = WIDTH * row, WIDTH * starts[j]
            for k in range(WIDTH * max(begin, first[j]), WIDTH * j, WIDTH):
                a, b = own + k, other + k
                total = total - rows[a : a + WIDTH] * rows[b : b + WIDTH]
            a, b = own + WIDTH * j, other + WIDTH * j
            if j < i:
                rows[a : a + WIDTH] = total * rows[b : b + WIDTH]
            else:
                rows[a : a + WIDTH] = 1.0 / sqrt(total + extra)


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
        own, at, given = WIDTH * starts[i], WIDTH * i, WIDTH * order[i]
        total = right[given : given + WIDTH]
        for k in range(WIDTH * first[i], at, WIDTH):
            total = total - rows[own + k : own + k + WIDTH] * x[k : k + WIDTH]
        x[at : at + WIDTH] = total * rows[own + at : own + at + WIDTH]
    for i in range(n - 1, -1, -1):
        own, at, given = WIDTH * starts[i], WIDTH * i, WIDTH * order[i]
        total = x[at : at + WIDTH] * rows[own + at : own + at + WIDTH]
        result[given : given + WIDTH] = total
        for k in range(WIDTH * first[i], at, WIDTH):
            x[k : k + WIDTH] -= total * rows[own + k : own + k + WIDTH]
