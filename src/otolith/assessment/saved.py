"""A fit in an output folder: saving it, and taking it up again."""

import math
from pathlib import Path
from typing import Any, cast

import numpy as np

from otolith.assessment import reml
from otolith.assessment.fingerprint import advice_hash, fingerprint
from otolith.assessment.fit import Fit
from otolith.assessment.input_checks import gather
from otolith.assessment.messages import message_row
from otolith.assessment.output import finish_writing, locked, write_files
from otolith.assessment.recognition import largest_change, same_fit, same_inputs
from otolith.assessment.result_file import format_json, read_if_sound
from otolith.assessment.results import results
from otolith.assessment.superseding import write_fit
from otolith.assessment.tables import tables
from otolith.config.load import Stock
from otolith.documents.common import or_nan
from otolith.documents.fit import FitDocument
from otolith.engine import Laplace, restore
from otolith.errors import Notice
from otolith.model.graph import Model
from otolith.version import __version__

RESULTS = "results.json"
FAILED = "not-converged"


def save(fit: Fit, folder: Path | str) -> Path:
    """Write `results.json` and the tables, and return the folder that they went to.

    The folder's results of any other fit move to its subfolder `superseded`.
    """
    return save_results(fit, Path(folder), results(fit))[0]


def save_results(fit: Fit, folder: Path, document: FitDocument) -> tuple[Path, list[Notice]]:
    """Also returns what became of earlier results.

    If the folder holds this very fit, `fit` and `document` take over its fingerprint, which keeps
    its diagnostics and advice valid across versions.
    """
    with locked(folder):
        folder = folder_for(fit, folder)
        earlier, own = _saved_fit(folder), {document["fingerprint"], fingerprint(fit.stock)}
        if earlier and same_fit(earlier, fit):
            fit.saved_fingerprint = document["fingerprint"] = earlier["fingerprint"]
            own.add(earlier["fingerprint"])
        elif earlier:
            own.discard(earlier["fingerprint"])
        files = {**tables(fit, document), RESULTS: format_json(document)}
        return folder, [*_upgrade_notices(earlier, fit), *write_fit(folder, files, document, own)]


def renew_warnings(folder: Path, said: list[Notice]) -> None:
    """A fit is reused under other advice, or with warnings accepted, and its warnings follow.

    Another version's file stays as it is.
    """
    rows = [message_row(warning) for warning in gather.warnings(said)]
    with locked(folder):
        saved = _saved_fit(folder)
        if saved is None or saved["version"] != __version__:
            return
        if [row["cause"] for row in saved.get("warnings", ())] != [row["cause"] for row in rows]:
            saved["warnings"], saved["notices"] = rows, [str(notice) for notice in said]
            write_files(folder, {RESULTS: format_json(saved)})


def _upgrade_notices(earlier: FitDocument | None, fit: Fit) -> list[Notice]:
    """Whether another version's fit of the same inputs had the same numbers."""
    if not earlier or earlier.get("version") == __version__ or not earlier.get("converged"):
        return []
    if not same_inputs(earlier, fit.stock):
        return []
    whose = f"the fit that otolith {earlier.get('version')} saved"
    if same_fit(earlier, fit):
        return [Notice(f"The estimates are those of {whose}, so its other results still hold.")]
    change = largest_change(earlier, fit)
    how = f"by up to {100 * change:.3g}%" if math.isfinite(change) else "in their years"
    cause = f"The config and data are unchanged, but the estimates differ from {whose} {how}."
    cause += f" The nll was {or_nan(earlier.get('nll')):.4f}, and is {fit.nll:.4f}."
    return [Notice(cause, "The manual's page on upgrading lists what was corrected.")]


def folder_for(fit: Fit, folder: Path) -> Path:
    """A fit that failed never replaces one that converged: it goes to a subfolder."""
    earlier = read_if_sound(folder / RESULTS)
    return folder / FAILED if earlier and earlier.get("converged") and not fit.converged else folder


def _saved_fit(folder: Path) -> FitDocument | None:
    finish_writing(folder)
    document = read_if_sound(folder / RESULTS)
    sound = document and isinstance(document.get("fingerprint"), str)
    return cast(FitDocument, document) if sound else None


def current(folder: Path, name: str, fit: Fit) -> dict[str, Any] | None:
    """A result file of the folder, if it belongs to this fit and to its settings for advice."""
    finish_writing(folder)
    document, advice = read_if_sound(folder / name), advice_hash(fit.stock)
    if not document or document.get("advice_hash", advice) != advice:
        return None
    if (stamp := document.get("fingerprint", "")) in (
        fingerprint(fit.stock),
        fit.saved_fingerprint,
    ):
        return document
    saved = _saved_fit(folder)
    return document if saved and saved["fingerprint"] == stamp and same_fit(saved, fit) else None


def holds_another(folder: Path, stock: Stock) -> bool:
    """Whether the folder has a fit, but not one of this config and these data."""
    saved = _saved_fit(folder)
    return saved is not None and not same_inputs(saved, stock)


def reuse(stock: Stock, folder: Path | str) -> Fit | None:
    """The converged fit saved in a folder, or None if it is not that of this config and data.

    Any version may have saved it, provided that this one gets the same numbers from its estimates.
    """
    saved = _saved_fit(Path(folder))
    if not saved or not saved.get("converged") or not same_inputs(saved, stock):
        return None
    model = Model(stock.config, stock.data)
    try:
        fit = _restored(stock, model, saved)
    except (KeyError, TypeError, ValueError, IndexError, np.linalg.LinAlgError):
        return None
    if fit is None or saved["fingerprint"] == fingerprint(stock):
        return fit
    fit.saved_fingerprint = saved["fingerprint"]
    return fit if same_fit(saved, fit) else None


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
    if "reml" in document:
        optimum = reml.restored(model, optimum, document["reml"])
    # A fit with `hold` is not the config's own, though it has the config's fingerprint.
    if optimum.estimated.sum() + len({h["name"] for h in document["pinned"]}) < len(theta):
        return None
    # A file that was edited, or written by other code, is not taken on trust.
    if not optimum.converged or not abs(optimum.nll - or_nan(document["nll"])) <= 1e-5:
        return None
    return Fit(stock, model, laplace, optimum, document["cpu_seconds"]["fit"])
