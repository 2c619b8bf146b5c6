"""Targets of single fleets, and the F of each that meets them all at once."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np
from autograd.tracer import getval

from otolith.advice.conditions import check_names
from otolith.advice.future import ProjectedYear
from otolith.config.settings.targets import Target
from otolith.engine.ops import maximum, minimum
from otolith.model.parameters.scales import Array
from otolith.model.sums import total

MULTIPLES_OF_F = ("last_f", "previous_f")
_TINY, _TOLERANCE, _MOST_STEPS = 1e-12, 1e-11, 300
_TEXTS = {"fbar": "Fbar", "last_f": "x its last F", "previous_f": "x its F of the year before"}


@dataclass(frozen=True)
class FleetAim:
    kind: str
    level: float
    offset: float = 0.0

    @property
    def text(self) -> str:
        level, name = f"{self.level:.10g}", _TEXTS.get(self.kind, self.kind)
        text = f"{level} {name}" if self.kind in MULTIPLES_OF_F else f"{name} = {level}"
        return text + (f" plus {self.offset:.10g}" if self.offset else "")


def fleet_aims(target: Target, fleets: Collection[str]) -> dict[str, FleetAim]:
    """The fleets' own targets, which must leave exactly the freedom that the whole one takes."""
    check_names(target, "by_fleet", "fleet", fleets)
    aims = {
        name: FleetAim(own.given_kinds[0], getattr(own, own.given_kinds[0]), own.offset)
        for name, own in target.by_fleet.items()
    }
    shares = [aim.level for aim in aims.values() if aim.kind == "share"]
    offsets = any(aim.offset for aim in aims.values())
    if len(shares) == len(fleets) and not offsets and abs(sum(shares) - 1) < 1e-6:
        # The largest share is what the others leave.
        shares.remove(aims.pop(max(aims, key=lambda name: aims[name].level)).level)
    if sum(shares) >= 1 or len(shares) == len(fleets):
        remedy = "Leave a share for the other fleets, or give every fleet one, adding up to 1."
        raise target.problem("by_fleet", f"the shares add up to {sum(shares):g}.", remedy)
    free = [name for name in fleets if name not in aims]
    if target.kind == "by_fleet" and free:
        remedy = "Add a target for the whole fishery, such as `fbar` or `catch`."
        raise target.problem("by_fleet", f"nothing sets the F of '{free[0]}'.", remedy)
    if target.kind != "by_fleet" and not free:
        cause = f"every fleet has its own target, so none is left to meet `{target.kind}`."
        raise target.problem("by_fleet", cause, f"Leave out one fleet, or `{target.kind}`.")
    return aims


def meeting(
    aims: Mapping[str, FleetAim],
    patterns: Mapping[str, Array],
    fished: Callable[[dict[str, Array]], ProjectedYear],
    pooled: Callable[[Array], Array],
    highest_f: float,
) -> ProjectedYear:
    """The year in which each of these fleets has the multiple of its pattern that meets its aim.

    A fleet's catch is nearly in proportion to its F, and depends only a little on the others'. So
    F <- F wanted / reached, for all of them together, settles quickly. No F at age passes
    `highest_f`.
    """
    highest = {n: highest_f / np.maximum(pooled(getval(patterns[n]).max(-1)), _TINY) for n in aims}
    factors = dict.fromkeys(aims, np.full(1, _TINY))

    def under(factors: Mapping[str, Array]) -> ProjectedYear:
        return fished({name: patterns[name] * x[:, None] for name, x in factors.items()})

    for _ in range(_MOST_STEPS):
        year, before = under(factors), factors
        wanted = _wanted(aims, year, pooled)
        factors = {}
        for name, aim in aims.items():
            per_unit = pooled(_reached(year, name, aim.kind)) / before[name]
            needed = wanted[name] / maximum(per_unit, _TINY**2)
            factors[name] = maximum(minimum(needed, highest[name]), _TINY)
        if all(np.allclose(getval(factors[n]), getval(before[n]), _TOLERANCE, 0) for n in aims):
            break
    return under({n: x * np.where(getval(x) > _TINY, 1.0, 0.0) for n, x in factors.items()})


def _reached(year: ProjectedYear, fleet: str, kind: str) -> Array:
    if kind == "fbar":
        return year.state.mean_over_ages(year.state.f[fleet])
    return year.catch("catch" if kind == "share" else kind, fleet)


def _wanted(
    aims: Mapping[str, FleetAim], year: ProjectedYear, pooled: Callable[[Array], Array]
) -> dict[str, Array]:
    """A share p with an offset d is a catch of p C + d, where the catch of all fleets is

    C = (the catch of the fleets without a share + sum of d) / (1 - sum of p)
    """
    wanted = {name: np.full(1, aim.level) for name, aim in aims.items()}
    if shared := {name: aim for name, aim in aims.items() if aim.kind == "share"}:
        others = total(pooled(year.catch("catch", n)) for n in year.state.f if n not in shared)
        offsets, shares = (sum(getattr(a, k) for a in shared.values()) for k in ("offset", "level"))
        whole = (others + offsets) / (1 - shares)
        wanted |= {name: aim.level * whole + aim.offset for name, aim in shared.items()}
    return wanted
