"""The tables of a study, for the page and the terminal alike."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from otolith.report.cells import percent

Document = dict[str, Any]
Rows = tuple[str, list[str], list[list[Any]], int]
"""A caption, a header, the rows, and how many columns are labels."""

TITLES = {
    "ssb": "SSB",
    "fbar": "Mean F",
    "recruitment": "Recruitment",
    "depletion": "Depletion",
    "recent_recruitment": "Recent recruitment",
    "exploitation": "Exploitation",
    "ssb_trend": "SSB trend",
}
HEADLINE = ("ssb", "fbar", "recruitment")


def signed(share: float | None) -> str:
    return "-" if share is None else f"{share:+.1%}"


def decimals(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _table(
    caption: str,
    header: Iterable[str],
    cells: Sequence[Document],
    row: Callable[[Document], list[object]],
) -> list[Rows]:
    """One row a cell; no table without cells."""
    source = "Operating" if all(cell["simulated"] for cell in cells) else "Data"
    rows = [[cell["operating"], cell["estimation"], *row(cell)] for cell in cells]
    return [(caption, [source, "Estimation", *header], rows, 2)] if rows else []


def convergence(study: Document) -> list[Rows]:
    def row(cell: Document) -> list[object]:
        return [cell["n"], cell["n_converged"], cell["n_pinned"], len(cell["failures"])]

    header = ["Fits", "Converged", "Of which pinned", "Failed"]
    return _table("Convergence", header, study["cells"], row)


def errors(study: Document) -> list[Rows]:
    cells = [cell for cell in study["cells"] if cell["quantities"]]
    names = [name for name in TITLES if any(name in cell["quantities"] for cell in cells)]

    def of(key: str, shown: Callable[[Any], str]) -> Callable[[Document], list[object]]:
        return lambda cell: [
            shown(cell["quantities"].get(name, {}).get("error", {}).get(key)) for name in names
        ]

    header = [TITLES[name] for name in names]
    return [
        *_table("Median relative error in the last year", header, cells, of("median", signed)),
        *_table("Median absolute relative error", header, cells, of("median_absolute", percent)),
    ]


def coverage(study: Document) -> list[Rows]:
    def row(cell: Document) -> list[object]:
        parts = (cell["quantities"], cell["by_year"])
        return [percent(part.get(name, {}).get("coverage")) for part in parts for name in HEADLINE]

    header = [f"{TITLES[name]}, {when}" for when in ("last year", "all years") for name in HEADLINE]
    caption = f"Share of {study['interval_level']:.0%} intervals that hold the truth"
    return _table(caption, header, [cell for cell in study["cells"] if cell["quantities"]], row)


def rho(study: Document) -> list[Rows]:
    def row(cell: Document) -> list[object]:
        own = cell["rho"]
        return [*(decimals(own[name]["median"]) for name in HEADLINE), own["n_failed"]]

    header = [*(TITLES[name] for name in HEADLINE), "With a failed peel"]
    caption = f"Median of Mohn's rho, over {study['peels']} peels"
    return _table(caption, header, [cell for cell in study["cells"] if cell["rho"]], row)


def aic(study: Document) -> list[Rows]:
    def row(cell: Document) -> list[object]:
        own = cell["aic"]
        rivals = ", ".join(own["compared_with"])
        return [rivals, own["n"], percent(own["chosen"]), decimals(own["median_delta"])]

    header = ["Compared with", "Data sets", "Lowest AIC", "Median difference"]
    tables = _table("Choice by AIC", header, [c for c in study["cells"] if c["aic"]], row)
    return [(*table[:3], 3) for table in tables]


def prediction(study: Document) -> list[Rows]:
    def row(cell: Document) -> list[object]:
        own = cell["prediction"]
        return [own["n"], decimals(own["bias"]), decimals(own["rmse"]), own["n_failed"]]

    caption = f"Log observed less predicted, in {study['withheld_years']} withheld survey years"
    header = ["Predictions", "Mean", "RMSE", "Fits with none"]
    return _table(caption, header, [cell for cell in study["cells"] if cell["prediction"]], row)


def across_stocks(study: Document) -> list[Rows]:
    header, rows = ["Estimation", "Stocks", "Converged"], []
    if study["peels"]:
        header += ["With rho", *(f"Median |rho|, {TITLES[name]}" for name in HEADLINE)]
    if study["withheld_years"]:
        header += ["With predictions", "Mean bias", "Mean RMSE"]
    for name, own in study["across_stocks"].items():
        rows.append([name, own["n"], own["n_converged"]])
        if study["peels"]:
            spreads = [(own["rho"] or {}).get(quantity, {}) for quantity in HEADLINE]
            rows[-1] += [spreads[0].get("n", 0)]
            rows[-1] += [decimals(spread.get("median_absolute")) for spread in spreads]
        if study["withheld_years"]:
            n, bias, rmse = own["prediction"].values()
            rows[-1] += [n, decimals(bias), decimals(rmse)]
    return [("Over all real stocks", header, rows, 1)] if rows else []


def headline_tables(study: Document) -> list[Rows]:
    parts = (coverage, rho, aic, prediction, across_stocks)
    return [*convergence(study), *errors(study)[:1], *(t for part in parts for t in part(study))]
