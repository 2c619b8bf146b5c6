"""The biology and the fishery that advice assumes: averages of chosen years, or given values."""

from dataclasses import dataclass
from typing import Any

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.advice import Advice, Averaging, LastYears
from otolith.config.settings.section import Section
from otolith.config.settings.spans import describe, limits, select
from otolith.errors import Notice, suggest
from otolith.model.graph import Model
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Numbers, gathered, total

_DEFAULT_YEARS = 5


def rows_of(section: Section, field: str, years: Array) -> list[int] | None:
    """The positions of the years that a key names, all of which the model must have."""
    chosen = getattr(section, field)
    if chosen is None:
        return None
    remedy = f"Choose among {describe(years.tolist())}, or write `{{last: 5}}`."
    if isinstance(chosen, LastYears):
        if chosen.last > len(years):
            raise section.problem(field, f"the model has only {len(years)} years.", remedy)
        return list(range(len(years) - chosen.last, len(years)))
    spans = chosen if isinstance(chosen, list) else [chosen]
    ends = [end for span in spans for end in limits(span) or () if end != np.inf]
    if not ends or not set(ends) <= set(years.tolist()):
        raise section.problem(field, f"{chosen} is not among the model's years.", remedy)
    return select(chosen, years.tolist())


def check_names(section: Section, field: str, what: str, valid: Any) -> None:
    for name in getattr(section, field):
        if name not in valid:
            raise section.problem(field, f"no {what} is named '{name}'.", suggest(name, valid))


@dataclass(frozen=True)
class StockConditions:
    """One stock's tables, by age."""

    fecundity: Array
    weight: Array
    f_before: Array
    m_before: Array
    natural_mortality: Array | None
    """Where the config gives it."""


@dataclass(frozen=True)
class FleetConditions:
    """One fleet's tables, by age."""

    region: str
    weight: Array
    landed: Array
    """The share of the dead fish that is landed."""
    landed_by_weight: Array
    selectivity: Array | None
    """Where the config gives it."""


