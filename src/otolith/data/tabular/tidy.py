"""A whole stock in one long CSV table: quantity, name, year, age, value and, if needed, region."""

import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from otolith.data import limits
from otolith.data.ages import parse_age
from otolith.data.checks import Cells, Findings, Lines, Mask
from otolith.data.selection import EVERYTHING, SurveyChoice
from otolith.data.stock import StockData
from otolith.data.tabular.assemble import BIOLOGY, FISHERY, SAMPLING, YEARLY, assemble
from otolith.data.tabular.columns import Columns, name_key, read_columns
from otolith.data.tabular.entries import EVERY, Entries, GivenValues
from otolith.data.text import excerpt, find_file
from otolith.errors import InputError, Location, Notice, suggest

COLUMNS = ("quantity", "name", "year", "age", "value", "region")
WHOLE_YEAR = -1
"""The time of a survey of the mean abundance over the year."""
_OBSERVED = {
    f"{role}_{units}": (role, units)
    for role in ("catch", "discard", "index", "summed_catch")
    for units in ("numbers", "biomass")
}
_SETTINGS = ("first_age", "last_age")
_DESCRIBING = {
    "catch": (*SAMPLING, *FISHERY, *_SETTINGS, "discard_cv", "discard_sample_size"),
    "index": (*SAMPLING, *_SETTINGS, "time"),
    "summed_catch": (*SAMPLING, *_SETTINGS),
}
QUANTITIES = tuple(dict.fromkeys([*BIOLOGY, *_OBSERVED, *_DESCRIBING["catch"], "time"]))


def is_tidy(path: Path) -> bool:
    """Whether a file has this format's header."""
    try:
        table = read_columns(path, COLUMNS)
        return table.find("quantity") is not None and table.find("value") is not None
    except InputError:
        return False


def load_tidy(
    path: Path, cited_at: Location | None = None, selection: SurveyChoice = EVERYTHING
) -> StockData:
    """Read a tidy CSV. An empty year or age stands for all of them, or marks a total."""
    findings = Findings()
    table = read_columns(path, COLUMNS, cited_at, findings.notices)
    groups = _groups(table, findings)
    findings.refuse_if_any()
    drafts = _Drafts()
    # Observations come first, for they say whether a name is a fleet or a survey.
    for group in sorted(groups, key=lambda group: group.quantity not in _OBSERVED):
        with findings.collect():
            drafts.add(group)
    stocks = list(drafts.stocks.values())
    for name, draft in drafts.sources.items():
        with findings.collect():
            draft.region = _region(draft, drafts.regions[name], list(drafts.stocks))
        if len(stocks) == 1 and draft.region == stocks[0].name:
            draft.region = "stock"
        if draft.discards:
            draft.discards.region = draft.region
        if sum(len(entries.years) for entries in draft.observed) == 1:
            cause = f"'{name}' has only one observation."
            findings.notices.append(Notice(cause, "Check the name's spelling.", draft.location))
    if len(stocks) == 1:
        stocks[0].name = "stock"
    by_role = [
        [draft for name, draft in drafts.sources.items() if drafts.roles[name] == role]
        for role in _DESCRIBING
    ]
    return assemble(
        stocks, by_role[0], by_role[1], by_role[2], [find_file(path)], findings, selection
    )


@dataclass(frozen=True)
class _Group:
    """The rows of one quantity and name."""

    quantity: str
    name: str
    region: str
    entries: Entries


