"""Where each value of a table was written, so that a warning can name its file and line."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from otolith.data.grid import Grid
from otolith.errors import Location


@dataclass(frozen=True)
class Origin:
    """It keeps its own years and ages, and so stays true when the data are cut to fewer."""

    path: Path
    grid: Grid
    lines: NDArray[np.int64]
    """By year and age, or by year alone. Below 1 where no line gave the value."""

    def location(self, year: int | None = None, age: int | None = None) -> Location:
        """The line of a cell, or the first line of a year, of an age or of the whole table."""
        lines = self.lines.reshape(len(self.lines), -1)
        if year is not None:
            lines = lines[np.arange(len(lines)) + self.grid.years[0] == year]
        if age is not None and lines.shape[1] > 1:
            lines = lines[:, np.arange(lines.shape[1]) + self.grid.ages[0] == age]
        given = lines[lines > 0]
        return Location(self.path, int(given.min()) if given.size else None)
