"""The biology and the fishery that advice assumes: averages of chosen years, or given values."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from otolith.config.settings.advice import Advice, Averaging
from otolith.config.settings.section import Section
from otolith.config.settings.spans import LastYears, describe, limits, select
from otolith.errors import Notice, suggest
from otolith.model.graph import Model
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Biology
from otolith.model.state import FleetBiology, State

_DEFAULT_YEARS = 5
_WEIGHTS_OF_PARTS = ("landing_weight", "discard_weight")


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


def overlaid(table: Array, row: Array | None) -> Array:
    """A table with a year's own values in their place, at the ages that have one."""
    return table if row is None else table * np.isnan(row) + np.nan_to_num(row)


@dataclass(frozen=True)
class Fishery:
    fleets: dict[str, FleetBiology]
    shares: dict[str, dict[str, Array]]
    """For each kind of yield, the share of each fleet's catch weight at age that counts."""


class Conditions:
    """The fit's tables, averaged. `Basis` averages F and M alike, with their errors."""

    def __init__(
        self, model: Model, state: State, rows: list[int], f_rows: list[int], given: Advice
    ) -> None:
        self.model, self.rows, self.f_rows = model, rows, f_rows
        self.notices: list[Notice] = []
        self._given, caught = given, np.flatnonzero(model.has_catch)
        chosen = rows_of(given, "catch_weight_years", model.data.years[: caught[-1] + 1])
        self._catch_rows = [row for row in chosen or rows if model.has_catch[row]]
        check_names(given, "stocks", "stock", model.stocks)
        check_names(given, "fleets", "fleet", model.fleets)
        self.stocks = {n: self._biology(n, own.year.biology) for n, own in state.stocks.items()}
        self._tables, self._fbar_weighting = state.fleets, state.fbar_weighting
        averaged = self.fishery(None, {}, own_weight=False)
        self.fleets, self.shares = averaged.fleets, averaged.shares
        self.selectivity = {
            n: self._values("selectivity", given.fleets.get(n)) for n in self.fleets
        }
        """Where the config gives it for all years."""

    def fishery(
        self, year: int | None, filed: Mapping[str, Mapping[str, Array]], own_weight: bool
    ) -> Fishery:
        """In a year that has the rows `filed`, by fleet and table; or with None, on average."""
        fleets, landings = {}, {}
        for name in self._tables:
            fleets[name], landings[name] = self._fleet(name, year, filed.get(name, {}), own_weight)
        shares = {
            "catch": dict.fromkeys(landings, np.ones(())),
            "landings": landings,
            "discards": {name: 1 - share for name, share in landings.items()},
            "landings_at_catch_weight": {name: own.landed for name, own in fleets.items()},
        }
        return Fishery(fleets, shares)

    def selectivity_in(self, year: int) -> dict[str, Array]:
        """Of the fleets for which the config gives that year's."""
        given = self._given.fleets.items()
        found = {name: self._values("selectivity", own, year=year) for name, own in given}
        return {name: values for name, values in found.items() if values is not None}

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
    def of_one_year(cls, model: Model, state: State, row: int) -> "Conditions":
        return cls(model, state, [row], [row], Advice())

    def described(self, with_yearly: bool = False) -> dict[str, Any]:
        """The years and ages that are averaged, and the keys of values that are given instead."""
        years, given = self.model.data.years, self._given
        return {
            "average_years": years[self.rows],
            "selectivity_years": years[self.f_rows],
            "catch_weight_years": years[self._catch_rows],
            "fbar_ages": self.model.fbar_ages,
            "fbar_weighting": self._fbar_weighting,
            "given": [
                f"{section.key}.{field}".removeprefix("advice.")
                for section in (given.biology, *given.stocks.values(), *given.fleets.values())
                for field, values in section
                if isinstance(values, list) or (values and with_yearly)
            ],
        }

    def _values(
        self, field: str, *sections: Section | None, year: int | None = None
    ) -> Array | None:
        """What the first section with the key gives for one year alone, or with None for all."""
        ages = self.model.data.ages.tolist()
        for section in filter(None, sections):
            values = getattr(section, field, None)
            if isinstance(values, dict):
                years = [] if year is None else [year]
                values = next((x for span, x in values.items() if select(span, years)), None)
            elif values is not None and year is not None:
                return None
            if values is not None:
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

    def given(self, stock: str, field: str, year: int | None = None) -> Array | None:
        """What the config gives for a table of a stock's biology, for one year alone or for all."""
        sections = self._given.stocks.get(stock), self._given.biology
        values = self._values(field, *sections, year=year)
        if field == "spawning_weight" and values is None and self._values(field, *sections) is None:
            return self.given(stock, "stock_weight", year)
        return values

    def has_given(self, fleet: str, field: str, year: int | None = None) -> bool:
        """Whether the config gives a fleet's table or its parts, for one year alone or for all."""
        fields = [field, *_WEIGHTS_OF_PARTS] if field == "catch_weight" else [field]
        own = self._given.fleets.get(fleet)
        return any(self._values(f, own, year=year) is not None for f in fields)

    def _biology(self, name: str, tables: Biology) -> Biology:
        by_field = tables._asdict().items()
        return Biology(
            *(self._mean(x, self.rows, self.given(name, field)) for field, x in by_field)
        )

    def _fleet(
        self, name: str, year: int | None, filed: Mapping[str, Array], own_weight: bool
    ) -> tuple[FleetBiology, Array]:
        """Its tables, and the share of the weight at age that is landed."""
        fleet, own = self.model.fleets[name], self._given.fleets.get(name)

        def given(field: str) -> Array | None:
            yearly = self._values(field, own, year=year)
            return self._values(field, own) if yearly is None else yearly

        def value(field: str, table: Array) -> Array:
            mean, row = self._mean(table, self._catch_rows), filed.get(field)
            expected = mean if row is None else np.where(np.isnan(row), mean, row)
            return expected if (chosen := given(field)) is None else chosen

        landed, of_landed, of_discards = (
            value(field, getattr(fleet.data, field))
            for field in ("landed_fraction", *_WEIGHTS_OF_PARTS)
        )
        kept = np.nan_to_num(landed * of_landed)
        both = kept + np.nan_to_num((1 - landed) * of_discards)
        fitted = self._tables[name].weight
        if not fleet.latent_weight:
            fitted = np.where(np.isnan(fleet.catch_weight), np.nan, fitted)
        weight = value("catch_weight", fitted)
        if given("catch_weight") is None and any(given(f) is not None for f in _WEIGHTS_OF_PARTS):
            weight = both
        weight = np.where(fleet.taken, weight, np.nan_to_num(weight))
        # By default landings are a share of the catch, so that with discards they add up to it.
        landed, whole = np.nan_to_num(landed, nan=1.0), weight if own_weight else both
        share = np.divide(kept, whole, out=landed.copy(), where=whole > 0)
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
            if (
                zeros.any()
                and not fleet.latent_weight
                and self._values("catch_weight", own) is None
            ):
                cause = f"catch weights of zero lower the mean of '{name}' at age"
                cause += f" {describe(ages[zeros].tolist())}."
                self.notices.append(section.notice("average_years", cause, remedy))
