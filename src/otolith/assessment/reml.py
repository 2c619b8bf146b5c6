"""REML: which parameters are integrated out, and the search for the variances without them.

The maximum likelihood fit comes first. It gives the start, and shows which parameters the normal
approximation of the integral cannot serve. Those stay with the variances, and are maximised.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import autograd.numpy as anp
import numpy as np

from otolith.assessment import fingerprint
from otolith.assessment.faults import listed
from otolith.assessment.stages import Search
from otolith.config.load import Stock
from otolith.documents.reml import RemlParts
from otolith.engine import Laplace, Optimum, delta
from otolith.engine.objective import Objective
from otolith.engine.restricted import RestrictedOptimum, Restriction
from otolith.errors import Notice
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Entry, Point
from otolith.model.parameters.scales import Array
from otolith.model.parameters.variances import variance_mask, without_variances

_WIDEST_SE = 1.0
"""Beyond this, the likelihood of a log tends to level off, and its integral to be infinite."""
_YEAR = re.compile(r"\[(\d+)\]$")


def applies(model: Model) -> bool:
    """Whether REML is asked for, and there is a variance for it to estimate."""
    return model.config.reml and bool(variance_mask(model.config, model.layout).any())


def if_asked(search: Search, ordinary: Optimum) -> Optimum:
    """The optimum of the config's method, from that of maximum likelihood."""
    asked = ordinary.converged and applies(search.model)
    return restricted_optimum(search, ordinary) if asked else ordinary


def restriction_of(model: Model, ordinary: Objective, integrated: Array) -> Restriction:
    """`integrated` lists positions. The objective may have more parameters than the model."""
    theta, size = model.layout.theta, len(ordinary.free)
    mask, uniform, times = np.zeros(size, bool), np.zeros(size, bool), np.full(size, np.nan)
    mask[integrated], times[: theta.size] = True, theta.times
    for entry in theta.entries:
        uniform[entry.index] = _has_uniform_prior(entry)
        # A parameter of one year lies among that year's states, which keeps their Hessian banded.
        if (member := _YEAR.search(entry.name)) and int(member[1]) in model.data.years:
            times[entry.index] = int(member[1])
    return Restriction(ordinary, mask, uniform, times)


def restricted_optimum(search: Search, ordinary: Optimum) -> RestrictedOptimum:
    """The REML optimum, from a converged maximum likelihood one."""
    is_variance = variance_mask(search.model.config, search.model.layout)
    # What `undetermined: hold` has held stays held.
    undetermined = [index for index in ordinary.orphans if not is_variance[index]]
    free = search.free & ~np.isin(np.arange(len(search.free)), undetermined)
    objective = replace(search.objective, free=free)
    integrated, iterations = _integrable(search, ordinary, free & ~is_variance), ordinary.iterations
    assert ordinary.correction is not None
    while True:
        restriction = restriction_of(search.model, objective, integrated)
        found = restriction.objective.minimum(
            *restriction.split(ordinary.theta, ordinary.u),
            correction=ordinary.correction[np.ix_(restriction.outer, restriction.outer)],
            progress=search.progress,
            hessian=search.uncertainty,
            aim=search.aim,
        )
        optimum, iterations = restriction.as_ordinary(found), iterations + found.iterations
        # The integral knows of no bounds, and has no value along a flat direction.
        outside = (optimum.theta < objective.lower) | (optimum.theta > objective.upper)
        unfit = np.isin(integrated, [*np.flatnonzero(outside), *optimum.flat])
        if not unfit.any():
            orphans = (*optimum.orphans, *undetermined)
            # A refit begins with maximum likelihood, so it is that curvature which it borrows.
            return replace(
                optimum, orphans=orphans, iterations=iterations, correction=ordinary.correction
            )
        integrated = integrated[~unfit]


def log_intervals(
    laplace: Laplace, optimum: RestrictedOptimum, values: Callable[[Point], Array]
) -> tuple[Array, Array]:
    """The se of the log of each value, and E[log x] - log x(mode) over the states.

    The states are at the mode of a skewed distribution, and the truth lies around its mean. Both
    results are 0 for a value that is not positive.
    """
    estimate = values(Point(optimum.theta, optimum.u))
    positive = np.flatnonzero(estimate > 0)

    def logs(theta: Array, u: Array, _: object) -> Array:
        return anp.log(values(Point(theta, u))[positive])

    se, shift = np.zeros((2, len(estimate)))
    se[positive] = delta(laplace, optimum.for_prediction(), logs).se
    shift[positive] = laplace.mode_shift(optimum.mode, logs) - np.log(estimate[positive])
    # The expansion behind the shift holds only while it is small.
    return se, shift.clip(-se, se)


