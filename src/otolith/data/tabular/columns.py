"""Tables with named columns: CSV in any dialect, or columns parted by blanks."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from otolith.data.checks import Cells, Lines
from otolith.data.limits import LAST_YEAR, check_years
from otolith.data.tabular.csv_text import unescape
from otolith.data.tabular.workbook import Record, is_workbook, read_sheet
from otolith.data.text import clean_name, excerpt, find_file, read_lines
from otolith.data.tokens import has_decimal_commas, parse_number
from otolith.errors import InputError, Location, Notice, suggest

YEAR_NAMES = ("year", "years", "yr")
_SEPARATORS = "\t;,| "
_COMMENT = re.compile(r"\s*(#(?!N/A)|```|\"?sep=.\"?\s*$)")
_MOST_TITLE_ROWS = 50


def name_key(name: str) -> str:
    """What is left of a column's name without its letter case, blanks and underscores."""
    return re.sub(r"[\s_]+", "", clean_name(name).casefold())


@dataclass(frozen=True)
class Columns:
    """The cells of a file as text, under the names in its header."""

    path: Path
    names: list[str]
    header_at: Location
    rows: list[list[str]]
    lines: Lines
    separator: str
    expected: Collection[str]

    def find(self, *names: str) -> int | None:
        """The position of the column that has one of these names."""
        for name in names:
            exact = [i for i, own in enumerate(self.names) if own == name]
            found = exact or [i for i, own in enumerate(self.names) if _same(own, name)]
            if len(found) > 1:
                cause = f"More than one column is named {excerpt(name)}."
                raise InputError(cause, "Rename or remove the others.", self.header_at)
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> int:
        position = self.find(*names)
        if position is None:
            spoken_for = {"", *map(name_key, self.expected)}
            free = [name for name in self.names[:30] if name_key(name) not in spoken_for]
            cause = f"The header has no column {excerpt(names[0])}."
            raise InputError(cause, suggest(names[0], free) if free else "Add it.", self.header_at)
        return position

    def texts(self, column: int) -> list[str]:
        cleaned = {cell: clean_name(unescape(cell)) for cell in {row[column] for row in self.rows}}
        return [cleaned[row[column]] for row in self.rows]

    def numbers(self, column: int) -> Cells:
        """A column as finite numbers, with NaN for an empty cell or NA."""
        cells = [_without_remark(row[column]) for row in self.rows]
        may_have_commas = self.separator != "," or any("," in cell for cell in cells)
        decimal_comma = may_have_commas and self._decimal_comma
        parsed = {cell: parse_number(cell, decimal_comma) for cell in set(cells)}
        what = f"column {excerpt(self.names[column])}"
        if None in parsed.values():
            row = next(i for i, cell in enumerate(cells) if parsed[cell] is None)
            raise InputError(
                f"{excerpt(cells[row])} in {what} is not a number.",
                "Write a plain number, or NA if it is missing. Remove rows of units or totals.",
                Location(self.path, int(self.lines[row])),
            )
        numbers = Cells(self.path, np.array([parsed[cell] for cell in cells]), self.lines)
        numbers.finite(what)
        return numbers

    def year_column(self, name: str | None = None) -> int:
        if name is not None:
            return self.require(name)
        unnamed_first = self.find(*YEAR_NAMES) is None and not self.names[0]
        return 0 if unnamed_first else self.require(*YEAR_NAMES)

    def years(self, column: int) -> Lines:
        """A column of years in which none comes twice."""
        cells = self.numbers(column)
        years = cells.whole("the years", 0, LAST_YEAR)
        repeated = np.ones(len(years), dtype=bool)
        repeated[np.unique(years, return_index=True)[1]] = False
        cells.refuse(repeated, "The year {value} is repeated.", "Keep one row for each year.")
        check_years(int(years.min()), int(years.max()), cells.first(years == years.max()))
        return years

    @cached_property
    def _decimal_comma(self) -> bool:
        cells = (
            (line, _without_remark(cell))
            for line, row in zip(self.lines.tolist(), self.rows, strict=True)
            for cell in row
            if "," in cell or "." in cell
        )
        return has_decimal_commas(cells, self.path)


@dataclass(frozen=True)
class Records:
    """The rows of a text file or of a sheet that hold anything."""

    path: Path
    rows: list[Record]
    separator: str


def read_records(
    path: Path, sheet: str | None, cited_at: Location | None, notices: list[Notice]
) -> Records:
    path = find_file(path)
    if is_workbook(path):
        shown, rows = read_sheet(path, sheet, cited_at)
        return Records(shown, [row for row in rows if not _COMMENT.match(row[1][0])], "\t")
    if sheet is not None:
        raise InputError(f"{path.name} is not an .xlsx workbook.", "Remove 'sheet'.", cited_at)
    lines = ["" if _COMMENT.match(line) else line for line in read_lines(path, cited_at, notices)]
    separator = _separator(lines)
    return Records(path, _records(lines, separator, path), separator)


