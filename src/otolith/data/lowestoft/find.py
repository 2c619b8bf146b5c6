"""Finding a stock's Lowestoft files, by their usual names or through an index file."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.data.checks import Findings
from otolith.data.grid import Grid, overlap
from otolith.data.lowestoft.files import read_table, read_tuning
from otolith.data.text import find_file, read_lines
from otolith.errors import InputError, Location, Notice

LONE_FLEET = "catch"
FILE_NAMES = {
    "catch_numbers": ("cn", "canum"),
    "catch_weight": ("cw", "weca"),
    "stock_weight": ("sw", "west"),
    "natural_mortality": ("nm", "natmor", "natmort"),
    "maturity": ("mo", "matprop", "propmat", "mat"),
    "f_before_spawning": ("pf", "fprop", "propf"),
    "m_before_spawning": ("pm", "mprop", "propm"),
    "landed_fraction": ("lf",),
    "landing_weight": ("lw", "weland", "wela"),
    "discard_weight": ("dw", "wedis", "wedi"),
    "surveys": ("survey", "surveys", "tun", "tuning", "fleet"),
}
"""The words that mark each file. The first is the one that the writer uses."""
_KINDS = {word: kind for kind, words in FILE_NAMES.items() for word in words}
_INDEX_ORDER = list(FILE_NAMES)[:7]
_BIOLOGY = _INDEX_ORDER[2:]
BY_FLEET = ("catch_weight", "landed_fraction", "landing_weight", "discard_weight")
_EXTENSIONS = {"", ".dat", ".txt", ".csv", ".tsv", ".prn", ".low", ".vpa", ".idx", ".ind", ".inx"}
_FLEET_LABEL = re.compile(r"(fleet|f)?_?([a-z]|\d\d?)", re.IGNORECASE)


@dataclass(frozen=True)
class LowestoftFiles:
    arguments: dict[str, Any]
    """The keyword arguments of `load_lowestoft`."""
    unused: tuple[Path, ...]
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class _Named:
    """A file name in its parts: `prefix`, a word for its `kind`, and a `label` after that."""

    path: Path
    kind: str
    prefix: str = ""
    label: str = ""


def find_lowestoft(folder_or_index: Path) -> LowestoftFiles:
    """Choose a stock's files, and say which were passed over."""
    start, findings = find_file(Path(folder_or_index)), Findings()
    listed = [] if start.is_dir() else _from_index(start)
    folder = start if start.is_dir() else start.parent
    files = _data_files(folder)
    named = [found for path in files if (found := _parse_name(path))]
    indexes = [path for path in files if _is_index(path)]
    if not listed and len(indexes) == 1 and not _of_kind(named, "catch_numbers"):
        listed = _from_index(indexes[0])
    prefix = _stock_prefix(_of_kind(listed or named, "catch_numbers"), start)
    taken = {file.path for file in listed}
    others = [f for f in named if not _of_kind(listed, f.kind) and f.path not in taken]
    chooser = _Chooser([*listed, *others], prefix, start, findings)

    arguments = chooser.catch()
    for kind in _BIOLOGY:
        arguments[kind] = chooser.biology(kind)
    unnamed = set(files) - {file.path for file in named} - taken
    arguments["surveys"] = chooser.surveys(sorted(unnamed))
    findings.refuse_if_any()
    used = _paths_in(arguments)
    unused = tuple(path for path in files if path not in used and path not in indexes)
    if unused:
        cause = f"These files are not used: {', '.join(path.name for path in unused)}."
        findings.notices.append(Notice(cause, "", Location(folder)))
    return LowestoftFiles(arguments, unused, findings.distinct_notices())


def _data_files(folder: Path) -> list[Path]:
    try:
        files = sorted(p for p in folder.iterdir() if p.is_file() and p.name[0] not in ".~")
    except OSError as error:
        cause = f"The folder cannot be read: {error.strerror}."
        raise InputError(cause, "Check its permissions.", Location(folder)) from error
    return [p for p in files if p.suffix.lower() in _EXTENSIONS or p.suffix.lower()[1:] in _KINDS]


