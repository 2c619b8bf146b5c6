"""Starting values from the data alone: a cohort analysis of the catch at age."""

from dataclasses import dataclass

import numpy as np

from otolith.data.derive import numbers_at_age
from otolith.data.stock import BiologyData, Samples, StockData
from otolith.model.parameters.scales import Array
from otolith.model.sums import total

_ROUNDS = 6
_TERMINAL_F = 0.3


@dataclass(frozen=True)
class Guess:
    """Rough numbers by region and F by fleet, all positive, by year and age."""

    numbers: dict[str, Array]
    z: dict[str, Array]
    f: dict[str, Array]


def guess(data: StockData) -> Guess:
    numbers, z, f = {}, {}, {}
    catches = {name: _catch(fleet, data) for name, fleet in data.fleets.items()}
    for region, biology in data.stocks.items():
        own = {name: c for name, c in catches.items() if data.fleets[name].region == region}
        catch = total((own or catches).values())
        numbers[region], total_f = _cohort_analysis(catch, biology)
        z[region] = biology.natural_mortality + (total_f if own else 0.0)
        f.update({name: _smoothed(total_f * c / catch) for name, c in own.items()})
    return Guess(numbers, z, f)


def _catch(fleet: Samples, data: StockData) -> Array:
    """Catch at age with every gap and zero filled in."""
    stock_weight = data.stocks[fleet.region].stock_weight
    shape = np.exp(-0.4 * abs(data.ages - np.percentile(data.ages, 30)))
    catch = np.full(stock_weight.shape, np.nan)
    if fleet.at_age is not None:
        catch = np.array(numbers_at_age(fleet, stock_weight, data.ages))
    sampled = np.nansum(catch, axis=1) > 0
    if sampled.any():
        shape = np.nansum(catch[sampled] / np.nansum(catch[sampled], 1)[:, None], axis=0)
    if fleet.total is not None:
        weighed = fleet.weight if fleet.total_units == "biomass" else None
        weight = np.ones_like(catch) if weighed is None else weighed
        with np.errstate(divide="ignore", invalid="ignore"):
            from_total = fleet.total[:, None] * shape / (np.nan_to_num(weight) @ shape)[:, None]
        catch[~sampled] = from_total[~sampled]
    return filled(catch)


def filled(table: Array) -> Array:
    """Positive values kept; the rest interpolated over years, and zeros made small."""
    good = np.isfinite(table) & (table > 0)
    if not good.any():
        return np.ones(table.shape)
    rows, result = np.arange(len(table)), np.empty(table.shape)
    for age, (column, known) in enumerate(zip(table.T, good.T, strict=True)):
        if known.any():
            result[:, age] = np.exp(np.interp(rows, rows[known], np.log(column[known])))
            result[column == 0, age] = column[known].min()
        else:
            result[:, age] = 1e-3 * np.median(table[good])
    return result


def _cohort_analysis(catch: Array, biology: BiologyData) -> tuple[Array, Array]:
    """Pope's approximation, with the last year's and oldest ages' F tuned to their neighbours."""
    m = biology.natural_mortality
    n_years, n_ages = catch.shape
    f = np.full(catch.shape, _TERMINAL_F)
    n = np.empty(catch.shape)
    oldest = max(n_ages - 2, 0)
    for _ in range(_ROUNDS):
        n[:] = catch * (f + m) / (f * -np.expm1(-f - m))
        for age in range(oldest - 1, -1, -1):
            grown = np.exp(m[:-1, age] / 2)
            n[:-1, age] = (n[1:, age + 1] * grown + catch[:-1, age]) * grown
            f[:-1, age] = np.log(n[:-1, age] / n[1:, age + 1]) - m[:-1, age]
        f = np.clip(f, 1e-6, 3.0)
        if oldest and n_years > 1:
            pattern = np.exp(np.log(f[-6:-1]).mean(axis=0))
            f[-1] = pattern * np.clip(pattern.max(), 0.15, 1.0) / pattern.max()
            f[:, oldest:] = np.clip(f[:, max(oldest - 2, 0) : oldest].mean(axis=1), 0.05, 1.5)[
                :, None
            ]
    return n, f


def _smoothed(f: Array) -> Array:
    """A running mean of log F, since a cohort analysis puts all the noise in the catch there."""
    logs = np.pad(np.log(f), ((2, 2), (0, 0)), mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(logs, 5, axis=0)
    return np.exp(windows @ (np.array([1, 2, 3, 2, 1]) / 9))
