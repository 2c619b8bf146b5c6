"""Pairs of options that data cannot tell apart, whatever their values."""

from collections.abc import Iterator

import numpy as np

from otolith.assessment import totals_alone
from otolith.config.settings.gear import FleetSettings, GearSettings, SurveySettings
from otolith.config.settings.parameter import Parameter, ProcessSettings
from otolith.config.settings.section import Section
from otolith.config.settings.spans import covered
from otolith.errors import InputWarning
from otolith.model.graph import Model
from otolith.model.observations.at_age import AtAge

_HOLD_ONE = "Fix one of them, or give it a prior."


def confounded(model: Model) -> list[InputWarning]:
    rules = _Rules(model)
    return [
        *rules.mortality(),
        *rules.noise(),
        *rules.scaling(),
        *rules.products(),
        *rules.no_index(),
        *rules.long_history(),
    ]


def _white(process: ProcessSettings | None) -> bool:
    return process is not None and (process.over_years, process.over_ages) == ("iid", "iid")


class _Rules:
    def __init__(self, model: Model) -> None:
        self.model, self.config = model, model.config
        entries = model.layout.entries
        self._held = {
            e.config.key for e in entries if e.fixed or e.prior or e.penalty or e.uses > 1
        }
        self._estimated = {e.config.key for e in entries} - self._held

    def free(self, *parameters: Parameter | None) -> bool:
        """Whether all are estimated, with no part fixed, shared or given a prior."""
        return all(p is not None and p.key in self._estimated for p in parameters)

    def total_sd_is_free(self, gear: GearSettings) -> bool:
        return self.free(gear.total.sd) or self.free(gear.total.sd_scale)

    def mortality(self) -> Iterator[InputWarning]:
        for stock in self.model.stocks.values():
            m, survival = stock.settings.natural_mortality, stock.settings.survival.deviations
            if not (m.deviations and survival and self.free(m.deviations.sd, survival.sd)):
                continue
            if _white(m.deviations) and _white(survival) and m.deviations.groups == "each":
                cause = f"independent deviations in M and in {survival.key} explain the same noise."
                yield m.warning(
                    "confounded",
                    "deviations",
                    cause,
                    "Keep one, or correlate one over years or ages.",
                )

    def noise(self) -> Iterator[InputWarning]:
        for fleet in self.config.fleets.values():
            if self.free(fleet.fishing.annual_f) and self.total_sd_is_free(fleet):
                cause = "a free F in every year can follow any catch, so its sd tends to zero."
                yield fleet.total.warning(
                    "confounded", "", cause, "Fix the sd, or give it a prior."
                )
        for survey in self.config.surveys.values():
            q = survey.catchability_deviations
            if q and _white(q) and self.free(q.sd) and self.total_sd_is_free(survey):
                cause = "only the sum of their variance and the index's own can be estimated."
                yield survey.warning("confounded", "catchability_deviations", cause, _HOLD_ONE)
        for covariate in self.config.covariates.values():
            if _white(covariate.deviations) and self.free(covariate.sd, covariate.deviations.sd):
                cause = (
                    "without memory in the process, its sd and the observations' are confounded."
                )
                yield covariate.warning("confounded", "sd", cause, _HOLD_ONE)

    def scaling(self) -> Iterator[InputWarning]:
        catches = [o for o in self.model.observations if o.kind == "catch"]
        if catches and all(isinstance(o, AtAge) and self._all_scaled(o) for o in catches):
            cause = "with all catch scaled by free factors, nothing sets the size of the stock."
            section = self.config.fleets[catches[0].source].at_age
            yield section.warning("confounded", "scaling", cause, "Leave some years unscaled.")

    def products(self) -> Iterator[InputWarning]:
        """Data at n ages can determine n factors of selectivity times F or catchability."""
        gears: dict[str, GearSettings] = {**self.config.fleets, **self.config.surveys}
        lenders = {gear.selectivity.same_as for gear in gears.values() if gear.selectivity}
        for name, gear in self.model.gears.items():
            curve = gears[name].selectivity
            if curve is None or curve.blocks or curve.deviations or name in lenders:
                continue
            in_curve = self._n_free(curve)
            other, in_other = self._factors_by_age(gears[name])
            if in_curve and in_other > 1 and in_curve + in_other > gear.taken.sum():
                cause = f"it is free by age, and so is {other}: the two occur only as a product."
                remedy = "Remove the selectivity, or give the other one value for all ages."
                yield gears[name].warning("confounded", "selectivity", cause, remedy)

    def _n_free(self, section: Section) -> int:
        keys = {part.key for part in section.walk()}
        entries = (e for e in self.model.layout.entries if e.config.key in keys)
        return sum(not (e.fixed or e.prior or e.penalty or e.uses > 1) for e in entries)

    def _factors_by_age(self, gear: GearSettings) -> tuple[str, int]:
        """The key of what multiplies a gear's selectivity, and how many free levels it has."""
        if isinstance(gear, SurveySettings):
            return gear.catchability.key, self._n_free(gear.catchability)
        assert isinstance(gear, FleetSettings)
        fishing, layout = gear.fishing, self.model.layout
        if any(entry.config.key == fishing.mean.key for entry in layout.entries):
            return fishing.mean.key, self._n_free(fishing.mean)
        # A random walk has no mean: each of its series starts where it likes.
        walks = (s for s in (*layout.theta.states, *layout.u.states) if s.name == fishing.key)
        return fishing.key, sum(len(walk.columns or ()) for walk in walks)

    def _all_scaled(self, catch: AtAge) -> bool:
        fleet = self.config.fleets.get(catch.source)
        assert catch.ages is not None
        unscaled = catch.seen.copy()
        for scaling in fleet.at_age.scaling if fleet else ():
            if self.free(scaling.factor):
                years, ages = covered(scaling.years, catch.years), covered(scaling.ages, catch.ages)
                unscaled &= ~np.outer(years, ages)
        return not unscaled.any()

    def no_index(self) -> Iterator[InputWarning]:
        effort = any(fleet.fishing.model == "effort" for fleet in self.config.fleets.values())
        if not (effort or any(o.kind in ("index", "tags") for o in self.model.observations)):
            cause = "with no survey, effort or tags, catch cannot tell recent F from stock size."
            yield self.config.warning("confounded", "surveys", cause, "Add an index of abundance.")

    def long_history(self) -> Iterator[InputWarning]:
        has_free_f = any(self.free(fleet.fishing.annual_f) for fleet in self.config.fleets.values())
        is_random = any(own.name.endswith("recruitment") for own in self.model.layout.u.states)
        if has_free_f and is_random and totals_alone.years(self.model):
            cause = f"{totals_alone.cause(self.model)}."
            yield self.config.warning("confounded", "data", cause, totals_alone.REMEDY)
