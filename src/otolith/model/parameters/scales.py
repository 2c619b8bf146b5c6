"""The scales that parameters are estimated on, and the natural limits they may run to."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

import autograd.numpy as anp
import numpy as np
from numpy.typing import NDArray

from otolith.engine.ops import expit

Array = NDArray[Any]
"""A numpy array of any kind of number, or autograd's stand-in for one."""
Value = TypeVar("Value", float, Array)

ON_BOUND = 800.0
"""An estimation-scale value whose exponential or logistic is exactly the bound, yet is finite."""


@dataclass(frozen=True)
class Limit:
    """A value that stands for the end of a parameter's range, and what it means to reach it."""

    value: float
    meaning: str


@dataclass(frozen=True)
class Scale:
    """A map from the real line to the range (`lower`, `upper`): identity, log or logit."""

    lower: float = -np.inf
    upper: float = np.inf
    closed: bool = False
    """Whether a user may fix the parameter exactly on a bound."""
    floor: Limit | None = None
    ceiling: Limit | None = None
    exact_fit: int = 0
    """For a dispersion, the direction, -1 or 1, in which the model comes to match the data."""
    kind: Literal["", "sd", "correlation"] = ""

    @cached_property
    def name(self) -> str:
        if self.upper < np.inf:
            return "logit"
        return "log" if self.lower > -np.inf else "identity"

    def natural(self, x: Value) -> Value:
        if self.name == "logit":
            return self.lower + (self.upper - self.lower) * expit(x)
        return self.lower + anp.exp(x) if self.name == "log" else x

    def slope(self, x: float) -> float:
        """The derivative of `natural`."""
        if self.name == "identity":
            return 1.0
        value = self.natural(x)
        return (value - self.lower) * (expit(-x) if self.name == "logit" else 1.0)

    def estimation(self, value: Array | float) -> Array:
        if self.name == "identity":
            return np.asarray(value, float)
        with np.errstate(divide="ignore"):
            x = np.log(np.subtract(value, self.lower))
            if self.name == "logit":
                x = x - np.log(np.subtract(self.upper, value))
        return np.minimum(np.maximum(x, -ON_BOUND), ON_BOUND)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The floor and the ceiling on the scale of estimation, or infinity."""
        low = float(self.estimation(self.floor.value)) if self.floor else -np.inf
        return low, float(self.estimation(self.ceiling.value)) if self.ceiling else np.inf

    def with_floor(self, value: float, meaning: str) -> "Scale":
        return replace(self, floor=Limit(value, meaning))


REAL = Scale()
POSITIVE = Scale(0.0)
AMOUNT = Scale(0.0, closed=True)
PROCESS_SD = Scale(0.0, floor=Limit(1e-4, "zero: the data show no such process error"), kind="sd")
OBSERVATION_SD = Scale(
    0.0,
    floor=Limit(1e-4, "zero: the model passes through these observations"),
    exact_fit=-1,
    kind="sd",
)
CORRELATION = Scale(
    -1.0,
    1.0,
    floor=Limit(-0.999999, "-1: the deviations alternate exactly"),
    ceiling=Limit(0.999999, "1: the deviations move as one"),
    kind="correlation",
)
SHARE = Scale(0.0, 1.0, closed=True, floor=Limit(1e-7, "0"), ceiling=Limit(1 - 1e-7, "1"))
