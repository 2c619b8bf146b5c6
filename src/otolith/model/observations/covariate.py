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
        self.source, self._series = series.name, series
        self._known = np.isfinite(data.values)
        self.years = data.years[self._known]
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
        true = self._series(state.at)[self.years - self._series.years[0]]
        return true, self._estimated(state.at) if self._given is None else self._given

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        true, sd = self._moments(state)
        return anp.sum(inputs["keep"] * (standard_nll((inputs["value"] - true) / sd) + anp.log(sd)))

    def fitted(self, state: State) -> Fitted:
        return Fitted(self.inputs["value"], self._moments(state)[0])

    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        own = data.covariates[self.source]
        values = own.values.copy()
        values[self._known] = rng.normal(*self._moments(state))
        return replace(
            data, covariates={**data.covariates, self.source: replace(own, values=values)}
        )
