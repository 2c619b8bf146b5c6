"""Cholesky factors of a band with a dense border, and chosen entries of their inverse.

    H = [[A, B], [B', D]],  A banded,  W = A^-1 B,  S = D - B' W
    H^-1 = [[A^-1 + W S^-1 W', -W S^-1], [-S^-1 W', S^-1]]

A dense matrix is the case that is all border.
"""

from dataclasses import dataclass
from functools import cached_property
from math import isfinite

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

_SMALLEST_BLOCK = 16  # smaller blocks would spend their time in Python
_SOLVES_AT_ONCE = 256
_LARGE_PIVOT = 200.0


class BandLayout:
    """Where the entries of a symmetric pattern go, once the states are ordered by time.

    `rows` and `cols` list one triangle, without repeats.
    """

    def __init__(self, rows: np.ndarray, cols: np.ndarray, time: np.ndarray) -> None:
        self.rows, self.cols, self.size = rows, cols, len(time)
        self.order = np.argsort(time, kind="stable")  # NaN sorts last, into the border
        self.rank = np.argsort(self.order)
        i = np.maximum(self.rank[rows], self.rank[cols])
        j = np.minimum(self.rank[rows], self.rank[cols])
        n = int(np.isfinite(time).sum())
        self.bandwidth = int((i - j)[i < n].max(initial=0))
        if self.bandwidth + self.size - n > 0.4 * self.size:
            n = self.bandwidth = 0
        self.banded, self.border = n, self.size - n
        self.block = max(self.bandwidth, _SMALLEST_BLOCK)
        self.blocks = -(-n // self.block)
        self.in_band, self.in_border = np.flatnonzero(i < n), np.flatnonzero(i >= n)
        self.band_entries = i[self.in_band], j[self.in_band]
        self.band_places = (j * self.bandwidth + i)[self.in_band]
        self.border_places = (j * self.border + i - n)[self.in_border]
        self.panel_places = self.panel_place(*self.band_entries)
        self.on_diagonal = np.flatnonzero(i == j)

    def panel_place(self, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        """Where (i, j), i >= j, lies among panels: each a diagonal block and the one below."""
        block = self.block
        return (j // block * block + i) * block + j % block

    @cached_property
    def band_to_panels(self) -> tuple[np.ndarray, np.ndarray]:
        """The places of the whole band, in LAPACK's storage and among the panels."""
        j, offset = np.divmod(np.arange(self.banded * (self.bandwidth + 1)), self.bandwidth + 1)
        inside = np.flatnonzero(j + offset < self.banded)
        return inside, self.panel_place((j + offset)[inside], j[inside])

    def diagonal(self, values: np.ndarray) -> np.ndarray:
        diagonal = np.zeros(self.size)
        diagonal[self.rows[self.on_diagonal]] = values[self.on_diagonal]
        return diagonal

    def factorise(self, values: np.ndarray, damping: float = 0.0) -> "Factor | None":
        """The factor of the matrix plus `damping` times the identity, if positive definite."""
        n, failed = self.banded, 0
        band = np.zeros((n, self.bandwidth + 1))
        band.ravel()[self.band_places] = values[self.in_band] if self.border else values
        if damping:
            band[:, 0] += damping
        band = band.T
        if n:
            band, failed = lapack.dpbtrf(band, lower=1, overwrite_ab=1)
        border, pivots = np.zeros((self.size, self.border)), band[0]
        coupling, corner = border[:n], border[n:].T
        if self.border and not failed:
            border.ravel()[self.border_places] = values[self.in_border]
            border[n:].ravel()[:: self.border + 1] += damping
            if n:
                solved = lapack.dpbtrs(band, coupling, lower=1)[0]
                corner, coupling = corner - coupling.T @ solved, solved
            corner, failed = lapack.dpotrf(corner, lower=1, overwrite_a=1, clean=0)
            pivots = np.concatenate([pivots, corner.diagonal()])
        if failed or not isfinite(pivots.sum()):
            return None
        return Factor(self, band, coupling, corner, pivots[self.rank])


@dataclass(eq=False)
class Factor:
    """The factors of A (`band`) and S (`corner`), and W (`coupling`)."""

    layout: BandLayout
    band: np.ndarray
    coupling: np.ndarray
    corner: np.ndarray
    pivots: np.ndarray

    @property
    def half_log_det(self) -> float:
        return float(np.log(self.pivots).sum())

    def solve(self, right: np.ndarray) -> np.ndarray:
        """H^-1 times a vector or a matrix."""
        return self.solve_in_order(right[self.layout.order])[self.layout.rank]

    def solve_in_order(self, x: np.ndarray) -> np.ndarray:
        """The same, with the rows in the layout's order. It may overwrite `x`."""
        n = self.layout.banded
        if not x.size:
            return x
        if not self.layout.border:
            return self._solve_band(x)
        x[n:] = lapack.dpotrs(self.corner, x[n:] - self.coupling.T @ x[:n], lower=1)[0]
        if n:
            x[:n] = self._solve_band(x[:n]) - self.coupling @ x[n:]
        return x

    def correlate(self, noise: np.ndarray) -> np.ndarray:
        """Turn columns of standard normal noise into draws with covariance H^-1."""
        layout, n = self.layout, self.layout.banded
        x = noise.copy()
        if layout.border and x.size:
            x[n:] = lapack.dtrtrs(self.corner, x[n:], lower=1, trans=1)[0]
        if n and x.size:
            x[:n] = lapack.dtbtrs(self.band, x[:n], uplo="L", trans="T")[0] - self.coupling @ x[n:]
        return x[layout.rank]

    def inverse_on_pattern(self) -> np.ndarray:
        """The entries of H^-1 at the layout's rows and columns."""
        layout = self.layout
        entries = np.empty(len(layout.rows))
        entries[layout.in_band] = self._panels.ravel()[layout.panel_places]
        if layout.border:
            side = -self.coupling @ self._symmetric_corner() if layout.banded else self.coupling
            border = np.concatenate([side, self._corner_inverse])
            entries[layout.in_border] = border.ravel()[layout.border_places]
            i, j = layout.band_entries
            entries[layout.in_band] -= np.einsum("ek,ek->e", side[i], self.coupling[j])
        return entries

    def covariances(self, left: sparse.csr_array, right: sparse.csr_array) -> np.ndarray:
        """The diagonal of `left @ H^-1 @ right.T`."""
        layout, n = self.layout, self.layout.banded
        left, right = left[:, layout.order], right[:, layout.order]
        result = np.zeros(left.shape[0])
        if layout.border:
            reduced = [x[:, n:].toarray() - x[:, :n] @ self.coupling for x in (left, right)]
            result += np.einsum("ek,ek->e", reduced[0] @ self._symmetric_corner(), reduced[1])
        if n:
            result += self._band_covariances(left[:, :n], right[:, :n])
        return result

    def _band_covariances(self, left: sparse.csr_array, right: sparse.csr_array) -> np.ndarray:
        """Rows that stay within two blocks read the panels; the others need a solve each."""
        touched = (abs(left) + abs(right)).tocoo()
        first, last = np.full(left.shape[0], self.layout.blocks), np.zeros(left.shape[0], int)
        np.minimum.at(first, touched.row, touched.col // self.layout.block)
        np.maximum.at(last, touched.row, touched.col // self.layout.block)
        near, far = np.flatnonzero(last - first <= 1), np.flatnonzero(last - first > 1)
        result = np.zeros(left.shape[0])
        result[near] = ((left[near] @ self._near_inverse) * right[near]).sum(axis=1)
        for start in range(0, len(far), _SOLVES_AT_ONCE):
            rows = far[start : start + _SOLVES_AT_ONCE]
            solved = self._solve_band(right[rows].toarray().T)
            result[rows] = np.einsum("ek,ke->e", left[rows].toarray(), solved)
        return result

    @cached_property
    def _near_inverse(self) -> sparse.csr_array:
        """The block-tridiagonal part of A^-1."""
        n, block, panels = self.layout.banded, self.layout.block, self._panels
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
        layout, block = self.layout, self.layout.block
        panels = np.zeros((layout.blocks, 2 * block, block))
        source, target = layout.band_to_panels
        panels.ravel()[target] = self.band.T.ravel()[source]
        padding = np.arange(layout.banded - (layout.blocks - 1) * block, block)
        panels[-1:, padding, padding] = 1.0
        inverses = panels[:, :block]
        for triangle in inverses:
            triangle.T[...] = lapack.dtrtri(triangle.T, 0, 0, 1)[0]
        return inverses.transpose(0, 2, 1) @ inverses, panels[:, block:] @ inverses

    @cached_property
    def _panels(self) -> np.ndarray:
        """The diagonal blocks of A^-1 and those below them, by Takahashi's recursion."""
        block = self.layout.block
        panels = np.concatenate(self._blocks, axis=1)
        later = np.zeros((block, block))
        for own, below in zip(panels[::-1, :block], panels[::-1, block:], strict=True):
            carried = later.dot(below)
            own += below.T.dot(carried)
            np.negative(carried, below)
            later = own
        return panels

    def _solve_band(self, right: np.ndarray) -> np.ndarray:
        """A^-1 times a vector or a matrix."""
        layout = self.layout
        # LAPACK is slow on many columns, but inverted blocks lose digits to large pivots.
        if right.ndim == 1 or right.shape[1] < 4 or self.pivots.max() > _LARGE_PIVOT:
            return lapack.dpbtrs(self.band, right, lower=1)[0]
        inverses, below = self._blocks
        x = np.zeros((layout.blocks, layout.block, right.shape[1]))
        x.reshape(-1, right.shape[1])[: len(right)] = right
        for i in range(layout.blocks - 1):
            x[i + 1] -= below[i].dot(x[i])
        x = inverses @ x
        for i in reversed(range(layout.blocks - 1)):
            x[i] -= below[i].T.dot(x[i + 1])
        return x.reshape(-1, right.shape[1])[: len(right)]

    @cached_property
    def _corner_inverse(self) -> np.ndarray:
        """S^-1, of which only the upper triangle is filled in."""
        return lapack.dpotri(self.corner, lower=1)[0].T

    def _symmetric_corner(self) -> np.ndarray:
        return np.triu(self._corner_inverse) + np.triu(self._corner_inverse, 1).T
