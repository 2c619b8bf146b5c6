"""SAM's options for chosen fleets and years: ALN, catch scaling, extra sds and `initState`."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any

from otolith.config.init.draft import span_or_list
from otolith.config.init.sam_keys import Keys, SamSettings, parameters
from otolith.config.init.sam_rows import Owners, SamRows
from otolith.config.settings.section import KeyPath


def add_log_ratios(sam: SamRows) -> None:
    rows = sorted(filter(sam.is_aln, sam.fleets + sam.surveys), key=lambda row: row.number)
    for row in rows:
        sam.draft.put((*row.path, "at_age", "distribution"), "log_ratios")
    sam.keyed["obsLikelihoodFlag"] = {
        (*row.path, "at_age", "total_sd"): {0: key} for key, row in enumerate(rows)
    }
    if any(set(sam.years_of(b)) - set(sam.years_of(a)) for a, b in pairwise(rows)):
        cause = "SAM lends one ALN fleet's sd of the total to the next, in years that it lacks."
        sam.unused("obsLikelihoodFlag", f"{cause} otolith does not.")


def add_scaling(sam: SamRows) -> None:
    """One entry for each set of ages that has a factor between them."""
    years = sam.cfg.integers("keyScaledYears") if any(sam.cfg.integers("noScaledYears")) else []
    by_ages: dict[tuple[int, ...], Keys] = {}
    for number, year in enumerate(years):
        keys = sam.cfg.keys("keyParScaledYA", number, sam.ages, sam.ages[0]) or {}
        for key in dict.fromkeys(keys.values()):
            if key is not None and year in sam.data.years:
                ages = tuple(age for age in keys if keys[age] == key)
                by_ages.setdefault(ages, {})[year] = key
    entries = list(by_ages.items())
    owners = sam.keyed["keyParScaledYA"] = {
        (*row.path, "at_age", "scaling", str(n), "factor"): keys
        for row in sam.fleets
        for n, (_, keys) in enumerate(entries)
    }
    factors = parameters(owners, "scale", "each")
    for row in sam.fleets if entries else ():
        path = (*row.path, "at_age", "scaling")
        scalings = [
            _cells(list(keys), list(ages), sam.ages, factors[(*path, str(n), "factor")])
            for n, (ages, keys) in enumerate(entries)
        ]
        sam.draft.put(path, scalings)


def add_extra_sd(sam: SamRows) -> None:
    blocks = [
        ((*row.path, "at_age", "extra_sd"), number, row, block)
        for row in sam.fleets + sam.surveys
        if not (row.aggregate or sam.is_aln(row))
        for number, block in enumerate(
            _extra_sd_blocks(sam.cfg, row.number, sam.years_of(row), row.ages)
        )
    ]
    owners: Owners = {(*path, str(n), "factor"): {0: block[0]} for path, n, _, block in blocks}
    sam.keyed["keyXtraSd"] = owners
    entries: dict[KeyPath, list[dict[str, Any]]] = {}
    factors = parameters(owners, "extra_sd", "all").values()
    for (path, _, row, (_, years, ages)), factor in zip(blocks, factors, strict=True):
        entries.setdefault(path, []).append(_cells(years, ages, row.ages, factor))
    for path, own in entries.items():
        sam.draft.put(path, own)


def add_first_year(sam: SamRows) -> None:
    if not any(sam.cfg.integers("initState")):
        return
    sam.keyed["initN"] = {("initial_numbers", "expected"): {a: n for n, a in enumerate(sam.ages)}}
    sam.keyed["initF"] = {
        (*row.path, "fishing", "expected_start"): dict(sam.f_states(row))
        for row in sam.fleets
        if sam.f_flag(row) != 3
    }
    for path in sam.keyed["initN"] | sam.keyed["initF"]:
        sam.draft.put(path, "each")


def _extra_sd_blocks(
    cfg: SamSettings, fleet: int, years: Collection[int], ages: Collection[int]
) -> Iterator[tuple[int, list[int], list[int]]]:
    """One fleet's cells as rectangles: (key, years, ages). A cell's first key counts."""
    numbers = cfg.integers("keyXtraSd")
    if len(numbers) % 4:
        cause = "Its values do not come in fours."
        raise cfg.problem("keyXtraSd", cause, "Give a fleet, a year, an age and a key in each row.")
    keys: dict[tuple[int, int], int] = {}
    for at in range(0, len(numbers), 4):
        number, year, age, key = numbers[at : at + 4]
        if number == fleet + 1 and year in years and age in ages and key >= 0:
            keys.setdefault((year, age), key)
    by_year: dict[tuple[int, int], list[int]] = {}
    for (year, age), key in sorted(keys.items()):
        by_year.setdefault((key, year), []).append(age)
    by_ages: dict[tuple[int, ...], list[int]] = {}
    for (key, year), own in by_year.items():
        by_ages.setdefault((key, *own), []).append(year)
    for (key, *own), its_years in by_ages.items():
        yield key, its_years, own


def _cells(years: list[int], ages: list[int], all_ages: list[int], factor: Any) -> dict[str, Any]:
    """An entry of `scaling` or `extra_sd`, without the keys that are at their defaults."""
    entry = {"years": span_or_list(years)} | (
        {} if ages == all_ages else {"ages": span_or_list(ages)}
    )
    return entry | ({"factor": factor} if factor else {})
