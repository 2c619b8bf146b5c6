"""Trust-region steps on the marginal nll, inside a box."""

import numpy as np
from scipy.linalg import lapack

from otolith.engine.curvature import marginal_hessian
from otolith.engine.inner import Mode
from otolith.engine.laplace import Expansion, Laplace

SADDLE = 1e-3  # curvature below minus this is negative, not just flat
_FIRST_RADIUS, _LARGEST_RADIUS, _SMALLEST_RADIUS = 1.0, 10.0, 1e-9


class Descent:
    """The current point of the outer search, and its quadratic model.

    The model's curvature is exact but for the log det's part, `correction`, which symmetric
    rank-one updates learn along the way. Without random effects there is no such part.
    """

    def __init__(self, laplace: Laplace, at: Expansion, lower: np.ndarray, upper: np.ndarray):
        self.laplace, self.at, self.lower, self.upper = laplace, at, lower, upper
        self.correction = np.zeros_like(at.curvature)
        self.radius = _FIRST_RADIUS
        self.failure: Mode | None = None  # the last trial, if its inner problem failed

    @property
    def theta(self) -> np.ndarray:
        return self.at.mode.theta

    @property
    def stuck(self) -> bool:
        return self.radius < _SMALLEST_RADIUS

    def blocked(self) -> np.ndarray:
        """-1 or +1 where the gradient pushes a parameter against that side of the box, else 0."""
        gradient = self.at.gradient
        at_lower = (self.theta <= self.lower) & (gradient > 0)
        return ((self.theta >= self.upper) & (gradient < 0)).astype(int) - at_lower

    def hessian(self, moving: np.ndarray) -> np.ndarray:
        return (self.at.curvature + self.correction)[np.ix_(moving, moving)]

    def measure(self, moving: np.ndarray) -> np.ndarray:
        """The true Hessian, which the model then adopts."""
        hessian = marginal_hessian(self.laplace, self.at, np.flatnonzero(moving))
        if np.isfinite(hessian).all():
            block = np.ix_(moving, moving)
            self.correction[block] = hessian - self.at.curvature[block]
        self.radius = max(self.radius, 0.1)
        return hessian

    def jump(self, mode: Mode, changed: list[int]) -> bool:
        """Go to a distant point, forgetting what was learnt about the parameters that moved."""
        at = self.laplace.expand(mode)
        if not is_finite(at):
            return False
        self.at, self.radius = at, max(self.radius, 0.5)
        self.correction[changed, :] = self.correction[:, changed] = 0.0
        return True

    def step(self, moving: np.ndarray) -> bool:
        """Try one step of the `moving` parameters, and say whether it was taken."""
        before = self.at
        theta = self._proposal(moving)
        step = (theta - self.theta)[moving]
        length = float(np.linalg.norm(step))
        expected = -(before.gradient[moving] @ step + step @ self.hessian(moving) @ step / 2)
        mode = self.laplace.follow(before, theta)
        self.failure = None if mode.ok else mode
        gain = before.mode.nll - mode.nll
        # A poor step still teaches the model something, unless it went badly wrong.
        after = self.laplace.expand(mode) if gain > -1 - abs(expected) else None
        if after is None or not is_finite(after):
            self.radius = length / 4
            return False
        if max(abs(gain), expected) < mode.noise:  # below rounding error, trust the gradients
            gain = -(before.gradient + after.gradient)[moving] @ step / 2
        self._learn(before, after, moving)
        if not gain > 0.25 * expected > 0:
            self.radius = length / 2.5
        elif gain > 0.7 * expected:
            self.radius = min(max(self.radius, 2 * length), _LARGEST_RADIUS)
        if gain > 0:
            self.at = after
        return bool(gain > 0)

    def _proposal(self, moving: np.ndarray) -> np.ndarray:
        """Minimise the model; a parameter that would leave the box stops at its side."""
        theta, loose = self.theta.copy(), moving.copy()
        model = self.at.curvature + self.correction
        while loose.any():
            gradient = self.at.gradient[loose] + model[loose] @ (theta - self.theta)
            target = theta.copy()
            target[loose] += _bounded_newton(self.hessian(loose), gradient, self.radius)
            outside = loose & ((target < self.lower) | (target > self.upper))
            if not outside.any():
                return target
            theta[outside] = target.clip(self.lower, self.upper)[outside]
            loose &= ~outside
        return theta

    def _learn(self, before: Expansion, after: Expansion, moving: np.ndarray) -> None:
        if not before.mode.u.size:
            return
        step = after.mode.theta - before.mode.theta
        model = (before.curvature + after.curvature) / 2 + self.correction
        miss = np.where(moving, after.gradient - before.gradient - model @ step, 0.0)
        along = miss @ step
        if abs(along) > 1e-3 * np.linalg.norm(miss) * np.linalg.norm(step):
            self.correction += np.outer(miss, miss / along)


def is_finite(at: Expansion) -> bool:
    return bool(np.isfinite(at.gradient).all() and np.isfinite(at.curvature).all())


def _bounded_newton(hessian: np.ndarray, gradient: np.ndarray, radius: float) -> np.ndarray:
    """The minimum of a quadratic within a ball."""
    factor, failed = lapack.dpotrf(hessian, lower=1)
    if not failed:
        step = -lapack.dpotrs(factor, gradient, lower=1)[0]
        if np.linalg.norm(step) <= radius:
            return step
    values, vectors = np.linalg.eigh(hessian)
    rotated = vectors.T @ gradient
    # The small floor keeps the step from wandering along directions that are merely flat.
    lowest = values[0]
    values = values + max(-lowest, 0.0) + 1e-8
    for _ in range(50):
        step = -rotated / values
        length = np.linalg.norm(step)
        if length <= 1.02 * radius:
            break
        values = values + (length / radius - 1) * length**2 / (step @ (step / values))
    if lowest < -SADDLE and length < radius / 2:  # no gradient leads off a saddle
        step[0] = np.copysign(radius, step[0])
    return vectors @ step
