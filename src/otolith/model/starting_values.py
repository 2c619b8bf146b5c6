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

    def larger(self, factor: float) -> "Guess":
        """A larger stock, which gives about the same catch at a lower F."""
        numbers = {region: n * factor for region, n in self.numbers.items()}
        return Guess(numbers, self.z, {name: f / factor for name, f in self.f.items()})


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
    shape = np.exp(-0.4 * abs(data.ages - (0.7 * data.ages[0] + 0.3 * data.ages[-1])))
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
    rows, result = np.arange(len(table)), np.array(table, float)
    for age in np.flatnonzero(~good.all(axis=0)):
        column, known = table[:, age], good[:, age]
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
    oldest = max(n_ages - 2, 0)
    # N[y, a] = N[y + 1, a + 1] exp(M) + C exp(M / 2)
    died, caught = np.exp(m[:-1]).T, (catch[:-1] * np.exp(m[:-1] / 2)).T
    for _ in range(_ROUNDS):
        n = catch * (f + m) / (f * -np.expm1(-f - m))
        for age in range(oldest - 1, -1, -1):
            n[:-1, age] = n[1:, age + 1] * died[age] + caught[age]
        f[:-1, :oldest] = np.log(n[:-1, :oldest] / n[1:, 1 : oldest + 1]) - m[:-1, :oldest]
        f = f.clip(1e-6, 3.0)
        if oldest and n_years > 1:
            pattern = np.exp(np.log(f[-6:-1]).mean(axis=0))
            f[-1] = pattern * min(max(peak := pattern.max(), 0.15), 1.0) / peak
            f[:, oldest:] = f[:, max(oldest - 2, 0) : oldest].mean(1, keepdims=True).clip(0.05, 1.5)
    return n, f


def _smoothed(f: Array) -> Array:
    """A running mean of log F, since a cohort analysis puts all the noise in the catch there."""
    logs = np.log(f).take(np.arange(-2, len(f) + 2).clip(0, len(f) - 1), axis=0)
    return np.exp((logs[:-4] + logs[4:] + 2 * (logs[1:-3] + logs[3:-1]) + 3 * logs[2:-2]) / 9)
