"""Natural mortality."""

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.population import NaturalMortalitySettings
from otolith.data.stock import BiologyData, StockData
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.process import Deviations, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import POSITIVE, REAL, Array
from otolith.model.population.covariates import CovariateSeries, Effects

_RATE = POSITIVE.with_floor(1e-5, "zero: the data show no natural mortality")
_LEAST = 1e-8
"""The catch equation divides by Z, which must not be zero where there is no fishing."""


class NaturalMortality:
    def __init__(
        self,
        registry: Registry,
        config: NaturalMortalitySettings,
        data: StockData,
        biology: BiologyData,
        covariates: dict[str, CovariateSeries],
    ) -> None:
        self._years = data.years
        self._table = np.maximum(biology.natural_mortality, _LEAST)
        self._rate = self._exponent = None
        start = self._table.mean(axis=0)
        if config.model == "scaled":
            self._table, start = self._table / self._table.mean(), self._table.mean()
        elif config.model != "given":
            self._table = np.ones_like(self._table)
        if config.model == "allometric":
            if (biology.stock_weight <= 0).any():
                cause = "some stock weights are zero, and have no power."
                raise config.problem("model", cause, "Fill in those weights, or use `scaled`.")
            self._log_weight = np.log(biology.stock_weight)
            self._exponent = registry.add(config.exponent, REAL, -0.3)
            start = start * np.exp(0.3 * self._log_weight.mean(axis=0))
        if config.model != "given":
            self._rate = registry.add(config.rate, _RATE, start, data.ages)
        self.deviations: Deviations | None = None
        if config.deviations:
            self.deviations = Deviations(registry, config.deviations, data.years, data.ages, sd=0.1)
        self.effects = Effects(registry, config.effects, covariates)

    def base(self, at: Point) -> Array:
        """M by year and age, before deviations and the effects of covariates."""
        m = self._table if self._rate is None else self._table * self._rate(at)
        return m * anp.exp(self._exponent(at) * self._log_weight) if self._exponent else m

    def expected(self, at: Point) -> Array:
        """With the effects of covariates, but before deviations."""
        if not self.effects:
            return self.base(at)
        shift = self.effects(at, self.effects.lagged(at, self._years))
        return self.base(at) * anp.exp(shift)[:, None]

    def __call__(self, at: Point) -> Array:
        m = self.expected(at)
        return m * anp.exp(self.deviations(at)) if self.deviations else m

    def processes(self, at: Point) -> list[Realised]:
        return [self.deviations.realised(at)] if self.deviations else []