def _groups(table: Columns, findings: Findings) -> list[_Group]:
    at = {name: table.require(name) for name in COLUMNS[:5]}
    region = table.find("region")
    if others := [n for i, n in enumerate(table.names) if n and i not in (*at.values(), region)]:
        cause = f"These columns are not used: {', '.join(map(excerpt, others))}."
        findings.notices.append(Notice(cause, "", table.header_at))
    table, plus = _without_plus_signs(table, at["age"])
    years, ages = _labels(table, at["year"], "year"), _labels(table, at["age"], "age")
    names = _one_spelling(table, at["name"], findings)
    regions = [""] * len(years) if region is None else _one_spelling(table, region, findings)
    rows: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    known = {name_key(quantity): quantity for quantity in QUANTITIES}
    quantities = table.texts(at["quantity"])
    spelt = {text: known.get(name_key(text), text) for text in set(quantities)}
    keys = zip(map(spelt.__getitem__, quantities), names, regions, strict=True)
    for row, key in enumerate(keys):
        rows[key].append(row)
    values = table.numbers(at["value"])
    unknown = [key for key in rows if key[0] not in QUANTITIES]
    for key in unknown[:10]:
        cause = f"The quantity {excerpt(key[0])} is unknown."
        where = Location(table.path, int(table.lines[rows[key][0]]))
        findings.problems.append(Notice(cause, suggest(key[0], QUANTITIES), where))
    findings.refuse_if_any()
    groups = []
    for key, own in rows.items():
        oldest = int(ages[own].max())
        cause = "This plus group is not the oldest age of its quantity."
        values[own].refuse(plus[own] & (ages[own] < oldest), cause, "End every year at one age.")
        entries = Entries(years[own], ages[own], values[own], oldest if plus[own].any() else None)
        groups.append(_Group(*key, entries))
    return groups


def _without_plus_signs(table: Columns, column: int) -> tuple[Columns, Mask]:
    """The table with 8 in place of `8+`, and the rows that had such an age."""
    found = {text: parse_age(text) for text in {row[column] for row in table.rows}}
    plain = {
        text: str(label.age) for text, label in found.items() if label and label.plus and label.age
    }
    rows = [[*r[:column], plain.get(r[column], r[column]), *r[column + 1 :]] for r in table.rows]
    return replace(table, rows=rows), np.array([row[column] in plain for row in table.rows])


def _one_spelling(table: Columns, column: int, findings: Findings) -> list[str]:
    """Names, each in its commonest spelling: 'Trawl' in one row is not a second fleet."""
    texts, usual, chosen = table.texts(column), dict[str, str](), {}
    counts = Counter(texts)
    most = limits.MAX_FLEETS + limits.MAX_SURVEYS + limits.MAX_REGIONS
    last = Location(table.path, int(table.lines[-1]))
    limits.check_limit(len(counts), 2 * most, "different names", last)
    for text, _ in counts.most_common():
        key = name_key(unicodedata.normalize("NFKC", text)).rstrip(".")
        chosen[text] = usual.setdefault(key, text)
        if chosen[text] != text:
            cause = f"{excerpt(text)} is read as {excerpt(chosen[text])}."
            where = Location(table.path, int(table.lines[texts.index(text)]))
            findings.notices.append(Notice(cause, "Rename it if it is another.", where))
    return [chosen[text] for text in texts]


def _labels(table: Columns, column: int, what: str) -> Lines:
    cells = table.numbers(column)
    given = ~np.isnan(cells.values)
    labels = np.full(len(given), EVERY)
    labels[given] = cells[given].whole(f"the {what}", 0, limits.LAST_YEAR)
    if given.any():
        check = limits.check_years if what == "year" else limits.check_ages
        check(int(labels[given].min()), int(labels.max()), cells.first(labels == labels.max()))
    return labels


def _region(draft: GivenValues, given: set[str], stocks: list[str]) -> str:
    if len(given) > 1:
        cause = f"'{draft.name}' is in the regions {', '.join(sorted(given))}."
        raise InputError(cause, "Give each region's fleet its own name.", draft.location)
    if not given and len(stocks) > 1:
        cause = f"There are several stocks, but '{draft.name}' has no region."
        raise InputError(cause, f"Fill in the column region: {', '.join(stocks)}.", draft.location)
    return next(iter(given or stocks), "stock")


def _joined(draft: GivenValues, name: str, entries: Entries) -> None:
    """Rows of one quantity fall in two groups when only some of them name their region."""
    if old := draft.entries.get(name):
        values = np.concatenate([old.cells.values, entries.cells.values])
        cells = Cells(
            old.cells.path, values, np.concatenate([old.cells.lines, entries.cells.lines])
        )
        years, ages = np.r_[old.years, entries.years], np.r_[old.ages, entries.ages]
        entries = Entries(years, ages, cells, old.plus_age or entries.plus_age)
    draft.entries[name] = entries


