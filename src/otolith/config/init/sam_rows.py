"""The fleets and surveys of a stock as rows of SAM's matrices of keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from otolith.config.init.draft import Draft
from otolith.config.init.sam_keys import Keys, SamSettings, parameters
from otolith.config.init.sam_unused import NOT_THE_SAME
from otolith.config.settings.section import KeyPath
from otolith.data.grid import labels
from otolith.data.stock import Samples, StockData
from otolith.data.text import excerpt

Owners = dict[KeyPath, Keys]
"""Parameters of a config, each with the keys of its ages or years."""


@dataclass(frozen=True)
class FleetRow:
    """A fleet or survey, with its place in SAM's matrices."""

    number: int
    path: KeyPath
    ages: list[int]
    """An aggregate index has its keys in the first column."""
    aggregate: bool


class SamRows:
    """What every part of the translation of a SAM configuration works with."""

    def __init__(
        self, draft: Draft, cfg: SamSettings, data: StockData, rows: Mapping[str, int] | None = None
    ) -> None:
        """`rows` places each fleet and survey in SAM's matrices, if not in the data's order."""
        rows = rows or {name: n for n, name in enumerate([*data.fleets, *data.surveys])}
        self.draft, self.cfg, self.data = draft, cfg, data
        self.ages: list[int] = data.ages.tolist()
        self.fleets = [self.fleet_row(rows[name], fleet) for name, fleet in data.fleets.items()]
        self.surveys = [
            FleetRow(
                rows[survey.name],
                ("surveys", survey.name),
                self.ages[:1] if survey.at_age is None else labels(survey.ages).tolist(),
                survey.at_age is None,
            )
            for survey in data.surveys.values()
        ]
        self.without_sd: set[str] = set()
        """The fleets and surveys that are off, or whose variances are all known."""
        self.keyed: dict[str, Owners] = {}
        """The parameters that each matrix of keys became."""

    def fleet_row(self, number: int, fleet: Samples) -> FleetRow:
        keys = self.cfg.keys("keyLogFsta", number, self.ages, self.ages[0])
        if keys is None:
            caught = fleet.at_age is None or np.nansum(fleet.at_age, axis=0) > 0
            ages = self.data.ages[np.broadcast_to(caught, len(self.ages))].tolist() or self.ages
        else:
            ages = [age for age, key in keys.items() if key is not None]
        if not ages or (keys and ages[-1] - ages[0] >= len(ages)):
            cause = f"The ages of row {number + 1} that have F are not one unbroken range."
            raise self.cfg.problem("keyLogFsta", cause, "Give each age between them a key.")
        return FleetRow(number, ("fleets", fleet.name), list(range(ages[0], ages[-1] + 1)), False)

    def unused(self, name: str, cause: str) -> None:
        self.draft.leave_out(self.cfg.notice(name, cause, NOT_THE_SAME))

    def keys(self, name: str, row: FleetRow, ages: Sequence[int] | None = None) -> Keys | None:
        return self.cfg.keys(name, row.number, row.ages if ages is None else ages, self.ages[0])

    def complete(self, name: str, row: FleetRow, ages: Sequence[int] | None = None) -> Keys | None:
        keys = self.keys(name, row, ages)
        if keys and None in keys.values():
            cause = f"Row {row.number + 1} lacks a key at an age that {excerpt(row.path[-1])} has."
            raise self.cfg.problem(name, cause, "Check that the fleets are in the data's order.")
        return keys

    def of_row(self, values: Sequence[Any], row: FleetRow, default: Any) -> Any:
        return values[row.number] if row.number < len(values) else default

    def put_all(
        self, name: str, owners: dict[KeyPath, Keys | None], label: str, default: str
    ) -> None:
        given = self.keyed[name] = {path: keys for path, keys in owners.items() if keys}
        for path, setting in parameters(given, label, default).items():
            self.draft.put(path, setting)

    def f_flag(self, row: FleetRow) -> int:
        return int(self.of_row(self.cfg.integers("corFlag"), row, 2))

    def f_states(self, row: FleetRow) -> dict[int, int]:
        """The number of each F state of a fleet, under its youngest age."""
        keys = self.keys("keyLogFsta", row) or {}
        youngest = {key: age for age, key in reversed(keys.items()) if key is not None}
        return dict(sorted((age, key) for key, age in youngest.items()))

    def is_aln(self, row: FleetRow) -> bool:
        word = self.of_row(self.cfg.words("obsLikelihoodFlag"), row, "LN")
        if isinstance(word, str) and word not in ("LN", "ALN"):
            cause = f"{excerpt(str(word))} is not a likelihood."
            raise self.cfg.problem("obsLikelihoodFlag", cause, "Use LN or ALN.")
        return word == "ALN" and not row.aggregate

    def is_catch_total(self, row: FleetRow) -> bool:
        """Such an index has no parameters."""
        return row.aggregate and self.of_row(self.cfg.integers("keyBiomassTreat"), row, 0) in (3, 4)

    def ages_with_errors(self, row: FleetRow) -> list[int]:
        """Log ratios are taken over the oldest age, which so has no error of its own."""
        return row.ages[:-1] if self.is_aln(row) else row.ages

    def years_of(self, row: FleetRow) -> list[int]:
        return labels({**self.data.fleets, **self.data.surveys}[row.path[1]].years).tolist()
