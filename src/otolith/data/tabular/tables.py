"""A stock from ordinary CSV tables, which a config points at column by column."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from otolith.data.checks import Cells, Findings
from otolith.data.grid import Span
from otolith.data.limits import check_ages
from otolith.data.restrict import restrict
from otolith.data.stock import StockData
from otolith.data.tabular.assemble import (
    BIOLOGY,
    EVERY,
    FISHERY,
    OBSERVATIONS,
    SAMPLING,
    YEARLY,
    Entries,
    GivenValues,
    assemble,
)
from otolith.data.tabular.columns import YEAR_NAMES, Columns, read_columns
from otolith.data.text import excerpt
from otolith.errors import InputError, Location, Notice, suggest

_AGE_IN_NAME = re.compile(r"(?:age|a|x)?[\s_.]*(\d{1,6})(?:\.0)?\s*(?:\+|plus)?", re.IGNORECASE)
_UNITS = ("total_units", "at_age_units")


@dataclass(frozen=True)
class Reference:
    """Values in a table that has one row a year."""

    file: Path
    column: str | None = None
    """One value a year. Without it, the table has a column for each age."""
    times: str | None = None
    """A column to multiply by."""
    cited_at: Location | None = None
    columns: tuple[str, ...] = ()
    """The age columns, where the table has others too. Each name ends in its age."""


Given = Mapping[str, Reference | float | str | None]


def load_tables(
    *,
    biology: Given,
    fleets: Mapping[str, Given],
    surveys: Mapping[str, Given] | None = None,
    years: Span | None = None,
    ages: Span | None = None,
) -> StockData:
    """Each quantity is named as its field of `Biology`, `Fleet` or `Survey`."""
    reader = _Reader()
    sampled = (*OBSERVATIONS, *SAMPLING, *_UNITS)
    stock = reader.draft("stock", biology, BIOLOGY)
    catches = [reader.draft(name, given, (*sampled, *FISHERY)) for name, given in fleets.items()]
    indices = [reader.draft(n, given, (*sampled, "time")) for n, given in (surveys or {}).items()]
    data = assemble([stock], catches, indices, [], reader.files, reader.findings)
    return restrict(data, years, ages) if years or ages else data


@dataclass
class _Reader:
    findings: Findings = field(default_factory=Findings)
    files: list[Path] = field(default_factory=list)

    def draft(self, name: str, given: Given, allowed: Collection[str]) -> GivenValues:
        references = [value for value in given.values() if isinstance(value, Reference)]
        where = (references[0].cited_at or Location(references[0].file)) if references else None
        draft = GivenValues(name, where)
        for quantity, value in given.items():
            with self.findings.collect():
                if quantity not in allowed:
                    cause = f"'{name}' cannot have a {excerpt(quantity)}."
                    raise InputError(cause, suggest(quantity, allowed), where)
                if quantity in (*_UNITS, "time"):
                    draft.settings[quantity] = _setting(quantity, value, where)
                elif isinstance(value, Reference):
                    draft.entries[quantity] = self.entries(quantity, value)
                elif isinstance(value, int | float) and quantity not in OBSERVATIONS:
                    draft.entries[quantity] = _constant(value, where)
                elif value is not None:
                    cause = f"The {quantity} of '{name}' is not a table."
                    raise InputError(cause, "Name a file and a column.", where)
        return draft

    def entries(self, quantity: str, reference: Reference) -> Entries:
        named = [name for name in (reference.column, reference.times, *reference.columns) if name]
        notices = self.findings.notices
        table = read_columns(reference.file, [*YEAR_NAMES, *named], reference.cited_at, notices)
        self.files.append(table.path)
        years = table.years(table.year_column())
        if reference.column is not None and quantity != "at_age":
            by_age = {EVERY: table.require(reference.column)}
        elif quantity in YEARLY or reference.column is not None:
            need = "the name of one column" if quantity in YEARLY else "a column for each age"
            where = reference.cited_at or table.header_at
            raise InputError(f"The {quantity} needs {need}.", "Correct its column.", where)
        else:
            by_age = _age_columns(table, reference, notices)
        values = np.concatenate([table.numbers(column).values for column in by_age.values()])
        cells = Cells(table.path, values, np.tile(table.lines, len(by_age)))
        if reference.times:
            # Missing codes must be seen before they are multiplied out of recognition.
            factor = table.numbers(table.require(reference.times)).observations(reference.times)
            product = cells.observations(quantity) * np.tile(factor, len(by_age))
            cells = Cells(table.path, product, cells.lines)
        return Entries(np.tile(years, len(by_age)), np.repeat(list(by_age), len(years)), cells)


def _constant(value: float, where: Location | None) -> Entries:
    every, where = np.array([EVERY]), where or Location("the config")
    cells = Cells(Path(where.file), np.array([float(value)]), np.array([where.line or 0]))
    return Entries(every, every, cells)


def _setting(quantity: str, value: object, where: Location | None) -> object:
    if quantity in _UNITS and value not in ("numbers", "biomass"):
        raise InputError(f"The {quantity} are '{value}'.", "Use numbers or biomass.", where)
    in_year = value is None or (isinstance(value, int | float) and not (value < 0 or value > 1))
    if quantity == "time" and not in_year:
        raise InputError(f"The time is '{value}'.", "Give a fraction of the year.", where)
    return value


def _age_columns(table: Columns, reference: Reference, notices: list[Notice]) -> dict[int, int]:
    """The position of each age's column."""
    if reference.columns:
        chosen = [table.require(name) for name in reference.columns]
        found = {i: re.search(r"(\d{1,6})\D*$", table.names[i]) for i in chosen}
    else:
        used = {table.year_column(), table.find(reference.times or "#")}
        found = {i: _AGE_IN_NAME.fullmatch(n) for i, n in enumerate(table.names) if i not in used}
    others = ", ".join(excerpt(table.names[i]) for i, match in found.items() if not match)
    by_age = {int(match[1]): i for i, match in found.items() if match}
    ages = sorted(int(match[1]) for match in found.values() if match)
    if not ages or (others and reference.columns) or set(np.diff(ages)) - {1}:
        raise InputError(
            "The columns are not named by consecutive ages, each once.",
            "Name them as in 'year,1,2,3' or 'year,age1,age2,age3+'.",
            table.header_at,
        )
    check_ages(ages[0], ages[-1], table.header_at)
    if others:
        notices.append(
            Notice(f"Columns that are not ages are left out: {others}.", "", table.header_at)
        )
    return by_age
