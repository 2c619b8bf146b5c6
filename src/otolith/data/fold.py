"""Folding older ages into a plus group: amounts are added up, and means weighted by numbers."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from otolith.data.checks import Mask
from otolith.data.derive import Ages, numbers_at_age
from otolith.data.grid import show, span_of
from otolith.data.restrict import arrays_of
from otolith.data.stock import BiologyData, FleetData, Floats, LaterRows, Samples, StockData
from otolith.errors import Notice

_Source = TypeVar("_Source", bound=Samples)


def fold(data: StockData, plus_age: int) -> StockData:
    """The data with `plus_age` as their oldest age, which holds all the older fish too."""
    group = PlusGroup(data.ages, plus_age, list(data.notices))
    weights = {name: stock.stock_weight for name, stock in data.stocks.items()}
    caught = {name: np.zeros_like(weight) for name, weight in weights.items()}
    for source in (*data.fleets.values(), *data.fleet_sums.values()):
        caught[source.region] += group.dead(source, weights[source.region])
    for name, survey in data.surveys.items():
        whole = survey.ages[0] <= plus_age and (
            survey.ages[1] == data.ages[-1] or name in data.stated.plus_groups
        )
        if survey.ages[1] >= plus_age and not whole:
            cause = (
                f"Survey '{name}' has ages {show(survey.ages)}, so its age {plus_age} holds only "
                "part of the plus group that it is compared with."
            )
            remedy = "Give that age its own catchability, or end the survey's 'ages' before it."
            group.notices.append(Notice(cause, remedy, survey.location))
    plus_groups = {name: min(age, plus_age) for name, age in data.stated.plus_groups.items()}
    return replace(
        data,
        ages=data.ages[data.ages <= plus_age],
        stocks={name: group.biology(stock, caught[name]) for name, stock in data.stocks.items()},
        fleets={n: group.fleet(f, weights[f.region]) for n, f in data.fleets.items()},
        surveys={n: group.samples(s, weights[s.region]) for n, s in data.surveys.items()},
        fleet_sums={n: group.samples(s, weights[s.region]) for n, s in data.fleet_sums.items()},
        stated=replace(data.stated, plus_groups=plus_groups),
        notices=tuple(group.notices),
    )


@dataclass(frozen=True)
class PlusGroup:
    """Folds tables whose columns are `ages`."""

    ages: Ages
    plus_age: int
    notices: list[Notice]

    @property
    def older(self) -> Mask:
        return self.ages >= self.plus_age

    def biology(self, stock: BiologyData, caught: Floats) -> BiologyData:
        """Numbers in the sea are not known yet, so the catch stands in for them."""
        means: dict[str, Any] = {n: self.mean(t, caught) for n, t in arrays_of(stock).items()}
        return replace(stock, **means, later=self.later(stock.later, caught))

    def later(self, later: LaterRows, caught: Floats) -> LaterRows:
        """Years to come have no catch, so they take that of all years together."""
        pooled = np.nansum(caught, axis=0, keepdims=True)
        return {
            name: {year: self.mean(row[None], pooled)[0] for year, row in rows.items()}
            for name, rows in later.items()
        }

    def fleet(self, fleet: FleetData, stock_weight: Floats) -> FleetData:
        dead, killed = self.dead(fleet, stock_weight), fleet.killed_fraction
        if killed is not None:
            killed = self.mean(killed, dead / np.where(killed > 0, killed, np.inf))
        return replace(
            self.samples(fleet, stock_weight),
            landed_fraction=self.mean(fleet.landed_fraction, dead),
            landing_weight=self.mean(fleet.landing_weight, dead * fleet.landed_fraction),
            discard_weight=self.mean(fleet.discard_weight, dead * (1 - fleet.landed_fraction)),
            killed_fraction=killed,
            later=self.later(fleet.later, dead),
            discards=fleet.discards and self.samples(fleet.discards, stock_weight),
        )

    def samples(self, samples: _Source, stock_weight: Floats) -> _Source:
        numbers = self.numbers(samples, stock_weight)
        return replace(
            samples,
            ages=(min(samples.ages[0], self.plus_age), min(samples.ages[1], self.plus_age)),
            at_age=None if samples.at_age is None else self.total(samples, samples.at_age),
            weight=None if samples.weight is None else self.mean(samples.weight, numbers),
        )

    def numbers(self, samples: Samples, stock_weight: Floats) -> Floats:
        if samples.at_age is None:
            return np.zeros_like(stock_weight)
        return np.nan_to_num(numbers_at_age(samples, stock_weight, self.ages))

    def dead(self, source: Samples, stock_weight: Floats) -> Floats:
        numbers = self.numbers(source, stock_weight)
        if isinstance(source, FleetData) and source.discards:
            return numbers + self.numbers(source.discards, stock_weight)
        return numbers

    def total(self, samples: Samples, table: Floats) -> Floats:
        """A sum with a missing part would be too low, so it is missing too."""
        own = (samples.ages[0] <= self.ages) & (self.ages <= samples.ages[1])
        parts = table[:, self.older & own & ~np.isnan(table).all(axis=0)]
        total = parts.sum(axis=1) if parts.size else np.full(len(table), np.nan)
        if partial := int((np.isnan(total) & ~np.isnan(parts).all(axis=1)).sum()):
            cause = (
                f"In {partial} year(s) '{samples.name}' lacks some of the ages "
                f"{show(span_of(self.ages[self.older & own]))}, so its plus group is missing."
            )
            self.notices.append(
                Notice(cause, "Write 0 where there were no fish.", samples.location)
            )
        return np.column_stack([table[:, ~self.older], total])

    def mean(self, table: Floats, numbers: Floats) -> Floats:
        """sum(n x) / sum(n). A year without older fish takes the numbers of all years together."""
        values = table[:, self.older]
        known = ~np.isnan(values)
        numbers = np.nan_to_num(numbers[:, self.older])
        # A weight of 0 often stands for an age that was not seen in that year.
        pooled = numbers.sum(axis=0) * (values > 0)
        weights = np.where(numbers.any(axis=1, keepdims=True), numbers, pooled) * known
        # Summing the differences from the plus age leaves a constant exactly as it is.
        first = np.nan_to_num(values[:, :1])
        total = weights.sum(axis=1)
        excess = (weights * np.nan_to_num(values - first)).sum(axis=1)
        mean = np.where(
            total > 0, first[:, 0] + excess / np.where(total > 0, total, 1), values[:, 0]
        )
        return np.column_stack([table[:, ~self.older], mean])
