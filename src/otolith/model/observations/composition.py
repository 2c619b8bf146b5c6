"""Proportions at age, under any of the distributions in `model.compositions`."""

from collections.abc import Mapping

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.observation import CompositionSettings
from otolith.data.stock import Samples, StockData
from otolith.engine.ops import maximum
from otolith.errors import suggest
from otolith.model import compositions
from otolith.model.compositions.base import ZERO
from otolith.model.fishing.gear import Sampled
from otolith.model.observations.base import Fitted, Observation, with_samples
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.state import State


def sampled_rows(
    gear: Sampled, config: CompositionSettings, samples: Samples | None = None
) -> Array:
    """The years with a sample size and fish of at least two ages, by default in its own data."""
    samples = samples or gear.samples
    if samples.at_age is None or samples.sample_size is None:
        return np.zeros(0, dtype=int)
    counted = gear.taken if config.floor else gear.possible
    n_seen = ((samples.at_age > 0) & counted).sum(axis=1)
    needed = 1 if config.add_to_observed or (config.floor and gear.taken.sum() > 1) else 2
    return np.flatnonzero((samples.sample_size > ZERO) & (n_seen >= needed))


def _with_constant(proportions: Array, constant: float, cells: Array) -> Array:
    if not constant:
        return proportions
    added = constant * cells
    return (proportions + added) / (1 + added.sum(axis=1, keepdims=True))


class Composition(Observation):
    kind = "composition"

    def __init__(self, registry: Registry, config: CompositionSettings, gear: Sampled) -> None:
        families = compositions.find()
        if config.distribution not in families:
            cause = f"no distribution is named '{config.distribution}'."
            raise config.problem("distribution", cause, suggest(config.distribution, families))
        self.source, self.gear, self._config = gear.name, gear, config
        samples, self._rows = gear.samples, sampled_rows(gear, config)
        assert samples.at_age is not None and samples.sample_size is not None
        self._cells = np.ix_(self._rows, np.flatnonzero(gear.taken))
        self.years, self.ages = gear.years[self._rows], gear.ages[gear.taken]
        self.seen = gear.possible[self._cells]

        table = np.nan_to_num(samples.at_age[self._cells])
        if config.floor:
            self.seen = self.seen | (table > 0)
        if n_lost := int(((table > 0) & ~self.seen).sum()):
            cause = f"{n_lost} positive proportions are at ages of zero selectivity, and left out."
            registry.warn("dropped", config, "", cause)
        self._observed, self.sample_size = self._proportions(samples)

        self.distribution = families[config.distribution](self.seen, config.zeros)
        if self.distribution.has_zeros and config.zeros != "missing":
            cause = f"This has no effect: the {config.distribution} fits zeros as they are."
            registry.warn("no_effect", config, "zeros", cause, "Remove it.")
        self.measure = self.distribution.measure
        self.inputs = self.distribution.prepare(self._observed, self.sample_size)
        self._parameters = {
            role: registry.add(getattr(config, role), scale, start)
            for role, (scale, start) in self.distribution.parameters(self.sample_size).items()
        }

    def _proportions(self, samples: Samples) -> tuple[Array, Array]:
        """With their sample sizes."""
        assert samples.at_age is not None and samples.sample_size is not None
        table, config = np.nan_to_num(samples.at_age[self._cells]) * self.seen, self._config
        sums = table.sum(axis=1)
        sample_size = samples.sample_size[self._rows] * (1.0 if config.rescale else sums)
        return _with_constant(table / sums[:, None], config.add_to_observed, self.seen), sample_size

    def inputs_for(self, samples: Samples) -> dict[str, Array] | None:
        years = self.gear.years[sampled_rows(self.gear, self._config, samples)]
        if not np.array_equal(years, self.years):
            return None
        return self.distribution.prepare(*self._proportions(samples))

    def parameters(self, at: Point) -> dict[str, Array]:
        return {role: block(at) for role, block in self._parameters.items()}

    def predicted(self, state: State) -> Array:
        at_age = self.gear.at_age(state, self.gear.samples.at_age_units)
        amounts, seen = self._observed_rows(state, at_age), self._design(state, self.seen)
        proportions = amounts / anp.sum(amounts, axis=1, keepdims=True)
        if self._config.floor:
            proportions = maximum(proportions, self._config.floor * seen)
        return _with_constant(proportions, self._config.add_to_predicted, seen)

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        return self.distribution.nll(self.predicted(state), self.parameters(state.at), inputs)

    def fitted(self, state: State) -> Fitted:
        return Fitted(np.where(self.seen, self._observed, np.nan), self.predicted(state))

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        seen, sample_size = self._design(state, self.seen), self._design(state, self.sample_size)
        distribution = type(self.distribution)(seen, self._config.zeros)
        return distribution.simulate(
            self.predicted(state), self.parameters(state.at), sample_size, rng
        )

    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        table = np.full(self.gear.possible.shape, np.nan)
        table[self._rows] = 0.0
        table[self._cells] = self.draw(state, rng)
        return with_samples(data, self.source, at_age=table)
