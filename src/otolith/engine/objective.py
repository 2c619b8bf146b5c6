"""A likelihood with the rules of its search: what is free, bounded and may be pinned."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from otolith.engine.laplace import Laplace
from otolith.engine.outer import Optimum, optimise
from otolith.engine.pinning import Boundaries


@dataclass(frozen=True)
class Objective:
    """The arguments of `optimise` that stay the same from one search to the next."""

    laplace: Laplace
    free: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    boundaries: Boundaries | None

    def minimum(self, theta: np.ndarray, u: np.ndarray, **options: Any) -> Optimum:
        return optimise(
            self.laplace,
            theta,
            u,
            free=self.free,
            lower=self.lower,
            upper=self.upper,
            boundaries=self.boundaries,
            **options,
        )
