"""A config in the making, and its text."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from otolith.config.inputs import narrowed, read_data
from otolith.config.parsing.tree import Node
from otolith.config.parsing.validation import rebase, validate
from otolith.config.parsing.yaml_text import scalar
from otolith.config.settings.section import KeyPath
from otolith.config.settings.sources import DataFiles
from otolith.config.settings.spans import Label, describe
from otolith.data.checks import Omission
from otolith.data.stock import StockData
from otolith.data.text import clean_name
from otolith.errors import InputWarning, Notice

WIDTH = 100
_PLAIN = re.compile(r"[\w./][\w./+()-]*( [\w./+()-]+)*", re.ASCII)
_BOOLEAN_ELSEWHERE = ("yes", "no", "on", "off", "y", "n")


@dataclass
class Draft:
    """Settings as plain dicts, in which files are paths, with a comment above any key."""

    settings: dict[str, Any]
    comments: dict[KeyPath, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    left_out: list[Notice] = field(default_factory=list)
    """The notices that the config itself records."""
    blanks: set[KeyPath] = field(default_factory=set)
    """Keys that the user must fill in. Their values here serve only to read the other data."""

    def record(self, *notices: Notice) -> None:
        """Say these aloud, and mark in the config those of something left out."""
        self.notices += notices
        self.left_out += [n for n in notices if isinstance(n, Omission) or _is_of_lost_data(n)]

    def leave_out(self, *notices: Notice) -> None:
        """Say what could not be used, both aloud and at the top of the config."""
        self.notices += notices
        self.left_out += notices

    def put(self, path: KeyPath, value: Any, comment: str = "") -> None:
        """Set a key. An empty mapping says nothing, so it is left out."""
        if value == {}:
            return
        section = self.settings
        for key in path[:-1]:
            section = section.setdefault(key, {})
        section[path[-1]] = value
        if comment:
            self.comments[path] = comment

    def read(self) -> StockData:
        files = validate(DataFiles, Node.of(self.settings["data"]), ("data",))
        return narrowed(read_data(files, Path(), Node.of(self.settings)), files)

    def text(self, folder: Path) -> str:
        """YAML for a file in `folder`."""
        marks = (comment_lines(_mark(notice)) for notice in dict.fromkeys(self.left_out))
        lines = chain(*marks, self._lines(self.settings, (), folder))
        return "".join(f"{line}\n" for line in lines)

    def _lines(self, section: Mapping[Any, Any], path: KeyPath, folder: Path) -> Iterator[str]:
        indent = "  " * len(path)
        for key, value in section.items():
            below = (*path, key)
            if below in self.comments:
                yield from comment_lines(self.comments[below], indent)
            line = f"{indent}{_flow(key, folder)}: {_flow(value, folder)}"
            if below in self.blanks:
                line = f"{indent}{_flow(key, folder)}: null"
            commented = any(at[: len(below)] == below != at for at in self.comments)
            listing = below in (("data",), ("fleets",), ("surveys",)) or "lowestoft" in below[1:2]
            if isinstance(value, dict) and value and (len(line) > WIDTH or commented or listing):
                yield f"{indent}{_flow(key, folder)}:"
                yield from self._lines(value, below, folder)
            elif isinstance(value, list) and len(line) > WIDTH:
                yield f"{indent}{_flow(key, folder)}:"
                for item in value:
                    yield from self._item(item, below, folder)
            else:
                yield line

    def _item(self, item: Any, path: KeyPath, folder: Path) -> Iterator[str]:
        dash = "  " * len(path) + "- "
        if not isinstance(item, dict) or len(dash + _flow(item, folder)) <= WIDTH:
            yield dash + _flow(item, folder)
            return
        first, *rest = self._lines(item, (*path, "-"), folder)
        yield dash + first.lstrip()
        yield from rest


def _is_of_lost_data(notice: Notice) -> bool:
    return isinstance(notice, InputWarning) and notice.label.startswith("left_out/")


def _mark(notice: Notice) -> str:
    where = notice.location and replace(notice.location, file=Path(notice.location.file).name)
    return f"LEFT OUT: {replace(notice, location=where)}"


def comment_lines(text: str, indent: str = "") -> list[str]:
    printable = "".join(c if c.isprintable() else " " for c in clean_name(text))
    return [f"{indent}# {line}" for line in textwrap.wrap(printable, WIDTH - 2 - len(indent))]


def spans(members: Sequence[int]) -> list[Label]:
    """Ages or years as few labels as possible."""
    return [int(run) if run.isdecimal() else run for run in describe(sorted(members)).split(",")]


def span_or_list(members: Sequence[int]) -> Label | list[Label]:
    labels = spans(members)
    return labels[0] if len(labels) == 1 else labels


def _flow(value: Any, folder: Path) -> str:
    if isinstance(value, dict):
        pairs = (f"{_flow(key, folder)}: {_flow(item, folder)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_flow(item, folder) for item in value) + "]"
    if isinstance(value, Path):
        value = rebase(value.name, value.parent.absolute(), folder.absolute())
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return _quoted(value) if isinstance(value, str) else json.dumps(value)


def _quoted(text: str) -> str:
    plain = _PLAIN.fullmatch(text) and scalar(text) == text and not text.startswith("...")
    if plain and text.lower() not in _BOOLEAN_ELSEWHERE:
        return text
    escaped = (c if c.isprintable() and c not in '"\\' else _escape(c) for c in text)
    return f'"{"".join(escaped)}"'


def _escape(character: str) -> str:
    return f"\\{character}" if character in '"\\' else f"\\U{ord(character):08x}"
