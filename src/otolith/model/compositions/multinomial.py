"""The multinomial: every fish is an independent draw."""

import autograd.numpy as anp
import numpy as np
from scipy.special import betainc

from otolith.model.compositions.base import TINY, Arrays, lumped_observed, lumped_predicted
from otolith.model.compositions.counts import Counts, draw_proportions, log_orderings
from otolith.model.parameters.scales import Array


class Multinomial(Counts):
    name = "multinomial"

    def nll(self, predicted: Array, parameters: Arrays, inputs: Arrays) -> Array:
        counts, counted = lumped_observed(inputs)
        chances = lumped_predicted(predicted, inputs["keep"], counted)
        constant = -anp.sum(log_orderings(counts, inputs["sample_size"]))
        return constant - anp.sum(counts * anp.log(chances))

    def simulate(
        self,
        predicted: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
        rng: np.random.Generator,
    ) -> np.ndarray:
        return draw_proportions(predicted, sample_size, rng)

    def whole_cdf(
        self,
        whole: np.ndarray,
        size: float,
        share: np.ndarray,
        rest: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
    ) -> np.ndarray:
        return betainc(size - whole, whole + 1, rest / (share + rest + TINY))
