"""A stock-recruit curve for each replicate, with its future deviations."""

import numpy as np

from otolith.advice.conditions import rows_of
from otolith.advice.eqsim.recruitment import Curves, Pairs, autoregressive, best_fit, bootstrap
from otolith.model.graph import Model
from otolith.model.parameters.scales import Array
from otolith.mse.replicates import Batch, PointDraws
from otolith.mse.schema import ReplicateCurve

_FEWEST_PAIRS = 5


def paired_rows(settings: ReplicateCurve, model: Model, stock: str) -> Array:
    """The years of the recruits whose parents' SSB is known."""
    chosen = rows_of(settings, "years", model.data.years) or np.flatnonzero(model.has_catch)
    rows = np.array([row for row in chosen if row >= model.stocks[stock].recruitment.lag])
    if len(rows) < _FEWEST_PAIRS:
        cause = f"there are {len(rows)} pairs of SSB and recruits."
        raise settings.problem("years", cause, f"Give at least {_FEWEST_PAIRS} years.")
    return rows


class FittedCurves:
    """log R = log(alpha S f(S)) + deviation, so that the curve is the median."""

    def __init__(
        self, settings: ReplicateCurve, draws: PointDraws, stock: str, batch: Batch, years: range
    ) -> None:
        self._settings, self._years, self._stock = settings, years, stock
        pairs = _own_pairs(settings, draws, stock)
        if settings.bootstrap:
            streams = zip(pairs, batch.streams(f"pairs {stock}"), strict=True)
            fits = [bootstrap(own, [settings.curve], 1, 0.0, rng) for own, rng in streams]
        else:
            fits = [best_fit(own, settings.curve) for own in pairs]
        by_field = zip(*(vars(own).values() for own in fits), strict=True)
        self._curves = Curves(*map(np.concatenate, by_field))
        rho: Array | float
        if settings.autocorrelation == "estimated":
            rho = np.concatenate(list(map(Curves.autocorrelation, fits, pairs)))
        else:
            rho = settings.autocorrelation
        self._deviations = autoregressive(self._independent(pairs, batch).T, rho)

    def _independent(self, pairs: list[Pairs], batch: Batch) -> Array:
        """Replicates by years."""
        normal = batch.normal(f"recruits {self._stock}", len(self._years))
        if self._settings.deviations == "none":
            return np.zeros(normal.shape)
        if self._settings.deviations == "lognormal":
            return self._curves.sd[:, None] * normal
        expected = self._curves.log_recruits(np.transpose([own.ssb for own in pairs])).T
        residuals = np.log([own.recruitment for own in pairs]) - expected
        # A draw from their kernel density, with Silverman's bandwidth.
        n_pairs, (lower, upper) = residuals.shape[1], np.quantile(residuals, [0.25, 0.75], axis=1)
        spread = np.minimum(residuals.std(axis=1, ddof=1), (upper - lower) / 1.34)
        bandwidth = 0.9 * spread[:, None] * n_pairs**-0.2
        chosen = batch.choices(f"residuals {self._stock}", n_pairs, len(self._years))
        return np.take_along_axis(residuals, chosen, 1) + bandwidth * normal

    def recruits(self, year: int, parents: Array) -> Array:
        deviations = self._deviations[self._years.index(year)]
        return np.exp(self._curves.log_recruits(parents) + deviations)


def _own_pairs(settings: ReplicateCurve, draws: PointDraws, stock: str) -> list[Pairs]:
    model = draws.basis.model
    rows, lag = paired_rows(settings, model, stock), model.stocks[stock].recruitment.lag
    years, every = model.data.years[rows - lag], np.ones(len(rows), bool)
    stocks = (state.stocks[stock] for state in draws.states)
    return [Pairs(years, own.ssb[rows - lag], own.recruits[rows], every, lag) for own in stocks]
