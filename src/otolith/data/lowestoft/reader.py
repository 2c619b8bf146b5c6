"""A stock from its Lowestoft files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from otolith.data.checks import Findings
from otolith.data.grid import Grid, Span, labels, overlap, show, within
from otolith.data.limits import MAX_FLEETS, MAX_SURVEYS, check_limit, check_years
from otolith.data.lowestoft.files import (
    AGGREGATE,
    LowestoftTable,
    TuningBlock,
    read_table,
    read_tuning,
)
from otolith.data.lowestoft.loader import STOCK, Source, TableLoader
from otolith.data.selection import EVERYTHING, SurveyChoice
from otolith.data.stock import FleetData, Samples, StatedSettings, StockData
from otolith.data.text import find_file, unique_name
from otolith.errors import InputError, Location, Notice, suggest

EarlyCatch = Literal["split", "sum"]


def load_lowestoft(
    *,
    catch_numbers: Mapping[str, Path] | None = None,
    catch_weight: Mapping[str, Source] | None = None,
    stock_weight: Source,
    maturity: Source,
    natural_mortality: Source,
    f_before_spawning: Source = 0.0,
    m_before_spawning: Source = 0.0,
    surveys: Sequence[Path] = (),
    landed_numbers: Mapping[str, Path] | None = None,
    discard_numbers: Mapping[str, Path] | None = None,
    landed_fraction: Mapping[str, Source] | None = None,
    landing_weight: Mapping[str, Source] | None = None,
    discard_weight: Mapping[str, Source] | None = None,
    total_catch_numbers: Path | None = None,
    total_catch_weight: Path | None = None,
    early_catch: EarlyCatch | None = None,
    cited_at: Mapping[Path, Location] | None = None,
    selection: SurveyChoice = EVERYTHING,
) -> StockData:
    """Read and cross-check a stock's files. `cited_at` says where a config names each.

    The `total_*` files serve the years before the fleets' own files begin: `early_catch` shares
    that catch among the fleets ("split") or keeps it as an observation of their sum ("sum").
    """
    numbers = catch_numbers or landed_numbers or {}
    by_fleet: dict[str, Mapping[str, Source]] = {
        "catch numbers": catch_numbers or {},
        "landed numbers": landed_numbers or {},
        "discard numbers": discard_numbers or {},
        "catch weight": catch_weight or {},
        "landed fraction": landed_fraction or {},
        "landing weight": landing_weight or {},
        "discard weight": discard_weight or {},
    }
    _check_fleet_names(numbers, by_fleet)
    biology = (natural_mortality, maturity, stock_weight, f_before_spawning, m_before_spawning)
    others = [source for sources in by_fleet.values() for source in sources.values()]
    sources = [*others, *biology, total_catch_numbers, total_catch_weight]
    findings = Findings()
    tables, found = _read_all(sources, surveys, cited_at or {}, findings)
    catches = {name: tables[path] for name, path in numbers.items()}
    total = tables[total_catch_numbers] if total_catch_numbers else None
    early = _early_years(catches, total, early_catch, findings.notices)
    taken = [*catches, *(["total"] if early and early_catch == "sum" else [])]
    named = _named(found, taken, findings.notices)
    blocks = {name: named[name] for name in selection.chosen(named)}
    youngest = max((tables[s].grid.ages[0] for s in biology if isinstance(s, Path)), default=0)
    grid = _model_grid(list(catches.values()), early, list(blocks.values()), youngest, selection)
    loader = TableLoader(grid, tables, findings, selection.with_gaps)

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
    indices = {name: loader.survey(name, b, selection.fold_older) for name, b in blocks.items()}
    aged: dict[str, LowestoftTable | TuningBlock] = {**catches, **blocks}
    plus = {n: min(t.grid.ages[1], grid.ages[1]) for n, t in aged.items() if t.plus_group}
    findings.refuse_if_any()
    return StockData(
        years=labels(grid.years),
        ages=labels(grid.ages),
        stocks={STOCK: stock},
        fleets=fleets,
        surveys={name: survey for name, survey in indices.items() if survey},
        stated=StatedSettings(plus_groups=plus),
        fleet_sums=sums,
        files=tuple(dict.fromkeys(map(find_file, [*tables, *surveys]))),
        notices=findings.distinct_notices(),
    )


def _check_fleet_names(
    catch_numbers: Mapping[str, Path], by_fleet: Mapping[str, Mapping[str, Source]]
) -> None:
    if not catch_numbers:
        raise InputError("No catch at age is given.", "Name a file under catch_numbers.")
    check_limit(len(catch_numbers), MAX_FLEETS, "fleets", None)
    for what, sources in by_fleet.items():
        for name in sorted(sources.keys() - catch_numbers.keys()):
            cause = f"A {what} is given for '{name}', which has no catch numbers."
            raise InputError(cause, suggest(name, catch_numbers))
    for name in catch_numbers:
        given = {what for what, sources in by_fleet.items() if name in sources}
        parts = given & {"landed numbers", "discard numbers"}
        if parts and "landed fraction" in given:
            cause = f"Fleet '{name}' has both a landed fraction and {min(parts)}."
            raise InputError(cause, "Keep one of the two.")
        if "catch weight" not in given and not (parts and "landing weight" in given):
            cause = f"Fleet '{name}' has no catch weight."
            raise InputError(cause, "Name a file of weights for it under catch_weight.")


def _named(
    blocks: list[TuningBlock], taken: list[str], notices: list[Notice]
) -> dict[str, TuningBlock]:
    named: dict[str, TuningBlock] = {}
    for block in blocks:
        named[unique_name(block.name, [*taken, *named], block.location, notices)] = block
    return named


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
    catches: list[LowestoftTable],
    early: Span | None,
    blocks: list[TuningBlock],
    youngest: int,
    selection: SurveyChoice,
) -> Grid:
    """From the first catch to the last observation. A survey may add ages that are not caught."""
    first_year = early[0] if early else min(table.grid.years[0] for table in catches)
    latest = max(catches, key=lambda table: table.grid.years[1])
    check_years(first_year, latest.grid.years[1], latest.years_at)
    for block in blocks:
        check_years(first_year, max(first_year, block.grid.years[1]), block.location)
    surveyed = max((block.grid.years[1] for block in blocks), default=0)
    last_year = selection.end(latest.grid.years[1], surveyed)
    first_ages = [table.grid.ages[0] for table in catches]
    aged = [block.grid.ages for block in blocks if block.grid.ages != AGGREGATE]
    first_ages += [max(first, youngest) for first, last in aged if last >= youngest]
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
