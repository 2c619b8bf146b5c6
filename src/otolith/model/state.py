"""Everything that follows from one point: the population and the fishery, by year and age."""

from dataclasses import dataclass
from functools import cached_property

from otolith.model.parameters.blocks import Point
from otolith.model.parameters.process import Realised
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Numbers, Year, gathered, total


@dataclass(frozen=True)
class StockState:
    year: Year
    """The rates of every year."""
    numbers: Numbers
    """On 1 January, by region."""
    ssb: Array
    processes: list[Realised]

    @cached_property
    def mean_numbers(self) -> Numbers:
        return self.year.mean(self.numbers)


@dataclass(frozen=True)
class State:
    at: Point
    f: dict[str, Array]
    """By fleet."""
    selectivity: dict[str, Array]
    """By fleet and survey, where it has one."""
    stocks: dict[str, StockState]

    def present(self, region: str, time: float | None) -> Array:
        """Numbers of all stocks in a region at a time of year, or with None their yearly mean."""
        by_stock = (
            stock.mean_numbers if time is None else stock.year.at(stock.numbers, time)
            for stock in self.stocks.values()
        )
        return gathered(item for numbers in by_stock for item in numbers.items())[region]

    @property
    def numbers(self) -> Array:
        """On 1 January, over all stocks and regions."""
        return total(n for stock in self.stocks.values() for n in stock.numbers.values())
