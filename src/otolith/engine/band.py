"""The Cholesky factor of a band matrix A, and entries of its inverse, by LAPACK or compiled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from otolith.engine.compiled import band_loops
from otolith.engine.compiled.language import WIDTH, aligned, padded
from otolith.engine.compiled.loading import load
from otolith.engine.linear import counting

_SMALLEST_BLOCK = 16  # smaller blocks would spend their time in Python
_SOLVES_AT_ONCE = 256
_LARGE_PIVOT = 200.0
_WIDEST_COMPILED = 100  # on wider bands, LAPACK's blocks are quicker


class BandPattern:
    """The entries (i, j), i >= j, of a band matrix of order `size`."""

    def __init__(self, i: np.ndarray, j: np.ndarray, size: int, compiled: bool) -> None:
        self.i, self.j, self.size = i, j, size
        self.reach = int((i - j).max(initial=0))
        self.block = max(self.reach, _SMALLEST_BLOCK)
        self.blocks = -(-size // self.block)
        self.loops = load(band_loops) if compiled and self.reach <= _WIDEST_COMPILED else None
        self.stride = self.reach + (WIDTH if self.loops else 1)
        self.window = padded(self.reach + 1, band_loops.SPAN)
        self.places = (j * (self.stride - 1) + i).astype(np.int32)

    def factorise(self, values: np.ndarray, damping: float) -> "BandFactor | None":
        """The factor of the matrix plus `damping` times the identity, if positive definite."""
        band, n = np.zeros((self.size, self.stride)), self.size
        if self.loops:
            # Compiled code checks nothing, so the reshape checks the number of values.
            values = np.ascontiguousarray(values, dtype=float).reshape(self.places.shape)
            ok = self.loops.factorise(
                values, self.places, len(values), damping, band, n, self.reach
            )
            return CompiledBandFactor(self, band) if ok else None
        band.ravel()[self.places] = values
        band[:, 0] += damping
        failed = n and lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)[1]
        return None if failed else BandFactor(self, band)

    def panel_place(self, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        """Where (i, j), i >= j, lies among panels: each a diagonal block and the one below."""
        block = self.block
        return (j // block * block + i) * block + j % block

    @cached_property
    def panel_places(self) -> np.ndarray:
        return self.panel_place(self.i, self.j)

    @cached_property
    def band_to_panels(self) -> tuple[np.ndarray, np.ndarray]:
        """The places of the whole band, in the factor's storage and among the panels."""
        j, offset = np.divmod(np.arange(self.size * self.stride), self.stride)
        inside = np.flatnonzero((j + offset < self.size) & (offset <= self.reach))
        return inside, self.panel_place((j + offset)[inside], j[inside])

    @cached_property
    def slots(self) -> np.ndarray:
        """See `band_loops.invert`."""
        return np.arange(self.size, dtype=np.int32) % self.window


