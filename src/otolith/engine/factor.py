"""Cholesky factors of a band with a dense border, and chosen entries of their inverse.

    H = [[A, B], [B', D]],  A banded,  W = A^-1 B,  S = D - B' W
    H^-1 = [[A^-1 + W S^-1 W', -W S^-1], [-S^-1 W', S^-1]]

A dense matrix is the case that is all border.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from otolith.engine.band import BandFactor, BandPattern
from otolith.engine.vectors import all_finite

_SMALL_TRIANGLE = 120


class BandLayout:
    """Where the entries of a symmetric pattern go, once the states are ordered by time.

    `rows` and `cols` list one triangle, without repeats.
    """

    def __init__(
        self, rows: np.ndarray, cols: np.ndarray, time: np.ndarray, compiled: bool = False
    ) -> None:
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
        self.in_band, self.in_border = np.flatnonzero(i < n), np.flatnonzero(i >= n)
        self.band = BandPattern(i[self.in_band], j[self.in_band], n, compiled)
        self.border_places = (j * self.border + i - n)[self.in_border]
        self.on_diagonal = np.flatnonzero(i == j)
        self.padded_order = np.resize(self.order, self.size + self.band.stride)
        self._no_border = np.zeros((n, 0)), np.zeros((0, 0))

    @cached_property
    def halves(self) -> np.ndarray:
        """A half for each entry on the diagonal, and 1 for the others."""
        return np.where(self.rows == self.cols, 0.5, 1.0)

    def diagonal(self, values: np.ndarray) -> np.ndarray:
        diagonal = np.zeros(self.size)
        diagonal[self.rows[self.on_diagonal]] = values[self.on_diagonal]
        return diagonal

    def factorise(self, values: np.ndarray, damping: float = 0.0) -> "Factor | None":
        """The factor of the matrix plus `damping` times the identity, if positive definite."""
        n = self.banded
        band = self.band.factorise(values[self.in_band] if self.border else values, damping)
        if band is None:
            return None
        pivots, coupling, corner = band.pivots, *self._no_border
        if self.border:
            border = np.zeros((self.size, self.border))
            coupling, corner = border[:n], border[n:].T
            border.ravel()[self.border_places] = values[self.in_border] if n else values
            border[n:].ravel()[:: self.border + 1] += damping
            if n:
                solved = band.solve(coupling)
                corner, coupling = corner - coupling.T @ solved, solved
            corner, failed = lapack.dpotrf(corner, lower=1, overwrite_a=1, clean=0)
            if failed:
                return None
            pivots = np.concatenate([pivots, corner.diagonal()])
        pivots = pivots.take(self.rank)
        return Factor(self, band, coupling, corner, pivots) if all_finite(pivots) else None


def one_group_after_another(
    rows: np.ndarray, cols: np.ndarray, time: np.ndarray, within_time: np.ndarray | None = None
) -> np.ndarray:
    """Times that keep apart the groups of states that no entry joins, which narrows the band.

    The states of one time are sorted by `within_time`, unless their own order is better.
    """
    timed = np.isfinite(time)
    rows, cols = (index[timed[rows] & timed[cols]] for index in (rows, cols))
    group = np.arange(len(time))
    while (group[rows] != group[cols]).any():
        ends = group[rows], group[cols]
        np.minimum.at(group, np.maximum(*ends), np.minimum(*ends))
        while (group[group] != group).any():
            group = group[group]
    keys = [(time, group)] if within_time is None else [(within_time, time, group), (time, group)]
    ranks = (np.argsort(np.lexsort(each)) for each in keys)
    narrowest = min(ranks, key=lambda rank: abs(rank[rows] - rank[cols]).max(initial=0))
    return np.where(timed, narrowest, np.nan)


@dataclass(eq=False)
class Factor:
    """The factors of A (`band`) and S (`corner`), and W (`coupling`)."""

    layout: BandLayout
    band: BandFactor
    coupling: np.ndarray
    corner: np.ndarray
    pivots: np.ndarray

    @cached_property
    def half_log_det(self) -> float:
        return float(np.log(self.pivots).sum())

    def solve(self, right: np.ndarray) -> np.ndarray:
        """H^-1 times a vector or a matrix."""
        layout = self.layout
        if layout.border or not right.size:
            return self.solve_in_order(right[layout.order])[layout.rank]
        return self.band.solve_reordered(right, layout.padded_order, layout.rank)

    def solve_in_order(self, x: np.ndarray) -> np.ndarray:
        """The same, with the rows in the layout's order. It may overwrite `x`."""
        n = self.layout.banded
        if not x.size:
            return x
        if not self.layout.border:
            return self.band.solve(x)
        reduced = x[n:] - self.coupling.T @ x[:n]
        if x.ndim == 1:  # on which LAPACK takes several times as long
            x[n:] = blas.dtrsv(
                self.corner, blas.dtrsv(self.corner, reduced, lower=1), lower=1, trans=1
            )
        else:
            x[n:] = lapack.dpotrs(self.corner, reduced, lower=1)[0]
        if n:
            x[:n] = self.band.solve(x[:n]) - self.coupling @ x[n:]
        return x

    def correlate(self, noise: np.ndarray) -> np.ndarray:
        """Turn columns of standard normal noise into draws with covariance H^-1."""
        layout, n = self.layout, self.layout.banded
        x = noise.copy()
        if layout.border and x.size:
            x[n:] = lapack.dtrtrs(self.corner, x[n:], lower=1, trans=1)[0]
        if n and x.size:
            x[:n] = self.band.correlate(x[:n]) - self.coupling @ x[n:]
        return x[layout.rank]

    def inverse_on_pattern(self) -> np.ndarray:
        """The entries of H^-1 at the layout's rows and columns."""
        layout = self.layout
        if layout.border and not layout.banded:
            return self._corner_inverse.take(layout.border_places)
        in_band = self.band.inverse_on_pattern()
        if not layout.border:
            return in_band
        side = -self.coupling @ self._symmetric_corner()
        for left, right in zip(side.T, self.coupling.T, strict=True):
            in_band -= left[layout.band.i] * right[layout.band.j]
        entries = np.empty(len(layout.rows))
        entries[layout.in_band] = in_band
        border = np.concatenate([side, self._corner_inverse])
        entries[layout.in_border] = border.ravel()[layout.border_places]
        return entries

    def log_det_gradient(self) -> np.ndarray:
        """Of `half_log_det`, by the layout's entries: tr(H^-1 dH) / 2, over one triangle."""
        return self.inverse_on_pattern() * self.layout.halves

    def covariances(self, left: sparse.csr_array, right: sparse.csr_array) -> np.ndarray:
        """The diagonal of `left @ H^-1 @ right.T`."""
        layout, n = self.layout, self.layout.banded
        left, right = left[:, layout.order], right[:, layout.order]
        result = np.zeros(left.shape[0])
        if layout.border:
            reduced = [x[:, n:].toarray() - x[:, :n] @ self.coupling for x in (left, right)]
            result += np.einsum("ek,ek->e", reduced[0] @ self._symmetric_corner(), reduced[1])
        if n:
            result += self.band.covariances(left[:, :n], right[:, :n])
        return result

    @cached_property
    def _corner_inverse(self) -> np.ndarray:
        """S^-1, of which only the upper triangle is filled in."""
        return lapack.dlauum(_inverse_of_triangle(self.corner), lower=1, overwrite_c=1)[0].T

    def _symmetric_corner(self) -> np.ndarray:
        return np.triu(self._corner_inverse) + np.triu(self._corner_inverse, 1).T


def _inverse_of_triangle(lower: np.ndarray) -> np.ndarray:
    """By halves, since BLAS multiplies large triangles much faster than LAPACK inverts them.

    [[A, 0], [B, C]]^-1 = [[A^-1, 0], [-C^-1 B A^-1, C^-1]]
    """
    if len(lower) <= _SMALL_TRIANGLE:
        return lapack.dtrtri(lower, lower=1)[0]
    half, inverse = len(lower) // 2, np.zeros(lower.shape, order="F")
    inverse[:half, :half] = first = _inverse_of_triangle(lower[:half, :half])
    inverse[half:, half:] = last = _inverse_of_triangle(lower[half:, half:])
    right = blas.dtrmm(1.0, first, lower[half:, :half], side=1, lower=1)
    inverse[half:, :half] = blas.dtrmm(-1.0, last, right, lower=1, overwrite_b=1)
    return inverse
