"""SAM's `model.cfg`, as keys and rows of values. What they mean is the config's business."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from otolith.data.text import excerpt, find_file, read_lines
from otolith.data.tokens import parse_number
from otolith.errors import InputError, Location, Notice


@dataclass(frozen=True)
class CfgEntry:
    """One key's value: numbers, NaN for NA, and words without their quotes."""

    location: Location
    rows: list[list[float | str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """The line of each row."""

    @property
    def values(self) -> list[float | str]:
        return [value for row in self.rows for value in row]


def read_sam_cfg(
    path: Path, cited_at: Location | None = None, notices: list[Notice] | None = None
) -> dict[str, CfgEntry]:
    """Every `$key` of the file, in order."""
    path = find_file(path)
    entries: dict[str, CfgEntry] = {}
    entry = None
    for line, text in enumerate(read_lines(path, cited_at, notices), 1):
        where = Location(path, line)
        tokens = _tokens(text)
        if tokens and tokens[0].startswith("$"):
            key = tokens.pop(0)[1:]
            if key in entries:
                cause = f"{excerpt(key)} is set on line {entries[key].location.line} already."
                raise InputError(cause, "Keep one of the two.", where)
            entry = entries[key] = CfgEntry(where)
        if tokens and entry:
            entry.rows.append([_value(token, where) for token in tokens])
            entry.lines.append(line)
    if not entries:
        cause = "This is not a SAM configuration: no line opens a key, as '$minAge' does."
        raise InputError(cause, "Name the file that SAM's saveConf wrote.", Location(path, 1))
    return entries


def _tokens(text: str) -> list[str]:
    text = text.partition("#")[0].strip(" \t,;")
    # Between blanks a comma is a decimal mark; a lone 0,5 can be nothing else either.
    commas_part = not re.search(r"[\s;]", text) and not re.fullmatch(r"0,\d+", text)
    tokens = re.split(r"," if commas_part else r",?[\s;]+", text)
    return [word for token in tokens if (word := token.strip("\"'"))]


def _value(token: str, where: Location) -> float | str:
    number = parse_number(token, decimal_comma=True)
    if number is not None and math.isinf(number):
        raise InputError(f"{excerpt(token)} is not a finite number.", "Correct it.", where)
    return token if number is None else number
