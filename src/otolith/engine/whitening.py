"""The joint density in coordinates in which it is close to a standard normal, for a sampler.

With C the covariance of theta, and H = L L' the Hessian by u at the mode of u given theta:

    theta = estimate + chol(C) a
    u = mode(theta) + L(theta)'^-1 z
    nll(a, z) = f(theta, u) + log det L(theta)

This is an exact change of variables. The mode and L follow theta, so the states spread and shrink
with their variances, and the funnel between the two is gone. Where the Laplace approximation is
exact, z is standard normal and independent of theta.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from otolith.engine.band import BandFactor, CompiledBandFactor
from otolith.engine.factor import Factor
from otolith.engine.inner import Evaluation, Mode
from otolith.engine.laplace import Laplace
from otolith.engine.replay import Frame


class Whitened:
    """A position is a, followed by z. `theta`, `u` and `covariance` are those of an optimum."""

    def __init__(
        self, laplace: Laplace, theta: np.ndarray, u: np.ndarray, covariance: np.ndarray
    ) -> None:
        self._laplace, self._centre, self._root = laplace, theta, np.linalg.cholesky(covariance)
        self.size = len(theta) + len(u)
        self._origin = self._latest = laplace.expand(laplace.solve(theta, u))
        self._has_states = len(u) > 0

    @np.errstate(all="ignore")
    def evaluate(self, position: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The nll, its gradient, and theta followed by u. Without a mode the nll is infinite."""
        a, z = position[: len(self._centre)], position[len(self._centre) :]
        theta = self._centre + self._root @ a
        if not self._has_states:
            nll, gradient = self._laplace.joint_gradient(theta, z)
            return nll, gradient @ self._root, theta
        mode = self._mode(theta)
        if mode.factor is None:
            return np.inf, np.zeros(self.size), np.full(self.size, np.nan)
        recording, factor = self._laplace.recording, mode.factor
        u = mode.u + factor.correlate(z[:, None])[:, 0]
        joint, by_theta, by_u = Frame({recording.u: u}, mode.point.theta_frame).run(
            recording.scores
        )
        by_z, weights = _through_factor(factor, z, by_u)
        by_theta = by_theta + self._through_mode(mode.point, factor, weights, by_u)
        gradient = np.concatenate([by_theta @ self._root, by_z])
        return joint[0] + factor.half_log_det, gradient, np.concatenate([theta, u])

    def _mode(self, theta: np.ndarray) -> Mode:
        """From the last mode, which is usually near, or else from the optimum."""
        mode = self._laplace.follow(self._latest, theta)
        if not mode.ok:
            mode = self._laplace.follow(self._origin, theta)
        if mode.ok:
            self._latest = replace(self._origin, mode=mode)
        return mode

    def _through_mode(
        self, point: Evaluation, factor: Factor, weights: np.ndarray, by_u: np.ndarray
    ) -> np.ndarray:
        """The gradient by theta of `weights . H + by_u . mode`, as the mode moves with it."""
        recording = self._laplace.recording
        seeds = {recording.weights: weights, recording.multipliers: np.zeros(len(by_u))}
        direct, pull = Frame(seeds, point.frame).run(
            recording.pullback(recording.theta, recording.u)
        )
        frame = Frame({recording.multipliers: -factor.solve(by_u + pull)}, point.frame)
        return direct + frame.run(recording.slope_pullback)[0]


def _through_factor(factor: Factor, z: np.ndarray, g: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The gradients of `g . R z + log det L`, where R = L'^-1: by z, and by the entries of H.

    That by z is v = R' g. That by H is Y / 2, where Y = R (I - M) R' and M[i, j] is z at the larger
    of i and j, times v at the smaller. In the symbols of `factor.py`, R = [[Ra, -W Rs], [0, Rs]].
    """
    layout, coupling, n = factor.layout, factor.coupling, factor.layout.banded
    g, v, weights = g[layout.order], np.empty(len(z)), np.empty(len(layout.rows))
    if n:
        v[:n] = lapack.dtbtrs(factor.band.columns.T, g[:n, None], uplo="L")[0][:, 0]
        weights[layout.in_band] = _band_part(factor.band, z[:n], v[:n])
    if layout.border:

        def corner_root(x: np.ndarray) -> np.ndarray:
            return lapack.dtrtrs(factor.corner, x, lower=1, trans=1)[0]

        v[n:] = lapack.dtrtrs(factor.corner, g[n:] - g[:n] @ coupling, lower=1)[0]
        border = corner_root(corner_root(_middle(z[n:], v[n:])).T)
        if n:
            solved, shift = factor.band.solve(g[:n]), corner_root(z[n:])
            side = -np.outer(solved, shift) - coupling @ border
            i, j = layout.band.i, layout.band.j
            weights[layout.in_band] += (coupling @ shift)[i] * solved[j]
            weights[layout.in_band] -= np.einsum("ek,ek->e", side[i], coupling[j])
            border = np.concatenate([side, border])
        weights[layout.in_border] = border.ravel()[layout.border_places]
    # An entry off the diagonal stands for its mirror image too.
    weights[layout.on_diagonal] /= 2
    return v, weights


def _middle(z: np.ndarray, v: np.ndarray) -> np.ndarray:
    """I - M."""
    lower = np.tril(np.outer(z, v))
    return np.eye(len(z)) - lower - np.tril(lower, -1).T


def _band_part(band: BandFactor, z: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Ra (I - M) Ra' on the pattern."""
    pattern = band.pattern
    if not isinstance(band, CompiledBandFactor):
        return band.correlate(band.correlate(_middle(z, v)).T)[pattern.i, pattern.j]
    # On and below the diagonal, Y L = diag(1 / L) - (R z) v', which Takahashi's recursion solves.
    return band.by_takahashi(band.correlate(z[:, None])[:, 0], -v)
