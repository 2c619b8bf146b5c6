"""Residual bubbles and QQ plots: one step ahead if those are saved, or else the plain kind."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from otolith.assessment.fit import Fit
from otolith.config.settings.spans import describe
from otolith.documents.residuals import OfSource, OsaDocument, ResidualRow, SourceTests, Statistic
from otolith.model.observations.composition import Composition
from otolith.model.parameters.scales import Array
from otolith.report import marks
from otolith.report.charts import BLUE, GREY, VERMILION, Panel, charts, shortened
from otolith.report.labels import Labels, source_name
from otolith.report.page import Block, Flagged, Heading, Table, Text

_TESTS: dict[Statistic, str] = {
    "mean": "Mean",
    "variance": "Variance",
    "normality": "Normality",
    "age_correlation": "Over ages",
    "year_correlation": "Over years",
    "cohort_correlation": "Along cohorts",
}
_AREA = 20.0
"""Of the bubble of a residual of 1, in square points."""
_LARGEST = 6.0


@dataclass(frozen=True)
class _Residuals:
    name: str
    years: Array
    ages: Sequence[Any]
    """None, ages, or the labels of groups of ages."""
    values: Array


def plain(fit: Fit) -> Iterator[Block]:
    state, found, lacking = fit.model.state(fit.at), [], []
    for o in fit.model.observations:
        fitted, name = o.fitted(state), source_name(o.source, o.kind)
        if fitted.sd is not None:
            z = np.log(fitted.observed / fitted.predicted) / fitted.sd
        elif isinstance(o, Composition):
            variance = fitted.predicted * (1 - fitted.predicted) / o.sample_size[:, None]
            z = (fitted.observed - fitted.predicted) / np.sqrt(variance)
        else:
            lacking.append(name)
            continue
        cells = np.nonzero(o.seen)
        ages = [None] * len(cells[0]) if o.ages is None else o.ages[cells[1]].tolist()
        found.append(_Residuals(name, o.years[cells[0]], ages, marks.floats(z[cells])))
    yield Text(
        "These are plain residuals: log residuals over their standard deviation, and Pearson "
        "residuals of compositions. They show patterns, but need not be independent or standard "
        "normal even if the model is right. Run otolith osa for residuals that can be tested.",
        "warning",
        [f"{name} has no plain residuals." for name in lacking],
    )
    yield from _pictures(fit, "residuals", "Plain residuals", found)


def one_step_ahead(fit: Fit, osa: OsaDocument) -> Iterator[Block]:
    yield Text(
        "If the model is right, one-step-ahead residuals are independent and standard normal."
    )
    problems = [f"{source_name(u['source'], u['kind'])}: {u['reason']}" for u in osa["unavailable"]]
    if osa["n_failed"]:
        problems.append(f"{osa['n_failed']} of {osa['n_residuals']} could not be computed.")
    if problems:
        yield Text("Some residuals are missing.", "warning", problems)
    if osa["untested_years"]:
        years = describe(osa["untested_years"])
        yield Text(f"The tests leave out {years}, where there is too little to predict from.")
    yield from _tests(osa["tests"], osa["level"])
    yield from _pictures(fit, "osa", "One-step-ahead residuals", _grouped(osa["residuals"]))
    if osa["process_residuals"]:
        yield Heading("Process residuals")
        yield from _tests(osa["process_tests"], osa["level"])
        yield from _pictures(
            fit, "process", "Process residuals", _grouped(osa["process_residuals"])
        )


def _name(row: OfSource) -> str:
    return row["source"] if row["kind"] == "process" else source_name(row["source"], row["kind"])


def _grouped(rows: Sequence[ResidualRow]) -> list[_Residuals]:
    groups: dict[str, list[tuple[Any, ...]]] = {}
    for row in rows:
        groups.setdefault(_name(row), []).append((row["year"], row["age"], row["residual"]))
    columns = {name: list(zip(*own, strict=True)) for name, own in sorted(groups.items())}
    return [_Residuals(n, marks.floats(y), a, marks.floats(r)) for n, (y, a, r) in columns.items()]


def _tests(tests: Sequence[SourceTests], level: float) -> Iterator[Table]:
    def cell(test: SourceTests, key: Statistic) -> Flagged | str | None:
        if not (own := test[key]) or own["value"] is None or (p := own["p"]) is None:
            return None
        text = f"{own['value']:.2f} ({'<0.001' if p < 0.001 else f'{p:.3f}'})"
        return Flagged(text) if key in test["flagged"] else text

    if rows := [(_name(test), test["n"], *(cell(test, key) for key in _TESTS)) for test in tests]:
        caption = (
            "Mean, variance, Shapiro-Francia W' and correlations between neighbours, each with its "
            f"p-value. Those below {level:g} are marked; about one in {1 / level:.0f} is by chance."
        )
        yield Table(caption, ["Source", "n", *_TESTS.values()], rows)


def _pictures(fit: Fit, name: str, what: str, groups: list[_Residuals]) -> Iterator[Block]:
    groups = [group for group in groups if np.isfinite(group.values).any()]
    aged = [group for group in groups if len(set(group.ages)) > 1]
    most = max((len(set(group.ages)) for group in aged), default=0)
    years = np.concatenate([group.years for group in aged] or [np.zeros(0)])
    panels = [Panel(group.name, partial(_bubbles, fit, group, years), y="Age") for group in aged]
    caption = f"{what} by year and age. A bubble's area is the residual's size, up to {_LARGEST:g}."
    yield from charts(f"{name}-bubbles", caption, panels, 1, min(4.2, 0.9 + 0.15 * most))
    single = [group for group in groups if len(set(group.ages)) == 1]
    panels = [Panel(group.name, partial(_stems, group), y="Residual") for group in single]
    yield from charts(f"{name}-by-year", f"{what} by year.", panels, height=1.65)
    panels = [Panel(g.name, partial(_qq, g), "Normal quantile", "Residual") for g in groups]
    caption = f"{what} against the standard normal (line)."
    yield from charts(f"{name}-qq", caption, panels, 2 if len(panels) in (2, 4) else 3, 2.05)


def _bubbles(fit: Fit, group: _Residuals, all_years: Array, axes: Axes) -> None:
    axes.set_xlim(all_years.min() - 1, all_years.max() + 1)
    if all(str(age).isdigit() for age in group.ages):
        rows = marks.floats(group.ages)
        ages = np.arange(rows.min(), rows.max() + 1).astype(int)
        marks.age_ticks(axes.yaxis, Labels(fit).ages(ages, group.name.rpartition(": ")[0]))
    else:
        names = list(dict.fromkeys(group.ages))
        rows = marks.floats([names.index(age) for age in group.ages])
        axes.set_yticks(range(len(names)), [shortened(str(name), 12) for name in names])
    filled: Any = {"facecolors": BLUE, "alpha": 0.75, "linewidths": 0}
    hollow: Any = {"facecolors": "none", "edgecolors": VERMILION, "linewidths": 0.8}
    for sign, look in ((1, filled), (-1, hollow)):
        own = sign * group.values > 0
        areas = _AREA * np.minimum(abs(group.values[own]), _LARGEST)
        axes.scatter(group.years[own], rows[own], areas, **look)
        for size in (1, 3):
            axes.scatter([], [], _AREA * size, label=f"{sign * size:+}", **look)
    axes.set_ylim(rows.min() - 0.7, rows.max() + 0.7)


def _stems(group: _Residuals, axes: Axes) -> None:
    marks.reference_line(axes, 0)
    axes.vlines(group.years, 0, group.values, color=BLUE, lw=0.8)
    axes.plot(group.years, group.values, "o", color=BLUE, ms=2.5)


def _qq(group: _Residuals, axes: Axes) -> None:
    values = np.sort(group.values[np.isfinite(group.values)])
    expected = ndtri((np.arange(len(values)) + 0.5) / len(values))
    axes.plot(expected[[0, -1]], expected[[0, -1]], color=GREY, lw=0.8)
    axes.plot(expected, values, "o", color=BLUE, ms=2.6, mew=0)
