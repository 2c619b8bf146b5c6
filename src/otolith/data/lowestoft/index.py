"""An index file, which lists a stock's files. Each is known by its code, its name or its place."""

import os
import re
from dataclasses import replace
from pathlib import Path

from otolith.data.choose import NamedFile, of_kind
from otolith.data.lowestoft.files import read_tuning, type_code
from otolith.data.lowestoft.names import FILE_NAMES, TYPE_CODES, data_files, parse_name
from otolith.data.text import find_file, read_lines
from otolith.errors import InputError, Location, Notice

_ORDER = list(FILE_NAMES)[:7]
_OF_THE_CATCH = {"landed_numbers": "catch_numbers", "landing_weight": "catch_weight"}


def is_index(path: Path) -> bool:
    if not re.search(r"(ind(ex)?|idx)(\b|_)|\.(low|inx)$", path.name.lower()):
        return False
    try:
        return _lists_names(_entries(path))
    except InputError:
        return False


def is_tuning(path: Path) -> bool:
    try:
        read_tuning(path)
    except InputError as error:
        return any("survey '" in problem.cause.lower() for problem in error.problems)
    return True


def listed_files(index: Path, notices: list[Notice]) -> list[NamedFile]:
    entries = _entries(index)
    if not _lists_names(entries):
        cause = "This is not a Lowestoft index file, which lists one file name a line."
        raise InputError(cause, "Name the stock's folder instead.", Location(index))
    paths = [_listed_path(index.parent, text) for _, text in entries]
    # Unlike Path.is_file, os.path.isfile takes any text for a name.
    present = [path for path in paths if os.path.isfile(path)]
    listed = _by_code(present, notices) or _by_name(paths) or _by_position(paths)
    taken = {file.path for file in listed}
    for path in (path for path in paths if path not in taken):
        if (named := parse_name(path)) and not of_kind(listed, named.kind):
            if (
                path not in present
                or type_code(path) not in (1, 21, 24)
                or named.kind == "landed_fraction"
            ):
                listed.append(named)
        elif path in present and is_tuning(path):
            listed.append(NamedFile(path, "surveys"))
    for file in listed:
        if file.path not in present:
            where = Location(index, entries[paths.index(file.path)][0])
            raise InputError(f"The file {file.path} does not exist.", "Correct its name.", where)
    return [replace(file, prefix="", label="") for file in listed]


def _by_code(paths: list[Path], notices: list[Notice]) -> list[NamedFile]:
    """Many files carry a code that was copied from another, so all the codes must make sense."""
    codes = {path: code for path in paths if (code := type_code(path)) in TYPE_CODES}
    given = list(codes.values())
    shared = {code for code in given if given.count(code) > 1}
    if not ({4, 5, 6} <= set(given) and {2, 25} & set(given)) or shared - {7, 8}:
        return []
    listed = [NamedFile(path, TYPE_CODES[c]) for path, c in codes.items() if c not in shared]
    if not of_kind(listed, "catch_numbers", "discard_numbers"):
        listed = [replace(file, kind=_OF_THE_CATCH.get(file.kind, file.kind)) for file in listed]
    for file in listed:
        named, alike = parse_name(file.path), (file.kind, TYPE_CODES[codes[file.path]])
        if named and named.kind not in (*alike, _OF_THE_CATCH.get(file.kind)):
            cause = (
                f"By its type code, {codes[file.path]}, this is taken as the "
                f"{file.kind.replace('_', ' ')}, though its name suggests otherwise."
            )
            notices.append(Notice(cause, "Check it in the config.", Location(file.path, 2)))
    return listed


def _by_name(paths: list[Path]) -> list[NamedFile]:
    named = [file for path in paths if (file := parse_name(path))]
    kinds = {_OF_THE_CATCH.get(file.kind, file.kind) for file in named}
    return named if kinds >= set(_ORDER[:5]) else []


def _by_position(paths: list[Path]) -> list[NamedFile]:
    """A full index has the landed tonnage first. Where names say that it starts with the
    landings, they hold."""
    tables = paths[1:] if len(paths) > len(_ORDER) else paths
    later = [parse_name(path) for path in tables[len(_ORDER) :]]
    apart = of_kind([file for file in later if file], "catch_numbers", "discard_numbers")
    order = [*_OF_THE_CATCH, *_ORDER[2:]] if apart else _ORDER
    return [NamedFile(path, kind) for path, kind in zip(tables, order, strict=False)]


def _entries(path: Path) -> list[tuple[int, str]]:
    """The line and text of each entry that is not marked as absent by stars."""
    texts = (line.partition("#")[0].strip(" \t,;\"'") for line in read_lines(path))
    entries = [(line, text) for line, text in enumerate(texts, 1) if line > 1 and text]
    code = next((i for i, (_, text) in enumerate(entries[:5]) if text.split()[0].isdigit()), -1)
    return [(line, text) for line, text in entries[code + 1 :] if not text.startswith("*")]


def _lists_names(entries: list[tuple[int, str]]) -> bool:
    return bool(entries) and all(re.search(r"[^\W\d]", text) for _, text in entries)


def _listed_path(folder: Path, entry: str) -> Path:
    """An entry may carry the folders of the machine it was written on, or a remark."""
    entry = entry.replace("\\", "/")
    spellings = (entry, entry.rpartition("/")[2], entry.split()[0])
    paths = [find_file(folder / spelling) for spelling in spellings]
    return next((path for path in paths if path in data_files(folder)), paths[0])
