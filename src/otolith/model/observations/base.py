"""What every kind of observation provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from otolith.data.stock import Samples, StockData
from otolith.model.parameters.scales import Array
from otolith.model.state import State


@dataclass(frozen=True)
class Fitted:
    """Observations beside their predictions, in the data's units and the shape of `value`."""

    observed: Array
    predicted: Array
    sd: Array | None = None
    """Of the log, where the observation is lognormal."""


class Observation(ABC):
    """One term of the likelihood: a table of observations with a row for each entry of `years`.

    Observed values are `inputs` of the recorded model, so other values can reuse the recording.
    Every kind has the inputs `value` and `keep`. With `keep` cut to the first cells of each row,
    `nll` is the marginal density of those cells.
    """

    source: str
    kind: str
    """catch, index, composition, covariate, tags or biology."""
    measure: str
    """What the density is a density of. AICs compare only between equal measures."""
    years: Array
    ages: Array | None = None
    inputs: dict[str, Array]
    seen: Array
    """The cells that hold an observation."""
    _rows: slice | Array
    """Where its `years` lie among those of a fit's state."""

    @property
    def name(self) -> str:
        return f"{self.kind}.{self.source}"

    @property
    def predictable(self) -> Array:
        """The cells whose density can be taken one at a time, for residuals."""
        return self.inputs["keep"] > 0

    def input_name(self, field: str) -> str:
        """The name of one of its inputs among those of the whole model."""
        return f"{self.name}/{field}"

    def inputs_for(self, samples: Samples) -> dict[str, Array] | None:
        """Its `inputs` for samples that differ from its own only in the values observed.

        None where that takes a new model, as it does if other cells are missing.
        """
        return None

    def _observed_rows(self, state: State, table: Array) -> Array:
        """Of a table that follows from the state. All draws of a projected year are observed."""
        return table if state.projected else table[self._rows]

    def _design(self, state: State, table: Array) -> Array:
        """Of a table by its `years`. A projected year is sampled like the last with most cells."""
        if not state.projected:
            return table
        n_seen = self.seen.reshape(len(self.seen), -1).sum(axis=1)
        return table[np.full(len(state.numbers), np.flatnonzero(n_seen == n_seen.max())[-1])]

    @abstractmethod
    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array: ...

    @abstractmethod
    def fitted(self, state: State) -> Fitted: ...

    @abstractmethod
    def draw(self, state: State, rng: np.random.Generator) -> Array:
        """New observations in the data's units: a row for each year, or each projected draw."""

    @abstractmethod
    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        """The data with these observations drawn anew. What was missing stays missing."""


def with_samples(data: StockData, name: str, **changes: Any) -> StockData:
    """The data with some fields of one fleet, discard series, survey or fleet sum changed."""
    for group in ("fleets", "surveys", "fleet_sums"):
        found = getattr(data, group)
        if name in found:
            changed: Any = {group: {**found, name: replace(found[name], **changes)}}
            return replace(data, **changed)
    fleet = next(f for f in data.fleets.values() if f.discards and f.discards.name == name)
    assert fleet.discards is not None
    return with_samples(data, fleet.name, discards=replace(fleet.discards, **changes))


def known_variance(
    weighting: Array | None, variance: Array | None, cells: Any
) -> tuple[Array, Array]:
    """(a, b) such that an observation's variance is a times the model's plus b."""
    factor: Array = np.ones(())
    known: Array = np.zeros(())
    if weighting is not None:
        factor = 1 / np.nan_to_num(weighting[cells], nan=1.0)
    if variance is not None:
        known = np.nan_to_num(variance[cells])
        factor = np.where(known == 0, factor, 0.0)
    return factor, known
