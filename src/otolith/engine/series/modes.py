"""The modes of a few stages, found side by side, and derivatives at them.

Every array has a row for each stage.
"""

from collections.abc import Callable, Sequence
from itertools import count
from math import log, pi
from typing import NamedTuple

import numpy as np

from otolith.engine import rows
from otolith.engine.bfgs import Bfgs
from otolith.engine.series.factors import Factors, sum_of_logs
from otolith.engine.series.replays import Replays, Setting

STIFF = 1e6
"""Above this curvature, or less beside a diffuse state, a difference is checked from both sides."""
_TOLERANCE = 2.5e-4
"""On the Newton step's length. The log determinant can move by some tens of times as much."""
_DIFFERENCE_PER_CURVATURE, _DIFFERENCES = 1e-11, (1e-7, 1e-4)
"""The step grows with the largest curvature, as the rounding error of a log determinant does."""
_PER_GRADIENT = 0.025
"""A stiff term can move the Hessian much though the step is short, so the gradient counts too."""
_SAME_SLOPE = 2e-3
_SECANT_STEPS = 12


class Sensitivity(NamedTuple):
    """How each mode responds to one value x, with f the joint nll."""

    chosen: Sequence[int]
    slope: np.ndarray
    """df/dx."""
    curvature: np.ndarray
    """d2f/dx2 along the path of the mode."""
    path: np.ndarray
    """du/dx."""
    reach: np.ndarray
    """The largest rate of change, which sets the size of a small step in x."""


class WarmStart(NamedTuple):
    """Where to look for the modes, with inverse Hessians and the precision to aim for."""

    u: np.ndarray
    solve: Callable[[np.ndarray], np.ndarray]
    tolerance: np.ndarray
    moved: np.ndarray
    """The length of the step that led to `u`."""


class Iterate:
    """Points near the modes, with the Hessian at each and the Newton `step` that remains."""

    def __init__(self, replays: Replays, setting: Setting, u: np.ndarray) -> None:
        self.replays, self.setting, self.u = replays, setting, u
        self.joint, self.gradient, hessians = replays.hessian(setting, u)
        self.factors, damped = _positive_factors(setting, hessians)
        self.step = -self.factors.solve(self.gradient)
        self.stiffest = rows.max_norm(hessians.T.take(setting.active.on_diagonal, axis=0).T)
        """The largest entry of the Hessian."""
        self.weakest = 1 / np.maximum(rows.max_norm(self.factors.inverse_pivots), 1.0)
        """About 1 over the largest sd of a state, but at most 1."""
        rounding = np.minimum(1e-12 * self.stiffest, _TOLERANCE)
        self.tolerance = np.maximum(_TOLERANCE * (2 * self.weakest).clip(0.15, 1.0) ** 4, rounding)
        """The log determinant is the more sensitive to the states, the less they are known."""
        remainder = np.maximum(rows.length(self.step), _PER_GRADIENT * rows.max_norm(self.gradient))
        self.converged = (remainder < self.tolerance) & ~damped & np.isfinite(self.joint)

    @property
    def nll(self) -> np.ndarray:
        lowest = self.joint + rows.dot(self.gradient, self.step) / 2
        return lowest + self.factors.half_log_det - self.u.shape[1] * log(2 * pi) / 2

    def sensitivity(self, chosen: Sequence[int]) -> Sensitivity:
        slope, own, cross = self.replays.by_value(self.setting, self.u, chosen)
        path = -self.factors.solve(cross)
        moved = rows.dot(cross, path)
        reach = np.maximum(rows.max_norm(path), np.maximum(abs(own), abs(moved)) ** 0.5 / 100)
        return Sensitivity(chosen, slope + rows.dot(cross, self.step), own + moved, path, reach)

    def without(self, to: Sensitivity, removed: np.ndarray) -> WarmStart:
        """What to expect once the value's density is taken away, in the rows marked `removed`.

        For a normal density this is exact to first order: the value has no pull where f is flat
        in it, and its share of the Hessian has rank one.
        """
        usable = removed & (to.curvature > 0) & np.isfinite(to.slope)
        path = to.path
        if not usable.all():
            path = path.copy(order="K")
            path[~usable] = 0.0
        variance = np.where(usable, 1 / to.curvature, 0.0)
        move = np.where(usable, -to.slope, 0.0) * variance
        move /= np.maximum(1.0, abs(move) * rows.max_norm(path))

        def solve(right: np.ndarray) -> np.ndarray:
            return rows.plus(self.factors.solve(right), variance * rows.dot(path, right), path)

        u = rows.plus(rows.plus(self.u, 1.0 * self.converged, self.step), move, path)
        return WarmStart(u, solve, self.tolerance, abs(move) * rows.length(path))

    def log_det_slope(self, to: Sensitivity) -> np.ndarray:
        """Of half the log determinant, along the path. It is NaN where differences fail."""
        chosen, _, curvature, path, reach = to
        size = (_DIFFERENCE_PER_CURVATURE * self.stiffest).clip(*_DIFFERENCES)

        def difference(shifts: np.ndarray) -> np.ndarray:
            u = rows.plus(self.u, shifts, path)
            hessians = self.replays.shifted_hessian(self.setting, u, chosen, shifts)
            inverses = self.setting.active.factorise(hessians, np.zeros(len(u))).inverse_pivots
            return sum_of_logs(self.factors.inverse_pivots / inverses) / shifts

        ahead = difference(shifts := size / np.maximum(reach, 1e-9))
        if not (delicate := self.converged & (self.stiffest > STIFF * self.weakest**4)).any():
            return ahead
        behind = np.where(delicate, difference(-shifts), ahead)
        agree = abs(ahead - behind) <= _SAME_SLOPE * abs(curvature) ** 0.5
        return np.where(agree, (ahead + behind) / 2, np.nan)


