"""Lay recorded steps out in one array of memory, as tables of instructions."""

from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from otolith.engine import ops
from otolith.engine.compiled import replay_loop as loop
from otolith.engine.compiled.instructions import LONG, Recipe, in_runs, recipe_of
from otolith.engine.compiled.language import padded
from otolith.engine.graph import Step, StepKind, Tier, ancestors, collector_paused
from otolith.engine.linear import counting

_LARGEST_ADDRESS = np.iinfo(np.int32).max


@dataclass(eq=False, slots=True)
class NumpyCall:
    """A step that numpy computes: `function(*arguments, out)`, on these parts of the memory."""

    function: Callable[..., object]
    places: list[slice]


@dataclass(eq=False, slots=True)
class StepBlock:
    """Steps of one tier that were laid out together: each is rows of `table`, or numpy's."""

    tier: Tier
    steps: dict[Step, range | NumpyCall]
    table: np.ndarray
    indices: np.ndarray
    weights: np.ndarray


class Excerpt:
    """Those steps of a block that a tape needs. Each of `parts` is rows of `table`, or numpy's."""

    def __init__(self, block: StepBlock, wanted: Container[Step]) -> None:
        self.block, self.parts = block, list[range | NumpyCall]()
        chosen = [part for step, part in block.steps.items() if step in wanted]
        self.is_whole = len(chosen) == len(block.steps)
        rows, first = list[int](), 0
        for part in chosen:
            if isinstance(part, range):
                rows += part
            else:
                self.parts += [range(first, len(rows)), part]
                first = len(rows)
        self.parts = [part for part in (*self.parts, range(first, len(rows))) if part]
        self.table = block.table if self.is_whole else block.table[rows]


@dataclass(eq=False, slots=True)
class Plan:
    """What to run for some outputs, in order, and where the outputs then lie."""

    excerpts: list[Excerpt]
    outputs: list[slice]


class Program:
    """The steps of every tape that has been planned so far.

    A step before the tier `transient` keeps its place, so that later tapes can use its value.
    The others give theirs up after their last use, which keeps the memory small.
    """

    def __init__(self, transient: Tier = Tier.SEEDS, lanes: int = 1) -> None:
        self.transient, self.lanes, self.size = transient, lanes, 0
        self.constants: list[Step] = []
        self.places: dict[Step, int] = {}
        self._recipes: dict[Step, Recipe] = {}
        self._blocks: list[StepBlock] = []
        self._plans: dict[tuple[Step, ...], Plan] = {}
        self._free: defaultdict[int, list[int]] = defaultdict(list)

    def place(self, step: Step) -> int:
        """Where a step that keeps its place begins."""
        if step not in self.places:
            self.places[step] = self.allocate(step.size)
            if step.kind is StepKind.CONSTANT:
                self.constants.append(step)
        return self.places[step]

    def plan(self, outputs: tuple[Step, ...]) -> Plan:
        if outputs not in self._plans:
            self._plans[outputs] = self._plan(outputs)
        return self._plans[outputs]

    @collector_paused()
    def _plan(self, outputs: Sequence[Step]) -> Plan:
        wanted = ancestors(outputs, self.needs)
        new, passing = defaultdict[Tier, list[Step]](list), []
        for step in wanted:
            if step.args and step.tier >= self.transient:
                passing.append(step)
            elif step not in self.places:
                self.place(step)
                if step.args:
                    new[step.tier].append(step)
        for tier, steps in sorted(new.items()):
            self._blocks.append(_assemble(tier, steps, self._recipes, self.places, self.lanes))
        places, blocks = self.places, self._blocks
        if passing:
            places = places | self._take_turns(passing, outputs)
            blocks = [
                *blocks,
                _assemble(self.transient, passing, self._recipes, places, self.lanes),
            ]
        needed = set(wanted)
        excerpts = [Excerpt(b, needed) for b in blocks if not needed.isdisjoint(b.steps)]
        return Plan(excerpts, [slice(places[x], places[x] + x.size) for x in outputs])

    def recipe(self, step: Step) -> Recipe:
        if step not in self._recipes:
            self._recipes[step] = recipe_of(step)
        return self._recipes[step]

    def needs(self, step: Step) -> tuple[Step, ...]:
        return (self._recipes.get(step) or self.recipe(step)).needs if step.args else ()

    def _take_turns(self, steps: list[Step], outputs: Sequence[Step]) -> dict[Step, int]:
        """Places for transient steps. Afterwards all of them are free for the next tape."""
        last_reader = {x: step for step in steps for x in self.needs(step)}
        places, held, kept = dict[Step, int](), dict[Step, int](), set(outputs)
        for step in steps:
            held[step] = size = _size_class(step.size)
            places[step] = self._free[size].pop() if self._free[size] else self.allocate(size)
            for x in self.needs(step):
                if x in held and last_reader[x] is step and x not in kept:
                    self._free[held.pop(x)].append(places[x])
        for step, size in held.items():
            self._free[size].append(places[step])
        return places

    def allocate(self, size: int) -> int:
        """Where a new stretch of memory begins."""
        size = padded(size)
        self.size += size
        if self.size > _LARGEST_ADDRESS:
            raise MemoryError("the recording is too large")
        return self.size - size


