"""The way from otolith's own starting values to an optimum."""

import numpy as np

from otolith.assessment.outliers import best_choice
from otolith.assessment.stages import Search, Stage
from otolith.engine import Optimum
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array


def find_optimum(search: Search, first: Point, curvature: Array | None) -> Optimum:
    """`curvature` is that of an earlier fit, if `first` is its optimum."""
    optimum = _second_try(search, search.descend(first, curvature), first)
    return best_choice(
        search.model,
        search.laplace,
        optimum,
        lambda mode: search.descend(Point(mode.theta, mode.u), optimum.hessian),
    )


def _second_try(search: Search, optimum: Optimum, first: Point) -> Optimum:
    """Far from the optimum, a process can soak up all the misfit and lead the search astray.

    If a search has failed with such an sd, the rest is fitted first, with the sds at their start.
    """
    sds = search.model.layout.process_sds
    if optimum.converged or not (optimum.theta - first.theta > np.log(3))[sds].any():
        return optimum
    second = search.descend(search.through([Stage(held=sds)], first))
    return second if second.converged and second.nll <= optimum.nll else optimum
