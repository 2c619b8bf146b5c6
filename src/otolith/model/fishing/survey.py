"""An index: catchability times the fish it selects, or times some total of the stock."""

from collections.abc import Callable

import autograd.numpy as anp
import numpy as np

from otolith.config.edits import fitted_at_age
from otolith.config.settings.gear import SurveySettings
from otolith.data.stock import StockData, SurveyData
from otolith.model.fishing.catchability_steps import CatchabilitySteps
from otolith.model.fishing.gear import Gear
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.process import Deviations, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import POSITIVE, Array, Scale
from otolith.model.parameters.smooth import Smooth
from otolith.model.population.covariates import CovariateSeries, Effects
from otolith.model.starting_values import Guess, filled
from otolith.model.state import State
from otolith.model.sums import over_ages, total


def _biomass(state: State, region: str, time: float | None) -> Array:
    return over_ages(state.present(region, time) * state.stocks[region].year.biology.stock_weight)


def _fishable_biomass(state: State, region: str, time: float | None) -> Array:
    """At midyear, with each age weighted by its share of the region's F."""
    own = [name for name, fleet in state.fleets.items() if fleet.region == region]
    weighed = total(state.f[n] * state.fleets[n].weight for n in own) * state.present(region, 0.5)
    return over_ages(weighed) / over_ages(total(state.f[n] for n in own))


_MEASURES: dict[str, Callable[[State, str, float | None], Array]] = {
    "ssb": lambda state, region, time: state.ssb(region),
    "biomass": _biomass,
    "numbers": lambda state, region, time: over_ages(state.present(region, time)),
    "fishable_biomass": _fishable_biomass,
    "catch": lambda state, region, time: state.catch(),
    "fbar": lambda state, region, time: state.fbar(region),
}
"""The totals that an index without ages can be proportional to."""


