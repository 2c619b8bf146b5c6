"""Writing a stock as Lowestoft files."""

from dataclasses import replace

import numpy as np

from otolith.data.derive import numbers_at_age
from otolith.data.grid import Grid, Span, span_of, within
from otolith.data.lowestoft.files import AGGREGATE
from otolith.data.lowestoft.find import FILE_NAMES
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

_KIND_CODES = {"cn": 2, "cw": 3, "lw": 3, "dw": 3, "sw": 4, "nm": 5, "mo": 6, "pf": 7, "pm": 8}


def format_table(title: str, values: Floats, years: Span, ages: Span, kind: int = 1) -> str:
    """A Lowestoft table of `values`, which have one row for each year and a column for each age."""
    header = [f"1 {kind}", f"{years[0]} {years[1]}", f"{ages[0]} {ages[1]}", "1"]
    return "\n".join([_words(title), *header, *format_rows(values), ""])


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
        self.biology()
        plain = len(data.fleets) == 1 and not data.fleet_sums
        for name, label in file_labels(data.fleets).items():
            self.fleet(data.fleets[name], "" if plain else f"_{label}")
        self.sums(list(data.fleet_sums.values()))
        if blocks := [line for survey in data.surveys.values() for line in self.survey(survey)]:
            header = [f"Surveys of {clean_name(region)}", str(100 + len(data.surveys))]
            self.files["survey.dat"] = "\n".join([*header, *blocks, ""])

    def table(self, kind: str, values: Floats, own: Grid, label: str = "", of: str = "") -> None:
        word = FILE_NAMES[kind][0]
        title = f"{kind.replace('_', ' ').capitalize()} of {of or self.stock.name}"
        part, code = values[self.grid.index(own)], _KIND_CODES.get(word, 1)
        self.files[f"{word}{label}.dat"] = format_table(title, part, own.years, own.ages, code)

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
        self.table("catch_numbers", numbers, own, label, fleet.name)
        self.table("catch_weight", weight, self.weighed(weight, own), label, fleet.name)
        for kind, default in (
            ("landed_fraction", 1.0),
            ("landing_weight", weight),
            ("discard_weight", weight),
        ):
            if not same(values := getattr(fleet, kind), default):
                self.table(kind, values, self.weighed(values, own), label, fleet.name)

    def weighed(self, values: Floats, own: Grid) -> Grid:
        """A fleet's own years, and any others for which it has these values."""
        filled = self.data.years[~np.isnan(values).all(axis=1)]
        return replace(own, years=span_of(np.r_[filled, own.years]))

    def sums(self, sums: list[Samples]) -> None:
        self.notices += lost("more than one sum of fleets", sums[1:])
        for total in sums[:1]:
            own = replace(self.grid, years=total.years)
            self.table("catch_numbers", self.numbers(total), own, of=total.name)
            weight = self.stock.stock_weight if total.weight is None else total.weight
            self.table("catch_weight", weight, self.weighed(weight, own), of=total.name)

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
            window = [0.0, 1.0]
            self.notices += lost("the mean over the year; its time becomes mid-year", [survey])
        elif np.isnan(survey.time):
            window = [0.0, 0.0]
            self.notices += lost("its time, which is unknown", [survey], "Correct the '0 0'.")
        else:
            window = [survey.time, survey.time]
        return [
            _words(survey.name),
            f"{survey.years[0]} {survey.years[1]}",
            *format_rows(np.array([1, 1, *window])),
            f"{ages[0]} {ages[1]}",
            *format_rows(np.column_stack([np.ones(len(values)), values])),
        ]
