"""What a cell's fits come to. Errors are of the converged fits; the others are listed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from otolith.diagnostics.refit import HEADLINE, Document
from otolith.study.replicate import QUANTITIES

_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
_AIC_TIE = 1e-4


def rank_by_aic(runs: Iterable[Document]) -> None:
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
            run["aic_choice"] = (run["delta_aic"] < _AIC_TIE) / len(winners)
            run["rivals"] = [other["estimation"] for other in group if other is not run]


def summarise(runs: Sequence[Document]) -> Document:
    good = [run for run in runs if run["converged"]]
    names = dict.fromkeys(name for run in good for name in run["parameters"])
    quantities = {name: _errors(_gathered(good, "quantities", name)) for name in QUANTITIES}
    return {
        "n": len(runs),
        "n_converged": len(good),
        "n_pinned": sum(bool(run["pinned"]) for run in good),
        "pinned": dict(Counter(name for run in good for name in run["pinned"]).most_common()),
        "failures": [
            {key: run[key] for key in ("replicate", "failed_stage", "message")}
            for run in runs
            if not run["converged"]
        ],
        "quantities": {name: own for name, own in quantities.items() if own["error"]["n"]},
        "by_year": {
            name: _yearly(rows) for name in HEADLINE if (rows := _gathered(good, "by_year", name))
        },
        "parameters": {name: _parameter(_gathered(good, "parameters", name)) for name in names},
        "aic": _aic([run for run in good if "delta_aic" in run]),
        "rho": _rho([run for run in good if "rho" in run]),
        "prediction": _prediction([run for run in good if "predictions" in run]),
    }


def across_stocks(runs: Sequence[Document]) -> Document:
    """One estimation model over all real stocks. Every stock counts alike."""
    good = [run for run in runs if run["converged"]]
    errors = [prediction_errors(run.get("predictions", ())) for run in good]
    return {
        "n": len(runs),
        "n_converged": len(good),
        "rho": _rho([run for run in good if "rho" in run]),
        "prediction": {
            "n": sum(bool(own["n"]) for own in errors),
            **{key: _mean(own[key] for own in errors) for key in ("bias", "rmse")},
        },
    }


def prediction_errors(predictions: Iterable[Document]) -> Document:
    """Of log observed less log predicted."""
    residuals = np.log([row["observed"] / row["predicted"] for row in predictions])
    return {"n": len(residuals), "bias": _mean(residuals), "rmse": _mean(residuals**2) ** 0.5}


def _gathered(runs: Iterable[Document], part: str, name: str) -> list[Document]:
    return [run[part][name] for run in runs if name in run[part]]


def _known(values: Iterable[Any]) -> Any:
    array = np.array(list(values), float)
    return array[np.isfinite(array)]


def _mean(values: Iterable[Any]) -> float:
    return float(known.mean()) if (known := _known(values)).size else np.nan


def _median(values: Iterable[Any]) -> float:
    return float(np.median(known)) if (known := _known(values)).size else np.nan


def _spread(values: Iterable[Any]) -> Document:
    known = _known(values)
    return {
        "n": len(known),
        "mean": _mean(known),
        "mean_se": known.std(ddof=1) / len(known) ** 0.5 if len(known) > 1 else np.nan,
        "median_absolute": _median(abs(known)),
        **{k: np.quantile(known, q) if known.size else np.nan for k, q in _QUANTILES.items()},
    }


def _errors(judged: Sequence[Document]) -> Document:
    return {
        "error": _spread(row["error"] for row in judged),
        "coverage": _mean(row["covered"] for row in judged),
    }


def _yearly(rows: Sequence[Document]) -> Document:
    errors = np.array([row["error"] for row in rows], float)
    lower, median, upper = np.quantile(errors, [0.05, 0.5, 0.95], axis=0)
    return {
        "years": rows[0]["first_year"] + np.arange(errors.shape[1]),
        "median": median,
        "q05": lower,
        "q95": upper,
        "median_error": _median(errors.ravel()),
        "coverage": _mean(row["coverage"] for row in rows),
    }


def _parameter(judged: Sequence[Document]) -> Document:
    """A parameter that has lost its meaning has no estimate, and a pinned one no interval."""
    defined = [row for row in judged if row["status"] != "undefined"]
    return {
        "true": _median(row["true"] for row in judged),
        "median": _median(row["estimate"] for row in defined),
        "median_error": _median(row["error"] for row in defined),
        "coverage": _mean(row["covered"] for row in judged),
        "n_intervals": sum(row["status"] == "estimated" for row in judged),
        "n_pinned": sum(row["status"] == "pinned" for row in judged),
    }


def _aic(ranked: Sequence[Document]) -> Document | None:
    if not ranked:
        return None
    return {
        "compared_with": list(dict.fromkeys(name for run in ranked for name in run["rivals"])),
        "n": len(ranked),
        "chosen": _mean(run["aic_choice"] for run in ranked),
        "median_delta": _median(run["delta_aic"] for run in ranked),
    }


def _rho(runs: Sequence[Document]) -> Document | None:
    if not runs:
        return None
    spreads = {name: _spread(run["rho"][name] for run in runs) for name in HEADLINE}
    return {"n_failed": sum(bool(run["rho_message"]) for run in runs), **spreads}


def _prediction(runs: Sequence[Document]) -> Document | None:
    if not runs:
        return None
    rows = [row for run in runs for row in run["predictions"]]
    return {
        "n_failed": sum(not run["predictions"] for run in runs),
        **prediction_errors(rows),
        "by_horizon": {
            horizon: prediction_errors(row for row in rows if row["horizon"] == horizon)
            for horizon in sorted({row["horizon"] for row in rows})
        },
    }
