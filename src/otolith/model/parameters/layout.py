"""Where each parameter and state sits in the two vectors that the engine works on."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain, repeat

import autograd.numpy as anp
import numpy as np

from otolith.engine import Boundaries
from otolith.model.parameters.blocks import Block, Entry, Point, States
from otolith.model.parameters.correlation import standard_nll
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import REAL, Array


class Vector:
    """The fixed or the random effects: scalar parameters first, then tables of states."""

    def __init__(self, registry: Registry, random: bool) -> None:
        self.entries = [e for e in registry.entries if not e.fixed and e.random == random]
        self.states = [s for s in registry.states if s.random == random]
        for index, entry in enumerate(self.entries):
            entry.index = index
        self.size = len(self.entries)
        for states in self.states:
            states.offset = self.size
            self.size += states.start.size
        self.start = np.concatenate(
            [[e.start for e in self.entries], *(s.start.ravel() for s in self.states)]
        )
        self.times = np.concatenate(
            [[e.time for e in self.entries], *(s.times for s in self.states)]
        )

    @property
    def oldest_first(self) -> Array:
        """A key for the states of one year, which brings each near its cohort's next."""
        of_entries = [e.member if isinstance(e.member, int) else 0 for e in self.entries]
        return -np.concatenate([of_entries, *(states.ages for states in self.states)])

    @cached_property
    def names(self) -> list[str]:
        return list(chain((e.name for e in self.entries), *(s.names for s in self.states)))

    def positions(self, names: Iterable[str]) -> Array:
        """Where each name is, or -1."""
        return np.array(list(map(self._positions.get, names, repeat(-1))), int)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def owner(self, index: int) -> Entry | States:
        if index < len(self.entries):
            return self.entries[index]
        return [states for states in self.states if states.offset <= index][-1]

    def padded(self, values: list[float], fill: float) -> Array:
        """Values of the entries, followed by `fill` for the states."""
        return np.concatenate([values, np.full(self.size - len(values), fill)])

    def starting_from(self, values: Mapping[str, float]) -> Array:
        return np.array(list(map(values.get, self.names, self.start.tolist())), float)


class Layout:
    def __init__(self, registry: Registry) -> None:
        self.entries = registry.entries
        """Every scalar parameter, the fixed ones too."""
        self.theta, self.u = Vector(registry, random=False), Vector(registry, random=True)
        self.lower = self.theta.padded([e.lower for e in self.theta.entries], -np.inf)
        self.upper = self.theta.padded([e.upper for e in self.theta.entries], np.inf)
        self._undefined = registry.undefined
        with_prior = [e for e in self.entries if e.prior and not e.fixed]
        self.priors = Block(with_prior, REAL, scalar=False) if with_prior else None

    @property
    def start(self) -> Point:
        return Point(self.theta.start, self.u.start)

    def named(self, at: Point) -> dict[str, float]:
        """A point by name, which carries over to a model with other years or parts."""
        names, values = self.theta.names + self.u.names, np.concatenate([at.theta, at.u])
        return dict(zip(names, values.tolist(), strict=True))

    def starting_from(self, values: Mapping[str, float]) -> Point:
        """The starting values, replaced by `values` where names agree."""
        theta = np.clip(self.theta.starting_from(values), self.lower, self.upper)
        return Point(theta, self.u.starting_from(values))

    def prior_nll(self, at: Point) -> Array:
        assert self.priors is not None
        mean, sd = np.transpose([entry.prior for entry in self.priors.entries])
        return anp.sum(standard_nll((self.priors.raw(at) - mean) / sd) + np.log(sd))

    @property
    def process_sds(self) -> Array:
        """Which of the fixed effects are the sd of a process."""
        sds = {entry for blocks, _ in self._undefined for b in blocks for entry in b.entries}
        return self.theta.padded([entry in sds for entry in self.theta.entries], 0.0) > 0

    def boundaries(self) -> Boundaries:
        """The natural limits at which the optimiser may pin parameters."""

        def estimated(blocks: list[Block]) -> list[Entry]:
            found = dict.fromkeys(entry for block in blocks for entry in block.entries)
            return [entry for entry in found if not entry.fixed and not entry.random]

        undefined = []
        for needs, orphans in self._undefined:
            lost = tuple(entry.index for entry in estimated(orphans) if entry.uses == 1)
            if lost and not any(block.fixed.any() for block in needs):
                undefined.append((tuple((e.index, -1) for e in estimated(needs)), lost))
        entries = self.theta.entries
        return Boundaries(
            self.theta.padded([e.scale.limits[0] for e in entries], -np.inf),
            self.theta.padded([e.scale.limits[1] for e in entries], np.inf),
            undefined,
        )
