"""Laying a stock's Lowestoft tables on the model's grid, and checking them against it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from otolith.data.catch_parts import CatchParts
from otolith.data.checks import Findings
from otolith.data.grid import Grid, Span, covers, labels, overlap, show
from otolith.data.later_rows import later_rows, without_placeholders
from otolith.data.lowestoft.files import AGGREGATE, LowestoftTable, TuningBlock
from otolith.data.origin import Origin
from otolith.data.selection import on_model_grid
from otolith.data.stock import BiologyData, FleetData, Floats, LaterRows, Samples, SurveyData
from otolith.errors import InputError, Location, Notice

STOCK = "stock"
Source = Path | float | list[float]
"""A table's file, one number for every year and age, or one for each age."""


@dataclass(frozen=True)
class TableLoader:
    """Lays tables on the model's grid. A table with a problem is all NaN, so that checks go on."""

    grid: Grid
    tables: Mapping[Path, LowestoftTable]
    findings: Findings
    with_gaps: Collection[str] = ()
    """The tables that a process fills in."""

    def biology(
        self, m: Source, mature: Source, weight: Source, pf: Source, pm: Source
    ) -> BiologyData:
        stock_weight = self.known(weight, "stock weight", self.grid)
        sources = {
            "natural_mortality": m,
            "maturity": mature,
            "stock_weight": weight,
            "spawning_weight": weight,
            "f_before_spawning": pf,
            "m_before_spawning": pm,
        }
        return BiologyData(
            name=STOCK,
            natural_mortality=self.known(m, "natural mortality", self.grid),
            maturity=self.known(mature, "maturity", self.grid),
            stock_weight=stock_weight,
            spawning_weight=stock_weight,
            f_before_spawning=self.known(pf, "F before spawning", self.grid, highest=1),
            m_before_spawning=self.known(pm, "M before spawning", self.grid, highest=1),
            origins=self.origins(**sources),
            later=self.later(self.grid.years[1], **sources),
        )

    def later(self, after: int, **sources: Source | None) -> LaterRows:
        tables = {name: self.tables[s] for name, s in sources.items() if isinstance(s, Path)}
        found = {
            name: later_rows(name, table.cells, table.grid, self.grid, after, self.findings.notices)
            for name, table in tables.items()
        }
        return {name: rows for name, rows in found.items() if rows}

    def origins(self, **sources: Source | LowestoftTable | None) -> dict[str, Origin]:
        tables = {n: self.tables[s] if isinstance(s, Path) else s for n, s in sources.items()}
        return {
            n: t.cells.origin(t.grid) for n, t in tables.items() if isinstance(t, LowestoftTable)
        }

    def fleet(
        self,
        name: str,
        table: LowestoftTable,
        sources: Mapping[str, Source],
        total_weight: Path | None,
        early: Span | None,
    ) -> FleetData:
        needed = table.grid
        whole = replace(needed, years=(early[0], needed.years[1])) if early else needed
        catch = self.catch(table)
        source = sources.get("catch weight", sources.get("landing weight", 0.0))
        weight = self.known(source, "catch weight", needed if total_weight else whole, gaps=True)
        if total_weight:
            before = labels(self.grid.years)[:, None] < needed.years[0]
            shared = self.known(total_weight, "catch weight", whole, gaps=True)
            weight = np.where(before & np.isnan(weight), shared, weight)
        if isinstance(source, Path) and "catch_weight" not in self.with_gaps:
            self.check_weighed(self.tables[source], table)
        # Uncaught fish weigh nothing in the catch, so they need no weight.
        uncaught = (catch == 0) | ~np.isin(labels(self.grid.ages), labels(needed.ages))
        weight = np.where(uncaught & np.isnan(weight), 0.0, weight)

        def optional(what: str, default: Floats, highest: float = np.inf) -> Floats:
            if what not in sources:
                return default
            values = self.known(sources[what], what, needed, highest=highest, gaps=True)
            if gaps := int(np.isnan(values[self.grid.index(needed)]).sum()):
                instead = "1" if highest == 1 else "the catch weight"
                cause = f"{gaps} value(s) of {what} are missing and taken as {instead}."
                self.findings.notices.append(Notice(cause, "", Location(str(sources[what]))))
            return np.where(np.isnan(values), default, values)

        fleet = FleetData(
            name=name,
            region=STOCK,
            years=needed.years,
            ages=needed.ages,
            at_age=catch,
            weight=weight,
            landed_fraction=optional("landed fraction", self.grid.full(1), highest=1),
            landing_weight=optional("landing weight", weight),
            discard_weight=optional("discard weight", weight),
            origins=self.origins(
                at_age=table,
                weight=source,
                landed_fraction=sources.get("landed fraction"),
                landing_weight=sources.get("landing weight", source),
                discard_weight=sources.get("discard weight", source),
            ),
            later=without_placeholders(
                self.later(
                    needed.years[1],
                    weight=sources.get("catch weight"),
                    landed_fraction=sources.get("landed fraction"),
                    landing_weight=sources.get("landing weight"),
                    discard_weight=sources.get("discard weight"),
                ),
                self.grid,
                self.findings.notices,
            ),
            location=Location(table.cells.path),
        )
        landed, discarded = (
            self.tables[path] if isinstance(path := sources.get(what), Path) else None
            for what in ("landed numbers", "discard numbers")
        )
        if landed is None and discarded is None:
            return fleet
        for part in filter(None, (landed, discarded)):
            if not covers(needed.ages, part.grid.ages):
                cause = (
                    f"These are ages {show(part.grid.ages)}, but the catch has {show(needed.ages)}."
                )
                self.findings.problems.append(Notice(cause, "Give the same ages.", part.ages_at))
        parts = CatchParts(
            self.grid,
            self.catch(landed) if landed else None,
            self.catch(discarded) if discarded else None,
            discarded.grid.ages if discarded else None,
        )
        given = "catch numbers" in sources, "catch weight" in sources
        return parts.applied(fleet, *given, self.findings.notices)

    def summed(self, table: LowestoftTable, years: Span, weight: Path | None) -> Samples:
        own = Grid(years, self.grid.ages)
        with self.findings.collect():
            self.check_fits(table, "total catch", own)
        return Samples(
            name="total",
            region=STOCK,
            years=years,
            ages=own.ages,
            at_age=self.grid.place(own.place(self.catch(table), self.grid), own),
            weight=self.known(weight, "catch weight", own, gaps=True) if weight else None,
            origins=self.origins(at_age=table, weight=weight),
            location=Location(table.cells.path),
        )

    def survey(self, name: str, block: TuningBlock, fold_older: bool) -> SurveyData | None:
        aggregate = block.grid.ages == AGGREGATE
        ages = self.grid.ages if aggregate else block.grid.ages
        wide = self.grid.widened(block.grid.years, ages)
        survey = SurveyData(
            name=name,
            region=STOCK,
            years=block.grid.years,
            ages=ages,
            at_age=None if aggregate else wide.place(block.values, block.grid),
            total=wide.place(block.values[:, 0], block.grid) if aggregate else None,
            total_units="biomass" if aggregate else "numbers",
            origins={"total" if aggregate else "at_age": block.origin},
            time=sum(block.window) / 2,
            location=block.location,
        )
        fold_older = fold_older or block.plus_group
        return on_model_grid(survey, wide, self.grid, fold_older, self.findings.notices)

    def catch(self, table: LowestoftTable) -> Floats:
        with self.findings.collect():
            return self.grid.place(table.cells.observations("catch"), table.grid)
        return self.grid.full(np.nan)

    def known(
        self, source: Source, what: str, needed: Grid, highest: float = np.inf, gaps: bool = False
    ) -> Floats:
        """A quantity that the model takes as given, which must cover the `needed` rectangle."""
        with self.findings.collect():
            if not isinstance(source, Path):
                return self.constant(source, what, highest)
            table = self.tables[source]
            self.check_fits(table, what, needed)
            used = Grid(overlap(table.grid.years, self.grid.years) or needed.years, table.grid.ages)
            if used != table.grid:
                cause = f"Only {show(used.years)} of the years {show(table.grid.years)} are fitted."
                reason = "The catch and surveys cover no more."
                if table.grid.years[1] > used.years[1]:
                    reason += " Projections use the later rows."
                self.findings.notices.append(Notice(cause, reason, table.years_at))
            if used.ages[0] < self.grid.ages[0]:
                cause = f"The ages below {self.grid.ages[0]} are not used: nothing observes them."
                self.findings.notices.append(Notice(cause, "", table.ages_at))
                used = replace(used, ages=(self.grid.ages[0], used.ages[1]))
            cells = table.cells[table.grid.index(used)]
            gaps = gaps or what.replace(" ", "_") in self.with_gaps
            return self.grid.place(cells.amounts(what, highest=highest, gaps=gaps), used)
        return self.grid.full(np.nan)

    def constant(self, source: float | list[float], what: str, highest: float) -> Floats:
        values = np.asarray(source, dtype=float)
        if values.ndim and len(values) != self.grid.shape[1]:
            cause = (
                f"There are {len(values)} values of {what}, for the ages {show(self.grid.ages)}."
            )
            raise InputError(cause, "Give one for each age.")
        if not ((values >= 0) & (values <= highest) & np.isfinite(values)).all():
            bounds = "from 0 to 1" if highest == 1 else "of 0 or more"
            raise InputError(f"The {what} is {source}.", f"Give a number {bounds}.")
        return self.grid.full(0) + values

    def check_fits(self, table: LowestoftTable, what: str, needed: Grid) -> None:
        ages, years = table.grid.ages, table.grid.years
        if not (covers(ages, needed.ages) and ages[1] <= self.grid.ages[1]):
            cause = f"The {what} has ages {show(ages)}, but the catch has ages {show(needed.ages)}."
            raise InputError(cause, "Give every file the same ages.", table.ages_at)
        if not covers(years, needed.years):
            raise InputError(
                f"The {what} has years {show(years)}, but the catch and surveys need it for "
                f"{show(needed.years)}.",
                "Add the missing years, or correct the years of the file that is wrong.",
                table.years_at,
            )

    def check_weighed(self, weights: LowestoftTable, catch: LowestoftTable) -> None:
        caught = weights.grid.place(catch.values, catch.grid) > 0
        with self.findings.collect():
            cause = "A catch weight is missing where fish were caught."
            weights.cells.refuse(caught & np.isnan(weights.values), cause, "Fill it in.")
