"""Constant linear maps between flat vectors: every slice, sum, broadcast and scaling is one."""

from collections.abc import Hashable, Sequence
from functools import cache, lru_cache

import numpy as np

_COMPARED_ENTRIES = 4096  # larger maps seldom repeat, and comparing them would cost memory


class LinearMap:
    """A sparse matrix as a list of `count` entries, which may repeat. It never changes.

    `rows` or `cols` is None where it would count 0, 1, 2, ... through the whole axis.
    `factor` is c if the map is c times the identity.
    """

    __slots__ = ("cols", "count", "factor", "height", "is_diagonal", "rows", "weights", "width")

    def __init__(
        self,
        height: int,
        width: int,
        rows: np.ndarray | None = None,
        cols: np.ndarray | None = None,
        weights: np.ndarray | float = 1.0,
    ) -> None:
        self.height, self.width = height, width
        self.rows, self.cols, self.weights = rows, cols, weights
        self.count = height if rows is None else len(rows)
        self.is_diagonal = rows is None and cols is None
        self.factor = weights if self.is_diagonal and isinstance(weights, float) else None

    @property
    def is_unweighted(self) -> bool:
        return isinstance(self.weights, float) and self.weights == 1.0

    def entries(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Rows, columns and weights, written out."""
        rows = counting(self.height) if self.rows is None else self.rows
        cols = counting(self.width) if self.cols is None else self.cols
        if self.is_unweighted:
            return rows, cols, _shared(len(rows).bit_length())[1][: len(rows)]
        if isinstance(self.weights, float):
            return rows, cols, np.full(len(rows), self.weights)
        return rows, cols, self.weights

    def key(self) -> Hashable:
        """Equal keys mean equal maps."""
        rows, cols, weights = self.rows, self.cols, self.weights
        if self.count > _COMPARED_ENTRIES and self.factor is None:
            return self
        return (
            self.height,
            None if rows is None else rows.tobytes(),
            None if cols is None else cols.tobytes(),
            weights if isinstance(weights, float) else weights.tobytes(),
        )

    def transposed(self) -> "LinearMap":
        if self.is_diagonal:
            return self
        return LinearMap(self.width, self.height, self.cols, self.rows, self.weights)

    def after(self, inner: "LinearMap") -> "LinearMap":
        """This map applied to the result of `inner`, which has one entry a row."""
        if self.factor == 1.0:
            return inner
        cols, weights = inner.cols, inner.weights
        if self.cols is not None:
            cols = self.cols if cols is None else cols[self.cols]
            weights = weights if isinstance(weights, float) else weights[self.cols]
        return LinearMap(self.height, inner.width, self.rows, cols, self.weights * weights)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """The product with x, as a new vector."""
        picked = x if self.cols is None else x[self.cols]
        if self.cols is None or not self.is_unweighted:
            picked = picked * self.weights
        if self.rows is None:
            return picked
        return np.bincount(self.rows, picked, self.height).astype(float, copy=False)


@lru_cache(maxsize=4096)
def counting(size: int) -> np.ndarray:
    """`arange(size)`, as a view that all callers share."""
    return _shared(int(size).bit_length())[0][:size]


@cache
def _shared(bits: int) -> tuple[np.ndarray, np.ndarray]:
    return np.arange(1 << bits), np.ones(1 << bits)


@lru_cache(maxsize=1024)
def scaling(size: int, factor: float = 1.0) -> LinearMap:
    return LinearMap(size, size, weights=factor)


def diagonal(weights: np.ndarray) -> LinearMap:
    """Multiplication by a constant vector, whose zeros become structural."""
    size = len(weights)
    if size and weights[0] != 0 and not np.count_nonzero(weights != weights[0]):
        return scaling(size, float(weights[0]))
    if np.count_nonzero(weights) == size:
        return LinearMap(size, size, weights=weights)
    (kept,) = weights.nonzero()
    return LinearMap(size, size, kept, kept, weights[kept])


def from_entries(height: int, width: int, rows: np.ndarray, cols: np.ndarray) -> LinearMap:
    """The map with ones at these places."""
    return LinearMap(height, width, _unless_counting(rows, height), _unless_counting(cols, width))


def gather(cols: np.ndarray, width: int) -> LinearMap:
    """x[cols]."""
    return LinearMap(len(cols), width, None, _unless_counting(cols, width))


def summed(maps: Sequence[LinearMap]) -> LinearMap:
    """The sum of maps of one shape."""
    first = maps[0]
    if all(each.is_diagonal for each in maps):
        weights = sum((each.weights for each in maps[1:]), first.weights)
        if isinstance(weights, float) and weights:
            return scaling(first.height, weights)
        return diagonal(np.full(first.height, weights))
    rows, cols, weights = map(np.concatenate, zip(*[each.entries() for each in maps], strict=True))
    if all(isinstance(each.weights, float) and each.weights == first.weights for each in maps):
        return LinearMap(first.height, first.width, rows, cols, first.weights)
    return LinearMap(first.height, first.width, rows, cols, weights)


def _unless_counting(index: np.ndarray, size: int) -> np.ndarray | None:
    if len(index) != size or (size and index[-1] != size - 1):
        return index
    return index if np.count_nonzero(index != counting(size)) else None
