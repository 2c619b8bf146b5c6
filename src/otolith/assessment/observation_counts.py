"""Counting the observations that a model uses, and those it leaves out, with the reason."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from otolith.config.inputs import read_data
from otolith.config.load import Stock
from otolith.data.stock import Samples, StockData
from otolith.data.tabular.side_files import read_tags
from otolith.model.graph import Model
from otolith.model.observations.base import Observation

Cell = tuple[int, int | None]
"""A year, and an age unless the observation is of the whole year."""


@dataclass(frozen=True)
class Count:
    """A composition counts as one observation a year."""

    source: str
    kind: str
    used: int
    dropped: dict[str, int]


def all_samples(data: StockData) -> dict[str, Samples]:
    discards = {f.discards.name: f.discards for f in data.fleets.values() if f.discards}
    return {**data.fleets, **discards, **data.fleet_sums, **data.surveys}


def count_observations(stock: Stock, model: Model) -> list[Count]:
    """Every cell of each source's own years and ages is either used or dropped."""
    on_file = read_data(stock.config.data, stock.path.parent, stock.settings)
    edited = all_samples(stock.data)
    terms = {(o.source, o.kind): o for o in model.observations}
    counts = []
    for name, samples in all_samples(on_file).items():
        kind = "index" if name in on_file.surveys else "catch"
        term, aged = terms.get((name, kind)), samples.at_age is not None
        source = _Source(samples, on_file, edited.get(name), stock.data)
        at_age = aged and (term is None or term.ages is not None)
        counts.append(source.count(kind, "at_age" if at_age else "total", term))
        if aged and not at_age:
            counts.append(source.count("composition", "sum", terms.get((name, "composition"))))
    for term in (term for term in model.observations if term.kind == "biology"):
        gaps = int((~term.seen).sum())
        dropped = {"missing": gaps} if gaps else {}
        counts.append(Count(term.source, term.kind, int(term.seen.sum()), dropped))
    return [*counts, *_side_files(stock, terms)]


@dataclass(frozen=True)
class _Source:
    """One fleet or survey as its file has it, and as the config leaves it."""

    on_file: Samples
    file_data: StockData
    edited: Samples | None
    data: StockData

    def count(self, kind: str, table: str, term: Observation | None) -> Count:
        before, used = _cells(self.on_file, self.file_data, table), _used(term, table)
        after = _cells(self.edited, self.data, table) if self.edited else {}
        dropped: dict[str, int] = {}
        for cell in (cell for cell in before if cell not in used):
            reason = self._excluded(cell, before[cell]) or self._unusable(
                cell, after.get(cell, np.nan), table, term
            )
            dropped[reason] = dropped.get(reason, 0) + 1
        return Count(self.on_file.name, kind, len(used), dropped)

    def _excluded(self, cell: Cell, on_file: float) -> str | None:
        year, age = cell
        if np.isnan(on_file):
            return "missing"
        if self.edited is None:
            return "switched off, or outside the model"
        if year not in self.data.years:
            return "outside data.years"
        if age is not None and not self.edited.ages[0] <= age <= self.edited.ages[1]:
            return "outside its ages"
        return None

    def _unusable(self, cell: Cell, value: float, table: str, term: Observation | None) -> str:
        assert self.edited is not None
        row, sizes, totals = (
            cell[0] - self.data.years[0],
            self.edited.sample_size,
            self.edited.total,
        )
        if np.isnan(value):
            return "dropped by an edit"
        if value == 0:
            return "no fish aged" if table == "sum" else "zero"
        if table == "sum":
            if sizes is not None and not sizes[row] > 0:
                return "no sample size"
            return "fish of only one age" if term else "composition not fitted"
        if totals is not None and not totals[row] > 0:
            return "no total to scale to"
        return "the model allows no fish" if table == "at_age" else "no weight at age"


def _cells(samples: Samples, data: StockData, table: str) -> dict[Cell, float]:
    """The values `at_age`, their yearly `sum`, or the `total`: all that are there or should be."""
    years = (data.years >= samples.years[0]) & (data.years <= samples.years[1])
    if table == "at_age":
        assert samples.at_age is not None
        ages = (data.ages >= samples.ages[0]) & (data.ages <= samples.ages[1])
        listed = np.outer(years, ages) | (samples.at_age > 0)
        return {
            (int(data.years[y]), int(data.ages[a])): samples.at_age[y, a]
            for y, a in np.argwhere(listed)
        }
    values = samples.total
    if table == "sum" or values is None:
        assert samples.at_age is not None
        absent = np.isnan(samples.at_age).all(axis=1)
        values = np.where(absent, np.nan, np.nansum(samples.at_age, axis=1))
    return {(int(data.years[y]), None): values[y] for y in np.flatnonzero(years)}


def _used(term: Observation | None, table: str) -> set[Cell]:
    if term is None:
        return set()
    if table != "at_age" or term.ages is None:
        return {(int(year), None) for year in term.years}
    return {(int(term.years[y]), int(term.ages[a])) for y, a in np.argwhere(term.seen)}


def _side_files(stock: Stock, terms: Mapping[tuple[str, str], Observation]) -> Iterator[Count]:
    for name, covariate in stock.data.covariates.items():
        if term := terms.get((name, "covariate")):
            missing = len(covariate.values) - len(term.years)
            yield Count(name, "covariate", len(term.years), {"missing": missing} if missing else {})
    if (term := terms.get(("tags", "tags"))) and stock.config.tags:
        files = {stock.file(part.file) for part in stock.config.tags.files}
        left = sum(len(read_tags(file).kind) for file in files) - len(term.years)
        yield Count("tags", "tags", len(term.years), {"filtered out": left} if left > 0 else {})
