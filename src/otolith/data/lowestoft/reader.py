"""A stock from its Lowestoft files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from otolith.data.checks import Findings
from otolith.data.grid import Grid, Span, covers, labels, overlap, show, within
from otolith.data.limits import MAX_FLEETS, MAX_SURVEYS, check_limit, check_years
from otolith.data.lowestoft.files import (
    AGGREGATE,
    LowestoftTable,
    TuningBlock,
    read_table,
    read_tuning,
)
from otolith.data.origin import Origin
from otolith.data.stock import BiologyData, FleetData, Floats, Samples, StockData, SurveyData
from otolith.data.text import find_file, unique_name
from otolith.errors import InputError, Location, Notice, suggest

STOCK = "stock"
Source = Path | float
"""A table's file, or one number for every year and age."""
EarlyCatch = Literal["split", "sum"]


def load_lowestoft(
    *,
    catch_numbers: Mapping[str, Path],
    catch_weight: Mapping[str, Source],
    stock_weight: Source,
    maturity: Source,
    natural_mortality: Source,
    f_before_spawning: Source = 0.0,
    m_before_spawning: Source = 0.0,
    surveys: Sequence[Path] = (),
    landed_fraction: Mapping[str, Source] | None = None,
    landing_weight: Mapping[str, Source] | None = None,
    discard_weight: Mapping[str, Source] | None = None,
    total_catch_numbers: Path | None = None,
    total_catch_weight: Path | None = None,
    early_catch: EarlyCatch | None = None,
    cited_at: Mapping[Path, Location] | None = None,
) -> StockData:
    """Read and cross-check a stock's files. `cited_at` says where a config names each.

    The `total_*` files serve the years before the fleets' own files begin: `early_catch` shares
    that catch among the fleets ("split") or keeps it as an observation of their sum ("sum").
    """
    by_fleet = {
        "catch weight": catch_weight,
        "landed fraction": landed_fraction or {},
        "landing weight": landing_weight or {},
        "discard weight": discard_weight or {},
    }
    _check_fleet_names(catch_numbers, by_fleet)
    biology = (natural_mortality, maturity, stock_weight, f_before_spawning, m_before_spawning)
    others = [source for sources in by_fleet.values() for source in sources.values()]
    sources = [*catch_numbers.values(), *others, *biology, total_catch_numbers, total_catch_weight]
    findings = Findings()
    tables, blocks = _read_all(sources, surveys, cited_at or {}, findings)
    catches = {name: tables[path] for name, path in catch_numbers.items()}
    total = tables[total_catch_numbers] if total_catch_numbers else None
    early = _early_years(catches, total, early_catch, findings.notices)
    youngest = tables[stock_weight].grid.ages[0] if isinstance(stock_weight, Path) else 0
    grid = _model_grid(list(catches.values()), early, blocks, youngest)
    loader = _Loader(grid, tables, findings)

    fleets = {}
    for name, table in catches.items():
        own = {what: given[name] for what, given in by_fleet.items() if name in given}
        fleets[name] = loader.fleet(name, table, own, total_catch_weight, early)
    sums = {}
    if total and early:
        summed = loader.summed(total, early, total_catch_weight)
        if early_catch == "split":
            fleets = _split(fleets, summed, grid)
            cause = f"The catch of {show(early)} is split by each fleet's later mean share."
            remedy = "To fit it as their sum, set early_catch to 'sum'."
            findings.notices.append(Notice(cause, remedy, total.years_at))
        else:
            sums[summed.name] = summed
    stock = loader.biology(*biology)
    indices = loader.surveys(blocks, taken=[*fleets, *sums])
    findings.refuse_if_any()
    return StockData(
        years=labels(grid.years),
        ages=labels(grid.ages),
        stocks={STOCK: stock},
        fleets=fleets,
        surveys=indices,
        fleet_sums=sums,
        files=tuple(dict.fromkeys(map(find_file, [*tables, *surveys]))),
        notices=findings.distinct_notices(),
    )


