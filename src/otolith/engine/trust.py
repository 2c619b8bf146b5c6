"""Trust-region steps on the marginal nll, inside a box."""

from math import sqrt

import numpy as np
from scipy.linalg import blas, lapack

from otolith.engine.curvature import marginal_hessian
from otolith.engine.inner import STIFF, TOLERANCE, Mode
from otolith.engine.laplace import Expansion, Laplace
from otolith.engine.vectors import all_finite, among, largest

SADDLE = 1e-3  # curvature below minus this is negative, not just flat
_FIRST_RADIUS, _LARGEST_RADIUS, _SMALLEST_RADIUS = 1.0, 10.0, 1e-9
_WARM_RADIUS = 0.6
_SHIFTS = 8
_STRAIGHT = 2  # poor steps, before a curved valley is suspected
_WORTH_BENDING, _OFF_THE_FLOOR = 1e-5, 100.0  # the least gain and the greatest loss, in nll
_ALIGNED = 0.1  # the cosine of an angle
_FAR, _REMEMBERED = 1.0, 0.4  # after a gain of so much, this share of the correction is kept
LOOSEST = 1e-3  # the tolerance of a mode that is far from the optimum
_STEEP, _SHARE_OF_GRADIENT = 0.05, 1e-4  # above this gradient, a mode is found to this share of it
_ERROR_PER_SLACK = 100.0  # a generous bound on what a loose mode does to the nll and its gradient


