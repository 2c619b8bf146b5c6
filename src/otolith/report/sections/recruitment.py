"""Recruitment against the SSB that produced it, and the covariates."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.fit import INTERVAL_LEVEL, Fit, Series, Z
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array
from otolith.model.population.recruitment import Recruitment
from otolith.report import marks
from otolith.report.charts import BLUE, Panel, charts
from otolith.report.labels import Labels
from otolith.report.page import Block


def stock_recruit(fit: Fit) -> Iterator[Block]:
    labels, panels = Labels(fit), []
    for name, stock in fit.model.stocks.items():
        draw = partial(_pairs, fit, stock.recruitment, fit.series_by_stock.get(name, fit.series))
        title = name if fit.series_by_stock else ""
        panels.append(Panel(title, draw, labels("ssb"), labels("recruitment")))
    caption = "Recruitment against the SSB that produced it, marked with the year of recruitment."
    curves = [s.recruitment for s in fit.model.stocks.values() if s.recruitment.curve]
    if not curves:
        caption += " The model has no stock-recruit curve."
    elif any(recruitment.effects for recruitment in curves):
        caption += " The curve is for covariates at their means."
    yield from charts("stock-recruit", caption, panels, height=3.1)


def _with_interval(fit: Fit, quantity: Callable[[Point], Array]) -> tuple[Array, Array, Array]:
    value = quantity(fit.at)
    se = fit.delta(quantity).se if fit.converged else np.nan
    return value, value - Z * se, value + Z * se


def _pairs(fit: Fit, recruitment: Recruitment, series: dict[str, Series], axes: Axes) -> None:
    lag, years = recruitment.lag, series["ssb"].years
    ssb = series["ssb"].estimate[: max(len(years) - lag, 0)]
    recruits = series["recruitment"].estimate[lag:]
    if not len(ssb):
        return
    axes.plot(ssb, recruits, color="#c8c8c8", lw=0.6)
    marks.observed(axes, ssb, recruits, label="")
    if curve := recruitment.curve:
        grid = np.linspace(0.002, 1.05, 60) * ssb.max()

        def log_recruits(at: Point) -> Array:
            logs = recruitment.curve_parameters(at, recruitment.mean_covariates(at))
            return curve.log_recruits(logs, grid)

        median, lower, upper = np.exp(_with_interval(fit, log_recruits))
        axes.plot(grid, median, color=BLUE, label="Fitted curve")
        marks.band(axes, grid, lower, upper, label=f"{INTERVAL_LEVEL:.0%} interval of the curve")
    axes.set_xlim(0, 1.1 * ssb.max())
    marks.from_zero(axes)
    marks.mark_years(axes, years[lag:], ssb, recruits)


def covariates(fit: Fit) -> Iterator[Block]:
    panels = [Panel(name, partial(_covariate, fit, name), y=name) for name in fit.model.covariates]
    caption = (
        f"Covariates. Those seen with error have estimates with {INTERVAL_LEVEL:.0%} intervals."
    )
    yield from charts("covariates", caption, panels, height=2.3)


def _covariate(fit: Fit, name: str, axes: Axes) -> None:
    series, data = fit.model.covariates[name], fit.model.data.covariates[name]
    if series.process:
        value, lower, upper = _with_interval(fit, series)
        marks.band(axes, series.years, lower, upper)
        axes.plot(series.years, value, color=BLUE, label="Estimated")
    marks.observed(axes, data.years, data.values)
