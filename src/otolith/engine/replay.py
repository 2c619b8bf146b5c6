"""Evaluate recorded steps, computing each only when its own stage has changed."""

from collections.abc import Sequence

import numpy as np

from otolith.engine.graph import Stage, Step, StepKind, ancestors
from otolith.engine.kernels import Run, Values, kernel_of

_CALL = 1500  # a numpy call takes about as long as work on this many elements
_LARGE = 2000


class Tape:
    """The steps that some outputs need, in order, by stage.

    Each comes with the large values that can be dropped after it. These are of the last stage,
    which no other tape shares.
    """

    def __init__(self, outputs: Sequence[Step]) -> None:
        self.outputs = outputs
        self.constants: Values = {}
        self.stages: list[list[tuple[Step, Run, list[Step]]]] = [[] for _ in Stage]
        last_use: dict[Step, list[Step]] = {}
        for step in ancestors(outputs, lambda step: kernel_of(step).needs if step.args else ()):
            if step.kind is StepKind.CONSTANT:
                self.constants[step] = step.detail
            elif step.kind is not StepKind.ROOT:
                kernel, spent = kernel_of(step), list[Step]()
                self.stages[step.stage].append((step, kernel.run, spent))
                if step.stage == Stage.SEEDS:
                    last_use.update(dict.fromkeys(kernel.needs, spent))
        for step, spent in last_use.items():
            if (
                step.stage == Stage.SEEDS
                and step.size > _LARGE
                and step.args
                and step not in outputs
            ):
                spent.append(step)

    @property
    def cost(self) -> int:
        """A rough measure of the work at each new value of the states."""
        return sum(_CALL + step.size for step, _, _ in self.stages[Stage.STATES])


class Frame:
    """The values of one stage at one point, on top of the frame of the stage before.

    Tapes share a frame's values: the Hessian reuses the gradient's work, and every inner
    iteration the work that depends on theta alone. Results must not be written to.
    """

    def __init__(self, roots: Values, parent: "Frame | None" = None) -> None:
        self.parent = parent
        self.stage: int = Stage.INPUTS if parent is None else parent.stage + 1
        self._values = roots
        self._done: set[Tape] = set()

    def run(self, tape: Tape) -> list[np.ndarray]:
        with np.errstate(all="ignore"):
            values = self._fill(tape)
        return [values[output] for output in tape.outputs]

    def _fill(self, tape: Tape) -> Values:
        values = self._values
        if tape not in self._done:
            values.update(self.parent._fill(tape) if self.parent else tape.constants)
            for step, run, spent in tape.stages[self.stage]:
                if step not in values:
                    values[step] = run(values)
                for old in spent:
                    del values[old]
            self._done.add(tape)
        return values
