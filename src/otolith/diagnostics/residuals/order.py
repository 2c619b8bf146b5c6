"""The order in which observations are predicted, each from those before it."""

from dataclasses import dataclass

import numpy as np

from otolith.model.graph import Model
from otolith.model.observations.at_age import LogTable
from otolith.model.observations.base import Observation
from otolith.model.observations.composition import Composition


@dataclass(frozen=True)
class DensityTerm:
    """One term of an observation's density. `index` counts through its flattened table."""

    observation: Observation
    index: int
    year: int
    age: int | None
    group: int
    """Each group is predicted from all of the groups before it."""

    @property
    def seen(self) -> bool:
        """False for the stand-in of a missing number at age."""
        return bool(self.observation.seen.flat[self.index])


def has_residuals(observation: Observation) -> bool:
    return not isinstance(observation, Composition) or observation.distribution.has_residuals


def has_numbers_at_age(model: Model) -> bool:
    """Such a model follows SAM's conventions, and any other WHAM's."""
    return any(isinstance(observation, LogTable) for observation in model.observations)


def ordered_cells(model: Model) -> list[DensityTerm]:
    """By group, year, source and age.

    Compositions come after the totals of all years, as in WHAM, unless F is random. Totals alone
    could then not tell F from the size of the stock, and Laplace's method would fail them.
    """
    fishing = tuple(model.config.fleets[name].fishing.key for name in model.fleets)
    random_f = any(states.name.startswith(fishing) for states in model.layout.u.states)
    groups = {"covariate": 0, "biology": 0, "composition": 1 if random_f else 2}
    sources = [observation for observation in model.observations if has_residuals(observation)]
    if not has_numbers_at_age(model):
        sources.sort(key=lambda observation: observation.source not in model.surveys)
    sources.sort(key=lambda observation: observation.kind == "composition")
    cells = [cell for o in sources for cell in _cells(o, groups.get(o.kind, 1))]
    return sorted(cells, key=lambda cell: (cell.group, cell.year))


def _cells(observation: Observation, group: int) -> list[DensityTerm]:
    years = observation.years.tolist()
    ages = [None] if observation.ages is None else observation.ages.tolist()
    return [
        DensityTerm(observation, index, years[index // len(ages)], ages[index % len(ages)], group)
        for index in np.flatnonzero(observation.predictable).tolist()
    ]
