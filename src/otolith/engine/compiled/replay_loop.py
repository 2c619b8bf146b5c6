"""The loop that replays a table of instructions on one array of memory.

Each element of a step is `LANES` neighbouring numbers, one for each of as many points.
"""

from otolith.engine.compiled.elementary import exp, log
from otolith.engine.compiled.language import WIDTH, Floats, Integers

LANES = 1
FIELDS = 9
"""The columns of the table: operation, count, c, out, x, y, rows, cols, picks."""

# With c a place among the weights, and for each k below its count:
ZERO = 0  # out[k] = 0
SCALE = 1  # out[k] = c x[k]
ADD = 2  # out[k] += c x[k]
MULTIPLY = 3  # out[k] = c y[k] x[k]
ADD_PRODUCT = 4  # out[k] += c y[k] x[k]
RECIPROCAL = 5  # out[k] = 1 / x[k]
EXP = 6  # out[k] = exp(x[k])
LOG = 7  # out[k] = log(x[k])
GATHER = 8  # out[k] = c x[cols[k]]
GATHER_PRODUCT = 9  # out[k] = c y[k] x[cols[k]]
SCATTER = 10  # out[rows[k]] += c x[cols[k]]
SCATTER_PRODUCT = 11  # out[rows[k]] += c y[k] x[cols[k]]
SCATTER_WEIGHTED = 12  # out[rows[k]] += c[k] x[cols[k]]
GATHER_PAIR = 13  # out[k] = c y[picks[k]] x[cols[k]]
SCATTER_PAIR = 14  # out[rows[k]] += c y[picks[k]] x[cols[k]]
SCATTER_RUNS = 15  # the same, where `rows` has `count` runs of one row, as that row and their end


def replay(
    table: Integers, indices: Integers, weights: Floats, memory: Floats, first: int, last: int
) -> None:
    """Run these rows of the table."""
    for row in range(first, last):
        at = FIELDS * row
        operation, count, c = table[at], table[at + 1], weights[table[at + 2]]
        out, x, y = LANES * table[at + 3], LANES * table[at + 4], LANES * table[at + 5]
        rows, cols, picks = table[at + 6], table[at + 7], table[at + 8]
        if operation == ZERO:
            for k in range(0, LANES * count, WIDTH):
                memory[out + k : out + k + WIDTH] = 0.0
        elif operation == SCALE:
            for k in range(0, LANES * count, WIDTH):
                memory[out + k : out + k + WIDTH] = c * memory[x + k : x + k + WIDTH]
        elif operation == ADD:
            for k in range(0, LANES * count, WIDTH):
                memory[out + k : out + k + WIDTH] += c * memory[x + k : x + k + WIDTH]
        elif operation == MULTIPLY:
            for k in range(0, LANES * count, WIDTH):
                product = memory[y + k : y + k + WIDTH] * memory[x + k : x + k + WIDTH]
                memory[out + k : out + k + WIDTH] = c * product
        elif operation == ADD_PRODUCT:
            for k in range(0, LANES * count, WIDTH):
                product = memory[y + k : y + k + WIDTH] * memory[x + k : x + k + WIDTH]
                memory[out + k : out + k + WIDTH] += c * product
        elif operation == RECIPROCAL:
            for k in range(0, LANES * count, WIDTH):
                memory[out + k : out + k + WIDTH] = 1.0 / memory[x + k : x + k + WIDTH]
        elif operation == EXP:
            for k in range(0, LANES * count, WIDTH):
                memory[out + k : out + k + WIDTH] = exp(memory[x + k : x + k + WIDTH])
        elif operation == LOG:
            for k in range(0, LANES * count, WIDTH):
                memory[out + k : out + k + WIDTH] = log(memory[x + k : x + k + WIDTH])
        elif operation == GATHER:
            for k in range(count):
                i, j = out + LANES * k, x + LANES * indices[cols + k]
                memory[i : i + LANES] = c * memory[j : j + LANES]
        elif operation == GATHER_PRODUCT:
            for k in range(count):
                i, j, m = out + LANES * k, x + LANES * indices[cols + k], y + LANES * k
                memory[i : i + LANES] = c * (memory[m : m + LANES] * memory[j : j + LANES])
        elif operation == SCATTER:
            for k in range(count):
                i, j = out + LANES * indices[rows + k], x + LANES * indices[cols + k]
                memory[i : i + LANES] += c * memory[j : j + LANES]
        elif operation == SCATTER_PRODUCT:
            for k in range(count):
                i, j = out + LANES * indices[rows + k], x + LANES * indices[cols + k]
                m = y + LANES * k
                memory[i : i + LANES] += c * (memory[m : m + LANES] * memory[j : j + LANES])
        elif operation == GATHER_PAIR:
            for k in range(count):
                i, j = out + LANES * k, x + LANES * indices[cols + k]
                m = y + LANES * indices[picks + k]
                memory[i : i + LANES] = c * (memory[m : m + LANES] * memory[j : j + LANES])
        elif operation == SCATTER_PAIR:
            for k in range(count):
                i, j = out + LANES * indices[rows + k], x + LANES * indices[cols + k]
                m = y + LANES * indices[picks + k]
                memory[i : i + LANES] += c * (memory[m : m + LANES] * memory[j : j + LANES])
        elif operation == SCATTER_RUNS:
            begin = 0
            for run in range(rows, rows + 2 * count, 2):
                i, end = out + LANES * indices[run], indices[run + 1]
                total = memory[i : i + LANES]
                for k in range(begin, end):
                    j, m = x + LANES * indices[cols + k], y + LANES * indices[picks + k]
                    total = total + c * (memory[m : m + LANES] * memory[j : j + LANES])
                memory[i : i + LANES], begin = total, end
        else:
            m = table[at + 2]
            for k in range(count):
                i, j = out + LANES * indices[rows + k], x + LANES * indices[cols + k]
                memory[i : i + LANES] += weights[m + k] * memory[j : j + LANES]
