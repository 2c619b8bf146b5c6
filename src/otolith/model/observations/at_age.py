"""Numbers at age, lognormal and possibly correlated within a year."""

from collections.abc import Mapping
from copy import copy
from typing import Self

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.observation import AtAgeSettings
from otolith.data.derive import numbers_at_age
from otolith.data.stock import Samples, StockData
from otolith.model.fishing.gear import Sampled
from otolith.model.observations.base import Fitted, Observation, known_variance, with_samples
from otolith.model.parameters.blocks import Block, Point, States
from otolith.model.parameters.correlation import (
    Chain,
    Correlation,
    PartlyKnown,
    Unstructured,
    standard_draws,
    standard_nll,
)
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import OBSERVATION_SD, POSITIVE, REAL, Array, Limit, Scale
from otolith.model.parameters.smooth import Smooth
from otolith.model.state import State
from otolith.model.sums import total

_DISTANCE = Scale(
    0.0,
    floor=Limit(1e-6, "zero: these ages' errors are the same"),
    ceiling=Limit(25.0, "infinity: these ages' errors are independent"),
)
_EXTRA_SD = POSITIVE.with_floor(1e-3, "zero: the model passes through these observations")
_POWER = POSITIVE.with_floor(1e-6, "zero: the variance is proportional to the prediction")


class LogTable(Observation):
    """A table of positive numbers whose logs are observed.

    A missing cell is a random effect that stands in for the observation. That leaves the marginal
    density of the others, whatever their covariance.
    """

    measure = "log numbers"
    missing: States | None = None

    def _set_table(self, table: Array, possible: Array) -> None:
        self.seen = (table > 0) & possible
        self._observed = np.where(self.seen, table, np.nan)
        self.inputs = {
            "value": np.log(np.where(self.seen, table, 1.0)),
            "keep": 1.0 * self.seen,
        }

    def _add_missing(self, registry: Registry, absent: Array, log_predicted: Array) -> None:
        if not absent.any():
            return
        assert self.ages is not None
        name = f"missing.{self.source}"
        self.missing = registry.add_states(
            States(name, self.years, self.ages.tolist(), log_predicted[absent], present=absent)
        )
        self._slots = np.where(absent, np.cumsum(absent).reshape(absent.shape), 0)
        self.inputs["keep"] = 1.0 * (self.seen | absent)

    def _values(self, at: Point, inputs: Mapping[str, Array]) -> Array:
        if self.missing is None:
            return inputs["value"]
        return inputs["value"] + anp.concatenate([np.zeros(1), self.missing(at)])[self._slots]


