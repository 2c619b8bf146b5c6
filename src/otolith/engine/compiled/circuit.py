"""A replay for tapes that are run hundreds of times, on which a dearer preparation pays.

Steps are taken apart into single terms, so that copies and unused elements can be left out. The
terms are then sorted by period: a year's work fits in the cache where a step of all years does
not, and a run can stop after any period. The usual replay still gives what depends on the inputs
alone, and the rarer functions.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np

from otolith.engine.compiled import circuit_loops, replay_loop
from otolith.engine.compiled.circuit_loops import NEVER, ONE, RESERVED, ZERO
from otolith.engine.compiled.instructions import Instruction
from otolith.engine.compiled.loading import load
from otolith.engine.compiled.program import Program
from otolith.engine.compiled.workspace import Roots, Workspace
from otolith.engine.graph import Step, Tier, ancestors, collector_paused
from otolith.engine.linear import counting

_ENDLESS = np.iinfo(np.int32).max
_FUNCTIONS = {
    replay_loop.RECIPROCAL: circuit_loops.RECIPROCAL,
    replay_loop.EXP: circuit_loops.EXP,
    replay_loop.LOG: circuit_loops.LOG,
}


class Circuit:
    """Some outputs of a program. `periods` has the period of each of their elements."""

    @collector_paused()
    def __init__(
        self, program: Program, outputs: Sequence[Step], periods: Mapping[Step, np.ndarray]
    ) -> None:
        self._loops = load(circuit_loops, LANES=program.lanes)
        given, steps = _split(program, outputs)
        self._plan = program.plan(tuple(given))
        terms = _Terms(program, given, steps, outputs)
        terms.bypass()
        order, self._ends = terms.by_period(np.concatenate([periods[step] for step in outputs]))
        first = program.allocate(sum(step.size for step in outputs))
        self._table, self._zero = terms.table(order, self._plan.outputs, first)
        self._weights = terms.weights[order]
        ends = accumulate([first, *(step.size for step in outputs)])
        self._outputs = [slice(start, end) for start, end in pairwise(ends)]

    def run(self, workspace: Workspace, tiers: Sequence[Roots], period: int) -> list[np.ndarray]:
        """Views that the next run overwrites. Elements of later periods hold nothing of use."""
        memory = workspace.execute(self._plan, tiers)
        memory[self._zero + ONE] = 1.0
        count = self._ends[min(period, len(self._ends) - 1)]
        self._loops.run(self._table, self._weights, count, memory)
        return workspace.views(self._outputs)


class CircuitWorkspace(Workspace):
    """Replays by circuits, up to `period`. Workspaces of one program can share their `circuits`."""

    def __init__(
        self,
        program: Program,
        periods: Mapping[Step, np.ndarray],
        circuits: dict[tuple[Step, ...], Circuit],
    ) -> None:
        super().__init__(program)
        self._periods, self._circuits, self.period = periods, circuits, NEVER

    def run(self, outputs: tuple[Step, ...], tiers: Sequence[Roots]) -> list[np.ndarray]:
        if outputs not in self._circuits:
            self._circuits[outputs] = Circuit(self.program, outputs, self._periods)
        return self._circuits[outputs].run(self, tiers, self.period)


def _split(program: Program, outputs: Sequence[Step]) -> tuple[list[Step], list[Step]]:
    """The steps that the program must give, and those that the circuit computes from them."""
    others = [
        step
        for step in ancestors(outputs, program.needs)
        if step.tier <= Tier.INPUTS or not step.args or not program.recipe(step).instructions
    ]
    known = set(ancestors(others, program.needs))
    reached = ancestors(outputs, lambda step: () if step in known else program.needs(step))
    return [x for x in reached if x in known], [x for x in reached if x not in known]


class _Terms:
    """Values are numbered: the reserved ones, the given steps, the other steps, and the outputs."""

    def __init__(
        self, program: Program, given: list[Step], steps: list[Step], outputs: Sequence[Step]
    ) -> None:
        self._program, self._given = program, given
        self._loops = load(circuit_loops, LANES=program.lanes)
        starts = list(accumulate([RESERVED, *(step.size for step in (*given, *steps, *outputs))]))
        self._first = first = dict(zip((*given, *steps), starts, strict=False))
        self._inside, self._results = starts[len(given)], starts[-len(outputs) - 1]
        self._size = starts[-1]
        self._readers = np.zeros(self._size, dtype=np.int32)
        parts = [
            (first[step], each)
            for step in steps
            for each in program.recipe(step).instructions
            if each.operation != replay_loop.ZERO
        ]
        parts += [
            (start, Instruction(replay_loop.SCALE, step.size, step))
            for step, start in zip(outputs, starts[-len(outputs) - 1 :], strict=False)
        ]
        self._count = sum(each.size for _, each in parts)
        self._out, self._x, self._y = np.empty((3, self._count), dtype=np.int32)
        self.weights, end = np.empty(self._count), 0
        for start, (operation, size, x, y, rows, cols, weights, picks) in parts:
            assert x is not None
            own, index = slice(end, end := end + size), counting(size)
            self._out[own] = (index if rows is None else rows) + start
            self._x[own] = (index if cols is None else cols) + first[x]
            self._y[own] = (
                _FUNCTIONS.get(operation, ONE)
                if y is None
                else (index if picks is None else picks) + first[y]
            )
            self.weights[own] = weights
        self._arrays = self._out, self._x, self._y

    def bypass(self) -> None:
        """Leave out the values that are multiples of others. A constant is a multiple of one."""
        terms = np.zeros(self._size, dtype=np.int32)
        terms[self._results :] = 1
        source, scale = np.arange(self._size, dtype=np.int32), np.ones(self._size)
        for step in self._given:
            if step.tier == Tier.CONSTANT:
                own = slice(self._first[step], self._first[step] + step.size)
                source[own], scale[own] = ONE, step.detail
        self._loops.bypass(*self._arrays, self.weights, self._count, terms, source, scale)

    def by_period(self, periods: np.ndarray) -> tuple[np.ndarray, list[int]]:
        """The terms that are needed, in order, and how many lead up to each period's end."""
        of_values = np.full(self._size, NEVER, dtype=np.int32)
        of_values[self._results :] = periods
        totals = np.zeros(periods.max(initial=0) + 1, dtype=np.int32)
        self._loops.first_needed(*self._arrays, self._count, of_values, totals, self._readers)
        self._absorb(of_values, totals)
        ends = totals.cumsum(dtype=np.int32)
        starts, order = ends - totals, np.empty(ends[-1], dtype=np.int32)
        self._loops.sort(self._out, self._count, of_values, starts, order)
        return order, ends.tolist()

    def _absorb(self, of_values: np.ndarray, totals: np.ndarray) -> None:
        target = (self._readers == 1).astype(np.int32) - 1
        target[: self._inside] = target[self._out[(self._y > ONE) & (self._y < RESERVED)]] = -1
        terms = *self._arrays, self.weights, self._count
        self._loops.absorb(*terms, of_values, totals, target, np.empty(self._size))

    def table(self, order: np.ndarray, given: list[slice], results: int) -> tuple[np.ndarray, int]:
        """The terms by their places in the program's memory, and the place of zero."""
        zero = self._program.allocate(ONE + 1)
        places = np.full(self._size, zero, dtype=np.int32)
        fixed = [np.arange(place.start, place.stop) for place in given]
        places[ONE], places[RESERVED : self._inside] = zero + ONE, np.concatenate(fixed)
        places[self._results :] = -1 - results - np.arange(self._size - self._results)
        self._readers[ZERO : self._inside] = _ENDLESS
        spare, table = np.empty(self._size, np.int32), np.empty((len(order), 4), np.int32)
        terms, values = (order, len(order)), (places, self._readers, spare)
        size = self._program.size
        end = self._loops.allocate(*self._arrays, *terms, *values, size, table)
        self._program.allocate(end - size)
        return table, zero
