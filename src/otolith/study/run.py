"""Running a study, and its files."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from otolith.assessment.fit import INTERVAL_LEVEL
from otolith.assessment.result_file import FORMAT_VERSION, plain
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics.refit import HEADLINE, Document, publish
from otolith.diagnostics.runner import Runner, TaskResult
from otolith.errors import Notice
from otolith.study import summary
from otolith.study.design import Cell, Design, read_design
from otolith.study.replicate import QUANTITIES, Workbench, run_replicate
from otolith.version import __version__

_WHICH = ("operating", "estimation", "replicate")
_VERDICT = ("failed_stage", "nll", "n_fixed", "aic", "delta_aic", "max_gradient", "iterations")
_JUDGED = ("true", "estimate", "error", "covered")
_PREDICTED = ("survey", "year", "horizon", "age", "observed", "predicted")


def run_study(
    path: Path | str,
    overrides: Sequence[str] = (),
    *,
    replicates: int | None = None,
    seed: int | None = None,
    strict: bool = False,
    runner: Runner | None = None,
    warn: Callable[[Iterable[Notice]], None] | None = None,
) -> Document:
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


def _runs(design: Design, runner: Runner) -> list[list[Document]]:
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


def _run(cell: Cell, replicate: int, outcome: TaskResult) -> Document:
    crashed = {"converged": False, "pinned": [], "failed_stage": "error", "message": outcome.error}
    which = dict(zip(_WHICH, (cell.operating, cell.estimation, replicate), strict=True))
    return {**which, **(outcome.value or crashed), "cpu_seconds": outcome.cpu_seconds}


def _document(design: Design, runs: list[list[Document]], strict: bool) -> Document:
    settings = design.settings
    real: dict[str, list[Document]] = defaultdict(list)
    pairs = list(zip(design.cells, runs, strict=True))
    for cell, own in pairs:
        if not cell.simulated:
            real[cell.estimation] += own
    seconds = [sum(run["cpu_seconds"] for run in own) for own in runs]
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **settings.model_dump(include={"name", "replicates", "seed", "peels", "withheld_years"}),
        "strict": strict,
        "interval_level": INTERVAL_LEVEL,
        "n": sum(map(len, runs)),
        "n_converged": sum(run["converged"] for own in runs for run in own),
        "cells": [
            {
                "operating": cell.operating,
                "estimation": cell.estimation,
                "simulated": cell.simulated,
                **summary.summarise(own),
            }
            for cell, own in pairs
        ],
        "across_stocks": {name: summary.across_stocks(own) for name, own in real.items()},
        "runs": [_row(run, design) for own in runs for run in own],
        "notices": [str(notice) for notice in design.notices],
        "study": settings.model_dump(mode="json", exclude_defaults=True),
        "cpu_seconds": {"study": sum(seconds), "cells": seconds},
    }


def _row(run: Document, design: Design) -> Document:
    """A run as a row of `replicates.csv`."""
    row = {key: run[key] for key in (*_WHICH, "converged", "pinned")}
    row |= {"n_pinned": len(run["pinned"]), **{key: run.get(key) for key in _VERDICT}}
    for name in QUANTITIES:
        own = run.get("quantities", {}).get(name, {})
        row |= {f"{name}_{key}": own.get(key) for key in _JUDGED[: 3 + (name in QUANTITIES[:4])]}
    if design.settings.peels:
        row |= {f"rho_{name}": run.get("rho", {}).get(name) for name in HEADLINE}
    if design.settings.withheld_years:
        errors = summary.prediction_errors(run.get("predictions", ()))
        row |= {f"prediction_{key}": value for key, value in errors.items()}
    messages = (run.get(key) for key in ("message", "rho_message", "prediction_message"))
    return row | {"message": " ".join(filter(None, messages))}


def _tables(document: Document, runs: Sequence[Document]) -> dict[str, str]:
    rows = [row | {"pinned": "; ".join(row["pinned"])} for row in document["runs"]]
    parameters = (
        [*(run[key] for key in _WHICH), name, *(own[key] for key in (*_JUDGED, "status"))]
        for run in runs
        for name, own in run.get("parameters", {}).items()
    )
    predictions = (
        [*(run[key] for key in _WHICH), *(own[key] for key in _PREDICTED)]
        for run in runs
        for own in run.get("predictions", ())
    )
    return {
        "replicates.csv": format_csv(rows[0], (row.values() for row in rows)),
        "study_parameters.csv": format_csv([*_WHICH, "parameter", *_JUDGED, "status"], parameters),
        "study_predictions.csv": format_csv([*_WHICH, *_PREDICTED], predictions),
    }
