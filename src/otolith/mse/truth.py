"""Operating models: the true stock of each replicate, and the future that it meets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from otolith.advice.assumptions import Assumptions
from otolith.advice.conditions import Fishery, rows_of
from otolith.advice.environment import Environment
from otolith.assessment.fit import Fit
from otolith.assessment.posterior_draws import read_draws
from otolith.config.load import Stock
from otolith.config.settings.advice import FutureRecruitment
from otolith.diagnostics.runner import generator
from otolith.engine import draw
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Year
from otolith.mse.calendar import Calendar
from otolith.mse.recruitment import FittedCurves
from otolith.mse.replicates import Batch, PointDraws, ReplicateShocks, basis_at
from otolith.mse.schema import OperatingSettings


def normal_histories(fit: Fit, n: int, seed: int) -> list[Point]:
    """Joint draws of all parameters and states, from the fit's normal approximation."""
    theta, u = draw(fit.laplace, fit.optimum, generator(seed, "history"), n)
    layout = fit.model.layout
    return [Point(*own) for own in zip(np.clip(theta, layout.lower, layout.upper), u, strict=True)]


def posterior_histories(fit: Fit, folder: Path, n: int, seed: int) -> list[Point]:
    """The same, from the draws that MCMC left in a folder."""
    draws = read_draws(fit, folder)
    rows = draws.chosen(n, generator(seed, "history"))
    return [Point(draws.theta[row], draws.u[row]) for row in rows]


@dataclass(frozen=True)
class OperatingStock:
    """It travels to workers, which build its model for themselves."""

    settings: OperatingSettings
    fit: Fit
    stock: Stock
    """With the keys of `set`."""
    estimate: Point
    histories: Sequence[Point]
    """For each replicate. Like the `estimate`, they are points of the model of `stock`."""

    def environment(self, batch: Batch, calendar: Calendar) -> "TrueEnvironment":
        model = Model(self.stock.config, self.stock.data)
        basis = basis_at(self.fit, self.stock, model, self.estimate)
        draws = PointDraws(basis, [model.state(self.histories[n - 1]) for n in batch.numbers])
        return TrueEnvironment(self.settings, Assumptions(basis, calendar.years[-1]), draws, batch)


def pooled_rows(config: FutureRecruitment, years: Array) -> list[int]:
    """The years of the recruits that a projection draws on."""
    return rows_of(config, "years", years) or list(range(len(years) - config.replace_last))


class TrueEnvironment(Environment):
    """A projection's, but with each replicate's own recruits, biology and selectivity."""

    draws: PointDraws

    def __init__(
        self, settings: OperatingSettings, assumptions: Assumptions, draws: PointDraws, batch: Batch
    ) -> None:
        self._years = years = assumptions.shock_years
        points = [state.at for state in draws.states]
        shocks = ReplicateShocks(batch, points, assumptions.sources, years)
        super().__init__(assumptions, draws, shocks)
        self.settings, self.batch = settings, batch
        self._conditions = conditions = draws.basis.conditions["future"]
        self._biology_year = batch.choices("biology", len(conditions.rows), len(years))
        self._selectivity_year = batch.choices("selectivity", len(conditions.f_rows), len(years))
        self._fisheries: dict[int, Fishery] = {}
        self._curves = {
            name: FittedCurves(settings.recruitment, draws, name, batch, years)
            for name in self.model.stocks
            if settings.recruitment
        }

    def _chosen(self, tables: Array, choices: Array, year: int) -> Array:
        """Of tables by replicate, year and age, each replicate's row for a future year."""
        return tables[np.arange(len(tables)), choices[:, self._years.index(year)]]

    def recruits(self, name: str, year: int, previous: Array, parents: Array) -> Array:
        if self._curves:
            return self._curves[name].recruits(year, parents)
        return super().recruits(name, year, previous, parents)

    def pooled_recruits(self, name: str, year: int) -> Array:
        def drawn() -> Array:
            rows = pooled_rows(self.assumptions.config.recruitment_of(name), self.model.data.years)
            pool = self._once(("pool", name), lambda: self.draws.recruits(name)[:, rows])
            if self.assumptions.recruits[name].model == "resampled":
                return self.shocks.resampled(name, year, pool)
            logs, error = np.log(pool), self.shocks.normal(name, year)
            return np.exp(logs.mean(axis=1) + logs.std(axis=1, ddof=1) * error)

        return self._once(("recruits", name, year), drawn)

    def pattern(self, year: int) -> dict[str, Array]:
        f = super().pattern(year)
        if self.settings.selectivity == "averaged":
            return f
        given = self._conditions.selectivity | self._conditions.selectivity_in(year)
        for name in (name for name in f if given[name] is None):
            f[name] = self._chosen(self._recent_f[name], self._selectivity_year, year)
        return f

    @cached_property
    def _recent_f(self) -> dict[str, Array]:
        rows, states = self._conditions.f_rows, self.draws.states
        return {name: np.array([s.f[name][rows] for s in states]) for name in self.model.fleets}

    def _expected_year(self, stock: str, year: int, f: dict[str, Array]) -> Year:
        expected = super()._expected_year(stock, year, f)
        if self.settings.biology == "averaged" or year == self.base_year:
            return expected
        drawn = {
            field: self._chosen(tables, self._biology_year, year)
            for field, tables in self._recent_biology[stock].items()
        }
        return replace(expected, biology=expected.biology._replace(**drawn))

    @cached_property
    def _recent_biology(self) -> dict[str, dict[str, Array]]:
        """By stock, the tables that neither the config nor a process of M sets."""
        found, continued = {}, self.assumptions.config.natural_mortality == "continued"
        for name, mean in self._conditions.stocks.items():
            fields = [
                field for field in mean._fields if self._conditions.given(name, field) is None
            ]
            if continued and ("base_m", name) in self.draws.basis:
                fields = [field for field in fields if field != "natural_mortality"]
            own = [state.stocks[name].year.biology for state in self.draws.states]
            found[name] = {
                field: np.array([getattr(biology, field)[self._conditions.rows] for biology in own])
                for field in fields
            }
        return found

    def fishery(self, year: int) -> Fishery:
        """The catch weights are those of the same past year as the biology."""
        if self.settings.biology == "averaged" or year <= self.base_year:
            return super().fishery(year)
        if year not in self._fisheries:
            past = [self._fishery_as_in(row, year) for row in self._conditions.rows]
            chosen, fleets = self._biology_year[:, self._years.index(year)], {}
            for name, fleet in past[0].fleets.items():
                weight = np.array([own.fleets[name].weight for own in past])[chosen]
                landed = np.array([own.fleets[name].landed for own in past])[chosen]
                fleets[name] = replace(fleet, weight=weight, landed=landed)
            shares = {
                kind: {
                    name: np.array([np.atleast_1d(own.shares[kind][name]) for own in past])[chosen]
                    for name in fleets
                }
                for kind in past[0].shares
            }
            self._fisheries[year] = Fishery(fleets, shares)
        return self._fisheries[year]

    def _fishery_as_in(self, row: int, year: int) -> Fishery:
        """A past year without a catch has the mean weights."""
        tables = {
            name: {
                "catch_weight": fleet.catch_weight[row],
                "landed_fraction": fleet.data.landed_fraction[row],
                "landing_weight": fleet.data.landing_weight[row],
                "discard_weight": fleet.data.discard_weight[row],
            }
            for name, fleet in self.model.fleets.items()
            if self.model.has_catch[row]
        }
        return self._conditions.fishery(year, tables, own_weight=False)
