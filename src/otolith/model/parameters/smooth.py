"""A log rate as a smooth function of age and year."""

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.parameter import SmoothSettings
from otolith.config.settings.section import Section
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import REAL, Array
from otolith.model.parameters.splines import design


class Smooth:
    def __init__(
        self, registry: Registry, config: SmoothSettings, years: Array, ages: Array, guess: Array
    ) -> None:
        """`guess` is a table of logs, years by ages, that the smooth starts close to."""
        self._shape = len(years), len(ages)
        for term in config.terms:
            for field, members in (("ages", ages), ("years", years)):
                if (spans := getattr(term, field)) is not None:
                    registry.select(term, field, spans, members)
        self._design = design(config.terms, years.tolist(), ages.tolist())
        start = np.linalg.lstsq(self._design, guess.ravel())[0]
        numbers = np.arange(1, len(start) + 1)
        self._coefficients = registry.add(config.coefficients, REAL, start, numbers, "each")

    def __call__(self, at: Point) -> Array:
        return anp.reshape(self._design @ self._coefficients(at), self._shape)


def required(config: Section, smooth: SmoothSettings | None) -> SmoothSettings:
    if smooth is None:
        remedy = "Add `smooth: {terms: [{age: 4}, {year: 10}]}`, with the basis sizes you want."
        raise config.problem("model", "a smooth model needs its terms.", remedy)
    return smooth
