"""Hindcasts: how well the model predicts survey years that it has not seen."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.result_file import plain
from otolith.config.settings.diagnostics import overridden
from otolith.data.tabular.csv_text import format_records
from otolith.diagnostics import refit
from otolith.diagnostics.peels import removed, withheld
from otolith.diagnostics.runner import Runner
from otolith.documents.common import Number, or_nan
from otolith.documents.refits import (
    HindcastDocument,
    HindcastPeel,
    HindcastPrediction,
    MaseRow,
    ReducedRefit,
)
from otolith.model.observations.at_age import AtAge
from otolith.model.observations.base import Observation
from otolith.model.observations.total import Total
from otolith.model.parameters.scales import Array

_METHOD = (
    "Peel k withholds all surveys' indices and compositions for the last k years that have any. "
    "MASE is the mean absolute error of the predicted log index, over that of the last log index "
    "that was kept."
)
_MASE = list(MaseRow.__annotations__)
_PREDICTION = [
    *("survey", "peel", "last_year", "year", "horizon", "age"),
    *("observed", "predicted", "naive"),
]


def hindcast(
    fit: Fit,
    *,
    peels: int | None = None,
    horizons: int | None = None,
    runner: Runner | None = None,
) -> HindcastDocument:
    """MASE by index and horizon, and every prediction, as in `hindcast.json`."""
    runner, config = runner or Runner(), fit.required().stock.config
    settings = overridden(config.diagnostics.hindcast, peels=peels, horizons=horizons)
    surveyed = [y for o in _indices(fit).values() for y in o.years[_by_year(o.seen).any(axis=1)]]
    if not surveyed:
        raise settings.problem("", "there is no survey to predict.", "Use `retro` instead.")
    first, last = int(min(surveyed)), int(max(surveyed))
    if settings.peels > last - first:
        cause = f"the surveys of {first}-{last} are too short for {settings.peels} peels."
        raise settings.problem("peels", cause, f"Use at most {last - first}.")
    tasks = {f"peel {k}": partial(_peel, k, last - k) for k in range(1, settings.peels + 1)}
    outcomes = runner.run("hindcast", tasks, fit, key=refit.key_of(fit))
    predictions = [row for own in refit.set_aside(outcomes, "predictions") for row in own or ()]
    found: list[ReducedRefit] = refit.runs_of(outcomes, removed=[], held=[])
    runs: list[HindcastPeel] = [
        {"peel": peel, "last_year": last - peel, **run} for peel, run in enumerate(found, 1)
    ]
    reach = min(settings.horizons, settings.peels)
    failure = refit.failure_of(runs, "peel", "MASE rests on fewer predictions")
    document: HindcastDocument = {
        **refit.header_of("hindcast", fit, outcomes, failure),
        "peels": settings.peels,
        "horizons": reach,
        "method": _METHOD,
        "n_converged": refit.n_converged(runs),
        "mase": [_mase(predictions, s, h) for s in _indices(fit) for h in range(1, reach + 1)],
        "predictions": predictions,
        "runs": runs,
    }
    files = {
        "hindcast.csv": format_records(_MASE, plain(document["mase"])),
        "hindcast_predictions.csv": format_records(_PREDICTION, predictions),
    }
    return refit.publish(runner, "hindcast", document, files)


def _indices(fit: Fit) -> dict[str, Observation]:
    return {o.source: o for o in fit.model.observations if o.kind == "index"}


def _by_year(values: Array) -> Array:
    return values.reshape(len(values), -1)


def _peel(peel: int, last_year: int, full: Fit, _: object) -> dict[str, object]:
    stock = withheld(full.stock, last_year)
    result, held = refit.refit_on_less(stock, full)
    predictions = [
        {"survey": name, "peel": peel, "last_year": last_year, **row}
        for name in (_indices(result) if result.converged else ())
        for row in _predictions(name, full, result, last_year)
    ]
    lost = removed(full.stock, stock)
    return {"removed": lost, "held": held, **refit.run_of(result), "predictions": predictions}


def _predictions(name: str, full: Fit, peel: Fit, last_year: int) -> Iterator[dict[str, Number]]:
    """For each withheld year, the whole index, and then its numbers at age if it has them."""
    whole, own, state = _indices(full)[name], _indices(peel)[name], peel.model.state(peel.at)
    years, ages = whole.years, peel.model.data.ages
    rows, survey = years - peel.model.data.years[0], peel.model.surveys[name]
    observed = _by_year(whole.fitted(full.model.state(full.at)).observed)
    if isinstance(own, AtAge):
        predicted = own.fitted(state).predicted
        observed_at_age, predicted_at_age = observed, predicted
    else:
        assert isinstance(own, Total)
        predicted = _by_year(survey.total(state, own.units)[rows])
        observed_at_age = predicted_at_age = np.zeros((len(years), 0))
        if survey.aged:
            observed_at_age = full.model.surveys[name].observed_numbers()[rows][:, survey.taken]
            predicted_at_age = survey.numbers(state)[rows]
    kept = years <= last_year
    naive, naive_at_age = _latest(observed[kept]), _latest(observed_at_age[kept])
    for row in np.flatnonzero(~kept):
        when = {"year": years[row], "horizon": years[row] - last_year}
        # The three sums must be over the same ages.
        cells = (observed[row] > 0) & (naive > 0) & (predicted[row] > 0)
        if cells.any():
            yield when | _row(
                None, *(x[cells].sum() for x in (observed[row], predicted[row], naive))
            )
        at_age = observed_at_age[row], predicted_at_age[row], naive_at_age
        for age, seen, expected, latest in zip(ages[survey.taken], *at_age, strict=False):
            if seen > 0 and expected > 0:
                yield when | _row(age, seen, expected, latest)


def _row(age: int | None, observed: float, predicted: float, naive: float) -> dict[str, Number]:
    return {"age": age, "observed": observed, "predicted": predicted, "naive": naive}


def _latest(table: Array) -> Array:
    """The last positive value of each column."""
    return np.array([x[x > 0][-1] if (x > 0).any() else np.nan for x in table.T])


def _mase(predictions: list[HindcastPrediction], survey: str, horizon: int) -> MaseRow:
    rows = [
        [row["observed"], row["predicted"], or_nan(row["naive"])]
        for row in predictions
        if (row["survey"], row["horizon"], row["age"]) == (survey, horizon, None)
    ]
    error = naive = np.nan
    if rows:
        logs = np.log(rows)
        error, naive = abs(logs[:, 1:] - logs[:, :1]).mean(axis=0)
    mase = error / naive if naive else np.nan
    return MaseRow(
        survey=survey, horizon=horizon, n=len(rows), mase=mase, error=error, naive_error=naive
    )
