"""Other optima that often lie beside the one found, and that a search can pass or stop short of."""

from collections.abc import Iterator

import numpy as np

from otolith.assessment.knife_edges import reopened
from otolith.assessment.stages import IMPATIENT, Search
from otolith.engine import Optimum
from otolith.engine.vectors import among
from otolith.model.parameters.blocks import Point

_WIDE = 0.5
"""The standard error of a log sd that the data barely tell from zero."""
_PROMISING = 1.0
"""How much worse a start may be before the other parameters have adjusted to it."""
_BETTER = 1e-3
_STRIDES = 4


def best_of_rivals(search: Search, optimum: Optimum) -> Optimum:
    """A converged optimum, or a better one that a search from a rival start converges to."""
    for starts in (_gentler_curves, _absent_processes):
        for start in starts(search, optimum) if optimum.converged else ():
            # Most rivals lead back, and a rough search shows that without measuring a Hessian.
            rough = search.roughly(start, optimum.correction)
            if not rough.nll < optimum.nll - _BETTER:
                continue
            rival = search.descend(Point(rough.theta, rough.u), optimum.correction, IMPATIENT)
            if rival.converged and rival.nll < optimum.nll - _BETTER:
                optimum = rival
    return optimum


def _gentler_curves(search: Search, optimum: Optimum) -> Iterator[Point]:
    """Near a knife edge the likelihood is level, so it holds a search that oversteps."""
    at = Point(optimum.theta, optimum.u)
    if (start := reopened(search.model, at, optimum.pinned, search.free)) is not at:
        yield start


def _absent_processes(search: Search, optimum: Optimum) -> Iterator[Point]:
    """A small sd may have one optimum at zero and another above it."""
    if optimum.hessian is None or search.model.config.strict:
        return
    layout, moving = search.model.layout, optimum.estimated
    variance, floors = np.zeros(len(moving)), np.maximum(layout.boundaries().lower, layout.lower)
    if (layout.process_sds & moving).any():
        variance[moving] = np.linalg.inv(among(optimum.hessian, moving)).diagonal()
    for index in np.flatnonzero(layout.process_sds & (variance > _WIDE**2) & np.isfinite(floors)):
        mode, theta = optimum.mode, optimum.theta.copy()
        for value in np.linspace(theta[index], floors[index], _STRIDES + 1)[1:]:
            if mode.nll < optimum.nll + _PROMISING:
                theta[index] = value
                mode = search.laplace.solve(theta, mode.u)
        if mode.nll < optimum.nll + _PROMISING:
            yield Point(mode.theta, mode.u)
