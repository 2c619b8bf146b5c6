"""The prior and the range of each parameter, where the config gives none.

A flat prior on a log or a logit has no finite integral if the likelihood levels off at a natural
limit, as it does where an sd goes to zero. Such parameters get a uniform prior in their own units.
"""

from dataclasses import dataclass

import autograd.numpy as anp
import numpy as np

from otolith.assessment.fit import Fit
from otolith.documents.mcmc import PriorKind, PriorUsed
from otolith.engine.ops import log_expit
from otolith.model.parameters.blocks import Entry
from otolith.model.parameters.scales import REAL, Array, Scale
from otolith.model.parameters.variances import variance_mask

_WIDEST_SE = 1.0
"""Beyond this, the likelihood of a log tends to level off."""
_DESCRIPTIONS: dict[PriorKind, str] = {
    "config": "as the config gives it",
    "flat": "flat on the scale of estimation",
    "uniform": "uniform in its own units",
    "uniform_reciprocal": "uniform on its reciprocal",
    "held": "held at the fit's value",
}


@dataclass(frozen=True)
class Priors:
    """An element for each fixed effect. The bounds are on the scale of estimation."""

    kinds: Array
    scales: list[Scale]
    lower: Array
    upper: Array

    @property
    def sampled(self) -> Array:
        return self.kinds != "held"

    @property
    def proper(self) -> Array:
        """Whether the prior has a finite integral by itself."""
        on_a_range = (self.kinds == "uniform") & self._is_logit
        bounded_above = np.isfinite(self.upper) | (self.kinds == "uniform_reciprocal")
        bounded = np.isfinite(self.lower) & bounded_above
        return np.isin(self.kinds, ["config", "held"]) | on_a_range | bounded

    @property
    def _is_logit(self) -> Array:
        return np.array([scale.name == "logit" for scale in self.scales], bool)

    def nll(self, theta: Array) -> Array:
        """Of the priors that the model's own terms lack: each is a change of variable's log."""
        uniform = self.kinds == "uniform"
        slopes = np.where(uniform & ~self._is_logit, -1.0, 0.0)
        slopes[self.kinds == "uniform_reciprocal"] = 1.0
        nll = anp.sum(slopes * theta)
        if len(logits := np.flatnonzero(uniform & self._is_logit)):
            nll = nll - anp.sum(log_expit(theta[logits]) + log_expit(-theta[logits]))
        return nll


def choose_priors(fit: Fit) -> Priors:
    layout, optimum = fit.model.layout, fit.optimum
    assert optimum.covariance is not None
    is_variance = variance_mask(fit.model.config, layout)
    se = np.where(optimum.estimated, np.sqrt(optimum.covariance.diagonal()), np.inf)
    # A table of states that are fixed effects is penalised by the model.
    kinds = np.full(layout.theta.size, "config", dtype=object)
    scales = [REAL] * layout.theta.size
    for entry in layout.theta.entries:
        levels_off = is_variance[entry.index] or se[entry.index] > _WIDEST_SE
        kinds[entry.index], scales[entry.index] = _kind(entry, levels_off), entry.scale
    # Once a pinned sd moves, its correlations have a meaning. Whatever else was held stays so.
    orphans = [index for index in optimum.orphans if is_variance[index]]
    sampled = optimum.estimated.copy()
    sampled[[*optimum.pinned, *optimum.at_bound, *orphans]] = True
    kinds[~sampled] = "held"
    limits = layout.boundaries()
    lower, upper = np.maximum(layout.lower, limits.lower), np.minimum(layout.upper, limits.upper)
    return Priors(kinds, scales, lower, upper)


def _kind(entry: Entry, levels_off: bool) -> PriorKind:
    scale = entry.scale
    if entry.prior or entry.penalty:
        return "config"
    if scale.name == "logit" and (scale.floor or scale.ceiling or levels_off):
        return "uniform"
    if scale.name == "log" and levels_off and not (scale.floor and scale.ceiling):
        return "uniform_reciprocal" if scale.ceiling else "uniform"
    return "flat"


def describe_priors(fit: Fit, priors: Priors) -> list[PriorUsed]:
    optimum, described = fit.optimum, list[PriorUsed]()
    for index, name in enumerate(fit.model.layout.theta.names):
        scale, kind = priors.scales[index], priors.kinds[index]
        ends = priors.lower[index], priors.upper[index]
        lower, upper = (float(scale.natural(end)) if np.isfinite(end) else None for end in ends)
        prior: PriorUsed = {
            "name": name,
            "kind": kind,
            "description": _DESCRIPTIONS[kind],
            "lower": lower,
            "upper": upper,
            "proper": bool(priors.proper[index]),
            "in_fit": "estimated" if optimum.estimated[index] else "held",
        }
        if index in optimum.pinned:
            prior["in_fit"] = "pinned"
        elif index in optimum.at_bound:
            prior["in_fit"] = "at_bound"
        described.append(prior)
    return described
