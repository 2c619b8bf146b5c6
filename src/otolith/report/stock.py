"""The report on one stock: its fit, and the diagnostics and advice that are saved beside it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from otolith.assessment import saved
from otolith.assessment.fit import Fit
from otolith.assessment.results import advice_stamp
from otolith.report.page import Block, Page, PageSection, Picture, Table, Text, write_page
from otolith.report.sections import advice, eqsim, estimation, refits, residuals
from otolith.report.sections.data import data
from otolith.report.sections.fishing import fishing
from otolith.report.sections.fits import fits
from otolith.report.sections.parameters import parameters, provenance
from otolith.report.sections.recruitment import covariates, stock_recruit
from otolith.report.sections.summary import summary
from otolith.report.sections.verdict import verdict

_OSA = "osa.json"
_DIAGNOSTICS: dict[str, Callable[..., Iterable[Block]]] = {
    "retro.json": refits.retro,
    "jitter.json": estimation.jitter,
    "self_test.json": estimation.self_test,
    "hindcast.json": refits.hindcast,
    "leave_out.json": refits.leave_out,
    "profile.json": estimation.profile,
}
_ADVICE: dict[str, Callable[..., Iterable[Block]]] = {
    "refpoints.json": advice.reference_points,
    "eqsim.json": eqsim.stochastic_points,
    "projection.json": advice.projections,
}
_PARTS = {_OSA: residuals.one_step_ahead, **_DIAGNOSTICS, **_ADVICE}


@dataclass
class Report:
    """A written report, and what became of each result file in its folder."""

    path: Path
    included: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """The reason, by file."""
    failures: dict[str, str] = field(default_factory=dict)
    """The reason, by command."""


@np.errstate(all="ignore")
def write_report(fit: Fit, folder: Path | str, failures: Mapping[str, str] | None = None) -> Report:
    """Write `report.html` and `figures/`, with the folder's diagnostics and advice for this fit.

    `failures` gives, by name, the reason for each step that was tried and left no result.
    The result has the page's `path`, and the result files that it `included` and `left_out`.
    """
    folder = saved.folder_for(fit, Path(folder))
    report = Report(folder / "report.html", failures=dict(failures or {}))
    found = {name: _saved_part(fit, name, report) for name in _PARTS}
    sections = [PageSection(title, list(blocks)) for title, blocks in _sections(fit, found)]
    if not fit.converged:
        sections = [replace(s, blocks=[_disowned(block) for block in s.blocks]) for s in sections]
    lead = list(verdict(fit, report.failures, report.left_out))
    # What casts doubt on the fit must not wait for page ten.
    alarms = (b for own in found.values() for b in own if isinstance(b, Text) and b.tone == "bad")
    lead[1:1] = alarms
    page = Page(fit.stock.config.name, lead, sections)
    write_page(page, folder, report.path.name, stamp=advice_stamp(fit))
    return report


def _saved_part(fit: Fit, name: str, report: Report) -> list[Block]:
    folder = report.path.parent
    if not (folder / name).is_file():
        return []
    document = saved.current(folder, name, fit) if fit.converged else None
    if document is None:
        report.left_out[name] = "it is not a result of this config and these data."
        return []
    try:
        blocks = list(_PARTS[name](fit, document))
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        # The file may have been edited, and the rest of the report does not depend on it.
        report.left_out[name] = f"its content is not as expected ({error!r})."
        return []
    report.included.append(name)
    if document.get("failure"):
        report.failures.setdefault(Path(name).stem.replace("_", "-"), document["failure"])
    return blocks


def _sections(fit: Fit, found: Mapping[str, list[Block]]) -> Iterator[tuple[str, Iterable[Block]]]:
    # Without a likelihood the states are not estimates of anything.
    estimated = np.isfinite(fit.nll) and fit.optimum.stage not in ("start", "inner")
    if estimated:
        yield "Stock summary", summary(fit)
    yield "Data", data(fit)
    if estimated:
        yield "Fits to the data", fits(fit)
        yield "Fishing mortality and selectivity", fishing(fit)
        yield "Stock and recruitment", stock_recruit(fit)
        yield "Covariates", covariates(fit)
    yield "Parameters", parameters(fit)
    if estimated:
        yield "Residuals", found[_OSA] or residuals.plain(fit)
    yield "Diagnostics", (block for name in _DIAGNOSTICS for block in found[name])
    yield "Advice", (block for name in _ADVICE for block in found[name])
    yield "Inputs", provenance(fit)


def _disowned(block: Block) -> Block:
    """A printed page may be read without the first."""
    if isinstance(block, Picture | Table):
        return replace(block, caption=f"NOT CONVERGED. {block.caption}")
    return block
