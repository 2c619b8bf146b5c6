"""The recorded computation: steps on flat vectors, simplified and shared as they are added."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from operator import attrgetter
from typing import Any

import numpy as np

from otolith.engine.linear import LinearMap, diagonal, scaling, summed


class Stage(IntEnum):
    """How often a value changes. A step belongs to the last stage among its arguments."""

    CONSTANT = 0
    INPUTS = 1
    THETA = 2
    STATES = 3
    SEEDS = 4


class StepKind(Enum):
    """What a step does, and so what its `detail` holds."""

    ROOT = auto()  # nothing: the value is given at replay
    CONSTANT = auto()  # the value
    LINEAR = auto()  # a LinearMap for each argument; the results are summed
    PRODUCT = auto()  # nothing: two arguments are multiplied element by element
    ELEMENTWISE = auto()  # an autograd primitive, and its trailing constant arguments
    FROZEN = auto()  # a plain function of the arguments, with zero derivative


@dataclass(slots=True, eq=False, repr=False)
class Step:
    """One flat vector. `support` marks the elements that can be non-zero; None means all."""

    kind: StepKind
    args: tuple["Step", ...]
    detail: Any
    size: int
    stage: Stage
    order: int
    support: np.ndarray | None = None


Term = tuple[LinearMap, Step]


class Graph:
    """Builds steps. Asking twice for the same one gives the same object."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Step] = {}
        self.partials: dict[tuple[Step, int], Step] = {}

    def root(self, size: int, stage: Stage) -> Step:
        step = Step(StepKind.ROOT, (), None, size, stage, len(self._known))
        self._known[step] = step
        return step

    def constant(self, value: Any) -> Step:
        flat = np.array(value, dtype=float).ravel()
        key = flat.tobytes()
        if key not in self._known:
            shared = np.frombuffer(key)
            support = None if flat.all() else flat != 0
            self._add(key, StepKind.CONSTANT, (), shared, len(flat), support)
        return self._known[key]

    def linear(self, terms: Iterable[Term], size: int) -> Step:
        """The sum of `matrix @ step` over the terms."""
        maps, offset = _collect(terms)
        if not maps:
            return self.constant(np.zeros(size) if offset is None else offset)
        if offset is not None and offset.any():
            maps[self.constant(offset)] = scaling(size)
        args = tuple(sorted(maps, key=_order))
        if len(args) == 1 and maps[args[0]].factor == 1.0:
            return args[0]
        matrices = tuple([maps[arg] for arg in args])
        key = (args, *[matrix.key() for matrix in matrices])
        return self._known.get(key) or self._add(
            key, StepKind.LINEAR, args, matrices, size, _linear_support(matrices, args)
        )

    def apply(self, matrix: LinearMap, step: Step) -> Step:
        return self.linear([(matrix, step)], matrix.height)

    def product(self, a: Step, b: Step) -> Step:
        if a.kind is StepKind.CONSTANT:
            return self.apply(diagonal(a.detail), b)
        if b.kind is StepKind.CONSTANT:
            return self.apply(diagonal(b.detail), a)
        # Constant factors move outwards, where the next linear step absorbs them.
        (factor_a, a), (factor_b, b) = _unscaled(a), _unscaled(b)
        args = (a, b) if a.order <= b.order else (b, a)
        step = self._known.get(args) or self._add(
            args, StepKind.PRODUCT, args, None, a.size, _common_support(a.support, b.support)
        )
        factor = factor_a * factor_b
        return step if factor == 1.0 else self.apply(scaling(a.size, factor), step)

    def elementwise(self, primitive: Any, args: Sequence[Step], *constants: Hashable) -> Step:
        if all(arg.kind is StepKind.CONSTANT for arg in args):
            return self.constant(primitive(*[arg.detail for arg in args], *constants))
        key = (primitive, *args, *constants)
        return self._known.get(key) or self._add(
            key, StepKind.ELEMENTWISE, tuple(args), (primitive, constants), args[0].size
        )

    def frozen(self, fn: Callable[..., np.ndarray], args: Sequence[Step], size: int) -> Step:
        if all(arg.kind is StepKind.CONSTANT for arg in args):
            return self.constant(fn(*[arg.detail for arg in args]))
        return self._add(fn, StepKind.FROZEN, tuple(args), fn, size)

    def _add(
        self,
        key: Hashable,
        kind: StepKind,
        args: tuple[Step, ...],
        detail: Any,
        size: int,
        support: np.ndarray | None = None,
    ) -> Step:
        stage = max([arg.stage for arg in args], default=Stage.CONSTANT)
        step = self._known[key] = Step(kind, args, detail, size, stage, len(self._known), support)
        return step


def ancestors(
    outputs: Iterable[Step], needs: Callable[[Step], Iterable[Step]] = attrgetter("args")
) -> list[Step]:
    """The outputs and all that they need, each after its arguments."""
    found = set(outputs)
    waiting = list(found)
    while waiting:
        for arg in needs(waiting.pop()):
            if arg not in found:
                found.add(arg)
                waiting.append(arg)
    return sorted(found, key=_order)


def between(roots: Iterable[Step], outputs: Iterable[Step]) -> list[Step]:
    """The steps through which derivatives flow from the roots to the outputs, in order."""
    reached = set(roots)
    path = []
    for step in ancestors(outputs):
        if step.kind is not StepKind.FROZEN and not reached.isdisjoint(step.args):
            reached.add(step)
            path.append(step)
    return path


_order = attrgetter("order")


def _collect(terms: Iterable[Term]) -> tuple[dict[Step, LinearMap], np.ndarray | None]:
    """One map for each variable argument, and the sum of the constant terms."""
    groups: dict[Step, list[LinearMap]] = {}
    offset = None
    for matrix, step in terms:
        if step.kind is StepKind.LINEAR and len(step.args) == 1 and step.detail[0].rows is None:
            matrix, step = matrix.after(step.detail[0]), step.args[0]
        if step.kind is StepKind.CONSTANT:
            offset = matrix(step.detail) if offset is None else offset + matrix(step.detail)
        else:
            groups.setdefault(step, []).append(matrix)
    maps = {step: summed(group) for step, group in groups.items()}
    return {step: matrix for step, matrix in maps.items() if matrix.count}, offset


def _unscaled(step: Step) -> tuple[float, Step]:
    if step.kind is StepKind.LINEAR and len(step.args) == 1 and step.detail[0].factor is not None:
        return step.detail[0].factor, step.args[0]
    return 1.0, step


def _linear_support(matrices: Sequence[LinearMap], args: Sequence[Step]) -> np.ndarray | None:
    support = np.zeros(matrices[0].height, dtype=bool)
    for matrix, arg in zip(matrices, args, strict=True):
        if arg.support is None:
            if matrix.rows is None:
                return None
            support[matrix.rows] = True
            continue
        live = arg.support if matrix.cols is None else arg.support[matrix.cols]
        support[live if matrix.rows is None else matrix.rows[live]] = True
    return None if support.all() else support


def _common_support(a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray | None:
    if a is None or b is None:
        return b if a is None else a
    return a & b
