"""A search in stages: simpler problems are solved first, and each gives the next its start."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from otolith.assessment.degeneracy import Watch
from otolith.assessment.knife_edges import Narrowing, sharpened
from otolith.assessment.undetermined import with_undetermined_held
from otolith.engine import Laplace, Optimum
from otolith.engine.objective import Objective
from otolith.engine.outer import AIM, GiveUp, Progress
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array

IMPATIENT, PATIENT = 12, 40
"""Steps with signs of degeneracy, for a search that has other routes left and one that has none."""
_MOST_RESTARTS = 30


@dataclass(frozen=True)
class Stage:
    """A rough search ahead of the full one. It changes which optimum is found, never the model."""

    held: Array
    """A mask of the fixed effects that stay where they are."""
    values: Mapping[int, float] = field(default_factory=dict)
    """Fixed effects, by position, that are set before the stage, on their scale of estimation."""
    inputs: Mapping[str, Array] = field(default_factory=dict)
    """Inputs of the likelihood for this stage alone, such as the weight of a steering penalty."""


@dataclass(frozen=True)
class Search:
    """The means to descend one model's likelihood, from any point."""

    model: Model
    laplace: Laplace
    free: Array
    """A mask of the fixed effects that the caller does not hold."""
    uncertainty: bool = True
    progress: Progress | None = None
    aim: float = AIM
    """The gradient at which a full search ends."""

    def descend(
        self, start: Point, correction: Array | None = None, patience: int = PATIENT
    ) -> Optimum:
        """The full search, with everything free. See `Watch` for its `patience`."""
        if self.model.penalties.softened:
            start = self.through([Stage(held=~self.free)], start)
        sharpen = partial(sharpened, self.model, self.laplace, free=self.free)
        for _ in range(_MOST_RESTARTS):
            narrowing = Narrowing(self.model, start := sharpen(start))
            optimum = self._descend(start, correction, patience, narrowing)
            start = Point(optimum.theta, optimum.u)
            if not narrowing.has_stopped:
                break
        if not optimum.converged and (sharper := sharpen(start)) is not start:
            optimum = self._descend(sharper, None, patience)
        if self.model.config.undetermined == "fail":
            return optimum

        def resume(at: Point, held: Array) -> Optimum:
            return replace(self, free=self.free & ~held)._descend(at, None, patience)

        return with_undetermined_held(self.model, self.laplace, optimum, resume)

    def _descend(
        self, start: Point, correction: Array | None, patience: int, *stops: GiveUp
    ) -> Optimum:
        stops = (*stops, Watch(self.model.layout, patience))
        return self.objective.minimum(
            start.theta,
            start.u,
            progress=self.progress,
            correction=correction,
            hessian=self.uncertainty,
            aim=self.aim,
            give_up=lambda at, moving: any(stop(at, moving) for stop in stops),
        )

    def roughly(self, start: Point, correction: Array | None = None) -> Optimum:
        """A search that only comes near an optimum."""
        return self.objective.minimum(
            start.theta,
            start.u,
            progress=self.progress,
            correction=correction,
            rough=True,
            give_up=Watch(self.model.layout, IMPATIENT),
        )

    def through(self, stages: Iterable[Stage], start: Point) -> Point:
        """Where a series of stages ends. One that cannot start is passed over."""
        layout = self.model.layout
        for stage in stages:
            theta = start.theta.copy()
            for index, value in stage.values.items():
                if self.free[index]:
                    theta[index] = np.clip(value, layout.lower[index], layout.upper[index])
            laplace = self.laplace.with_inputs({**self.model.penalties.softened, **stage.inputs})
            simpler = replace(self, laplace=laplace, free=self.free & ~stage.held)
            reached = simpler.roughly(Point(theta, start.u))
            if reached.mode.ok:
                start = Point(reached.theta, reached.u)
        return start

    @property
    def objective(self) -> Objective:
        layout = self.model.layout
        boundaries = replace(layout.boundaries(), typical=layout.theta.start)
        pinnable = None if self.model.config.strict else boundaries
        return Objective(self.laplace, self.free, layout.lower, layout.upper, pinnable)
