"""The Laplace approximation of the marginal likelihood, and its exact derivatives.

With f the joint nll, H its Hessian by u and L = log det(H) / 2, the marginal nll is f + L plus a
constant, at the mode of u. The mode moves with theta by the sensitivities -H^-1 d2f/du dtheta.
"""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass

import numpy as np

from otolith.engine.compiled.language import WIDTH
from otolith.engine.compiled.workspace import Workspace
from otolith.engine.epsilon import expected_value
from otolith.engine.factor import Factor
from otolith.engine.graph import Step
from otolith.engine.inner import TOLERANCE, Evaluation, Mode, find_mode, polished
from otolith.engine.recording import Function, Inputs, Problem, Recording
from otolith.engine.replay import Frame
from otolith.engine.vectors import largest

_FITS_THE_CACHE = 800_000  # numbers, at each of several points
_NEARBY_ITERATIONS = 40


@dataclass(frozen=True, eq=False)
class Expansion:
    """The marginal nll around a mode, as far as third derivatives of f tell it.

    `curvature` is its Hessian by theta without the part that comes from L.
    `approximate` adds as much of that part as is known beforehand: see `_expected_log_det`.
    `pull` is the gradient of L by u, and `log_det_gradient` that by theta as the mode moves.
    """

    mode: Mode
    gradient: np.ndarray
    curvature: np.ndarray
    sensitivities: np.ndarray
    pull: np.ndarray
    approximate: np.ndarray
    log_det_gradient: np.ndarray


