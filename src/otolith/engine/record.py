"""Trace an autograd.numpy function, and put each primitive that it calls on the graph."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

import autograd.numpy as anp
import numpy as np
from autograd.numpy import numpy_wrapper
from autograd.numpy.numpy_boxes import ArrayBox
from autograd.tracer import Node, isbox, new_box, register_notrace, trace_stack

from otolith.engine import ops
from otolith.engine.graph import Graph, Step, collector_paused
from otolith.engine.linear import LinearMap, from_entries, gather, scaling
from otolith.engine.logs import logarithm


class RecordingError(TypeError):
    """The function does something that a replay could not repeat at another point."""


class Call(NamedTuple):
    """A call of a primitive. `steps` holds its traced arguments, by position."""

    graph: Graph
    primitive: Any
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    steps: dict[int, Step]
    shape: tuple[int, ...]
    size: int

    def operand(self, position: int) -> Step:
        return self.steps.get(position) or self.graph.constant(self.args[position])

    def broadcast(self, position: int) -> Step:
        """An argument, stretched to the shape of the result."""
        step = self.operand(position)
        if step.size == self.size:
            return step
        picked = _stretched(_labels(self.args[position]), self.shape)
        return self.graph.apply(gather(picked, step.size), step)

    def refuse(self, what: str = "") -> NoReturn:
        name = getattr(self.primitive, "__name__", self.primitive)
        raise RecordingError(f"{name}{what} cannot be recorded; see otolith.engine.ops")


class _Recorded(Node):
    """What autograd attaches to each traced value."""

    __slots__ = ("graph", "step")

    def __init__(
        self, value: Any, fun: Any, args: Any, kwargs: Any, argnums: Any, parents: Any
    ) -> None:
        self.graph: Graph = parents[0].graph
        steps = {argnum: parent.step for argnum, parent in zip(argnums, parents, strict=True)}
        value = np.asarray(value)
        call = Call(self.graph, fun, args, kwargs, steps, value.shape, value.size)
        if fun not in _RULES or (isinstance(fun.fun, np.ufunc) and kwargs):
            call.refuse()
        self.step: Step = _RULES[fun](call)

    def initialize_root(self, graph: Graph, step: Step) -> None:
        self.graph, self.step = graph, step


class Tracer(NamedTuple):
    """Turns steps into values that autograd traces, and results back into steps."""

    graph: Graph
    level: int

    def box(self, step: Step, value: np.ndarray) -> Any:
        return new_box(value, self.level, _Recorded.new_root(self.graph, step))

    def step(self, result: Any) -> Step:
        if not isbox(result):
            return self.graph.constant(result)
        if result._node.graph is not self.graph:
            raise RecordingError("a traced value was kept from an earlier recording")
        return result._node.step


@contextmanager
def tracing(graph: Graph) -> Iterator[Tracer]:
    """Record on `graph`. Meanwhile `if x:` is an error, which autograd would let pass."""

    def refuse_branch(_: Any) -> NoReturn:
        raise RecordingError("a branch on a traced value cannot be recorded")

    usual = ArrayBox.__bool__
    ArrayBox.__bool__ = refuse_branch
    try:
        with trace_stack.new_trace() as level, np.errstate(all="ignore"), collector_paused():
            yield Tracer(graph, level)
    finally:
        ArrayBox.__bool__ = usual


def _labels(array: Any, first: int = 0) -> np.ndarray:
    array = np.asarray(array)
    return np.arange(first, first + array.size).reshape(array.shape)


def _stretched(labels: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Broadcast and flattened, in a third of the time of `np.broadcast_to`."""
    full = np.empty(shape, dtype=np.intp)
    full[...] = labels
    return full.ravel()


def _rearrange(call: Call, positions: range = range(1)) -> Step:
    """A primitive that only moves elements about: run it on their labels to see where to."""
    if not all(position in positions for position in call.steps):
        call.refuse(" with a traced mask or index")
    args, first = list(call.args), 0
    for position in positions:
        args[position] = _labels(args[position], first)
        first += args[position].size
    source = np.asarray(call.primitive.fun(*args, **call.kwargs), dtype=np.intp).ravel()
    if len(positions) == 1:
        return call.graph.apply(gather(source, first), call.operand(positions[0]))
    terms, first = [], 0
    for step in map(call.operand, positions):
        rows = ((source >= first) & (source < first + step.size)).nonzero()[0]
        terms.append((from_entries(call.size, step.size, rows, source[rows] - first), step))
        first += step.size
    return call.graph.linear(terms, call.size)


def _add(call: Call, sign: float = 1.0) -> Step:
    terms = [(scaling(call.size), call.broadcast(0)), (scaling(call.size, sign), call.broadcast(1))]
    return call.graph.linear(terms, call.size)


def _divide(call: Call) -> Step:
    inverse = call.graph.elementwise(ops.reciprocal, [call.operand(1)])
    return _multiply(call._replace(steps={**call.steps, 1: inverse}))


def _multiply(call: Call) -> Step:
    for position, other in ((0, 1), (1, 0)):
        factor = call.args[other]
        if other not in call.steps and isinstance(factor, int | float) and factor:
            return call.graph.apply(scaling(call.size, float(factor)), call.steps[position])
    return call.graph.product(call.broadcast(0), call.broadcast(1))


def _power(call: Call) -> Step:
    if 1 in call.steps:
        call.refuse(" with a traced exponent")
    base, graph = call.broadcast(0), call.graph
    if isinstance(call.args[1], int | float):
        return _raised(graph, base, call.args[1])
    exponents = np.broadcast_to(call.args[1], call.shape).ravel()
    terms = []
    for exponent in set(exponents.tolist()):
        where = np.flatnonzero(exponents == exponent)
        pick = gather(where, call.size)
        terms.append((pick.transposed(), _raised(graph, graph.apply(pick, base), exponent)))
    return graph.linear(terms, call.size)


