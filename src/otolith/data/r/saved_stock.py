"""A stock's data as R objects hold them, and the plain files that they become."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from otolith.data.grid import Grid, labels
from otolith.data.lowestoft.files import AGGREGATE
from otolith.data.lowestoft.loader import STOCK
from otolith.data.stock import FleetData, Floats, Samples, StockData, SurveyData, TagData
from otolith.data.text import clean_name, unique_name
from otolith.errors import Location, Notice


@dataclass(frozen=True)
class SavedTable:
    """Values on years and ages of their own."""

    grid: Grid
    values: Floats

    def on(self, grid: Grid) -> Floats:
        return grid.place(self.values, self.grid)


@dataclass(frozen=True)
class SavedSeries:
    """What a fleet or survey observed. An index without ages has the ages `AGGREGATE`."""

    name: str
    observed: SavedTable
    time: float = 0.0
    weights: Floats | None = None
    """One for each observation, or NaN. The model's settings say what they mean."""
    tables: dict[str, SavedTable] = field(default_factory=dict)
    """A fleet's mean weights and landed fraction, under their keys in a config."""

    @property
    def aggregate(self) -> bool:
        return self.observed.grid.ages == AGGREGATE


@dataclass(frozen=True)
class SavedStock:
    path: Path
    grid: Grid
    biology: dict[str, SavedTable]
    """Under their keys in a config. A table may run on into later years."""
    fleets: list[SavedSeries]
    surveys: list[SavedSeries]
    early_catch: SavedSeries | None = None
    """The sum of the fleets, for the years before their own data begin."""
    tags: TagData | None = None
    notices: tuple[Notice, ...] = ()

    def observations(self) -> StockData:
        """The fleets and surveys on the model's grid, for choosing settings. It has no biology."""
        grid, where = self.grid, Location(self.path)
        fleets = {
            fleet.name: FleetData(
                name=fleet.name,
                region=STOCK,
                years=fleet.observed.grid.years,
                ages=grid.ages,
                at_age=fleet.observed.on(grid),
                weight=(weight := fleet.tables["catch_weight"].on(grid)),
                landed_fraction=grid.full(1),
                landing_weight=weight,
                discard_weight=weight,
            )
            for fleet in self.fleets
        }
        surveys = {
            survey.name: SurveyData(
                name=survey.name,
                region=STOCK,
                years=survey.observed.grid.years,
                ages=grid.ages if survey.aggregate else survey.observed.grid.ages,
                at_age=None if survey.aggregate else survey.observed.on(grid),
                time=survey.time,
                location=where,
            )
            for survey in self.surveys
        }
        sums = {
            total.name: Samples(
                name=total.name, region=STOCK, years=total.observed.grid.years, ages=grid.ages
            )
            for total in [self.early_catch]
            if total
        }
        years, ages = labels(grid.years), labels(grid.ages)
        return StockData(
            years=years, ages=ages, stocks={}, fleets=fleets, surveys=surveys, fleet_sums=sums
        )


def survey_name(given: str, taken: Collection[str], where: Location, notices: list[Notice]) -> str:
    """A name that reads back unchanged from a tuning file."""
    name = clean_name(re.sub(r"[#,;\"']", " ", given))[:80].strip()
    return unique_name(
        name if name[:1].isalpha() else f"survey {name}".strip(), taken, where, notices
    )


def as_typed(values: Floats) -> Floats:
    """Without the last digits, which hold only the rounding of R's arithmetic."""
    return np.array([float(f"{value:.13g}") for value in values.ravel()]).reshape(values.shape)
