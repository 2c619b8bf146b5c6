"""The tables of a stock in one form, so that a check can point at a cell of any of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from otolith.assessment.observation_counts import all_samples
from otolith.data.checks import Mask
from otolith.data.stock import BiologyData, Floats, Samples, StockData
from otolith.errors import InputWarning, Notice

Index = int | np.integer
RECENT_YEARS = 4
_TITLES = {
    "at_age": "values at age",
    "total": "totals",
    "cv": "CVs",
    "weight": "weights",
    "effort": "efforts",
    "natural_mortality": "natural mortalities",
    "maturity": "maturities",
}


@dataclass(frozen=True)
class CheckedTable:
    """One field of a stock, fleet or survey."""

    data: StockData
    owner: BiologyData | Samples
    field: str

    @property
    def by_age(self) -> bool:
        return bool(getattr(self.owner, self.field).ndim == 2)

    @property
    def values(self) -> Floats:
        """A row a year. A yearly series is one column."""
        return np.reshape(getattr(self.owner, self.field), (len(self.data.years), -1))

    @property
    def logs(self) -> Floats:
        """NaN where a value is zero or missing."""
        return np.log(np.where(self.values > 0, self.values, np.nan))

    @property
    def recent(self) -> Mask:
        """By year: the latest weigh most on the advice, and nobody has checked them before."""
        return self.data.years > self.data.years[-1] - RECENT_YEARS

    @property
    def title(self) -> str:
        words = _TITLES.get(self.field, self.field.replace("_", " ") + "s")
        return f"The {words} of '{self.owner.name}'"

    def cell(self, row: Index, column: Index) -> str:
        """As in "in 2024 at age 5"."""
        age = f" at age {self.data.ages[column]}" if self.by_age else ""
        return f"in {self.data.years[row]}{age}"

    def warning(
        self,
        kind: str,
        cause: str,
        remedy: str,
        row: Index | None = None,
        column: Index | None = None,
    ) -> InputWarning:
        """A warning about a cell, a row, a column or the whole. The cause follows the title."""
        years, label = self.data.years, [kind, self.owner.name, self.field]
        age = int(self.data.ages[column]) if column is not None and self.by_age else None
        label += [] if row is None else [str(years[row])]
        label += [] if age is None else [f"age {age}"]
        if row is None:
            row = int(np.isfinite(self.values).any(axis=1).argmax())
        where = self.owner.locate(self.field, int(years[row]), age)
        return InputWarning.of(Notice(f"{self.title} {cause}.", remedy, where), *label)


def sampled(data: StockData, *fields: str) -> Iterator[CheckedTable]:
    """These fields of every fleet, discard series and survey that has them."""
    for samples in all_samples(data).values():
        for field in fields:
            if getattr(samples, field, None) is not None:
                yield CheckedTable(data, samples, field)


def of_stocks(data: StockData, field: str) -> Iterator[CheckedTable]:
    return (CheckedTable(data, stock, field) for stock in data.stocks.values())


def weights(data: StockData) -> list[CheckedTable]:
    """Every table of weights, once: one file often serves as several."""
    tables = [
        *of_stocks(data, "stock_weight"),
        *of_stocks(data, "spawning_weight"),
        *sampled(data, "weight", "landing_weight", "discard_weight"),
    ]
    distinct: dict[bytes, CheckedTable] = {}
    for table in tables:
        distinct.setdefault(np.nan_to_num(table.values).tobytes(), table)
    return list(distinct.values())


def fold(log_ratio: float) -> str:
    """As in "rise 1,000-fold"."""
    factor = np.exp(abs(log_ratio))
    size = f"{factor:,.0f}" if factor >= 10 else f"{factor:.1f}"
    return f"{'rise' if log_ratio > 0 else 'fall'} {size}-fold"
