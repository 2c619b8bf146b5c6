"""The recorded computation: steps on flat vectors, simplified and shared as they are added."""

import gc
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from operator import attrgetter
from typing import Any

import numpy as np

from otolith.engine.linear import LinearMap, diagonal, scaling, summed


class Tier(IntEnum):
    """How often a value changes. A step belongs to the last tier among its arguments."""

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
    """One flat vector."""

    kind: StepKind
    args: tuple["Step", ...]
    detail: Any
    size: int
    tier: Tier
    order: int
    is_gather: bool = False
    """Whether each element is a multiple of one element of the only argument."""


Term = tuple[LinearMap, Step]


class Graph:
    """Builds steps. Asking twice for the same one gives the same object."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Step] = {}
        self._supports: dict[Step, np.ndarray | None] = {}
        self.partials: dict[tuple[Step, int], Step] = {}

    def root(self, size: int, tier: Tier) -> Step:
        step = Step(StepKind.ROOT, (), None, size, tier, len(self._known))
        self._known[step] = step
        return step

    def constant(self, value: Any) -> Step:
        flat = np.array(value, dtype=float).ravel()
        key = flat.tobytes()
        return self._known.get(key) or self._add(
            key, StepKind.CONSTANT, (), np.frombuffer(key), len(flat)
        )

    def linear(self, terms: Sequence[Term], size: int) -> Step:
        """The sum of `matrix @ step` over the terms."""
        if len(terms) == 1:
            return self.apply(*terms[0])
        maps, offset = _collect(terms)
        if not maps:
            return self.constant(np.zeros(size) if offset is None else offset)
        if offset is not None and offset.any():
            maps[self.constant(offset)] = scaling(size)
        args = tuple(sorted(maps, key=_order))
        if len(args) == 1:
            return self.apply(maps[args[0]], args[0])
        matrices = tuple([maps[arg] for arg in args])
        key = (args, *[matrix.key() for matrix in matrices])
        return self._known.get(key) or self._add(key, _LINEAR, args, matrices, size)

    def apply(self, matrix: LinearMap, step: Step) -> Step:
        if matrix.factor == 1.0:
            return step
        if step.is_gather:
            return self.apply(matrix.after(step.detail[0]), step.args[0])
        if step.kind is _CONSTANT:
            return self.constant(matrix(step.detail))
        if not matrix.count:
            return self.constant(np.zeros(matrix.height))
        key = (step, matrix.key())
        return self._known.get(key) or self._add(key, _LINEAR, (step,), (matrix,), matrix.height)

    def product(self, a: Step, b: Step) -> Step:
        if a.kind is _CONSTANT:
            return self.apply(diagonal(a.detail), b)
        if b.kind is _CONSTANT:
            return self.apply(diagonal(b.detail), a)
        # Constant factors move outwards, where the next linear step absorbs them.
        (factor_a, a), (factor_b, b) = _unscaled(a), _unscaled(b)
        args = (a, b) if a.order <= b.order else (b, a)
        step = self._known.get(args) or self._add(args, _PRODUCT, args, None, a.size)
        factor = factor_a * factor_b
        return step if factor == 1.0 else self.apply(scaling(a.size, factor), step)

    def elementwise(self, primitive: Any, args: Sequence[Step], *constants: Hashable) -> Step:
        if all(arg.kind is _CONSTANT for arg in args):
            return self.constant(primitive(*[arg.detail for arg in args], *constants))
        key = (primitive, *args, *constants)
        return self._known.get(key) or self._add(
            key, StepKind.ELEMENTWISE, tuple(args), (primitive, constants), args[0].size
        )

    def frozen(self, fn: Callable[..., np.ndarray], args: Sequence[Step], size: int) -> Step:
        if all(arg.kind is _CONSTANT for arg in args):
            return self.constant(fn(*[arg.detail for arg in args]))
        return self._add(fn, StepKind.FROZEN, tuple(args), fn, size)

    def support(self, step: Step) -> np.ndarray | None:
        """A mask of the elements that can be non-zero; None means all."""
        known = self._supports
        if step not in known:
            is_next = all(map(known.__contains__, step.args))
            for new in [step] if is_next else ancestors([step], self._without_support):
                known[new] = _support(new, [known[arg] for arg in new.args])
        return known[step]

    def _without_support(self, step: Step) -> list[Step]:
        return [arg for arg in step.args if arg not in self._supports]

    def _add(
        self, key: Hashable, kind: StepKind, args: tuple[Step, ...], detail: Any, size: int
    ) -> Step:
        tier = _EARLIEST
        for arg in args:
            if arg.tier > tier:
                tier = arg.tier
        is_gather = kind is _LINEAR and len(args) == 1 and detail[0].rows is None
        step = self._known[key] = Step(kind, args, detail, size, tier, len(self._known), is_gather)
        return step


@contextmanager
def collector_paused() -> Iterator[None]:
    """Recording makes many small objects that stay, so a search for garbage only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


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
        if step.kind is not _FROZEN and not reached.isdisjoint(step.args):
            reached.add(step)
            path.append(step)
    return path


_order = attrgetter("order")
# Looking up a member is slow.
_CONSTANT, _LINEAR, _EARLIEST = StepKind.CONSTANT, StepKind.LINEAR, Tier.CONSTANT
_PRODUCT, _FROZEN = StepKind.PRODUCT, StepKind.FROZEN


def _collect(terms: Iterable[Term]) -> tuple[dict[Step, LinearMap], np.ndarray | None]:
    """One map for each variable argument, and the sum of the constant terms."""
    maps: dict[Step, LinearMap] = {}
    repeats: dict[Step, list[LinearMap]] = {}
    offset = None
    for matrix, step in terms:
        if step.is_gather:
            matrix, step = matrix.after(step.detail[0]), step.args[0]
        if step.kind is _CONSTANT:
            offset = matrix(step.detail) if offset is None else offset + matrix(step.detail)
        elif step in maps:
            repeats.setdefault(step, [maps[step]]).append(matrix)
        elif matrix.count:
            maps[step] = matrix
    for step, group in repeats.items():
        maps[step] = summed(group)
        if not maps[step].count:
            del maps[step]
    return maps, offset


def _unscaled(step: Step) -> tuple[float, Step]:
    if step.is_gather and step.detail[0].factor is not None:
        return step.detail[0].factor, step.args[0]
    return 1.0, step


def _support(step: Step, of_args: list[np.ndarray | None]) -> np.ndarray | None:
    if step.kind is _CONSTANT:
        return None if np.count_nonzero(step.detail) == step.size else step.detail != 0
    if step.kind is _PRODUCT:
        a, b = of_args
        return b if a is None else a if b is None else a & b
    if step.kind is not _LINEAR:
        return None
    terms = list(zip(step.detail, of_args, strict=True))
    if any(matrix.rows is None and live is None for matrix, live in terms):
        return None
    support = np.zeros(step.size, dtype=bool)
    for matrix, live in terms:
        if live is None:
            support[matrix.rows] = True
            continue
        live = live if matrix.cols is None else live[matrix.cols]
        support[live if matrix.rows is None else matrix.rows[live]] = True
    return None if np.count_nonzero(support) == step.size else support
