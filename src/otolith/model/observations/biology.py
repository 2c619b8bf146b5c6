"""A table of weights, maturity or M as observations of its latent field."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.biology import LognormalTable, MaturityTable
from otolith.data.stock import StockData
from otolith.data.written import same
from otolith.engine.ops import expit, gammaln, log_expit
from otolith.model.observations.base import Fitted, Observation, with_samples
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.correlation import standard_nll
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import POSITIVE, Array, Limit, Scale
from otolith.model.population.biology import LatentTable
from otolith.model.state import State

_EXACT = "the table shows no noise, as when it was smoothed beforehand"
_SD = POSITIVE.with_floor(1e-7, f"zero: {_EXACT}")
_PRECISION = Scale(0.0, 1000.0, ceiling=Limit(1000 - 1e-5, f"its cap of 1000: {_EXACT}"))
_SHRINK = 1 - 1e-6
"""Pulls proportions of 0 and 1 towards a half, so that they have a density. SAM has the same."""


class TableValues(Observation):
    kind = "biology"

    def __init__(self, latent: LatentTable) -> None:
        self.latent, self.source = latent, latent.name
        self._rows = slice(len(latent.values))
        self.years, self.ages, self.seen = latent.states.years[self._rows], latent.ages, latent.seen
        self._observed = np.where(self.seen, latent.values, np.nan)

    def field(self, state: State) -> Array:
        """The true values, on the log or logit scale."""
        latent = self.latent
        if not state.projected:
            return latent.states(state.at)[self._rows]
        if latent.table == "catch_weight":
            true = state.fleets[latent.owner].weight
        else:
            true = getattr(state.stocks[latent.owner].year.biology, latent.table)
        return latent.scale.estimation(np.broadcast_to(true, state.numbers.shape))

    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        table, owner = self.latent.table, self.latent.owner
        values = np.full((len(data.years), len(data.ages)), np.nan)
        values[self._rows] = self.draw(state, rng)
        if table == "catch_weight":
            fleet = data.fleets[owner]
            kinds = "weight", "landing_weight", "discard_weight"
            alike = [kind for kind in kinds if same(getattr(fleet, kind), fleet.weight)]
            return with_samples(data, owner, **dict.fromkeys(alike, values))
        changes: dict[str, Any] = dict.fromkeys(self.latent.serves, values)
        return replace(data, stocks=data.stocks | {owner: replace(data.stocks[owner], **changes)})


class LognormalValues(TableValues):
    measure = "log values"

    def __init__(self, registry: Registry, latent: LatentTable, config: LognormalTable) -> None:
        super().__init__(latent)
        logs = np.log(np.where(self.seen, latent.values, 1.0))
        self.inputs = {"value": logs, "keep": 1.0 * self.seen}
        self._sd = registry.add(config.observation_sd, _SD, latent.spread / 2, latent.ages)

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        log_sd = self._sd.raw(state.at)
        z = (inputs["value"] - self.field(state)) * anp.exp(-log_sd)
        return anp.sum(inputs["keep"] * (standard_nll(z) + log_sd))

    def fitted(self, state: State) -> Fitted:
        sd = np.broadcast_to(self._sd(state.at), self.seen.shape)
        return Fitted(self._observed, np.exp(self.field(state)), sd)

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        drawn = rng.lognormal(self.field(state), self._sd(state.at))
        return np.where(self._design(state, self.seen), drawn, np.nan)


class MatureShares(TableValues):
    """A proportion z is beta, with shapes k m and k (1 - m) for maturity m and precision k.

    `value` is the logit of z, and `jacobian` turns its density into that of z.
    """

    measure = "proportions"

    def __init__(self, registry: Registry, latent: LatentTable, config: MaturityTable) -> None:
        super().__init__(latent)
        z = 0.5 + _SHRINK * (np.where(self.seen, latent.values, 0.5) - 0.5)
        self.inputs = {
            "value": np.log(z / (1 - z)),
            "keep": 1.0 * self.seen,
            "jacobian": np.log(z * (1 - z)),
        }
        self._precision = registry.add(config.precision, _PRECISION, 100.0)

    def shapes(self, at: Point, logits: Array) -> tuple[Array, Array]:
        precision = self._precision(at)
        return precision * expit(logits), precision * expit(-logits)

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        a, b = self.shapes(state.at, self.field(state))
        log_beta = gammaln(a) + gammaln(b) - gammaln(self._precision(state.at))
        kernel = a * log_expit(inputs["value"]) + b * log_expit(-inputs["value"])
        return anp.sum(inputs["keep"] * (log_beta - kernel + inputs["jacobian"]))

    def fitted(self, state: State) -> Fitted:
        return Fitted(self._observed, expit(self.field(state)))

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        z = rng.beta(*self.shapes(state.at, self.field(state)))
        drawn = np.clip(0.5 + (z - 0.5) / _SHRINK, 0, 1)
        return np.where(self._design(state, self.seen), drawn, np.nan)


def table_values(registry: Registry, latent: LatentTable) -> TableValues:
    if isinstance(latent.config, MaturityTable):
        return MatureShares(registry, latent, latent.config)
    return LognormalValues(registry, latent, latent.config)
