"""The chains so far, as the model's parameters, states and series, with the verdict on them."""

from functools import cached_property

import autograd.numpy as anp
import numpy as np

from otolith.assessment.faults import listed
from otolith.assessment.fit import INTERVAL_LEVEL, Z
from otolith.assessment.posterior_draws import PosteriorDraws, Variable, format_draws
from otolith.diagnostics.mcmc.chains import Chains, Sampling
from otolith.diagnostics.mcmc.mixing import rhat_and_ess
from otolith.documents.common import HEADLINE
from otolith.documents.mcmc import PosteriorParameter, PosteriorSeries
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array

MOST_RHAT, LEAST_ESS = 1.01, 400
_MOST_DIVERGENT = 0.01
"""As a share of the draws."""
_RUNAWAY = 25.0
"""A draw so many standard errors from the peak means that the likelihood has levelled off."""
_QUANTILES = 0.5, (1 - INTERVAL_LEVEL) / 2, (1 + INTERVAL_LEVEL) / 2


class Sample:
    """Its arrays have a row for each draw, one chain after another."""

    def __init__(self, sampling: Sampling, chains: Chains) -> None:
        self._sampling, self.chains = sampling, chains
        self._fit, self._priors = sampling.posterior.fit, sampling.posterior.priors
        self.n_chains, self.n_draws, size = chains.points.shape
        self._y, u = np.split(chains.points.reshape(-1, size), [len(sampling.y)], axis=1)
        self.draws = PosteriorDraws(sampling.posterior.theta(self._y), u)
        self._names = np.array(self._fit.model.layout.theta.names)[self._priors.sampled]
        self.divergences = int(chains.diverging.sum())

    @cached_property
    def _series(self) -> dict[tuple[str | None, str], Array]:
        fit = self._fit
        keys = [(stock, name) for stock in (None, *fit.series_by_stock) for name in HEADLINE]

        def stacked(at: Point) -> Array:
            series = fit.model.series(at)
            return anp.concatenate([series[key] for key in keys])

        values = np.split(self.draws.evaluate(fit, stacked), len(keys), axis=1)
        return dict(zip(keys, values, strict=True))

    @cached_property
    def _natural(self) -> Array:
        """The fixed effects in their own units."""
        columns = zip(self._priors.scales, self.draws.theta.T, strict=True)
        return np.column_stack([scale.natural(values) for scale, values in columns])

    def _by_chain(self, values: Array) -> Array:
        return values.reshape(self.n_chains, self.n_draws, -1)

    @cached_property
    def mixing(self) -> tuple[list[str], Array, Array]:
        """The names, R-hat and ESS of the sampled parameters, the states and the yearly series."""
        model, sampled = self._fit.model, self._priors.sampled
        names = [*self._names.tolist(), *model.layout.u.names]
        columns = [self._natural[:, sampled], self.draws.u]
        for (stock, name), values in self._series.items():
            varies = np.ptp(values, axis=0) > 1e-9 * abs(values[0])
            title = f"{name} of {stock}" if stock else name
            names += [f"{title} in {year}" for year in model.data.years[varies]]
            columns.append(values[:, varies])
        rhat, ess = rhat_and_ess(self._by_chain(np.hstack(columns)).transpose(2, 0, 1))
        # What is sampled and never moves has not mixed at all.
        return names, np.where(np.isnan(rhat), np.inf, rhat), np.nan_to_num(ess)

    @property
    def incurable(self) -> str | None:
        """What is wrong, if more draws would not mend it."""
        sampling = self._sampling
        farthest = abs(self._y - sampling.y).max(axis=0) / np.sqrt(sampling.covariance.diagonal())
        runaway = (farthest > _RUNAWAY) & ~self._priors.proper[self._priors.sampled]
        if runaway.any():
            return (
                f"The posterior seems improper: {listed(self._names[runaway].tolist())} ran more "
                f"than {_RUNAWAY:g} standard errors from the peak. Give each a `prior` or bounds."
            )
        if self.divergences > _MOST_DIVERGENT * len(self.draws):
            return f"{self.divergence_count}, so the chains miss part of the posterior. {self.cure}"
        return None

    @property
    def divergence_count(self) -> str:
        return f"{self.divergences} of {len(self.draws)} draws ended in a divergence"

    @property
    def cure(self) -> str:
        """For divergences."""
        may_deepen = self.draws.u.size and not self._sampling.deep_funnels
        flag = "--deep-funnels or " if may_deepen else ""
        return f"Try {flag}a higher --target-accept, or a `prior` on poorly known parameters."

    @property
    def failure(self) -> str | None:
        names, rhat, ess = self.mixing
        faults = []
        if rhat.max() >= MOST_RHAT:
            worst = names[rhat.argmax()]
            faults.append(f"R-hat is {rhat.max():.3f} for {worst}, not below {MOST_RHAT}.")
        if ess.min() < LEAST_ESS:
            size = f"{int(ess.min())} for {names[ess.argmin()]}"
            faults.append(f"The effective sample size is {size}, below {LEAST_ESS}.")
        if not (faults or self.incurable):
            return None
        remedy = self.incurable or "Ask for more --draws, or give what is poorly known a `prior`."
        return " ".join(["The chains have not converged.", *faults, remedy])

    def parameters(self) -> list[PosteriorParameter]:
        optimum, (names, rhat, ess) = self._fit.optimum, self.mixing
        assert optimum.covariance is not None
        se = np.where(optimum.estimated, np.sqrt(optimum.covariance.diagonal()), np.nan)
        median, lower, upper = np.quantile(self._natural, _QUANTILES, axis=0)
        found = list[PosteriorParameter]()
        for row, index in enumerate(np.flatnonzero(self._priors.sampled)):
            natural, estimate = self._priors.scales[index].natural, optimum.theta[index]
            found.append(
                {
                    "name": names[row],
                    "median": median[index],
                    "lower": lower[index],
                    "upper": upper[index],
                    "rhat": rhat[row],
                    "ess": ess[row],
                    "estimate": natural(estimate),
                    "laplace_lower": natural(estimate - Z * se[index]),
                    "laplace_upper": natural(estimate + Z * se[index]),
                }
            )
        return found

    def series(self, stock: str | None) -> dict[str, PosteriorSeries]:
        years, found = self._fit.model.data.years.tolist(), dict[str, PosteriorSeries]()
        for name in HEADLINE:
            median, lower, upper = np.quantile(self._series[stock, name], _QUANTILES, 0).tolist()
            found[name] = {"years": years, "median": median, "lower": lower, "upper": upper}
        return found

    def netcdf(self) -> bytes:
        model = self._fit.model
        tables = {
            "parameters": (self._natural, "parameter"),
            **{name: (self._series[None, name], "year") for name in HEADLINE},
            "fixed_effects": (self.draws.theta, "parameter"),
            "random_effects": (self.draws.u, "state"),
        }
        posterior: dict[str, Variable] = {
            name: (self._by_chain(values), dimension)
            for name, (values, dimension) in tables.items()
            if values.size
        }
        statistics: dict[str, Variable] = {
            name: (values, None) for name, values in vars(self.chains).items() if name != "points"
        }
        labels: dict[str, Array] = {
            "chain": np.arange(self.n_chains),
            "draw": np.arange(self.n_draws),
            "parameter": np.array(model.layout.theta.names),
            "state": np.array(model.layout.u.names),
            "year": model.data.years,
        }
        return format_draws({"posterior": posterior, "sample_stats": statistics}, labels)
