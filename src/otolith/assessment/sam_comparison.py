"""Showing that a config is the model of a saved SAM fit, by evaluating it at SAM's estimates."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from otolith.config.init.from_r import SamEstimates
from otolith.config.load import load
from otolith.data.grid import labels
from otolith.data.sam.saved_fit import SavedFit
from otolith.engine import Laplace
from otolith.errors import InputError, Notice
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

NLL_TOLERANCE = 1e-4
SERIES_TOLERANCE = 1e-3


@dataclass(frozen=True)
class SamComparison:
    """SAM's saved results beside otolith's at the same parameters."""

    object: str
    version: str
    sam_nll: float
    nll: float | None
    """None if otolith cannot evaluate the model there."""
    series: dict[str, float]
    """The largest relative difference of SSB, mean F, recruitment and catch."""
    agrees: bool
    differences: tuple[str, ...]
    """The features that can explain a disagreement."""


def compare_with_sam(config: Path, sam: SamEstimates) -> tuple[SamComparison, list[Notice]]:
    """Also returns what the user will hear on loading the config."""
    fit, reasons = sam.fit, [notice.cause for notice in sam.left_out]

    def failed(*more: str) -> SamComparison:
        return SamComparison(fit.name, fit.version, fit.nll, None, {}, False, (*reasons, *more))

    try:
        notices = list(load(config).notices)
        stock = load(config, extra=sam.settings)
        model = Model(stock.config, stock.data)
    except InputError as error:
        return failed(*map(str, error.problems)), []
    start, laplace = model.layout.starting_from(sam.states), Laplace(model.problem())
    mode = laplace.solve(start.theta, start.u)
    if not mode.ok:
        return failed("otolith finds no mode of the states at SAM's estimates."), notices
    at = Point(mode.theta, mode.u)
    series = _series_differences(model, at, fit)
    apart = [name for name, gap in series.items() if not gap <= SERIES_TOLERANCE]
    same_nll = bool(abs(mode.nll - fit.nll) <= NLL_TOLERANCE)
    if agrees := same_nll and not apart:
        reasons = []
    elif not reasons and same_nll:
        reasons = [f"The likelihood is the same, but not {', '.join(apart)}."]
    elif not reasons:
        reasons = [_worst_fitted(model, at, fit)]
    nll = float(mode.nll)
    return SamComparison(fit.name, fit.version, fit.nll, nll, series, agrees, (*reasons,)), notices


def _series_differences(model: Model, at: Point, fit: SavedFit) -> dict[str, float]:
    differences = {}
    with np.errstate(all="ignore"):
        own = model.series(at)
        for name, theirs in fit.series.items():
            ours = own[None, name][model.has_catch if name == "catch" else slice(None)]
            size = min(len(ours), len(theirs))
            gaps = abs(ours[:size] / theirs[:size] - 1)
            if np.isfinite(gaps).any():
                differences[name] = float(gaps[np.isfinite(gaps)].max())
    return differences


def _worst_fitted(model: Model, at: Point, fit: SavedFit) -> str:
    """Where no setting is known to be lost, the fitted values show where to look."""
    state, gaps = model.state(at), {}
    for observation in model.observations:
        if (table := fit.data.predicted.get(observation.source)) is None:
            continue
        ours = observation.fitted(state).predicted.reshape(len(observation.years), -1)
        theirs = table.values[np.isin(labels(table.grid.years), observation.years)]
        if observation.ages is not None:
            theirs = theirs[:, np.isin(labels(table.grid.ages), observation.ages)]
        with np.errstate(all="ignore"):
            gaps[observation.source] = np.nan_to_num(abs(ours / theirs - 1)).max()
    lead = "No setting is known to be lost"
    if not gaps:
        return f"{lead}. The fit may be of a changed SAM, or have been edited since its run."
    worst = max(gaps, key=gaps.__getitem__)
    if gaps[worst] <= SERIES_TOLERANCE:
        return f"{lead} and the fitted values agree, so opt$objective is off by a constant."
    return f"{lead}, but the fitted values of '{worst}' differ most, by up to {gaps[worst]:.1%}."