class Survey(Gear):
    def __init__(
        self,
        registry: Registry,
        config: SurveySettings,
        samples: SurveyData,
        data: StockData,
        guess: Guess,
    ) -> None:
        super().__init__(config, samples, data)
        self.config: SurveySettings = config
        self.time = samples.time
        self.aged = samples.at_age is not None
        self.measures = config.measured(self.aged)
        self._measure = _MEASURES.get(self.measures)
        self.is_catch_total = self.measures in ("total_catch", "total_landings")
        if self.is_catch_total:
            self._fleets = [fleet for fleet in data.fleets.values() if fleet.region == self.region]
            self._measure = lambda state, *_: over_ages(total(self.catch_parts(state).values()))
        if self._measure and self.aged:
            cause = f"a survey with data at age cannot measure {self.measures}."
            raise config.problem("measures", cause, "Remove `measures`, or drop the data at age.")

        # Sums the model's ages into the survey's, if its oldest takes in all older fish.
        self._pooling = None
        oldest = np.flatnonzero(self.taken)[-1]
        if config.plus_group and oldest < len(data.ages) - 1:
            self._pooling = np.eye(len(data.ages))[:, self.taken]
            self._pooling[oldest:, -1] = 1.0
        if config.selectivity and not self.same_as and self.measures == "selected":
            rough = np.ones(self.possible.shape)
            if self.aged:
                present = guess.numbers[self.region] * np.exp(
                    -guess.z[self.region] * (self.time or 0)
                )
                rough = filled(self.observed_numbers() / present)
            self._add_selectivity(registry, config.selectivity, rough)

    def add_catchability(
        self, registry: Registry, covariates: dict[str, CovariateSeries], start: State
    ) -> None:
        """Comes last, as its starting value is the ratio of the data to the starting population."""
        config = self.config
        ages = None if self._measure else self.ages[self.taken]
        ratio = self._log_ratio(start)
        scale = Scale(0.0, config.catchability_ceiling or np.inf)
        self._scale, self._smooth, self._q = scale, None, None
        by_age = self.aged and not config.selectivity
        groups = config.catchability.groups or ("last_two" if by_age else "all")
        if config.catchability_smooth:
            self._scale = POSITIVE
            columns = self.ages[:1] if ages is None else ages
            rows = np.flatnonzero(np.isfinite(ratio).any(axis=1))
            self._rows = np.clip(np.arange(len(self.years)), rows[0], rows[-1]) - rows[0]
            own = slice(rows[0], rows[-1] + 1)
            guess = np.log(filled(np.exp(ratio[own])))
            self._smooth = Smooth(
                registry, config.catchability_smooth, self.years[own], columns, guess
            )
        else:
            counts = np.isfinite(ratio).sum(axis=0)
            means = np.nansum(ratio, axis=0) / np.maximum(counts, 1)
            means[counts == 0] = means[counts > 0].mean()
            q = np.minimum(np.exp(means), 0.5 * scale.upper)
            held = {0: 1.0} if self.is_catch_total else {}
            if not (config.total.weight or fitted_at_age(self.samples, config)):
                held = {0: float(q[0])}  # Compositions say nothing of its level.
            self._q = registry.add(
                config.catchability, scale, q[0] if ages is None else q, ages, groups, held
            )
        self._power = config.catchability_power and registry.add(
            config.catchability_power, POSITIVE, 1.0, ages
        )
        self.deviations = None
        if deviations := config.catchability_deviations:
            if "groups" not in deviations.model_fields_set:
                deviations = deviations.model_copy(update={"groups": groups})
            members = ["all"] if ages is None else ages
            self.deviations = Deviations(registry, deviations, self.years, members)
        self.effects = Effects(registry, config.effects, covariates)
        self.steps: CatchabilitySteps | None = None
        if steps := config.catchability_steps:
            observed = np.isfinite(ratio).sum(axis=1) > 0
            self.steps = CatchabilitySteps(registry, steps, self.years, observed)

    def _log_ratio(self, start: State) -> Array:
        """Log of observed over available, by year and age; NaN where nothing is observed."""
        samples, available = self.samples, self._available(start)
        if self.aged and (self.config.observed_as == "at_age" or not self.config.selectivity):
            observed = self.observed_numbers()[:, self.taken]
        else:
            weighed = samples.total is not None and samples.total_units == "biomass"
            if weighed and self._measure is None:
                available = available * self.of_taken(self.weight(start))
            totals = samples.total
            if totals is None:
                totals = np.nansum(self.observed_numbers()[:, self.taken], 1)
            observed = totals[:, None] * np.ones(available.shape)
            available = available.sum(axis=1, keepdims=True)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.log(observed / available)
        if not np.isfinite(ratio).any():
            raise self.config.problem("", "the survey has no observations.", "Set `use: false`.")
        return np.where(np.isfinite(ratio), ratio, np.nan)

    def catch_parts(self, state: State) -> dict[str, Array]:
        """What a total catch or total landings adds up: weight at age, by fleet."""
        parts = {}
        for fleet in self._fleets:
            weight = state.fleets[fleet.name].weight
            if self.measures == "total_landings":
                landed = np.nan_to_num(fleet.landed_fraction * fleet.landing_weight)
                weight = self.in_years_of(state, landed)
            parts[fleet.name] = state.dead(fleet.name) * weight
        return parts

    def _available(self, state: State) -> Array:
        if self._measure:
            return self._measure(state, self.region, self.time)[:, None]
        fish = state.present(self.region, self.time)
        fish = self.of_taken(fish) if self._pooling is None else fish @ self._pooling
        if self.name in state.selectivity:
            fish = fish * self.of_taken(state.selectivity[self.name])
        return fish

    def catchability(self, at: Point) -> Array:
        """By age, and by year if it changes."""
        parts = [self._q.raw(at)] if self._q else []
        if self._smooth:
            parts.append(self._smooth(at)[self._rows])
        if self.deviations:
            parts.append(self.deviations(at))
        if self.steps:
            parts.append(self.steps(at))
        if self.effects:
            parts.append(self.effects(at, self.effects.lagged(at, self.years))[:, None])
        return self._scale.natural(total(parts))

    def numbers(self, state: State) -> Array:
        available = self._available(state)
        if self._power:
            # An age that it cannot take has no log.
            possible = self.in_years_of(state, self.possible[:, self.taken])
            absent = 0.0 if self._measure else 1.0 - possible
            available = anp.exp(self._power(state.at) * anp.log(available + absent)) - absent
        return self.in_years_of(state, self.catchability(state.at)) * available

    def total(self, state: State, units: str) -> Array:
        return self.numbers(state)[:, 0] if self._measure else super().total(state, units)

    def processes(self, at: Point) -> list[Realised]:
        own = [self.deviations.realised(at)] if self.deviations else []
        return super().processes(at) + own
