"""Natural mortality."""

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.population import NaturalMortalitySettings
from otolith.data.stock import BiologyData, StockData
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.process import Deviations, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import POSITIVE, REAL, Array
from otolith.model.population.biology import StockTables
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
        tables: StockTables,
    ) -> None:
        self._years, self._weight = data.years, tables["stock_weight"]
        table = np.maximum(biology.natural_mortality, _LEAST)
        self._rate = self._exponent = None
        start = table.mean(axis=0)
        if config.model == "scaled":
            table, start = table / table.mean(), table.mean()
        elif config.model != "given":
            table = np.ones_like(table)
        self._table = tables.latent.get("natural_mortality") or registry.add_table(
            f"natural_mortality.{biology.name}", table
        )
        if config.model == "allometric":
            if (biology.stock_weight <= 0).any():
                cause = "some stock weights are zero, and have no power."
                raise config.problem("model", cause, "Fill in those weights, or use `scaled`.")
            self._exponent = registry.add(config.exponent, REAL, -0.3)
            start = start * np.exp(0.3 * np.log(biology.stock_weight).mean(axis=0))
        if config.model != "given":
            self._rate = registry.add(config.rate, _RATE, start, data.ages)
        self.deviations: Deviations | None = None
        """Those that change from year to year."""
        self._by_age: Deviations | None = None
        if config.deviations:
            own = Deviations(registry, config.deviations, data.years, data.ages, sd=0.1)
            self._by_age, self.deviations = (own, None) if own.constant else (None, own)
        self.effects = Effects(registry, config.effects, covariates)

    def base(self, at: Point) -> Array:
        """M by year and age, before yearly deviations and the effects of covariates."""
        m = self._table(at) if self._rate is None else self._table(at) * self._rate(at)
        if self._by_age:
            m = m * anp.exp(self._by_age(at))
        return m * anp.exp(self._exponent(at) * anp.log(self._weight(at))) if self._exponent else m

    def expected(self, at: Point) -> Array:
        """With the effects of covariates, but before yearly deviations."""
        if not self.effects:
            return self.base(at)
        shift = self.effects(at, self.effects.lagged(at, self._years))
        return self.base(at) * anp.exp(shift)[:, None]

    def __call__(self, at: Point) -> Array:
        m = self.expected(at)
        return m * anp.exp(self.deviations(at)) if self.deviations else m

    def processes(self, at: Point) -> list[Realised]:
        return [own.realised(at) for own in (self._by_age, self.deviations) if own]
