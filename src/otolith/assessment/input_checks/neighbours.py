"""Rows and cells that are far from those of the years around them. All distances are in logs."""

from collections.abc import Iterator

import numpy as np

from otolith.assessment.input_checks.robust import (
    around,
    least,
    less_row_median,
    median,
    moved,
    spread,
)
from otolith.assessment.input_checks.tables import CheckedTable, fold
from otolith.data.checks import Mask
from otolith.data.stock import Floats
from otolith.errors import InputWarning

_YEARS_AROUND = 3
_RECENT_GAIN, _EARLIER_GAIN = 2.0, 3.0
"""A row is taken for shifted if moving it by an age cuts its misfit by this factor."""


def yearly_steps(table: CheckedTable) -> Floats:
    """By year: the median change over ages, since the last year with values."""
    logs, steps = table.logs, np.full(len(table.values), np.nan)
    rows = np.flatnonzero(np.isfinite(logs).any(axis=1))
    steps[rows[1:]] = median(np.diff(logs[rows], axis=0), axis=1)
    return steps


def jumps(table: CheckedTable, limit: Floats | float) -> Iterator[InputWarning]:
    """Years in which the whole row leaps, both from the row before and from the three before."""
    logs, steps = table.logs, yearly_steps(table)
    rows = np.flatnonzero(np.isfinite(logs).any(axis=1))
    limits = np.broadcast_to(limit, steps.shape)
    for row in np.flatnonzero(abs(steps) > limits):
        earlier = rows[rows < row][-_YEARS_AROUND:]
        lasting = median(logs[row] - median(logs[earlier]))
        if lasting * np.sign(steps[row]) > limits[row]:
            years = table.data.years
            cause = f"{fold(steps[row])} in {years[row]}, from those of {years[earlier[-1]]}"
            yield table.warning("jump", cause, "Check that all years have the same units.", row)


def from_years_around(logs: Floats) -> Floats:
    """How far each cell is from the usual value at its age, and from the year on either side."""
    references = around(logs, _YEARS_AROUND), moved(logs, 1), moved(logs, -1)
    return least(*(less_row_median(logs - reference) for reference in references))


def outliers(table: CheckedTable, far: Mask) -> Iterator[InputWarning]:
    usual = np.exp(around(table.logs, _YEARS_AROUND))
    for row, column in np.argwhere(far):
        value, where = table.values[row, column], table.cell(row, column)
        cause = f"have {value:.6g} {where}, and about {usual[row, column]:.3g} in the years around"
        yield table.warning("outlier", cause, "Check its decimal point and its units.", row, column)


def shifted_rows(
    table: CheckedTable, values: Floats, expected: Floats, sds: float, among: Mask | bool = True
) -> Iterator[InputWarning]:
    """Rows that are unlike what is `expected`, but like it once they are moved by one age."""

    def misfit(moved_by: int) -> Floats:
        deviations = moved(values, 0, moved_by) - expected
        if table.field == "at_age":  # The level of a catch or an index may change.
            deviations = less_row_median(deviations)
        count = (known := np.isfinite(deviations)).sum(axis=1)
        return np.where(known, abs(deviations), 0.0).sum(1) / np.where(count >= 4, count, np.nan)

    unmoved = misfit(0)
    unusual = among & (unmoved > sds * spread(unmoved))
    gain = np.where(table.recent, _RECENT_GAIN, _EARLIER_GAIN)
    for step, towards in (-1, "older"), (1, "younger"):
        for row in np.flatnonzero(unusual & (unmoved > gain * misfit(step))):
            cause = f"seem to be one column towards the {towards} ages in {table.data.years[row]}"
            yield table.warning("shifted", cause, "Check for a lost or an added value.", row)