class Conditions:
    """The data's tables, averaged. The estimates are averaged over the same `rows` in `Basis`."""

    def __init__(self, model: Model, rows: list[int], f_rows: list[int], given: Advice) -> None:
        self.model, self.rows, self.f_rows = model, rows, f_rows
        self.notices: list[Notice] = []
        self._given = given
        check_names(given, "stocks", "stock", model.stocks)
        check_names(given, "fleets", "fleet", model.fleets)
        self.stocks = {name: self._biology(name) for name in model.stocks}
        self.fleets = {name: self._gear(name) for name in model.fleets}

    @classmethod
    def chosen(cls, model: Model, advice: Advice, own: Averaging) -> "Conditions":
        years = model.data.years

        def rows(field: str) -> list[int] | None:
            return rows_of(own, field, years) or rows_of(advice, field, years)

        average = rows("average_years") or list(range(len(years)))[-_DEFAULT_YEARS:]
        conditions = cls(model, average, rows("selectivity_years") or average, advice)
        conditions._check_weights(own)
        return conditions

    @classmethod
    def of_last_year(cls, model: Model) -> "Conditions":
        last = [len(model.data.years) - 1]
        return cls(model, last, last, Advice())

    def described(self) -> dict[str, Any]:
        """The years that are averaged, and the keys of the values that are given instead."""
        years, given = self.model.data.years, self._given
        return {
            "average_years": years[self.rows],
            "selectivity_years": years[self.f_rows],
            "given": [
                f"{section.key}.{field}".removeprefix("advice.")
                for section in (given.biology, *given.stocks.values(), *given.fleets.values())
                for field, values in section
                if values is not None
            ],
        }

    def _values(self, field: str, *sections: Section | None) -> Array | None:
        """What the first section that has the key gives for it."""
        ages = self.model.data.ages.tolist()
        for section in filter(None, sections):
            if (values := getattr(section, field)) is not None:
                if len(values) != len(ages) or (field == "selectivity" and not any(values)):
                    cause = f"it must have {len(ages)} values, for ages {describe(ages)}."
                    raise section.problem(field, cause, "Give one for each age, not all zero.")
                return np.array(values)
        return None

    def _mean(self, table: Array, rows: list[int], given: Array | None = None) -> Array:
        """Over those of the years that have a value; NaN if none has."""
        if given is not None:
            return given
        counts = np.isfinite(table[rows]).sum(axis=0)
        return np.nansum(table[rows], axis=0) / np.where(counts, counts, np.nan)

    def _biology(self, name: str) -> StockConditions:
        tables, own = self.model.data.stocks[name], self._given.stocks.get(name)

        def given(field: str) -> Array | None:
            return self._values(field, own, self._given.biology)

        weight, at_spawning = given("stock_weight"), given("spawning_weight")
        at_spawning = weight if at_spawning is None else at_spawning
        return StockConditions(
            self._mean(tables.maturity, self.rows, given("maturity"))
            * self._mean(tables.spawning_weight, self.rows, at_spawning),
            self._mean(tables.stock_weight, self.rows, weight),
            self._mean(tables.f_before_spawning, self.rows),
            self._mean(tables.m_before_spawning, self.rows),
            given("natural_mortality"),
        )

    def _gear(self, name: str) -> FleetConditions:
        fleet, own = self.model.fleets[name], self._given.fleets.get(name)
        rows = [row for row in self.rows if self.model.quantities.caught[row]]
        landed, of_landed, of_discards = (
            self._mean(getattr(fleet.data, field), rows, self._values(field, own))
            for field in ("landed_fraction", "landing_weight", "discard_weight")
        )
        kept = np.nan_to_num(landed * of_landed)
        both = kept + np.nan_to_num((1 - landed) * of_discards)
        weight = self._values("catch_weight", own)
        if weight is None and own and (own.landing_weight or own.discard_weight):
            weight = both
        # Landings are a share of the catch, so that with discards they add up to it.
        landed = np.nan_to_num(landed, nan=1.0)
        share = np.divide(kept, both, out=landed.copy(), where=both > 0)
        weight = self._mean(fleet.catch_weight, rows, weight)
        weight = np.where(fleet.taken, weight, np.nan_to_num(weight))
        return FleetConditions(
            fleet.region, weight, landed, share, self._values("selectivity", own)
        )

    def _check_weights(self, section: Section) -> None:
        years, ages = self.model.data.years, self.model.data.ages
        rows = [row for row in self.rows if self.model.quantities.caught[row]]
        for name, gear in self.fleets.items():
            fleet, own = self.model.fleets[name], self._given.fleets.get(name)
            remedy = f"Choose other years, or give `advice.fleets.{name}.catch_weight`."
            if np.isnan(gear.weight).any():
                cause = f"'{name}' has no catch weights in {describe(years[self.rows].tolist())}."
                raise section.problem("average_years", cause, remedy)
            zeros = (fleet.catch_weight[rows] == 0).any(axis=0) & fleet.taken & (gear.weight > 0)
            if zeros.any() and not (own and own.catch_weight):
                cause = f"catch weights of zero lower the mean of '{name}' at age"
                cause += f" {describe(ages[zeros].tolist())}."
                self.notices.append(section.notice("average_years", cause, remedy))

    def fbar(self, f: dict[str, Array], region: str | None = None) -> Array:
        """Mean F summed over the fleets of one region, or of all."""
        by_age = total(f.values()) if region is None else self.fishing(f)[region]
        return by_age @ self.model.quantities.fbar_weights

    def fishing(self, f: dict[str, Array]) -> dict[str, Array]:
        """F by region, from F by fleet."""
        idle = dict.fromkeys(self.stocks, np.zeros(len(self.model.data.ages)))
        return idle | gathered((self.fleets[name].region, x) for name, x in f.items())

    def caught(self, f: dict[str, Array], mean: Numbers) -> dict[str, Array]:
        """The weight at age that each fleet takes from one stock's mean numbers."""
        return {
            name: f[name] * mean[gear.region] * gear.weight
            for name, gear in self.fleets.items()
            if gear.region in mean
        }


def over_ages(table: Array) -> Array:
    return anp.sum(table, axis=-1)
