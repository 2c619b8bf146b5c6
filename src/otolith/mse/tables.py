"""The tidy tables of an evaluation."""

from collections.abc import Iterator, Sequence

from otolith.data.tabular.csv_text import format_csv
from otolith.documents.mse import Band, MseDocument, RuleResult
from otolith.mse.calendar import Calendar
from otolith.mse.loop import YEARLY, Tables

MOST_ROWS = 100_000
"""Of the table of replicates, if it is to have every rule."""

Row = list[object]
_WHICH = ("operating", "rule", "method")
_RISKS = ("prob1", "prob1_se", "prob2", "prob2_se", "prob3", "prob3_se")
_OUTCOMES = ("catch", "catch_variability", "ssb", "fbar", "closed")
_QUANTILES = tuple(Band.__annotations__)


def csv_tables(
    document: MseDocument, calendar: Calendar, by_replicate: Sequence[tuple[RuleResult, Tables]]
) -> dict[str, str]:
    parameters = list(
        dict.fromkeys(k for own in document["rules"].values() for k in own["parameters"])
    )
    header = [*_WHICH, *(f"rule_{key}" for key in parameters), "precautionary", "period"]
    return {
        "mse_performance.csv": format_csv(
            [*header, *_RISKS, *_OUTCOMES], _performance(document, parameters)
        ),
        "mse_trajectories.csv": format_csv(
            [*_WHICH, "quantity", "year", *_QUANTILES], _trajectories(document)
        ),
        "mse_risk.csv": format_csv([*_WHICH, "year", "risk"], _risks(document)),
        "mse_replicates.csv": format_csv(
            [*_WHICH, "replicate", "year", *YEARLY],
            (row for pair in by_replicate for row in _replicates(*pair, calendar)),
        ),
        "mse_assessments.csv": format_csv(
            [
                *_WHICH,
                "replicate",
                "advice_year",
                "last_year",
                "converged",
                "estimated_ssb",
                "true_ssb",
            ],
            (row for pair in by_replicate for row in _assessments(*pair, calendar)),
        ),
    }


def _which(result: RuleResult) -> Row:
    return [result["operating"], result["rule"], result["method"]]


def _performance(document: MseDocument, parameters: Sequence[str]) -> Iterator[Row]:
    for result in document["results"]:
        values = map(document["rules"][result["rule"]]["parameters"].get, parameters)
        first = [*_which(result), *values, result["precautionary"]]
        for period, own in result["periods"].items():
            risks = own["prob1"], own["prob2"], own["prob3"]
            cells = [cell for risk in risks for cell in (risk["estimate"], risk["se"])]
            yield [*first, period, *cells, *map(own.get, _OUTCOMES)]


def _trajectories(document: MseDocument) -> Iterator[Row]:
    for result in document["results"]:
        for quantity, band in result["series"].items():
            quantiles = band["q05"], band["q25"], band["median"], band["q75"], band["q95"]
            for cells in zip(document["years"], *quantiles, strict=True):
                yield [*_which(result), quantity, *cells]


def _risks(document: MseDocument) -> Iterator[Row]:
    for result in document["results"]:
        for cells in zip(document["years"], result["risk"], strict=True):
            yield [*_which(result), *cells]


def _replicates(result: RuleResult, tables: Tables, calendar: Calendar) -> Iterator[Row]:
    for number, rows in enumerate(zip(*(tables[name].tolist() for name in YEARLY), strict=True), 1):
        for cells in zip(calendar.years, *rows, strict=True):
            yield [*_which(result), number, *cells]


def _assessments(result: RuleResult, tables: Tables, calendar: Calendar) -> Iterator[Row]:
    if result["method"] != "full":
        return
    last_years = [calendar.last_data + calendar.new_years(year) for year in calendar.advice_years]
    columns = tables["converged"] == 1, tables["estimated_ssb"], tables["true_ssb"]
    for number, rows in enumerate(zip(*columns, strict=True), 1):
        for cells in zip(calendar.advice_years, last_years, *rows, strict=True):
            yield [*_which(result), number, *cells]
