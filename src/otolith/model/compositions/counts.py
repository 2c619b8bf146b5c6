"""What the distributions of counts with a given total share."""

from abc import abstractmethod

import numpy as np

from otolith.engine.ops import gammaln
from otolith.model.compositions.base import (
    Arrays,
    Distribution,
    Inputs,
    all_but_oldest,
    cell_inputs,
    rescaled,
    row_sum,
    sum_of_older,
)
from otolith.model.parameters.scales import Array


class Counts(Distribution):
    """Counts are the sample size times the proportions, and are not rounded."""

    measure = "counts"
    discrete = has_cdf = True

    def prepare(self, observed: np.ndarray, sample_size: np.ndarray) -> Inputs:
        size = np.asarray(sample_size, float)[:, None]
        counts = size * observed
        inputs = cell_inputs(counts, all_but_oldest(self.possible))
        return inputs | {"observed": counts.copy(), "sample_size": size}

    def conditional_cdf(
        self, share: np.ndarray, older: np.ndarray, parameters: Arrays, inputs: Arrays
    ) -> tuple[np.ndarray, np.ndarray]:
        below, through = np.zeros(share.shape), np.ones(share.shape)
        counts = inputs["observed"]
        left = counts + sum_of_older(counts)
        for row, age in np.argwhere(all_but_oldest(self.possible) & (left > 0)):
            count, size = counts[row, age], left[row, age]
            # Between whole counts, and from the last of them to the size, the cdf is a line.
            first = np.floor(count) - 1
            whole = np.arange(max(first, 0), min(first + 3, size))
            own, rest = share[..., row, age, None], older[..., row, age, None]
            cdf = self.whole_cdf(whole, size, own, rest, parameters, inputs["sample_size"][row])
            knots = np.concatenate([[-1], whole, [size]])
            for result, at in ((below, count - 1), (through, count)):
                weights = np.array([np.interp(at, knots, e) for e in np.eye(len(knots))])
                result[..., row, age] = cdf @ weights[1:-1] + weights[-1]
        return np.clip(below, 0, 1), np.clip(through, 0, 1)

    @abstractmethod
    def whole_cdf(
        self,
        whole: np.ndarray,
        size: float,
        share: np.ndarray,
        rest: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
    ) -> np.ndarray:
        """The cdf at whole counts below `size`, of fish split as `share` to `rest`."""


def log_orderings(counts: Array, sample_size: Array) -> Array:
    """The log multinomial coefficient of each row."""
    return gammaln(sample_size + 1) - row_sum(gammaln(counts + 1))


def draw_proportions(
    chances: np.ndarray, sample_size: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The proportions in a multinomial sample of the nearest whole number of fish."""
    fish = np.maximum(np.rint(sample_size), 1).astype(int)
    return rescaled(rng.multinomial(fish, rescaled(chances)))
