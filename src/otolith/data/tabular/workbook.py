"""The sheets of an Excel workbook, as rows of text like those of a CSV file."""

import io
import warnings
import zipfile
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from otolith.data.limits import check_limit
from otolith.data.text import clean_name, excerpt, read_bytes
from otolith.errors import InputError, Location, suggest

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

MAX_UNPACKED_BYTES = 50_000_000
MAX_CELLS = 1_000_000
Record = tuple[int, list[str]]
"""The number of a line or row, and its cells."""


@dataclass
class _Sheet:
    records: list[Record] = field(default_factory=list)
    uncalculated: list[tuple[int, str]] = field(default_factory=list)
    """The row and address of each formula whose value is not stored."""


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm")


def sheet_path(path: Path, sheet: str) -> Path:
    """How a message names a sheet."""
    return path.with_name(f"{path.name} [{sheet.replace('/', ' ')}]")


def sheet_names(path: Path) -> list[str]:
    """Those of the sheets that hold anything."""
    return list(_sheets(read_bytes(path, None), path))


def read_sheet(
    path: Path, name: str | None, cited_at: Location | None
) -> tuple[Path, list[Record]]:
    """A sheet's name for messages, and its rows. A workbook's only sheet needs no name."""
    sheets = _sheets(read_bytes(path, cited_at), path)
    wanted = clean_name(name or "").casefold()
    found = [title for title in sheets if title.casefold() == wanted or name is None]
    if len(found) != 1:
        cause = f"has no sheet {excerpt(name)} with data" if name else f"has {len(found)} sheets"
        remedy = suggest(name, sheets) if name else f"Give a 'sheet': {', '.join(sheets)}."
        raise InputError(f"The workbook {path.name} {cause}.", remedy, cited_at or Location(path))
    sheet, shown = sheets[found[0]], sheet_path(path, found[0])
    for row, address in sheet.uncalculated[:1]:
        raise InputError(
            f"The formula in cell {address} has no stored value, and formulas are not run.",
            "Open the workbook in a spreadsheet program and save it, or paste the values.",
            Location(shown, row),
        )
    return shown, sheet.records


@lru_cache(maxsize=4)
def _sheets(content: bytes, path: Path) -> dict[str, _Sheet]:
    from openpyxl import load_workbook

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        check_limit(unpacked, MAX_UNPACKED_BYTES, "bytes in the unpacked workbook", Location(path))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            values, formulas = (
                load_workbook(io.BytesIO(content), read_only=True, data_only=stored).worksheets
                for stored in (True, False)
            )
            pairs = zip(values, formulas, strict=True)
            sheets = {clean_name(own.title): _sheet(own, other, path) for own, other in pairs}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through the errors of whatever it calls
        cause = "This workbook cannot be read: it is damaged, encrypted, or in another format."
        raise InputError(cause, "Save it again as .xlsx, or as CSV.", Location(path)) from error
    return {name: sheet for name, sheet in sheets.items() if sheet.records or sheet.uncalculated}


def _sheet(values: "ReadOnlyWorksheet", formulas: "ReadOnlyWorksheet", path: Path) -> _Sheet:
    sheet, count, where = _Sheet(), 0, Location(sheet_path(path, values.title))
    for part in values, formulas:
        part.reset_dimensions()  # the size that a sheet declares is often wrong
    for number, (row, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        count += len(row) or 1
        check_limit(count, MAX_CELLS, "cells or more in this sheet", where)
        for cell, source in zip(row, written, strict=True):
            # A formula that gives empty text has the type "str".
            if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                sheet.uncalculated.append((number, source.coordinate))
        texts = ["" if cell.value is None else clean_name(str(cell.value)) for cell in row]
        if any(texts):
            sheet.records.append((number, texts))
    margin = min((next(i for i, c in enumerate(r) if c) for _, r in sheet.records), default=0)
    width = max((len(row) for _, row in sheet.records), default=0)
    check_limit(width * len(sheet.records), MAX_CELLS, "cells in this sheet", where)
    sheet.records = [(n, (row + [""] * (width - len(row)))[margin:]) for n, row in sheet.records]
    return sheet
