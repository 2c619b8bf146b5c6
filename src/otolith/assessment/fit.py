"""Fitting a stock. Every command and every refit comes through `fit`."""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import autograd.numpy as anp
import numpy as np

import otolith
from otolith.assessment import reml
from otolith.assessment.display import html_summary, with_interval
from otolith.assessment.input_checks.names import check_names
from otolith.assessment.nesting import nested_optimum
from otolith.assessment.result_file import saved_estimates
from otolith.assessment.search import find_optimum
from otolith.assessment.stages import Search
from otolith.assessment.template import Template
from otolith.assessment.verdict import Verdict, judge
from otolith.config.load import Stock, load
from otolith.documents.common import HEADLINE
from otolith.engine import GRADIENT_TOLERANCE, Delta, Laplace, Optimum, correction_at, delta
from otolith.engine.nested import DeferredLaplace
from otolith.engine.outer import AIM
from otolith.engine.restricted import RestrictedOptimum
from otolith.engine.threads import one_thread
from otolith.errors import NotConverged, Notice
from otolith.model.graph import Model
from otolith.model.new_values import with_new_values
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Progress = Callable[[str, int, float, float], None]
"""Called with the stage, the iteration, the nll and the largest gradient."""

INTERVAL_LEVEL = 0.95
Z = 1.959963984540054


class SeriesRow(NamedTuple):
    year: int
    estimate: float
    log_se: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Series:
    """A yearly quantity. Its uncertainty is NaN where the fit has none."""

    years: Array
    estimate: Array
    log_se: Array
    corrected: Array | None = None
    """The estimate with the epsilon bias correction, where the config asks for it."""
    log_shift: Array | float = 0.0
    """How far the middle of the interval lies above the estimate. It is zero but under REML."""

    @property
    def lower(self) -> Array:
        return self.estimate * np.exp(self.log_shift - Z * self.log_se)

    @property
    def upper(self) -> Array:
        return self.estimate * np.exp(self.log_shift + Z * self.log_se)

    def last(self, years: int) -> "Series":
        """The last so many years."""
        return Series(**{k: x[-years:] if np.ndim(x) else x for k, x in vars(self).items()})

    def __iter__(self) -> Iterator[SeriesRow]:
        """A row for each year, from which pandas makes a table."""
        columns = self.years, self.estimate, self.log_se, self.lower, self.upper
        return map(SeriesRow, *(column.tolist() for column in columns))


@dataclass(eq=False, repr=False)
class Fit:
    """A model at its optimum, or wherever the search stopped: see `converged`."""

    stock: Stock
    model: Model
    laplace: Laplace
    optimum: Optimum
    cpu_seconds: float = 0.0
    extra_notices: list[Notice] = field(default_factory=list)
    saved_fingerprint: str | None = None
    """That of the saved results which this fit is the same as, whatever version wrote them."""

    @property
    def converged(self) -> bool:
        return self.optimum.converged

    @property
    def nll(self) -> float:
        return self.optimum.nll

    @property
    def aic(self) -> float:
        """Pinned parameters count, since they were free to move."""
        return 2 * self.nll + 2 * self.model.layout.theta.size

    @property
    def at(self) -> Point:
        return Point(self.optimum.theta, self.optimum.u)

    @property
    def estimates(self) -> dict[str, float]:
        """Every parameter and state by name, on its scale of estimation."""
        return self.model.layout.named(self.at)

    @property
    def notices(self) -> list[Notice]:
        of_reml = reml.notices(self.model, self.optimum)
        return [*self.stock.notices, *self.model.notices, *self.extra_notices, *of_reml]

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.model, self.laplace, self.optimum)

    @cached_property
    def correction(self) -> Array | None:
        """The part of the Hessian that a search has to learn, and so gains by borrowing."""
        return correction_at(self.laplace, self.optimum)

    def __repr__(self) -> str:
        return f"<Fit of {self._headline()}>"

    def _headline(self) -> str:
        verdict = "converged" if self.converged else "NOT CONVERGED"
        sizes = f"{self.optimum.theta.size} parameters, {self.optimum.u.size} random effects"
        return f"{self.stock.config.name!r}: {verdict}, nll {self.nll:.4f}, {sizes}"

    def _repr_html_(self) -> str:
        if not self.converged:
            return html_summary(self._headline(), [self.verdict.failure], [])
        rows = [["Year", "SSB", "Mean F", "Recruits"]]
        for year in list(zip(*(self.series[name] for name in HEADLINE), strict=True))[-3:]:
            cells = (with_interval(row.estimate, row.lower, row.upper) for row in year)
            rows.append([str(year[0].year), *cells])
        return html_summary(self._headline(), map(str, [*self.verdict.held, *self.notices]), rows)

    def tables(self) -> "dict[str, DataFrame]":
        return otolith.tables(self)

    def plot(self, name: str = "summary", **results: Mapping[str, Any]) -> "Figure":
        return otolith.plot(self, name, **results)

    def required(self) -> "Fit":
        """This fit, for work that must not rest on a failed one."""
        if not self.converged:
            raise NotConverged(self.verdict.failure)
        return self

    def delta(self, quantities: Callable[[Point], Array]) -> Delta:
        """A vector of derived quantities with its uncertainty, by the generalised delta method."""
        return delta(self.laplace, self.optimum, lambda *point: quantities(Point(*point)))

    @property
    def series(self) -> dict[str, Series]:
        """ssb, fbar, recruitment, catch, biomass and, where defined, depletion; over all stocks."""
        return {name: s for (stock, name), s in self._series.items() if stock is None}

    @property
    def series_by_stock(self) -> dict[str, dict[str, Series]]:
        """Empty for a lone stock."""
        by_stock: dict[str, dict[str, Series]] = {}
        for (stock, name), series in self._series.items():
            if stock is not None:
                by_stock.setdefault(stock, {})[name] = series
        return by_stock

    @cached_property
    def _series(self) -> dict[tuple[str | None, str], Series]:
        with np.errstate(all="ignore"):
            values = self.model.series(self.at)
        # An unfished SSB need not exist, and a catch only does for the years of its data.
        defined = {key: x for key, x in values.items() if key[1] != "depletion" or (x > 0).all()}

        def stacked(at: Point) -> Array:
            series = self.model.series(at)
            return anp.concatenate([series[key] for key in defined])

        estimate = np.concatenate(list(defined.values()))
        log_se, shift, corrected = np.full(len(estimate), np.nan), np.zeros(len(estimate)), None
        if self.optimum.covariance is not None and isinstance(self.optimum, RestrictedOptimum):
            log_se, shift = reml.log_intervals(self.laplace, self.optimum, stacked)
        elif self.optimum.covariance is not None:
            log_se = self.delta(stacked).se / np.where(estimate > 0, estimate, np.inf)
        if self.stock.config.bias_correction.epsilon and self.converged:
            mode = self.optimum.mode
            corrected = self.laplace.mode_shift(mode, lambda theta, u, _: stacked(Point(theta, u)))
        years, found = self.model.data.years, {}
        for number, key in enumerate(defined):
            own = self.model.has_catch if key[1] == "catch" else np.ones(len(years), bool)
            rows = number * len(years) + np.flatnonzero(own)
            shifted = None if corrected is None else corrected[rows]
            found[key] = Series(years[own], estimate[rows], log_se[rows], shifted, shift[rows])
        return found


