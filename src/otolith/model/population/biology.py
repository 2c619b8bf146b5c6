"""Weights, maturity and M: tables that are known, or latent fields that the tables observe."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import autograd.numpy as anp
import numpy as np
from scipy.linalg import solve_triangular

from otolith.config.settings.biology import LognormalTable, MaturityTable
from otolith.config.settings.population import PopulationSettings
from otolith.config.settings.spans import describe
from otolith.data.stock import BiologyData, StockData
from otolith.model.parameters.blocks import Point, States
from otolith.model.parameters.lattice import Lattice
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import POSITIVE, PROCESS_SD, Array, Limit, Scale

EXTRA_YEARS = 10
"""Rows without data, which keep the field's edge away from the last year. SAM has the same."""
TABLES = ("natural_mortality", "maturity", "stock_weight", "spawning_weight")
_LINK = Scale(
    0.0,
    floor=Limit(1e-7, "zero: the table shows no such link"),
    ceiling=Limit(1e8, "infinity: the linked cells deviate as one"),
)
_PROPORTION = Scale(0.0, 1.0)
_FIRST_LINK = 10.0


class LatentTable:
    """The true values of a table: exp X, or logistic X for maturity, with X a field on a lattice.

    `table` is the name of the quantity, and `owner` that of its stock or fleet.
    """

    def __init__(
        self,
        registry: Registry,
        config: LognormalTable | MaturityTable,
        table: str,
        owner: str,
        values: Array,
        data: StockData,
    ) -> None:
        """`values` has a row for each of the table's years, from the model's first."""
        self.config, self.table, self.owner = config, table, owner
        self.name = config.key.replace("biology.", "")
        self.values = values = values.copy()
        for cells in config.drop:
            rows = registry.select(cells, "years", cells.years, data.years[: len(values)])
            columns = registry.select(cells, "ages", cells.ages or "0+", data.ages)
            values[np.ix_(rows, columns)] = np.nan
        self.serves = [table]
        """The tables that it stands for: one field may serve both weights of a stock."""
        self.ages, self._n_years = data.ages, len(data.years)
        self.is_proportion = isinstance(config, MaturityTable)
        self.scale = _PROPORTION if self.is_proportion else POSITIVE
        self.seen = np.isfinite(values) if self.is_proportion else values > 0
        self._check(registry, data.years)
        start = self._rough_field()
        mean = start.mean(axis=0)
        self.spread = float((start - mean).std()) or 0.1
        self.mean = registry.add(
            config.mean, self.scale, self.scale.natural(mean), self.ages, "each"
        )
        # Links of this weight leave a cell about a fifth of the sd that it has without them.
        self._sd = registry.add(config.sd, PROCESS_SD, 5 * self.spread)
        links = [config.year_link, config.cohort_link, *filter(None, [config.oldest_link])]
        for link in (link for link in links if link.random):
            raise link.problem("random", "a link cannot be a random effect.", "Remove it.")
        self._links = [registry.add(link, _LINK, _FIRST_LINK) for link in links]
        registry.undefined.append(([self._sd], self._links))
        years = data.years[0] + np.arange(len(values) + EXTRA_YEARS)
        start = np.vstack([start, np.tile(start[-1], (EXTRA_YEARS, 1))])
        self.states = registry.add_states(States(config.key, years, self.ages.tolist(), start))
        self._lattice = Lattice(len(years), len(self.ages), len(links))

    def _check(self, registry: Registry, years: Array) -> None:
        config, values = self.config, np.ma.array(self.values, mask=~self.seen)
        if not np.ma.ptp(values, axis=0).filled(0).any():
            cause = "the table does not change over the years, so it shows no process."
            raise config.problem("model", cause, "Use `given`.")
        if self.is_proportion and values.max() > 1:
            cause = f"the table reaches {values.max():g}, so it does not hold proportions."
            raise config.problem("model", cause, "Correct the table, or use `given`.")
        if zeros := years[np.nonzero((self.values == 0) & ~self.seen)[0]].tolist():
            cause = f"the zeros in {describe(sorted(set(zeros)))} have no log, and count as gaps."
            registry.tell(config, "model", cause)

    def _rough_field(self) -> Array:
        """The table on the field's scale, without gaps."""
        values = self.values.clip(0.01, 0.99) if self.is_proportion else self.values
        return _interpolated(self.scale.estimation(np.where(self.seen, values, np.nan)))

    def __call__(self, at: Point) -> Array:
        """By the model's years and ages, in the table's units."""
        return self.scale.natural(self.states(at)[: self._n_years])

    def nll(self, at: Point) -> Array:
        deviations = self.states(at) - self.mean.raw(at)
        log_weights = anp.array([link.raw(at) for link in self._links])
        return self._lattice.nll(deviations, self._sd.raw(at), log_weights)

    def _whitener(self, at: Point) -> Array:
        return self._lattice.whitener(np.array([link(at) for link in self._links])) / self._sd(at)

    def innovations(self, at: Point) -> Array:
        """Independent standard values: each cell given the earlier years and the younger ages."""
        deviations = self.states(at) - self.mean.raw(at)
        return (self._whitener(at) @ deviations.ravel()).reshape(deviations.shape)

    def draw(self, at: Point, rng: np.random.Generator) -> Array:
        """A new field."""
        w = rng.standard_normal(self._lattice.size)
        deviations = solve_triangular(self._whitener(at), w, lower=True)
        return self.mean.raw(at) + deviations.reshape(self._lattice.shape)

    def transition(self, at: Point) -> tuple[Array, Array]:
        """(A, B) in e[y+1] = e[y] A + w B, with w standard normal, after the table's last year."""
        n_ages = len(self.ages)
        first = len(self.values) * n_ages
        rows = self._whitener(at)[first : first + n_ages, first - n_ages : first + n_ages]
        root = np.linalg.inv(rows[:, n_ages:])
        return -(root @ rows[:, :n_ages]).T, root.T


