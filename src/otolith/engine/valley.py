"""Following a curved valley of the likelihood towards a parameter's natural limit.

Where other parameters must make up for each move of one, as F does for a selectivity curve that
sinks, a quadratic model holds only over short steps and the search crawls. The profile likelihood
of that one parameter has no such bend, so it can be followed in long strides.
"""

from collections.abc import Iterable

import numpy as np

from otolith.engine.trust import Descent

_STEPS, _GRADIENT = 40, 1e-3  # what ends the search for the other parameters
_NO_WORSE = 1e-5


def follow_profile(
    descent: Descent, moving: np.ndarray, index: int, values: Iterable[float]
) -> None:
    """Give one parameter each value in turn and refit the others, while the nll does not rise."""
    for value in values:
        before, correction, radius = descent.at, descent.correction.copy(), descent.radius
        theta = descent.theta.copy()
        theta[index] = value
        mode = descent.laplace.solve(theta, before.mode.u)
        if mode.ok and descent.jump(mode, [index]):
            _refit(descent, moving & (np.arange(len(moving)) != index))
        if descent.at is before or descent.at.mode.nll > before.mode.nll + _NO_WORSE:
            descent.at, descent.correction, descent.radius = before, correction, radius
            return


def _refit(descent: Descent, others: np.ndarray) -> None:
    for _ in range(_STEPS):
        loose = others & (descent.blocked() == 0)
        if descent.stuck or np.abs(descent.at.gradient[loose]).max(initial=0) < _GRADIENT:
            return
        descent.step(loose)
