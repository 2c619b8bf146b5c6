"""A stock's data from FLR's `FLStock` and `FLIndex` objects."""

import re
from dataclasses import replace

import numpy as np

from otolith.data.choose import LONE_FLEET
from otolith.data.grid import Grid, Span, labels, overlap, show, span_of
from otolith.data.limits import MAX_SURVEYS, check_ages, check_limit, check_years
from otolith.data.lowestoft.files import AGGREGATE
from otolith.data.r.objects import SavedObject
from otolith.data.r.saved_stock import SavedSeries, SavedStock, SavedTable, as_typed, survey_name
from otolith.data.stock import Floats
from otolith.errors import Location, Notice

_BIOLOGY = {
    "stock_weight": "stock.wt",
    "natural_mortality": "m",
    "maturity": "mat",
    "f_before_spawning": "harvest.spwn",
    "m_before_spawning": "m.spwn",
}


def flr_range(saved: SavedObject, name: str) -> float:
    """An entry of the `range` slot, or NaN."""
    given = saved.value.attribute("range")
    entries = zip(given.attribute("names").strings, given.numbers.tolist(), strict=False)
    return float(dict(entries).get(name, np.nan))


def read_flr(stock: SavedObject, indices: list[SavedObject]) -> SavedStock:
    check_limit(len(indices), MAX_SURVEYS, "surveys", Location(stock.path))
    notices: list[Notice] = []
    fleet = _fleet(stock, notices)
    caught = fleet.observed.grid
    surveys: list[SavedSeries] = []
    for index in indices:
        taken = [fleet.name, *(survey.name for survey in surveys)]
        surveys.append(_survey(index, caught, taken, notices))
    years = caught.years[0], max(series.observed.grid.years[1] for series in (fleet, *surveys))
    check_years(*years, Location(stock.path))
    grid = Grid(years, caught.ages)
    biology = {key: _biology(stock, slot, grid, notices) for key, slot in _BIOLOGY.items()}
    return SavedStock(stock.path, grid, biology, [fleet], surveys, notices=tuple(notices))


def _quant(saved: SavedObject, slot: str) -> SavedTable:
    """An FLQuant runs over age, year, unit, season, area and iteration."""
    quant, where = saved.value.attribute(slot), Location(saved.path)
    values, ages, years = quant.array, quant.labels(0), quant.labels(1)
    if values.ndim < 2 or values.shape[:2] != (len(ages), len(years)):
        raise saved.problem(f"The slot {slot} is not an FLQuant.", "Check the object in R.")
    if values.size != len(ages) * len(years):
        cause = f"The slot {slot} has several units, seasons, areas or iterations."
        raise saved.problem(cause, "In R, reduce it to one of each with simplify() or iter().")
    aggregate = ages in (("all",), ("-1",))
    grid = Grid(_span(saved, slot, years), AGGREGATE if aggregate else _span(saved, slot, ages))
    check_years(*grid.years, where)
    if not aggregate:
        check_ages(*grid.ages, where)
    return SavedTable(grid, as_typed(values.reshape(values.shape[:2]).T))


def _span(saved: SavedObject, slot: str, names: tuple[str, ...]) -> Span:
    numbers = [int(name) for name in names if re.fullmatch("[0-9]{1,4}", name)]
    if len(numbers) != len(names) or (np.diff(numbers) != 1).any():
        cause = f"The ages or years of the slot {slot} are not consecutive whole numbers."
        raise saved.problem(cause, "Correct its dimnames in R.")
    return numbers[0], numbers[-1]


def _fleet(stock: SavedObject, notices: list[Notice]) -> SavedSeries:
    numbers, weight = _quant(stock, "catch.n"), _quant(stock, "catch.wt")
    landings, landing_weight = _quant(stock, "landings.n"), _quant(stock, "landings.wt")
    if not (numbers.values > 0).any():
        # That is where readFLStock puts the files of a stock without discards.
        numbers, weight = landings, landing_weight
        cause = f"{stock.name}: catch.n is empty, so the landings are taken as the catch."
        notices.append(Notice(cause, "", Location(stock.path)))
    caught = labels(numbers.grid.years)[(numbers.values > 0).any(axis=1)]
    if not len(caught) or numbers.grid.ages == AGGREGATE:
        raise stock.problem("It has no catch at age.", "Fill catch.n in R.")
    grid = replace(numbers.grid, years=span_of(caught))
    catch = numbers.on(grid)
    with np.errstate(all="ignore"):
        landed = as_typed(np.where(catch > 0, landings.on(grid) / catch, 1.0))
    tables = {"catch_weight": weight.on(grid)}
    if (landed < 1).any():
        tables["landed_fraction"] = landed
        tables["landing_weight"] = landing_weight.on(grid)
        tables["discard_weight"] = _quant(stock, "discards.wt").on(grid)
    own = {key: SavedTable(grid, values) for key, values in tables.items()}
    return SavedSeries(LONE_FLEET, SavedTable(grid, _observed(catch)), tables=own)


def _survey(
    index: SavedObject, caught: Grid, taken: list[str], notices: list[Notice]
) -> SavedSeries:
    where, table = Location(index.path), _quant(index, "index")
    given = "".join(index.value.attribute("name").strings[:1]).strip()
    name = survey_name(given or index.name.rpartition("$")[2], taken, where, notices)
    ages = AGGREGATE if table.grid.ages == AGGREGATE else overlap(table.grid.ages, caught.ages)
    years = overlap(table.grid.years, (caught.years[0], table.grid.years[1]))
    if ages is None or years is None:
        cause = "The index lies outside the stock's ages or years."
        raise index.problem(cause, "Name the stock and the indices that you want with --object.")
    if (grid := Grid(years, ages)) != table.grid:
        cause = f"Of '{name}', only the stock's ages and the years {show(years)} are used."
        notices.append(Notice(cause, "", where))
    time = (flr_range(index, "startf") + flr_range(index, "endf")) / 2
    if not 0 <= time <= 1:
        time = 0.0 if ages == AGGREGATE else np.nan  # an index of SSB needs none
    return SavedSeries(name, SavedTable(grid, _observed(table.on(grid))), round(time, 12))


def _observed(values: Floats) -> Floats:
    """FLR objects keep the -1 with which their source files marked a missing value."""
    return np.where(values < 0, np.nan, values)


def _biology(stock: SavedObject, slot: str, grid: Grid, notices: list[Notice]) -> SavedTable:
    table = _quant(stock, slot)
    filled = labels(table.grid.years)[~np.isnan(table.values).all(axis=1)]
    if not len(filled) or filled[-1] < grid.years[0]:
        raise stock.problem(f"The slot {slot} is empty.", "Fill it in R.")
    last = int(filled[-1])
    whole = replace(grid, years=(grid.years[0], max(last, grid.years[1])))
    values = table.on(whole)
    if last < grid.years[1]:
        values[last - grid.years[0] :] = values[last - grid.years[0]]
        later = show((last + 1, grid.years[1]))
        cause = f"A survey runs past the biology, so that of {last} is ASSUMED for {later}."
        notices.append(Notice(cause, "Correct those rows of the files.", Location(stock.path)))
    return SavedTable(whole, values)