class Laplace:
    """A recorded problem, with one set of inputs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.recording = Recording(problem)
        self.inputs: dict[str, np.ndarray] = {}
        self._kinds = np.zeros((2, len(problem.theta)))
        self._kinds[0, list(problem.log_sds)] = self._kinds[1, list(problem.correlations)] = 1.0
        self._set_inputs(problem.inputs)

    def with_inputs(self, inputs: Inputs) -> "Laplace":
        """A copy with some inputs replaced. It shares the recording."""
        other = copy(self)
        other._set_inputs(inputs)
        return other

    def _set_inputs(self, changes: Inputs) -> None:
        for name, value in changes.items():
            if np.shape(value) != np.shape(self.problem.inputs[name]):
                raise ValueError(f"input {name!r} must keep the shape that was recorded")
        self.inputs = self.inputs | {name: np.array(x, dtype=float) for name, x in changes.items()}
        roots = self.recording.inputs
        values = {roots[name]: x.ravel() for name, x in self.inputs.items()}
        self._frame = Frame(values, workspace=self.recording.workspace)

    def _theta_frame(self, theta: np.ndarray) -> Frame:
        return Frame({self.recording.theta: _vector(theta, self.recording.theta)}, self._frame)

    def frame(self, theta: np.ndarray, u: np.ndarray) -> Frame:
        """For running any tape at a point."""
        return Frame({self.recording.u: _vector(u, self.recording.u)}, self._theta_frame(theta))

    def several_points(self) -> Callable[[np.ndarray, np.ndarray], Frame] | None:
        """A maker of frames for `WIDTH` rows of theta and u, if they gain by sharing replays."""
        recording, usual = self.recording, self.recording.workspace
        if usual is None or usual.program.size > _FITS_THE_CACHE:
            return None
        inputs = Frame(self._frame.roots, workspace=Workspace(usual.program, WIDTH))
        return lambda theta, u: Frame({recording.u: u}, Frame({recording.theta: theta}, inputs))

    def point(self, theta: np.ndarray, u: np.ndarray) -> Evaluation:
        return Evaluation(self.recording, self._theta_frame(theta), _vector(u, self.recording.u))

    def components(self, theta: np.ndarray, u: np.ndarray) -> dict[str, float]:
        """The named terms of the joint nll."""
        values = self.frame(theta, u).run(self.recording.terms)
        return {name: float(x[0]) for name, x in zip(self.recording.names, values, strict=True)}

    def joint_gradient(self, theta: np.ndarray, u: np.ndarray) -> tuple[float, np.ndarray]:
        """The joint nll, and its gradient by theta followed by that by u. They may be NaN."""
        joint, *gradients = self.frame(theta, u).run(self.recording.scores)
        return float(joint[0]), np.concatenate(gradients)

    @np.errstate(all="ignore")
    def solve(self, theta: np.ndarray, u_start: np.ndarray, tolerance: float = TOLERANCE) -> Mode:
        """Find the mode of the random effects. A failure is a value: see `Mode.ok`."""
        return find_mode(
            np.array(theta, dtype=float), self.point(theta, u_start), tolerance=tolerance
        )

    @np.errstate(all="ignore")
    def follow(self, origin: Expansion, theta: np.ndarray, tolerance: float = TOLERANCE) -> Mode:
        """Find the mode at a new theta, starting where the sensitivities predict it."""
        step = theta - origin.mode.theta
        shift = origin.sensitivities @ step
        start, distance = self.point(theta, origin.mode.u + shift), largest(shift)
        if distance > 0.05:  # far enough for the prediction to mislead
            start = min(start, start.moved(-shift), key=lambda point: point.joint)
        start = polished(start, origin.mode.solved(), max(distance, largest(step)), tolerance)
        return find_mode(theta, start, _NEARBY_ITERATIONS, tolerance)

    def gradient(self, mode: Mode) -> np.ndarray:
        """The gradient of the marginal nll by theta."""
        return self._total_derivatives(mode, [self.recording.theta])[0]

    def input_gradient(self, mode: Mode, names: Iterable[str]) -> dict[str, np.ndarray]:
        """The gradient of the marginal nll by some inputs."""
        roots = {name: self.recording.inputs[name] for name in names}
        derivatives = zip(roots, self._total_derivatives(mode, list(roots.values())), strict=True)
        return {name: x.reshape(self.inputs[name].shape) for name, x in derivatives}

    @np.errstate(all="ignore")
    def _total_derivatives(self, mode: Mode, roots: list[Step]) -> list[np.ndarray]:
        recording, factor = self.recording, mode.solved()
        *direct, pull = self.pullback(mode.point, factor, [*roots, recording.u])
        multipliers = -factor.solve(pull + mode.point.gradient)
        frame = Frame({recording.multipliers: multipliers}, mode.point.frame)
        rest = frame.run(recording.lagrangian(*roots))
        return [a + b for a, b in zip(direct, rest, strict=True)]

    def pullback(
        self,
        point: Evaluation,
        factor: Factor,
        roots: list[Step],
        multipliers: np.ndarray | None = None,
    ) -> list[np.ndarray]:
        """The gradient of `L + multipliers . df/du` by each root, the others held."""
        return self.pullback_at(point.frame, factor.log_det_gradient(), roots, multipliers)

    def pullback_at(
        self, frame: Frame, weights: np.ndarray, roots: list[Step], multipliers: np.ndarray | None
    ) -> list[np.ndarray]:
        """The same, from the gradient of L by the entries of H."""
        recording = self.recording
        if multipliers is None:
            multipliers = np.zeros(recording.u.size)
        seeds = {recording.weights: weights, recording.multipliers: multipliers}
        return Frame(seeds, frame).run(recording.pullback(*roots))

    def sensitivities(self, mode: Mode) -> np.ndarray:
        """How the mode moves with theta: a row for each state."""
        cross = mode.point.frame.run(self.recording.mixed)[2]
        return -mode.solved().solve(self.recording.by_theta[1].dense(cross))

    @np.errstate(all="ignore")
    def expand(self, mode: Mode) -> Expansion:
        recording, point = self.recording, mode.point
        score, own, cross = point.frame.run(recording.mixed)
        cross = recording.by_theta[1].dense(cross)
        sensitivities = mode.solved().solve(cross)
        sensitivities *= -1
        direct, pull = self.pullback(point, mode.solved(), [recording.theta, recording.u])
        of_log_det = direct + pull @ sensitivities
        gradient = score + of_log_det + point.gradient @ sensitivities
        own, coupled = recording.by_theta[0].dense(own), cross.T @ sensitivities
        curvature = own + coupled
        curvature = (curvature + curvature.T) / 2
        approximate = curvature + _expected_log_det(self._kinds, gradient, own, coupled)
        return Expansion(mode, gradient, curvature, sensitivities, pull, approximate, of_log_det)

    @np.errstate(all="ignore")
    def mode_shift(self, mode: Mode, fn: Function) -> np.ndarray:
        """The vector `fn(theta, u, inputs)`, corrected for bias by the epsilon method."""
        recording, factor = self.recording, mode.solved()
        _, pull = self.pullback(mode.point, factor, [recording.theta, recording.u])
        return expected_value(mode, recording.trace(fn), -factor.solve(pull))


def _expected_log_det(
    kinds: np.ndarray, gradient: np.ndarray, own: np.ndarray, coupled: np.ndarray
) -> np.ndarray:
    """The Hessian of L as expected in a linear mixed model. `kinds` marks sds, and correlations.

    With S = d2f/dtheta du H^-1 d2f/du dtheta, adding S / 2 among them makes the curvature the
    "average information" of Gilmour, Thompson and Cullis (1995). Away from the optimum, an sd's row
    and column are scaled by the root of its expected over its actual sum of squares, 1 + 2 g / f''.
    """
    ratio = np.fmin(np.fmax(1 + 2 * gradient / own.diagonal(), 0.0), 2.0)
    root = np.sqrt(ratio) * kinds[0] + kinds[1]
    return coupled * (root[:, None] * (root / -2))


def _vector(values: np.ndarray, root: Step) -> np.ndarray:
    vector = np.array(values, dtype=float)
    if vector.shape != (root.size,):
        raise ValueError(f"expected a vector of {root.size} values, not shape {vector.shape}")
    return vector
