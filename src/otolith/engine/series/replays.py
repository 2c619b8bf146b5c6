"""The joint nll of a few stages and its derivatives. Every array has a row for each stage."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from otolith.engine.compiled.circuit import Circuit, CircuitWorkspace
from otolith.engine.compiled.program import Program
from otolith.engine.derive import gradients
from otolith.engine.graph import Step, Tier
from otolith.engine.laplace import Laplace
from otolith.engine.linear import gather
from otolith.engine.replay import Frame, Tape
from otolith.engine.series.factors import InTurn, OneStage, SideBySide

VALUES = "values"
DENSE = 150
"""With so many states outside the band, LAPACK factorises faster than the compiled loops."""


class Setting(NamedTuple):
    """The switches of some stages, the states that each has, and those that any has."""

    switches: Frame
    present: np.ndarray
    active: InTurn | SideBySide


class Replays:
    """For `count` stages at once, of the latest `setting`. See `ProblemSeries` for the problem."""

    def __init__(
        self, laplace: Laplace, onsets: np.ndarray, state_onsets: np.ndarray, count: int
    ) -> None:
        self.count, self._onsets, self._state_onsets = count, onsets, state_onsets
        self._recording = recording = laplace.recording
        self._values, self._root = laplace.inputs[VALUES], recording.inputs[VALUES]
        self._each, self._repeated = np.arange(count), np.tile(self._values[:, None], count).T
        graph = recording.graph
        self._choice = graph.root(self._root.size, Tier.SEEDS)
        (first,) = gradients(graph, [(recording.joint, graph.constant(1))], [self._root])
        second = gradients(graph, [(first, self._choice)], [self._root, recording.u])
        total = gather(np.zeros(self._root.size, dtype=np.intp), 1).transposed()
        chosen = [graph.apply(total, graph.product(self._choice, x)) for x in (first, second[0])]
        self._by_value = Tape([*chosen, second[1]])
        self._whole = Tape([*recording.slope.outputs, *recording.hessian.outputs])
        self._period_onsets = np.union1d(0, state_onsets)
        self._periods = periods = np.searchsorted(self._period_onsets, state_onsets)
        """For each state, the number of the period that brings it."""
        outside_band = periods[recording.layout.order[recording.layout.banded :]]
        self._dense_states = np.bincount(outside_band, minlength=len(self._period_onsets)).cumsum()
        self._workspaces = self._circuits(periods) if recording.workspace else []
        usual = self._workspaces[0] if self._workspaces else None
        self._changed = self._workspaces[1] if self._workspaces else None
        self._inputs = Frame({self._root: self._values}, workspace=usual)
        self._together = lru_cache(maxsize=2)(self._side_by_side)
        self._alone_in = lru_cache(maxsize=count)(self._one_stage)

    def _circuits(self, periods: np.ndarray) -> list[CircuitWorkspace]:
        """One for the usual values and one for changed ones, so that neither undoes the other."""
        layout = self._recording.layout
        joint, gradient, hessian = self._whole.outputs
        *by_value, cross = self._by_value.outputs
        of_outputs = {step: np.zeros(1, dtype=int) for step in (joint, *by_value)}
        of_outputs[gradient] = of_outputs[cross] = periods
        of_outputs[hessian] = np.maximum(periods[layout.rows], periods[layout.cols])
        program, circuits = Program(Tier.STATES, self.count), dict[tuple[Step, ...], Circuit]()
        return [CircuitWorkspace(program, of_outputs, circuits) for _ in range(2)]

    def setting(self, stages: Sequence[int]) -> Setting:
        row = np.array(stages)
        periods = np.searchsorted(self._period_onsets[1:], row, "right").tolist()
        for workspace in self._workspaces:
            workspace.period = max(periods)
        active: InTurn | SideBySide
        if self.count == 1 or self._dense_states[max(periods)] > DENSE:
            active = InTurn(list(map(self._alone_in, periods)))
        else:
            active = self._together(max(periods))
        switches = (self._onsets[:, None] <= row).T
        present = (self._state_onsets[:, None] <= row).T
        return Setting(self._frame(self._recording.theta, switches, self._inputs), present, active)

    def _side_by_side(self, period: int) -> SideBySide:
        return SideBySide(self._recording.layout, self._periods <= period, self.count)

    def _one_stage(self, period: int) -> OneStage:
        return OneStage(self._recording.layout, self._periods <= period)

    def slope(self, of: Setting, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """f and df/du."""
        joint, gradient = self._run(self._recording.slope, u, of.switches)
        return joint[:, 0].copy(), _without_absent(gradient, of)

    def hessian(self, of: Setting, u: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """f, df/du and the entries of the Hessian, which last only until the next Hessian."""
        joint, gradient, hessians = self._run(self._whole, u, of.switches)
        return joint[:, 0].copy(), _without_absent(gradient, of), hessians

    def shifted_hessian(
        self, of: Setting, u: np.ndarray, chosen: Sequence[int], shifts: np.ndarray
    ) -> np.ndarray:
        """With one value of each stage changed."""
        values = self._repeated.copy(order="F")
        values[self._each, chosen] += shifts
        inputs = Frame({self._root: self._alone(values)}, workspace=self._changed)
        return self._run(self._whole, u, Frame(of.switches.roots, inputs))[2]

    def by_value(self, of: Setting, u: np.ndarray, chosen: Sequence[int]) -> tuple[np.ndarray, ...]:
        """df/dx, d2f/dx2 and d2f/dx du, for one value x of each stage."""
        choice = np.zeros((self.count, self._root.size), order="F")
        choice[self._each, chosen] = 1.0
        frame = self._frame(self._choice, choice, self._frame(self._recording.u, u, of.switches))
        slope, curvature, cross = map(np.atleast_2d, frame.run(self._by_value))
        return slope[:, 0].copy(), curvature[:, 0].copy(), _without_absent(cross, of)

    def _run(self, tape: Tape, u: np.ndarray, switches: Frame) -> list[np.ndarray]:
        outputs = self._frame(self._recording.u, u, switches).run(tape)
        return [x[None] for x in outputs] if self.count == 1 else outputs

    def _frame(self, root: Step, rows: np.ndarray, parent: Frame) -> Frame:
        return Frame({root: self._alone(rows)}, parent)

    def _alone(self, rows: np.ndarray) -> np.ndarray:
        """The frame of a single point holds plain vectors."""
        return np.asarray(rows[0], dtype=float) if self.count == 1 else rows


def _without_absent(rows: np.ndarray, of: Setting) -> np.ndarray:
    """A circuit does not compute the elements of states that no stage has."""
    result = rows.copy(order="F")
    result.T[of.active.absent] = 0.0
    return result
