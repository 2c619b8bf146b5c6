"""The real data with later years. Every source keeps its lag, its effort and its mean weights."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from otolith.data.derive import numbers_at_age, totals
from otolith.data.restrict import arrays_of
from otolith.data.stock import BiologyData, CovariateData, FleetData, Samples, StockData
from otolith.model.observations.base import with_samples
from otolith.model.parameters.scales import Array
from otolith.mse.sampling import Observed, sources_of

NewRows = dict[tuple[str, str], Array]
"""One year's observations as rows of the data's tables, by source and field."""

_Source = TypeVar("_Source", bound=Samples)
_OBSERVED = ("at_age", "total")
_SAMPLING_EFFORT = ("cv", "sample_size")
_MEAN_OF_FISH = ("weight", "landed_fraction", "landing_weight", "discard_weight", "killed_fraction")


@dataclass(frozen=True)
class GrowingData:
    real: StockData
    continued: frozenset[str]
    averaged: list[int]
    """The rows whose mean biology the later years have."""
    known_covariates: Mapping[str, Mapping[int, float]]

    def blank(self, n_new: int) -> StockData:
        """With `n_new` more years, in which nothing is observed yet."""
        real = self.real
        if not n_new:
            return real

        def longer(sources: dict[str, _Source]) -> dict[str, _Source]:
            return {name: self._samples(own, n_new) for name, own in sources.items()}

        return replace(
            real,
            years=np.arange(real.years[0], real.years[-1] + n_new + 1),
            stocks={name: self._biology(own, n_new) for name, own in real.stocks.items()},
            fleets=longer(real.fleets),
            surveys=longer(real.surveys),
            fleet_sums=longer(real.fleet_sums),
            covariates={name: self._covariate(name, n_new) for name in real.covariates},
        )

    def _biology(self, biology: BiologyData, n_new: int) -> BiologyData:
        tables = arrays_of(biology)
        for field, table in tables.items():
            tables[field] = _inserted(table, len(table), _mean(table[self.averaged]), n_new)
        return replace(biology, later={}, **tables)

    def _samples(self, source: _Source, n_new: int) -> _Source:
        """New rows follow the source's last. The rows that came after it stay at the end."""
        changes, goes_on = arrays_of(source), source.name in self.continued
        end = source.years[1] + 1 - int(self.real.years[0]) if goes_on else len(self.real.years)
        for field, table in changes.items():
            changes[field] = _inserted(table, end, self._later_row(source, field, end), n_new)
        if goes_on:
            changes["years"] = source.years[0], source.years[1] + n_new
        if isinstance(source, FleetData):
            changes["later"] = {}
            changes["discards"] = source.discards and self._samples(source.discards, n_new)
        return replace(source, **changes)

    def _later_row(self, source: Samples, field: str, end: int) -> Array | float:
        table = getattr(source, field)[:end]
        if field in _OBSERVED:
            return np.nan
        if field in _SAMPLING_EFFORT:
            return _last(table, table > 0)
        if field in _MEAN_OF_FISH:
            return _mean(table[[row for row in self.averaged if row < end] or [-1]])
        # The rest, such as given variances, stay as in the last year with an observation.
        values = source.total if source.at_age is None else source.at_age
        return table[-1] if values is None else _last(table, values[:end] > 0)

    def _covariate(self, name: str, n_new: int) -> CovariateData:
        real, known = self.real.covariates[name], self.known_covariates.get(name, {})
        years, end = np.arange(real.years[0], real.years[-1] + n_new + 1), _n_known(real)
        values = _inserted(real.values, end, np.nan, n_new)
        values[end:] = [known.get(year, np.nan) for year in years[end:].tolist()]
        sd = None if real.sd is None else _inserted(real.sd, end, real.sd[end - 1], n_new)
        return replace(real, years=years, values=values, sd=sd)

    @cached_property
    def _later_weights(self) -> dict[str, Array]:
        """By source, as a table of one row."""
        data, found = self.blank(1), {}
        for name, source in sources_of(data).items():
            table = (
                data.stocks[source.region].stock_weight if source.weight is None else source.weight
            )
            found[name] = table[[source.years[1] - data.years[0]]]
        return found

    def rows(self, observed: Observed) -> NewRows:
        """In the data's form, which may be a total where the truth is observed at age."""
        found, sources, ages = {}, sources_of(self.real), self.real.ages
        for name, sample in observed.items():
            if not isinstance(sample, Samples):
                found[name, "values"] = np.array(sample)
                continue
            source, weight = sources[name], self._later_weights[name]
            sample = replace(sample, weight=weight)
            if source.total is not None:
                found[name, "total"] = totals(sample, source.total_units, weight, ages)[0]
            if source.at_age is not None and sample.at_age is not None:
                at_age = numbers_at_age(sample, weight, ages)[0]
                at_age = at_age * weight[0] if source.at_age_units == "biomass" else at_age
                found[name, "at_age"] = (
                    at_age if source.total is None else at_age / np.nansum(at_age)
                )
        return found

    def filled(self, blank: StockData, by_year: Mapping[int, NewRows]) -> StockData:
        """With what each source's lag lets it show. A year before the simulation stays missing."""
        data, n_new = blank, len(blank.years) - len(self.real.years)

        def fill(table: Array, years: Array, last_real: int, key: tuple[str, str]) -> Array:
            table = table.copy()
            for year in range(last_real + 1, last_real + n_new + 1):
                if key in by_year.get(year, ()):
                    table[year - years[0]] = by_year[year][key]
            return table

        for name, source in sources_of(blank).items():
            if name in self.continued:
                tables = {
                    field: fill(table, blank.years, source.years[1] - n_new, (name, field))
                    for field in (*_OBSERVED, "effort")
                    if (table := getattr(source, field, None)) is not None
                }
                data = with_samples(data, name, **tables)
        covariates = {}
        for name, own in blank.covariates.items():
            last_real = int(own.years[_n_known(self.real.covariates[name]) - 1])
            covariates[name] = replace(
                own, values=fill(own.values, own.years, last_real, (name, "values"))
            )
        return replace(data, covariates=covariates)


def _n_known(covariate: CovariateData) -> int:
    """Its years up to its last value."""
    return int(np.flatnonzero(np.isfinite(covariate.values))[-1]) + 1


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
