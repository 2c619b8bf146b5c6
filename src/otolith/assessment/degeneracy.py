"""Signs that a search has left the optimum behind, and follows a likelihood without a floor.

There are two ways. Where deviations can absorb some observations, the likelihood improves without
end as the dispersion of those observations shrinks. And where large deviations leave the states
with a flat direction, the log determinant in the Laplace approximation falls without end.
"""

from dataclasses import dataclass

import numpy as np

from otolith.engine import Laplace, Optimum
from otolith.engine.laplace import Expansion
from otolith.engine.vectors import largest
from otolith.model.parameters.blocks import Entry
from otolith.model.parameters.layout import Layout

_COLLAPSE = np.log(20)
"""How far from its start, towards an exact fit, a dispersion is suspect."""
_SKEWED = 2.0
"""A distance from the mode of a state to its mean, on the log scale, that is suspect."""
_STEEP = 1.0
"""A gradient that is far from that of an optimum."""
_ONCE_PINNED = 1 / 3
"""What a step counts for once the dispersion is pinned, since the rest may yet converge."""
_PRESSING = 0.4
"""Each observation that is matched exactly adds 1 to the gradient of a log sd, or 0.5 to that of a
log concentration."""


@dataclass(frozen=True)
class Degeneracy:
    """The signs at one point. It is false if there are none."""

    dispersions: list[Entry]
    """Those that have gone far towards a model that passes through the observations."""
    states: list[int]
    """Those for which the Laplace approximation fails, the worst first."""

    def __bool__(self) -> bool:
        return bool(self.dispersions or self.states)


def signs(layout: Layout, at: Expansion, moving: np.ndarray) -> Degeneracy:
    """Only the `moving` dispersions count, and none in a model without random effects."""
    return Degeneracy(_collapsed(layout, at, moving), _skewed(layout, at) if layout.u.size else [])


def _collapsed(layout: Layout, at: Expansion, among: np.ndarray) -> list[Entry]:
    if not (layout.u.size and among.any()):
        return []
    entries = (e for e in layout.theta.entries if e.scale.exact_fit and among[e.index])
    travelled = at.mode.theta - layout.theta.start
    return [e for e in entries if e.scale.exact_fit * travelled[e.index] > _COLLAPSE]


def _skewed(layout: Layout, at: Expansion) -> list[int]:
    """To first order, the states' mean differs from their mode by H^-1 d(log det H / 2)/du."""
    shift = abs(at.mode.solved().solve(at.pull))
    if largest(shift) <= _SKEWED:
        return []
    worst_first = np.argsort(-shift)[: np.sum(shift > _SKEWED)].tolist()
    # Stand-ins for missing observations only follow the real states.
    states = [i for i in worst_first if not layout.u.names[i].startswith("missing.")]
    # A parameter with a flat prior and few data, such as a first-year number, is skewed anyway.
    return [] if states and isinstance(layout.u.owner(states[0]), Entry) else states


def signs_at(layout: Layout, laplace: Laplace, optimum: Optimum) -> Degeneracy:
    """Where a search ended short of a stationary point."""
    if optimum.stage not in ("inner", "outer") or not optimum.mode.ok:
        return Degeneracy([], [])
    return signs(layout, laplace.expand(optimum.mode), optimum.estimated | is_pressing(optimum))


def is_pressing(optimum: Optimum) -> np.ndarray:
    """A mask of the pinned parameters at whose limit the likelihood has not levelled off."""
    is_pinned = np.isin(np.arange(len(optimum.theta)), list(optimum.pinned))
    return is_pinned & (abs(optimum.gradient) > _PRESSING)


def added_processes(layout: Layout) -> list[str]:
    """The keys of the deviations that are added to a rate, such as M or selectivity."""
    return [states.name for states in layout.u.states if states.name.endswith("deviations")]


@dataclass
class Watch:
    """Tells a search to give up once it has spent `patience` steep steps with either sign."""

    layout: Layout
    patience: float

    def __call__(self, at: Expansion, moving: np.ndarray) -> bool:
        if largest(at.gradient[moving]) <= _STEEP:
            return False
        if signs(self.layout, at, moving):
            self.patience -= 1
        elif _collapsed(self.layout, at, ~moving & (abs(at.gradient) > _PRESSING)):
            self.patience -= _ONCE_PINNED
        return self.patience <= 0
