"""Catches that are parts of others: landings and discards, and fleets beside their sum."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from otolith.data.checks import Mask
from otolith.data.grid import Grid, Span, labels
from otolith.data.stock import FleetData, Floats
from otolith.errors import InputWarning, Notice

_ROUNDING = 0.02
_MOST_FLEETS_FOR_SUBSETS = 8


def exceeds(part: Floats, whole: Floats) -> Mask:
    """Where a part is larger than its whole by more than rounding explains."""
    return np.asarray(part > whole * (1 + _ROUNDING) + 1e-4 * np.nan_to_num(whole).max())


def parts_of(name: str, catches: Mapping[str, Floats]) -> tuple[str, ...]:
    """The two or more other catches that add up to this one, if any do. All lie on one grid."""
    others = [other for other in catches if other != name and np.nansum(catches[other]) > 0]
    smallest = 2 if len(others) <= _MOST_FLEETS_FOR_SUBSETS else len(others)
    for size in range(len(others), smallest - 1, -1):
        for parts in combinations(others, size):
            tables = np.array([catches[part] for part in parts])
            shared = ~np.isnan(catches[name]) & ~np.isnan(tables).all(axis=0)
            whole, summed = catches[name][shared], np.nansum(tables, axis=0)[shared]
            if np.abs(summed - whole).sum() < _ROUNDING * whole.sum():
                return parts
    return ()


def counted_twice(fleets: Mapping[str, FleetData]) -> list[Notice]:
    catches = {name: fleet.at_age for name, fleet in fleets.items() if fleet.at_age is not None}
    warnings: list[Notice] = []
    for name in catches:
        if parts := parts_of(name, catches):
            cause = f"The catch of '{name}' is the sum of {', '.join(parts)}, and so counts twice."
            notice = Notice(cause, "Remove either the sum or its parts.", fleets[name].location)
            warnings.append(InputWarning.of(notice, "sum_of_fleets", name))
    return warnings


@dataclass(frozen=True)
class CatchParts:
    """A fleet's landed and discarded numbers on the model's grid, as far as they are given."""

    grid: Grid
    landed: Floats | None
    discarded: Floats | None
    discard_ages: Span | None

    def applied(
        self, fleet: FleetData, has_catch: bool, has_weight: bool, notices: list[Notice]
    ) -> FleetData:
        """The fleet with its landed fraction, and with its catch and weight where it has none.

        Without a catch, its `at_age` holds the landings so far.
        """
        catch, discarded = np.asarray(fleet.at_age), self.discards()
        if not has_catch:
            self.warn(
                fleet,
                ~np.isnan(catch) & np.isnan(discarded),
                Notice("landings without discards, so the catch is missing", "Write 0 for none."),
                "missing_discards",
                notices,
            )
            catch = catch + discarded
        landed = catch - discarded if self.landed is None else self.landed
        self.warn(
            fleet,
            exceeds(landed, catch) | exceeds(discarded, catch),
            Notice("more fish landed or discarded than caught", "Check which table is which."),
            "parts_above_catch",
            notices,
        )
        known = (catch > 0) & ~np.isnan(landed)
        share = np.divide(landed, catch, self.grid.full(1), where=known).clip(0, 1)
        weight = fleet.weight
        if not has_weight:  # w = p w_landed + (1 - p) w_discarded
            weight = share * fleet.landing_weight + (1 - share) * fleet.discard_weight
        return replace(fleet, at_age=catch, landed_fraction=share, weight=weight)

    def discards(self) -> Floats:
        """None are discarded outside the table's ages, nor by a table without a single value."""
        if self.discarded is None or self.discard_ages is None or np.isnan(self.discarded).all():
            return self.grid.full(0)
        given = np.isin(labels(self.grid.ages), labels(self.discard_ages))
        return np.where(given, self.discarded, 0.0)

    def warn(
        self, fleet: FleetData, cells: Mask, what: Notice, label: str, notices: list[Notice]
    ) -> None:
        if cells.any():
            row, column = np.argwhere(cells)[0].tolist()
            year, age = self.grid.years[0] + row, self.grid.ages[0] + column
            cause = (
                f"In {cells.sum()} cell(s), the first in {year} at age {age}, '{fleet.name}' has "
                f"{what.cause}."
            )
            notice = Notice(cause, what.remedy, fleet.locate("at_age", year, age))
            notices.append(InputWarning.of(notice, label, fleet.name))
