"""SAM's `model.cfg`, as keys and rows of values. What they mean is the config's business."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from otolith.data.text import excerpt, find_file, read_lines
from otolith.data.tokens import parse_number
from otolith.errors import InputError, Location, Notice

_KEY = re.compile(r"""[\s"',;]*\$([\w.]*)""")
_CHOICES = ("ID", "AR", "US", "LN", "ALN")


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
    """Every `$key` of the file, in order. As in SAM, its values start on the next line."""
    path, notices = find_file(path), [] if notices is None else notices
    entries: dict[str, CfgEntry] = {}
    beside: dict[str, list[float | str]] = {}
    entry = None
    for line, text in enumerate(read_lines(path, cited_at, notices), 1):
        if opening := _KEY.match(text):
            key, where = opening[1], Location(path, line)
            if key in entries:
                cause = f"{excerpt(key)} is set on line {entries[key].location.line} already."
                raise InputError(cause, "Keep one of the two.", where)
            entry = entries[key] = CfgEntry(where)
            beside[key] = _values(text[opening.end() :])
        elif entry and (values := _values(text)):
            entry.rows.append(values)
            entry.lines.append(line)
    for key, values in beside.items():
        if values and all(isinstance(v, float) or v in _CHOICES for v in values):
            notices.append(_values_beside(key, values, entries[key]))
    if not entries:
        cause = "This is not a SAM configuration: no line opens a key, as '$minAge' does."
        raise InputError(cause, "Name the file that SAM's saveConf wrote.", Location(path, 1))
    return entries


def _values_beside(key: str, values: list[float | str], entry: CfgEntry) -> Notice:
    """Values on the key's own line serve only where none follow it."""
    if entry.rows:
        cause = f"{key}: The values on this line are skipped, as in SAM; those below it are used."
    else:
        cause = f"{key}: The values on this line are used, though SAM would skip them."
        entry.rows.append(values)
        entry.lines.append(entry.location.line or 0)
    return Notice(cause, "Keep the values on the lines below the key.", entry.location)


def _values(text: str) -> list[float | str]:
    text = text.partition("#")[0].strip(" \t,;")
    # Between blanks a comma is a decimal mark; a lone 0,5 can be nothing else either.
    commas_part = not re.search(r"[\s;]", text) and not re.fullmatch(r"0,\d+", text)
    tokens = re.split(r"," if commas_part else r",?[\s;]+", text)
    return [_value(word) for token in tokens if (word := token.strip("\"'"))]


def _value(token: str) -> float | str:
    if token.lower() in ("-inf", "nan"):
        return float(token)
    number = parse_number(token, decimal_comma=True)
    return token if number is None else number
