"""A yearly total catch or index, lognormal or normal."""

from collections.abc import Mapping
from copy import copy
from typing import Self

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.observation import TotalSettings
from otolith.config.settings.spans import describe
from otolith.data.derive import incomplete_years, totals
from otolith.data.stock import Samples, StockData
from otolith.model.fishing.gear import Sampled
from otolith.model.observations.base import Fitted, Observation, known_variance, with_samples
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.correlation import standard_nll
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import OBSERVATION_SD, Array, Scale
from otolith.model.state import State

_CATCH_SD = 0.1
_UNKNOWN_CV = 100.0
_HIGHEST_FLOOR = 0.02


def _multiplier_of(sds: Array) -> Scale:
    """Its floor is where the smallest sd reaches its own: below that, derivatives are noise."""
    floor = OBSERVATION_SD.floor
    assert floor is not None
    return OBSERVATION_SD.with_floor(min(floor.value / sds.min(), _HIGHEST_FLOOR), floor.meaning)


class Total(Observation):
    def __init__(
        self,
        registry: Registry,
        config: TotalSettings,
        gear: Sampled,
        kind: str,
        mean_unbiased: bool,
    ) -> None:
        """With `mean_unbiased` the prediction is the mean of a lognormal, not its median."""
        self.source, self.kind, self.gear = gear.name, kind, gear
        self._logged, samples = config.distribution == "lognormal", gear.samples
        self._mean_unbiased = mean_unbiased and self._logged
        wanted = config.units or ("biomass" if kind == "catch" else "numbers")
        self._totals, self.units = gear.observed_total(wanted)
        self.measure = f"log {self.units}" if self._logged else self.units
        if config.units and config.units != self.units:
            cause = f"the data give this total in {self.units}."
            raise config.problem("units", cause, "Remove `units`, which is for sums over ages.")
        self.weight, self._offset = config.weight, config.offset
        self._rows = np.flatnonzero(self._totals + self._offset > 0)
        if not len(self._rows):
            raise config.problem("", "there is no positive total.", "Check the data and `edits`.")
        if samples.total is None:
            partial = gear.years[incomplete_years(samples, gear.ages)].tolist()
            if partial:
                cause = f"ages are missing in {describe(partial)}, and count as 0 in the total."
                registry.tell(
                    config, "", cause, "If they are not 0, drop those years with `edits`."
                )
        self.years, self.observed = gear.years[self._rows], self._totals[self._rows]
        observed = self.observed + self._offset
        self.seen = np.ones(len(observed), dtype=bool)
        self.inputs = self._as_inputs(observed)
        self._weighting = known_variance(
            samples.total_weighting, samples.total_variance, self._rows
        )
        self._add_sd(registry, config)

    def _as_inputs(self, observed: Array) -> dict[str, Array]:
        value = np.log(observed) if self._logged else observed
        return {"value": value, "keep": np.ones(len(value))}

    def inputs_for(self, samples: Samples) -> dict[str, Array] | None:
        found = totals(samples, self.units, self.gear.stock_weight, self.gear.ages) + self._offset
        same_years = np.array_equal(self.gear.years[found > 0], self.years)
        return self._as_inputs(found[self._rows]) if same_years else None

    def of_gear(self, gear: Sampled) -> Self | None:
        """For a copy of its gear, if that has totals without ages, and in the same years."""
        if gear.samples.at_age is not None or not (inputs := self.inputs_for(gear.samples)):
            return None
        other = copy(self)
        other.gear, other.inputs, other._totals = gear, inputs, gear.observed_total(self.units)[0]
        other.observed = other._totals[self._rows]
        return other

    def _add_sd(self, registry: Registry, config: TotalSettings) -> None:
        given, self._scale = np.ones(len(self.gear.years)), None
        if (cv := self.gear.samples.cv) is not None:
            cv = cv[self._rows]
            if lacking := self.years[~(cv > 0)].tolist():
                cause = f"there is no CV for {describe(lacking)}, so those totals get no weight."
                registry.warn("dropped", config, "", cause, "Add it to the data, or set `cv`.")
            cv = np.where(cv > 0, cv, _UNKNOWN_CV)
            given[self._rows] = np.sqrt(np.log1p(cv**2)) if self._logged else cv
            if config.sd_scale:
                self._scale = registry.add(config.sd_scale, _multiplier_of(given[self._rows]), 1.0)
        elif np.any(self._weighting[0]):
            # A free F can follow any total catch, which would leave no error to estimate.
            hold = {0: _CATCH_SD} if self.kind == "catch" else {}
            self._scale = registry.add(config.sd, OBSERVATION_SD, 0.4, hold=hold)
            if self.kind == "catch" and not config.sd.model_fields_set:
                cause = f"the data have no CV, so the sd of the catch is held at {_CATCH_SD}."
                registry.tell(config, "", cause, "Set `cv` to choose another.")
        self._given = registry.add_table(f"sd.{self.name}", given)

    def _sd(self, at: Point) -> Array:
        given = self._given(at)[self._rows]
        sd = given * self._scale(at) if self._scale else given
        factor, known = self._weighting
        return anp.sqrt(anp.square(sd) * factor + known) if np.ndim(factor) else sd

    def _moments(self, state: State) -> tuple[Array, Array]:
        """The mean and sd of `value`."""
        predicted = self._observed_rows(state, self.gear.total(state, self.units)) + self._offset
        sd = self._design(state, self._sd(state.at))
        if not self._logged:
            return predicted, sd * predicted
        centre = anp.log(predicted)
        return centre - anp.square(sd) / 2 if self._mean_unbiased else centre, sd

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        mean, sd = self._moments(state)
        each = standard_nll((inputs["value"] - mean) / sd) + anp.log(sd)
        return self.weight * anp.sum(inputs["keep"] * each)

    def fitted(self, state: State) -> Fitted:
        predicted = self.gear.total(state, self.units)[self._rows]
        # The weight acts on the residuals as a smaller variance would.
        sd = self._sd(state.at) / np.sqrt(self.weight) if self._logged else None
        return Fitted(self.observed + self._offset, predicted + self._offset, sd)

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        mean, sd = self._moments(state)
        drawn = rng.normal(mean, sd / np.sqrt(self.weight))
        # A normal draw can fall below zero, which no input file could hold.
        drawn = np.exp(drawn) if self._logged else np.where(drawn > 0, drawn, np.nan)
        return np.maximum(drawn - self._offset, 0.0)

    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        totals = self._totals.copy()
        totals[self._rows] = self.draw(state, rng)
        return with_samples(data, self.source, total=totals, total_units=self.units)
