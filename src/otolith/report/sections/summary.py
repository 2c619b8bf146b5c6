"""The stock summary: SSB, F, recruitment and catch."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.catches import reported_catch
from otolith.assessment.fit import INTERVAL_LEVEL, Fit, Series
from otolith.diagnostics.refit import HEADLINE
from otolith.model.parameters.scales import Array
from otolith.report import marks
from otolith.report.charts import VERMILION, Panel, charts
from otolith.report.labels import Labels, of_stock, total_and_stocks
from otolith.report.page import Block, Heading, Table, Text

_TITLES = {
    "ssb": "Spawning biomass",
    "fbar": "Fishing mortality",
    "recruitment": "Recruitment",
    "catch": "Catch",
    "biomass": "Total biomass",
    "depletion": "Depletion",
}
_INTERVALS = f"{INTERVAL_LEVEL:.0%} intervals"


def summary(fit: Fit) -> Iterator[Block]:
    labels = Labels(fit)
    for stock, series in total_and_stocks(fit):
        # The data do not say which stock a fish was of.
        reported = reported_catch(fit.model.data)["catch"] if stock is None else None
        if reported is not None and not np.isfinite(reported).any():
            reported = None
        if fit.series_by_stock:
            yield Heading(stock or "All stocks")
            yield Text(f"F is that of the fleets in {stock or 'all regions, added up'}.")
        # Total biomass only fills the row that depletion opens.
        names = list(_TITLES)[: 6 if "depletion" in series else 4]
        panels = [
            Panel(
                of_stock(_TITLES[name], stock),
                partial(_draw, series, name, reported),
                y=labels(name),
            )
            for name in names
        ]
        caption = of_stock("Stock summary", stock) + (
            f", with {_INTERVALS}." if fit.converged else "."
        )
        yield from charts(of_stock("summary", stock), caption, panels)
        if fit.converged:
            caption = f"{of_stock('Estimates', stock)}, with {_INTERVALS}, from the last year back."
            yield Table(caption, *_table(series, labels, reported))


def _draw(series: dict[str, Series], name: str, reported: Array | None, axes: Axes) -> None:
    own = series[name]
    marks.estimate(axes, own, label="Estimate")
    if own.corrected is not None:
        axes.plot(own.years, own.corrected, "--", color=VERMILION, label="Bias-corrected")
    if name == "catch" and reported is not None:
        marks.observed(axes, series["ssb"].years, reported, "Reported catch")
    marks.from_zero(axes)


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
