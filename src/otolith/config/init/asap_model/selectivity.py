"""An ASAP3 file's selectivity tables as curves, with their phases and penalties."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from otolith.config.init.asap_model.source import HALF_LOG_2PI, ModelSource, cv_of, log_sd
from otolith.config.init.asap_source import CURVE_ROWS
from otolith.config.init.sam_keys import by_member
from otolith.data.asap.layout import FORMS

KNIFE_EDGE = 0.02
"""ASAP lets a width run to 0. At this one, a step between two ages is complete to 1e-10."""
_COMPONENT = {"block": "fleet_selectivity", "index": "index_selectivity"}


class SelectivityRow(NamedTuple):
    guess: float
    phase: float
    weight: float
    cv: float

    @property
    def is_penalised(self) -> bool:
        return self.phase > 0 and self.weight > 0


class SelectivityTable:
    """That of one fleet block or one index. `kind` is `block` or `index`."""

    def __init__(self, source: ModelSource, kind: str, position: int) -> None:
        self._source, self._component = source, _COMPONENT[kind]
        fields, ages = source.file.fields, source.data.ages.tolist()
        self.form = FORMS[
            int(fields[f"{kind}_form"][position].whole("the selectivity forms", 1, 3))
        ]
        places: dict[Any, int] = {age: row for row, age in enumerate(ages)}
        if self.form != "by_age":
            places = {name: len(ages) + row for name, row in CURVE_ROWS[self.form].items()}
        table = fields[f"{kind}_selectivity"][position]
        self._rows = {
            key: SelectivityRow(*table.values[row].tolist()) for key, row in places.items()
        }
        for key, row in self._rows.items():
            if row.is_penalised and row.guess <= 0:
                cause = "The guess {value} is the centre of a penalty, but has no log."
                guess = table[places[key], 0]
                guess.refuse(guess.values <= 0, cause, "Give a positive guess, or a lambda of 0.")
        self._highest = 1.0 if self.form == "by_age" else float(len(ages))

    def leave_out(self, keys: Any = None) -> None:
        """Parameters that affect nothing rest at their guesses, where a penalty is a constant."""
        for key in self._rows if keys is None else keys:
            if (row := self._rows[key]).is_penalised:
                constant = HALF_LOG_2PI + np.log(row.guess) if self._source.has_constants else 0.0
                constant += float(np.log(log_sd(row.cv)))
                self._source.add(self._component, row.weight * constant)

    def curve(self, ages: list[int], share: str | None = None) -> dict[str, Any]:
        """Over the ages that the gear takes. Fleets that use one block `share` its parameters."""
        if self.form == "by_age":
            self.leave_out(set(self._rows) - set(ages))
            own = {age: self._parameter(age, share) for age in ages}
            return {"form": "by_age", "by_age": _by_age(own)}
        curve: dict[str, Any] = {"form": self.form}
        if self.form == "double_logistic":
            curve["peak_at_one"] = True
        if any(row.phase > 0 for name, row in self._rows.items() if name.startswith("width")):
            curve["knife_edge"] = KNIFE_EDGE
        for name in self._rows:
            keys = self._parameter(name, share)
            curve[name] = keys.get("fixed", keys)
        return curve

    def _parameter(self, key: Any, share: str | None) -> dict[str, Any]:
        row, highest, is_width = self._rows[key], self._highest, str(key).startswith("width")
        # The file counts ages from 1.
        shift = int(self._source.data.ages[0]) - 1 if str(key).startswith("a50") else 0
        value = self._source.held_at(row.guess, highest / 2)
        if row.phase <= 0:
            limits = (1e-3, highest * (1 - 1e-9)) if is_width else (0.0, highest)
            return {"fixed": self._source.bounded(value, *limits, "a selectivity") + shift}
        # A search cannot set out from a bound.
        start = np.clip(value, 0.1 if is_width else 0.01 * highest, 0.95 * highest)
        keys: dict[str, Any] = {"start": round(float(start) + shift, 6)}
        if row.phase > 1:
            keys["phase"] = int(row.phase)
        if row.is_penalised:
            spread = {"cv": float(cv_of(row.cv)), "weight": row.weight}
            keys["penalty"] = {"centre": row.guess + shift, **spread}
            keys["penalty"] |= {"origin": shift} if shift else {}
        return keys | ({"share": f"{share} {key}"} if share else {})


def _by_age(parameters: Mapping[int, dict[str, Any]]) -> dict[str, Any]:
    """One parameter with values by age, from one for each age."""
    keys = _by_key(parameters, ("fixed", "start", "phase", "share"), len(parameters))
    if "start" in keys and not isinstance(keys["start"], dict):
        # Given one start for all ages, otolith would choose an age to hold at 1.
        keys["start"] = by_member(dict.fromkeys(parameters, keys["start"]), 0)
    if "phase" in keys:
        phases = {age: own.get("phase", 1) for age, own in parameters.items() if "start" in own}
        keys["phase"] = by_member(phases, len(phases))
    if penalties := {age: own["penalty"] for age, own in parameters.items() if "penalty" in own}:
        keys["penalty"] = _by_key(penalties, ("centre",), 0)
        keys["penalty"] |= _by_key(penalties, ("cv", "weight"), len(penalties))
    return keys


def _by_key(
    members: Mapping[int, dict[str, Any]], keys: tuple[str, ...], count: int
) -> dict[str, Any]:
    """A value that all of `count` members have is written once."""
    values = {key: {age: own[key] for age, own in members.items() if key in own} for key in keys}
    return {key: by_member(by_age, count) for key, by_age in values.items() if by_age}
