"""The multivariate Tweedie: each age's count is a Poisson number of gamma-sized clusters."""

import autograd.numpy as anp
import numpy as np

from otolith.engine.ops import frozen, gammaln, logsumexp
from otolith.model.compositions.base import (
    TINY,
    ZERO,
    Arrays,
    Distribution,
    Inputs,
    Parameters,
    cell_inputs,
    rescaled,
)
from otolith.model.parameters.scales import OBSERVATION_SD, Array, Limit, Scale

TERMS = 40
"""How many terms of the series are summed."""

DEPTH = 23.0
"""The series is cut where its log terms have fallen this far from their peak."""

# Towards 1 the clusters become equal in size and the density a comb, with a tooth at every
# multiple of the dispersion. Whole counts then have an unbounded likelihood with many maxima.
# From 1.1 up the teeth overlap enough to leave one.
POWER = Scale(
    1.0,
    2.0,
    floor=Limit(1.1, "its lowest value: these compositions vary like counts of single fish"),
    ceiling=Limit(1.999, "2: the counts have no zeros and a constant CV, like a gamma"),
)


class Tweedie(Distribution):
    """Counts are independent, with variance the dispersion times the mean to the power."""

    name = "tweedie"
    measure = "tweedie"
    has_residuals = False

    def parameters(self, sample_size: np.ndarray) -> Parameters:
        return {"dispersion": (OBSERVATION_SD, 1.0), "power": (POWER, 1.5)}

    def prepare(self, observed: np.ndarray, sample_size: np.ndarray) -> Inputs:
        size = np.asarray(sample_size, float)[:, None]
        seen = (observed > ZERO).astype(float)
        inputs = cell_inputs(size * observed * seen, self.possible)
        return inputs | {"seen": seen, "sample_size": size}

    def nll(self, predicted: Array, parameters: Arrays, inputs: Arrays) -> Array:
        dispersion, power = parameters["dispersion"], parameters["power"]
        keep, count, seen = inputs["keep"], inputs["value"], inputs["seen"]
        mean = inputs["sample_size"] * predicted + (1 - keep + TINY)
        deviance = anp.exp((1 - power) * anp.log(mean)) * (mean / (2 - power) + count / (power - 1))
        log_count = anp.log(count + (1 - seen))
        series = _log_series(log_count, dispersion, power)
        return anp.sum(keep * deviance) / dispersion + anp.sum(keep * seen * (log_count - series))

    def simulate(
        self,
        predicted: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """Counts given that the row is not empty, over their own total, which is then lost."""
        dispersion, power = parameters["dispersion"], parameters["power"]
        mean = sample_size[:, None] * predicted
        rates = mean ** (2 - power) / (dispersion * (2 - power))
        # The first cluster arrives within the unit of time, and any others in what is left of it.
        rate = rates.sum(axis=1)
        used = -np.log1p(rng.random(len(rate)) * np.expm1(-rate))
        clusters = rng.multinomial(1 + rng.poisson(np.maximum(rate - used, 0)), rescaled(rates))
        return rescaled(rng.gamma(clusters * (2 - power) / (power - 1)) * mean ** (power - 1))


def _log_series(log_count: Array, dispersion: Array, power: Array) -> Array:
    """The log of the sum over the number of clusters, which does not depend on the mean."""
    shape = (2 - power) / (power - 1)
    log_peak = (2 - power) * log_count - anp.log(dispersion * (2 - power))
    clusters = frozen(_window, anp.reshape(log_peak, (*log_peak.shape, 1)), power)
    slope = log_peak / (power - 1) + shape * anp.log(shape)
    terms = clusters * anp.reshape(slope, (*slope.shape, 1)) - gammaln(clusters * shape)
    stride = clusters[:, :, 1] - clusters[:, :, 0]
    return logsumexp(terms - gammaln(clusters + 1), axis=2) + anp.log(stride)


def _window(log_peak: np.ndarray, power: float) -> np.ndarray:
    """Evenly spaced numbers of clusters that span the series' peak.

    A wide peak is smooth, so every second or hundredth term gives its sum just as well.
    """
    peak = np.exp(np.clip(log_peak, 0.0, 34.0))
    depth = DEPTH * (power - 1)
    reach = np.sqrt(2 * peak * depth)
    first = np.maximum(np.floor(peak - reach), 1)
    last = peak + reach + depth
    for _ in range(3):  # Newton's method on Stirling's approximation of the log terms.
        last = (last - peak + depth) / np.log(last / peak)
    stride = np.maximum(np.ceil((last - first) / (TERMS - 1)), 1)
    return first + stride * np.arange(TERMS)
