"""How well the data at age follow cohorts, whatever the model makes of them."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.fit import Fit
from otolith.data.derive import numbers_at_age
from otolith.data.stock import Samples
from otolith.model.parameters.scales import Array
from otolith.report import marks
from otolith.report.charts import BLUE, VERMILION, Panel, charts, cue
from otolith.report.labels import Labels
from otolith.report.page import Block

_FEWEST_COHORTS, _PAIRS_ACROSS = 4, 6

Ages = dict[int, str]


def cohorts(fit: Fit) -> Iterator[Block]:
    data = fit.model.data
    catches, surveys = _tables(fit, {**data.fleets, **data.fleet_sums}), _tables(fit, data.surveys)
    for name, what, tables in (("catch", "Catch", catches), ("survey", "Surveys", surveys)):
        panels = [
            Panel(source, partial(marks.bubbles, data.years, ages, _shares(numbers)), y="Age")
            for source, (ages, numbers) in tables.items()
        ]
        most = max((len(ages) for ages, _ in tables.values()), default=0)
        caption = f"{what} at age. A bubble's area is that age's share of the year's numbers."
        yield from charts(f"{name}-bubbles", caption, panels, 1, min(4.2, 1 + 0.17 * most))
    panels = [
        Panel(source, partial(_catch_curves, data.years, ages, numbers), y="Numbers")
        for source, (ages, numbers) in catches.items()
    ]
    caption = (
        "Catch curves, on a log scale. Each line follows a cohort, without the plus group. Once "
        "it is fully selected, its slope reflects total mortality."
    )
    yield from charts("catch-curves", caption, panels, columns=1, height=2.4)
    for source, (ages, numbers) in surveys.items():
        if pairs := successive_ages(ages, numbers):
            caption = (
                f"Cohort consistency of {source}: the log index at one age (across) against that "
                "of the same cohort a year later (up), and their correlation, r."
            )
            height = 0.6 + 1.15 * np.ceil(len(pairs) / _PAIRS_ACROSS)
            panel = Panel("", partial(_consistency, pairs), x="")
            yield from charts(f"consistency-{source}", caption, [panel], height=height)


def _tables(fit: Fit, sources: Mapping[str, Samples]) -> dict[str, tuple[Ages, Array]]:
    """The ages and the numbers of each source that has several ages. Zeros are NaN."""
    data, tables = fit.model.data, {}
    for name, samples in sources.items():
        if samples.at_age is None or samples.ages[0] == samples.ages[1]:
            continue
        own = (data.ages >= samples.ages[0]) & (data.ages <= samples.ages[1])
        weights = data.stocks[samples.region].stock_weight
        numbers = marks.floats(numbers_at_age(samples, weights, data.ages))[:, own]
        if (numbers > 0).any():
            ages = Labels(fit).ages(data.ages[own], name)
            tables[name] = ages, np.where(numbers > 0, numbers, np.nan)
    return tables


def _shares(numbers: Array) -> Array:
    return numbers / np.maximum(np.nansum(numbers, axis=1, keepdims=True), 1e-300)


def _true_ages(ages: Ages) -> list[str]:
    """A plus group mixes cohorts."""
    return [name for name in ages.values() if not name.endswith("+")]


def _catch_curves(years: Array, ages: Ages, numbers: Array, axes: Axes) -> None:
    table = numbers[:, : len(_true_ages(ages))]
    for offset in range(1 - len(years), table.shape[1]):
        cohort = table.diagonal(offset)
        first = max(-offset, 0)
        axes.plot(years[first : first + len(cohort)], cohort, lw=0.8, color=cue(offset)["color"])
    marks.log_scale(axes)


def successive_ages(ages: Ages, numbers: Array) -> dict[str, Array]:
    """For each age a, two rows: log I[y, a] and log I[y + 1, a + 1], where both are observed."""
    names, logs, pairs = _true_ages(ages), np.log(numbers), {}
    for a in range(len(names) - 1):
        both = np.array([logs[:-1, a], logs[1:, a + 1]])
        both = both[:, np.isfinite(both).all(axis=0)]
        if both.shape[1] >= _FEWEST_COHORTS and np.ptp(both, axis=1).all():
            pairs[f"Age {names[a]} to {names[a + 1]}"] = both
    return pairs


def _consistency(pairs: Mapping[str, Array], axes: Axes) -> None:
    titles = [f"{name}: r = {np.corrcoef(both)[0, 1]:.2f}" for name, both in pairs.items()]
    corners = marks.cells(axes, titles, _PAIRS_ACROSS)
    for (left, bottom), both in zip(corners, pairs.values(), strict=True):
        x, y = 0.06 + 0.88 * (both - both.min(axis=1)[:, None]) / np.ptp(both, axis=1)[:, None]
        ends = np.array([x.min(), x.max()])
        axes.plot(left + x, bottom + y, "o", color=BLUE, ms=2.2, mew=0)
        line = np.polyval(np.polyfit(x, y, 1), ends)
        axes.plot(left + ends, bottom + line, color=VERMILION, lw=0.8)