class StockTables:
    """The four tables of a stock that can be processes, each as a function of the point."""

    def __init__(
        self, registry: Registry, config: PopulationSettings, data: StockData, given: BiologyData
    ) -> None:
        self.latent: dict[str, LatentTable] = {}
        self._tables: dict[str, Callable[[Point], Array]] = {}
        same_weights = np.array_equal(given.stock_weight, given.spawning_weight, equal_nan=True)
        for table in TABLES:
            own, values = getattr(config.biology, table), getattr(given, table)
            if own.model == "process":
                self.latent[table] = LatentTable(registry, own, table, given.name, values, data)
            elif table == "spawning_weight" and same_weights and "stock_weight" in self.latent:
                self.latent[table] = self.latent["stock_weight"]
                self.latent[table].serves.append(table)
            elif np.isnan(values).any():
                cause = f"the table of '{given.name}' has gaps."
                raise own.problem("model", cause, "Fill them in, or set this to `process`.")
            elif table != "natural_mortality":
                self._tables[table] = registry.add_table(f"{table}.{given.name}", values)
        self._tables |= self.latent
        if "stock_weight" in self.latent and "spawning_weight" not in self.latent:
            cause = "the data have other weights at spawning, so SSB does not use this process."
            remedy = "To estimate those too, set `biology.spawning_weight.model`."
            registry.tell(config.biology.stock_weight, "model", cause, remedy)
        m = config.natural_mortality
        if "natural_mortality" in self.latent and (m.model != "given" or m.deviations or m.effects):
            cause = "M cannot both follow its table as a process and have a model of its own."
            remedy = "Remove this, or the keys under `natural_mortality`."
            raise config.biology.natural_mortality.problem("model", cause, remedy)

    def __getitem__(self, table: str) -> Callable[[Point], Array]:
        return self._tables[table]


def _interpolated(table: Array) -> Array:
    """Gaps filled from the years around them, or else from the neighbouring ages."""
    if np.isfinite(table).all():
        return table
    result = table.copy()
    for line in (*result.T, *result):
        if (known := np.isfinite(line)).any():
            line[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), line[known])
    return result


def without_gaps(given: BiologyData) -> BiologyData:
    """The tables with rough values in their gaps, for choosing starting values."""
    tables: dict[str, Any] = {name: _interpolated(getattr(given, name)) for name in TABLES}
    return replace(given, **tables)
