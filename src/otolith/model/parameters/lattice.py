"""A normal field on years by ages, whose cells are tied to their neighbours by links.

With L[k] the graph Laplacian of the k-th set of links and phi[k] its weight, the deviations e have
mean 0 and precision Q / sd^2, where Q = I + sum over k of phi[k] L[k]. Ordered by year and then by
age, Q is a band.
"""

from functools import lru_cache
from itertools import combinations

import autograd.numpy as anp
import numpy as np
from scipy.linalg import lapack

from otolith.engine.ops import frozen
from otolith.model.parameters.correlation import HALF_LOG_2PI
from otolith.model.parameters.scales import Array

_STEP = 0.02
"""In a log weight. It leaves an error of about 1e-7 in the slope of log det Q."""


class Lattice:
    """Links join years at each age, then cohorts, and then the years of the oldest age again."""

    def __init__(self, n_years: int, n_ages: int, n_links: int) -> None:
        self.shape, self.size = (n_years, n_ages), n_years * n_ages
        cells = np.arange(self.size).reshape(self.shape)
        pairs = [
            (cells[:-1], cells[1:]),
            (cells[:-1, :-1], cells[1:, 1:]),
            (cells[:-1, -1], cells[1:, -1]),
        ]
        self._pairs = [(earlier.ravel(), later.ravel()) for earlier, later in pairs[:n_links]]
        # Entry (i, j) of a Laplacian, for i >= j, is at [j, i - j].
        self._bands = np.zeros((n_links, self.size, n_ages + 2))
        for band, (earlier, later) in zip(self._bands, self._pairs, strict=True):
            band[earlier, 0] += 1
            band[later, 0] += 1
            band[earlier, later - earlier] = -1
        # Most steps of a search for curvature leave the weights as they are.
        self._expansion = lru_cache(maxsize=8)(self._expand)

    def nll(self, deviations: Array, log_sd: Array, log_weights: Array) -> Array:
        """d log(2 pi) / 2 + d log sd - log det Q / 2 + e'Qe / (2 sd^2), for d cells."""
        e = anp.ravel(deviations)
        squares = anp.sum(anp.square(e))
        for k, (earlier, later) in enumerate(self._pairs):
            squares = squares + anp.exp(log_weights[k]) * anp.sum(anp.square(e[later] - e[earlier]))
        scale = self.size * (HALF_LOG_2PI + log_sd) - self.log_det(log_weights) / 2
        return scale + squares * anp.exp(-2 * log_sd) / 2

    def log_det(self, log_weights: Array) -> Array:
        """log det Q, as its own second-order expansion about the point that it is asked at.

        A factorisation cannot be recorded, and no more than two derivatives of it are needed.
        """
        n = len(self._pairs)
        terms = frozen(lambda x: self._expansion(tuple(x)), log_weights)
        move = log_weights - frozen(np.copy, log_weights)
        curvature = anp.reshape(terms[1 + n :], (n, n))
        return terms[0] + anp.sum(move * (terms[1 : 1 + n] + curvature @ move / 2))

    def _expand(self, at: tuple[float, ...]) -> Array:
        """The value, gradient and Hessian of log det Q in one vector, by central differences."""

        def f(move: Array) -> float:
            factor, failed = lapack.dpbtrf(self._band(np.exp(at + move)).T, lower=1, overwrite_ab=1)
            return np.nan if failed else 2 * float(np.log(factor[0]).sum())

        steps = _STEP * np.eye(len(at))
        centre = f(np.zeros(len(at)))
        back2, back, on, on2 = np.array([[f(n * step) for step in steps] for n in (-2, -1, 1, 2)])
        gradient = (8 * (on - back) - (on2 - back2)) / (12 * _STEP)
        bend = on + back - 2 * centre
        hessian = np.diag(bend)
        for i, j in combinations(range(len(at)), 2):
            both = f(steps[i] + steps[j]) + f(-steps[i] - steps[j]) - 2 * centre
            hessian[i, j] = hessian[j, i] = (both - bend[i] - bend[j]) / 2
        return np.concatenate([[centre], gradient, hessian.ravel() / _STEP**2])

    def _band(self, weights: Array) -> Array:
        band = (weights @ self._bands.reshape(len(weights), -1)).reshape(self.size, -1)
        band[:, 0] += 1
        return band

    def whitener(self, weights: Array) -> Array:
        """The lower triangle R with R'R = Q.

        R e / sd is independent and standard normal: each cell given all the cells before it.
        """
        q = np.eye(self.size)
        for weight, (earlier, later) in zip(weights, self._pairs, strict=True):
            q[earlier, earlier] += weight
            q[later, later] += weight
            q[earlier, later] -= weight
            q[later, earlier] -= weight
        return np.linalg.cholesky(q[::-1, ::-1])[::-1, ::-1].T
