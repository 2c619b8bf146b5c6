"""Correlation between ages, written as whitening so that the Hessian stays sparse.

`whiten` turns each row of unit-variance values into independent ones, every age given the younger
ages. It also returns the log of each age's conditional standard deviation.
"""

from dataclasses import dataclass

import autograd.numpy as anp
import numpy as np

from otolith.model.parameters.scales import Array, Value

HALF_LOG_2PI = 0.5 * np.log(2 * np.pi)


def standard_nll(w: Value, heavy_tails: float = 0.0) -> Value:
    """Minus the log density of a standard normal, mixed with a fraction of t(3)."""
    normal = 0.5 * anp.square(w) + HALF_LOG_2PI
    if not heavy_tails:
        return normal
    log_t = np.log(2 / (np.pi * np.sqrt(3))) - 2 * anp.log1p(anp.square(w) / 3)
    return -anp.logaddexp(np.log1p(-heavy_tails) - normal, np.log(heavy_tails) + log_t)


def standard_draws(
    rng: np.random.Generator, shape: tuple[int, ...], heavy_tails: float = 0.0
) -> Array:
    normal = rng.standard_normal(shape)
    if not heavy_tails:
        return normal
    return np.where(rng.random(shape) < heavy_tails, rng.standard_t(3, shape), normal)


@dataclass(frozen=True)
class Correlation:
    """No correlation among `size` ages."""

    size: int

    def whiten(self, z: Array) -> tuple[Array, Array]:
        return z, np.zeros(self.size)

    def matrix(self) -> Array:
        return np.eye(self.size)

    def colour(self, w: Array) -> Array:
        """The inverse of `whiten`, for simulation."""
        return w @ np.linalg.inv(self.whiten(np.eye(self.size))[0])


@dataclass(frozen=True)
class Chain(Correlation):
    """Each age depends on the one before: `steps` are the correlations of adjacent ages."""

    steps: Array

    def whiten(self, z: Array) -> tuple[Array, Array]:
        rho = anp.concatenate([np.zeros(1), self.steps])
        before = np.maximum(np.arange(self.size) - 1, 0)
        log_sd = 0.5 * anp.log1p(-anp.square(rho))
        return (z - rho * z[..., before]) * anp.exp(-log_sd), log_sd

    def matrix(self) -> Array:
        """For positive steps only."""
        age = np.arange(self.size)
        above = age[:-1, None] < age
        between = (above[:, :, None] != above[:, None, :]).reshape(self.size - 1, -1)
        return anp.reshape(anp.exp(anp.log(self.steps) @ (1.0 * between)), (self.size, self.size))


@dataclass(frozen=True)
class Compound(Correlation):
    """Every pair of ages has the correlation `rho`."""

    rho: Array

    def whiten(self, z: Array) -> tuple[Array, Array]:
        younger = np.arange(self.size, dtype=float)
        spread = 1 + (younger - 1) * self.rho
        mean = self.rho / spread * (z @ np.triu(np.ones((self.size, self.size)), 1))
        log_sd = 0.5 * anp.log((1 - self.rho) * (1 + younger * self.rho) / spread)
        return (z - mean) * anp.exp(-log_sd), log_sd

    def matrix(self) -> Array:
        return self.rho + (1 - self.rho) * np.eye(self.size)


@dataclass(frozen=True)
class Unstructured(Correlation):
    """L L' scaled to a unit diagonal, with `below` filling the unit triangle L row by row."""

    below: Array

    def _strict_triangle(self) -> Array:
        cells = np.zeros((self.size, self.size), dtype=int)
        cells[np.tril_indices(self.size, -1)] = 1 + np.arange(len(self.below))
        return anp.concatenate([np.zeros(1), self.below])[cells]

    def whiten(self, z: Array) -> tuple[Array, Array]:
        strict, identity = self._strict_triangle(), np.eye(self.size)
        norm = anp.sqrt(1 + anp.sum(anp.square(strict), axis=1))
        # The strict triangle S is nilpotent, so (I + S)^-1 = (I - S)(I + S^2)(I + S^4)...
        inverse, power = identity - strict, strict
        for _ in range(1, (self.size - 1).bit_length()):
            power = power @ power
            inverse = inverse @ (identity + power)
        return z @ (inverse * norm).T, -anp.log(norm)

    def matrix(self) -> Array:
        factor = self._strict_triangle() + np.eye(self.size)
        factor = factor / anp.sqrt(anp.sum(anp.square(factor), axis=1, keepdims=True))
        return factor @ factor.T


@dataclass(frozen=True)
class PartlyKnown(Correlation):
    """Each row has a known correlation matrix, or else NaN and the `usual` correlation."""

    usual: Correlation
    known: Array

    def _roots(self) -> tuple[Array, Array]:
        """The Cholesky factor of each row, and a column that is 1 where it is known."""
        is_known = np.isfinite(self.known.sum(axis=(1, 2)))[:, None, None]
        roots = np.linalg.cholesky(np.where(is_known, self.known, np.eye(self.size)))
        return roots, 1.0 * is_known[:, 0]

    def whiten(self, z: Array) -> tuple[Array, Array]:
        (roots, is_known), (w, log_sd) = self._roots(), self.usual.whiten(z)
        own = anp.sum(np.tril(np.linalg.inv(roots)) * z[:, None, :], axis=2)
        own_log_sd = np.log(np.diagonal(roots, axis1=1, axis2=2))
        return is_known * own + (1 - is_known) * w, own_log_sd + (1 - is_known) * log_sd

    def colour(self, w: Array) -> Array:
        roots, is_known = self._roots()
        return np.where(is_known, (roots @ w[..., None])[..., 0], self.usual.colour(w))
