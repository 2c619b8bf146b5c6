"""Ageing the catch, and the survey. Both give counts of fish, years by ages."""

import numpy as np

from otolith.model.parameters.scales import Array
from otolith.study.spatial.settings import SamplingSettings

SURVEY_STATIONS = 50
_SURVEY_SHARE = 0.002
"""Of the selected fish of a cell, what one station takes."""


def aged_catch(
    catch: Array, effort: Array, sampling: SamplingSettings, rng: np.random.Generator
) -> Array:
    """`catch` is years by ages by cells, and `effort` years by cells."""
    total = effort.sum(axis=1)
    trips = np.maximum(np.rint(sampling.trips * total), 1).astype(int)
    visits = rng.multinomial(trips, effort / total[:, None])
    counts = _pooled(visits, sampling.fish * catch / effort[:, None, :], rng)
    if sampling.clustered:
        return counts
    at_age = catch.sum(axis=2)
    return rng.multinomial(counts.sum(axis=1), at_age / at_age.sum(axis=1, keepdims=True))


def survey_catch(selected: Array, rng: np.random.Generator) -> Array:
    """`selected` is the fish that the gear can take, years by ages by cells."""
    years, _, cells = selected.shape
    visits = rng.multinomial(SURVEY_STATIONS, np.full(cells, 1 / cells), size=years)
    return _pooled(visits, _SURVEY_SHARE * selected, rng)


def _pooled(visits: Array, per_visit: Array, rng: np.random.Generator) -> Array:
    """Each visit to a cell yields a multinomial sample with the mean `per_visit`."""
    year, cell = np.nonzero(visits)
    times, expected = visits[year, cell], per_visit[year, :, cell]
    size = expected.sum(axis=1)
    # Rounding at random keeps poor cells in the sample at their due weight.
    fish = times * size.astype(int) + rng.binomial(times, size % 1)
    counts = np.zeros(per_visit.shape[:2], int)
    np.add.at(counts, year, rng.multinomial(fish, expected / size[:, None]))
    return counts
