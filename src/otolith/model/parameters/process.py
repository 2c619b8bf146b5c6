"""The one family of process error: iid, random walk or AR1 over years, correlated over ages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.parameter import Parameter, ProcessSettings
from otolith.config.settings.spans import Label
from otolith.model.parameters.blocks import Point, States
from otolith.model.parameters.correlation import (
    Chain,
    Compound,
    Correlation,
    standard_draws,
    standard_nll,
)
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import CORRELATION, PROCESS_SD, Array, Scale


class Process:
    """The density and simulator of a table of deviations, years by columns.

    A random walk has no density in its first row. `first_sd` gives the first column an sd of its
    own, for recruitment in a field with survival.
    """

    def __init__(
        self,
        registry: Registry,
        config: ProcessSettings,
        columns: Sequence[Label] | Array,
        sd: float,
        first_sd: tuple[Parameter, float] | None = None,
        correlation: float = 0.3,
        may_be_constant: bool = False,
    ) -> None:
        if config.over_years == "constant" and not may_be_constant:
            cause = "only deviations in M, selectivity, catchability or movement can be constant."
            raise config.problem("over_years", cause, "Use `iid`, `ar1` or `random_walk`.")
        self.config, self.name = config, config.key
        self.columns: list[Label] = np.asarray(columns).tolist()
        self.walks = config.over_years == "random_walk"
        others = self.columns[1:] if first_sd else self.columns
        self._sd = [registry.add(config.sd, _sd_scale(config), sd, others)]
        if first_sd:
            self._sd.insert(0, registry.add(first_sd[0], PROCESS_SD, first_sd[1], self.columns[:1]))
        if config.penalised and not all(block.fixed.all() for block in self._sd):
            cause = "the sd of penalised deviations has no maximum-likelihood estimate."
            raise config.problem("penalised", cause, "Fix `sd`, or remove `penalised`.")

        self._years = self._ages = None
        if config.over_years == "ar1":
            self._years = registry.add(config.year_correlation, CORRELATION, 0.3)
        if config.over_ages != "iid" and len(self.columns) > 1:
            scale = CORRELATION
            if config.over_ages == "compound":
                scale = replace(scale, lower=-1 / (len(self.columns) - 1), floor=None)
            self._ages = registry.add(config.age_correlation, scale, correlation)
        elif config.over_ages != "iid" and config.line_of("over_ages"):
            cause = "there is one deviation a year, so this has no effect."
            registry.warn("no_effect", config, "over_ages", cause, "Remove it.")
        registry.undefined.append((self._sd, [b for b in (self._years, self._ages) if b]))

    def sd(self, at: Point) -> Array:
        """Of each column, given the year before."""
        parts = [block(at) for block in self._sd]
        return anp.concatenate(parts) if len(parts) > 1 else parts[0]

    def persistence(self, at: Point) -> Array:
        """The share of a deviation that is expected to remain a year later."""
        return self._years(at) if self._years else np.array(1.0 if self.walks else 0.0)

    def variance(self, at: Point) -> Array:
        """The marginal variance of each column; for a random walk, that of one step."""
        conditional = anp.square(self.sd(at))
        return conditional / (1 - anp.square(self._years(at))) if self._years else conditional

    def correlation(self, at: Point) -> Correlation:
        size = len(self.columns)
        if self._ages is None:
            return Correlation(size)
        if self.config.over_ages == "compound":
            return Compound(size, self._ages(at))
        return Chain(size, self._ages(at) * np.ones(size - 1))

    def innovations(self, at: Point, deviations: Array) -> tuple[Array, Array]:
        """Independent standard values, and the log of the scale factor that led to them."""
        steps, log_scale = deviations, 0.0
        if self.walks:
            steps = deviations[1:] - deviations[:-1]
        elif self._years:
            rho = self._years(at)
            stationary = anp.sqrt(1 - anp.square(rho))
            later = deviations[1:] - rho * deviations[:-1]
            steps = anp.concatenate([deviations[:1] * stationary, later])
            log_scale = -len(self.columns) * anp.log(stationary)
        sd = self.sd(at)
        w, log_sd = self.correlation(at).whiten(steps * (1 / sd))
        return w, log_scale + len(steps) * anp.sum(anp.log(sd) + log_sd)

    def nll(self, at: Point, deviations: Array) -> Array:
        w, log_scale = self.innovations(at, deviations)
        return anp.sum(standard_nll(w, self.config.heavy_tails)) + log_scale

    def steps(self, at: Point, rng: np.random.Generator, n: int) -> Array:
        """`n` draws of a year's new deviations."""
        w = standard_draws(rng, (n, len(self.columns)), self.config.heavy_tails)
        return self.correlation(at).colour(w) * self.sd(at)

    def draw(self, at: Point, rng: np.random.Generator, current: Array) -> Array:
        """A new table like `current`. A random walk keeps its first row."""
        table, rho = self.steps(at, rng, len(current)), self.persistence(at)
        table[0] = current[0] if self.walks else table[0] / np.sqrt(1 - rho**2)
        for year in range(1, len(table)):
            table[year] += rho * table[year - 1]
        return table


def _sd_scale(config: ProcessSettings) -> Scale:
    """A correlation fixed near 1 raises the sd that stands for zero.

    What rounding limits is the sd of one age given its neighbour, which is then far smaller.
    """
    rho, floor = config.age_correlation.fixed, PROCESS_SD.floor
    if floor is None or not isinstance(rho, float) or not 0.99 < rho < 1:
        return PROCESS_SD
    return PROCESS_SD.with_floor(min(floor.value / (1 - rho**2) ** 0.5, 0.01), floor.meaning)


@dataclass(frozen=True)
class Realised:
    """The deviations of a process at a point.

    `states` lie side by side under its last rows, and each moves its own deviation one for one.
    That is all a simulation needs to know to give the states any deviations it draws.
    """

    process: Process
    deviations: Array
    states: tuple[States, ...]

    @classmethod
    def from_zero(cls, process: Process, deviations: Array, *states: States) -> "Realised":
        """Deviations whose random walk, if they are one, sets out from zero."""
        if process.walks:
            deviations = anp.concatenate([np.zeros((1, len(process.columns))), deviations])
        return cls(process, deviations, states)


def columns_of(
    registry: Registry, config: ProcessSettings, members: Sequence[Label] | Array
) -> tuple[list[Label], Array]:
    """A process's columns, each labelled by its first member, and the column of each member."""
    column = registry.groups(config, config.groups, members)
    first = np.unique(column, return_index=True)[1]
    return np.asarray(members)[first].tolist(), column


class Deviations:
    """Process error that is added to a log rate. A random walk is zero in the first year.

    Deviations that are `constant` over years are a table of one row.
    """

    def __init__(
        self,
        registry: Registry,
        config: ProcessSettings,
        years: Array,
        members: Sequence[Label] | Array,
        sd: float = 0.2,
    ) -> None:
        columns, self.column = columns_of(registry, config, members)
        self.process = Process(registry, config, columns, sd, may_be_constant=True)
        self.constant, self._n_years = config.over_years == "constant", len(years)
        if self.process.walks:
            years = years[1:]
        elif self.constant:
            years = years[:1]
        start = np.zeros((len(years), len(columns)))
        self.states = registry.add_states(
            States(config.key, years, columns, start, not config.penalised, all_years=self.constant)
        )

    def realised(self, at: Point) -> Realised:
        return Realised.from_zero(self.process, self.states(at), self.states)

    def __call__(self, at: Point) -> Array:
        """Years by members."""
        table = self.realised(at).deviations[:, self.column]
        return anp.repeat(table, self._n_years, axis=0) if self.constant else table
