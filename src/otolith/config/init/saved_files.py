"""The plain files that a config takes in place of R's objects."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from otolith.config.init.draft import Draft
from otolith.data.grid import labels
from otolith.data.lowestoft.names import FILE_NAMES
from otolith.data.lowestoft.writer import format_input, format_survey, format_tuning
from otolith.data.r.saved_stock import SavedSeries, SavedStock, SavedTable
from otolith.data.tabular.side_files import format_tags
from otolith.data.written import file_labels, format_rows, same
from otolith.errors import Location, Notice

_HIGHEST = {"landed_fraction": 1.0, "landing_weight": np.inf, "discard_weight": np.inf}
"""Of the tables that SAM does not check, since they are no part of its likelihood."""


@dataclass
class DataFolder:
    """Files yet to be written, each of which takes one more row for one more year."""

    path: Path
    stock: SavedStock
    draft: Draft
    files: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, text: str) -> Path:
        self.files[name] = text
        return self.path / name

    def add_data(self) -> None:
        stock = self.stock
        self.by_fleet("catch_numbers", {fleet.name: fleet.observed for fleet in stock.fleets})
        self.by_fleet("catch_weight", {f.name: f.tables["catch_weight"] for f in stock.fleets})
        for key in _HIGHEST:
            tables = {f.name: self.in_range(key, f) for f in stock.fleets if _is_needed(key, f)}
            self.by_fleet(key, tables)
        for key, table in stock.biology.items():
            if not key.endswith("before_spawning") or np.ptp(table.values) != 0:
                self.put(key, self.table(key, table))
            elif constant := float(table.values[0, 0]):
                self.put(key, constant)
        for fleet in stock.fleets:
            if own := fleet.tables.get("f_before_spawning"):
                path = self.table("f_before_spawning", own, fleet.name)
                self.draft.put(("fleets", fleet.name, "f_before_spawning"), path)
        if stock.early_catch:
            self.put("total_catch_numbers", self.table("catch_numbers", stock.early_catch.observed))
            self.put("early_catch", "sum")
        if stock.surveys:
            blocks = [_block(survey) for survey in stock.surveys]
            self.put("surveys", self.add("survey.dat", format_tuning(stock.path.name, blocks)))
        if stock.tags:
            path = self.add("tags.csv", format_tags(stock.tags))
            self.draft.put(("tags", "files"), [{"file": path}])

    def put(self, key: str, value: object) -> None:
        self.draft.put(("data", "lowestoft", key), value)

    def table(self, key: str, table: SavedTable, fleet: str = "") -> Path:
        text = format_input(key, fleet or self.stock.path.name, table.values, table.grid)
        return self.add(f"{FILE_NAMES[key][0]}{'_' if fleet else ''}{fleet}.dat", text)

    def by_fleet(self, key: str, tables: dict[str, SavedTable]) -> None:
        if len(self.stock.fleets) > 1 or self.stock.early_catch:
            self.put(key, {name: self.table(key, table, name) for name, table in tables.items()})
        elif tables:
            self.put(key, self.table(key, tables[self.stock.fleets[0].name]))

    def in_range(self, key: str, fleet: SavedSeries) -> SavedTable:
        table = fleet.tables[key]
        values = np.where(np.isinf(table.values), np.nan, table.values.clip(0, _HIGHEST[key]))
        if count := int((~np.isnan(table.values) & (values != table.values)).sum()):
            cause = f"{count} value(s) of the {key.replace('_', ' ')} are impossible."
            remedy = "They are written as the nearest possible value, or as NA if infinite."
            self.draft.notices.append(Notice(cause, remedy, Location(self.stock.path)))
        return replace(table, values=values)

    def add_weights(self, series: SavedSeries, what: str) -> Path:
        """A row for each year of the fleet or survey, and a column for each of its ages."""
        assert series.weights is not None
        years = labels(series.observed.grid.years)
        rows = [f"{row}  # {y}" for row, y in zip(format_rows(series.weights), years, strict=True)]
        title = f"# The {what} of the log observations of {series.name}. NA means none."
        return self.add(f"{what}_{self.label(series.name)}.dat", "\n".join([title, *rows, ""]))

    def label(self, name: str) -> str:
        """What stands for a fleet or survey in the name of a file."""
        return file_labels(s.name for s in (*self.stock.fleets, *self.stock.surveys))[name]


def _is_needed(key: str, fleet: SavedSeries) -> bool:
    """Whether a table says more than its default does."""
    if key not in fleet.tables:
        return False
    table = fleet.tables[key]
    default = 1.0 if key == "landed_fraction" else fleet.tables["catch_weight"].on(table.grid)
    return not same(table.values, default)


def _block(survey: SavedSeries) -> list[str]:
    time = float(np.nan_to_num(survey.time))
    return format_survey(survey.name, survey.observed.values, survey.observed.grid, (time, time))
