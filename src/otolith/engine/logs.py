"""The log of a product, without the exponentials that it would only undo.

Models are written in numbers, but their states and observations are logs. With x = exp(E) R,

    log x = E + log R

So log(q N exp(-t Z)) becomes log q + log N - t Z, whose derivatives need far fewer steps.
"""

from typing import NamedTuple

import autograd.numpy as anp
import numpy as np

from otolith.engine import ops
from otolith.engine.graph import Graph, Step, StepKind, Term
from otolith.engine.linear import LinearMap, counting, diagonal, gather, scaling

_DEPTH = 8
"""Beyond so many steps, as along a cohort without process error, a product is left whole."""


class _Factors(NamedTuple):
    """The terms whose sum is E, and R. None stands for an R of 1."""

    exponent: list[Term]
    rest: Step | None


def logarithm(graph: Graph, step: Step) -> Step:
    terms, rest = _factors(graph, step, counting(step.size), _DEPTH)
    if rest:
        terms = [*terms, (scaling(step.size), graph.elementwise(anp.log, [rest]))]
    return graph.linear(terms, step.size)


def _factors(graph: Graph, step: Step, picked: np.ndarray, depth: int) -> _Factors:
    """Of some elements of a step. The others may be zero, so their logs must not be taken."""
    function = step.detail[0] if step.kind is StepKind.ELEMENTWISE else None
    pick = gather(picked, step.size)
    if function is anp.exp:
        return _Factors([(pick, step.args[0])], None)
    if depth and step.kind is StepKind.PRODUCT:
        a, b = (_factors(graph, arg, picked, depth - 1) for arg in step.args)
        if a.exponent or b.exponent:
            return _Factors(a.exponent + b.exponent, _product(graph, a.rest, b.rest))
    elif depth and function is ops.reciprocal:
        terms, rest = _factors(graph, step.args[0], picked, depth - 1)
        if terms:
            negative = [(_moved(matrix, len(picked), None, -1.0), x) for matrix, x in terms]
            return _Factors(negative, rest and graph.elementwise(ops.reciprocal, [rest]))
    elif (
        depth and step.kind is StepKind.LINEAR and (found := _of_linear(graph, step, picked, depth))
    ):
        return found
    return _Factors([], graph.apply(pick, step))


def _of_linear(graph: Graph, step: Step, picked: np.ndarray, depth: int) -> _Factors | None:
    """An element that is a multiple of one other has its factors. A true sum is all rest."""
    size, row_of = len(picked), np.full(step.size, -1)
    row_of[picked] = counting(size)
    if np.count_nonzero(row_of >= 0) < size:
        return _of_repeats(graph, step, picked, depth)
    parts = []
    for matrix, arg in zip(step.detail, step.args, strict=True):
        rows, cols, weights = matrix.entries()
        kept = row_of[rows] >= 0
        if arg.kind is StepKind.CONSTANT:
            kept &= arg.detail[cols] != 0
        parts.append((arg, row_of[rows[kept]], cols[kept], weights[kept]))
    is_alone = np.bincount(np.concatenate([rows for _, rows, _, _ in parts]), minlength=size) == 1
    if 2 * np.count_nonzero(is_alone) < size:
        return None

    exponent, rests = list[Term](), list[Term]()
    for arg, rows, cols, weights in parts:
        for is_summed, own in ((False, is_alone[rows]), (True, ~is_alone[rows])):
            if not (count := int(own.sum())):
                continue
            terms, rest = _factors(graph, arg, cols[own], depth - 1)
            if terms and is_summed:
                power = graph.elementwise(anp.exp, [graph.linear(terms, count)])
                rest = _product(graph, power, rest)
            else:
                exponent += [(_moved(matrix, size, rows[own]), x) for matrix, x in terms]
            weighted = _moved(diagonal(weights[own]), size, rows[own])
            rests.append((weighted, rest or graph.constant(np.ones(count))))
    if not exponent:
        return None
    rest = graph.linear(rests, size)
    is_one = rest.kind is StepKind.CONSTANT and (rest.detail == 1).all()
    return _Factors(exponent, None if is_one else rest)


def _of_repeats(graph: Graph, step: Step, picked: np.ndarray, depth: int) -> _Factors | None:
    """Where an element is picked more than once, as in a broadcast."""
    distinct, places = np.unique(picked, return_inverse=True)
    if not (found := _of_linear(graph, step, distinct, depth)):
        return None
    repeat, exponent = gather(places, len(distinct)), graph.linear(found.exponent, len(distinct))
    return _Factors([(repeat, exponent)], found.rest and graph.apply(repeat, found.rest))


def _moved(matrix: LinearMap, height: int, to: np.ndarray | None, factor: float = 1.0) -> LinearMap:
    """`factor` times the map, with its row i as row `to[i]` of a taller one."""
    rows = matrix.rows
    if to is not None and not (height == matrix.height and (to == counting(height)).all()):
        rows = to if rows is None else to[rows]
    return LinearMap(height, matrix.width, rows, matrix.cols, factor * matrix.weights)


def _product(graph: Graph, a: Step | None, b: Step | None) -> Step | None:
    return graph.product(a, b) if a and b else a or b
