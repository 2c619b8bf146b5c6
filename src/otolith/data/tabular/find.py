"""Finding a stock's tables among CSV files or Excel sheets, by the names of ICES TAF and FLR."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.data.checks import Findings
from otolith.data.choose import LONE_FLEET, Chooser, NamedFile, of_kind, paths_in, stock_prefix
from otolith.data.grid import Grid, span_of
from otolith.data.lowestoft.names import FILE_NAMES, files_in
from otolith.data.stock import Floats
from otolith.data.tabular.columns import YEAR_NAMES, Columns, columns_of, name_key, read_records
from otolith.data.tabular.wide import by_year_and_age
from otolith.data.tabular.workbook import is_workbook, sheet_names, sheet_path
from otolith.data.text import clean_name, unique_name
from otolith.errors import Notice

_AT_AGE = "(?:atage|byage)?"
_WEIGHT = f"(?:mean)?(?:weights?|wts?){_AT_AGE}"
_NUMBERS = f"(?:n|no|num|numbers?)?{_AT_AGE}"
_OTHER_NAMES = {
    "catch_numbers": f"catage|caa|catch(?:es)?{_NUMBERS}",
    "landed_numbers": f"latage|land(?:ings?|ed){_NUMBERS}",
    "discard_numbers": f"datage|discards?{_NUMBERS}",
    "catch_weight": f"wcatch|catch{_WEIGHT}|{_WEIGHT}(?:in)?catch",
    "landing_weight": f"wlandings?|landings?{_WEIGHT}",
    "discard_weight": f"wdiscards?|discards?{_WEIGHT}",
    "stock_weight": f"wstock|stock{_WEIGHT}|{_WEIGHT}(?:in)?stock|waa|{_WEIGHT}",
    "natural_mortality": f"m|nat(?:ural)?mort(?:ality)?{_AT_AGE}",
    "maturity": f"maturity{_AT_AGE}|ogive|propmature",
    "f_before_spawning": "harvestspwn|fspwn|fbeforespawning",
    "m_before_spawning": "mspwn|mbeforespawning",
    "landed_fraction": "land(?:ed)?frac(?:tion)?",
    "survey_times": "surveytim(?:es?|ing)",
    "surveys": r"(?:survey|index|indices|idx|[cl]pue|i?bts|bits|acoustic|heras|sns)(?:q?\d*)",
}
"""Each is matched against the words of a name, run together."""
_KINDS = {
    kind: re.compile("|".join([names, *FILE_NAMES.get(kind, ())]))
    for kind, names in _OTHER_NAMES.items()
}
_FLEET_KEYS = {"catch_numbers": "at_age", "catch_weight": "weight"}


@dataclass(frozen=True)
class TableSource:
    file: Path
    sheet: str | None
    name: str

    @property
    def shown(self) -> Path:
        return sheet_path(self.file, self.sheet) if self.sheet else self.file

    def setting(self, **more: str) -> Path | dict[str, Path | str]:
        """As a config names it."""
        keys = ({"sheet": self.sheet} if self.sheet else {}) | more
        return {"file": self.file, **keys} if keys else self.file

    def table(self) -> Columns:
        return columns_of(read_records(self.file, self.sheet, None, []), YEAR_NAMES, [])

    def values(self) -> tuple[Grid, Floats]:
        entries = by_year_and_age(self.table(), (), (), [])
        grid = Grid(span_of(entries.years), span_of(entries.ages))
        values = grid.full(np.nan)
        values[entries.years - grid.years[0], entries.ages - grid.ages[0]] = entries.cells.values
        return grid, values

    def series(self) -> list[str]:
        """The columns beside the years, if the table is not by age."""
        table = self.table()
        if table.find(*YEAR_NAMES) is None or _BY_AGE.search("\n".join(table.names)):
            return []
        return [name for name in table.names if name_key(name) not in (*YEAR_NAMES, "", "#")]


_BY_AGE = re.compile(r"^(age|a|x)?[ _.]*\d", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class FoundTables:
    tables: dict[str, Any]
    """As under `data.tables` in a config, less any table that has no file."""
    times: dict[str, float]
    notices: tuple[Notice, ...]


def has_tables(folder: Path) -> bool:
    named = [file for source in _sources(folder) if (file := _named(source))]
    return bool(of_kind(named, "catch_numbers", "landed_numbers"))


def find_tables(folder_or_workbook: Path) -> FoundTables:
    """Choose a stock's tables, and say which were passed over."""
    findings = Findings()
    sources = {source.shown: source for source in _sources(folder_or_workbook)}
    named = [file for source in sources.values() if (file := _named(source))]
    # A table of yearly landings in tonnes may well be named as the numbers at age are.
    numbers = of_kind(named, "catch_numbers", "landed_numbers", "discard_numbers")
    named = [file for file in named if file not in numbers or not sources[file.path].series()]
    prefix = stock_prefix(named, folder_or_workbook)
    chooser = Chooser(named, prefix, folder_or_workbook, findings, lambda p: sources[p].values())
    catch, biology = chooser.catch(), chooser.biology()
    if "early_catch" in catch:  # these tables cannot hold a sum of fleets
        chooser.leave_out("The fleets' tables start later than their total, which is used.", "")
        catch = replace(chooser, files=[file for file in named if not file.label]).catch()
    timing = chooser.one("survey_times", chooser.candidates("survey_times"))
    windows = _survey_times(sources[timing].table()) if timing else {}
    surveys = _surveys(list(sources.values()), named, windows, findings.notices)
    if not surveys:
        chooser.tell("There is no survey.", "If the stock has any, name each as survey_NAME.")
    used = paths_in([catch, biology, timing, [source.shown for source in surveys.values()]])
    if unused := [path.name for path in sources if path not in used]:
        remedy = "Name any that you need under data.tables."
        chooser.leave_out(f"These tables are not used: {', '.join(unused)}.", remedy)
    fleets: dict[str, dict[str, Any]] = {}
    for kind, by_fleet in catch.items():
        for name, path in by_fleet.items():
            fleets.setdefault(name, {})[_FLEET_KEYS.get(kind, kind)] = sources[path].setting()
    tables = {
        "biology": {
            k: sources[v].setting() if isinstance(v, Path) else v for k, v in biology.items()
        },
        "fleets": fleets,
        "surveys": {name: _survey(source, chooser) for name, source in surveys.items()},
    }
    times = {
        n: windows[k] for n, s in surveys.items() for k in map(_key, (n, s.name)) if k in windows
    }
    return FoundTables(tables, times, findings.distinct_notices())


