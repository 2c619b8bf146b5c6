"""The tables of a study, for the page and the terminal alike."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from otolith.documents.common import HEADLINE, Number
from otolith.documents.study import StudyCell, StudyDocument
from otolith.report.cells import percent

Rows = tuple[str, list[str], list[list[object]], int]
"""A caption, a header, the rows, and how many columns are labels."""
_RowOf = Callable[[StudyCell], Sequence[object] | None]

TITLES = {
    "ssb": "SSB",
    "fbar": "Mean F",
    "recruitment": "Recruitment",
    "depletion": "Depletion",
    "recent_recruitment": "Recent recruitment",
    "exploitation": "Exploitation",
    "ssb_trend": "SSB trend",
}


def signed(share: float | None) -> str:
    return "-" if share is None else f"{share:+.1%}"


def decimals(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _table(
    caption: str,
    header: Iterable[str],
    cells: Sequence[StudyCell],
    row: _RowOf,
) -> list[Rows]:
    """One row for each cell that has one, and no table without rows."""
    shown = [(cell, own) for cell in cells if (own := row(cell)) is not None]
    source = "Operating" if all(cell["simulated"] for cell, _ in shown) else "Data"
    rows = [[cell["operating"], cell["estimation"], *own] for cell, own in shown]
    return [(caption, [source, "Estimation", *header], rows, 2)] if rows else []


def convergence(study: StudyDocument) -> list[Rows]:
    def row(cell: StudyCell) -> list[object]:
        return [cell["n"], cell["n_converged"], cell["n_pinned"], len(cell["failures"])]

    header = ["Fits", "Converged", "Of which pinned", "Failed"]
    return _table("Convergence", header, study["cells"], row)


def errors(study: StudyDocument) -> list[Rows]:
    cells = [cell for cell in study["cells"] if cell["quantities"]]
    names = [name for name in TITLES if any(name in cell["quantities"] for cell in cells)]

    def of(key: Literal["median", "median_absolute"], shown: Callable[[Number], str]) -> _RowOf:
        return lambda cell: [
            shown(own["error"][key] if own else None) for own in map(cell["quantities"].get, names)
        ]

    header = [TITLES[name] for name in names]
    return [
        *_table("Median relative error in the last year", header, cells, of("median", signed)),
        *_table("Median absolute relative error", header, cells, of("median_absolute", percent)),
    ]


def coverage(study: StudyDocument) -> list[Rows]:
    def row(cell: StudyCell) -> list[object]:
        parts = [*map(cell["quantities"].get, HEADLINE), *map(cell["by_year"].get, HEADLINE)]
        return [percent(own["coverage"] if own else None) for own in parts]

    header = [f"{TITLES[name]}, {when}" for when in ("last year", "all years") for name in HEADLINE]
    caption = f"Share of {study['interval_level']:.0%} intervals that hold the truth"
    return _table(caption, header, [cell for cell in study["cells"] if cell["quantities"]], row)


def rho(study: StudyDocument) -> list[Rows]:
    def row(cell: StudyCell) -> list[object] | None:
        if not (own := cell["rho"]):
            return None
        medians = [decimals(own[name]["median"]) for name in HEADLINE]
        return [*medians, cell.get("peels", study["peels"]), own["n_failed"]]

    header = [*(TITLES[name] for name in HEADLINE), "Peels", "With a failed peel"]
    return _table("Median of Mohn's rho", header, study["cells"], row)


def aic(study: StudyDocument) -> list[Rows]:
    def row(cell: StudyCell) -> list[object] | None:
        if not (own := cell["aic"]):
            return None
        rivals = ", ".join(own["compared_with"])
        return [rivals, own["n"], percent(own["chosen"]), decimals(own["median_delta"])]

    header = ["Compared with", "Data sets", "Lowest AIC", "Median difference"]
    tables = _table("Choice by AIC", header, study["cells"], row)
    return [(*table[:3], 3) for table in tables]


def prediction(study: StudyDocument) -> list[Rows]:
    def row(cell: StudyCell) -> list[object] | None:
        if not (own := cell["prediction"]):
            return None
        return [own["n"], decimals(own["bias"]), decimals(own["rmse"]), own["n_failed"]]

    caption = f"Log observed less predicted, in {study['withheld_years']} withheld survey years"
    header = ["Predictions", "Mean", "RMSE", "Fits with none"]
    return _table(caption, header, study["cells"], row)


def across_stocks(study: StudyDocument) -> list[Rows]:
    header = ["Estimation", "Stocks", "Converged"]
    rows: list[list[object]] = []
    if study["peels"]:
        header += ["With rho", *(f"Median |rho|, {TITLES[name]}" for name in HEADLINE)]
    if study["withheld_years"]:
        header += ["With predictions", "Mean bias", "Mean RMSE"]
    for name, own in study["across_stocks"].items():
        rows.append([name, own["n"], own["n_converged"]])
        if study["peels"]:
            rhos = own["rho"]
            rows[-1] += [rhos["ssb"]["n"] if rhos else 0]
            rows[-1] += [decimals(rhos[q]["median_absolute"] if rhos else None) for q in HEADLINE]
        if study["withheld_years"]:
            predicted = own["prediction"]
            rows[-1] += [predicted["n"], decimals(predicted["bias"]), decimals(predicted["rmse"])]
    return [("Over all real stocks", header, rows, 1)] if rows else []


def headline_tables(study: StudyDocument) -> list[Rows]:
    parts = (coverage, rho, aic, prediction, across_stocks)
    return [*convergence(study), *errors(study)[:1], *(t for part in parts for t in part(study))]
