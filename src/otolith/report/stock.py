"""The report on one stock: its fit, and the diagnostics and advice that are saved beside it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from otolith.assessment import saved
from otolith.assessment.fit import Fit
from otolith.assessment.results import advice_stamp
from otolith.report import scorecard
from otolith.report.page import (
    Block,
    Page,
    PageSection,
    Picture,
    Scorecard,
    Table,
    Text,
    write_page,
)
from otolith.report.sections import advice, eqsim, estimation, overview, refits, residuals, verdict
from otolith.report.sections.data import data
from otolith.report.sections.fishing import fishing
from otolith.report.sections.fits import fits
from otolith.report.sections.mcmc import posterior
from otolith.report.sections.parameters import parameters, provenance
from otolith.report.sections.recruitment import covariates, stock_recruit
from otolith.report.sections.settings import settings
from otolith.report.sections.summary import summary, summary_picture

_OSA = "osa.json"
_DIAGNOSTICS: dict[str, Callable[..., Iterable[Block]]] = {
    "retro.json": refits.retro,
    "jitter.json": estimation.jitter,
    "self_test.json": estimation.self_test,
    "hindcast.json": refits.hindcast,
    "leave_out.json": refits.leave_out,
    "profile.json": estimation.profile,
    "mcmc.json": posterior,
}
_ADVICE: dict[str, Callable[..., Iterable[Block]]] = {
    "refpoints.json": advice.reference_points,
    "eqsim.json": eqsim.stochastic_points,
    "projection.json": advice.projections,
}
PARTS = {_OSA: residuals.one_step_ahead, **_DIAGNOSTICS, **_ADVICE}
_AnyBlock = TypeVar("_AnyBlock", bound=Block)


@dataclass
class Report:
    """A written report, and what became of each result file in its folder."""

    path: Path
    included: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """The reason, by file."""
    failures: dict[str, str] = field(default_factory=dict)
    """The reason, by command."""


@dataclass(frozen=True)
class _Shown:
    """A saved result, with its part of the page."""

    document: Any
    blocks: list[Block]


@np.errstate(all="ignore")
def write_report(fit: Fit, folder: Path | str, failures: Mapping[str, str] | None = None) -> Report:
    """Write `report.html` and `figures/`, with the folder's diagnostics and advice for this fit.

    `failures` gives, by name, the reason for each step that was tried and left no result.
    The result has the page's `path`, and the result files that it `included` and `left_out`.
    """
    folder = saved.folder_for(fit, Path(folder))
    report = Report(folder / "report.html", failures=dict(failures or {}))
    page = _page(fit, _saved_parts(fit, report), report)
    write_page(page, folder, report.path.name, stamp=advice_stamp(fit))
    return report


@np.errstate(all="ignore")
def stock_page(fit: Fit, documents: Mapping[str, Any]) -> Page:
    """The page of a fit and of results in memory, by the names that their files would have."""
    parts = {name: _Shown(own, list(PARTS[name](fit, own))) for name, own in documents.items()}
    return _page(fit, parts, Report(Path()))


def _saved_parts(fit: Fit, report: Report) -> dict[str, _Shown]:
    folder, parts = report.path.parent, {}
    for name in (name for name in PARTS if (folder / name).is_file()):
        document = saved.current(folder, name, fit) if fit.converged else None
        if document is None:
            report.left_out[name] = "it is not a result of this config and these data."
            continue
        try:
            parts[name] = _tried(fit, name, document)
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            # The file may have been edited, and the rest of the report does not depend on it.
            report.left_out[name] = f"its content is not as expected ({error!r})."
            continue
        report.included.append(name)
        if document.get("failure"):
            report.failures.setdefault(Path(name).stem.replace("_", "-"), document["failure"])
    return parts


def _tried(fit: Fit, name: str, document: Any) -> _Shown:
    """With its score taken and its pictures drawn, so that any fault in it shows now."""
    blocks = list(PARTS[name](fit, document))
    list(scorecard.of_diagnostics(fit, {name: document}))
    for picture in (block for block in blocks if isinstance(block, Picture)):
        _ = picture.drawing.png
    return _Shown(document, blocks)


def _page(fit: Fit, parts: Mapping[str, _Shown], report: Report) -> Page:
    found = {name: parts[name].blocks if name in parts else [] for name in PARTS}
    sections = [
        PageSection(title, [_captioned(fit, block) for block in blocks])
        for title, blocks in _sections(fit, found)
    ]
    return Page(fit.stock.config.name, list(_first_screen(fit, parts, report)), sections)


def _first_screen(fit: Fit, parts: Mapping[str, _Shown], report: Report) -> Iterator[Block]:
    yield from verdict.alerts(fit, report.failures, report.left_out)
    # What casts doubt on the fit must not wait for page ten.
    blocks = (block for part in parts.values() for block in part.blocks)
    yield from (block for block in blocks if isinstance(block, Text) and block.tone == "bad")
    documents = {name: part.document for name, part in parts.items()}
    points, picture = documents.get("refpoints.json"), None
    if fit.converged:
        yield overview.advice_and_status(fit, points, documents.get("projection.json"))
    if _has_estimates(fit):
        lines = overview.reference_lines(fit, points)
        picture = _captioned(fit, summary_picture(fit, lines=lines))
    yield Scorecard(list(scorecard.scores(fit, documents)), picture)


def _has_estimates(fit: Fit) -> bool:
    """Without a likelihood the states are not estimates of anything."""
    return bool(np.isfinite(fit.nll)) and fit.optimum.stage not in ("start", "inner")


def _sections(fit: Fit, found: Mapping[str, list[Block]]) -> Iterator[tuple[str, Iterable[Block]]]:
    estimated = _has_estimates(fit)
    catch_options_first = sorted(_ADVICE, key=lambda name: name != "projection.json")
    yield "Advice", (block for name in catch_options_first for block in found[name])
    if estimated:
        yield "Stock summary", summary(fit)
    yield scorecard.CHECKS, verdict.checks(fit)
    yield "Data", data(fit)
    yield "The model", (*settings(fit), *parameters(fit))
    if estimated:
        yield "Fits to the data", fits(fit)
        yield "Numbers, fishing mortality and selectivity", fishing(fit)
        yield "Stock and recruitment", stock_recruit(fit)
        yield "Covariates", covariates(fit)
        yield scorecard.RESIDUALS, found[_OSA] or residuals.plain(fit)
    yield "Diagnostics", (block for name in _DIAGNOSTICS for block in found[name])
    yield "Inputs", provenance(fit)


def _captioned(fit: Fit, block: _AnyBlock) -> _AnyBlock:
    """A printed page of a failed fit may be read without the first."""
    if isinstance(block, Picture | Table) and not fit.converged:
        return replace(block, caption=f"NOT CONVERGED. {block.caption}")
    return block
