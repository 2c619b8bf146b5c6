"""The coordinates of `whitening.py`, with the mode and the factor interpolated in theta.

A step then costs about one gradient of f, since nothing is solved or factorised. The change of
variables is still exact. It removes less of a funnel, and little of one that is very deep.

The mode and the logs of L's diagonal follow all the terms of `knots.py`, and the mode is linear in
the other parameters. The rest of L follows the powers of s, and t.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from otolith.engine.factor import Factor
from otolith.engine.inner import Mode
from otolith.engine.knots import Knots, Terms
from otolith.engine.laplace import Laplace

_LEAST_SLOPE = 0.02
"""Entries of L that move by less with t, relative to the diagonal, stay as they are. Most do."""


class _Triangle:
    """The U of L = U D, with ones on its diagonal. `of` gives L's columns, from there down."""

    def __init__(self, of: Callable[[Factor], np.ndarray], knots: Knots) -> None:
        def unit(mode: Mode) -> np.ndarray:
            columns = of(mode.solved())
            return (columns / columns[:, :1]).ravel()

        self._shape = of(knots.peak.solved()).shape
        self._reach, self._by_power = self._shape[1] - 1, knots.by_lead(unit)
        self._bands = [table.reshape(self._shape).T for table in self._by_power[1:]]
        slopes = knots.slopes(unit)
        slopes[abs(slopes) < _LEAST_SLOPE] = 0
        self._moving = np.flatnonzero(slopes.any(axis=0))
        self._columns, offsets = np.divmod(self._moving, self._shape[1])
        self._rows = self._columns + offsets
        self._slopes = sparse.csr_array(slopes[:, self._moving])
        self._transposed = self._slopes.T

    def solve(self, at: Terms, scaled: np.ndarray) -> np.ndarray:
        """w = U'^-1 times the vector."""
        unit = at.powers @ self._by_power
        unit[self._moving] += self._transposed @ at.t
        self._unit = unit.reshape(self._shape).T
        self._w = blas.dtbsv(self._reach, self._unit, scaled, lower=1, trans=1, diag=1)
        return self._w

    def pullback(self, g: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The gradients of `g . w` by the vector, the powers and t, at the last `solve`."""
        v, w = blas.dtbsv(self._reach, self._unit, g, lower=1, diag=1), self._w
        by_powers = [0.0, *(-w @ blas.dtbmv(self._reach, band, v, lower=1) for band in self._bands)]
        by_t = self._slopes @ (w.take(self._rows) * v.take(self._columns))
        return v, np.array(by_powers), -by_t


def _band_columns(factor: Factor) -> np.ndarray:
    return factor.band.columns[:, : factor.layout.band.reach + 1]


def _corner_columns(factor: Factor) -> np.ndarray:
    return np.array([np.pad(factor.corner[j:, j], (0, j)) for j in range(len(factor.corner))])


class Interpolated:
    """As `Whitened`, for a problem that has states. `variances` lists positions in theta."""

    def __init__(
        self,
        laplace: Laplace,
        theta: np.ndarray,
        u: np.ndarray,
        covariance: np.ndarray,
        variances: np.ndarray,
    ) -> None:
        self._laplace, self._centre, self._root = laplace, theta, np.linalg.cholesky(covariance)
        self.size, self._layout = len(theta) + len(u), laplace.recording.layout
        peak, layout = laplace.solve(theta, u), self._layout
        self._knots = knots = Knots(laplace, peak, covariance, variances)
        self._sensitivities = laplace.sensitivities(peak)
        self._sensitivities[:, knots.others] = 0
        self._mode = knots.coefficients(lambda mode: mode.u)
        self._log_diagonal = knots.coefficients(lambda x: np.log(x.solved().pivots[layout.order]))
        # The coupling of the band to the border stays as it is at the peak.
        self._coupling = peak.solved().coupling
        self._band = _Triangle(_band_columns, knots) if layout.banded else None
        self._corner = _Triangle(_corner_columns, knots) if layout.border else None

    @np.errstate(all="ignore")
    def evaluate(self, position: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The nll, its gradient, and theta followed by u."""
        n = len(self._centre)
        at = self._knots.terms(change := self._root @ position[:n])
        log_diagonal = at.all @ self._log_diagonal
        scaled = position[n:] * (scales := np.exp(-log_diagonal))
        u = at.all @ self._mode + self._sensitivities @ at.rest + self._solve(at, scaled)
        joint, gradient = self._laplace.joint_gradient(theta := self._centre + change, u)
        by_u = gradient[n:]
        by_scaled, by_powers, by_t = self._pullback(by_u)
        more = at.pullback(self._mode @ by_u + self._log_diagonal @ (1 - by_scaled * scaled))
        by_rest = by_u @ self._sensitivities
        by_change = self._knots.pullback(at, by_rest, by_powers + more[0], by_t + more[1])
        gradient = np.concatenate([(gradient[:n] + by_change) @ self._root, by_scaled * scales])
        return joint + log_diagonal.sum(), gradient, np.concatenate([theta, u])

    def _solve(self, at: Terms, scaled: np.ndarray) -> np.ndarray:
        """As `Factor.correlate`, for z divided by L's diagonal."""
        n, w = self._layout.banded, np.empty(len(scaled))
        if self._band:
            w[:n] = self._band.solve(at, scaled[:n])
        if self._corner:
            w[n:] = self._corner.solve(at, scaled[n:])
            w[:n] -= self._coupling @ w[n:]
        return w.take(self._layout.rank)

    def _pullback(self, by_u: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        n, g, parts = self._layout.banded, by_u.take(self._layout.order), []
        if self._band:
            parts.append(self._band.pullback(g[:n]))
        if self._corner:
            parts.append(self._corner.pullback(g[n:] - g[:n] @ self._coupling))
        if len(parts) == 1:
            return parts[0]
        (band, *first), (corner, *second) = parts
        return np.concatenate([band, corner]), first[0] + second[0], first[1] + second[1]
