"""What a long-term simulation takes from a fit: its point estimates in the years with a catch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from otolith.advice.conditions import rows_of
from otolith.advice.eqsim.recruitment import Pairs
from otolith.assessment.fit import Fit
from otolith.config.settings.spans import describe
from otolith.errors import Notice
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Biology, Year
from otolith.model.state import State

_DEFAULT_YEARS = 5
_FEWEST_PAIRS = 8


@dataclass(frozen=True)
class Windows:
    """The tables that futures draw their years from. Each is by year, then any fleet, then age."""

    biology: Biology
    catch_weight: Array
    landing_weight: Array
    selectivity: Array
    """F over the mean F of all fleets. This table and the next two have years of their own."""
    landed_fraction: Array
    caught: Array
    plus_group: bool

    def with_mean_biology(self) -> "Windows":
        return replace(
            self,
            biology=Biology(*map(_mean, self.biology)),
            catch_weight=_mean(self.catch_weight),
            landing_weight=_mean(self.landing_weight),
        )

    def with_mean_selectivity(self) -> "Windows":
        """The landed fraction is then mean landed over mean caught numbers."""
        caught, landed = _mean(self.caught), _mean(self.caught * self.landed_fraction)
        share = np.divide(landed, caught, out=np.ones_like(caught), where=caught > 0)
        return replace(
            self, selectivity=_mean(self.selectivity), landed_fraction=share, caught=caught
        )


def _mean(table: Array) -> Array:
    return table.mean(axis=0, keepdims=True)


class FittedHistory:
    """A fit's pairs and windows, as `advice.eqsim` chooses them."""

    def __init__(self, fit: Fit) -> None:
        self.model, self.advice = fit.required().model, fit.stock.config.advice
        self.config = self.advice.eqsim
        if len(self.model.stocks) > 1:
            cause = f"it simulates one stock, and this model has {len(self.model.stocks)}."
            raise self.config.problem("", cause, "Use `refpoints`, or fit each stock by itself.")
        self.state: State = self.model.state(fit.at)
        self.years = self.model.data.years
        self.catch_rows = np.flatnonzero(self.model.has_catch)
        self.biology_rows = self._rows("average_years", self.catch_rows[-_DEFAULT_YEARS:])
        self.selectivity_rows = self._rows("selectivity_years", self.biology_rows)
        self.pairs = self._pairs()

    def _rows(self, field: str, default: Array) -> Array:
        """Of years with a catch. The key of the same name in `advice` may name others too."""
        if own := rows_of(self.config, field, self.years[self.catch_rows]):
            return self.catch_rows[own]
        general = np.intersect1d(
            rows_of(self.advice, field, self.years) or default, self.catch_rows
        )
        if not len(general):
            cause = f"`advice.{field}` has no year with a catch."
            raise self.config.problem(field, cause, "Give years with a catch here.")
        return general

    def _pairs(self) -> Pairs:
        config, (stock,) = self.config, self.model.stocks.values()
        lag = stock.recruitment.lag if config.lag is None else config.lag
        rows = self.catch_rows[np.isin(self.catch_rows + lag, self.catch_rows)]
        if len(rows) and (chosen := rows_of(config, "pair_years", self.years[rows])):
            rows = rows[chosen]
        fitted = np.ones(len(rows), bool)
        if len(rows):
            fitted[rows_of(config, "excluded_years", self.years[rows]) or []] = False
        if fitted.sum() < _FEWEST_PAIRS:
            cause = f"only {fitted.sum()} stock-recruit pairs are left to fit, with a lag of {lag}."
            raise config.problem("pair_years", cause, f"Use at least {_FEWEST_PAIRS}.")
        own = self.state.stocks[stock.name]
        if not (own.ssb[rows] > 0).all():
            cause = f"SSB is zero in {describe(self.years[rows][own.ssb[rows] <= 0].tolist())}."
            raise config.problem("pair_years", cause, "Choose other years.")
        return Pairs(self.years[rows], own.ssb[rows], own.recruits[rows + lag], fitted, lag)

    def windows(self) -> Windows:
        state, rows, f_rows = self.state, self.biology_rows, self.selectivity_rows
        (stock,), fleets = state.stocks.values(), self.model.fleets
        fbar = state.fbar()[f_rows]
        if (unfished := fbar < 1e-7).any():
            years = describe(self.years[f_rows][unfished].tolist())
            cause = f"Fbar is zero in {years}, so there is no selectivity."
            raise self.config.problem("selectivity_years", cause, "Choose years with fishing.")
        f = np.stack([state.f[name][f_rows] for name in fleets], axis=1)
        landed = np.stack([state.fleets[name].landed[f_rows] for name in fleets], axis=1)
        catch_weight = np.stack([self._catch_weight(name) for name in fleets], axis=1)
        landing_weight = np.stack(
            [own.data.landing_weight[rows] for own in fleets.values()], axis=1
        )
        landing_weight = _gaps_filled(landing_weight)
        tables = stock.year.biology
        biology = Biology(*(table[rows] for table in tables))._replace(
            spawning_weight=_gaps_filled(tables.spawning_weight[rows]),
            f_before_spawning=np.repeat(_f_before_spawning(stock.year, f_rows), len(rows), axis=0),
            m_before_spawning=np.repeat(_mean(tables.m_before_spawning[rows]), len(rows), axis=0),
        )
        return Windows(
            biology,
            catch_weight,
            np.where(landing_weight > 0, landing_weight, catch_weight),
            f / fbar[:, None, None],
            np.nan_to_num(landed, nan=1.0),
            np.stack([state.dead(name)[f_rows] for name in fleets], axis=1),
            stock.year.plus_group,
        )

    def _catch_weight(self, name: str) -> Array:
        rows, fleet = self.biology_rows, self.model.fleets[name]
        known = np.isfinite(fleet.catch_weight[rows])
        if (fleet.taken & ~known.any(axis=0)).any():
            cause = f"'{name}' has no catch weights in {describe(self.years[rows].tolist())}."
            raise self.config.problem("average_years", cause, "Choose other years.")
        return _gaps_filled(np.where(known, self.state.fleets[name].weight[rows], 0.0))

    def notices(self) -> Iterator[Notice]:
        """What the config or the model has that the simulation cannot follow."""
        advice, config, (stock,) = self.advice, self.config, self.state.stocks.values()
        for given in (advice.biology, *advice.stocks.values(), *advice.fleets.values()):
            if given.model_dump(exclude_defaults=True):
                cause = "`eqsim` draws on the fit's own years, and does not use these values."
                yield given.notice("", cause)
        if self.state.fbar_weighting != "none":
            cause = "Fbar is weighted as in the fitted years, and not by the simulated stock."
            yield config.notice("selectivity_years", cause)
        if self.pairs.lag == 0 and stock.year.biology.maturity[self.biology_rows, 0].any():
            cause = (
                "recruits are mature in the year of their birth, but cannot be their own parents."
            )
            yield config.warning(
                "eqsim", "lag", cause, "Check the lag and the first age's maturity."
            )


def _f_before_spawning(year: Year, rows: Array) -> Array:
    """The mean share. Where fleets have their own, it is that of their F together."""
    usual = _mean(year.biology.f_before_spawning[rows])
    if year.f_until_spawning is None:
        return usual
    before, whole = (_mean(f[rows]) for f in (year.f_until_spawning, year.fishing[year.home]))
    return np.divide(before, whole, out=usual, where=whole > 0)


def _gaps_filled(weights: Array) -> Array:
    """A weight that is zero or missing becomes the mean of that age's other years."""
    known = weights > 0
    mean = np.where(known, weights, 0.0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    return np.where(known, weights, mean)
