"""Quantities as linear functions of independent standard normal errors.

All the equations of advice work on a leading axis of draws. A simulation fills it with random
errors. The delta method fills it with copies of the estimates, one for each quantity, so that a
single backward pass of autograd gives every gradient.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import autograd.numpy as anp
import numpy as np
from autograd import make_vjp

from otolith.assessment.fit import Z
from otolith.documents.advice import Estimate
from otolith.model.parameters.scales import Array
from otolith.model.sums import total

Key = TypeVar("Key")
COPIES_AT_ONCE = 256


@dataclass(frozen=True)
class Linear:
    """A positive quantity, or zero, and how its log moves with each error."""

    value: float
    loadings: Array

    @classmethod
    def exact(cls, value: float, n_errors: int) -> "Linear":
        return cls(value, np.zeros(n_errors))

    @property
    def log_se(self) -> float:
        return float(np.linalg.norm(self.loadings))

    def __truediv__(self, other: "Linear") -> "Linear":
        return Linear(self.value / other.value, self.loadings - other.loadings)

    def at(self, errors: Array) -> Array:
        """Its value in each draw."""
        return self.value * anp.exp(errors @ self.loadings)

    def score(self, limit: float) -> float:
        """How many standard errors the limit lies above it."""
        if not (self.value and self.log_se):
            return np.inf if self.value < limit else -np.inf
        return float(np.log(limit / self.value) / self.log_se)

    def summary(self, uncertain: bool = True) -> Estimate:
        log_se = self.log_se if uncertain else np.nan
        lower, upper = self.value * np.exp([-Z * log_se, Z * log_se])
        return {"estimate": self.value, "log_se": log_se, "lower": lower, "upper": upper}


def linearised(
    quantities: Callable[[Array], Mapping[Key, Array]],
    n_errors: int,
    values: Mapping[Key, Array] | None = None,
) -> dict[Key, Linear]:
    """`quantities` takes errors (draws by errors) to values that each have one entry a draw.

    `values` are those without errors, if they are at hand, and choose which are wanted.
    """
    values = values or quantities(np.zeros((1, n_errors)))
    keys, found = list(values), {}
    for start in range(0, len(keys), COPIES_AT_ONCE):
        chosen = keys[start : start + COPIES_AT_ONCE]
        for key, gradient in zip(chosen, _gradients(quantities, chosen, n_errors), strict=True):
            value = float(np.ravel(values[key])[0])
            found[key] = Linear(value, gradient / (value or np.inf))
    return found


def _gradients(
    quantities: Callable[[Array], Mapping[Key, Array]], keys: list[Key], n_errors: int
) -> Array:
    own_copy = np.eye(len(keys))

    def summed(errors: Array) -> Array:
        values = quantities(errors)
        return total(anp.sum(values[key] * own) for key, own in zip(keys, own_copy, strict=True))

    backward, _ = make_vjp(summed)(np.zeros((len(keys), n_errors)))
    return backward(1.0)
