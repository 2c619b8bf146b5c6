"""A catchability that takes one step at each observation, however many years lie between."""

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.penalties import StepPenalty
from otolith.model.parameters.blocks import Point, States
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array


class CatchabilitySteps:
    """Its parameters are log catchability less that of the first observation."""

    def __init__(
        self, registry: Registry, config: StepPenalty, years: Array, observed: Array
    ) -> None:
        """`observed` marks the years with an observation."""
        self.config, later = config, years[observed][1:]
        start = np.zeros((len(later), 1))
        self._states = registry.add_states(States(config.key, later, None, start, random=False))
        self._latest = np.searchsorted(later, years, "right")

    def _levels(self, at: Point) -> Array:
        return anp.concatenate([np.zeros(1), self._states(at)[:, 0]])

    def log_steps(self, at: Point) -> Array:
        levels = self._levels(at)
        return levels[1:] - levels[:-1]

    def __call__(self, at: Point) -> Array:
        """One column, in which each year has the level of its latest observation."""
        return self._levels(at)[self._latest][:, None]
