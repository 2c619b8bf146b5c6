"""Reading an ASAP3 file's phases, guesses and penalties as ASAP does."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from otolith.config.init.asap_source import AsapSource
from otolith.data.stock import Floats

HALF_LOG_2PI = 0.5 * np.log(2 * np.pi)


def cv_of(cv: Floats | float) -> Floats:
    """In every field, a CV that is not positive stands for 100."""
    return np.where(np.greater(cv, 0), cv, 100.0)


def log_sd(cv: Floats | float) -> Floats:
    return np.sqrt(np.log1p(cv_of(cv) ** 2))


def weighted(weight: float) -> dict[str, Any]:
    """A weight of 1 goes without saying."""
    return {} if weight == 1 else {"weight": float(weight)}


@dataclass
class ModelSource(AsapSource):
    added: dict[str, float] = field(default_factory=dict)
    """By component, the constants that ASAP counts for parts that the model does not have."""

    @property
    def has_constants(self) -> bool:
        return bool(self.file["likelihood_constants"] == 1)

    def value(self, name: str, position: int | None = None) -> float:
        return float(self.file[name] if position is None else self.file[name][position])

    def estimates(self, what: str) -> bool:
        return self.value(f"phase_{what}") > 0

    def weight(self, what: str, position: int | None = None) -> float:
        """A lambda, which must not be negative."""
        cells = self.file.fields[f"lambda_{what}"]
        return float((cells if position is None else cells[position]).amounts("a lambda"))

    def guess(self, what: str, position: int | None = None) -> float:
        """A guess whose log is needed."""
        cells = self.file.fields[f"guess_{what}"]
        cells = cells if position is None else cells[position]
        cause = "The guess {value} is not positive, and ASAP takes its log."
        cells.refuse(~(cells.values > 0), cause, "Give a positive value.")
        return float(cells.values)

    def held_at(self, guess: float, middle: float) -> float:
        """A file may ask for the middle of a parameter's bounds in place of its guess."""
        return float(middle if self.value("ignore_guesses") else guess)

    def penalty(self, what: str, position: int | None = None) -> dict[str, Any] | None:
        """The CV and the weight of a penalty, if it is in force."""
        if not (self.estimates(what) and (weight := self.weight(what, position))):
            return None
        return {"cv": float(cv_of(self.value(f"cv_{what}", position))), **weighted(weight)}

    def add(self, component: str, constant: float) -> None:
        if constant:
            self.added[component] = self.added.get(component, 0.0) + float(constant)
