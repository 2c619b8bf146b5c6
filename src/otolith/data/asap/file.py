"""An ASAP3 file as it is written: every field, with the line of each value."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from otolith.data import limits
from otolith.data.asap.layout import LAYOUT, SIZES, TEST_VALUE, FieldSpec
from otolith.data.checks import Cells
from otolith.data.stock import Floats
from otolith.data.text import clean_name, excerpt, find_file, read_lines
from otolith.data.tokens import Row, number_rows
from otolith.errors import InputError, Location, Notice

_SIZE_RANGES = {
    "Y": (1, limits.MAX_YEARS),
    "A": (1, limits.MAX_AGES),
    "F": (1, limits.MAX_FLEETS),
    "B": (1, limits.MAX_TABLES),
    "I": (0, limits.MAX_SURVEYS),
    "W": (1, limits.MAX_TABLES),
}


@dataclass(frozen=True)
class AsapFile:
    """`file["catch_cv"]` is a field's array; `asap_layout.LAYOUT` has the names and shapes."""

    path: Path
    fields: dict[str, Cells]
    fleet_names: list[str]
    index_names: list[str]
    """Of all the indices, used or not."""
    notices: tuple[Notice, ...]

    def __getitem__(self, name: str) -> Floats:
        return self.fields[name].values

    def location(self, name: str, *index: int) -> Location:
        """Where a field starts, or the part of it at `index`."""
        lines = np.ravel(self.fields[name].lines[index])
        return Location(self.path, int(lines[0]) if lines.size else None)

    @property
    def used_indices(self) -> list[int]:
        """The positions in the file, from 0, of the indices that are switched on."""
        return [int(i) for i in np.flatnonzero(self["use_index"] == 1)]


def read_asap(path: Path, cited_at: Location | None = None) -> AsapFile:
    """Read an ASAP3 `.dat` file as one stream of numbers, checked by its test value."""
    path, notices = find_file(path), list[Notice]()
    lines = read_lines(path, cited_at, notices)
    stream = _Stream(number_rows(lines, path), path)
    try:
        fields = _read_fields(stream)
    except InputError as error:
        version = re.search(r"ASAP\W*(?:VERSION|V)?\W*(\d+)", lines[0].upper())
        if version and version[1] in ("1", "2", "4", "5"):
            cause = f"This is an ASAP {version[1]} file, and only version 3 is read."
            remedy = "Save the data as an ASAP3 file, or as CSV tables."
            raise InputError(cause, remedy, Location(path, 1)) from None
        # One value too few or too many shifts all the rest, so the first odd line is the cause.
        raise InputError.of([*stream.first_suspect(failed=True), *error.problems]) from None
    notices += stream.first_suspect(failed=False)
    end = int(fields["test_value"].lines)
    counts = int(fields["n_fleets"].values), int(fields["n_indices"].values)
    fleets, indices = _names(lines[end:], *counts, Location(path, end + 1), notices)
    return AsapFile(path, fields, fleets, indices, tuple(notices))


def _read_fields(stream: "_Stream") -> dict[str, Cells]:
    fields: dict[str, Cells] = {}
    sizes: dict[str, int] = {}
    for spec in LAYOUT:
        cells = fields[spec.name] = stream.take(spec, spec.shape(sizes))
        where = Location(stream.path, int(cells.lines.flat[0]) if cells.lines.size else None)
        if letter := SIZES.get(spec.name):
            count = int(cells.whole(f"the {spec.title}", _SIZE_RANGES[letter][0], 1e15))
            limits.check_limit(count, _SIZE_RANGES[letter][1], spec.title.split(" of ")[1], where)
            sizes[letter] = count
        elif spec.name == "first_year":
            first = int(cells.whole("the first year", 0, limits.LAST_YEAR))
        elif spec.name == "final_projection_year":
            final = int(cells.whole(f"the {spec.title}", -limits.LAST_YEAR, limits.LAST_YEAR))
            sizes["P"] = max(0, final - (first + sizes["Y"] - 1))
    if cells.values != TEST_VALUE:
        raise InputError(
            f"The test value {TEST_VALUE} should stand here, but this is {cells.values:g}.",
            "A value is missing or surplus above. Check the tables against the sizes at the top.",
            where,
        )
    return fields


