"""The fish and the fishery on the shelf, year by year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from otolith.model.parameters.scales import Array
from otolith.study.spatial.life_history import RECRUITMENT_SD, LifeHistory
from otolith.study.spatial.settings import FisherySettings
from otolith.study.spatial.shelf import Shelf

_UNFISHED_YEARS = 50
_PEAK_TRIPS, _EFFORT_CV = 70_000, 0.25
_F_PER_TRIP = 1.5e-3
"""In the trip's own cell, at full selection."""


@dataclass(frozen=True)
class History:
    """Years by ages by cells. Effort is years by cells."""

    fish: LifeHistory
    numbers: Array
    """At the start of the year, after movement."""
    effort: Array
    contact: Array

    @cached_property
    def _z(self) -> Array:
        return _mortality(self.fish, self.contact, self.effort)

    @cached_property
    def catch(self) -> Array:
        fished = 1 - self.fish.natural_mortality[:, None] / self._z
        return self.numbers * fished * -np.expm1(-self._z)

    @cached_property
    def f(self) -> Array:
        """Years by ages: the F that would leave as many survivors in a well-mixed stock."""
        survival = (self.numbers * np.exp(-self._z)).sum(axis=2) / self.numbers.sum(axis=2)
        return -np.log(survival) - self.fish.natural_mortality

    @property
    def catchability(self) -> Array:
        """The whole stock's, at the most selected age of each year."""
        return self.f.max(axis=1) / self.effort.sum(axis=1)


class SpatialPopulation:
    """One replicate's recruitment and total effort, which any fishery can be run on."""

    def __init__(
        self, fish: LifeHistory, shelf: Shelf, years: int, rng: np.random.Generator
    ) -> None:
        self._fish, self._shelf = fish, shelf
        self._numbers = fish.unfished[:, None] * shelf.habitat
        survival = np.exp(-fish.natural_mortality[:, None])
        for luck in rng.lognormal(0, RECRUITMENT_SD, _UNFISHED_YEARS):
            self._numbers = self._next_year(self._numbers * survival, luck)
        self._luck = rng.lognormal(0, RECRUITMENT_SD, years)
        self._trips = with_error(_mean_trips(years), _EFFORT_CV, rng).astype(int)

    def fished(self, fishery: FisherySettings, rng: np.random.Generator) -> History:
        fish, now, numbers, effort = self._fish, self._numbers, [], []
        contact, cells = fish.contact_selectivity(fishery.selectivity), now.shape[1]
        for trips, luck in zip(self._trips, self._luck, strict=True):
            if fishery.effort == "gravity":
                spread = self._shelf.gravity(trips, (contact * fish.weight) @ now, rng)
            else:
                spread = rng.multinomial(trips, np.full(cells, 1 / cells))
            numbers.append(now)
            effort.append(np.maximum(spread, 1))
            now = self._next_year(now * np.exp(-_mortality(fish, contact, effort[-1])), luck)
        return History(fish, np.array(numbers), np.array(effort), contact)

    def _next_year(self, survivors: Array, luck: float) -> Array:
        numbers = np.zeros_like(survivors)
        numbers[1:] = survivors[:-1]
        numbers[-1] += survivors[-1]
        ssb = self._fish.fecundity @ numbers.sum(axis=1)
        numbers[0] = self._fish.recruits(ssb) * luck * self._shelf.habitat[0]
        return self._shelf.move(numbers)


def with_error(mean: Array, cv: float, rng: np.random.Generator) -> Array:
    """Normal error, cut off at 1% of the mean so that the value stays positive."""
    return mean * np.maximum(rng.normal(1, cv, len(mean)), 0.01)


def _mortality(fish: LifeHistory, contact: Array, effort: Array) -> Array:
    return fish.natural_mortality[:, None] + _F_PER_TRIP * contact[:, None] * effort[..., None, :]


def _mean_trips(years: int) -> Array:
    """A logistic rise for three quarters of the time, and then a straight fall to half."""
    time = np.arange(1, years + 1) / years
    rise = expit(10 * (np.minimum(time, 0.75) - 0.25))
    return _PEAK_TRIPS * rise * np.interp(time, (0.75, 1), (1, 0.5))
