"""Observing the true stock, and adding the observations to the real data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from otolith.data.derive import numbers_at_age, totals
from otolith.data.restrict import arrays_of
from otolith.data.stock import BiologyData, CovariateData, FleetData, Samples, StockData
from otolith.model.observations.at_age import LogTable
from otolith.model.observations.base import Observation
from otolith.model.observations.composition import Composition
from otolith.model.observations.total import Total
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Biology
from otolith.model.state import State, StockState

Observed = dict[str, Samples | float]
"""One year of one replicate, by source: one row of samples, or the value of a covariate."""
_Source = TypeVar("_Source", bound=Samples)
_OBSERVED = ("at_age", "total")
_SAMPLING_EFFORT = ("cv", "sample_size")
_WEIGHTING = ("at_age_weighting", "at_age_variance", "total_weighting", "total_variance")


def one_replicate(state: State, row: int, own: State) -> State:
    """A row of a projected year, with the parameters and survey selectivities of its `own` past."""

    def cut(table: Array) -> Array:
        return table[row : row + 1] if np.ndim(table) == 2 and len(table) > 1 else table

    def each(tables: Mapping[str, Array]) -> dict[str, Array]:
        return {name: cut(table) for name, table in tables.items()}

    stocks = {}
    for name, stock in state.stocks.items():
        moves = tuple(
            replace(move, shares={route: cut(share) for route, share in move.shares.items()})
            for move in stock.year.moves
        )
        biology, fishing = Biology(*map(cut, stock.year.biology)), each(stock.year.fishing)
        year = replace(stock.year, biology=biology, fishing=fishing, moves=moves)
        stocks[name] = StockState(year, each(stock.numbers))
    fleets = {
        name: replace(fleet, weight=cut(fleet.weight), landed=cut(fleet.landed))
        for name, fleet in state.fleets.items()
    }
    return replace(
        state,
        at=own.at,
        f=each(state.f),
        stocks=stocks,
        fleets=fleets,
        selectivity={name: table[-1:] for name, table in own.selectivity.items()},
        covariates={name: x[row : row + 1] for name, x in state.covariates.items()},
    )


@dataclass(frozen=True)
class Sampler:
    """The operating model's observations that go on."""

    observations: Sequence[Observation]
    data: StockData
    """The operating model's."""
    reported: float
    """The share of the catch."""

    def observe(self, state: State, seed: int) -> Observed:
        """Each observation has its own stream, so a closed fishery leaves the surveys' as it is."""
        found: Observed = {}
        sources = sources_of(self.data)
        for number, observation in enumerate(self.observations):
            name, rng = observation.source, np.random.default_rng([seed, number])
            if isinstance(observation, Composition) and not observation.gear.numbers(state).any():
                continue
            drawn = observation.draw(state, rng)[0]
            drawn = drawn * self.reported if observation.kind == "catch" else drawn
            if observation.kind == "covariate":
                found[name] = float(drawn)
                continue
            own = found.get(name) or replace(sources[name], at_age=None, total=None)
            assert isinstance(own, Samples)
            if isinstance(observation, Total):
                found[name] = replace(own, total=np.array([drawn]), total_units=observation.units)
            else:
                row = np.full((1, len(self.data.ages)), np.nan)
                row[0, observation.ages - self.data.ages[0]] = drawn
                units = "numbers" if isinstance(observation, LogTable) else own.at_age_units
                found[name] = replace(own, at_age=row, at_age_units=units)
        return found


def sources_of(data: StockData) -> dict[str, Samples]:
    discards = {own.discards.name: own.discards for own in data.fleets.values() if own.discards}
    return {**data.fleets, **discards, **data.surveys, **data.fleet_sums}


