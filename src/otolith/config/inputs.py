"""Reading the files that a config names."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.config.parsing.tree import Node
from otolith.config.settings.schema import Config
from otolith.config.settings.section import Section
from otolith.config.settings.sources import Column, DataFiles, Lowestoft, Tables, TagFiles
from otolith.config.settings.spans import covered, limits, span_within
from otolith.data.asap.reader import load_asap
from otolith.data.catch_parts import counted_twice
from otolith.data.checks import Findings
from otolith.data.choose import BY_FLEET, LONE_FLEET
from otolith.data.fold import fold
from otolith.data.grid import show, span_of
from otolith.data.lowestoft.reader import load_lowestoft
from otolith.data.restrict import restrict
from otolith.data.selection import SurveyChoice
from otolith.data.stock import StockData, TagData
from otolith.data.tabular.side_files import read_covariate, read_tags
from otolith.data.tabular.tables import Listed, Reference, load_tables
from otolith.data.tabular.tidy import load_tidy
from otolith.data.text import find_file, path_from
from otolith.errors import InputError, Location, suggest

FORMATS = ("lowestoft", "asap3", "csv", "tables")


def read_data(files: DataFiles, folder: Path, settings: Node) -> StockData:
    """The data of the chosen surveys, with their plus group and discards as the config asks.

    `settings` is the whole config. A table that it makes a process may have gaps.
    """
    years = limits(files.years) if files.years else None
    last_year = int(years[1]) if years and np.isfinite(years[1]) else None
    processes = {path[-1] for path, node in settings.walk() if path and _is_process(node)}
    selection = SurveyChoice(files.use_surveys, last_year, files.plus_age is not None, processes)
    data = _as_filed(files, _InputReader(folder, {}, selection))
    data = replace(data, notices=(*data.notices, *counted_twice(data.fleets)))
    if not files.discards:
        data = _without_discards(data, files)
    return _folded(data, files)


def _folded(data: StockData, files: DataFiles) -> StockData:
    if files.plus_age is None or files.plus_age == data.ages[-1]:
        return data
    if not data.ages[0] < files.plus_age < data.ages[-1]:
        cause = f"The data have ages {show(span_of(data.ages))}."
        raise files.problem("plus_age", cause, "Give one of them, above the youngest.")
    return fold(data, files.plus_age)


def _is_process(section: Node) -> bool:
    model = section.get("model")
    return model is not None and model.value == "process"


def _without_discards(data: StockData, files: DataFiles) -> StockData:
    """The landings stay, and stand for the whole catch."""
    landed = np.ones((len(data.years), len(data.ages)))
    changed = {
        name: replace(fleet, discards=None, killed_fraction=None, landed_fraction=landed)
        for name, fleet in data.fleets.items()
        if fleet.discards or fleet.killed_fraction is not None
    }
    if changed:
        return replace(data, fleets=data.fleets | changed)
    idle = files.notice(
        "discards", "This has no effect without discards observed apart.", "Remove it."
    )
    return replace(data, notices=(*data.notices, idle))


def _as_filed(files: DataFiles, reader: "_InputReader") -> StockData:
    given = [name for name in FORMATS if getattr(files, name) is not None]
    if len(given) != 1:
        cause = f"Both {' and '.join(given[:2])} are given." if given else "No input is named."
        remedy = f"Give one of {', '.join(FORMATS)}; null undoes an inherited one."
        raise files.problem(given[1] if given else "", cause, remedy)
    try:
        if files.lowestoft:
            return reader.lowestoft(files.lowestoft)
        if files.tables:
            return reader.tables(files.tables)
        if files.csv:
            return load_tidy(
                path_from(reader.folder, files.csv), files.location("csv"), reader.selection
            )
        data = load_asap(reader.named(files, "asap3", "stock"), files.first_age, reader.cited_at)
        return replace(
            data, surveys={n: data.surveys[n] for n in reader.selection.chosen(data.surveys)}
        )
    except InputError as error:
        where = files.location(given[0])
        located = (replace(p, location=p.location or where) for p in error.problems)
        raise InputError.of(located) from None


def narrowed(data: StockData, files: DataFiles) -> StockData:
    """The data within the config's years and ages, with its time of spawning and weights then."""
    # Files are folded as they are read, but a study gives its models data that are not.
    if files.plus_age is not None and files.plus_age < data.ages[-1]:
        data = _folded(data, files)
    years = span_within(files, "years", span_of(data.years))
    ages = span_within(files, "ages", span_of(data.ages))
    if years or ages:
        data = restrict(data, years=years, ages=ages)
    if files.spawning_weight_from is not None:
        data = _spawning_at_catch_weight(data, files, files.spawning_weight_from)
    if files.spawning_time is None:
        return data
    time = np.full((len(data.years), len(data.ages)), files.spawning_time)
    stocks = {
        name: replace(
            biology,
            f_before_spawning=time,
            m_before_spawning=time,
            later={n: rows for n, rows in biology.later.items() if "before_spawning" not in n},
        )
        for name, biology in data.stocks.items()
    }
    return replace(data, stocks=stocks)


