"""What the result documents share."""

import math
from typing import NotRequired

from typing_extensions import TypedDict  # Before Python 3.12, pydantic reads no other.

Number = float | None
"""None where it is unknown or not finite."""


class Versions(TypedDict):
    format_version: int
    version: str


class Header(Versions):
    name: str
    fingerprint: str


class YearlyEstimates(TypedDict):
    years: list[int]
    estimate: list[Number]


class YearlyIntervals(YearlyEstimates):
    log_se: list[Number]
    lower: list[Number]
    upper: list[Number]
    corrected: NotRequired[list[Number]]


def or_nan(value: Number) -> float:
    """A number of a document, for arithmetic."""
    return math.nan if value is None else value
