"""The full assessment: the model is fitted again to each replicate's data, every time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from otolith.advice.future import ProjectedYear, Start, first_year
from otolith.assessment.search import find_optimum
from otolith.assessment.stages import Search
from otolith.assessment.template import Template
from otolith.config.derived import standalone
from otolith.config.load import Stock
from otolith.engine import GRADIENT_TOLERANCE, Laplace
from otolith.errors import InputError
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.layout import Layout
from otolith.model.parameters.scales import Array
from otolith.mse.perception import ForecastEnvironment, Lived, Perceived
from otolith.mse.procedure import Procedure, continued_observations
from otolith.mse.replicates import Batch, PointDraws
from otolith.mse.sampling import GrowingData, Observed, Sampler, one_replicate
from otolith.mse.schema import AssessmentSettings
from otolith.mse.truth import OperatingStock, TrueEnvironment

_COMMENT = "One assessment of `otolith mse`. The later years are simulated: they are not real data."
_KEPT_ELEMENTS = 10_000_000
"""Recordings are kept for the next batch while their Hessians have this many elements in all."""
_YEAR = re.compile(r"(?<=\[)\d{4}(?=[,\]])")


@dataclass(frozen=True)
class WarmStart:
    """Where a fit ended, for the next to begin."""

    layout: Layout
    at: Point
    correction: Array | None
    """What the search has learnt of the Hessian."""


class Cycle:
    """All the assessments of one year, which differ only in their observations."""

    def __init__(self, procedure: Procedure, example: Stock, n_new: int) -> None:
        self.model, real = Model(example.config, example.data), procedure.fit
        self._sources: dict[tuple[str, ...], Array] = {}
        typical = self.carried(WarmStart(real.model.layout, real.at, None)).at
        self.assumptions = procedure.forecast_assumptions(example, self.model, typical, n_new)

    @cached_property
    def template(self) -> Template:
        return Template(self.model, Laplace(self.model.problem()))

    def carried(self, earlier: WarmStart) -> WarmStart:
        """As a point of this year's model. A new year's states start at those of the last."""
        layout, names = self.model.layout, (*earlier.layout.theta.names, *earlier.layout.u.names)
        if names not in self._sources:
            self._sources = {names: _sources([*layout.theta.names, *layout.u.names], names)}
        source, size = self._sources[names], layout.theta.size
        values = np.r_[earlier.at.theta, earlier.at.u][source]
        values = np.where(source >= 0, values, np.r_[layout.theta.start, layout.u.start])
        correction = earlier.correction
        if correction is not None:
            theirs = earlier.layout.theta.positions(layout.theta.names)
            correction = np.pad(correction, (0, 1))[np.ix_(theirs, theirs)]
        return WarmStart(layout, Point(values[:size], values[size:]), correction)

    def assess(self, stock: Stock, start: WarmStart) -> WarmStart | None:
        """None if neither the `start` nor the data's own starting values lead to an optimum."""
        try:
            model = Model(stock.config, stock.data)
        except InputError:  # A collapsed stock may leave nothing to fit.
            return None
        layout, first, correction = model.layout, start.at, start.correction
        laplace = self.template.recording_for(model, layout.start)
        if own_recording := laplace is None:
            # A closed fishery, for one, has no catch to observe, and so another likelihood.
            laplace, correction = Laplace(model.problem()), None
            first = layout.starting_from(start.layout.named(start.at))
        free = np.ones(layout.theta.size, bool)
        search = Search(model, laplace, free, uncertainty=False, aim=GRADIENT_TOLERANCE)
        optimum = find_optimum(search, first, correction, warm=True)
        if not optimum.converged:
            optimum = find_optimum(search, layout.start, None, warm=False)
        if not optimum.converged:
            return None
        at = Point(optimum.theta, optimum.u)
        if own_recording:
            named = start.layout.named(start.at) | layout.named(at)
            return replace(start, at=start.layout.starting_from(named))
        return WarmStart(start.layout, at, optimum.correction)


def _sources(names: list[str], earlier: tuple[str, ...]) -> Array:
    """For each name, the position of the same in `earlier` or else of its latest year; or -1."""
    position = {name: index for index, name in enumerate(earlier)}
    latest = {_YEAR.sub("", name): index for name, index in position.items()}
    return np.array([position.get(name, latest.get(_YEAR.sub("", name), -1)) for name in names])


