"""What fleets and surveys have in common: they take fish of some ages, with a selectivity."""

import numpy as np

from otolith.config.settings.gear import GearSettings
from otolith.config.settings.selectivity import SelectivitySettings
from otolith.data.derive import numbers_at_age, totals
from otolith.data.stock import Samples, StockData, Units
from otolith.model.fishing.selectivity import Selectivity
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.process import Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.state import State
from otolith.model.sums import over_ages


class Sampled:
    """Something whose catch can be observed: a fleet, its discards or a survey."""

    def __init__(self, samples: Samples, data: StockData) -> None:
        self.samples, self.name, self.region = samples, samples.name, samples.region
        self.years, self.ages = data.years, data.ages
        self.stock_weight = data.stocks[samples.region].stock_weight
        self.taken = (data.ages >= samples.ages[0]) & (data.ages <= samples.ages[1])
        self.possible = np.tile(self.taken, (len(data.years), 1))
        """By year and age: whether it can take any fish."""

    def observed_numbers(self) -> Array:
        return numbers_at_age(self.samples, self.stock_weight, self.ages)

    def observed_total(self, units: Units) -> tuple[Array, Units]:
        """The data's own total and its units, or else the sum over ages in `units`."""
        if self.samples.total is not None:
            units = self.samples.total_units
        return totals(self.samples, units, self.stock_weight, self.ages), units

    def numbers(self, state: State) -> Array:
        """The numbers it is expected to take, by year and by the ages in `taken`."""
        raise NotImplementedError

    def in_years_of(self, state: State, table: Array) -> Array:
        """A table of its own. Its last sampled year holds for a projected state."""
        if state.projected and table.ndim == 2 and len(table) > 1:
            return table[self.years == min(self.samples.years[1], self.years[-1])]
        return table

    def weight(self, state: State) -> Array:
        """The mean weight of the fish that it takes, at all ages."""
        if self.samples.weight is None:
            return state.stocks[self.region].year.biology.stock_weight
        return self.in_years_of(state, np.nan_to_num(self.samples.weight))

    def at_age(self, state: State, units: str) -> Array:
        numbers = self.numbers(state)
        return numbers * self.of_taken(self.weight(state)) if units == "biomass" else numbers

    def total(self, state: State, units: str) -> Array:
        return over_ages(self.at_age(state, units))

    def of_taken(self, table: Array) -> Array:
        return table if self.taken.all() else table[..., np.flatnonzero(self.taken)]


class Gear(Sampled):
    """A fleet or a survey."""

    def __init__(self, config: GearSettings, samples: Samples, data: StockData) -> None:
        super().__init__(samples, data)
        self.config, self._lengths = config, data.stocks[samples.region].length
        self.same_as = config.selectivity.same_as if config.selectivity else None
        self.selectivity: Selectivity | None = None

    def _seen_at_age(self) -> Array | None:
        """A table that is positive wherever it is known to have taken fish."""
        return self.samples.at_age

    def _add_selectivity(
        self, registry: Registry, config: SelectivitySettings, rough: Array
    ) -> None:
        at_age = self._seen_at_age()
        at_age = np.full(rough.shape, np.nan) if at_age is None else at_age * self.taken
        sums = np.nansum(at_age, axis=1, keepdims=True)
        proportions = at_age / np.where(sums > 0, sums, np.nan)
        observed = sums[:, 0] > 0
        if self.samples.total is not None:
            observed |= self.samples.total > 0
        self.selectivity = Selectivity(
            registry,
            config,
            self.years,
            self.ages,
            self.taken,
            rough,
            proportions,
            observed,
            self._lengths,
        )
        self.possible &= self.selectivity.possible

    def processes(self, at: Point) -> list[Realised]:
        return self.selectivity.processes(at) if self.selectivity else []
