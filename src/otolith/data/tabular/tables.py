"""A stock from ordinary CSV tables or Excel sheets, which a config points at column by column."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from otolith.data.checks import Cells, Findings
from otolith.data.grid import Span
from otolith.data.restrict import restrict
from otolith.data.selection import EVERYTHING, SurveyChoice
from otolith.data.stock import StockData
from otolith.data.tabular.assemble import BIOLOGY, FISHERY, SAMPLING, YEARLY, assemble
from otolith.data.tabular.columns import YEAR_NAMES, Columns, Records, columns_of, read_records
from otolith.data.tabular.entries import CATCH_PARTS, EVERY, OBSERVATIONS, Entries, GivenValues
from otolith.data.tabular.wide import by_year_and_age
from otolith.data.text import excerpt, find_file
from otolith.data.tokens import parse_number
from otolith.errors import InputError, Location, Notice, suggest

_BY_YEAR = (*OBSERVATIONS, *CATCH_PARTS)
_UNITS = ("total_units", "at_age_units")


@dataclass(frozen=True)
class Reference:
    """Values in a table."""

    file: Path
    column: str | None = None
    """One value a year. Without it, the table has values by age."""
    times: str | None = None
    """A column to multiply by."""
    cited_at: Location | None = None
    columns: tuple[str, ...] = ()
    """The age columns, where the table has others too. Each name ends in its age."""
    sheet: str | None = None

    @property
    def names(self) -> list[str]:
        return [name for name in (self.column, self.times, *self.columns) if name]


@dataclass(frozen=True)
class Listed:
    """Numbers in the config itself: one for every age, or one for each."""

    values: list[float]
    cited_at: Location | None = None


Given = Mapping[str, Reference | Listed | float | str | None]


def load_tables(
    *,
    biology: Given,
    fleets: Mapping[str, Given],
    surveys: Mapping[str, Given] | None = None,
    years: Span | None = None,
    ages: Span | None = None,
    selection: SurveyChoice = EVERYTHING,
) -> StockData:
    """Each quantity is named as its field of `Biology`, `Fleet` or `Survey`."""
    given = (biology, *fleets.values(), *(surveys or {}).values())
    reader = _Reader([v for part in given for v in part.values() if isinstance(v, Reference)])
    sampled = (*OBSERVATIONS, *SAMPLING, *_UNITS)
    stock = reader.draft("stock", biology, BIOLOGY)
    fished = (*sampled, *FISHERY, *CATCH_PARTS)
    catches = [_with_catch(reader.draft(name, own, fished)) for name, own in fleets.items()]
    indices = [reader.draft(n, own, (*sampled, "time")) for n, own in (surveys or {}).items()]
    data = assemble([stock], catches, indices, [], reader.files, reader.findings, selection)
    return restrict(data, years, ages) if years or ages else data


def _with_catch(fleet: GivenValues) -> GivenValues:
    """Without a catch at age, the landings stand in for it until the discards are added."""
    given = fleet.entries
    if "landed_numbers" in given:
        given.setdefault("at_age", given["landed_numbers"])
    if given.keys() & set(CATCH_PARTS) and (
        "at_age" not in given or given.keys() & {"landed_fraction", "total"}
    ):
        raise InputError(
            f"The landed or discard numbers of '{fleet.name}' do not fit its other tables.",
            "Give them with each other or with at_age, and with no total or landed_fraction.",
            fleet.location,
        )
    return fleet


@dataclass
class _Reader:
    references: list[Reference]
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
                elif isinstance(value, Listed | int | float) and quantity not in _BY_YEAR:
                    listed = value if isinstance(value, Listed) else Listed([value], where)
                    draft.entries[quantity] = _listed(quantity, listed)
                elif value is not None:
                    cause = f"The {quantity} of '{name}' is not a table."
                    raise InputError(cause, "Name a file and a column.", where)
        return draft

    def entries(self, quantity: str, reference: Reference) -> Entries:
        notices, by_age = self.findings.notices, reference.column is None
        records = read_records(reference.file, reference.sheet, reference.cited_at, notices)
        self.files.append(find_file(reference.file))
        constant = quantity not in (*_BY_YEAR, *YEARLY)
        if by_age and constant and (row := _bare_row(records)):
            return row
        table = columns_of(records, [*YEAR_NAMES, *reference.names], notices)
        if quantity in (YEARLY if by_age else ("at_age", *CATCH_PARTS)):
            need = "the name of one column" if by_age else "a column for each age"
            where = reference.cited_at or table.header_at
            raise InputError(f"The {quantity} needs {need}.", "Correct its column.", where)
        entries = self.selected(table, reference)
        if quantity in _BY_YEAR and EVERY in entries.years:
            raise InputError(f"The {quantity} has no years.", "Add them.", table.header_at)
        if reference.times:
            # Missing codes must be seen before they are multiplied out of recognition.
            factor = table.numbers(table.require(reference.times)).observations(reference.times)
            by_row = factor[np.searchsorted(table.lines, entries.cells.lines)]
            product = entries.cells.observations(quantity) * by_row
            entries = replace(entries, cells=replace(entries.cells, values=product))
        if constant and len(table.rows) == 1 and len(set(entries.years) - {EVERY}) == 1:
            cause = f"The only row, that of {entries.years[0]}, is used for every year."
            notices.append(Notice(cause, "", entries.location))
            entries = replace(entries, years=np.full_like(entries.years, EVERY))
        return entries

    def selected(self, table: Columns, reference: Reference) -> Entries:
        if reference.column is not None:
            years = table.years(table.year_column())
            cells = table.numbers(table.require(reference.column))
            return Entries(years, np.full_like(years, EVERY), cells)
        alike = [
            r for r in self.references if (r.file, r.sheet) == (reference.file, reference.sheet)
        ]
        spoken_for = [name for other in alike for name in other.names]
        return by_year_and_age(table, reference.columns, spoken_for, self.findings.notices)


def _bare_row(records: Records) -> Entries | None:
    """A file that holds one row of numbers and nothing else."""
    if len(records.rows) != 1:
        return None
    ((line, cells),) = records.rows
    values = [parse_number(cell, decimal_comma=records.separator != ",") for cell in cells if cell]
    if None in values:
        return None
    return Entries.unlabelled(Cells(records.path, np.array(values), np.full(len(values), line)))


def _listed(quantity: str, listed: Listed) -> Entries:
    where, values = listed.cited_at or Location("the config"), np.array(listed.values, dtype=float)
    if not len(values) or (quantity in YEARLY and len(values) > 1):
        raise InputError(f"The {quantity} cannot be this list.", "Give a number or a file.", where)
    return Entries.unlabelled(
        Cells(Path(where.file), values, np.full(len(values), where.line or 0))
    )


def _setting(quantity: str, value: object, where: Location | None) -> object:
    if quantity in _UNITS and value not in ("numbers", "biomass"):
        raise InputError(f"The {quantity} are '{value}'.", "Use numbers or biomass.", where)
    in_year = value is None or (isinstance(value, int | float) and not (value < 0 or value > 1))
    if quantity == "time" and not in_year:
        raise InputError(f"The time is '{value}'.", "Give a fraction of the year.", where)
    return value
