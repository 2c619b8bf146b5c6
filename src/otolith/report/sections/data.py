"""The data: what was observed when, the catch, the indices and the biology."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.fit import Fit
from otolith.config.settings.spans import describe
from otolith.model.observations.base import Observation
from otolith.model.parameters.scales import Array
from otolith.report import marks
from otolith.report.charts import COLOURS, Panel, charts, cue, shortened
from otolith.report.labels import Labels, of_stock, source_name
from otolith.report.page import Block, Table
from otolith.report.sections.cohorts import cohorts

_KINDS = ("catch", "index", "composition", "covariate", "tags", "biology")


def data(fit: Fit) -> Iterator[Block]:
    observations = fit.model.observations
    rows = [
        (
            o.source,
            o.kind,
            describe(_years(o).tolist()),
            "" if o.ages is None else describe(o.ages.tolist()),
            int(o.seen.sum()),
        )
        for o in observations
    ]
    header = ["Source", "Kind", "Years", "Ages", "Observations"]
    yield Table("The observations that the model is fitted to.", header, rows, labels=4)
    panel = Panel("", partial(_coverage, observations))
    height = min(8.0, 0.7 + 0.19 * len(observations))
    yield from charts("data-coverage", "Years with observations.", [panel], height=height)
    yield from _catches(fit)
    yield from cohorts(fit)
    yield from _biology(fit)


def _years(observation: Observation) -> Array:
    seen = observation.seen.reshape(len(observation.years), -1).any(axis=1)
    return np.unique(observation.years[seen])


def _coverage(observations: list[Observation], axes: Axes) -> None:
    for row, observation in enumerate(observations):
        years, kind = _years(observation), _KINDS.index(observation.kind)
        axes.plot(years, np.full(len(years), row), "osD^v."[kind], color=COLOURS[kind], ms=3.5)
    marks.lanes(axes, [shortened(source_name(o.source, o.kind), 44) for o in observations])


def _catches(fit: Fit) -> Iterator[Block]:
    by_units: dict[str, dict[str, Array]] = {}
    for observation in fit.model.observations:
        gear = getattr(observation, "gear", None)
        if gear and observation.kind == "catch":
            totals, units = gear.observed_total("biomass")
            by_units.setdefault(units, {})[gear.name] = totals
    names = [name for own in by_units.values() for name in own]

    def draw(catches: dict[str, Array], axes: Axes) -> None:
        for name, totals in catches.items():
            look = cue(names.index(name), marker=True)
            axes.plot(fit.model.data.years, totals, label=name, ms=2.5, **look)
        marks.from_zero(axes)

    panels = [
        Panel("", partial(draw, own), y=Labels(fit).catch(units)) for units, own in by_units.items()
    ]
    caption = "Observed catch by fleet."
    if fit.model.data.fleet_sums:
        caption += " Catch that is known only as a sum over fleets is not drawn."
    yield from charts("data-catch", caption, panels, height=2.3)


def _biology(fit: Fit) -> Iterator[Block]:
    model = fit.model
    for name, stock in model.stocks.items():
        biology = stock.biology(fit.at)
        tables = {
            "Stock weight": biology.stock_weight,
            "Proportion mature": biology.maturity,
            "M, as in the model": biology.natural_mortality,
        }
        panels = [
            Panel(title, partial(marks.by_age, model.data.years, Labels(fit).ages(), table))
            for title, table in tables.items()
        ]
        own = name if len(model.stocks) > 1 else None
        caption = f"{of_stock('Biology at age', own)}."
        yield from charts(of_stock("data-biology", own), caption, panels, columns=3)
