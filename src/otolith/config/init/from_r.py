"""A config and its data files from a saved SAM fit, or from FLR's objects."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.config.init.draft import Draft, span_or_list
from otolith.config.init.sam import Translator
from otolith.config.init.sam_biology import switch_on_processes
from otolith.config.init.sam_keys import SamSettings
from otolith.config.init.sam_parameters import (
    add_constraints,
    settings_at_estimates,
    states_by_name,
)
from otolith.config.init.saved_files import DataFolder
from otolith.data.grid import within
from otolith.data.r import objects as r_objects
from otolith.data.r.flr import flr_range, read_flr
from otolith.data.r.objects import FLR_INDEX, FLR_STOCK, SAM_FIT, SavedObject, of_class, only_one
from otolith.data.sam.saved_fit import SavedFit, distinct_fits, read_saved_fit
from otolith.data.stock import Floats, StockData
from otolith.data.tabular.covariances import format_matrices
from otolith.errors import InputError, Location, Notice


@dataclass(frozen=True)
class SamEstimates:
    """What it takes to put otolith's model at the estimates of a saved fit."""

    fit: SavedFit
    settings: dict[str, Any]
    """To lie over the config: they have SAM's parameters as starting values."""
    states: dict[str, float]
    left_out: list[Notice]


@dataclass(frozen=True)
class FromR:
    data: StockData
    files: dict[str, str]
    """The text of each file of the data folder."""
    sam: SamEstimates | None = None


def add_r_objects(draft: Draft, paths: Sequence[Path], names: Sequence[str], folder: Path) -> FromR:
    """Fill the draft from the objects of these names, or from the one assessment in the files."""
    objects = r_objects.select_objects(r_objects.read_objects(paths), names)
    if fits := distinct_fits(of_class(objects, SAM_FIT)):
        return _from_sam(draft, read_saved_fit(only_one(fits, "SAM fits")), folder)
    if stocks := of_class(objects, FLR_STOCK):
        return _from_flr(draft, only_one(stocks, "FLStocks"), objects, folder)
    cause = f"There is no SAM fit and no FLStock among: {r_objects.listing(objects) or 'nothing'}."
    remedy = "Name the file that holds what sam.fit returned, often run/model.RData."
    raise InputError(cause, remedy, Location(paths[0]))


def _from_sam(draft: Draft, fit: SavedFit, path: Path) -> FromR:
    stock, where = fit.data.stock, Location(fit.data.stock.path)
    if draft.settings["preset"] != "sam":
        cause = f"A saved SAM fit does not fit the preset '{draft.settings['preset']}'."
        raise InputError(cause, "Leave out --preset.", where)
    folder = DataFolder(path, stock, draft)
    folder.add_data()
    draft.notices += stock.notices
    draft.leave_out(*fit.data.left_out)
    data = replace(stock.observations(), tags=stock.tags)
    translator = Translator(draft, SamSettings(fit.conf), data, fit.data.rows)
    switch_on_processes(draft, translator.cfg)
    _add_weights(translator, folder)
    _add_correlations(translator, folder, fit.data.correlations)
    translator.translate()
    add_constraints(translator, fit)
    if stock.early_catch and fit.data.summed != list(data.fleets):
        draft.put(("fleet_sums", stock.early_catch.name, "fleets"), fit.data.summed)
    if not fit.converged:
        cause = "SAM did not report this fit as converged."
        draft.notices.append(Notice(cause, "otolith's own fit may find another optimum.", where))
    settings, states = settings_at_estimates(translator, fit), states_by_name(translator, fit)
    return FromR(data, folder.files, SamEstimates(fit, settings, states, draft.left_out))


def _add_weights(translator: Translator, folder: DataFolder) -> None:
    """`fixVarToWeight` makes a fleet's weights its variances. One flag may serve all fleets."""
    stock, flags = folder.stock, translator.cfg.integers("fixVarToWeight")
    rows = translator.fleets + translator.surveys
    for series, row in zip(stock.fleets + stock.surveys, rows, strict=True):
        # SAM ignores the weights of these.
        if series.weights is None or translator.is_aln(row) or translator.is_catch_total(row):
            continue
        known = translator.of_row(flags, row, flags[0] if len(flags) == 1 else 0) == 1
        if known and not np.isnan(series.weights[series.observed.values > 0]).any():
            translator.without_sd.add(series.name)
        if set((translator.keys("predVarObsLink", row) or {}).values()) - {None}:
            cause = f"In SAM the weights of '{series.name}' replace the link; here they scale it."
            translator.unused("predVarObsLink", cause)
        if not series.aggregate:
            columns = within((row.ages[0], row.ages[-1]), series.observed.grid.ages)
            series = replace(series, weights=series.weights[:, columns])
        what = "variances" if known else "weights"
        folder.draft.put((*row.path, "edits"), [{what: folder.add_weights(series, what)}])


def _add_correlations(
    translator: Translator, folder: DataFolder, given: dict[str, dict[int, Floats]]
) -> None:
    for row in translator.fleets + translator.surveys:
        group, name = row.path
        if name not in given or row.aggregate or translator.is_aln(row):
            continue
        years, shape = translator.years_of(row), (len(row.ages), len(row.ages))
        if any(matrix.shape != shape for matrix in given[name].values()):
            translator.unused("corList", f"The correlations of '{name}' are not of its ages.")
            continue
        matrices = np.array([given[name].get(year, np.full(shape, np.nan)) for year in years])
        path = folder.add(
            f"correlations_{folder.label(name)}.dat", format_matrices(matrices, years[0])
        )
        own = folder.draft.settings.setdefault(group, {}).setdefault(name, {})
        own.setdefault("edits", []).append({"correlations": path})


def _from_flr(draft: Draft, saved: SavedObject, objects: list[SavedObject], path: Path) -> FromR:
    indices = [index for found in objects for index in of_class([found], FLR_INDEX)]
    stock, where = read_flr(saved, indices), Location(saved.path)
    folder = DataFolder(path, stock, draft)
    folder.add_data()
    draft.notices += stock.notices
    ages = [flr_range(saved, name) for name in ("minfbar", "maxfbar")]
    if stock.grid.ages[0] <= ages[0] <= ages[1] <= stock.grid.ages[1]:
        draft.put(("fbar_ages",), span_or_list(range(int(ages[0]), int(ages[1]) + 1)))
    if np.isnan(flr_range(saved, "plusgroup")):
        draft.put(("plus_group",), False, "The FLStock has no plus group. Check it.")
        cause = "The FLStock has no plus group, so fish die after the last age."
        draft.notices.append(Notice(cause, "If that age is one, remove 'plus_group'.", where))
    for survey, index in zip(stock.surveys, indices, strict=True):
        path_of, oldest = ("surveys", survey.name), survey.observed.grid.ages[1]
        if survey.aggregate:
            draft.put((*path_of, "measures"), "ssb", "ASSUMED: FLR does not say. Check it.")
            cause = f"'{survey.name}' has no ages, and is ASSUMED to be an index of SSB."
            draft.notices.append(Notice(cause, "Correct 'measures' if it is not.", where))
        elif flr_range(index, "plusgroup") == oldest < stock.grid.ages[1]:
            draft.put((*path_of, "plus_group"), True)
    cause = "FLR's objects give the data only, so the model is the preset's."
    remedy = (
        "" if indices else "There is no FLIndices: name its file too, if the stock has surveys."
    )
    draft.notices.append(Notice(cause, remedy, where))
    return FromR(stock.observations(), folder.files)