@dataclass(eq=False)
class BandFactor:
    """A = L L'. Row j of `columns` holds column j of L, from its diagonal down."""

    pattern: BandPattern
    columns: np.ndarray
    _few_rows = 0
    """For so many covariances, a solve each is quicker than the inverse."""

    @property
    def pivots(self) -> np.ndarray:
        return self.columns[:, 0]

    def solve(self, right: np.ndarray) -> np.ndarray:
        """A^-1 times a vector or a matrix."""
        pattern = self.pattern
        # LAPACK is slow on many columns, but inverted blocks lose digits to large pivots.
        if right.ndim == 1 or right.shape[1] < 4 or self.pivots.max() > _LARGE_PIVOT:
            return lapack.dpbtrs(self.columns.T, right, lower=1)[0]
        inverses, below = self._blocks
        x = np.zeros((pattern.blocks, pattern.block, right.shape[1]))
        x.reshape(-1, right.shape[1])[: len(right)] = right
        for i in range(pattern.blocks - 1):
            x[i + 1] -= below[i].dot(x[i])
        x = inverses @ x
        for i in reversed(range(pattern.blocks - 1)):
            x[i] -= below[i].T.dot(x[i + 1])
        return x.reshape(-1, right.shape[1])[: len(right)]

    def solve_reordered(self, right: np.ndarray, order: np.ndarray, rank: np.ndarray) -> np.ndarray:
        """The same, where row `order[j]` of `right` and of the result is row j of A.

        `order` runs on for `stride` spare places, and `rank` is its inverse.
        """
        return self.solve(right[order[: self.pattern.size]])[rank]

    def correlate(self, noise: np.ndarray) -> np.ndarray:
        """L'^-1 times a matrix."""
        return lapack.dtbtrs(self.columns.T, noise, uplo="L", trans="T")[0]

    def inverse_on_pattern(self) -> np.ndarray:
        return self._panels.ravel()[self.pattern.panel_places]

    def covariances(self, left: sparse.csr_array, right: sparse.csr_array) -> np.ndarray:
        """The diagonal of `left @ A^-1 @ right.T`.

        Rows that stay within two blocks read the panels; the others need a solve each.
        """
        if left.shape[0] <= self._few_rows:
            return np.einsum("ek,ke->e", left.toarray(), self.solve(right.toarray().T))
        touched = (abs(left) + abs(right)).tocoo()
        first, last = np.full(left.shape[0], self.pattern.blocks), np.zeros(left.shape[0], int)
        np.minimum.at(first, touched.row, touched.col // self.pattern.block)
        np.maximum.at(last, touched.row, touched.col // self.pattern.block)
        near, far = np.flatnonzero(last - first <= 1), np.flatnonzero(last - first > 1)
        result = np.zeros(left.shape[0])
        result[near] = ((left[near] @ self._near_inverse) * right[near]).sum(axis=1)
        for start in range(0, len(far), _SOLVES_AT_ONCE):
            rows = far[start : start + _SOLVES_AT_ONCE]
            solved = self.solve(right[rows].toarray().T)
            result[rows] = np.einsum("ek,ke->e", left[rows].toarray(), solved)
        return result

    @cached_property
    def _near_inverse(self) -> sparse.csr_array:
        """The block-tridiagonal part of A^-1."""
        n, block, panels = self.pattern.size, self.pattern.block, self._panels
        tiles = np.zeros((len(panels), block, 3 * block))
        tiles[1:, :, :block] = panels[:-1, block:]
        tiles[:, :, block:] = panels.transpose(0, 2, 1)
        cols = (np.arange(n) // block - 1)[:, None] * block + np.arange(3 * block)
        # What lies outside the matrix is zero, so any column will do for it.
        parts = (
            tiles.ravel()[: cols.size],
            cols.clip(0, n - 1).ravel(),
            3 * block * np.arange(n + 1),
        )
        return sparse.csr_array(parts, shape=(n, n))

    @cached_property
    def _blocks(self) -> tuple[np.ndarray, np.ndarray]:
        """With A = L D L' in blocks: the inverses of D's, and the blocks below L's diagonal."""
        pattern, block = self.pattern, self.pattern.block
        panels = np.zeros((pattern.blocks, 2 * block, block))
        source, target = pattern.band_to_panels
        panels.ravel()[target] = self.columns.ravel()[source]
        padding = np.arange(pattern.size - (pattern.blocks - 1) * block, block)
        panels[-1:, padding, padding] = 1.0
        inverses = panels[:, :block]
        for triangle in inverses:
            triangle.T[...] = lapack.dtrtri(triangle.T, 0, 0, 1)[0]
        return inverses.transpose(0, 2, 1) @ inverses, panels[:, block:] @ inverses

    @cached_property
    def _panels(self) -> np.ndarray:
        """The diagonal blocks of A^-1 and those below them, by Takahashi's recursion."""
        block = self.pattern.block
        panels = np.concatenate(self._blocks, axis=1)
        later = np.zeros((block, block))
        for own, below in zip(panels[::-1, :block], panels[::-1, block:], strict=True):
            carried = later.dot(below)
            own += below.T.dot(carried)
            np.negative(carried, below)
            later = own
        return panels


class CompiledBandFactor(BandFactor):
    """The same, with compiled loops for the work that every iteration repeats."""

    _few_rows = 400

    def __init__(self, pattern: BandPattern, columns: np.ndarray) -> None:
        assert pattern.loops is not None
        self.pattern, self.columns, self._loops = pattern, columns, pattern.loops
        self._arguments = columns, pattern.size, pattern.reach

    def solve(self, right: np.ndarray) -> np.ndarray:
        n = self.pattern.size
        if right.ndim == 1:
            x = np.zeros(n + self.pattern.stride)
            x[:n] = right
            self._loops.solve(*self._arguments, x)
            return x[:n]
        return self._solve_columns(right, counting(n))

    def solve_reordered(self, right: np.ndarray, order: np.ndarray, rank: np.ndarray) -> np.ndarray:
        if right.ndim > 1:
            return self._solve_columns(right, order[: self.pattern.size])
        x = np.asarray(right, dtype=float).take(order)
        self._loops.solve(*self._arguments, x)
        return x.take(rank)

    def _solve_columns(self, right: np.ndarray, order: np.ndarray) -> np.ndarray:
        n, count = self.pattern.size, right.shape[1]
        columns = padded(count, band_loops.SPAN)
        x = aligned(n, columns)
        x[:, :count] = right
        self._loops.solve_columns(*self._arguments, x, columns, (order * columns).astype(np.int32))
        return x[:, :count]

    def inverse_on_pattern(self) -> np.ndarray:
        return self.by_takahashi(*np.zeros((2, self.pattern.size)))

    def by_takahashi(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """On the pattern, the symmetric Z whose lower triangle has Z L = diag(1 / L) + a b'."""
        pattern, size = self.pattern, self.pattern.window
        a, b = (np.ascontiguousarray(x, dtype=float).reshape(pattern.size) for x in (a, b))
        window, inverse = aligned(size + 1, size), np.empty_like(self.columns)
        self._loops.invert(*self._arguments, a, b, window, size, pattern.slots, inverse)
        return inverse.take(pattern.places)
