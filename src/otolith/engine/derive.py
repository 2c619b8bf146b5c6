"""Derivatives of recorded steps, as more steps of the same graph.

autograd's own rules give the derivative of each nonlinear primitive. The chain rule runs
backwards for gradients, and forwards, on the non-zero entries alone, for Jacobians.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from autograd.core import primitive_vjps
from scipy import sparse

from otolith.engine.graph import (
    Graph,
    Step,
    StepKind,
    Term,
    ancestors,
    between,
    collector_paused,
)
from otolith.engine.linear import LinearMap, counting, gather, scaling
from otolith.engine.record import tracing


def partial(graph: Graph, step: Step, position: int) -> Step:
    """The derivative of a nonlinear step by one of its arguments, element by element."""
    if step.kind is StepKind.PRODUCT:
        return step.args[1 - position]
    if (step, position) not in graph.partials:
        primitive, constants = step.detail
        ones = np.ones(step.size)
        with tracing(graph) as tracer:
            result, *args = (tracer.box(each, ones) for each in (step, *step.args))
            rule = primitive_vjps[primitive]((position,), result, (*args, *constants), {})
            (derivative,) = rule(ones)
            graph.partials[step, position] = tracer.step(derivative)
    return graph.partials[step, position]


@collector_paused()
def gradients(
    graph: Graph, seeds: Sequence[tuple[Step, Step]], roots: Sequence[Step]
) -> list[Step]:
    """The gradient by each root of the sum of `output . seed` over the (output, seed) pairs."""
    path = between(roots, [output for output, _ in seeds])
    incoming: dict[Step, list[Term]] = {step: [] for step in (*roots, *path)}
    for output, seed in seeds:
        if output in incoming:
            incoming[output].append((scaling(output.size), seed))
    for step in reversed(path):
        adjoint = graph.linear(incoming.pop(step), step.size)
        for position, arg in enumerate(step.args):
            if arg not in incoming:
                continue
            if step.kind is StepKind.LINEAR:
                incoming[arg].append((step.detail[position].transposed(), adjoint))
            else:
                share = graph.product(adjoint, partial(graph, step, position))
                incoming[arg].append((scaling(arg.size), share))
    return [graph.linear(incoming[root], root.size) for root in roots]


@dataclass(slots=True, eq=False)
class Jacobian:
    """A sparse matrix with a fixed pattern, sorted by row and column, and recorded values."""

    height: int
    width: int
    rows: np.ndarray
    cols: np.ndarray
    values: Step
    _starts: np.ndarray | None = None
    _places: np.ndarray | None = None

    @property
    def starts(self) -> np.ndarray:
        """Where each row's entries begin, and where the last row's end."""
        if self._starts is None:
            self._starts = np.zeros(self.height + 1, dtype=np.intp)
            np.bincount(self.rows, minlength=self.height).cumsum(out=self._starts[1:])
        return self._starts

    def matrix(self, values: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array((values, self.cols, self.starts), shape=(self.height, self.width))

    def dense(self, values: np.ndarray) -> np.ndarray:
        if self._places is None:
            self._places = self.rows * self.width + self.cols
        matrix = np.zeros(self.height * self.width)
        matrix[self._places] = values
        return matrix.reshape(self.height, self.width)


# A Jacobian whose rows are still to be multiplied by a vector. A chain of elementwise steps
# then costs one product for each element, not for each entry.
Tangent = tuple[Jacobian, Step | None]


# These weigh the entries that an intermediate variable saves against the chain rule that it costs.
_SMALL = 400  # entries, below which nothing is worth saving
_LONG_ROW = 13
_MOST_INTERMEDIATES = 6  # in a row; with more, the last chain rule would repeat too much work
_DEAR_ROW = 40  # entries of an intermediate variable, whose chain rule is then best left till last
_FEW_SUMS = 5  # so near the output, too little work is left to gain by shorter rows


class Forward:
    """The sparse Jacobians of any steps by one root.

    A step whose Jacobian has long rows becomes an intermediate variable, with columns of its own
    after the root's. Later steps then have short rows, and the chain rule is applied once.
    """

    def __init__(self, graph: Graph, root: Step) -> None:
        self._graph, self._root = graph, root
        index = np.arange(root.size)
        identity = Jacobian(root.size, root.size, index, index, graph.constant(np.ones(root.size)))
        self._intermediates: list[Jacobian] = []
        self._firsts = [root.size]
        """The first column of each intermediate variable, and of the next."""
        self._lengths = np.ones(root.size, dtype=np.intp)
        """For each column, the entries that it stands for among the root's."""
        self._tangents: dict[Step, Tangent] = {root: (identity, None)}
        self._scaled: dict[Tangent, Jacobian] = {}

    @collector_paused()
    def jacobian(self, output: Step, lower: bool = False) -> Jacobian:
        """With `lower`, only the entries on and below the diagonal."""
        tangents, terms = self._tangents, [(scaling(output.size), output)]
        if lower and output.kind is StepKind.LINEAR:  # whose upper entries need not be summed
            terms = list(zip(output.detail, output.args, strict=True))
        steps = ancestors([x for _, x in terms], lambda x: () if x in tangents else x.args)
        sums = _sums_ahead(steps)
        for step in steps:
            is_reached = not tangents.keys().isdisjoint(step.args)
            if is_reached and step.kind is not StepKind.FROZEN and step not in tangents:
                tangents[step] = self._tangent(step, may_shorten=sums[step] >= _FEW_SUMS)
        if parts := [(m, self._explicit(tangents[x])) for m, x in terms if x in tangents]:
            if all(part.width == self._root.size for _, part in parts):
                return _combine(self._graph, parts, lower)
            return self._by_root(_combine(self._graph, parts), lower)
        nothing = np.zeros(0, dtype=np.intp)
        return Jacobian(output.size, self._root.size, nothing, nothing, self._graph.constant([]))

    def _tangent(self, step: Step, may_shorten: bool) -> Tangent:
        graph = self._graph
        parts: list[tuple[LinearMap, Tangent]] = []
        for position, arg in enumerate(step.args):
            if arg not in self._tangents:
                continue
            base, scale = self._tangents[arg]
            if step.kind is StepKind.LINEAR:
                parts.append((step.detail[position], (base, scale)))
            else:
                slope = partial(graph, step, position)
                scale = slope if scale is None else graph.product(slope, scale)
                parts.append((scaling(step.size), (base, scale)))
        base = parts[0][1][0]
        if all(matrix.is_diagonal and other is base for matrix, (other, _) in parts):
            if len(parts) == 1 and parts[0][0].factor == 1:
                return parts[0][1]
            scales = [(m, scale or graph.constant(np.ones(step.size))) for m, (_, scale) in parts]
            return base, graph.linear(scales, step.size)
        jacobian = _combine(graph, [(m, self._explicit(x)) for m, x in parts])
        if may_shorten and self._has_long_rows(jacobian):
            return self._as_intermediate(jacobian), None
        return jacobian, None

    def _has_long_rows(self, jacobian: Jacobian) -> bool:
        if len(jacobian.rows) <= _SMALL:
            return False
        is_long = len(jacobian.rows) > _LONG_ROW * jacobian.height
        if jacobian.width == self._root.size:
            return is_long
        expanded = self._lengths[jacobian.cols[jacobian.cols >= self._root.size]]
        if len(expanded) > _MOST_INTERMEDIATES * jacobian.height:
            return True
        return is_long and expanded.max(initial=0) < _DEAR_ROW

    def _as_intermediate(self, jacobian: Jacobian) -> Jacobian:
        """The identity on a new variable, which stands for the step."""
        height, direct = jacobian.height, jacobian.width == self._root.size
        self._intermediates.append(jacobian if direct else self._by_root(jacobian))
        self._firsts.append(self._firsts[-1] + height)
        self._lengths = np.append(self._lengths, np.diff(self._intermediates[-1].starts))
        index, ones = np.arange(height), self._graph.constant(np.ones(height))
        return Jacobian(height, self._firsts[-1], index, self._firsts[-2] + index, ones)

    def _by_root(self, jacobian: Jacobian, lower: bool = False) -> Jacobian:
        """The chain rule through the intermediate variables."""
        graph, height, width = self._graph, jacobian.height, self._root.size
        blocks = np.searchsorted(self._firsts, jacobian.cols, "right")
        # Each part's entries are unsorted and may repeat, which a map with listed rows allows for.
        everything, parts = LinearMap(height, height, counting(height)), []
        for block in np.flatnonzero(np.bincount(blocks)).tolist():
            (own,) = (blocks == block).nonzero()
            rows, cols = jacobian.rows[own], jacobian.cols[own]
            if block:
                inner = self._intermediates[block - 1]
                entry, source = _row_entries(inner, cols - self._firsts[block - 1])
                own, rows, cols = own[entry], rows[entry], inner.cols[source]
            kept = (rows >= cols).nonzero()[0] if lower else slice(None)
            values = graph.apply(gather(own[kept], jacobian.values.size), jacobian.values)
            if block:
                values = graph.product(
                    values, graph.apply(gather(source[kept], inner.values.size), inner.values)
                )
            parts.append((everything, Jacobian(height, width, rows[kept], cols[kept], values)))
        return (
            _combine(graph, parts)
            if parts
            else Jacobian(height, width, jacobian.rows, jacobian.cols, jacobian.values)
        )

    def _explicit(self, tangent: Tangent) -> Jacobian:
        base, scale = tangent
        if scale is None:
            return base
        if tangent not in self._scaled:
            self._scaled[tangent] = _scale_rows(self._graph, base, scale)
        return self._scaled[tangent]


