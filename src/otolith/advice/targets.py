"""Targets, and the F that meets each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from autograd.tracer import getval

from otolith.advice.environment import Environment
from otolith.advice.future import ProjectedYear, Start
from otolith.advice.linear import Linear
from otolith.advice.per_recruit import reference_age
from otolith.advice.reference import Named, References
from otolith.advice.roots import solve
from otolith.config.settings.advice import BelowLimit, Rule, SsbYear, Target
from otolith.engine.ops import maximum, minimum
from otolith.model.parameters.scales import Array
from otolith.model.sums import total


@dataclass(frozen=True)
class ControlRule:
    trigger: Linear
    origin: Linear
    below_limit: BelowLimit
    limit: Linear | None
    ssb_year: SsbYear


@dataclass(frozen=True)
class Aim:
    """A target with its names looked up."""

    kind: str
    level: Linear
    text: str
    in_median: bool = False
    rule: ControlRule | None = None

    def pooled(self, values: Array) -> Array:
        """What the target is about: each draw's own value, or one that stands for all."""
        return np.median(getval(values), keepdims=True) if self.in_median else values


def same_f(n_errors: int) -> Aim:
    return Aim("previous_f", Linear.exact(1.0, n_errors), "F of the year before")


def aim_of(target: Target, references: References) -> Aim:
    kind, value, rule = target.kind, getattr(target, target.kind), None
    if target.rule:
        named, rule, text = _rule(target.rule, references)
    elif kind == "ssb":
        named, text = references.ssb(value, target, kind), "next SSB = {}"
    elif kind == "fbar" or isinstance(value, str):
        named = references.fbar(value, target, kind)
        kind, text = "fbar", "F = {}" if isinstance(value, str) else "Fbar = {}"
    else:
        named = Named(f"{value:.10g}", Linear.exact(value, references.basis.n_errors))
        text = {
            "f": "F at the reference age = {}",
            "last_f": f"{{}} x F of {references.basis.model.data.years[-1]}",
            "previous_f": "{} x F of the year before",
        }.get(kind, f"{kind} = {{}}")
    label = named.label if target.times == 1 else f"{target.times:g} x {named.label}"
    level = replace(named.level, value=named.level.value * target.times)
    met_in = target.met_in or references.basis.config.projection.met_in
    return Aim(kind, level, text.format(label), met_in == "median", rule)


def _rule(config: Rule, references: References) -> tuple[Named, ControlRule, str]:
    trigger, origin = (references.ssb(getattr(config, k), config, k) for k in ("trigger", "origin"))
    if origin.level.value >= trigger.level.value:
        raise config.problem("origin", "it is not below the trigger.", "Lower it.")
    limit, text = None, f"F = {{}}, falling below an SSB of {trigger.label}"
    if config.below_limit != "rule":
        named = references.ssb(config.limit, config, "limit")
        action = "zero below" if config.below_limit == "zero" else "lower if needed to reach"
        limit, text = named.level, f"{text}, and {action} {named.label}"
    rule = ControlRule(trigger.level, origin.level, config.below_limit, limit, config.ssb_year)
    return references.fbar(config.fbar, config, "fbar"), rule, text


class Manager:
    """Sets one year's F."""

    def __init__(self, environment: Environment, start: Start, aim: Aim) -> None:
        self._environment, self._start, self._aim = environment, start, aim
        self._draws, self._basis = environment.draws, environment.draws.basis
        self._level = self._of(aim.level)

    def _of(self, quantity: Linear) -> Array:
        return self._aim.pooled(quantity.at(self._draws.errors))

    def fish(self, later: Sequence[Aim]) -> ProjectedYear:
        """`later` has the targets of the years to come."""
        aim, level = self._aim, self._level
        if aim.kind in ("last_f", "previous_f"):
            f = self._draws.f("last") if aim.kind == "last_f" else self._start.previous_f
            return self._fished(f, level)
        pattern = self._draws.f("future")
        unit = aim.pooled(self._level_of(pattern))

        def at(fbar: Array) -> ProjectedYear:
            return self._fished(pattern, fbar / unit)

        if aim.kind in ("catch", "landings"):
            return at(self._solve(lambda fbar: aim.pooled(at(fbar).catch(aim.kind)) - level))
        if aim.kind == "ssb":
            return at(self._reaching(at, level, later))
        return at(self._by_rule(at, aim.rule) if aim.rule else level)

    def _level_of(self, pattern: dict[str, Array]) -> Array:
        """The mean F, or the F at the reference age, that a planned F by fleet comes to."""
        fitted, year = self._basis.state, self._start.year
        by_age = total(self._environment.fishing(pattern, year).values())
        if self._aim.kind == "f":
            return by_age[:, reference_age(self._basis, "future")]
        if fitted.fbar_weighting == "none":
            return by_age @ fitted.fbar_weights
        return ProjectedYear(self._environment, self._start, pattern).state.fbar()

    def _fished(self, f: dict[str, Array], factor: Array) -> ProjectedYear:
        scaled = {name: x * factor[:, None] for name, x in f.items()}
        return ProjectedYear(self._environment, self._start, scaled)

    def _solve(self, gap: Callable[[Array], Array], highest: Array | None = None) -> Array:
        lowest = np.zeros(len(self._level))
        upper = self._basis.config.projection.max_fbar if highest is None else highest
        return solve(gap, lowest, lowest + upper)

    def _reaching(
        self, at: Callable[[Array], ProjectedYear], ssb: Array, later: Sequence[Aim]
    ) -> Array:
        """Next year's SSB may depend on next year's F, which is the same unless it is set."""
        stocks = self._basis.conditions["future"].stocks.values()
        matters = any(biology.f_before_spawning.any() for biology in stocks)
        then = same_f(self._basis.n_errors)
        if matters and later and later[0].kind != "ssb":
            then = later[0]

        def gap(fbar: Array) -> Array:
            following = Manager(self._environment, at(fbar).following(), then).fish(())
            return ssb - self._aim.pooled(following.state.ssb())

        return self._solve(gap)

    def _by_rule(self, at: Callable[[Array], ProjectedYear], rule: ControlRule) -> Array:
        origin, trigger = self._of(rule.origin), self._of(rule.trigger)

        def ssb(fbar: Array) -> Array:
            if rule.ssb_year == "previous":
                return self._aim.pooled(total(past[-1] for past in self._start.ssb.values()))
            return self._aim.pooled(at(fbar).state.ssb())

        def gap(fbar: Array) -> Array:
            share = (ssb(fbar) - origin) / maximum(trigger - origin, 1e-9 * trigger)
            return fbar - self._level * minimum(maximum(share, 0.0), 1.0)

        fbar = self._solve(gap, 2 * getval(self._level))
        if rule.limit is None:
            return fbar
        if rule.below_limit == "zero":
            return fbar * np.where(getval(ssb(fbar)) >= getval(self._of(rule.limit)), 1.0, 0.0)
        return minimum(fbar, self._reaching(at, self._of(rule.limit), ()))
