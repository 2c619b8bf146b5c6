"""Refits from scattered starting values, in search of other optima."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.fit import fit as fit_stock
from otolith.assessment.result_file import format_json
from otolith.assessment.results import header
from otolith.config.derived import extension
from otolith.config.settings.diagnostics import overridden
from otolith.data.tabular.csv_text import format_records
from otolith.diagnostics import refit
from otolith.diagnostics.refit import SAME_NLL
from otolith.diagnostics.runner import Runner
from otolith.documents.common import or_nan
from otolith.documents.refits import BetterOptimum, JitterDocument, JitterOptimum, JitterRun, Refit

_STANDARD_ERRORS = 10
"""What stands for one unit of a parameter that has units of its own, such as a slope."""


def jitter(
    fit: Fit,
    *,
    replicates: int | None = None,
    sd: float | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> JitterDocument:
    """The distinct optima, as in `jitter.json`. For one that beats the fit, a config is written."""
    runner, fit = runner or Runner(), fit.required()
    settings = overridden(fit.stock.config.diagnostics.jitter, replicates=replicates, sd=sd)
    numbers = range(1, settings.replicates + 1)
    tasks = {f"start {number}": partial(_scattered, settings.sd) for number in numbers}
    outcomes = runner.run("jitter", tasks, fit, key=[refit.key_of(fit), settings.sd], seed=seed)
    estimates = refit.set_aside(outcomes, "estimates")
    found: dict[int, Refit] = dict(enumerate(refit.runs_of(outcomes), 1))
    runs: list[JitterRun] = [{"replicate": n, "optimum": None, **run} for n, run in found.items()]
    groups, full = _grouped(runs, fit.nll), refit.run_of(fit)
    for position, group in enumerate(groups):
        for run in group:
            run["optimum"] = position
    optima = [_optimum(group, full) for group in groups]
    better, files = None, {}
    if optima and (nll := optima[0]["nll"]) < fit.nll - SAME_NLL:
        best = groups[0][0]["replicate"]
        if runner.folder is not None:
            files = _restart(fit, estimates[best - 1], Path(runner.folder))
        better = BetterOptimum(nll=nll, replicate=best, config=next(iter(files), None))
    failure = None if groups else refit.failure_of(runs, "replicate", "nothing is learnt")
    document: JitterDocument = {
        **refit.header_of("jitter", fit, outcomes, failure),
        "seed": seed,
        "replicates": settings.replicates,
        "sd": settings.sd,
        "nll": fit.nll,
        "n_converged": refit.n_converged(runs),
        "n_same": sum(optimum["count"] for optimum in optima if optimum["is_fit"]),
        "optima": optima,
        "better": better,
        "runs": runs,
    }
    columns = ["replicate", "converged", "nll", "max_gradient", "optimum", "message"]
    files["jitter.csv"] = format_records(columns, runs)
    return refit.publish(runner, "jitter", document, files)


def _scattered(sd: float, base: Fit, rng: np.random.Generator) -> Mapping[str, object]:
    theta, optimum = base.model.layout.theta, base.optimum
    # From its boundary a pinned parameter would never get far, so it starts where the data suggest.
    centre = np.where(optimum.estimated, optimum.theta, theta.start)
    unit = np.ones(theta.size)
    for entry in theta.entries:
        if entry.scale.name == "identity" and optimum.covariance is not None:
            se = np.sqrt(optimum.covariance[entry.index, entry.index])
            unit[entry.index] = min(1.0, _STANDARD_ERRORS * se)
    start = base.estimates | dict(zip(theta.names, rng.normal(centre, sd * unit), strict=True))
    result = fit_stock(base.stock, like=base, start=start, uncertainty=False)
    run = refit.run_of(result)
    if result.converged and result.nll < base.nll - SAME_NLL:
        return {**run, "estimates": result.estimates}
    return run


def _nll(run: Refit) -> float:
    return or_nan(run["nll"])


def _grouped(runs: list[JitterRun], nll: float) -> list[list[JitterRun]]:
    """The converged runs by optimum, best first. None mixes the fit's optimum with another."""
    groups: list[list[JitterRun]] = []
    for run in sorted((run for run in runs if run["converged"]), key=_nll):
        first = _nll(groups[-1][0]) if groups else -np.inf
        at_fit = [abs(value - nll) <= SAME_NLL for value in (first, _nll(run))]
        if all(at_fit) or (not any(at_fit) and _nll(run) - first <= SAME_NLL):
            groups[-1].append(run)
        else:
            groups.append([run])
    return groups


def _optimum(group: list[JitterRun], full: Refit) -> JitterOptimum:
    difference = _nll(group[0]) - _nll(full)
    return {
        "nll": _nll(group[0]),
        "difference": difference,
        "count": len(group),
        "is_fit": abs(difference) <= SAME_NLL,
        "change": refit.largest_changes(group[0], full),
    }


def _restart(fit: Fit, estimates: Mapping[str, float], folder: Path) -> dict[str, str]:
    """A config that starts from these estimates, and the file that holds them.

    They are named after the fit, so that a jitter of this very config cannot replace it.
    """
    layout, opening = fit.model.layout, header(fit)
    stem = f"jitter-best-{opening['fingerprint'][:8]}"
    optimum = {
        "fixed_effects": {name: estimates[name] for name in layout.theta.names},
        "random_effects": {name: estimates[name] for name in layout.u.names},
    }
    draft = extension(fit.stock, folder)
    draft.put(("start_from",), f"{stem}.json", "The best optimum that `otolith jitter` found.")
    return {
        f"{stem}.yaml": draft.text(folder),
        f"{stem}.json": format_json({**opening, "optimum": optimum}),
    }
