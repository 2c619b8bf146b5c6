"""The process errors of future years: drawn at random, or as inputs of the delta method."""

from collections.abc import Hashable
from typing import Protocol

import autograd.numpy as anp
import numpy as np

from otolith.model.parameters.blocks import Point
from otolith.model.parameters.process import Process
from otolith.model.parameters.scales import Array


class Shocks(Protocol):
    def steps(self, process: Process, year: int) -> Array:
        """A year's new deviations, draws by columns."""

    def normal(self, stock: str, year: int) -> Array:
        """A standard normal value for a stock's recruitment."""

    def resampled(self, stock: str, year: int, pool: Array) -> Array:
        """One of the pool's recruitments."""


Sources = dict[Hashable, int]
"""The processes and the stocks that have shocks, each with its number of columns."""


class Drawn:
    """Each source and year has its own stream, so that every scenario meets the same futures."""

    def __init__(self, at: Point, sources: Sources, years: range, seed: int, n: int) -> None:
        self._at, self._sources, self._years = at, list(sources), years
        self._seed, self._n = seed, n

    def _stream(self, source: Hashable, year: int) -> np.random.Generator:
        key = self._sources.index(source), self._years.index(year)
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))

    def steps(self, process: Process, year: int) -> Array:
        return process.steps(self._at, self._stream(process, year), self._n)

    def normal(self, stock: str, year: int) -> Array:
        return self._stream(stock, year).standard_normal(self._n)

    def resampled(self, stock: str, year: int, pool: Array) -> Array:
        return self._stream(stock, year).choice(pool, self._n)


class Inputs:
    """Shocks as functions of standard normal errors. At zero the future is deterministic."""

    def __init__(self, at: Point, sources: Sources, years: range, errors: Array) -> None:
        self._at, self._sources, self._years, self._errors = at, sources, years, errors
        self._width = sum(sources.values())
        self._offsets = dict(zip(sources, np.cumsum([0, *sources.values()]), strict=False))

    def _own(self, source: Hashable, year: int) -> Array:
        start = self._years.index(year) * self._width + self._offsets[source]
        return self._errors[:, start : start + self._sources[source]]

    def steps(self, process: Process, year: int) -> Array:
        root = process.correlation(self._at).colour(np.eye(len(process.columns)))
        # A t distribution with 3 degrees of freedom has a variance of 3.
        sd = process.sd(self._at) * np.sqrt(1 + 2 * process.config.heavy_tails)
        return self._own(process, year) @ (root * sd)

    def normal(self, stock: str, year: int) -> Array:
        return self._own(stock, year)[:, 0]

    def resampled(self, stock: str, year: int, pool: Array) -> Array:
        """The pool's arithmetic mean, with the spread of its logs."""
        return pool.mean() * anp.exp(np.log(pool).std() * self.normal(stock, year))
