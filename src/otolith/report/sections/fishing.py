"""Numbers and F at age, the fleets' selectivity and the surveys' catchability."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.fit import Fit
from otolith.model.fishing.gear import Gear
from otolith.model.parameters.scales import Array
from otolith.model.state import State
from otolith.model.sums import total
from otolith.report import marks
from otolith.report.charts import BLUE, Panel, charts, cue
from otolith.report.labels import Labels
from otolith.report.page import Block, Table

_YEARS_DRAWN = 6


def fishing(fit: Fit) -> Iterator[Block]:
    model, state = fit.model, fit.model.state(fit.at)
    years, ages = model.data.years, Labels(fit).ages()
    panel = Panel("", partial(marks.bubbles, years, ages, state.numbers), y="Age")
    caption = "Numbers at age on 1 January, as the areas of the bubbles."
    yield from charts("numbers-at-age", caption, [panel], height=min(4.2, 1 + 0.17 * len(ages)))
    panels = [
        Panel(name, partial(marks.by_age, years, ages, f), y="F") for name, f in state.f.items()
    ]
    yield from charts("f-at-age", "Fishing mortality at age, by fleet.", panels, height=2.3)
    if len(state.f) > 1:
        panel = Panel("", partial(_by_fleet, fit, state), y=Labels(fit)("fbar"))
        yield from charts("f-by-fleet", "Mean fishing mortality of each fleet.", [panel])
    if fit.converged:
        numbers = Labels(fit).with_unit("Numbers at age on 1 January", "numbers")
        for title, table in {numbers: state.numbers, "F at age": total(state.f.values())}.items():
            rows = [(year, *row) for year, row in zip(years.tolist(), table, strict=True)]
            yield Table(f"{title}, from the last year back.", ["Year", *ages.values()], rows[::-1])

    panels = []
    for name, fleet in model.fleets.items():
        peak = state.f[name].max(axis=1, keepdims=True)
        pattern = state.f[name] / np.where(peak > 0, peak, np.nan)
        draw = partial(_at_age, fit, fleet, pattern[:, fleet.taken])
        panels.append(Panel(name, draw, "Age", "F / largest F"))
    caption = "Selectivity of the fleets. Where it changes, some of the years are drawn."
    yield from charts("selectivity", caption, panels, height=2.0)
    yield from _surveys(fit, state)


def _by_fleet(fit: Fit, state: State, axes: Axes) -> None:
    for position, (name, f) in enumerate(state.f.items()):
        axes.plot(fit.model.data.years, state.mean_over_ages(f), label=name, **cue(position))
    marks.from_zero(axes)


def _changes(table: Array) -> bool:
    known = table[np.isfinite(table).all(axis=1)]
    return not np.allclose(known, known[:1], rtol=1e-6, atol=0)


def _at_age(fit: Fit, gear: Gear, table: Array, axes: Axes) -> None:
    """`table` has the ages that the gear takes."""
    ages, known = gear.ages[gear.taken], np.flatnonzero(np.isfinite(table).all(axis=1))
    if _changes(table):
        rows = marks.spread(len(table), _YEARS_DRAWN)
        for position, row in enumerate(rows):
            look = marks.graded(position, len(rows))
            axes.plot(ages, table[row], marker=".", label=str(gear.years[row]), **look)
    elif len(known):
        axes.plot(ages, table[known[0]], "o-", color=BLUE)
    marks.age_ticks(axes.xaxis, Labels(fit).ages() | Labels(fit).ages(ages, gear.name), 8)
    axes.set_xlim(gear.ages[0] - 0.3, gear.ages[-1] + 0.3)
    marks.from_zero(axes)


def _surveys(fit: Fit, state: State) -> Iterator[Block]:
    at_age, over_years = [], []
    for name, survey in fit.model.surveys.items():
        q = survey.catchability(fit.at) * np.ones((len(survey.years), 1))
        if _changes(q):
            over_years.append(Panel(name, partial(_trend, survey, q), y="Mean catchability"))
        if survey.measures == "selected":
            selected = state.selectivity.get(name, 1.0) * np.ones(survey.possible.shape)
            draw = partial(_at_age, fit, survey, q * selected[:, survey.taken])
            at_age.append(Panel(name, draw, "Age", "Catchability"))
    caption = "Catchability at age of the surveys, with their selectivity."
    yield from charts("catchability", caption, at_age, 2 if len(at_age) in (2, 4) else 3, 1.8)
    yield from charts("catchability-by-year", "Catchability that changes over time.", over_years)


def _trend(survey: Gear, q: Array, axes: Axes) -> None:
    first, last = survey.samples.years
    own = (survey.years >= first) & (survey.years <= last)
    axes.plot(survey.years[own], q[own].mean(axis=1), color=BLUE)
    marks.from_zero(axes)