def _sums_ahead(steps: Sequence[Step]) -> defaultdict[Step, int]:
    """For each step, the most sums of several terms on any path from it to the last steps."""
    ahead = defaultdict[Step, int](int)
    for step in reversed(steps):
        count = ahead[step] + (step.kind is StepKind.LINEAR and len(step.args) > 1)
        for arg in step.args:
            if ahead[arg] < count:
                ahead[arg] = count
    return ahead


def _scale_rows(graph: Graph, base: Jacobian, scale: Step) -> Jacobian:
    rows, cols, values, starts = base.rows, base.cols, base.values, base._starts
    if (support := graph.support(scale)) is not None:
        (kept,) = support[rows].nonzero()
        rows, cols, starts = rows[kept], cols[kept], None
        values = graph.apply(gather(kept, values.size), values)
    values = graph.product(graph.apply(gather(rows, scale.size), scale), values)
    return Jacobian(base.height, base.width, rows, cols, values, starts)


def _combine(
    graph: Graph, parts: Sequence[tuple[LinearMap, Jacobian]], lower: bool = False
) -> Jacobian:
    """The sum of `matrix @ jacobian`, whose values are linear in the values of the parts."""
    height, width = parts[0][0].height, max([part.width for _, part in parts])
    products = [_expand(matrix, jacobian, lower) for matrix, jacobian in parts]
    first_rows, first_cols, _ = products[0]
    if all(
        m.rows is None and _same(rows, first_rows) and _same(cols, first_cols)
        for (m, _), (rows, cols, _) in zip(parts, products, strict=True)
    ):
        picks = [
            (pick, part.values) for (_, part), (_, _, pick) in zip(parts, products, strict=True)
        ]
        return Jacobian(height, width, first_rows, first_cols, graph.linear(picks, len(first_rows)))
    listed = [rows * width + cols for rows, cols, _ in products]
    keys, places = _distinct(
        np.concatenate(listed) if len(parts) > 1 else listed[0], height * width
    )
    terms, first = [], 0
    for (matrix, jacobian), (_, _, pick) in zip(parts, products, strict=True):
        fills_all = matrix.rows is None and pick.height == len(keys)
        target = None if fills_all else places[first : first + pick.height]
        merge = LinearMap(len(keys), pick.width, target, pick.cols, pick.weights)
        terms.append((merge, jacobian.values))
        first += pick.height
    rows = keys // max(width, 1)
    return Jacobian(height, width, rows, keys - rows * width, graph.linear(terms, len(keys)))