def _parse_name(path: Path) -> _Named | None:
    stem = path.name if path.suffix.lower()[1:] in _KINDS else path.stem
    words = re.split(r"[-_. ]+", stem)
    marks = [i for i, word in enumerate(words) if word.lower() in _KINDS]
    if marks:
        # "fleet" marks a tuning file only alone, and a stock's name may hold a mark by chance.
        at = max(marks, key=lambda i: (_KINDS[words[i].lower()] != "surveys", i))
        prefix, label = "_".join(words[:at]).lower(), "_".join(words[at + 1 :])
        return _Named(path, _KINDS[words[at].lower()], prefix, label)
    # Names from DOS run the words together, as in COD4CN.DAT.
    word = max((word for word in _KINDS if stem.lower().endswith(word)), key=len, default=None)
    return _Named(path, _KINDS[word], stem.lower().removesuffix(word)) if word else None


def _index_entries(path: Path) -> list[tuple[int, str]]:
    """The line and text of each entry that is not marked as absent by stars."""
    texts = (line.partition("#")[0].strip(" \t,;\"'") for line in read_lines(path))
    entries = [(line, text) for line, text in enumerate(texts, 1) if line > 1 and text]
    code = next((i for i, (_, text) in enumerate(entries[:5]) if text.split()[0].isdigit()), -1)
    return [(line, text) for line, text in entries[code + 1 :] if not text.startswith("*")]


def _is_index(path: Path) -> bool:
    if not re.search(r"ind(ex)?\b|\.(low|idx|inx)$", path.name.lower()):
        return False
    try:
        entries = _index_entries(path)
    except InputError:
        return False
    return bool(entries) and all(re.search(r"[^\W\d]", text) for _, text in entries)


def _from_index(index: Path) -> list[_Named]:
    entries = _index_entries(index)
    if not entries or not all(re.search(r"[^\W\d]", text) for _, text in entries):
        cause = "This is not a Lowestoft index file, which lists one file name a line."
        raise InputError(cause, "Name the stock's folder instead.", Location(index))
    paths = [_listed_path(index.parent, text) for _, text in entries]
    named = [_parse_name(path) for path in paths]
    if not {file.kind for file in named if file} >= set(_INDEX_ORDER[:5]):
        # The names say nothing, so go by position. A full index has the landed tonnage first.
        tables = paths[1:] if len(paths) > len(_INDEX_ORDER) else paths
        named = [_Named(path, kind) for path, kind in zip(tables, _INDEX_ORDER, strict=False)]
    listed = [replace(file, label="") for file in named if file]
    listed += [_Named(p, "surveys") for p in paths if not _parse_name(p) and _is_tuning(p)]
    for file in listed:
        if not os.path.isfile(file.path):  # unlike Path.is_file, it takes any text for a name
            where = Location(index, entries[paths.index(file.path)][0])
            raise InputError(f"The file {file.path} does not exist.", "Correct its name.", where)
    return listed


def _listed_path(folder: Path, entry: str) -> Path:
    """An entry may carry the folders of the machine it was written on, or a remark."""
    entry = entry.replace("\\", "/")
    spellings = (entry, entry.rpartition("/")[2], entry.split()[0])
    paths = [find_file(folder / spelling) for spelling in spellings]
    return next((path for path in paths if path in _data_files(folder)), paths[0])


def _is_tuning(path: Path) -> bool:
    try:
        read_tuning(path)
    except InputError as error:
        return any("survey '" in problem.cause.lower() for problem in error.problems)
    return True


def _of_kind(files: list[_Named], kind: str) -> list[_Named]:
    return [file for file in files if file.kind == kind]


def _stock_prefix(catches: list[_Named], where: Path) -> str:
    prefixes = {file.prefix for file in catches}
    if not prefixes:
        remedy = "Name that file cn.dat or CANUM.txt, with any prefix, or give an index file."
        raise InputError("There is no file of catch numbers at age.", remedy, Location(where))
    if len(prefixes) > 1 and "" not in prefixes:
        cause = f"There are catches of several stocks: {', '.join(f.path.name for f in catches)}."
        raise InputError(cause, "Give one stock's index file, or its own folder.", Location(where))
    return min(prefixes)


def _paths_in(value: Any) -> set[Path]:
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return {path for item in items for path in _paths_in(item)}
    return {value} if isinstance(value, Path) else set()


def _add_up(parts: list[_Named], total: Path) -> bool:
    """Whether these are the fleets of that catch, and not other versions of it."""
    whole, tables = read_table(total), [read_table(part.path) for part in parts]
    years = overlap(whole.grid.years, (max(t.grid.years[0] for t in tables), whole.grid.years[1]))
    if years is None:
        return True
    grid = Grid(years, whole.grid.ages)
    expected, *sums = (np.nansum(grid.place(t.values, t.grid).clip(0)) for t in (whole, *tables))
    return bool(abs(sum(sums) - expected) <= 0.2 * expected)


