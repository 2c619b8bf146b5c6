"""A made-up shelf off a straight coast, and how fish and boats spread over it.

Tables of fish are ages by cells.
"""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from otolith.model.parameters.scales import Array
from otolith.study.spatial.life_history import LifeHistory

_ALONG, _ACROSS, _CELL_KM = 40, 10, 20.0
_SHALLOWEST, _DEEPEST = 10.0, 500.0
_PORTS = 23
_FISH_RANGE_KM, _BOAT_RANGE_KM = 20.0, 35.0
_CROWDED_QUANTILE, _CROWDING_POWER = 0.75, 0.5
_PROFIT_SLOPE = 2.0


class Shelf:
    def __init__(self, fish: LifeHistory) -> None:
        self._squared_length = fish.length**2
        grid = np.indices((_ALONG, _ACROSS)).reshape(2, -1).T
        self.km = (grid + 0.5) * _CELL_KM
        """Each cell's distance along the coast, and from it."""
        along, across = (self.km / (_ALONG * _CELL_KM, _ACROSS * _CELL_KM)).T
        # The shelf slopes gently and then drops; it is widest in the middle of the coast.
        slope = across ** (1 + np.sin(np.pi * along))
        self.depth = _SHALLOWEST * (_DEEPEST / _SHALLOWEST) ** slope
        hardness = (1 + np.sin(31 * along + 5 * across) * np.cos(11 * across)) / 2
        self.habitat = _by_depth(fish.ages, self.depth) * _by_substrate(fish.ages, hardness)
        self.habitat /= self.habitat.sum(axis=1, keepdims=True)
        self._nearness = np.exp(-cdist(self.km, self.km) / _FISH_RANGE_KM)
        density = self._squared_length @ (fish.unfished[:, None] * self.habitat)
        self._crowded = np.quantile(density, _CROWDED_QUANTILE)

        port = np.arange(_PORTS)
        harbours = np.c_[(port + 0.5) / _PORTS * _ALONG * _CELL_KM, np.zeros(_PORTS)]
        self._reach = np.exp(-cdist(harbours, self.km) / _BOAT_RANGE_KM)
        # Sizes fall as 1 / rank, like those of towns, and the large ports lie apart.
        size = 1 / (1 + (7 * port + 10) % _PORTS)
        self._port_shares = size / size.sum()

    def move(self, numbers: Array) -> Array:
        """A year's movement. Age 0 has just settled, and stays."""
        density = self._squared_length @ numbers
        room = np.maximum(density / self._crowded, 1) ** -_CROWDING_POWER
        appeal = self.habitat[1:] * room
        # The chance of a move is nearness x appeal over its sum, so no age needs its own matrix.
        arriving = appeal * ((numbers[1:] / (appeal @ self._nearness)) @ self._nearness)
        return np.vstack([numbers[:1], arriving])

    def gravity(self, trips: int, exploitable: Array, rng: np.random.Generator) -> Array:
        """The trips to each cell, given its exploitable biomass."""
        profit = expit(_PROFIT_SLOPE * (exploitable - np.median(exploitable)) / exploitable.mean())
        appeal = self._reach * profit
        by_port = rng.multinomial(trips, self._port_shares)
        return rng.multinomial(by_port, appeal / appeal.sum(axis=1, keepdims=True)).sum(axis=0)


def _by_depth(ages: Array, depth: Array) -> Array:
    """Older fish live deeper, and over a wider range."""
    grown = -np.expm1(-0.2 * ages[:, None])
    mean, variance = 30 + 60 * grown, 20**2 + (45**2 - 20**2) * grown
    return np.exp(-((depth - mean) ** 2) / (2 * variance))


def _by_substrate(ages: Array, hardness: Array) -> Array:
    """The young keep to mud and sand, and adults to rock."""
    liking = 0.75 * (np.minimum(ages, 4) - 2)
    return np.exp(liking[:, None] * hardness)
