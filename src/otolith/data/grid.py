"""Laying tables that have their own years and ages on the model's grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from otolith.data.stock import Floats

Span = tuple[int, int]
"""A first and a last year or age."""


def length(span: Span) -> int:
    return span[1] - span[0] + 1


def labels(span: Span) -> NDArray[np.int64]:
    return np.arange(span[0], span[1] + 1, dtype=np.int64)


def span_of(values: NDArray[np.int64]) -> Span:
    return int(values.min()), int(values.max())


def overlap(a: Span, b: Span) -> Span | None:
    first, last = max(a[0], b[0]), min(a[1], b[1])
    return (first, last) if first <= last else None


def covers(outer: Span, inner: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def within(part: Span, whole: Span) -> slice:
    return slice(part[0] - whole[0], part[1] - whole[0] + 1)


def show(span: Span) -> str:
    return str(span[0]) if span[0] == span[1] else f"{span[0]}-{span[1]}"


@dataclass(frozen=True)
class Grid:
    """A rectangle of years by ages."""

    years: Span
    ages: Span

    @property
    def shape(self) -> tuple[int, int]:
        return length(self.years), length(self.ages)

    def full(self, value: float) -> Floats:
        return np.full(self.shape, value, dtype=np.float64)

    def widened(self, years: Span, ages: Span) -> "Grid":
        """The smallest grid that holds this one and those years and ages."""
        spans = zip((self.years, self.ages), (years, ages), strict=True)
        return Grid(*((min(a[0], b[0]), max(a[1], b[1])) for a, b in spans))

    def index(self, part: "Grid") -> tuple[slice, slice]:
        return within(part.years, self.years), within(part.ages, self.ages)

    def place(self, values: Floats, own: "Grid") -> Floats:
        """A table or yearly series of the grid `own`, cut to this one and padded with NaN."""
        placed = np.full(self.shape[: values.ndim], np.nan)
        years = overlap(self.years, own.years)
        ages = overlap(self.ages, own.ages) if values.ndim == 2 else self.ages
        if years and ages:
            shared = Grid(years, ages)
            placed[self.index(shared)[: values.ndim]] = values[own.index(shared)[: values.ndim]]
        return placed
