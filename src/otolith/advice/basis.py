"""The estimates that advice rests on, with their joint uncertainty.

One pass of the delta method carries the fit's uncertainty to these few hundred numbers: the last
numbers at age, the averaged rates, the coefficients of recruitment. From there on, advice needs
neither the likelihood nor the model's parameters.

Draws from the posterior can take the fit's place. Their mean and covariance then serve the delta
method, and a simulation takes the draws themselves.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal

import autograd.numpy as anp
import numpy as np

from otolith.advice.conditions import Conditions, rows_of
from otolith.advice.linear import Linear
from otolith.advice.year_classes import replaced_years, survivors_of_one
from otolith.assessment.fit import Fit
from otolith.assessment.posterior_draws import PosteriorDraws
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.process import Process, Realised
from otolith.model.parameters.scales import Array
from otolith.model.population.cohorts import Transfer
from otolith.model.population.covariates import Effects, Term
from otolith.model.population.dynamics import Year
from otolith.model.population.stock import Population
from otolith.model.state import State, StockState
from otolith.model.sums import sum_by_key

Key = tuple[object, ...]
ErrorScale = Literal["log", "real", "correlation"]
Estimate = tuple[Key, ErrorScale, Array]
"""A key, the scale on which its errors are normal, and its value."""

Period = Literal["reference", "future", "last"]
"""The conditions of the reference points, of projections, and of their base year."""

_ANY_PERIOD: Period = "last"
"""Stands for them all where movement is the same in every year."""
_ZERO, _ONE = np.zeros(()), np.ones(())


class Basis:
    def __init__(self, fit: Fit, posterior: PosteriorDraws | None = None) -> None:
        self.fit, self.model, self.posterior = fit.required(), fit.model, posterior
        self.config = advice = fit.stock.config.advice
        model, years = fit.model, fit.model.data.years
        self.state = state = model.state(fit.at)
        self.base_row = len(years) - (2 if advice.projection.base_year == "previous" else 1)
        self.base_year = int(years[self.base_row])
        """Whose estimates a projection starts from."""
        self.replaced = {
            name: replaced_years(advice.projection.recruitment_of(name), model, self.base_year)
            for name in model.stocks
        }
        self.conditions: dict[Period, Conditions] = {
            "reference": Conditions.chosen(model, state, advice, advice.reference_points),
            "future": Conditions.chosen(model, state, advice, advice.projection),
            "last": Conditions.of_one_year(model, state, self.base_row),
        }
        everything = list(range(len(years)))
        self.recruitment_rows = (
            rows_of(advice.reference_points, "recruitment_years", years) or everything
        )
        self.last_catch_row = int(np.flatnonzero(model.has_catch)[-1])
        self.last_catch_year = int(years[self.last_catch_row])
        self.first_year = (
            self.base_year + 1 if self.base_year <= self.last_catch_year else self.base_year
        )
        """Of a projection."""
        self.status_quo_rows = rows_of(advice.projection, "status_quo_years", years) or [
            min(self.last_catch_row, self.base_row)
        ]
        self.deviation_rows = (
            rows_of(advice.projection, "deviation_years", years) or self.conditions["future"].rows
        )
        self.longest_lag = max(
            lag
            for stock in model.stocks.values()
            for lag in (
                stock.recruitment.lag,
                *stock.recruitment.effects.lags.values(),
                *stock.mortality.effects.lags.values(),
            )
        )
        self.projected_tables = {
            table: table.transition(fit.at)
            for table in model.latent_tables
            if advice.projection.latent_biology != "averaged"
            and (table.table, advice.projection.natural_mortality)
            != ("natural_mortality", "averaged")
        }
        """The processes of biology that are not simply averaged, each with its yearly step."""
        self._estimates = {key: (scale, x) for key, scale, x in self.entries(self.state)}
        self.uncertain = fit.optimum.covariance is not None or posterior is not None
        self._loadings = self._linearise()
        self.n_errors = next(iter(self._loadings.values())).shape[0]

    def entries(self, state: State) -> Iterator[Estimate]:
        at, model = state.at, self.model
        for period, conditions in self.conditions.items():
            for name, given in conditions.selectivity.items():
                f = _mean(state.f[name], conditions.f_rows)
                if given is not None:
                    f = anp.sum(f) * (given / given.sum())
                yield ("f", period, name), "log", f
            for name, own in state.stocks.items():
                m = own.year.biology.natural_mortality
                yield ("m", period, name), "log", _mean(m, conditions.rows)
        for name, f in state.f.items():
            yield ("f_before_last", name), "log", f[self.base_row - 1]
        yield ("status_quo",), "log", _mean(state.fbar(), self.status_quo_rows)
        yield ("ssb", None), "log", state.ssb()[-1]
        for region in (None, *model.stocks):
            yield ("fbar", region), "log", state.fbar(region)[self.last_catch_row]
        for stock in model.stocks.values():
            yield from self._population(stock, state)
            yield from self._recruitment(stock, at)
        for table in self.projected_tables:
            yield ("field_mean", table), "real", table.mean.raw(at)
            for later in range(self.years_after_base + 1):
                yield ("field", table, later), "real", table.states(at)[self.base_row + later]
        for name, series in model.covariates.items():
            needed = min(self.base_year - self.longest_lag, series.years[-1])
            yield ("covariate", name), "real", series(at)[max(needed - series.years[0], 0) :]
            if series.mean:
                yield ("covariate_mean", name), "real", series.mean(at)
        for realised in model.processes(state):
            process = realised.process
            in_base_year = max(len(realised.deviations) - 1 - self.years_after_base, 0)
            yield ("deviation", process), "real", realised.deviations[in_base_year]
            yield ("variance", process), "log", process.variance(at)
            if process.config.over_years == "ar1":
                yield ("persistence", process), "correlation", process.persistence(at)
            if process in self.averaged:
                yield ("mean_deviation", process), "real", self._mean_deviation(realised)

    @property
    def years_after_base(self) -> int:
        return int(self.model.data.years[-1]) - self.base_year

    @property
    def averaged(self) -> set[Process]:
        """The processes whose mean deviations a projection needs."""
        found, config = set(), self.config.projection
        for stock in self.model.stocks.values():
            if config.survival_deviations == "averaged":
                found |= set(stock.survival.values())
            if config.recruitment_deviations == "averaged" and stock.recruitment.states:
                found.add(stock.recruitment_process or stock.survival[stock.home])
        return found

    def _mean_deviation(self, realised: Realised) -> Array:
        """Over those of the chosen years that have one, which the first year never does."""
        chosen = np.isin(realised.states[0].years, self.model.data.years[self.deviation_rows])
        if not chosen.any():
            cause = f"`{realised.process.name}` has no deviation in these years."
            raise self.config.projection.problem("deviation_years", cause, "Choose later ones.")
        return _mean(realised.deviations[-len(chosen) :], np.flatnonzero(chosen).tolist())

    def _population(self, stock: Population, state: State) -> Iterator[Estimate]:
        at, name, own = state.at, stock.name, state.stocks[stock.name]
        for region, numbers in own.numbers.items():
            yield ("numbers", name, region), "log", numbers[self.base_row]
        for year in self.replaced[name]:
            row = self.base_row - (self.base_year - year)
            for region, left in survivors_of_one(own, row, self.base_row).items():
                yield ("survivors", name, year, region), "log", left
        yield ("ssb", name), "log", own.ssb[-self.longest_lag - 2 - self.years_after_base :]
        yield ("recruits", name), "log", _mean(own.recruits, self.recruitment_rows)
        mortality = stock.mortality
        if mortality.deviations or mortality.effects:
            yield ("base_m", name), "log", _mean(mortality.base(at), self.conditions["future"].rows)
        for term, values in _unit_values(mortality.effects).items():
            yield ("m_slope", name, term), "real", mortality.effects(at, values)
        for effects in (mortality.effects, stock.recruitment.effects):
            for covariate, coefficients in effects.recurrences(at).items():
                yield ("polynomials", effects, covariate), "real", coefficients
        for period in self.conditions if stock.movement.deviations else (_ANY_PERIOD,):
            for season, move in enumerate(
                own.year.moving_as_in(self.conditions[period].rows).moves
            ):
                for route, share in move.shares.items():
                    yield ("move", period, name, season, route), "log", share

    def _recruitment(self, stock: Population, at: Point) -> Iterator[Estimate]:
        """Its expectation is linear in the effects' terms and in last year's log, or else the logs
        of a curve's parameters are. So a few values of the model's own equation give the rest."""
        name, recruitment = stock.name, stock.recruitment
        if recruitment.curve:
            # No covariate need reach back to the first year, whose recruits are not predicted.
            years = self.model.data.years[np.maximum(self.conditions["reference"].rows, 1)]
            logs = recruitment.curve_parameters(at, recruitment.effects.lagged(at, years))
            yield ("curve", name), "log", anp.array([anp.mean(anp.exp(x)) for x in logs])
        if not (recruitment.states or recruitment.mean):
            return
        zero = dict.fromkeys(recruitment.effects.terms, _ZERO)

        def terms(lagged: Mapping[Term, Array], previous: Array = _ZERO) -> Array:
            if recruitment.curve:
                return anp.array(recruitment.curve_parameters(at, lagged))
            return anp.array([recruitment.expected(at, previous, _ZERO, lagged, -1)])

        intercept = terms(zero)
        yield ("intercept", name), "real", intercept
        yield ("memory", name), "real", terms(zero, _ONE) - intercept
        for term, values in _unit_values(recruitment.effects).items():
            yield ("slope", name, term), "real", terms(values) - intercept

    def _linearise(self) -> dict[Key, Array]:
        """For each entry, how it moves on its scale with each of some independent errors."""
        free = {
            key: np.flatnonzero(np.ravel(x) > (0 if scale == "log" else -np.inf))
            for key, (scale, x) in self._estimates.items()
        }

        def stacked(at: Point) -> Array:
            entries = self.entries(self.model.state(at))
            own = {key: _normal(scale, anp.ravel(x)[free[key]]) for key, scale, x in entries}
            return anp.concatenate([x for x in own.values() if len(x)])

        sizes = [len(positions) for positions in free.values()]
        root = np.zeros((1, sum(sizes)))
        if self.posterior is not None:
            mean, root, self._posterior_errors = _moments(
                self.posterior.evaluate(self.fit, stacked)
            )
            for key, own in zip(free, np.split(mean, np.cumsum(sizes)[:-1]), strict=True):
                scale, estimate = self._estimates[key]
                centre = np.array(estimate, float)
                centre.flat[free[key]] = _from_normal(scale, own)
                self._estimates[key] = scale, centre
        elif self.uncertain:
            root = _square_root(self.fit.delta(stacked).covariance())
        loadings = {}
        for key, own in zip(free, np.split(root, np.cumsum(sizes)[:-1], axis=1), strict=True):
            loadings[key] = np.zeros((len(root), np.size(self._estimates[key][1])))
            loadings[key][:, free[key]] = own
        return loadings

    def random_errors(self, n: int, rng: np.random.Generator) -> Array:
        """Standard normal ones, or else those that give draws from the posterior."""
        if self.posterior is None:
            return rng.standard_normal((n, self.n_errors))
        return self._posterior_errors[self.posterior.chosen(n, rng)]

    def __contains__(self, key: Key) -> bool:
        return key in self._estimates

    def linear(self, key: Key) -> Linear:
        """A positive entry, or the last of its values."""
        return Linear(float(np.ravel(self._estimates[key][1])[-1]), self._loadings[key][:, -1])

    def value(self, key: Key, errors: Array) -> Array:
        """An entry in each draw. A scalar comes as one column."""
        (scale, estimate), shift = self._estimates[key], errors @ self._loadings[key]
        if scale == "log":
            return estimate * anp.exp(shift)
        return estimate + shift if scale == "real" else anp.tanh(np.arctanh(estimate) + shift)


class Draws:
    """The basis under given errors: zero for the estimates themselves."""

    def __init__(self, basis: Basis, errors: Array) -> None:
        self.basis, self.errors = basis, errors
        self._known: dict[Key, Array] = {}

    def __getitem__(self, key: Key) -> Array:
        if key not in self._known:
            self._known[key] = self.basis.value(key, self.errors)
        return self._known[key]

    def f(self, period: Period) -> dict[str, Array]:
        return {name: self["f", period, name] for name in self.basis.model.fleets}

    def year(self, period: Period, stock: str, f: dict[str, Array], m: Array | None = None) -> Year:
        """Under the period's biology and F by fleet. An M in the config overrides any other."""
        conditions, fitted = self.basis.conditions[period], self.basis.state.stocks[stock].year
        biology = conditions.stocks[stock]
        if conditions.given(stock, "natural_mortality") is None:
            biology = biology._replace(
                natural_mortality=self["m", period, stock] if m is None else m
            )
        moves = tuple(
            replace(move, shares=self._shares(period, stock, season, move.shares))
            for season, move in enumerate(fitted.moves)
        )
        cycle = replace(fitted, biology=biology, fishing=self.basis.model.fishing(f), moves=moves)
        return self.with_f_until_spawning(period, cycle, f)

    def with_f_until_spawning(self, period: Period, cycle: Year, f: dict[str, Array]) -> Year:
        stock, rows = self.basis.model.stocks[cycle.home], self.basis.conditions[period].rows
        before = stock.f_until_spawning(f, cycle.biology.f_before_spawning, rows)
        return replace(cycle, f_until_spawning=before)

    def state(
        self,
        period: Period,
        f: dict[str, Array],
        stocks: dict[str, StockState],
        covariates: dict[str, Array],
    ) -> State:
        """One year of every draw. Surveys keep their selectivity of the model's last year."""
        fitted, fleets = self.basis.state, self.basis.conditions[period].fleets
        last = {name: table[-1:] for name, table in fitted.selectivity.items()}
        return replace(
            fitted,
            f=f,
            stocks=stocks,
            fleets=fleets,
            selectivity=last,
            covariates=covariates,
            projected=True,
        )

    def _shares(self, period: Period, stock: str, season: int, routes: Transfer) -> Transfer:
        """Those from each region add up to one, in every draw."""
        if not self.basis.model.stocks[stock].movement.deviations:
            period = _ANY_PERIOD
        shares = {route: self["move", period, stock, season, route] for route in routes}
        sums = sum_by_key((origin, share) for (origin, _), share in shares.items())
        return {route: share / sums[route[0]] for route, share in shares.items()}


