"""Writing a stock as Lowestoft files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from otolith.data.derive import numbers_at_age
from otolith.data.grid import Grid, Span, span_of, within
from otolith.data.lowestoft.files import AGGREGATE
from otolith.data.lowestoft.names import FILE_NAMES, TYPE_CODES
from otolith.data.stock import FleetData, Floats, Samples, StockData, SurveyData
from otolith.data.text import clean_name
from otolith.data.written import (
    Written,
    file_labels,
    format_rows,
    lost,
    lost_by_every_format,
    lost_fields,
    regions,
    same,
)
from otolith.errors import Notice

_TYPE_CODES = {kind: code for code, kind in TYPE_CODES.items()} | {"f": 27, "numbers": 28}
"""FLCore's readFLStock fills each slot by this code. Any other table has 0, which it passes by."""


def format_table(title: str, values: Floats, grid: Grid, kind: str) -> str:
    """A Lowestoft table of `values`, which have one row for each year and a column for each age."""
    header = [f"1 {_TYPE_CODES.get(kind, 0)}", _pair(grid.years), _pair(grid.ages), "1"]
    return "\n".join([_words(title), *header, *format_rows(values), ""])


def format_input(kind: str, of: str, values: Floats, grid: Grid) -> str:
    """A table with the title that its kind gives it."""
    return format_table(f"{kind.replace('_', ' ').capitalize()} of {of}", values, grid, kind)


def format_survey(name: str, values: Floats, grid: Grid, window: tuple[float, float]) -> list[str]:
    """The lines of one block of a tuning file, with an effort of 1."""
    timing = format_rows(np.array([1, 1, *window]))
    rows = format_rows(np.column_stack([np.ones(len(values)), values]))
    return [_words(name), _pair(grid.years), *timing, _pair(grid.ages), *rows]


def format_tuning(of: str, blocks: Sequence[list[str]]) -> str:
    header = [f"Surveys of {clean_name(of)}", str(100 + len(blocks))]
    return "\n".join([*header, *(line for block in blocks for line in block), ""])


def write_lowestoft(data: StockData) -> Written:
    """The files under SAM's names; with several regions, a folder of them for each."""
    files: dict[str, str] = {}
    folders = file_labels(data.stocks)
    notices = [
        *lost_by_every_format(data),
        *lost_fields(data, "CVs and sample sizes", "cv", "sample_size"),
        *lost_fields(data, "effort", "effort"),
        *lost_fields(data, "the fish released alive", "killed_fraction"),
    ]
    for name, region in regions(data).items():
        writer = _Writer(region, name)
        folder = f"{folders[name]}/" if len(folders) > 1 else ""
        files |= {folder + file: text for file, text in writer.files.items()}
        notices += writer.notices
    return Written(files, tuple(notices))


def _pair(span: Span) -> str:
    return f"{span[0]} {span[1]}"


def _words(text: str) -> str:
    """One line that no reader takes for numbers."""
    text = clean_name(text)
    return text if text[:1].isalpha() else f"#{text}"


