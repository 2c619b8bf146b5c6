"""The way from starting values to an optimum.

Most fits go straight there. One that fails is made again from the optimum of a simpler model.
"""

from collections.abc import Iterator

import numpy as np

from otolith.assessment import totals_alone
from otolith.assessment.degeneracy import added_processes, signs_at
from otolith.assessment.outliers import best_choice
from otolith.assessment.rivals import best_of_rivals
from otolith.assessment.stages import IMPATIENT, Search, Stage
from otolith.assessment.sunken_curves import start_by_scaled_curves, sunken
from otolith.engine import Optimum
from otolith.model.fishing.levels import Smoothed
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.layout import Layout
from otolith.model.parameters.scales import Array

_SMALL_SD = 0.1
_LARGER = 10.0
_STRIDE = 1.0
_SAME_NLL = 1e-3
_ASTRAY = np.log(3)
"""A growth in the sd of a process that suggests that it has soaked up misfit."""


def find_optimum(search: Search, first: Point, correction: Array | None, warm: bool) -> Optimum:
    """A `warm` start is the optimum of an earlier fit, which may lend its `correction` too."""
    if warm:
        optimum = search.descend(first, correction)
    else:
        optimum = best_of_rivals(search, _from_each_start(search, first))
    return best_choice(
        search.model,
        search.laplace,
        optimum,
        lambda mode: search.descend(Point(mode.theta, mode.u), optimum.correction),
    )


@np.errstate(all="ignore")
def _from_each_start(search: Search, first: Point) -> Optimum:
    model, optimum = search.model, _by_any_route(search, first)
    reached = Point(optimum.theta, optimum.u)
    has_sunk = not optimum.converged and optimum.mode.ok and sunken(model, reached)
    if has_sunk and (start := start_by_scaled_curves(search, reached)):
        optimum = _better(optimum, search.descend(start))
    if any(isinstance(fleet.level, Smoothed) for fleet in model.fleets.values()):
        optimum = _better(optimum, _by_any_route(search, _larger_stock(search, first)))
    return optimum


def _better(first: Optimum, second: Optimum) -> Optimum:
    """The second if it has converged, at a lower nll or at that of a first which has not."""
    margin = _SAME_NLL if first.converged else -_SAME_NLL
    return second if second.converged and second.nll < first.nll - margin else first


def _larger_stock(search: Search, first: Point) -> Point:
    """A smooth F often has a second optimum, at a larger stock and a lower F."""
    model = search.model
    layout = Model(model.config, model.data, larger=_LARGER).layout
    start = model.layout.starting_from(layout.named(layout.start))
    return Point(np.where(search.free, start.theta, first.theta), start.u)


def _by_any_route(search: Search, first: Point) -> Optimum:
    """The first route that converges, unless another has failed at a truly better point."""
    layout = search.model.layout
    first = search.through(_phases(layout), first)
    failed: list[Optimum] = []
    degenerate: list[Optimum] = []
    for stages in _routes(layout):
        optimum = search.descend(search.through(stages, first), patience=IMPATIENT)
        if optimum.converged:
            if all(optimum.nll < other.nll + _SAME_NLL for other in failed):
                return optimum
        elif signs := signs_at(layout, search.laplace, optimum):
            if totals_alone.include(search.model, (layout.u.names[i] for i in signs.states[:1])):
                return optimum  # No route brings those years any data.
            degenerate.append(optimum)
        else:
            failed.append(optimum)
            # Unless a process has led this search astray, another route would end where it did.
            if not (optimum.theta - first.theta > _ASTRAY)[layout.process_sds].any():
                break
    if degenerate:
        # The signs may have been those of a real optimum that is slow to reach.
        resumed = search.descend(Point(degenerate[0].theta, degenerate[0].u))
        if not resumed.converged:
            resumed = _at_exact_fit(search, resumed) or resumed
        if resumed.converged or not any(optimum.mode.ok for optimum in failed):
            failed.append(resumed)
    return min(failed, key=lambda optimum: optimum.nll)


def _at_exact_fit(search: Search, stopped: Optimum) -> Optimum | None:
    """The optimum with a collapsing dispersion pinned at its limit, if the rest converges there.

    A search crawls on the way, in a valley that narrows and bends. So the dispersion is moved in
    strides, and the rest is refitted after each.
    """
    signs = signs_at(search.model.layout, search.laplace, stopped)
    if search.model.config.strict or signs.states or len(signs.dispersions) != 1:
        return None
    (entry,), at = signs.dispersions, Point(stopped.theta, stopped.u)
    now, limit = at.theta[entry.index], entry.scale.limits[entry.scale.exact_fit > 0]
    if not np.isfinite(limit):
        return None
    held = np.arange(len(at.theta)) == entry.index
    values = np.linspace(now, limit, int(abs(limit - now) / _STRIDE) + 2)
    at = search.through((Stage(held, {entry.index: value}) for value in values), at)
    optimum = search.descend(at, patience=IMPATIENT)
    return optimum if optimum.converged else None


def _phases(layout: Layout) -> list[Stage]:
    """One stage for each of the config's phases but the last, which is the full search."""
    phases = layout.theta.padded([entry.phase for entry in layout.theta.entries], 1)
    return [Stage(held=phases > phase) for phase in np.unique(phases)[:-1]]


def _routes(layout: Layout) -> Iterator[list[Stage]]:
    """Far from the optimum, a process can soak up all the misfit and lead the search astray."""
    yield []
    sds = layout.process_sds
    if sds.any():
        yield [Stage(held=sds)]
    added = tuple(f"{key}." for key in added_processes(layout))
    held = np.array([name.startswith(added) for name in layout.theta.names], bool)
    if held.any():
        yield [Stage(held, {int(i): np.log(_SMALL_SD) for i in np.flatnonzero(held & sds)})]
