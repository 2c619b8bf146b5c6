"""One-step-ahead and process residuals, with their tests."""

import time
from dataclasses import dataclass
from typing import Literal

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.result_file import format_json, plain
from otolith.assessment.results import header
from otolith.config.settings.diagnostics import overridden
from otolith.config.settings.spans import describe
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics.residuals.order import has_residuals
from otolith.diagnostics.residuals.prediction import Progress, one_step
from otolith.diagnostics.residuals.process import process_residuals
from otolith.diagnostics.residuals.statistics import LEVEL, Residual, tests_by_source
from otolith.documents.residuals import OsaDocument, OsaHeader, SourceTests, UnavailableSource
from otolith.engine.graph import collector_paused
from otolith.engine.threads import one_thread
from otolith.model.observations.base import Observation
from otolith.model.observations.composition import Composition
from otolith.model.observations.log_ratios import LogRatios


@dataclass(frozen=True)
class Residuals:
    """Rows of source, kind, year, age and residual, and the tests of each source."""

    observations: list[Residual]
    """In the order in which they were predicted."""
    processes: list[Residual]
    tests: list[SourceTests]
    process_tests: list[SourceTests]
    about: OsaHeader
    """The other keys of `osa.json`."""

    def document(self) -> OsaDocument:
        """The content of `osa.json`."""
        document: OsaDocument = {
            **self.about,
            "tests": self.tests,
            "process_tests": self.process_tests,
            "residuals": plain([row._asdict() for row in self.observations]),
            "process_residuals": plain([row._asdict() for row in self.processes]),
        }
        return plain(document)

    def files(self) -> dict[str, str]:
        """The text of each file that `otolith osa` writes."""
        return {
            "osa.csv": format_csv(Residual._fields, self.observations),
            "process_residuals.csv": format_csv(Residual._fields, self.processes),
            "osa.json": format_json(self.document()),
        }


def osa(
    fit: Fit,
    *,
    counts: Literal["randomised", "continuous"] | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Residuals:
    """The residuals of a converged fit. `counts` overrides `diagnostics.osa.counts`."""
    began = time.process_time()
    counts = overridden(fit.required().stock.config.diagnostics.osa, counts=counts).counts
    for_counts, for_processes = np.random.default_rng(seed).spawn(2)
    with one_thread(), collector_paused():
        found = one_step(fit, for_counts if counts == "randomised" else None, progress)
        processes = list(process_residuals(fit, for_processes))
    rows = [
        Residual(cell.observation.source, cell.observation.kind, cell.year, cell.age, value)
        for cell, value in zip(found.cells, found.residuals.tolist(), strict=True)
    ]
    tests = tests_by_source(row for row in rows if row.year not in found.diffuse_years)
    process_tests = tests_by_source(processes)
    about: OsaHeader = {
        **header(fit),
        "seed": seed,
        "counts": counts,
        "level": LEVEL,
        "n_residuals": len(rows),
        "n_failed": int(np.isnan(found.residuals).sum()),
        "untested_years": sorted(found.diffuse_years),
        "unavailable": _unavailable(fit),
        "cpu_seconds": {"osa": time.process_time() - began},
    }
    return Residuals(rows, processes, tests, process_tests, about)


def _unavailable(fit: Fit) -> list[UnavailableSource]:
    return [
        {"source": o.source, "kind": o.kind, "reason": reason}
        for o in fit.model.observations
        if (reason := _lack(o))
    ]


def _lack(observation: Observation) -> str | None:
    if isinstance(observation, Composition) and not has_residuals(observation):
        return f"the {observation.distribution.name} distribution has no one-step-ahead residuals."
    if isinstance(observation, LogRatios):
        lacking = (observation.seen & ~observation.predictable).any(axis=1)
        if years := observation.years[lacking].tolist():
            return f"log ratios have no residuals in {describe(years)}, where ages are missing."
    return None
