"""A fit to less data, made on the recording of a model that has more.

The larger model is given the smaller one's observations, with the rest switched off, and its
surplus parameters are held. Its surplus states then have no data, and integrate out. Whether that
truly is the smaller model is tested against the smaller model's own equations, before the search
and at its end.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from otolith.assessment.stages import Search
from otolith.assessment.template import Template
from otolith.engine import Mode, Optimum
from otolith.engine.nested import KnownMode, joint_without, narrowed
from otolith.model.graph import Model
from otolith.model.observations.at_age import AtAge
from otolith.model.observations.base import Observation
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array

_SAME_JOINT, _SAME_MODE, _STEP = 1e-7, 1e-5, 1e-4


@np.errstate(all="ignore")
def nested_optimum(
    search: Search, template: Template, start: Mapping[str, float], correction: Array | None
) -> Optimum | None:
    """The converged optimum of a search's model, or None if it needs a recording of its own."""
    small, large = search.model, template.model
    kept = large.layout.theta.positions(small.layout.theta.names)
    if (kept < 0).any() or not _searched_alike(small, large, kept):
        return None
    nesting, inputs = _Nesting(small, large, kept), _inputs(small, template)
    if inputs is None or not nesting.has_every_state:
        return None
    laplace = template.laplace.with_inputs(inputs)
    # What the smaller model fixes, as in a profile, the larger one holds at that value.
    fixed = {entry.name: entry.start for entry in small.layout.entries if entry.fixed}
    first = large.layout.starting_from({**start, **fixed})
    mode = laplace.solve(first.theta, first.u)
    if not mode.ok or not nesting.has_same_joint(nesting.point(mode), mode):
        return None

    size = large.layout.theta.size
    free, lent = np.zeros(size, bool), np.zeros((size, size))
    free[kept], lent[np.ix_(kept, kept)] = search.free, 0.0 if correction is None else correction
    larger_search = replace(search, model=large, laplace=laplace, free=free)
    optimum = larger_search.descend(Point(mode.theta, mode.u), lent)
    if not optimum.converged:
        return None
    at = nesting.point(optimum.mode)
    if not (nesting.has_same_joint(at, optimum.mode) and nesting.has_same_mode(at, optimum.mode)):
        return None
    optimum = narrowed(optimum, KnownMode(search.laplace, at.theta, at.u, optimum.nll), kept)
    return optimum if _within_own_limits(optimum, small) else None


def _searched_alike(small: Model, large: Model, kept: Array) -> bool:
    """Heavy tails have a search of their own, which changes the weights of observations."""
    return (
        small.config.strict == large.config.strict
        and np.array_equal(small.layout.lower, large.layout.lower[kept])
        and np.array_equal(small.layout.upper, large.layout.upper[kept])
        and not any(isinstance(o, AtAge) and o.heavy_tails for o in small.observations)
    )


def _within_own_limits(optimum: Optimum, model: Model) -> bool:
    """Some natural limits follow from the data, and so may differ from the larger model's."""
    limits, theta = model.layout.boundaries(), optimum.theta
    outside = (theta < limits.lower) | (theta > limits.upper)
    return not (outside & optimum.estimated).any() and all(
        theta[index] == (limits.lower if side < 0 else limits.upper)[index]
        for index, side in optimum.pinned.items()
    )


def _inputs(small: Model, template: Template) -> dict[str, Array] | None:
    """The larger model's inputs with the smaller one's data, if these all have a place."""
    large, own = template.model, {o.name: o for o in small.observations}
    inputs = {name: np.array(x, float) for name, x in template.laplace.inputs.items()}
    for theirs in large.observations:
        tables = {field: inputs[theirs.input_name(field)] for field in theirs.inputs}
        if not _fill(tables, theirs, own.pop(theirs.name, None)):
            return None
    for name, table in small.tables.items():
        if name in inputs and not _put(inputs[name], large.data.years, table, small.data.years):
            return None
    return None if own else inputs


