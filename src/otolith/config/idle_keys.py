"""Finding the keys that a user wrote and that change nothing."""

from collections.abc import Collection, Iterator
from functools import cache
from typing import Any

from otolith.config.edits import fitted_at_age
from otolith.config.settings.gear import FleetSettings, SurveySettings
from otolith.config.settings.observation import AtAgeSettings, Observed
from otolith.config.settings.parameter import Parameter, ProcessSettings
from otolith.config.settings.population import (
    CURVES,
    PopulationSettings,
    RecruitmentSettings,
    Survival,
)
from otolith.config.settings.schema import Config, CovariateSettings
from otolith.config.settings.section import Section
from otolith.config.settings.selectivity import CurveSettings, SelectivitySettings
from otolith.config.settings.sources import DataFiles
from otolith.data.stock import Samples, StockData
from otolith.errors import Location, Notice

Reasons = dict[str, str]
"""Why each idle key of a section is idle."""


def conditions(section: type[Section], field: str) -> dict[str, list[Any]]:
    """The values of sibling keys under which a key has an effect."""
    extra: Any = section.model_fields[field].json_schema_extra
    return (extra or {}).get("only", {})


def idle_keys(config: Section, data: StockData | None = None) -> list[Notice]:
    """A key among the defaults is idle only if it is so wherever it is inherited."""
    by_data = _by_data(config, data) if isinstance(config, Config) and data else {}
    notices: dict[tuple[Location, str], Notice | None] = {}
    for section, field, reason in _keys(config, by_data):
        if where := section.line_of(field):
            place = where, field if section.inherits(field) else f"{section.key}.{field}"
            if reason is None:
                notices[place] = None
            elif reason:
                cause = f"This has no effect {reason}."
                notices.setdefault(place, section.warning("no_effect", field, cause, "Remove it."))
    return [notice for notice in notices.values() if notice]


def unused_parameters(config: Config, data: StockData, used: Collection[str]) -> list[Notice]:
    """Of a user's parameters that `idle_keys` lets pass, those whose keys are not `used`."""
    active = {section.key: section for section, _, _ in _keys(config, _by_data(config, data))}
    given = [s for s in active.values() if isinstance(s, Parameter) and s.given]

    def origin(parameter: Parameter) -> tuple[object, ...]:
        return parameter.location(), *parameter.key.split(".")[-2:]

    # One among the defaults need serve only one of its heirs.
    serving = {origin(parameter) for parameter in given if parameter.key in used}
    idle = {
        parameter.key if parameter.written else origin(parameter): parameter
        for parameter in given
        if parameter.key not in used and (parameter.written or origin(parameter) not in serving)
    }
    cause = "this model has no such parameter, so it has no effect."
    return [parameter.warning("no_effect", "", cause, "Remove it.") for parameter in idle.values()]


def _keys(
    section: Section, by_data: dict[str, Reasons]
) -> Iterator[tuple[Section, str, str | None]]:
    """Each key outside idle sections, with why it is idle: None if it is not, "" to say nothing."""
    reasons = _by_conditions(section) | _by_siblings(section) | by_data.get(section.key, {})
    for field, value in section:
        yield section, field, None if value is None else reasons.get(field)
    for steps, child in section.children():
        if steps[0] not in reasons:
            yield from _keys(child, by_data)


def _by_conditions(section: Section) -> Reasons:
    return {
        field: f"with {sibling}: {str(getattr(section, sibling)).lower()}"
        for field, sibling, values in _all_conditions(type(section))
        if getattr(section, sibling) not in values
    }


@cache
def _all_conditions(kind: type[Section]) -> list[tuple[str, str, list[Any]]]:
    return [(field, *own) for field in kind.model_fields for own in conditions(kind, field).items()]