def _check_fleet_names(
    catch_numbers: Mapping[str, Path], by_fleet: Mapping[str, Mapping[str, Source]]
) -> None:
    if not catch_numbers:
        raise InputError("No catch at age is given.", "Name a file of catch numbers.")
    check_limit(len(catch_numbers), MAX_FLEETS, "fleets", None)
    for what, sources in by_fleet.items():
        for name in sorted(sources.keys() - catch_numbers.keys()):
            cause = f"A {what} is given for '{name}', which has no catch numbers."
            raise InputError(cause, suggest(name, catch_numbers))
    for name in sorted(catch_numbers.keys() - by_fleet["catch weight"].keys()):
        raise InputError(f"Fleet '{name}' has no catch weight.", "Name a file of weights for it.")


def _read_all(
    sources: Sequence[Source | None],
    surveys: Sequence[Path],
    cited_at: Mapping[Path, Location],
    findings: Findings,
) -> tuple[dict[Path, LowestoftTable], list[TuningBlock]]:
    tables, blocks = {}, []
    for path in dict.fromkeys(source for source in sources if isinstance(source, Path)):
        with findings.collect():
            tables[path] = read_table(path, cited_at.get(path))
            findings.notices += tables[path].notices
    for path in surveys:
        with findings.collect():
            found, notices = read_tuning(path, cited_at.get(path))
            blocks += found
            findings.notices += notices
        check_limit(len(blocks), MAX_SURVEYS, "surveys", Location(path))
    findings.refuse_if_any()
    return tables, blocks


def _early_years(
    catches: Mapping[str, LowestoftTable],
    total: LowestoftTable | None,
    how: EarlyCatch | None,
    notices: list[Notice],
) -> Span | None:
    """The years that only the total catch has."""
    if total is None:
        if how:
            cause = f"early_catch is '{how}', but no total catch is given."
            raise InputError(cause, "Name total_catch_numbers, or remove early_catch.")
        return None
    starts = {table.grid.years[0] for table in catches.values()}
    years = overlap(total.grid.years, (0, min(starts) - 1))
    if years is None:
        cause = "The total catch is not used: the fleets' own files start as early as it does."
        notices.append(Notice(cause, "", total.years_at))
    elif how is None:
        cause = f"Only the total catch covers {show(years)}."
        raise InputError(cause, "Set early_catch to 'sum' or 'split'.", total.years_at)
    elif how == "split" and starts != {years[1] + 1}:
        cause = (
            f"The catch of {show(years)} cannot be split: not every fleet starts right after it."
        )
        raise InputError(cause, "Set early_catch to 'sum'.", total.years_at)
    return years


def _model_grid(
    catches: list[LowestoftTable], early: Span | None, blocks: list[TuningBlock], youngest: int
) -> Grid:
    """From the first catch to the last observation. A survey may add ages that are not caught."""
    first_year = early[0] if early else min(table.grid.years[0] for table in catches)
    latest = max(catches, key=lambda table: table.grid.years[1])
    check_years(first_year, latest.grid.years[1], latest.years_at)
    for block in blocks:
        check_years(first_year, max(first_year, block.grid.years[1]), block.location)
    last_year = max([latest.grid.years[1], *(block.grid.years[1] for block in blocks)])
    first_ages = [table.grid.ages[0] for table in catches]
    first_ages += [block.grid.ages[0] for block in blocks if block.grid.ages[0] >= youngest]
    ages = min(first_ages), max(table.grid.ages[1] for table in catches)
    return Grid((first_year, last_year), ages)


def _split(fleets: dict[str, FleetData], summed: Samples, grid: Grid) -> dict[str, FleetData]:
    """Give each fleet the early catch times its mean share of the catch at that age."""
    catch = np.ma.masked_invalid([fleet.at_age for fleet in fleets.values()])
    shares = (catch / np.ma.masked_invalid(catch.data.sum(axis=0))).mean(axis=1).filled(np.nan)
    early = within(summed.years, grid.years)
    split = {}
    for fleet, share, at_age in zip(fleets.values(), shares, catch.data, strict=True):
        at_age[early] = np.asarray(summed.at_age)[early] * share
        split[fleet.name] = replace(fleet, at_age=at_age, years=(summed.years[0], fleet.years[1]))
    return split


