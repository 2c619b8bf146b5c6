"""The Laplace approximations of a long series of problems, each a little larger than the last.

The series is cut into runs, and each run is walked from its end, so that every mode is predicted
from its neighbour's. A walk is a generator that yields the replays it needs; those of all walks
are done in batches. Where the prediction fails, the engine's full search takes over.
"""

import gc
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf, nan, sqrt
from typing import Any, NamedTuple, TypeVar

import numpy as np

from otolith.engine.batch import Batch, Memory, with_constant
from otolith.engine.derive import gradients
from otolith.engine.graph import Stage, ancestors
from otolith.engine.laplace import Laplace
from otolith.engine.update import (
    STIFF,
    ActiveStates,
    Sensitivity,
    Solved,
    WarmStart,
    bfgs,
    damped,
    probed,
    remainder,
    solved,
    without,
)

VALUES, SWITCHES = "values", "switches"

_DIFFERENCE, _STIFF_DIFFERENCE = 1e-7, 1e-4
_NEWTON_STEPS, _SECANT_STEPS = 6, 16
_MOST_WALKS, _SHORTEST_RUN = 32, 16
_BATCH_SIZES = 1, 2, 4, 8, 12, 16, 24, 32
_RETRY_EVERY = 5
"""After so many stages of full searches, the quick steps get another chance."""
_SAME_MODE = _SAME_SLOPE = 2e-3
_BATCH_ELEMENTS = 400_000
"""The longest step of a batch holds at most this many numbers."""


@dataclass
class Task:
    """What a stage adds, and the values by which its nll is to be differentiated."""

    time: float = -inf
    """States after this time matter little, to this stage and to those just before it."""
    added: int | None = None
    """The value whose density the stage adds, if any."""
    wanted: list[int] = field(default_factory=list)
    afresh: bool = False
    """Whether the search starts from the problem's own start, not from the next stage's mode."""


class Derivative(NamedTuple):
    """By one value, with the mode following it."""

    slope: float = nan
    """Of the Laplace nll."""
    joint_slope: float = nan
    joint_curvature: float = nan


@dataclass
class StageResult:
    """What was found at a stage. A failure leaves NaN."""

    derivatives: dict[int, Derivative]
    nll: float = nan
    rise: float = nan
    """The nll less that of the stage before."""
    u: np.ndarray | None = None
    met: bool = False
    """True where a walk ends, because another has been at the same mode."""


RunResults = dict[int, StageResult]


class _Results:
    """The outcomes of each walk. Those that count lead down from the last stage."""

    def __init__(self, runs: list[range]) -> None:
        self.runs, self._all = runs, [RunResults() for _ in runs]
        self.owners = [own for run, own in zip(runs, self._all, strict=True) for _ in run]
        self._current, self._outcomes = self._all[-1], list[StageResult]()

    def followed(self) -> list[StageResult]:
        """From the last stage down, as far as is known."""
        while outcome := self._current.get(stage := len(self.owners) - 1 - len(self._outcomes)):
            if outcome.met:
                self._current = self.owners[stage]
            else:
                self._outcomes.append(outcome)
        return self._outcomes

    def has_passed(self, run: range) -> bool:
        """Whether the outcomes that count have gone by a run, and are not those of its walk."""
        left = len(self.owners) - len(self.followed())
        return left <= run.start and self._current is not self.owners[run.start]

    def progress(self) -> tuple[int, int]:
        total = len(self.owners) + len(self.runs) - 1
        return min(sum(map(len, self._all)), total), total


class Request(NamedTuple):
    """A replay at one stage. `value` is probed, or is moved by `shift`."""

    batch: Batch
    stage: int
    u: np.ndarray
    value: int = 0
    shift: float = 0.0


T = TypeVar("T")
Coroutine = Generator[Request, Any, T]