def _setting(quantity: str, entries: Entries) -> float | None:
    cells = entries.cells
    labelled = (entries.years != EVERY) | (entries.ages != EVERY)
    labelled[1:] = True
    cause = f"The {quantity} is given by year or age, or twice."
    cells.refuse(labelled, cause, "Give one row, with the year and age empty.")
    if quantity != "time":
        return int(cells.whole(f"the {quantity}", 0, limits.LAST_YEAR)[0])
    if cells.values[0] == WHOLE_YEAR:
        return None
    return float(cells.amounts("the time", highest=1, gaps=True)[0])


@dataclass
class _Drafts:
    stocks: dict[str, GivenValues] = field(default_factory=dict)
    sources: dict[str, GivenValues] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)
    regions: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def add(self, group: _Group) -> None:
        if group.quantity in BIOLOGY:
            name = group.name or group.region or "stock"
            draft = self.stocks.setdefault(name, GivenValues(name, group.entries.location))
            _joined(draft, group.quantity, group.entries)
            return
        if not group.name:
            cause = f"This {group.quantity} has no name."
            raise InputError(cause, "Name its fleet or survey.", group.entries.location)
        self.regions[group.name] |= {group.region} - {""}
        if group.quantity in _OBSERVED:
            self.observe(group)
        else:
            self.describe(group)

    def observe(self, group: _Group) -> None:
        entries, where = group.entries, group.entries.location
        role, units = _OBSERVED[group.quantity]
        owner = "catch" if role == "discard" else role
        if self.roles.setdefault(group.name, owner) != owner:
            cause = f"'{group.name}' has both {self.roles[group.name]} and {role} rows."
            raise InputError(cause, "Give each fleet and survey its own name.", where)
        draft = self.sources.setdefault(group.name, GivenValues(group.name, where))
        draft = self.discards(draft, where) if role == "discard" else draft
        cause = f"The year of this {group.quantity} is empty."
        entries.cells.refuse(entries.years == EVERY, cause, "Give each observation its year.")
        for name, own in ("at_age", entries.ages != EVERY), ("total", entries.ages == EVERY):
            if not own.any():
                continue
            if draft.settings.setdefault(f"{name}_units", units) != units:
                cause = f"The {name} of '{draft.name}' is given in both numbers and biomass."
                raise InputError(cause, "Keep one of the two.", entries.cells.first(own))
            part = Entries(
                entries.years[own], entries.ages[own], entries.cells[own], entries.plus_age
            )
            _joined(draft, name, part)

    def describe(self, group: _Group) -> None:
        quantity, entries, where = group.quantity, group.entries, group.entries.location
        if group.name not in self.sources:
            cause = f"'{group.name}' has a {quantity}, but no catch or index."
            raise InputError(cause, suggest(group.name, self.sources), where)
        draft, role = self.sources[group.name], self.roles[group.name]
        if quantity not in _DESCRIBING[role]:
            cause = f"'{group.name}' has {role} rows, and so cannot have a {quantity}."
            raise InputError(cause, f"Use one of: {', '.join(_DESCRIBING[role])}.", where)
        if quantity in (*_SETTINGS, "time"):
            draft.settings[quantity] = _setting(quantity, entries)
            return
        if quantity in ("discard_cv", "discard_sample_size"):
            draft, quantity = self.discards(draft, where), quantity.removeprefix("discard_")
        if quantity in YEARLY:
            cause = f"The {quantity} is given at an age."
            entries.cells.refuse(entries.ages != EVERY, cause, "Leave the age empty.")
        _joined(draft, quantity, entries)

    @staticmethod
    def discards(fleet: GivenValues, where: Location) -> GivenValues:
        fleet.discards = fleet.discards or GivenValues(f"{fleet.name} discards", where)
        return fleet.discards
