"""A long history of catch totals, with neither ages nor an index."""

from collections.abc import Iterable

import numpy as np

from otolith.config.settings.spans import describe
from otolith.model.graph import Model

_MANY_YEARS = 10

REMEDY = (
    "Give those years more structure: an equilibrium start (`initial_numbers: {model: "
    "equilibrium, f: 0}`), deterministic survival (`survival.deviations: null`) and a penalty "
    "on recruitment (`recruitment: {model: mean, deviations: {penalised: true, sd: 0.6}}`). "
    "Or leave them out with `data.years`, and start from an equilibrium if the new first year "
    "has no ages."
)


def years(model: Model) -> list[int]:
    """The years of such a history, or none if they are few."""
    informed = [
        o.years[o.seen.reshape(len(o.years), -1).any(axis=1)]
        for o in model.observations
        if len(o.years) and (o.ages is not None or o.kind in ("index", "tags"))
    ]
    alone = np.setdiff1d(model.data.years, np.concatenate([[], *informed])).astype(int).tolist()
    return alone if len(alone) >= _MANY_YEARS else []


def include(model: Model, names: Iterable[str]) -> bool:
    """Whether any of these parameters or states belongs to those years."""
    alone = years(model)
    marks = [f"[{year}{end}" for year in alone for end in "],"]
    marks += ["initial_numbers"] if model.data.years[0] in alone else []
    return any(mark in name for name in names for mark in marks)


def cause(model: Model) -> str:
    alone = years(model)
    return (
        f"{len(alone)} years ({describe(alone)}) have catch totals alone, with no ages and no "
        "index, and cannot tell F from the size of the stock"
    )
