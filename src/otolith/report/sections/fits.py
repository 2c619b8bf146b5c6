"""Each kind of observation beside its prediction. Covariates have a section of their own."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.fit import INTERVAL_LEVEL, Fit, Z
from otolith.model.observations.base import Fitted, Observation
from otolith.model.observations.total import Total
from otolith.model.parameters.scales import Array
from otolith.report import marks
from otolith.report.charts import BLUE, GREY, Panel, charts
from otolith.report.labels import Labels, source_name
from otolith.report.page import Block

_BAND = f"The band is {INTERVAL_LEVEL:.0%} of the observation error around the prediction."
_YEARS_ACROSS = 8


def fits(fit: Fit) -> Iterator[Block]:
    state, labels = fit.model.state(fit.at), Labels(fit)
    pairs = [(observation, observation.fitted(state)) for observation in fit.model.observations]
    totals = [_total(o, fitted, labels) for o, fitted in pairs if isinstance(o, Total)]
    yield from charts("fit-totals", f"Total catches and indices, on a log scale. {_BAND}", totals)
    for o, fitted in pairs:
        if o.kind in ("catch", "index", "biology") and o.ages is not None:
            caption = f"{source_name(o.source, o.kind)} at age"
            caption += "." if fitted.sd is None else f", on a log scale. {_BAND}"
            panels = list(_at_age(o, fitted, labels))
            yield from charts(f"fit-at-age-{o.source}", caption, panels, columns=3, height=1.85)
    panels = [
        p for o, fitted in pairs if o.kind == "composition" for p in _composition(o, fitted, labels)
    ]
    caption = "Age compositions: the mean proportions over all years, and each year's mean age."
    yield from charts("fit-compositions", caption, panels, height=1.65)
    for o, fitted in pairs:
        if o.kind == "composition":
            yield from _by_year(o, fitted, labels)
        if o.kind == "tags":
            yield from charts("fit-tags", "Tag recaptures.", _tags(o, fitted), height=2.4)


def _over_years(years: Array, fitted: Fitted, axes: Axes, log: bool = True) -> None:
    # A year without data breaks the line.
    every = np.arange(years[0], years[-1] + 1)
    predicted, sd = np.full((2, len(every)), np.nan)
    predicted[years - years[0]] = np.where(fitted.predicted > 0, fitted.predicted, np.nan)
    axes.plot(every, predicted, color=BLUE, marker=".", ms=1.5, label="Predicted")
    marks.observed(axes, years, fitted.observed)
    if fitted.sd is not None:
        sd[years - years[0]] = fitted.sd
        marks.band(axes, every, predicted * np.exp(-Z * sd), predicted * np.exp(Z * sd))
    if log:
        marks.log_scale(axes)


def _total(observation: Total, fitted: Fitted, labels: Labels) -> Panel:
    units, draw = observation.units, partial(_over_years, observation.years, fitted)
    y = labels.catch(units) if observation.kind == "catch" else "Index"
    return Panel(observation.source, draw, y=y)


def _at_age(observation: Observation, fitted: Fitted, labels: Labels) -> Iterator[Panel]:
    assert observation.ages is not None
    y = {"catch": labels.catch("numbers"), "index": "Index"}.get(observation.kind, "Value")
    ages = list(labels.ages(observation.ages, observation.source).values())
    for column in np.flatnonzero(observation.seen.any(axis=0)):
        sd = None if fitted.sd is None else fitted.sd[:, column]
        own = Fitted(fitted.observed[:, column], fitted.predicted[:, column], sd)
        title = f"{observation.source}, age {ages[column]}"
        yield Panel(title, partial(_over_years, observation.years, own, log=sd is not None), y=y)


def _composition(observation: Observation, fitted: Fitted, labels: Labels) -> list[Panel]:
    ages, observed = observation.ages, np.nan_to_num(fitted.observed)
    assert ages is not None

    def overall(axes: Axes) -> None:
        axes.plot(ages, fitted.predicted.mean(axis=0), color=BLUE, label="Predicted")
        marks.observed(axes, ages, observed.mean(axis=0))
        marks.age_ticks(axes.xaxis, labels.ages(ages, observation.source))
        marks.from_zero(axes)

    mean_age = Fitted(observed @ ages, fitted.predicted @ ages)
    yearly = partial(_over_years, observation.years, mean_age, log=False)
    return [
        Panel(observation.source, overall, "Age", "Proportion"),
        Panel(observation.source, yearly, y="Mean age"),
    ]


def _by_year(observation: Observation, fitted: Fitted, labels: Labels) -> Iterator[Block]:
    ages = list(labels.ages(observation.ages, observation.source).values())
    top = max(np.nanmax(fitted.observed), np.nanmax(fitted.predicted))
    across = (np.arange(len(ages)) + 0.5) / len(ages)

    def draw(rows: Array, axes: Axes) -> None:
        corners = marks.cells(axes, [str(year) for year in observation.years[rows]], _YEARS_ACROSS)
        x, bottom = corners[:, :1] + across, corners[:, 1:]
        marks.observed(axes, x.ravel(), (bottom + fitted.observed[rows] / top).ravel())
        lines = axes.plot(x.T, (bottom + fitted.predicted[rows] / top).T, color=BLUE, lw=1)
        lines[0].set_label("Predicted")

    caption = (
        f"Age composition of {observation.source} in each year. Each plot runs from age {ages[0]} "
        f"to {ages[-1]}, and from 0 to {top:.0%}."
    )
    every = np.arange(len(observation.years))
    for rows in np.array_split(every, np.ceil(len(every) / _YEARS_ACROSS**2)):
        height = 0.6 + 0.72 * np.ceil(len(rows) / _YEARS_ACROSS)
        name = f"fit-compositions-{observation.source}"
        yield from charts(name, caption, [Panel("", partial(draw, rows), x="")], height=height)


def _tags(observation: Observation, fitted: Fitted) -> list[Panel]:
    years, rows = np.unique(observation.years, return_inverse=True)
    sums = Fitted(np.bincount(rows, fitted.observed), np.bincount(rows, fitted.predicted))

    def each(axes: Axes) -> None:
        marks.observed(axes, fitted.predicted, fitted.observed)
        axes.axline((0, 0), slope=1, color=GREY, lw=0.6)

    return [
        Panel("By year of recapture", partial(_over_years, years, sums, log=False), y="Recaptures"),
        Panel("Each count", each, "Predicted", "Observed"),
    ]
