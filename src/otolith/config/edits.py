"""Dropping, replacing and weighting observations without touching their files."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from otolith.config.settings.observation import Edit, Observed
from otolith.config.settings.spans import covered
from otolith.data.checks import Mask
from otolith.data.derive import numbers_at_age, totals
from otolith.data.grid import Grid, show, span_of
from otolith.data.stock import Floats, Samples, StockData, SurveyData, Units
from otolith.data.tabular.covariances import read_covariances
from otolith.data.tabular.side_files import read_matrix
from otolith.data.text import find_file, path_from
from otolith.errors import Notice

S = TypeVar("S", bound=Samples)
_MATRICES = ("correlations", "covariances", "relative_covariances")
_ACTIONS = (
    "drop",
    "replace",
    "weight",
    "weights",
    "relative_variances",
    "variance",
    "variances",
    *_MATRICES,
)


def fitted_at_age(samples: Samples, settings: Observed) -> bool:
    return samples.at_age is not None and settings.observed_as == "at_age"


@dataclass
class Editor:
    """Makes the edits of one config, and keeps track of those that change nothing."""

    data: StockData
    folder: Path
    files: list[Path] = field(default_factory=list)
    matches: list[tuple[Edit, int]] = field(default_factory=list)

    def edited(self, samples: S, settings: Observed) -> S:
        if not settings.edits:
            return samples
        if fitted_at_age(samples, settings) and samples.total is not None:
            # Scale to the totals first, or a change at one age would move all the others.
            at_age = numbers_at_age(samples, self._stock_weight(samples), self.data.ages)
            samples = replace(samples, at_age=at_age, at_age_units="numbers", total=None)
        earlier = {name: getattr(samples, name) for name in ("at_age_weighting", "total_weighting")}
        samples = replace(samples, at_age_weighting=None, total_weighting=None)
        for edit in settings.edits:
            action, count = _action(edit), 0
            for target in _targets(edit, action, samples, settings):
                if target == "total" or (target == "composition" and edit.ages is None):
                    samples = self._with_total(samples, settings)
                samples, changed = self._apply(edit, action, target, samples)
                count += changed
            self.matches.append((edit, count))
        # A config's weights take the place of any that the data came with.
        kept: dict[str, Any] = {
            name: _overlay(old, getattr(samples, name)) for name, old in earlier.items()
        }
        return replace(samples, **kept)

    def idle_edits(self) -> list[Notice]:
        """An edit among the defaults is idle only if it matches nothing in any gear."""
        useful = {edit.location() for edit, count in self.matches if count and not edit.written}
        return [
            edit.warning(
                "no_effect", "", "This edit matches no observation.", "Check its years and ages."
            )
            for edit, count in self.matches
            if not count and (edit.written or edit.location() not in useful)
        ]

    def _stock_weight(self, samples: Samples) -> Floats:
        return self.data.stocks[samples.region].stock_weight

    def _with_total(self, samples: S, settings: Observed) -> S:
        if samples.total is not None:
            return samples
        usual: Units = "numbers" if isinstance(samples, SurveyData) else "biomass"
        units = settings.total.units or usual
        total = totals(samples, units, self._stock_weight(samples), self.data.ages)
        return replace(samples, total=total, total_units=units)

    def _apply(self, edit: Edit, action: str, target: str, samples: S) -> tuple[S, int]:
        name = "at_age" if target == "composition" else target
        values, chosen = getattr(samples, name), self._chosen(edit, name, samples)
        seen = chosen & ~np.isnan(values)
        changes: dict[str, Any]
        if action == "replace":
            changes, seen = {name: np.where(chosen, edit.replace or 0, values)}, chosen
        elif action == "drop":
            changes = {name: np.where(seen, np.nan, values)}
        elif target == "composition":
            factor = np.where(seen.any(axis=1), edit.weight or 1, 1)
            changes = {"sample_size": factor * np.asarray(samples.sample_size)}
        elif action in _MATRICES:
            changes = self._from_matrices(edit, action, samples, chosen)
        elif action in ("variance", "variances"):
            old = getattr(samples, f"{name}_variance")
            variance = edit.variance or self._table(edit, action, samples, seen)
            changes = {f"{name}_variance": _overlay(old, np.where(chosen, variance, np.nan))}
        else:
            old = getattr(samples, f"{name}_weighting")
            weight = edit.weight or self._table(edit, action, samples, seen)
            weight = 1 / weight if action == "relative_variances" else weight
            weight = weight * (1 if old is None else np.nan_to_num(old, nan=1))
            changes = {f"{name}_weighting": _overlay(old, np.where(chosen, weight, np.nan))}
        return replace(samples, **changes), seen.sum()

    def _from_matrices(
        self, edit: Edit, action: str, samples: Samples, chosen: Mask
    ) -> dict[str, Floats | None]:
        if edit.ages is not None or edit.equal_to is not None:
            raise edit.problem(action, "A matrix holds for all ages.", "Choose by years only.")
        self.files.append(path := find_file(path_from(self.folder, getattr(edit, action))))
        own, grid = Grid(samples.years, samples.ages), self._grid
        diagonal, matrices = read_covariances(
            path, own, edit.location(action), unit_diagonal=action == "correlations"
        )
        (rows, ages), correlation = grid.index(own), np.full((*grid.shape, grid.shape[1]), np.nan)
        correlation[rows, ages, ages] = matrices
        correlation[~chosen.any(axis=1)] = np.nan
        changes = {"at_age_correlation": _overlay(samples.at_age_correlation, correlation)}
        variance = np.where(chosen, grid.place(diagonal, own), np.nan)
        if action == "covariances":
            changes["at_age_variance"] = _overlay(samples.at_age_variance, variance)
        elif action == "relative_covariances":
            old = samples.at_age_weighting
            weight = (1 if old is None else np.nan_to_num(old, nan=1)) / variance
            changes["at_age_weighting"] = _overlay(old, weight)
        return changes

    @property
    def _grid(self) -> Grid:
        return Grid(span_of(self.data.years), span_of(self.data.ages))

    def _chosen(self, edit: Edit, name: str, samples: Samples) -> Mask:
        years, ages = self.data.years, self.data.ages
        chosen = covered(edit.years, years) & covered(show(samples.years), years)
        if name == "at_age":
            chosen = np.outer(chosen, covered(edit.ages, ages) & covered(show(samples.ages), ages))
        if edit.equal_to is not None:
            chosen &= np.isclose(getattr(samples, name), edit.equal_to, rtol=1e-9, atol=0)
        return chosen

    def _table(self, edit: Edit, action: str, samples: Samples, seen: Mask) -> Floats:
        """The file that an action names, on the model's grid."""
        path = find_file(path_from(self.folder, getattr(edit, action)))
        matrix = read_matrix(path, edit.location(action))
        self.files.append(path)
        own = Grid(samples.years, samples.ages)
        rows, columns = own.shape[0], own.shape[1] if seen.ndim == 2 else 1
        if matrix.shape != (rows, columns):
            cause = (
                f"The file has {matrix.shape[0]} rows of {matrix.shape[1]}, but '{samples.name}' "
                f"needs {rows} rows ({show(own.years)}) of {columns}."
            )
            raise edit.problem(action, cause, "Give a row a year, a column an age.")
        placed = self._grid.place(matrix if seen.ndim == 2 else matrix[:, 0], own)
        observed = seen & (getattr(samples, "at_age" if seen.ndim == 2 else "total") > 0)
        unusable = ~(placed > 0) if action == "relative_variances" else placed == 0
        if (observed & unusable).any():
            what = "weight" if action == "weights" else "variance"
            cause = f"An observation's {what} is missing, zero or negative."
            raise edit.problem(action, cause, "Correct the file.")
        return np.where(placed > 0, placed, np.nan)


