"""The memory in which a program runs, and the record of which values it holds."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from threading import Lock

import numpy as np

from otolith.engine.compiled import replay_loop
from otolith.engine.compiled.language import aligned
from otolith.engine.compiled.loading import load
from otolith.engine.compiled.program import Excerpt, NumpyCall, Plan, Program, StepBlock
from otolith.engine.graph import Step, Tier

Roots = Mapping[Step, np.ndarray]
Call = Callable[[], object]


class Workspace:
    """Holds the values at the latest point, so a run repeats only the tiers that have changed.

    With several lanes it holds as many points, and each array has a row for each.
    """

    def __init__(self, program: Program, lanes: int | None = None) -> None:
        self.program, self._lanes = program, lanes or program.lanes
        self._replay = load(replay_loop, LANES=self._lanes).replay
        self._memory = np.zeros((0, self._lanes))
        self._flat = self._memory.ravel()
        self._size = self._constants = 0
        self._loaded: list[Roots] = []
        self._done = [set[StepBlock | Excerpt]() for _ in Tier]
        self._calls: dict[Excerpt, list[Call]] = {}
        self._views: dict[Step, np.ndarray] = {}
        self._lock = Lock()

    def run(self, outputs: tuple[Step, ...], tiers: Sequence[Roots]) -> list[np.ndarray]:
        """The outputs, from the roots of each tier, which are known by their identity."""
        with self._lock:
            plan = self.program.plan(outputs)
            self.execute(plan, tiers)
            return [view.copy(order="K") for view in self.views(plan.outputs)]

    def execute(self, plan: Plan, tiers: Sequence[Roots]) -> np.ndarray:
        """Run what is out of date, and give the memory."""
        same = 0
        for new, old in zip(tiers, self._loaded, strict=False):
            if new is not old:
                break
            same += 1
        if same < len(tiers):
            self._load(tiers, same)
        if self._size < self.program.size:
            self._grow()
        for excerpt in plan.excerpts:
            block = excerpt.block
            done = self._done[block.tier]
            if block not in done and excerpt not in done:
                for call in self._calls.get(excerpt) or self._bind(excerpt):
                    call()
                if block.tier < self.program.transient:
                    done.add(block if excerpt.is_whole else excerpt)
        return self._memory

    def views(self, places: Sequence[slice]) -> list[np.ndarray]:
        if self._lanes == 1:
            return [self._flat[place] for place in places]
        return [self._memory[place].T for place in places]

    def _load(self, tiers: Sequence[Roots], same: int) -> None:
        del self._loaded[same:]
        for done in self._done[1 + same :]:  # the first tier is that of constants
            done.clear()
        for roots in tiers[same:]:
            for root, values in roots.items():
                if root not in self._views:
                    self._view(root)
                self._views[root][...] = values
            self._loaded.append(roots)

    def _view(self, root: Step) -> None:
        start = self.program.place(root)
        if self._size < self.program.size:
            self._grow()
        place = slice(start, start + root.size)
        self._views[root] = self._flat[place] if self._lanes == 1 else self._memory[place].T

    def _grow(self) -> None:
        """Make room for the steps that the program has gained, and set its new constants."""
        program, old = self.program, self._memory
        if len(old) < program.size:
            # Room to spare costs nothing until it is used, and saves most later copies.
            self._memory = aligned(2 * program.size, self._lanes)
            self._memory[: self._size] = old[: self._size]
            self._flat = self._memory.ravel()
            self._calls.clear()
            self._views.clear()
        self._size = program.size
        for step in program.constants[self._constants :]:
            start = program.places[step]
            self._memory[start : start + step.size, :] = step.detail[:, None]
        self._constants = len(program.constants)

    def _bind(self, excerpt: Excerpt) -> list[Call]:
        memory, block, calls = self._memory, excerpt.block, list[Call]()
        arrays = excerpt.table, block.indices, block.weights, memory
        for part in excerpt.parts:
            if isinstance(part, NumpyCall):
                quiet = np.errstate(all="ignore")(part.function)
                calls.append(partial(quiet, *[memory[place] for place in part.places]))
            else:
                calls.append(partial(self._replay, *arrays, part.start, part.stop))
        self._calls[excerpt] = calls
        return calls
