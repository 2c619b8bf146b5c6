"""Numbers as people write them, and lines of them with any separator."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from otolith.data.text import excerpt
from otolith.errors import InputError, Location

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?")
_MISSING = {"", "na", "n/a", "#n/a", ".", "-"}
_GROUPED = re.compile(r"[+\-\u2212]?[1-9]\d{0,2}([ \u2009]\d{3})+([.,]\d+)?")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)")
_SPELLINGS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2014": "-", "\uff0d": "-", "\uff0e": "."}
)
_DECIMAL_COMMA = re.compile(r"[+\-\u2212]?\d+,\d+([eE][+-]?\d+)?")
_DECIMAL_POINT = re.compile(r"[+\-\u2212]?\d*\.\d+([eE][+-]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[+\-\u2212]?[1-9]\d{0,2}[.,]\d{3}")
_LEADING_NUMBERS = re.compile(r"(?:[\d\s.,;+\-\u2212]|(?<=\d)[eE](?=[+\-\d])|NA\b)*")
_BLANK_BETWEEN_NUMBERS = re.compile(r"[\dA][\s;]+[+\-.\dN]")
_DASHES = ("-", "\u2013", "\u2014")
_PADDING = " \t,;"
_INNER_COMMA = re.compile(r"\d,\d")
_LINES_OF_EVIDENCE = 2000


@dataclass(frozen=True)
class Row:
    """One line: the numbers it starts with, and whatever follows them."""

    line: int
    text: str
    values: list[float]
    """NaN is a missing value. What is not finite is infinity, for the reader to refuse."""
    remark: str
    """Words after the numbers, up to any `#`."""
    decimal_comma: bool = False

    @property
    def is_comment(self) -> bool:
        return not self.values and not self.remark


def parse_number(token: str, decimal_comma: bool = False) -> float | None:
    """The number that a token spells: NaN if it is missing, None if it is not a number."""
    token = _ungrouped(token.strip().lower())
    if not token.isascii():
        token = token.translate(_SPELLINGS)
    if decimal_comma:
        token = token.replace(",", ".")
    if _NUMBER.fullmatch(token):
        return float(token.replace("d", "e"))  # Fortran writes 1.5D+03
    if token in _MISSING:
        return math.nan
    return math.inf if _NOT_FINITE.fullmatch(token) else None


def _ungrouped(token: str) -> str:
    """2483 for `2 483`."""
    return "".join(token.split()) if _GROUPED.fullmatch(token) else token


def format_number(value: float, missing: str = "NA") -> str:
    """The shortest text that reads back as the same number."""
    return missing if math.isnan(value) else repr(float(value)).removesuffix(".0")


def has_decimal_commas(tokens: Iterable[tuple[int, str]], path: Path) -> bool:
    """Whether commas in these (line, token) pairs are decimal marks. Refuses 1,234 if unclear."""
    commas: list[tuple[int, str]] = []
    points: list[tuple[int, str]] = []
    for line, token in tokens:
        if _DECIMAL_COMMA.fullmatch(token := _ungrouped(token)):
            commas.append((line, token))
        elif _DECIMAL_POINT.fullmatch(token):
            points.append((line, token))
    if not commas:
        return False
    for marked in (commas, points):
        if marked and all(_MAYBE_THOUSANDS.fullmatch(token) for _, token in marked):
            line, token = marked[0]
            raise InputError(
                f"{excerpt(token)} is ambiguous: its mark may be a decimal mark or a thousands "
                "separator.",
                "Write numbers with a decimal point and no thousands separator.",
                Location(path, line),
            )
    return True


def number_rows(lines: list[str], path: Path) -> Iterator[Row]:
    """The lines that hold anything. Lazy, so that a header past a limit is refused at once."""
    bodies = _bodies(lines)
    decimal_comma = _commas_are_decimal(bodies, path)
    separator = re.compile(r" ?; ?| " if decimal_comma else r" ?[;,] ?| ")
    for line, (text, body) in enumerate(zip(lines, bodies, strict=True), 1):
        if not text.strip(_PADDING + '"'):
            continue
        body = " ".join(body.split()).rstrip(_PADDING)
        tokens = separator.split(body.replace(", ", ";")) if body else []
        values: list[float] = []
        for token in tokens:
            value = parse_number(token, decimal_comma)
            if value is None:
                break
            values.append(value)
        if values and len(values) < len(tokens) and tokens[len(values) - 1] in _DASHES:
            values.pop()  # this dash opens the remark
        remark = " ".join(tokens[len(values) :])
        if remark and not any(tokens[: len(values)]):
            values = []  # empty cells before a title are not missing values
        yield Row(line, text, values, remark, decimal_comma)


def by_cells(rows: list[Row], width: int) -> list[Row]:
    """The rows read cell by cell, if they fill `width` columns of a spreadsheet; else unchanged.

    Only then is an empty cell between tabs a missing value, and `2 483` one number.
    """
    for separator in "\t;,":
        texts = (row.text.partition("#")[0] for row in rows)
        split = [[cell.strip(' "') for cell in text.split(separator)] for text in texts]
        used = sorted({i for cells in split for i, cell in enumerate(cells) if cell})
        if len(used) < width and {len(cells) for cells in split} == {width}:
            used = list(range(width))
        # A row that has lost a cell, separator and all, is shorter than the complete rows.
        complete = [len(cells) for cells in split if sum(map(bool, cells)) == width]
        if len(used) != width or width < 2:
            continue
        if min(map(len, split)) < min(complete, default=used[-1] + 1):
            continue
        parsed = [
            [parse_number(cells[i], row.decimal_comma) for i in used]
            for row, cells in zip(rows, split, strict=True)
        ]
        numbers = [[value for value in values if value is not None] for values in parsed]
        if all(len(values) == width for values in numbers):
            return [replace(r, values=v, remark="") for r, v in zip(rows, numbers, strict=True)]
    return rows


def whole_numbers(row: Row, count: int, what: str, path: Path) -> list[int]:
    """A header line of exactly `count` whole numbers."""
    if len(row.values) != count or not all(value.is_integer() for value in row.values):
        raise InputError(
            f"This line should hold {what}, but it reads {excerpt(row.text)}.",
            "Correct it, or check for a line missing above it.",
            Location(path, row.line),
        )
    return [int(max(-1e15, min(value, 1e15))) for value in row.values]


def _bodies(lines: list[str]) -> list[str]:
    """The lines without comments and quotes."""
    bodies = [line.partition("#")[0] for line in lines]
    if any('"' in body and re.search(r'"-?\d+,\d+"', body) for body in bodies):
        # A spreadsheet that quotes its decimal commas parts its cells with the others.
        bodies = [re.sub(r'("[^"]*")|,', lambda m: m[1] or ";", body) for body in bodies]
    return [body.replace('"', "") for body in bodies]


def _commas_are_decimal(lines: list[str], path: Path) -> bool:
    """Commas are decimal marks only in a file that parts its numbers with something else."""
    starts = ((line, _leading_numbers(text)) for line, text in enumerate(lines, 1) if "," in text)
    with_commas = ((line, head) for line, head in starts if _INNER_COMMA.search(head))
    heads = list(islice(with_commas, _LINES_OF_EVIDENCE))
    if not heads:
        return False
    spaced = [(line, head) for line, head in heads if _BLANK_BETWEEN_NUMBERS.search(head)]
    for line, head in spaced:
        if grouped := re.search(r"\d+(,\d+[.,]\d|\.\d+,\d)[\d.,]*", head):
            raise InputError(
                f"{excerpt(grouped[0])} has a thousands separator, or the line mixes separators.",
                "Write numbers with a decimal point and one kind of separator between them.",
                Location(path, line),
            )
    if not spaced and not all(_DECIMAL_COMMA.fullmatch(head) for _, head in heads):
        return False
    every = [*enumerate(map(_leading_numbers, lines[:_LINES_OF_EVIDENCE]), 1), *heads]
    if not any(_BLANK_BETWEEN_NUMBERS.search(head) for _, head in every):
        return False
    tokens = ((line, token) for line, head in every for token in re.split(r"[\s;]+", head))
    return has_decimal_commas(tokens, path)


def _leading_numbers(text: str) -> str:
    match = _LEADING_NUMBERS.match(text)
    return match[0].strip(_PADDING) if match else ""
