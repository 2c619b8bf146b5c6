"""A short cut for logistic selectivity that is turning into a step.

The selectivity of the one age on the slope fixes (age - a50) / width, and little else depends on
either. A search would crawl along that curved valley, so its end is tried directly.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from otolith.engine import Laplace
from otolith.engine.laplace import Expansion
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Entry, Point
from otolith.model.parameters.scales import Array

_NARROW, _SHRUNK = 0.1, 0.8
_SAME_NLL = 1e-6


def sharpened(model: Model, laplace: Laplace, at: Point, free: Array) -> Point:
    """The point with each narrow limb at its `knife_edge`, wherever that is no worse."""
    for a50, width in _limbs(model):
        assert width.scale.floor is not None
        both, edge = [a50.index, width.index], width.scale.floor.value
        position, now = (e.scale.natural(at.theta[e.index]) for e in (a50, width))
        if not (free[both].all() and edge < now < _NARROW):
            continue
        age, theta = max(round(position), model.data.ages[0]), at.theta.copy()
        position = age - (age - position) * edge / now
        moved = a50.scale.estimation(position), width.scale.estimation(edge)
        theta[both] = np.clip(moved, model.layout.lower[both], model.layout.upper[both])
        trial = laplace.solve(theta, at.u)
        if trial.ok and trial.nll < laplace.solve(at.theta, at.u).nll + _SAME_NLL:
            at = Point(theta, trial.u)
    return at


class Narrowing:
    """Stops a search each time that a narrow limb has shrunk, to try whether it is `sharpened`."""

    def __init__(self, model: Model, start: Point) -> None:
        self._limits: dict[int, float] = {}
        for _, width in _limbs(model):
            shrunk = _SHRUNK * width.scale.natural(start.theta[width.index])
            limit = float(width.scale.estimation(min(shrunk, _NARROW)))
            if limit > width.scale.limits[0]:
                self._limits[width.index] = limit
        self.has_stopped = False

    def __call__(self, at: Expansion, moving: Array) -> bool:
        theta = at.mode.theta
        self.has_stopped = any(moving[i] and theta[i] < x for i, x in self._limits.items())
        return self.has_stopped


def reopened(model: Model, at: Point, pinned: Mapping[int, int], free: Array) -> Point:
    """The point with each limb that is pinned at its `knife_edge` back at its starting shape."""
    sharp = [limb for limb in _limbs(model) if pinned.get(limb[1].index) == -1]
    moved = [entry.index for limb in sharp for entry in limb if free[entry.index]]
    theta = at.theta.copy()
    theta[moved] = model.layout.theta.start[moved]
    return Point(theta, at.u) if moved else at


def _limbs(model: Model) -> Iterator[tuple[Entry, Entry]]:
    """The `a50` and the `width` of those whose two are fixed effects."""
    for selectivity in filter(None, (gear.selectivity for gear in model.gears.values())):
        for a50, width in (limb for curve in selectivity.curves for limb in curve.limbs):
            if width.scale.floor and not (a50.fixed or width.fixed or a50.random or width.random):
                yield a50, width