@dataclass(frozen=True)
class _Chooser:
    files: list[_Named]
    prefix: str
    where: Path
    findings: Findings

    def candidates(self, kind: str) -> list[_Named]:
        """The stock's own files of a kind, the plainest name first."""
        files = _of_kind(self.files, kind)
        own = [file for file in files if file.prefix == self.prefix] or files
        return sorted(own, key=lambda f: (f.label != "", f.label.lower() != "reported", f.path))

    def one(self, kind: str, files: list[_Named], needed: bool) -> Path | None:
        what = kind.replace("_", " ")
        if len(files) > 1:
            others = ", ".join(file.path.name for file in files[1:])
            cause = f"{files[0].path.name} is taken for the {what}, though {others} may also fit."
            self.tell(cause, "Change it in the config if that is wrong.")
        if needed and not files:
            short, long = FILE_NAMES[kind][:2]
            remedy = f"Name it {short}.dat or {long.upper()}.txt, with any prefix."
            problem = Notice(f"There is no file of {what}.", remedy, Location(self.where))
            self.findings.problems.append(problem)
        return files[0].path if files else None

    def tell(self, cause: str, remedy: str) -> None:
        self.findings.notices.append(Notice(cause, remedy, Location(self.where)))

    def biology(self, kind: str) -> Path | float:
        optional = kind.endswith("before_spawning")
        path = self.one(kind, self.candidates(kind), needed=not optional)
        if path is None and optional:
            what = kind.replace("_", " ").capitalize()
            self.tell(f"{what} has no file and is taken as 0.", "Set it in the config.")
        return path or 0.0

    def catch(self) -> dict[str, Any]:
        files = self.candidates("catch_numbers")
        total = None if files[0].label else files[0].path
        fleets = self.fleets([file for file in files if file.label], total)
        labels = {file.label.lower() for file in fleets}
        numbers = {file.label: file.path for file in fleets}
        arguments: dict[str, Any] = {
            "catch_numbers": numbers or {LONE_FLEET: self.one("catch_numbers", files, needed=True)}
        }
        for kind in BY_FLEET:
            own = {file.label.lower(): file.path for file in self.candidates(kind)}
            shared = [file for file in self.candidates(kind) if file.label.lower() not in labels]
            paths = {
                name: (own.get(name.lower()) or self.one(kind, shared, kind == "catch_weight"))
                for name in arguments["catch_numbers"]
            }
            if given := {name: path for name, path in paths.items() if path}:
                arguments[kind] = given
        if fleets and total and _first_year(total) < min(_first_year(f.path) for f in fleets):
            weights = [file for file in self.candidates("catch_weight") if not file.label]
            arguments["total_catch_numbers"] = total
            arguments["total_catch_weight"] = self.one("catch_weight", weights, needed=True)
            # A sum leaves each fleet's early F so loose that a fit needs settings made for it.
            together = len({_first_year(fleet.path) for fleet in fleets}) == 1
            arguments["early_catch"] = "split" if together else "sum"
        return arguments

    def fleets(self, labelled: list[_Named], total: Path | None) -> list[_Named]:
        """The catch files that are fleets. Versions of one catch must not be added together."""
        if len(labelled) < 2 or labelled[0].label.lower() == "reported":
            return []
        names = ", ".join(file.path.name for file in labelled)
        weighed = {file.label.lower() for file in self.candidates("catch_weight")}
        if total and not _add_up(labelled, total):
            return []
        if not total and not all(
            file.label.lower() in weighed or _FLEET_LABEL.fullmatch(file.label) for file in labelled
        ):
            raise InputError(
                f"{names} may be fleets, or versions of one catch.",
                "Keep one version, or give each fleet a file of catch weights with its label.",
                Location(self.where),
            )
        self.tell(f"{names} are taken as {len(labelled)} fleets.", "")
        return labelled

    def surveys(self, unnamed: list[Path]) -> list[Path]:
        files = self.candidates("surveys")
        if files and not files[0].label:
            return [path] if (path := self.one("surveys", files, needed=False)) else []
        paths = [file.path for file in files] or [path for path in unnamed if _is_tuning(path)]
        if not paths:
            self.tell("There is no tuning file.", "If the stock has surveys, name it survey.dat.")
        elif len(paths) > 1:
            cause = f"The surveys of all of {', '.join(path.name for path in paths)} are used."
            self.tell(cause, "Remove from the config any file that repeats another.")
        return paths


def _first_year(path: Path) -> int:
    return read_table(path).grid.years[0]
