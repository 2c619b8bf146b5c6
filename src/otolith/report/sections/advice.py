"""Reference points, status, projections and the catch options."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from otolith.advice import tables
from otolith.assessment.fit import INTERVAL_LEVEL, Fit, Series
from otolith.diagnostics.refit import HEADLINE
from otolith.documents.advice import (
    ProjectedSeries,
    ProjectionDocument,
    RefpointsDocument,
    StockStatus,
)
from otolith.documents.common import or_nan, with_stocks
from otolith.report import marks
from otolith.report.charts import BLACK, BLUE, GREY, Panel, charts, cue
from otolith.report.labels import Labels, of_stock, total_and_stocks
from otolith.report.page import Block, Heading, Table, Text

_PAST_YEARS = 15


def advice_tables(
    fit: Fit, notices: list[str], made: Iterable[tables.AdviceTable]
) -> Iterator[Block]:
    if notices:
        yield Text("Notes:", "warning", notices)
    units = fit.stock.config.data.units
    named = {"Biomass and catch are in": units.biomass, "Recruits are in": units.numbers}
    if said := [f"{words} {unit}." for words, unit in named.items() if unit]:
        yield Text(" ".join(said))
    for table in made:
        yield Table(table.title, table.header, table.rows, table.labels)
        if table.notes:
            yield Text(" ".join(table.notes))


def reference_points(fit: Fit, document: RefpointsDocument) -> Iterator[Block]:
    yield Heading("Reference points and status")
    yield from advice_tables(fit, document["notices"], tables.refpoints_tables(document))
    for stock, status in with_stocks(document["status"], document["status_by_stock"]).items():
        if status:
            x, y = f"SSB / {status['ssb_reference']}", f"F / {status['f_reference']}"
            caption = (
                f"{of_stock('Kobe plot', stock)}. The diamond is F in {status['f_year']} against "
                f"SSB in {status['ssb_year']}, in its {INTERVAL_LEVEL:.0%} region. The "
                "percentages are its chances of lying in each quadrant."
            )
            panel = Panel("", partial(kobe, status), x, y)
            yield from charts(of_stock("kobe", stock), caption, [panel], height=3.7)
    labels, curve = Labels(fit), document["curve"]
    names = {
        "yield_per_recruit": "Yield per recruit",
        "spr_ratio": "Share of unfished SPR",
        "yield": labels.with_unit("Equilibrium yield", "biomass"),
        "ssb": labels.with_unit("Equilibrium SSB", "biomass"),
    }
    panels = [
        Panel("", partial(_curve, document, key), labels("fbar"), name)
        for key, name in names.items()
        if curve.get(key)
    ]
    yield from charts("equilibrium", "The stock at equilibrium under a constant F.", panels)


def _curve(document: RefpointsDocument, key: str, axes: Axes) -> None:
    curve, percents = document["curve"], np.atleast_1d(document["settings"]["spr_percent"])
    axes.plot(marks.floats(curve["fbar"]), marks.floats(curve[key]), color=BLACK)
    points = {f"F{p:g}%": f"fbar{p:g}" for p in percents}
    points |= {"F0.1": "fbar01", "Fmax": "fbar_max", "FMSY, estimated": "fbar_msy"}
    known = tables.estimates(document)
    found = {label: or_nan(known[key]["estimate"]) for label, key in points.items() if key in known}
    # On a flat-topped curve Fmax lies far beyond all that matters.
    right = min(max(map(or_nan, curve["fbar"])), 5 * min(found.values(), default=np.inf))
    axes.set_xlim(0, right)
    marks.from_zero(axes)
    for position, (label, fbar) in enumerate(found.items()):
        if fbar <= right:
            axes.axvline(fbar, lw=1, label=label, **cue(position))


def region(status: StockStatus) -> np.ndarray:
    """The outline (SSB ratio, F ratio) of the confidence region of two correlated lognormals."""
    radius = np.sqrt(-2 * np.log(1 - INTERVAL_LEVEL))
    turn = np.linspace(0, 2 * np.pi, 121)
    angles = turn, turn + np.arccos(or_nan(status["correlation"]))
    return np.array(
        [
            or_nan(ratio["estimate"]) * np.exp(radius * or_nan(ratio["log_se"]) * np.cos(angle))
            for ratio, angle in zip((status["ssb_ratio"], status["f_ratio"]), angles, strict=True)
        ]
    )


def kobe(status: StockStatus, axes: Axes) -> None:
    path, limit, outline = status["trajectory"], status["overfished_below"], region(status)
    ssb, f = marks.floats(path["ssb_ratio"]), marks.floats(path["f_ratio"])
    right = 1.12 * np.nanmax([*ssb, *outline[0], 1.6 * limit])
    top = 1.18 * np.nanmax([*f, *outline[1], 1.4])
    quadrants = {
        "both": ("Overfished and overfishing", "#eeb08c", (0, limit), (1, top)),
        "overfishing_only": ("Overfishing only", "#fcf0c8", (limit, right), (1, top)),
        "overfished_only": ("Overfished only", "#d4d4d4", (0, limit), (0, 1)),
        "neither": ("Neither", "#d5ebf9", (limit, right), (0, 1)),
    }
    for key, (name, colour, across, up) in quadrants.items():
        chance = status["probabilities"][key]
        label = name if chance is None else f"{name}: {chance:.0%}"
        axes.fill_between(across, *up, color=colour, lw=0, label=label)
    marks.reference_line(axes, 1)
    axes.axvline(limit, color=GREY, lw=0.6)
    axes.plot(ssb, f, ".-", color="#444444", lw=0.7)
    axes.plot(*outline, color=BLUE)
    latest = marks.floats([status["ssb_ratio"]["estimate"], status["f_ratio"]["estimate"]])
    axes.plot(*latest, "D", color=BLUE, ms=6)
    axes.set(xlim=(0, right), ylim=(0, top))
    marks.mark_years(axes, path["years"], ssb, f)


def projections(fit: Fit, document: ProjectionDocument) -> Iterator[Block]:
    labels, scenarios = Labels(fit), document["scenarios"]
    yield Heading("Catch options and projections" if document["ices"] else "Projections")
    yield from advice_tables(fit, document["notices"], tables.projection_tables(document))
    for stock, past in total_and_stocks(fit) if scenarios else ():
        own = {
            n: s["by_stock"][stock] if stock else tables.projected(s) for n, s in scenarios.items()
        }
        panels = [
            Panel("", partial(_future, past[q], {n: s[q] for n, s in own.items()}), y=labels(q))
            for q in (*HEADLINE, "catch")
        ]
        caption = (
            f"{of_stock('Projections', stock)}, with {INTERVAL_LEVEL:.0%} intervals for the fit "
            "and the first scenario."
        )
        yield from charts(of_stock("projections", stock), caption, panels)


def _future(past: Series, scenarios: dict[str, ProjectedSeries], axes: Axes) -> None:
    marks.estimate(axes, past.last(_PAST_YEARS), BLACK, "The fit")
    for position, (name, own) in enumerate(scenarios.items()):
        look = cue(position, marker=True)
        axes.plot(own["years"], marks.floats(own["estimate"]), label=name, **look)
        if position == 0:
            marks.band(axes, own["years"], own["lower"], own["upper"], look["color"])
    marks.from_zero(axes)
