"""The posterior as a problem for the engine, in parameters that have no bounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import autograd.numpy as anp
import numpy as np

from otolith.assessment.faults import listed
from otolith.assessment.fit import Fit
from otolith.diagnostics.mcmc.priors import Priors
from otolith.engine import Laplace, Optimum, Problem, optimise
from otolith.engine.ops import log_expit
from otolith.errors import NotConverged
from otolith.model.parameters.scales import Array


@dataclass(frozen=True)
class Posterior:
    """Its fixed effects y stand for the sampled parameters x, which lie between l and h:

        x = y + s softplus((l - y) / s) - s softplus((y - h) / s)

    So x is y but within a few s of a bound, and s is about the parameter's standard error.
    """

    fit: Fit
    priors: Priors

    @cached_property
    def _bounds(self) -> tuple[Array, Array, Array]:
        """l, h and s."""
        optimum, sampled = self.fit.optimum, self.priors.sampled
        assert optimum.covariance is not None
        lower, upper = self.priors.lower[sampled], self.priors.upper[sampled]
        # Against a bound, the density falls by e over the reciprocal of the gradient.
        at_bound = 1 / np.fmax(abs(optimum.gradient), 1.0)
        se = np.where(optimum.estimated, np.sqrt(optimum.covariance.diagonal()), at_bound)
        return lower, upper, np.minimum(se[sampled].clip(max=1.0), (upper - lower) / 4)

    def _bounded(self, y: Array) -> tuple[Array, Array]:
        """x, and minus the log of its derivative by y, but for a constant. Rows are draws."""
        lower, upper, softness = self._bounds
        x, nll = y, 0.0 * anp.sum(y)
        for bound, side in ((lower, 1.0), (upper, -1.0)):
            exists = np.isfinite(bound)
            inside = side * (y - np.where(exists, bound, 0.0)) / softness
            softplus = np.where(exists, -1.0, 0.0) * log_expit(inside)
            x, nll = x + side * softness * softplus, nll + anp.sum(softplus)
        return x, nll

    def theta(self, y: Array) -> Array:
        """The model's fixed effects, with a row for each row of y."""
        theta = np.tile(self.fit.optimum.theta, (len(y), 1))
        theta[:, self.priors.sampled] = self._bounded(y)[0]
        return theta

    def _terms(self, y: Array, u: Array, inputs: Mapping[str, Array]) -> dict[str, Array]:
        theta, of_bounds = self._bounded(y)
        if (held := ~self.priors.sampled).any():
            order = np.argsort(np.argsort(held, kind="stable"))
            theta = anp.concatenate([theta, self.fit.optimum.theta[held]])[order]
        added = {"default priors": self.priors.nll(theta), "bounds": of_bounds}
        return self.fit.model.terms(theta, u, inputs) | added

    def record(self) -> Laplace:
        model, optimum = self.fit.model, self.fit.optimum
        lower, upper, softness = self._bounds
        # A pinned parameter starts where the data suggest, since its limit has no prior weight.
        theta = optimum.theta.copy()
        lifted = [*optimum.pinned, *optimum.orphans]
        theta[lifted] = model.layout.theta.start[lifted]
        y = np.clip(theta[self.priors.sampled], lower + softness, upper - softness)
        return Laplace(Problem(self._terms, y, optimum.u, model.inputs, model.layout.u.times))

    def peak(self) -> Optimum:
        """The mode and curvature of the Laplace approximation to the posterior of y."""
        laplace = self.record()
        y, u = laplace.problem.theta, laplace.problem.u
        unbounded = np.full(len(y), np.inf)
        free = np.ones(len(y), bool)
        peak = optimise(laplace, y, u, free=free, lower=-unbounded, upper=unbounded)
        if not peak.converged:
            names = np.array(self.fit.model.layout.theta.names)[self.priors.sampled]
            suspects = list(peak.flat) or [int(np.argmax(abs(peak.theta - y)))]
            raise NotConverged(
                "The posterior has no peak to start the chains from, and may be improper. "
                f"Give a `prior` or bounds to {listed(names[suspects].tolist())}."
            )
        return peak
