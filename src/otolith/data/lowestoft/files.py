"""The two kinds of Lowestoft file: a table of years by ages, and a tuning file of surveys."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile, islice, pairwise
from pathlib import Path

import numpy as np

from otolith.data.ages import parse_age
from otolith.data.checks import MISSING_CODES, Cells, Findings, Omission
from otolith.data.grid import Grid, Span, labels, length, show
from otolith.data.limits import MAX_SURVEYS, check_ages, check_limit, check_years
from otolith.data.origin import Origin
from otolith.data.stock import Floats
from otolith.data.text import clean_name, excerpt, find_file, read_lines
from otolith.data.tokens import Row, by_cells, number_rows, whole_numbers
from otolith.errors import InputError, InputWarning, Location, Notice

AGGREGATE = (-1, -1)
"""The ages of an index that has one value a year."""
# By data-type code: whether there is a row for each year, and a column for each age.
_LAYOUTS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}
_HEADER_WIDTHS = [2, 4, 2]  # of a survey: its years, its timing, its ages
_TWO_AGES = re.compile(r'[\s"]*(\d{1,3})[\s,;"]+(.{1,30}?)[\s,;"]*')
_ATTRIBUTE = re.compile(r"\s*#+'\s*@(\w+)")


@dataclass(frozen=True)
class LowestoftTable:
    """A table on its own years and ages, with its values as written."""

    grid: Grid
    cells: Cells
    years_at: Location
    ages_at: Location
    plus_group: bool
    notices: tuple[Notice, ...] = ()

    @property
    def values(self) -> Floats:
        return self.cells.values


@dataclass(frozen=True)
class TuningBlock:
    """One survey. Its values are divided by effort, and NaN where missing."""

    name: str
    grid: Grid
    window: tuple[float, float]
    values: Floats
    location: Location
    origin: Origin
    plus_group: bool


def read_table(path: Path, cited_at: Location | None = None) -> LowestoftTable:
    """Read a Lowestoft table of any data-type code, as a full table of years by ages."""
    path, notices = find_file(path), list[Notice]()
    rows = _after_title(_rows(path, cited_at, notices))
    header = list(islice((row for row in rows if row.values), 4))
    if len(header) < 4:
        raise InputError(
            "The file ends before the header of a Lowestoft table does.",
            "After the title come four lines: two codes, the years, the ages, the data-type code.",
            Location(path, header[-1].line if header else 1),
        )
    _, years_row, ages_row, code_row = header
    grid = Grid(_years(years_row, path), _ages(ages_row, path))
    (code,) = whole_numbers(code_row, 1, "the data-type code", path)
    if code not in _LAYOUTS:
        remedy = "Use 1 (years by ages), 2 (one row), 3 (one number) or 5 (one number a year)."
        cause = f"The data-type code {code} is unknown."
        raise InputError(cause, remedy, Location(path, code_row.line))
    by_year, by_age = _LAYOUTS[code]
    body = _count_rows(list(rows), grid.years if by_year else None, years_row, path, notices)
    cells = _rectangle(body, grid.shape[1] if by_age else 1, grid.years, path, notices)
    if not by_age and len(body[0].values) > 1 + (body[0].values[0] == grid.years[0]):
        raise InputError.of([_wrong_width(body[0], 1, path)])
    cells.finite("the table")
    values = np.broadcast_to(cells.values, grid.shape).copy()
    lines = np.broadcast_to(cells.lines, grid.shape)
    plus = _plus_ages(ages_row) is not None
    places = Location(path, years_row.line), Location(path, ages_row.line)
    return LowestoftTable(grid, Cells(path, values, lines), *places, plus, tuple(notices))


def type_code(path: Path) -> int | None:
    """What a table says that it holds: the second number on the line after its title."""
    try:
        header = list(islice((row for row in _after_title(_rows(path, None, [])) if row.values), 4))
    except InputError:
        return None
    is_table = [len(row.values) for row in header] == [2, 2, 2, 1]
    return int(header[0].values[1]) if is_table and 0 < header[0].values[1] < 100 else None


def read_tuning(
    path: Path, cited_at: Location | None = None
) -> tuple[list[TuningBlock], list[Notice]]:
    """Read the surveys of a tuning file. The count on its second line is often wrong."""
    path, findings = find_file(path), Findings()
    rows = _within_limits(_rows(path, cited_at, findings.notices), path)
    starts = _name_lines(rows)
    if not starts:
        raise InputError(
            "There is no survey in this tuning file.",
            "Each needs a name line, its years, a line such as '1 1 0.25 0.5', and its ages.",
            Location(path, 1),
        )
    for row in rows[: starts[0]]:
        if len(row.values) > 1 and not row.remark:
            cause = "These numbers come before the first complete survey header."
            remedy = "Check the name line and the three header lines of the first survey."
            raise InputError(cause, remedy, Location(path, row.line))
    blocks = []
    for start, end in pairwise([*starts, len(rows)]):
        with findings.collect():
            blocks.append(_survey(rows[start:end], path, findings.notices))
            if start > 1 and rows[start - 1].remark and not rows[start - 1].values:
                cause = f"This line is the survey's name, not {excerpt(rows[start - 1].remark)}."
                remedy = "Put # before the one that is a remark."
                findings.notices.append(Notice(cause, remedy, blocks[-1].location))
    findings.refuse_if_any()
    return blocks, findings.notices


def _rows(path: Path, cited_at: Location | None, notices: list[Notice]) -> Iterator[Row]:
    lines = read_lines(path, cited_at, notices)
    for line, text in enumerate(lines, 1):
        if attribute := _ATTRIBUTE.match(text):
            what = "observation weights" if attribute[1] == "weight" else excerpt(attribute[1])
            notice = Notice(
                f"SAM runs the R code in this comment to get {what}. otolith does not use it.",
                "Give weights or variances under 'edits' in the config.",
                Location(path, line),
            )
            notices.append(InputWarning.of(notice, "left_out", path.name, attribute[1]))
    for row in number_rows(lines, path):
        ages = _plus_ages(row) if len(row.values) <= 2 else None
        yield replace(row, values=ages, remark="") if ages else row


def _plus_ages(row: Row) -> list[float] | None:
    """The two ages of a line such as `1 8+`."""
    match = _TWO_AGES.fullmatch(row.text.partition("#")[0])
    if match is None:
        return None
    last = parse_age(match[2]) or parse_age(match[2].split()[0] if match[2].strip() else "")
    return [float(match[1]), float(last.age)] if last and last.plus and last.age else None


def _after_title(rows: Iterator[Row]) -> Iterator[Row]:
    return dropwhile(lambda row: len(row.values) < 2 or (row.line == 1 and row.remark), rows)


def _years(row: Row, path: Path) -> Span:
    first, last = whole_numbers(row, 2, "the first and last year", path)
    check_years(first, last, Location(path, row.line))
    return first, last


def _ages(row: Row, path: Path, aggregate_allowed: bool = False) -> Span:
    first, last = whole_numbers(row, 2, "the first and last age", path)
    if not (aggregate_allowed and (first, last) == AGGREGATE):
        check_ages(first, last, Location(path, row.line))
    return first, last


def _count_rows(
    rows: list[Row], years: Span | None, years_row: Row, path: Path, notices: list[Notice]
) -> list[Row]:
    """The rows of values: one for each year, or a single one where `years` is None."""
    body = [row for row in rows if row.values]
    wanted = length(years) if years else 1
    if len(body) >= wanted and all(len(row.values) == 1 and row.remark for row in body[wanted:]):
        for row in body[wanted:]:
            cause = f"The remark {excerpt(row.text)} below the table is skipped."
            notices.append(Notice(cause, "", Location(path, row.line)))
        return body[:wanted]
    if len(body) > wanted and all(row.values == body[0].values for row in body):
        cause = f"There are {len(body)} rows for {wanted}, but all are the same."
        notices.append(Notice(cause, "The surplus is skipped.", Location(path, body[wanted].line)))
        return body[:wanted]
    need = f"The years {show(years)} need {wanted} rows" if years else "This data type has one row"
    cause = f"{need} of values, but there are {len(body)}."
    remedy = f"Add or remove rows, or correct the header (line {years_row.line} has the years)."
    line = (body or [years_row])[-1].line
    words = [row for row in rows if row.remark and not row.values]
    if words and len(body) < wanted:
        cause += f" This line does not start with a number: {excerpt(words[0].text)}."
        line = words[0].line
    elif len(body) > wanted:
        odd = next((row for row in body if len(row.values) == 1 and row.remark), body[wanted])
        cause += f" This line is counted as one: {excerpt(odd.text)}."
        line = odd.line
    raise InputError(cause, remedy, Location(path, line))


def _rectangle(
    rows: list[Row], width: int, years: Span, path: Path, notices: list[Notice]
) -> Cells:
    """`width` values of each row. Surplus is let through only as whole columns."""
    if any(len(row.values) != width for row in rows):
        rows = by_cells(rows, width)
    widths = [len(row.values) for row in rows]
    usual = max(width, int(np.bincount(widths).argmax()))
    if odd := [row for row in rows if len(row.values) != usual]:
        raise InputError.of(_wrong_width(row, usual, path) for row in odd[:5])
    values = np.array([row.values for row in rows])
    where = Location(path, rows[0].line)
    if usual > width and np.array_equal(values[:, 0], labels(years)):
        notices.append(Notice("The first column holds the years and is skipped.", "", where))
        values = values[:, 1:]
    if values.shape[1] > width:
        cause = (
            f"Each row has {values.shape[1]} values where the header asks for {width}. "
            "The surplus is left out, not added to the last age."
        )
        notices.append(Omission(cause, "To use it, correct the ages in the header.", where))
    lines = np.repeat([[row.line] for row in rows], width, axis=1)
    return Cells(path, values[:, :width], lines)


def _wrong_width(row: Row, width: int, path: Path) -> Notice:
    count = len(row.values)
    cause = f"This row has {count} value{'' if count == 1 else 's'} where {width} are expected."
    if count > width:
        remedy = "Remove the surplus, or put # before it if it is a remark."
    elif row.remark:
        cause += f" {excerpt(row.remark.split()[0])} is not a number."
        remedy = "Correct it, or write NA if it is missing."
    else:
        remedy = "Complete the row, with NA for a missing value, or correct the ages in the header."
    return Notice(cause, remedy, Location(path, row.line))


def _within_limits(rows: Iterator[Row], path: Path) -> list[Row]:
    """Read on only while the survey headers met so far keep to the limits."""
    read: list[Row] = []
    surveys = 0
    for row in rows:
        read.append(row)
        if [len(recent.values) for recent in read[-3:]] == _HEADER_WIDTHS:
            surveys += 1
            check_limit(surveys, MAX_SURVEYS, "surveys or more", Location(path, row.line))
            _years(read[-3], path)
    return read


def _name_lines(rows: list[Row]) -> list[int]:
    """Where each survey starts: at words that are followed by a line of two years."""
    starts = []
    numeric = [i for i, row in enumerate(rows) if row.values]
    for i, window, ages in zip(numeric, numeric[1:], numeric[2:], strict=False):
        widths = [len(rows[j].values) for j in (i, window, ages)]
        above = i - 1
        while above >= 0 and rows[above].is_comment:
            above -= 1
        if above >= 0 and rows[above].remark and not rows[above].values:
            if widths[0] == 2 and (widths[1] != 2 or widths[2] != 2):
                starts.append(above)
        elif widths == _HEADER_WIDTHS and i > 0:
            starts.append(i - 1)  # a name that starts with # or a number, or a lost name line
    return starts


def _survey(rows: list[Row], path: Path, notices: list[Notice]) -> TuningBlock:
    where = Location(path, rows[0].line)
    name = clean_name(rows[0].text.lstrip("# \t")).rstrip(",; ").strip('" ')
    if not name or (len(rows[0].values) > 1 and not rows[0].remark):
        raise InputError("The survey below has no name.", "Add a line with its name.", where)
    header = [row for row in rows[1:] if row.values][:3]
    if len(header) < 3:
        remedy = "Give its years, a line such as '1 1 0.25 0.5', and its ages."
        raise InputError(f"The header of survey '{name}' is incomplete.", remedy, where)
    years_row, window_row, ages_row = header
    years, window = _years(years_row, path), _window(window_row, path)
    grid = Grid(years, _ages(ages_row, path, aggregate_allowed=True))
    below = [row for row in rows if row.line > ages_row.line]
    body = _count_rows(below, years, years_row, path, notices)
    cells = _rectangle(body, 1 + grid.shape[1], years, path, notices)
    values = _per_effort(cells, name, notices)
    if (cells.values[:, 0] == labels(years)).mean() > 0.5:
        cause = f"The first column of survey '{name}' holds its years, but is taken as its effort."
        notice = Notice(cause, "Put the effort there, or 1.", Location(path, body[0].line))
        notices.append(InputWarning.of(notice, "years_as_effort", name))
    origin, plus = cells[:, 1:].origin(grid), _plus_ages(ages_row) is not None
    return TuningBlock(name, grid, window, values, where, origin, plus)


def _window(row: Row, path: Path) -> tuple[float, float]:
    if len(row.values) != 4 or not 0 <= row.values[2] <= row.values[3] <= 1:
        raise InputError(
            f"This line should give the survey's timing, but it reads {excerpt(row.text)}.",
            "Write two codes, then its start and end as fractions of the year: '1 1 0.25 0.5'.",
            Location(path, row.line),
        )
    return row.values[2], row.values[3]


def _per_effort(cells: Cells, name: str, notices: list[Notice]) -> Floats:
    raw = cells.finite(f"survey '{name}'")
    effort, values = raw[:, :1], raw[:, 1:]
    doubtful = ((values < 0) & ~np.isin(values, MISSING_CODES)) | (~(effort > 0) & (values > 0))
    if doubtful.any():
        cause = (
            f"Survey '{name}' has {doubtful.sum()} value(s) that are negative or have no effort. "
            "They are taken as missing."
        )
        notices.append(Notice(cause, "Correct them, or write NA.", cells[:, 1:].first(doubtful)))
    with np.errstate(over="ignore"):
        index = np.where(values < 0, np.nan, values) / np.where(effort > 0, effort, np.nan)
    return Cells(cells.path, index, cells.lines[:, 1:]).finite(f"survey '{name}' over its effort")