class ProblemSeries:
    """A problem without fixed effects, whose inputs are `VALUES` and `SWITCHES`.

    Each switch is 1 from the stage of its onset. Before its own onset a state must be standard
    normal around its starting value, and be part of no other term.
    """

    def __init__(self, laplace: Laplace, onsets: np.ndarray, state_onsets: np.ndarray) -> None:
        self.laplace, self.onsets, self._state_onsets = laplace, onsets, state_onsets
        recording = laplace.recording
        graph, values = recording.graph, recording.inputs[VALUES]
        self._choice = graph.root(values.size, Stage.SEEDS)
        (by_values,) = gradients(graph, [(recording.joint, graph.constant(1))], [values])
        second = gradients(graph, [(by_values, self._choice)], [values, recording.u])
        general = [*recording.slope.outputs, *recording.hessian.outputs, by_values, *second]
        steps = with_constant(graph, general, values, laplace.inputs[VALUES])
        longest = max(step.size for step in ancestors(general))
        self._most = int(np.clip(_BATCH_ELEMENTS // longest, 1, _MOST_WALKS))
        memory = Memory()
        self._slope, self._probe, self._whole, self._shifted = (
            Batch(outputs, self._most, memory)
            for outputs in (steps[:2], steps[3:], steps, recording.hessian.outputs)
        )
        self._parts: dict[bytes, ActiveStates] = {}
        self._ready: list[tuple[Coroutine[None], Any]] = []
        """The walks that can go on, each with the answer to its last request."""

    def at(self, stage: int) -> Laplace:
        return self.laplace.with_inputs({SWITCHES: 1.0 * (self.onsets <= stage)})

    @np.errstate(all="ignore")
    def walk(
        self, tasks: Sequence[Task], progress: Callable[[int, int], None] | None = None
    ) -> list[StageResult]:
        """The outcome of each stage from 0 on.

        Where there are several modes, it is that of one walk down from the last stage: a walk
        carries on into the next one's run until the two have met.
        """
        results = _Results(_runs(tasks, self._most))
        self._ready = [(self._walk(run, tasks, results), None) for run in results.runs]
        with _collector_paused():
            self._drive(lambda: progress and progress(*results.progress()))
        return results.followed()[::-1]

    def _walk(self, run: range, tasks: Sequence[Task], results: _Results) -> Coroutine[None]:
        time, fitted = self.laplace.problem.time, self.laplace.problem.u
        own, last, warm = results.owners[run[-1]], fitted, WarmStart(fitted)
        for stage in reversed(range(run.stop)):
            if stage < run.start and results.has_passed(run):
                return
            task = tasks[stage]
            values = [k for k in dict.fromkeys([*task.wanted, task.added]) if k is not None]
            mode = yield from self._mode(stage, warm, last, values[0] if values else 0)
            own[stage] = outcome = StageResult(dict.fromkeys(task.wanted, Derivative()))
            if mode is None:
                warm = WarmStart(last)
                continue
            outcome.nll, outcome.u = mode.nll, mode.u + mode.rest
            if stage < run[-1]:
                own[stage + 1].rise = own[stage + 1].nll - mode.nll
                if task.afresh:
                    outcome.met = True
                    return
            theirs, last = results.owners[stage].get(stage, outcome), outcome.u
            if theirs is not outcome and theirs.u is not None:
                outcome.met = (abs(last - theirs.u) < _SAME_MODE)[~(time > task.time)].all()
                if outcome.met:
                    return
            probes: dict[int | None, Sensitivity] = {}
            for value in values:
                replayed = mode.probed.get(value) or (
                    yield Request(self._probe, stage, mode.u, value)
                )
                probes[value] = probed(mode, value, *replayed)
            # The walk does not wait for these, so they can be left until they fill a batch.
            for value in task.wanted:
                self._ready.append((self._differentiate(stage, mode, probes[value], outcome), None))
            warm = without(mode, probes.get(task.added))
            if stage % _RETRY_EVERY == 0:
                warm = warm._replace(narrow=False)

    def _drive(self, tell: Callable[[], object]) -> None:
        """Serve the kind of replay that most walks wait for, until all have ended."""
        waiting: dict[Batch, list[tuple[Coroutine[None], Request]]] = defaultdict(list)

        def urgency(batch: Batch) -> float:
            count = len(waiting[batch])
            return count / self._most if batch is self._shifted and count < self._most else count

        while True:
            while self._ready:
                walk, answer = self._ready.pop()
                try:
                    request = walk.send(answer)
                except StopIteration:
                    continue
                waiting[request.batch].append((walk, request))
            tell()
            if not any(waiting.values()):
                return
            batch = max(waiting, key=urgency)
            queue = waiting[batch]
            count = max(size for size in _BATCH_SIZES if size <= min(len(queue), self._most))
            walks, requests = zip(*queue[:count], strict=True)
            del queue[:count]
            self._ready += zip(walks, self._replay(batch, requests), strict=True)

    def _replay(self, batch: Batch, requests: Sequence[Request]) -> list[Any]:
        recording = self.laplace.recording
        _, stages, points, chosen, shifts = zip(*requests, strict=True)
        roots = {
            recording.u: np.array(points),
            recording.inputs[SWITCHES]: self.onsets <= np.array(stages)[:, None],
        }
        if batch is not self._slope:
            roots[self._choice] = choice = np.zeros((len(requests), self._choice.size))
            choice[range(len(requests)), chosen] = shifts if batch is self._shifted else 1.0
            if batch is self._shifted:
                roots[recording.inputs[VALUES]] = self.laplace.inputs[VALUES] + choice
        return list(zip(*batch.run(roots), strict=True))

    def _part(self, stage: int) -> ActiveStates:
        present = self._state_onsets <= stage
        if (key := present.tobytes()) not in self._parts:
            if len(self._parts) > 2 * _MOST_WALKS:  # a dense layout is large
                del self._parts[next(iter(self._parts))]
            whole, time = self.laplace.recording.layout, self.laplace.problem.time
            self._parts[key] = ActiveStates(whole, time, present)
        return self._parts[key]

    def _mode(
        self, stage: int, warm: WarmStart, last: np.ndarray, value: int
    ) -> Coroutine[Solved | None]:
        """Newton's method, with the cheaper steps of `_approach` before and between.

        The replay of the Hessian probes `value` too, which costs little there.
        """
        part = self._part(stage)
        u = np.where(part.present, warm.u, self.laplace.problem.u)
        patience = 2 if warm.solve else _NEWTON_STEPS
        if warm.solve and len(part.states) and not warm.narrow:
            joint, gradient = yield Request(self._slope, stage, u)
            u = yield from self._approach(stage, part, warm._replace(u=u), joint[0], gradient)
        for done in range(_NEWTON_STEPS * (not warm.narrow)):
            joint, gradient, hessian, *probe = yield Request(self._whole, stage, u, value)
            mode = solved(part, u, joint[0], gradient, hessian)
            if mode and remainder(mode, gradient) < mode.tolerance:
                mode.probed[value] = probe
                return mode
            if not np.isfinite(joint[0]) or (done > patience and hessian.max() > STIFF):
                break
            warm = (
                WarmStart(u, mode.solve, mode.tolerance)
                if mode
                else WarmStart(u, damped(part, hessian))
            )
            u = yield from self._approach(stage, part, warm, joint[0], gradient)
            if u is warm.u:
                break
        return self._search(stage, part, (u, last))

    def _approach(
        self, stage: int, part: ActiveStates, warm: WarmStart, joint: float, gradient: np.ndarray
    ) -> Coroutine[np.ndarray]:
        """BFGS steps that start from the warm start's inverse Hessian, and need gradients only."""
        u, solve, tolerance, _, previous = warm
        assert solve is not None
        pairs: list[tuple[np.ndarray, np.ndarray]] = []
        longest = 1.0
        for _ in range(_SECANT_STEPS):
            step = bfgs(solve, pairs, gradient) * part.downhill
            length = sqrt(step.dot(step))
            # The next step would shrink by about as much as this one has.
            if length < 4 * tolerance or length**2 < tolerance / 2 * previous:
                return u + step
            if length > longest:
                step *= min(1.0, longest / np.abs(step).max())
            lower, turned = yield Request(self._slope, stage, trial := u + step)
            if (rise := step.dot(change := turned - gradient)) > 0:
                pairs.append((step / sqrt(rise), change / sqrt(rise)))
            if lower[0] < joint:
                u, joint, gradient, previous = trial, lower[0], turned, sqrt(step.dot(step))
            else:
                longest = np.abs(step).max() / 2
        return u

    def _search(
        self, stage: int, part: ActiveStates, starts: Sequence[np.ndarray]
    ) -> Solved | None:
        laplace = self.at(stage)
        for start in starts:
            exact = laplace.solve(np.zeros(0), start)
            point = exact.point
            if exact.ok and (
                mode := solved(part, point.u, point.joint, point.gradient, point.hessian())
            ):
                mode.exact = exact
                return mode
        return None

    def _differentiate(
        self, stage: int, mode: Solved, probe: Sensitivity, to: StageResult
    ) -> Coroutine[None]:
        slope = yield from self._derivative(stage, mode, probe)
        to.derivatives[probe.value] = Derivative(slope, probe.slope, probe.curvature)

    def _derivative(self, stage: int, mode: Solved, probe: Sensitivity) -> Coroutine[float]:
        """The slope of the joint nll, plus that of half the log determinant along the path."""
        if not len(mode.part.states):
            return probe.slope
        if not mode.exact:
            size, slopes = _STIFF_DIFFERENCE if mode.stiff else _DIFFERENCE, []
            delicate = mode.stiffest > STIFF * mode.weakest**2
            for shift in np.array([size, -size] if delicate else [size]) / probe.reach:
                u = mode.u + shift * probe.path
                (hessian,) = yield Request(self._shifted, stage, u, probe.value, shift)
                factor = mode.part.factorise(hessian)
                change = np.log(factor.pivots / mode.factor.pivots).sum() if factor else nan
                slopes.append(change / shift)
            if abs(slopes[0] - slopes[-1]) <= _SAME_SLOPE * abs(probe.curvature) ** 0.5:
                return probe.slope + float(slopes[0] + slopes[-1]) / 2
        laplace = self.at(stage)
        exact = mode.exact or laplace.solve(np.zeros(0), mode.u)
        return laplace.input_gradient(exact, [VALUES])[VALUES][probe.value] if exact.ok else nan


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Walks make many small objects but no cycles, so looking for cycles only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _runs(tasks: Sequence[Task], most: int) -> list[range]:
    """The stages of each walk. Early runs are shorter, since few data make a mode hard to find."""
    ends = sorted({len(tasks), *(stage + 1 for stage, task in enumerate(tasks) if task.afresh)})
    cuts = {0}
    for start, end in pairwise([0, *ends]):
        count = (end - start) // max(_SHORTEST_RUN, len(tasks) / most)
        shares = np.linspace(0, 1, max(int(count), 1) + 1) ** 1.3
        cuts.update(np.rint(start + (end - start) * shares).astype(int).tolist())
    return [range(start, end) for start, end in pairwise(sorted(cuts))]
