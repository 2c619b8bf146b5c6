"""Operating models: what gives a study its data sets, and the truth behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from otolith.assessment.fingerprint import fingerprint
from otolith.assessment.input_checks import gather
from otolith.config.load import Stock
from otolith.config.settings.observation import Edit, Observed
from otolith.config.settings.schema import Config
from otolith.data.stock import StockData
from otolith.errors import Notice
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Entry, Point
from otolith.model.parameters.scales import Array
from otolith.model.simulate import draw_data, draw_states


@dataclass(frozen=True)
class Simulated:
    """One data set, and whatever is known to be true of it."""

    data: StockData
    series: Mapping[str, Array] = field(default_factory=dict)
    """Any of ssb, fbar, recruitment, catch, biomass and depletion, on the data's years."""
    parameters: Mapping[str, float] = field(default_factory=dict)
    """In their own units, under the names that a fit gives them."""


class OperatingModel(Protocol):
    """It travels to workers that may have no disk, so it pickles and `draw` reads no file."""

    @property
    def key(self) -> Any:
        """All that its draws depend on, for `digest`."""

    @property
    def fbar_ages(self) -> Any:
        """The span of ages of its mean F."""

    @property
    def edits(self) -> Mapping[str, Sequence[Edit]]:
        """The edits that its data have had, by the config key of their fleet or survey."""

    @property
    def notices(self) -> Sequence[Notice]: ...

    def draw(self, rng: np.random.Generator) -> Simulated: ...


def observed_sections(config: Config) -> list[Observed]:
    return [section for section in config.walk() if isinstance(section, Observed)]


@dataclass(frozen=True)
class RealStock:
    """The data of a config as they are. Nothing is known to be true of them."""

    stock: Stock

    @property
    def key(self) -> Any:
        return fingerprint(self.stock)

    @property
    def fbar_ages(self) -> Any:
        return self.stock.config.fbar_ages

    @property
    def edits(self) -> Mapping[str, Sequence[Edit]]:
        return {section.key: section.edits for section in observed_sections(self.stock.config)}

    @property
    def notices(self) -> Sequence[Notice]:
        return gather.of_stock(self.stock)

    def draw(self, rng: np.random.Generator) -> Simulated:
        return Simulated(self.stock.data)


@dataclass(frozen=True)
class ModelStock(RealStock):
    """The assessment model itself as the truth."""

    values: Mapping[str, float]
    """Parameters and states by name, on their scales of estimation. The rest keep their starts."""
    new_states: bool
    sources: Sequence[str] | None
    """Whose observations are drawn; None for all."""
    own_notices: Sequence[Notice] = ()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "model"}

    @cached_property
    def model(self) -> Model:
        return Model(self.stock.config, self.stock.data)

    @property
    def key(self) -> Any:
        return [super().key, self.values, self.new_states, self.sources]

    @property
    def notices(self) -> Sequence[Notice]:
        return [*super().notices, *self.own_notices]

    def draw(self, rng: np.random.Generator) -> Simulated:
        model = self.model
        at = model.layout.starting_from(self.values)
        if self.new_states:
            at = draw_states(model, at, rng)
        series = {name: x for (stock, name), x in model.series(at).items() if stock is None}
        parameters = {entry.name: _value(entry, at) for entry in model.layout.entries}
        return Simulated(draw_data(model, at, rng, self.sources), series, parameters)


def _value(entry: Entry, at: Point) -> float:
    raw = entry.start if entry.fixed else (at.u if entry.random else at.theta)[entry.index]
    return float(entry.scale.natural(raw))
