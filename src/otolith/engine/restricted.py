"""Restricted maximum likelihood (REML): some fixed effects are integrated out like random ones.

With beta the integrated fixed effects and phi the others, the restricted likelihood of phi is the
integral of exp(-f) p(beta) over u and beta. It is a `Problem` like any other, whose random effects
are (u, beta). Its optimum is told in the terms of the ordinary problem, so that whatever reads an
`Optimum` reads this one too: given theta = (phi, beta), the same u is the mode of both.
"""

from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import autograd.numpy as anp
import numpy as np

from otolith.engine.laplace import Laplace
from otolith.engine.objective import Objective
from otolith.engine.ops import log_expit
from otolith.engine.outer import Optimum
from otolith.engine.pinning import Boundaries
from otolith.engine.recording import Problem, Recording

_KEPT_RECORDINGS = 4
_recorded: WeakKeyDictionary[Recording, dict[bytes, Laplace]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class RestrictedOptimum(Optimum):
    """Its `nll` is the restricted one. The integrated parameters count as `estimated`."""

    integrated: tuple[int, ...] = ()
    adjustment: float = 0.0
    """The restricted nll less the ordinary one at the same point."""

    @property
    def nll(self) -> float:
        return self.mode.nll + self.adjustment

    def for_prediction(self) -> "RestrictedOptimum":
        """With the covariance that gives a prediction its whole mean squared error.

        Error in phi moves the prediction, which the covariance counts. It also makes the variance
        given phi too small on average, by as much again (Prasad and Rao 1990).
        """
        assert self.covariance is not None
        phi = np.setdiff1d(np.flatnonzero(self.estimated), self.integrated)
        with_phi = self.covariance[:, phi]
        again = with_phi @ np.linalg.solve(with_phi[phi], with_phi.T)
        return replace(self, covariance=self.covariance + again)


class Restriction:
    """The restricted likelihood of an ordinary one.

    `integrated` masks beta. Its prior is flat, but where `uniform` marks a logit, it is the
    inverse logit that is uniform. `time` has the time of each fixed effect, or NaN.
    """

    def __init__(
        self, ordinary: Objective, integrated: np.ndarray, uniform: np.ndarray, time: np.ndarray
    ) -> None:
        self.ordinary = laplace = ordinary.laplace
        self.integrated, self.outer = np.flatnonzero(integrated), np.flatnonzero(~integrated)
        self._n_states = len(laplace.problem.u)
        # Refits that share the ordinary recording share this one too.
        known = _recorded.setdefault(laplace.recording, {})
        key = np.concatenate([integrated, uniform, time]).tobytes()
        if key not in known:
            if len(known) == _KEPT_RECORDINGS:
                del known[next(iter(known))]
            known[key] = Laplace(_restricted(laplace.problem, integrated, uniform, time))
        self.objective = Objective(
            known[key].with_inputs(laplace.inputs),
            ordinary.free[self.outer],
            ordinary.lower[self.outer],
            ordinary.upper[self.outer],
            ordinary.boundaries and self._outer_limits(ordinary.boundaries),
        )

    def split(self, theta: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An ordinary point as phi and (u, beta)."""
        return theta[self.outer], np.concatenate([u, theta[self.integrated]])

    def _outer_limits(self, limits: Boundaries) -> Boundaries:
        """The natural limits of phi. Whatever `undefined` names must be among phi."""
        place = {int(index): position for position, index in enumerate(self.outer)}
        undefined = [
            ([(place[i], side) for i, side in needs], [place[i] for i in orphans])
            for needs, orphans in limits.undefined
        ]
        typical = None if limits.typical is None else limits.typical[self.outer]
        return Boundaries(limits.lower[self.outer], limits.upper[self.outer], undefined, typical)

    def as_ordinary(self, found: Optimum) -> RestrictedOptimum:
        """An optimum of `objective`. Any of beta that the inner problem left open are `flat`."""
        outer, n = self.outer.tolist(), self._n_states
        mode = self.ordinary.solve(self._joined(found.theta, found.u[n:]), found.u[:n])
        undetermined = [int(self.integrated[i - n]) for i in found.mode.flat if i >= n]
        if found.mode.flat:
            mode = replace(mode, flat=tuple(i for i in found.mode.flat if i < n))
        return RestrictedOptimum(
            mode,
            found.stage if mode.ok else "inner",
            self._joined(found.gradient, 0.0),
            self._joined(found.estimated, True),
            {outer[i]: side for i, side in found.pinned.items()},
            tuple(outer[i] for i in found.orphans),
            {outer[i]: side for i, side in found.at_bound.items()},
            covariance=None if found.covariance is None else self._covariance(found),
            flat=(*undetermined, *(outer[i] for i in found.flat)),
            iterations=found.iterations,
            integrated=tuple(self.integrated.tolist()),
            adjustment=found.nll - mode.nll if mode.ok else 0.0,
        )

    def _joined(self, phi: np.ndarray, beta: np.ndarray | float) -> np.ndarray:
        whole = np.empty(len(self.outer) + len(self.integrated), phi.dtype)
        whole[self.outer], whole[self.integrated] = phi, beta
        return whole

    def _covariance(self, found: Optimum) -> np.ndarray:
        """With C that of phi, and S = d beta / d phi: [[C, C S'], [S C, (H^-1)_bb + S C S']]."""
        assert found.covariance is not None
        n, size = self._n_states, len(self.outer) + len(self.integrated)
        by_phi = np.zeros((size, len(self.outer)))
        by_phi[self.outer] = np.eye(len(self.outer))
        by_phi[self.integrated] = self.objective.laplace.sensitivities(found.mode)[n:]
        covariance = by_phi @ found.covariance @ by_phi.T
        columns = np.eye(len(found.u), len(self.integrated), -n)
        given_phi = found.mode.solved().solve(columns)[n:]
        covariance[np.ix_(self.integrated, self.integrated)] += given_phi
        return (covariance + covariance.T) / 2


def _restricted(
    problem: Problem, integrated: np.ndarray, uniform: np.ndarray, time: np.ndarray
) -> Problem:
    n, order = len(problem.u), np.argsort(np.argsort(integrated, kind="stable"))
    logits = n + np.flatnonzero(uniform[integrated])

    def terms(phi: Any, states: Any, inputs: dict[str, Any]) -> dict[str, Any]:
        theta = anp.concatenate([phi, states[n:]])[order]
        parts = problem.terms(theta, states[:n], inputs)
        if not logits.size:
            return parts
        # If p is uniform, x = logit(p) has the density p (1 - p).
        x = states[logits]
        return parts | {"uniform_priors": -anp.sum(log_expit(x) + log_expit(-x))}

    states = np.concatenate([problem.u, problem.theta[integrated]])
    times = np.concatenate([problem.time, time[integrated]])
    outer = np.flatnonzero(~integrated).tolist()
    kinds = problem.log_sds, problem.correlations
    sds, correlations = ([outer.index(i) for i in own if i in outer] for own in kinds)
    return Problem(terms, problem.theta[outer], states, problem.inputs, times, sds, correlations)