class Descent:
    """The current point of the outer search, and its quadratic model.

    The model's curvature is exact but for the log det's part. What is not known of that beforehand
    is the `correction`, which is learnt from the gradients along the way. Without random effects
    there is no such part.
    """

    def __init__(self, laplace: Laplace, at: Expansion, lower: np.ndarray, upper: np.ndarray):
        self.laplace, self.at, self.lower, self.upper = laplace, at, lower, upper
        self.correction = np.zeros_like(at.approximate)
        self.radius, self._remembered = _FIRST_RADIUS, _REMEMBERED
        self.failure: Mode | None = None  # the last trial, if its inner problem failed
        self._poor_steps = 0
        self._blocked: tuple[Expansion | None, np.ndarray] = None, np.zeros(0)

    def borrow(self, correction: np.ndarray) -> None:
        """That of a nearby optimum, which is worth keeping even after a large gain."""
        self.correction += correction
        self.radius, self._remembered = _WARM_RADIUS, 1.0

    @property
    def theta(self) -> np.ndarray:
        return self.at.mode.theta

    @property
    def stuck(self) -> bool:
        return self.radius < _SMALLEST_RADIUS

    def blocked(self) -> np.ndarray:
        """-1 or +1 where the gradient pushes a parameter against that side of the box, else 0."""
        if self._blocked[0] is not self.at:
            gradient, theta = self.at.gradient, self.theta
            at_lower = (theta <= self.lower) & (gradient > 0)
            self._blocked = self.at, ((theta >= self.upper) & (gradient < 0)).astype(int) - at_lower
        return self._blocked[1]

    def hessian(self, moving: np.ndarray) -> np.ndarray:
        return among(self.at.approximate + self.correction, moving)

    def measure(self, moving: np.ndarray) -> np.ndarray:
        """The true Hessian, which the model then adopts."""
        hessian = marginal_hessian(self.laplace, self.at, np.flatnonzero(moving))
        if np.isfinite(hessian).all():
            block = np.ix_(moving, moving)
            self.correction[block] = hessian - self.at.approximate[block]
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

    def tighten(self) -> None:
        """Solve a loose mode in full. One that stays loose never counts as converged."""
        if self.at.mode.slack:
            mode = self.laplace.solve(self.theta, self.at.mode.u)
            if mode.ok and is_finite(at := self.laplace.expand(mode)):
                self.at = at
            else:
                self.failure = mode

    def step(self, moving: np.ndarray, loosely: bool = False) -> bool:
        """Try one step of the `moving` parameters, and say whether it was taken.

        Far from the optimum, a step that is made `loosely` leaves a mode to `tighten`.
        """
        steepest = largest(self.at.gradient[moving])
        if _ERROR_PER_SLACK * self.at.mode.slack > steepest:
            self.tighten()
        before, model = self.at, self.at.approximate + self.correction
        theta = self._proposal(before, moving, model, self.radius)
        step = theta - self.theta
        length, expected = sqrt(step @ step), -(before.gradient + model @ step / 2) @ step
        is_far = loosely and steepest > _STEEP and before.mode.point.stiffness < STIFF
        tolerance = min(_SHARE_OF_GRADIENT * steepest, LOOSEST) if is_far else TOLERANCE
        mode = self.laplace.follow(before, theta, tolerance)
        self.failure = None if mode.ok else mode
        gain = before.mode.nll - mode.nll
        may_bend = self._poor_steps >= _STRAIGHT and expected > _WORTH_BENDING
        # A poor step still teaches the model something, unless it went badly wrong.
        worst = -1 - abs(expected) - (_OFF_THE_FLOOR if may_bend else 0.0)
        after = self.laplace.expand(mode) if gain > worst else None
        if after is not None and is_finite(after) and may_bend and gain < 0.7 * expected:
            after = self._back_to_the_floor(after, step, moving, expected / 2 - gain)
            gain = before.mode.nll - after.mode.nll
        if after is None or not is_finite(after) or gain <= -1 - abs(expected):
            self.radius = length / 4
            self._poor_steps += 1
            return False
        error = mode.noise + _ERROR_PER_SLACK * (before.mode.slack + mode.slack)
        if max(abs(gain), expected) < error:  # the gradients are then the better guide
            gain = -(before.gradient + after.gradient) @ step / 2
        if gain > _FAR:
            self.correction *= self._remembered
        self._learn(before, after, moving)
        if not gain > 0.25 * expected > 0:
            self.radius = length / 2.5
            self._poor_steps += 1
        elif gain > 0.7 * expected:
            self.radius = min(max(self.radius, 2 * length), _LARGEST_RADIUS)
        if gain > 0:
            self.at = after
        return bool(gain > 0)

    def _back_to_the_floor(
        self, at: Expansion, step: np.ndarray, moving: np.ndarray, needed: float
    ) -> Expansion:
        """A straight step leaves a curved valley. One across it may win back what it lost."""
        model = at.approximate + self.correction
        across = model + np.outer(step, step) * (largest(model.ravel()) / (step @ step))
        theta = self._proposal(at, moving, across, sqrt(step @ step))
        back = theta - at.mode.theta
        if -(at.gradient + model @ back / 2) @ back < needed:
            return at
        mode = self.laplace.follow(at, theta)
        lower = self.laplace.expand(mode) if mode.nll < at.mode.nll else at
        return lower if is_finite(lower) else at

    def _proposal(
        self, at: Expansion, moving: np.ndarray, model: np.ndarray, radius: float
    ) -> np.ndarray:
        """Minimise the model; a parameter that would leave the box stops at its side."""
        theta, loose, gradient = at.mode.theta, moving, at.gradient
        while np.count_nonzero(loose):
            target = theta.copy()
            target[loose] += _bounded_newton(among(model, loose), gradient[loose], radius)
            outside = loose & ((target < self.lower) | (target > self.upper))
            if not np.count_nonzero(outside):
                return target
            theta = np.where(outside, target.clip(self.lower, self.upper), theta)
            loose, gradient = loose & ~outside, at.gradient + model @ (theta - at.mode.theta)
        return theta

    def _learn(self, before: Expansion, after: Expansion, moving: np.ndarray) -> None:
        """Add a symmetric U to the correction, such that U step is what the model missed."""
        if not before.mode.u.size:
            return
        step = after.mode.theta - before.mode.theta
        change = (before.approximate @ step + after.approximate @ step) / 2 + self.correction @ step
        miss = (after.gradient - before.gradient - change) * moving
        along = miss @ step
        if abs(along) > _ALIGNED * sqrt((miss @ miss) * (step @ step)):
            self.correction += miss[:, None] * (miss / along)
        elif step.any():
            # Rank one would be large here. This is the least change of rank two, where a change
            # counts for less among the parameters that the log det is known to curve.
            known = after.approximate.diagonal() - after.curvature.diagonal()
            lever = (abs(known) + abs(self.correction.diagonal()) + 1) * step
            lever /= lever @ step
            half = (miss - along / 2 * lever)[:, None] * lever
            self.correction += half + half.T


def is_finite(at: Expansion) -> bool:
    return all_finite(at.gradient) and all_finite(at.approximate)


def _bounded_newton(hessian: np.ndarray, gradient: np.ndarray, radius: float) -> np.ndarray:
    """The minimum of a quadratic within a ball."""
    if (quick := _convex_step(hessian, gradient, radius)) is not None:
        return quick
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


def _convex_step(hessian: np.ndarray, gradient: np.ndarray, radius: float) -> np.ndarray | None:
    """The same by Cholesky factors of H + shift I, which is quicker where H is positive definite.

    Newton's method finds the shift at which 1 / length is 1 / radius (Moré and Sorensen 1983).
    """
    shift = 0.0
    for _ in range(_SHIFTS):
        shifted = hessian + shift * np.eye(len(hessian)) if shift else hessian
        factor, failed = lapack.dpotrf(shifted, lower=1)
        if failed:
            break
        step = -lapack.dpotrs(factor, gradient, lower=1)[0]
        if (length := sqrt(step @ step)) <= (1.02 if shift else 1.0) * radius:
            return step
        half = blas.dtrsv(factor, step, lower=1)
        shift += max((length / radius - 1) * length**2 / (half @ half), 1e-8)
    return None
