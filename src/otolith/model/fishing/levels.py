"""The models of a fleet's F before selectivity. Each gives years by fished ages."""

from itertools import compress

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.gear import Fishing, Reverting
from otolith.config.settings.spans import Label, describe
from otolith.model.parameters.blocks import Point, States
from otolith.model.parameters.process import Process, Realised, columns_of
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import AMOUNT, CORRELATION, POSITIVE, REAL, Array
from otolith.model.parameters.smooth import Smooth, required

_ANNUAL_F = AMOUNT.with_floor(1e-9, "zero: the data show no fishing in this year")


def _by_column(table: Array, column: Array) -> Array:
    """The mean of each group of a table's columns."""
    members = column[:, None] == np.arange(column.max() + 1)
    return table @ (members / members.sum(axis=0))


class Level:
    """The part of F that selectivity and effort multiply."""

    def __call__(self, at: Point) -> Array:
        raise NotImplementedError

    def processes(self, at: Point) -> list[Realised]:
        return []


class LevelAtAge(Level):
    """Log F, or log catchability, is a process over years and ages."""

    def __init__(
        self, registry: Registry, config: Fishing, years: Array, ages: Array, guess: Array
    ) -> None:
        self.process = self.states = self._mean = self._start = None
        if config.deviations is None:
            self._mean = registry.add(config.mean, POSITIVE, np.exp(guess.mean(axis=0)), ages)
            return
        columns, self.column = columns_of(registry, config.deviations, ages)
        guess = _by_column(guess, self.column)
        self.process = Process(registry, config.deviations, columns, sd=0.25, correlation=0.7)
        if not self.process.walks:
            means = np.exp(guess.mean(axis=0))
            self._mean = registry.add(config.mean, POSITIVE, means, columns, "each")
        elif config.expected_start:
            first = np.exp(guess[0])
            self._start = registry.add(config.expected_start, POSITIVE, first, columns, "each")
        self.states = registry.add_states(
            States(config.key, years, columns, guess, random=not config.deviations.penalised)
        )

    def __call__(self, at: Point) -> Array:
        if self.states:
            return anp.exp(self.states(at))[:, self.column]
        assert self._mean is not None
        return self._mean(at)[None, :]

    def processes(self, at: Point) -> list[Realised]:
        if not (self.process and self.states):
            return []
        deviations = self.states(at) - self._mean.raw(at) if self._mean else self.states(at)
        if self._start:
            deviations = anp.concatenate([self._start.raw(at)[None, :], deviations])
        return [Realised(self.process, deviations, (self.states,))]


class Annual(Level):
    """One free F a year."""

    def __init__(
        self, registry: Registry, config: Fishing, years: Array, guess: Array, catch: Array
    ) -> None:
        """`catch` has the observed total of each year, NaN where there is none."""
        known = np.flatnonzero(np.isfinite(catch))
        if not len(known):
            raise config.problem(
                "", "the fleet has no catch to estimate F from.", "Check its data."
            )
        self._source = np.arange(len(years))
        if config.annual_f.groups is None:
            fixed = config.annual_f.fixed
            spans = list(fixed) if isinstance(fixed, dict) else [] if fixed is None else ["0+"]
            own = np.union1d(
                known, registry.select(config.annual_f, "fixed", spans, years) if spans else known
            )
            self._source = own[np.maximum(np.searchsorted(own, self._source, "right") - 1, 0)]
        rows, self._row = np.unique(self._source, return_inverse=True)
        # A step to an F of 0 would have no log.
        stepped = config.steps is not None and config.steps.weight > 0
        idle = [] if stepped else np.flatnonzero(catch[rows] == 0).tolist()
        start = np.exp(guess).mean(axis=1)[rows]
        self._f = registry.add(
            config.annual_f, _ANNUAL_F, start, years[rows], "each", dict.fromkeys(idle, 0.0)
        )
        for entry in compress(self._f.entries, catch[rows] > 0):
            # Such an F nears 0 only as the stock grows without limit, which a pin would hide.
            entry.scale = AMOUNT
        if stepped and self._f.on_bound.any():
            cause = "an F that is fixed at 0 has no log."
            raise config.problem("steps", cause, "Fix it at a small value, or remove the penalty.")
        if borrowed := np.delete(years, rows).tolist():
            cause = f"no catch is observed in {describe(borrowed)}, so F is that of the nearest"
            remedy = f"If there was no fishing, set `annual_f.fixed: {{{borrowed[0]}: 0}}`."
            registry.tell(config, "annual_f", f"{cause} earlier year with one.", remedy)
        if idle and config.annual_f.fixed is None:
            cause = f"the catch is 0 in {describe(years[rows[idle]].tolist())}, so F is 0."
            registry.tell(config, "annual_f", cause, "If it is unknown, drop it with `edits`.")

    def __call__(self, at: Point) -> Array:
        return self._f(at)[self._row][:, None]

    def log_steps(self, at: Point) -> Array:
        logs = self._f.raw(at)[self._row]
        return logs[1:] - logs[:-1]


class Smoothed(Level):
    """Log F is a sum of splines."""

    def __init__(
        self, registry: Registry, config: Fishing, years: Array, ages: Array, guess: Array
    ) -> None:
        self._smooth = Smooth(registry, required(config, config.smooth), years, ages, guess)

    def __call__(self, at: Point) -> Array:
        return anp.exp(self._smooth(at))


class _Reverting:
    """x[y] = intercept + correlation * x[y - 1] + deviation, from a flat first year."""

    def __init__(
        self,
        registry: Registry,
        config: Reverting,
        years: Array,
        columns: list[Label],
        guess: Array,
    ) -> None:
        self._rho = registry.add(config.correlation, CORRELATION, 0.8)
        self._intercept = registry.add(config.intercept, REAL, 0.2 * guess.mean(0), columns, "each")
        self._process = Process(registry, config.deviations, columns, sd=0.25)
        self.states = registry.add_states(
            States(config.key, years, columns, guess, random=not config.deviations.penalised)
        )

    def realised(self, at: Point) -> Realised:
        x = self.states(at)
        deviations = x[1:] - self._rho(at) * x[:-1] - self._intercept(at)
        return Realised.from_zero(self._process, deviations, self.states)


class LevelAndPattern(Level):
    """Log F is a yearly level plus a pattern at age that sums to zero. Both revert."""

    def __init__(
        self, registry: Registry, config: Fishing, years: Array, ages: Array, guess: Array
    ) -> None:
        columns, column = (
            columns_of(registry, config.deviations, ages) if config.deviations else ([], ages)
        )
        if len(columns) < 2:
            cause = "separable_ar1 needs at least two groups of ages."
            raise config.problem("deviations", cause, "Set `deviations.groups`.")
        guess = _by_column(guess, column)
        level = guess.mean(axis=1, keepdims=True)
        self._level = _Reverting(registry, config.level, years, ["all"], level)
        self._pattern = _Reverting(
            registry, config.pattern, years, columns[:-1], (guess - level)[:, :-1]
        )
        free = len(columns) - 1
        self._to_ages = np.hstack([np.eye(free), -np.ones((free, 1))])[:, column]

    def __call__(self, at: Point) -> Array:
        return anp.exp(self._level.states(at) + self._pattern.states(at) @ self._to_ages)

    def processes(self, at: Point) -> list[Realised]:
        return [self._level.realised(at), self._pattern.realised(at)]
