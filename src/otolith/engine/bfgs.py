"""An inverse Hessian, corrected by what later gradients show."""

from collections.abc import Callable

import numpy as np

from otolith.engine.rows import dot, plus


class Bfgs:
    """The two-loop recursion on top of `solve`. Each row of an array is a problem of its own."""

    def __init__(self, solve: Callable[[np.ndarray], np.ndarray]) -> None:
        self._solve = solve
        self._pairs: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def learn(self, step: np.ndarray, change: np.ndarray) -> None:
        """From a step and the gradient's change, unless they show no positive curvature."""
        rise = dot(step, change)
        usable = (rise > 0) & (rise < np.inf)
        if not usable.all():
            rise, change = np.where(usable, rise, np.inf), change.copy(order="K")
            change[~usable] = 0.0
        self._pairs.append((step, change, -1 / rise))

    def solve(self, right: np.ndarray) -> np.ndarray:
        shares = []
        for step, change, scale in reversed(self._pairs):
            shares.append(scale * dot(step, right))
            right = plus(right, shares[-1], change)
        result = self._solve(right)
        for step, change, scale in self._pairs:
            result = plus(result, scale * dot(change, result) - shares.pop(), step)
        return result
