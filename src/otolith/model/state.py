"""The stocks and the fishery, with their totals: in a fit, in equilibrium or in a projection."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array
from otolith.model.population.cohorts import Numbers
from otolith.model.population.dynamics import Year, catch
from otolith.model.sums import over_ages, total


@dataclass(frozen=True)
class StockState:
    year: Year
    """Its biology, and the F that it meets."""
    numbers: Numbers
    """On 1 January."""

    @cached_property
    def mean_numbers(self) -> Numbers:
        return self.year.mean_numbers(self.numbers)

    @cached_property
    def ssb(self) -> Array:
        return self.year.ssb(self.numbers)

    @property
    def recruits(self) -> Array:
        return self.numbers[self.year.home][..., 0]

    @property
    def biomass(self) -> Array:
        return over_ages(total(self.numbers.values()) * self.year.biology.stock_weight)


@dataclass(frozen=True)
class FleetBiology:
    """Where a fleet fishes, and what its dead fish are like at each age."""

    region: str
    weight: Array
    landed: Array
    """The share of the dead fish that is landed."""


@dataclass(frozen=True)
class State:
    """Its arrays are years by ages in a fit, and draws by ages in one projected year."""

    at: Point
    f: dict[str, Array]
    """By fleet."""
    stocks: dict[str, StockState]
    fleets: Mapping[str, FleetBiology]
    fbar_weights: Array
    """Equal shares for the ages of mean F, and zero for the others."""
    selectivity: dict[str, Array] = field(default_factory=dict)
    """By fleet and survey, where it has one."""
    covariates: dict[str, Array] = field(default_factory=dict)
    projected: bool = False
    fbar_weighting: str = "none"
    """What else weights the ages of mean F: `numbers` or `biomass`."""

    @property
    def numbers(self) -> Array:
        """On 1 January, over all stocks and regions."""
        return total(n for stock in self.stocks.values() for n in stock.numbers.values())

    def _chosen(self, stock: str | None) -> list[StockState]:
        return [own for name, own in self.stocks.items() if stock in (None, name)]

    def present(self, region: str, time: float | None, stock: str | None = None) -> Array:
        """Numbers in a region at a time of year, or with None their mean over the year."""
        by_stock = (
            own.mean_numbers if time is None else own.year.alive(own.numbers, time)
            for own in self._chosen(stock)
        )
        return total(numbers[region] for numbers in by_stock if region in numbers)

    def dead(self, fleet: str, stock: str | None = None) -> Array:
        """The numbers at age that a fleet kills, landed or not."""
        return catch(self.f[fleet], self.present(self.fleets[fleet].region, None, stock))

    def catch(self, stock: str | None = None, shares: Mapping[str, Array] | None = None) -> Array:
        """In weight. `shares` picks fleets, and the part of each one's catch at age that counts."""
        return total(
            over_ages(self.dead(name, stock) * (self.fleets[name].weight * share))
            for name, share in (shares or dict.fromkeys(self.f, np.ones(()))).items()
        )

    def fbar(self, region: str | None = None) -> Array:
        """Mean F, summed over the fleets of one region or of all."""
        by_age = (
            total(self.f.values()) if region is None else self.stocks[region].year.fishing[region]
        )
        return self.mean_over_ages(by_age, region)

    def mean_over_ages(self, f: Array, region: str | None = None) -> Array:
        """The mean of any F at age, as mean F is taken: sum of F W / sum of W over its ages.

        W is 1, or the numbers or the biomass on 1 January, in one region or in all.
        """
        if self.fbar_weighting == "none":
            return f @ self.fbar_weights
        weights = total(
            numbers * own.year.biology.stock_weight if self.fbar_weighting == "biomass" else numbers
            for own in self.stocks.values()
            for place, numbers in own.numbers.items()
            if region in (None, place)
        )
        return ((f * weights) @ self.fbar_weights) / (weights @ self.fbar_weights)

    def ssb(self, stock: str | None = None) -> Array:
        return total(own.ssb for own in self._chosen(stock))

    def totals(self) -> dict[tuple[str | None, str], Array]:
        """What is reported: for all stocks (None), and for each where there are several."""
        found = {}
        for stock in [None, *self.stocks] if len(self.stocks) > 1 else [None]:
            found[stock, "ssb"] = self.ssb(stock)
            found[stock, "fbar"] = self.fbar(stock)
            found[stock, "recruitment"] = total(own.recruits for own in self._chosen(stock))
            found[stock, "catch"] = self.catch(stock)
            found[stock, "biomass"] = total(own.biomass for own in self._chosen(stock))
        return found
