"""Values that can be fitted, but are more likely to be a slip than the truth."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from otolith.assessment.catches import reported_catch
from otolith.assessment.observation_counts import all_samples
from otolith.config.settings.spans import describe
from otolith.data.checks import Mask
from otolith.data.lowestoft.files import read_table
from otolith.data.stock import FleetData, Floats, Samples, StockData
from otolith.errors import Location, Notice

_WEIGHT_JUMP = 100.0
_AMOUNT_JUMP = 300.0
"""Real surveys leap by 100 times or more from one year to the next; weights never do."""
_CLOSE, _FAR = 1.1, 1.75
"""Ratios of a sum of products to its total that agree, and that clearly do not."""
_MOST = 0.6


@np.errstate(all="ignore")
def data_slips(data: StockData) -> list[Notice]:
    return [*_weights(data), *_amounts(data), *_maturity(data), *_sums_of_products(data)]


def _apart(ratio: Floats, factor: float) -> Mask:
    return (ratio > factor) | (ratio < 1 / factor)


def _typical_ratio(a: Floats, b: Floats) -> Floats:
    """By year: the median over the ages at which both are positive."""
    ratios = np.ma.masked_where(~((a > 0) & (b > 0)), a / b)
    return np.ma.median(ratios, axis=1).filled(np.nan)


def _years(data: StockData, chosen: Mask) -> str:
    return describe(data.years[chosen].tolist())


def _jumps(table: Floats, data: StockData, factor: float) -> str:
    """Where a table changes by more than `factor` from its last year with values, if anywhere."""
    rows = np.flatnonzero((table > 0).any(axis=1))
    ratio = _typical_ratio(table[rows[1:]], table[rows[:-1]])
    far = _apart(ratio, factor)
    return ", ".join(
        f"{'rise' if r > 1 else 'fall'} {max(r, 1 / r):,.0f}-fold in {year}"
        for r, year in zip(ratio[far], data.years[rows[1:]][far], strict=True)
    )


def _weights(data: StockData) -> Iterator[Notice]:
    remedy = "Check their units: kg in one place and g or t in another?"
    for stock in data.stocks.values():
        if jumps := _jumps(stock.stock_weight, data, _WEIGHT_JUMP):
            yield Notice(f"The weights at age of '{stock.name}' {jumps}.", remedy)
            continue
        others: list[tuple[str, Floats, Location | None]]
        others = [(f"spawning weights of '{stock.name}'", stock.spawning_weight, None)]
        for samples in (s for s in all_samples(data).values() if s.region == stock.name):
            others += [(what, table, samples.location) for what, table in _own_weights(samples)]
        for what, table, where in others:
            ratio = _typical_ratio(table, stock.stock_weight)
            if (far := _apart(ratio, _WEIGHT_JUMP)).any():
                times = f"{np.median(ratio[far]):.4g} times the stock's"
                yield Notice(f"The {what} are {times} in {_years(data, far)}.", remedy, where)


def _own_weights(samples: Samples) -> Iterator[tuple[str, Floats]]:
    if samples.weight is None:
        return
    yield f"weights of '{samples.name}'", samples.weight
    for part in ("landing", "discard"):
        table = getattr(samples, f"{part}_weight", samples.weight)
        if not np.array_equal(table, samples.weight, equal_nan=True):
            yield f"{part} weights of '{samples.name}'", table


def _amounts(data: StockData) -> Iterator[Notice]:
    remedy = "Check that the units are the same in all years."
    for name, samples in all_samples(data).items():
        # Beside a total, the values at age are only proportions.
        table = samples.at_age if samples.total is None else samples.total[:, None]
        if table is not None and (jumps := _jumps(table, data, _AMOUNT_JUMP)):
            yield Notice(f"The values of '{name}' {jumps}.", remedy, samples.location)


def _maturity(data: StockData) -> Iterator[Notice]:
    for stock in data.stocks.values():
        if (above := stock.maturity.max(axis=1) > 1 + 1e-3).any():
            cause = f"The maturity of '{stock.name}' is above 1 in {_years(data, above)}"
            remedy = "Give proportions, not percentages, unless it is meant to include fecundity."
            yield Notice(f"{cause}, up to {stock.maturity.max():g}.", remedy)


def _sums_of_products(data: StockData) -> Iterator[Notice]:
    ratios = {n: r for n, fleet in data.fleets.items() if (r := _over_total(fleet)) is not None}
    # Fish times kg against a total in t is usual, and harmless if every fleet has it so.
    in_fish = all(500 < np.nanmedian(ratio) < 2000 for ratio in ratios.values())
    for name, ratio in ratios.items():
        fleet = data.fleets[name]
        weighed = fleet.at_age_units != fleet.total_units
        what = f"The catch at age of '{name}'{' times its weight' * weighed}"
        yield from _disagreement(what, ratio / 1000 if in_fish else ratio, data, fleet.location)


def _over_total(fleet: FleetData) -> Floats | None:
    """The sum over ages against the total, unless the values at age are proportions or samples.

    They are taken for amounts if they keep step with the total in most years.
    """
    if fleet.total is None or fleet.at_age is None:
        return None
    power = (fleet.total_units == "biomass") - (fleet.at_age_units == "biomass")
    sums = np.nansum(fleet.at_age * np.asarray(fleet.weight) ** power, axis=1)
    known = (sums > 0) & (fleet.total > 0)
    if (abs(np.nansum(fleet.at_age, axis=1)[known] - 1) < 0.05).all():
        return None
    ratio = np.where(known, sums / fleet.total, np.nan)
    in_step = ~_apart(ratio[known] / np.nanmedian(ratio), _CLOSE)
    return ratio if in_step.mean() >= _MOST else None


@np.errstate(all="ignore")
def against_total_catch(data: StockData, path: Path) -> list[Notice]:
    """Against a Lowestoft file of tonnage by year, which may be of the catch or the landings."""
    table = read_table(path)
    first, last = table.grid.years
    reported = dict(zip(range(first, last + 1), table.values[:, 0], strict=True))
    totals = np.array([reported.get(year, np.nan) for year in data.years])
    sums = reported_catch(data)
    ratios = [np.where(totals > 0, sums[part] / totals, np.nan) for part in ("catch", "landings")]
    if not np.isfinite(ratios[0]).any():
        cause = "It has no total for any year of the catch at age."
        return [Notice(cause, "Check that this is the right file.", Location(path))]
    ratio = min(ratios, key=lambda ratio: (_apart(ratio, _FAR) | np.isnan(ratio)).sum())
    return list(_disagreement("The catch at age times its weight", ratio, data, Location(path)))


def _disagreement(
    what: str, ratio: Floats, data: StockData, where: Location | None
) -> Iterator[Notice]:
    if (far := _apart(ratio, _FAR)).any():
        low, high = (f"{x:.4g}" for x in (ratio[far].min(), ratio[far].max()))
        times = low if low == high else f"{low} to {high}"
        cause = f"{what} is {times} times the total in {_years(data, far)}."
        yield Notice(cause, "Check the numbers, the weights and the total, and their units.", where)
