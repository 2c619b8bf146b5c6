"""SAM's matrices of keys, read by fleet and age and turned into groups and shares."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from otolith.config.init.draft import span_or_list, spans
from otolith.config.settings.section import KeyPath
from otolith.config.settings.spans import limits
from otolith.data.sam.cfg import CfgEntry
from otolith.data.text import excerpt
from otolith.errors import InputError, Location, Notice

BY_FLEET = ("keyLogFsta", "keyLogFpar", "keyVarObs", "keyVarF")
"""The matrices that have a row for each fleet and survey."""
Keys = dict[int, int | None]
"""The key of each age or year. None is SAM's -1 or NA."""


@dataclass
class SamSettings:
    """A `.cfg` file that knows which of its keys have been asked for."""

    entries: Mapping[str, CfgEntry]
    asked: set[str] = field(default_factory=set)

    def location(self, name: str) -> Location | None:
        return self.entries[name].location if name in self.entries else None

    def notice(self, name: str, cause: str, remedy: str) -> Notice:
        return Notice(f"{name}: {cause}", remedy, self.location(name))

    def problem(self, name: str, cause: str, remedy: str) -> InputError:
        return InputError.of([self.notice(name, cause, remedy)])

    def words(self, name: str) -> list[Any]:
        self.asked.add(name)
        return list(self.entries[name].values) if name in self.entries else []

    def numbers(self, name: str) -> list[float]:
        for word in self.words(name):
            if isinstance(word, str) or math.isinf(word):
                raise self.problem(name, f"{excerpt(str(word))} is not a number.", "Correct it.")
        return self.words(name)

    def integers(self, name: str) -> list[int]:
        """With -1 for NA."""
        numbers = [-1.0 if math.isnan(number) else number for number in self.numbers(name)]
        for number in numbers:
            if number != int(number):
                raise self.problem(name, f"{number:g} is not a whole number.", "Correct it.")
        return [int(number) for number in numbers]

    def rows(self, name: str) -> list[list[int]]:
        flat = iter(self.integers(name))
        rows = self.entries[name].rows if name in self.entries else []
        return [[next(flat) for _ in row] for row in rows]

    def keys(self, name: str, row: int, ages: Sequence[int], youngest: int) -> Keys | None:
        """One row of a matrix at some ages, or None if the file lacks the matrix."""
        if not (rows := self.rows(name)):
            return None
        if row >= len(rows) or any(age - youngest >= len(rows[row]) for age in ages):
            cause = f"Row {row + 1} is missing or has too few values."
            raise self.problem(name, cause, "Give a row for each fleet and a column for each age.")
        return {age: key if (key := rows[row][age - youngest]) >= 0 else None for age in ages}


def groups(keys: Keys, default: str) -> Any:
    """The members with equal keys in a config's words, or None if that is the default."""
    found: dict[Any, list[int]] = {}
    for member, key in keys.items():
        found.setdefault((member,) if key is None else key, []).append(member)
    members, joint = list(keys), [group for group in found.values() if len(group) > 1]
    named = {"all": [members], "each": [], "last_two": [members[-2:]]}
    if len(members) < 2 or joint == named[default]:
        return None
    short = next((name for name, value in named.items() if value == joint), None)
    return short or [span_or_list(group) for group in joint]


def parameters(owners: Mapping[KeyPath, Keys], label: str, default: str) -> dict[KeyPath, Any]:
    """The setting of each owner of a row. A key in several rows is shared; no key means 1."""
    uses = Counter(key for keys in owners.values() for key in set(keys.values()))
    settings = {}
    for owner, keys in owners.items():
        shared = {m: f"{label}{k}" for m, k in keys.items() if k is not None and uses[k] > 1}
        setting = {
            "groups": groups(keys, default),
            "fixed": by_member({m: 1 for m, key in keys.items() if key is None}, len(keys)),
            "share": by_member(shared, len(keys)),
        }
        setting = {name: value for name, value in setting.items() if value is not None}
        settings[owner] = setting["groups"] if setting.keys() == {"groups"} else setting
    return settings


def by_member(values: Mapping[int, Any], count: int) -> Any:
    """A mapping from spans, or the value itself if all `count` members have the same."""
    distinct = list(dict.fromkeys(values.values()))
    if len(distinct) == 1 and len(values) == count:
        return distinct[0]
    runs = [
        (label, value)
        for value in distinct
        for label in spans([member for member in values if values[member] == value])
    ]
    return dict(sorted(runs, key=lambda run: int(str(run[0]).partition("-")[0]))) or None


def open_ended(spans_of_years: Any, last: int) -> Any:
    """Groups, or a mapping from spans, in which the span that reaches `last` runs on beyond it."""

    def opened(span: Any) -> Any:
        ends = limits(span)
        return f"{ends[0]}+" if ends and ends[1] == last else span

    if isinstance(spans_of_years, dict):
        return {opened(span): value for span, value in spans_of_years.items()}
    return list(map(opened, spans_of_years)) if isinstance(spans_of_years, list) else spans_of_years
