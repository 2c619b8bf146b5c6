"""Quantile residuals, for observations that are too discrete or too skewed to pass for normal.

Each such cell depends on the states through one number, its link. Given the earlier observations
the link is close to normal, and the cell's cdf is averaged over that normal.
"""

from abc import ABC, abstractmethod

import autograd.numpy as anp
import numpy as np
from scipy.special import betainc, expit, ndtri

from otolith.model.compositions.base import TINY, sum_of_older
from otolith.model.observations.base import Observation
from otolith.model.observations.biology import MatureShares
from otolith.model.observations.composition import Composition
from otolith.model.observations.tags import Recaptures
from otolith.model.parameters.scales import Array
from otolith.model.state import State

_NODES = 96
_REACH = 8.0
"""In standard deviations of the link."""
_SHARPEST = 0.05
"""The distance, in the link, within which the nodes lie closest."""
_SMALLEST_TAIL = 1e-15
"""A cdf cannot be told from 1 any closer, which caps a residual at 7.9."""


class Link(ABC):
    """`observed` is the link that each observation points to, where its cdf falls fastest."""

    observed: Array

    @abstractmethod
    def __call__(self, state: State) -> Array: ...

    @abstractmethod
    def cdf(self, links: Array) -> tuple[Array, Array]:
        """P(X < x) and P(X <= x) of each cell. The first axis runs over values of the links."""

    def is_forced(self, index: int) -> bool:
        """Whether the younger ages leave this cell no choice."""
        return False

    def residuals(self, mean: Array, sd: Array, uniform: Array) -> Array:
        """From each link's mean and sd, and a draw that places a count within its step."""
        z, weights = normal_nodes(mean, sd, self.observed)
        below, through = (np.sum(weights * cdf, axis=0) for cdf in self.cdf(mean + sd * z))
        quantile = below + uniform * (through - below)
        return ndtri(np.clip(quantile, _SMALLEST_TAIL, 1 - _SMALLEST_TAIL))


class _ShareOfOlder(Link):
    """The log odds of an age against all older ages."""

    def __init__(self, observation: Composition, fitted: State) -> None:
        self._observation, self._parameters = observation, observation.parameters(fitted.at)
        # The two shares' sum only scales a concentration, so its estimate will do.
        self._both = sum(self._shares(fitted))
        own, half = observation.inputs["observed"], observation.distribution.discrete / 2 + TINY
        self._left = own + sum_of_older(own)
        self.observed = np.log((own + half) / (sum_of_older(own) + half))

    def _shares(self, state: State) -> tuple[Array, Array]:
        observation = self._observation
        return observation.distribution.shares(observation.predicted(state), observation.inputs)

    def __call__(self, state: State) -> Array:
        (share, older), padding = self._shares(state), 1 - self._observation.inputs["keep"] + TINY
        return anp.log(share + padding) - anp.log(older + padding)

    def cdf(self, links: Array) -> tuple[Array, Array]:
        share, older = self._both * expit(links), self._both * expit(-links)
        distribution, inputs = self._observation.distribution, self._observation.inputs
        return distribution.conditional_cdf(share, older, self._parameters, inputs)

    def is_forced(self, index: int) -> bool:
        return not self._left.flat[index]


class _LogRecaptures(Link):
    def __init__(self, observation: Recaptures, fitted: State) -> None:
        self._observation, self._ratio = observation, observation.moments(fitted)[1]
        self.observed = np.log(observation.inputs["value"] + 0.5)

    def __call__(self, state: State) -> Array:
        return anp.log(self._observation.moments(state)[0])

    def cdf(self, links: Array) -> tuple[Array, Array]:
        return self._observation.cdf(np.exp(links), self._ratio)


class _LogitMaturity(Link):
    """A proportion of 0 or 1 stands for all that are too close to it to be told apart."""

    def __init__(self, observation: MatureShares, fitted: State) -> None:
        self._observation, self._at = observation, fitted.at
        self.observed, self._shares = observation.inputs["value"], observation.latent.values

    def __call__(self, state: State) -> Array:
        return self._observation.field(state)

    def cdf(self, links: Array) -> tuple[Array, Array]:
        cdf = betainc(*self._observation.shapes(self._at, links), expit(self.observed))
        return np.where(self._shares == 0, 0.0, cdf), np.where(self._shares == 1, 1.0, cdf)


def link_of(observation: Observation, fitted: State) -> Link | None:
    """None for an observation that needs no quantile residuals."""
    if isinstance(observation, Composition) and observation.distribution.has_cdf:
        return _ShareOfOlder(observation, fitted)
    if isinstance(observation, MatureShares):
        return _LogitMaturity(observation, fitted)
    return _LogRecaptures(observation, fitted) if isinstance(observation, Recaptures) else None


def normal_nodes(mean: Array, sd: Array, crowded: Array) -> tuple[Array, Array]:
    """Standard normal nodes and weights, dense where `mean + sd * node` is near `crowded`.

    The cdf of a large count is nearly a step, which evenly spread nodes would miss.
    """
    sd = np.maximum(sd, 1e-12)
    centre = np.clip((crowded - mean) / sd, -_REACH / 2, _REACH / 2)
    width = np.minimum(_SHARPEST / sd, 1.0)
    low, high = (np.arcsinh((end - centre) / width) for end in (-_REACH, _REACH))
    grid = np.linspace(low, high, _NODES)
    nodes = centre + width * np.sinh(grid)
    weights = np.exp(-(nodes**2) / 2) * np.cosh(grid)
    return nodes, weights / weights.sum(axis=0)
