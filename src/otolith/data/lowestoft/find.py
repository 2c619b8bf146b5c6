"""Finding a stock's Lowestoft files, by their usual names or through an index file."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from otolith.data.checks import Findings, Omission
from otolith.data.choose import BY_FLEET, Chooser, NamedFile, of_kind, paths_in, stock_prefix
from otolith.data.grid import Grid
from otolith.data.lowestoft.files import read_table, type_code
from otolith.data.lowestoft.index import is_index, is_tuning, listed_files
from otolith.data.lowestoft.names import TYPE_CODES, data_files, parse_name
from otolith.data.stock import Floats
from otolith.data.text import find_file
from otolith.errors import Location, Notice

_NUMBERS = ("catch_numbers", "landed_numbers")
_AS_LANDINGS = {"catch_numbers": "landed_numbers", "catch_weight": "landing_weight"}


@dataclass(frozen=True)
class LowestoftFiles:
    arguments: dict[str, Any]
    """The keyword arguments of `load_lowestoft`, less any that have no file."""
    unused: tuple[Path, ...]
    notices: tuple[Notice, ...]


def has_lowestoft(folder: Path) -> bool:
    """Whether a folder holds an index, or a catch that is named and laid out as in this format."""
    files = data_files(folder)
    catches = of_kind([named for path in files if (named := parse_name(path))], *_NUMBERS)
    text = [
        f for f in catches if f.path.suffix.lower() not in (".csv", ".tsv") or type_code(f.path)
    ]
    return bool(text) or any(map(is_index, files))


def find_lowestoft(folder_or_index: Path) -> LowestoftFiles:
    """Choose a stock's files, and say which were passed over."""
    start, findings = find_file(Path(folder_or_index)), Findings()
    folder = start if start.is_dir() else start.parent
    listed = [] if start.is_dir() else listed_files(start, findings.notices)
    files = data_files(folder)
    named = [found for path in files if (found := parse_name(path))]
    unnamed = sorted(set(files) - {file.path for file in named})
    indexes = [path for path in files if is_index(path)]
    if not listed and len(indexes) == 1 and not of_kind(named, "catch_numbers"):
        listed = listed_files(indexes[0], findings.notices)
    known = _beside(listed, named) if listed else _with_codes(named, unnamed, findings.notices)
    chooser = Chooser(known, stock_prefix(listed or known, start), start, findings, _values)
    arguments = chooser.catch() | chooser.biology()
    arguments["surveys"] = _surveys(chooser, unnamed)
    used = paths_in(arguments)
    unused = tuple(path for path in files if path not in used and path not in indexes)
    if unused:
        cause = f"These files are not used: {', '.join(path.name for path in unused)}."
        findings.notices.append(Omission(cause, "", Location(folder)))
    return LowestoftFiles(arguments, unused, findings.distinct_notices())


def _values(path: Path) -> tuple[Grid, Floats]:
    table = read_table(path)
    return table.grid, table.values


def _beside(listed: list[NamedFile], named: list[NamedFile]) -> list[NamedFile]:
    """An index decides what the catch is. Files beside it supply only what it leaves open."""
    taken = {file.path for file in listed}
    settled = {file.kind for file in listed} | {*_NUMBERS, "discard_numbers", "catch_weight"}
    if any(type_code(file.path) == 25 for file in named if file.path not in taken):
        settled |= {"landing_weight", "discard_weight", "landed_fraction"}
    others = [f for f in named if f.kind not in settled and f.path not in taken]
    return [*listed, *(f for f in others if not (f.label and f.kind in BY_FLEET))]


def _with_codes(
    named: list[NamedFile], unnamed: list[Path], notices: list[Notice]
) -> list[NamedFile]:
    """Type codes supply what no name does, and tell landings from a catch beside discards."""
    coded = (NamedFile(p, TYPE_CODES[c]) for p in unnamed if (c := type_code(p) or 0) in TYPE_CODES)
    kinds = {file.kind for file in named}
    if "catch_numbers" in kinds:
        kinds |= set(_AS_LANDINGS.values())  # codes 2 and 3 are on all sorts of files
    files = [*named, *(file for file in coded if file.kind not in kinds)]
    codes = {type_code(f.path) for f in of_kind(files, "catch_numbers", "discard_numbers")}
    if codes != {2, 22} or of_kind(files, "landed_numbers", "landed_fraction"):
        return files
    for file in of_kind(files, "catch_numbers"):
        cause = "Beside a file of discards, the type code 2 marks this one as the landings."
        remedy = "If it is the whole catch, name it as catch_numbers in the config."
        notices.append(Notice(cause, remedy, Location(file.path, 2)))
    renamed = _AS_LANDINGS.keys() - (
        {"catch_weight"} if of_kind(files, "landing_weight") else set()
    )
    return [replace(f, kind=_AS_LANDINGS[f.kind]) if f.kind in renamed else f for f in files]


def _surveys(chooser: Chooser, unnamed: list[Path]) -> list[Path]:
    files = chooser.candidates("surveys")
    if files and not files[0].label:
        return [path] if (path := chooser.one("surveys", files)) else []
    paths = [file.path for file in files] or [path for path in unnamed if is_tuning(path)]
    if not paths:
        chooser.tell("There is no tuning file.", "If the stock has surveys, name it survey.dat.")
    elif len(paths) > 1:
        cause = f"The surveys of all of {', '.join(path.name for path in paths)} are used."
        chooser.tell(cause, "Remove from the config any file that repeats another.")
    return paths
