"""The biology and the fishery that advice assumes: averages of chosen years, or given values."""

from collections.abc import Collection
from typing import Any

import numpy as np

from otolith.config.settings.advice import Advice, Averaging, LastYears
from otolith.config.settings.section import Section
from otolith.config.settings.spans import describe, limits, select
from otolith.errors import Notice, suggest
from otolith.model.graph import Model
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Biology
from otolith.model.state import FleetBiology, State

_DEFAULT_YEARS = 5
_MAY_BE_GIVEN = ("natural_mortality", "maturity", "stock_weight", "spawning_weight")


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


def check_names(section: Section, field: str, what: str, valid: Collection[str]) -> None:
    for name in getattr(section, field):
        if name not in valid:
            raise section.problem(field, f"no {what} is named '{name}'.", suggest(name, valid))


class Conditions:
    """The fit's tables, averaged. `Basis` averages F and M alike, with their errors."""

    def __init__(
        self, model: Model, state: State, rows: list[int], f_rows: list[int], given: Advice
    ) -> None:
        self.model, self.rows, self.f_rows = model, rows, f_rows
        self.notices: list[Notice] = []
        self._given, self._catch_rows = given, [row for row in rows if model.has_catch[row]]
        check_names(given, "stocks", "stock", model.stocks)
        check_names(given, "fleets", "fleet", model.fleets)
        self.stocks = {n: self._biology(n, own.year.biology) for n, own in state.stocks.items()}
        self.fleets: dict[str, FleetBiology] = {}
        landings: dict[str, Array] = {}
        for name, tables in state.fleets.items():
            self.fleets[name], landings[name] = self._fleet(name, tables)
        self.shares = {
            "catch": dict.fromkeys(landings, np.ones(())),
            "landings": landings,
            "discards": {name: 1 - share for name, share in landings.items()},
            "landings_at_catch_weight": {name: own.landed for name, own in self.fleets.items()},
        }
        """For each kind of yield, the share of each fleet's catch weight at age that counts."""
        self.selectivity = {n: self._values("selectivity", given.fleets.get(n)) for n in landings}
        """Where the config gives it."""

    @classmethod
    def chosen(cls, model: Model, state: State, advice: Advice, own: Averaging) -> "Conditions":
        years = model.data.years

        def rows(field: str) -> list[int] | None:
            return rows_of(own, field, years) or rows_of(advice, field, years)

        average = rows("average_years") or list(range(len(years)))[-_DEFAULT_YEARS:]
        conditions = cls(model, state, average, rows("selectivity_years") or average, advice)
        conditions._check_weights(own)
        return conditions

    @classmethod
    def of_last_year(cls, model: Model, state: State) -> "Conditions":
        last = [len(model.data.years) - 1]
        return cls(model, state, last, last, Advice())

    def described(self) -> dict[str, Any]:
        """The years and ages that are averaged, and the keys of values that are given instead."""
        years, given = self.model.data.years, self._given
        return {
            "average_years": years[self.rows],
            "selectivity_years": years[self.f_rows],
            "fbar_ages": self.model.fbar_ages,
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

    def given(self, stock: str, field: str) -> Array | None:
        """What the config gives for a table of a stock's biology."""
        return self._values(field, self._given.stocks.get(stock), self._given.biology)

    def _biology(self, name: str, tables: Biology) -> Biology:
        given = {field: self.given(name, field) for field in _MAY_BE_GIVEN}
        if given["spawning_weight"] is None:
            given["spawning_weight"] = given["stock_weight"]
        by_field = tables._asdict().items()
        return Biology(*(self._mean(x, self.rows, given.get(field)) for field, x in by_field))

    def _fleet(self, name: str, tables: FleetBiology) -> tuple[FleetBiology, Array]:
        """Its averaged tables, and the share of the weight at age that is landed."""
        fleet, own, rows = self.model.fleets[name], self._given.fleets.get(name), self._catch_rows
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
        weight = self._mean(
            np.where(np.isnan(fleet.catch_weight), np.nan, tables.weight), rows, weight
        )
        weight = np.where(fleet.taken, weight, np.nan_to_num(weight))
        return FleetBiology(fleet.region, weight, landed), share

    def _check_weights(self, section: Section) -> None:
        years, ages, rows = self.model.data.years, self.model.data.ages, self._catch_rows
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
