"""Checking a projected year against its targets, so that no miss goes unreported."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from otolith.advice.aims import Aim
from otolith.advice.fleet_targets import MULTIPLES_OF_F
from otolith.advice.future import Values
from otolith.documents.advice import UnmetTarget
from otolith.model.parameters.scales import Array
from otolith.model.sums import total

MET_WITHIN = 1e-6
_RATES = ("fbar", "weighted_f")


@dataclass(frozen=True)
class YearsOutcome:
    values: Values
    year: int
    aim: Aim
    max_fbar: float

    def misses(self, errors: Array) -> Iterator[UnmetTarget]:
        for text, wanted, reached in self._wanted_and_reached(errors):
            if (missed := abs(reached - wanted) > MET_WITHIN * wanted).any():
                yield self._miss(text, missed, reached)
        limited = self.aim.rule and self.aim.rule.catch_limits
        if limited and (missed := self._of("fbar") >= self.max_fbar * (1 - MET_WITHIN)).any():
            yield self._miss("the limit on the fall in catch", missed, self._of("catch"))

    def _of(self, what: str, fleet: str | None = None) -> Array:
        # A lone fleet has no values apart from the totals.
        key = ("fleet", fleet, what), self.year
        own = self.values[key if key in self.values else (("total", None, what), self.year)]
        return self.aim.pooled(own)

    def _wanted_and_reached(self, errors: Array) -> Iterator[tuple[str, Array, Array]]:
        aim = self.aim
        level = aim.pooled(aim.level.at(errors))
        if aim.kind == "ssb":
            yield aim.text, level, aim.pooled(self.values[("total", None, "ssb"), self.year + 1])
        # An F is always met, unless fleets with targets of their own already pass it.
        elif aim.kind in ("catch", "landings") or (aim.by_fleet and aim.kind in _RATES):
            yield aim.text, level, self._of(aim.kind)
        for fleet, own in aim.by_fleet.items():
            text = f"{fleet}: {own.text}"
            if own.kind == "share":
                fleets = {name for (group, name, _), _ in self.values if group == "fleet"}
                whole = total(self._of("catch", name) for name in sorted(map(str, fleets)))
                yield text, own.level * whole + own.offset, self._of("catch", fleet)
            elif own.kind not in MULTIPLES_OF_F:
                yield text, np.array(own.level), self._of(own.kind, fleet)

    def _miss(self, text: str, missed: Array, values: Array) -> UnmetTarget:
        share, reached = float(missed.mean()), float(np.median(values[missed]))
        fbar = np.median(self._of("fbar")[missed])
        what = "cannot be met"
        free = self.aim.kind == "ssb" and not self.aim.by_fleet
        if free and 0 < fbar < self.max_fbar * (1 - MET_WITHIN):
            what = "is missed, as next year's target changes the F before spawning"
        what += "" if share == 1 else f" in {100 * share:.3g}% of the draws"
        outcome = f"an Fbar of {fbar:.3g} gives {reached:.6g}"
        message = f"The target for {self.year}, {text}, {what}: {outcome}."
        return {
            "year": self.year,
            "target": text,
            "reached": reached,
            "share": share,
            "message": message,
        }
