"""Finding the data for a new config, and reading as much of them as can be fitted."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from otolith.config.init.draft import Draft
from otolith.config.settings.section import KeyPath
from otolith.data.checks import Omission
from otolith.data.lowestoft.find import find_lowestoft, has_lowestoft
from otolith.data.stock import StockData
from otolith.data.tabular.columns import read_records
from otolith.data.tabular.find import find_tables, has_tables
from otolith.data.tabular.tidy import is_tidy
from otolith.data.tabular.workbook import is_workbook, sheet_names
from otolith.errors import InputError, Location, Notice

_TAF_FOLDERS = (
    "data",
    "boot/data",
    "boot/initial/data",
    "bootstrap/data",
    "bootstrap/initial/data",
)
_NEEDED = ("natural_mortality", "maturity", "stock_weight")
_MOST_YEARS_PAST_THE_CATCH = 3


def add_files(draft: Draft, source: Path) -> None:
    """Name in the draft the data of a folder, an index, a workbook or a CSV file."""
    is_table = is_workbook(source) or source.suffix.lower() in (".csv", ".tsv")
    if source.is_dir():
        folder = _data_folder(source)
        tables = not has_lowestoft(folder) and has_tables(folder)
        (_add_tables if tables else _add_lowestoft)(draft, folder)
    elif is_tidy(source):
        draft.put(("data", "csv"), source)
    elif is_workbook(source) and len(sheet_names(source)) > 1:
        _add_tables(draft, source)
    elif is_table and source.is_file() and has_tables(source.parent):
        _add_tables(draft, source.parent)
    elif is_table:
        read_records(source, None, None, [])
        raise InputError(
            "This is not a tidy CSV, and no table beside it is named as a catch at age.",
            "Give it the columns quantity, name, year, age and value; name the tables as in ICES "
            "TAF (catage.csv, wstock.csv, ...); or list them in a config under data.tables.",
            Location(source, 1),
        )
    else:
        _add_lowestoft(draft, source)


def _data_folder(start: Path) -> Path:
    """The folder itself, or else the one in which a TAF repository keeps a stock's data."""
    for folder in _candidates(start):
        if has_lowestoft(folder) or has_tables(folder):
            return folder
    return start


def _candidates(start: Path) -> Iterator[Path]:
    yield start
    for folder in filter(Path.is_dir, (start / name for name in _TAF_FOLDERS)):
        yield folder
        inner = [path for path in folder.glob("*") if path.is_dir() and has_lowestoft(path)]
        if len(inner) == 1:
            yield inner[0]


def _add_lowestoft(draft: Draft, source: Path) -> None:
    found = find_lowestoft(source)
    draft.record(*found.notices)
    files = found.arguments
    fleets = list(files.get("catch_numbers") or files["landed_numbers"])
    draft.put(("data", "lowestoft"), {k: _shortest(v, fleets) for k, v in files.items() if v})
    files = draft.settings["data"]["lowestoft"]
    parts = files.keys() & {"landed_numbers", "discard_numbers"}
    if "catch_weight" not in files and not (parts and "landing_weight" in files):
        if "landing_weight" in files:
            cause = "There is no file of catch weights, so those of the landings are ASSUMED."
            draft.put(("data", "lowestoft", "catch_weight"), files["landing_weight"], cause)
            draft.notices.append(Notice(cause, "Check it in the config.", Location(source)))
        else:
            _require(draft, ("data", "lowestoft", "catch_weight"), source)
    for key in _NEEDED:
        if key not in files:
            _require(draft, ("data", "lowestoft", key), source)


def _add_tables(draft: Draft, source: Path) -> None:
    found = find_tables(source)
    draft.record(*found.notices)
    draft.put(("data", "tables"), {key: part for key, part in found.tables.items() if part})
    for key in _NEEDED:
        if key not in found.tables["biology"]:
            _require(draft, ("data", "tables", "biology", key), source)
    for name, time in found.times.items():
        draft.put(("surveys", name, "time"), time)


def _shortest(value: Any, fleets: list[str]) -> Any:
    """One file in place of a list of one, or of the same file for every fleet."""
    if isinstance(value, list | tuple):
        return value[0] if len(value) == 1 else list(value)
    if isinstance(value, dict) and list(value) == fleets and len(set(value.values())) == 1:
        return value[fleets[0]]
    return value


def _require(draft: Draft, path: KeyPath, where: Path) -> None:
    """No guess is safe here. The key is written without a value, which a fit refuses."""
    what = path[-1].replace("_", " ")
    remedy = "a file, one number, or a list with one for each age"
    draft.put(path, 1.0, f"MISSING: no {what} was found. Give {remedy}.")
    draft.blanks.add(path)
    advice = f"Before you fit, give {'.'.join(path)} in the config: {remedy}."
    draft.notices.append(Notice(f"There is no file of {what}.", advice, Location(where)))


def read_what_fits(draft: Draft) -> StockData:
    """The draft's data, without a survey's last years if the biology ends before them."""
    try:
        return draft.read()
    except InputError:
        keys = draft.settings["data"]
        for years in _shorter_years(keys):
            with suppress(InputError):
                data = Draft({"data": keys | {"years": years}}).read()
                draft.put(("data", "years"), years)
                cause = f"The surveys' years after {data.years[-1]} have no biology."
                draft.record(Omission(cause, "To use them, add it and remove data.years."))
                return data
        raise


def _shorter_years(keys: dict[str, Any]) -> list[str]:
    try:
        years = Draft({"data": keys | {"use_surveys": []}}).read().years
    except InputError:
        return []
    return [f"{years[0]}-{years[-1] + n}" for n in reversed(range(_MOST_YEARS_PAST_THE_CATCH))]
