"""Applying each fleet's and survey's settings to its data, so that the model sees only data."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from otolith.config.edits import Editor, fitted_at_age
from otolith.config.settings.gear import FleetSettings, SurveySettings
from otolith.config.settings.observation import Observed
from otolith.config.settings.schema import Config
from otolith.config.settings.spans import span_within
from otolith.data.checks import Findings
from otolith.data.grid import Grid, Span, labels, length, show, span_of
from otolith.data.lowestoft.files import read_table
from otolith.data.lowestoft.loader import TableLoader
from otolith.data.stock import FleetData, Floats, Samples, StockData, SurveyData
from otolith.data.text import find_file, path_from

S = TypeVar("S", bound=Samples)
DEFAULT_SAMPLE_SIZE = 100.0


def apply_gear_settings(
    data: StockData, config: Config, folder: Path, findings: Findings
) -> StockData:
    """The data without the surveys that are switched off, and with every gear's changes."""
    applier = _Applier(data, Editor(data, folder), findings)
    fleets, surveys = {}, {}
    for name, fleet in data.fleets.items():
        with findings.collect():
            fleets[name] = applier.fleet(fleet, config.fleets[name])
    for name, survey in data.surveys.items():
        if config.surveys[name].use:
            with findings.collect():
                surveys[name] = applier.survey(survey, config.surveys[name])
    findings.notices += applier.editor.idle_edits()
    files = tuple(dict.fromkeys((*data.files, *applier.editor.files)))
    return replace(data, fleets=fleets, surveys=surveys, files=files)


@dataclass(frozen=True)
class _Applier:
    data: StockData
    editor: Editor
    findings: Findings

    def fleet(self, fleet: FleetData, settings: FleetSettings) -> FleetData:
        ages = span_within(settings, "ages", span_of(self.data.ages))
        outside = ~np.isin(self.data.ages, labels(fleet.ages))
        if ages is None and fleet.at_age is not None and (fleet.at_age[:, outside] > 0).any():
            cause = f"The data give it ages {show(fleet.ages)}, yet it has catch at others."
            remedy = "Those get no F from it. Give the ages that it takes."
            self.findings.notices.append(settings.notice("ages", cause, remedy))
        if settings.f_before_spawning is not None:
            fleet = replace(fleet, f_before_spawning=self.before_spawning(settings))
        if fleet.discards and settings.discards:
            discards = self.samples(fleet.discards, settings.discards, ages)
            fleet = replace(fleet, discards=discards)
        return self.samples(fleet, settings, ages)

    def before_spawning(self, settings: FleetSettings) -> Floats:
        given, where = settings.f_before_spawning, settings.location("f_before_spawning")
        assert given is not None
        source = (
            find_file(path_from(self.editor.folder, given)) if isinstance(given, str) else given
        )
        tables = {source: read_table(source, where)} if isinstance(source, Path) else {}
        self.editor.files += tables
        grid, own = Grid(span_of(self.data.years), span_of(self.data.ages)), Findings()
        fractions = TableLoader(grid, tables, own).known(source, "F before spawning", grid, 1)
        self.findings.problems += [replace(p, location=p.location or where) for p in own.problems]
        self.findings.notices += [notice for table in tables.values() for notice in table.notices]
        if any(table.grid.years[1] > grid.years[1] for table in tables.values()):
            cause = f"The rows after {grid.years[1]} are not used."
            self.findings.notices.append(settings.notice("f_before_spawning", cause))
        return fractions

    def survey(self, survey: SurveyData, settings: SurveySettings) -> SurveyData:
        if settings.time is not None:
            survey = replace(survey, time=None if settings.time == "mean" else settings.time)
        elif settings.month is not None:
            survey = replace(survey, time=(settings.month - 1) / 12)
        unknown = survey.time is not None and np.isnan(survey.time)
        if unknown and settings.needs_time(survey.at_age is not None):
            cause = f"The data do not say when in the year '{survey.name}' takes place."
            remedy = "Give its time as a fraction of the year, or 'mean'."
            raise settings.problem("time", cause, remedy)
        return self.samples(
            survey, settings, span_within(settings, "ages", span_of(self.data.ages))
        )

    def samples(self, samples: S, settings: Observed, ages: Span | None) -> S:
        first, last = ages or samples.ages
        samples = replace(samples, ages=(first, last))
        if samples.at_age is not None:
            taken = (first <= self.data.ages) & (self.data.ages <= last)
            samples = replace(samples, at_age=np.where(taken, samples.at_age, np.nan))
        if settings.total.cv is not None:
            samples = replace(samples, cv=np.full(len(self.data.years), settings.total.cv))
        return self.editor.edited(self.sized(samples, settings), settings)

    def sized(self, samples: S, settings: Observed) -> S:
        composition = settings.composition
        if samples.at_age is None or fitted_at_age(samples, settings) or composition is None:
            return samples
        size, own = composition.sample_size, samples.sample_size
        if own is not None:
            return replace(samples, sample_size=np.where(own > 0, size or own, own))
        if size is None and length(samples.ages) > 1:
            cause = f"The data have no sample sizes, so {DEFAULT_SAMPLE_SIZE:g} is assumed."
            remedy = "Give the effective sample size here."
            self.findings.notices.append(composition.notice("sample_size", cause, remedy))
        aged = np.nansum(samples.at_age, axis=1) > 0
        return replace(samples, sample_size=np.where(aged, size or DEFAULT_SAMPLE_SIZE, np.nan))
