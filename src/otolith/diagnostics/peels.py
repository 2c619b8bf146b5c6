"""A stock with less data. The model is built anew from it, so no setting is left over."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from otolith.config.load import Stock, with_data
from otolith.config.settings.diagnostics import Peeling
from otolith.data.restrict import restrict
from otolith.data.stock import FleetData, Samples, StockData, TagData

S = TypeVar("S", bound=Samples)


def peeled(stock: Stock, peel: int, definition: Peeling | None = None) -> Stock:
    """The stock as it stood `peel` years earlier. The default definition is its config's."""
    data = stock.data
    if (definition or stock.config.diagnostics.retro.definition) == "own_years":
        groups: dict[str, Any] = {
            group: {name: _until(s, s.years[1] - peel, data) for name, s in sources.items()}
            for group, sources in _groups(data).items()
        }
        data = replace(data, **groups, tags=data.tags and _earlier_tags(data.tags, peel))
    years = int(data.years[0]), int(data.years[-1]) - peel
    return with_data(stock, _observed_only(restrict(data, years=years)))


def withheld(stock: Stock, after: int) -> Stock:
    """The stock without any survey's observations after a year. All else stays, years too."""
    data = stock.data
    surveys = {n: replace(_until(s, after, data), years=s.years) for n, s in data.surveys.items()}
    return with_data(stock, _observed_only(replace(data, surveys=surveys)))


def without_survey(stock: Stock, survey: str) -> Stock:
    surveys = {name: own for name, own in stock.data.surveys.items() if name != survey}
    return with_data(stock, replace(stock.data, surveys=surveys))


def removed(full: Stock, part: Stock) -> list[str]:
    """The fleets and surveys that have lost all their data."""
    left = {name for sources in _groups(part.data).values() for name in sources}
    return [name for own in _groups(full.data).values() for name in own if name not in left]


def _groups(data: StockData) -> dict[str, Any]:
    return {"fleets": data.fleets, "surveys": data.surveys, "fleet_sums": data.fleet_sums}


def _until(source: S, last: int, data: StockData) -> S:
    changes: dict[str, Any] = {"years": (source.years[0], min(last, source.years[1]))}
    for name in ("at_age", "total", "sample_size"):
        if (values := getattr(source, name)) is not None:
            changes[name] = values.copy()
            changes[name][data.years > last] = np.nan
    if isinstance(source, FleetData) and source.discards:
        changes["discards"] = _until(source.discards, last, data)
    return replace(source, **changes)


def _earlier_tags(tags: TagData, peel: int) -> TagData | None:
    keep = tags.recapture_year <= tags.recapture_year.max() - peel
    rows = {field.name: getattr(tags, field.name)[keep] for field in fields(tags)}
    return TagData(**rows) if keep.any() else None


def _observed_only(data: StockData) -> StockData:
    groups: dict[str, Any] = {
        group: {name: source for name, source in sources.items() if _has_observations(source)}
        for group, sources in _groups(data).items()
    }
    return replace(data, **groups)


def _has_observations(source: Samples) -> bool:
    if isinstance(source, FleetData) and source.discards and _has_observations(source.discards):
        return True
    level = source.at_age if source.total is None else source.total
    return level is not None and bool((level > 0).any())