def _spawning_at_catch_weight(data: StockData, files: DataFiles, fleet: str) -> StockData:
    if fleet not in data.fleets:
        cause = f"The data have no fleet named '{fleet}'."
        raise files.problem("spawning_weight_from", cause, suggest(fleet, data.fleets))
    weight = data.fleets[fleet].weight
    if weight is None or np.isnan(weight).any():
        cause = f"'{fleet}' lacks a catch weight in some years or at some ages."
        remedy = "Give it one for every year and age, or remove this key."
        raise files.problem("spawning_weight_from", cause, remedy)
    if (weight == 0).any():
        year, age = np.argwhere(weight == 0)[0]
        cause = (
            f"'{fleet}' has weights of 0, first at age {data.ages[age]} in {data.years[year]}. "
            "Such fish add nothing to SSB."
        )
        data = replace(data, notices=(*data.notices, files.notice("spawning_weight_from", cause)))
    stocks = {
        name: replace(
            biology,
            spawning_weight=weight,
            later={n: rows for n, rows in biology.later.items() if n != "spawning_weight"},
        )
        for name, biology in data.stocks.items()
    }
    return replace(data, stocks=stocks)


def with_side_files(
    data: StockData, config: Config, folder: Path, findings: Findings, keep_own: bool
) -> StockData:
    """The data with the config's covariates and tags. With `keep_own`, those they have stay."""
    covariates, tags, read = {}, data.tags if config.tags else None, list(data.files)
    for name, settings in config.covariates.items():
        with findings.collect():
            if name in data.covariates and (keep_own or settings.file is None):
                covariates[name] = data.covariates[name]
                continue
            if settings.file is None:
                raise settings.problem("", "The key 'file' is missing.", "Name its CSV file.")
            read.append(find_file(path_from(folder, settings.file)))
            covariates[name] = read_covariate(
                read[-1],
                settings.column or name,
                sd_column=settings.sd_column,
                year_column=settings.year_column,
                cited_at=settings.location("file"),
                notices=findings.notices,
            )
    if config.tags and not (keep_own and tags):
        with findings.collect():
            parts = [_tag_rows(part, data, folder, findings) for part in config.tags.files]
            columns = {f.name: [getattr(part, f.name) for part in parts] for f in fields(TagData)}
            tags = TagData(**{name: np.concatenate(values) for name, values in columns.items()})
            read += [find_file(path_from(folder, part.file)) for part in config.tags.files]
    return replace(data, covariates=covariates, tags=tags, files=tuple(dict.fromkeys(read)))