@dataclass(frozen=True)
class _Loader:
    """Lays tables on the model's grid. A table with a problem is all NaN, so that checks go on."""

    grid: Grid
    tables: Mapping[Path, LowestoftTable]
    findings: Findings

    def biology(
        self, m: Source, mature: Source, weight: Source, pf: Source, pm: Source
    ) -> BiologyData:
        stock_weight = self.known(weight, "stock weight", self.grid)
        return BiologyData(
            name=STOCK,
            natural_mortality=self.known(m, "natural mortality", self.grid),
            maturity=self.known(mature, "maturity", self.grid),
            stock_weight=stock_weight,
            spawning_weight=stock_weight,
            f_before_spawning=self.known(pf, "F before spawning", self.grid, highest=1),
            m_before_spawning=self.known(pm, "M before spawning", self.grid, highest=1),
            origins=self.origins(
                natural_mortality=m,
                maturity=mature,
                stock_weight=weight,
                spawning_weight=weight,
                f_before_spawning=pf,
                m_before_spawning=pm,
            ),
        )

    def origins(self, **sources: Source | LowestoftTable | None) -> dict[str, Origin]:
        tables = {n: self.tables[s] if isinstance(s, Path) else s for n, s in sources.items()}
        return {
            n: t.cells.origin(t.grid) for n, t in tables.items() if isinstance(t, LowestoftTable)
        }

    def fleet(
        self,
        name: str,
        table: LowestoftTable,
        sources: Mapping[str, Source],
        total_weight: Path | None,
        early: Span | None,
    ) -> FleetData:
        needed = table.grid
        whole = replace(needed, years=(early[0], needed.years[1])) if early else needed
        catch = self.catch(table)
        source = sources["catch weight"]
        weight = self.known(source, "catch weight", needed if total_weight else whole, gaps=True)
        if total_weight:
            before = labels(self.grid.years)[:, None] < needed.years[0]
            shared = self.known(total_weight, "catch weight", whole, gaps=True)
            weight = np.where(before & np.isnan(weight), shared, weight)
        if isinstance(source, Path):
            self.check_weighed(self.tables[source], table)
        # Uncaught fish weigh nothing in the catch, so they need no weight.
        uncaught = (catch == 0) | ~np.isin(labels(self.grid.ages), labels(needed.ages))
        weight = np.where(uncaught & np.isnan(weight), 0.0, weight)

        def optional(what: str, default: Floats, highest: float = np.inf) -> Floats:
            if what not in sources:
                return default
            values = self.known(sources[what], what, needed, highest=highest, gaps=True)
            if gaps := int(np.isnan(values[self.grid.index(needed)]).sum()):
                instead = "1" if highest == 1 else "the catch weight"
                cause = f"{gaps} value(s) of {what} are missing and taken as {instead}."
                self.findings.notices.append(Notice(cause, "", Location(str(sources[what]))))
            return np.where(np.isnan(values), default, values)

        return FleetData(
            name=name,
            region=STOCK,
            years=needed.years,
            ages=needed.ages,
            at_age=catch,
            weight=weight,
            landed_fraction=optional("landed fraction", self.grid.full(1), highest=1),
            landing_weight=optional("landing weight", weight),
            discard_weight=optional("discard weight", weight),
            origins=self.origins(
                at_age=table,
                weight=source,
                landed_fraction=sources.get("landed fraction"),
                landing_weight=sources.get("landing weight", source),
                discard_weight=sources.get("discard weight", source),
            ),
            location=Location(table.cells.path),
        )

    def summed(self, table: LowestoftTable, years: Span, weight: Path | None) -> Samples:
        own = Grid(years, self.grid.ages)
        with self.findings.collect():
            self.check_fits(table, "total catch", own)
        return Samples(
            name="total",
            region=STOCK,
            years=years,
            ages=own.ages,
            at_age=self.grid.place(own.place(self.catch(table), self.grid), own),
            weight=self.known(weight, "catch weight", own, gaps=True) if weight else None,
            origins=self.origins(at_age=table, weight=weight),
            location=Location(table.cells.path),
        )

    def surveys(self, blocks: list[TuningBlock], taken: list[str]) -> dict[str, SurveyData]:
        surveys: dict[str, SurveyData] = {}
        for block in blocks:
            with self.findings.collect():
                names = [*taken, *surveys]
                name = unique_name(block.name, names, block.location, self.findings.notices)
                surveys[name] = self.survey(name, block)
        return surveys

    def survey(self, name: str, block: TuningBlock) -> SurveyData:
        own, aggregate = block.grid, block.grid.ages == AGGREGATE
        if not aggregate and not covers(self.grid.ages, own.ages):
            raise InputError(
                f"Survey '{name}' has ages {show(own.ages)}, but the catch and biology have "
                f"ages {show(self.grid.ages)}.",
                "Correct the ages here, or extend the other files.",
                block.ages_at,
            )
        years = overlap(own.years, self.grid.years)
        start = f"the catch begins in {self.grid.years[0]}"
        if years is None:
            cause = f"Survey '{name}' ends in {own.years[1]}, before {start}."
            raise InputError(cause, "Correct its years, or remove it.", block.location)
        if years != own.years:
            cause = f"Survey '{name}' starts in {own.years[0]}, but {start}."
            left_out = "Its earlier years are left out."
            self.findings.notices.append(Notice(cause, left_out, block.location))
        return SurveyData(
            name=name,
            region=STOCK,
            years=years,
            ages=self.grid.ages if aggregate else own.ages,
            at_age=None if aggregate else self.grid.place(block.values, own),
            total=self.grid.place(block.values[:, 0], own) if aggregate else None,
            total_units="biomass" if aggregate else "numbers",
            origins={"total" if aggregate else "at_age": block.origin},
            time=sum(block.window) / 2,
            location=block.location,
        )

    def catch(self, table: LowestoftTable) -> Floats:
        with self.findings.collect():
            return self.grid.place(table.cells.observations("catch"), table.grid)
        return self.grid.full(np.nan)

    def known(
        self, source: Source, what: str, needed: Grid, highest: float = np.inf, gaps: bool = False
    ) -> Floats:
        """A quantity that the model takes as given, which must cover the `needed` rectangle."""
        with self.findings.collect():
            if not isinstance(source, Path):
                if not (0 <= source <= highest and np.isfinite(source)):
                    bounds = "from 0 to 1" if highest == 1 else "of 0 or more"
                    raise InputError(f"The {what} is {source}.", f"Give a number {bounds}.")
                return self.grid.full(source)
            table = self.tables[source]
            self.check_fits(table, what, needed)
            used = Grid(overlap(table.grid.years, self.grid.years) or needed.years, table.grid.ages)
            if used != table.grid:
                cause = f"Only {show(used.years)} of the years {show(table.grid.years)} are used."
                reason = "The catch and surveys cover no more."
                self.findings.notices.append(Notice(cause, reason, table.years_at))
            cells = table.cells[table.grid.index(used)]
            return self.grid.place(cells.amounts(what, highest=highest, gaps=gaps), used)
        return self.grid.full(np.nan)

    def check_fits(self, table: LowestoftTable, what: str, needed: Grid) -> None:
        ages, years = table.grid.ages, table.grid.years
        if not (covers(ages, needed.ages) and covers(self.grid.ages, ages)):
            cause = f"The {what} has ages {show(ages)}, but the catch has ages {show(needed.ages)}."
            raise InputError(cause, "Give every file the same ages.", table.ages_at)
        if not covers(years, needed.years):
            raise InputError(
                f"The {what} has years {show(years)}, but the catch and surveys need it for "
                f"{show(needed.years)}.",
                "Add the missing years, or correct the years of the file that is wrong.",
                table.years_at,
            )

    def check_weighed(self, weights: LowestoftTable, catch: LowestoftTable) -> None:
        caught = weights.grid.place(catch.values, catch.grid) > 0
        with self.findings.collect():
            cause = "A catch weight is missing where fish were caught."
            weights.cells.refuse(caught & np.isnan(weights.values), cause, "Fill it in.")
