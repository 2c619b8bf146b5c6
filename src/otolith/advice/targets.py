"""The F that meets a year's target."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from autograd.tracer import getval

from otolith.advice.aims import Aim, CatchLimits, ControlRule, same_f
from otolith.advice.environment import Environment
from otolith.advice.fleet_targets import MULTIPLES_OF_F, meeting
from otolith.advice.future import ProjectedYear, Start
from otolith.advice.harvest_rule import closed_below, limited_catch, rule_fbar
from otolith.advice.linear import Linear
from otolith.advice.per_recruit import reference_age
from otolith.advice.roots import solve
from otolith.engine.ops import maximum, minimum
from otolith.model.parameters.scales import Array
from otolith.model.sums import total

_LEAST_PART_OF_F = 1e-3


class Manager:
    """Sets one year's F.

    Fleets without a target of their own are scaled together. What is searched for is their
    `effort`: the F that they come to, measured as the target measures it.
    """

    def __init__(self, environment: Environment, start: Start, aim: Aim) -> None:
        self._environment, self._start, self._aim = environment, start, aim
        self._draws, self._basis = environment.draws, environment.draws.basis
        self._config = self._basis.config.projection
        self._level = self._of(aim.level)

    def _of(self, quantity: Linear) -> Array:
        return self._aim.pooled(quantity.at(self._draws.errors))

    def fish(self, later: Sequence[Aim]) -> ProjectedYear:
        """`later` has the targets of the years to come."""
        aim, level = self._aim, self._level
        if aim.kind in MULTIPLES_OF_F:
            return self._fished(self._earlier_f(aim.kind), level)
        if aim.kind == "by_fleet":
            return self._fished(self._pattern, level)
        if aim.kind in ("catch", "landings"):
            return self._at(self._taking(aim.kind, level))
        if aim.kind == "ssb":
            return self._at(self._reaching(level, later))
        if aim.rule:
            return self._at(self._by_rule(aim.rule))
        if aim.by_fleet:
            return self._at(self._solve(lambda effort: self._total_f(effort) - level))
        return self._at(level)

    def _earlier_f(self, kind: str) -> dict[str, Array]:
        return self._draws.f("last") if kind == "last_f" else self._start.previous_f

    @cached_property
    def _pattern(self) -> dict[str, Array]:
        return self._environment.pattern(self._start.year)

    @cached_property
    def _unit(self) -> Array:
        """The effort of the pattern as it stands."""
        whole, held = self._measured(self._year(self._pattern)), self._aim.by_fleet
        if not held:
            return whole
        free = {name: 0 * f if name in held else f for name, f in self._pattern.items()}
        # They may fish only at ages that the measure leaves out.
        return maximum(self._measured(self._year(free)), _LEAST_PART_OF_F * whole)

    def _measured(self, year: ProjectedYear) -> Array:
        """F as the target measures it, which is as Fbar unless it says otherwise."""
        if self._aim.kind == "f":
            f = total(year.f.values())[:, reference_age(self._basis, "future")]
        else:
            f = year.weighted_f() if self._aim.kind == "weighted_f" else year.fbar()
        return self._aim.pooled(f)

    def _total_f(self, effort: Array) -> Array:
        return self._measured(self._at(effort)) if self._aim.by_fleet else effort

    def _at(self, effort: Array) -> ProjectedYear:
        return self._fished(self._pattern, effort / self._unit)

    def _year(self, f: dict[str, Array]) -> ProjectedYear:
        return ProjectedYear(self._environment, self._start, f)

    def _fished(self, pattern: dict[str, Array], factor: Array) -> ProjectedYear:
        """With a multiple of the pattern for the fleets that have no target of their own."""
        f, searched = {name: x * factor[:, None] for name, x in pattern.items()}, {}
        for name, own in self._aim.by_fleet.items():
            if own.kind in MULTIPLES_OF_F:
                f[name] = own.level * self._earlier_f(own.kind)[name]
            else:
                searched[name] = own
        if not searched:
            return self._year(f)
        pooled, highest = self._aim.pooled, self._config.max_fbar
        return meeting(searched, self._pattern, lambda own: self._year(f | own), pooled, highest)

    def _solve(self, gap: Callable[[Array], Array], highest: Array | None = None) -> Array:
        lowest = np.zeros(len(self._level))
        return solve(gap, lowest, lowest + (self._config.max_fbar if highest is None else highest))

    def _taking(self, what: str, weight: Array) -> Array:
        return self._solve(lambda effort: self._aim.pooled(self._at(effort).catch(what)) - weight)

    def _reaching(self, ssb: Array, later: Sequence[Aim]) -> Array:
        """Next year's SSB may depend on next year's F, which is the same unless it is set."""
        then = same_f(self._basis.n_errors)
        if later and later[0].kind != "ssb" and self._environment.fishes_before_spawning:
            then = later[0]

        def gap(effort: Array) -> Array:
            following = Manager(self._environment, self._at(effort).following(), then).fish(())
            return ssb - self._aim.pooled(following.state.ssb())

        return self._solve(gap)

    def _by_rule(self, rule: ControlRule) -> Array:
        """The line, then the limits on catch, and then whatever holds below the limit on SSB."""
        line = self._level, *map(self._of, (rule.trigger, rule.origin, rule.floor))

        def ssb(effort: Array) -> Array:
            if rule.ssb_year == "previous":
                return self._aim.pooled(total(past[-1] for past in self._start.ssb.values()))
            return self._aim.pooled(self._at(effort).state.ssb())

        def gap(effort: Array) -> Array:
            return self._total_f(effort) - rule_fbar(ssb(effort), *line)

        effort = self._solve(gap, 2 * getval(self._level))
        if rule.catch_limits:
            effort = self._within(rule.catch_limits, effort, ssb(effort))
        if rule.limit is None:
            return effort
        if rule.below_limit == "zero":
            return closed_below(effort, ssb(effort), self._of(rule.limit))
        return minimum(effort, self._reaching(self._of(rule.limit), ()))

    def _within(self, limits: CatchLimits, effort: Array, ssb: Array) -> Array:
        catch = self._aim.pooled(self._at(effort).catch("catch"))
        previous = limits.previous or self._aim.pooled(self._start.previous_catch)
        applies = True if limits.above is None else getval(ssb) >= getval(self._of(limits.above))
        limited = limited_catch(catch, previous, limits.fall, limits.rise, applies)
        changed = np.where(getval(limited) != getval(catch), 1.0, 0.0)
        if not changed.any():
            return effort
        return changed * self._taking("catch", limited) + (1 - changed) * effort