def _has_uniform_prior(entry: Entry) -> bool:
    """The likelihood of a logit levels off at an end of its range, so a flat prior cannot serve."""
    scale = entry.scale
    return scale.name == "logit" and bool(scale.floor or scale.ceiling) and not entry.prior


def _integrable(search: Search, ordinary: Optimum, candidates: Array) -> Array:
    """The positions of the fixed effects to integrate out, from a mask of candidates."""
    layout, integrable = search.model.layout, candidates.copy()
    integrable[list(ordinary.at_bound)] = False
    # The exact part of the Hessian, which does not depend on the way that the search took.
    among = np.flatnonzero(integrable & ordinary.estimated)
    curvature = search.laplace.expand(ordinary.mode).curvature[np.ix_(among, among)]
    variance = np.full(layout.theta.size, np.inf)
    variance[among] = np.linalg.pinv(curvature, hermitian=True).diagonal()
    for entry in layout.theta.entries:
        if entry.scale.name != "identity" and not _has_uniform_prior(entry):
            widest = np.inf if entry.prior else _WIDEST_SE
            integrable[entry.index] &= 0 < variance[entry.index] < widest**2
    return np.flatnonzero(integrable)


def integrated_names(model: Model, optimum: Optimum) -> list[str]:
    positions = optimum.integrated if isinstance(optimum, RestrictedOptimum) else ()
    return [model.layout.theta.names[index] for index in positions]


def _uniform_names(model: Model, optimum: RestrictedOptimum) -> list[str]:
    entries = model.layout.theta.entries
    return [e.name for e in entries if e.index in optimum.integrated and _has_uniform_prior(e)]


def _maximised_names(model: Model, optimum: RestrictedOptimum) -> list[str]:
    others = np.flatnonzero(~variance_mask(model.config, model.layout))
    return [model.layout.theta.names[i] for i in others if i not in optimum.integrated]


def describe(stock: Stock, model: Model, optimum: Optimum) -> RemlParts | None:
    """The `reml` key of `results.json`, if the nll is a restricted one."""
    if not isinstance(optimum, RestrictedOptimum):
        return None
    of_the_search = {"data", "start_from", "strict", "undetermined"}
    settings = stock.config.model_dump(
        mode="json", exclude_defaults=True, exclude=fingerprint.NOT_OF_THE_FIT | of_the_search
    )
    design = fingerprint.without_empty_sections(without_variances(settings))
    return {
        "integrated": integrated_names(model, optimum),
        "uniform": _uniform_names(model, optimum),
        "maximised": _maximised_names(model, optimum),
        "adjustment": optimum.adjustment,
        "design_hash": fingerprint.digest([design, fingerprint.data_hash(stock)]),
    }


def restored(model: Model, optimum: Optimum, saved: RemlParts) -> RestrictedOptimum:
    """An optimum that was rebuilt from the estimates of a REML fit, with its restricted nll."""
    positions = tuple(model.layout.theta.names.index(name) for name in saved["integrated"])
    return RestrictedOptimum(**vars(optimum), integrated=positions, adjustment=saved["adjustment"])


def notices(model: Model, optimum: Optimum) -> list[Notice]:
    """Whatever REML did other than integrate under a flat prior."""
    config, said = model.config, []
    if config.reml and not applies(model):
        cause = "the model estimates no sd, correlation or dispersion, so this has no effect."
        return [config.notice("reml", cause, "Remove it.")]
    if not isinstance(optimum, RestrictedOptimum):
        return []
    if not optimum.converged:
        cause = "the maximum likelihood fit converged, but the restricted one did not."
        return [config.notice("reml", cause, "Fit with `reml: false`, or simplify the model.")]
    if uniform := _uniform_names(model, optimum):
        cause = "these are integrated out with a uniform prior on their range, and so never pinned"
        said.append(config.notice("reml", f"{cause}: {listed(uniform)}."))
    if maximised := _maximised_names(model, optimum):
        cause = "these are not integrated out, being held, at a limit or too poorly known"
        said.append(config.notice("reml", f"{cause}: {listed(maximised)}."))
    return said
