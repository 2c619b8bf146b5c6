"""What every composition likelihood provides, and the steps that several of them share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Literal

import autograd.numpy as anp
import numpy as np

from otolith.model.parameters.scales import Array, Scale

Arrays = Mapping[str, Array]
Inputs = dict[str, np.ndarray]
Parameters = dict[str, tuple[Scale, float]]

ZERO = 1e-15
"""An observed proportion up to this is a zero."""

TINY = 1e-60
"""Keeps three derivatives of a log finite where a prediction has underflowed."""


class Distribution(ABC):
    """The distribution of the rows of one source's table of proportions, years by ages.

    `possible` marks the cells that can occur; elsewhere observed and predicted are exactly 0.
    `zeros` says what a distribution that has no zeros does with an observed one.
    """

    name: ClassVar[str]
    measure: ClassVar[str]
    """What the density is a density of. AICs compare only between equal measures."""
    uses_sample_size: ClassVar[bool] = True
    has_zeros: ClassVar[bool] = True
    discrete: ClassVar[bool] = False
    has_residuals: ClassVar[bool] = True
    has_cdf: ClassVar[bool] = False
    """True where `value` is far from normal, so that its residual needs `conditional_cdf`."""

    def __init__(
        self, possible: np.ndarray, zeros: Literal["missing", "pooled"] = "missing"
    ) -> None:
        self.possible = np.asarray(possible, bool)
        self.zeros = zeros

    def parameters(self, sample_size: np.ndarray) -> Parameters:
        """The scale and the natural starting value of each parameter, by its role."""
        return {}

    @abstractmethod
    def prepare(self, observed: np.ndarray, sample_size: np.ndarray) -> Inputs:
        """All that depends on the observations, in arrays whose shapes do not.

        Three of them, each rows by ages, are in every distribution. `value` is the observation
        that a residual belongs to. `keep` is 1 where a cell has a term of its own. `jacobian` is
        the constant that a kept cell adds to `nll`, beyond the density of its `value`.
        """

    @abstractmethod
    def nll(self, predicted: Array, parameters: Arrays, inputs: Arrays) -> Array:
        """Minus the log marginal density of the kept cells: in each row, the youngest ages."""

    @abstractmethod
    def simulate(
        self,
        predicted: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """A draw of proportions, whose rows sum to 1."""

    def shares(self, predicted: Array, inputs: Arrays) -> tuple[Array, Array]:
        """The expected proportion of each age, and that of all older ages."""
        return predicted, predicted @ np.tri(self.possible.shape[1], k=-1)

    def conditional_cdf(
        self, share: np.ndarray, older: np.ndarray, parameters: Arrays, inputs: Arrays
    ) -> tuple[np.ndarray, np.ndarray]:
        """P(X < x) and P(X <= x) of each cell given the younger ages; (0, 1) if it has no term.

        `share` and `older` are as from `shares`, and may have leading axes.
        """
        raise TypeError(f"The {self.name} distribution has no conditional cdf.")


def cell_inputs(value: np.ndarray, keep: np.ndarray) -> Inputs:
    """The inputs that every distribution has."""
    return {"value": value, "keep": keep.astype(float), "jacobian": np.zeros(value.shape)}


def sum_of_older(values: np.ndarray) -> np.ndarray:
    """For each age, the sum over all older ages."""
    onward = np.cumsum(values[..., :0:-1], axis=-1)[..., ::-1]
    return np.concatenate([onward, np.zeros_like(values[..., :1], onward.dtype)], axis=-1)


def all_but_oldest(present: np.ndarray) -> np.ndarray:
    """The cells that have a term of their own where a row's total is given."""
    return present & (sum_of_older(present) > 0)


def row_sum(values: Array) -> Array:
    return anp.sum(values, axis=1, keepdims=True)


def rescaled(values: Array) -> Array:
    return values / row_sum(values)


def lumped_observed(inputs: Arrays) -> tuple[Array, Array]:
    """Each row's kept values followed by the sum of the others, and which of these count.

    The sum gives way as a kept `value` moves from `observed`, so the total is held. Written as
    the total less the kept values it would lose a small remainder to rounding.
    """
    keep, value, observed = inputs["keep"], inputs["value"], inputs["observed"]
    rest = row_sum((1 - keep) * observed - keep * (value - observed))
    counted = anp.concatenate([keep, np.ones((keep.shape[0], 1))], axis=1)
    return anp.concatenate([keep * value, rest], axis=1), counted


def lumped_predicted(predicted: Array, keep: Array, counted: Array) -> Array:
    """The predictions that go with `lumped_observed`; positive, even where they do not count."""
    rest = row_sum(predicted * (1 - keep))
    return anp.concatenate([predicted, rest], axis=1) + (1 - counted + TINY)