@dataclass(frozen=True)
class GrowingData:
    """The real data with later years. Every source keeps its lag, its effort and its weights."""

    real: StockData
    continued: frozenset[str]
    averaged: list[int]
    """The rows whose mean biology the later years have."""
    known_covariates: Mapping[str, Mapping[int, float]]

    def after(self, n_years: int, observed: Mapping[int, Observed]) -> StockData:
        """With `n_years` more. What a source would have seen before the simulation is missing."""
        real = self.real
        if not n_years:
            return real
        stocks = {name: self._biology(own, n_years) for name, own in real.stocks.items()}

        def grown(sources: dict[str, _Source]) -> dict[str, _Source]:
            return {
                name: self._samples(own, n_years, observed, stocks[own.region].stock_weight[-1:])
                for name, own in sources.items()
            }

        return replace(
            real,
            years=np.arange(real.years[0], real.years[-1] + n_years + 1),
            stocks=stocks,
            fleets=grown(real.fleets),
            surveys=grown(real.surveys),
            fleet_sums=grown(real.fleet_sums),
            covariates={
                name: self._covariate(name, own, n_years, observed)
                for name, own in real.covariates.items()
            },
        )

    def _biology(self, biology: BiologyData, n_years: int) -> BiologyData:
        tables = {
            field: _inserted(table, len(table), _mean(table[self.averaged]), n_years)
            for field, table in arrays_of(biology).items()
        }
        return replace(biology, later={}, **tables)

    def _samples(
        self, source: _Source, n_years: int, observed: Mapping[int, Observed], stock_weight: Array
    ) -> _Source:
        """New rows follow the source's last. The rows that came after it stay at the end."""
        tables, goes_on = arrays_of(source), source.name in self.continued
        last = source.years[1] if goes_on else int(self.real.years[-1])
        end = last + 1 - int(self.real.years[0])
        for field, table in tables.items():
            tables[field] = _inserted(table, end, self._later_row(source, field, end), n_years)
        for row, year in enumerate(range(last + 1, last + n_years + 1), end):
            if goes_on and isinstance(sample := observed.get(year, {}).get(source.name), Samples):
                weight = tables["weight"][row : row + 1] if "weight" in tables else stock_weight
                for field, value in self._in_form_of(source, sample, weight).items():
                    tables[field][row] = value[0]
        if goes_on:
            tables["years"] = source.years[0], last + n_years
        if isinstance(source, FleetData):
            discards = source.discards
            tables["later"] = {}
            tables["discards"] = discards and self._samples(discards, n_years, observed, stock_weight)
        return replace(source, **tables)

    def _later_row(self, source: Samples, field: str, end: int) -> Array | float:
        table = getattr(source, field)[:end]
        if field in _OBSERVED:
            return np.nan
        if field in _SAMPLING_EFFORT:
            return _last(table, table > 0)
        if field in _WEIGHTING:
            values = source.total if source.at_age is None else source.at_age
            assert values is not None
            return _last(table, values[:end] > 0)
        return _mean(table[[row for row in self.averaged if row < end] or [-1]])

    def _in_form_of(self, source: Samples, sample: Samples, weight: Array) -> dict[str, Array]:
        """The operating model may observe numbers at age where the data have a total, or reverse."""
        sample, ages, found = replace(sample, weight=weight), self.real.ages, {}
        if source.total is not None:
            found["total"] = totals(sample, source.total_units, weight, ages)
        if source.at_age is not None and sample.at_age is not None:
            at_age = numbers_at_age(sample, weight, ages)
            at_age = at_age * weight if source.at_age_units == "biomass" else at_age
            found["at_age"] = at_age if source.total is None else at_age / np.nansum(at_age)
        return found

    def _covariate(
        self, name: str, covariate: CovariateData, n_years: int, observed: Mapping[int, Observed]
    ) -> CovariateData:
        years = np.arange(covariate.years[0], covariate.years[-1] + n_years + 1)
        values, sd = np.r_[covariate.values, np.full(n_years, np.nan)], covariate.sd
        known = self.known_covariates.get(name, {})
        end = int(np.flatnonzero(np.isfinite(values))[-1]) + 1
        for row in range(end, end + n_years):
            values[row] = observed.get(years[row], {}).get(name, known.get(years[row], np.nan))
        if sd is not None:
            sd = _inserted(sd, end, sd[end - 1], n_years)
        return replace(covariate, years=years, values=values, sd=sd)


def _inserted(table: Array, position: int, row: Array | float, n_rows: int) -> Array:
    rows = np.broadcast_to(row, (n_rows, *table.shape[1:]))
    return np.concatenate([table[:position], rows, table[position:]])


def _mean(rows: Array) -> Array:
    """Of the rows that have a value."""
    counts = np.isfinite(rows).sum(axis=0)
    return np.nansum(rows, axis=0) / np.where(counts, counts, np.nan)


def _last(table: Array, present: Array) -> Array:
    """The last row in which anything is `present`."""
    rows = np.flatnonzero(present.reshape(len(table), -1).any(axis=1))
    return table[rows[-1] if len(rows) else -1]
