"""The mode of one stage of a series, and what it predicts of the stage before."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from math import log, nan, pi
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy, ddot

from otolith.engine.factor import BandLayout, Factor
from otolith.engine.inner import Mode

_TOLERANCE = 2.5e-4
"""On the Newton step's length. The log determinant can move by some tens of times as much."""
STIFF = 3e4
"""Above this ratio of curvatures, a difference of log determinants is checked from both sides."""
_DIFFUSE = 0.25
"""A pivot below this belongs to a state with an sd above 4."""

Solve = Callable[[np.ndarray], np.ndarray]


class WarmStart(NamedTuple):
    """Where to look for a mode, with an inverse Hessian and the precision to aim for."""

    u: np.ndarray
    solve: Solve | None = None
    tolerance: float = _TOLERANCE
    narrow: bool = False
    """Stiff terms or vague states have made a curved valley, which needs the full search."""
    moved: float = 0.0
    """The length of the step that led to `u`."""


class Sensitivity(NamedTuple):
    """How a mode responds to one value x, with f the joint nll."""

    value: int
    slope: float
    """df/dx."""
    curvature: float
    """d2f/dx2 along the path of the mode."""
    path: np.ndarray
    """du/dx."""
    reach: float
    """The largest rate of change, which sets the size of a small step in x."""


class ActiveStates:
    """The states that take part in a stage, and their share of the Hessian."""

    def __init__(self, whole: BandLayout, time: np.ndarray, present: np.ndarray) -> None:
        self.present, self.states = present, np.flatnonzero(present)
        self.downhill = -1.0 * present
        """Turns an inverse Hessian times the gradient into a step of these states alone."""
        entries = np.flatnonzero(present[whole.rows] & present[whole.cols])
        self._entries = slice(None) if present.all() else entries
        place = np.cumsum(present) - 1
        rows, cols = place[whole.rows[entries]], place[whole.cols[entries]]
        self.layout = BandLayout(rows, cols, time[present], bool(whole.band.loops))
        self._in_order = self.states[self.layout.order]

    def factorise(self, hessian: np.ndarray, damping: float = 0.0) -> Factor | None:
        return self.layout.factorise(hessian[self._entries], damping)

    def solve(self, factor: Factor, right: np.ndarray) -> np.ndarray:
        result = np.zeros(len(right))
        result[self._in_order] = factor.solve_in_order(right[self._in_order])
        return result


@dataclass(eq=False)
class Solved:
    """The mode of a stage. `exact` is there if the full search found it."""

    u: np.ndarray
    nll: float
    part: ActiveStates
    factor: Factor
    stiffest: float
    """The largest entry of the Hessian."""
    exact: Mode | None = None
    rest: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The Newton step that remains."""
    probed: dict[int, list[np.ndarray]] = field(default_factory=dict)
    """The derivatives by a value that were replayed along with the Hessian."""

    def solve(self, right: np.ndarray) -> np.ndarray:
        return self.part.solve(self.factor, right)

    @property
    def stiff(self) -> bool:
        return self.stiffest > STIFF

    @cached_property
    def weakest(self) -> float:
        """About 1 over the largest sd of a state, but at most 1."""
        return self.factor.pivots.min(initial=1.0)

    @property
    def tolerance(self) -> float:
        """The log determinant is the more sensitive to the states, the less they are known."""
        rounding = min(1e-12 * self.stiffest, _TOLERANCE)
        return max(_TOLERANCE * min(1.0, max(2 * self.weakest, 0.15)) ** 4, rounding)


def solved(
    part: ActiveStates, u: np.ndarray, joint: float, gradient: np.ndarray, hessian: np.ndarray
) -> Solved | None:
    """The Laplace approximation from a point near the mode, if the Hessian there allows one."""
    factor = part.factorise(hessian) if np.isfinite(joint) else None
    if factor is None:
        return None
    mode = Solved(u, nan, part, factor, hessian.max(initial=0))
    mode.rest = -mode.solve(gradient)
    mode.nll = joint + gradient @ mode.rest / 2 + factor.half_log_det - len(u) * log(2 * pi) / 2
    return mode


def damped(part: ActiveStates, hessian: np.ndarray) -> Solve:
    """A stand-in for the inverse of a Hessian that is not positive definite."""
    for damping in 4.0 ** np.arange(-3, 12):
        if part.factorise(hessian, damping) and (factor := part.factorise(hessian, 2 * damping)):
            return partial(part.solve, factor)
    return np.zeros_like


def remainder(mode: Solved, gradient: np.ndarray) -> float:
    """How far the mode is. A stiff term can move the Hessian much, though the step is short."""
    return max(mode.rest.dot(mode.rest) ** 0.5, 0.025 * np.abs(gradient).max(initial=0))


def probed(
    mode: Solved, value: int, slopes: np.ndarray, curvatures: np.ndarray, cross: np.ndarray
) -> Sensitivity:
    """From the joint nll's gradient by the values, and the value's row of second derivatives."""
    path, own = -mode.solve(cross), curvatures[value]
    moved = cross @ path
    reach = max(np.abs(path).max(initial=0), max(abs(own), abs(moved)) ** 0.5 / 100, 1e-9)
    return Sensitivity(value, slopes[value] + cross @ mode.rest, own + moved, path, reach)


def without(mode: Solved, probe: Sensitivity | None) -> WarmStart:
    """The mode and inverse Hessian to expect once a value's density is taken away.

    For a normal density both are exact to first order: the value has no pull where the joint nll
    is flat in it, and its share of the Hessian has rank one.
    """
    narrow = bool(mode.exact) and (mode.stiff or mode.weakest < _DIFFUSE)
    warm = WarmStart(mode.u + mode.rest, mode.solve, mode.tolerance, narrow)
    if probe is None or not probe.curvature > 0:
        return warm
    path, curvature = probe.path, probe.curvature
    move = -probe.slope / curvature * path
    move /= max(1.0, np.abs(move).max(initial=0))

    def solve(right: np.ndarray) -> np.ndarray:
        return daxpy(path, mode.solve(right), len(path), ddot(path, right) / curvature)

    return warm._replace(u=warm.u + move, solve=solve, moved=move.dot(move) ** 0.5)


def bfgs(solve: Solve, pairs: list[tuple[np.ndarray, np.ndarray]], right: np.ndarray) -> np.ndarray:
    """`solve`, corrected by pairs of a step and the gradient's change, whose product is 1."""
    result, shares = right.copy(), []
    for step, change in reversed(pairs):
        shares.append(ddot(step, result))
        result = daxpy(change, result, len(right), -shares[-1])
    result = solve(result)
    for step, change in pairs:
        result = daxpy(step, result, len(right), shares.pop() - ddot(change, result))
    return result
