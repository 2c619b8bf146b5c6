"""A fishery: F = level x effort x selectivity, and the catch that it takes."""

from dataclasses import replace

import numpy as np

from otolith.config.settings.biology import LognormalTable
from otolith.config.settings.gear import FleetSettings
from otolith.config.settings.selectivity import SelectivitySettings
from otolith.config.settings.spans import describe, span_within
from otolith.data.stock import FleetData, Samples, StockData
from otolith.model.fishing import levels
from otolith.model.fishing.gear import Gear, Sampled
from otolith.model.parameters.blocks import START, Point
from otolith.model.parameters.process import Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.population.biology import LatentTable
from otolith.model.state import FleetBiology, State


def years_with_catch(data: StockData) -> Array:
    """Which years the catch data reach. A survey may run past them."""
    return data.years <= max(s.years[1] for s in (*data.fleets.values(), *data.fleet_sums.values()))


class Fleet(Gear):
    def __init__(
        self,
        registry: Registry,
        config: FleetSettings,
        samples: FleetData,
        data: StockData,
        rough_f: Array,
    ) -> None:
        super().__init__(config, samples, data)
        self.data = samples
        model = config.fishing.model
        if samples.at_age is not None and config.observed_as == "at_age" and config.ages is None:
            self._leave_out_uncaught_ages(registry)

        curve = config.selectivity
        if curve is None and model == "separable":
            curve = SelectivitySettings()
            curve.place((*config.key.split("."), "selectivity"), {})
        killed = samples.killed_fraction
        self._killed = np.ones((1, 1)) if killed is None else killed
        self._effort_by_year = effort = self._effort(config)[:, None] if model == "effort" else None
        # What multiplies the level and never changes.
        known = self._killed if effort is None else self._killed * effort
        self.possible &= known > 0

        # Shapes are relative to their peak, and the level is matched where the fishing is.
        shape = rough_f / (rough_f * self.taken).max(axis=1, keepdims=True)
        if curve and not curve.same_as:
            self._add_selectivity(registry, curve, shape)
        if self.selectivity:
            shape = np.broadcast_to(self.selectivity(START), shape.shape) * self.taken
        if curve:
            peak = (rough_f * self.taken).sum(axis=1) / (shape * self.taken).sum(axis=1)
            rough_f = np.tile(peak[:, None], len(data.ages))
        known = np.where(known > 0, known, known.mean())
        guess = np.log(rough_f / known)[:, self.taken]

        self._caught = years_with_catch(data)
        self.latent_weight: LatentTable | None = None
        if config.catch_weight.model == "process":
            self.latent_weight = self._latent_weight(registry, config.catch_weight, data)
        else:
            self._add_weights(registry)
        self.level: levels.Level
        if model == "separable":
            catch = self.observed_total("numbers")[0]
            if samples.discards:
                discarded = Sampled(samples.discards, data).observed_total("numbers")[0]
                catch = np.where(discarded > 0, np.fmax(catch, discarded), catch)
            self.level = levels.Annual(registry, config.fishing, data.years, guess, catch)
        else:
            part = {"smooth": levels.Smoothed, "separable_ar1": levels.LevelAndPattern}
            self.level = part.get(model, levels.LevelAtAge)(
                registry, config.fishing, data.years, data.ages[self.taken], guess
            )

    def _latent_weight(
        self, registry: Registry, config: LognormalTable, data: StockData
    ) -> LatentTable:
        """Its table ends with the catch, unless there are weights for later years."""
        if self.data.discards:
            cause = "the fleet's landings and discards are observed apart, each with its weights."
            raise config.problem("model", cause, "Use `given`.")
        weight = np.where(self.taken | (self.catch_weight > 0), self.catch_weight, np.nan)
        n_years = np.flatnonzero(self._caught | (weight > 0).any(axis=1))[-1] + 1
        return LatentTable(registry, config, "catch_weight", self.name, weight[:n_years], data)

    def _add_weights(self, registry: Registry) -> None:
        unweighed = (np.isnan(self.catch_weight) & self.possible).any(axis=1) & self._caught
        if years := self.years[unweighed].tolist():
            cause = f"weights are missing in {describe(years)}, so the catch there is too low."
            registry.tell(self.config, "", cause, "Fill them in.")
        weight = np.nan_to_num(self.catch_weight) * self._caught[:, None]
        self._weight = registry.add_table(f"catch_weight.{self.name}", weight)

    def _seen_at_age(self) -> Array | None:
        landed, discards = self.data.at_age, self.data.discards
        if discards is None or discards.at_age is None:
            return landed
        return discards.at_age if landed is None else np.fmax(landed, discards.at_age)

    def _leave_out_uncaught_ages(self, registry: Registry) -> None:
        seen = self._seen_at_age()
        assert seen is not None
        caught = (seen > 0).any(axis=0)
        if not (caught & self.taken).any():
            raise self.config.problem("", "the fleet has no catch at age.", "Check its data.")
        if never := self.ages[self.taken & ~caught].tolist():
            cause = f"it never catches age {describe(never)}, so F is 0 there."
            registry.tell(self.config, "", cause, "Set `ages` to choose the ages it fishes.")
            self.taken &= caught
            self.possible &= caught

    def _effort(self, config: FleetSettings) -> Array:
        effort = self.data.effort
        lacking = self.years if effort is None else self.years[np.isnan(effort)]
        if effort is None or len(lacking):
            cause = f"the data have no effort for {describe(lacking.tolist())}."
            raise config.fishing.problem("model", cause, "Add it, or choose another model.")
        return effort

    def encountered(self, at: Point, selectivity: Array | None) -> Array:
        """F before any fish are released alive. A row or a column may stand for all."""
        f = self.level(at)
        if f.shape[1] == 1:
            f = f if self.taken.all() else f * self.taken
        elif not self.taken.all():
            f = f @ np.eye(len(self.ages))[self.taken]
        if selectivity is not None:
            f = f * selectivity
        return f if self._effort_by_year is None else f * self._effort_by_year

    def f(self, at: Point, selectivity: Array | None) -> Array:
        """By year and age."""
        f = self.encountered(at, selectivity)
        known = self._killed * np.ones(self.possible.shape)
        return f if f.shape == known.shape and (known == 1).all() else f * known

    def tables(self, at: Point) -> FleetBiology:
        latent = self.latent_weight
        weight = latent(at) * self._caught[:, None] if latent else self._weight(at)
        return FleetBiology(self.region, weight, self.data.landed_fraction)

    def numbers(self, state: State) -> Array:
        return self.of_taken(state.dead(self.name))

    def weight(self, state: State) -> Array:
        return state.fleets[self.name].weight

    @property
    def catch_weight(self) -> Array:
        """Mean weight of the dead fish; NaN in a year past the catch."""
        data = self.data
        if data.discards is None:
            assert data.weight is not None
            return data.weight
        # A part that is empty needs no weight.
        landed = data.landed_fraction
        landings = np.where(landed == 0, 0.0, landed * data.landing_weight)
        return landings + np.where(landed == 1, 0.0, (1 - landed) * data.discard_weight)

    def processes(self, at: Point) -> list[Realised]:
        return super().processes(at) + self.level.processes(at)


class CatchPart(Sampled):
    """What is observed of a fleet's catch: its landings or its dead discards, or some ages."""

    def __init__(self, fleet: Fleet, samples: Samples, data: StockData) -> None:
        self._fleet, self._is_discards = fleet, samples is not fleet.data
        ages = span_within(fleet.config, "fitted_ages", samples.ages)
        super().__init__(replace(samples, ages=ages) if ages else samples, data)
        self.taken &= fleet.taken
        self.possible = fleet.possible & self.taken & (self._share(fleet.data.landed_fraction) > 0)

    def _share(self, landed: Array) -> Array:
        if self._is_discards:
            return 1 - landed
        return landed if self._fleet.data.discards else np.ones(())

    def numbers(self, state: State) -> Array:
        fleet = self._fleet.name
        return self.of_taken(state.dead(fleet) * self._share(state.fleets[fleet].landed))
