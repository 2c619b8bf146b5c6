"""Stocks from ASAP3 files, with the data meant as ASAP means them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from otolith.data import limits
from otolith.data.asap.file import AsapFile, read_asap
from otolith.data.asap.layout import FORMS, TITLES
from otolith.data.checks import MISSING_CODES, Cells, Findings, Mask, Omission
from otolith.data.grid import Grid, Span, labels, show
from otolith.data.origin import Origin
from otolith.data.stock import (
    BiologyData,
    FleetData,
    Floats,
    Samples,
    StatedSettings,
    StockData,
    SurveyData,
    Units,
)
from otolith.data.text import unique_name
from otolith.errors import InputError, Location, Notice

UNITS: dict[int, Units] = {1: "biomass", 2: "numbers"}
WHOLE_YEAR = -1
"""The month of an index of the mean abundance over the year."""
_WEIGHT = "the weight at age"
_CV_IF_ABSENT = 100.0  # ASAP's own filler


def load_asap(
    files: Mapping[str, Path], first_age: int = 1, cited_at: Mapping[Path, Location] | None = None
) -> StockData:
    """One stock and region for each file. Fleets and used indices keep the files' order."""
    if not files:
        raise InputError("No ASAP3 file is given.", "Name one.")
    limits.check_limit(len(files), limits.MAX_REGIONS, "regions", None)
    findings, read = Findings(), {}
    for region, path in files.items():
        with findings.collect():
            read[region if len(files) > 1 else "stock"] = read_asap(
                path, (cited_at or {}).get(path)
            )
    findings.refuse_if_any()
    grid = _shared_grid(list(read.values()), first_age)
    stocks, fleets, surveys = {}, {}, {}
    taken: list[str] = []
    stated = _stated_fbar(next(iter(read.values())), grid)
    for region, file in read.items():
        findings.notices += file.notices
        prefix = f"{region} " if len(files) > 1 else ""
        loader = _AsapLoader(
            file, region, grid, findings.notices, prefix, taken, stated.selectivities
        )
        with findings.collect():
            stocks[region] = loader.biology()
        for f in range(len(file.fleet_names)):
            with findings.collect():
                fleet = loader.fleet(f)
                fleets[fleet.name] = fleet
        for i in file.used_indices:
            with findings.collect():
                survey = loader.survey(i)
                surveys[survey.name] = survey
        loader.tell_unused_indices()
        loader.tell_weight_pointers()
    findings.refuse_if_any()
    return StockData(
        years=labels(grid.years),
        ages=labels(grid.ages),
        stocks=stocks,
        fleets=fleets,
        surveys=surveys,
        stated=stated,
        files=tuple(file.path for file in read.values()),
        notices=findings.distinct_notices(),
    )


def _shared_grid(files: list[AsapFile], first_age: int) -> Grid:
    def grid_of(file: AsapFile) -> Grid:
        first, years, ages = (int(file[name]) for name in ("first_year", "n_years", "n_ages"))
        return Grid((first, first + years - 1), (first_age, first_age + ages - 1))

    grid = grid_of(files[0])
    limits.check_ages(*grid.ages, files[0].location("n_ages"))
    for file in files[1:]:
        if (own := grid_of(file)) != grid:
            raise InputError(
                f"This file has years {show(own.years)} and ages {show(own.ages)}, but "
                f"{files[0].path.name} has {show(grid.years)} and {show(grid.ages)}.",
                "Give every region the same years and ages.",
                file.location("n_ages" if own.years == grid.years else "n_years"),
            )
    return grid


def _stated_fbar(file: AsapFile, grid: Grid) -> StatedSettings:
    first, last = sorted(file["fbar_ages"] - 1 + grid.ages[0])
    if not grid.ages[0] <= first <= last <= grid.ages[1]:
        return StatedSettings()
    return StatedSettings(fbar_ages=(int(first), int(last)), fbar_at=file.location("fbar_ages"))


def _composition(cells: Cells, what: str) -> Floats:
    """A missing value in an aged sample is no fish; a row of them is no sample."""
    values = cells.observations(what)
    return np.where(np.isnan(values).all(axis=1, keepdims=True), np.nan, np.nan_to_num(values))


def _negatives_as_missing(cells: Cells) -> Cells:
    return Cells(cells.path, np.where(cells.values < 0, np.nan, cells.values), cells.lines)


