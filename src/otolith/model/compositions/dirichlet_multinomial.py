"""The Dirichlet-multinomials: counts that vary more than a multinomial's."""

import autograd.numpy as anp
import numpy as np

from otolith.engine.ops import frozen, gammaln
from otolith.model.compositions.base import (
    TINY,
    Arrays,
    Parameters,
    lumped_observed,
    lumped_predicted,
)
from otolith.model.compositions.counts import Counts, draw_proportions, log_orderings
from otolith.model.compositions.dirichlet import draw_dirichlet
from otolith.model.parameters.scales import Array, Limit, Scale

NO_OVERDISPERSION = 1e6
"""The concentration per fish at which the variance is a multinomial's to one part in this many."""

STIRLING_FROM = 1e3
"""Here Stirling's series and a difference of log gammas are both good to about 1e-12."""


class DirichletMultinomial(Counts):
    """The concentration is the same in all years, so the effective sample size saturates."""

    name = "dirichlet_multinomial"

    def concentration(self, parameters: Arrays, sample_size: Array) -> Array:
        return parameters["dispersion"] * np.ones(sample_size.shape)

    def parameters(self, sample_size: np.ndarray) -> Parameters:
        return _dispersion(float(np.median(sample_size)), float(np.max(sample_size)))

    def nll(self, predicted: Array, parameters: Arrays, inputs: Arrays) -> Array:
        size = inputs["sample_size"]
        counts, counted = lumped_observed(inputs)
        chances = lumped_predicted(predicted, inputs["keep"], counted)
        # The row's total has a term of the same form, so it rides along as a last column.
        chances = anp.concatenate([chances, np.ones(size.shape)], axis=1)
        alpha = self.concentration(parameters, size) * chances
        terms = log_rising(alpha, anp.concatenate([counts, size], axis=1))
        sign = np.append(-np.ones(counts.shape[1]), 1.0)
        return anp.sum(terms * sign) - anp.sum(log_orderings(counts, size))

    def simulate(
        self,
        predicted: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
        rng: np.random.Generator,
    ) -> np.ndarray:
        alpha = self.concentration(parameters, sample_size[:, None]) * predicted
        return draw_proportions(draw_dirichlet(alpha, rng), sample_size, rng)

    def whole_cdf(
        self,
        whole: np.ndarray,
        size: float,
        share: np.ndarray,
        rest: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
    ) -> np.ndarray:
        concentration = self.concentration(parameters, sample_size)
        a, b = concentration * share + TINY, concentration * rest + TINY
        # The beta-binomial's mass at 0, then its ratio from each count to the next.
        k = np.arange(whole[-1])
        steps = np.log((size - k) * (a + k) / ((k + 1) * (b + (size - k - 1))))
        first = log_rising(b, size) - log_rising(a + b, size)
        masses = np.exp(np.cumsum(np.concatenate([first, steps], axis=-1), axis=-1))
        return np.cumsum(masses, axis=-1)[..., whole.astype(int)]


class LinearDirichletMultinomial(DirichletMultinomial):
    """The concentration, and so the effective sample size, grows with the sample size."""

    name = "dirichlet_multinomial_linear"

    def concentration(self, parameters: Arrays, sample_size: Array) -> Array:
        return parameters["dispersion"] * sample_size

    def parameters(self, sample_size: np.ndarray) -> Parameters:
        return _dispersion(1.0, 1.0)


def _dispersion(start: float, most_fish: float) -> Parameters:
    meaning = "infinity: these compositions vary no more than a multinomial of their sample size"
    ceiling = Limit(NO_OVERDISPERSION * most_fish, meaning)
    return {"dispersion": (Scale(0.0, ceiling=ceiling), start)}


def log_rising(alpha: Array, count: Array | float) -> Array:
    """ln Gamma(alpha + count) - ln Gamma(alpha), without the cancellation at a large alpha."""
    large = frozen(np.greater, alpha, STIRLING_FROM)
    small = 1 - large
    start = alpha + small  # Keeps the series finite where it is not used.
    end = start + count
    series = (start - 0.5) * anp.log1p(count / start) + count * (
        anp.log(end) - 1 - (1 / 12) / (start * end)
    )
    return large * series + small * (gammaln(alpha + count) - gammaln(alpha))
