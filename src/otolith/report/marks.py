"""The ways of drawing that several figures share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullLocator

from otolith.assessment.fit import Series
from otolith.model.parameters.scales import Array
from otolith.report.charts import BLACK, BLUE, GREY, cue, tick_label


def floats(values: Any) -> Array:
    """With NaN for JSON's null, and for infinities, which cannot be drawn."""
    array = np.array(values, float)
    return np.where(np.isfinite(array), array, np.nan)


def band(axes: Axes, x: Any, lower: Any, upper: Any, colour: str = BLUE, label: str = "") -> None:
    if np.isfinite(floats(upper)).any():
        axes.fill_between(
            x, floats(lower), floats(upper), color=colour, alpha=0.2, lw=0, label=label
        )


def estimate(axes: Axes, series: Series, colour: str = BLUE, label: str = "") -> None:
    """A series with its interval."""
    band(axes, series.years, series.lower, series.upper, colour)
    axes.plot(series.years, floats(series.estimate), color=colour, label=label)


def observed(axes: Axes, x: Any, values: Any, label: str = "Observed") -> None:
    axes.plot(x, floats(values), "o", color=BLACK, ms=2.6, mfc="none", mew=0.7, label=label)


def reference_line(axes: Axes, level: float) -> None:
    axes.axhline(level, color=GREY, lw=0.6, zorder=1)


def from_zero(axes: Axes) -> None:
    """Call it last. One wide interval must not flatten the lines, so it may run off the top."""
    top = axes.dataLim.y1
    lines = [np.nan_to_num(floats(line.get_ydata())).max(initial=0) for line in axes.lines]
    top = min(top, 2.5 * max(lines)) if any(lines) else top
    axes.set_ylim(0, 1.06 * top if 0 < top < np.inf else 1)


def log_scale(axes: Axes) -> None:
    """Call it last. The band of an observation without weight must not flatten the lines."""
    linear = axes.yaxis.get_major_locator()
    axes.set_yscale("log")
    drawn = np.concatenate([floats(line.get_ydata()) for line in axes.lines])
    if len(drawn := drawn[drawn > 0]):
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, drawn.min() / 3), min(high, drawn.max() * 3))
    # Over a narrow range the round ticks of a linear axis read better.
    decades = np.ptp(np.log10(axes.get_ylim()))
    multiples = (1, 2, 5) if decades < 1.7 else (1, 3) if decades < 2.7 else (1,)
    axes.yaxis.set_major_locator(
        linear if decades < 0.9 else LogLocator(subs=multiples, numticks=7)
    )
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(tick_label)


def spread(count: int, most: int) -> list[int]:
    """At most `most` evenly spaced positions, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def graded(position: int, count: int) -> dict[str, Any]:
    """The look of one of an ordered set of lines, from light to dark."""
    return cue(position) | {
        "color": colormaps["viridis"](0.75 - 0.75 * position / max(count - 1, 1))
    }


def by_age(years: Array, ages: Mapping[int, str], table: Array, axes: Axes) -> None:
    """A line for each age, or for a dozen of them."""
    names, shown = list(ages.values()), spread(len(ages), 12)
    for position, column in enumerate(shown):
        look = graded(position, len(shown))
        axes.plot(years, floats(table[:, column]), lw=1, label=f"Age {names[column]}", **look)
    from_zero(axes)


def age_ticks(axis: Axis, ages: Mapping[int, str], most: int = 10) -> None:
    """Counted down from the oldest age, so that a plus group always shows."""
    shown = list(ages)[:: -(1 + (len(ages) - 1) // most)]
    axis.set_ticks(shown, [ages[age] for age in shown])


def bubbles(years: Array, ages: Mapping[int, str], table: Array, axes: Axes) -> None:
    """Areas in proportion to a table of years by ages. Cohorts run along the diagonals."""
    rows, columns = np.nonzero(floats(table) > 0)
    if len(rows):
        widest = min(13.0, 620 / len(years))
        areas = widest**2 * table[rows, columns] / table[rows, columns].max()
        axes.scatter(years[rows], np.array(list(ages))[columns], areas, BLUE, alpha=0.6, lw=0)
    axes.set(xlim=(years[0] - 1, years[-1] + 1), ylim=(min(ages) - 0.7, max(ages) + 0.7))
    age_ticks(axes.yaxis, ages)


def cells(axes: Axes, titles: Sequence[str], columns: int) -> Array:
    """Divide a panel into unit squares, which draw far faster than as many panels.

    The result has the lower left corner of each.
    """
    rows, across = np.divmod(np.arange(len(titles)), columns)
    corners = np.column_stack([1.12 * across, -1.32 * rows])
    x, y = corners.T
    axes.hlines(y, x, x + 1, color=GREY, lw=0.5)
    for title, (left, bottom) in zip(titles, corners, strict=True):
        axes.text(left + 0.5, bottom + 1.04, title, size=6.5, ha="center")
    axes.set(xlim=(-0.05, 1.12 * columns - 0.07), ylim=(y.min() - 0.05, 1.22), xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    return corners


def lanes(axes: Axes, names: Sequence[str]) -> None:
    """Name the rows 0, 1, ... of a panel, from the top down."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)


def mark_years(axes: Axes, years: Any, x: Array, y: Array) -> None:
    """Write the year beside the points that have room for it. The limits must be set."""
    places = np.column_stack([x / axes.get_xlim()[1], y / axes.get_ylim()[1]])
    taken: list[Array] = []
    for row in [len(years) - 1, *range(len(years) - 1)]:
        covered = (abs(places - places[row] - (0.028, 0.04)) < (0.027, 0.038)).all(axis=1).any()
        apart = all((abs(places[row] - other) > (0.11, 0.06)).any() for other in taken)
        if apart and not (covered and taken):
            taken.append(places[row])
            point = x[row], y[row]
            axes.annotate(str(years[row]), point, (3, 3), textcoords="offset points", size=6.5)
