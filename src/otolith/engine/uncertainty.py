"""Uncertainty from the joint normal approximation of fixed and random effects.

Given theta, u has covariance H^-1 around a mode that moves with theta by the sensitivities S.
So a function with Jacobians J has covariance `J_u H^-1 J_u' + G C G'`, where C is the covariance
of theta and `G = J_theta + J_u S`.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from otolith.engine.derive import Forward
from otolith.engine.factor import Factor
from otolith.engine.laplace import Laplace
from otolith.engine.outer import Optimum
from otolith.engine.recording import Function
from otolith.engine.replay import Tape


@dataclass(frozen=True, eq=False)
class Delta:
    """A vector of derived quantities. Their uncertainty is NaN if the fit has no covariance."""

    value: np.ndarray
    _by_u: sparse.csr_array = field(repr=False)
    _by_theta: np.ndarray = field(repr=False)
    _factor: Factor = field(repr=False)
    _theta_covariance: np.ndarray = field(repr=False)

    @cached_property
    def se(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            fixed = np.einsum("ek,ek->e", self._by_theta @ self._theta_covariance, self._by_theta)
            return np.sqrt(np.maximum(fixed + self._factor.covariances(self._by_u, self._by_u), 0))

    def covariance(self) -> np.ndarray:
        random = self._by_u @ self._factor.solve(self._by_u.toarray().T)
        return random + self._by_theta @ self._theta_covariance @ self._by_theta.T


@np.errstate(all="ignore")
def delta(laplace: Laplace, optimum: Optimum, fn: Function) -> Delta:
    """The vector `fn(theta, u, inputs)` at the optimum, by the generalised delta method."""
    recording, mode, estimated = laplace.recording, optimum.mode, optimum.estimated
    output = recording.trace(fn)
    by_u = Forward(recording.graph, recording.u).jacobian(output)
    by_theta = Forward(recording.graph, recording.theta).jacobian(output)
    frame = laplace.frame(mode.theta, mode.u)
    value, u_values, theta_values = frame.run(Tape([output, by_u.values, by_theta.values]))
    matrix = by_u.matrix(u_values)
    total = by_theta.dense(theta_values)[:, estimated]
    if mode.u.size:
        total += matrix @ laplace.sensitivities(mode)[:, estimated]
    covariance = np.full((len(estimated),) * 2, np.nan)
    if optimum.covariance is not None:
        covariance = optimum.covariance
    block = covariance[np.ix_(estimated, estimated)]
    return Delta(value.copy(), matrix, total, mode.solved(), block)


def draw(
    laplace: Laplace, optimum: Optimum, rng: np.random.Generator, n: int
) -> tuple[np.ndarray, np.ndarray]:
    """n joint draws of theta and u, one a row. Parameters that were not estimated stay put."""
    if optimum.covariance is None:
        raise ValueError("drawing needs an optimum with a covariance")
    mode, estimated = optimum.mode, optimum.estimated
    root = np.linalg.cholesky(optimum.covariance[np.ix_(estimated, estimated)])
    noise = rng.standard_normal((n, len(root) + len(mode.u)))
    moves = np.zeros((n, len(estimated)))
    moves[:, estimated] = noise[:, : len(root)] @ root.T
    scatter = mode.scatter(noise[:, len(root) :].T)
    return mode.theta + moves, mode.u + moves @ laplace.sensitivities(mode).T + scatter.T
