"""Weights, maturity and natural mortality, which change little by year and smoothly with age."""

from collections.abc import Iterator

import numpy as np

from otolith.assessment.input_checks import neighbours
from otolith.assessment.input_checks.robust import around, median, spread
from otolith.assessment.input_checks.tables import CheckedTable, fold, of_stocks, sampled, weights
from otolith.data.checks import Mask
from otolith.data.stock import StockData
from otolith.errors import InputWarning

_ROW, _CELL = np.log(3), np.log(5)
_CELL_SDS, _SHIFT_SDS = 8, 2.5
_MATURITY_CHANGE = 0.15
_WEIGHT_LOSS, _MORTALITY_STEP = np.log(2.5), np.log(7)
_MORTALITY_RANGE = 0.03, 1.5
_SWAPPED = "Check its units, and that this is the right table."


def biology_warnings(data: StockData) -> Iterator[InputWarning]:
    for table in weights(data):
        yield from _over_years(table)
        if table.field != "discard_weight":  # Few old fish are discarded, or weighed.
            yield from _growth(table)
        yield from neighbours.shifted_rows(table, table.logs, around(table.logs, 3), _SHIFT_SDS)
    for table in of_stocks(data, "maturity"):
        usual = around(table.values, 3)
        yield from _over_years(table, matters=abs(table.values - usual) > _MATURITY_CHANGE)
        # A year of early maturing looks the same, so only the years of the advice are doubted.
        yield from neighbours.shifted_rows(table, table.values, usual, _SHIFT_SDS, table.recent)
        yield from _ogive(table)
        yield from _zeros(table, usual > 0.5, "most fish of that age are mature in other years")
    for table in of_stocks(data, "natural_mortality"):
        yield from _over_years(table)
        yield from _mortality(table)
        yield from _zeros(table, True, "no fish would die of natural causes")
    yield from _zero_weights(data)


def _over_years(table: CheckedTable, matters: Mask | bool = True) -> Iterator[InputWarning]:
    yield from neighbours.jumps(table, _ROW)
    logs = table.logs
    limit = np.fmax(_CELL, _CELL_SDS * spread(logs - around(logs, 3)))
    far = abs(neighbours.from_years_around(logs)) > limit
    yield from neighbours.outliers(table, far & matters)


def _steps_with_age(table: CheckedTable, bad: Mask) -> Iterator[InputWarning]:
    """The first of the `bad` steps from one age to the next. A wrong column makes two."""
    ages, steps = table.data.ages, np.diff(median(table.logs))
    for column in np.flatnonzero(bad)[:1]:
        cause = f"{fold(steps[column])} from age {ages[column]} to age {ages[column + 1]}"
        yield table.warning("age_pattern", cause, _SWAPPED, column=column + 1)


def _growth(table: CheckedTable) -> Iterator[InputWarning]:
    """Weight grows at most as the cube of age. Twice that is allowed, with ages a half less."""
    ages, steps = np.maximum(table.data.ages[:-1] - 0.5, 0.2), np.diff(median(table.logs))
    fastest = np.log(2) + 3 * np.log((ages + 1) / ages)
    yield from _steps_with_age(table, (steps < -_WEIGHT_LOSS) | (steps > fastest))


def _ogive(table: CheckedTable) -> Iterator[InputWarning]:
    values, usual = table.values, median(table.values)
    for row in np.flatnonzero(values.max(axis=1) > 1 + 1e-3):
        column = int(values[row].argmax())
        cause = f"are above 1, with {values[row, column]:g} {table.cell(row, column)}"
        remedy = "Give proportions, not percentages, unless they are meant to include fecundity."
        yield table.warning("percent", cause, remedy, row, column)
    if usual.max() < 0.4:
        yield table.warning("scale", f"reach only {usual.max():.3g} at any age", _SWAPPED)
    else:
        yield from _steps_with_age(table, (usual[1:] < usual[:-1] / 2) & (np.diff(usual) < -0.1))


def _mortality(table: CheckedTable) -> Iterator[InputWarning]:
    by_age = median(table.logs)
    usual, (lowest, highest) = np.exp(median(by_age)), _MORTALITY_RANGE
    if usual < lowest or usual > highest:
        cause = f"are about {usual:.3g}, where few stocks are outside {lowest} to {highest}"
        yield table.warning("scale", cause, _SWAPPED)
    elif (rise := by_age[-1] - np.nanmin(by_age, initial=np.inf)) > _ROW:
        cause = f"{fold(rise)} towards the oldest age, as maturity or weight would"
        yield table.warning("age_pattern", cause, _SWAPPED)
    else:
        yield from _steps_with_age(table, abs(np.diff(by_age)) > _MORTALITY_STEP)


def _zero_weights(data: StockData) -> Iterator[InputWarning]:
    for stock in data.stocks.values():
        same = np.array_equal(stock.stock_weight, stock.spawning_weight)
        table = CheckedTable(data, stock, "stock_weight" if same else "spawning_weight")
        yield from _zeros(table, stock.maturity > 0.05, "mature fish would add nothing to SSB")
        if not same:
            table = CheckedTable(data, stock, "stock_weight")
            empty = (table.values == 0).all(axis=1, keepdims=True)
            yield from _zeros(table, empty, "the stock would weigh nothing")
    for table in sampled(data, "weight"):
        if (fleet := data.fleets.get(table.owner.name)) and fleet.at_age is not None:
            share = fleet.at_age / np.nansum(fleet.at_age, axis=1, keepdims=True)
            yield from _zeros(table, share > 0.01, "fish that were caught would weigh nothing")


def _zeros(table: CheckedTable, needed: Mask | bool, effect: str) -> Iterator[InputWarning]:
    zero, remedy = table.values == 0, "Fill in the values."
    for row in np.flatnonzero((zero & needed).any(axis=1)):
        if zero[row].all():
            cause = f"are 0 at all ages in {table.data.years[row]}: {effect}"
            yield table.warning("zero", cause, remedy, row)
            continue
        for column in np.flatnonzero((zero & needed)[row]):
            cause = f"have 0 {table.cell(row, column)}: {effect}"
            yield table.warning("zero", cause, remedy, row, column)
