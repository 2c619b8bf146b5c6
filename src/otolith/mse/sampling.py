"""Observing the true stock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from otolith.data.stock import Samples, StockData
from otolith.model.observations.at_age import LogTable
from otolith.model.observations.base import Observation
from otolith.model.observations.composition import Composition
from otolith.model.observations.total import Total
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Biology
from otolith.model.state import State, StockState

Observed = dict[str, Samples | float]
"""One year of one replicate, by source: one row of samples, or the value of a covariate."""


def one_replicate(state: State, row: int, own: State) -> State:
    """A row of a projected year, with the parameters and survey selectivities of its `own` past."""

    def cut(table: Array) -> Array:
        return table[row : row + 1] if np.ndim(table) == 2 and len(table) > 1 else table

    def each(tables: Mapping[str, Array]) -> dict[str, Array]:
        return {name: cut(table) for name, table in tables.items()}

    stocks = {}
    for name, stock in state.stocks.items():
        moves = tuple(
            replace(move, shares={route: cut(share) for route, share in move.shares.items()})
            for move in stock.year.moves
        )
        biology, fishing = Biology(*map(cut, stock.year.biology)), each(stock.year.fishing)
        year = replace(stock.year, biology=biology, fishing=fishing, moves=moves)
        stocks[name] = StockState(year, each(stock.numbers))
    fleets = {
        name: replace(fleet, weight=cut(fleet.weight), landed=cut(fleet.landed))
        for name, fleet in state.fleets.items()
    }
    return replace(
        state,
        at=own.at,
        f=each(state.f),
        stocks=stocks,
        fleets=fleets,
        selectivity={name: table[-1:] for name, table in own.selectivity.items()},
        covariates={name: x[row : row + 1] for name, x in state.covariates.items()},
    )


@dataclass(frozen=True)
class Sampler:
    """The operating model's observations that go on."""

    observations: Sequence[Observation]
    data: StockData
    """The operating model's."""
    reported: float
    """The share of the catch."""

    def observe(self, state: State, seed: int) -> Observed:
        """Each observation has its own stream, so a closed fishery leaves the surveys' as it is."""
        found: Observed = {}
        sources = sources_of(self.data)
        for number, observation in enumerate(self.observations):
            name, rng = observation.source, np.random.default_rng([seed, number])
            if isinstance(observation, Composition) and not observation.gear.numbers(state).any():
                continue
            drawn = observation.draw(state, rng)[0]
            drawn = drawn * self.reported if observation.kind == "catch" else drawn
            if observation.kind == "covariate":
                found[name] = float(drawn)
                continue
            own = found.get(name) or replace(sources[name], at_age=None, total=None)
            assert isinstance(own, Samples)
            if isinstance(observation, Total):
                found[name] = replace(own, total=np.array([drawn]), total_units=observation.units)
            else:
                row = np.full((1, len(self.data.ages)), np.nan)
                row[0, observation.ages - self.data.ages[0]] = drawn
                units = "numbers" if isinstance(observation, LogTable) else own.at_age_units
                found[name] = replace(own, at_age=row, at_age_units=units)
        return found


def sources_of(data: StockData) -> dict[str, Samples]:
    discards = {own.discards.name: own.discards for own in data.fleets.values() if own.discards}
    return {**data.fleets, **discards, **data.surveys, **data.fleet_sums}