def _mean(table: Array, rows: list[int]) -> Array:
    return anp.mean(table[np.array(rows)], axis=0)


def _unit_values(effects: Effects) -> dict[Term, dict[Term, Array]]:
    """For each term, values that are one for it and zero for the others."""
    return {term: dict.fromkeys(effects.terms, _ZERO) | {term: _ONE} for term in effects.terms}


def _normal(scale: ErrorScale, x: Array) -> Array:
    if scale == "correlation":
        return (anp.log1p(x) - anp.log1p(-x)) / 2
    return anp.log(x) if scale == "log" else x


def _from_normal(scale: ErrorScale, x: Array) -> Array:
    if scale == "correlation":
        return np.tanh(x)
    return np.exp(x) if scale == "log" else x


def _moments(draws: Array) -> tuple[Array, Array, Array]:
    """The mean, a root R of the covariance, and errors E such that the draws are mean + E R."""
    changes = draws - draws[0]  # so that constants stay exactly constant
    deviations = changes - changes.mean(axis=0)
    root = _square_root(deviations.T @ deviations / (len(draws) - 1))
    sd = np.where(root.any(axis=0), deviations.std(axis=0), 1.0)
    errors = (deviations / sd) @ np.linalg.pinv(root / sd, rcond=1e-8)
    return draws[0] + changes.mean(axis=0), root, errors


def _square_root(covariance: Array) -> Array:
    """R with R'R equal to the covariance, which is singular. Constants stay exactly constant.

    The symmetric root is unique, so a seed gives the same draws on any machine.
    """
    sd = np.sqrt(np.maximum(covariance.diagonal(), 0))
    varies = sd > 0
    correlation = covariance[np.ix_(varies, varies)] / np.outer(sd[varies], sd[varies])
    values, vectors = np.linalg.eigh(correlation)
    root = np.zeros((len(values), len(sd)))
    root[:, varies] = (vectors * np.sqrt(values * (values > 1e-10))) @ vectors.T * sd[varies]
    return root
