"""Tag recaptures, negative binomial around the tagged share of the fish scanned."""

from collections.abc import Mapping
from dataclasses import replace

import autograd.numpy as anp
import numpy as np
from scipy.special import betainc

from otolith.config.settings.schema import TagsSettings
from otolith.data.stock import StockData
from otolith.engine.ops import gammaln
from otolith.model.observations.base import Fitted, Observation
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array, Limit, Scale
from otolith.model.state import State

_FISH_PER_UNIT = 1000.0
"""Tags are counted in fish, and the catch at age in thousands."""
_SURVIVAL = Scale(0.0, 1.0, ceiling=Limit(1 - 1e-7, "1: all fish survive tagging"))
_DISPERSION = Scale(0.0, ceiling=Limit(1e5, "infinity: the counts are Poisson"))


class Recaptures(Observation):
    source = kind = "tags"
    measure = "counts"

    def __init__(self, registry: Registry, config: TagsSettings, data: StockData) -> None:
        tags = data.tags
        assert tags is not None
        release_age = np.minimum(tags.release_year - tags.year_class, data.ages[-1])
        self._cells = tags.release_year - data.years[0], release_age - data.ages[0]
        if (np.min(self._cells) < 0) or (tags.release_year > data.years[-1]).any():
            cause = "some tags were released outside the stock's years or ages."
            raise config.problem("files", cause, "Filter those rows out.")
        self.years = tags.recapture_year
        self.seen = np.ones(len(self.years), dtype=bool)
        self.inputs = {"value": tags.recaptured, "keep": 1.0 * self.seen}
        self._pairs = np.trunc(tags.scanned) * np.trunc(tags.released) / _FISH_PER_UNIT
        kinds, self._kind = np.unique(tags.kind, return_inverse=True)
        self._survival = registry.add(config.survival, _SURVIVAL, 0.3, kinds, "each")
        self._dispersion = registry.add(config.dispersion, _DISPERSION, 1.0, kinds, "each")

    def moments(self, state: State) -> tuple[Array, Array]:
        """The mean of each count, and its size over its mean.

        Each draw of a projected year repeats the releases and scans of the last year of release.
        """
        (years, ages), kind, pairs = self._cells, self._kind, self._pairs
        if state.projected:
            last = years == years.max()
            numbers, kind, pairs = state.numbers[:, ages[last]], kind[last], pairs[last]
        else:
            numbers = state.numbers[years, ages]
        return pairs * self._survival(state.at)[kind] / numbers, self._dispersion(state.at)[kind]

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        (mean, ratio), count = self.moments(state), inputs["value"]
        size = mean * ratio
        ways = gammaln(count + size) - gammaln(size) - gammaln(count + 1)
        return -anp.sum(
            inputs["keep"] * (ways - size * anp.log1p(1 / ratio) - count * anp.log1p(ratio))
        )

    def cdf(self, mean: Array, ratio: Array) -> tuple[Array, Array]:
        """P(X < x) and P(X <= x) of each count, given its `moments`."""
        count, size, chance = self.inputs["value"], mean * ratio, ratio / (1 + ratio)
        below = np.where(count > 0, betainc(size, np.where(count == 0, 1.0, count), chance), 0.0)
        return below, betainc(size, count + 1, chance)

    def fitted(self, state: State) -> Fitted:
        return Fitted(self.inputs["value"], self.moments(state)[0])

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        mean, ratio = self.moments(state)
        return rng.negative_binomial(mean * ratio, ratio / (1 + ratio)).astype(float)

    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        assert data.tags is not None
        return replace(data, tags=replace(data.tags, recaptured=self.draw(state, rng)))
