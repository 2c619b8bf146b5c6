"""Loops that build and run a circuit: a list of terms `out += weight * x * y` on single values.

Values are numbered, and each is the sum of its terms, which come before any that reads it.
"""

from otolith.engine.compiled.elementary import exp, log
from otolith.engine.compiled.language import Floats, Integers

MAY_FUSE = True
LANES = 1
ZERO, ONE, RECIPROCAL, EXP, LOG, RESERVED = range(6)
"""The values that every circuit begins with. With one of the three functions as its y, a term is
`out = function(weight * x)`."""
NEVER = 32767
"""The period of what no output needs."""


def bypass(
    out: Integers,
    x: Integers,
    y: Integers,
    weights: Floats,
    count: int,
    terms: Integers,
    source: Integers,
    scale: Floats,
) -> None:
    """Let terms read the `source` of any value that is only a multiple of another.

    `terms` is where each value's terms are counted. One that starts above zero is never bypassed.
    """
    for k in range(count):
        terms[out[k]] += 1
    for k in range(count):
        weight = weights[k] * scale[x[k]] * scale[y[k]]
        x[k], y[k], weights[k] = source[x[k]], source[y[k]], weight
        if x[k] == ONE and y[k] >= RESERVED:
            x[k], y[k] = y[k], ONE
        if y[k] == ONE and terms[out[k]] == 1:
            source[out[k]], scale[out[k]] = x[k], weight


def first_needed(
    out: Integers,
    x: Integers,
    y: Integers,
    count: int,
    of_values: Integers,
    totals: Integers,
    readers: Integers,
) -> None:
    """Carry the outputs' periods back: a value belongs to the first period that needs it.

    It counts the terms of each period in `totals`, and those that read each value in `readers`.
    """
    for k in range(count - 1, -1, -1):
        period = of_values[out[k]]
        if period < NEVER:
            totals[period] += 1
            readers[x[k]] += 1
            readers[y[k]] += 1
            of_values[x[k]] = min(of_values[x[k]], period)
            of_values[y[k]] = min(of_values[y[k]], period)


def absorb(
    out: Integers,
    x: Integers,
    y: Integers,
    weights: Floats,
    count: int,
    of_values: Integers,
    totals: Integers,
    target: Integers,
    scale: Floats,
) -> None:
    """Add the terms of a partial sum straight to the only sum that reads it.

    `target` begins as 0 for each value that is a sum and has one reader, and as -1 for the rest.
    The term that read such a value is then one of ZERO, which nothing needs.
    """
    for k in range(count - 1, -1, -1):
        own = out[k]
        if target[own] > 0:
            out[k], weights[k] = target[own], weights[k] * scale[own]
        if of_values[own] < NEVER and (y[k] == ONE and target[x[k]] == 0):
            target[x[k]], scale[x[k]], out[k] = out[k], weights[k], ZERO
            totals[of_values[own]] -= 1


def sort(out: Integers, count: int, of_values: Integers, starts: Integers, order: Integers) -> None:
    """List the terms that are needed, from the `starts` of their periods."""
    for k in range(count):
        period = of_values[out[k]]
        if period < NEVER:
            order[starts[period]] = k
            starts[period] += 1


def allocate(
    out: Integers,
    x: Integers,
    y: Integers,
    order: Integers,
    count: int,
    places: Integers,
    readers: Integers,
    spare: Integers,
    size: int,
    table: Integers,
) -> int:
    """Write each term as the places of its result, the sum so far, x and y. Gives the new size.

    A value's place goes to the `spare` ones after its last reader. A value that has no term yet
    is at the place of zero; if its own place is fixed, `places` holds -1 less that.
    """
    spares, zero = 0, places[ZERO]
    for k in range(count):
        term = order[k]
        own, a, b = out[term], x[term], y[term]
        table[4 * k + 1], table[4 * k + 2] = LANES * places[own], LANES * places[a]
        table[4 * k + 3] = LANES * places[b]
        if b > ONE and b < RESERVED:
            table[4 * k + 3] = 0 - b
        if places[own] < 0:
            table[4 * k + 1], places[own] = LANES * zero, -1 - places[own]
        elif places[own] == zero:
            if spares > 0:
                spares -= 1
                places[own] = spare[spares]
            else:
                places[own] = size
                size += 1
        table[4 * k] = LANES * places[own]
        for side in range(2):
            value = a + side * (b - a)
            readers[value] -= 1
            if readers[value] == 0 and places[value] > zero:
                spare[spares] = places[value]
                spares += 1
    return size


def run(table: Integers, weights: Floats, count: int, memory: Floats) -> None:
    """Each place is `LANES` neighbouring numbers, one for each of as many points.

    The table has where they begin, and the negative of a function's number as its y.
    """
    for k in range(count):
        i, j, a, b = table[4 * k], table[4 * k + 1], table[4 * k + 2], table[4 * k + 3]
        x = weights[k] * memory[a : a + LANES]
        if b >= 0:
            memory[i : i + LANES] = memory[j : j + LANES] + x * memory[b : b + LANES]
        elif b + RECIPROCAL == 0:
            memory[i : i + LANES] = 1.0 / x
        elif b + EXP == 0:
            memory[i : i + LANES] = exp(x)
        else:
            memory[i : i + LANES] = log(x)
