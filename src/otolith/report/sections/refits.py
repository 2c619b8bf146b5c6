"""Diagnostics that refit to less data: retro, hindcast and leave-out."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.fit import INTERVAL_LEVEL, Fit, Series
from otolith.diagnostics.refit import HEADLINE
from otolith.documents.common import YearlyEstimates, with_stocks
from otolith.documents.refits import (
    HindcastDocument,
    HindcastPrediction,
    LeaveOutDocument,
    ReducedRefit,
    Refit,
    RetroDocument,
    RhoAdjusted,
)
from otolith.report import marks
from otolith.report.cells import change
from otolith.report.charts import BLACK, GREY, Panel, charts, cue
from otolith.report.labels import Labels, of_stock, total_and_stocks
from otolith.report.page import Block, Flagged, Heading, Picture, Table, Text
from otolith.report.remarks import lacking_data

Lines = list[tuple[YearlyEstimates, dict[str, Any]]]
"""The series of each refit, with its look."""

_RECENT_YEARS = 20


def troubles(runs: Mapping[str, Refit]) -> Iterator[Text]:
    if failed := [
        f"{name}: {run['message']}" for name, run in runs.items() if not run["converged"]
    ]:
        yield Text("These refits did not converge, and are not drawn.", "warning", failed)


def _on_less(runs: Mapping[str, ReducedRefit]) -> Iterator[Text]:
    """A refit that borrows values from the fit looks closer to it than the data alone are."""
    yield from troubles(runs)
    if remarks := [text for name, run in runs.items() for text in lacking_data(name, run)]:
        yield Text("These refits lack part of the model.", "warning", remarks)


def _peels(document: RetroDocument | HindcastDocument) -> dict[str, ReducedRefit]:
    return {f"Peel {run['peel']}": run for run in document["runs"]}


def _compared(fit: Fit, name: str, caption: str, runs: Mapping[str, Refit]) -> Iterator[Picture]:
    """The refits' series beside the fit's, and relative to it."""
    labels = Labels(fit)
    for stock, series in total_and_stocks(fit):
        panels = []
        for q in HEADLINE:
            lines = [
                (own[q], cue(position, marker=True) | {"label": label})
                for position, (label, run) in enumerate(runs.items())
                if run["converged"]
                and (own := run["series_by_stock"][stock] if stock else run["series"])
            ]
            panels += [
                Panel("", partial(_beside, series[q], lines), y=labels(q)),
                Panel("", partial(_relative, series[q], lines), y="Difference (%)"),
            ]
        text = f"{of_stock(caption, stock)}. The band is the fit's {INTERVAL_LEVEL:.0%} interval."
        yield from charts(of_stock(name, stock), text, panels, height=1.9)


def _beside(full: Series, lines: Lines, axes: Axes) -> None:
    marks.band(axes, full.years, full.lower, full.upper, GREY)
    axes.plot(full.years, full.estimate, color=BLACK, lw=1.6, label="The fit")
    for own, look in lines:
        axes.plot(own["years"], marks.floats(own["estimate"]), lw=0.9, markevery=[-1], **look)
    marks.from_zero(axes)


def _relative(full: Series, lines: Lines, axes: Axes) -> None:
    recent = full.years > full.years[-1] - max(_RECENT_YEARS, len(lines) + 3)
    years, estimate = full.years[recent], full.estimate[recent]
    low, high = (100 * (end[recent] / estimate - 1) for end in (full.lower, full.upper))
    marks.band(axes, years, low, high, GREY)
    axes.axhline(0, color=BLACK)
    for own, look in lines:
        both, theirs, ours = np.intersect1d(own["years"], years, return_indices=True)
        if len(both):
            difference = 100 * (marks.floats(own["estimate"])[theirs] / estimate[ours] - 1)
            axes.plot(both, difference, lw=1.1, ms=4, markevery=[-1], **look)


def retro(fit: Fit, document: RetroDocument) -> Iterator[Block]:
    labels = Labels(fit)
    yield Heading("Retrospective analysis")
    yield Text(document["method"])
    yield from _on_less(_peels(document))
    for stock, rho in with_stocks(document["rho"], document["rho_by_stock"]).items():
        adjusted = (
            document["adjusted"] if stock is None else document["adjusted_by_stock"].get(stock)
        )
        rows = [(labels(q), rho[q], *_adjusted((adjusted or {}).get(q))) for q in HEADLINE]
        header = ["", "Mohn's rho", "Year", "Estimate", "Low", "High", "Rho-adjusted"]
        caption = of_stock(f"Mohn's rho over {document['peels']} peels", stock)
        yield Table(f"{caption}. An adjusted value outside the interval is marked.", header, rows)
    yield from _compared(fit, "retro", "Refits without the last years", _peels(document))


def _adjusted(own: RhoAdjusted | None) -> list[object]:
    if not own:
        return [None] * 5
    value = Flagged(own["adjusted"]) if own["inside_interval"] is False else own["adjusted"]
    return [own["year"], own["estimate"], own["lower"], own["upper"], value]


def hindcast(fit: Fit, document: HindcastDocument) -> Iterator[Block]:
    yield Heading("Hindcast")
    yield Text(document["method"])
    yield from _on_less(_peels(document))
    rows = [
        (
            m["survey"],
            m["horizon"],
            m["n"],
            Flagged(m["mase"]) if (m["mase"] or 0) > 1 else m["mase"],
        )
        for m in document["mase"]
    ]
    caption = "Mean absolute scaled error. Above 1 (marked), the last observation predicts better."
    yield Table(caption, ["Survey", "Years ahead", "Predictions", "MASE"], rows)
    by_survey: dict[str, list[HindcastPrediction]] = {}
    for row in document["predictions"]:
        if row["age"] is None and row["horizon"] <= document["horizons"]:
            by_survey.setdefault(row["survey"], []).append(row)
    panels = [Panel(name, partial(_predictions, own), y="Index") for name, own in by_survey.items()]
    yield from charts("hindcast", "Withheld indices and their predictions, on a log scale.", panels)


def _predictions(rows: list[HindcastPrediction], axes: Axes) -> None:
    seen = dict(sorted((row["year"], row["observed"]) for row in rows))
    axes.plot(list(seen), list(seen.values()), "o-", color=BLACK, mfc="w", ms=4, label="Observed")
    for horizon in sorted({row["horizon"] for row in rows}):
        own = sorted((row["year"], row["predicted"]) for row in rows if row["horizon"] == horizon)
        label = f"Predicted {horizon} year{'s' if horizon > 1 else ''} ahead"
        axes.plot(*marks.floats(own).T, lw=1, label=label, **cue(horizon - 1, marker=True))
    marks.log_scale(axes)


def leave_out(fit: Fit, document: LeaveOutDocument) -> Iterator[Block]:
    runs = {f"Without {run['survey']}": run for run in document["runs"]}
    yield Heading("Leaving out each survey")
    yield from _on_less(runs)
    rows = [
        (name, *(change((run["change"] or {}).get(q)) for q in HEADLINE))
        for name, run in runs.items()
    ]
    yield Table("Change in the last year's estimates.", ["", "SSB", "F", "Recruitment"], rows)
    yield from _compared(fit, "leave-out", "Refits without each survey", runs)