@dataclass(frozen=True)
class _AsapLoader:
    file: AsapFile
    region: str
    grid: Grid
    notices: list[Notice]
    prefix: str
    taken: list[str]
    selectivities: dict[str, tuple[list[str], Location]]

    def biology(self) -> BiologyData:
        fields = self.file.fields
        time = self.grid.full(float(self.known("spawning_time", highest=1)))
        by_numbers = fields["fecundity_option"].whole("the fecundity option", 0, 1) == 1
        pointers = fields["weight_pointers"]
        return BiologyData(
            name=self.region,
            natural_mortality=self.known("natural_mortality"),
            maturity=self.known("maturity"),
            stock_weight=self.weight(pointers[-1]),
            spawning_weight=self.grid.full(1) if by_numbers else self.weight(pointers[-2]),
            f_before_spawning=time,
            m_before_spawning=time,
            origins=self.origins(
                natural_mortality=fields["natural_mortality"],
                maturity=fields["maturity"],
                stock_weight=self.matrix(pointers[-1]),
                spawning_weight=self.matrix(pointers[-2]),
            ),
        )

    def origins(self, **tables: Cells) -> dict[str, Origin]:
        return {name: cells.origin(self.grid) for name, cells in tables.items()}

    def fleet(self, f: int) -> FleetData:
        fields = self.file.fields
        name = self.name(self.file.fleet_names[f], self.file.location("catch", f))
        landed, discarded = (self.matrix(fields["weight_pointers"][2 * f + k]) for k in (0, 1))
        codes = dict(enumerate(self.file["block_form"].tolist(), 1))
        blocks = dict.fromkeys(self.file["block_of_year"][f].tolist())
        forms = [FORMS.get(codes.get(block, 0), "unknown") for block in blocks]
        self.selectivities[name] = forms, self.file.location("block_of_year", f)
        released = fields["released"][f].amounts("the proportion released", highest=1)
        dead_releases = released * fields["release_mortality"][f].amounts(
            "the release mortality", highest=1
        )
        killed = 1 - released + dead_releases
        landings = self.catch(name, f, "catch", "catch", landed)
        origins = landings.origins | self.origins(
            landing_weight=landed, discard_weight=discarded, landed_fraction=fields["released"][f]
        )
        return FleetData(
            **vars(replace(landings, origins=origins)),
            landed_fraction=np.divide(1 - released, killed, self.grid.full(1), where=killed > 0),
            landing_weight=landed.amounts(_WEIGHT),
            discard_weight=discarded.amounts(_WEIGHT),
            killed_fraction=killed if released.any() else None,
            discards=self.discards(name, f, discarded, dead_releases.max(axis=1) > 0),
        )

    def discards(self, fleet: str, f: int, weight: Cells, possible: Mask) -> Samples | None:
        """ASAP predicts dead discards from the releases, so without them it predicts none."""
        cells = self.file.fields["discards"][f]
        stranded = (cells.values > 0).any(axis=1) & ~possible
        if stranded.any():
            cause = (
                f"Fleet '{fleet}' has discards in {stranded.sum()} year(s) in which the proportion "
                "released or the release mortality is 0. Those discards are left out."
            )
            remedy = "Give both, or add the discards to the catch or make them a fleet."
            self.notices.append(Notice(cause, remedy, cells[:, 0].first(stranded)))
        if not possible.any():
            return None
        name = unique_name(f"{fleet} discards", self.taken, None, self.notices)
        self.taken.append(name)
        return self.catch(name, f, "discards", "discard", weight, possible)

    def catch(
        self, name: str, f: int, table: str, stem: str, weight: Cells, kept: Mask | None = None
    ) -> Samples:
        fields = self.file.fields
        cells = fields[table][f]
        if kept is not None:
            cells = Cells(cells.path, np.where(kept[:, None], cells.values, np.nan), cells.lines)
        total = cells[:, -1].observations(f"the total {table}")
        return Samples(
            name=name,
            region=self.region,
            years=self.grid.years,
            ages=self.ages("fleet", f),
            at_age=_composition(cells[:, :-1], f"the {table} at age"),
            total=total,
            total_units="biomass",
            cv=self.cv(fields[f"{stem}_cv"][:, f], total, name),
            sample_size=_negatives_as_missing(fields[f"{stem}_sample_size"][:, f]).values,
            weight=weight.amounts(_WEIGHT),
            origins=self.origins(
                at_age=cells[:, :-1],
                total=cells[:, -1],
                cv=fields[f"{stem}_cv"][:, f],
                sample_size=fields[f"{stem}_sample_size"][:, f],
                weight=weight,
            ),
            location=self.file.location(table, f),
        )

    def survey(self, i: int) -> SurveyData:
        fields, where = self.file.fields, self.file.location("index_data", i)
        name = self.name(self.file.index_names[i], where)
        cells = fields["index_data"][i]
        total = np.where(cells.values[:, 1] > 0, cells.values[:, 1], np.nan)
        self.check_index_rows(cells, total, name)
        aged = self.file["use_index_composition"][i] == 1
        at_age = _composition(_negatives_as_missing(cells[:, 3:-1]), name) if aged else None
        form = FORMS.get(self.file["index_form"][i], "unknown")
        if self.file["index_first_age"][i] < self.file["index_last_age"][i]:
            self.selectivities[name] = [form], self.file.location("index_form", i)
        return SurveyData(
            name=name,
            region=self.region,
            years=self.grid.years,
            ages=self.ages("index", i),
            at_age=at_age,
            at_age_units=self.units("index_composition_units", i) if aged else "numbers",
            total=total,
            total_units=self.units("index_units", i),
            cv=self.cv(cells[:, 2], total, name),
            sample_size=_negatives_as_missing(cells[:, -1]).values if aged else None,
            weight=self.weight(fields["index_weight_pointer"][i]),
            time=self.time(i, name),
            origins=self.origins(
                at_age=cells[:, 3:-1],
                total=cells[:, 1],
                cv=cells[:, 2],
                sample_size=cells[:, -1],
                weight=self.matrix(fields["index_weight_pointer"][i]),
            ),
            location=where,
        )

    def check_index_rows(self, cells: Cells, total: Floats, name: str) -> None:
        years = cells[:, 0]
        cause = f"The year {{value}} of index '{name}' is out of place."
        remedy = f"Give one row for each of the years {show(self.grid.years)}, in order."
        years.refuse((years.values != labels(self.grid.years)) & (total > 0), cause, remedy)
        doubtful = (cells.values < 0) & ~np.isin(cells.values, MISSING_CODES)
        if doubtful.any():
            cause = f"Index '{name}' has {doubtful.sum()} negative value(s), taken as missing."
            self.notices.append(
                Notice(cause, "Correct them, or write -999.", cells.first(doubtful))
            )

    def tell_unused_indices(self) -> None:
        used = self.file.used_indices
        if unused := [name for i, name in enumerate(self.file.index_names) if i not in used]:
            cause = f"These indices are switched off and left out: {', '.join(unused)}."
            self.notices.append(Omission(cause, "", self.file.location("use_index")))

    def tell_weight_pointers(self) -> None:
        file, uses = self.file, dict[float, list[str]]()
        if file["n_weights"] == 1:
            return
        pointers = file["weight_pointers"]
        for f, name in enumerate(file.fleet_names):
            uses.setdefault(pointers[2 * f], []).append(f"the catch of '{name}'")
            uses.setdefault(pointers[2 * f + 1], []).append(f"the discards of '{name}'")
        if file["fecundity_option"] == 0:
            uses.setdefault(pointers[-2], []).append("SSB")
        uses.setdefault(pointers[-1], []).append("biomass on 1 January")
        for i in file.used_indices:
            uses.setdefault(file["index_weight_pointer"][i], []).append(f"'{file.index_names[i]}'")
        served = (f"{number:g} serves {', '.join(uses[number])}" for number in sorted(uses))
        cause = f"Weight matrix {'; matrix '.join(served)}."
        self.notices.append(Notice(cause, "", file.location("weight_pointers")))

    def name(self, name: str, where: Location) -> str:
        self.taken.append(unique_name(self.prefix + name, self.taken, where, self.notices))
        return self.taken[-1]

    def known(self, field: str, highest: float = np.inf) -> Floats:
        return self.file.fields[field].amounts(f"the {TITLES[field]}", highest=highest)

    def weight(self, pointer: Cells) -> Floats:
        return self.matrix(pointer).amounts(_WEIGHT)

    def matrix(self, pointer: Cells) -> Cells:
        number = int(pointer.whole("the weight pointers", 1, int(self.file["n_weights"])))
        return self.file.fields["weights"][number - 1]

    def units(self, field: str, i: int) -> Units:
        return UNITS[int(self.file.fields[field][i].whole(f"the {TITLES[field]}", 1, 2))]

    def ages(self, kind: str, position: int) -> Span:
        fields, count = self.file.fields, self.grid.shape[1]
        first = int(fields[f"{kind}_first_age"][position].whole(f"the first {kind} age", 1, count))
        last = fields[f"{kind}_last_age"][position].whole(f"the last {kind} age", first, count)
        return first - 1 + self.grid.ages[0], int(last) - 1 + self.grid.ages[0]

    def cv(self, cells: Cells, total: Floats, name: str) -> Floats:
        absent = ~(cells.values > 0)
        if (needed := absent & (total > 0)).any():
            cause = (
                f"'{name}' has {needed.sum()} total(s) without a positive CV. As in ASAP they get "
                f"a CV of {_CV_IF_ABSENT:g}, and so almost no weight."
            )
            self.notices.append(Notice(cause, "Give their CVs.", cells.first(needed)))
        return np.where(needed, _CV_IF_ABSENT, np.where(absent, np.nan, cells.values))

    def time(self, i: int, name: str) -> float | None:
        month = float(self.file["index_month"][i])
        if month == WHOLE_YEAR:
            return None
        if 1 <= month <= 13:
            return (month - 1) / 12
        cause = f"Index '{name}' has month {month:g}, which is not a time of the year."
        remedy = "Give its time in the config, or a month from 1 to 12 here."
        self.notices.append(Notice(cause, remedy, self.file.location("index_month", i)))
        return np.nan
