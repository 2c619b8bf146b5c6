"""Many replicates as the draws of a projection, each with its own point and random numbers."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from otolith.advice.basis import Basis, Draws, Key
from otolith.advice.eqsim.recruitment import autoregressive
from otolith.advice.shocks import Sources
from otolith.assessment.fit import Fit
from otolith.config.load import Stock
from otolith.diagnostics.runner import generator
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.process import Process
from otolith.model.parameters.scales import Array
from otolith.model.state import State
from otolith.mse.schema import LognormalError


@dataclass(frozen=True)
class Batch:
    """Replicates that are simulated side by side. They are numbered from 1."""

    numbers: range
    seed: int

    def __len__(self) -> int:
        return len(self.numbers)

    def streams(self, purpose: str) -> list[np.random.Generator]:
        """One for each replicate, whatever its rule, its operating model and its batch."""
        return [generator(self.seed, f"{purpose} {number}") for number in self.numbers]

    def normal(self, purpose: str, n_years: int) -> Array:
        return np.array([rng.standard_normal(n_years) for rng in self.streams(purpose)])

    def choices(self, purpose: str, n_choices: int, n_years: int) -> Array:
        """Positions among `n_choices`, replicates by years."""
        uniform = np.array([rng.random(n_years) for rng in self.streams(purpose)])
        return (uniform * n_choices).astype(int)

    def factors(self, purpose: str, error: LognormalError, n_years: int) -> Array:
        logs = autoregressive(self.normal(purpose, n_years).T, error.autocorrelation).T
        return error.median * np.exp(error.sd * logs)


@dataclass(eq=False, kw_only=True)
class _FitAtPoint(Fit):
    point: Point

    @property
    def at(self) -> Point:
        return self.point


def basis_at(fit: Fit, stock: Stock, model: Model, at: Point) -> Basis:
    """The basis of advice for a model that derives from a fit's, at a point taken as exact."""
    exact = replace(fit.optimum, covariance=None)
    return Basis(_FitAtPoint(stock, model, fit.laplace, exact, point=at))


class PointDraws(Draws):
    """The basis at given states of its model, in place of normal errors about one."""

    def __init__(self, basis: Basis, states: Sequence[State]) -> None:
        super().__init__(basis, np.zeros((len(states), basis.n_errors)))
        self.states = states

    @cached_property
    def _entries(self) -> list[dict[Key, Array]]:
        return [{key: x for key, _, x in self.basis.entries(state)} for state in self.states]

    def __getitem__(self, key: Key) -> Array:
        if key not in self._known:
            self._known[key] = np.array([np.ravel(own[key]) for own in self._entries])
        return self._known[key]

    def recruits(self, stock: str) -> Array:
        """Replicates by years."""
        return np.array([state.stocks[stock].recruits for state in self.states])


class ReplicateShocks:
    """Process errors at each replicate's own sds and correlations."""

    def __init__(self, batch: Batch, points: Sequence[Point], sources: Sources, years: range):
        self._batch, self._points, self._years = batch, points, years
        self._processes = [source for source in sources if isinstance(source, Process)]
        self._tables: dict[Hashable, Array] = {}

    def steps(self, process: Process, year: int) -> Array:
        if process not in self._tables:
            # The regions away from home share one key.
            namesakes = [other for other in self._processes if other.name == process.name]
            streams = self._batch.streams(f"{process.name} {namesakes.index(process)}")
            pairs = zip(self._points, streams, strict=True)
            drawn = [process.steps(at, rng, len(self._years)) for at, rng in pairs]
            self._tables[process] = np.array(drawn)
        return self._tables[process][:, self._years.index(year)]

    def normal(self, stock: str, year: int) -> Array:
        if ("normal", stock) not in self._tables:
            self._tables["normal", stock] = self._batch.normal(
                f"recruits {stock}", len(self._years)
            )
        return self._tables["normal", stock][:, self._years.index(year)]

    def resampled(self, stock: str, year: int, pool: Array) -> Array:
        """The `pool` has a row for each replicate."""
        if ("choice", stock) not in self._tables:
            chosen = self._batch.choices(f"recruits {stock}", pool.shape[1], len(self._years))
            self._tables["choice", stock] = chosen
        return pool[np.arange(len(pool)), self._tables["choice", stock][:, self._years.index(year)]]
