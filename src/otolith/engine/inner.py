"""The inner problem: the random effects that minimise the joint nll at one theta."""

from dataclasses import dataclass, field
from functools import cached_property
from math import inf, isfinite, log, pi
from typing import NamedTuple

import numpy as np

from otolith.engine.bfgs import Bfgs
from otolith.engine.factor import BandLayout, Factor
from otolith.engine.recording import Recording
from otolith.engine.replay import Frame
from otolith.engine.vectors import all_finite, largest

_ITERATIONS = 150
TOLERANCE = 1e-9  # on the Newton step, since the log det is first-order in the error of u
_NOISE_FLOOR = 1e-6  # a step below this that has stopped shrinking is rounding error
_LONGEST_STEP = 5.0
STIFF = 1e4  # a curvature this large means a standard deviation below 0.01
_SLIDES = 8
_DEAR = 10  # a Hessian that costs so many gradients is worth many of them to avoid


class Evaluation:
    """The joint nll and its gradient by u. The frame keeps the work for higher derivatives."""

    def __init__(self, recording: Recording, theta_frame: Frame, u: np.ndarray) -> None:
        self.recording, self.theta_frame, self.u = recording, theta_frame, u
        self.frame = Frame({recording.u: u}, theta_frame)
        joint, self.gradient = self.frame.run(recording.slope)
        self.joint = joint.item()
        if not (isfinite(self.joint) and all_finite(self.gradient)):
            self.joint = inf

    def moved(self, step: np.ndarray) -> "Evaluation":
        return Evaluation(self.recording, self.theta_frame, self.u + step)

    def hessian(self) -> np.ndarray:
        return self.frame.run(self.recording.hessian)[0]

    @cached_property
    def stiffness(self) -> float:
        """The largest curvature, which is the precision of the tightest process."""
        return largest(self.hessian())

    @property
    def noise(self) -> float:
        """Changes of the joint nll below this may be rounding error."""
        return 1e-11 * (100 + abs(self.joint))


@dataclass(eq=False)
class Mode:
    """An inner solve's outcome. After a failure `flat` lists any states at fault, worst first."""

    theta: np.ndarray
    point: Evaluation = field(repr=False)
    factor: Factor | None = field(default=None, repr=False)
    flat: tuple[int, ...] = ()
    slack: float = 0.0
    """The Newton step that is left, where a loose tolerance has let the search stop short."""

    @property
    def ok(self) -> bool:
        return self.factor is not None

    @property
    def u(self) -> np.ndarray:
        return self.point.u

    @property
    def joint(self) -> float:
        return self.point.joint

    @property
    def nll(self) -> float:
        """The Laplace approximation of the marginal nll; infinite after a failure."""
        if self.factor is None:
            return inf
        return self.joint + self.factor.half_log_det - len(self.u) * log(2 * pi) / 2

    @property
    def noise(self) -> float:
        """Changes of the marginal nll below this may be error, most of it the log det's."""
        log_det = 1e-7 + 1e-14 * self.point.stiffness if self.u.size else 0.0
        return 10 * self.point.noise + log_det

    def solved(self) -> Factor:
        """The factor of the inner Hessian, for work that makes no sense without it."""
        if self.factor is None:
            raise ValueError("the inner problem was not solved at this theta")
        return self.factor

    def scatter(self, noise: np.ndarray) -> np.ndarray:
        """Turn columns of standard normal noise into draws of the states about this mode."""
        factor = self.point.recording.layout_for_draws.factorise(self.point.hessian())
        return (factor or self.solved()).correlate(noise)


class _Newton(NamedTuple):
    """The Newton step from a point, with `damping` added to the Hessian if it needs any."""

    point: Evaluation
    factor: Factor
    damping: float
    step: np.ndarray

    @property
    def decrease(self) -> float:
        """What the whole step would gain, to first order."""
        return float(-self.point.gradient @ self.step)


def find_mode(
    theta: np.ndarray,
    point: Evaluation,
    iterations: int = _ITERATIONS,
    tolerance: float = TOLERANCE,
) -> Mode:
    """Damped Newton iterations from `point`. A stiff problem takes no looser `tolerance`."""
    damping, previous, idle = 0.0, (inf, inf), 0
    for _ in range(iterations):
        newton = _newton(point, damping)
        if newton is None:
            return Mode(theta, point)
        damping, length = newton.damping, largest(newton.step)
        # A stiff term moves the Hessian by about its gradient, however short the step.
        is_stiff = point.stiffness > STIFF
        left = max(length, largest(point.gradient) / 100) if is_stiff else length
        aim = TOLERANCE if is_stiff else tolerance
        has_stalled = previous[0] / 2 <= length < _NOISE_FLOOR and previous[1] / 2 <= left
        if not damping and (left < aim or has_stalled):
            if _is_clear_of_zero(newton):
                slack = 0.0 if left < TOLERANCE or has_stalled else left
                return Mode(theta, point, newton.factor, slack=slack)
            break
        # Steps that gain nothing, yet do not end the search, run along a flat direction.
        gains_nothing = newton.decrease < point.noise and (damping or length > 1e-2)
        idle = idle + 1 if gains_nothing else 0
        better = _line_search(newton, is_stiff, aim) if idle < 4 else None
        if better is None:
            break
        point, previous = better, (length, left)
    return Mode(theta, point, flat=_flat_states(point.recording.layout, point.hessian()))


