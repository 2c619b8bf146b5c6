"""Known covariances or correlations between ages: a square matrix for each year."""

from pathlib import Path

import numpy as np

from otolith.data.grid import Grid, labels, show
from otolith.data.limits import MAX_AGES, MAX_YEARS
from otolith.data.stock import Floats
from otolith.data.tabular.side_files import read_rectangle
from otolith.data.written import format_rows
from otolith.errors import InputError, Location

_ROUNDING = 1e-3
"""How far a correlation may be from its mirror image, or a diagonal from 1."""


def read_covariances(
    path: Path, grid: Grid, cited_at: Location | None, unit_diagonal: bool
) -> tuple[Floats, Floats]:
    """The variances by year and age, and the correlations. A year with an NA has none of those."""
    cells = read_rectangle(path, MAX_YEARS * MAX_AGES, cited_at)
    n_years, n_ages = grid.shape
    if (found := cells.finite("the matrices").shape) != (n_years * n_ages, n_ages):
        cause = (
            f"The file has {found[0]} rows of {found[1]}, but the years {show(grid.years)} and "
            f"ages {show(grid.ages)} need {n_years * n_ages} rows of {n_ages}."
        )
        remedy = "Give a square matrix for each year, one below the other."
        raise InputError(cause, remedy, Location(cells.path))
    matrices = cells.values.reshape(n_years, n_ages, n_ages)
    variances = np.diagonal(matrices, axis1=1, axis2=2)
    correlations = np.full(matrices.shape, np.nan)
    for row, (year, matrix) in enumerate(zip(labels(grid.years), matrices, strict=True)):
        if fault := _fault(matrix, unit_diagonal):
            where = Location(cells.path, int(cells.lines[row * n_ages, 0]))
            raise InputError(f"The matrix of {year} {fault}.", "Correct it, or write NA.", where)
        if np.isfinite(matrix).all():
            correlations[row] = (matrix + matrix.T) / 2 / _scales(matrix)
    return variances, correlations


def _scales(matrix: Floats) -> Floats:
    return np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))


def _fault(matrix: Floats, unit_diagonal: bool) -> str | None:
    if (matrix.diagonal() <= 0).any():
        return "has a variance that is not positive"
    if unit_diagonal and (abs(matrix.diagonal() - 1) > _ROUNDING).any():
        return "is not of correlations: its diagonal is not 1"
    if np.isnan(matrix).any():
        return None
    correlation = matrix / _scales(matrix)
    if abs(correlation - correlation.T).max() > _ROUNDING:
        return "is not symmetric"
    lowest = np.linalg.eigvalsh(correlation + correlation.T)[0]
    return None if lowest > 1e-10 else "is not positive definite"


def format_matrices(matrices: Floats, first_year: int) -> str:
    lines = []
    for year, matrix in enumerate(matrices, first_year):
        lines += [f"# Year {year}", *format_rows(matrix)]
    return "\n".join([*lines, ""])
