"""Seasonal movement of a stock between regions."""

from collections.abc import Sequence

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.population import MoveSettings
from otolith.config.settings.schema import Config
from otolith.data.stock import StockData
from otolith.model.parameters.blocks import START, Point
from otolith.model.parameters.process import Deviations, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array, Limit, Scale
from otolith.model.population.cohorts import Transfer
from otolith.model.population.dynamics import SeasonalMove
from otolith.model.sums import total

_RATE = Scale(
    0.0, 1.0, floor=Limit(1e-7, "0: no fish move"), ceiling=Limit(1 - 1e-7, "1: all move")
)


class _Route:
    def __init__(self, registry: Registry, config: MoveSettings, n: int, data: StockData) -> None:
        self.config = config
        if config.origin == config.destination:
            raise config.problem("destination", "it is the origin.", "Name another region.")
        seasons = np.arange(1, n + 1)
        self.forced = (
            registry.select(config, "forced", config.forced, seasons) if config.forced else []
        )
        listed = registry.select(config, "seasons", config.seasons or "1+", seasons)
        self.open = sorted({*listed, *self.forced})
        self.voluntary = [season for season in self.open if season not in self.forced]
        self._rate = None
        if self.voluntary:
            self._rate = registry.add(config.rate, _RATE, 0.1, seasons[self.voluntary])
        self.deviations = None
        if config.deviations:
            if not self.voluntary:
                cause = "the move is forced whenever it is open, so it has no rate."
                raise config.problem("deviations", cause, "Remove them.")
            self.deviations = Deviations(registry, config.deviations, data.years, data.ages)

    def odds(self, at: Point, season: int) -> Array:
        """Of making this move, against staying. Forced moves from one region share out evenly."""
        if self._rate is None or season in self.forced:
            return np.ones(())
        logit = self._rate.raw(at)[self.voluntary.index(season)]
        return anp.exp(logit + self.deviations(at) if self.deviations else logit)


class Movement:
    def __init__(
        self,
        registry: Registry,
        config: Config,
        moves: Sequence[MoveSettings],
        data: StockData,
    ) -> None:
        self._edges = np.concatenate([[0.0], np.cumsum(config.seasons) / 12]).tolist()
        self._regions = list(data.stocks)
        self._routes = [_Route(registry, move, len(config.seasons), data) for move in moves]
        self.deviations = [route.deviations for route in self._routes if route.deviations]
        self(START)

    def __call__(self, at: Point) -> tuple[SeasonalMove, ...]:
        """The seasons that end with a move."""
        seasons = sorted({season for route in self._routes for season in route.open})
        return tuple(
            SeasonalMove(self._edges[k], self._edges[k + 1], self._shares(at, k)) for k in seasons
        )

    def processes(self, at: Point) -> list[Realised]:
        return [own.realised(at) for own in self.deviations]

    def _shares(self, at: Point, season: int) -> Transfer:
        shares: Transfer = {}
        for origin in self._regions:
            routes = [r for r in self._routes if r.config.origin == origin and season in r.open]
            forced = [route for route in routes if season in route.forced]
            odds: dict[str, Array] = {} if forced else {origin: np.ones(())}
            for route in forced or routes:
                if route.config.destination in odds:
                    cause = f"another move between these regions is open in season {season + 1}."
                    raise route.config.problem("seasons", cause, "Give each season one move.")
                odds[route.config.destination] = route.odds(at, season)
            everything = total(odds.values())
            shares.update({(origin, to): weight / everything for to, weight in odds.items()})
        return shares
