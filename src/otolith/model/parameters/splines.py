"""Bases for unpenalised smooths of age and year, with the spans of mgcv's `s` and `te`."""

from collections.abc import Callable, Sequence

import numpy as np

from otolith.config.settings.parameter import GrowingBasis, Spline
from otolith.config.settings.spans import Spans, select

REDUNDANT = 1e-8
"""A column with less than this share of its length outside the earlier ones adds nothing."""

Basis = Callable[[np.ndarray, int], np.ndarray]


def design(terms: Sequence[Spline], years: Sequence[int], ages: Sequence[int]) -> np.ndarray:
    """Orthogonal columns of mean square 1 that span an intercept and all the terms.

    There is a row for each age of each year, and the first column is the intercept.
    """
    cells = len(years) * len(ages)
    columns = np.hstack([np.ones((cells, 1)), *(_term(t, years, ages) for t in terms)])
    return _orthonormal(columns) * np.sqrt(cells)


def _term(term: Spline, years: Sequence[int], ages: Sequence[int]) -> np.ndarray:
    in_year = term.year.size(len(years)) if isinstance(term.year, GrowingBasis) else term.year
    # A factor crossed with a smooth is one smooth for each level, not a tensor product.
    tensor = all(size not in (1, "each") for size in (in_year, term.age))
    basis = _cubic if term.basis == "cubic" or (tensor and not term.basis) else _thin_plate
    if term.own_level:
        by_year = _margin(basis, in_year, years, term.years)
        return np.kron(by_year, _margin(basis, term.age, ages, term.ages))
    whole = np.kron(_margin(basis, in_year, years, None), _margin(basis, term.age, ages, None))
    inside = np.kron(_inside(years, term.years), _inside(ages, term.ages))
    shapes = _orthonormal(np.hstack([np.ones((len(whole), 1)), whole]))[:, 1:]
    return shapes * inside[:, None]


def _inside(members: Sequence[int], spans: Spans | None) -> np.ndarray:
    chosen = select(spans or "0+", [int(member) for member in members])
    return np.isin(np.arange(len(members)), chosen)


def _margin(
    basis: Basis, size: int | str, members: Sequence[int], spans: Spans | None
) -> np.ndarray:
    """The basis in one direction. It is laid over all members, then zeroed outside the spans."""
    x = np.asarray(members, float)
    if isinstance(size, str) or size >= len(x):
        columns = np.eye(len(x))
    else:
        x = (x - x.mean()) / np.ptp(x)
        columns = np.vander(x, size, increasing=True) if size <= 2 else basis(x, size)
    if spans is None:
        return columns
    inside = select(spans, [int(member) for member in members])
    # Cutting leaves columns that are all but redundant, whose rank only singular values can tell.
    vectors, values, _ = np.linalg.svd(_orthonormal(columns)[inside], full_matrices=False)
    span = vectors[:, values > REDUNDANT]
    # Ties among those values leave the vectors arbitrary: turn them into bumps, ordered along x.
    turn = np.linalg.eigh(span.T @ (x[inside, None] * span))[1]
    return np.eye(len(x))[:, inside] @ span @ turn


def _thin_plate(x: np.ndarray, size: int) -> np.ndarray:
    """A line, and those mixes of the kernel's leading eigenvectors that are orthogonal to it."""
    line = np.vander(x, 2, increasing=True)
    values, vectors = np.linalg.eigh(np.abs(x[:, None] - x) ** 3)
    leading = np.argsort(-np.abs(values))[:size]
    values, vectors = values[leading], vectors[:, leading]
    # The line's weights on the first two vectors are solved for, which gives one column for each
    # further vector: unlike a computed null space, the same ones on every machine.
    overlap = line.T @ vectors
    mixes = np.vstack([-np.linalg.solve(overlap[:, :2], overlap[:, 2:]), np.eye(size - 2)])
    wiggles = (vectors * values) @ mixes
    return _orthonormal(np.hstack([line, wiggles]))


def _cubic(x: np.ndarray, size: int) -> np.ndarray:
    """Natural cubic splines with knots at evenly spaced quantiles, each 1 at its own knot."""
    knots = np.quantile(x, np.linspace(0, 1, size))

    def features(at: np.ndarray) -> np.ndarray:
        kernel = np.abs(at[:, None] - knots) ** 3
        return np.hstack([kernel, np.vander(at, 2)])

    ends_straight = np.hstack([np.vander(knots, 2).T, np.zeros((2, 2))])
    conditions = np.vstack([features(knots), ends_straight])
    return features(x) @ np.linalg.solve(conditions, np.eye(size + 2, size))


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    """Gram-Schmidt in order, without the redundant columns; each result starts positive."""
    found = np.empty(columns.shape[::-1])
    count = 0
    for column in columns.T:
        rest = column
        for _ in range(2):  # The second pass removes the rounding of the first.
            rest = rest - (found[:count] @ rest) @ found[:count]
        length = np.linalg.norm(rest)
        if length > REDUNDANT * np.linalg.norm(column):
            first = rest[np.abs(rest) > 1e-4 * length][0]
            found[count] = rest * np.sign(first) / length
            count += 1
    return found[:count].T
