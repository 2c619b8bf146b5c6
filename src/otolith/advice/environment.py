"""What the future holds whatever the fishery does: deviations, covariates and M, by year."""

from collections.abc import Callable, Hashable

import autograd.numpy as anp
import numpy as np

from otolith.advice.assumptions import Assumptions
from otolith.advice.basis import Draws, Period
from otolith.advice.conditions import Fishery
from otolith.advice.latent_biology import FutureTables
from otolith.advice.shocks import Shocks
from otolith.config.settings.advice import FutureDeviations
from otolith.model.parameters.process import Process
from otolith.model.parameters.scales import Array
from otolith.model.population.covariates import Effects, terms_of
from otolith.model.population.dynamics import Year
from otolith.model.sums import total


class Environment:
    def __init__(self, assumptions: Assumptions, draws: Draws, shocks: Shocks) -> None:
        self.assumptions, self.draws, self.shocks = assumptions, draws, shocks
        self.model = draws.basis.model
        self.base_year = draws.basis.base_year
        self._known: dict[Hashable, Array] = {}
        self._tables = FutureTables(draws, shocks)

    def _once(self, key: Hashable, compute: Callable[[], Array]) -> Array:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def _next(self, process: Process, before: Array, year: int) -> Array:
        key = "persistence", process
        rho = (
            self.draws[key]
            if key in self.draws.basis
            else process.persistence(self.draws.basis.fit.at)
        )
        return rho * before + self.shocks.steps(process, year)

    def _deviations(self, process: Process, year: int, start: Array) -> Array:
        """From `start` in the base year."""
        for later in range(self.base_year + 1, year + 1):
            if (process, later) not in self._known:
                self._known[process, later] = self._next(process, start, later)
            start = self._known[process, later]
        return start

    def deviations(self, process: Process, year: int) -> Array:
        return self._deviations(process, year, self.draws["deviation", process])

    def of_numbers(self, process: Process, year: int, future: FutureDeviations) -> Array:
        """What a process adds to log numbers."""
        if future == "none":
            return np.zeros((1, len(process.columns)))
        if future == "averaged":
            deviations = self.draws["mean_deviation", process]
        else:
            deviations = self.deviations(process, year)
        if self.model.config.bias_correction.process:
            return deviations - self.draws["variance", process] / 2
        return deviations

    def survival_error(self, stock: str, region: str, year: int) -> Array:
        """What multiplies the numbers above the youngest age."""
        process = self.model.stocks[stock].survival.get(region)
        if process is None:
            return np.ones(())
        added = self.of_numbers(process, year, self.assumptions.config.survival_deviations)
        return anp.exp(added[:, 1 - len(self.model.data.ages) :])

    @property
    def fishes_before_spawning(self) -> bool:
        stocks = self.draws.basis.conditions["future"].stocks.values()
        fractions = [biology.f_before_spawning for biology in stocks]
        fractions += [
            x for s in self.model.stocks.values() for x in s.own_f_before_spawning.values()
        ]
        return any(table.any() for table in fractions)

    def pattern(self, year: int) -> dict[str, Array]:
        """F by fleet and age, which a year's target scales."""
        if self.assumptions.config.selectivity_of == "year_reached":
            return self.reselected(self.draws.f("last"), year)
        return self._selected(self.draws, year)

    def reselected(self, f: dict[str, Array], year: int) -> dict[str, Array]:
        """The same mean F, with a year's selectivity at its estimate."""
        basis, weights = self.draws.basis, self.model.fbar_weights
        pattern = self._selected(Draws(basis, np.zeros((1, basis.n_errors))), year)
        factor = (total(f.values()) @ weights) / (total(pattern.values()) @ weights)
        return {name: x * factor[:, None] for name, x in pattern.items()}

    def _selected(self, draws: Draws, year: int) -> dict[str, Array]:
        f = draws.f("future")
        for name, given in draws.basis.conditions["future"].selectivity_in(year).items():
            f[name] = anp.sum(f[name], axis=-1, keepdims=True) * (given / given.sum())
        return f

    def fishing(self, planned: dict[str, Array], year: int) -> dict[str, Array]:
        """F by fleet, with such process error as has built up since the base year."""
        f = dict(planned)
        for name, own in self.assumptions.fishing.items() if year > self.base_year else ():
            f[name] = f[name] * anp.exp(
                self._deviations(own.process, year, np.zeros(())) @ own.to_ages
            )
        return f

    def covariate(self, name: str, year: int) -> Array:
        """One column."""
        series = self.model.covariates[name]
        if year in self.assumptions.covariates[name]:
            return np.full((len(self.draws.errors), 1), self.assumptions.covariates[name][year])
        if year <= series.years[-1]:
            return self.draws["covariate", name][:, [year - series.years[-1] - 1]]

        def carried_on() -> Array:
            assert series.process is not None
            mean = self.draws["covariate_mean", name] if series.mean else 0.0
            return mean + self._next(series.process, self.covariate(name, year - 1) - mean, year)

        return self._once((name, year), carried_on)

    def effect(self, effects: Effects, slopes: str, stock: str, year: int) -> Array:
        values = {name: self.covariate(name, year - lag) for name, lag in effects.lags.items()}
        curved = (name for name, degree in effects.degrees.items() if degree > 1)
        terms = terms_of(
            values, {name: self.draws["polynomials", effects, name] for name in curved}
        )
        return total(self.draws[slopes, stock, term] * x for term, x in terms.items())

    def year(self, stock: str, year: int, f: dict[str, Array]) -> Year:
        """What a stock lives under in a year, given F by fleet."""
        expected = self._tables.applied(self._expected_year(stock, year, f), year)
        cycle = self.assumptions.biology.applied(expected, year)
        # The year's own fractions may have taken the place of the averages.
        period: Period = "last" if year == self.base_year else "future"
        return self.draws.with_f_until_spawning(period, cycle, f)

    def fishery(self, year: int) -> Fishery:
        """The fleets' weights at age, and the shares of them that are landed."""
        return self._tables.fishery(self.assumptions.biology.fishery(year), year)

    def _expected_year(self, stock: str, year: int, f: dict[str, Array]) -> Year:
        if year == self.base_year:
            return self.draws.year("last", stock, f)
        averaged = self.assumptions.config.natural_mortality == "averaged"
        if averaged or ("base_m", stock) not in self.draws.basis:
            return self.draws.year("future", stock, f)
        mortality = self.model.stocks[stock].mortality
        shift = self.effect(mortality.effects, "m_slope", stock, year)
        if own := mortality.deviations:
            shift = shift + self.deviations(own.process, year)[:, own.column]
        return self.draws.year("future", stock, f, self.draws["base_m", stock] * anp.exp(shift))

    def recruits(self, name: str, year: int, previous: Array, parents: Array) -> Array:
        """From last year's recruits, and the SSB that spawned these."""
        stock, assumed = self.model.stocks[name], self.assumptions.recruits[name]
        if assumed.model != "fitted":
            return self.pooled_recruits(name, year)
        recruitment = stock.recruitment
        terms = self.draws["intercept", name] + self.effect(
            recruitment.effects, "slope", name, year
        )
        if recruitment.curve:
            expected = recruitment.curve.log_recruits(list(terms.T), parents)
        else:
            expected = terms[:, 0] + self.draws["memory", name][:, 0] * anp.log(previous)
        if not recruitment.states:
            return anp.exp(expected)
        process = stock.recruitment_process or stock.survival[stock.home]
        added = self.of_numbers(process, year, self.assumptions.config.recruitment_deviations)
        return anp.exp(expected + added[:, 0])

    def pooled_recruits(self, name: str, year: int) -> Array:
        """Those that are resampled from past estimates, or lognormal about them."""
        assumed, key = self.assumptions.recruits[name], ("recruits", name, year)
        if assumed.model == "resampled":
            return self._once(key, lambda: self.shocks.resampled(name, year, assumed.pool))
        logs = anp.log(assumed.pool)
        error = self._once(key, lambda: self.shocks.normal(name, year))
        return anp.exp(logs.mean() + logs.std(ddof=1) * error)
