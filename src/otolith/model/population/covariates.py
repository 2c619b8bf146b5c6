"""Covariates as latent processes, and their effects on log rates."""

from collections.abc import Iterable, Mapping

import numpy as np

from otolith.config.settings.parameter import Effect
from otolith.config.settings.schema import CovariateSettings
from otolith.config.settings.spans import describe
from otolith.data.stock import CovariateData
from otolith.model.parameters.blocks import Point, States
from otolith.model.parameters.process import Process, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import REAL, Array
from otolith.model.sums import total


class CovariateSeries:
    """The true values of a covariate, over its own years and those in which it acts."""

    def __init__(
        self,
        registry: Registry,
        name: str,
        config: CovariateSettings,
        data: CovariateData,
        needed: Array,
    ) -> None:
        self.name, self.config = name, config
        span = np.concatenate([data.years, needed])
        self.years = np.arange(span.min(), span.max() + 1)
        known = np.isfinite(data.values)
        self.spread = float(np.std(data.values[known])) if known.any() else 0.0
        if not self.spread:
            raise config.problem("file", "the covariate does not vary.", "Check `column`.")
        self._values = np.interp(self.years, data.years[known], data.values[known])
        self.process = self.mean = self._states = None
        if not config.latent:
            if lacking := sorted(set(needed.tolist()) - set(data.years[known].tolist())):
                cause = f"an exact covariate needs a value for {describe(lacking)}."
                raise config.problem("latent", cause, "Add those years, or remove `latent`.")
            return
        self.process = Process(registry, config.deviations, [name], 0.7 * self.spread)
        if not self.process.walks:
            self.mean = registry.add(config.mean, REAL, data.values[known].mean())
        random = not config.deviations.penalised
        self._states = registry.add_states(
            States(config.key, self.years, None, self._values[:, None], random)
        )

    def __call__(self, at: Point) -> Array:
        return self._states(at)[:, 0] if self._states else self._values

    def processes(self, at: Point) -> list[Realised]:
        if not (self.process and self._states):
            return []
        deviations = self._states(at) - self.mean(at) if self.mean else self._states(at)
        return [Realised(self.process, deviations, (self._states,))]


class Effects:
    """The sum of the linear effects of covariates on one log rate."""

    def __init__(
        self,
        registry: Registry,
        configs: Mapping[str, Effect],
        covariates: Mapping[str, CovariateSeries],
    ) -> None:
        self.lags = {name: config.lag for name, config in configs.items()}
        self.covariates = {name: covariates[name] for name in configs}
        self._slopes = {name: registry.add(c.coefficient, REAL, 0.0) for name, c in configs.items()}

    def __bool__(self) -> bool:
        return bool(self.lags)

    def lagged(self, at: Point, years: Array) -> dict[str, Array]:
        """The value of each covariate that acts in the given years."""
        return {
            name: series(at)[years - self.lags[name] - series.years[0]]
            for name, series in self.covariates.items()
        }

    def __call__(
        self, at: Point, lagged: Mapping[str, Array], only: Iterable[str] | None = None
    ) -> Array:
        names = self.lags if only is None else only
        return total(self._slopes[name](at) * lagged[name] for name in names)
