"""What ASAP's objective counts for data that no parameter affects.

The model has no term for such data. Their constants go to `objective.added`, so that its
objective is ASAP's to the last digit.
"""

import numpy as np
from scipy.special import gammaln

from otolith.config.init.asap_model.source import HALF_LOG_2PI, ModelSource, log_sd
from otolith.data.checks import Mask
from otolith.data.grid import labels
from otolith.data.stock import FleetData, Floats, Samples

OFFSET = 1e-5
"""Added to an observed and a predicted catch."""
FLOOR = 1e-15
"""The least predicted proportion."""


def _columns(source: ModelSource, samples: Samples) -> Mask:
    return np.isin(source.data.ages, labels(samples.ages))


def aged_rows(source: ModelSource, samples: Samples) -> Mask:
    """The years in which it has a composition to fit."""
    columns = _columns(source, samples)
    if samples.at_age is None or samples.sample_size is None or columns.sum() < 2:
        return np.zeros(len(source.data.years), bool)
    return (samples.at_age[:, columns] > 0).any(axis=1) & (samples.sample_size > 0)


def _counts(at_age: Floats, totals: Floats, sizes: Floats) -> Floats:
    """Sample size times proportion; zero in a year without a total."""
    fish = np.maximum(at_age, 0) * (totals > 0)[:, None]
    sums = fish.sum(axis=1, keepdims=True)
    return np.maximum(sizes, 0)[:, None] * fish / np.where(sums > 0, sums, 1)


def _add_coefficients(
    source: ModelSource, component: str, counts: Floats, sizes: Floats, fitted: Mask
) -> None:
    """ASAP counts a multinomial coefficient wherever there is a sample size."""
    if source.has_constants:
        rows = (sizes > 0) & ~fitted
        orderings = gammaln(np.floor(counts[rows] + 0.5) + 1).sum()
        source.add(component, orderings - gammaln(np.floor(sizes[rows]) + 1).sum())


def add_for_index(source: ModelSource, i: int, survey: Samples) -> None:
    if survey.at_age is not None:
        table = source.file["index_data"][i]
        totals, sizes = table[:, 1], table[:, -1] * (table[:, 1] > 0)
        counts = _counts(table[:, 3:-1][:, _columns(source, survey)], totals, sizes)
        _add_coefficients(source, "index_composition", counts, sizes, aged_rows(source, survey))


def add_for_fleet(source: ModelSource, f: int, fleet: FleetData) -> None:
    file, columns = source.file, _columns(source, fleet)
    for name, stem, samples in ("catch", "catch", fleet), ("discards", "discard", fleet.discards):
        table, sizes = file[name][f], file[f"{stem}_sample_size"][:, f]
        counts = _counts(table[:, :-1][:, columns], table[:, -1], sizes)
        fitted = (table[:, -1] > 0) & (aged_rows(source, samples) if samples else False)
        _add_coefficients(source, f"{stem}_composition", counts, sizes, fitted)
        if name == "discards":
            # ASAP skips the ages that are never released, which the model puts at the floor.
            skipped = (file["released"][f][:, columns] == 0) & fitted[:, None]
            source.add("discard_composition", counts[skipped].sum() * np.log(FLOOR))
    _add_for_discard_totals(source, f, fleet.discards)


def _add_for_discard_totals(source: ModelSource, f: int, discards: Samples | None) -> None:
    observed = np.maximum(source.file["discards"][f][:, -1], 0)
    fitted = np.zeros(len(observed), bool)
    if discards and discards.total is not None:
        fitted = np.isfinite(discards.total)
    # A year without releases has a prediction of 0.
    sd, residual = log_sd(source.file["discard_cv"][:, f]), np.log1p(observed / OFFSET)
    constant = np.sum((np.log(sd) + (residual / sd) ** 2 / 2)[~fitted])
    if source.has_constants and (observed > 0).any():
        # ASAP keeps the constant of the last positive total alone.
        each = HALF_LOG_2PI + np.log(observed[observed > 0])
        constant += each[-1] - each[fitted[observed > 0]].sum()
    source.add("discards", source.weight("discards", f) * constant)