class _Writer:
    def __init__(self, data: StockData, region: str) -> None:
        self.data, self.stock = data, data.stocks[region]
        self.grid = Grid(span_of(data.years), span_of(data.ages))
        self.files: dict[str, str] = {}
        self.notices: list[Notice] = []
        catches = [*data.fleets.values(), *data.fleet_sums.values()]
        years = [year for catch in catches for year in catch.years] or self.grid.years
        self.caught = replace(self.grid, years=(min(years), max(years)))
        """SAM takes the weights and landed fraction of every fleet over exactly these years."""
        self.biology()
        self.biology_files = list(self.files)
        plain = len(data.fleets) == 1 and not data.fleet_sums
        for name, label in file_labels(data.fleets).items():
            self.fleet(data.fleets[name], "" if plain else f"_{label}")
        self.sums(list(data.fleet_sums.values()))
        if blocks := [self.survey(survey) for survey in data.surveys.values()]:
            self.files["survey.dat"] = format_tuning(region, blocks)

    def table(self, kind: str, values: Floats, own: Grid, label: str = "", of: str = "") -> str:
        name, part = f"{FILE_NAMES[kind][0]}{label}.dat", values[self.grid.index(own)]
        self.files[name] = format_input(kind, of or self.stock.name, part, own)
        return name

    def biology(self) -> None:
        for kind in ("natural_mortality", "maturity", "f_before_spawning", "m_before_spawning"):
            self.table(kind, getattr(self.stock, kind), self.grid)
        self.table("stock_weight", self.stock.spawning_weight, self.grid)
        if not same(self.stock.stock_weight, self.stock.spawning_weight):
            cause = f"The weights of '{self.stock.name}' on 1 January are not written."
            self.notices.append(Notice(cause, "sw.dat has those at spawning, which keeps the SSB."))

    def numbers(self, samples: Samples) -> Floats:
        numbers = numbers_at_age(samples, self.stock.stock_weight, self.data.ages)
        if samples.total is not None:
            unaged = int(((samples.total > 0) & np.isnan(numbers).all(axis=1)).sum())
            what = "its totals, to which the values at age are rescaled"
            extra = f"; {unaged} year(s) without ages become missing" if unaged else ""
            self.notices += lost(what + extra, [samples])
        return numbers

    def fleet(self, fleet: FleetData, label: str) -> None:
        numbers, weight = self.numbers(fleet), np.asarray(fleet.weight)
        if fleet.discards:
            share = fleet.landed_fraction
            numbers = numbers + np.where(share < 1, self.numbers(fleet.discards), 0.0)
            weight = share * fleet.landing_weight + (1 - share) * fleet.discard_weight
            self.notices += lost("discards apart from landings; the catch is their sum", [fleet])
        # The catch's ages set those of the model, so a fleet with fewer is padded with NA.
        own = replace(self.grid, years=fleet.years)
        landed = fleet.landed_fraction
        self.table("landed_fraction", landed, self.caught, label, fleet.name)
        tables = (
            ("catch_numbers", numbers, own),
            ("catch_weight", weight, self.caught),
            ("landed_numbers", numbers * landed, own),
            ("landing_weight", fleet.landing_weight, self.caught),
            ("discard_numbers", numbers * (1 - landed), own),
            ("discard_weight", fleet.discard_weight, self.caught),
        )
        listed = [self.table(kind, x, grid, label, fleet.name) for kind, x, grid in tables]
        later = np.delete(weight, within(self.caught.years, self.grid.years), axis=0)
        if (later > 0).any():
            self.notices += lost("its weights in years without catch, which SAM refuses", [fleet])
        # An FLStock has one catch, so each fleet gets an index file of its own.
        title = _words(f"{self.stock.name}: {fleet.name}")
        self.files[f"index{label}.low"] = "\n".join([title, "1", *listed, *self.biology_files, ""])

    def sums(self, sums: list[Samples]) -> None:
        self.notices += lost("more than one sum of fleets", sums[1:])
        for total in sums[:1]:
            own = replace(self.grid, years=total.years)
            self.table("catch_numbers", self.numbers(total), own, of=total.name)
            weight = self.stock.stock_weight if total.weight is None else total.weight
            self.table("catch_weight", weight, self.caught, of=total.name)

    def survey(self, survey: SurveyData) -> list[str]:
        rows = within(survey.years, self.grid.years)
        if survey.at_age is None:
            ages, values = AGGREGATE, np.asarray(survey.total)[rows, None]
            if survey.total_units == "numbers" or survey.ages != self.grid.ages:
                self.notices += lost("the units and ages of its total", [survey], "Set them.")
        else:
            ages = survey.ages
            values = self.numbers(survey)[rows, within(ages, self.grid.ages)]
        if survey.weight is not None and "biomass" in (survey.total_units, survey.at_age_units):
            self.notices += lost("its own weights at age", [survey])
        if survey.time is None:
            window = (0.0, 1.0)
            self.notices += lost("the mean over the year; its time becomes mid-year", [survey])
        elif np.isnan(survey.time):
            window = (0.0, 0.0)
            self.notices += lost("its time, which is unknown", [survey], "Correct the '0 0'.")
        else:
            window = (survey.time, survey.time)
        return format_survey(survey.name, values, Grid(survey.years, ages), window)
