"""The one CSV writer. A user's text never reaches a spreadsheet as a formula."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real

import numpy as np

from otolith.data.tokens import format_number

# Apostrophes already in front count too, so that the escape can be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])")
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]|^[#\s]|\s$')


def format_csv(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """Comma-separated text with numbers in full precision. None and NaN are empty cells."""
    return "".join(",".join(map(_cell, row)) + "\n" for row in (header, *rows))


def format_records(columns: Sequence[str], records: Iterable[Mapping[str, object]]) -> str:
    return format_csv(columns, ([record[column] for column in columns] for record in records))


def unescape(cell: str) -> str:
    """The text that `format_csv` was given for this cell."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return format_number(float(value), missing="")
    text = str(value)
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
