"""A table of years by ages in any of its layouts: either way round, or one value for each age."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from otolith.data.ages import parse_age
from otolith.data.checks import Cells, Omission
from otolith.data.limits import check_ages, check_years
from otolith.data.tabular.columns import YEAR_NAMES, Columns, name_key
from otolith.data.tabular.entries import EVERY, Entries
from otolith.data.text import excerpt
from otolith.data.tokens import parse_number
from otolith.errors import InputError, InputWarning, Location, Notice

_YEAR = re.compile(r"[xy]?((?:1[89]|2[01])\d\d)(?:\.0)?", re.IGNORECASE)
_NOT_AN_AGE = re.compile(
    r"(grand)?(tot|sum|all|mean|av|effort|cv|sop|ton|catch|land|disc|ssb|fbar|biomass|index|sample"
    r"|note|comment|source|unit).*|n|ess|sd|se"
)
_HINT_OF_PLUS = re.compile(r"\+|plus|older|[>\u2265]")


def by_year_and_age(
    table: Columns, chosen: Sequence[str], spoken_for: Collection[str], notices: list[Notice]
) -> Entries:
    """`chosen` names the age columns, if not all; `spoken_for` those with another use."""
    if not chosen and sum(bool(_YEAR.fullmatch(name)) for name in table.names) > 1:
        return _ages_down(table, _year_columns(table, notices), notices)
    first = table.names[0]
    has_years = table.find(*YEAR_NAMES) is not None
    if not has_years and len(table.names) == 2 and name_key(first) in ("age", "ages"):
        return _ages_down(table, {EVERY: 1}, notices)
    year_column: int | None = None
    if len(table.rows) > 1 or ((has_years or not first) and _has_one_year(table)):
        year_column = table.year_column()
    years = np.array([EVERY]) if year_column is None else table.years(year_column)
    if chosen:
        names = {i: _last_label(table.names[i]) for i in map(table.require, chosen)}
    else:
        taken = {*map(name_key, spoken_for), *YEAR_NAMES, "#"}
        names = {
            i: name
            for i, name in enumerate(table.names)
            if i != year_column and (name_key(name) not in taken or parse_age(name))
        }
    numeric = {i for i in names if _holds_numbers([row[i] for row in table.rows])}
    places = dict.fromkeys(names, table.header_at)
    by_age, plus = _ages(names, numeric, places, notices, all_are_ages=bool(chosen))
    values = np.concatenate([table.numbers(column).values for column in by_age.values()])
    cells = Cells(table.path, values, np.tile(table.lines, len(by_age)))
    return Entries(np.tile(years, len(by_age)), np.repeat(list(by_age), len(years)), cells, plus)


def _has_one_year(table: Columns) -> bool:
    return table.rows[0][table.year_column()].replace(".", "").isdecimal()


def _last_label(name: str) -> str:
    """The age that a name such as `trawl_8+` or `age 8 (kg)` ends in."""
    match = re.search(r"(\d{1,6})(\D*)$", name)
    if match is None or parse_age(name):
        return name
    return match[0] if parse_age(match[0]) else match[1] + "+" * ("+" in match[2])


def _year_columns(table: Columns, notices: list[Notice]) -> dict[int, int]:
    by_year: dict[int, int] = {}
    others = []
    for column, name in enumerate(table.names):
        match = _YEAR.fullmatch(name)
        if match and int(match[1]) not in by_year:
            by_year[int(match[1])] = column
        elif re.search(r"\d", name) and column != _age_column(table):
            cause = f"The column {excerpt(name)} is not named by a year of its own."
            raise InputError(cause, "Name it by its year alone, or remove it.", table.header_at)
        elif column != _age_column(table):
            others.append(excerpt(name))
    check_years(min(by_year), max(by_year), table.header_at)
    if others:
        cause = f"Columns that are not years are left out: {', '.join(others)}."
        notices.append(Omission(cause, "", table.header_at))
    return by_year


def _age_column(table: Columns) -> int:
    column = table.find("age", "ages") or 0
    if _YEAR.fullmatch(table.names[column]):
        raise InputError("There is no column of ages.", "Put it first.", table.header_at)
    return column


def _ages_down(table: Columns, by_year: dict[int, int], notices: list[Notice]) -> Entries:
    """A row for each age."""
    names = dict(enumerate(table.texts(_age_column(table))))
    numeric = {i for i in names if _holds_numbers([table.rows[i][c] for c in by_year.values()])}
    places = {i: Location(table.path, int(table.lines[i])) for i in names}
    by_age, plus = _ages(names, numeric, places, notices)
    kept = list(by_age.values())
    aged = replace(table, rows=[table.rows[i] for i in kept], lines=table.lines[kept])
    values = np.concatenate([aged.numbers(column).values for column in by_year.values()])
    cells = Cells(table.path, values, np.tile(aged.lines, len(by_year)))
    years, ages = np.repeat(list(by_year), len(kept)), np.tile(list(by_age), len(by_year))
    return Entries(years, ages, cells, plus)


def _holds_numbers(cells: list[str]) -> bool:
    numbers = (parse_number(cell, decimal_comma=True) for cell in cells)
    return any(number is not None and not np.isnan(number) for number in numbers)


def _ages(
    names: dict[int, str],
    numeric: Collection[int],
    places: dict[int, Location],
    notices: list[Notice],
    all_are_ages: bool = False,
) -> tuple[dict[int, int], int | None]:
    """The position of each age among the named rows or columns, and the age of a plus group."""
    found = {i: label for i, name in names.items() if (label := parse_age(name))}
    following = (
        max((label.age for label in found.values() if label.age is not None), default=-2) + 1
    )
    age_at = {i: following if label.age is None else label.age for i, label in found.items()}
    ages, others = sorted(age_at.values()), [i for i in names if i not in found]
    where = next(iter(places.values()), None)
    if following < 0 or (others and all_are_ages) or set(np.diff(ages)) - {1}:
        raise InputError(
            "The table is not labelled by consecutive ages, each once.",
            "Name them as in 'year,1,2,3+', or give a row for each age under 'age,2001,2002'.",
            where,
        )
    check_ages(ages[0], ages[-1], where)
    plus = [i for i, label in found.items() if label.plus]
    for i in plus:
        if age_at[i] != ages[-1]:
            cause = f"The plus group {excerpt(names[i])} is not the oldest age."
            raise InputError(cause, "Keep either it or the older ages.", places[i])
    for i in others:
        key = name_key(names[i])
        after_oldest = not plus and i == max(age_at) + 1 and not _NOT_AN_AGE.fullmatch(key)
        if i in numeric and (after_oldest or _HINT_OF_PLUS.search(key)):
            raise InputError(
                f"{excerpt(names[i])} is not an age, but may be a plus group.",
                f"If it is, name it '{ages[-1] + 1}+'. If not, remove it or list the 'columns'.",
                places[i],
            )
    if others:
        cause = f"What is not an age is left out: {', '.join(excerpt(names[i]) for i in others)}."
        notice = Omission(cause, "", places[others[0]])
        # Numbers just before the youngest age may be an age whose label is spoilt.
        before = min(age_at) - 1
        doubtful = before in numeric and not _NOT_AN_AGE.fullmatch(name_key(names[before]))
        row_numbers = before == 0 and not names.get(0)
        if doubtful and not row_numbers:
            notices.append(
                InputWarning.of(notice, "left_out", Path(places[before].file).name, "column")
            )
        else:
            notices.append(notice)
    return {age: i for i, age in age_at.items()}, ages[-1] if plus else None
