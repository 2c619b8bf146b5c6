"""A stock from values labelled by year and age, as the two CSV formats give them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.data import limits
from otolith.data.catch_parts import CatchParts
from otolith.data.checks import Cells, Findings, Mask
from otolith.data.grid import Grid, covers, labels, show
from otolith.data.later_rows import (
    MOST_LATER_YEARS,
    PROJECTED_TABLES,
    later_rows,
    without_placeholders,
)
from otolith.data.selection import EVERYTHING, SurveyChoice, on_model_grid
from otolith.data.stock import (
    BiologyData,
    FleetData,
    Floats,
    LaterRows,
    Samples,
    StatedSettings,
    StockData,
    SurveyData,
)
from otolith.data.tabular.entries import (
    CATCH_PARTS,
    EVERY,
    OBSERVATIONS,
    Entries,
    GivenValues,
    span_along,
)
from otolith.data.tabular.extent import model_grid
from otolith.errors import InputError, Location, Notice, suggest

BIOLOGY = (
    "natural_mortality",
    "maturity",
    "stock_weight",
    "spawning_weight",
    "f_before_spawning",
    "m_before_spawning",
    "length",
)
SAMPLING = ("cv", "sample_size", "weight")
FISHERY = ("effort", "landed_fraction", "killed_fraction", "landing_weight", "discard_weight")
YEARLY = ("total", "cv", "sample_size", "effort")
_FRACTIONS = ("f_before_spawning", "m_before_spawning", "landed_fraction", "killed_fraction")


def assemble(
    stocks: list[GivenValues],
    fleets: list[GivenValues],
    surveys: list[GivenValues],
    sums: list[GivenValues],
    files: Iterable[Path],
    findings: Findings,
    selection: SurveyChoice = EVERYTHING,
) -> StockData:
    """Check the drafts against each other and lay them on one grid."""
    sources = [*fleets, *surveys, *sums]
    _check_names(stocks, fleets, surveys, sources, findings)
    named = {draft.name: draft for draft in surveys}
    surveys = [named[name] for name in selection.chosen(named)]
    grid = model_grid(stocks, fleets, sums, surveys, selection)
    builder = _Builder(grid, findings, selection.with_gaps)
    biology = {draft.name: builder.biology(draft) for draft in stocks}
    findings.refuse_if_any()
    indices = [builder.survey(draft, selection.fold_older) for draft in surveys]
    plus = {draft.name: _plus_age(draft) for draft in sources}
    data = StockData(
        years=labels(grid.years),
        ages=labels(grid.ages),
        stocks=biology,
        fleets={draft.name: builder.fleet(draft, biology[draft.region]) for draft in fleets},
        surveys={survey.name: survey for survey in indices if survey},
        stated=StatedSettings(
            plus_groups={n: min(age, grid.ages[1]) for n, age in plus.items() if age is not None}
        ),
        fleet_sums={draft.name: builder.samples(draft) for draft in sums},
        files=tuple(dict.fromkeys(files)),
        notices=findings.distinct_notices(),
    )
    findings.refuse_if_any()
    return data


def _check_names(
    stocks: list[GivenValues],
    fleets: list[GivenValues],
    surveys: list[GivenValues],
    sources: list[GivenValues],
    findings: Findings,
) -> None:
    for drafts, limit, what in (
        (stocks, limits.MAX_REGIONS, "stocks"),
        (fleets, limits.MAX_FLEETS, "fleets"),
        (surveys, limits.MAX_SURVEYS, "surveys"),
        (sources, limits.MAX_FLEETS + limits.MAX_SURVEYS, "fleets and surveys"),
    ):
        limits.check_limit(len(drafts), limit, what, drafts[-1].location if drafts else None)
    findings.refuse_if_any()
    where = next((draft.location for draft in (*stocks, *sources)), None)
    if not fleets:
        raise InputError("No catch is given.", "Give at least one fleet's catch.", where)
    if not stocks:
        remedy = "Give natural_mortality, maturity and stock_weight."
        raise InputError("The stock has no biology.", remedy, where)
    regions, names = [stock.name for stock in stocks], [draft.name for draft in sources]
    for draft in sources:
        problems = []
        if names.count(draft.name) > 1:
            problems.append((f"The name '{draft.name}' is used twice.", "Rename one of them."))
        if draft.region not in regions:
            cause = f"'{draft.name}' is in region '{draft.region}', but no stock has that name."
            problems.append((cause, suggest(draft.region, regions)))
        if not draft.observed:
            problems.append((f"'{draft.name}' has no observations.", "Give a total or its ages."))
        findings.problems += [Notice(*problem, draft.location) for problem in problems]
    findings.refuse_if_any()


def _plus_age(draft: GivenValues) -> int | None:
    return draft.entries["at_age"].plus_age if "at_age" in draft.entries else None


@dataclass(frozen=True)
class _Builder:
    grid: Grid
    findings: Findings
    with_gaps: Collection[str]

    def biology(self, draft: GivenValues) -> BiologyData:
        everywhere = np.ones(self.grid.shape, dtype=bool)
        tables = {
            name: self.table(draft, name, None if name in self.with_gaps else everywhere)
            for name in draft.entries
        }
        for name in BIOLOGY[:3]:
            if name not in tables:
                cause = f"The {name} of '{draft.name}' is not given."
                self.findings.problems.append(Notice(cause, "Add it.", draft.location))
                tables[name] = self.grid.full(np.nan)
        tables.setdefault("spawning_weight", tables["stock_weight"])
        for name in ("f_before_spawning", "m_before_spawning"):
            tables.setdefault(name, self.grid.full(0))
        if "spawning_weight" not in draft.entries and "stock_weight" in draft.origins:
            draft.origins["spawning_weight"] = draft.origins["stock_weight"]
        later = self.later(draft, self.grid.years[1])
        if "spawning_weight" not in draft.entries and "stock_weight" in later:
            later["spawning_weight"] = later["stock_weight"]
        return BiologyData(name=draft.name, origins=draft.origins, later=later, **tables)

    def later(self, draft: GivenValues, after: int) -> LaterRows:
        """What is given for years that follow `after`, as opposed to all years."""
        found = {}
        for name in (name for name in draft.entries if name in PROJECTED_TABLES):
            entries, what = draft.entries[name], f"the {name} of '{draft.name}'"
            if (last := int(entries.years.max())) > after:
                wide = self.grid.widened(
                    (after, min(last, after + MOST_LATER_YEARS)), self.grid.ages
                )
                with self.findings.collect():
                    builder = replace(
                        self, grid=wide, findings=Findings()
                    )  # so no notice is repeated
                    cells = builder.place(entries, entries.cells.values, what)
                    found[name] = later_rows(name, cells, wide, wide, after, self.findings.notices)
        return {name: rows for name, rows in found.items() if rows}

    def samples(self, draft: GivenValues) -> Samples:
        ages = span_along(draft.observed, "ages") or self.grid.ages
        ages = draft.settings.get("first_age", ages[0]), draft.settings.get("last_age", ages[1])
        if ages[0] > ages[1] or not covers(self.grid.ages, ages):
            cause = f"'{draft.name}' has ages {ages[0]} to {ages[1]}."
            remedy = f"Give ages within {show(self.grid.ages)}."
            self.findings.problems.append(Notice(cause, remedy, draft.location))
        given: dict[str, Any] = {k: v for k, v in draft.settings.items() if k.endswith("_units")}
        for name in draft.entries.keys() & {*OBSERVATIONS, *SAMPLING}:
            given[name] = self.table(draft, name)
        return Samples(
            name=draft.name,
            region=draft.region,
            years=span_along(draft.observed, "years") or self.grid.years,
            ages=ages,
            location=draft.location,
            origins=draft.origins,
            **given,
        )

    def fleet(self, draft: GivenValues, stock: BiologyData) -> FleetData:
        samples = self.samples(draft)
        discards = self.discards(draft, draft.discards) if draft.discards else None
        kept = self.caught(samples)
        either = kept | self.caught(discards) if discards else kept
        needed = {"weight": kept, "landing_weight": kept}
        parts = {name: self.table(draft, name) for name in CATCH_PARTS if name in draft.entries}
        if parts:  # a weight is needed only where there are such fish
            needed["landing_weight"] = parts.get("landed_numbers", kept) > 0
            needed["discard_weight"] = parts.get("discard_numbers", self.grid.full(0)) > 0
        if "catch_weight" in self.with_gaps:
            needed |= dict.fromkeys(
                ("weight", "landing_weight", "discard_weight"), np.zeros_like(kept)
            )
        tables: dict[str, Any] = {
            name: self.table(draft, name, None if name in YEARLY else needed.get(name, either))
            for name in (*FISHERY, "weight")
            if name in draft.entries
        }
        has_weight = "weight" in tables or not (parts and "landing_weight" in tables)
        if not has_weight:
            tables["weight"] = tables["landing_weight"]
        if "weight" not in tables:
            cause = f"Fleet '{draft.name}' has no weight at age, so it takes the stock's."
            self.findings.notices.append(Notice(cause, "", draft.location))
        weight = tables.setdefault("weight", stock.stock_weight)
        tables.setdefault("landed_fraction", self.grid.full(1))
        tables.setdefault("landing_weight", weight)
        tables.setdefault("discard_weight", weight)
        if discards:
            tables["discards"] = replace(discards, weight=tables["discard_weight"])
        else:  # With discards apart, the fleet's weight is not that of its catch.
            later = self.later(draft, samples.years[1])
            tables["later"] = without_placeholders(later, self.grid, self.findings.notices)
        fleet = FleetData(**vars(samples) | tables)
        return self.with_parts(fleet, draft, parts, has_weight) if parts else fleet

    def with_parts(
        self, fleet: FleetData, draft: GivenValues, parts: dict[str, Floats], has_weight: bool
    ) -> FleetData:
        landed, discarded = (draft.entries.get(name) for name in CATCH_PARTS)
        ages = span_along([discarded], "ages") if discarded else None
        given = CatchParts(
            self.grid, parts.get("landed_numbers"), parts.get("discard_numbers"), ages
        )
        # Fish that were all landed have no discard weight, and the other way round.
        own, other = fleet.landing_weight, fleet.discard_weight
        fleet = replace(
            fleet,
            landing_weight=np.where(np.isnan(own), other, own),
            discard_weight=np.where(np.isnan(other), own, other),
        )
        has_catch = draft.entries["at_age"] is not landed
        return given.applied(fleet, has_catch, has_weight, self.findings.notices)

    def caught(self, samples: Samples) -> Mask:
        """A total rests on every age, but a catch at age only on the ages that were caught."""
        caught = np.zeros(self.grid.shape, dtype=bool)
        caught[self.grid.index(Grid(samples.years, samples.ages))] = True
        if samples.total is None and samples.at_age is not None:
            caught &= samples.at_age > 0
        return caught

    def discards(self, fleet: GivenValues, draft: GivenValues) -> Samples:
        if "landed_fraction" not in fleet.entries or not draft.observed:
            cause = f"The discards of '{fleet.name}' need both observations and a landed_fraction."
            remedy = "Give both, or add the discards to the catch."
            self.findings.problems.append(Notice(cause, remedy, draft.location))
        draft.settings |= {k: v for k, v in fleet.settings.items() if k.endswith("_age")}
        return self.samples(draft)

    def survey(self, draft: GivenValues, fold_older: bool) -> SurveyData | None:
        years = span_along(draft.observed, "years") or self.grid.years
        wide = self.grid.widened(years, span_along(draft.observed, "ages") or self.grid.ages)
        limits.check_ages(*wide.ages, draft.location)
        survey = replace(self, grid=wide).whole_survey(draft)
        fold_older = fold_older or _plus_age(draft) is not None
        return on_model_grid(survey, wide, self.grid, fold_older, self.findings.notices)

    def whole_survey(self, draft: GivenValues) -> SurveyData:
        samples = self.samples(draft)
        if "weight" in draft.entries and "biomass" in (samples.total_units, samples.at_age_units):
            own = np.zeros(self.grid.shape, dtype=bool)
            own[self.grid.index(Grid(samples.years, samples.ages))] = True
            self.table(draft, "weight", own)
        return SurveyData(**vars(samples), time=draft.settings.get("time", np.nan))

    def table(self, draft: GivenValues, name: str, needed: Mask | None = None) -> Floats:
        """One quantity on the grid, with a value wherever it is `needed`."""
        entries, what = draft.entries[name], f"the {name} of '{draft.name}'"
        table = self.grid.full(np.nan)
        with self.findings.collect():
            entries = entries.labelled(self.grid.ages, what)
            if name in (*OBSERVATIONS, *CATCH_PARTS, "cv", "sample_size", "effort"):
                values = entries.cells.observations(what)
            else:
                highest = 1 if name in _FRACTIONS else np.inf
                values = entries.cells.amounts(what, highest=highest, gaps=True)
            placed = self.place(entries, values, what)
            table, draft.origins[name] = placed.values, placed.origin(self.grid)
            if needed is not None:
                self.check_complete(placed, needed, entries, what)
            if name == "at_age":
                self.tell_absent(placed, entries, what)
        return table[:, 0].copy() if name in YEARLY else table

    def place(self, entries: Entries, values: Floats, what: str) -> Cells:
        """Cells that no entry reaches are NaN, and have the line -1."""
        inside = self.inside(entries, what)
        table, lines = self.grid.full(np.nan), np.full(self.grid.shape, -1)
        given = (entries.years, entries.ages, values, entries.cells.lines)
        for year, age, value, line in zip(*(a[inside].tolist() for a in given), strict=True):
            at = (
                slice(None) if year == EVERY else year - self.grid.years[0],
                slice(None) if age == EVERY else age - self.grid.ages[0],
            )
            if (earlier := lines[at].max()) >= 0:
                cause = f"Line {earlier} already gives {what} for this year and age."
                raise InputError(cause, "Keep one of them.", Location(entries.cells.path, line))
            table[at], lines[at] = value, line
        return Cells(entries.cells.path, table, lines)

    def inside(self, entries: Entries, what: str) -> Mask:
        years, ages = self.grid.years, self.grid.ages
        if (older := entries.ages > ages[1]).any():
            raise InputError(
                f"There are ages up to {entries.ages.max()} in {what}, but the observations end "
                f"at age {ages[1]}.",
                "End every quantity at the same age, since the last one is usually a plus group.",
                entries.cells.first(older),
            )
        inside = np.isin(entries.years, [EVERY, *labels(years)])
        inside &= np.isin(entries.ages, [EVERY, *labels(ages)])
        if not inside.all():
            cause = (
                f"{(~inside).sum()} value(s) of {what} lie outside the years {show(years)} and "
                f"ages {show(ages)} of the observations, and are left out."
            )
            later = (entries.years > years[1]).any()
            remedy = "Projections do use later years of a stock's biology and a fleet's weights."
            where = entries.cells.first(~inside)
            self.findings.notices.append(Notice(cause, remedy if later else "", where))
        return inside

    def check_complete(self, placed: Cells, needed: Mask, entries: Entries, what: str) -> None:
        if len(gaps := np.argwhere(needed & np.isnan(placed.values))):
            row, column = gaps[0]
            line = int(placed.lines[row, column])
            raise InputError(
                f"There are {len(gaps)} gap(s) in {what}, the first in {row + self.grid.years[0]} "
                f"at age {column + self.grid.ages[0]}.",
                f"Give it for the years {show(self.grid.years)} and ages {show(self.grid.ages)}.",
                Location(placed.path, line) if line > 0 else entries.location,
            )

    def tell_absent(self, placed: Cells, entries: Entries, what: str) -> None:
        """A database leaves out the rows of fish that were not caught, which are not missing."""
        given = placed.lines >= 0
        rectangle = given.any(axis=1, keepdims=True) & given.any(axis=0, keepdims=True)
        if absent := int((rectangle & ~given).sum()):
            cause = f"{absent} value(s) of {what} have no row, and are taken as missing."
            remedy = "Add rows of 0 where no fish were caught."
            self.findings.notices.append(Notice(cause, remedy, entries.location))
