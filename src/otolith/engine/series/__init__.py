"""The Laplace approximations of a long series of problems, each a little larger than the last.

The series is cut into runs. Each is solved from its end, so that every search starts from a
neighbour's mode. Several runs share each round of replays, in a row each: a few BFGS steps, and
a Hessian that tells whether the mode is found. If a few rounds do not find it, the engine's full
search takes over.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf, isfinite, isnan, nan
from typing import NamedTuple

import numpy as np

from otolith.engine.inner import Mode
from otolith.engine.laplace import Laplace
from otolith.engine.recording import Recording
from otolith.engine.series.modes import STIFF, Iterate, Sensitivity, WarmStart, approach
from otolith.engine.series.replays import DENSE, VALUES, Replays

_RUNS_AT_ONCE = {500_000: 16, 10_000_000: 8}
"""By the most elements in a Hessian's replay. More runs share more work, but need more cache."""
_MOST_DENSE_RUNS = 4
"""A large dense Hessian is factorised for each run apart, so more would share too little."""
_SHORTEST_RUN, _LONGEST_RUN = 8, 40
_SAME_MODE = 2e-3
_DIFFUSE = 0.25
"""A pivot below this belongs to a state with an sd above 4."""
_MOST_ROUNDS, _MOST_STIFF_ROUNDS = 10, 4
_RETRY_EVERY = 5
"""After so many stages of full searches, the rounds get another chance."""


@dataclass
class Task:
    """A stage, and the values by which its nll is `wanted` to be differentiated."""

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
    rise: float = nan
    """The nll less that of the stage before."""


@dataclass
class _Run:
    """A descent through the stages, from `top` to the one in hand."""

    top: int
    stage: int
    start: np.ndarray
    """The last mode that it found."""
    nll: float = nan
    """Of the stage above."""
    rounds: int = 0
    """Those spent on this stage."""
    replaced: int = 0
    """The stages at which it has found another mode than a run below it did."""
    is_warm: bool = False
    needs_search: bool = False
    exact: Mode | None = None
    """The mode of this stage, if the full search found it."""


_Found = dict[int, tuple[int, Mode | None]]
"""By row, the stages that a round has solved, each with any mode from the full search."""


