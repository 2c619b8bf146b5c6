"""Catches and indices, which are noisy: each is judged against its own usual noise."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from otolith.assessment.input_checks import neighbours
from otolith.assessment.input_checks.robust import (
    around,
    least,
    less_row_median,
    median,
    moved,
    spread,
)
from otolith.assessment.input_checks.tables import CheckedTable, fold, sampled
from otolith.config.settings.observation import TotalSettings
from otolith.config.settings.schema import Config
from otolith.data.checks import Mask
from otolith.data.stock import Floats, Samples, StockData
from otolith.errors import InputWarning


class Threshold(NamedTuple):
    """A distance is too far if it is beyond both this factor and this many usual sds."""

    factor: float
    sds: float

    def in_logs(self, sd: Floats) -> Floats:
        return np.minimum(np.fmax(np.log(self.factor), self.sds * sd), _ALWAYS_TOO_FAR)


_RECENT_ROW, _EARLIER_ROW = Threshold(5, 4), Threshold(7, 8)
_RECENT_CELL, _EARLIER_CELL = Threshold(5, 5), Threshold(50, 7)
_RECENT_FACTOR, _EARLIER_FACTOR = 4, 25
_FEW_FISH = 0.5, 20
_ALWAYS_TOO_FAR = np.log(300)
_SHIFT_SDS = 2.5
_PEAK, _TROUGH, _EDGE = np.log(6), np.log(5), np.log(50)
_HIGHEST_CATCH_CV, _HIGHEST_CV, _LOWEST_CV, _CV_FACTOR = 1.0, 2.0, 0.004, 8
_FRACTION = "Give a CV as a fraction: 0.2, not 20."


def observation_warnings(data: StockData) -> Iterator[InputWarning]:
    for table in sampled(data, "at_age", "total", "effort"):
        assert isinstance(table.owner, Samples)
        # Beside a total, the values at age are only proportions.
        if not (table.by_age and table.owner.total is not None):
            limit = _limit(table, spread(neighbours.yearly_steps(table)), _RECENT_ROW, _EARLIER_ROW)
            yield from neighbours.jumps(table, limit[:, 0])
        if table.by_age:
            yield from _off_the_cohort(table)
            yield from _repeated_rows(table)
            yield from _odd_age(table)
    yield from _proportions_as_amounts(data)
    yield from _years_as_effort(data)
    for table in sampled(data, "cv"):
        yield from _cvs(table)


def _limit(table: CheckedTable, sd: Floats, recent: Threshold, earlier: Threshold) -> Floats:
    """By year and age."""
    return np.where(table.recent[:, None], recent.in_logs(sd), earlier.in_logs(sd))


def _off_the_cohort(table: CheckedTable) -> Iterator[InputWarning]:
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
    # It must stand out to the eye too, with no allowance for its year or its cohort.
    to_the_eye = np.log(np.where(table.recent, _RECENT_FACTOR, _EARLIER_FACTOR))[:, None]
    far &= (logs - around(logs, 3)) * np.sign(distance) > to_the_eye
    yield from neighbours.outliers(table, far & ~_few_fish(table))
    yield from neighbours.shifted_rows(table, logs, moved(logs, 1, 1) + usual_gain, _SHIFT_SDS)


def _few_fish(table: CheckedTable) -> Mask:
    """Cells of an aged sample that differ from the usual by no more than a handful of fish."""
    assert isinstance(table.owner, Samples)
    if table.owner.sample_size is None:
        return np.zeros(table.values.shape, dtype=bool)
    shares = table.values / np.nansum(table.values, axis=1, keepdims=True)
    fish = np.array([shares, around(shares, 3)]) * table.owner.sample_size[:, None]
    return np.all((fish > _FEW_FISH[0]) & (fish < _FEW_FISH[1]), axis=0)


def _repeated_rows(table: CheckedTable) -> Iterator[InputWarning]:
    first_with: dict[bytes, int] = {}
    for row, values in enumerate(np.nan_to_num(table.values)):
        if len(set(values[values > 0])) < 3:
            continue
        if (first := first_with.setdefault(values.tobytes(), row)) != row:
            years = table.data.years
            cause = f"are the same in {years[row]} as in {years[first]}"
            yield table.warning("repeated", cause, "Check for a row that was copied.", row)


def _odd_age(table: CheckedTable) -> Iterator[InputWarning]:
    """Over all years, a catch or an index rises and falls smoothly with age."""
    gains = np.diff(table.logs, axis=1)
    steps = np.where(np.isfinite(gains).sum(axis=0) >= 5, median(gains), np.nan)
    into, out_of = np.r_[np.nan, steps], np.r_[steps, np.nan]
    peak = (into > _PEAK) & (out_of < -_PEAK)
    trough = (into < -_TROUGH) & (out_of > _TROUGH)
    oldest_rises = (into > _EDGE) & np.isnan(out_of)
    # A gear may take one young age far more than any other.
    not_young = np.cumsum(np.isfinite(into)) > 1
    odd = trough | (into < -_EDGE) | ((peak | oldest_rises) & not_young)
    for column in np.flatnonzero(odd)[:1]:
        ages = table.data.ages
        cause = f"{fold(into[column])} from age {ages[column - 1]} to age {ages[column]}"
        remedy = "Check that all ages have the same units."
        yield table.warning("age_pattern", f"{cause} in most years", remedy, column=column)


def _proportions_as_amounts(data: StockData) -> Iterator[InputWarning]:
    for table in sampled(data, "at_age"):
        assert isinstance(table.owner, Samples)
        sums = np.nansum(table.values, axis=1)
        sums = sums[sums > 0]
        for whole in (1, 100) if table.owner.total is None and len(sums) >= 5 else ():
            if np.allclose(sums, whole, rtol=0.02):
                cause = f"add up to {whole} in every year, but are fitted as amounts"
                yield table.warning("percent", cause, "Give the amounts, or the totals as well.")


def _years_as_effort(data: StockData) -> Iterator[InputWarning]:
    for table in sampled(data, "effort", "total"):
        values = table.values[:, 0]
        if (values == data.years).sum() > max(np.isfinite(values).sum() / 2, 2):
            yield table.warning("years_as_effort", "are the years", "Check which column is read.")


def given_cvs(config: Config) -> Iterator[InputWarning]:
    for section in config.walk():
        if isinstance(section, TotalSettings) and (section.cv or 0) >= _HIGHEST_CV:
            yield section.warning(
                "percent", "cv", f"{section.cv:g} seems to be in percent.", _FRACTION
            )


def _cvs(table: CheckedTable) -> Iterator[InputWarning]:
    assert isinstance(table.owner, Samples)
    totals = table.owner.total
    used = True if totals is None else totals[:, None] > 0
    cvs = np.where(used, table.values, np.nan)[:, 0]
    usual, remedy = median(cvs), _FRACTION
    if usual >= (_HIGHEST_CATCH_CV if table.owner.name in table.data.fleets else _HIGHEST_CV):
        yield table.warning(
            "percent", f"are about {usual:.3g}, and so seem to be in percent", remedy
        )
    elif usual < _LOWEST_CV:
        yield table.warning("scale", f"are about {usual:.3g}, which allows almost no error", remedy)
    else:
        high, low = max(_HIGHEST_CV, usual * _CV_FACTOR), usual / _CV_FACTOR
        for row in np.flatnonzero((cvs > high) | (cvs < low)):
            cause = f"have {cvs[row]:g} {table.cell(row, 0)}, and about {usual:.3g} in other years"
            yield table.warning("outlier", cause, remedy, row)
