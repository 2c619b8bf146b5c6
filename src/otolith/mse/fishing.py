"""A projected year in which each replicate has its own F, or its own catch."""

import numpy as np

from otolith.advice.environment import Environment
from otolith.advice.future import ProjectedYear, Start
from otolith.advice.roots import root
from otolith.model.parameters.scales import Array


class YearToFish:
    def __init__(self, environment: Environment, start: Start) -> None:
        self._environment, self._start = environment, start
        self._pattern = environment.pattern(start.year)
        self._fbar = ProjectedYear(environment, start, self._pattern).fbar()

    def at(self, fbar: Array | float) -> ProjectedYear:
        factor = (fbar / self._fbar)[:, None]
        f = {name: factor * own for name, own in self._pattern.items()}
        return ProjectedYear(self._environment, self._start, f)

    def taking(self, catch: Array) -> ProjectedYear:
        """As much of the catch as the highest F can take."""
        lowest = np.zeros(len(catch))
        highest = lowest + self._environment.assumptions.config.max_fbar
        return self.at(root(lambda fbar: self.at(fbar).catch("catch") - catch, lowest, highest)[0])
