"""A fit in an output folder: saving it, and taking it up again."""

from pathlib import Path
from typing import Any, cast

import numpy as np

from otolith.assessment.fingerprint import fingerprint
from otolith.assessment.fit import Fit
from otolith.assessment.output import finish_writing, write_files
from otolith.assessment.result_file import NewerFormat, format_json, read_result
from otolith.assessment.results import results
from otolith.assessment.tables import tables
from otolith.config.load import Stock
from otolith.documents.common import or_nan
from otolith.documents.fit import FitDocument
from otolith.engine import Laplace, restore
from otolith.errors import InputError
from otolith.model.graph import Model

RESULTS = "results.json"
FAILED = "not-converged"


def save(fit: Fit, folder: Path | str) -> Path:
    """Write `results.json` and the tables, and return the folder that they went to."""
    return save_results(fit, Path(folder), results(fit))


def save_results(fit: Fit, folder: Path, document: FitDocument) -> Path:
    folder = folder_for(fit, folder)
    write_files(folder, {**tables(fit, document), RESULTS: format_json(document)})
    return folder


def folder_for(fit: Fit, folder: Path) -> Path:
    """A fit that failed never replaces one that converged: it goes to a subfolder."""
    earlier = _readable(folder / RESULTS)
    return folder / FAILED if earlier and earlier.get("converged") and not fit.converged else folder


def _readable(path: Path) -> dict[str, Any] | None:
    try:
        return read_result(path) if path.is_file() else None
    except NewerFormat:
        raise
    except InputError:
        return None


def current(folder: Path, name: str, stock: Stock) -> dict[str, Any] | None:
    """A result file of the folder, if there is one and it belongs to this config and data."""
    finish_writing(folder)
    document = _readable(folder / name)
    return document if document and document.get("fingerprint") == fingerprint(stock) else None


def holds_another(folder: Path, stock: Stock) -> bool:
    """Whether the folder has a fit, but not one of this config, these data and this version."""
    document = _readable(folder / RESULTS)
    return document is not None and document.get("fingerprint") != fingerprint(stock)


def reuse(stock: Stock, folder: Path | str) -> Fit | None:
    """The converged fit saved in a folder, or None if it is not that of this config and data."""
    document = current(Path(folder), RESULTS, stock)
    if not document or not document.get("converged"):
        return None
    model = Model(stock.config, stock.data)
    try:
        return _restored(stock, model, cast(FitDocument, document))
    except (KeyError, TypeError, ValueError, IndexError, np.linalg.LinAlgError):
        return None


def _restored(stock: Stock, model: Model, document: FitDocument) -> Fit | None:
    saved, layout, laplace = document["optimum"], model.layout, Laplace(model.problem())
    if saved["covariance"] is None:
        return None
    theta = np.array([saved["fixed_effects"][name] for name in layout.theta.names], float)
    u = np.array([saved["random_effects"][name] for name in layout.u.names], float)
    limits = layout.boundaries()

    def sides(status: str, lower: np.ndarray, upper: np.ndarray) -> dict[int, int]:
        held = [
            layout.theta.names.index(h["name"]) for h in document["pinned"] if h["status"] == status
        ]
        return {i: -1 if abs(theta[i] - lower[i]) < abs(theta[i] - upper[i]) else 1 for i in held}

    optimum = restore(
        laplace,
        theta,
        u,
        np.array(saved["covariance"], float).reshape(len(theta), len(theta)),
        gradient=np.array(saved["gradient"], float),
        pinned=sides("pinned", limits.lower, limits.upper),
        orphans=tuple(sides("undefined", limits.lower, limits.upper)),
        at_bound=sides("at_bound", layout.lower, layout.upper),
        iterations=document["iterations"],
    )
    # A fit with `hold` is not the config's own, though it has the config's fingerprint.
    if optimum.estimated.sum() + len({h["name"] for h in document["pinned"]}) < len(theta):
        return None
    # A file that was edited, or written by other code, is not taken on trust.
    if not optimum.converged or not abs(optimum.nll - or_nan(document["nll"])) <= 1e-5:
        return None
    return Fit(stock, model, laplace, optimum, document["cpu_seconds"]["fit"])
