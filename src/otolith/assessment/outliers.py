"""The search among the optima of a heavy-tailed likelihood.

Such a likelihood has an optimum for each choice of which observations are the outliers, and a
descent keeps the choice that it starts with. So each doubtful observation is tried the other way.
"""

from collections.abc import Callable, Iterator

import numpy as np

from otolith.engine import Laplace, Mode, Optimum
from otolith.model.graph import Model
from otolith.model.observations.at_age import AtAge
from otolith.model.parameters.blocks import Point

_DOUBTFUL, _OUTLIER = 2.5, 4.0
"""Sizes of a standardised residual."""
_PROMISING = 2.0
"""How much worse a choice may be before the parameters have adjusted to it."""
_PULL = 50.0
_ROUNDS = 5


def best_choice(
    model: Model, laplace: Laplace, optimum: Optimum, descend: Callable[[Mode], Optimum]
) -> Optimum:
    """The best optimum that changing one choice at a time leads to."""
    for _ in range(_ROUNDS if optimum.converged else 0):
        rivals = (descend(mode) for mode in _rivals(model, laplace, optimum))
        better = next((r for r in rivals if r.converged and r.nll < optimum.nll - 1e-4), None)
        if better is None:
            break
        optimum = better
    return optimum


def _rivals(model: Model, laplace: Laplace, optimum: Optimum) -> list[Mode]:
    """Other modes of the states at the same parameters, the best first."""
    modes = []
    for inputs in _pushes(model, optimum):
        pushed = laplace.with_inputs(inputs).solve(optimum.theta, optimum.u)
        mode = laplace.solve(optimum.theta, pushed.u) if pushed.ok else pushed
        if mode.ok and abs(mode.nll - optimum.nll) > 1e-4 and mode.nll < optimum.nll + _PROMISING:
            modes.append(mode)
    return sorted(modes, key=lambda mode: mode.nll)


def _pushes(model: Model, optimum: Optimum) -> Iterator[dict[str, np.ndarray]]:
    """Weights that let go of one observation, or that pull the states to one outlier."""
    for observation in model.observations:
        if not (isinstance(observation, AtAge) and observation.heavy_tails):
            continue
        fitted = observation.fitted(model.state(Point(optimum.theta, optimum.u)))
        assert fitted.sd is not None
        size = np.nan_to_num(abs(np.log(fitted.observed / fitted.predicted)) / fitted.sd)
        for cell in map(tuple, np.argwhere(size > _DOUBTFUL)):
            keep = observation.inputs["keep"].copy()
            keep[cell] = _PULL if size[cell] > _OUTLIER else 0.0
            yield {observation.input_name("keep"): keep}
