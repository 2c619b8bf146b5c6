"""Tables that disagree with each other."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from otolith.assessment.catches import reported_catch
from otolith.assessment.input_checks.robust import median
from otolith.assessment.input_checks.tables import CheckedTable, sampled, weights
from otolith.data.checks import Mask
from otolith.data.lowestoft.files import read_table
from otolith.data.stock import Floats, Samples, StockData
from otolith.errors import InputWarning, Location, Notice

_WEIGHTS, _DISCARD_WEIGHTS = 4.0, 8.0
_CLOSE, _FAR = 1.1, 1.75
"""Ratios of a sum of products to its total that agree, and that clearly do not."""
_MOST = 0.6
_CHECK_ALL = "Check the numbers, the weights and the total, and their units."


def disagreements(data: StockData) -> Iterator[InputWarning]:
    yield from _against_stock_weights(data)
    yield from _sums_of_products(data)


def _apart(ratio: Floats, factor: float) -> Mask:
    return (ratio > factor) | (ratio < 1 / factor)


def _against_stock_weights(data: StockData) -> Iterator[InputWarning]:
    for table in weights(data):
        owner = table.owner
        stock = data.stocks[owner.region if isinstance(owner, Samples) else owner.name]
        if (table.values == 1).all():  # Spawners are counted, not weighed.
            continue
        own = CheckedTable(data, stock, "stock_weight")
        ratio = np.exp(median(median(table.logs - own.logs, axis=1)))
        if _apart(ratio, _DISCARD_WEIGHTS if table.field == "discard_weight" else _WEIGHTS):
            where = stock.locate("stock_weight", int(data.years[0]))
            cause = f"are {ratio:.4g} times the stock's" + (f" ({where})" if where else "")
            remedy = "Check both tables: kg in one and g or t in the other?"
            yield table.warning("disagreement", cause, remedy)


def _sums_of_products(data: StockData) -> Iterator[InputWarning]:
    ratios = [(t, r) for t in sampled(data, "total") if (r := _over_total(t)) is not None]
    catches = [(table, median(ratio)) for table, ratio in ratios if table.owner.name in data.fleets]
    # Fish times kg against a total in t is usual, and harmless if every fleet has it so.
    unit = 1000 if all(500 < usual < 2000 for _, usual in catches) else 1
    for table, usual in catches:
        if _apart(usual / unit, _FAR):
            cause = f"are {unit / usual:.4g} times what its values at age and weights add up to"
            yield table.warning("disagreement", cause, _CHECK_ALL)
    for table, ratio in ratios:
        relative = ratio / median(ratio)
        for row in np.flatnonzero(_apart(relative, _FAR)):
            cause = (
                f"disagree with its values at age, which make {relative[row]:.3g} times the total "
                f"in {data.years[row]}"
            )
            yield table.warning("disagreement", cause, _CHECK_ALL, row)
    for table in sampled(data, "at_age"):
        sums = np.nansum(table.values, axis=1)
        if _are_proportions(sums):
            for row in np.flatnonzero((sums > 0) & _apart(sums, _FAR)):
                cause = f"add up to {sums[row]:.3g} in {data.years[row]}, and to 1 in most years"
                yield table.warning("disagreement", cause, "Check that row.", row)


def _are_proportions(sums: Floats) -> bool:
    return bool((abs(sums - 1) < 0.05).sum() > _MOST * (sums > 0).sum())


def _over_total(table: CheckedTable) -> Floats | None:
    """The sum over ages against the total, unless the values at age are proportions or samples.

    They are taken for amounts if they keep step with the total in most years.
    """
    samples = table.owner
    assert isinstance(samples, Samples) and samples.total is not None
    if samples.at_age is None or _are_proportions(np.nansum(samples.at_age, axis=1)):
        return None
    weight = samples.weight
    weight = table.data.stocks[samples.region].stock_weight if weight is None else weight
    amounts = samples.at_age
    if samples.at_age_units != samples.total_units:
        amounts = amounts * weight if samples.total_units == "biomass" else amounts / weight
    sums = np.nansum(amounts, axis=1)
    known = (sums > 0) & (samples.total > 0)
    ratio = np.where(known, sums / samples.total, np.nan)
    in_step = known & ~_apart(ratio / median(ratio), _CLOSE)
    return ratio if in_step.sum() > _MOST * known.sum() else None


@np.errstate(all="ignore")
def against_total_catch(data: StockData, path: Path) -> list[InputWarning]:
    """Against a Lowestoft file of tonnage by year, which may be of the catch or the landings."""
    table = read_table(path)
    first, last = table.grid.years
    reported = dict(zip(range(first, last + 1), table.values[:, 0], strict=True))
    totals = np.array([reported.get(year, np.nan) for year in data.years])
    sums = reported_catch(data)
    ratios = [np.where(totals > 0, sums[part] / totals, np.nan) for part in ("catch", "landings")]
    if not np.isfinite(ratios[0]).any():
        cause = "It has no total for any year of the catch at age."
        notice = Notice(cause, "Check that this is the right file.", Location(path))
        return [InputWarning.of(notice, "no_effect", "total_catch")]
    ratio = min(ratios, key=lambda ratio: (_apart(ratio, _FAR) | np.isnan(ratio)).sum())
    doubts = []
    for row in np.flatnonzero(_apart(ratio, _FAR)):
        year = int(data.years[row])
        cause = f"The catch at age times its weight is {ratio[row]:.4g} times the total in {year}."
        notice = Notice(cause, _CHECK_ALL, Location(path, int(table.cells.lines[year - first, 0])))
        doubts.append(InputWarning.of(notice, "disagreement", "total_catch", "total", year))
    return doubts
