"""Values labelled by year and age, before they are laid on the model's grid."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from otolith.data.checks import Cells, Lines
from otolith.data.grid import Span, labels, length, show, span_of
from otolith.data.origin import Origin
from otolith.errors import InputError, Location

EVERY = -1
"""In place of a year or an age: the value holds for all of them."""
OBSERVATIONS = ("at_age", "total")
CATCH_PARTS = ("landed_numbers", "discard_numbers")


@dataclass(frozen=True)
class Entries:
    """The values of one quantity, each with its year and age."""

    years: Lines
    ages: Lines
    cells: Cells
    plus_age: int | None = None
    """The age that is written as a plus group."""
    listed: bool = False
    """Whether the values have no labels, and stand for the model's ages in order."""

    @classmethod
    def unlabelled(cls, cells: Cells) -> "Entries":
        """One value for all ages, or one for each."""
        every = np.full(len(cells.values), EVERY)
        return cls(every, every, cells, listed=len(every) > 1)

    @property
    def location(self) -> Location:
        return Location(self.cells.path, int(self.cells.lines[0]) or None)

    def labelled(self, ages: Span, what: str) -> "Entries":
        if not self.listed:
            return self
        if len(self.ages) != length(ages):
            cause = f"There are {len(self.ages)} values of {what}, for the ages {show(ages)}."
            raise InputError(cause, "Give one for each age.", self.location)
        return replace(self, ages=labels(ages), listed=False)


@dataclass
class GivenValues:
    """What is given of one stock, fleet or survey."""

    name: str
    location: Location | None
    region: str = "stock"
    entries: dict[str, Entries] = field(default_factory=dict)
    """By the name of the field that they fill."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Fields that are not tables: the units, `time`, `first_age` and `last_age`."""
    discards: "GivenValues | None" = None
    origins: dict[str, Origin] = field(default_factory=dict)
    """Filled in as each quantity is laid on the grid."""

    @property
    def observed(self) -> list[Entries]:
        return [self.entries[name] for name in OBSERVATIONS if name in self.entries]


def span_along(entries: Iterable[Entries], axis: str) -> Span | None:
    """The first and last of their `years` or `ages`, if any has such labels."""
    given = [values[values != EVERY] for values in (getattr(one, axis) for one in entries)]
    return span_of(np.concatenate(given)) if any(len(values) for values in given) else None
