"""What the manager believes: the truth, the truth with error, or a refit of the assessment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from otolith.advice.assumptions import Assumptions
from otolith.advice.basis import Draws
from otolith.advice.environment import Environment
from otolith.advice.future import ProjectedYear, Start
from otolith.advice.shocks import Inputs
from otolith.model.parameters.scales import Array
from otolith.mse.calendar import Calendar
from otolith.mse.schema import LognormalError
from otolith.mse.truth import TrueEnvironment, pooled_rows

Lived = Mapping[int, ProjectedYear]
"""The true stock in each year so far."""


@dataclass(frozen=True)
class Perceived:
    """Where a forecast starts from. Arrays have a value for each replicate."""

    environment: Environment
    start: Start
    ssb: Array
    """In the last year of the data."""
    converged: Array


class Assessor(Protocol):
    def perceive(self, lived: Lived, now: Start) -> Perceived:
        """For advice on the year that begins `now`."""


class ForecastEnvironment(Environment):
    """The deterministic future of `project`, from each replicate's own past recruits."""

    def __init__(self, assumptions: Assumptions, draws: Draws, past: Mapping[str, Array]) -> None:
        """The `past` recruits are by stock, and have replicates by years."""
        years, sources = assumptions.shock_years, assumptions.sources
        no_errors = np.zeros((1, sum(sources.values()) * len(years)))
        super().__init__(assumptions, draws, Inputs(draws.basis.fit.at, sources, years, no_errors))
        self._past = past

    def pooled_recruits(self, name: str, year: int) -> Array:
        def mean() -> Array:
            years = self.model.data.years[0] + np.arange(self._past[name].shape[1])
            rows = pooled_rows(self.assumptions.config.recruitment_of(name), years)
            if self.assumptions.recruits[name].model == "resampled":
                return self._past[name][:, rows].mean(axis=1)
            return np.exp(np.log(self._past[name][:, rows]).mean(axis=1))

        return self._once(("recruits", name), mean)


class _ShortcutEnvironment(ForecastEnvironment):
    """A survey that runs past the catch has seen that year's recruits."""

    def recruits(self, name: str, year: int, previous: Array, parents: Array) -> Array:
        if (column := year - self.model.data.years[0]) < self._past[name].shape[1]:
            return self._past[name][:, column]
        return super().recruits(name, year, previous, parents)


def true_ssb(truth: TrueEnvironment, lived: Lived, year: int) -> Array:
    """In the model's last year, or a later one."""
    return lived[year].state.ssb() if year in lived else truth.draws["ssb", None][:, 0]


@dataclass(frozen=True)
class PerfectKnowledge:
    """The rule sees the true stock of the very year that it advises on."""

    truth: TrueEnvironment
    calendar: Calendar

    def perceive(self, lived: Lived, now: Start) -> Perceived:
        last_year = self.calendar.last_data + self.calendar.new_years(now.year)
        ssb = true_ssb(self.truth, lived, last_year)
        return Perceived(self.truth, now, ssb, np.ones(len(ssb), bool))


class Shortcut:
    """The true numbers after the last assessed catch, times an error. F has the opposite error."""

    def __init__(
        self,
        truth: TrueEnvironment,
        calendar: Calendar,
        assumptions: Assumptions,
        error: LognormalError,
    ) -> None:
        """The `assumptions` are those of the real assessment's forecast."""
        self._truth, self._calendar, self._assumptions = truth, calendar, assumptions
        self._errors = truth.batch.factors("assessment", error, calendar.n_years)
        self._history = {name: truth.draws.recruits(name) for name in truth.model.stocks}

    def perceive(self, lived: Lived, now: Start) -> Perceived:
        calendar, basis = self._calendar, self._assumptions.basis
        n_new = calendar.new_years(now.year)
        error, first = self._errors[:, n_new], calendar.last_catch + n_new + 1
        true, by_age = lived[first].start if first in lived else now, error[:, None]
        start = replace(
            true,
            older={s: {r: n * by_age for r, n in own.items()} for s, own in true.older.items()},
            recruits={name: x * error for name, x in true.recruits.items()},
            ssb={name: tuple(x * error for x in own) for name, own in true.ssb.items()},
            previous_f={name: f / by_age for name, f in true.previous_f.items()},
        )
        new_years, past = range(calendar.last_data + 1, calendar.last_data + n_new + 1), {}
        for name, history in self._history.items():
            later = [lived[year].state.stocks[name].recruits for year in new_years]
            past[name] = np.column_stack([history, *later]) * by_age
        draws = Draws(basis, np.zeros((len(error), basis.n_errors)))
        ssb = true_ssb(self._truth, lived, calendar.last_data + n_new) * error
        environment = _ShortcutEnvironment(self._assumptions, draws, past)
        return Perceived(environment, start, ssb, np.ones(len(error), bool))
