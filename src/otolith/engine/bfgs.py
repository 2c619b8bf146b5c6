"""An inverse Hessian, corrected by what later gradients show."""

from collections.abc import Callable

import numpy as np


class Bfgs:
    """The two-loop recursion on top of `solve`. Each row of an array is a problem of its own."""

    def __init__(self, solve: Callable[[np.ndarray], np.ndarray]) -> None:
        self._solve = solve
        self._pairs: list[tuple[np.ndarray, np.ndarray]] = []

    def learn(self, step: np.ndarray, change: np.ndarray) -> None:
        """From a step and the gradient's change, unless they show no positive curvature."""
        rise = np.vecdot(step, change)[..., None]
        usable = (rise > 0) & (rise < np.inf)
        if not usable.all():
            rise, change = np.where(usable, rise, np.inf), np.where(usable, change, 0.0)
        self._pairs.append((step * rise**-0.5, change * rise**-0.5))

    def solve(self, right: np.ndarray) -> np.ndarray:
        shares = []
        for step, change in reversed(self._pairs):
            shares.append(np.vecdot(step, right))
            right = right - shares[-1][..., None] * change
        result = self._solve(right)
        for step, change in self._pairs:
            result += (shares.pop() - np.vecdot(change, result))[..., None] * step
        return result
