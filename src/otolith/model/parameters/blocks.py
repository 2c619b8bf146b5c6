"""Parameters and states as the model's equations see them: arrays read from a point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import compress
from typing import NamedTuple

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.parameter import Parameter
from otolith.config.settings.spans import Label
from otolith.model.parameters.scales import ON_BOUND, Array, Scale


@dataclass(frozen=True)
class Point:
    """Values of the fixed effects and of the random effects, on their scales of estimation."""

    theta: Array
    u: Array
    inputs: Mapping[str, Array] = field(default_factory=dict)
    """The inputs of a recording, which stand in for any `InputTable` of the same name."""


START = Point(np.zeros(0), np.zeros(0))
"""The starting values, which can be read while the model is still being built."""


@dataclass(frozen=True)
class InputTable:
    """A table of the data that the equations read, such as weights by year and age."""

    name: str
    values: Array

    def __call__(self, at: Point) -> Array:
        return at.inputs.get(self.name, self.values)


class Centred(NamedTuple):
    """The penalty of one scalar parameter, in its own units."""

    centre: float
    cv: float
    weight: float
    origin: float


@dataclass(eq=False)
class Entry:
    """One scalar parameter. All numbers are on its scale of estimation."""

    name: str
    config: Parameter
    scale: Scale
    start: float
    fixed: bool = False
    lower: float = -np.inf
    upper: float = np.inf
    prior: tuple[float, float] | None = None
    penalty: Centred | None = None
    phase: int = 1
    random: bool = False
    time: float = np.nan
    member: Label = ""
    """The first of the ages, years or names that it serves."""
    uses: int = 1
    index: int = -1
    """Its position in `u` if random, else in `theta`. A fixed entry is a constant and has none."""


class Block:
    """A parameter of the equations: a scalar, or a value for each age or year."""

    def __init__(self, entries: Sequence[Entry], scale: Scale, scalar: bool) -> None:
        self.entries, self.scale, self.scalar = list(entries), scale, scalar

    def __call__(self, at: Point) -> Array:
        """In its own units."""
        return self.scale.natural(self.raw(at))

    def log(self, at: Point) -> Array:
        is_log = self.scale.name == "log" and self.scale.lower == 0
        return self.raw(at) if is_log else anp.log(self(at))

    def raw(self, at: Point) -> Array:
        """On its scale of estimation."""
        if at is START:
            starts = np.array([entry.start for entry in self.entries])
            return starts[0] if self.scalar else starts
        fixed_effects, random_effects, constants, order = self._layout
        pieces = [x[i] for x, i in ((at.theta, fixed_effects), (at.u, random_effects)) if len(i)]
        pieces += [constants] if len(constants) else []
        values = pieces[0] if len(pieces) == 1 else anp.concatenate(pieces)[order]
        return values[0] if self.scalar else values

    @cached_property
    def _layout(self) -> tuple[Array, Array, Array, Array]:
        homes = [2 if e.fixed else int(e.random) for e in self.entries]
        index = np.array([e.index for e in self.entries], int)
        if not any(homes):
            return index, index[:0], np.zeros(0), index
        home = np.array(homes)
        order = home.argsort(kind="stable").argsort()
        return index[home == 0], index[home == 1], self.raw_starts[home == 2], order

    @property
    def raw_starts(self) -> Array:
        return np.atleast_1d(self.raw(START))

    @property
    def fixed(self) -> Array:
        return np.array([entry.fixed for entry in self.entries])

    @property
    def on_bound(self) -> Array:
        """-1 or 1 where it is fixed exactly on its lower or upper bound, else 0."""
        starts = self.raw_starts
        return np.sign(starts) * (self.fixed & (abs(starts) >= ON_BOUND))


@dataclass(eq=False)
class States:
    """A table of latent values by year and column."""

    name: str
    years: Array
    columns: Sequence[Label] | None
    start: Array
    random: bool = True
    """False for penalised fixed effects."""
    present: Array | None = None
    """Where the table is not full: the cells that are states. Reading it then gives a vector."""
    all_years: bool = False
    """Whether its one row serves every year."""
    offset: int = -1

    def __call__(self, at: Point) -> Array:
        if at is START:
            return self.start
        vector = at.u if self.random else at.theta
        return anp.reshape(vector[self.offset : self.offset + self.start.size], self.start.shape)

    @property
    def indices(self) -> Array:
        return self.offset + np.arange(self.start.size).reshape(self.start.shape)

    def _of_cells(self, table: Array) -> Array:
        return table.ravel() if self.present is None else table[self.present]

    @property
    def times(self) -> Array:
        if self.all_years:
            return np.full(self.start.size, np.nan)
        width = len(self.columns or [0])
        return self._of_cells(np.repeat(self.years[:, None], width, axis=1))

    @property
    def ages(self) -> Array:
        """Of each state, or 0 where the columns are not ages."""
        columns = [x if isinstance(x, int) else 0 for x in self.columns or [0]]
        return self._of_cells(np.tile(columns, (len(self.years), 1)))

    @property
    def names(self) -> list[str]:
        if self.all_years and self.columns:
            return [f"{self.name}[{column}]" for column in self.columns]
        names = _cell_names(self.name, tuple(self.years.tolist()), tuple(self.columns or ()))
        return list(names if self.present is None else compress(names, self.present.flat))


@lru_cache(maxsize=64)  # Refits ask for the same tables again and again.
def _cell_names(name: str, years: tuple[int, ...], columns: tuple[Label, ...]) -> tuple[str, ...]:
    suffixes = [f",{column}]" for column in columns] or ["]"]
    heads = [f"{name}[{year}" for year in years]
    return tuple([head + suffix for head in heads for suffix in suffixes])
