"""What a worker does: one rule on one batch of replicates."""

import base64
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from otolith.errors import NotConverged
from otolith.mse.design import PlanDesign
from otolith.mse.loop import ClosedLoop, Tables
from otolith.mse.perception import Assessor, PerfectKnowledge, Shortcut
from otolith.mse.refitting import Cycles, FullAssessment
from otolith.mse.replicates import Batch
from otolith.mse.truth import TrueEnvironment


@dataclass(frozen=True)
class Trial:
    """One rule under one operating model and one method of assessment."""

    operating: str
    rule: str
    method: str


class BatchResult(TypedDict):
    tables: dict[str, str]
    """As base64, which is exact, and far smaller in a journal and in memory than lists are."""
    files: dict[str, str]


def unpacked(result: BatchResult, n_replicates: int) -> Tables:
    return {
        name: np.frombuffer(base64.b64decode(text), "<f8").reshape(n_replicates, -1)
        for name, text in result["tables"].items()
    }


class Simulator:
    """It keeps the last batch's truth for the next rule, and its recordings for the next batch."""

    def __init__(self, design: PlanDesign) -> None:
        self._design = design
        self._truth: dict[tuple[str, Batch], TrueEnvironment] = {}
        self._cycles: dict[str, Cycles] = {}

    def run(self, trial: Trial, batch: Batch) -> BatchResult:
        design, key = self._design, (trial.operating, batch)
        if key not in self._truth:
            self._truth = {
                key: design.operating[trial.operating].environment(batch, design.calendar)
            }
        truth, files = self._truth[key], dict[str, str]()
        assessor = self._assessor(trial, truth, files)
        loop = ClosedLoop(design.plan, design.calendar, truth, assessor, design.rules[trial.rule])
        tables = loop.run(design.until_advice)
        if not np.isfinite([tables["ssb"], tables["catch"]]).all():
            raise NotConverged("The true stock has no finite size. Check its recruitment.")
        packed = {
            n: base64.b64encode(x.astype("<f8").tobytes()).decode() for n, x in tables.items()
        }
        return {"tables": packed, "files": files}

    def _assessor(self, trial: Trial, truth: TrueEnvironment, files: dict[str, str]) -> Assessor:
        design, procedure = self._design, self._design.procedure
        settings, real = design.plan.assessment, procedure.fit
        if trial.method == "perfect":
            return PerfectKnowledge(truth, design.calendar)
        if trial.method == "shortcut":
            assumed = procedure.forecast_assumptions(real.stock, real.model, real.at, 0)
            return Shortcut(truth, design.calendar, assumed, settings.error)
        if trial.operating not in self._cycles:
            operating = design.operating[trial.operating]
            self._cycles = {trial.operating: Cycles(procedure, settings, operating)}
        return FullAssessment(self._cycles[trial.operating], truth, settings.write_data, files)


def run_batch(
    trial: Trial, batch: Batch, simulator: Simulator, _: np.random.Generator
) -> BatchResult:
    """Every draw comes from the batch's own streams, so that all rules meet the same."""
    return simulator.run(trial, batch)