def approach(
    replays: Replays, setting: Setting, start: WarmStart, wanted: np.ndarray
) -> np.ndarray:
    """BFGS steps in the `wanted` rows. They need gradients only, and do not wait for a slow row."""
    u, solve, tolerance, previous = start
    joint, gradient = replays.slope(setting, u)
    inverse, longest = Bfgs(solve), np.ones(len(u))
    downhill, n_wanted = np.asfortranarray(setting.present & wanted[:, None]) * -1.0, wanted.sum()
    for done in count():
        step = inverse.solve(gradient) * downhill
        length = rows.length(step)
        if not (length <= longest).all():
            step[~np.isfinite(length)] = 0.0
            step *= np.fmin(1.0, longest / rows.max_norm(step))[:, None]
        # The next step, and the gradient, would shrink by about as much as this step has.
        is_far = length**2 > np.maximum(16 * tolerance, previous / 2) * tolerance
        is_far |= _PER_GRADIENT * rows.max_norm(gradient) * length > previous * tolerance
        if np.count_nonzero(is_far) <= n_wanted * done / _SECANT_STEPS:
            break
        lower, turned = replays.slope(setting, trial := u + step)
        inverse.learn(step, turned - gradient)
        if (worse := ~(lower < joint) & (length > tolerance)).any():
            longest[worse], length[worse] = rows.max_norm(step)[worse] / 2, previous[worse]
            trial[worse], lower[worse], turned[worse] = u[worse], joint[worse], gradient[worse]
        u, joint, gradient, previous = trial, lower, turned, np.minimum(length, longest)
    return u + step


def _positive_factors(setting: Setting, hessians: np.ndarray) -> tuple[Factors, np.ndarray]:
    """With enough added to the diagonal of any Hessian that needs it, and a mask of those."""
    damping = np.zeros(len(hessians))
    factors = setting.active.factorise(hessians, damping)
    damped = failed = factors.failed
    while failed.any() and damping.max() < 1e7:
        damping[failed] = np.maximum(4 * damping[failed], 4.0**-3)
        failed = setting.active.factorise(hessians, damping).failed
    if damped.any():  # stand clear of singularity, where the step would be enormous
        factors = setting.active.factorise(hessians, 2 * damping)
    return factors, damped