def _size_class(size: int) -> int:
    """Round up to 2 or 3 times a power of two, so that many steps can share a place."""
    unit = 1 << max(size.bit_length() - 2, 0)
    return padded(-(-size // unit) * unit)


class _Pool:
    """Arrays laid end to end, each only once."""

    def __init__(self, first: int = 0) -> None:
        self.arrays, self._starts, self._size = list[np.ndarray](), dict[int, int](), first

    def starts(self, *arrays: np.ndarray | None) -> list[int]:
        """None begins at 0."""
        found = []
        for array in arrays:
            start = 0 if array is None else self._starts.setdefault(id(array), self._size)
            if start == self._size and array is not None:
                self._size += len(array)
                self.arrays.append(array)
            found.append(start)
        return found


def _assemble(
    tier: Tier, steps: list[Step], recipes: dict[Step, Recipe], places: dict[Step, int], lanes: int
) -> StepBlock:
    """The indices begin with 0, 1, 2, ..., which serves for rows or columns that are in order."""
    every = [each for step in steps for each in recipes[step].instructions]
    longest = max([each.size for each in every if each.operation >= loop.GATHER], default=0)
    indices, weights = _Pool(longest), _Pool(len(every))
    table, factors, parts = list[int](), list[float](), dict[Step, range | NumpyCall]()
    for step in steps:
        out, first = places[step], len(factors)
        for each in recipes[step].instructions:
            operation, size, x, y, rows, cols, weight, picks = (
                in_runs(each) if each.size > LONG else each
            )
            if isinstance(weight, float):
                c = len(factors)
            else:
                (c,), weight = weights.starts(weight), 0.0
            table += (operation, size, c, out, places[x] if x else 0, places[y] if y else 0)
            table += (0, 0, 0) if operation < loop.GATHER else indices.starts(rows, cols, picks)
            factors.append(weight)
        parts[step] = range(first, len(factors)) or _numpy_call(step, places, lanes)
    return StepBlock(
        tier,
        parts,
        np.array(table, dtype=np.int32).reshape(-1, loop.FIELDS),
        np.concatenate([counting(longest), *indices.arrays], dtype=np.int32),
        np.concatenate([factors, *weights.arrays], dtype=float),
    )


def _numpy_call(step: Step, places: dict[Step, int], lanes: int) -> NumpyCall:
    """Its arrays have a row for each element, and a column for each point."""
    slices = [slice(places[x], places[x] + x.size) for x in (*step.args, step)]
    if step.kind is StepKind.FROZEN:
        return NumpyCall(partial(_by_column, step.detail), slices)
    primitive, constants = step.detail
    if isinstance(plain := ops.UFUNCS.get(primitive, primitive.fun), np.ufunc) and not constants:
        return NumpyCall(plain, slices)

    def function(*arguments: np.ndarray) -> np.ndarray:
        return primitive.fun(*arguments, *constants)

    if primitive in (ops.gammaln, ops.polygamma) and (step.tier < Tier.STATES or lanes > 1):
        return NumpyCall(_Remembering(function), slices)
    return NumpyCall(lambda *arrays: np.copyto(arrays[-1], function(*arrays[:-1])), slices)


def _by_column(function: Callable[..., np.ndarray], *arrays: np.ndarray) -> None:
    *arguments, out = arrays
    for column in range(out.shape[1]):
        out[:, column] = function(*[x[:, column] for x in arguments])


class _Remembering:
    """A dear function, for residuals: these change few data at a time, and no later state."""

    def __init__(self, function: Callable[[np.ndarray], np.ndarray]) -> None:
        self._function, self._x, self._y = function, np.zeros(0), np.zeros(0)

    def __call__(self, x: np.ndarray, out: np.ndarray) -> None:
        if self._x.shape != x.shape:
            self._y = self._function(x)
        else:
            changed = x != self._x
            self._y[changed] = self._function(x[changed])
        self._x, out[...] = x.copy(), self._y
