"""Statistics that skip missing values, and that a few wrong ones do not move."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from otolith.data.stock import Floats

_SD_PER_MEDIAN_DEVIATION = 1.4826


def median(values: Floats, axis: int = 0) -> Floats:
    """As `np.nanmedian`, but quick on small tables, and silently NaN where there are no values."""
    ordered = np.sort(np.moveaxis(values, axis, -1))
    count = (~np.isnan(ordered)).sum(axis=-1)
    firsts = ordered.shape[-1] * np.arange(count.size).reshape(count.shape)
    low, high = (ordered.take(firsts + n // 2) for n in (np.maximum(count - 1, 0), count))
    return np.asarray((low + high) / 2)


def spread(deviations: Floats) -> Floats:
    """The sd of each column about zero, if its values are normal."""
    return _SD_PER_MEDIAN_DEVIATION * median(abs(deviations))


def around(table: Floats, years: int) -> Floats:
    """For each cell, the median at its age over so many years before and after it."""
    padded = _with_margins(table, years, 0)
    windows = sliding_window_view(padded, 2 * years + 1, axis=0)
    return median(np.delete(windows, years, axis=2), axis=2)


def moved(table: Floats, years: int, ages: int = 0) -> Floats:
    """moved(x, i, j)[y, a] = x[y - i, a - j], and NaN outside the table."""
    padded = _with_margins(table, abs(years), abs(ages))
    row, column = abs(years) - years, abs(ages) - ages
    return padded[row : row + table.shape[0], column : column + table.shape[1]]


def _with_margins(table: Floats, years: int, ages: int) -> Floats:
    padded = np.full((table.shape[0] + 2 * years, table.shape[1] + 2 * ages), np.nan)
    padded[years : years + table.shape[0], ages : ages + table.shape[1]] = table
    return padded


def least(*deviations: Floats) -> Floats:
    """The smallest of those that are known, if all have one sign; else zero."""
    lowest, highest = np.fmin.reduce(deviations), np.fmax.reduce(deviations)
    return np.where(lowest > 0, lowest, np.where(highest < 0, highest, 0.0))


def less_row_median(deviations: Floats) -> Floats:
    """Without what a year's ages have in common, where there are enough ages to tell."""
    enough = np.isfinite(deviations).sum(axis=1) >= 3
    return deviations - np.where(enough, median(deviations, axis=1), 0.0)[:, None]
