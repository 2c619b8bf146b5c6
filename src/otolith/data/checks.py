"""What every reader checks of its values, and how it gathers what it finds."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from otolith.data.grid import Grid
from otolith.data.origin import Origin
from otolith.data.stock import Floats
from otolith.errors import InputError, Location, Notice

MISSING_CODES = (-1, -9, -99, -999, -9999, -99999)
Lines = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Omission(Notice):
    """A notice of input that is left out. `init` records it in the config too."""


@dataclass
class Findings:
    """The problems and notices of several files, so that the user hears them all at once."""

    problems: list[Notice] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Keep the problems raised in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def refuse_if_any(self) -> None:
        if self.problems:
            raise InputError.of(dict.fromkeys(self.problems))

    def distinct_notices(self) -> tuple[Notice, ...]:
        return tuple(dict.fromkeys(self.notices))


@dataclass(frozen=True)
class Cells:
    """Values from one file, each with its line."""

    path: Path
    values: Floats
    lines: Lines
    """Of the same shape as the values."""

    def first(self, where: Mask) -> Location:
        return Location(self.path, int(self.lines[where][0]))

    def origin(self, grid: Grid) -> Origin:
        """Where these cells were read, given the years and ages that they lie on."""
        return Origin(self.path, grid.years[0], grid.ages[0], self.lines)

    def refuse(self, bad: Mask, cause: str, remedy: str) -> None:
        """Raise at the first bad cell. `{value}` in the cause stands for its value."""
        if count := int(bad.sum()):
            cause = cause.replace("{value}", f"{self.values[bad][0]:g}")
            others = f" So are {count - 1} more." if count > 2 else " So is one more." * (count - 1)
            raise InputError(cause + others, remedy, self.first(bad))

    def finite(self, what: str) -> Floats:
        remedy = "Write a number, or NA where a value may be missing."
        self.refuse(np.isinf(self.values), f"A value of {what} is not a finite number.", remedy)
        return self.values

    def observations(self, what: str) -> Floats:
        """Amounts that may be missing, with NaN in place of the codes for that."""
        values = np.where(np.isin(self.finite(what), MISSING_CODES), np.nan, self.values)
        remedy = "Correct it, or write NA, -1, -9, -99 or -999 if it is missing."
        self.refuse(values < 0, f"A value of {what} is negative: {{value}}.", remedy)
        return values

    def amounts(self, what: str, *, highest: float = np.inf, gaps: bool = False) -> Floats:
        """Known quantities such as weights: none negative and, without `gaps`, none missing."""
        values = self.finite(what)
        self.refuse(values < 0, f"A value of {what} is negative: {{value}}.", "Correct it.")
        cause = f"A value of {what} is above {highest:g}: {{value}}."
        remedy = "Give a fraction, not a percentage."
        if "landed" in what:
            remedy += " Numbers of fish belong under landed_numbers, and are divided by the catch."
        self.refuse(values > highest, cause, remedy)
        if not gaps:
            remedy = "Fill it in: the model needs every value."
            if what in ("maturity", "stock weight", "natural mortality"):
                key = f"biology.{what.replace(' ', '_')}.model"
                remedy = f"Fill it in, or let the model estimate the table: set {key} to process."
            self.refuse(np.isnan(values), f"A value of {what} is missing.", remedy)
        return values

    def whole(self, what: str, lowest: float, highest: float) -> Lines:
        values = self.values
        bad = ~((values >= lowest) & (values <= highest) & (values == np.floor(values)))
        remedy = f"Give a whole number from {lowest:g} to {highest:g}."
        self.refuse(np.isnan(values), f"A value of {what} is missing.", remedy)
        self.refuse(bad, f"A value of {what} is not valid: {{value}}.", remedy)
        return values.astype(np.int64)

    def __getitem__(self, index: object) -> "Cells":
        values, lines = self.values[index], self.lines[index]  # type: ignore[call-overload]
        return Cells(self.path, np.asarray(values), np.asarray(lines))
