"""The stock summary: SSB, F, recruitment and catch."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.catches import reported_catch
from otolith.assessment.fit import INTERVAL_LEVEL, Fit, Series
from otolith.diagnostics.refit import HEADLINE
from otolith.model.parameters.scales import Array
from otolith.report import marks
from otolith.report.charts import VERMILION, Panel, charts, cue
from otolith.report.labels import Labels, of_stock, total_and_stocks
from otolith.report.page import Block, Heading, Picture, Table, Text

_TITLES = {
    "ssb": "Spawning biomass",
    "fbar": "Fishing mortality",
    "recruitment": "Recruitment",
    "catch": "Catch",
    "biomass": "Total biomass",
    "depletion": "Depletion",
}
_INTERVALS = f"{INTERVAL_LEVEL:.0%} intervals"

Lines = Mapping[str, Mapping[str, float]]
"""Reference levels, by series and label."""


def summary(fit: Fit) -> Iterator[Block]:
    """The picture of all stocks together is on the first screen, and so not here."""
    for stock, series in total_and_stocks(fit):
        if fit.series_by_stock:
            yield Heading(stock or "All stocks")
            yield Text(f"F is that of the fleets in {stock or 'all regions, added up'}.")
        if stock is not None:
            yield summary_picture(fit, stock)
        if "depletion" in series:
            panels = _panels(fit, stock, ["biomass", "depletion"], {})
            caption = _caption(fit, of_stock("Total biomass and depletion", stock))
            yield from charts(of_stock("depletion", stock), caption, panels)
        if fit.converged:
            caption = f"{of_stock('Estimates', stock)}, with {_INTERVALS}, from the last year back."
            yield Table(caption, *_table(series, Labels(fit), _reported(fit, stock)))


def summary_picture(fit: Fit, stock: str | None = None, lines: Lines | None = None) -> Picture:
    panels = _panels(fit, stock, [*HEADLINE, "catch"], lines or {})
    caption = _caption(fit, of_stock("Stock summary", stock))
    return charts(of_stock("summary", stock), caption, panels)[0]


def _caption(fit: Fit, what: str) -> str:
    return f"{what}, with {_INTERVALS}." if fit.converged else f"{what}."


def _reported(fit: Fit, stock: str | None) -> Array | None:
    """The data do not say which stock a fish was of."""
    reported = reported_catch(fit.model.data)["catch"] if stock is None else None
    return reported if reported is not None and np.isfinite(reported).any() else None


def _panels(fit: Fit, stock: str | None, names: list[str], lines: Lines) -> list[Panel]:
    series = dict(total_and_stocks(fit))[stock]

    def draw(name: str, axes: Axes) -> None:
        own = series[name]
        marks.estimate(axes, own, label="Estimate")
        if own.corrected is not None:
            axes.plot(own.years, own.corrected, "--", color=VERMILION, label="Bias-corrected")
        if name == "catch" and (reported := _reported(fit, stock)) is not None:
            marks.observed(axes, series["ssb"].years, reported, "Reported catch")
        every = [(of, label) for of, levels in lines.items() for label in levels]
        for label, level in lines.get(name, {}).items():
            look = cue(1 + every.index((name, label)))
            axes.plot(own.years[[0, -1]], [level, level], lw=1, label=label, **look)
        marks.from_zero(axes)

    return [
        Panel(of_stock(_TITLES[name], stock), partial(draw, name), y=Labels(fit)(name))
        for name in names
    ]


def _table(
    series: dict[str, Series], labels: Labels, reported: Array | None
) -> tuple[list[str], list[tuple[Any, ...]]]:
    years = series["ssb"].years.tolist()
    header, columns = ["Year"], [years]
    for name in HEADLINE:
        header += [labels(name), "Low", "High"]
        columns += [series[name].estimate, series[name].lower, series[name].upper]
    catch = dict(zip(series["catch"].years, series["catch"].estimate, strict=True))
    header.append(f"{labels('catch')}, fitted")
    columns.append([catch.get(year) for year in years])
    if reported is not None:
        header.append(f"{labels('catch')}, reported")
        columns.append(reported)
    return header, list(zip(*columns, strict=True))[::-1]
