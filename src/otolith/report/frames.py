"""A fit, a diagnostic or advice as pandas tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from otolith.assessment.fit import Fit
from otolith.assessment.results import results
from otolith.assessment.tables import FITTED_COLUMNS, fitted_rows, summary_table
from otolith.errors import InputError

_SCALARS = (str, int, float, bool, type(None))


def tables(result: Fit | Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """The tables of a fit, or of what a diagnostic or advice returned, as pandas DataFrames.

    A fit has `summary`, `numbers_at_age`, `f_at_age`, `parameters` and `fitted`, and each of its
    series by name, such as `ssb`. Of another result, every table in it is named after its key,
    such as `runs`, `ices.options` or `scenarios.NAME.ssb`.
    """
    if isinstance(result, Fit):
        return _of_fit(result)
    if not isinstance(result, Mapping):
        cause = f"A {type(result).__name__} has no tables."
        raise InputError(cause, "Give a fit, or what a diagnostic or advice returned.")
    return dict(_within(result, ""))


def _of_fit(fit: Fit) -> dict[str, pd.DataFrame]:
    document = results(fit.required())
    header, rows = summary_table(document["series"], document["years"])
    years, ages = pd.Index(document["years"], name="year"), pd.Index(document["ages"], name="age")
    return {
        "summary": pd.DataFrame(rows, columns=header).set_index("year"),
        **dict(_within(document["series"], "")),
        **dict(_within(document["series_by_stock"], "")),
        "numbers_at_age": pd.DataFrame(document["numbers_at_age"], years, ages),
        "f_at_age": pd.DataFrame(document["f_at_age"], years, ages),
        "parameters": pd.DataFrame(document["parameters"]).set_index("name"),
        "fitted": pd.DataFrame(fitted_rows(fit), columns=FITTED_COLUMNS),
    }


def _within(document: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """The tables in a document: lists of records, columns of one length, and named numbers."""
    estimates = {key: x for key, x in document.items() if _is_estimate(x)}
    if estimates:
        yield f"{prefix}estimates", pd.DataFrame.from_dict(estimates, orient="index")
    for key, value in document.items():
        if key in estimates or not value:
            continue
        if isinstance(value, list) and all(isinstance(row, Mapping) for row in value):
            yield prefix + key, pd.DataFrame([dict(_cells(row, "")) for row in value])
        elif isinstance(value, Mapping) and _is_columns(value):
            frame = pd.DataFrame(value).rename(columns={"years": "year"})
            yield prefix + key, frame.set_index("year") if "year" in frame else frame
        elif isinstance(value, Mapping) and all(isinstance(x, _SCALARS) for x in value.values()):
            yield prefix + key, pd.Series(value).to_frame("value")
        elif isinstance(value, Mapping):
            yield from _within(value, f"{prefix}{key}.")


def _is_estimate(value: object) -> bool:
    return isinstance(value, Mapping) and isinstance(value.get("estimate"), float)


def _is_columns(value: Mapping[str, Any]) -> bool:
    lists = all(isinstance(column, list) for column in value.values())
    return lists and len({len(column) for column in value.values()}) == 1


def _cells(record: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, object]]:
    """A record's single values, however deep. Its lists do not fit in a row."""
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from _cells(value, f"{prefix}{key}.")
        elif isinstance(value, _SCALARS):
            yield prefix + key, value
