"""Catches and indices, which are noisy: each is judged against its own usual noise."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from otolith.assessment.slips import neighbours
from otolith.assessment.slips.robust import around, least, less_row_median, median, moved, spread
from otolith.assessment.slips.tables import CheckedTable, fold, sampled
from otolith.data.stock import Floats, Samples, StockData
from otolith.errors import Slip

RECENT_YEARS = 3


class OutlierThreshold(NamedTuple):
    """A distance is too far if it is beyond both this factor and this many usual sds."""

    factor: float
    sds: float

    def in_logs(self, sd: Floats) -> Floats:
        return np.fmax(np.log(self.factor), self.sds * sd)


# The latest years weigh most on the advice, and are the ones that nobody has checked before.
_RECENT_ROW, _EARLIER_ROW = OutlierThreshold(5, 4), OutlierThreshold(30, 6)
_RECENT_CELL, _EARLIER_CELL = OutlierThreshold(5, 5), OutlierThreshold(50, 7)
_ALWAYS_A_JUMP = np.log(300)
_SHIFT_SDS = 2.5
_PEAK, _TROUGH, _EDGE = np.log(6), np.log(5), np.log(50)
_HIGHEST_CV, _CV_IF_ABSENT, _LOWEST_CV = 3.0, 100.0, 0.004


def observation_slips(data: StockData) -> Iterator[Slip]:
    for table in sampled(data, "at_age", "total", "effort"):
        assert isinstance(table.owner, Samples)
        # Beside a total, the values at age are only proportions.
        if not (table.by_age and table.owner.total is not None):
            limit = _limit(table, spread(neighbours.yearly_steps(table)), _RECENT_ROW, _EARLIER_ROW)
            yield from neighbours.jumps(table, np.minimum(limit[:, 0], _ALWAYS_A_JUMP))
        if table.by_age:
            yield from _off_the_cohort(table)
            yield from _repeated_rows(table)
            yield from _odd_age(table)
    yield from _proportions_as_amounts(data)
    yield from _years_as_effort(data)
    for table in sampled(data, "cv"):
        yield from _cvs(table)


def _limit(
    table: CheckedTable, sd: Floats, recent: OutlierThreshold, earlier: OutlierThreshold
) -> Floats:
    """By year and age."""
    is_recent = table.data.years > table.data.years[-1] - RECENT_YEARS - 1
    return np.where(is_recent[:, None], recent.in_logs(sd), earlier.in_logs(sd))


def _off_the_cohort(table: CheckedTable) -> Iterator[Slip]:
    """A strong year class is strong in every year, but a slip is alone on its diagonal."""
    logs = table.logs
    gain = logs - moved(logs, 1, 1)
    usual_gain = around(gain, 5)
    # The surprise in each cell given its cohort a year earlier, and given it a year later.
    since = less_row_median(gain - usual_gain)
    until = -moved(since, -1, -1)
    sd = np.fmax(spread(since), spread(until))
    in_cohort, in_time = least(since, until), neighbours.from_years_around(logs)
    # The last recruits and the first year's oldest fish are seen only once.
    alone = np.isnan(since) & np.isnan(until)
    distance = np.where(alone, in_time, in_cohort)
    sd = np.where(alone, spread(logs - around(logs, 3)), sd)
    far = abs(distance) > _limit(table, sd, _RECENT_CELL, _EARLIER_CELL)
    far &= in_time * np.sign(distance) > np.log(3)
    yield from neighbours.outliers(table, far)
    yield from neighbours.shifted_rows(table, logs, moved(logs, 1, 1) + usual_gain, _SHIFT_SDS)


def _repeated_rows(table: CheckedTable) -> Iterator[Slip]:
    first_with: dict[bytes, int] = {}
    for row, values in enumerate(np.nan_to_num(table.values)):
        if len(set(values[values > 0])) < 3:
            continue
        if (first := first_with.setdefault(values.tobytes(), row)) != row:
            years = table.data.years
            cause = f"are the same in {years[row]} as in {years[first]}"
            yield table.slip("repeated", cause, "Check for a row that was copied.", row)


def _odd_age(table: CheckedTable) -> Iterator[Slip]:
    """Over all years, a catch or an index rises and falls smoothly with age."""
    gains = np.diff(table.logs, axis=1)
    steps = np.where(np.isfinite(gains).sum(axis=0) >= 5, median(gains), np.nan)
    into, out_of = np.r_[np.nan, steps], np.r_[steps, np.nan]
    peak = (into > _PEAK) & (out_of < -_PEAK)
    trough = (into < -_TROUGH) & (out_of > _TROUGH)
    falls, oldest_rises = into < -_EDGE, (into > _EDGE) & np.isnan(out_of)
    for column in np.flatnonzero(peak | trough | falls | oldest_rises)[:1]:
        ages = table.data.ages
        cause = f"{fold(into[column])} from age {ages[column - 1]} to age {ages[column]}"
        remedy = "Check that all ages have the same units."
        yield table.slip("age_pattern", f"{cause} in most years", remedy, column=column)


def _proportions_as_amounts(data: StockData) -> Iterator[Slip]:
    for table in sampled(data, "at_age"):
        assert isinstance(table.owner, Samples)
        sums = np.nansum(table.values, axis=1)
        sums = sums[sums > 0]
        for whole in (1, 100) if table.owner.total is None and len(sums) >= 5 else ():
            if np.allclose(sums, whole, rtol=0.02):
                cause = f"add up to {whole} in every year, but are fitted as amounts"
                yield table.slip("percent", cause, "Give the amounts, or the totals as well.")


def _years_as_effort(data: StockData) -> Iterator[Slip]:
    for table in sampled(data, "effort", "total"):
        values = table.values[:, 0]
        if (values == data.years).sum() > max(np.isfinite(values).sum() / 2, 2):
            yield table.slip("years_as_effort", "are the years", "Check which column is read.")


def _cvs(table: CheckedTable) -> Iterator[Slip]:
    assert isinstance(table.owner, Samples)
    totals = table.owner.total
    used = True if totals is None else totals[:, None] > 0
    cvs = np.where(used & (table.values != _CV_IF_ABSENT), table.values, np.nan)[:, 0]
    usual, remedy = median(cvs), "Give a CV as a fraction: 0.2, not 20."
    if usual > _HIGHEST_CV:
        yield table.slip("percent", f"are about {usual:.3g}, and so seem to be in percent", remedy)
    elif usual < _LOWEST_CV:
        yield table.slip("scale", f"are about {usual:.3g}, which allows almost no error", remedy)
    else:
        for row in np.flatnonzero((cvs > max(_HIGHEST_CV, 8 * usual)) | (cvs < usual / 8)):
            cause = f"have {cvs[row]:g} {table.cell(row, 0)}, and about {usual:.3g} in other years"
            yield table.slip("outlier", cause, remedy, row)