def _fill(tables: Mapping[str, Array], theirs: Observation, own: Observation | None) -> bool:
    """Write the observations of `own` into `tables`, and switch off all others."""
    tables["keep"][...] = 0.0
    if own is not None:
        given = own.inputs | {"keep": own.inputs["keep"] * own.seen}
        if given.keys() != tables.keys():
            return False
        if not all(_put(tables[k], theirs.years, x, own.years) for k, x in given.items()):
            return False
    # The state that stands in for a missing cell needs its density, or nothing would determine it.
    tables["keep"][~theirs.seen] = theirs.inputs["keep"][~theirs.seen]
    return True


def _put(table: Array, years: Array, part: Array, part_years: Array) -> bool:
    """Overwrite the rows of some years, and say whether the table has them all."""
    if table.shape == part.shape and np.array_equal(years, part_years):
        table[...] = part
        return True
    row = {year: index for index, year in enumerate(years.tolist())}
    rows = [row.get(year, -1) for year in part_years.tolist()]
    if -1 in rows or table.shape[:1] != (len(row),) or part.shape != (len(rows), *table.shape[1:]):
        return False
    table[rows] = part
    return True


class _Nesting:
    """Where the smaller model's parameters and states lie among the larger one's.

    A cell that is missing only in the smaller model has a state that the larger one lacks. That
    state rests at its prediction, and integrates out too.
    """

    def __init__(self, small: Model, large: Model, kept: Array) -> None:
        self._model, self._kept = small, kept
        self._states = large.layout.u.positions(small.layout.u.names)
        self._resting: dict[AtAge, Array] = {}
        """By year and age."""
        self._inputs_without_resting = small.inputs
        accounted = self._states >= 0
        for table in small.observations:
            if isinstance(table, AtAge) and table.missing:
                resting = self._resting_cells(table)
                states = table.missing.indices[resting[table.missing.present]]
                self._states[states], accounted[states] = -1, True
                if resting.any():
                    self._resting[table] = resting
                    keep = table.inputs["keep"] * ~resting
                    self._inputs_without_resting[table.input_name("keep")] = keep
        self.has_every_state = bool(accounted.all())
        self._surplus = ~np.isin(np.arange(large.layout.u.size), self._states)

    def _resting_cells(self, table: AtAge) -> Array:
        """Those without a counterpart, and all of a year that has lost all its observations."""
        assert table.missing is not None and table.missing.present is not None
        absent = table.missing.present
        cells = np.zeros(absent.shape, bool)
        cells[absent] = self._states[table.missing.indices] < 0
        return absent & (cells | ~table.seen.any(axis=1, keepdims=True))

    def point(self, mode: Mode) -> Point:
        """The smaller model's point at a mode of the larger."""
        at = Point(mode.theta[self._kept], self._own_states(mode.u))
        state = self._model.state(at) if self._resting else None
        for table, cells in self._resting.items():
            assert state is not None and table.missing is not None
            states = table.missing.indices[cells[table.missing.present]]
            at.u[states] = table.log_predicted(state)[cells]
        return at

    def has_same_joint(self, at: Point, mode: Mode) -> bool:
        own = self._joint(at.theta, at.u, self._inputs_without_resting)
        return abs(own - joint_without(mode, self._surplus)) < _SAME_JOINT

    def has_same_mode(self, at: Point, mode: Mode) -> bool:
        """Whether the smaller model's joint nll is level there, along a random direction.

        Along a draw from the states' normal approximation, the slope is about the distance to the
        true mode, in standard deviations.
        """
        noise = np.random.default_rng(0).standard_normal((len(mode.u), 1))
        step = _STEP * self._own_states(mode.solved().correlate(noise)[:, 0])
        up, down = (self._joint(at.theta, at.u + x, self._model.inputs) for x in (step, -step))
        return abs(up - down) / (2 * _STEP) < _SAME_MODE

    def _own_states(self, u: Array) -> Array:
        """Zero for those that rest."""
        return np.append(u, 0.0)[self._states]

    def _joint(self, theta: Array, u: Array, inputs: Mapping[str, Array]) -> float:
        return float(sum(self._model.terms(theta, u, inputs).values()))
