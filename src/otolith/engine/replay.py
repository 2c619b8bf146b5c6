"""Evaluate recorded steps, computing each only when its own tier has changed."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from otolith.engine.compiled.workspace import Workspace
from otolith.engine.graph import Step, StepKind, Tier, ancestors

Values = dict[Step, np.ndarray]

_LARGE = 50_000


class Tape:
    """Some outputs, and the steps that they need."""

    def __init__(self, outputs: Sequence[Step]) -> None:
        self.outputs = tuple(outputs)

    @property
    def elements(self) -> int:
        """How many numbers are computed at each new value of the states."""
        return sum(step.size for step in ancestors(self.outputs) if step.tier == Tier.STATES)

    @cached_property
    def tiers(self) -> list[list[tuple[Step, list[Step]]]]:
        """The steps by tier, each with the large values that are dropped after it."""
        tiers: list[list[tuple[Step, list[Step]]]] = [[] for _ in Tier]
        last_use: dict[Step, list[Step]] = {}
        for step in sorted(ancestors(self.outputs), key=lambda step: step.tier):
            if step.kind is not StepKind.ROOT:
                tiers[max(step.tier, Tier.INPUTS)].append((step, spent := list[Step]()))
                last_use.update(dict.fromkeys(step.args, spent))
        for step, spent in last_use.items():
            is_kept = step.tier < Tier.STATES or not step.args or step in self.outputs
            if step.size > _LARGE and not is_kept:
                spent.append(step)
        return tiers


class Frame:
    """The values of one tier at one point, on top of the frame of the tier before.

    Tapes share a frame's values: the Hessian reuses the gradient's work, and every inner
    iteration the work that depends on theta alone. Results must not be written to.

    The first frame may bring a `workspace`, in which all that follow it replay as compiled code.
    Otherwise numpy replays one step at a time, which is the reference for the other way.
    """

    __slots__ = ("_all_roots", "_filled", "_results", "_values", "_workspace", "parent", "roots")

    def __init__(
        self, roots: Values, parent: "Frame | None" = None, workspace: Workspace | None = None
    ) -> None:
        self.roots, self.parent = roots, parent
        self._workspace: Workspace | None = parent._workspace if parent else workspace
        self._all_roots: tuple[Values, ...] = (*parent._all_roots, roots) if parent else (roots,)
        self._results: dict[Tape, list[np.ndarray]] = {}
        if not self._workspace:
            self._values, self._filled = roots.copy(), set[Tape]()

    def run(self, tape: Tape) -> list[np.ndarray]:
        results = self._results.get(tape)
        if results is None:
            if self._workspace:
                results = self._workspace.run(tape.outputs, self._all_roots)
            else:
                values = self._fill(tape)
                results = [values[output] for output in tape.outputs]
            self._results[tape] = results
        return results

    @np.errstate(all="ignore")
    def _fill(self, tape: Tape) -> Values:
        values = self._values
        if tape not in self._filled:
            if self.parent:
                values.update(self.parent._fill(tape))
            for step, spent in tape.tiers[len(self._all_roots)]:
                if step not in values:
                    values[step] = _compute(step, [values[arg] for arg in step.args])
                for old in spent:
                    del values[old]
            self._filled.add(tape)
        return values


def _compute(step: Step, arguments: list[np.ndarray]) -> np.ndarray:
    match step.kind:
        case StepKind.LINEAR:
            total = step.detail[0](arguments[0])
            for matrix, x in zip(step.detail[1:], arguments[1:], strict=True):
                total += matrix(x)
            return total
        case StepKind.PRODUCT:
            return arguments[0] * arguments[1]
        case StepKind.ELEMENTWISE:
            primitive, constants = step.detail
            return primitive.fun(*arguments, *constants)
        case StepKind.FROZEN:
            return step.detail(*arguments)
    return step.detail
