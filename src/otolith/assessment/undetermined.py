"""Parameters that the data leave undetermined, and on which no estimate of the stock depends.

A logistic curve that has become a step between two ages is the usual case: any position between
them gives the same selectivity.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from otolith.engine import Laplace, Optimum
from otolith.engine.curvature import flat_directions, marginal_hessian
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array
from otolith.model.sums import total

_NUDGE = 1e-3
_HARMLESS = 1e-3
"""The change in any F or log number at age, for one unit along a flat direction."""
_ROUNDS = 3


def with_undetermined_held(
    model: Model, laplace: Laplace, optimum: Optimum, resume: Callable[[Point, Array], Optimum]
) -> Optimum:
    """`resume` searches on from a point, with a mask of fixed effects held as they are."""
    held, reached = np.zeros(len(optimum.theta), bool), optimum
    for _ in range(_ROUNDS):
        if not (reached.flat and reached.mode.ok and (more := _to_hold(model, laplace, reached))):
            break
        held[more] = True
        reached = resume(Point(reached.theta, reached.u), held)
        if reached.converged:
            return replace(reached, orphans=(*reached.orphans, *np.flatnonzero(held).tolist()))
    return optimum


def _to_hold(model: Model, laplace: Laplace, optimum: Optimum) -> list[int]:
    """One parameter for each flat direction; none if any of these directions moves the stock."""
    moving = np.flatnonzero(optimum.estimated)
    hessian = marginal_hessian(laplace, laplace.expand(optimum.mode), moving)
    if not np.isfinite(hessian).all():
        return []
    directions, here = flat_directions(hessian), _stock(model, optimum.theta, optimum.u)
    for direction in directions.T:
        theta = optimum.theta.copy()
        theta[moving] += _NUDGE * direction
        moved = _stock(model, theta, laplace.solve(theta, optimum.u).u)
        if not np.abs(moved - here).max() < _HARMLESS * _NUDGE:
            return []
    # Pivoting picks the parameters that best span those directions.
    chosen = moving[qr(directions.T, pivoting=True)[2][: directions.shape[1]]]
    return chosen.tolist() if (chosen < len(model.layout.theta.entries)).all() else []


def _stock(model: Model, theta: Array, u: Array) -> Array:
    state = model.state(Point(theta, u))
    numbers = state.numbers
    return np.concatenate([total(state.f.values()), np.log(numbers + 1e-6 * numbers.max())])