def _action(edit: Edit) -> str:
    given = [n for n in _ACTIONS if getattr(edit, n) is not None and getattr(edit, n) is not False]
    if len(given) != 1:
        cause = f"This edit has {' and '.join(given) or 'no action'}."
        raise edit.problem("", cause, f"Give one of {', '.join(_ACTIONS)}.")
    return given[0]


def _targets(edit: Edit, action: str, samples: Samples, settings: Observed) -> list[str]:
    """Which of `at_age`, `total` and `composition` an edit changes, of those that are fitted."""
    if fitted_at_age(samples, settings):
        return ["at_age"] if edit.of in ("all", "at_age") else []
    if action in _MATRICES:
        cause = f"'{samples.name}' is fitted as a total, which has no errors at age."
        raise edit.problem(action, cause, "Remove it, or use 'observed_as: at_age'.")
    aged = samples.at_age is not None
    by_age = edit.of in ("at_age", "composition") or (edit.of == "all" and edit.ages is not None)
    if edit.of == "total" and edit.ages is not None:
        raise edit.problem("ages", "A total has no ages.", "Remove them, or change 'of'.")
    if not by_age:
        both = edit.of == "all" and action in ("drop", "weight") and edit.equal_to is None
        return ["total", "composition"] if both and aged and settings.composition else ["total"]
    if action in ("drop", "replace"):
        return ["composition" if edit.of == "composition" else "at_age"] if aged else []
    if action != "weight" or edit.ages is not None or edit.equal_to is not None:
        cause = f"'{samples.name}' is fitted as a total, and its composition has one weight a year."
        raise edit.problem(action, cause, "Use 'weight' with years only, or 'observed_as: at_age'.")
    return ["composition"] if aged and settings.composition else []


def _overlay(old: Floats | None, new: Floats | None) -> Floats | None:
    if old is None or new is None:
        return new if old is None else old
    return np.where(np.isnan(new), old, new)