def _by_siblings(section: Section) -> Reasons:
    def idle(reason: str, *fields: str) -> Reasons:
        return dict.fromkeys(fields, reason)

    match section:
        case SelectivitySettings(same_as=str()):
            return idle("beside same_as", *SelectivitySettings.model_fields.keys() - {"same_as"})
        case CurveSettings(deviations=None):
            return idle("without deviations", "deviations_in", "deviations_on")
        case Parameter(fixed=float() | int()):
            return idle(
                "on a fixed parameter", "start", "lower", "upper", "prior", "penalty", "phase"
            )
        case SurveySettings(use=False):
            return idle("", *SurveySettings.model_fields.keys() - {"use"})
        case SurveySettings(catchability_smooth=smooth) if smooth:
            return idle("beside catchability_smooth", "catchability", "catchability_ceiling")
        case SurveySettings(time=time) if time is not None:
            return idle("beside time", "month")
        case AtAgeSettings(sd=sd) if sd.given:
            return idle("beside sd", "sd_smooth")
        case RecruitmentSettings(penalty=penalty) if penalty and section.model in CURVES:
            return idle("beside penalty", "deviations", "first_year")
        case Survival(deviations=None):
            return idle("with deterministic survival", "with_recruitment", "deviations_away")
        case CovariateSettings(latent=False):
            return idle("with latent: false", "sd_column")
        case CovariateSettings(sd_column=str()):
            return idle("beside sd_column", "sd")
        case DataFiles(asap3=None):
            return idle("without asap3", "first_age")
    return {}


def _by_data(config: Config, data: StockData) -> dict[str, Reasons]:
    reasons: dict[str, Reasons] = {}
    if config.stocks:  # the top level's are only the stocks' defaults
        reasons[""] = dict.fromkeys(PopulationSettings.model_fields, "")
    else:
        reasons[""] = {}
        reasons["survival"] = {"deviations_away": "with one region"}
        reasons["initial_numbers"] = {"numbers_away": "with one region"}
    gears: dict[str, FleetSettings | SurveySettings] = {**config.fleets, **config.surveys}
    for name, samples in {**data.fleets, **data.surveys}.items():
        reasons[gears[name].key] = _unobserved(samples, gears[name])
    for name, survey in data.surveys.items():
        reasons[gears[name].key] |= _unmeasured(survey, config.surveys[name], config, data)
    populations = [config.population(name) for name in data.stocks]
    if not any(population.movement for population in populations):
        reasons[""] |= dict.fromkeys(("seasons", "moves_seen"), "without movement")
    for population in populations:
        survival, recruits = population.survival, population.recruitment.deviations
        if recruits and survival.deviations and survival.with_recruitment:
            joined = ProcessSettings.model_fields.keys() - {"sd", "penalised"}
            reasons[recruits.key] = dict.fromkeys(joined, "with survival.with_recruitment")
    reasons["bias_correction"] = _uncorrected(config, data, populations)
    for name, fleet in data.fleets.items():
        if fleet.discards is None:
            reasons[config.fleets[name].key]["discards"] = "without discards in the data"
    return reasons


def _unmeasured(
    samples: Samples, survey: SurveySettings, config: Config, data: StockData
) -> Reasons:
    aged = samples.at_age is not None
    if (measures := survey.measured(aged)) != "selected":
        keys = ["ages", "selectivity", "plus_group"] + (
            [] if survey.needs_time(aged) else ["time", "month"]
        )
        return dict.fromkeys(keys, f"with measures: {measures}")
    if samples.ages[1] == data.ages[-1] and survey.plus_group != config.plus_group:
        return {"plus_group": "at the model's oldest age, where the stock's plus_group decides"}
    return {}


def _uncorrected(config: Config, data: StockData, populations: list[PopulationSettings]) -> Reasons:
    observed: list[tuple[Samples | None, Observed | None]] = [
        *((samples, config.surveys[name]) for name, samples in data.surveys.items()),
        *((samples, config.fleets[name]) for name, samples in data.fleets.items()),
        *((fleet.discards, config.fleets[name].discards) for name, fleet in data.fleets.items()),
    ]
    reasons = {}
    if not any(
        own.total.distribution == "lognormal" and not fitted_at_age(samples, own)
        for samples, own in observed
        if samples and own
    ):
        reasons["observation"] = "without a lognormal total"
    if not any(
        part.deviations and "deviations" not in _by_conditions(part)
        for own in populations
        for part in (own.recruitment, own.survival, own.initial_numbers)
    ):
        reasons["process"] = "without process error in numbers"
    return {key: reason for key, reason in reasons.items() if getattr(config.bias_correction, key)}


def _unobserved(samples: Samples, settings: Observed) -> Reasons:
    if samples.at_age is None:
        return dict.fromkeys(("at_age", "composition"), "without data at age")
    if fitted_at_age(samples, settings):
        return dict.fromkeys(("total", "measures"), "with observed_as: at_age")
    return {}
