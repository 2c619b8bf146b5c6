"""Diagnostics of the estimation: jitter, self-test and likelihood profiles."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.fit import Fit, Z
from otolith.diagnostics.refit import HEADLINE
from otolith.documents.common import with_stocks
from otolith.documents.refits import (
    JitterDocument,
    ProfileDocument,
    ProfilePoint,
    SelfTestDocument,
    YearlyRecovery,
)
from otolith.report import marks
from otolith.report.cells import change, percent
from otolith.report.charts import BLACK, BLUE, VERMILION, Panel, charts, cue
from otolith.report.labels import of_stock
from otolith.report.page import Block, Heading, Table, Text
from otolith.report.remarks import PROFILE_INTERVAL_HEADER, SHORT_NAMES, profile_interval_rows
from otolith.report.sections.refits import troubles

_TERMS_DRAWN = 6


def jitter(fit: Fit, document: JitterDocument) -> Iterator[Block]:
    yield Heading("Jitter")
    yield Text(
        f"Of {document['replicates']} refits from scattered starts (seed {document['seed']}), "
        f"{document['n_converged']} converged and {document['n_same']} reached the fit's optimum."
    )
    if better := document["better"]:
        found = f"Jitter found a better optimum than this fit, at nll {better['nll']:.4f}."
        remedy = f" {better['config']} starts from it." if better["config"] else ""
        yield Text(found + remedy, "bad")
    rows = [
        (
            f"{optimum['nll']:.4f}" + (" (the fit)" if optimum["is_fit"] else ""),
            f"{optimum['difference']:+z.4f}",
            optimum["count"],
            *(change(optimum["change"][q]) for q in HEADLINE),
        )
        for optimum in document["optima"]
    ]
    header = [
        "Negative log-likelihood",
        "Difference",
        "Refits",
        *(SHORT_NAMES[q] for q in HEADLINE),
    ]
    yield Table(
        "The optima found, and their largest change from the fit in any year.", header, rows
    )


def self_test(fit: Fit, document: SelfTestDocument) -> Iterator[Block]:
    yield Heading("Self-test")
    states = "the estimated" if document["conditional"] else "newly drawn"
    yield Text(
        f"Of {document['replicates']} refits to data simulated with {states} random effects (seed "
        f"{document['seed']}), {document['n_converged']} converged and {document['n_pinned']} "
        "pinned a parameter."
    )
    if not document["n_converged"]:
        return
    for stock, series in with_stocks(document["series"], document["series_by_stock"]).items():
        rows = [
            (
                SHORT_NAMES[q],
                change(series[q]["bias"]),
                percent(series[q]["coverage"]),
                change(series[q]["last_year"]["bias"]),
                percent(series[q]["last_year"]["coverage"]),
            )
            for q in HEADLINE
        ]
        caption = f"Bias, and coverage of the {document['interval_level']:.0%} intervals"
        header = ["", "Bias", "Coverage", "Bias, last year", "Coverage, last year"]
        yield Table(f"{of_stock(caption, stock)}.", header, rows)
        panels = [
            Panel(SHORT_NAMES[q], partial(_errors, series[q]["by_year"]), y="Relative error (%)")
            for q in HEADLINE
        ]
        caption = of_stock("Median error of the refits, and its 5% to 95% range", stock)
        yield from charts(of_stock("self-test", stock), f"{caption}.", panels, columns=3)


def _errors(by_year: YearlyRecovery, axes: Axes) -> None:
    median, lower, upper = (100 * marks.floats(by_year[key]) for key in ("bias", "lower", "upper"))
    marks.reference_line(axes, 0)
    marks.band(axes, by_year["years"], lower, upper)
    axes.plot(by_year["years"], median, color=BLUE)


def profile(fit: Fit, document: ProfileDocument) -> Iterator[Block]:
    profiles = document["profiles"]
    yield Heading("Likelihood profiles")
    yield from troubles(
        {
            f"{p['parameter']} at {point['value']:.4g}": point
            for p in profiles
            for point in p["points"]
        }
    )
    if better := [p["parameter"] for p in profiles if p["better"]]:
        yield Text("These profiles found a better likelihood than this fit's.", "bad", better)
    rows = [(p["parameter"], p["estimate"], p["lower"], p["upper"]) for p in profiles]
    caption = "95% profile intervals. An end that the grid does not reach is left open."
    if rows:
        yield Table(caption, ["Parameter", "Estimate", "Low", "High"], rows)
    if intervals := document.get("intervals"):
        caption = "95% intervals from the profile, beside those from the standard error."
        yield Table(caption, PROFILE_INTERVAL_HEADER, profile_interval_rows(intervals))
    for own in profiles:
        name = own["parameter"]
        if points := [point for point in own["points"] if point["converged"]]:
            panels = [
                Panel("Total", partial(_total, own["estimate"], points), name, "Change in nll"),
                Panel("By component", partial(_components, points), name, "Change in nll"),
            ]
            caption = (
                f"Profile of {name}, with the estimate and the 95% threshold, and the components "
                "that change most, each from its own lowest value."
            )
            yield from charts(f"profile-{name}", caption, panels, height=2.4)


def _total(estimate: float, points: list[ProfilePoint], axes: Axes) -> None:
    rise = marks.floats([p["difference"] for p in points])
    axes.plot([p["value"] for p in points], rise, "o-", color=BLACK)
    axes.axvline(estimate, color=VERMILION, lw=0.8, ls="--")
    marks.reference_line(axes, Z**2 / 2)


def _components(points: list[ProfilePoint], axes: Axes) -> None:
    names = points[0]["components"]
    terms = {name: marks.floats([p["components"].get(name) for p in points]) for name in names}
    ranked = sorted(terms, key=lambda name: -np.ptp(terms[name]))
    for position, name in enumerate(ranked[:_TERMS_DRAWN]):
        rise = terms[name] - terms[name].min()
        axes.plot([p["value"] for p in points], rise, lw=1, label=name, **cue(position, True))
