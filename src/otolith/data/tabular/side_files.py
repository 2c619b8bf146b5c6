"""The files that stand beside a stock's own: covariates, tag recaptures, observation variances."""

from pathlib import Path

import numpy as np

from otolith.data.checks import Cells, Lines
from otolith.data.grid import labels, span_of
from otolith.data.limits import LAST_YEAR, MAX_AGES, MAX_YEARS, check_limit
from otolith.data.stock import CovariateData, Floats, TagData
from otolith.data.tabular.columns import YEAR_NAMES, Columns, read_columns
from otolith.data.tabular.csv_text import format_csv
from otolith.data.text import excerpt, find_file, read_lines
from otolith.data.tokens import number_rows
from otolith.errors import InputError, Location, Notice

# A covariate may well be -1 or -9, so only these codes are out of the question as values.
_MISSING_COVARIATE = (-999, -9999, -99999)
_TAG_COLUMNS = {
    "release_year": "ReleaseY",
    "recapture_year": "RecaptureY",
    "year_class": "Yearclass",
    "scanned": "Nscan",
    "released": "R",
    "recaptured": "r",
    "kind": "Type",
}


def read_covariate(
    path: Path,
    column: str,
    sd_column: str | None = None,
    year_column: str | None = None,
    cited_at: Location | None = None,
    notices: list[Notice] | None = None,
) -> CovariateData:
    """A yearly series from a table. Rows may be in any order, and absent years are missing."""
    notices = [] if notices is None else notices
    expected = [name for name in (column, sd_column, year_column, *YEAR_NAMES) if name]
    table = read_columns(path, expected, cited_at, notices)
    years = table.years(table.year_column(year_column))
    cells = table.numbers(table.require(column))
    if (coded := np.isin(cells.values, _MISSING_COVARIATE)).any():
        cause = f"{coded.sum()} value(s) such as {cells.values[coded][0]:g} are taken as missing."
        notices.append(Notice(cause, "", cells.first(coded)))
    values = np.where(coded, np.nan, cells.values)
    if np.isnan(values).all():
        cause = f"Column {excerpt(column)} has no values."
        raise InputError(cause, "Fill it in, or name another.", table.header_at)
    return CovariateData(
        years=labels(span_of(years)),
        values=_consecutive(values, years),
        sd=_consecutive(_sd(table, sd_column, values), years) if sd_column else None,
        location=Location(table.path),
    )


def format_covariate(name: str, covariate: CovariateData) -> str:
    """A CSV with the columns year, `name` and, where there is one, `name`_sd."""
    columns = [("year", covariate.years), (name, covariate.values), (f"{name}_sd", covariate.sd)]
    given = [(title, values) for title, values in columns if values is not None]
    return format_csv([title for title, _ in given], zip(*(v for _, v in given), strict=True))


def format_tags(tags: TagData) -> str:
    columns = (getattr(tags, field) for field in _TAG_COLUMNS)
    return format_csv(_TAG_COLUMNS.values(), zip(*columns, strict=True))


def read_tags(
    path: Path, cited_at: Location | None = None, notices: list[Notice] | None = None
) -> TagData:
    """Recaptures under SAM's column names, or under the names of the fields of `Tags`."""
    table = read_columns(path, [*_TAG_COLUMNS, *_TAG_COLUMNS.values()], cited_at, notices)
    positions = {field: table.require(sam, field) for field, sam in _TAG_COLUMNS.items()}
    if positions["released"] == positions["recaptured"]:
        cause = "Tags released and tags recaptured need a column each."
        raise InputError(cause, "Name them R and r, or released and recaptured.", table.header_at)
    cells = {field: table.numbers(position) for field, position in positions.items()}
    released = cells["release_year"].whole("the release year", 0, LAST_YEAR)
    recaptured = cells["recapture_year"].whole("the recapture year", 0, LAST_YEAR)
    cause = "The recapture year {value} is before the release."
    cells["recapture_year"].refuse(recaptured < released, cause, "Correct or remove the row.")
    return TagData(
        release_year=released,
        recapture_year=recaptured,
        year_class=cells["year_class"].whole("the year class", 0, LAST_YEAR),
        scanned=cells["scanned"].amounts("fish scanned"),
        released=cells["released"].amounts("tags released"),
        recaptured=cells["recaptured"].amounts("tags recaptured"),
        kind=cells["kind"].whole("the kind of tag", 0, 1000),
    )


def read_matrix(
    path: Path, cited_at: Location | None = None, notices: list[Notice] | None = None
) -> Floats:
    """A rectangle of amounts, years by ages. A header and R's row numbers are skipped."""
    return read_rectangle(path, MAX_YEARS, cited_at, notices).amounts("the table", gaps=True)


def read_rectangle(
    path: Path, max_rows: int, cited_at: Location | None, notices: list[Notice] | None = None
) -> Cells:
    path = find_file(path)
    lines = read_lines(path, cited_at, notices)
    rows = [row for row in number_rows(lines, path) if not row.is_comment]
    while rows and not rows[0].values:
        del rows[0]
    if not rows:
        raise InputError("The file has no numbers.", "Give one row a year.", Location(path, 1))
    width = len(rows[0].values)
    check_limit(len(rows), max_rows, "rows", Location(path, rows[-1].line))
    check_limit(width - 1, MAX_AGES, "columns", Location(path, rows[0].line))
    for row in rows:
        if len(row.values) != width:
            cause = f"This row has {len(row.values)} number(s), but the first has {width}."
            remedy = "Give one value for each age, and NA where there is none."
            raise InputError(cause, remedy, Location(path, row.line))
    row_lines = np.repeat([[row.line] for row in rows], width, axis=1)
    cells = Cells(path, np.array([row.values for row in rows]), row_lines)
    counts_rows = np.array_equal(cells.values[:, 0], np.arange(1, len(rows) + 1))
    if counts_rows and width > 1 and (len(rows) > 2 or rows[0].text.startswith('"')):
        cells = cells[:, 1:]
    return cells


def _sd(table: Columns, column: str, values: Floats) -> Floats:
    cells, observed = table.numbers(table.require(column)), ~np.isnan(values)
    cause = f"The standard deviation in column {excerpt(column)} is not a positive number."
    remedy = "Give one for every observed value, or leave the value out too."
    cells.refuse(observed & ~(cells.values > 0), cause, remedy)
    return np.where(observed, cells.values, np.nan)


def _consecutive(values: Floats, years: Lines) -> Floats:
    series = np.full(np.ptp(years) + 1, np.nan)
    series[years - years.min()] = values
    return series
