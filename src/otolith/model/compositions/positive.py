"""What the distributions of strictly positive proportions share: the treatment of zeros."""

import autograd.numpy as anp
import numpy as np

from otolith.model.compositions.base import ZERO, Arrays, Distribution, Inputs
from otolith.model.parameters.scales import Array


class Positive(Distribution):
    """An age observed as zero is left out, or pooled with the next older age that was seen."""

    measure = "continuous proportions"
    has_zeros = False

    def seen(self, observed: np.ndarray) -> np.ndarray:
        return self.possible & (observed > ZERO)

    def pooling(self, seen: np.ndarray) -> Inputs:
        """The inputs that `pooled` needs."""
        if self.zeros == "missing":
            return {}
        ages = np.arange(seen.shape[1])
        into = np.where(seen, ages, np.minimum(next_older(seen), oldest(seen)))
        return {"pool": picker(into).transpose(0, 2, 1).copy()}

    def pooled(self, predicted: Array, inputs: Arrays) -> Array:
        """Predictions that are in proportion to those of the ages seen, at those ages."""
        return predicted if self.zeros == "missing" else pick(inputs["pool"], predicted)


def oldest(present: np.ndarray) -> np.ndarray:
    """The position of each row's oldest age that is present, as a column."""
    return np.max(present * np.arange(present.shape[1]), axis=1, keepdims=True)


def next_older(present: np.ndarray) -> np.ndarray:
    """The position of the next older age that is present; the number of ages if none is."""
    count = present.shape[1]
    own = np.where(present, np.arange(count), count)
    onward = np.minimum.accumulate(own[:, :0:-1], axis=1)[:, ::-1]
    return np.pad(onward, ((0, 0), (0, 1)), constant_values=count)


def picker(positions: np.ndarray) -> np.ndarray:
    """The matrices with which `pick` takes these positions, or 0 for one out of range."""
    return (positions[:, :, None] == np.arange(positions.shape[1])).astype(float)


def pick(matrices: Array, values: Array) -> Array:
    """Each row's matrix times its values: indexing that can change without a new recording."""
    return anp.sum(matrices * anp.reshape(values, (values.shape[0], 1, -1)), axis=2)
