"""Tests of whether each source's residuals are independent and standard normal."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, chdtrc, ndtr, ndtri, stdtr

from otolith.config.settings.spans import Label
from otolith.documents.common import or_nan
from otolith.documents.residuals import STATISTICS, Significance, SourceTests
from otolith.model.parameters.scales import Array

LEVEL = 0.05
_FEWEST = 5
"""Fewer residuals, or pairs of them, are not tested."""


class Residual(NamedTuple):
    source: str
    kind: str
    year: int
    age: Label | None
    residual: float
    """NaN where it could not be computed."""


def tests_by_source(residuals: Iterable[Residual]) -> list[SourceTests]:
    sources: dict[tuple[str, str], list[Residual]] = {}
    for row in residuals:
        if math.isfinite(row.residual):
            sources.setdefault((row.source, row.kind), []).append(row)
    return [_tests(own) for own in sources.values()]


def _tests(rows: Sequence[Residual]) -> SourceTests:
    values = np.array([row.residual for row in rows])
    enough = len(values) >= _FEWEST and values.std() > 0
    tests: SourceTests = {
        "source": rows[0].source,
        "kind": rows[0].kind,
        "n": len(values),
        "mean": mean_test(values) if enough else None,
        "variance": variance_test(values) if enough else None,
        "normality": normality_test(values) if enough else None,
        "age_correlation": _neighbours(rows, years=0, ages=1),
        "year_correlation": _neighbours(rows, years=1, ages=0),
        "cohort_correlation": _neighbours(rows, years=1, ages=1),
        "flagged": [],
    }
    tests["flagged"] = [s for s in STATISTICS if (test := tests[s]) and or_nan(test["p"]) < LEVEL]
    return tests


def mean_test(values: Array) -> Significance:
    """Student's t, against 0."""
    t = values.mean() / values.std(ddof=1) * np.sqrt(len(values))
    return {"value": values.mean(), "p": 2 * stdtr(len(values) - 1, -abs(t))}


def variance_test(values: Array) -> Significance:
    """Chi-square, against 1 on both sides."""
    variance, freedom = values.var(ddof=1), len(values) - 1
    tail = min(chdtr(freedom, variance * freedom), chdtrc(freedom, variance * freedom))
    return {"value": variance, "p": 2 * tail}


def normality_test(values: Array) -> Significance:
    """Shapiro and Francia's W', with Royston's lognormal approximation of 1 - W'."""
    n, log_n = len(values), np.log(len(values))
    scores = ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    w = np.corrcoef(np.sort(values), scores)[0, 1] ** 2
    mean = -1.2725 + 1.0521 * (np.log(log_n) - log_n)
    sd = 1.0308 - 0.26758 * (np.log(log_n) + 2 / log_n)
    return {"value": w, "p": ndtr((mean - np.log(max(1 - w, 1e-300))) / sd)}


def _neighbours(rows: Sequence[Residual], years: int, ages: int) -> Significance | None:
    """Pearson's correlation between cells that lie so many years and ages apart."""
    table = {(row.year, row.age): row.residual for row in rows}
    # Tags have many records a year, in no order.
    if len(table) < len(rows) or (ages and not isinstance(rows[0].age, int)):
        return None
    pairs = np.array(
        [
            (value, table[later])
            for (year, age), value in table.items()
            if (later := (year + years, age + ages if isinstance(age, int) else age)) in table
        ]
    )
    if len(pairs) < _FEWEST or not pairs.std(axis=0).all():
        return None
    r, freedom = np.corrcoef(pairs.T)[0, 1], len(pairs) - 2
    t = r * np.sqrt(freedom / max(1 - r**2, 1e-300))
    return {"value": r, "p": 2 * stdtr(freedom, -abs(t))}
