"""How a rule performed, on the true stock. Tables are replicates by years."""

from collections.abc import Mapping

import numpy as np

from otolith.documents.mse import Band, PerceptionError, Performance, Probability, Recovery
from otolith.model.parameters.scales import Array

_LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]


def risks(below: Array) -> tuple[Probability, Probability, Probability]:
    """With p[y] the share of replicates that are below Blim in year y:

    Prob1 = mean of p[y],  Prob2 = the share that are ever below,  Prob3 = the largest p[y].
    """
    worst_year = below.mean(axis=0).argmax()
    return _share(below.mean(axis=1)), _share(below.max(axis=1)), _share(below[:, worst_year])


def _share(of_each: Array) -> Probability:
    """Replicates are independent, though the years of one are not."""
    return {"estimate": of_each.mean(), "se": of_each.std(ddof=1) / np.sqrt(len(of_each))}


def performance(series: Mapping[str, Array], columns: Array, blim: float) -> Performance:
    """Over the years in `columns`."""
    prob1, prob2, prob3 = risks(series["ssb"][:, columns] < blim)
    later = columns[columns > 0]
    catch, before = series["catch"][:, later], series["catch"][:, later - 1]
    changes = abs(catch[before > 0] / before[before > 0] - 1)
    return {
        "prob1": prob1,
        "prob2": prob2,
        "prob3": prob3,
        "catch": np.median(series["catch"][:, columns]),
        "catch_variability": np.median(changes) if changes.size else None,
        "ssb": np.median(series["ssb"][:, columns]),
        "fbar": np.median(series["fbar"][:, columns]),
        "closed": (series["catch"][:, columns] == 0).mean(),
    }


def recovery(ssb: Array, level: float) -> Recovery:
    """The years count from the rule's first."""
    reached = ssb >= level
    taken = reached.argmax(axis=1)[reached.any(axis=1)]
    return {"share": len(taken) / len(ssb), "years": np.median(taken) if len(taken) else None}


def perception_error(perceived: Array, true: Array) -> PerceptionError:
    """In the terms of the shortcut's `error`. A column is an assessment; a failed one is NaN."""
    with np.errstate(all="ignore"):
        logs = np.ma.masked_invalid(np.log(perceived / true))
    if not logs.count():
        return {"median": None, "sd": None, "autocorrelation": None}
    centred = logs - logs.mean()
    products, sd = centred[:, 1:] * centred[:, :-1], float(logs.std())
    return {
        "median": np.exp(np.ma.median(logs)),
        "sd": sd,
        "autocorrelation": products.mean() / sd**2 if products.count() and sd > 1e-9 else None,
    }


def band(table: Array) -> Band:
    """By year, over the replicates that have a value."""
    known = [column[np.isfinite(column)] for column in table.T]
    rows = [np.quantile(x, _LEVELS) if len(x) else np.full(len(_LEVELS), np.nan) for x in known]
    q05, q25, median, q75, q95 = np.transpose(rows).tolist()
    return {"q05": q05, "q25": q25, "median": median, "q75": q75, "q95": q95}
