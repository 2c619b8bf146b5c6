"""Profile intervals of the last year's SSB and F, and of pinned parameters."""

from collections.abc import Mapping
from functools import partial

import autograd.numpy as anp
import numpy as np

from otolith.assessment import reml
from otolith.assessment.fit import Fit, Z
from otolith.assessment.stages import Search
from otolith.diagnostics.runner import Task, TaskResult
from otolith.documents.refits import ProfileInterval
from otolith.engine import Optimum
from otolith.engine.objective import Objective
from otolith.engine.profile import ProfileFailure, interval_end, with_target
from otolith.engine.restricted import RestrictedOptimum
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array

_SERIES = ("ssb", "fbar")
_SLACK = 0.03
"""The sd with which a quantity is held, in standard errors. It widens an interval by 0.05%."""
_FARTHEST = np.log(1000)
"""An end of SSB or F that is further than this from the estimate, on the log scale, is open."""
_STRIDE, _BEYOND_START = 2.0, 10.0
"""On a pinned parameter's scale of estimation: one step, and the end of the search."""

_Ends = tuple[float | None, float | None, str]
"""The lower and upper end, and why any was not found."""


def interval_tasks(fit: Fit) -> dict[str, Task]:
    """By the name of what they profile. An F of zero has no interval."""
    tasks: dict[str, Task] = {
        name: partial(_of_series, name) for name in _SERIES if fit.series[name].estimate[-1] > 0
    }
    names = fit.model.layout.theta.names
    return tasks | {names[index]: partial(_of_pinned, index) for index in fit.optimum.pinned}


def interval_rows(fit: Fit, outcomes: Mapping[str, TaskResult]) -> list[ProfileInterval]:
    rows: list[ProfileInterval] = []
    pinned = {held.name: held.value for held in fit.verdict.held}
    for name, outcome in outcomes.items():
        lower, upper, message = outcome.value or (None, None, f"was not found: {outcome.error}")
        series = fit.series.get(name)
        rows.append(
            {
                "name": name,
                "year": int(series.years[-1]) if series else None,
                "estimate": series.estimate[-1] if series else pinned[name],
                "lower": lower,
                "upper": upper,
                "standard_lower": series.lower[-1] if series else None,
                "standard_upper": series.upper[-1] if series else None,
                "message": message,
            }
        )
    return rows


def _of_series(name: str, fit: Fit, _: object) -> _Ends:
    def log_last(theta: Array, u: Array, inputs: Mapping[str, Array]) -> Array:
        return anp.log(fit.model.series(Point(theta, u, inputs))[None, name][-1])

    centre, se = np.log(fit.series[name].estimate[-1]), fit.series[name].log_se[-1]
    se = min(se, 1.0) if se > 0 else 0.2  # It only sets the size of the steps.
    objective = with_target(_objective(fit), log_last, _SLACK * se)
    objective, best, places = _at_optimum(fit, objective, np.append(fit.optimum.theta, centre))
    ends: list[float | None] = []
    reasons = []
    for side, which in ((-1, "lower"), (1, "upper")):
        limit = centre + side * _FARTHEST
        try:
            end = interval_end(objective, best, len(places) - 1, Z, side * Z * se, limit)
        except ProfileFailure as failure:
            end = None
            reasons.append(f"has no {which} end: {failure}")
        ends.append(None if end is None else float(np.exp(end)))
    return ends[0], ends[1], "; and it ".join(reasons)


def _of_pinned(index: int, fit: Fit, _: object) -> _Ends:
    """One end is the limit at which it is pinned."""
    entry, inwards = fit.model.layout.theta.entries[index], -fit.optimum.pinned[index]
    objective, best, places = _at_optimum(fit, _objective(fit), fit.optimum.theta)
    start = max(entry.start, best.theta[places.index(index)], key=lambda x: inwards * x)
    limit = float(np.clip(start + inwards * _BEYOND_START, entry.lower, entry.upper))
    reason, end = "", None
    try:
        end = interval_end(objective, best, places.index(index), Z, inwards * _STRIDE, limit)
    except ProfileFailure as failure:
        reason = f"has no {'upper' if inwards > 0 else 'lower'} end: {failure}"
    at_pin = float(entry.scale.natural(fit.optimum.theta[index]))
    other = None if end is None else float(entry.scale.natural(end))
    return (at_pin, other, reason) if inwards > 0 else (other, at_pin, reason)


def _objective(fit: Fit) -> Objective:
    """All is free, but for what the caller of `fit` held."""
    optimum = fit.optimum
    free = optimum.estimated.copy()
    free[[*optimum.pinned, *optimum.orphans, *optimum.at_bound]] = True
    return Search(fit.model, fit.laplace, free).objective


def _at_optimum(
    fit: Fit, objective: Objective, theta: Array
) -> tuple[Objective, Optimum, list[int]]:
    """The fit's kind of likelihood, its optimum, and where its parameters are in `theta`."""
    u, places = fit.optimum.u, np.arange(len(theta))
    if isinstance(fit.optimum, RestrictedOptimum):
        integrated = np.array(fit.optimum.integrated, int)
        restriction = reml.restriction_of(fit.model, objective, integrated)
        objective, places = restriction.objective, restriction.outer
        theta, u = restriction.split(theta, u)
    best = objective.minimum(theta, u, hessian=False)
    if best.stage not in (None, "hessian"):
        raise ProfileFailure("the fit at the centre of the profile does not converge")
    return objective, best, places.tolist()
