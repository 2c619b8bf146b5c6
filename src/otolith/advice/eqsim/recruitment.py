"""Stock-recruit curves for a long-term simulation: best fits, a bootstrap, and deviations.

log R is normal about log(alpha S f(S)) with sd sigma, so a curve is the median. For a given beta,
log alpha is the mean of log R - log(S f(S)) and sigma^2 the mean squared residual. Each fit is thus
a search over beta alone, which is made for all samples at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from otolith.model.parameters.scales import Array
from otolith.model.stock_recruit.curves import BevertonHolt, HockeyStick, Ricker

SHAPES = {
    "ricker": Ricker(),
    "hockey_stick": HockeyStick(),
    "beverton_holt": BevertonHolt(),
    "hockey_stick_at_blim": HockeyStick(),
}
_SEARCH_POINTS = 400
_REFINEMENTS = 32
_GOLDEN = (np.sqrt(5) - 1) / 2
_EXTINCT = 1e-100
"""The least SSB that a curve is read at, so that a collapsed stock keeps a finite log."""


@dataclass(frozen=True)
class Pairs:
    """Recruitment and the SSB that produced it, in time order."""

    ssb_years: Array
    ssb: Array
    recruitment: Array
    fitted: Array
    """False for a pair that is left out of the curves."""
    lag: int


@dataclass(frozen=True)
class Curves:
    """One curve for each sample."""

    name: Array
    log_alpha: Array
    log_beta: Array
    sd: Array

    def __len__(self) -> int:
        return len(self.name)

    def log_recruits(self, ssb: Array) -> Array:
        """The log of the median. The samples are the last axis of `ssb`."""
        log_s = np.log(np.maximum(ssb, _EXTINCT))
        log_r = self.log_alpha + log_s
        log_s = np.broadcast_to(log_s, log_r.shape)
        for name, own in self._samples_by_name.items():
            log_r[..., own] += SHAPES[name].log_f(log_s[..., own], {"beta": self.log_beta[own]})
        return log_r

    @cached_property
    def _samples_by_name(self) -> dict[str, Array | slice]:
        names = np.unique(self.name).tolist()
        if len(names) == 1:
            return {names[0]: slice(None)}
        return {name: np.flatnonzero(self.name == name) for name in names}

    def first(self, count: int) -> "Curves":
        return Curves(*(values[:count] for values in astuple(self)))

    def autocorrelation(self, pairs: Pairs) -> Array:
        """Of each curve's residuals in successive years, over all the original pairs."""
        residuals = np.log(pairs.recruitment)[:, None] - self.log_recruits(pairs.ssb[:, None])
        rows = np.flatnonzero(np.diff(pairs.ssb_years) == 1)
        now, then = (x - x.mean(axis=0) for x in (residuals[rows], residuals[rows + 1]))
        scale = np.sqrt((now**2).sum(axis=0) * (then**2).sum(axis=0))
        return (now * then).sum(axis=0) / np.maximum(scale, 1e-300)

    def deviations(self, normal: Array, autocorrelation: Array | float, limit: float) -> Array:
        """Of log R, from standard normal draws by year and sample. They are clipped at the end."""
        return self.sd * np.clip(autoregressive(normal, autocorrelation), -limit, limit)


def autoregressive(normal: Array, rho: Array | float) -> Array:
    """A stationary series of variance 1 down each column: x' = rho x + sqrt(1 - rho^2) z."""
    series, fresh = normal.copy(), np.sqrt(np.maximum(1 - np.square(rho), 0))
    for year in range(1, len(series)):
        series[year] = rho * series[year - 1] + fresh * normal[year]
    return series


def best_fit(pairs: Pairs, name: str, blim: float | None = None) -> Curves:
    """One curve, by maximum likelihood."""
    return _fitted(pairs, name, np.ones((1, pairs.fitted.sum())), blim)


def bootstrap(
    pairs: Pairs, names: Sequence[str], samples: int, blim: float, rng: np.random.Generator
) -> Curves:
    """For each resample of the pairs, the curve with the highest likelihood: the least sigma."""
    n_pairs = int(pairs.fitted.sum())
    counts = rng.multinomial(n_pairs, np.full(n_pairs, 1 / n_pairs), samples)
    fits = [_fitted(pairs, name, counts, blim) for name in names]
    best = np.argmin([own.sd for own in fits], axis=0), np.arange(samples)
    by_field = zip(*map(astuple, fits), strict=True)
    return Curves(*(np.array(values)[best] for values in by_field))


def log_likelihood(pairs: Pairs, sd: float) -> float:
    """At the maximum it is -n (log(2 pi sigma^2) + 1) / 2."""
    return float(-pairs.fitted.sum() * (np.log(2 * np.pi * sd**2) + 1) / 2)


def _fitted(pairs: Pairs, name: str, counts: Array, blim: float | None) -> Curves:
    """`counts` says how often each sample has each pair."""
    log_s, log_r = np.log(pairs.ssb[pairs.fitted]), np.log(pairs.recruitment[pairs.fitted])
    weights = counts / len(log_s)

    def log_alphas(log_beta: Array) -> Array:
        """What each pair alone would make log alpha, for each beta."""
        return log_r - log_s - SHAPES[name].log_f(log_s, {"beta": log_beta[:, None]})

    def mean_and_variance(log_beta: Array) -> tuple[Array, Array]:
        by_pair = log_alphas(log_beta)
        mean = np.einsum("ij,ij->i", weights, by_pair)
        return mean, np.einsum("ij,ij->i", weights, np.square(by_pair - mean[:, None]))

    if name == "hockey_stick_at_blim" and blim:
        log_beta = np.full(len(counts), -np.log(blim))
    else:
        grid = _searched(name, log_s)
        on_grid = log_alphas(grid).T
        nearest = np.argmin(weights @ on_grid**2 - (weights @ on_grid) ** 2, axis=1)
        low, high = (grid[np.clip(nearest + step, 0, len(grid) - 1)] for step in (-1, 1))
        log_beta = _golden_section(lambda x: mean_and_variance(x)[1], low, high)
    if name == "hockey_stick":
        # Outside a sample's own range of SSB, every break fits it as well as the nearest end does.
        drawn = np.where(counts > 0, -log_s, np.nan)
        log_beta = np.clip(log_beta, np.nanmin(drawn, axis=1), np.nanmax(drawn, axis=1))
    log_alpha, variance = mean_and_variance(log_beta)
    return Curves(np.full(len(counts), name), log_alpha, log_beta, np.sqrt(variance))


def _searched(name: str, log_s: Array) -> Array:
    """The values of log beta to try. A hockey stick breaks at 1 / beta, within the pairs' SSB."""
    if name == "hockey_stick":
        return np.linspace(-log_s.max(), -log_s.min(), _SEARCH_POINTS)
    highest = np.log(50) - log_s.max() if name == "ricker" else np.log(1e4) - log_s.min()
    return np.linspace(np.log(1e-6) - log_s.max(), highest, _SEARCH_POINTS)


def _golden_section(objective: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """The minimum within each of many brackets."""
    best = low + _GOLDEN * (high - low)
    least = objective(best)
    for _ in range(_REFINEMENTS):
        trial = low + high - best
        value = objective(trial)
        worse = np.where(value < least, best, trial)
        best, least = np.where(value < least, trial, best), np.minimum(value, least)
        low, high = np.where(worse < best, worse, low), np.where(worse < best, high, worse)
    return best
