"""The weights, maturity and M of projected years, where the model takes them as processes."""

from collections.abc import Iterator
from dataclasses import replace

import autograd.numpy as anp
import numpy as np

from otolith.advice.basis import Draws
from otolith.advice.conditions import Fishery
from otolith.advice.shocks import Shocks
from otolith.model.parameters.scales import Array
from otolith.model.population.biology import LatentTable
from otolith.model.population.dynamics import Year


def shock_names(table: LatentTable) -> list[str]:
    """A field takes one standard normal shock a year for each age."""
    return [f"{table.config.key}[{age}]" for age in table.ages]


class FutureTables:
    """What the config gives for a table comes before any of this."""

    def __init__(self, draws: Draws, shocks: Shocks) -> None:
        self._draws, self._shocks, self._basis = draws, shocks, draws.basis
        self._config, self._conditions = (
            draws.basis.config.projection,
            draws.basis.conditions["future"],
        )
        self._fields: dict[LatentTable, list[Array]] = {}
        """From the base year on."""

    def applied(self, cycle: Year, year: int) -> Year:
        """A stock's annual cycle with that year's tables."""
        tables = {
            name: self._values(table, year)
            for name, table in self._basis.model.stocks[cycle.home].tables.latent.items()
            if table in self._basis.projected_tables
            and (year == self._basis.base_year or self._conditions.given(cycle.home, name) is None)
        }
        return replace(cycle, biology=cycle.biology._replace(**tables))

    def fishery(self, usual: Fishery, year: int) -> Fishery:
        """The fleets with that year's catch weights."""
        fleets, landings = dict(usual.fleets), dict(usual.shares["landings"])
        for name, weight in self._catch_weights(year):
            if self._config.landings_as == "own_weight":
                landings[name] = landings[name] * fleets[name].weight / weight
            fleets[name] = replace(fleets[name], weight=weight)
        discards = {name: 1 - share for name, share in landings.items()}
        return Fishery(fleets, usual.shares | {"landings": landings, "discards": discards})

    def _catch_weights(self, year: int) -> Iterator[tuple[str, Array]]:
        for table in self._basis.projected_tables:
            if table.table == "catch_weight" and not any(
                self._conditions.has_given(table.owner, table.table, when) for when in (None, year)
            ):
                yield table.owner, self._values(table, year)

    def _values(self, table: LatentTable, year: int) -> Array:
        if self._config.latent_biology == "observed":
            return self._observed(table, year)
        return table.scale.natural(self._field(table, year))

    def _field(self, table: LatentTable, year: int) -> Array:
        """The estimates up to the model's last year, and then e[y+1] = e[y] A + w B."""
        basis = self._basis
        if table not in self._fields:
            estimated = range(basis.years_after_base + 1)
            self._fields[table] = [self._draws["field", table, n] for n in estimated]
        rows, mean = self._fields[table], self._draws["field_mean", table]
        for later in range(basis.base_year + len(rows), year + 1):
            memory, root = basis.projected_tables[table]
            w = anp.stack([self._shocks.normal(name, later) for name in shock_names(table)], axis=1)
            rows.append(mean + (rows[-1] - mean) @ memory + w @ root)
        return rows[year - basis.base_year]

    def _observed(self, table: LatentTable, year: int) -> Array:
        """The year's own values, or else the table's recent mean, or else the field's."""
        values = np.ma.array(table.values, mask=~table.seen)
        years, rows = table.states.years[: len(values)], self._conditions.rows
        fitted = table(self._basis.fit.at)[rows].mean(axis=0)
        mean = values[np.isin(np.arange(len(values)), rows)].mean(axis=0).filled(fitted)
        return values[years == year][0].filled(mean) if year in years else mean
