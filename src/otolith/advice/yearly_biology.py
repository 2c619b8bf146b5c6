"""The biology of single projected years, where the config or the data's files give it.

What the config gives comes first, then a year's row in the files, and then the average.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from otolith.advice.basis import Basis
from otolith.advice.conditions import Fishery, overlaid
from otolith.config.settings.section import Section
from otolith.config.settings.spans import describe, limits, select
from otolith.errors import Notice
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Biology, Year

Rows = dict[str, dict[int, Array]]
"""By table and year."""

_OF_LANDINGS = ("landed_fraction", "landing_weight", "discard_weight")


class YearlyBiology:
    def __init__(self, basis: Basis, last_year: int) -> None:
        """`last_year` is the last that is projected."""
        self._basis, self._conditions = basis, basis.conditions["future"]
        self._config = basis.config.projection
        self._years = list(range(basis.first_year, last_year + 1))
        self.notices: list[Notice] = []
        self._check_years()
        self._stocks = {name: self._stock_rows(name) for name in basis.model.stocks}
        self._fleets = {name: self._fleet_rows(name) for name in basis.model.fleets}
        self._fisheries: dict[int, Fishery] = {}

    def applied(self, cycle: Year, year: int) -> Year:
        """A stock's annual cycle, with whatever is known of that year's biology."""
        if year < self._basis.first_year:
            return cycle
        tables, filed = cycle.biology._asdict(), self._stocks[cycle.home]
        for field, table in tables.items():
            table = overlaid(table, filed.get(field, {}).get(year))
            tables[field] = overlaid(table, self._conditions.given(cycle.home, field, year))
        return replace(cycle, biology=Biology(**tables))

    def fishery(self, year: int) -> Fishery:
        if year not in self._fisheries:
            filed = {
                name: {field: rows[year] for field, rows in tables.items() if year in rows}
                for name, tables in self._fleets.items()
            }
            own_weight = self._config.landings_as == "own_weight"
            self._fisheries[year] = self._conditions.fishery(year, filed, own_weight)
        return self._fisheries[year]

    def from_files(self) -> dict[str, list[int]]:
        """For each table, the projected years in which it has rows of its own."""
        found = {}
        for owners in (self._stocks, self._fleets):
            for name, tables in owners.items():
                for field, rows in tables.items():
                    years = [year for year in self._years if year in rows]
                    if years and field != "spawning_weight":
                        found[f"{name}.{field}" if len(owners) > 1 else field] = years
        return found

    def _stock_rows(self, name: str) -> Rows:
        basis, data = self._basis, self._basis.fit.stock.data.stocks[name]
        fitted, found = basis.state.stocks[name].year.biology._asdict(), {}
        for field, table in fitted.items():
            filed = getattr(data, field)
            rows = self._rows(filed, basis.base_year, data.later.get(field, {}))
            given = self._conditions.given(name, field) is not None
            if not given and self._usable(field, table, filed, rows):
                found[field] = rows
        return found

    def _fleet_rows(self, name: str) -> Rows:
        basis, fleet = self._basis, self._basis.model.fleets[name]
        later, found = basis.fit.stock.data.fleets[name].later, {}
        tables = {field: getattr(fleet.data, field) for field in _OF_LANDINGS}
        for field, filed in {"catch_weight": fleet.catch_weight, **tables}.items():
            caught = np.where(basis.model.has_catch[:, None], filed, np.nan)
            rows = self._rows(caught, basis.base_year, later.get(field.removeprefix("catch_"), {}))
            table = basis.state.fleets[name].weight if field == "catch_weight" else filed
            given = self._conditions.has_given(name, field)
            if not given and self._usable(field, table, caught, rows):
                found[field] = rows
        return found

    def _rows(self, table: Array, after: int, later: Mapping[int, Array]) -> dict[int, Array]:
        years = self._basis.model.data.years.tolist()
        rows = zip(years, table, strict=True)
        within = {year: row for year, row in rows if year > after and np.isfinite(row).any()}
        return {**within, **(later if self._config.later_rows else {})}

    def _usable(self, field: str, fitted: Array, filed: Array, rows: Mapping[int, Array]) -> bool:
        """A file's rows follow on from the fit only where the model takes that table as given."""
        if not rows or np.allclose(np.where(np.isnan(filed), 0, fitted - filed), 0):
            return bool(rows)
        cause = f"the model has its own {field.replace('_', ' ')}, so the file's rows for "
        cause += f"{describe(sorted(rows))} are not used."
        remedy = "Values that you give by year under `advice` are used in any case."
        self.notices.append(self._config.notice("later_rows", cause, remedy))
        return False

    def _check_years(self) -> None:
        for section, field, spans in self._given_by_year():
            taken: set[int] = set()
            for span in spans:
                ends = limits(span)
                if ends is None or ends[0] > ends[1]:
                    remedy = "Write a year, or years such as 2026-2028 or 2026+."
                    raise section.problem(field, f"'{span}' is not a year.", remedy)
                if taken & (own := set(select(span, self._years))):
                    raise section.problem(field, f"{span} overlaps other years.", "Give each once.")
                if not own:
                    cause = f"{span} is outside the projection, {describe(self._years)}."
                    self.notices.append(section.notice(field, cause, "It is not used."))
                taken |= own

    def _given_by_year(self) -> Iterator[tuple[Section, str, list[str]]]:
        advice = self._basis.config
        for section in (advice.biology, *advice.stocks.values(), *advice.fleets.values()):
            yield from ((section, field, list(x)) for field, x in section if isinstance(x, dict))
