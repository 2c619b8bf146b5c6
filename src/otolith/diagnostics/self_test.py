"""The self-test: can the model recover itself from data that it has simulated?"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TypedDict

import numpy as np

from otolith.assessment.fit import INTERVAL_LEVEL, Fit, Series, Z
from otolith.assessment.result_file import plain
from otolith.config.settings.diagnostics import overridden
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics import refit
from otolith.diagnostics.refit import REPORTED
from otolith.diagnostics.runner import Runner
from otolith.diagnostics.simulation import drawn, replicate_names, true_parameters
from otolith.documents.common import Numbers, YearlyEstimates, with_stocks
from otolith.documents.refits import (
    ParameterRecovery,
    SelfTestDocument,
    SelfTestRun,
    SeriesRecovery,
    SimulatedRefit,
    YearlyRecovery,
)
from otolith.model.parameters.scales import Array

_Errors = dict[str, dict[str, Array]]
"""By series: each year's relative `error`, and 1 or 0 for whether the truth is `covered`."""


class _Score(TypedDict):
    """How one refit compares with its truth."""

    series: _Errors
    series_by_stock: dict[str, _Errors]
    parameters: dict[str, Numbers]


def self_test(
    fit: Fit,
    *,
    replicates: int | None = None,
    conditional: bool | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> SelfTestDocument:
    """Convergence, and the bias and coverage of the fits that converge, as in `self_test.json`."""
    runner, fit = runner or Runner(), fit.required()
    settings = overridden(
        fit.stock.config.diagnostics.self_test, replicates=replicates, conditional=conditional
    )
    task = partial(_replicate, settings.conditional)
    tasks = dict.fromkeys(replicate_names(settings.replicates), task)
    key = [refit.key_of(fit), settings.conditional]
    outcomes = runner.run("self_test", tasks, fit, key=key, seed=seed)
    scores: list[_Score] = [score for score in refit.set_aside(outcomes, "score") if score]
    found: list[SimulatedRefit] = refit.runs_of(outcomes, truth={})
    runs: list[SelfTestRun] = [{"replicate": n, **run} for n, run in enumerate(found, 1)]
    series = {
        stock: {name: _summary(own[name]["years"], scores, stock, name) for name in REPORTED}
        for stock, own in refit.by_stock(refit.run_of(fit)).items()
        if scores
    }
    failure = None if scores else refit.failure_of(runs, "replicate", "nothing is measured")
    document: SelfTestDocument = {
        **refit.header_of("self_test", fit, outcomes, failure),
        "seed": seed,
        "replicates": settings.replicates,
        "conditional": settings.conditional,
        "interval_level": INTERVAL_LEVEL,
        "n_converged": len(scores),
        "n_pinned": sum(run["converged"] and bool(run["pinned"]) for run in runs),
        "series": series.get(None, {}),
        "series_by_stock": {stock: own for stock, own in series.items() if stock},
        "parameters": list(_parameters(fit, scores, [run for run in runs if run["converged"]])),
        "runs": runs,
    }
    return refit.publish(runner, "self_test", document, _tables)


def _replicate(conditional: bool, base: Fit, rng: np.random.Generator) -> dict[str, object]:
    stock, truth = drawn(base, rng, conditional)
    result = refit.refit(stock, base, uncertainty=True)
    run: dict[str, object] = {**refit.run_of(result), "truth": truth["series"]}
    if result.converged:
        run["score"] = {
            "series": _errors(result.series, truth["series"]),
            "series_by_stock": {
                stock: _errors(own, truth["series_by_stock"][stock])
                for stock, own in result.series_by_stock.items()
            },
            "parameters": _estimates(result, base.estimates),
        }
    return run


def _errors(series: Mapping[str, Series], truth: Mapping[str, YearlyEstimates]) -> _Errors:
    found = {}
    for name in REPORTED:
        own, true = series[name], np.array(truth[name]["estimate"], float)
        error = np.where(true > 0, own.estimate / true - 1, np.nan)
        covered = (own.lower <= true) & (true <= own.upper)
        has_interval = np.isfinite(error) & (own.log_se > 0)
        found[name] = {"error": error, "covered": np.where(has_interval, covered, np.nan)}
    return found


def _estimates(result: Fit, true: Mapping[str, float]) -> dict[str, Numbers]:
    """Each parameter, and whether its interval holds the truth. One that is held has none."""
    optimum, found = result.optimum, {}
    assert optimum.covariance is not None
    for entry in result.model.layout.theta.entries:
        raw, covered = optimum.theta[entry.index], None
        if optimum.estimated[entry.index] and entry.name in true:
            se = np.sqrt(optimum.covariance[entry.index, entry.index])
            covered = abs(raw - true[entry.name]) <= Z * se
        found[entry.name] = {"estimate": entry.scale.natural(raw), "covered": covered}
    return found


def _mean(table: Array, axis: int | None = None) -> Array:
    return np.ma.filled(np.ma.masked_invalid(table).mean(axis=axis), np.nan)[()]


def _quantile(values: Array, level: float) -> float:
    known = values[np.isfinite(values)]
    return float(np.quantile(known, level)) if len(known) else np.nan


def _standard_error(table: Array) -> float:
    """Of the mean of all cells. A replicate's years go together, so only rows are independent."""
    means = _mean(table, axis=1)
    return means.std(ddof=1) / np.sqrt(len(means)) if len(means) > 1 else np.nan


def _summary(
    years: list[int], scores: list[_Score], stock: str | None, name: str
) -> SeriesRecovery:
    own = [score["series_by_stock"][stock] if stock else score["series"] for score in scores]
    error, covered = (
        np.array([errors[name][key] for errors in own], float) for key in ("error", "covered")
    )
    bias, lower, upper = (plain([_quantile(x, q) for x in error.T]) for q in (0.5, 0.05, 0.95))
    coverage = _mean(covered, axis=0).tolist()
    # On the log scale, an estimate twice too high and one twice too low cancel.
    log_error = np.log1p(error)
    return {
        "bias": float(np.expm1(_mean(log_error))),
        "bias_se": _standard_error(log_error) * float(np.exp(_mean(log_error))),
        "coverage": float(_mean(covered)),
        "coverage_se": _standard_error(covered),
        "last_year": {"bias": bias[-1], "coverage": coverage[-1]},
        "by_year": YearlyRecovery(
            years=years, bias=bias, lower=lower, upper=upper, coverage=coverage
        ),
    }


def _parameters(
    fit: Fit, scores: list[_Score], runs: list[SelfTestRun]
) -> Iterator[ParameterRecovery]:
    for name, true in true_parameters(fit).items():
        found = [score["parameters"][name] for score in scores if name in score["parameters"]]
        if not found:
            continue
        median = _quantile(np.array([own["estimate"] for own in found], float), 0.5)
        covered = [own["covered"] for own in found if own["covered"] is not None]
        yield {
            "name": name,
            "true": true,
            "median": median,
            "bias": (median - true) / abs(true) if true else None,
            "coverage": float(np.mean(covered)) if covered else None,
            "n_intervals": len(covered),
            "n_pinned": sum(name in run["pinned"] for run in runs),
        }


def _tables(document: SelfTestDocument) -> dict[str, str]:
    yearly = (
        (stock, name, *cells)
        for stock, series in with_stocks(document["series"], document["series_by_stock"]).items()
        for name, own in series.items()
        for cells in zip(*plain(own["by_year"]).values(), strict=True)
    )
    runs = (
        (r["replicate"], r["converged"], r["nll"], "; ".join(r["pinned"]), r["message"])
        for r in document["runs"]
    )
    return {
        "self_test.csv": format_csv(
            ["stock", "quantity", "year", "bias", "lower", "upper", "coverage"], yearly
        ),
        "self_test_parameters.csv": format_csv(
            ParameterRecovery.__annotations__, (own.values() for own in document["parameters"])
        ),
        "self_test_runs.csv": format_csv(
            ["replicate", "converged", "nll", "pinned", "message"], runs
        ),
    }
