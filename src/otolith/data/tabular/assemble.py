"""A stock from values labelled by year and age, as the two CSV formats give them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.data import limits
from otolith.data.checks import Cells, Findings, Lines, Mask
from otolith.data.grid import Grid, Span, covers, labels, show, span_of
from otolith.data.origin import Origin
from otolith.data.stock import BiologyData, FleetData, Floats, Samples, StockData, SurveyData
from otolith.errors import InputError, Location, Notice, suggest

EVERY = -1
"""In place of a year or an age: the value holds for all of them."""
BIOLOGY = (
    "natural_mortality",
    "maturity",
    "stock_weight",
    "spawning_weight",
    "f_before_spawning",
    "m_before_spawning",
    "length",
)
OBSERVATIONS = ("at_age", "total")
SAMPLING = ("cv", "sample_size", "weight")
FISHERY = ("effort", "landed_fraction", "killed_fraction", "landing_weight", "discard_weight")
YEARLY = ("total", "cv", "sample_size", "effort")
_FRACTIONS = ("f_before_spawning", "m_before_spawning", "landed_fraction", "killed_fraction")


@dataclass(frozen=True)
class Entries:
    """The values of one quantity, each with its year and age."""

    years: Lines
    ages: Lines
    cells: Cells

    @property
    def location(self) -> Location:
        return Location(self.cells.path, int(self.cells.lines[0]) or None)


@dataclass
class GivenValues:
    """What is given of one stock, fleet or survey."""

    name: str
    location: Location | None
    region: str = "stock"
    entries: dict[str, Entries] = field(default_factory=dict)
    """By the name of the field that they fill."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Fields that are not tables: the units, `time`, `first_age` and `last_age`."""
    discards: "GivenValues | None" = None
    origins: dict[str, Origin] = field(default_factory=dict)
    """Filled in as each quantity is laid on the grid."""

    @property
    def observed(self) -> list[Entries]:
        return [self.entries[name] for name in OBSERVATIONS if name in self.entries]


def assemble(
    stocks: list[GivenValues],
    fleets: list[GivenValues],
    surveys: list[GivenValues],
    sums: list[GivenValues],
    files: Iterable[Path],
    findings: Findings,
) -> StockData:
    """Check the drafts against each other and lay them on one grid."""
    sources = [*fleets, *surveys, *sums]
    _check_names(stocks, fleets, surveys, sources, findings)
    grid = _model_grid(stocks, fleets, sources)
    builder = _Builder(grid, findings)
    biology = {draft.name: builder.biology(draft) for draft in stocks}
    findings.refuse_if_any()
    data = StockData(
        years=labels(grid.years),
        ages=labels(grid.ages),
        stocks=biology,
        fleets={draft.name: builder.fleet(draft, biology[draft.region]) for draft in fleets},
        surveys={draft.name: builder.survey(draft) for draft in surveys},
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


def _span(entries: Iterable[Entries], axis: str) -> Span | None:
    given = [values[values != EVERY] for values in (getattr(one, axis) for one in entries)]
    return span_of(np.concatenate(given)) if any(len(values) for values in given) else None


def _model_grid(
    stocks: list[GivenValues], fleets: list[GivenValues], sources: list[GivenValues]
) -> Grid:
    """The observations set the grid. Biology sets the ages only where a catch has none."""
    drafts = [*sources, *(fleet.discards for fleet in fleets if fleet.discards)]
    observed = [entries for draft in drafts for entries in draft.observed]
    years, aged = _span(observed, "years"), [_span(observed, "ages")]
    if not all("at_age" in fleet.entries for fleet in fleets):
        known = [_span([one], "ages") for stock in stocks for one in stock.entries.values()]
        if firsts_and_lasts := [span for span in known if span]:
            first, last = zip(*firsts_and_lasts, strict=True)
            aged.append((max(first), max(last)))
    spans = [span for span in aged if span]
    if not years or not spans:
        cause = "Nothing is given by year and by age."
        raise InputError(cause, "Give the catch by year, and maturity by age.", fleets[0].location)
    ages = min(span[0] for span in spans), max(span[1] for span in spans)
    limits.check_years(*years, max(observed, key=lambda one: one.years.max()).location)
    limits.check_ages(*ages, max(observed, key=lambda one: one.ages.max()).location)
    return Grid(years, ages)


@dataclass(frozen=True)
class _Builder:
    grid: Grid
    findings: Findings

    def biology(self, draft: GivenValues) -> BiologyData:
        everywhere = np.ones(self.grid.shape, dtype=bool)
        tables = {name: self.table(draft, name, everywhere) for name in draft.entries}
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
        return BiologyData(name=draft.name, origins=draft.origins, **tables)

    def samples(self, draft: GivenValues) -> Samples:
        ages = _span(draft.observed, "ages") or self.grid.ages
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
            years=_span(draft.observed, "years") or self.grid.years,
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
        tables: dict[str, Any] = {
            name: self.table(draft, name, None if name in YEARLY else needed.get(name, either))
            for name in (*FISHERY, "weight")
            if name in draft.entries
        }
        if "weight" not in tables:
            cause = f"Fleet '{draft.name}' has no weight at age, so it takes the stock's."
            self.findings.notices.append(Notice(cause, "", draft.location))
        weight = tables.setdefault("weight", stock.stock_weight)
        tables.setdefault("landed_fraction", self.grid.full(1))
        tables.setdefault("landing_weight", weight)
        tables.setdefault("discard_weight", weight)
        if discards:
            tables["discards"] = replace(discards, weight=tables["discard_weight"])
        return FleetData(**vars(samples) | tables)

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

    def survey(self, draft: GivenValues) -> SurveyData:
        if "time" not in draft.settings:
            cause = f"Survey '{draft.name}' has no time of year."
            self.findings.notices.append(Notice(cause, "Give its time.", draft.location))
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
            if name in (*OBSERVATIONS, "cv", "sample_size", "effort"):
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
            self.findings.notices.append(Notice(cause, "", entries.cells.first(~inside)))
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
