"""The observed values of a latent covariate."""

from collections.abc import Mapping
from dataclasses import replace

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.spans import describe
from otolith.data.stock import CovariateData, StockData
from otolith.model.observations.base import Fitted, Observation
from otolith.model.parameters.correlation import standard_nll
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import POSITIVE, Array
from otolith.model.population.covariates import CovariateSeries
from otolith.model.state import State


class CovariateValues(Observation):
    kind = "covariate"
    measure = "values"

    def __init__(self, registry: Registry, series: CovariateSeries, data: CovariateData) -> None:
        self.source = series.name
        self._known = np.isfinite(data.values)
        self.years = data.years[self._known]
        self._rows = self.years - series.years[0]
        self.seen = np.ones(len(self.years), dtype=bool)
        self.inputs = {"value": data.values[self._known], "keep": 1.0 * self.seen}
        self._given = None if data.sd is None else data.sd[self._known]
        if self._given is None:
            scale = POSITIVE.with_floor(1e-4 * series.spread, "zero: the values seem exact")
            self._estimated = registry.add(series.config.sd, scale, 0.4 * series.spread)
        elif lacking := self.years[~(self._given > 0)].tolist():
            cause = f"there is no positive standard error for {describe(lacking)}."
            raise series.config.problem("sd_column", cause, "Add it, or remove those values.")

    def _moments(self, state: State) -> tuple[Array, Array]:
        sd = self._estimated(state.at) if self._given is None else self._design(state, self._given)
        return self._observed_rows(state, state.covariates[self.source]), sd

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        true, sd = self._moments(state)
        return anp.sum(inputs["keep"] * (standard_nll((inputs["value"] - true) / sd) + anp.log(sd)))

    def fitted(self, state: State) -> Fitted:
        return Fitted(self.inputs["value"], self._moments(state)[0])

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        return rng.normal(*self._moments(state))

    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        own = data.covariates[self.source]
        values = own.values.copy()
        values[self._known] = self.draw(state, rng)
        return replace(
            data, covariates={**data.covariates, self.source: replace(own, values=values)}
        )
