"""The full assessment: the model is fitted again to each replicate's data, every time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from otolith.advice.future import ProjectedYear, Start, first_year
from otolith.assessment import reml
from otolith.assessment.search import find_optimum
from otolith.assessment.stages import Search
from otolith.assessment.template import Template
from otolith.config.derived import standalone
from otolith.config.load import Stock
from otolith.engine import GRADIENT_TOLERANCE, Laplace, Optimum
from otolith.errors import InputError
from otolith.model.graph import Model
from otolith.model.observations.at_age import AtAge
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.layout import Layout
from otolith.model.parameters.scales import Array
from otolith.model.state import State
from otolith.mse.growing_data import GrowingData, NewRows
from otolith.mse.perception import ForecastEnvironment, Lived, Perceived
from otolith.mse.procedure import ManagementProcedure, continued_observations, effort_driven
from otolith.mse.replicates import Batch, PointDraws
from otolith.mse.sampling import Sampler, one_replicate, sources_of
from otolith.mse.schema import AssessmentSettings
from otolith.mse.truth import OperatingStock, TrueEnvironment

_COMMENT = "One assessment of `otolith mse`. The later years are simulated: they are not real data."
_KEPT_ELEMENTS = 10_000_000
"""Recordings are kept for the next batch while their Hessians have this many elements in all."""
_YEAR = re.compile(r"(?<=\[)\d{4}(?=[,\]])")


@dataclass(frozen=True)
class LastEstimates:
    """Where a fit ended, for the next to begin."""

    layout: Layout
    at: Point
    correction: Array | None
    """What the search has learnt of the Hessian."""
    state: State | None = None
    """Where the fit had a model of its own, whose effort may differ from that of the year's."""


class Cycle:
    """All the assessments of one year, which differ only in their observations."""

    def __init__(
        self,
        procedure: ManagementProcedure,
        data: GrowingData,
        n_new: int,
        made_up: Mapping[int, NewRows],
    ) -> None:
        """Its model is built on `made_up` observations, which are the same in every worker."""
        self._real, self._data, self._blank = procedure.fit.stock, data, data.blank(n_new)
        example, real = self.stock(made_up), procedure.fit
        self.model = Model(example.config, example.data)
        self._sources: dict[tuple[str, ...], Array] = {}
        typical = self.carried(LastEstimates(real.model.layout, real.at, None)).at
        self.assumptions = procedure.forecast_assumptions(example, self.model, typical, n_new)

    def stock(self, observed: Mapping[int, NewRows]) -> Stock:
        return replace(self._real, data=self._data.filled(self._blank, observed))

    @cached_property
    def template(self) -> Template:
        return Template(self.model, Laplace(self.model.problem()))

    def carried(self, earlier: LastEstimates) -> LastEstimates:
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
        return LastEstimates(layout, Point(values[:size], values[size:]), correction)

    def assess(self, stock: Stock, start: LastEstimates) -> LastEstimates | None:
        """None if neither the `start` nor the data's own starting values lead to an optimum."""
        if (inputs := self._inputs(stock)) is not None:
            search = _search(self.model, self.template.laplace.with_inputs(inputs))
            optimum = _estimated(search, start.at, start.correction, warm=True)
            if optimum.converged:
                return LastEstimates(
                    start.layout, Point(optimum.theta, optimum.u), optimum.correction
                )
        try:
            return self._with_own_model(Model(stock.config, stock.data), start, warm=inputs is None)
        except InputError:  # A collapsed stock may leave nothing to fit.
            return None

    def _inputs(self, stock: Stock) -> dict[str, Array] | None:
        """Those of this year's model for other observed values, which spares building another."""
        if effort_driven(self.model):
            return None  # Effort is a constant of the recording.
        sources = sources_of(stock.data)
        found: dict[str, Array] = {}
        for observation in self.model.observations:
            if isinstance(observation, AtAge) and observation.heavy_tails:
                return None  # The search among its optima reads the model's own observations.
            if observation.source in self._data.continued:
                samples = sources.get(observation.source)
                if samples is None or (own := observation.inputs_for(samples)) is None:
                    return None
                found |= {observation.input_name(field): x for field, x in own.items()}
        return found

    def _with_own_model(
        self, model: Model, start: LastEstimates, warm: bool
    ) -> LastEstimates | None:
        """A closed fishery, for one, has no catch to observe, and so another likelihood."""
        layout, values = model.layout, start.layout.named(start.at)
        laplace = self.template.recording_for(model, layout.start) or Laplace(model.problem())
        search = _search(model, laplace)
        optimum = (
            _estimated(search, layout.starting_from(values), None, warm=True) if warm else None
        )
        if optimum is None or not optimum.converged:
            optimum = _estimated(search, layout.start, None, warm=False)
        if not optimum.converged:
            return None
        own = Point(optimum.theta, optimum.u)
        at = start.layout.starting_from(values | layout.named(own))
        return replace(start, at=at, state=replace(model.state(own), at=at))


