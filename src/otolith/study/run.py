"""Running a study, and its files."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from otolith.assessment.fit import INTERVAL_LEVEL
from otolith.assessment.input_checks import gather
from otolith.assessment.messages import message_row
from otolith.assessment.result_file import VERSIONS, plain
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics.refit import HEADLINE, publish
from otolith.diagnostics.runner import Runner, TaskResult
from otolith.documents.refits import PredictedIndex
from otolith.documents.study import ReplicateRow, StudyDocument
from otolith.errors import Notice
from otolith.study import summary
from otolith.study.design import Cell, Design, read_design
from otolith.study.replicate import QUANTITIES, Replicate, Workbench, run_replicate

_WHICH = ("operating", "estimation", "replicate")
_VERDICT = ("failed_stage", "nll", "n_fixed", "aic", "delta_aic", "max_gradient", "iterations")
_SCORED = ("true", "estimate", "error", "covered")
_WITH_INTERVALS = (*HEADLINE, "depletion")
_PREDICTED = list(PredictedIndex.__annotations__)


def run_study(
    path: Path | str,
    overrides: Sequence[str] = (),
    *,
    replicates: int | None = None,
    seed: int | None = None,
    strict: bool = False,
    runner: Runner | None = None,
    warn: Callable[[Iterable[Notice]], None] | None = None,
) -> StudyDocument:
    """The content of `study.json`, which is written with its tables if the runner has a folder.

    A fit that fails is a result like any other. `strict` turns pinning off in the estimation
    models. `warn` hears the notices before the fits begin.
    """
    runner = runner or Runner()
    design = read_design(Path(path), runner, overrides, replicates, seed, strict)
    if warn:
        warn(design.notices)
    runs = _runs(design, runner)
    summary.rank_by_aic(run for own in runs for run in own)
    document = plain(_document(design, runs, strict))
    return publish(runner, "study", document, _tables(document, [r for own in runs for r in own]))


def _runs(design: Design, runner: Runner) -> list[list[Replicate]]:
    """Each cell's runs. A task is named by its content, so a changed study keeps the rest."""
    settings, cells = design.settings, design.cells
    keys = [cell.key for cell in cells]
    # One estimation model after another, so that a worker can keep using its recording.
    order = sorted(range(len(cells)), key=lambda number: cells[number].estimation)
    tasks = {
        f"{keys[number]} {replicate}": partial(run_replicate, number, replicate)
        for number in order
        for replicate in range(1, cells[number].replicates + 1)
    }
    key = [settings.peels, settings.withheld_years]
    outcomes = runner.run("study", tasks, Workbench(design), key=key, seed=settings.seed)
    return [
        [_run(cell, r, outcomes[f"{name} {r}"]) for r in range(1, cell.replicates + 1)]
        for name, cell in zip(keys, cells, strict=True)
    ]


def _run(cell: Cell, replicate: int, outcome: TaskResult) -> Replicate:
    crashed = Replicate(converged=False, pinned=[], failed_stage="error", message=outcome.error)
    which = Replicate(operating=cell.operating, estimation=cell.estimation, replicate=replicate)
    return which | (outcome.value or crashed) | {"cpu_seconds": outcome.cpu_seconds}


def _document(design: Design, runs: list[list[Replicate]], strict: bool) -> StudyDocument:
    settings = design.settings
    real: dict[str, list[Replicate]] = defaultdict(list)
    pairs = list(zip(design.cells, runs, strict=True))
    for cell, own in pairs:
        if not cell.simulated:
            real[cell.estimation] += own
    seconds = [sum(run["cpu_seconds"] for run in own) for own in runs]
    return {
        **VERSIONS,
        "name": settings.name,
        "replicates": settings.replicates,
        "seed": settings.seed,
        "peels": settings.peels,
        "withheld_years": settings.withheld_years,
        "strict": strict,
        "interval_level": INTERVAL_LEVEL,
        "n": sum(map(len, runs)),
        "n_converged": sum(run["converged"] for own in runs for run in own),
        "cells": [
            {
                "operating": cell.operating,
                "estimation": cell.estimation,
                "simulated": cell.simulated,
                "peels": cell.own_peels or settings.peels,
                **summary.summarise(own),
            }
            for cell, own in pairs
        ],
        "across_stocks": {name: summary.across_stocks(own) for name, own in real.items()},
        "runs": [_row(run, design) for own in runs for run in own],
        "warnings": [message_row(warning) for warning in gather.warnings(design.notices)],
        "notices": [str(notice) for notice in design.notices],
        "study": settings.model_dump(mode="json", exclude_defaults=True),
        "cpu_seconds": {"study": sum(seconds), "cells": seconds},
    }


def _row(run: Replicate, design: Design) -> ReplicateRow:
    """A run as a row of `replicates.csv`."""
    row = {key: run.get(key) for key in (*_WHICH, "converged", "pinned")}
    row |= {"n_pinned": len(run["pinned"]), **{key: run.get(key) for key in _VERDICT}}
    for name in QUANTITIES:
        own = run.get("quantities", {}).get(name, {})
        keys = _SCORED if name in _WITH_INTERVALS else _SCORED[:-1]
        row |= {f"{name}_{key}": own.get(key) for key in keys}
    if design.settings.peels:
        row |= {f"rho_{name}": run.get("rho", {}).get(name) for name in HEADLINE}
    if design.settings.withheld_years:
        errors = summary.prediction_errors(run.get("predictions", ()))
        row |= {f"prediction_{key}": value for key, value in errors.items()}
    messages = run["message"], run.get("rho_message"), run.get("prediction_message")
    return plain(row | {"message": " ".join(filter(None, messages))})


def _tables(document: StudyDocument, runs: Sequence[Replicate]) -> dict[str, str]:
    rows = [{**row, "pinned": "; ".join(row["pinned"])} for row in document["runs"]]
    parameters = (
        [*map(run.get, _WHICH), name, *map(own.get, (*_SCORED, "status"))]
        for run in runs
        for name, own in run.get("parameters", {}).items()
    )
    predictions = (
        [*map(run.get, _WHICH), *map(own.get, _PREDICTED)]
        for run in runs
        for own in run.get("predictions", ())
    )
    return {
        "replicates.csv": format_csv(rows[0], (row.values() for row in rows)),
        "study_parameters.csv": format_csv([*_WHICH, "parameter", *_SCORED, "status"], parameters),
        "study_predictions.csv": format_csv([*_WHICH, *_PREDICTED], predictions),
    }
