"""What a cell's fits come to. Errors are of the converged fits; the others are listed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from otolith.diagnostics.refit import HEADLINE
from otolith.documents.common import Number
from otolith.documents.refits import PredictedIndex
from otolith.documents.study import (
    AcrossStocks,
    AicChoice,
    CellPredictions,
    CellSummary,
    ParameterErrors,
    PredictionErrors,
    QuantityErrors,
    RhoSpreads,
    Spread,
    YearlyErrors,
)
from otolith.study.replicate import QUANTITIES, Replicate, Scored, ScoredSeries

_AIC_TIE = 1e-4
_T = TypeVar("_T")


def rank_by_aic(runs: Iterable[Replicate]) -> None:
    """Give each run its `delta_aic` and `rivals`: the models with its data set and likelihood."""
    groups = defaultdict(list)
    for run in runs:
        if run["converged"]:
            groups[run["operating"], run["replicate"], run["likelihood"]].append(run)
    for group in (group for group in groups.values() if len(group) > 1):
        lowest = min(run["aic"] for run in group)
        winners = [run for run in group if run["aic"] - lowest < _AIC_TIE]
        for run in group:
            run["delta_aic"] = run["aic"] - lowest
            run["aic_choice"] = 1 / len(winners) if run["delta_aic"] < _AIC_TIE else 0.0
            run["rivals"] = [other["estimation"] for other in group if other is not run]


def summarise(runs: Sequence[Replicate]) -> CellSummary:
    good = [run for run in runs if run["converged"]]
    scored = _by_name(run["quantities"] for run in good)
    quantities = {name: _errors(scored[name]) for name in QUANTITIES}
    yearly, parameters = (
        _by_name(r["by_year"] for r in good),
        _by_name(r["parameters"] for r in good),
    )
    return {
        "n": len(runs),
        "n_converged": len(good),
        "n_pinned": sum(bool(run["pinned"]) for run in good),
        "pinned": dict(Counter(name for run in good for name in run["pinned"]).most_common()),
        "failures": [
            {
                "replicate": r["replicate"],
                "failed_stage": r["failed_stage"],
                "message": r["message"],
            }
            for r in runs
            if not r["converged"]
        ],
        "quantities": {name: own for name, own in quantities.items() if own["error"]["n"]},
        "by_year": {name: _yearly(yearly[name]) for name in HEADLINE if name in yearly},
        "parameters": {name: _parameter(own) for name, own in parameters.items()},
        "aic": _aic([run for run in good if "delta_aic" in run]),
        "rho": _rho([run for run in good if "rho" in run]),
        "prediction": _prediction([run for run in good if "predictions" in run]),
    }


def across_stocks(runs: Sequence[Replicate]) -> AcrossStocks:
    """One estimation model over all real stocks. Every stock counts alike."""
    good = [run for run in runs if run["converged"]]
    errors = [prediction_errors(run.get("predictions", ())) for run in good]
    return {
        "n": len(runs),
        "n_converged": len(good),
        "rho": _rho([run for run in good if "rho" in run]),
        "prediction": {
            "n": sum(bool(own["n"]) for own in errors),
            "bias": _mean(own["bias"] for own in errors),
            "rmse": _mean(own["rmse"] for own in errors),
        },
    }


def prediction_errors(predictions: Iterable[PredictedIndex]) -> PredictionErrors:
    """Of log observed less log predicted."""
    residuals = np.log([row["observed"] / row["predicted"] for row in predictions])
    return {"n": len(residuals), "bias": _mean(residuals), "rmse": _mean(residuals**2) ** 0.5}


def _by_name(parts: Iterable[Mapping[str, _T]]) -> dict[str, list[_T]]:
    """For each name, its values in all the runs that have it."""
    gathered = defaultdict(list)
    for name, value in (item for part in parts for item in part.items()):
        gathered[name].append(value)
    return gathered


def _known(values: Iterable[Number]) -> np.ndarray:
    array = np.array(list(values), float)
    return array[np.isfinite(array)]


def _mean(values: Iterable[Number]) -> float:
    return float(known.mean()) if (known := _known(values)).size else np.nan


def _median(values: Iterable[Number]) -> float:
    return float(np.median(known)) if (known := _known(values)).size else np.nan


def _quantile(known: np.ndarray, level: float) -> float:
    return float(np.quantile(known, level)) if known.size else np.nan


def _spread(values: Iterable[Number]) -> Spread:
    known = _known(values)
    return {
        "n": len(known),
        "mean": _mean(known),
        "mean_se": known.std(ddof=1) / len(known) ** 0.5 if len(known) > 1 else np.nan,
        "median_absolute": _median(abs(known)),
        "q05": _quantile(known, 0.05),
        "q25": _quantile(known, 0.25),
        "median": _quantile(known, 0.5),
        "q75": _quantile(known, 0.75),
        "q95": _quantile(known, 0.95),
    }


def _errors(scored: Sequence[Scored]) -> QuantityErrors:
    return {
        "error": _spread(row["error"] for row in scored),
        "coverage": _mean(row["covered"] for row in scored),
    }


def _yearly(rows: Sequence[ScoredSeries]) -> YearlyErrors:
    errors = np.array([row["error"] for row in rows], float)
    lower, median, upper = np.quantile(errors, [0.05, 0.5, 0.95], axis=0)
    return {
        "years": [rows[0]["first_year"] + n for n in range(errors.shape[1])],
        "median": median,
        "q05": lower,
        "q95": upper,
        "median_error": _median(errors.ravel()),
        "coverage": _mean(row["coverage"] for row in rows),
    }


def _parameter(scored: Sequence[Scored]) -> ParameterErrors:
    """A parameter that has lost its meaning has no estimate, and a pinned one no interval."""
    defined = [row for row in scored if row["status"] != "undefined"]
    return {
        "true": _median(row["true"] for row in scored),
        "median": _median(row["estimate"] for row in defined),
        "median_error": _median(row["error"] for row in defined),
        "coverage": _mean(row["covered"] for row in scored),
        "n_intervals": sum(row["status"] == "estimated" for row in scored),
        "n_pinned": sum(row["status"] == "pinned" for row in scored),
    }


def _aic(ranked: Sequence[Replicate]) -> AicChoice | None:
    if not ranked:
        return None
    return {
        "compared_with": list(dict.fromkeys(name for run in ranked for name in run["rivals"])),
        "n": len(ranked),
        "chosen": _mean(run["aic_choice"] for run in ranked),
        "median_delta": _median(run["delta_aic"] for run in ranked),
    }


def _rho(runs: Sequence[Replicate]) -> RhoSpreads | None:
    if not runs:
        return None
    ssb, fbar, recruitment = (_spread(run["rho"][name] for run in runs) for name in HEADLINE)
    n_failed = sum(bool(run["rho_message"]) for run in runs)
    return {"n_failed": n_failed, "ssb": ssb, "fbar": fbar, "recruitment": recruitment}


def _prediction(runs: Sequence[Replicate]) -> CellPredictions | None:
    if not runs:
        return None
    rows = [row for run in runs for row in run["predictions"]]
    return {
        "n_failed": sum(not run["predictions"] for run in runs),
        **prediction_errors(rows),
        "by_horizon": {
            str(horizon): prediction_errors(row for row in rows if row["horizon"] == horizon)
            for horizon in sorted({row["horizon"] for row in rows})
        },
    }