def _search(model: Model, laplace: Laplace) -> Search:
    """Without standard errors, and only as far as the criterion of convergence."""
    free = np.ones(model.layout.theta.size, bool)
    return Search(model, laplace, free, uncertainty=False, aim=GRADIENT_TOLERANCE)


def _estimated(search: Search, start: Point, correction: Array | None, warm: bool) -> Optimum:
    """By the method of the assessment's config."""
    return reml.if_asked(search, find_optimum(search, start, correction, warm))


def _sources(names: list[str], earlier: tuple[str, ...]) -> Array:
    """For each name, the position of the same in `earlier` or else of its latest year; or -1."""
    position = {name: index for index, name in enumerate(earlier)}
    latest = {_YEAR.sub("", name): index for name, index in position.items()}
    return np.array([position.get(name, latest.get(_YEAR.sub("", name), -1)) for name in names])


class Cycles:
    """One assessment under one operating model, for each of its years."""

    def __init__(
        self,
        procedure: ManagementProcedure,
        settings: AssessmentSettings,
        operating: OperatingStock,
    ) -> None:
        self.procedure, real = procedure, procedure.fit
        at_estimate = replace(operating, histories=[operating.estimate])
        truth = at_estimate.environment(Batch(range(1, 2), 0), procedure.calendar)
        drawn = continued_observations(settings, real.model, truth.model)[0]
        reported = 1 / (1 + operating.settings.unreported_catch)
        self._sampler = Sampler(drawn, truth.model.data, reported)
        forecast = procedure.forecast_assumptions(real.stock, real.model, real.at, 0)
        self._data = GrowingData(
            real.stock.data,
            frozenset(observation.source for observation in drawn),
            forecast.basis.conditions["future"].rows,
            truth.assumptions.covariates,
        )
        start = first_year(truth)
        state = ProjectedYear(truth, start, truth.pattern(start.year)).state
        example = self.observe(state, 0, truth.draws.states[0], 0)
        self._example = dict.fromkeys(procedure.calendar.years, example)
        self._kept: dict[int, Cycle] = {}

    def observe(self, year: State, row: int, past: State, seed: int) -> NewRows:
        """Of one replicate: its `row` of a projected `year`, and its own `past`."""
        state = one_replicate(year, row, past)
        found, model = self._data.rows(self._sampler.observe(state, seed)), self.procedure.fit.model
        for name in effort_driven(model):
            # Effort follows the true F, at the catchability of the last year with any.
            effort = model.fleets[name].data.effort
            assert effort is not None
            last = np.flatnonzero((effort > 0) & model.has_catch)[-1]
            found[name, "effort"] = effort[last] * state.f[name].sum() / past.f[name][last].sum()
        return found

    def unrecorded(self, n_new: int) -> Cycle:
        return Cycle(self.procedure, self._data, n_new, self._example)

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
        self._starts = [LastEstimates(real.model.layout, real.at, real.correction)] * len(
            truth.batch
        )
        self._observed: list[dict[int, NewRows]] = [{} for _ in truth.batch.numbers]
        self._seeds = truth.batch.choices("observations", 2**53, len(years))

    def perceive(self, lived: Lived, now: Start) -> Perceived:
        n_new = self._cycles.procedure.calendar.new_years(now.year)
        cycle, converged = self._cycles[n_new], []
        for row, number in enumerate(self._truth.batch.numbers):
            self._observe(row, lived)
            stock = cycle.stock(self._observed[row])
            start = cycle.carried(self._starts[row])
            found = cycle.assess(stock, start)
            self._starts[row] = found or start
            converged.append(found is not None)
            if number <= self._n_written:
                written = standalone(stock, _COMMENT).items()
                self._files |= {f"{number}/{now.year}/{name}": text for name, text in written}
        states = [start.state or cycle.model.state(start.at) for start in self._starts]
        draws = PointDraws(cycle.assumptions.basis, states)
        past = {name: draws.recruits(name) for name in cycle.model.stocks}
        environment = ForecastEnvironment(cycle.assumptions, draws, past)
        ssb = draws["ssb", None][:, 0]
        return Perceived(environment, first_year(environment), ssb, np.array(converged))

    def _observe(self, row: int, lived: Lived) -> None:
        """Every year is sampled once. The data then show only what each source's lag allows."""
        for column, (year, fished) in enumerate(lived.items()):
            if year not in self._observed[row]:
                past, seed = self._truth.draws.states[row], int(self._seeds[row, column])
                self._observed[row][year] = self._cycles.observe(fished.state, row, past, seed)
