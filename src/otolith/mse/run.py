"""Running a plan, and judging its rules."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from otolith.assessment.fingerprint import digest
from otolith.assessment.input_checks import gather
from otolith.assessment.messages import message_row
from otolith.assessment.result_file import VERSIONS, plain
from otolith.diagnostics.refit import publish
from otolith.diagnostics.runner import Runner
from otolith.documents.mse import BestRule, MseDocument, RuleResult
from otolith.errors import NotConverged, Notice
from otolith.mse import performance
from otolith.mse.design import PlanDesign, read_plan
from otolith.mse.loop import YEARLY, Tables
from otolith.mse.replicates import Batch
from otolith.mse.rules import RuleFunction
from otolith.mse.simulator import Simulator, Trial, run_batch, unpacked
from otolith.mse.tables import MOST_ROWS, csv_tables

_BATCH_SIZES = {"full": 20, "shortcut": 500, "perfect": 500}
"""They are fixed, so that not even rounding depends on the number of workers."""


@dataclass(frozen=True)
class TrialOutcome:
    result: RuleResult
    tables: Tables
    files: dict[str, str]


def run_mse(
    path: Path | str,
    overrides: Sequence[str] = (),
    *,
    replicates: int | None = None,
    seed: int | None = None,
    rules: Mapping[str, RuleFunction] | None = None,
    runner: Runner | None = None,
    warn: Callable[[Iterable[Notice]], None] | None = None,
) -> MseDocument:
    """The content of `mse.json`, which is written with its tables if the runner has a folder.

    `rules` are Python functions that join the plan's, by name. Each is given an `Outlook`, and
    returns the catch to advise in each replicate. `warn` hears the notices before the loop begins.
    """
    runner, began = runner or Runner(), time.process_time()
    design = read_plan(Path(path), overrides, replicates, seed, rules)
    conditioning, settings = time.process_time() - began, design.plan.assessment
    if warn:
        warn(design.notices)
    outcomes = _run(design, runner, list(design.rules), settings.method)
    if settings.method == "shortcut" and settings.best_in_full:
        baseline = _among(outcomes, next(iter(design.operating)), "shortcut")
        best = [result["rule"] for result in _ranked(baseline)[: settings.best_in_full]]
        outcomes += _run(design, runner, best, "full")
    document = _document(design, outcomes, conditioning)
    by_replicate = [(own.result, own.tables) for own in outcomes]
    if len(outcomes) * design.plan.replicates * len(design.calendar.years) > MOST_ROWS:
        by_replicate = [pair for pair in by_replicate if _is_notable(pair[0], document)]
        cause = "mse_replicates.csv would be too long, so it has only the best rules and full runs."
        document["notices"].append(cause)
        if warn:
            warn([Notice(cause)])
    files = csv_tables(document, design.calendar, by_replicate)
    for number, outcome in enumerate(outcomes, 1):
        files |= {f"mse_data/{number}/{name}": text for name, text in outcome.files.items()}
    return publish(runner, "mse", document, files)


def _run(
    design: PlanDesign, runner: Runner, rules: Sequence[str], method: str
) -> list[TrialOutcome]:
    """A task is named by its content, so a changed plan keeps the rest from the journal."""
    plan, size = design.plan, _BATCH_SIZES[method]
    numbers = range(1, plan.replicates + 1)
    batches = [
        Batch(numbers[first : first + size], plan.seed) for first in range(0, len(numbers), size)
    ]
    names: dict[Trial, list[str]] = {}
    tasks = {}
    # Rules come innermost, so that a worker can keep its truth.
    for operating, stock in design.operating.items():
        key = design.key(operating, method)
        for batch in batches:
            drawn = [stock.histories[number - 1].theta for number in batch.numbers]
            batch_key = digest([key, list(batch.numbers), drawn])
            for rule in rules:
                trial, name = (
                    Trial(operating, rule, method),
                    digest([batch_key, design.rules[rule].key]),
                )
                names.setdefault(trial, []).append(name)
                tasks[name] = partial(run_batch, trial, batch)
    done = runner.run(f"mse_{method}", tasks, Simulator(design), key=None, seed=plan.seed)

    outcomes = []
    for trial, own in names.items():
        parts: list[Tables] = []
        files: dict[str, str] = {}
        for name, batch in zip(own, batches, strict=True):
            if done[name].error:
                which = f"Replicates {batch.numbers[0]}-{batch.numbers[-1]} of '{trial.rule}'"
                raise NotConverged(f"{which} under '{trial.operating}' ended: {done[name].error}")
            parts.append(unpacked(done[name].value, len(batch)))
            files |= done[name].value["files"]
        tables = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        seconds = sum(done[name].cpu_seconds for name in own)
        outcomes.append(TrialOutcome(plain(_result(design, trial, tables, seconds)), tables, files))
    return outcomes


def _result(design: PlanDesign, trial: Trial, tables: Tables, cpu_seconds: float) -> RuleResult:
    calendar, ssb = design.calendar, tables["ssb"]
    periods = {
        name: performance.performance(tables, columns, design.blim)
        for name, columns in design.periods.items()
    }
    managed = slice(calendar.intermediate_years, None)
    advised = slice(calendar.intermediate_years, None, calendar.interval)
    at_most = tables["fbar"][:, managed] >= design.plan.management.max_fbar * (1 - 1e-9)
    return {
        "operating": trial.operating,
        "rule": trial.rule,
        "method": trial.method,
        "precautionary": [*periods.values()][-1]["prob3"]["estimate"] <= design.plan.max_risk,
        "periods": periods,
        "recovery": performance.recovery(ssb[:, managed], design.recovered)
        if design.recovered
        else None,
        "assessment_error": performance.perception_error(
            tables["estimated_ssb"], tables["true_ssb"]
        ),
        "forecast_error": performance.perception_error(
            tables["forecast_ssb"][:, advised], ssb[:, advised]
        ),
        "assessments": tables["converged"].size if trial.method == "full" else 0,
        "failed_assessments": int((tables["converged"] == 0).sum()),
        "years_at_max_fbar": int(at_most.sum()),
        "risk": (ssb < design.blim).mean(axis=0).tolist(),
        "series": {name: performance.band(tables[name]) for name in YEARLY}
        | {
            "forecast_over_true_ssb": performance.band(
                tables["forecast_ssb"] / np.where(ssb > 0, ssb, np.nan)
            )
        },
        "cpu_seconds": cpu_seconds,
    }


def _among(outcomes: Iterable[TrialOutcome], operating: str, method: str) -> list[RuleResult]:
    results = (outcome.result for outcome in outcomes)
    return [own for own in results if (own["operating"], own["method"]) == (operating, method)]


def _ranked(results: Iterable[RuleResult]) -> list[RuleResult]:
    """The precautionary ones by their catch in the last period, and then the rest by their risk."""

    def rank(result: RuleResult) -> tuple[int, float]:
        last = [*result["periods"].values()][-1]
        return (0, -last["catch"]) if result["precautionary"] else (1, last["prob3"]["estimate"])

    return sorted(results, key=rank)


def _best(outcomes: Sequence[TrialOutcome]) -> list[BestRule]:
    found: list[BestRule] = []
    for operating, method in dict.fromkeys(
        (o.result["operating"], o.result["method"]) for o in outcomes
    ):
        first = _ranked(_among(outcomes, operating, method))[0]
        rule = first["rule"] if first["precautionary"] else None
        found.append({"operating": operating, "method": method, "rule": rule})
    return found


def _is_notable(result: RuleResult, document: MseDocument) -> bool:
    return result["method"] == "full" or any(
        result["rule"] == best["rule"] for best in document["best"]
    )


def _document(
    design: PlanDesign, outcomes: Sequence[TrialOutcome], conditioning: float
) -> MseDocument:
    plan, years, best = design.plan, design.calendar.years, _best(outcomes)
    results = [outcome.result for outcome in outcomes]
    return {
        **VERSIONS,
        "name": plan.name,
        "replicates": plan.replicates,
        "seed": plan.seed,
        "years": list(years),
        "first_advice_year": design.calendar.first_advice,
        "periods": {name: [years[own[0]], years[own[-1]]] for name, own in design.periods.items()},
        "blim": design.blim,
        "recovered": design.recovered,
        "max_risk": plan.max_risk,
        "on_failure": plan.assessment.on_failure,
        "rules": {
            name: {
                "description": own.description,
                "family": own.family,
                "parameters": own.parameters,
            }
            for name, own in design.rules.items()
        },
        "results": results,
        "best": best,
        "best_rule": [own for own in best if own["operating"] == best[0]["operating"]][-1]["rule"],
        "assessments": sum(result["assessments"] for result in results),
        "failed_assessments": sum(result["failed_assessments"] for result in results),
        "warnings": [message_row(warning) for warning in gather.warnings(design.notices)],
        "notices": [str(notice) for notice in design.notices],
        "plan": plan.model_dump(mode="json", exclude_defaults=True),
        "cpu_seconds": {
            "mse": conditioning + sum(result["cpu_seconds"] for result in results),
            "conditioning": conditioning,
        },
    }
