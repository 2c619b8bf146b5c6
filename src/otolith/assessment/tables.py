"""A fit as CSV tables."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from otolith.assessment import latent_biology
from otolith.assessment.fit import Fit
from otolith.data.tabular.csv_text import format_csv
from otolith.documents.common import Number, YearlyIntervals
from otolith.documents.fit import FitDocument

FITTED_COLUMNS = ("source", "kind", "year", "age", "observed", "predicted", "log_sd")


@np.errstate(all="ignore")
def tables(fit: Fit, document: FitDocument) -> dict[str, str]:
    """The text of each table, by file name. `document` is the fit's `results`."""
    years, ages = document["years"], document["ages"]
    state = fit.model.state(fit.at)

    def by_age(table: Iterable[Iterable[Number]], *labels: str) -> list[list[object]]:
        return [[*labels, year, *row] for year, row in zip(years, table, strict=True)]

    parameters = document["parameters"]
    files = {
        "summary.csv": format_csv(*summary_table(document["series"], years)),
        "numbers_at_age.csv": format_csv(["year", *ages], by_age(document["numbers_at_age"])),
        "f_at_age.csv": format_csv(["year", *ages], by_age(document["f_at_age"])),
        "f_by_fleet.csv": format_csv(
            ["fleet", "year", *ages],
            [row for name, f in state.f.items() for row in by_age(f, name)],
        ),
        "parameters.csv": format_csv(
            parameters[0] if parameters else ["name"], [row.values() for row in parameters]
        ),
        "fitted.csv": format_csv(FITTED_COLUMNS, fitted_rows(fit)),
    }
    if biology := document.get("biology"):
        rows = list(latent_biology.latent_rows(biology, ages))
        files["biology.csv"] = format_csv(latent_biology.COLUMNS, rows)
    if by_stock := document["series_by_stock"]:
        names = [name for name in document["series"] if all(name in s for s in by_stock.values())]
        parts = {
            stock: summary_table({n: own[n] for n in names}, years)
            for stock, own in by_stock.items()
        }
        rows = [[stock, *row] for stock, (_, body) in parts.items() for row in body]
        files["summary_by_stock.csv"] = format_csv(["stock", *next(iter(parts.values()))[0]], rows)
        files["numbers_by_stock.csv"] = format_csv(
            ["stock", "region", "year", *ages],
            [
                row
                for stock, own in state.stocks.items()
                for region, numbers in own.numbers.items()
                for row in by_age(numbers, stock, region)
            ],
        )
    return files


def summary_table(
    series: Mapping[str, YearlyIntervals], years: list[int]
) -> tuple[list[str], list[list[Number]]]:
    columns = {
        name if part == "estimate" else f"{name}_{part}": dict(
            zip(own["years"], own[part], strict=True)
        )
        for name, own in series.items()
        for part in ("estimate", "lower", "upper", "corrected")
        if part in own
    }
    return ["year", *columns], [[y, *(c.get(y) for c in columns.values())] for y in years]


def fitted_rows(fit: Fit) -> Iterator[tuple[Any, ...]]:
    """Every observation beside its prediction, as `FITTED_COLUMNS`."""
    state = fit.model.state(fit.at)
    for observation in fit.model.observations:
        fitted = observation.fitted(state)
        for cell in map(tuple, np.argwhere(observation.seen)):
            yield (
                observation.source,
                observation.kind,
                observation.years[cell[0]],
                None if observation.ages is None else observation.ages[cell[1]],
                fitted.observed[cell],
                fitted.predicted[cell],
                None if fitted.sd is None else fitted.sd[cell],
            )
