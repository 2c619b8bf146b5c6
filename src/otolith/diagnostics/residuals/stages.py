"""The fitted model as a series of problems, each with one more piece than the last.

A piece is an observation, or a year of process error. A year that no observation so far depends
on would integrate to a constant, so it is left out until one does. That keeps the wide and
strongly curved distribution of the distant future out of the search for each mode.
"""

from collections.abc import Mapping
from dataclasses import replace

import autograd.numpy as anp
import numpy as np

from otolith.assessment.fit import Fit
from otolith.diagnostics.residuals.diffuse_priors import DiffusePriors
from otolith.diagnostics.residuals.order import DensityTerm, has_residuals, ordered_cells
from otolith.diagnostics.residuals.quantiles import Link
from otolith.engine import Laplace, Problem
from otolith.engine.series import ProblemSeries
from otolith.engine.series.replays import VALUES
from otolith.model.observations.at_age import LogTable
from otolith.model.observations.base import Observation
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.correlation import standard_nll
from otolith.model.parameters.process import Realised
from otolith.model.parameters.scales import Array

_ALWAYS, _NEVER = 0, np.iinfo(np.int32).max
_ROUNDING = 1e-7


class Stages:
    """One recording, at the fitted parameters, whose switches select the stage.

    Its values are the observations, followed by a tilt for each cell that has a link. A tilt is
    zero and multiplies the link, so the derivative of the nll by it is the link's mean.
    Its switches are those of the cells, then those of the states.
    """

    def __init__(self, fit: Fit, links: Mapping[Observation, Link]) -> None:
        self.model, self.at, self.links = fit.model, fit.at, links
        self.cells, self.diffuse = ordered_cells(fit.model), DiffusePriors(fit)
        tables = [observation.inputs["value"] for observation in self.model.observations]
        starts = np.cumsum([0, *(table.size for table in tables)]).tolist()
        self._start = dict(zip(self.model.observations, starts, strict=False))
        self._size = starts[-1]
        values = np.concatenate([*map(np.ravel, tables), np.zeros(self._size * bool(links))])
        switches, states = np.ones(self._size + len(self.at.u)), self.model.layout.u
        problem = Problem(self._terms, switches, self.at.u, {VALUES: values}, states.times)
        self._laplace = Laplace(replace(problem, within_time=states.oldest_first))
        self.stage_of, onsets = self._schedule()
        self.series = ProblemSeries(self._laplace, onsets, onsets[self._size :])

    def value(self, cell: DensityTerm) -> int:
        """The place of an observation among the values, and among the switches."""
        return self._start[cell.observation] + cell.index

    def tilt(self, cell: DensityTerm) -> int:
        return self._size + self.value(cell)

    def _terms(self, switches: Array, u: Array, inputs: Mapping[str, Array]) -> dict[str, Array]:
        model, values = self.model, inputs[VALUES]
        state, own = model.state(Point(self.at.theta, u)), model.inputs
        for observation in model.observations:
            if not has_residuals(observation):
                own[observation.input_name("keep")] = np.zeros(observation.seen.shape)
                continue
            own[observation.input_name("value")] = self._table(values, observation)
            own[observation.input_name("keep")] = self._table(switches, observation)
            # Residuals belong to the log ratios, not to the proportions.
            if "jacobian" in observation.inputs:
                own[observation.input_name("jacobian")] = np.zeros(observation.seen.shape)
        terms, present = model.other_terms(state, own), switches[self._size :]
        for observation, link in self.links.items():
            tilts = self._table(values[self._size :], observation)
            terms[f"tilt.{observation.name}"] = anp.sum(tilts * link(state))
        for number, realised in enumerate(model.processes(state)):
            terms[f"process.{number}"] = _process_nll(realised, state.at, present)
        # A state that is left out rests at its estimate, under a density that integrates to 1.
        terms["absent"] = anp.sum((1 - present) * standard_nll(u - self.at.u))
        terms["diffuse"] = self.diffuse.nll(u, present)
        return terms

    def _table(self, vector: Array, observation: Observation) -> Array:
        start, table = self._start[observation], observation.inputs["value"]
        return anp.reshape(vector[start : start + table.size], table.shape)

    def _schedule(self) -> tuple[list[int], Array]:
        """The stage that each cell brings, and the stage from which each switch is on."""
        onsets = np.full(self._size + len(self.at.u), _NEVER)
        of_states, years = onsets[self._size :], self._first_needed()
        horizon, stage, stages = -np.inf, 0, []
        of_states[years == horizon] = _ALWAYS
        for cell in self.cells:
            if _year_needed(cell) > horizon:
                new, horizon = (years > horizon) & (years <= cell.year), cell.year
                stage += bool(new.any())
                of_states[new] = stage
            stage += 1
            onsets[self.value(cell)] = stage
            stages.append(stage)
        for indices, switches in self._stand_ins():
            of_states[indices] = onsets[switches]
        return stages, onsets

    def _stand_ins(self) -> list[tuple[Array, Array]]:
        """The states of missing numbers at age, and the switches of their cells."""
        return [
            (o.missing.indices, self._start[o] + np.flatnonzero(o.missing.present))
            for o in self.model.observations
            if isinstance(o, LogTable) and o.missing and o.missing.present is not None
        ]

    def _first_needed(self) -> Array:
        """The year of observations from which each state takes part.

        That is its own year, unless earlier terms turn out to depend on it, as the first year's
        numbers may on the next years' mortality.
        """
        model, years = self.model, np.full(len(self.at.u), -np.inf)
        covariates = [r.states for c in model.covariates.values() for r in c.processes(self.at)]
        for realised in model.processes(model.state(self.at)):
            if _can_wait(realised) and realised.states not in covariates:
                for states in realised.states:
                    years[states.indices] = states.years[:, None]
        of_cells = np.full(self._size, np.inf)
        of_cells[[self.value(cell) for cell in self.cells]] = list(map(_year_needed, self.cells))
        for indices, switches in self._stand_ins():
            years[indices] = of_cells[switches]
        # Away from the mode no term's slope vanishes by chance. An absent state's is the nudge.
        nudge = np.random.default_rng(0).normal(0, 0.05, len(years))
        for horizon in np.unique([-np.inf, *years, *of_cells[of_cells < np.inf]]):
            while True:
                switches = np.concatenate([of_cells, years]) <= horizon
                gradient = self._laplace.point(switches, self.at.u + nudge).gradient
                used = (years > horizon) & (abs(gradient - nudge) > _ROUNDING)
                if not used.any():
                    break
                years[(years > horizon) & (years <= years[used].max())] = horizon
        return years


def _year_needed(cell: DensityTerm) -> float:
    """Covariates and tables of biology depend on no state of the stock."""
    return -np.inf if cell.observation.kind in ("covariate", "biology") else cell.year


def _can_wait(realised: Realised) -> bool:
    return all(states.random for states in realised.states)


def _process_nll(realised: Realised, at: Point, present: Array) -> Array:
    """The density of the years that take part."""
    process = realised.process
    if not _can_wait(realised):
        return process.nll(at, realised.deviations)
    w, log_scale = process.innovations(at, realised.deviations)
    rows = present[realised.states[-1].indices[-len(w) :, :1]]
    two, three = (process.innovations(at, np.zeros((n, w.shape[1])))[1] for n in (2, 3))
    density = anp.sum(rows * standard_nll(w, process.config.heavy_tails))
    return density + log_scale - anp.sum(1 - rows) * (three - two)
