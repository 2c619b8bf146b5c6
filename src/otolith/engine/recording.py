"""A problem, and the tapes of its derivatives, each recorded when first needed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from otolith.engine.compiled.loading import is_available
from otolith.engine.compiled.program import Program
from otolith.engine.compiled.workspace import Workspace
from otolith.engine.derive import Forward, Jacobian, gradients
from otolith.engine.factor import BandLayout, one_group_after_another
from otolith.engine.graph import Graph, Step, Tier
from otolith.engine.linear import scaling
from otolith.engine.record import RecordingError, Tracer, tracing
from otolith.engine.replay import Tape

Inputs = Mapping[str, np.ndarray]
Function = Callable[[Any, Any, dict[str, Any]], Any]

_CALLS = 100_000  # the Python around a replay takes about as long as work on this many elements


@dataclass(frozen=True)
class Problem:
    """A joint negative log-likelihood of fixed effects `theta` and random effects `u`.

    `terms(theta, u, inputs)` returns its named scalar terms, in autograd.numpy. `theta` and `u`
    are flat starting vectors. `inputs` are float arrays that may change without a new recording.
    `time` orders the random effects so that their Hessian is banded; NaN marks a global one.
    `log_sds` and `correlations` list the fixed effects of those kinds, which shortens the search.
    `within_time` sorts the random effects of one time, where that narrows the band.
    """

    terms: Function
    theta: np.ndarray
    u: np.ndarray
    inputs: Inputs
    time: np.ndarray
    log_sds: Sequence[int] = ()
    correlations: Sequence[int] = ()
    within_time: np.ndarray | None = None

    def __post_init__(self) -> None:
        if np.ndim(self.theta) != 1 or np.ndim(self.u) != 1 or len(self.time) != len(self.u):
            raise ValueError("theta and u must be flat, with one time for each element of u")


class Recording:
    """The graph of one problem. With f the joint nll and H its Hessian by u, the tapes give:

    - `terms`: each named term;
    - `slope`: f and df/du;
    - `scores`: f, df/dtheta and df/du;
    - `hessian`: one triangle of H, on the pattern of `layout`;
    - `mixed`: df/dtheta, and the Jacobians of df/dtheta and df/du by theta;
    - `pullback(...)`: the gradient of `weights . hessian + multipliers . df/du`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.workspace = Workspace(Program()) if is_available() else None
        self.graph = graph = Graph()
        self.inputs = {
            name: graph.root(np.size(value), Tier.INPUTS) for name, value in problem.inputs.items()
        }
        self.theta = graph.root(len(problem.theta), Tier.THETA)
        self.u = graph.root(len(problem.u), Tier.STATES)
        self.multipliers = graph.root(self.u.size, Tier.SEEDS)
        with tracing(graph) as tracer:
            results = problem.terms(*self._arguments(tracer))
            terms = {name: tracer.step(result) for name, result in results.items()}
        if vectors := [name for name, term in terms.items() if term.size != 1]:
            raise RecordingError(f"these terms are not scalars: {', '.join(vectors)}")
        self.names, self.terms = list(terms), Tape(list(terms.values()))
        self.joint = graph.linear([(scaling(1), term) for term in terms.values()], 1)
        self._tapes: dict[tuple[str, tuple[Step, ...]], Tape] = {}
        self._traced_early = False

    @property
    def is_as_new(self) -> bool:
        """Whether a search on it gives the very bits that it would on a new recording.

        Sums run in the order in which their steps were made, which an early `trace` can change.
        """
        return self._is_complete and not self._traced_early

    @property
    def _is_complete(self) -> bool:
        return ("pullback", (self.theta, self.u)) in self._tapes

    def trace(self, fn: Function) -> Step:
        """Record another function of (theta, u, inputs)."""
        self._traced_early |= not self._is_complete
        with tracing(self.graph) as tracer:
            return tracer.step(fn(*self._arguments(tracer)))

    def _arguments(self, tracer: Tracer) -> tuple[Any, Any, dict[str, Any]]:
        def box(root: Step, value: np.ndarray) -> Any:
            return tracer.box(root, np.asarray(value, dtype=float))

        inputs = {name: box(self.inputs[name], x) for name, x in self.problem.inputs.items()}
        return box(self.theta, self.problem.theta), box(self.u, self.problem.u), inputs

    @cached_property
    def _scores(self) -> list[Step]:
        return gradients(self.graph, [(self.joint, self.graph.constant(1))], [self.theta, self.u])

    @cached_property
    def slope(self) -> Tape:
        return Tape([self.joint, self._scores[1]])

    @cached_property
    def scores(self) -> Tape:
        return Tape([self.joint, *self._scores])

    @cached_property
    def _triangle(self) -> Jacobian:
        return Forward(self.graph, self.u).jacobian(self._scores[1], lower=True)

    @cached_property
    def hessian(self) -> Tape:
        return Tape([self._triangle.values])

    @cached_property
    def layout(self) -> BandLayout:
        return self._layout(self.problem.within_time)

    @cached_property
    def layout_for_draws(self) -> BandLayout:
        """The order of the states decides which draws a seed gives, so here it is never tuned."""
        return self._layout(None)

    def _layout(self, within_time: np.ndarray | None) -> BandLayout:
        rows, cols = self._triangle.rows, self._triangle.cols
        time = np.asarray(self.problem.time, dtype=float)
        time = one_group_after_another(rows, cols, time, within_time)
        return BandLayout(rows, cols, time, bool(self.workspace))

    @cached_property
    def newton_cost(self) -> float:
        """About how many replays of `slope` take as long as a Hessian and its factor."""
        layout = self.layout
        factor = layout.size * (50 + (layout.bandwidth**2 + layout.border**2 / 3) / 20)
        solve = layout.size * (30 + layout.border / 2)
        return (self.hessian.elements + factor) / (_CALLS + self.slope.elements + solve)

    @cached_property
    def by_theta(self) -> list[Jacobian]:
        forward = Forward(self.graph, self.theta)
        return [forward.jacobian(score) for score in self._scores]

    @cached_property
    def mixed(self) -> Tape:
        return Tape([self._scores[0], *[jacobian.values for jacobian in self.by_theta]])

    @cached_property
    def weights(self) -> Step:
        return self.graph.root(self._triangle.values.size, Tier.SEEDS)

    def pullback(self, *roots: Step) -> Tape:
        seeds = [(self._triangle.values, self.weights), (self._scores[1], self.multipliers)]
        return self._gradient_tape("pullback", seeds, roots)

    def lagrangian(self, *roots: Step) -> Tape:
        """The gradient of `f + multipliers . df/du`."""
        seeds = [(self.joint, self.graph.constant(1)), (self._scores[1], self.multipliers)]
        return self._gradient_tape("lagrangian", seeds, roots)

    @property
    def slope_pullback(self) -> Tape:
        """The gradient of `multipliers . df/du` by theta."""
        seeds = [(self._scores[1], self.multipliers)]
        return self._gradient_tape("slope", seeds, (self.theta,))

    def _gradient_tape(
        self, name: str, seeds: list[tuple[Step, Step]], roots: tuple[Step, ...]
    ) -> Tape:
        if (name, roots) not in self._tapes:
            self._tapes[name, roots] = Tape(gradients(self.graph, seeds, roots))
        return self._tapes[name, roots]
