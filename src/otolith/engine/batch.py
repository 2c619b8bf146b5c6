"""Replay recorded steps at many points at once, each point a column.

On short vectors a replay spends its time in Python, which a batch pays for only once.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from otolith.engine.graph import Graph, Step, StepKind, ancestors
from otolith.engine.linear import LinearMap

try:
    # `out += matrix @ x` without the checks of `@`, which take longer than the product.
    from scipy.sparse._sparsetools import csr_matvec, csr_matvecs
except ImportError:  # scipy does not promise to keep it

    def csr_matvecs(*arguments: np.ndarray) -> None:
        height, width, *_, starts, cols, weights, x, out = arguments
        out += sparse.csr_array((weights, cols, starts), shape=(height, width)) @ x

    csr_matvec = csr_matvecs


Call = tuple[Callable[..., Any], tuple[Any, ...]]
Arrays = Mapping[Step, np.ndarray]
Memory = dict[int, list[np.ndarray]]
"""Buffers, by the number of elements that they hold for each point."""


class Batch:
    """A tape for up to `most` points. Steps take turns in a few buffers, to stay in the cache.

    Batches with the same `most` can share their `memory`, since only one runs at a time.
    """

    def __init__(self, outputs: Sequence[Step], most: int, memory: Memory | None = None) -> None:
        self._outputs, self._steps = outputs, ancestors(outputs)
        self._buffers = _buffers(self._steps, outputs, most, {} if memory is None else memory)
        self._compressed: dict[LinearMap, tuple[np.ndarray, ...]] = {}
        self._programs: dict[int, tuple[list[Call], Arrays]] = {}

    @np.errstate(all="ignore")
    def run(self, roots: Arrays) -> list[np.ndarray]:
        """Each output, from the roots. Both have a row for each point.

        A root after the first may instead have one row, which serves for all.
        """
        count = len(next(iter(roots.values())))
        if count not in self._programs:
            self._programs[count] = self._program(count)
        calls, arrays = self._programs[count]
        for root in roots.keys() & arrays.keys():
            arrays[root][...] = roots[root].T
        for function, arguments in calls:
            function(*arguments)
        return [arrays[step].T.copy() for step in self._outputs]

    def _program(self, count: int) -> tuple[list[Call], Arrays]:
        calls, arrays = list[Call](), {}
        for step in self._steps:
            if step.kind is StepKind.CONSTANT:
                arrays[step] = step.detail[:, None].repeat(count, axis=1)
                continue
            arrays[step] = self._buffers[step][: step.size * count].reshape(step.size, count)
            out, args = arrays[step], [arrays[arg] for arg in step.args]
            if step.kind is StepKind.LINEAR:
                calls += self._linear(step, args, out)
            elif step.kind is not StepKind.ROOT:
                calls.append(_nonlinear(step, args, out))
        return calls, arrays

    def _linear(self, step: Step, args: list[np.ndarray], out: np.ndarray) -> list[Call]:
        """The first term fills `out`, and the others are added to it."""
        own, calls = self._buffers[step], list[Call]()
        terms = sorted(
            zip(step.detail, step.args, args, strict=True),
            key=lambda t: (self._buffers.get(t[1]) is not own, t[0].factor is None),
        )
        for filled, (matrix, arg, x) in enumerate(terms):
            if filled and matrix.factor in (1.0, -1.0):
                calls.append((np.add if matrix.factor == 1.0 else np.subtract, (out, x, out)))
            elif not filled and matrix.factor is not None:
                if matrix.factor != 1.0 or self._buffers.get(arg) is not own:
                    calls.append((np.multiply, (x, matrix.factor, out)))
            elif not filled and _is_selection(matrix):
                calls.append((x.take, (matrix.cols, 0, out, "clip")))
            else:
                calls += [] if filled else [(out.view(np.uint8).fill, (0,))]
                shape, rest = (matrix.height, matrix.width), (*self._by_rows(matrix), x, out)
                if out.shape[1] == 1:  # which the general routine is slow at
                    calls.append((csr_matvec, (*shape, *rest)))
                else:
                    calls.append((csr_matvecs, (*shape, out.shape[1], *rest)))
        return calls

    def _by_rows(self, matrix: LinearMap) -> tuple[np.ndarray, ...]:
        if matrix not in self._compressed:
            rows, cols, weights = matrix.entries()
            order, starts = rows.argsort(kind="stable"), np.zeros(matrix.height + 1, np.int32)
            np.bincount(rows, minlength=matrix.height).cumsum(out=starts[1:])
            self._compressed[matrix] = starts, cols[order].astype(np.int32), weights[order]
        return self._compressed[matrix]


def with_constant(graph: Graph, outputs: Sequence[Step], root: Step, x: np.ndarray) -> list[Step]:
    """The outputs where a root is always `x`. What depends on that alone is computed now."""
    new = {root: graph.constant(x)}
    for step in ancestors(outputs):
        if new.keys().isdisjoint(step.args):
            continue
        args = [new.get(arg, arg) for arg in step.args]
        if step.kind is StepKind.LINEAR:
            new[step] = graph.linear(list(zip(step.detail, args, strict=True)), step.size)
        elif step.kind is StepKind.PRODUCT:
            new[step] = graph.product(*args)
        elif step.kind is StepKind.ELEMENTWISE:
            new[step] = graph.elementwise(step.detail[0], args, *step.detail[1])
        else:  # The graph knows a frozen step by its function, so this needs one of its own.
            new[step] = graph.frozen(partial(step.detail), args, step.size)
    return [new.get(step, step) for step in outputs]


def _buffers(steps: list[Step], outputs: Sequence[Step], most: int, memory: Memory) -> Arrays:
    """Memory for each step, which passes to another once the last reader is done."""
    variable = [step for step in steps if step.kind is not StepKind.CONSTANT]
    last_reader = {arg: step for step in variable for arg in step.args if arg not in outputs}
    buffers = {step: np.empty(step.size * most) for step in variable if step.kind is StepKind.ROOT}
    free = defaultdict(list, {size: spare[::-1] for size, spare in memory.items()})
    for step in variable:
        if step.kind is StepKind.ROOT:
            continue
        spent = [a for a in dict.fromkeys(step.args) if a in buffers and last_reader.get(a) is step]
        if donor := next((arg for arg in spent if _works_in_place(step, arg)), None):
            spent.remove(donor)
            buffers[step] = buffers[donor]
        else:
            size = 1 << step.size.bit_length()
            if free[size]:
                buffers[step] = free[size].pop()
            else:
                buffers[step] = np.empty(size * most)
                memory.setdefault(size, []).append(buffers[step])
        for arg in spent:
            free[1 << (len(buffers[arg]) // most).bit_length() >> 1].append(buffers[arg])
    return buffers


def _works_in_place(step: Step, arg: Step) -> bool:
    if step.kind is StepKind.LINEAR:
        return step.detail[step.args.index(arg)].factor is not None
    return step.kind is not StepKind.FROZEN


def _is_selection(matrix: LinearMap) -> bool:
    return matrix.rows is None and matrix.is_unweighted


def _nonlinear(step: Step, args: list[np.ndarray], out: np.ndarray) -> Call:
    def by_column() -> None:
        for column in range(out.shape[1]):
            out[:, column] = step.detail(*[x[:, column] for x in args])

    if step.kind is StepKind.PRODUCT:
        return np.multiply, (*args, out)
    if step.kind is StepKind.FROZEN:
        return by_column, ()
    primitive, constants = step.detail
    if isinstance(primitive.fun, np.ufunc):
        return primitive.fun, (*args, *constants, out)
    return lambda: np.copyto(out, primitive.fun(*args, *constants)), ()