class ProblemSeries:
    """A problem whose only input is `VALUES`, and whose theta is a vector of switches.

    Each switch is 1 from the stage of its onset. Before its own onset a state must be standard
    normal around its starting value, and be part of no other term.
    """

    def __init__(self, laplace: Laplace, onsets: np.ndarray, state_onsets: np.ndarray) -> None:
        self._laplace, self._onsets = laplace, onsets
        self._replays = Replays(laplace, onsets, state_onsets, _runs_at_once(laplace.recording))
        self._fitted = np.tile(laplace.problem.u[:, None], self._replays.count).T
        self._tasks: Sequence[Task] = []
        self._results: list[StageResult] = []
        self._modes: dict[int, tuple[int, np.ndarray | None]] = {}
        """For each stage, the top of the run that solved it, and the mode."""

    @np.errstate(all="ignore")
    def solve(
        self, tasks: Sequence[Task], progress: Callable[[int, int], None] | None = None
    ) -> list[StageResult]:
        """The result of each stage from 0 on.

        Where there are several modes, it is that of one descent from the last stage: a run carries
        on into the one below, and replaces its results, until the two have met.
        """
        self._tasks, self._modes = tasks, {}
        self._results = [StageResult({}) for _ in tasks]
        count, fitted = self._replays.count, self._laplace.problem.u
        waiting = [_Run(top, top, fitted) for top in _tops(tasks, count)[::-1]]
        runs, warm = dict[int, _Run](), None
        while runs or waiting:
            runs |= {row: waiting.pop() for row in range(count) if row not in runs and waiting}
            at = self._round(runs, warm)
            found = self._settle(runs, at)
            if not waiting and 2 * len(runs) <= count:
                waiting = self._restarted(runs)
            known = self._differentiate(found, at)
            warm = _warm_start(at, {row: tasks[k].added for row, (k, _) in found.items()}, known)
            if progress:
                progress(len(self._modes), len(tasks))
        return self._results

    def _restarted(self, runs: dict[int, _Run]) -> list[_Run]:
        """Where a run stays in another mode, the runs below it begin again from that mode.

        That is done once following the mode alone has cost as many rounds as this will.
        """
        for run in sorted(runs.values(), key=lambda run: -run.top):
            if run.replaced < _SHORTEST_RUN:
                continue
            end = max((k for k in range(run.stage + 1) if self._tasks[k].afresh), default=-1)
            length = max((run.stage - end) // self._replays.count + 1, _SHORTEST_RUN)
            if run.replaced < length:
                continue
            for row in [row for row, other in runs.items() if end < other.stage < run.stage]:
                del runs[row]
            self._modes |= dict.fromkeys(range(end + 1, run.stage), (-1, None))
            run.replaced = 0
            return [_Run(top, top, run.start) for top in range(run.stage - length, end, -length)]
        return []

    def _round(self, runs: dict[int, _Run], warm: WarmStart | None) -> Iterate:
        """A row without a run repeats the start of another."""
        spare = min(runs.values(), key=lambda run: run.stage)
        rows = [runs.get(row, spare) for row in range(self._replays.count)]
        setting = self._replays.setting([run.stage for run in rows])
        is_warm = np.array([row in runs and run.is_warm for row, run in enumerate(rows)])
        u = warm.u.copy(order="F") if warm else self._fitted.copy(order="F")
        for row in np.flatnonzero(~is_warm).tolist():
            u[row] = rows[row].start
        np.putmask(u.T, ~setting.present.T, self._fitted.T)
        for row, run in runs.items():
            if run.needs_search:
                run.exact, is_warm[row] = self._search(run.stage, [u[row], run.start]), False
                u[row] = run.exact.u if run.exact else u[row]
        if warm and is_warm.any():
            u = approach(self._replays, setting, warm._replace(u=u), is_warm)
        return Iterate(self._replays, setting, u)

    def _search(self, stage: int, starts: Sequence[np.ndarray]) -> Mode | None:
        modes = (self._laplace.solve(1.0 * (self._onsets <= stage), start) for start in starts)
        return next((mode for mode in modes if mode.ok), None)

    def _settle(self, runs: dict[int, _Run], at: Iterate) -> _Found:
        """Move on each run whose stage is done, and drop those that are over."""
        modes, nll, found = at.u + at.step, at.nll.tolist(), _Found()
        for row, run in sorted(runs.items(), key=lambda item: item[1].top):
            stage, exact, is_stiff = run.stage, run.exact, at.stiffest[row] > STIFF
            run.is_warm = isfinite(nll[row])
            if not (at.converged[row] or run.needs_search):
                run.rounds += 1
                is_late = run.rounds >= (_MOST_STIFF_ROUNDS if is_stiff else _MOST_ROUNDS)
                run.needs_search = is_late or not run.is_warm
                continue
            is_solved = bool(exact) or not run.needs_search
            mode, own_nll = (modes[row].copy(), nll[row]) if is_solved else (None, nan)
            counts = self._record(run, mode, own_nll)
            if counts and mode is not None:
                found[row], run.start = (stage, exact), mode
            if not counts or stage == 0:
                del runs[row]
            run.stage, run.nll, run.rounds, run.exact = stage - 1, own_nll, 0, None
            run.is_warm &= is_solved
            # Stiff terms or diffuse states make a curved valley, which needs the full search.
            is_valley = is_stiff or at.weakest[row] < _DIFFUSE
            run.needs_search = bool(exact and is_valley and stage % _RETRY_EVERY)
        return found

    def _record(self, run: _Run, mode: np.ndarray | None, nll: float) -> bool:
        """Keep what a run found at its stage, or else say that the run is over."""
        stage, task = run.stage, self._tasks[run.stage]
        top, theirs = self._modes.get(stage, (run.top, None))
        if top > run.top:  # a run from above has overtaken it
            return False
        if stage < run.top:
            self._results[stage + 1].rise = run.nll - nll
            if task.afresh:
                return False
        if mode is not None and theirs is not None:
            matters = ~(self._laplace.problem.time > task.time)
            if (abs(mode - theirs) < _SAME_MODE)[matters].all():
                return False
            run.replaced += 1
        self._modes[stage] = run.top, mode
        self._results[stage].derivatives = dict.fromkeys(task.wanted, Derivative())
        return True

    def _differentiate(self, found: _Found, at: Iterate) -> Sensitivity | None:
        """Each turn takes one wanted value of every stage. It gives the first sensitivity."""
        first, wanted = None, {row: self._tasks[k].wanted for row, (k, _) in found.items()}
        for turn in range(max(map(len, wanted.values()), default=0)):
            own = {row: values[turn] for row, values in wanted.items() if turn < len(values)}
            to = at.sensitivity([own.get(row, 0) for row in range(len(at.u))])
            first, slopes = first or to, to.slope + at.log_det_slope(to)
            for row, value in own.items():
                (stage, exact), slope = found[row], slopes[row]
                if isnan(slope):
                    exact = exact or self._search(stage, [at.u[row]])
                if exact:
                    slope = self._laplace.input_gradient(exact, [VALUES])[VALUES][value]
                derivative = Derivative(slope, to.slope[row], to.curvature[row])
                self._results[stage].derivatives[value] = derivative
        return first


def _runs_at_once(recording: Recording) -> int:
    elements = recording.hessian.elements if recording.workspace else inf
    count = next((count for most, count in _RUNS_AT_ONCE.items() if elements < most), 1)
    return min(count, _MOST_DENSE_RUNS) if recording.layout.border > DENSE else count


def _warm_start(at: Iterate, added: dict[int, int | None], known: Sensitivity | None) -> WarmStart:
    """For the next stage of each row, which lacks the `added` value."""
    rows = range(len(at.u))
    chosen = [added.get(row) or 0 for row in rows]
    to = known if known and known.chosen == chosen else at.sensitivity(chosen)
    return at.without(to, np.array([added.get(row) is not None for row in rows]))


def _tops(tasks: Sequence[Task], count: int) -> list[int]:
    """The stage at which each run begins, in rising order.

    The first runs are short, as few data make them slow, and so are the last, to end together.
    """
    ends = sorted({len(tasks), *(stage + 1 for stage, task in enumerate(tasks) if task.afresh)})
    tops, done = [], 0
    for end in ends:
        while done < end:
            length = min(
                max(min(2 * done, len(tasks) - done) // count, _SHORTEST_RUN), _LONGEST_RUN
            )
            done = end if count == 1 else min(done + length, end)
            tops.append(done - 1)
    return tops
