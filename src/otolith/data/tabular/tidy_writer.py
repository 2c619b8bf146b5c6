"""Writing a stock as one tidy CSV."""

from collections.abc import Iterator

import numpy as np

from otolith.data.grid import Grid, labels, span_of
from otolith.data.stock import FleetData, Floats, Samples, StockData
from otolith.data.tabular.assemble import BIOLOGY, FISHERY, SAMPLING
from otolith.data.tabular.csv_text import format_csv
from otolith.data.tabular.tidy import COLUMNS, WHOLE_YEAR
from otolith.data.written import Written, lost_by_every_format, same

_Entry = tuple[str, int | None, int | None, float | None]
"""A quantity, year, age and value."""


def write_tidy(data: StockData) -> Written:
    """`stock.csv`, in which a value that holds for all years or all ages stands once."""
    grid = Grid(span_of(data.years), span_of(data.ages))
    width = len(COLUMNS) if len(data.stocks) > 1 else len(COLUMNS) - 1
    rows = [
        (quantity, name, year, age, value, region)[:width]
        for name, region, entries in _sections(data, grid)
        for quantity, year, age, value in entries
    ]
    return Written(
        {"stock.csv": format_csv(COLUMNS[:width], rows)}, tuple(lost_by_every_format(data))
    )


def _sections(data: StockData, grid: Grid) -> Iterator[tuple[str, str, list[_Entry]]]:
    for name, stock in data.stocks.items():
        entries: list[_Entry] = []
        for quantity in BIOLOGY:
            table = getattr(stock, quantity)
            if table is None:
                continue
            if quantity != "spawning_weight" or not same(table, stock.stock_weight):
                # One table keeps its ages, in case no observation shows them.
                entries += _known(quantity, table, grid, keep_ages=quantity == "maturity")
        yield name, name, entries
    for name, fleet in data.fleets.items():
        yield name, fleet.region, [*_samples("catch", fleet, grid), *_fishery(fleet, grid)]
    for name, survey in data.surveys.items():
        time = WHOLE_YEAR if survey.time is None else survey.time
        yield name, survey.region, [*_samples("index", survey, grid), ("time", None, None, time)]
    for name, total in data.fleet_sums.items():
        yield name, total.region, list(_samples("summed_catch", total, grid))


def _samples(role: str, samples: Samples, grid: Grid) -> Iterator[_Entry]:
    yield from _observed(role, samples, grid)
    for quantity in SAMPLING:
        yield from _known(quantity, getattr(samples, quantity), grid)
    if _written_ages(samples, grid) != samples.ages:
        yield "first_age", None, None, samples.ages[0]
        yield "last_age", None, None, samples.ages[1]


def _fishery(fleet: FleetData, grid: Grid) -> Iterator[_Entry]:
    defaults: dict[str, Floats | float | None] = {
        "landed_fraction": None if fleet.discards else 1.0,
        "landing_weight": fleet.weight,
        "discard_weight": fleet.weight,
    }
    for quantity in FISHERY:
        if not same(getattr(fleet, quantity), defaults.get(quantity)):
            yield from _known(quantity, getattr(fleet, quantity), grid)
    if fleet.discards:
        yield from _observed("discard", fleet.discards, grid)
        yield from _known("discard_cv", fleet.discards.cv, grid)
        yield from _known("discard_sample_size", fleet.discards.sample_size, grid)


def _written_ages(samples: Samples, grid: Grid) -> tuple[int, int]:
    """Its own ages, and any others at which it has values that a config may bring into use."""
    if samples.at_age is None:
        return grid.ages
    filled = labels(grid.ages)[~np.isnan(samples.at_age).all(axis=0)]
    return span_of(np.r_[filled, samples.ages])


def _observed(role: str, samples: Samples, grid: Grid) -> Iterator[_Entry]:
    ages = labels(_written_ages(samples, grid)).tolist()
    for year in labels(samples.years).tolist():
        row = year - grid.years[0]
        if samples.total is not None:
            yield f"{role}_{samples.total_units}", year, None, samples.total[row]
        if samples.at_age is not None:
            for age in ages:
                value = samples.at_age[row, age - grid.ages[0]]
                yield f"{role}_{samples.at_age_units}", year, age, value


def _known(
    quantity: str, table: Floats | None, grid: Grid, keep_ages: bool = False
) -> Iterator[_Entry]:
    if table is None:
        return
    table = table.reshape(len(table), -1)
    by_year, by_age = not same(table, table[:1]), keep_ages or not same(table, table[:, :1])
    for row, year in enumerate(labels(grid.years).tolist() if by_year else [None]):
        for column, age in enumerate(labels(grid.ages).tolist() if by_age else [None]):
            if not (np.isnan(table[row, column]) and (by_year or by_age)):
                yield quantity, year, age, table[row, column]