def _tag_rows(settings: TagFiles, data: StockData, folder: Path, findings: Findings) -> TagData:
    tags = read_tags(
        path_from(folder, settings.file), settings.location("file"), notices=findings.notices
    )
    if settings.whole_numbers:
        scanned, released = np.trunc(tags.scanned), np.trunc(tags.released)
        tags = replace(tags, scanned=scanned, released=released, recaptured=tags.recaptured.round())
    age = tags.release_year - tags.year_class
    chosen = (
        covered(settings.kinds, tags.kind)
        & covered(settings.release_years, tags.release_year)
        & covered(settings.recapture_years, tags.recapture_year)
        & covered(settings.release_ages, age)
        & covered(settings.years_at_liberty, tags.recapture_year - tags.release_year)
    )
    reasons = {
        "have no fish scanned or released": ~((tags.scanned > 0) & (tags.released > 0)),
        "are of releases outside the model's years or ages": (
            ~np.isin(tags.release_year, data.years) | (age < data.ages[0])
        ),
    }
    for reason, unusable in reasons.items():
        if count := int((chosen & unusable).sum()):
            cause = f"{count} row(s) {reason} and are left out."
            findings.notices.append(settings.notice("file", cause))
        chosen &= ~unusable
    if not chosen.any():
        raise settings.problem("file", "No row is left to use.", "Check the filters beside it.")
    return TagData(**{f.name: getattr(tags, f.name)[chosen] for f in fields(TagData)})


@dataclass(frozen=True)
class _InputReader:
    """Turns names into paths, and remembers the line that cites each."""

    folder: Path
    cited_at: dict[Path, Location]
    selection: SurveyChoice

    def source(self, section: Section, field: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if where := section.location(field):
            self.cited_at.setdefault(path_from(self.folder, value), where)
        return path_from(self.folder, value)

    def named(self, section: Section, field: str, *names: str) -> dict[str, Any]:
        """A key that holds one source for all the names, or a mapping of names to sources."""
        value = getattr(section, field)
        by_name = value if isinstance(value, dict) else dict.fromkeys(names, value)
        return {k: self.source(section, field, v) for k, v in by_name.items() if v is not None}

    def lowestoft(self, files: Lowestoft) -> StockData:
        given = self.named(files, "catch_numbers", LONE_FLEET)
        catches = given or self.named(files, "landed_numbers", LONE_FLEET)
        if not catches:
            raise files.problem("", "The key 'catch_numbers' is missing.", "Name its file.")
        surveys = [files.surveys] if isinstance(files.surveys, str) else files.surveys
        arguments: dict[str, Any] = {f: self.named(files, f, *catches) for f in BY_FLEET}
        for field, sources in arguments.items():
            if field.endswith("numbers") and len(set(sources.values())) < len(sources):
                cause = "One file cannot hold the numbers of several fleets."
                raise files.problem(field, cause, "Give each fleet's under its name.")
            for name in sorted(sources.keys() - catches.keys()):
                cause = f"The fleet '{name}' has no catch numbers."
                raise files.problem(field, cause, suggest(name, catches))
        plain = Lowestoft.model_fields.keys() - {*BY_FLEET, "catch_numbers", "surveys"}
        single = {f: self.source(files, f, getattr(files, f)) for f in plain - {"early_catch"}}
        return load_lowestoft(
            catch_numbers=given,
            surveys=[self.source(files, "surveys", name) for name in surveys],
            early_catch=files.early_catch,
            cited_at=self.cited_at,
            selection=self.selection,
            **(arguments | single),
        )

    def tables(self, tables: Tables) -> StockData:
        return load_tables(
            biology=self.references(tables.biology),
            fleets={name: self.references(fleet) for name, fleet in tables.fleets.items()},
            surveys={name: self.references(survey) for name, survey in tables.surveys.items()},
            selection=self.selection,
        )

    def references(self, section: Section) -> dict[str, Any]:
        found = {field: value for field, value in section if value is not None}
        for field, value in found.items():
            if isinstance(value, str) and not field.endswith("_units"):
                value = Column(file=value)
            if isinstance(value, list | float):
                values = value if isinstance(value, list) else [value]
                found[field] = Listed(values, section.location(field))
            if isinstance(value, Column):
                found[field] = Reference(
                    file=path_from(self.folder, value.file),
                    sheet=value.sheet,
                    column=value.column,
                    times=value.times,
                    columns=tuple(value.columns),
                    cited_at=section.location(field),
                )
        return found
