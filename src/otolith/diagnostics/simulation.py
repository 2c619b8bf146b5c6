"""A data set drawn from a fit, with the truth behind it."""

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.result_file import plain
from otolith.config.load import Stock, with_data
from otolith.diagnostics.refit import REPORTED
from otolith.documents.refits import StockSeries
from otolith.model.simulate import draw_data, draw_states


def replicate_names(replicates: int) -> list[str]:
    """Seeds follow these names, so `simulate` writes the very data sets that `self_test` fits."""
    return [f"replicate {number}" for number in range(1, replicates + 1)]


def drawn(fit: Fit, rng: np.random.Generator, conditional: bool) -> tuple[Stock, StockSeries]:
    """The stock on new data, and the true `series` and `series_by_stock` in the form of a run's.

    If `conditional`, the population is the estimated one and only the observations are new.
    """
    model, years = fit.model, fit.model.data.years
    at = fit.at if conditional else draw_states(model, fit.at, rng)
    truth: dict[str | None, dict[str, object]] = {}
    for (stock, name), values in model.series(at).items():
        if name in REPORTED:
            rows = model.has_catch if name == "catch" else slice(None)
            truth.setdefault(stock, {})[name] = {"years": years[rows], "estimate": values[rows]}
    document = plain({"series": truth.pop(None), "series_by_stock": truth})
    return with_data(fit.stock, draw_data(model, at, rng)), document


def true_parameters(fit: Fit) -> dict[str, float]:
    """The estimated parameters that data are drawn with, in their own units."""
    theta = fit.optimum.theta
    return {e.name: float(e.scale.natural(theta[e.index])) for e in fit.model.layout.theta.entries}