class AtAge(LogTable):
    _power: Block | None = None
    _correlation: Block | None = None
    _given: Array | None = None
    """The known correlation matrix of each year, or NaN."""

    def __init__(
        self, registry: Registry, config: AtAgeSettings, gear: Sampled, kind: str, start: State
    ) -> None:
        self.source, self.kind, self.gear, self._config = gear.name, kind, gear, config
        self.heavy_tails = config.heavy_tails
        first, last = gear.samples.years
        rows = np.flatnonzero((gear.years >= first) & (gear.years <= last))
        self._rows = slice(rows[0], rows[-1] + 1)
        self._cells = np.ix_(rows, np.flatnonzero(gear.taken))
        self.years, self.ages = gear.years[rows], gear.ages[gear.taken]
        # A year in which F is held at 0 has no catch to predict.
        self._possible = gear.possible[self._cells] & (gear.numbers(start)[self._rows] > 0)
        table = gear.observed_numbers()[self._cells]
        self._set_table(table, self._possible)
        if n_lost := int(((table > 0) & ~self._possible).sum()):
            cause = f"{n_lost} observations lie where the model allows no fish, and are left out."
            registry.warn("dropped", config, "", cause, "Check what is fixed at 0.")
        self._weighting = known_variance(
            gear.samples.at_age_weighting, gear.samples.at_age_variance, self._cells
        )
        self._add_scaling(registry)
        self._extra_sd: list[tuple[Block, Array]] = []

        log_predicted = self.log_predicted(start)
        residuals = (self.inputs["value"] - log_predicted)[self.seen]
        sd = 0.3 if kind == "catch" else float(np.clip(residuals.std(), 0.3, 1.0))
        self._add_errors(registry, sd, float(log_predicted[self.seen].mean()))
        plain = not (self._correlated or config.heavy_tails or config.variance_power)
        # Independent normal cells can simply be skipped, which spares a model without random
        # effects the inner problem.
        if not plain or any(states.random for states in registry.states):
            self._add_missing(registry, self._possible & ~self.seen, log_predicted)
        if self._correlated and not self._possible[self._possible.any(axis=1)].all():
            cause = "correlated errors need every age to be catchable."
            raise config.problem("correlation", cause, "Narrow `ages` instead of fixing any at 0.")

    def inputs_for(self, samples: Samples) -> dict[str, Array] | None:
        table = numbers_at_age(samples, self.gear.stock_weight, self.gear.ages)[self._cells]
        if not np.array_equal((table > 0) & self._possible, self.seen):
            return None
        return self.inputs | {"value": np.log(np.where(self.seen, table, 1.0))}

    def of_gear(self, gear: Sampled) -> Self:
        """For a copy of its gear, with other values in the same cells."""
        other = copy(self)
        other.gear = gear
        other._set_table(gear.observed_numbers()[self._cells], self._possible)
        other.inputs["keep"] = self.inputs["keep"]
        return other

    def _add_scaling(self, registry: Registry) -> None:
        self._scalings = []
        assert self.ages is not None
        for scaling in self._config.scaling:
            rows = registry.select(scaling, "years", scaling.years, self.years)
            columns = registry.select(scaling, "ages", scaling.ages or "0+", self.ages)
            if rows and columns:
                factor = registry.add(scaling.factor, POSITIVE, 1.0, self.years[rows], "each")
                to_years = np.eye(len(self.years))[rows]
                self._scalings.append((factor, to_years, np.isin(self.ages, self.ages[columns])))

    def _add_errors(self, registry: Registry, sd: float, typical_log: float) -> None:
        config, scale = self._config, OBSERVATION_SD
        assert self.ages is not None
        if config.variance_power:
            self._power = registry.add(config.variance_power, _POWER, 0.8, self.ages)
            scale, sd = POSITIVE, np.expm1(sd**2) * np.exp(0.2 * typical_log)
        if (given := self.gear.samples.at_age_correlation) is not None:
            self._given = given[self._rows][:, self.gear.taken][:, :, self.gear.taken]
        self._correlated = config.correlation != "none" or self._given is not None
        self._add_covariance(registry, self.ages, scale, sd)
        self._add_extra_sd(registry)

    def _add_extra_sd(self, registry: Registry) -> None:
        samples, free = self.gear.samples, np.ones(self.seen.shape, dtype=bool)
        assert self.ages is not None
        for given in (samples.at_age_weighting, samples.at_age_variance):
            if given is not None:
                free &= np.isnan(given[self._cells])
        for extra in self._config.extra_sd:
            rows = registry.select(extra, "years", extra.years, self.years)
            columns = registry.select(extra, "ages", extra.ages or "0+", self.ages)
            cells = np.zeros_like(free)
            cells[np.ix_(rows, columns)] = free[np.ix_(rows, columns)]
            free &= ~cells
            if (cells & self.seen).any():
                self._extra_sd.append((registry.add(extra.factor, _EXTRA_SD, 1.0), cells))
            elif rows and columns:
                cause = "its cells are missing, have weights, or belong to an earlier entry."
                registry.warn("no_effect", extra, "", cause, "Remove it.")

    def _add_covariance(self, registry: Registry, ages: Array, scale: Scale, sd: float) -> None:
        """For the errors of these ages."""
        config, self._n_errors = self._config, len(ages)
        self._sd = self._sd_smooth = None
        if config.sd_smooth and not config.sd.given:
            for term in config.sd_smooth.terms:
                if term.year != 1 or term.years is not None:
                    raise term.problem("", "the sd is smooth in age only.", "Remove the years.")
            start = np.full(len(ages), np.log(sd))
            self._sd_smooth = Smooth(registry, config.sd_smooth, self.years[:1], ages, start)
        elif np.any(self._weighting[0] * self.seen):
            self._sd = registry.add(config.sd, scale, sd, ages)
        if self._given is not None and np.isfinite(self._given[self.seen.any(axis=1)]).all():
            if config.correlation != "none":
                cause = "every year has known correlations, so this has no effect."
                registry.warn("no_effect", config, "correlation", cause, "Remove it.")
            return
        if config.correlation == "ar" and len(ages) > 1:
            self._correlation = registry.add(config.distance, _DISTANCE, 1.0, ages[:-1])
        if config.correlation == "unstructured" and len(ages) > 1:
            entries = np.arange(1, len(ages) * (len(ages) - 1) // 2 + 1)
            self._correlation = registry.add(config.factor, REAL, 0.0, entries, "each")

    def log_predicted(self, state: State) -> Array:
        predicted = self._observed_rows(state, self.gear.numbers(state))
        possible = self._design(state, self._possible)
        logs = anp.log(predicted if possible.all() else predicted + np.where(possible, 0.0, 1.0))
        if state.projected or not self._scalings:
            return logs
        return logs - total(
            (factor.raw(state.at) @ to_years)[:, None] * ages
            for factor, to_years, ages in self._scalings
        )

    def base_sd(self, at: Point) -> Array:
        """By age, before weights and the link to the prediction."""
        if self._sd_smooth:
            return anp.exp(self._sd_smooth(at)[0])
        return self._sd(at) if self._sd else np.ones(self._n_errors)

    def sd(self, state: State, log_predicted: Array) -> Array:
        sd = base = self.base_sd(state.at)
        factor, known = self._weighting
        if self._power:
            sd = anp.sqrt(anp.log1p(sd * anp.exp((self._power(state.at) - 1) * log_predicted)))
        for extra, cells in self._extra_sd:
            own = 1.0 * self._design(state, cells)
            sd = sd * (1 - own) + base * extra(state.at) * own
        if np.ndim(factor):
            known = self._design(state, np.broadcast_to(known, factor.shape))
            sd = anp.sqrt(anp.square(sd) * self._design(state, factor) + known)
        return sd

    def correlation(self, at: Point) -> Correlation:
        size = self._n_errors
        if self._correlation is None:
            return Correlation(size)
        if self._config.correlation == "ar":
            return Chain(size, anp.exp(-np.log(2) * self._correlation(at)))
        return Unstructured(size, self._correlation(at))

    def _yearly_correlation(self, state: State) -> Correlation:
        usual = self.correlation(state.at)
        if self._given is None:
            return usual
        return PartlyKnown(usual.size, usual, self._design(state, self._given))

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        log_predicted = self.log_predicted(state)
        sd = self.sd(state, log_predicted)
        z = (self._values(state.at, inputs) - log_predicted) * (1 / sd)
        w, log_sd = self._yearly_correlation(state).whiten(z)
        density = anp.sum(inputs["keep"] * standard_nll(w, self.heavy_tails))
        return density + anp.sum(inputs["keep"] * (anp.log(sd) + log_sd))

    def fitted(self, state: State) -> Fitted:
        log_predicted = self.log_predicted(state)
        sd = np.broadcast_to(self.sd(state, log_predicted), self.seen.shape)
        return Fitted(self._observed, np.exp(log_predicted) * self._possible, sd)

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        log_predicted = self.log_predicted(state)
        w = standard_draws(rng, log_predicted.shape, self.heavy_tails)
        errors = self.sd(state, log_predicted) * self._yearly_correlation(state).colour(w)
        return np.where(self._design(state, self.seen), np.exp(log_predicted + errors), np.nan)

    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        table = np.full(self.gear.possible.shape, np.nan)
        table[self._cells] = self.draw(state, rng)
        return with_samples(data, self.source, at_age=table, at_age_units="numbers", total=None)
