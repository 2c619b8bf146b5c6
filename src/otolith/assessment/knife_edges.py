"""A short cut for logistic selectivity that is turning into a step.

The selectivity of the one age on the slope fixes (age - a50) / width, and little else depends on
either. A search would crawl along that curved valley, so its end is tried directly.
"""

import numpy as np

from otolith.engine import Laplace
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array

_NARROW = 0.1
_SAME_NLL = 1e-6


def sharpened(model: Model, laplace: Laplace, at: Point, free: Array) -> Point:
    """The point with each narrow limb at its `knife_edge`, wherever that is no worse."""
    curves = [
        c for gear in model.gears.values() if gear.selectivity for c in gear.selectivity.curves
    ]
    for a50, width in (limb for curve in curves for limb in curve.limbs):
        if a50.fixed or width.fixed or a50.random or width.random or not width.scale.floor:
            continue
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
