"""REML: which parameters are integrated out, and the search for the variances without them.

The maximum likelihood fit comes first. It gives the start, and shows which parameters the normal
approximation of the integral cannot serve. Those stay with the variances, and are maximised.
"""

import re
from dataclasses import replace

import numpy as np

from otolith.assessment.stages import Search
from otolith.engine import Optimum, optimise
from otolith.engine.restricted import RestrictedOptimum, Restriction
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Entry
from otolith.model.parameters.scales import Array
from otolith.model.parameters.variances import variances

_WIDEST_LOG_SE = 1.0
"""Beyond this, the likelihood of a log tends to level off, and its integral has no finite value."""
_YEAR = re.compile(r"\[(\d+)\]$")


def restricted_optimum(search: Search, ordinary: Optimum) -> Optimum:
    """The REML optimum, from a converged maximum likelihood one."""
    layout = search.model.layout
    integrated = _integrable(search, ordinary)
    while integrated.any():
        optimum = _descend(search, ordinary, integrated)
        outside = (optimum.theta < layout.lower) | (optimum.theta > layout.upper)
        if not (outside & integrated).any():
            return optimum
        integrated = integrated & ~outside  # The integral knows of no bounds.
    return search.descend(_start(ordinary), ordinary.correction)


def _start(optimum):
    from otolith.model.parameters.blocks import Point
    return Point(optimum.theta, optimum.u)


def variance_mask(model: Model) -> Array:
    """Which of the fixed effects are sds, correlations or dispersions."""
    theta = model.layout.theta
    return np.isin(np.arange(theta.size), [e.index for e in variances(model.config, theta.entries)])


def has_uniform_prior(entry: Entry) -> bool:
    """The likelihood of a logit levels off at an end of its range, so a flat prior cannot serve."""
    scale = entry.scale
    return scale.name == "logit" and bool(scale.floor or scale.ceiling) and not entry.prior


def _integrable(search: Search, ordinary: Optimum) -> Array:
    """A mask of the fixed effects to integrate out."""
    model, estimated = search.model, ordinary.estimated
    integrated = search.free & ~variance_mask(model)
    # The exact part of the Hessian, which does not depend on the way that the search took.
    among = np.flatnonzero(integrated & estimated)
    curvature = search.laplace.expand(ordinary.mode).curvature[np.ix_(among, among)]
    variance = np.full(len(estimated), np.inf)
    variance[among] = np.linalg.pinv(curvature, hermitian=True).diagonal()
    for entry in model.layout.theta.entries:
        if entry.index in ordinary.at_bound:
            integrated[entry.index] = False
        elif entry.scale.name != "identity" and not has_uniform_prior(entry):
            widest = np.inf if entry.prior else _WIDEST_LOG_SE
            integrated[entry.index] &= 0 < variance[entry.index] < widest**2
    return integrated


def _descend(search: Search, ordinary: Optimum, integrated: Array) -> RestrictedOptimum:
    model, layout = search.model, search.model.layout
    uniform = layout.theta.padded([has_uniform_prior(e) for e in layout.theta.entries], 0.0) > 0
    restriction = Restriction(search.laplace, integrated, uniform, _times(model))
    outer, limits = restriction.outer, replace(layout.boundaries(), typical=layout.theta.start)
    assert ordinary.correction is not None
    found = optimise(
        restriction.laplace,
        *restriction.split(ordinary.theta, ordinary.u),
        free=search.free[outer],
        lower=layout.lower[outer],
        upper=layout.upper[outer],
        boundaries=None if model.config.strict else restriction.boundaries(limits),
        correction=ordinary.correction[np.ix_(outer, outer)],
        progress=search.progress,
        hessian=search.uncertainty,
        aim=search.aim,
    )
    return replace(
        restriction.as_ordinary(found),
        iterations=ordinary.iterations + found.iterations,
        correction=ordinary.correction,
    )


def _times(model: Model) -> Array:
    """A parameter of one year lies among that year's states, which keeps their Hessian banded."""
    theta, times = model.layout.theta, model.layout.theta.times.copy()
    for entry in theta.entries:
        if (member := _YEAR.search(entry.name)) and int(member[1]) in model.data.years:
            times[entry.index] = int(member[1])
    return times