def fit(
    stock: Stock | Path | str,
    *,
    like: Fit | None = None,
    start: Mapping[str, float] | None = None,
    hold: Mapping[str, float] | None = None,
    uncertainty: bool = True,
    progress: Progress | None = None,
    template: Template | None = None,
) -> Fit:
    """The `Fit` of a stock, or of a config. Failure to converge is a value, not an exception.

    `like` is a fit of a similar model, which lends its estimates and curvature as a warm start,
    and its recording if only the observations differ. `start` and `hold` give parameters by name,
    on their scales of estimation; `start` replaces the warm start. A name that matches nothing is
    an error in `hold`, and a warning in `start`. Without `uncertainty` there are no standard
    errors, which is quicker. `progress` is called with the stage, the iteration, the nll and the
    largest gradient. A `template` lends its recording in place of `like`'s.
    """
    stock = stock if isinstance(stock, Stock) else load(stock)
    began = time.process_time()
    with one_thread():
        reused = None
        if like is not None and start is None and template is None:
            reused = with_new_values(like.model, stock.config, stock.data)
        model = reused or Model(stock.config, stock.data)
        layout, correction = model.layout, None
        notices = check_names(layout, start, hold)
        # Whoever chooses the start wants the optimum that it leads to.
        chosen_start = stock.config.start_from is not None if start is None else bool(start)
        if start is None and like is not None:
            start, correction = like.estimates, _lent_correction(like, model)
        elif start is None and stock.config.start_from:
            start, notices = _saved_start(stock, model)
        values = {**(start or {}), **(hold or {})}
        first = layout.starting_from(values)
        if template is None and like is not None:
            template = Template(like.model, like.laplace)
        lent = template and template.recording_for(model, first)
        restricted = reml.applies(model)
        may_nest = template and start and not (lent or uncertainty or restricted)
        laplace = lent or (DeferredLaplace if may_nest else Laplace)(model.problem())
        free = np.array([name not in (hold or ()) for name in layout.theta.names], bool)
        aim = AIM if uncertainty or like is None else GRADIENT_TOLERANCE
        search = Search(model, laplace, free, uncertainty and not restricted, progress, aim)
        optimum = None
        if template and may_nest:
            optimum = nested_optimum(search, template, values, correction)
        if optimum is None and chosen_start:
            optimum = search.descend(first, correction)
        optimum = optimum or find_optimum(search, first, correction, warm=bool(start))
        optimum = reml.if_asked(replace(search, uncertainty=uncertainty), optimum)
        result = Fit(stock, model, laplace, optimum, extra_notices=notices)
        if uncertainty and optimum.converged:
            _ = result.series
    result.cpu_seconds = time.process_time() - began
    return result


def _saved_start(stock: Stock, model: Model) -> tuple[dict[str, float], list[Notice]]:
    config = stock.config
    assert config.start_from is not None
    start = saved_estimates(stock.file(config.start_from), config.location("start_from"))
    names = model.layout.theta.names
    if lacking := sum(name not in start for name in names):
        cause = f"it lacks {lacking} of the {len(names)} parameters, which start from the data."
        return start, [config.notice("start_from", cause)]
    return start, []


def _lent_correction(like: Fit, model: Model) -> Array | None:
    """The other fit's, for the parameters that the two models share."""
    if like.correction is None:
        return None
    theirs = like.model.layout.theta.positions(model.layout.theta.names)
    return np.pad(like.correction, (0, 1))[np.ix_(theirs, theirs)]
