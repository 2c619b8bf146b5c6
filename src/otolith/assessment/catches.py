"""The catch in weight that the data report, and its landed and discarded parts."""

import numpy as np

from otolith.data.derive import numbers_at_age, totals
from otolith.data.stock import FleetData, Floats, Samples, StockData


def reported_catch(data: StockData) -> dict[str, Floats]:
    """`catch`, `landings` and `discards` of all fleets by year, with NaN where any is unknown.

    A fleet counts as zero outside its own years, unless a sum of fleets stands in for it there.
    """
    total = {part: np.zeros(len(data.years)) for part in ("catch", "landings", "discards")}
    covered = np.zeros(len(data.years), bool)
    for fleet in data.fleets.values():
        own = _own_years(fleet, data)
        covered |= own
        for part, values in fleet_catch(fleet, data).items():
            total[part] += np.where(own, values, 0.0)
    for values in total.values():
        values[~covered] = np.nan
    for summed in data.fleet_sums.values():
        own = _own_years(summed, data)
        total["catch"][own] = np.where(covered, np.nan, _in_weight(summed, data))[own]
        total["landings"][own] = total["discards"][own] = np.nan
    return total


def fleet_catch(fleet: FleetData, data: StockData) -> dict[str, Floats]:
    """The same for one fleet."""
    own, landed = _in_weight(fleet, data), fleet.landed_fraction
    all_landed = (landed == 1).all(axis=1)
    if fleet.discards:
        discards = np.where(all_landed, 0 * own, _in_weight(fleet.discards, data))
        return {"catch": own + discards, "landings": own, "discards": discards}
    landings = _weighed(fleet, landed, fleet.landing_weight, data)
    discards = _weighed(fleet, 1 - landed, fleet.discard_weight, data)
    return {
        "catch": own,
        "landings": np.where(all_landed, own, landings),
        "discards": np.where(all_landed, 0 * own, discards),
    }


def _own_years(samples: Samples, data: StockData) -> np.ndarray:
    return (data.years >= samples.years[0]) & (data.years <= samples.years[1])


def _in_weight(samples: Samples, data: StockData) -> Floats:
    if samples.at_age is None and samples.total_units != "biomass":
        return np.full(len(data.years), np.nan)
    return totals(samples, "biomass", data.stocks[samples.region].stock_weight, data.ages)


def _weighed(fleet: FleetData, share: Floats, weight: Floats, data: StockData) -> Floats:
    if fleet.at_age is None:
        return np.full(len(data.years), np.nan)
    numbers = numbers_at_age(fleet, data.stocks[fleet.region].stock_weight, data.ages)
    by_age = np.where((numbers > 0) & (share != 0), numbers * share * weight, 0.0)
    return np.where(np.isnan(numbers).all(axis=1), np.nan, by_age.sum(axis=1))