def _sources(start: Path) -> list[TableSource]:
    sources = []
    for path in files_in(start) if start.is_dir() else [start]:
        if path.suffix.lower() in (".csv", ".tsv"):
            sources.append(TableSource(path, None, clean_name(path.stem)))
        elif is_workbook(path) and len(sheets := sheet_names(path)) > 1:
            sources += [TableSource(path, sheet, sheet) for sheet in sheets]
        elif is_workbook(path):
            sources.append(TableSource(path, None, clean_name(path.stem)))
    return sources


def _words(name: str) -> list[str]:
    return [word for word in re.split(r"[\W_]+", re.sub(r"\(.*?\)", " ", name)) if word]


def _key(name: str) -> str:
    return "".join(_words(name)).casefold()


def _named(source: TableSource) -> NamedFile | None:
    """The first run of words that is a known name, taken as long as it will go."""
    words = _words(source.name)
    for start in range(len(words)):
        for end in range(len(words), start, -1):
            run = "".join(words[start:end]).casefold()
            if kind := next((k for k, names in _KINDS.items() if names.fullmatch(run)), None):
                prefix, label = "_".join(words[:start]).lower(), "_".join(words[end:])
                return NamedFile(source.shown, kind, prefix, label)
    return None


def _survey_times(table: Columns) -> dict[str, float]:
    """A column for each survey, with its time or with its start and end."""
    return {
        _key(name): float(table.numbers(column).amounts("the survey times", highest=1).mean())
        for column, name in enumerate(table.names)
        if name
    }


def _surveys(
    sources: list[TableSource],
    named: list[NamedFile],
    timed: dict[str, float],
    notices: list[Notice],
) -> dict[str, TableSource]:
    marked = {file.path for file in of_kind(named, "surveys")}
    keys = {_key(source.name) for source in sources}
    surveys: dict[str, TableSource] = {}
    for source in sources:
        key = _key(source.name)
        # A table of all ages, or of a survey's errors, may stand beside the survey's own.
        stem = re.sub("(full|cv|sd|se|var|weights?|effort)$", "", key)
        if key in timed or (source.shown in marked and (stem == key or stem not in keys)):
            name = re.sub(r"(?i)^(survey|index)[-_. ]+(?=\w)", "", source.name)
            surveys[unique_name(name, [LONE_FLEET, *surveys], None, notices)] = source
    return surveys


def _survey(source: TableSource, chooser: Chooser) -> dict[str, Any]:
    columns = source.series()
    if not columns:
        if source.table().find("effort") is not None:
            cause = f"The values of {source.shown.name} are not divided by its effort."
            chooser.leave_out(cause, "Divide them, unless that has been done.")
        return {"at_age": source.setting()}
    cause = f"The column '{columns[0]}' of {source.shown.name} is taken as an index of SSB."
    chooser.tell(cause, "If it is of something else, set the survey's 'measures'.")
    if columns[1:]:
        cause = f"These columns of {source.shown.name} are not used: {', '.join(columns[1:])}."
        chooser.leave_out(cause, "Name any that you need under data.tables.")
    return {"total": source.setting(column=columns[0]), "total_units": "biomass"}