def _same(a: np.ndarray, b: np.ndarray) -> bool:
    return a is b or (len(a) == len(b) and not np.count_nonzero(a != b))


def _expand(
    matrix: LinearMap, jacobian: Jacobian, lower: bool
) -> tuple[np.ndarray, np.ndarray, LinearMap]:
    """The summands of `matrix @ jacobian`: rows, columns, and the map that gives their values."""
    if matrix.cols is None:
        entry, source, cols = jacobian.rows, None, jacobian.cols
    else:
        entry, source = _row_entries(jacobian, matrix.cols)
        cols = jacobian.cols[source]
    rows = entry if matrix.rows is None else matrix.rows[entry]
    if lower:
        (kept,) = (rows >= cols).nonzero()
        entry, rows, cols = entry[kept], rows[kept], cols[kept]
        source = kept if source is None else source[kept]
    weights = matrix.weights if isinstance(matrix.weights, float) else matrix.weights[entry]
    return rows, cols, LinearMap(len(entry), jacobian.values.size, None, source, weights)


def _row_entries(jacobian: Jacobian, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For every entry of these rows: its row's place among them, and its own in the Jacobian."""
    starts = jacobian.starts
    ends = starts[1:][rows]
    counts = ends - starts[rows]
    entry = counting(len(counts)).repeat(counts)
    return entry, (ends - counts.cumsum())[entry] + counting(len(entry))


def _distinct(keys: np.ndarray, span: int) -> tuple[np.ndarray, np.ndarray]:
    """The sorted distinct keys, all below `span`, and the place of each key among them."""
    if not len(keys):
        return keys, keys
    if span <= 8 * len(keys):  # crowded enough for a table to beat a sort
        seen = np.zeros(span, dtype=bool)
        seen[keys] = True
        distinct = seen.nonzero()[0]
        table = np.empty(span, dtype=np.intp)
        table[distinct] = counting(len(distinct))
        return distinct, table[keys]
    order = keys.argsort(kind="stable")  # quick on keys that come in sorted runs
    ordered = keys[order]
    is_new = np.ones(len(keys), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    places = np.empty(len(keys), dtype=np.intp)
    places[order] = is_new.astype(np.intp).cumsum() - 1  # quicker than summing a mask
    return ordered[is_new], places