def _raised(graph: Graph, base: Step, exponent: float) -> Step:
    """Whole powers become products: faster, and with finite derivatives at zero."""
    if exponent == 0:
        return graph.constant(np.ones(base.size))
    if exponent != int(exponent):
        return graph.elementwise(anp.power, [base], exponent)
    if exponent < 0:
        return _raised(graph, graph.elementwise(ops.reciprocal, [base]), -exponent)
    half = _raised(graph, base, exponent // 2)
    square = graph.product(half, half)
    return graph.product(square, base) if exponent % 2 else square


def _sum(call: Call, mean: bool = False) -> Step:
    if not set(call.kwargs) <= {"axis", "keepdims"} or len(call.args) > 2:
        call.refuse(" with these options")
    step, shape = call.steps[0], np.shape(call.args[0])
    axis = call.args[1] if len(call.args) > 1 else call.kwargs.get("axis")
    totals = _labels(np.sum(call.args[0], axis=axis, keepdims=True))
    total = call.graph.apply(gather(_stretched(totals, shape), call.size).transposed(), step)
    return call.graph.apply(scaling(call.size, call.size / step.size), total) if mean else total


def _matmul(call: Call) -> Step:
    """out[i, k] = sum over j of a[i, j] * b[j, k], for the pairs that can be non-zero."""
    if not all(np.ndim(arg) in (1, 2) for arg in call.args):
        call.refuse(" of anything but vectors and matrices")
    graph, a, b = call.graph, call.operand(0), call.operand(1)
    inner = np.shape(call.args[0])[-1]
    if not inner or not call.size:
        return graph.constant(np.zeros(call.size))
    live_a, live_b = (
        np.ones(x.size, bool) if (support := graph.support(x)) is None else support for x in (a, b)
    )
    width = b.size // inner
    i, j = np.nonzero(live_a.reshape(-1, inner))
    pair, k = np.nonzero(live_b.reshape(inner, width)[j])
    i, j = i[pair], j[pair]
    left = graph.apply(gather(i * inner + j, a.size), a)
    right = graph.apply(gather(j * width + k, b.size), b)
    return graph.apply(LinearMap(call.size, len(k), i * width + k), graph.product(left, right))


def _frozen(call: Call) -> Step:
    template, shapes = list(call.args), {at: np.shape(call.args[at]) for at in call.steps}

    def evaluate(*values: np.ndarray) -> np.ndarray:
        args = template.copy()
        for (position, shape), value in zip(shapes.items(), values, strict=True):
            args[position] = value.reshape(shape)
        result = ops.frozen.fun(*args).ravel()
        if result.size != call.size:
            raise RecordingError("a frozen function changed the shape of its result")
        return result

    return call.graph.frozen(evaluate, list(call.steps.values()), call.size)


def _log(call: Call) -> Step:
    """An exponential that has underflowed stands for a true zero, whose log must stay infinite."""
    values = call.args[0]
    return logarithm(call.graph, call.steps[0]) if np.all(values > 0) else _unary(call)


def _unary(call: Call) -> Step:
    return call.graph.elementwise(call.primitive, [call.steps[0]], *call.args[1:])


def _binary(call: Call) -> Step:
    return call.graph.elementwise(call.primitive, [call.broadcast(0), call.broadcast(1)])


_MOVES = (
    *(ArrayBox.__getitem__, anp.transpose, anp.swapaxes, anp.moveaxis, anp.reshape, anp.ravel),
    *(anp.broadcast_to, anp.repeat, anp.tile, anp.take),
)
_RESHAPES = (anp.squeeze, anp.expand_dims, anp.atleast_1d, anp.atleast_2d)
_UNARY = (
    *(anp.exp, anp.expm1, anp.log1p, anp.sqrt, anp.tanh, anp.sinh, anp.cosh),
    *(ops.expit, ops.log_expit, ops.reciprocal, ops.gammaln, ops.polygamma),
)
_RULES: dict[Any, Callable[[Call], Step]] = {
    **dict.fromkeys(_MOVES, _rearrange),
    **dict.fromkeys(_RESHAPES, lambda call: call.steps[0]),
    **dict.fromkeys(_UNARY, _unary),
    anp.log: _log,
    anp.logaddexp: _binary,
    ops.maximum: _binary,
    ops.frozen: _frozen,
    anp.add: _add,
    anp.subtract: lambda call: _add(call, -1.0),
    anp.negative: lambda call: call.graph.apply(scaling(call.size, -1.0), call.steps[0]),
    anp.multiply: _multiply,
    anp.divide: _divide,
    anp.square: lambda call: _raised(call.graph, call.steps[0], 2),
    anp.power: _power,
    anp.sum: _sum,
    getattr(numpy_wrapper, "_primitive_mean", anp.mean): lambda call: _sum(call, mean=True),
    anp.matmul: _matmul,
    anp.dot: _matmul,
    getattr(anp, "_original_where", anp.where): lambda call: _rearrange(call, range(1, 3)),
    anp.concatenate_args: lambda call: _rearrange(call, range(1, len(call.args))),
    anp.array_from_args: lambda call: _rearrange(call, range(2, len(call.args))),
    numpy_wrapper._array_from_scalar_or_array: lambda call: call.steps[2],
}

for _shape_only in (anp.size, anp.zeros_like, anp.ones_like):
    register_notrace(_Recorded, _shape_only)