class Cycles:
    """One assessment under one operating model, for each of its years."""

    def __init__(
        self, procedure: Procedure, settings: AssessmentSettings, operating: OperatingStock
    ) -> None:
        self.procedure, real = procedure, procedure.fit
        at_estimate = replace(operating, histories=[operating.estimate])
        truth = at_estimate.environment(Batch(range(1, 2), 0), procedure.calendar)
        drawn = continued_observations(settings, real.model, truth.model)[0]
        reported = 1 / (1 + operating.settings.unreported_catch)
        self.sampler = Sampler(drawn, truth.model.data, reported)
        forecast = procedure.forecast_assumptions(real.stock, real.model, real.at, 0)
        self._data = GrowingData(
            real.stock.data,
            frozenset(observation.source for observation in drawn),
            forecast.basis.conditions["future"].rows,
            truth.assumptions.covariates,
        )
        # Each year's model is recorded on the same made-up data, whichever worker records it.
        start = first_year(truth)
        state = ProjectedYear(truth, start, truth.pattern(start.year)).state
        example = self.sampler.observe(one_replicate(state, 0, truth.draws.states[0]), 0)
        self._example = dict.fromkeys(procedure.calendar.years, example)
        self._kept: dict[int, Cycle] = {}

    def stock(self, n_new: int, observed: Mapping[int, Observed]) -> Stock:
        return replace(self.procedure.fit.stock, data=self._data.after(n_new, observed))

    def unrecorded(self, n_new: int) -> Cycle:
        return Cycle(self.procedure, self.stock(n_new, self._example), n_new)

    def __getitem__(self, n_new: int) -> Cycle:
        if n_new in self._kept:
            return self._kept[n_new]
        cycle = self.unrecorded(n_new)
        recordings = (own.template.laplace.recording for own in (cycle, *self._kept.values()))
        if sum(own.hessian.elements + own.mixed.elements for own in recordings) <= _KEPT_ELEMENTS:
            self._kept[n_new] = cycle
        return cycle


class FullAssessment:
    def __init__(
        self, cycles: Cycles, truth: TrueEnvironment, n_written: int, files: dict[str, str]
    ) -> None:
        """The data of the replicates up to number `n_written` are added to `files`."""
        self._cycles, self._truth, self._n_written, self._files = cycles, truth, n_written, files
        real, years = cycles.procedure.fit, cycles.procedure.calendar.years
        self._starts = [WarmStart(real.model.layout, real.at, real.correction)] * len(truth.batch)
        self._observed: list[dict[int, Observed]] = [{} for _ in truth.batch.numbers]
        self._seeds = truth.batch.choices("observations", 2**53, len(years))

    def perceive(self, lived: Lived, now: Start) -> Perceived:
        n_new = self._cycles.procedure.calendar.new_years(now.year)
        cycle, converged = self._cycles[n_new], []
        for row, number in enumerate(self._truth.batch.numbers):
            self._observe(row, lived)
            stock = self._cycles.stock(n_new, self._observed[row])
            start = cycle.carried(self._starts[row])
            found = cycle.assess(stock, start)
            self._starts[row] = found or start
            converged.append(found is not None)
            if number <= self._n_written:
                written = standalone(stock, _COMMENT).items()
                self._files |= {f"{number}/{now.year}/{name}": text for name, text in written}
        draws = PointDraws(cycle.assumptions.basis, [start.at for start in self._starts])
        past = {name: draws.recruits(name) for name in cycle.model.stocks}
        environment = ForecastEnvironment(cycle.assumptions, draws, past)
        ssb = draws["ssb", None][:, 0]
        return Perceived(environment, first_year(environment), ssb, np.array(converged))

    def _observe(self, row: int, lived: Lived) -> None:
        """Every year is sampled once. The data then show only what each source's lag allows."""
        for column, (year, fished) in enumerate(lived.items()):
            if year not in self._observed[row]:
                state = one_replicate(fished.state, row, self._truth.draws.states[row])
                seed = int(self._seeds[row, column])
                self._observed[row][year] = self._cycles.sampler.observe(state, seed)
