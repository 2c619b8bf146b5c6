"""All the penalties of a model, as named terms of its objective."""

from collections.abc import Callable, Iterable
from functools import partial

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.penalties import CeilingPenalty, ObjectiveSettings, StepPenalty
from otolith.config.settings.schema import Config
from otolith.data.stock import StockData
from otolith.engine.ops import maximum
from otolith.model.fishing.fleet import Fleet
from otolith.model.fishing.levels import Annual
from otolith.model.fishing.survey import Survey
from otolith.model.parameters.blocks import Block, Entry, Point
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.penalties.lognormal import lognormal_penalty
from otolith.model.penalties.numbers import AboutCurve, FirstYear
from otolith.model.population.stock import Population
from otolith.model.state import State
from otolith.model.sums import largest_over_ages

_STIFFNESS = "constraints/stiffness"
_STIFF, _SOFT = np.array([1e8]), np.array([1e4])


class Penalties:
    """Each term is named by its config key."""

    def __init__(
        self,
        registry: Registry,
        config: Config,
        data: StockData,
        fleets: Iterable[Fleet],
        surveys: Iterable[Survey],
        stocks: Iterable[Population],
        start: State,
    ) -> None:
        self._constants = (config.objective or ObjectiveSettings()).constants
        self._terms: dict[str, Callable[[State], Array]] = {}
        self.inputs: dict[str, Array] = {}
        self.softened: dict[str, Array] = {}
        """The inputs for a rough search, which would crawl along a stiff constraint."""
        for stock in stocks:
            self._add_stock(registry, stock, data, start)
        for fleet in fleets:
            fishing = config.fleets[fleet.name].fishing
            if isinstance(fleet.level, Annual) and fishing.steps:
                self._add_steps(fishing.steps, fleet.level.log_steps)
            if fishing.ceiling:
                self._terms[fishing.ceiling.key] = partial(_excess, fishing.ceiling, fleet)
        for survey in surveys:
            if survey.steps:
                self._add_steps(survey.steps.config, survey.steps.log_steps)
        by_key: dict[str, list[Entry]] = {}
        for entry in registry.entries:
            if entry.penalty and not entry.fixed:
                by_key.setdefault(f"{entry.config.key}.penalty", []).append(entry)
        for key, entries in by_key.items():
            block = Block(entries, entries[0].scale, scalar=False)
            self._terms[key] = partial(self._of_parameters, block)

    def _add_stock(
        self, registry: Registry, stock: Population, data: StockData, start: State
    ) -> None:
        if config := stock.recruitment.penalty:
            about = AboutCurve(registry, config, stock, data.years)
            self._terms[config.key] = lambda state: about(
                state, self._constants, state.at.inputs.get(_STIFFNESS, _STIFF)
            )
            if config.constraint != "none":
                self.inputs[_STIFFNESS], self.softened[_STIFFNESS] = _STIFF, _SOFT
        if first := stock.settings.initial_numbers.penalty:
            term = FirstYear(registry, first, stock, data.ages, start)
            self._terms[first.key] = partial(term, constants=self._constants)

    def _add_steps(self, config: StepPenalty, log_steps: Callable[[Point], Array]) -> None:
        if config.weight:
            self._terms[config.key] = lambda state: lognormal_penalty(
                log_steps(state.at), config.cv, config.weight, self._constants, as_one=True
            )

    def _of_parameters(self, block: Block, state: State) -> Array:
        centre, cv, weight, origin = np.transpose([entry.penalty for entry in block.entries])
        logs = anp.log(block(state.at) - origin) if origin.any() else block.log(state.at)
        log_centre = np.log(centre - origin)
        return lognormal_penalty(logs - log_centre, cv, weight, self._constants, log_centre)

    @property
    def keys(self) -> list[str]:
        return list(self._terms)

    def __call__(self, state: State) -> dict[str, Array]:
        return {key: term(state) for key, term in self._terms.items()}


def _excess(config: CeilingPenalty, fleet: Fleet, state: State) -> Array:
    """weight * sum over years of max(0, F - ceiling)^2, with F before any fish are released."""
    f = fleet.encountered(state.at, state.selectivity.get(fleet.name))
    return config.weight * anp.sum(anp.square(maximum(largest_over_ages(f) - config.f, 0.0)))