def _is_clear_of_zero(newton: _Newton) -> bool:
    """Whether each pivot is more than the rounding error of its diagonal entry."""
    pivots, point = newton.factor.pivots, newton.point
    if pivots.min(initial=inf) ** 2 > 1e-9 + 1e-14 * point.stiffness:
        return True
    return bool((pivots**2 > 1e-9 + 1e-14 * newton.factor.layout.diagonal(point.hessian())).all())


def _newton(point: Evaluation, last_damping: float) -> _Newton | None:
    if point.joint == inf or not all_finite(hessian := point.hessian()):
        return None
    layout, damping = point.recording.layout, 0.0
    factor = layout.factorise(hessian)
    if factor is None:
        # Negative curvature comes from large residuals, and so is of the gradient's order.
        damping = max(min(0.03 * largest(point.gradient), last_damping / 20 or inf), 1e-8)
        while layout.factorise(hessian, damping) is None and damping < 1e30:
            damping *= 5
        damping *= 2  # stand clear of singularity, where the step would be enormous
        factor = layout.factorise(hessian, damping)
    if factor is None or not all_finite(step := -factor.solve(point.gradient)):
        return None
    return _Newton(point, factor, damping, step)


def _line_search(newton: _Newton, patient: bool, tolerance: float = TOLERANCE) -> Evaluation | None:
    """Backtrack until the joint nll falls.

    A tiny variance makes a narrow, curved valley, which any useful step leaves. So a `patient`
    search first lets each trial point slide back to the valley's floor.
    """
    start = newton.point
    fraction = min(1.0, _LONGEST_STEP / max(largest(newton.step), TOLERANCE))
    for _ in range(25):
        target = start.joint - 1e-4 * fraction * newton.decrease + start.noise
        trial = start.moved(fraction * newton.step)
        if trial.joint <= target:
            if (fraction < 1 or newton.damping) and start.recording.newton_cost <= _DEAR:
                return trial
            return polished(trial, newton.factor, largest(newton.step), tolerance)
        if patient and (settled := _slide(trial, target)):
            return settled
        fraction *= 0.35
    return None


def _slide(point: Evaluation, target: float) -> Evaluation | None:
    """A few more Newton steps, for as long as they close in on the target quickly."""
    damping = 0.0
    for _ in range(_SLIDES):
        newton = _newton(point, damping)
        lower = newton and _line_search(newton, patient=False)
        if not newton or not lower or lower.joint - target > 0.7 * (point.joint - target):
            return None
        if lower.joint <= target:
            return lower
        point, damping = lower, newton.damping
    return None


def polished(point: Evaluation, factor: Factor, previous: float, tolerance: float) -> Evaluation:
    """Steps with an old factor, for as long as they promise to be cheaper than a new one.

    `previous` is the length of the move that led to the point.
    """
    if point.recording.newton_cost > _DEAR:
        return _quasi_newton(point, factor, tolerance)
    while point.joint < inf:
        step = -factor.solve(point.gradient)
        length = largest(step)
        if not tolerance / 2 < length < previous / 2:
            break
        moved = point.moved(step)
        if moved.joint > point.joint + point.noise:
            break
        if log(tolerance / length) / log(length / previous) > 4 + point.recording.newton_cost:
            return moved
        point, previous = moved, length
    return point


def _quasi_newton(point: Evaluation, factor: Factor, tolerance: float) -> Evaluation:
    """BFGS steps from an old factor, until they have cost as much as a few new ones."""
    inverse, longest = Bfgs(factor.solve), 1.0
    for _ in range(int(2 * point.recording.newton_cost)):
        step = -inverse.solve(point.gradient)
        if not tolerance / 10 < (length := largest(step)) < inf:
            break
        moved = point.moved(step := step * min(1.0, longest / length))
        inverse.learn(step, moved.gradient - point.gradient)
        if moved.joint <= point.joint + point.noise:
            point = moved
        elif (longest := largest(step) / 3) < 1e-3:
            break
    return point


def _flat_states(layout: BandLayout, hessian: np.ndarray) -> tuple[int, ...]:
    """The states that take part in the Hessian's flattest directions, by inverse iteration."""
    factor, damping = None, 1e-7
    while factor is None and damping < 1e15:
        factor = layout.factorise(hessian, damping)
        damping *= 10
    if factor is None:
        return ()
    probes = np.random.default_rng(0).standard_normal((layout.size, 16))
    share = np.linalg.norm(factor.solve(factor.solve(probes)), axis=1)
    worst_first = np.argsort(-share)
    return tuple(worst_first[: np.sum(share > 0.1 * share.max())].tolist())
