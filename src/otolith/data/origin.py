"""Where each value of the data was read, so that a message can name its file and line."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from otolith.errors import Location


@dataclass(frozen=True)
class Origin:
    """The file of one table and the line of each cell, on the table's own years and ages."""

    file: Path
    first_year: int
    first_age: int
    lines: NDArray[np.int64]
    """Years by ages, or one for each year. A cell that no line gives has 0 or less."""

    def location(self, year: int, age: int | None = None) -> Location:
        if not 0 <= year - self.first_year < len(self.lines):
            return Location(self.file)
        row = np.atleast_1d(self.lines[year - self.first_year])
        if age is not None and len(row) > 1 and 0 <= age - self.first_age < len(row):
            row = row[age - self.first_age :][:1]
        return Location(self.file, next((int(line) for line in row if line > 0), None))


@dataclass(frozen=True, kw_only=True)
class Located:
    """Tables that remember where they were read."""

    origins: dict[str, Origin] = field(default_factory=dict, repr=False)
    """By the name of the field. A constant or a simulated table has none."""

    def locate(self, name: str, year: int, age: int | None = None) -> Location | None:
        """The file and line of a field's value in a year and, for a table, at an age."""
        return self.origins[name].location(year, age) if name in self.origins else None
