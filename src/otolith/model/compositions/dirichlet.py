"""The Dirichlet, whose concentration stands in for the sample size."""

import autograd.numpy as anp
import numpy as np
from scipy.special import betainc

from otolith.engine.ops import gammaln
from otolith.model.compositions.base import (
    TINY,
    Arrays,
    Inputs,
    Parameters,
    all_but_oldest,
    cell_inputs,
    lumped_observed,
    lumped_predicted,
    rescaled,
    sum_of_older,
)
from otolith.model.compositions.positive import Positive
from otolith.model.parameters.scales import Array, Limit, Scale

CONCENTRATION = Scale(
    0.0, ceiling=Limit(1e6, "infinity: the model passes through these compositions"), exact_fit=1
)


class Dirichlet(Positive):
    name = "dirichlet"
    uses_sample_size = False
    has_cdf = True

    def parameters(self, sample_size: np.ndarray) -> Parameters:
        return {"dispersion": (CONCENTRATION, 20.0)}

    def prepare(self, observed: np.ndarray, sample_size: np.ndarray) -> Inputs:
        seen = self.seen(observed)
        inputs = cell_inputs(observed * seen, all_but_oldest(seen)) | self.pooling(seen)
        return inputs | {"observed": observed * seen, "seen": seen.astype(float)}

    def nll(self, predicted: Array, parameters: Arrays, inputs: Arrays) -> Array:
        concentration = parameters["dispersion"]
        observed, counted = lumped_observed(inputs)
        log_observed = anp.log(observed + (1 - counted))
        expected = self._expected(predicted, inputs)
        alpha = concentration * lumped_predicted(expected, inputs["keep"], counted)
        cells = anp.sum(counted * gammaln(alpha) - alpha * log_observed)
        return cells + anp.sum(log_observed) - len(self.possible) * gammaln(concentration)

    def _expected(self, predicted: Array, inputs: Arrays) -> Array:
        return rescaled(self.pooled(predicted, inputs) * inputs["seen"])

    def shares(self, predicted: Array, inputs: Arrays) -> tuple[Array, Array]:
        return super().shares(self._expected(predicted, inputs), inputs)

    def conditional_cdf(
        self, share: np.ndarray, older: np.ndarray, parameters: Arrays, inputs: Arrays
    ) -> tuple[np.ndarray, np.ndarray]:
        observed, concentration = inputs["observed"], parameters["dispersion"]
        fraction = observed / (observed + sum_of_older(observed) + TINY)
        cdf = betainc(concentration * share + TINY, concentration * older + TINY, fraction)
        return np.where(inputs["keep"], cdf, 0.0), np.where(inputs["keep"], cdf, 1.0)

    def simulate(
        self,
        predicted: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
        rng: np.random.Generator,
    ) -> np.ndarray:
        return draw_dirichlet(parameters["dispersion"] * predicted, rng)


def draw_dirichlet(alpha: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One draw a row. The gammas are drawn as logs, since small shapes underflow."""
    logs = np.log(rng.gamma(alpha + 1)) - rng.exponential(size=alpha.shape) / (alpha + TINY)
    return rescaled(np.exp(logs - logs.max(axis=1, keepdims=True)))
