"""Data sets drawn from a fit, as input files."""

from dataclasses import replace
from functools import partial

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.result_file import FORMAT_VERSION, format_json
from otolith.config.derived import standalone
from otolith.config.settings.diagnostics import overridden
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics import refit
from otolith.diagnostics.runner import Runner
from otolith.diagnostics.simulation import drawn, replicate_names, true_parameters
from otolith.documents.refits import SimulateDocument, SimulatedSet, StockSeries

_COMMENT = "Simulated by `otolith simulate`: these are not real data. The truth is in truth.json."


def simulate(
    fit: Fit,
    *,
    replicates: int = 1,
    conditional: bool | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> SimulateDocument:
    """Write data sets, each with a config and its truth, under `simulated` in the runner's folder.

    Returns the content of `simulate.json`. Without a folder, each run holds its `files` as text.
    """
    runner, fit = runner or Runner(), fit.required()
    settings = overridden(
        fit.stock.config.diagnostics.self_test, replicates=replicates, conditional=conditional
    )
    tasks = dict.fromkeys(replicate_names(replicates), partial(_data_set, settings.conditional))
    # Drawing is quick, and a journal would only be a second copy of the files.
    outcomes = replace(runner, folder=None).run("simulate", tasks, fit, key=None, seed=seed)
    runs: list[SimulatedSet] = []
    files: dict[str, str] = {}
    for number, outcome in enumerate(outcomes.values(), 1):
        truth: StockSeries = outcome.value or StockSeries(series={}, series_by_stock={})
        runs.append({"replicate": number, "config": None, "message": outcome.error, **truth})
        if outcome.value:
            folder = f"simulated/{number:03d}"
            runs[-1]["config"] = f"{folder}/stock.yaml"
            if runner.folder is not None:
                files |= {f"{folder}/{name}": text for name, text in runs[-1].pop("files").items()}
    failed = [run["message"] for run in runs if run["message"]]
    failure = f"{len(failed)} data set(s) could not be drawn: {failed[0]}" if failed else None
    document: SimulateDocument = {
        **refit.header_of("simulate", fit, outcomes, failure),
        "seed": seed,
        "replicates": replicates,
        "conditional": settings.conditional,
        "runs": runs,
    }
    rows = ((run["replicate"], *row) for run in runs for row in refit.series_rows(run))
    files["simulate.csv"] = format_csv(["replicate", *refit.SERIES_COLUMNS], rows)
    return refit.publish(runner, "simulate", document, files)


def _data_set(conditional: bool, base: Fit, rng: np.random.Generator) -> dict[str, object]:
    stock, truth = drawn(base, rng, conditional)
    known = {"format_version": FORMAT_VERSION, **truth, "parameters": true_parameters(base)}
    return {**truth, "files": standalone(stock, _COMMENT) | {"truth.json": format_json(known)}}