def read_columns(
    path: Path,
    expected: Collection[str] = YEAR_NAMES,
    cited_at: Location | None = None,
    notices: list[Notice] | None = None,
) -> Columns:
    """Read a table from a text file, or from a workbook of one sheet."""
    notices = [] if notices is None else notices
    return columns_of(read_records(path, None, cited_at, notices), expected, notices)


def columns_of(read: Records, expected: Collection[str], notices: list[Notice]) -> Columns:
    """The table's header is the row, below any titles, with most of the `expected` names."""
    path, records, separator = read.path, read.rows, read.separator
    start = _header_row(records[:_MOST_TITLE_ROWS], expected)
    if start + 1 >= len(records):
        where = Location(path, records[-1][0] if records else 1)
        raise InputError("The table has no rows.", "Give a header and then the data.", where)
    (header_line, header), body = records[start], records[start + 1 :]
    for line, cells in records[:start]:
        if len(cells) > 2 and sum(map(_is_number, cells)) > 1:
            cause = "This row of numbers stands above the header."
            raise InputError(cause, "Move it below, or remove it.", Location(path, line))
    while len(body) > 1 and _is_footnote(body[-1][1]):
        line, cells = body.pop()
        cause = f"The note {excerpt(cells[0])} below the table is skipped."
        notices.append(Notice(cause, "", Location(path, line)))
    names = [clean_name(unescape(_without_remark(name))) for name in _trimmed(header)]
    if _has_row_numbers(body, len(names)):
        names.insert(0, "#")
    rows = [_fitted(cells, len(names), Location(path, line)) for line, cells in body]
    row_lines = np.array([line for line, _ in body], dtype=np.int64)
    return Columns(path, names, Location(path, header_line), rows, row_lines, separator, expected)


def _same(a: str, b: str) -> bool:
    return name_key(a) == name_key(b)


def _without_remark(cell: str) -> str:
    return cell.partition(" #")[0].strip()


def _is_number(cell: str) -> bool:
    return bool(cell) and parse_number(_without_remark(cell), decimal_comma=True) is not None


def _trimmed(cells: list[str]) -> list[str]:
    filled = [i for i, cell in enumerate(cells) if cell]
    return cells[: filled[-1] + 1] if filled else []


def _split(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str]) -> str:
    """The first separator that parts most lines. Commas come late: they may be decimal marks."""
    sample = [line[:2000] for line in lines[:400] if line.strip(' \t,;|"')][-60:]

    def parted(separator: str) -> int:
        rows = (row for line in sample for row in _split([line], separator))
        return sum(sum(bool(cell.strip()) for cell in row) > 1 for row in rows)

    counts = {separator: parted(separator) for separator in _SEPARATORS}
    best = max(counts[separator] for separator in _SEPARATORS[:-1])
    if 3 * best < counts[" "] or not best:
        return " "
    return next(separator for separator, count in counts.items() if 3 * count >= 2 * best)


def _records(lines: list[str], separator: str, path: Path) -> list[Record]:
    reader, records, line = _split(lines, separator), [], 1
    try:
        for cells in reader:
            if reader.line_num > line and any(separator in cell and "\n" in cell for cell in cells):
                raise csv.Error  # one stray quote would swallow the rows below it
            if any(cells := [cell.strip() for cell in cells]):
                records.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "A quote opened on this line is not closed, or a cell is far too long."
        raise InputError(cause, "Close or remove the quote.", Location(path, line)) from error
    return records


def _header_row(records: list[Record], expected: Collection[str]) -> int:
    keys = {name_key(name) for name in expected}
    widths = [sum(map(bool, cells)) for _, cells in records]
    matches = [len(keys & {name_key(cell) for cell in cells}) for _, cells in records]
    if any(matches):
        return max(range(len(records)), key=lambda i: (matches[i], widths[i]))
    usual = Counter(widths).most_common(1)[0][0] if widths else 0
    return next((i for i, width in enumerate(widths) if width >= max(usual - 1, min(usual, 2))), 0)


def _is_footnote(cells: list[str]) -> bool:
    return len(_trimmed(cells)) == 1 and not any(letter.isdigit() for letter in cells[0][:4])


def _has_row_numbers(body: list[Record], width: int) -> bool:
    """R writes a row number in front of each row, and no name above them."""
    return all(
        len(_trimmed(cells)) == width + 1 and cells[0] == str(number)
        for number, (_, cells) in enumerate(body, 1)
    )


def _fitted(cells: list[str], width: int, where: Location) -> list[str]:
    """A row as wide as the header. Words after it are a remark, but numbers are data."""
    surplus = [cell for cell in cells[width:] if cell]
    if len(cells) < width or (surplus and _is_number(surplus[0])):
        raise InputError(
            f"This row has {len(_trimmed(cells))} cell(s), but the header has {width}.",
            "Give one cell for each column. A number with a decimal comma needs quotes.",
            where,
        )
    return cells[:width]
