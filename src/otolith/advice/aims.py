"""Targets as a config writes them, with their names looked up and their values checked."""

from dataclasses import dataclass, field, replace

import numpy as np
from autograd.tracer import getval

from otolith.advice.fleet_targets import FleetAim, fleet_aims
from otolith.advice.linear import Linear
from otolith.advice.reference import Named, References
from otolith.config.settings.targets import BelowLimit, MetIn, Rule, SsbYear, Target
from otolith.model.parameters.scales import Array


@dataclass(frozen=True)
class CatchLimits:
    fall: float
    rise: float
    above: Linear | None
    """The SSB from which they hold."""
    previous: float | None
    """In place of the catch of the year before."""


@dataclass(frozen=True)
class ControlRule:
    trigger: Linear
    origin: Linear
    floor: Linear
    below_limit: BelowLimit
    limit: Linear | None
    ssb_year: SsbYear
    catch_limits: CatchLimits | None


@dataclass(frozen=True)
class Aim:
    """A target with its names looked up."""

    kind: str
    level: Linear
    text: str
    met_in: MetIn = "each_draw"
    rule: ControlRule | None = None
    by_fleet: dict[str, FleetAim] = field(default_factory=dict)

    def pooled(self, values: Array) -> Array:
        """What the target is about: each draw's own value, or one that stands for all."""
        if self.met_in == "each_draw":
            return values
        summary = np.mean if self.met_in == "mean" else np.median
        return summary(getval(values), keepdims=True)

    def carried_on(self) -> "Aim":
        """For the years after its first, in which a rule looks back at its own catch."""
        if not (self.rule and (limits := self.rule.catch_limits)):
            return self
        return replace(self, rule=replace(self.rule, catch_limits=replace(limits, previous=None)))


def same_f(n_errors: int) -> Aim:
    return Aim("previous_f", Linear.exact(1.0, n_errors), "F of the year before")


def aim_of(target: Target, references: References) -> Aim:
    basis, kind, rule = references.basis, target.kind, None
    by_fleet = fleet_aims(target, basis.model.fleets)
    value = 0.0 if kind == "by_fleet" else getattr(target, kind)
    if kind == "by_fleet" and target.times != 1:
        raise target.problem("times", "the whole fishery has no target.", "Remove it.")
    if kind == "weighted_f" and basis.config.projection.f_weights is None:
        raise target.problem(kind, "there are no weights.", "Give `advice.projection.f_weights`.")
    if target.rule:
        named, rule, text = _rule(target.rule, references, target.times)
    elif kind == "ssb":
        named, text = references.ssb(value, target, kind), "next SSB = {}"
    elif kind == "fbar" or isinstance(value, str):
        named = references.fbar(value, target, kind)
        text = "F = {}" if isinstance(value, str) else "Fbar = {}"
        # A weighted Fbar moves with the age structure, so it does not pin F at the reference age.
        point = named.kind if kind == "f" and basis.state.fbar_weighting != "none" else None
        if point and not isinstance(solution := references.solution(point), str):
            named = replace(named, level=solution[None, point.f])
        else:
            kind = "fbar"
    else:
        named = Named(f"{value:.10g}", Linear.exact(value, basis.n_errors))
        text = {
            "f": "F at the reference age = {}",
            "weighted_f": "weighted F = {}",
            "last_f": f"{{}} x F of {basis.base_year}",
            "previous_f": "{} x F of the year before",
            "by_fleet": "",
        }.get(kind, f"{kind} = {{}}")
    label = named.label if target.times == 1 else f"{target.times:g} x {named.label}"
    level = replace(named.level, value=named.level.value * target.times)
    texts = [text.format(label), *(f"{name}: {own.text}" for name, own in by_fleet.items())]
    met_in = target.met_in or basis.config.projection.met_in
    return Aim(kind, level, "; ".join(filter(None, texts)), met_in, rule, by_fleet)


def _rule(config: Rule, references: References, times: float) -> tuple[Named, ControlRule, str]:
    trigger, origin = (references.ssb(getattr(config, k), config, k) for k in ("trigger", "origin"))
    if origin.level.value >= trigger.level.value:
        raise config.problem("origin", "it is not below the trigger.", "Lower it.")
    fbar, floor = (references.fbar(getattr(config, k), config, k) for k in ("fbar", "floor"))
    if floor.level.value > times * fbar.level.value:
        raise config.problem("floor", "it is above the rule's F.", "Lower it.")
    limit, text = None, f"F = {{}}, falling below an SSB of {trigger.label}"
    text += f" to {floor.label} at {origin.label}" if floor.level.value else ""
    if catch_limits := _catch_limits(config, references):
        text += f", with catch within {catch_limits.fall:g}% and +{catch_limits.rise:g}%"
    if config.below_limit != "rule":
        named = references.ssb(config.limit, config, "limit")
        action = "zero below" if config.below_limit == "zero" else "lower if needed to reach"
        limit, text = named.level, f"{text}, and {action} {named.label}"
    line = trigger.level, origin.level, floor.level
    return fbar, ControlRule(*line, config.below_limit, limit, config.ssb_year, catch_limits), text


def _catch_limits(config: Rule, references: References) -> CatchLimits | None:
    if config.catch_change is None:
        for key in ("catch_change_above", "previous_catch"):
            if getattr(config, key) is not None:
                raise config.problem(key, "the catch has no limits.", "Give `catch_change`.")
        return None
    above, (fall, rise) = config.catch_change_above, config.catch_change
    level = None if above is None else references.ssb(above, config, "catch_change_above").level
    return CatchLimits(fall, rise, level, config.previous_catch)
