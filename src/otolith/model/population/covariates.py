"""Covariates as latent processes, and their effects on log rates."""

from collections.abc import Collection, Mapping

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.parameter import Effect
from otolith.config.settings.schema import CovariateSettings
from otolith.config.settings.spans import describe
from otolith.data.stock import StockData
from otolith.model.parameters.blocks import START, Block, Point, States
from otolith.model.parameters.polynomials import polynomials, recurrence
from otolith.model.parameters.process import Process, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import REAL, Array
from otolith.model.sums import total

_MOST_EARLIER = 100


class CovariateSeries:
    """The true values of a covariate, over its own years and those in which it acts."""

    def __init__(
        self,
        registry: Registry,
        name: str,
        config: CovariateSettings,
        stock: StockData,
        needed: Array,
    ) -> None:
        self.name, self.config, self.model_years = name, config, stock.years
        data = stock.covariates[name]
        self.years = _years(config, np.concatenate([data.years, needed]))
        known = np.isfinite(data.values)
        self.spread = float(np.std(data.values[known])) if known.any() else 0.0
        if not self.spread:
            raise config.problem("file", "the covariate does not vary.", "Check `column`.")
        self._values = np.interp(self.years, data.years[known], data.values[known])
        self.process = self.mean = self._states = self._first = None
        if not config.latent:
            if lacking := sorted(set(needed.tolist()) - set(data.years[known].tolist())):
                cause = f"an exact covariate needs a value for {describe(lacking)}."
                raise config.problem("latent", cause, "Add those years, or remove `latent`.")
            return
        self.process = Process(registry, config.deviations, [name], 0.7 * self.spread)
        if not self.process.walks:
            self.mean = registry.add(config.mean, REAL, data.values[known].mean())
        rows = slice(None)
        if config.first_value:
            if not self.process.walks:
                cause = "only a random walk sets out from a first value."
                raise config.problem("first_value", cause, "Remove it, or change `over_years`.")
            self._first = registry.add(config.first_value, REAL, self._values[0])
            rows = slice(1, None)
        random = not config.deviations.penalised
        self._states = registry.add_states(
            States(config.key, self.years[rows], None, self._values[rows, None], random)
        )

    def __call__(self, at: Point) -> Array:
        values = self._states(at)[:, 0] if self._states else self._values
        return anp.concatenate([anp.reshape(self._first(at), 1), values]) if self._first else values

    def processes(self, at: Point) -> list[Realised]:
        if not (self.process and self._states):
            return []
        deviations = self(at) - self.mean(at) if self.mean else self(at)
        return [Realised(self.process, deviations[:, None], (self._states,))]


def _years(config: CovariateSettings, used: Array) -> Array:
    first = used.min() if config.first_year is None else config.first_year
    if not used.min() - _MOST_EARLIER <= first <= used.min():
        cause = f"the covariate is first observed or acts in {used.min()}."
        remedy = f"Give that year, or one up to {_MOST_EARLIER} years before it."
        raise config.problem("first_year", cause, remedy)
    return np.arange(first, used.max() + 1)


Term = tuple[str, int]
"""A covariate, and the degree of one term of its effect."""


class Effects:
    """The sum of the effects of covariates on one log rate. It is linear in their `terms`."""

    def __init__(
        self,
        registry: Registry,
        configs: Mapping[str, Effect],
        covariates: Mapping[str, CovariateSeries],
    ) -> None:
        self.lags = {name: config.lag for name, config in configs.items()}
        self.covariates = {name: covariates[name] for name in configs}
        self.degrees = {name: config.degree for name, config in configs.items()}
        self.terms = [(name, k) for name, d in self.degrees.items() for k in range(1, d + 1)]
        self._coefficients: dict[str, Block] = {}
        for name, config in configs.items():
            if config.degree > 1 and len(set(self._in_model_years(START, name))) <= config.degree:
                cause = "the covariate has too few different values in the model's years."
                raise config.problem("degree", cause, "Lower it.")
            degrees = np.arange(1, config.degree + 1)
            self._coefficients[name] = registry.add(config.coefficient, REAL, 0.0, degrees, "each")

    def __bool__(self) -> bool:
        return bool(self.lags)

    def _in_model_years(self, at: Point, name: str) -> Array:
        series = self.covariates[name]
        years = np.intersect1d(series.model_years - self.lags[name], series.years)
        return series(at)[years - series.years[0]]

    def recurrences(self, at: Point) -> dict[str, Array]:
        """What defines the polynomials of each covariate whose effect is not a line."""
        curved = ((name, degree) for name, degree in self.degrees.items() if degree > 1)
        return {name: recurrence(self._in_model_years(at, name), d) for name, d in curved}

    def lagged(self, at: Point, years: Array) -> dict[Term, Array]:
        """The value of each term that acts in the given years."""
        values = {
            name: series(at)[years - self.lags[name] - series.years[0]]
            for name, series in self.covariates.items()
        }
        return terms_of(values, self.recurrences(at))

    def __call__(
        self, at: Point, lagged: Mapping[Term, Array], only: Collection[str] | None = None
    ) -> Array:
        """`only` names the covariates that count."""
        return total(
            self._coefficients[name](at)[k - 1] * lagged[name, k]
            for name, k in self.terms
            if only is None or name in only
        )


def terms_of(values: Mapping[str, Array], recurrences: Mapping[str, Array]) -> dict[Term, Array]:
    """A line has one term, the covariate itself, and a polynomial one for each degree."""
    return {
        (name, k): term
        for name, x in values.items()
        for k, term in enumerate(
            polynomials(x, recurrences[name]) if name in recurrences else [x], 1
        )
    }
