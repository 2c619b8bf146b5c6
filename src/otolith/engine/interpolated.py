"""The coordinates of `whitening.py`, with the mode and the factor interpolated in theta.

A step then costs about one gradient of f, since nothing is solved or factorised. The change of
variables is still exact. It removes less of a funnel, and little of one that is deep.

The mode is linear in most parameters. For each variance it is solved once on either side of the
peak, and follows the parabola through the three. So do the logs of L's diagonal, and the rest of L
follows a line. Their argument t = c tanh(change / c) levels off, so that nothing runs wild far out.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from otolith.engine.factor import Factor
from otolith.engine.inner import Mode
from otolith.engine.laplace import Laplace

_KNOT, _LEVELS_OFF = 1.5, 4.0
"""In standard errors: where the mode is solved, and c."""
_LEAST_SLOPE = 0.01
"""Entries of L that move by less, relative to the diagonal, stay as they are. Most do."""

Sides = Sequence[tuple[Mode, Mode]]
"""For each variance, the modes at t = -1 and t = 1, with t in units of the knot."""


class _Parabolas:
    """A vector that is a sum of parabolas, one in each element of t."""

    def __init__(self, of: Callable[[Mode], np.ndarray], peak: Mode, sides: Sides) -> None:
        self._centre = of(peak)
        shape = len(sides), len(self._centre)
        below, above = (np.reshape([of(pair[k]) for pair in sides], shape) for k in (0, 1))
        self._terms = np.concatenate([(above - below) / 2, (above + below) / 2 - self._centre])

    def __call__(self, t: np.ndarray) -> np.ndarray:
        return self._centre + np.concatenate([t, t * t]) @ self._terms

    def pullback(self, t: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        by_term = self._terms @ gradient
        return by_term[: len(t)] + 2 * t * by_term[len(t) :]


class _Triangle:
    """L = U D, with ones on the diagonal of U. `of` gives L's columns, from the diagonal down."""

    def __init__(self, of: Callable[[Factor], np.ndarray], peak: Mode, sides: Sides) -> None:
        def unit(mode: Mode) -> np.ndarray:
            columns = of(mode.solved())
            return columns / columns[:, :1]

        self._unit = unit(peak)
        self._width = self._unit.shape[1]
        changes = [(unit(above) - unit(below)) / 2 for below, above in sides]
        slopes = np.reshape(changes, (len(sides), self._unit.size))
        slopes[abs(slopes) < _LEAST_SLOPE] = 0
        self._moving = np.flatnonzero(slopes.any(axis=0))
        self._columns, offsets = np.divmod(self._moving, self._width)
        self._rows = self._columns + offsets
        self._slopes = sparse.csr_array(slopes[:, self._moving])
        self._transposed, self._at_peak = self._slopes.T, self._unit.take(self._moving)
        self._log_diagonal = _Parabolas(lambda mode: np.log(of(mode.solved())[:, 0]), peak, sides)

    def correlate(self, t: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, float]:
        """w = L'^-1 z, and log det L."""
        log_diagonal = self._log_diagonal(t)
        self._t, self._scales = t, np.exp(-log_diagonal)
        self._scaled = z * self._scales
        self._unit.put(self._moving, self._at_peak + self._transposed @ t)
        self._w = blas.dtbsv(self._width - 1, self._unit.T, self._scaled, lower=1, trans=1, diag=1)
        return self._w, log_diagonal.sum()

    def pullback(self, g: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradients of `g . w + log det L` by t and by z, at the last call of `correlate`."""
        v = blas.dtbsv(self._width - 1, self._unit.T, g, lower=1, diag=1)
        by_t = self._log_diagonal.pullback(self._t, 1 - v * self._scaled)
        return by_t - self._slopes @ (self._w[self._rows] * v[self._columns]), v * self._scales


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
        self.size = len(theta) + len(u)
        origin = laplace.expand(peak := laplace.solve(theta, u))
        se = np.sqrt(covariance.diagonal())
        sides = {}
        for index in variances:
            step = _KNOT * se * (np.arange(len(theta)) == index)
            pair = laplace.follow(origin, theta - step), laplace.follow(origin, theta + step)
            if pair[0].ok and pair[1].ok:
                sides[index] = pair
        self._variances, pairs = np.array(list(sides), int), list(sides.values())
        self._reach = _LEVELS_OFF * se[self._variances]
        self._sensitivities = origin.sensitivities.copy()
        self._sensitivities[:, self._variances] = 0
        self._mode = _Parabolas(lambda mode: mode.u, peak, pairs)
        # The coupling of the band to the border stays as it is at the peak.
        self._coupling, self._layout = peak.solved().coupling, laplace.recording.layout
        self._band = _Triangle(_band_columns, peak, pairs) if self._layout.banded else None
        self._corner = _Triangle(_corner_columns, peak, pairs) if self._layout.border else None

    @np.errstate(all="ignore")
    def evaluate(self, position: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The nll, its gradient, and theta followed by u."""
        n = len(self._centre)
        change, at_knot = self._root @ position[:n], np.tanh(_KNOT / _LEVELS_OFF)
        tanh = np.tanh(change[self._variances] / self._reach)
        t = tanh / at_knot
        w, log_det = self._correlate(t, position[n:])
        theta, u = self._centre + change, self._mode(t) + self._sensitivities @ change + w
        joint, gradient = self._laplace.joint_gradient(theta, u)
        by_u = gradient[n:]
        by_t, by_z = self._pullback(by_u)
        by_t += self._mode.pullback(t, by_u)
        by_theta = gradient[:n] + by_u @ self._sensitivities
        by_theta[self._variances] += by_t * (1 - tanh * tanh) / (self._reach * at_knot)
        gradient = np.concatenate([by_theta @ self._root, by_z])
        return joint + log_det, gradient, np.concatenate([theta, u])

    def _correlate(self, t: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, float]:
        """As `Factor.correlate`, and log det L."""
        n, w, of_band, of_corner = self._layout.banded, np.empty(len(z)), 0.0, 0.0
        if self._band:
            w[:n], of_band = self._band.correlate(t, z[:n])
        if self._corner:
            w[n:], of_corner = self._corner.correlate(t, z[n:])
            w[:n] -= self._coupling @ w[n:]
        return w[self._layout.rank], of_band + of_corner

    def _pullback(self, by_u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        n, g = self._layout.banded, by_u[self._layout.order]
        by_t, by_z = np.zeros(len(self._variances)), np.empty(len(g))
        if self._band:
            by_t, by_z[:n] = self._band.pullback(g[:n])
        if self._corner:
            of_corner, by_z[n:] = self._corner.pullback(g[n:] - g[:n] @ self._coupling)
            by_t = by_t + of_corner
        return by_t, by_z
