"""The same data on fewer years or ages, as for a retrospective peel."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from otolith.data.grid import Grid, Span, covers, labels, overlap, show, span_of
from otolith.data.stock import BiologyData, CovariateData, FleetData, Samples, StockData, TagData
from otolith.errors import InputError, Notice

_Tables = TypeVar("_Tables", bound=BiologyData | Samples)
_Source = TypeVar("_Source", bound=Samples)


def restrict(data: StockData, years: Span | None = None, ages: Span | None = None) -> StockData:
    """Cut every table to these years and ages. Older ages are dropped, not added to the last.

    A survey left with nothing is dropped with a notice. When the last year moves back, a covariate
    keeps its years but loses its observations after that year.
    """
    whole = Grid(span_of(data.years), span_of(data.ages))
    kept = Grid(years or whole.years, ages or whole.ages)
    for what, part, given in ("years", kept.years, whole.years), ("ages", kept.ages, whole.ages):
        if part[0] > part[1] or not covers(given, part):
            cause = f"The {what} {part[0]}-{part[1]} are not among those of the data."
            raise InputError(cause, f"Choose {what} within {show(given)}.")
    notices = list(data.notices)
    if kept.ages != whole.ages:
        cause = f"Only ages {show(kept.ages)} of {show(whole.ages)} are kept."
        effect = "Older ages are not added to the last, and totals still include every age."
        if kept.ages[1] < whole.ages[1]:
            effect += f" To fold them into a plus group, set data.plus_age to {kept.ages[1]}."
        notices.append(Notice(cause, effect))

    def sources(given: dict[str, _Source]) -> dict[str, _Source]:
        cut = {name: cut_source(source, whole, kept) for name, source in given.items()}
        for name in (name for name, source in cut.items() if source is None):
            cause = f"'{name}' has no data in {show(kept.years)} at ages {show(kept.ages)}."
            notices.append(Notice(cause, "It is left out.", given[name].location))
        return {name: source for name, source in cut.items() if source is not None}

    fleets, surveys, sums = sources(data.fleets), sources(data.surveys), sources(data.fleet_sums)
    if not fleets:
        cause = f"No fleet has catch in {show(kept.years)} at ages {show(kept.ages)}."
        raise InputError(cause, "Keep more years or ages.")
    covariates = data.covariates
    if kept.years[1] < whole.years[1]:
        covariates = {name: _known_by(c, kept.years[1]) for name, c in covariates.items()}
    return replace(
        data,
        years=labels(kept.years),
        ages=labels(kept.ages),
        stocks={name: _cut(stock, whole, kept) for name, stock in data.stocks.items()},
        fleets=fleets,
        surveys=surveys,
        fleet_sums=sums,
        covariates=covariates,
        tags=_tags(data.tags, whole, kept) if data.tags else None,
        notices=tuple(notices),
    )


def arrays_of(item: Any) -> dict[str, Any]:
    values = {field.name: getattr(item, field.name) for field in fields(item)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def _cut(item: _Tables, whole: Grid, kept: Grid) -> _Tables:
    index = whole.index(kept)
    cut = {name: array[index[: array.ndim]].copy() for name, array in arrays_of(item).items()}
    if isinstance(item, BiologyData | FleetData):
        # Data that end earlier know nothing of the years after these.
        later = item.later if kept.years[1] == whole.years[1] else {}
        cut["later"] = {n: {y: x[index[1]] for y, x in rows.items()} for n, rows in later.items()}
    return replace(item, **cut)


def cut_source(source: _Source, whole: Grid, kept: Grid) -> _Source | None:
    years, ages = overlap(source.years, kept.years), overlap(source.ages, kept.ages)
    if years is None or ages is None:
        return None
    changes: dict[str, Any] = {"years": years, "ages": ages}
    if isinstance(source, FleetData) and source.discards:
        # Even without rows the discards stay, for they mark the fleet's samples as landings.
        emptied = replace(_cut(source.discards, whole, kept), years=years, ages=ages)
        changes["discards"] = cut_source(source.discards, whole, kept) or emptied
    return replace(_cut(source, whole, kept), **changes)


def _known_by(covariate: CovariateData, year: int) -> CovariateData:
    return replace(covariate, values=np.where(covariate.years > year, np.nan, covariate.values))


def _tags(tags: TagData, whole: Grid, kept: Grid) -> TagData | None:
    """Only a bound that moves drops a row: what lay outside before is for the model to judge."""
    keep = np.ones(len(tags.kind), dtype=bool)
    if kept.years[0] > whole.years[0]:
        keep &= tags.release_year >= kept.years[0]
    if kept.years[1] < whole.years[1]:
        keep &= tags.recapture_year <= kept.years[1]
    if kept.ages[0] > whole.ages[0]:
        keep &= tags.release_year - tags.year_class >= kept.ages[0]
    rows = {name: array[keep] for name, array in arrays_of(tags).items()}
    return replace(tags, **rows) if keep.any() else None
