"""The instructions that compute one step. Most products and gathers are never stored."""

from typing import NamedTuple

import autograd.numpy as anp
import numpy as np

from otolith.engine import ops
from otolith.engine.compiled import replay_loop as loop
from otolith.engine.graph import Step, StepKind, Tier
from otolith.engine.linear import LinearMap

_FIRST = {
    loop.ADD: loop.SCALE,
    loop.ADD_PRODUCT: loop.MULTIPLY,
    loop.SCATTER: loop.GATHER,
    loop.SCATTER_PRODUCT: loop.GATHER_PRODUCT,
    loop.SCATTER_PAIR: loop.GATHER_PAIR,
}
"""What replaces an operation that adds to every element in order, if it is the step's first."""
_ELEMENTWISE = {ops.reciprocal: loop.RECIPROCAL, anp.exp: loop.EXP, anp.log: loop.LOG}
_LINEAR, _PRODUCT, _STATES = StepKind.LINEAR, StepKind.PRODUCT, Tier.STATES  # quicker to look up
_LONG_RUN = 16
LONG = 100 * _LONG_RUN
"""An instruction of this size is worth `in_runs`."""


class Instruction(NamedTuple):
    """See `replay_loop` for the meaning of each operation."""

    operation: int
    size: int
    x: Step | None = None
    y: Step | None = None
    rows: np.ndarray | None = None
    cols: np.ndarray | None = None
    weights: np.ndarray | float = 1.0
    picks: np.ndarray | None = None


class Recipe(NamedTuple):
    """The instructions read `needs`, which may skip over the step's own arguments."""

    instructions: list[Instruction]
    needs: tuple[Step, ...]


def recipe_of(step: Step) -> Recipe:
    """It has no instructions if numpy is to compute the step."""
    if step.kind is _PRODUCT:
        operation, size, x, y, _, cols, _, picks = _product(step, None, 1.0)
        assert x and y
        return Recipe([Instruction(_FIRST[operation], size, x, y, None, cols, 1.0, picks)], (x, y))
    if step.kind is _LINEAR:
        terms = [_term(m, arg, step.tier) for m, arg in zip(step.detail, step.args, strict=True)]
    else:
        function = _ELEMENTWISE.get(step.detail[0]) if step.kind is StepKind.ELEMENTWISE else None
        if function is None:
            return Recipe([], step.args)
        return Recipe([Instruction(function, step.size, step.args[0])], step.args)
    needs = tuple([x for term in terms for x in (term.x, term.y) if x is not None])
    for place, term in enumerate(terms):
        if term.rows is None and term.operation in _FIRST:
            del terms[place]
            return Recipe([Instruction(_FIRST[term.operation], *term[1:]), *terms], needs)
    return Recipe([Instruction(loop.ZERO, step.size), *terms], needs)


def in_runs(instruction: Instruction) -> Instruction:
    """A long sum is quicker in a register than in memory. Others stay as they are."""
    size, y, rows = instruction.size, instruction.y, instruction.rows
    if y is None or rows is None:
        return instruction
    (last,) = (rows[1:] != rows[:-1]).nonzero()
    if len(last) * _LONG_RUN > size:
        return instruction
    last = np.append(last, size - 1)
    runs = np.column_stack([rows[last], last + 1]).ravel()
    return instruction._replace(operation=loop.SCATTER_RUNS, size=len(last), rows=runs)


def _term(matrix: LinearMap, arg: Step, tier: Tier) -> Instruction:
    rows, cols, weights = matrix.rows, matrix.cols, matrix.weights
    if not isinstance(weights, float):
        return Instruction(loop.SCATTER_WEIGHTED, len(weights), arg, None, rows, cols, weights)
    if cols is None and arg.kind is _PRODUCT and arg.tier == tier:
        return _product(arg, rows, weights)
    operation = loop.ADD if rows is None and cols is None else loop.SCATTER
    return Instruction(operation, matrix.count, arg, None, rows, cols, weights)


def _product(step: Step, rows: np.ndarray | None, factor: float) -> Instruction:
    """Add `factor * step` to some rows, looking through gathers in its arguments."""
    earliest = min(step.tier, _STATES)  # a gather that seldom changes is better stored
    (x, cols), (y, picks) = _source(step.args[0], earliest), _source(step.args[1], earliest)
    if cols is None:
        x, cols, y, picks = y, picks, x, None
    if picks is not None:
        operation = loop.SCATTER_PAIR
    else:
        operation = loop.ADD_PRODUCT if rows is None and cols is None else loop.SCATTER_PRODUCT
    return Instruction(operation, step.size, x, y, rows, cols, factor, picks)


def _source(step: Step, earliest: Tier) -> tuple[Step, np.ndarray | None]:
    if step.is_gather and step.tier >= earliest and step.detail[0].is_unweighted:
        return step.args[0], step.detail[0].cols
    return step, None
