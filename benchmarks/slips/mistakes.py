"""Slips of many kinds, drawn at random and made in a stock's data as they would be in its files."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from otolith.data.stock import StockData

FACTORS = (10, 100, 1000, 0.1, 0.01, 0.001)
FIELDS = {
    "stocks": ("stock_weight", "maturity", "natural_mortality"),
    "fleets": ("at_age", "total", "weight", "cv"),
    "surveys": ("at_age", "total", "cv"),
}
_TWINS = {"stock_weight": ("spawning_weight",), "weight": ("landing_weight", "discard_weight")}
"""Tables that come from the same file wherever they are equal."""


@dataclass(frozen=True)
class Target:
    """One table of a stock."""

    group: str
    name: str
    field: str

    def read(self, data: StockData) -> np.ndarray:
        return getattr(getattr(data, self.group)[self.name], self.field)

    def write(self, data: StockData, values: np.ndarray) -> StockData:
        owners, old = getattr(data, self.group), self.read(data)
        owner = owners[self.name]
        twins = [
            twin
            for twin in _TWINS.get(self.field, ())
            if np.array_equal(getattr(owner, twin), old, equal_nan=True)
        ]
        changed = replace(owner, **dict.fromkeys([self.field, *twins], values))
        return replace(data, **{self.group: {**owners, self.name: changed}})

    def __str__(self) -> str:
        return f"{self.field} of {self.name}"


class Mistakes:
    """Each method makes one slip, and returns the data with a description."""

    def __init__(self, data: StockData, rng: np.random.Generator) -> None:
        self.data, self.rng = data, rng

    def draw(self) -> tuple[str, StockData, str]:
        shares: dict[Callable[[], tuple[StockData, str]], int] = {
            self.cell: 8,
            self.row: 4,
            self.last_rows: 1,
            self.column: 2,
            self.table: 2,
            self.zero_row: 1,
            self.repeated_row: 1,
            self.shifted_row: 2,
            self.swapped: 1,
        }
        kind = self.pick([kind for kind, share in shares.items() for _ in range(share)])
        return kind.__name__, *kind()

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def target(self, *fields: str) -> Target:
        """Each kind of table is as likely as another, however many surveys there are."""
        kinds = [
            [Target(group, name, field) for name in getattr(self.data, group)]
            for group, own in FIELDS.items()
            for field in own
            if field in (fields or own)
        ]
        present = [[t for t in kind if self._positive(t).any()] for kind in kinds]
        return self.pick(self.pick([kind for kind in present if kind]))

    def _positive(self, target: Target) -> np.ndarray:
        values = target.read(self.data)
        return np.zeros(0, bool) if values is None else values.reshape(len(values), -1) > 0

    def year(self, target: Target) -> int:
        """A row with values: half the time the last, which is the one that was just typed."""
        rows = np.flatnonzero(self._positive(target).any(axis=1))
        return rows[-1] if self.rng.random() < 0.5 else self.pick(rows[1:])

    def scaled(self, target: Target, rows, column, where: str) -> tuple[StockData, str]:
        values, factor = target.read(self.data).copy(), self.pick(FACTORS)
        values.reshape(len(values), -1)[rows, column] *= factor
        return target.write(self.data, values), f"{target}, {where}, times {factor}"

    def cell(self) -> tuple[StockData, str]:
        row = self.year(target := self.target())
        column = self.pick(np.flatnonzero(self._positive(target)[row]))
        return self.scaled(target, row, column, f"{self.data.years[row]}, column {column + 1}")

    def row(self) -> tuple[StockData, str]:
        row = self.year(target := self.target())
        return self.scaled(target, row, slice(None), str(self.data.years[row]))

    def last_rows(self) -> tuple[StockData, str]:
        rows = np.flatnonzero(self._positive(target := self.target()).any(axis=1))
        first = self.pick(rows[-8:-1])
        return self.scaled(target, slice(first, None), slice(None), f"{self.data.years[first]} on")

    def column(self) -> tuple[StockData, str]:
        target = self.target("at_age", "weight", *FIELDS["stocks"])
        column = self.pick(np.flatnonzero(self._positive(target).any(axis=0)))
        return self.scaled(target, slice(None), column, f"column {column + 1}")

    def table(self) -> tuple[StockData, str]:
        return self.scaled(self.target(), slice(None), slice(None), "all")

    def zero_row(self) -> tuple[StockData, str]:
        return self._new_row(self.target("weight", *FIELDS["stocks"]), lambda x, row: 0, "zeros")

    def repeated_row(self) -> tuple[StockData, str]:
        return self._new_row(self.target("at_age"), lambda x, row: x[row - 1], "the row before")

    def shifted_row(self) -> tuple[StockData, str]:
        step = self.pick((-1, 1))

        def shifted(table: np.ndarray, row: int) -> np.ndarray:
            own = np.flatnonzero(~np.isnan(table[row]))
            values = table[row].copy()
            values[own] = table[row, np.clip(own - step, own[0], own[-1])]
            return values

        target = self.target("at_age", "weight", "stock_weight", "maturity")
        return self._new_row(target, shifted, f"moved by {step} age")

    def _new_row(self, target: Target, make: Callable, what: str) -> tuple[StockData, str]:
        values, row = target.read(self.data).copy(), self.year(target)
        values[row] = make(values, row)
        return target.write(self.data, values), f"{target}, {self.data.years[row]}, {what}"

    def swapped(self) -> tuple[StockData, str]:
        fields = self.rng.choice(["weight", *FIELDS["stocks"]], 2, replace=False)
        a, b = map(self.target, fields)
        filled = [np.where(np.isnan(x), y, x) for x, y in _both_ways(a, b, self.data)]
        return b.write(a.write(self.data, filled[1]), filled[0]), f"{a} with {b}"


def _both_ways(a: Target, b: Target, data: StockData) -> list[tuple[np.ndarray, np.ndarray]]:
    return [(a.read(data), b.read(data)), (b.read(data), a.read(data))]
