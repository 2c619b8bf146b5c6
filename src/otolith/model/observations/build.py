"""Chooses the observations of a model from its config and data."""

from collections.abc import Iterator, Mapping

from otolith.config.settings.observation import Observed
from otolith.config.settings.schema import Config
from otolith.data.checks import Findings
from otolith.data.stock import StockData
from otolith.errors import suggest
from otolith.model.fishing.fleet import CatchPart, Fleet
from otolith.model.fishing.gear import Sampled
from otolith.model.fishing.survey import Survey
from otolith.model.observations.at_age import AtAge
from otolith.model.observations.base import Observation
from otolith.model.observations.catch_total import CatchTotal
from otolith.model.observations.composition import Composition, sampled_rows
from otolith.model.observations.covariate import CovariateValues
from otolith.model.observations.fleet_sum import FleetSum
from otolith.model.observations.log_ratios import LogRatios
from otolith.model.observations.tags import Recaptures
from otolith.model.observations.total import Total
from otolith.model.parameters.registry import Registry
from otolith.model.population.covariates import CovariateSeries
from otolith.model.state import State


def observations(
    registry: Registry,
    config: Config,
    data: StockData,
    fleets: Mapping[str, Fleet],
    surveys: Mapping[str, Survey],
    covariates: Mapping[str, CovariateSeries],
    start: State,
) -> list[Observation]:
    """Fleets, surveys, sums of fleets, covariates and tags, in that order."""

    def of(gear: Sampled, observed: Observed, kind: str) -> Iterator[Observation]:
        if observed.observed_as == "at_age" and gear.samples.at_age is not None:
            lognormal = observed.at_age.distribution == "lognormal"
            yield (AtAge if lognormal else LogRatios)(registry, observed.at_age, gear, kind, start)
            return
        if observed.total.weight:
            yield Total(registry, observed.total, gear, kind, config.bias_correction.observation)
        if observed.composition and len(sampled_rows(gear, observed.composition)):
            yield Composition(registry, observed.composition, gear)

    found: list[Observation] = []
    findings = Findings()
    for name, fleet in fleets.items():
        with findings.collect():
            discards = fleet.data.discards
            in_part = discards or config.fleets[name].fitted_ages is not None
            landings = CatchPart(fleet, fleet.data, data) if in_part else fleet
            found += of(landings, fleet.config, "catch")
            if discards and (observed := config.fleets[name].discards):
                found += of(CatchPart(fleet, discards, data), observed, "catch")
    at_age = {o.source: o for o in found if type(o) is AtAge and o.source in fleets}
    for survey in surveys.values():
        with findings.collect():
            if survey.is_catch_total:
                found.append(CatchTotal(registry, survey, at_age, start))
            else:
                found += of(survey, survey.config, "index")
    findings.refuse_if_any()
    for name, samples in data.fleet_sums.items():
        own = config.fleet_sums.get(name)
        members = (own and own.fleets) or list(fleets)
        for member in members:
            if member not in at_age:
                cause = f"the sum '{name}' needs '{member}' to be a fleet with lognormal ages."
                remedy = (
                    "Split the early catch instead."
                    if member in fleets
                    else suggest(member, fleets)
                )
                raise (own or config).problem("", cause, remedy)
        found.append(FleetSum(registry, samples, [at_age[m] for m in members], data, start))
    for name, series in covariates.items():
        if series.process:
            found.append(CovariateValues(registry, series, data.covariates[name]))
    if config.tags and data.tags is not None and len(data.tags.kind):
        found.append(Recaptures(registry, config.tags, data))
    return found
