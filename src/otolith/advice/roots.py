"""Roots of many equations at once, their derivatives, and the peaks of a curve."""

from collections.abc import Callable

import numpy as np
from autograd import elementwise_grad
from autograd.tracer import getval, isbox

from otolith.errors import NotConverged
from otolith.model.parameters.scales import Array

Equation = Callable[[Array], Array]
"""One equation a draw, each in its own unknown."""

_TOLERANCE, _MOST_STEPS, _ROUNDING = 1e-11, 300, 1e-12
_SHARES = np.geomspace(0.01, 1, 16)
"""Of the way from the lower end to the upper."""


def root(gap: Equation, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Where a rising `gap` is zero, and whether it is. If it never is, the nearer end.

    Regula falsi with the Anderson-Bjorck weights, and a bisection wherever that stalls.
    """
    at_lower, at_upper = getval(gap(lower)), getval(gap(upper))
    inside = (at_lower < 0) & (at_upper > 0)
    new: Array = np.where(at_lower >= 0, lower, upper)
    old: Array = np.where(inside, lower, new)
    at_old, at_new = np.where(inside, at_lower, -1.0), np.where(inside, at_upper, 1.0)
    for step in range(_MOST_STEPS):
        width = old - new
        unsettled = (abs(width) > _TOLERANCE * abs(new)) & (at_new != 0)
        if not unsettled.any():
            return new, inside
        with np.errstate(all="ignore"):
            share = 0.5 if step > 12 and step % 2 else at_new / (at_new - at_old)
            # A step of at least the tolerance ends on the far side of a root that is that near.
            share = np.clip(share, _TOLERANCE * abs(new / width) / 2, 1 - 1e-9)
            trial = np.where(unsettled, new + share * width, new)
            at_trial = getval(gap(trial))
            weight = 1 - at_trial / at_new
        if not np.isfinite(at_trial[unsettled]).all():
            break
        crossed = at_trial * at_new < 0
        old = np.where(crossed, new, old)
        at_old = np.where(crossed, at_new, at_old * np.where(weight > 0, weight, 0.5))
        new, at_new = trial, at_trial
    raise NotConverged("The search for an F did not converge. Check the estimates of the fit.")


def followed(gap: Equation, x: Array, is_root: Array | bool = True) -> Array:
    """A root as a function of whatever `gap` depends on, by the implicit function theorem."""
    residual = gap(x)
    if not (isbox(residual) and np.any(is_root)):
        return x
    slope = getval(elementwise_grad(gap)(x + np.zeros(residual.shape)))
    return x - (residual - getval(residual)) / np.where(is_root, slope, np.inf)


def solve(gap: Equation, lower: Array, upper: Array) -> Array:
    """As `root`, with derivatives, for a `gap` that may rise through zero and then fall again.

    Landings do so when a fleet that discards fishes before one that lands. If no point reaches
    zero, the answer is the nearest of those that were tried.
    """
    x, found = root(gap, lower, upper)
    if (short := ~found & (x > lower)).any():
        points = np.array([lower + share * (upper - lower) for share in _SHARES])
        gaps = np.array([getval(gap(point)) for point in points])
        # The first point above zero; failing that, the last of the highest.
        highest = len(gaps) - 1 - np.argmax(gaps[::-1], axis=0)
        chosen = np.where((gaps > 0).any(axis=0), np.argmax(gaps > 0, axis=0), highest)
        if (short := short & (chosen < len(gaps) - 1)).any():
            nearer = np.take_along_axis(points.reshape(len(gaps), -1), chosen[None], axis=0)[0]
            x, found = root(gap, lower, np.where(short, nearer, upper))
    return followed(gap, x, found)


def peaks(values: Array) -> Array:
    """The position of each local maximum of a sampled curve, ends excluded.

    A step as small as rounding error is neither a rise nor a fall.
    """
    steps = np.diff(values)
    moving = np.flatnonzero(abs(steps) > _ROUNDING * abs(values).max())
    rising = steps[moving] > 0
    return moving[:-1][rising[:-1] & ~rising[1:]] + 1
