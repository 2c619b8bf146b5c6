"""One simulated data set, fitted in several ways, and how far each fit is from the truth."""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.reml import restricted_optimum
from otolith.assessment.stages import Search
from otolith.diagnostics.refit import refit
from otolith.diagnostics.simulation import drawn
from otolith.documents.refits import StockSeries
from otolith.model.parameters.variances import variance_mask

SERIES = ("ssb", "fbar")


class Score(TypedDict):
    """Of a fit that converged."""

    pinned: bool
    log_error: dict[str, list[float]]
    log_shift: dict[str, list[float]]
    """From the estimate to the middle of its interval."""
    log_se: dict[str, list[float]]
    variances: dict[str, float]


def true_variances(base: Fit) -> dict[str, float]:
    """By name, on their scales of estimation."""
    names = np.array(base.model.layout.theta.names)
    mask = variance_mask(base.model.config, base.model.layout)
    return dict(zip(names[mask].tolist(), base.optimum.theta[mask].tolist(), strict=True))


def replicate(with_truth: bool, base: Fit, rng: np.random.Generator) -> dict[str, Score | None]:
    """Process errors and observations are both drawn anew. All fits share one recording."""
    stock, truth = drawn(base, rng, conditional=False)
    default = refit(stock, base, uncertainty=True)
    fits = {"default": default, "reml": with_reml(default) if default.converged else default}
    if with_truth:
        fits["true variances"] = refit(stock, default, uncertainty=True, hold=true_variances(base))
    return {name: _score(fit, truth) if fit.converged else None for name, fit in fits.items()}


def with_reml(ordinary: Fit) -> Fit:
    """The estimates of `reml: true`, without making the maximum likelihood fit a second time."""
    search = Search(ordinary.model, ordinary.laplace, np.ones(len(ordinary.optimum.theta), bool))
    return replace(ordinary, optimum=restricted_optimum(search, ordinary.optimum))


def around_the_estimate(score: Score) -> Score:
    """As if each interval had its estimate in the middle."""
    return score | {"log_shift": {n: [0.0] * len(x) for n, x in score["log_shift"].items()}}


def _score(fit: Fit, truth: StockSeries) -> Score:
    true = {name: np.array(truth["series"][name]["estimate"], float) for name in SERIES}
    layout = fit.model.layout
    mask = variance_mask(fit.model.config, layout)
    return {
        "pinned": bool(fit.optimum.pinned),
        "log_error": {n: np.log(fit.series[n].estimate / true[n]).tolist() for n in SERIES},
        "log_shift": {n: np.asarray(fit.series[n].log_shift).tolist() for n in SERIES},
        "log_se": {name: fit.series[name].log_se.tolist() for name in SERIES},
        "variances": {
            entry.name: float(entry.scale.natural(fit.optimum.theta[entry.index]))
            for entry in layout.theta.entries
            if mask[entry.index]
        },
    }
