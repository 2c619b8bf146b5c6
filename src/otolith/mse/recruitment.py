"""A stock-recruit curve for each replicate, with its future deviations."""

import numpy as np

from otolith.advice.conditions import rows_of
from otolith.model.choices import named_classes
from otolith.model.graph import Model
from otolith.model.parameters.scales import Array
from otolith.model.stock_recruit.base import StockRecruitCurve
from otolith.mse.replicates import Batch, PointDraws, autocorrelated
from otolith.mse.schema import ReplicateCurve

_FEWEST_PAIRS = 5
_TRIED, _REFINEMENTS = 60, 4
_BEYOND_THE_DATA = np.log(1000)
"""How far 1 / beta may lie outside the SSBs of the pairs, for a curve without a corner."""


def paired_rows(settings: ReplicateCurve, model: Model, stock: str) -> Array:
    """The years of the recruits whose parents' SSB is known."""
    chosen = rows_of(settings, "years", model.data.years) or np.flatnonzero(model.has_catch)
    rows = np.array([row for row in chosen if row >= model.stocks[stock].recruitment.lag])
    if len(rows) < _FEWEST_PAIRS:
        cause = f"there are {len(rows)} pairs of SSB and recruits."
        raise settings.problem("years", cause, f"Give at least {_FEWEST_PAIRS} years.")
    return rows


class FittedCurves:
    """log R = log alpha + log S + log f(S) + deviation, so that the curve is the median."""

    def __init__(
        self, settings: ReplicateCurve, draws: PointDraws, stock: str, batch: Batch, years: range
    ) -> None:
        model, self._years = draws.basis.model, years
        self._shape = named_classes("otolith.model.stock_recruit", StockRecruitCurve)[
            settings.curve
        ]()
        rows, lag = paired_rows(settings, model, stock), model.stocks[stock].recruitment.lag
        log_s = np.log([state.stocks[stock].ssb[rows - lag] for state in draws.states])
        log_r = np.log(draws.recruits(stock)[:, rows])
        used = np.tile(np.arange(len(rows)), (len(batch), 1))
        if settings.bootstrap:
            used = batch.choices(f"pairs {stock}", len(rows), len(rows))
        self._fit(np.take_along_axis(log_s, used, 1), np.take_along_axis(log_r, used, 1))

        residuals = log_r - self._log_curve(log_s)
        rho = _correlation(residuals[:, :-1], residuals[:, 1:])
        independent = self._independent(
            settings, np.take_along_axis(residuals, used, 1), batch, stock
        )
        given = settings.autocorrelation
        self._deviations = autocorrelated(independent, rho if given == "estimated" else given)

    def _fit(self, log_s: Array, log_r: Array) -> None:
        """Least squares. Given beta, log alpha is a mean, which leaves a search in one dimension.

        It is a search of ever finer grids, since a hockey stick has a kink at each pair.
        """
        margin = 0.0 if self._shape.name == "hockey_stick" else _BEYOND_THE_DATA
        lowest, highest = -log_s.max(axis=1) - margin, -log_s.min(axis=1) + margin
        lower, upper, replicate = lowest, highest, np.arange(len(log_s))
        for _ in range(_REFINEMENTS):
            tried = np.linspace(lower, upper, _TRIED)
            rest = log_r - log_s - self._shape.log_f(log_s, {"beta": tried[..., None]})
            best = rest.var(axis=-1).argmin(axis=0)
            log_beta, step = tried[best, replicate], tried[1] - tried[0]
            lower, upper = np.maximum(log_beta - step, lowest), np.minimum(log_beta + step, highest)
        self.log_alpha = rest[best, replicate].mean(axis=1, keepdims=True)
        self.log_beta = log_beta[:, None]

    def _log_curve(self, log_s: Array) -> Array:
        return self.log_alpha + log_s + self._shape.log_f(log_s, {"beta": self.log_beta})

    def _independent(
        self, settings: ReplicateCurve, residuals: Array, batch: Batch, stock: str
    ) -> Array:
        n_pairs, normal = residuals.shape[1], batch.normal(f"recruits {stock}", len(self._years))
        if settings.deviations == "none":
            return np.zeros(normal.shape)
        if settings.deviations == "lognormal":
            return residuals.std(axis=1, keepdims=True) * normal
        # A draw from their kernel density, with Silverman's bandwidth.
        lower, upper = np.quantile(residuals, [0.25, 0.75], axis=1)
        spread = np.minimum(residuals.std(axis=1, ddof=1), (upper - lower) / 1.34)
        chosen = batch.choices(f"residuals {stock}", n_pairs, len(self._years))
        bandwidth = 0.9 * spread[:, None] * n_pairs**-0.2
        return np.take_along_axis(residuals, chosen, 1) + bandwidth * normal

    def recruits(self, year: int, parents: Array) -> Array:
        log_s = np.log(np.maximum(parents, np.finfo(float).tiny))[:, None]
        return np.exp(self._log_curve(log_s)[:, 0] + self._deviations[:, self._years.index(year)])


def _correlation(x: Array, y: Array) -> Array:
    x, y = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
    return (x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))