class _Stream:
    """Hands out the file's numbers field by field, and remembers the lines that looked wrong.

    Line breaks and comments mean nothing to ASAP, but they show where a value was lost or added.
    """

    def __init__(self, rows: Iterator[Row], path: Path) -> None:
        self.rows, self.path = rows, path
        self.row = Row(1, "", [], "")
        self.used = 0
        self.uneven: dict[int, str] = {}
        """By line: rows unlike the rest of their table, which are always worth a word."""
        self.unusual: dict[int, str] = {}
        """Fields that do not end with their line, which matters only if the reading fails."""

    def take(self, spec: FieldSpec, shape: tuple[int, ...]) -> Cells:
        count = math.prod(shape)
        values: list[float] = []
        lines: list[int] = []
        rows: list[Row] = []
        while len(values) < count:
            if self.used == len(self.row.values) and not self._advance():
                self._inspect(spec, rows, shape)
                raise InputError(
                    f"The file ends before the {spec.title} is complete.",
                    "Check that it is a whole ASAP3 file, and its tables against its sizes.",
                    Location(self.path, self.row.line),
                )
            more = self.row.values[self.used : self.used + count - len(values)]
            self.used += len(more)
            values += more
            lines += [self.row.line] * len(more)
            rows.append(self.row)
        self._inspect(spec, rows, shape)
        cells = Cells(self.path, np.reshape(values, shape), np.reshape(lines, shape).astype(int))
        cells.finite(f"the {spec.title}")
        return cells

    def first_suspect(self, failed: bool) -> list[Notice]:
        causes = self.unusual | self.uneven if failed else self.uneven
        remedy = "Check it: one value too few or too many shifts every later field."
        return [Notice(causes[n], remedy, Location(self.path, n)) for n in sorted(causes)[:1]]

    def _advance(self) -> bool:
        started = bool(self.row.values)
        for row in self.rows:
            # A title may start with a year, which is too large to be the number of years.
            if row.values and (started or not row.remark or row.values[0] <= limits.MAX_YEARS):
                self.row, self.used = row, 0
                return True
            if started and any(letter.isdigit() for letter in row.remark):
                self.uneven[row.line] = f"This line is not read as numbers: {excerpt(row.text)}."
        return False

    def _inspect(self, spec: FieldSpec, rows: list[Row], shape: tuple[int, ...]) -> None:
        width = shape[-1] if shape else 1
        odd = [row for row in rows if len(row.values) != width]
        if not odd or spec.name in ("first_year", *SIZES):
            return
        row = odd[0]
        cause = f"This line of the {spec.title} has {len(row.values)} value(s), not {width}."
        cause += f" {excerpt(row.remark.split()[0])} is not a number." if row.remark else ""
        broken = len(shape) == 1 and rows[-1].line - rows[0].line >= len(rows)
        if 2 * len(odd) < len(rows):
            self.uneven[row.line] = cause
        elif self.used < len(self.row.values) or (broken and spec.name != "weight_pointers"):
            self.unusual[row.line] = cause


def _names(
    lines: list[str], n_fleets: int, n_indices: int, where: Location, notices: list[Notice]
) -> tuple[list[str], list[str]]:
    """The names after the test value, as `#$name` or as bare text."""
    texts = [text for line in lines if (text := clean_name(line).rstrip(",; ").strip('" '))]
    names = [text[2:].strip() for text in texts if text.startswith("#$")]
    names = names or [text for text in texts if not text.startswith(("#", "```"))]
    defaults = [f"fleet{f + 1}" for f in range(n_fleets)]
    defaults += [f"index{i + 1}" for i in range(n_indices)]
    if len(names) != len(defaults):
        if names:
            cause = (
                f"There are {len(names)} name(s) for {n_fleets} fleet(s) and {n_indices} "
                "index(es), so they are numbered instead."
            )
            notices.append(Notice(cause, "Give one line '#$name' for each.", where))
        names = defaults
    names = [name or default for name, default in zip(names, defaults, strict=True)]
    return names[:n_fleets], names[n_fleets:]
